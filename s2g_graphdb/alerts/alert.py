"""An alert reports an event at the moment at which it becomes clear."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Alert:
    """What a monitor says when something is clearly off.

    Attributes:
        start, at: The row at which it seems to have begun, and the one that made it clear. Rows
            count on from the history. For data that stopped, `start` is the first row without it.
        score: 4.5 is just clear enough, as for an anomaly. It may have risen since.
        channels: Those that are off, worst first.
        why: One sentence, in the data's own units and times.
        evidence: What is off: "level", "change", "noise", "quiet", "shape", "walk", "timing",
            "relation" or "silence".
        start_time, at_time: The times of those rows, if the history had times.
    """

    start: int
    at: int
    score: float
    channels: tuple[str, ...]
    why: str
    evidence: str
    start_time: datetime | None = None
    at_time: datetime | None = None
