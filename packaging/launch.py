"""The entry point of the frozen programs."""

import os
import sys

from cusumgui.cli import main

if __name__ == "__main__":
    # Python does this itself unless it is frozen, and Qt complains where it is not done.
    if sys.platform == "linux" and not {"LANG", "LC_ALL", "LC_CTYPE"} & os.environ.keys():
        os.environ["LC_CTYPE"] = "C.UTF-8"
    # A windowed program on Windows has no standard streams.
    with open(os.devnull, "w", encoding="utf-8") as nowhere:
        sys.stdout = sys.stdout or nowhere
        sys.stderr = sys.stderr or nowhere
        sys.exit(main())
