"""Finding a sample again after rows were added to its file, or taken out of it.

A sample's number moves, its label may be renumbered, and counts repeat, so none of them will do
alone. A digest holds hashes of its values, of its label, and of the 1, 2, 4, … 128 samples on
either side. The place that agrees with most of them is the sample's.
"""

import math
import zlib
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cusumgui.models.intake.samples import Samples
from cusumgui.numerics.arrays import Ints
from cusumgui.progress import checkpoint

_LEVELS = 8
_REACH = 2 ** (_LEVELS - 1)
_MOST_TRIED = 64
_SURE_BITS = 6
"""A match counts if chance would give it in fewer than one file in 2 to this power."""

Hashes = NDArray[np.uint64]


class _Digest(NamedTuple):
    values: bytes
    label: bytes
    before: bytes
    after: bytes

    @property
    def reach(self) -> int:
        """The neighbours that it knows."""
        return sum(2 ** (len(side) // 2) // 2 for side in (self.before, self.after))


def digest(samples: Samples, index: int, old: str = "") -> str:
    """Of the sample at `index`, as text. An `old` one that still holds is kept as it is."""
    now = [part.hex() for part in _digest(samples, index)]
    was = old.split("-")
    holds = len(was) == len(now) and all(map(str.startswith, now, was))
    return old if holds else "-".join(now)


def relocate(samples: Samples, anchors: Iterable[tuple[int, str]]) -> Iterator[int | None]:
    """For each old index and digest, in rising order: the index now, or None if it has gone."""
    search, shift = _Search(samples), 0
    for index, text in anchors:
        checkpoint()
        try:
            old = _Digest(*map(bytes.fromhex, text.split("-")))
        except (ValueError, TypeError):
            yield index  # A digest that was garbled by hand says nothing against the number.
            continue
        expected = index + shift
        holds = 0 <= expected < len(samples) and digest(samples, expected, text) == text
        found = expected if holds else search(old, expected)
        shift = shift if found is None else found - index
        yield found


def _digest(samples: Samples, index: int) -> _Digest:
    first = max(index - _REACH, 0)
    keys = _keys(samples.part(first + 1, min(index + 1 + _REACH, len(samples))))
    at, windows = index - first, list(enumerate(_windows(keys)))
    return _Digest(
        int(keys[at] >> 32).to_bytes(4),
        _label(samples, index),
        _packed([hashes[at - 2**level] for level, hashes in windows if at >= 2**level]),
        _packed([hashes[at + 1] for _, hashes in windows if at + 1 < len(hashes)]),
    )


def _packed(hashes: list[np.uint16]) -> bytes:
    return np.array(hashes, dtype=">u2").tobytes()


def _label(samples: Samples, index: int) -> bytes:
    text = samples.labels[index] if samples.labels else ""
    return zlib.crc32(text.encode(errors="replace")).to_bytes(4) if text else b""


def _mixed(x: Hashes) -> Hashes:
    """Each bit of the result hangs on every bit of `x`: the finaliser of SplitMix64."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


def _keys(samples: Samples) -> Hashes:
    """A hash of each sample's values, in any order. Whole numbers add up alike on any machine."""
    values = np.where(np.isnan(samples.values), np.inf, samples.values + 0.0)
    return np.add.reduceat(_mixed(~values.view(np.uint64)), samples.starts)


def _windows(keys: Hashes) -> Iterator[NDArray[np.uint16]]:
    """For each level, two bytes of the hash of the 2 ** level samples from each one on."""
    for level in range(_LEVELS):
        yield keys.astype(np.uint16)
        keys = _mixed(np.uint64(3) * keys[: -(2**level)] + keys[2**level :])


class _Search:
    def __init__(self, samples: Samples) -> None:
        self._samples = samples

    @cached_property
    def _tables(self) -> tuple[Hashes, list[NDArray[np.uint16]], float]:
        """The hashes of all values and windows, and the bits that one agreeing sample is worth."""
        keys = _keys(self._samples)
        repeats = np.unique(keys, return_counts=True)[1]
        alike = (repeats @ (repeats - 1) + 1) / (len(keys) * (len(keys) - 1) + 1)
        return keys >> np.uint64(32), list(_windows(keys)), -math.log2(alike)

    def _agreeing(self, side: bytes, before: bool) -> Ints:
        """For each sample, how many of its neighbours on one side are the digest's."""
        values, windows, _ = self._tables
        counts, alive = np.zeros(len(values), dtype=np.int64), np.arange(len(values))
        known = np.frombuffer(side, ">u2", len(side) // 2)
        for level, (wanted, hashes) in enumerate(zip(known, windows, strict=False)):
            starts = alive - 2**level if before else alive + 1
            inside = (starts >= 0) & (starts < len(hashes))
            alive = alive[inside][hashes[starts[inside]] == wanted]
            counts[alive] = 2**level
        return counts

    def __call__(self, old: _Digest, expected: int) -> int | None:
        values, _, bits = self._tables
        before, after = self._agreeing(old.before, True), self._agreeing(old.after, False)
        score, alike = before + after, np.flatnonzero(values == int.from_bytes(old.values))
        ranked = alike[np.lexsort((np.abs(alike - expected), -score[alike]))][:_MOST_TRIED].tolist()
        named = [i for i in ranked if old.label and _label(self._samples, i) == old.label]
        # Running numbers may have been given out afresh, so they only settle a draw.
        if named and (score[named[0]] == score[ranked[0]] or not self._numbered(named[0])):
            return int(named[0])

        def sure(agreeing: int) -> bool:
            by_chance = agreeing * bits < math.log2(len(values)) + _SURE_BITS
            return not by_chance or agreeing > old.reach / 2

        best = int(score[ranked[0]]) if ranked else 0
        between = np.where((before > 0) & (after > 0), score, 0)
        closed = np.where((before[1:] > 0) & (after[:-1] > 0), before[1:] + after[:-1], 0)
        corrected, deleted = int(between.max()), int(closed.max(initial=0))
        # Where defects are rare, long stretches recur, so a rival must agree in full.
        if best > old.reach / 2 and max(corrected, deleted) < old.reach:
            return int(ranked[0])
        if corrected > max(best, deleted, 3) and sure(corrected):
            return int(between.argmax())
        return int(ranked[0]) if ranked and best >= deleted and sure(best + 1) else None

    def _numbered(self, index: int) -> bool:
        return self._samples.labels[index].isdigit()
