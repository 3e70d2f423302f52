"""A snapshot holds a file as it was; without one, each reading is of the file as it is."""

import os

import pytest

from cusumgui import InputError
from cusumgui.reading.reader import read
from cusumgui.reading.snapshot import Snapshot
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted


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
    path, snapshot = tmp_path / "a.csv", Snapshot()
    with snapshot.in_use():
        for _ in range(2):
            with pytest.raises(InputError, match="no such file"):
                values(path)
            path.write_text("x\n1.5\n")
        snapshot.forget(str(path))
        assert values(path) == [1.5]


def test_a_change_is_seen_although_the_size_and_the_time_stay(tmp_path):
    path = tmp_path / "a.csv"
    for value in (1.5, 2.5):
        path.write_text(f"x\n{value}\n")
        os.utime(path, (1e9, 1e9))
        assert values(path) == [value]
