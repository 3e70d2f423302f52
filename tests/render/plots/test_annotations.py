import numpy as np
from PySide6.QtCore import QPointF

from cusumgui.content.blocks import Axis, Figure, ReferenceLine, Series
from cusumgui.render.plots.annotations import Tag
from cusumgui.render.plots.plot import FigurePlot


def test_a_label_would_rather_cover_a_line_than_a_lone_point(qtbot):
    x = np.arange(101.0)
    zigzag = Series("", x, np.where(x % 2, 8.8, 0.0))
    alarm = Series("", np.array([5.0]), np.array([9.7]), 1, "points")
    axes = Axis("x", limits=(0.0, 100.0)), Axis("y", limits=(0.0, 10.0))
    plot = FigurePlot()
    qtbot.addWidget(plot)
    plot.resize(600, 300)
    plot.show_figure(
        Figure("", *axes, (zigzag, alarm), (ReferenceLine("x", 1.0, "Change from here"),))
    )
    with qtbot.waitExposed(plot):
        plot.show()
    plot.grab()
    (tag,) = (item for item in plot.scene().items() if isinstance(item, Tag))
    point = plot.view_box.mapViewToScene(QPointF(*plot.to_view(5.0, 9.7)))
    assert not tag.sceneBoundingRect().contains(point)
