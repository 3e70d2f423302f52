"""What the commands that write a file say of the design's data."""

from collections.abc import Iterable

from cusumgui.cli.streams import complain
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.reading.asking import Answer, Question


def warn_of_data(design: Design) -> None:
    """Print the doubts about the data, or why it cannot be charted.

    That is no failure: what the file says of the design holds without the data.
    """
    if design.data is None or not design.data.present:
        return
    from cusumgui.results.data.running import analyse

    try:
        analysis = analyse(design, lenient=True)
    except InputError as error:
        hint = _key_hint(error.answers if isinstance(error, Question) else ())
        complain(f"Warning: The data cannot be charted. {error}{hint}")
        return
    hints = {caveat.text: _key_hint(caveat.answers) for caveat in analysis.reading.caveats}
    for warning in analysis.warnings:
        complain(f"Warning: {warning}{hints.get(warning, '')}")


def _key_hint(answers: Iterable[Answer]) -> str:
    """These commands have no options for the data, so the design file must give the answer."""
    keys = dict.fromkeys(next(iter(answer.changes)) for answer in answers)
    return f" Set {' or '.join(keys)} under [data] in the design file." if keys else ""
