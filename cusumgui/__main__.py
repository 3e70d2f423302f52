"""`python -m cusumgui`."""

import sys

from cusumgui.cli import main

if __name__ == "__main__":
    sys.exit(main())
