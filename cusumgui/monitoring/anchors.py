"""Finding samples again after their file has changed, or else knowing that they cannot be found.

A sample's number moves, its label may be renumbered, and counts repeat, so none of them will do
alone. A digest holds hashes of its values, of its label, of the 1, 2, 4, … 128 samples on either
side, and of the whole series. A place is the sample's only if chance would not give its agreement,
and no other place rivals it. That of a span holds those of its ends, and a hash of all between.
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
_SURE_BITS = 16
"""A match counts if chance would give it in fewer than one file in 2 to this power."""
_SIDE_BITS = 5
"""Likewise for the weaker side of a match, where rows may have been cut out right at the sample;
and for a match of 128 samples or more, which holds few bits where defects are rare."""
_IN_ORDER = 4
"""So many agreeing neighbours show that the rows around a sample were not sorted anew."""

Hashes = NDArray[np.uint64]
Counts = NDArray[np.int16]


class _Digest(NamedTuple):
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
        """The neighbours that it knows on each side."""
        before, after = (min(len(side) // 2, _LEVELS) for side in (self.before, self.after))
        return 2**before // 2, 2**after // 2


def length_of(digest: str) -> int:
    """The count of samples that a digest stands for."""
    parts = digest.split()
    return int(parts[2]) if len(parts) > 2 and parts[2].isdecimal() and len(parts[2]) < 10 else 1


def is_whole(digest: str) -> bool:
    """Whether it has all the parts that `Finder.digest` writes."""
    return digest.partition(" ")[0].count("-") == len(_Digest._fields) - 1


def span_digest(first: str, last: str, length: int) -> str:
    """From the digests of a span's ends, with no hash of what lies between them."""
    return first if length == 1 else f"{first} {last} {length}"


def _mixed(x: Hashes) -> Hashes:
    """Each bit of the result hangs on every bit of `x`: the finaliser of SplitMix64."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


def _keys(values: Array, starts: Ints) -> Hashes:
    """A hash of each sample's values, in any order. Whole numbers add up alike on any machine."""
    keys = _mixed(~np.where(np.isnan(values), np.inf, values + 0.0).view(np.uint64))
    return keys if len(keys) == len(starts) else np.add.reduceat(keys, starts)


def _windows(keys: Hashes) -> list[NDArray[np.uint16]]:
    """For each level, two bytes of the hash of the 2 ** level samples from each one on."""
    windows = []
    for level in range(_LEVELS):
        windows.append(keys.astype(np.uint16))
        keys = _mixed(np.uint64(3) * keys[: -(2**level)] + keys[2**level :])
    return windows


def _packed(hashes: list[np.uint16]) -> bytes:
    return np.array(hashes, dtype=">u2").tobytes()


def _crc(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


Memory = dict[tuple[str, int | None, bool], int | None]


class Finder:
    """Makes digests of these samples, and finds those of others among them. Indices count from 0.

    What has been found is kept in `memory`, which outlasts the finder's large tables.
    """

    def __init__(self, samples: Samples, memory: Memory | None = None) -> None:
        self._samples, self.count = samples, len(samples)
        self._memory = {} if memory is None else memory
        self._series: dict[int, bytes] = {}

    def digest(self, index: int, length: int = 1) -> str:
        """Of the sample at `index`, or of so many from there on."""
        if length > 1:
            ends = span_digest(self.digest(index), self.digest(index + length - 1), length)
            return f"{ends} {self._checksum(index, length)}"
        origin = index.to_bytes(4) + self.count.to_bytes(4) + self._series_hash(self.count)
        label = self._local(index).label if self._names(index) else b""
        return "-".join(x.hex() for x in self._local(index)._replace(label=label, origin=origin))

    def find(self, digest: str, expected: int, *, ordered: bool = False) -> int | None:
        """Where a sample is now, or a span that is just as it was; else None.

        `expected` is tried first for a digest that does not know where it was made. If `ordered`,
        a sample must also stand among its old neighbours.
        """
        key = digest, None if is_whole(digest) else expected, ordered
        if key not in self._memory:
            checkpoint()
            find = self._span if " " in digest else self._sample
            self._memory[key] = find(digest, expected, ordered)
        return self._memory[key]

    def unchanged(self, digest: str) -> bool:
        """Whether the series is the one that the digest was made of, with at most more after it."""
        old = _Digest.of(digest.partition(" ")[0])
        if old is None or not old.origin:
            return False
        index, count = int.from_bytes(old.origin[:4]), int.from_bytes(old.origin[4:8])
        return index < count <= self.count and self._series_hash(count) == old.origin[8:]

    def _sample(self, digest: str, expected: int, ordered: bool) -> int | None:
        if (old := _Digest.of(digest)) is None:
            return expected  # A digest that was garbled by hand says nothing against the number.
        if old.origin:
            index = int.from_bytes(old.origin[:4])
            if self.unchanged(digest) and self._local(index).label.startswith(old.label):
                return index
        elif 0 <= expected < self.count and all(map(bytes.startswith, self._local(expected), old)):
            return expected
        return self._search(old, ordered) if self.count else None

    def _span(self, digest: str, expected: int, ordered: bool) -> int | None:
        (first, last, *rest), length = digest.split(" "), length_of(digest)
        start, end = self.find(first, expected), self.find(last, expected + length - 1)
        ends = _Digest.of(first), _Digest.of(last)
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
            return at if same and (places or self._bits(at, at + length) >= self._sure) else None
        # With no checksum, the ends' inner neighbours show up to 257 samples to be the same.
        inner = 2 * min((length - 1).bit_length(), _LEVELS)
        same = self._local(at).after.startswith(ends[0].after[:inner])
        same &= self._local(at + length - 1).before.startswith(ends[1].before[:inner])
        return at if same and places else None

    def _local(self, index: int) -> _Digest:
        first = max(index - _REACH, 0)
        part = self._samples.part(first + 1, min(index + 1 + _REACH, self.count))
        keys, at = _keys(part.values, part.starts), index - first
        windows = list(enumerate(_windows(keys)))
        return _Digest(
            int(keys[at] >> 32).to_bytes(4),
            _crc(text).to_bytes(4) if (text := self._label(index)) else b"",
            _packed([hashes[at - 2**level] for level, hashes in windows if at >= 2**level]),
            _packed([hashes[at + 1] for _, hashes in windows if at + 1 < len(hashes)]),
        )

    def _label(self, index: int) -> str:
        return self._samples.labels[index] if self._samples.labels else ""

    def _names(self, index: int) -> bool:
        """Whether a sample's label is its own, unlike a shift's or a day's of several samples."""
        near: Sequence[str] = self._samples.labels[max(index - _REACH, 0) : index + _REACH]
        return near.count(self._label(index)) == 1

    def _checksum(self, index: int, length: int) -> str:
        part = self._samples.part(index + 1, index + length)
        keys = _keys(part.values, part.starts)
        if part.sizes is not None:
            keys = np.uint64(3) * keys + _keys(part.sizes, part.starts)
        return f"{zlib.crc32(keys.astype('<u8').tobytes()):08x}"

    def _series_hash(self, count: int) -> bytes:
        if count not in self._series:
            self._series[count] = zlib.crc32(self._all[:count].astype("<u8").tobytes()).to_bytes(4)
        return self._series[count]

    @cached_property
    def _all(self) -> Hashes:
        return _keys(self._samples.values, self._samples.starts)

    @cached_property
    def _values(self) -> NDArray[np.uint32]:
        return (self._all >> np.uint64(32)).astype(np.uint32)

    @cached_property
    def _all_windows(self) -> list[NDArray[np.uint16]]:
        return _windows(self._all)

    @cached_property
    def _labels(self) -> NDArray[np.uint32]:
        return np.fromiter((_crc(self._label(i)) for i in range(self.count)), np.uint32)

    @cached_property
    def _information(self) -> Array:
        """The running total of −log₂ of the chance that another sample has a sample's values."""
        _, which, repeats = np.unique(self._all, return_inverse=True, return_counts=True)
        return np.append(0.0, np.cumsum(np.log2(self.count / (repeats - 0.9))[which]))

    def _bits(self, start: Ints | int, stop: Ints | int) -> Array:
        return np.asarray(self._information[stop] - self._information[start])

    @property
    def _sure(self) -> float:
        return math.log2(self.count) + _SURE_BITS

    def _agreeing(self, side: bytes, before: bool) -> Counts:
        """For each sample, how many of its neighbours on one side are the digest's."""
        counts = np.zeros(self.count, dtype=np.int16)
        if not (known := np.frombuffer(side, ">u2", len(side) // 2).tolist()):
            return counts
        alive = np.flatnonzero(self._all_windows[0] == known[0]) + (1 if before else -1)
        alive = alive[(alive >= 0) & (alive < self.count)]
        for level, (wanted, hashes) in enumerate(zip(known, self._all_windows, strict=False)):
            starts = alive - 2**level if before else alive + 1
            inside = (starts >= 0) & (starts < len(hashes))
            alive = alive[inside][hashes[starts[inside]] == wanted]
            counts[alive] = 2**level
        return counts

    def _search(self, old: _Digest, ordered: bool) -> int | None:
        before, after = self._agreeing(old.before, True), self._agreeing(old.after, False)
        alike = self._values == int.from_bytes(old.values)
        near = self._by_neighbours(old, before, after, alike)
        if not old.label:
            return near
        named = np.flatnonzero(self._labels == int.from_bytes(old.label))
        if len(named) == 0 and near is not None and not self._label(near).isdigit():
            # Its label is gone, so only neighbours that all agree show that it was rewritten.
            room = min(old.reach[0], near), min(old.reach[1], self.count - 1 - near)
            return near if 2 * before[near] >= room[0] and 2 * after[near] >= room[1] else None
        if len(named) != 1:
            return near
        at = int(named[0])
        # Running numbers may have been given out afresh, so the neighbours outrank them.
        if (label := self._label(at)).isdigit() and (near is not None or label == str(at + 1)):
            return near
        if not alike[at]:
            corrected = self._bits(at - before[at], at + after[at] + 1) - self._bits(at, at + 1)
            return at if corrected >= self._sure else near
        among = max(before[at], after[at]) >= min(_IN_ORDER, max(old.reach))
        return at if among or not ordered else None

    def _by_neighbours(
        self, old: _Digest, before: Counts, after: Counts, alike: NDArray[np.bool_]
    ) -> int | None:
        at = np.flatnonzero((before | after) > 0)
        left, right = self._bits(at - before[at], at), self._bits(at + 1, at + 1 + after[at])
        own = self._bits(at, at + 1) * alike[at]
        # A side is settled where it agrees as far as the digest knows it, or as the file goes.
        whole_left = (before[at] == old.reach[0]) | (np.maximum(2 * before[at], 1) > at)
        rest = self.count - 1 - at
        whole_right = (after[at] == old.reach[1]) | (np.maximum(2 * after[at], 1) > rest)
        # Where rows were put in beside the sample, its other neighbours lie further out.
        firm_left = whole_left | (left + own >= _SIDE_BITS)
        firm_left |= alike[at] & (at > at[left >= self._sure].min(initial=self.count))
        firm_right = whole_right | (right + own >= _SIDE_BITS)
        firm_right |= alike[at] & (at < at[right >= self._sure].max(initial=-1))
        # A corrected sample has only its neighbours to speak for it.
        between = (np.minimum(before[at], after[at]) > 0) & firm_left & firm_right
        between &= (whole_left | (before[at] >= _IN_ORDER)) & (
            whole_right | (after[at] >= _IN_ORDER)
        )
        agreeing = before[at] + after[at]
        needed = self._sure - (_SURE_BITS - _SIDE_BITS) * (agreeing >= _REACH)
        # A stretch that reads the same backward agrees with half its bits in a reversed file.
        needed = np.where(whole_left | whole_right, needed, 2 * needed)
        sure = (left + own + right >= needed) & (agreeing >= _IN_ORDER) & (alike[at] | between)
        if (whole := sure & whole_left & whole_right).any():
            sure = whole
        if np.count_nonzero(sure) != 1 or not (firm_left & firm_right)[sure].all():
            return None
        found = int(at[sure][0])
        # The sample was deleted if its two sides meet, and agree better so.
        seam = np.flatnonzero((before[1:] > 0) & (after[:-1] > 0)) + 1
        start, stop = seam - before[seam], seam + after[seam - 1]
        better = self._bits(start, stop) >= (left + own + right)[sure] - 1
        return None if (better & (stop - start > agreeing[sure])).any() else found


class RowFinder(Finder):
    """For the rows of a sheet, each given as one hash. A row that has no like is its own label."""

    def __init__(self, hashes: Array, memory: Memory) -> None:
        super().__init__(Samples(hashes, np.arange(len(hashes))), memory)

    def _label(self, index: int) -> str:
        return f"row {self._samples.values[index]:.0f}"

    def _names(self, index: int) -> bool:
        values = self._samples.values
        return bool(np.count_nonzero(values == values[index]) == 1)
