"""The options of `cusumgui monitor` that say how a file is read."""

import csv

import pytest

from cusumgui.cli import main

MEAN = 'kind = "normal-mean"\nmu0 = 0\nmu1 = 1'
TIMES = 'kind = "exponential"\nmean0 = 200\nmean1 = 100'
ITEMS = 'kind = "binomial"\np0 = 0.05\np1 = 0.2'
SITES = "site,nr,x\n" + "".join(f"{s},{i},0.{i * i}\n" for s in "NS" for i in range(1, 5))


@pytest.fixture
def monitor(tmp_path, capsys):
    def run(model, data, options=""):
        design, path = tmp_path / "design.toml", tmp_path / "data.csv"
        design.write_text(f'unit = "h"\n[model]\n{model}\n[procedure]\nkind = "cusum"\nh = 4\n')
        path.write_bytes(data.encode("cp1251"))
        main(["monitor", str(design), str(path), "--format", "csv", *options.split()])
        out, err = capsys.readouterr()
        return [float(row["value"]) for row in csv.DictReader(out.splitlines())], err

    return run


@pytest.mark.parametrize(
    ("model", "data", "options", "values"),
    [
        (MEAN, "u,v\n0.5,1.5\n0.7,1.1\n", "--column B", [1.5, 1.1]),
        (MEAN, SITES, "--where site=S --where nr=1 --where nr=3", [0.1, 0.9]),
        (ITEMS, "nr,f\n1,FALSE\n2,TRUE\n3,FALSE\n", "--bad true", [0, 1, 0]),
        (TIMES, "h\n90\n260\n300\n", "--cumulative", [90, 170, 40]),
        (MEAN, "x,0.5,0.7,0.1\n", "--transposed", [0.5, 0.7, 0.1]),
        (MEAN, "масса;y\n0,5;1\n0,7;9\n", "--encoding cp1251 --column Масса", [0.5, 0.7]),
        (MEAN, "nr,x\n3,0.5\n2,0.7\n1,0.1\n", "--newest-first --skip-rows 3", [0.1, 0.5]),
        (MEAN, "nr,x\n1,0.5\n2,0.7\n3,0.1\nagain,0.2\n", "--keep-rows 5", [0.5, 0.7, 0.1, 0.2]),
        (TIMES, "at\n01/02/2026\n01/03/2026\n", "--date-order mdy", [24]),
    ],
)
def test_each_option(monitor, model, data, options, values):
    assert monitor(model, data, options)[0] == values


@pytest.mark.parametrize(
    ("model", "data", "option"),
    [
        (MEAN, SITES, "--where"),
        (ITEMS, "nr,f\n1,FALSE\n2,TRUE\n3,FALSE\n", "--bad"),
        (TIMES, "h\n90\n260\n300\n330\n345\n", "--cumulative"),
        (MEAN, "x,0.5,0.7,0.1\n", "--transposed"),
    ],
)
def test_a_question_or_a_warning_names_its_option(monitor, model, data, option):
    assert option in monitor(model, data)[1]
