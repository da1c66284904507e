"""An event's counterparts are the normal stretches whose surroundings are most like its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.explaining.normal_stretches import NormalStretches
from s2g_graphdb.explaining.sliding_match import SlidingMatch
from s2g_graphdb.series.wording import numbers

CONTEXT_WINDOWS = 4
"""The surroundings of an event reach at most this many windows to either side."""

_MAX_COUNTERPARTS = 9

_LEVEL_MATCH_POINTS = 5
"""In a drifting channel, counterparts are shifted to match this many values before the event."""


@dataclass(frozen=True, eq=False)
class Scene:
    """A scene is an event in one channel, with the values that may be read around it.

    Attributes:
        ahead: How many points after the event a stream is sure to have.
        excluded: The indices into the normal stretches that overlap the event itself.
    """

    values: FloatArray
    start: int
    end: int
    window: int
    ahead: int
    column: int
    stretches: NormalStretches | None
    excluded: IntArray
    unit: str = ""

    def numbers(self, *values: float) -> list[str]:
        """Format the values for a sentence, with the channel's unit."""
        return numbers(*values, unit=self.unit)

    @property
    def size(self) -> int:
        return self.end - self.start

    @property
    def stride(self) -> int:
        return self.stretches.stride if self.stretches else 1

    @property
    def strides(self) -> int:
        return -(-self.size // self.stride)

    @cached_property
    def event(self) -> FloatArray:
        return self.read(np.arange(self.size))

    @cached_property
    def known(self) -> FloatArray:
        return self.event[~np.isnan(self.event)]

    @cached_property
    def normal(self) -> SlidingMatch | None:
        match = self.stretches and self.stretches.normal(self.column)
        return match if match and len(match.known) else None

    @property
    def drifts(self) -> bool:
        return self.normal is not None and self.normal.drifts

    @property
    def repeats(self) -> bool:
        return self.normal is not None and self.normal.repeats(self.window // self.stride)

    def read(self, offsets: IntArray) -> FloatArray:
        """Return the values at these offsets from the event's start, or NaN where unavailable."""
        points = self.start + offsets
        values = self.values.take(points, mode="clip")
        first = max(self.start - CONTEXT_WINDOWS * self.window, 0)
        inside = (points >= first) & (points < min(self.end + self.ahead, len(self.values)))
        return np.where(inside & np.isfinite(values), values, np.nan)

    def closest(
        self, offsets: IntArray, size: int, level: bool, count: int = _MAX_COUNTERPARTS
    ) -> IntArray:
        """Return the places in the normal stretches that best match the scene, best first.

        The scene is compared at `offsets`, and a place needs `size` known values after it. Both
        count strides. Without `level`, a constant difference is ignored.
        """
        assert self.normal is not None and self.stretches is not None
        # Clipping to the normal range keeps a neighbouring anomaly from deciding the match.
        around = self.read(offsets * self.stride)
        around = np.clip(around, *self.normal.extent) if level else around
        distances = self.normal.distances(offsets, around, level)
        distances[self.normal.room < size] = np.inf
        if self.stretches.pieces > 1:  # A match may not span two pieces, as they are out of phase.
            by_piece = distances.reshape(self.stretches.pieces, -1)
            by_piece[:, : -offsets[0]] = by_piece[:, self.stretches.piece - offsets[-1] :] = np.inf
        if len(self.excluded):
            # Within a window of the event, a stretch has the event's own surroundings.
            near, first = min(self.window // self.stride, len(distances) // 8), self.excluded[0]
            last = max(self.excluded[-1], first + near - 1)
            distances[max(first - max(size, near) + 1, 0) : last + 1] = np.inf
        usable = distances[distances < np.inf]
        if not len(usable):
            return np.zeros(0, np.int64)
        # A place that fits more like the average one than like the best is out of phase.
        limit = (usable.min() + usable.mean()) / 2
        apart = max(self.window // self.stride, size) // 2
        places: list[int] = []
        while len(places) < count:
            place = int(distances.argmin())
            if places and not distances[place] <= limit:
                break
            places.append(place)
            distances[max(place - apart, 0) : place + apart + 1] = np.inf
        return np.array(places)


@dataclass(frozen=True, eq=False)
class Counterparts:
    """Counterparts are normal stretches, the closest first. They may be shorter than the event.

    Attributes:
        places: Where each starts among the normal stretches. There are none if the points before
            the event had to stand in.
        shifts: The constant added to each stretch, which is 0 unless the channel drifts.
        values: One row for each stretch, with one value for each stride.
    """

    scene: Scene
    places: IntArray
    shifts: FloatArray
    values: FloatArray

    @classmethod
    def of(cls, scene: Scene) -> "Counterparts":
        """Find counterparts by the values before the event, and every second value after it."""
        if (normal := scene.normal) is not None and scene.stretches is not None:
            # Counterparts are kept shorter than the longest normal run, so any phase can be
            # matched.
            window = scene.window // scene.stride
            size = min(scene.strides, max(normal.longest - 2 * window, (normal.longest + 1) // 2))
            spare = scene.stretches.piece - window - size
            before = min(max(min(2 * size, spare // 2), window), CONTEXT_WINDOWS * window)
            after = min(before, spare - before) if scene.stretches.pieces > 1 else before
            after *= size == scene.strides and not normal.drifts
            # A long failure also shifts the level around it, so it is matched by shape alone.
            level = scene.strides < window and not normal.drifts
            places = scene.closest(np.r_[-before:0, size : size + after : 2], size, level)
            if len(places):
                return cls.at(scene, places, size)
        past = scene.read(np.arange(-CONTEXT_WINDOWS * scene.window, 0, scene.stride))
        return cls(scene, np.zeros(0, np.int64), np.zeros(1), past[None, ~np.isnan(past)])

    @classmethod
    def at(cls, scene: Scene, places: IntArray, size: int) -> "Counterparts":
        assert scene.normal is not None
        shifts = _shifts(scene, places) if scene.drifts else np.zeros(len(places))
        values = scene.normal.at(places, np.arange(size)) + shifts[:, None]
        # Stretches far from the median go last, so that the one shown is typical.
        residuals = np.abs(values - median(values)).sum(axis=1)
        order = np.argsort(residuals > median(residuals), kind="stable")
        return cls(scene, places[order], shifts[order], values[order])

    @cached_property
    def aligned(self) -> bool:
        """The counterparts are aligned if they give each point of the event its own usual value."""
        size = self.values.shape[1] * self.scene.stride
        return len(self.places) > 0 and size >= self.scene.size

    @cached_property
    def usual(self) -> FloatArray:
        """This is the expected value at each point of the event."""
        points = np.arange(self.scene.size)
        if self.aligned:
            return median(self.values)[points // self.scene.stride]
        if self.scene.drifts:
            return median(self.values[:, 0]) + self.slope * points
        return np.full(self.scene.size, median(self.values.ravel()))

    @cached_property
    def slope(self) -> float:
        """The slope is the usual change from one point to the next."""
        steps = max(self.values.shape[1] - 1, 1) * self.scene.stride
        return float(median(self.values[:, -1] - self.values[:, 0])) / steps

    @cached_property
    def scatter(self) -> float:
        """The scatter is the root mean square residual of the counterparts themselves."""
        several = self.aligned and len(self.values) > 2
        residuals = self.values - (median(self.values) if several else self.values.mean())
        # Stored values are rounded, so the scatter has a floor.
        return max(float(np.sqrt(np.square(residuals).mean())), 1e-6 * float(np.ptp(self.values)))

    def range(self, start: int = 0, end: int | None = None) -> tuple[float, float]:
        """Return the usual low and high for these points of the event.

        They are the median extremes if whole cycles are covered, else the 5th and 95th percentiles.
        """
        stride, values = self.scene.stride, self.values
        if self.aligned:
            values = values[:, start // stride : -(-(end or self.scene.size) // stride)]
        if self.scene.repeats and values.shape[1] * stride >= self.scene.window:
            return float(median(values.min(axis=1))), float(median(values.max(axis=1)))
        ordered = np.sort(values, axis=None)
        return float(ordered[len(ordered) // 20]), float(ordered[-1 - len(ordered) // 20])

    def around(self, offsets: IntArray) -> FloatArray:
        """Return a row for each counterpart, at these offsets from the event's start, or NaN."""
        if self.scene.normal is None or not len(self.places):
            return np.full((1, len(offsets)), np.nan)
        values = self.scene.normal.at(self.places, offsets // self.scene.stride)
        return values + self.shifts[:, None]


def median(values: np.ndarray) -> np.ndarray:
    """Return the upper median along axis 0, ignoring NaN. NumPy's is slow on small arrays."""
    ordered = np.sort(values, axis=0)
    if not np.isnan(ordered[-1]).any():
        return ordered[len(ordered) // 2]
    middle = np.count_nonzero(~np.isnan(ordered), axis=0, keepdims=True) // 2
    return np.take_along_axis(ordered, middle, axis=0)[0]


def _shifts(scene: Scene, places: IntArray) -> FloatArray:
    assert scene.normal is not None
    join = np.arange(-_LEVEL_MATCH_POINTS, 0)
    shifts = median((scene.read(join * scene.stride) - scene.normal.at(places, join)).T)
    return np.where(np.isnan(shifts), scene.known[0] - scene.normal.values[places], shifts)
