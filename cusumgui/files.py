"""Reading and writing whole files, with errors that a user can act on."""

import errno
import os
import re
import secrets
import stat
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from cusumgui.errors import InputError

_IN_USE = "another program, such as Excel, has it open. Close it there and try again"
_IMPOSSIBLE = "that is not a possible name for a file"
_WINDOWS_SHARING_ERRORS = (32, 33)
_REASONS = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "your share of the disk is full",
    errno.EFBIG: "it is larger than the disk allows",
    errno.EROFS: "the disk is read-only",
    errno.EISDIR: "it is a folder",
    errno.ENOTDIR: "its folder does not exist",
    errno.ENAMETOOLONG: "its name is too long",
    errno.EBUSY: _IN_USE,
    errno.EINVAL: _IMPOSSIBLE,
}
_FORBIDDEN = re.compile(r'[\\/:*?"<>|\x00-\x1f]')
_DEVICE = re.compile(r"^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?= *(\.|$))", re.I)
"""Windows takes these for devices, whatever follows the dot."""
_LONGEST_STEM = 80
"""In characters. It leaves room for the folder within the 260 that Windows allows a path."""


def portable_stem(title: str) -> str:
    """A title as the name of a file, without its suffix, that every system allows."""
    stem = " ".join(_FORBIDDEN.sub(" ", title).split())[:_LONGEST_STEM]
    # Most systems allow a name 255 bytes.
    stem = stem.encode(errors="ignore")[: 3 * _LONGEST_STEM].decode(errors="ignore").strip(". ")
    return _DEVICE.sub(r"\1_", stem) or "Untitled"


def same_file(one: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    """Whether two names lead to one file, as a link does, or another letter case on Windows.

    Where a file is missing, the names themselves are compared, with their links followed.
    """
    with suppress(OSError, ValueError):
        # Some shares give every file the number 0, which would make all their files one.
        if os.stat(one).st_ino:
            return os.path.samefile(one, other)
    try:
        return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))
    except (OSError, ValueError):
        return False


def refuse_if_in_use(target: str | os.PathLike[str], in_use: Mapping[str, Path]) -> None:
    """Refuse a `target` that is one of the files `in_use`, which are named by what they hold."""
    for content, path in in_use.items():
        if same_file(path, target):
            raise InputError(f"{os.fspath(target)} holds {content}. Choose another name.")


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """The content of a file of at most `limit` bytes, or an `InputError` that says why not."""
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise IsADirectoryError(errno.EISDIR, "")
        if status.st_size <= limit:
            with open(path, "rb") as file:
                # A pipe has no size, so the limit is held to here as well.
                content = file.read() if status.st_size else file.read(limit + 1)
            if len(content) <= limit:
                return content
        reason = f"it is larger than the limit of {_size(limit)}"
    except FileNotFoundError:
        reason = "there is no such file"
    except PermissionError:
        reason = "you have no permission to read it, or another program has locked it"
    except (OSError, ValueError) as error:
        reason = _reason(error)
    raise InputError(f"Cannot read {os.fspath(path)}: {reason}.")


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write all of `content`, or raise an `InputError` and leave any old file as it was.

    It is read back before it takes the old file's place. A link is followed,
    and an old file's permissions are kept.
    """
    try:
        if sys.platform == "win32":
            _check_windows_name(Path(path).name)
        _replace(Path(os.path.realpath(path)), content)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write {os.fspath(path)}: {_reason(error)}.") from error


def _check_windows_name(name: str) -> None:
    """Refuse a name that Windows would take for a device, or for a hidden stream of a file."""
    if forbidden := _FORBIDDEN.search(name):
        raise OSError(f"Windows allows no {forbidden[0]!r} in a file's name")
    if device := _DEVICE.match(name):
        raise OSError(f"Windows keeps the name {device[0]} for a device. Choose another name")


def _replace(target: Path, content: bytes) -> None:
    mode = _writable_mode(target)
    draft = target.with_name(f".cusumgui-{secrets.token_hex(6)}.tmp")
    try:
        try:
            with open(draft, "xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        except FileNotFoundError as error:
            # Windows gives the same error for a path of more than 260 characters.
            reason = "its path is too long" if target.parent.is_dir() else _REASONS[errno.ENOTDIR]
            raise OSError(reason) from error
        except PermissionError as error:
            raise OSError("its folder is read-only for you. Choose another folder") from error
        with suppress(PermissionError):  # A folder for handing in may allow writing alone.
            if draft.read_bytes() != content:
                raise OSError("the disk did not give back what was written. Choose another")
        if mode is not None:
            with suppress(OSError):  # Memory sticks and some shares have no permissions.
                draft.chmod(mode)
        try:
            os.replace(draft, target)
        except PermissionError as error:
            # Windows reports a file that is held open as "access denied".
            raise OSError(f"it is protected, or {_IN_USE}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _writable_mode(target: Path) -> int | None:
    """The permissions of an old file that may be replaced; None where there is no old file."""
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, "")
    if not stat.S_ISREG(mode):
        raise OSError("it is not an ordinary file")
    if not (mode & 0o222 and os.access(target, os.W_OK)):
        raise OSError("the file is read-only. Choose another name")
    return stat.S_IMODE(mode)


def _reason(error: OSError | ValueError) -> str:
    if isinstance(error, ValueError):
        return _IMPOSSIBLE
    if getattr(error, "winerror", None) in _WINDOWS_SHARING_ERRORS:
        return _IN_USE
    if error.errno is None:
        return str(error)
    return _REASONS.get(error.errno) or os.strerror(error.errno).lower()


def _size(count: int) -> str:
    for unit, name in ((10**9, "GB"), (10**6, "MB"), (10**3, "kB")):
        if count >= unit:
            return f"{count / unit:.3g} {name}"
    return f"{count} bytes"
