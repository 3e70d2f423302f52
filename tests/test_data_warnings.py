"""A command that writes a file says on standard error what is amiss with the design's data."""

import pytest

from cusumgui.cli import main

DESIGN = """format = 1
[model]
kind = "normal-mean"
mu0 = 10
mu1 = 10.2
sigma = 0.2
[procedure]
kind = "cusum"
h = 4
[data]
path = "data.csv"
"""
COMMANDS = [["report"], ["report", "--sections", "summary"], ["sheet"]]


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
@pytest.mark.parametrize(
    ("text", "said"),
    [
        (None, ["The data cannot be charted.", "data.csv"]),
        ("w\n10.1\n9.9\nspilt\n10.2\n", ["The data cannot be charted.", "Row 4"]),
        ("w,l\n10.1,5.5\n9.9,5.2\n", ["cannot be charted", "Set columns under [data]"]),
        ("nr,w\n6,10.1\n5,9.9\n4,10\n3,9.8\n2,10\n1,10.2\n", ["backwards", "Set newest_first"]),
        ("w\n10.1\n9.9\n10.2\n", []),
    ],
)
def test_the_file_is_written_and_the_trouble_is_named(tmp_path, capsys, command, text, said):
    (design := tmp_path / "design.toml").write_text(DESIGN)
    if text is not None:
        (tmp_path / "data.csv").write_text(text)
    assert main([*command, str(design), "-o", str(output := tmp_path / "out.xlsx")]) == 0
    lines = capsys.readouterr().err.splitlines()
    assert output.exists()
    assert len(lines) == bool(said)
    assert all(words in lines[0] for words in said)
