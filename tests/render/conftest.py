import numpy as np
import pytest

from cusumgui.content.blocks import (
    Axis,
    Column,
    Figure,
    ReferenceLine,
    Report,
    Section,
    Series,
    Table,
    Text,
)


@pytest.fixture
def figure():
    """y = 10**x from 0 to 4, and its double."""
    x = np.linspace(0, 4, 5)
    return Figure(
        "Run length",
        Axis("Shift <i>(mm)</i>"),
        Axis("ARL", log=True),
        (Series("<b>First</b>", x, 10**x), Series("Second", x, 2 * 10**x, 1, "dashed")),
        rules=(ReferenceLine("x", 1.5, "Target"),),
    )


@pytest.fixture
def table():
    return Table(
        "Shifts: up/down",
        (Column("=cmd()"), Column("ARL", 3), Column("Median")),
        (("one", 1000 / 3, 7), ("@two", np.float64(1.5e-27), None), ("-1+2", np.inf, "too long")),
        note="A note.",
        marked=(0,),
    )


@pytest.fixture
def report(figure, table):
    blocks = (Text("Read this first.", "lead"), Text("Take care.", "warning"), table, figure)
    details = (("Author", "Отдел качества"), ("Notes", ""))
    return Report("=1+1 <b>x</b> σ₀ ≥ 2", details, (Section("main", "Performance", blocks),))
