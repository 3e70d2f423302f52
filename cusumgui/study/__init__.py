"""What the window and the commands call: a design's file, a first design, and its answer."""

import cusumgui.catalog  # noqa: F401  (It registers the procedures.)
