"""A model keeps a few normal stretches of its series, to compare anomalies with."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.explaining.sliding_match import SlidingMatch
from s2g_graphdb.scoring.events import EventFinder
from s2g_graphdb.series.timeline import NO_ROW, Timeline

MAX_KEPT_VALUES = 8_192
"""A channel keeps at most this many values of normal stretches, and as many of its overview."""

OVERVIEW_WINDOW = 16
"""The overview averages each window down to about this many values."""

_PIECES = 4
"""A long series is kept as this many pieces, each at least this many windows long."""

_STARTS_TRIED = 8
"""Each piece is the cleanest of this many candidates."""
_CLOCK_FIELDS = ("rows", "times", "utc_offsets")


@dataclass(frozen=True, eq=False)
class NormalStretches:
    """These are the kept parts of a fitted series. Arrays have one column for each channel.

    Attributes:
        values: Every `stride`th point of the pieces; NaN in anomalies and between pieces.
        overview: Far more of the series, anomalies and all, as the means of `block` points.
        scales: The centre and the unit by which `values` and `overview` were scaled.
        clock: The rows and times of `values`. It has no channels.
        starts: The first point of each piece. They are equally long, and end to end in `values`.
    """

    values: np.ndarray
    overview: np.ndarray
    scales: FloatArray
    clock: Timeline
    window: int
    starts: IntArray

    @classmethod
    def of(
        cls, timeline: Timeline, scores: FloatArray, finder: EventFinder, window: int
    ) -> "NormalStretches":
        """Choose the stretches. Only a bounded part of the series is read, however long it is."""
        stride = _stride(window)
        pieces = _pieces(timeline.values, scores, finder.scorer.threshold, stride)
        points = np.concatenate([np.arange(start, end, stride) for start, end in pieces])
        values = timeline.values[points]
        values[~np.isfinite(values)] = np.nan
        odd = [_in_anomalies(scores[start:end], finder)[::stride] for start, end in pieces]
        for piece in odd[:-1]:
            piece[-1] = True  # This gap keeps a match from running into the next piece.
        values[np.concatenate(odd)] = np.nan
        with np.errstate(all="ignore"):
            low, high = np.fmin.reduce(values), np.fmax.reduce(values)
            centre, unit = np.nan_to_num([low / 2 + high / 2, high / 2 - low / 2])
            unit[unit == 0] = 1
            overview = (_overview(timeline.values, _block(window)) - centre) / unit
            overview = overview.astype(np.float16)
        rows = points if timeline.rows is None else timeline.rows[points]
        times, offsets = (
            None if each is None else each[points]
            for each in (timeline.times, timeline.utc_offsets)
        )
        clock = Timeline(values[:, :0].copy(), (), rows, times, offsets, timeline.step)
        values = ((values - centre) / unit).astype(np.float32)
        starts = np.array([start for start, _ in pieces])
        return cls(values, overview, np.array([centre, unit]), clock, window, starts)

    @property
    def pieces(self) -> int:
        """The number of pieces is 1 if `values` covers the whole series."""
        return len(self.starts)

    @property
    def points(self) -> IntArray:
        """These are the positions of `values` in the fitted series."""
        return (self.starts[:, None] + self.stride * np.arange(self.piece)).ravel()

    @property
    def stride(self) -> int:
        return _stride(self.window)

    @property
    def block(self) -> int:
        return _block(self.window)

    @property
    def piece(self) -> int:
        """This is the number of values in each piece."""
        return len(self.values) // self.pieces

    def window_for(self, own: int) -> int:
        """Return a channel's `own` window if it has the same stride, or else `window`."""
        return own if _stride(own) == self.stride else self.window

    def normal(self, column: int) -> SlidingMatch:
        return self._match(self.values, column, "normal")

    def everything(self, column: int) -> SlidingMatch:
        return self._match(self.overview, column, "everything")

    def places_of(self, rows: IntArray) -> IntArray:
        """Return the indices of the `values` within a stride of these rows of the series."""
        rows, own = rows[rows != NO_ROW], self.clock.rows_between(0, len(self.clock))
        if not len(rows):
            return rows
        return np.flatnonzero((own > rows.min() - self.stride) & (own < rows.max() + self.stride))

    def frozen(self) -> dict[str, np.ndarray]:
        arrays = {
            "normal_values": self.values,
            "normal_overview": self.overview,
            "normal_scales": self.scales,
            "normal_layout": np.array([self.window, self.clock.step or 0, *self.starts]),
        }
        for name in _CLOCK_FIELDS:
            if (counts := getattr(self.clock, name)) is not None:
                # The steps of a clock are much alike, so they deflate to almost nothing.
                steps = np.diff(counts.astype(np.int64), prepend=0)
                arrays[f"normal_{name}"] = np.frombuffer(zlib.compress(steps.tobytes()), np.uint8)
        return arrays

    @classmethod
    def restore(cls, frozen: dict[str, np.ndarray]) -> "NormalStretches | None":
        if "normal_values" not in frozen:
            return None
        rows, times, offsets = (
            np.frombuffer(zlib.decompress(frozen[key].tobytes()), np.int64).cumsum()
            if (key := f"normal_{name}") in frozen
            else None
            for name in _CLOCK_FIELDS
        )
        values, (window, step, *starts) = frozen["normal_values"], frozen["normal_layout"].tolist()
        moments = None if times is None else times.view("datetime64[ns]")
        clock = Timeline(np.zeros((len(values), 0)), (), rows, moments, offsets, step or None)
        overview, scales = frozen["normal_overview"], frozen["normal_scales"]
        return cls(values, overview, scales, clock, window, np.array(starts))

    @cached_property
    def _matches(self) -> dict[tuple[int, str], SlidingMatch]:
        return {}

    def _match(self, array: np.ndarray, column: int, name: str) -> SlidingMatch:
        if (column, name) not in self._matches:
            centre, unit = self.scales[:, column].tolist()
            self._matches[column, name] = SlidingMatch(array[:, column], centre, unit)
        return self._matches[column, name]


def _stride(window: int) -> int:
    return -(-window * _PIECES**2 // MAX_KEPT_VALUES)


def _block(window: int) -> int:
    return max(window // OVERVIEW_WINDOW, 1)


def _pieces(
    values: FloatArray, scores: FloatArray, threshold: float, stride: int
) -> list[tuple[int, int]]:
    """Return the span of a short series, or the cleanest span in each part of a long one."""
    if len(scores) <= MAX_KEPT_VALUES * stride:
        return [(0, len(scores))]
    size, part, pieces = MAX_KEPT_VALUES // _PIECES * stride, len(scores) // _PIECES, []

    def unusable(start: int) -> int:
        span = slice(start, start + size, stride)
        return int(np.count_nonzero((scores[span] > threshold) | np.isnan(values[span, 0])))

    for first in range(0, part * _PIECES, part):
        start = min(
            range(first, first + part - size + 1, (part - size) // _STARTS_TRIED + 1), key=unusable
        )
        pieces.append((start, start + size))
    return pieces


def _in_anomalies(scores: FloatArray, finder: EventFinder) -> np.ndarray:
    odd = np.zeros(len(scores), bool)
    for start, end in zip(*finder.stretches(scores), strict=True):
        odd[start:end] = scores[start:end].max() > finder.scorer.threshold
    return odd


def _overview(values: FloatArray, block: int) -> FloatArray:
    """Return block means from evenly spaced parts, so that anomalies get their fair share."""
    parts = 1 if len(values) <= MAX_KEPT_VALUES * block else _PIECES * _STARTS_TRIED
    count = min(len(values) // block, MAX_KEPT_VALUES) // parts
    starts = np.linspace(0, len(values) - count * block, parts).astype(np.int64).tolist()
    blocks = (values[at : at + count * block].reshape(count, block, -1) for at in starts)
    return np.concatenate([np.einsum("pbc->pc", each) for each in blocks]) / block
