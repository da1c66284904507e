"""How far the default method looks. Every length follows from the series' period and its size."""

from dataclasses import dataclass

WINDOWS = (8, 16, 32, 64, 128, 256)

REPEATS = 8
"""A window, or a cycle, must fit this often in the series."""

SHORTEST_CYCLE = 32
SHORTEST_SPAN = 64
# As shares of a span: the radii over which form and roughness are averaged.
FORM_RADIUS, ROUGHNESS_RADIUS = 0.75, 0.25


def held(window: int) -> int:
    """Beside an end or a hole, the nearest whole window speaks for this many points more."""
    return min(window // 2, SHORTEST_CYCLE)


@dataclass(frozen=True)
class Reach:
    """Lengths, in points.

    Attributes:
        window: That of the primary graph.
        period: The same if the series repeats at it, else 0.
        size: How many known points the sample has.
    """

    window: int
    period: int
    size: int

    @property
    def windows(self) -> list[int]:
        """Those that have a graph."""
        fitting = (window for window in WINDOWS if REPEATS * window <= self.size)
        return sorted({WINDOWS[0], *fitting, self.window})

    @property
    def pace_window(self) -> int:
        """Two periods, which always hold the gap between two beats. 0 if there are too few."""
        return 2 * self.period if REPEATS * self.period <= self.size else 0

    def cycle(self, window: int = 0) -> int:
        """What comes once in this many points, as seen at this window, is usual."""
        shortest = min(SHORTEST_CYCLE, self.size // (2 * REPEATS))
        return max(min(max(self.period, window, shortest), self.size // REPEATS), 1)

    def form_radius(self, window: int) -> int:
        return max(int(FORM_RADIUS * self._span), window // 4)

    @property
    def roughness_radius(self) -> int:
        return int(ROUGHNESS_RADIUS * self._span)

    @property
    def lasting(self) -> int:
        """A change of level counts once it lasts this long to either side of a point."""
        return max(self.window, 2 * min(self.window, WINDOWS[-1]))

    @property
    def smear(self) -> int:
        """How far from an event the longest window still raises the evidence."""
        longest = max(self.pace_window, self.windows[-1])
        # A stand-in, and the averaging of activity, each look a little farther.
        return longest // 2 + held(longest) + self.form_radius(longest) + longest // 8 + 2

    def margin(self, query_length: int, least_evidence: int = 0) -> int:
        """How many points to either side of one bear on its score."""
        evidence = max(self.smear, held(self.window) + 2 * self.lasting, least_evidence)
        return evidence + self.smear + query_length

    @property
    def _span(self) -> int:
        """A period or more, but little of a short series."""
        return min(max(self.window, SHORTEST_SPAN), self.size // (2 * REPEATS))
