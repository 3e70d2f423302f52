"""A life test's OC and mean time, its calendar time, and what it saves."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from cusumgui.catalog.life_test.solved import SolvedLifeTest
from cusumgui.content.blocks import Block, Column, Table
from cusumgui.content.tables import Row, column
from cusumgui.content.wording import counted, percent_text, result_text
from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures import LifeTest
from cusumgui.results.sections import operating
from cusumgui.results.solved.curves import result_of

_HOURS = ("h", "hr", "hrs", "hour", "hours")
_WORTH_SAYING = 0.002


@lru_cache(maxsize=1)
def _fixed(test: LifeTest) -> LifeTest | None:
    """The test of fixed length with the same true risks."""
    with suppress(AccuracyError, InputError):
        time, failures = test.fixed_length()
        if failures <= 10_000:
            return LifeTest(test.model, [time] * failures, [0.0] * failures)
    return None


def _operating(solved: SolvedLifeTest) -> operating.Operating:
    sizes = []
    if (fixed := _fixed(solved.procedure)) is not None:
        label = f"Fixed length: {result_text(fixed.longest_time, 0)} {solved.clock.unit}"
        sizes.append((label, fixed.longest_time))
    return operating.Operating(
        solved,
        {"": solved.curves},
        solved.points,
        solved.shifts,
        sizes=sizes,
        length=solved.mean_length,
    )


def _savings(solved: SolvedLifeTest) -> Iterator[Block]:
    test, result, title = solved.procedure, solved.result, solved.clock.title
    cap = None if solved.asked.endless else test.longest_time
    plans, notes = {"This plan": test}, []
    if solved.asked.mode_name != "risks":
        with suppress(AccuracyError, InputError):
            best = LifeTest.design(solved.model, result.alpha, result.beta, max_time=cap)
            found = result_of(best)
            gain = 1 - (found.time0 + found.time1) / (result.time0 + result.time1)
            if gain > _WORTH_SAYING:
                plans["Shortest plan"] = best
                notes.append(
                    f"At the same true risks and longest time, the shortest plan takes "
                    f"{percent_text(round(gain, 3))} less time on average. To get it, design from "
                    f"“{solved.spec.modes['risks'].label}”."
                )
    if (fixed := _fixed(test)) is not None:
        plans["Fixed length"] = fixed
        notes.append(
            "The test of fixed length has at most this plan's true risks. It accepts at "
            f"{solved.time_text(fixed.longest_time)}, unless "
            f"{counted(len(fixed.accept), 'failure')} "
            f"{'has' if len(fixed.accept) == 1 else 'have'} stopped it."
        )
    rows: list[Row] = []
    for name, spec in plans.items():
        found = result_of(spec)
        figures = found.alpha, found.beta, found.time0, found.time1
        endless = cap is None and spec is test
        rows.append((name, *figures, "no limit" if endless else spec.longest_time))
    titles = ("True α", "True β", *(title(f"Mean time, {q}") for q in ("acceptable", "lower")))
    yield Table(
        "Beside other plans",
        (
            Column("Plan"),
            *(column(t, result.error, 5) for t in titles),
            Column(title("Longest"), 6),
        ),
        tuple(rows),
        " ".join(notes),
        marked=(0,),
    )


def _durations(solved: SolvedLifeTest) -> Iterator[Block]:
    test, result, units = solved.procedure, solved.result, solved.spec.units or 1
    times: list[tuple[str, float, float | None]] = [
        ("Soonest acceptance", test.accept[0], 0),
        ("Mean at the acceptable MTBF", result.time0, result.failures0),
        ("Mean at the lower MTBF", result.time1, result.failures1),
    ]
    if not solved.asked.endless:
        times.append(("Longest", test.longest_time, None))
    divisors = {solved.clock.title("Total time"): 1}
    if units > 1:
        divisors[solved.clock.title("Calendar time")] = units
    if solved.clock.unit.lower() in _HOURS:
        divisors["Calendar days"] = 24 * units
    yield Table(
        f"How long it takes with {counted(units, 'unit')} on test",
        (Column("Duration"), *(Column(title, 5) for title in divisors), Column("Failures", 3)),
        tuple((name, *(t / d for d in divisors.values()), n) for name, t, n in times),
        "Calendar time assumes that the units run day and night, and that one which fails is "
        "mended or replaced at once.",
    )


SECTION = operating.section_spec(_operating, title="OC and test time").plus(
    {"The durations": _durations, "The savings": _savings}
)
