"""The worker: the newest job wins, long work can be cancelled, and closing is clean."""

import gc
import threading
import time

import pytest

from cusumgui.errors import InputError
from cusumgui.gui.state.worker import Worker
from cusumgui.progress import checkpoint


@pytest.fixture
def worker(qapp):
    worker = Worker()
    yield worker
    worker.close()


def until(event, fraction=0.0):
    while not event.is_set():
        checkpoint(fraction)
        time.sleep(0.001)
    return "released"


def endless():
    return until(threading.Event(), 0.25)


def test_the_job_runs_elsewhere_and_its_result_arrives_here(qtbot, worker):
    seen = []
    worker.submit(threading.get_ident, lambda there: seen.extend([there, threading.get_ident()]))
    qtbot.waitUntil(lambda: not worker.busy)
    assert seen[0] != seen[1] == threading.get_ident()


def test_only_the_newest_job_delivers(qtbot, worker):
    results = []
    worker.submit(endless, results.append)
    for number in range(20):
        worker.submit(lambda number=number: number, results.append)
    qtbot.waitUntil(lambda: not worker.busy)
    assert results == [19]


def test_a_result_on_its_way_is_dropped_once_it_is_superseded(qtbot, worker):
    results, sent = [], threading.Event()

    def job():
        yield "old"
        sent.set()

    worker.stream(job, results.append)
    assert sent.wait(5)
    worker.submit(lambda: "new", results.append)
    qtbot.waitUntil(lambda: not worker.busy)
    assert results == ["new"]


def test_with_grace_the_running_job_finishes_and_those_between_are_skipped(qtbot, worker):
    results, release = [], threading.Event()
    worker.submit(lambda: until(release), results.append)
    for name in ("between", "last"):
        worker.stream(lambda name=name: [name], results.append, grace=60)
    release.set()
    qtbot.waitUntil(lambda: not worker.busy)
    assert results == ["released", "last"]


def test_grace_runs_out(qtbot, worker):
    results = []
    worker.submit(endless, results.append)
    worker.stream(lambda: ["next"], results.append, grace=0.01)
    qtbot.waitUntil(lambda: results == ["next"])


def test_partial_results_arrive_before_the_job_ends(qtbot, worker):
    results, release = [], threading.Event()

    def job():
        yield "coarse"
        yield until(release)

    worker.stream(job, results.append)
    qtbot.waitUntil(lambda: results == ["coarse"])
    release.set()
    qtbot.waitUntil(lambda: results == ["coarse", "released"])


def test_progress_is_reported_and_cancelling_frees_the_worker(qtbot, worker):
    results = []
    worker.submit(endless, results.append, label="Waiting")
    qtbot.waitUntil(lambda: worker.progress[:2] == ("Waiting", 0.25))
    with qtbot.waitSignal(worker.cancelled):
        worker.cancel()
    assert not worker.busy
    worker.submit(lambda: "next", results.append)
    qtbot.waitUntil(lambda: results == ["next"])


def test_a_refusal_goes_to_its_callback_and_a_fault_to_the_exception_hook(qtbot, worker):
    def refuse():
        raise InputError("h must be above 0.", "h")

    errors = []
    worker.submit(refuse, print, errors.append)
    qtbot.waitUntil(lambda: not worker.busy)
    with qtbot.captureExceptions() as faults:
        worker.submit(lambda: 1 / 0, print, errors.append)
        qtbot.waitUntil(lambda: not worker.busy)
    assert [error.field for error in errors] == ["h"]
    assert [kind for kind, *_ in faults] == [ZeroDivisionError]


def test_closing_ends_the_thread(qtbot, worker):
    threads = []
    worker.submit(lambda: (threads.append(threading.current_thread()), endless()), print)
    qtbot.waitUntil(lambda: bool(threads))
    worker.close()
    assert not threads[0].is_alive()
    assert gc.isenabled()


def test_garbage_is_never_destroyed_in_the_workers_thread(qtbot, worker):
    destroyed_in = []

    class Cycle:
        def __init__(self):
            self.itself = self

        def __del__(self):
            destroyed_in.append(threading.get_ident())

    gc.collect()
    Cycle()
    worker.submit(lambda: len([[] for _ in range(100_000)]), print)
    qtbot.waitUntil(lambda: not worker.busy)
    gc.collect()
    assert destroyed_in == [threading.get_ident()]
