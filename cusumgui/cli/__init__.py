"""The command line. It imports late, so that --help is instant and only the window needs Qt."""

import atexit
import errno
import gc
import sys
from collections.abc import Sequence

from cusumgui.cli.arguments import COMMANDS, parser_for, spelled_out
from cusumgui.cli.streams import BAD_INPUT, FAILED, complain, prepare_streams, silence
from cusumgui.errors import AccuracyError, InputError

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


def _window(design: str | None) -> int:
    gc.disable()  # Importing Qt makes no garbage, but collecting it takes a tenth of the launch.
    try:
        from cusumgui.gui.app import run
    except ImportError as error:
        return complain(
            f"The window cannot be loaded ({error}). To write a report with no window, use: "
            "cusumgui report DESIGN -o FILE"
        )
    finally:
        gc.freeze()
        gc.enable()
    return run(design)


def _run(words: list[str]) -> int:
    command = words.pop(0) if words and words[0] in COMMANDS else None
    if command is None and len(words) > 1 and not words[0].startswith("-"):
        raise InputError(f"“{words[0]}” is not a command. They are {', '.join(COMMANDS)}.")
    arguments = parser_for(command).parse_args(spelled_out(command, words))
    if command is not None:  # Imports and a file's rows make no garbage, yet set off collections.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)  # Nor is it worth a tenth of a second to collect at the end.

    # NumPy and SciPy each bring a pool of threads, which only a loaded library can be told of.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        if command is None:
            return _window(arguments.design)
        from cusumgui.cli.commands import BY_NAME
        from cusumgui.reading.snapshot import Snapshot

        with Snapshot().in_use():
            text, status = BY_NAME[command](arguments)
    if text:
        print(text.rstrip("\n"), flush=True)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 when done, 2 for bad input, 3 for an alarm and 1 otherwise."""
    prepare_streams()
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except InputError as error:
        return complain(str(error), BAD_INPUT)
    except AccuracyError as error:
        return complain(str(error))
    except KeyboardInterrupt:
        return complain("Interrupted.")
    except MemoryError:
        return complain("There is not enough memory for this.")
    except OSError as error:
        if error.filename is not None:
            return complain(str(error))
        silence(sys.stdout)
        return FAILED if error.errno in _CLOSED_PIPE else complain(str(error))
