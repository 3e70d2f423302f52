# The frozen build. Run it through `python packaging/run.py build`.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

sys.path.insert(0, SPECPATH)
import contents
from notices.gather import gather

root = Path(SPECPATH).parent
analysis = Analysis(
    [str(root / "packaging" / "launch.py")],
    pathex=[str(root)],
    datas=[(str(root / name), f"cusumgui/shipped/{name}") for name in ("resources", "docs")],
    hiddenimports=collect_submodules("cusumgui"),
    excludes=contents.UNUSED_MODULES,
)
binaries = contents.trimmed(analysis.binaries)
kept = {Path(name).name for name, _, _ in binaries}
datas = [
    (name, source, kind)
    for name, source, kind in contents.trimmed(analysis.datas)
    if kind != "SYMLINK" or not contents.is_library(name) or Path(name).name in kept
]
gather(Path(workpath) / "licences", contents.sources([*binaries, *datas, *analysis.pure]))

# Windows has a windowed program and a console twin. Elsewhere one program is both.
consoles = {
    "win32": {"cusumgui": False, "cusumgui-console": True},
    "darwin": {"cusumgui": False},
}.get(sys.platform, {"cusumgui": True})
icon = None if sys.platform == "linux" else str(root / "resources" / "icon.png")
modules = PYZ(analysis.pure)
programs = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in consoles.items()
]
folder = COLLECT(*programs, binaries, datas, name="cusumgui")
if sys.platform == "darwin":
    BUNDLE(folder, name="cusumgui.app", icon=icon, bundle_identifier="org.cusumgui.cusumgui")
