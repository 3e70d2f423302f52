import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from cusumgui.progress import Cancelled, watched
from cusumgui.render.application import in_gui_thread


def test_worker_gets_the_value_or_the_error_from_the_gui_thread(qtbot):
    with ThreadPoolExecutor(1) as pool:
        found = pool.submit(in_gui_thread, threading.current_thread)
        failed = pool.submit(in_gui_thread, lambda: 1 / 0)
        qtbot.waitUntil(failed.done)
    assert found.result() is threading.main_thread()
    assert isinstance(failed.exception(), ZeroDivisionError)


def test_worker_can_be_cancelled_while_the_gui_thread_waits_for_it(qapp):
    def cancel(share):
        raise Cancelled

    def work():
        with watched(cancel):
            in_gui_thread(int)

    with ThreadPoolExecutor(1) as pool, pytest.raises(Cancelled):
        pool.submit(work).result(timeout=60)
