"""A snapshot holds a file as it was; without one, each reading is of the file as it is."""

import os

import pytest

from cusumgui import InputError
from cusumgui.cli import main
from cusumgui.reading import snapshot
from cusumgui.reading.reader import read
from cusumgui.reading.snapshot import Snapshot
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted

DESIGN = """[model]
kind = "normal-mean"
mu0 = 0.0
mu1 = 1.0
sigma = 1.0
[procedure]
kind = "cusum"
h = 4.0
[data]
path = "a.csv"
baseline = [1, 20]
"""


def values(path, **choices):
    return read(DataSource(path=str(path), **choices), Wanted()).samples.values.tolist()


def test_a_snapshot_outlasts_the_file_and_other_readings(tmp_path):
    (path := tmp_path / "a.csv").write_text("x\n1.5\n2.5\n")
    (other := tmp_path / "b.csv").write_text("x\n7.5\n")
    with Snapshot().in_use():
        values(path)
        path.unlink()
        assert values(other) == [7.5]
        assert values(path, separator=";") == [1.5, 2.5]


def test_a_missing_file_stays_missing_until_it_is_forgotten(tmp_path):
    path, held = tmp_path / "a.csv", Snapshot()
    with held.in_use():
        for _ in range(2):
            with pytest.raises(InputError, match="no such file"):
                values(path)
            path.write_text("x\n1.5\n")
        held.forget(str(path))
        assert values(path) == [1.5]


def test_a_change_is_seen_although_the_size_and_the_time_stay(tmp_path):
    path = tmp_path / "a.csv"
    for value in (1.5, 2.5):
        path.write_text(f"x\n{value}\n")
        os.utime(path, (1e9, 1e9))
        assert values(path) == [value]


@pytest.mark.parametrize(
    "command", ["monitor a.toml a.csv", "report a.toml -o b.csv", "sheet a.toml -o b.xlsx"]
)
def test_a_command_reads_its_data_once(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("\n".join(f"{i * 7 % 11 / 10}" for i in range(30)))
    (tmp_path / "a.toml").write_text(DESIGN)
    paths, read_bytes = [], snapshot.read_bytes
    monkeypatch.setattr(snapshot, "read_bytes", lambda *a: paths.append(a[0]) or read_bytes(*a))
    assert main(command.split()) == 0
    assert len(paths) == 1
