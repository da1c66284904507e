"""What a store can add to a report."""

from collections.abc import Sequence
from dataclasses import dataclass

from s2g_graphdb.graph.tables import Transitions


@dataclass(frozen=True)
class Suggestion:
    """A label taken from a close match. `rank` is None or 0 if that one is no longer ranked."""

    label: str
    series: str
    rank: int | None
    closeness: float


@dataclass(frozen=True)
class SimilarAnomaly:
    series: str
    rank: int | None
    closeness: float
    label: str | None
    shape: Sequence[float]


@dataclass(frozen=True)
class AnomalyNotes:
    """The labels given to an anomaly, the one suggested for it, and those that look like it."""

    labels: Sequence[str] = ()
    suggestion: Suggestion | None = None
    similar: Sequence[SimilarAnomaly] = ()


@dataclass(frozen=True)
class Comparison:
    """A comparison with a baseline. `walked` is the series' walk on that one's primary graph."""

    baseline: str
    similarity: float
    walked: Transitions


@dataclass(frozen=True)
class StateNotes:
    """A state, with the first and end point of its motif, and the first point of each episode."""

    name: str
    sentence: str
    motif: Sequence[int]
    starts: Sequence[int]
