"""Finding a marked sample again after its file has changed, or knowing that it cannot be found.

A sample's number moves when rows are added, its label may be renumbered, and values repeat, so
none of these identifies it alone. A design file therefore keeps a *digest* of each marked sample:
hashes of its values, of its label, of the 1, 2, 4, … 128 samples on either side, and of the whole
series. The digest of a span holds those of its two ends, and a checksum of all its samples.

To find a sample in the new data:

1. If the series is unchanged but for rows at its end, the sample is at its old index.
2. Otherwise count, at every place, how many neighbours on each side agree with the digest.
3. Weigh that agreement in *bits*. A sample whose values are a share p of the data counts about
   −log₂ p, so a measurement counts for much and a run of zeros for little. Among n places, chance
   gives b bits in about n / 2^b files, so a match needs log₂ n + `_SURE_BITS`.
4. Take the place if it is the only match, each side supports it, and the data is not better
   explained by the sample's deletion. A sample whose value was corrected needs both sides.
5. A label that occurs once outranks the neighbours, unless it is a running number.

In doubt the answer is None: the user can set a lost mark again, but would not notice a wrong one.
"""

import math
import zlib
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cusumgui.models.adapters.samples import Samples
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.progress import checkpoint

_LEVELS = 8
_REACH = 2 ** (_LEVELS - 1)
"""A digest hashes windows of 1, 2, 4, … `_REACH` neighbours. Saved files depend on this."""
_SURE_BITS = 16
"""A match counts if chance would give it in fewer than one file in 2 to this power."""
_WEAK_BITS = 5
"""The bits that the weaker side of a match needs, since rows may have been cut right at the sample.
It also replaces `_SURE_BITS` where `_REACH` neighbours agree, as rare defects give few bits."""
_IN_ORDER = 4
"""So many agreeing neighbours show that the rows around a sample were not sorted anew."""
_OWN_OCCURRENCE = 0.9
"""Taken off a value's count, to give that among the other samples. Below 1, so that a unique value
has finite bits."""
_DELETION_MARGIN = 1
"""The bits by which a deletion may explain the data worse than a match does, and still void it."""

Hashes = NDArray[np.uint64]
NeighbourCounts = NDArray[np.int16]


class _SampleDigest(NamedTuple):
    """The hashes of one sample. `before` and `after` have two bytes for each window size."""

    values: bytes
    label: bytes
    before: bytes
    after: bytes
    origin: bytes = b""
    """The sample's index, and its series' length and hash. Design files of format 2 lack it."""

    @classmethod
    def of(cls, text: str) -> Self | None:
        try:
            return cls(*map(bytes.fromhex, text.split("-")))
        except (ValueError, TypeError):
            return None

    @property
    def reach(self) -> tuple[int, int]:
        """How many neighbours the digest covers before the sample, and after it."""
        before, after = (min(len(side) // 2, _LEVELS) for side in (self.before, self.after))
        return 2**before // 2, 2**after // 2


def span_length(digest: str) -> int:
    """The count of samples that a digest stands for."""
    parts = digest.split()
    return int(parts[2]) if len(parts) > 2 and parts[2].isdecimal() and len(parts[2]) < 10 else 1


def is_complete_digest(digest: str) -> bool:
    """Whether the digest has all the parts that `Finder.digest` writes, as older ones do not."""
    return digest.partition(" ")[0].count("-") == len(_SampleDigest._fields) - 1


def span_digest(first: str, last: str, length: int) -> str:
    """The digest of a span from those of its ends, with no checksum of what lies between."""
    return first if length == 1 else f"{first} {last} {length}"


def _splitmix64(x: Hashes) -> Hashes:
    """The finaliser of SplitMix64, each of whose output bits depends on every input bit."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


def _sample_hashes(values: Array, starts: Ints) -> Hashes:
    """A hash of each sample's values, in any order. Whole numbers add up alike on any machine."""
    keys = _splitmix64(~np.where(np.isnan(values), np.inf, values + 0.0).view(np.uint64))
    return keys if len(keys) == len(starts) else np.add.reduceat(keys, starts)


def _window_hashes(keys: Hashes) -> list[NDArray[np.uint16]]:
    """For each level, two bytes of the hash of the 2 ** level samples from each one on."""
    windows = []
    for level in range(_LEVELS):
        windows.append(keys.astype(np.uint16))
        keys = _splitmix64(np.uint64(3) * keys[: -(2**level)] + keys[2**level :])
    return windows


def _packed(hashes: list[np.uint16]) -> bytes:
    return np.array(hashes, dtype=">u2").tobytes()


def _crc(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


Memory = dict[tuple[str, int | None, bool], int | None]
"""The results of `Finder.find`, by its arguments."""


class Finder:
    """Makes digests of these samples, and finds those of others among them. Indices count from 0.

    What has been found is kept in `memory`, which outlasts the finder's large tables.
    """

    def __init__(self, samples: Samples, memory: Memory | None = None) -> None:
        self._samples, self.count = samples, len(samples)
        self._memory = {} if memory is None else memory
        self._series_hashes: dict[int, bytes] = {}

    def digest(self, index: int, length: int = 1) -> str:
        """The digest of the sample at `index`, or of the span of `length` samples from there."""
        if length > 1:
            ends = span_digest(self.digest(index), self.digest(index + length - 1), length)
            return f"{ends} {self._checksum(index, length)}"
        origin = index.to_bytes(4) + self.count.to_bytes(4) + self._series_hash(self.count)
        digest = self._digest_at(index)
        label = digest.label if self._has_own_label(index) else b""
        return "-".join(x.hex() for x in digest._replace(label=label, origin=origin))

    def find(self, digest: str, expected: int, *, ordered: bool = False) -> int | None:
        """Where a sample is now, or a span that is just as it was; else None.

        `expected` is tried first for a digest that does not know where it was made. If `ordered`,
        a sample must also stand among its old neighbours.
        """
        key = digest, None if is_complete_digest(digest) else expected, ordered
        if key not in self._memory:
            checkpoint()
            find = self._find_span if " " in digest else self._find_sample
            self._memory[key] = find(digest, expected, ordered)
        return self._memory[key]

    def unchanged(self, digest: str) -> bool:
        """Whether the series is the one that the digest was made of, with at most more after it."""
        old = _SampleDigest.of(digest.partition(" ")[0])
        if old is None or not old.origin:
            return False
        index, count = int.from_bytes(old.origin[:4]), int.from_bytes(old.origin[4:8])
        return index < count <= self.count and self._series_hash(count) == old.origin[8:]

    def _find_sample(self, digest: str, expected: int, ordered: bool) -> int | None:
        if (old := _SampleDigest.of(digest)) is None:
            return expected  # A digest that was garbled by hand says nothing against the number.
        if old.origin:
            index = int.from_bytes(old.origin[:4])
            if self.unchanged(digest) and self._digest_at(index).label.startswith(old.label):
                return index
        elif 0 <= expected < self.count and all(
            map(bytes.startswith, self._digest_at(expected), old)
        ):
            return expected
        return self._search(old, ordered) if self.count else None

    def _find_span(self, digest: str, expected: int, ordered: bool) -> int | None:
        (first, last, *rest), length = digest.split(" "), span_length(digest)
        start, end = self.find(first, expected), self.find(last, expected + length - 1)
        ends = _SampleDigest.of(first), _SampleDigest.of(last)
        if ends[0] is None or ends[1] is None:
            return expected
        places = {at for at in (start, None if end is None else end - length + 1) if at is not None}
        if len(places) > 1:
            return None
        at = min(places, default=int.from_bytes(ends[0].origin[:4]))
        if not 0 <= at <= self.count - length:
            return None
        if rest[1:]:
            same = self._checksum(at, length) == rest[1]
            return (
                at
                if same and (places or self._bits(at, at + length) >= self._bits_needed)
                else None
            )
        # With no checksum, the ends' inner neighbours show up to 257 samples to be the same.
        inner = 2 * min((length - 1).bit_length(), _LEVELS)
        same = self._digest_at(at).after.startswith(ends[0].after[:inner])
        same &= self._digest_at(at + length - 1).before.startswith(ends[1].before[:inner])
        return at if same and places else None

    def _digest_at(self, index: int) -> _SampleDigest:
        first = max(index - _REACH, 0)
        part = self._samples.part(first + 1, min(index + 1 + _REACH, self.count))
        keys, at = _sample_hashes(part.values, part.starts), index - first
        windows = list(enumerate(_window_hashes(keys)))
        return _SampleDigest(
            int(keys[at] >> 32).to_bytes(4),
            _crc(text).to_bytes(4) if (text := self._label(index)) else b"",
            _packed([hashes[at - 2**level] for level, hashes in windows if at >= 2**level]),
            _packed([hashes[at + 1] for _, hashes in windows if at + 1 < len(hashes)]),
        )

    def _label(self, index: int) -> str:
        return self._samples.labels[index] if self._samples.labels else ""

    def _has_own_label(self, index: int) -> bool:
        """Whether no nearby sample shares the label, as those of one shift or day do."""
        nearby: Sequence[str] = self._samples.labels[max(index - _REACH, 0) : index + _REACH]
        return nearby.count(self._label(index)) == 1

    def _checksum(self, index: int, length: int) -> str:
        part = self._samples.part(index + 1, index + length)
        keys = _sample_hashes(part.values, part.starts)
        if part.sizes is not None:
            keys = np.uint64(3) * keys + _sample_hashes(part.sizes, part.starts)
        return f"{zlib.crc32(keys.astype('<u8').tobytes()):08x}"

    def _series_hash(self, count: int) -> bytes:
        if count not in self._series_hashes:
            self._series_hashes[count] = zlib.crc32(
                self._hashes[:count].astype("<u8").tobytes()
            ).to_bytes(4)
        return self._series_hashes[count]

    @cached_property
    def _hashes(self) -> Hashes:
        return _sample_hashes(self._samples.values, self._samples.starts)

    @cached_property
    def _value_hashes(self) -> NDArray[np.uint32]:
        return (self._hashes >> np.uint64(32)).astype(np.uint32)

    @cached_property
    def _windows(self) -> list[NDArray[np.uint16]]:
        return _window_hashes(self._hashes)

    @cached_property
    def _label_hashes(self) -> NDArray[np.uint32]:
        return np.fromiter((_crc(self._label(i)) for i in range(self.count)), np.uint32)

    @cached_property
    def _information(self) -> Array:
        """The running total of −log₂ of the chance that another sample has a sample's values."""
        _, which, repeats = np.unique(self._hashes, return_inverse=True, return_counts=True)
        return np.append(0.0, np.cumsum(np.log2(self.count / (repeats - _OWN_OCCURRENCE))[which]))

    def _bits(self, start: Ints | int, stop: Ints | int) -> Array:
        """The evidence, in bits, of an agreement on the samples from `start` up to `stop`."""
        return np.asarray(self._information[stop] - self._information[start])

    @property
    def _bits_needed(self) -> float:
        return math.log2(self.count) + _SURE_BITS

    def _agreeing_neighbours(self, side: bytes, before: bool) -> NeighbourCounts:
        """For each sample, how many of its neighbours on one side are the digest's."""
        counts = np.zeros(self.count, dtype=np.int16)
        if not (known := np.frombuffer(side, ">u2", len(side) // 2).tolist()):
            return counts
        alive = np.flatnonzero(self._windows[0] == known[0]) + (1 if before else -1)
        alive = alive[(alive >= 0) & (alive < self.count)]
        for level, (wanted, hashes) in enumerate(zip(known, self._windows, strict=False)):
            starts = alive - 2**level if before else alive + 1
            inside = (starts >= 0) & (starts < len(hashes))
            alive = alive[inside][hashes[starts[inside]] == wanted]
            counts[alive] = 2**level
        return counts

    def _search(self, old: _SampleDigest, ordered: bool) -> int | None:
        """Weigh the match by neighbours against the match by label (step 5)."""
        before, after = (
            self._agreeing_neighbours(old.before, True),
            self._agreeing_neighbours(old.after, False),
        )
        same_value = self._value_hashes == int.from_bytes(old.values)
        by_neighbours = self._match_neighbours(old, before, after, same_value)
        if not old.label:
            return by_neighbours
        named = np.flatnonzero(self._label_hashes == int.from_bytes(old.label))
        if (
            len(named) == 0
            and by_neighbours is not None
            and not self._label(by_neighbours).isdigit()
        ):
            # Its label is gone, so only neighbours that all agree show that it was rewritten.
            room = (
                min(old.reach[0], by_neighbours),
                min(old.reach[1], self.count - 1 - by_neighbours),
            )
            return (
                by_neighbours
                if 2 * before[by_neighbours] >= room[0] and 2 * after[by_neighbours] >= room[1]
                else None
            )
        if len(named) != 1:
            return by_neighbours
        at = int(named[0])
        # Running numbers may have been given out afresh, so the neighbours outrank them.
        if (label := self._label(at)).isdigit() and (
            by_neighbours is not None or label == str(at + 1)
        ):
            return by_neighbours
        if not same_value[at]:
            corrected = self._bits(at - before[at], at + after[at] + 1) - self._bits(at, at + 1)
            return at if corrected >= self._bits_needed else by_neighbours
        among = max(before[at], after[at]) >= min(_IN_ORDER, max(old.reach))
        return at if among or not ordered else None

    def _match_neighbours(
        self,
        old: _SampleDigest,
        before: NeighbourCounts,
        after: NeighbourCounts,
        same_value: NDArray[np.bool_],
    ) -> int | None:
        """The one place whose neighbours identify it as the digest's sample (steps 3 and 4)."""
        at = np.flatnonzero((before | after) > 0)
        left, right = self._bits(at - before[at], at), self._bits(at + 1, at + 1 + after[at])
        own = self._bits(at, at + 1) * same_value[at]
        # A side is settled where it agrees as far as the digest knows it, or as the file goes.
        settled_left = (before[at] == old.reach[0]) | (np.maximum(2 * before[at], 1) > at)
        rest = self.count - 1 - at
        settled_right = (after[at] == old.reach[1]) | (np.maximum(2 * after[at], 1) > rest)
        # A side is firm if it is settled or has weak evidence, or if a sure match of it lies
        # further out, as it does where rows were inserted beside the sample.
        firm_left = settled_left | (left + own >= _WEAK_BITS)
        firm_left |= same_value[at] & (at > at[left >= self._bits_needed].min(initial=self.count))
        firm_right = settled_right | (right + own >= _WEAK_BITS)
        firm_right |= same_value[at] & (at < at[right >= self._bits_needed].max(initial=-1))
        # A corrected sample has only its neighbours to speak for it.
        between = (np.minimum(before[at], after[at]) > 0) & firm_left & firm_right
        between &= (settled_left | (before[at] >= _IN_ORDER)) & (
            settled_right | (after[at] >= _IN_ORDER)
        )
        agreeing = before[at] + after[at]
        needed = self._bits_needed - (_SURE_BITS - _WEAK_BITS) * (agreeing >= _REACH)
        # A stretch that reads the same backward agrees with half its bits in a reversed file.
        needed = np.where(settled_left | settled_right, needed, 2 * needed)
        sure = (left + own + right >= needed) & (agreeing >= _IN_ORDER) & (same_value[at] | between)
        if (whole := sure & settled_left & settled_right).any():
            sure = whole
        if np.count_nonzero(sure) != 1 or not (firm_left & firm_right)[sure].all():
            return None
        found = int(at[sure][0])
        # The sample was deleted if its two sides meet somewhere, and agree at least as well so.
        seam = np.flatnonzero((before[1:] > 0) & (after[:-1] > 0)) + 1
        start, stop = seam - before[seam], seam + after[seam - 1]
        better = self._bits(start, stop) >= (left + own + right)[sure] - _DELETION_MARGIN
        return None if (better & (stop - start > agreeing[sure])).any() else found


class RowFinder(Finder):
    """A finder of a sheet's rows, each given as one hash. A unique row is its own label."""

    def __init__(self, hashes: Array, memory: Memory) -> None:
        super().__init__(Samples(hashes, np.arange(len(hashes))), memory)

    def _label(self, index: int) -> str:
        return f"row {self._samples.values[index]:.0f}"

    def _has_own_label(self, index: int) -> bool:
        values = self._samples.values
        return bool(np.count_nonzero(values == values[index]) == 1)
