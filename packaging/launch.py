"""The entry point of the frozen programs."""

import os
import sys
from types import ModuleType

from cusumgui.cli import main
from cusumgui.reading.formats.workbooks import unpacker


class Unused(ModuleType):
    """Stands for a Qt module that the build leaves out, with an empty class for each name."""

    def __getattr__(self, name: str) -> type:
        if not name.startswith("Q"):
            raise AttributeError(name)
        return type(name, (), {})


def leave_out_opengl() -> None:
    """Stand in for Qt's OpenGL modules, of 10 MB, which pyqtgraph imports but no plot uses."""
    for name in ("PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"):
        sys.modules[name] = Unused(name)


if __name__ == "__main__":
    if sys.argv[1:] == [unpacker.FLAG]:
        unpacker.main()
        sys.exit()
    leave_out_opengl()
    # Python does this itself unless it is frozen, and Qt complains where it is not done.
    if sys.platform == "linux" and not {"LANG", "LC_ALL", "LC_CTYPE"} & os.environ.keys():
        os.environ["LC_CTYPE"] = "C.UTF-8"
    # A windowed program on Windows has no standard streams.
    with open(os.devnull, "w", encoding="utf-8") as nowhere:
        sys.stdout = sys.stdout or nowhere
        sys.stderr = sys.stderr or nowhere
        sys.exit(main())
