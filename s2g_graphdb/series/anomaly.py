"""One unusual event in a series."""

import html
from dataclasses import InitVar, dataclass, replace
from datetime import datetime

from s2g_graphdb.series.excerpt import Excerpt


@dataclass(frozen=True)
class Anomaly:
    """Where an event lies, how unusual it is, and what raised it.

    In a notebook, it shows its sentence and a close-up over the closest normal stretch.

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
    # As an InitVar it is no field, so `asdict`, `repr` and `==` leave it out. `replace` keeps it.
    _excerpt: InitVar[Excerpt | None] = None

    def __post_init__(self, _excerpt: Excerpt | None) -> None:
        if _excerpt is not None:
            object.__setattr__(self, "_excerpt", _excerpt)

    def shifted(self, points: int) -> "Anomaly":
        """Return the same anomaly with `points` added to its positions."""
        return replace(
            self, start=self.start + points, end=self.end + points, peak=self.peak + points
        )

    def _repr_html_(self) -> str:
        excerpt: Excerpt | None = vars(self).get("_excerpt")
        last = self.end - 1
        where = f"rows {self.start:,} to {last:,}" if last > self.start else f"row {last:,}"
        if self.start_time and self.end_time:
            times = dict.fromkeys(map(str, (self.start_time, self.end_time)))
            where = f"{' to '.join(times)} ({where})"
        remark = "" if self.significant else ", below the threshold"
        facts = f"{where}, score {self.score:.3g}{remark}"
        # These two classes keep Jupyter from reading the text between dollar signs as TeX.
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="max-width:680px">'
            f"<div><b>Anomaly{f' {self.rank}' if self.rank else ''}</b>: {facts}</div>"
            f"<div>{html.escape(self.why)}</div>"
            f"{excerpt.drawn(self.significant) if excerpt else ''}</div>"
        )
