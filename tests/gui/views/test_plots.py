"""Plots in the window are drawn when they can be seen, and not before."""

import numpy as np
import pytest


def highest(plot):
    return 10 ** plot.item.listDataItems()[0].yData.max()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_plot_in_view_follows_an_edit(user, theme):
    """The peaks are the in-control ARLs of Lucas and Crosier (1982, table 1)."""
    user.standard_chart()
    user.window.theme.choose(theme)
    plot = user.tab("performance").view.figures[0].plot
    assert highest(plot) == pytest.approx(168, abs=0.5)
    user.type("h", "5")
    assert highest(plot) == pytest.approx(465, abs=0.5)


def test_plot_out_of_view_is_drawn_once_it_is_scrolled_to(user):
    user.standard_chart()
    user.window.resize(900, 500)
    view = user.tab("arl-tables").view
    plot = view.figures[-1].plot
    assert not plot.item.listDataItems()
    view.ensureWidgetVisible(plot)
    user.wait(lambda: bool(plot.item.listDataItems()))
    assert np.array_equal(plot.item.listDataItems()[0].yData, plot.figure.series[0].y)
