"""The questions that a source raises, one after another, each with the answer that is taken."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from msgspec import structs

from cusumgui.reading.asking import MOST_ANSWERS, Answer, Doubt, Question
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted

T = TypeVar("T")
Picks = Mapping[tuple[str, str], str]
"""The label of the user's answer to each question, by the question's `key`."""

_MOST_QUESTIONS = 8
"""A file that raises more, such as one for each bad row, has to be corrected."""


@dataclass(frozen=True)
class Asked:
    """A question under its `heading`, with the `labels` of its answers and the one that holds."""

    heading: str
    text: str
    labels: tuple[str, ...]
    chosen: str
    fields: frozenset[str]
    """The fields of the source that its answers set."""

    @property
    def key(self) -> tuple[str, str]:
        return self.heading, self.text


class Interview:
    """Answers each question as the user picked, or else in the likeliest way, which is the first.

    `source` has the answers so far, and `wanted` is what the data is being read as.
    """

    def __init__(self, source: DataSource, picks: Picks | None = None) -> None:
        self.source, self.wanted = source, Wanted()
        self.asked: list[Asked] = []
        self._picks = picks or {}

    def change(self, **changes: object) -> None:
        self.source = structs.replace(self.source, **changes)

    def ask(self, heading: str, answers: Sequence[Answer], text: str = "") -> int:
        """Apply the answer that holds, and return its index."""
        labels = tuple(each.label for each in answers[:MOST_ANSWERS])
        picked = self._picks.get((heading, text))
        index = labels.index(picked) if picked in labels else 0
        fields = frozenset(key for each in answers for key in each.changes)
        self.asked.append(Asked(heading, text, labels, labels[index], fields))
        self.change(**answers[index].changes)
        return index

    def attempt(self, work: Callable[[DataSource], T]) -> T:
        """What `work` makes of the source, once each `Question` that it raises has an answer."""
        while True:
            try:
                return work(self.source)
            except Question as question:
                if not (question.answers and self._may_ask("", str(question))):
                    raise
                self.ask("", question.answers, str(question))

    def settle(self, doubts_of: Callable[[DataSource], Sequence[Doubt]]) -> None:
        """Answer the source's doubts, and those that the answers raise."""
        while doubts := self.attempt(doubts_of):
            doubt = doubts[0]
            text = doubt.found
            if not self._may_ask(doubt.heading, text):
                raise Question(text, "data", ())
            others = list(doubt.answers)
            self.ask(doubt.heading, [others.pop(doubt.suggested), *others], text)

    def _may_ask(self, heading: str, text: str) -> bool:
        keys = [each.key for each in self.asked]
        return len(keys) < _MOST_QUESTIONS and (heading, text) not in keys
