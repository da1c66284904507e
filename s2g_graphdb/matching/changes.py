"""The traits of a stretch are compared here with those of the normal stretches of its series."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, log2

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.explaining.normal_stretches import NormalStretches
from s2g_graphdb.matching.traits import SWING_INDEX, margin, traits

_SHORTEST_PIECE, _LONGEST_PIECE = 4, 256
"""These bound a piece's length, unless a cycle is longer. A longer stretch averages its pieces."""

_MIN_DISJOINT_PIECES = 8
"""A piece must fit into the normal values this many times, or its scatter would be unknown."""

_NORMAL_PIECE_COUNT, _MAX_OWN_PIECES = 64, 16

_MIN_PIECE_COVERAGE = 0.8
"""A normal piece needs this share of the known values that the most complete one has."""

_LENGTHS_PER_OCTAVE = 4
"""Lengths are rounded to this grid, so that similar stretches share cached normal pieces."""

_TRAIT_CLIP = 1e4
"""Values are clipped at this many half ranges of the normal values, to limit rounding in sums."""

_MAD_TO_DEVIATION = 1.48
"""Normal noise has a standard deviation of this times its median absolute deviation."""


@dataclass(frozen=True, eq=False)
class Changes:
    """Changes compare a stretch with normal pieces, in a row per channel and a column per trait.

    Attributes:
        change: The stretch's trait minus `usual`; 0 where either is unknown.
        usual, scatter: The median, and the robust standard deviation, among normal pieces.
        length: The length of the stretch, in points.
    """

    change: FloatArray
    usual: FloatArray
    scatter: FloatArray
    length: int


class Reference:
    """A reference cuts a series' normal stretches into pieces, to compare other stretches with."""

    def __init__(self, normal: NormalStretches, windows: Sequence[int]) -> None:
        self._normal, self._stride = normal, normal.stride
        self._cycles = [max(window // self._stride, 1) for window in windows]
        self._values = np.array(normal.values.T, np.float64, order="C")
        self._pieces: dict[tuple[int, int], tuple[IntArray, FloatArray]] = {}

    @property
    def context(self) -> int:
        """The context is the number of points that are read on either side of a stretch."""
        cycle = max(self._cycles)
        return self._stride * (margin(cycle) + cycle + _SHORTEST_PIECE)

    def usual(self) -> FloatArray:
        """Return the median traits of the longest pieces, with a row for each channel."""
        found = [self._normal_pieces(c, self._longest(c))[1] for c in range(len(self._cycles))]
        return np.nan_to_num(_median(np.array(found)))

    def changes(self, values: FloatArray, start: int, end: int, offset: int | None) -> Changes:
        """Compare the stretch from `start` to `end` with normal pieces of its length.

        `offset` is the point of the fitted series at which `values` begin, or None for new data.
        """
        own, normal = [], []
        for column in range(len(self._cycles)):
            length, found = self._own_traits(values[:, column], column, start, end)
            places, pieces = self._normal_pieces(column, length)
            if offset is not None:
                apart = self._apart(places, length, offset + start, offset + end)
                pieces = np.where(apart, pieces, np.nan)
            own.append(found)
            normal.append(pieces)
        usual = _median(np.array(normal))
        scatter = _MAD_TO_DEVIATION * _median(np.abs(np.array(normal) - usual[..., None]))
        change, usual, scatter = np.nan_to_num([own - usual, usual, scatter])
        return Changes(change, usual, scatter, end - start)

    def _own_traits(
        self, values: FloatArray, column: int, start: int, end: int
    ) -> tuple[int, FloatArray]:
        """Return a stretch's piece length and traits. A brief one is widened to half a cycle."""
        cycle, stride = self._cycles[column], self._stride
        size = max(-(-(end - start) // stride), cycle // 2, _SHORTEST_PIECE)
        if size < self._longest(column):
            size = ceil(2 ** (round(log2(size) * _LENGTHS_PER_OCTAVE) / _LENGTHS_PER_OCTAVE))
        length, around = min(size, self._longest(column)), margin(cycle)
        middle = (start + end) // 2
        centre, unit = self._normal.scales[:, column]
        if stride > 1:  # a spike must not fall between the points that are taken
            middle -= (middle - start - _farthest(values[start:end], centre)) % stride
        points = middle + stride * (np.arange(size + 2 * around) - size // 2 - around)
        inside = (points >= 0) & (points < len(values))
        taken = np.full(len(points), np.nan)
        taken[inside] = values[points[inside]]
        with np.errstate(all="ignore"):
            taken[~np.isfinite(taken)] = np.nan
            taken = np.clip((taken - centre) / unit, -_TRAIT_CLIP, _TRAIT_CLIP)
        found = traits(taken, np.array([around]), size, cycle)[:, 0]
        if size > length:
            starts = np.linspace(0, size - length, min(2 * size // length, _MAX_OWN_PIECES))
            pieces = traits(taken, around + starts.astype(np.int64), length, cycle)[SWING_INDEX:]
            with np.errstate(all="ignore"):
                found[SWING_INDEX:] = np.nansum(pieces, axis=1) / np.isfinite(pieces).sum(axis=1)
        return length, found

    def _normal_pieces(self, column: int, length: int) -> tuple[IntArray, FloatArray]:
        """Return the starts of the normal pieces of this length, and their traits."""
        if (column, length) not in self._pieces:
            values = self._values[column]
            known = np.r_[0, np.cumsum(~np.isnan(values))]
            known = known[length:] - known[:-length]
            starts = np.flatnonzero(known >= _MIN_PIECE_COVERAGE * known.max())
            starts = starts[np.arange(_NORMAL_PIECE_COUNT) * len(starts) // _NORMAL_PIECE_COUNT]
            found = traits(values, starts, length, self._cycles[column])
            self._pieces[column, length] = starts, found
        return self._pieces[column, length]

    def _apart(self, places: IntArray, length: int, start: int, end: int) -> np.ndarray:
        """Choose the normal pieces to compare a stretch with.

        Those before it are used if they are a quarter of all, since what follows a step may be at
        the new level. Otherwise those on both sides are used, or all if there are none.
        """
        before, after = self._points[places + length - 1] < start, self._points[places] >= end
        if 4 * before.sum() >= len(places):
            return before
        return before | after | ~(before | after).any()

    def _longest(self, column: int) -> int:
        longest = max(_LONGEST_PIECE, self._cycles[column])
        return max(min(longest, self._values.shape[1] // _MIN_DISJOINT_PIECES), 1)

    @cached_property
    def _points(self) -> IntArray:
        return self._normal.points


def _farthest(values: FloatArray, centre: float) -> int:
    with np.errstate(all="ignore"):
        return int(np.nan_to_num(np.abs(values - centre), posinf=0).argmax())


def _median(values: FloatArray) -> FloatArray:
    """Return the median along the last axis, ignoring NaN. NumPy's is much slower, and warns."""
    ordered, count = np.sort(values), np.count_nonzero(~np.isnan(values), axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, -1) for at in ((count - 1) // 2, count // 2))
    return (low + high)[..., 0] / 2
