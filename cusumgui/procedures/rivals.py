"""The other charts that a CUSUM is asked to be compared with."""

from collections.abc import Callable

from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.ewma import Ewma
from cusumgui.procedures.shewhart import Shewhart
from cusumgui.procedures.shiryaev_roberts import ShiryaevRoberts
from cusumgui.procedures.two_sided import TwoSided
from cusumgui.progress import stage


def rivals(chart: Chart) -> tuple[list[Chart], list[str]]:
    """Charts of the other kinds with the same ARL0 and sides, and why any is left out."""
    model, arl0 = chart.model, chart.arl(chart.model.at0)
    both = isinstance(chart, TwoSided) or getattr(chart, "two_sided", False)
    kinds: list[tuple[type[Chart], str, Callable[[], Chart]]] = [
        (ShiryaevRoberts, "Shiryaev–Roberts", lambda: ShiryaevRoberts.design(model, arl0, 0, both)),
        (Ewma, "EWMA", lambda: Ewma.design(model, arl0, None, both)),
        (Shewhart, "Shewhart", lambda: Shewhart.design(model, arl0, both)),
    ]
    charts, reasons = [], []
    for number, (kind, name, design) in enumerate(kinds):
        if isinstance(chart, kind):
            continue
        with stage(number, len(kinds)):
            try:
                charts.append(design())
            except (InputError, AccuracyError) as error:
                reasons.append(f"{name} is left out. {error}")
    return charts, reasons
