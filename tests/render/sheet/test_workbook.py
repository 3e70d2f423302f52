from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import cusumgui as cg
from cusumgui.design.design import ReportSettings
from cusumgui.render.export import export_sheet
from cusumgui.study.study import Study
from tests.sheets import CHARTS, TESTS, design, samples, sheet_of

GAPS = [7, 8, 40]
TIES = {
    # In floats, 3 × (1 − 0.1) falls short of 2.7, and so on.
    "counts": (design(cg.Poisson(0.05, 0.2), "cusum", k=0.1, h=2.7), [[1], [1], [1]]),
    "tenths": (design(cg.NormalMean(74, 74.2, 0.1), "cusum", h=3.0), [[74.2], [74.1], [74.3]]),
    "thirds": (design(cg.NormalMean(0, 2, 3**0.5, 3), "cusum", h=1.0), [[1, 1, 2]] * 3),
    "limit": (design(cg.NormalMean(0.1, 0.3, 0.2), "shewhart", limit=3.0), [[0], [0.69], [0.7]]),
    "bound": (design(cg.NormalMean(0, 0.2, 0.1), "sprt", a=-4.0, b=6.0), [[0.3], [0.1], [0.2]]),
}


def data(name):
    """In control, then changed, with gaps."""
    model = (CHARTS | TESTS)[name].model
    rows = np.vstack([samples(model, model.at0, 30), samples(model, model.at1, 50, seed=2)])
    rows[GAPS] = np.nan
    return rows


def monitored(name, restart):
    return cg.monitor(sheet_of(name).procedure, np.squeeze(data(name)), restart=restart)


@pytest.fixture(scope="module")
def logs(recalculated):
    def solved(name, marked=()):
        return sheet_of(name), np.where(np.isnan(data(name)), None, data(name)).tolist(), marked

    cases = {name: solved(name) for name in CHARTS | TESTS}
    cases["marked"] = solved("cusum", monitored("cusum", restart=True).alarms)
    cases["faulty"] = sheet_of("cusum"), [[500, 501, None], [500, "n/a", 502], [505] * 3], ()
    cases |= {name: (Study(tie).sheet(), rows, ()) for name, (tie, rows) in TIES.items()}
    return recalculated(cases)


def numbers(cells):
    return np.array([np.nan if cell == "" else cell for cell in cells])


def rows_with(cells, *words):
    return tuple(n for n, cell in enumerate(cells, 1) if (cell in words if words else cell))


def check_chart(log, name, restart):
    found, sheet = monitored(name, restart), sheet_of(name)
    present = ~np.isnan(data(name)[:, 0])
    assert rows_with(log["Alarm"]) == tuple(n for n in found.alarms if present[n - 1]) != ()
    carried = [numbers(log[each.title]) for each in sheet.log.worked if each.start]
    paths = {key: path for key, path in found.statistics.items() if "shewhart" not in key}
    for column, (key, path) in zip(carried, paths.items(), strict=False):
        model = found.procedure.spread.model if "spread" in key else found.procedure.model
        scale = 1 if "roberts" in name else model.process_scale or 1
        centre = model.at0 if "ewma" in name else 0
        assert np.isnan(column[GAPS]).all()
        assert column[present] - centre == pytest.approx(scale * path[present], rel=1e-5, abs=1e-9)


@pytest.mark.parametrize("name", CHARTS)
def test_libreoffice_finds_the_same_statistics_and_alarms(logs, name):
    check_chart(logs[name], name, restart=False)


def test_marked_rows_start_afresh(logs):
    check_chart(logs["marked"], "cusum", restart=True)


@pytest.mark.parametrize("name", TESTS)
def test_libreoffice_finds_the_same_decisions(logs, name):
    found, decisions = monitored(name, restart=True), logs[name]["Decision"]
    assert rows_with(decisions, "REJECT") == found.alarms != ()
    assert rows_with(decisions, "ACCEPT", "REJECT")[0] == monitored(name, restart=False).decided_at


@pytest.mark.parametrize("name", TIES)
def test_statistic_that_lands_on_its_limit_has_reached_it(logs, name):
    verdicts = logs[name].get("Alarm") or logs[name]["Decision"]
    assert rows_with(verdicts, "high", "REJECT") == (3,)


def test_unfinished_rows_are_pointed_out_and_passed_over(logs):
    assert logs["faulty"]["Alarm"][:2] == ["check entry"] * 2
    assert logs["faulty"]["Subgroup mean (g)"] == ["", "", 505]


def test_users_text_is_never_a_formula(tmp_path):
    text = '=HYPERLINK("x")'
    chart = replace(CHARTS["times"], title=text, unit=text)
    export_sheet(Study(chart).sheet(ReportSettings(process=text)), tmp_path / "sheet.xlsx")
    book = openpyxl.load_workbook(tmp_path / "sheet.xlsx")
    cells = [cell for page in book for row in page for cell in row if text in str(cell.value)]
    assert len(cells) > 5
    assert {cell.data_type for cell in cells} == {"s"}
