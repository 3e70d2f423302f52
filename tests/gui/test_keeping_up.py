"""What keeps the window moving: work in turns, drafts that wait, and a tab that stays put."""

import gc
import threading
import weakref

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QApplication

from cusumgui.gui.state import live_results, worker
from cusumgui.gui.views.section import SectionView
from cusumgui.gui.window import MainWindow
from cusumgui.render.plots.plot import FigurePlot
from cusumgui.resources import shipped
from cusumgui.results.sections import performance
from cusumgui.study.examples import new_design
from cusumgui.study.study import Study


def test_pieces_come_in_order_but_for_those_whose_owner_is_gone(qtbot):
    kept, gone, done = QObject(), QObject(), []
    for number, owner in enumerate((kept, gone, kept)):
        worker.in_turn(owner, lambda number=number: done.append(number))
    gone.deleteLater()
    QApplication.sendPostedEvents(gone, QEvent.Type.DeferredDelete)
    assert done == []
    qtbot.waitUntil(lambda: not worker.any_waiting())
    assert done == [0, 2]


def test_plots_that_are_still_being_made_show_the_newest_section(qtbot):
    view, study = SectionView(), Study(new_design())
    qtbot.addWidget(view)
    view.show()
    view.show_section(study.section("oc"))
    assert not view.findChildren(FigurePlot)
    with qtbot.waitSignal(view.shown):
        view.show_section(study.section("performance"))
    assert view.figures[0].plot.figure.title == "Average run length"
    assert all(each.plot.isVisible() for each in view.figures)


def test_the_tab_key_reaches_a_plot_before_the_table_beside_it(user):
    view = user.window.tabs.current.view
    view.figures[0].plot.setFocus()
    user.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
    assert QApplication.focusWidget() is view.tables[0].grid


def sections_of(user):
    seen = []
    user.window.results.section_ready.connect(lambda section, _: seen.append(section.draft))
    return seen


def test_a_draft_is_not_shown_where_the_whole_follows_at_once(user, monkeypatch):
    monkeypatch.setattr(live_results, "_BRIEF_SECONDS", 600.0)
    user.tab("method")
    user.choose("measure", "exponential")
    drafts = sections_of(user)
    user.tab("performance")
    assert drafts == [False]


def test_a_draft_is_shown_while_the_whole_takes_a_while(user, monkeypatch):
    go_on, spread = threading.Event(), performance._spread
    monkeypatch.setattr(performance, "_spread", lambda *a: go_on.wait(60) and spread(*a))
    drafts = sections_of(user)
    user.window.editor.edit("measure", "exponential", "choice")
    user.wait(lambda: drafts == [True])
    go_on.set()
    user.wait()
    assert drafts == [True, False]


def test_a_warning_keeps_its_room_until_the_typing_ends(user):
    window = user.window

    def top_at(arl0):
        window.editor.edit("arl0", arl0, "typing")
        user.wait()
        return window.tabs.y(), window.headline.warnings.isVisible()

    unwarned, (warned, shown) = top_at("370")[0], top_at("10")
    assert shown
    assert warned > unwarned
    assert top_at("100") == (warned, False)
    window.editor.end_step()
    user.wait(lambda: window.tabs.y() == unwarned)


def test_a_window_for_a_saved_design_solves_no_other(user, monkeypatch):
    asked, headline = [], Study.headline
    monkeypatch.setattr(
        Study, "headline", lambda s, **how: asked.append(s.design.title) or headline(s, **how)
    )
    window = MainWindow(shipped("resources", "examples", "fill-weight.toml"))
    user.wait(lambda: not window.activity.busy)
    assert set(asked) == {window.editor.design.title} != {""}
    window.close()
    window.deleteLater()


def test_the_forms_own_picture_has_its_whole_height(user):
    user.choose("measure", "custom")
    picture = user.window.form.preview
    assert picture.plot.height() >= 12 * picture.fontMetrics().height()
    assert picture.rect().contains(picture.plot.geometry())


def test_cycles_are_collected_by_the_event_loop_alone(user):
    """Within a call of Qt's, the collector could destroy an object that waits for the same lock."""

    def litter():
        for _ in range(5 * gc.get_threshold()[0]):
            cycle = threading.Event()
            cycle.itself = cycle
            yield weakref.ref(cycle)

    garbage = list(litter())
    assert all(each() is not None for each in garbage)
    user.wait(lambda: all(each() is None for each in garbage))
