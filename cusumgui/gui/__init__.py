"""The window. It computes nothing."""

# Before Qt: once PySide is loaded, it reads the source of each module that is imported.
import cusumgui.study.designs.file
import cusumgui.study.form.state
import cusumgui.study.study  # noqa: F401
