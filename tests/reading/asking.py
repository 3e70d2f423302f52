"""What the reader asks, whether it waits for the answer or presumes one."""

from cusumgui.reading.asking import Question
from cusumgui.reading.reader import read


def question_of(source, wanted):
    """The first question about the source, or None."""
    try:
        caveats = read(source, wanted).caveats
    except Question as question:
        return question
    return next((caveat.question for caveat in caveats if caveat.question), None)
