"""The lengths of the default method. Each follows from the series' window, period and size."""

from dataclasses import dataclass

WINDOWS = (8, 16, 32, 64, 128, 256)
"""The windows of the shape graphs, beside the primary one."""

MIN_REPEATS = 8
"""A window, or a cycle, must fit this often in the series."""

SHORTEST_CYCLE = 32
"""A series with a shorter period, or none, is judged in cycles of this many points."""


def held_points(window: int) -> int:
    """Beside an end or a hole, the nearest whole window stands for this many points more."""
    return min(window // 2, SHORTEST_CYCLE)


@dataclass(frozen=True)
class Lengths:
    """The lengths of one channel, in points.

    Attributes:
        window: The window of the primary graph.
        period: The lag at which the channel repeats, or 0.
        size: The number of known points in the sample.
    """

    window: int
    period: int
    size: int

    @property
    def windows(self) -> list[int]:
        """The windows that may have a shape graph."""
        fitting = (window for window in WINDOWS if MIN_REPEATS * window <= self.size)
        return sorted({WINDOWS[0], *fitting, self.window})

    @property
    def pace_window(self) -> int:
        """Two periods, which always hold the gap between two beats. 0 if there are too few."""
        return 2 * self.period if MIN_REPEATS * self.period <= self.size else 0

    @property
    def span(self) -> int:
        """The length over which noise is judged: a period or more, but little of a short series."""
        return min(max(self.window, 2 * SHORTEST_CYCLE), self.size // (2 * MIN_REPEATS))

    def cycle(self, window: int = 0) -> int:
        """What comes once in this many points, as seen at this window, is usual."""
        shortest = min(SHORTEST_CYCLE, self.size // (2 * MIN_REPEATS))
        return max(min(max(self.period, window, shortest), self.size // MIN_REPEATS), 1)

    def novelty_radius(self, window: int) -> int:
        """The relative novelty of windows is averaged over this many points to either side."""
        return max(3 * self.span, window) // 4

    @property
    def lasting(self) -> int:
        """A change of level counts once it lasts this long to either side of a point."""
        return max(self.window, 2 * min(self.window, WINDOWS[-1]))

    @property
    def smear(self) -> int:
        """How far from an event the longest window still raises the evidence."""
        longest = max(self.pace_window, 2 * self.period, self.windows[-1])
        # A view looks a little beyond its window.
        return longest // 2 + held_points(longest) + self.novelty_radius(longest) + longest // 8 + 2

    def margin(self, query_length: int, least_evidence: int = 0) -> int:
        """How many points to either side of one bear on its score."""
        level = held_points(self.window) + 2 * self.lasting + self.window // 2
        return max(self.smear, level, least_evidence) + self.smear + query_length
