"""Work for the GUI thread in pieces, between which the user's input and the painting get a turn."""

from collections import deque
from collections.abc import Callable
from contextlib import ExitStack

from PySide6.QtCore import QObject, QTimer
from shiboken6 import isValid

from cusumgui.gui.state.worker import jobs_resting

_PAUSE_MS = 2

_pieces: deque[tuple[QObject, Callable[[], object]]] = deque()
_rest = ExitStack()
"""Of the jobs, until the last piece is done: Qt also calls back into Python between two."""


def in_turn(owner: QObject, piece: Callable[[], object]) -> None:
    """Do it after the pieces that are waiting, unless its owner is gone by then."""
    _pieces.append((owner, piece))
    if len(_pieces) == 1:
        _pause()


def any_waiting() -> bool:
    return bool(_pieces)


def _pause() -> None:
    QTimer.singleShot(_PAUSE_MS, _take_turn)


def _take_turn() -> None:
    owner, piece = _pieces[0]
    _rest.enter_context(jobs_resting())
    try:
        if isValid(owner):
            piece()
    finally:
        _pieces.popleft()
        if _pieces:
            _pause()
        else:
            _rest.close()
