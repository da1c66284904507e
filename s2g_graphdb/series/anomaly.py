"""One unusual event in a series."""

from dataclasses import dataclass, replace
from datetime import datetime


@dataclass(frozen=True)
class Anomaly:
    """Where an event lies, how unusual it is, and what raised it.

    Attributes:
        rank: 1 for the most anomalous; 0 on a stream, which has no ranking.
        start, end, peak: Positions, counted from 0; `end` is exclusive.
        score: The score at `peak`. Higher is more anomalous.
        significant: Whether it passes the detector's threshold.
        window: The window of the graph that shows it.
        evidence: The kind of evidence that raised it, such as "rarity" or "shape".
        channels: The channels to blame, worst first. The graph is that of the first.
        start_time, end_time, peak_time: Times of its earliest row, its latest row and its peak.
        why: One sentence on what happened, in the data's own units and times.
        normal_start, normal_end: The rows of the closest normal stretch, in the fitted series.
            None if that series has no normal stretch to compare with.
        normal_start_time, normal_end_time: Times of that stretch's earliest and latest row.
        broken_ties: Pairs of a channel and one that it usually follows, but here does not.
        lowest, highest, usual: The first channel's extremes during the event, and its median in
            similar normal stretches. None where there are no such values.
    """

    rank: int
    start: int
    end: int
    peak: int
    score: float
    significant: bool
    window: int
    evidence: str
    channels: tuple[str, ...]
    start_time: datetime | None = None
    end_time: datetime | None = None
    peak_time: datetime | None = None
    why: str = ""
    normal_start: int | None = None
    normal_end: int | None = None
    normal_start_time: datetime | None = None
    normal_end_time: datetime | None = None
    broken_ties: tuple[tuple[str, str], ...] = ()
    lowest: float | None = None
    highest: float | None = None
    usual: float | None = None

    def shifted(self, points: int) -> "Anomaly":
        """Return the same anomaly with `points` added to its positions."""
        return replace(
            self, start=self.start + points, end=self.end + points, peak=self.peak + points
        )
