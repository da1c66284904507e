"""How the traits of a stretch differ from those of the normal stretches of its series."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, log2

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.explaining.normal_stretches import NormalStretches
from s2g_graphdb.matching.traits import SWING, margin, traits

_SHORTEST_PIECE = 4
_LONGEST_PIECE = 256  # or a cycle. A longer stretch is the mean of several pieces.
_FITS = 8  # times that a piece must fit into the normal values
_NORMAL_PIECES, _OWN_PIECES = 64, 16
_LEAST_KNOWN = 0.8  # of a normal piece
_LENGTHS_AN_OCTAVE = 4  # so that stretches of like lengths share their normal pieces
_FARTHEST = 1e4  # in half ranges of the normal values: beyond it, sums lose the normal in rounding
_MAD_TO_DEVIATION = 1.48


@dataclass(frozen=True, eq=False)
class Changes:
    """Arrays have a row for each channel and a column for each trait.

    Attributes:
        change: The stretch's own less `usual`; 0 where either is unknown.
        usual, scatter: The median, and the robust standard deviation, among normal pieces.
        length: Of the stretch, in points.
    """

    change: FloatArray
    usual: FloatArray
    scatter: FloatArray
    length: int


class Reference:
    """The normal stretches of a fitted series, cut into pieces to compare others with."""

    def __init__(self, normal: NormalStretches, windows: Sequence[int]) -> None:
        self._normal, self._stride = normal, normal.stride
        self._cycles = [max(window // self._stride, 1) for window in windows]
        self._values = np.array(normal.values.T, np.float64, order="C")
        self._pieces: dict[tuple[int, int], tuple[IntArray, FloatArray]] = {}

    @property
    def context(self) -> int:
        """How many points to either side of a stretch are read."""
        cycle = max(self._cycles)
        return self._stride * (margin(cycle) + cycle + _SHORTEST_PIECE)

    def usual(self) -> FloatArray:
        """The median traits of the longest pieces, a row for each channel."""
        found = [self._normal_pieces(c, self._longest(c))[1] for c in range(len(self._cycles))]
        return np.nan_to_num(_median(np.array(found)))

    def changes(self, values: FloatArray, start: int, end: int, offset: int | None) -> Changes:
        """`offset` is the point of the fitted series at which the values begin, if they are its."""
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
        """The length of its pieces, and their traits. A brief event is seen in half a cycle."""
        cycle, stride = self._cycles[column], self._stride
        size = max(-(-(end - start) // stride), cycle // 2, _SHORTEST_PIECE)
        if size < self._longest(column):
            size = ceil(2 ** (round(log2(size) * _LENGTHS_AN_OCTAVE) / _LENGTHS_AN_OCTAVE))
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
            taken = np.clip((taken - centre) / unit, -_FARTHEST, _FARTHEST)
        found = traits(taken, np.array([around]), size, cycle)[:, 0]
        if size > length:
            starts = np.linspace(0, size - length, min(2 * size // length, _OWN_PIECES))
            pieces = traits(taken, around + starts.astype(np.int64), length, cycle)[SWING:]
            with np.errstate(all="ignore"):
                found[SWING:] = np.nansum(pieces, axis=1) / np.isfinite(pieces).sum(axis=1)
        return length, found

    def _normal_pieces(self, column: int, length: int) -> tuple[IntArray, FloatArray]:
        """Where they start among the normal values, and their traits."""
        if (column, length) not in self._pieces:
            values = self._values[column]
            known = np.r_[0, np.cumsum(~np.isnan(values))]
            known = known[length:] - known[:-length]
            starts = np.flatnonzero(known >= _LEAST_KNOWN * known.max())
            starts = starts[np.arange(_NORMAL_PIECES) * len(starts) // _NORMAL_PIECES]
            found = traits(values, starts, length, self._cycles[column])
            self._pieces[column, length] = starts, found
        return self._pieces[column, length]

    def _apart(self, places: IntArray, length: int, start: int, end: int) -> np.ndarray:
        """The pieces before a stretch, if they are enough: what follows a step is not its past."""
        before, after = self._points[places + length - 1] < start, self._points[places] >= end
        if 4 * before.sum() >= len(places):
            return before
        return before | after | ~(before | after).any()

    def _longest(self, column: int) -> int:
        longest = max(_LONGEST_PIECE, self._cycles[column])
        return max(min(longest, self._values.shape[1] // _FITS), 1)

    @cached_property
    def _points(self) -> IntArray:
        return self._normal.points


def _farthest(values: FloatArray, centre: float) -> int:
    with np.errstate(all="ignore"):
        return int(np.nan_to_num(np.abs(values - centre), posinf=0).argmax())


def _median(values: FloatArray) -> FloatArray:
    """Of the known values along the last axis. NumPy's own is many times slower, and warns."""
    ordered, count = np.sort(values), np.count_nonzero(~np.isnan(values), axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, -1) for at in ((count - 1) // 2, count // 2))
    return (low + high)[..., 0] / 2
