import errno
import os
import sys

import pytest

from cusumgui import files
from cusumgui.errors import InputError
from cusumgui.files import portable_stem, read_bytes, same_file, write_atomically

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "report.csv"
    path.write_bytes(b"old")
    return path


def failing(number):
    def fail(*arguments):
        raise OSError(number, os.strerror(number))

    return fail


def assert_refused(path, message):
    with pytest.raises(InputError, match=message) as caught:
        write_atomically(path, b"new" * 1000)
    assert path.name in str(caught.value)
    assert path.read_bytes() == b"old"
    assert list(path.parent.iterdir()) == [path]


def test_writing_replaces_the_file_and_leaves_no_draft(old):
    write_atomically(old, b"new")
    assert read_bytes(old, 3) == b"new"
    assert list(old.parent.iterdir()) == [old]


def test_full_disk_leaves_the_old_file(old, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    assert_refused(old, "disk is full")


@posix
def test_write_that_the_system_cuts_short_leaves_the_old_file(old):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        assert_refused(old, "larger than the disk allows")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_file_that_excel_holds_open_is_left(old, monkeypatch):
    monkeypatch.setattr(os, "replace", failing(errno.EACCES))
    assert_refused(old, "Excel")


def test_read_only_folder_is_named(old, monkeypatch):
    monkeypatch.setattr(files, "open", failing(errno.EACCES), raising=False)
    assert_refused(old, "folder is read-only")


def test_read_only_file_is_not_replaced(old):
    old.chmod(0o444)
    assert_refused(old, "file is read-only")


@posix
def test_link_and_permissions_survive(old):
    old.chmod(0o640)
    link = old.with_name("link.csv")
    link.symlink_to(old)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert old.read_bytes() == b"new"
    assert old.stat().st_mode & 0o777 == 0o640


@posix
def test_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not an ordinary file"):
        write_atomically(tmp_path / "pipe", b"new")


@pytest.mark.parametrize(
    ("name", "reading", "writing"),
    [
        ("missing/a.csv", "no such file", "folder does not exist"),
        (".", "is a folder", "is a folder"),
        ("a\0b", "possible name", "possible name|allows no"),
    ],
)
def test_bad_paths_are_named(tmp_path, name, reading, writing):
    with pytest.raises(InputError, match=reading):
        read_bytes(tmp_path / name, 10)
    with pytest.raises(InputError, match=writing):
        write_atomically(tmp_path / name, b"")


def test_file_past_the_limit_is_refused(old):
    with pytest.raises(InputError, match="limit of 2 bytes"):
        read_bytes(old, 2)


@pytest.mark.parametrize(
    ("title", "stem"),
    [
        ("Is line 3 <drifting>? A/B: 5*", "Is line 3 drifting A B 5"),
        ("aux", "aux_"),
        ("COM1.old", "COM1_.old"),
        ("Nul . 2", "Nul_ . 2"),
        ("Control of aux", "Control of aux"),
        ("..Ends in dots...", "Ends in dots"),
        ("???", "Untitled"),
        ("𠀀" * 100, "𠀀" * 60),
    ],
    ids=range(8),
)
def test_a_title_becomes_a_name_that_every_system_takes(tmp_path, title, stem):
    assert portable_stem(title) == stem
    write_atomically(tmp_path / f"{stem}.xlsx", b"new")
    assert [path.stem for path in tmp_path.iterdir()] == [stem]


@pytest.mark.parametrize(
    ("name", "message"),
    [("why?.pdf", r"allows no '\?'"), ("12:30.pdf", "allows no ':'"), ("NUL.pdf", "a device")],
)
def test_windows_names_what_it_forbids(tmp_path, monkeypatch, name, message):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(InputError, match=message):
        write_atomically(tmp_path / name, b"new")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "win32", reason="Only Windows locks a file that is open.")
def test_file_that_is_really_held_open_is_left(old):
    with old.open("rb"):
        assert_refused(old, "Excel")


@posix
def test_a_file_is_the_same_by_any_link(old):
    (soft := old.with_name("soft")).symlink_to(old)
    (hard := old.with_name("hard")).hardlink_to(old)
    (twin := old.with_name("twin")).write_bytes(old.read_bytes())
    assert [same_file(old, other) for other in (soft, hard, twin)] == [True, True, False]
    old.unlink()
    assert [same_file(old, other) for other in (soft, hard, "\0")] == [True, False, False]
