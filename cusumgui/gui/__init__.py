"""The window. It computes nothing."""

# Before Qt: once PySide is loaded, it reads the source of each module that is imported.
import cusumgui.form.state
import cusumgui.study.design_file
import cusumgui.study.study  # noqa: F401
