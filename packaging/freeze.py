"""Build dist/cusumgui/ with PyInstaller, check it and pack it."""

import filecmp
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import system_packages
from cusumgui.version import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
FOLDER = ROOT / "dist" / "cusumgui"
ARCHIVE = f"cusumgui-{__version__}-{platform.system()}-{platform.machine()}".lower()
LARGEST = 250 * 10**6


def main() -> None:
    linux = sys.platform == "linux"
    if linux and (absent := system_packages.missing(system_packages.WINDOW)):
        sys.exit(f"Qt needs system libraries that are missing: {', '.join(absent)}.")
    spec = str(HERE / "cusumgui.spec")
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level=WARN"]
    if subprocess.call([*command, spec], cwd=ROOT):
        sys.exit("PyInstaller failed.")
    shutil.copytree(ROOT / "build" / "cusumgui" / "licences", FOLDER / "licences")
    if linux:
        shutil.copy(HERE / "cusumgui.desktop", FOLDER)
        shutil.copy(HERE / "add-to-menu.sh", FOLDER)
        shutil.copy(ROOT / "resources" / "icon.png", FOLDER / "cusumgui.png")
        strip(FOLDER / "_internal")
        link_twins(FOLDER / "_internal")
        if faults := unloadable(FOLDER / "_internal"):
            sys.exit("The build has libraries that cannot be loaded:\n" + "\n".join(faults))
    size = checked_size(FOLDER)
    archive = pack()
    print(f"Built {FOLDER} ({size / 1e6:.0f} MB)")
    print(f"Packed {archive} ({archive.stat().st_size / 1e6:.0f} MB)")


def checked_size(folder: Path) -> int:
    size = sum(path.lstat().st_size for path in folder.rglob("*") if not path.is_dir())
    if size > LARGEST:
        sys.exit(f"The build takes {size / 1e6:.0f} MB, and the limit is {LARGEST / 1e6:.0f} MB.")
    return size


def strip(folder: Path) -> None:
    """Remove symbols for debugging, except from OpenBLAS and its libraries, which that breaks."""
    paths = [path for path in binaries(folder) if not Path(path).parent.name.endswith(".libs")]
    subprocess.run(["strip", *paths], check=True)


def binaries(folder: Path) -> list[str]:
    return [str(path) for path in folder.rglob("*.so*") if not path.is_symlink()]


def link_twins(folder: Path) -> None:
    """Keep one copy of a library that both NumPy and SciPy bring."""
    for copy in (folder / "scipy.libs").glob("*"):
        twin = folder / "numpy.libs" / copy.name
        if twin.exists() and filecmp.cmp(twin, copy, shallow=False):
            copy.unlink()
            copy.symlink_to(os.path.relpath(twin, copy.parent))


def unloadable(folder: Path) -> list[str]:
    """The loader's complaints: a library that is missing, or that stripping has damaged."""
    environment = {**os.environ, "LD_LIBRARY_PATH": str(folder), "LC_ALL": "C"}
    links = subprocess.run(
        ["ldd", *binaries(folder)], env=environment, capture_output=True, text=True
    )
    lines = (links.stdout + links.stderr).splitlines()
    return sorted({line.strip() for line in lines if re.search("not found|error while", line)})


def pack() -> Path:
    content = FOLDER
    if sys.platform == "darwin":
        content = FOLDER.with_suffix(".app")
        shutil.copytree(FOLDER / "licences", content / "Contents" / "Resources" / "licences")
        subprocess.run(["codesign", "--force", "--sign", "-", str(content)], check=True)
    archive_format = "zip" if sys.platform == "win32" else "gztar"
    dist = FOLDER.parent
    return Path(shutil.make_archive(str(dist / ARCHIVE), archive_format, dist, content.name))


if __name__ == "__main__":
    main()
