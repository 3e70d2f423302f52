"""The entry point of the frozen programs."""

import os
import sys

from cusumgui.cli import main

if __name__ == "__main__":
    # A windowed program on Windows has no standard streams.
    with open(os.devnull, "w", encoding="utf-8") as nowhere:
        sys.stdout = sys.stdout or nowhere
        sys.stderr = sys.stderr or nowhere
        sys.exit(main())
