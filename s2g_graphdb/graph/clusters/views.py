"""What a graph sees of a window.

A view derives a series from the signal, with one value for each point, and describes a window by a
few local means of that series. All views are then clustered, walked and scored in the same way.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.filters import moving_mean, nearby
from s2g_graphdb.graph.scaler import RobustScaler, unbridged
from s2g_graphdb.graph.shapes import ShapeLayout

SHAPE, PACE, NOISE, LEVEL, SPIKE, TIMING = VIEWS = (
    *("shape", "pace", "noise", "level", "spike", "timing"),
)

SHAPE_VALUES, NOISE_VALUES = 16, 4
"""A window is described by at most this many local means: of its shape, and of its roughness."""

NOISE_PER_ROUGHNESS = 0.605
"""The standard deviation of white noise is this many times its median roughness."""

SPIKE_RADIUS = 2
"""A spike is at most twice this many points wide."""


@dataclass(frozen=True)
class View:
    """One way to look at the windows of one length.

    Attributes:
        kind: One of `VIEWS`.
        period: For `LEVEL`, the points that a mean spans. For `TIMING`, the length of a cycle.
        least_roughness: For `NOISE`, it is added before the logarithm is taken.
    """

    kind: str
    window: int
    period: int = 0
    least_roughness: float = 0.0

    @property
    def ignores_trend(self) -> bool:
        """Whether two windows are alike if they differ only in level and slope."""
        return self.kind in (SHAPE, PACE)

    @cached_property
    def layout(self) -> ShapeLayout:
        if self.kind == LEVEL:
            return ShapeLayout(self.window, np.array([0, self.window - self.period]), self.period)
        if self.kind in (SPIKE, TIMING):
            return ShapeLayout(self.window, self.window // 2 + np.array([-1, 0]), 1)
        return ShapeLayout.of(self.window, NOISE_VALUES if self.kind == NOISE else SHAPE_VALUES)

    @property
    def margin(self) -> int:
        """How many points beyond a window bear on its values."""
        margins = {PACE: self.window // 16, SPIKE: 2 * SPIKE_RADIUS, TIMING: self.period}
        return margins.get(self.kind, 0) + 2

    def local_means(self, signal: FloatArray, bridged: IntArray) -> FloatArray:
        """For each point, the value of a shape that starts there, or NaN.

        A bridged point is a guess, so it may not make up most of a value.
        """
        layout = self.layout
        if self.kind == NOISE:
            return np.log(_mean_roughness(signal, bridged, layout.width) + self.least_roughness)
        if self.kind == SPIKE:
            return _spike_heights(signal)
        if self.kind == TIMING:
            return _off_season(unbridged(signal, bridged), self.period)
        if self.kind == PACE:
            signal = _activity(signal, self.window)
        if len(bridged):
            signal = np.where(2 * bridged > layout.width, np.nan, signal)
        return layout.local_means(signal)

    def in_data_units(self, values: FloatArray, scaler: RobustScaler) -> FloatArray:
        """These values as a pattern's `shape` gives them."""
        values = np.exp(values) if self.kind == NOISE else values
        return values * scaler.unit + scaler.centre * (self.kind == LEVEL)

    def from_data_units(self, shapes: FloatArray, scaler: RobustScaler) -> FloatArray:
        """The inverse of `in_data_units`."""
        values = (shapes - scaler.centre * (self.kind == LEVEL)) / scaler.unit
        return np.log(values) if self.kind == NOISE else values


def roughness(signal: FloatArray, bridged: IntArray) -> FloatArray:
    """The size of the second difference at each point."""
    sizes = np.full(len(signal), np.nan)
    sizes[1:-1] = np.abs(np.diff(unbridged(signal, bridged), 2))
    return sizes


def _mean_roughness(signal: FloatArray, bridged: IntArray, width: int) -> FloatArray:
    """Of the `width` points from each on. Bridged points are left out; a long hole gives NaN."""
    from s2g_graphdb.graph.kernels import moving_sum

    sizes = roughness(signal, bridged)
    if not len(bridged):
        return moving_sum(sizes, width) / width
    known = ~np.isnan(sizes)
    sizes[~known] = 0 * moving_mean(signal, 3)[~known]
    with np.errstate(invalid="ignore"):
        return moving_sum(sizes, width) / moving_sum(known.astype(np.float64), width)


def _activity(signal: FloatArray, window: int) -> FloatArray:
    """How far the signal moves within a sixteenth of the window, whatever the direction."""
    width = window // (4 * SHAPE_VALUES) | 1
    means, slopes = moving_mean(signal, width), np.full(len(signal), np.nan)
    steps = np.abs(means[width:] - means[:-width])
    slopes[width // 2 : width // 2 + len(steps)] = steps
    return 4 * moving_mean(slopes, window // SHAPE_VALUES | 1)


def _spike_heights(signal: FloatArray) -> FloatArray:
    """How far each point lies outside the signal's morphological opening or closing."""
    holes = 0 * signal
    opened = nearby(np.fmax, nearby(np.fmin, signal, SPIKE_RADIUS) + holes, SPIKE_RADIUS)
    closed = nearby(np.fmin, nearby(np.fmax, signal, SPIKE_RADIUS) + holes, SPIKE_RADIUS)
    # At an end or a hole only one side is known, and there a steady slope would stand out too.
    slope = nearby(np.fmin, np.abs(np.diff(signal, prepend=np.nan)), SPIKE_RADIUS + 1)
    heights = np.maximum(np.maximum(signal - opened, closed - signal) - SPIKE_RADIUS * slope, 0)
    # So would a slope that grows. Unlike a spike, it has no sharp bend.
    if np.isnan(holes).any():
        edges = np.flatnonzero(np.isnan(nearby(np.minimum, holes, SPIKE_RADIUS)) & (heights > 0))
        around = edges[:, None] + np.arange(-SPIKE_RADIUS - 1, SPIKE_RADIUS + 2)
        bends = np.abs(np.diff(signal.take(around, mode="clip"), 2))
        heights[edges] = np.fmin(heights[edges], np.fmax.reduce(bends, axis=1))
    return heights


def _off_season(signal: FloatArray, period: int) -> FloatArray:
    """How far each point lies beyond both the one a period before and the one a period after."""
    beyond = np.full(len(signal), np.nan)
    if len(signal) > 2 * period:
        means = moving_mean(signal, 3)  # A point's neighbours guard against jitter.
        before, own, after = means[: -2 * period], means[period:-period], means[2 * period :]
        between = np.clip(own, np.minimum(before, after), np.maximum(before, after))
        beyond[period:-period] = np.abs(own - between)
    return beyond
