"""The few values around an anomaly that a notebook draws as its close-up."""

import html
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from s2g_graphdb.appearance import BELOW_THRESHOLD, INK, PALE, RARE
from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.series.thinning import kept_points
from s2g_graphdb.series.wording import numbers

_EXCERPT_POINTS = 600
"""An excerpt is thinned to about this many points, which is one for each pixel."""

# The picture's size, and the room around its lines for the values' range, in pixels.
_WIDTH, _HEIGHT, _LEFT, _TOP = 680, 130, 76, 8


@dataclass(frozen=True, eq=False)
class Excerpt:
    """One channel around an event. It holds copies, so it keeps no series in memory.

    Attributes:
        offsets: The place of each value, in points from the start of the event.
        normal: The closest normal stretch at those places, or NaN.
        size: The length of the event, in points.
    """

    offsets: IntArray
    values: FloatArray
    normal: FloatArray
    size: int
    unit: str

    @classmethod
    def of(
        cls,
        channel: FloatArray,
        start: int,
        end: int,
        window: int,
        normal_at: Callable[[IntArray], FloatArray],
        unit: str,
    ) -> "Excerpt":
        """Cut out an event with its surroundings. `normal_at` takes offsets from its start."""
        margin = max((end - start) // 2, window)
        first = max(start - margin, 0)
        points = first + kept_points(channel[first : end + margin], _EXCERPT_POINTS)
        offsets = points - start
        normal = normal_at(offsets) if len(points) else np.zeros(0)
        return cls(offsets, channel[points], normal, end - start, unit)

    def drawn(self, significant: bool) -> str:
        """Return HTML that draws the values over the normal stretch, with the event shaded."""
        both = np.r_[self.values, self.normal]
        known = both[np.isfinite(both)]
        if not len(known):
            return ""
        low, high = float(known.min()), float(known.max())
        ends = [min(self.offsets[0], -0.5), max(self.offsets[-1], self.size - 0.5)]
        across = np.interp(self.offsets, ends, [_LEFT, _WIDTH])
        left, right = np.interp([-0.5, self.size - 0.5], ends, [_LEFT, _WIDTH])

        def line(values: FloatArray, colour: str, width: float) -> str:
            # The values are halved, so that the difference of any two floats cannot overflow.
            shares = (values / 2 - low / 2) / (high / 2 - low / 2) if high > low else values * 0
            heights = _HEIGHT - _TOP - shares * (_HEIGHT - 2 * _TOP)
            return (
                f'<path d="{_path(across, heights)}" fill="none" stroke="{colour}" '
                f'stroke-width="{width}" stroke-linejoin="round" stroke-linecap="round"/>'
            )

        labels = "".join(
            f'<text x="{_LEFT - 6}" y="{height + 4}" text-anchor="end">{html.escape(text)}</text>'
            for text, height in zip(
                numbers(low, high, unit=self.unit), (_HEIGHT - _TOP, _TOP), strict=True
            )
        )
        key = (
            "The pale line is the closest normal stretch." if np.isfinite(self.normal).any() else ""
        )
        return (
            f'<svg role="img" aria-label="Close-up" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
            f'width="{_WIDTH}" font-size="11" fill="{INK}" '
            'style="display:block;max-width:100%;background:#fff">'
            f'<rect x="{left:.1f}" width="{max(right - left, 2):.1f}" height="{_HEIGHT}" '
            f'fill="{RARE if significant else BELOW_THRESHOLD}" opacity="0.15"/>'
            f"{line(self.normal, PALE, 4)}{line(self.values, INK, 1.2)}{labels}</svg>"
            f"<small>{key}</small>"
        )


def _path(across: FloatArray, heights: FloatArray) -> str:
    """Write an SVG path that breaks at missing values. A lone value becomes a dot."""
    known = np.isfinite(heights)
    joined = np.r_[False, known[:-1]]
    return "".join(
        f"L{x:.1f} {y:.1f}" if goes_on else f"M{x:.1f} {y:.1f}h0"
        for x, y, goes_on in zip(across[known], heights[known], joined[known], strict=True)
    )
