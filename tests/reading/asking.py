"""What the reader asks, whether it waits for the answer or presumes one."""

from cusumgui.reading.asking import Question, doubts_among
from cusumgui.reading.reader import read


def question_of(source, wanted):
    """The first question about the source, or None."""
    try:
        caveats = read(source, wanted).caveats
    except Question as question:
        return question
    sure = [doubt for doubt in doubts_among(caveats) if not doubt.weak]
    return (
        Question(sure[0].text, next(iter(sure[0].answers[0].changes)), sure[0].answers)
        if sure
        else None
    )
