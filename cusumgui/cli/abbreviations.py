"""Abbreviated options, which keep the meaning that they had in the release that first took them."""

_RELEASED: dict[str | None, tuple[str, ...]] = {
    None: ("help version",),
    "evaluate": ("help format",),
    "report": ("help output", "sections"),
    "sheet": ("help output",),
    "monitor": (
        "help format column subgroup baseline restart run summarised sizes label sheet header-row "
        "separator decimal estimator units",
        "exclude where bad cumulative total-time status transposed newest-first skip-rows "
        "keep-rows hidden encoding date-order",
    ),
}
"""For each command, the options that each release added, from the oldest release on."""


def spelled_out(command: str | None, words: list[str]) -> list[str]:
    """The words, with each abbreviation of a released option replaced by that option."""
    end = words.index("--") if "--" in words else len(words)
    releases = [names.split() for names in _RELEASED.get(command, ())]
    return [*(_spelled_out(word, releases) for word in words[:end]), *words[end:]]


def _spelled_out(word: str, releases: list[list[str]]) -> str:
    start, equals, value = word.partition("=")
    for names in releases if start.startswith("--") else ():
        if meant := [name for name in names if name.startswith(start[2:])]:
            return f"--{meant[0]}{equals}{value}" if len(meant) == 1 else word
    return word
