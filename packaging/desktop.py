"""Finding and closing a program's window from outside it: on Windows, or on a virtual X display."""

import ctypes
import os
import subprocess
import sys
import time
from typing import Self

if sys.platform == "win32":
    from ctypes import wintypes

    _USER, _CLOSE = ctypes.windll.user32, 0x0010

    class Desktop:
        """The user's own desktop, without the windows that were on it already."""

        def __enter__(self) -> Self:
            self.variables: dict[str, str] = {}
            self._older = set(_titles())
            return self

        def __exit__(self, *_: object) -> None:
            pass

        def wait_for(self, title: str, seconds: float) -> int:
            deadline = time.monotonic() + seconds
            while time.monotonic() < deadline:
                for window, text in _titles().items():
                    if title in text and window not in self._older:
                        return window
                time.sleep(0.2)
            raise TimeoutError(f"No window named {title} appeared.")

        def close(self, window: int) -> None:
            _USER.PostMessageW(wintypes.HWND(window), _CLOSE, 0, 0)

    def _titles() -> dict[int, str]:
        """The visible windows that are Qt's, since a console bears the program's name too."""
        titles, text = {}, ctypes.create_unicode_buffer(512)

        def note(window: int) -> bool:
            handle = wintypes.HWND(window)
            _USER.GetClassNameW(handle, text, len(text))
            if text.value.startswith("Qt") and _USER.IsWindowVisible(handle):
                _USER.GetWindowTextW(handle, text, len(text))
                titles[window] = text.value
            return True

        callback = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)
        _USER.EnumWindows(callback(lambda window, _: note(window)), 0)
        return titles

else:

    class Desktop:
        """A display of its own, which `variables` lead a program to."""

        def __enter__(self) -> Self:
            server = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "1366x768x24"]
            self._server = subprocess.Popen(server, stdout=subprocess.PIPE)
            assert self._server.stdout is not None
            self.variables = {"DISPLAY": f":{int(self._server.stdout.readline())}"}
            return self

        def __exit__(self, *_: object) -> None:
            self._server.terminate()
            self._server.communicate()

        def wait_for(self, title: str, seconds: float) -> int:
            found = self._xdotool(seconds, "search", "--sync", "--onlyvisible", "--name", title)
            return int(found.split()[0])

        def close(self, window: int) -> None:
            self._xdotool(30, "windowfocus", "--sync", str(window), "sleep", "1", "key", "ctrl+q")

        def _xdotool(self, seconds: float, *arguments: str) -> bytes:
            variables = {**os.environ, **self.variables}
            return subprocess.check_output(["xdotool", *arguments], env=variables, timeout=seconds)
