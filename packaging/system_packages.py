"""The libraries and programs that Linux must supply, and how to get those that are missing."""

import ctypes
import os
import shutil
import subprocess
import sys

Needs = dict[str, str]
"""The name of each library or program, and the Debian package that holds it."""

DRAWING: Needs = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
WINDOW: Needs = {
    **DRAWING,
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
BUILDING: Needs = {"objdump": "binutils"}
SPREADSHEET: Needs = {"localc": "libreoffice-calc"}
"""Recalculates the workbooks in the tests, which skip that where it is missing."""
VIRTUAL_DISPLAY: Needs = {"Xvfb": "xvfb", "xdotool": "xdotool", "git": "git"}


def missing(needs: Needs) -> list[str]:
    """The names of what is not installed."""
    return [name for name in needs if not _present(name)]


def install(needs: Needs) -> list[str]:
    """Install what is missing if this is root on Linux, and give the names of what still is."""
    if sys.platform != "linux":
        return []
    if not (absent := missing(needs)):
        return []
    if (command := install_command(absent, needs)) and os.geteuid() == 0:
        print(f"Running: {' '.join(command)}", file=sys.stderr)
        environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        if command[0] == "apt-get":
            subprocess.call(["apt-get", "update", "-qq"], stdout=sys.stderr)
        subprocess.call(command, env=environment, stdout=sys.stderr)
    return missing(needs)


def require(*groups: Needs) -> None:
    """Install what is missing if this is root, or else exit with the line that does so."""
    needs = {name: package for group in groups for name, package in group.items()}
    if not (absent := install(needs)):
        return
    command = install_command(absent, needs)
    advice = "Install the packages that hold them"
    if command:
        line = " ".join(f"'{word}'" if "(" in word else word for word in command)
        advice = f"Run this:\n\n    sudo {line}\n\nand then try again"
    sys.exit(f"This system lacks {', '.join(absent)}. {advice}.")


def install_command(absent: list[str], needs: Needs) -> list[str] | None:
    """The package manager's command for what is absent; None where there is no known one."""
    if shutil.which("apt-get"):
        return ["apt-get", "install", "-y", "--no-install-recommends", *(needs[n] for n in absent)]
    # RPM systems find a package by what it provides.
    provided = [f"{name}()(64bit)" if ".so" in name else f"/usr/bin/{name}" for name in absent]
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return [manager, "install", "-y", *provided]
    return None


def _present(name: str) -> bool:
    if ".so" not in name:
        return shutil.which(name) is not None
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True
