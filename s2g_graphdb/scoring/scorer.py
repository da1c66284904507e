"""What a model asks of either method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.graph.pattern_graph import PatternGraph

RELATION = "relation"
"""The evidence of a channel that looks normal alone, but has left those that it moves with."""


class Span(NamedTuple):
    """Where an event lies. `end` is exclusive."""

    start: int
    end: int
    peak: int


@dataclass(frozen=True, eq=False)
class Detail:
    """Why the points of a stretch score as they do: a row for each channel, a column a point.

    Attributes:
        scores: The score of that channel alone.
        kinds: Its strongest evidence, as an index into the scorer's `kinds`.
        windows: The window of the graph on which it is most unusual.
        broken: A row for each of the scorer's `pairs` instead: where that tie is broken.
    """

    scores: FloatArray
    kinds: IntArray
    windows: IntArray
    broken: BoolArray

    def cut(self, start: int, end: int) -> "Detail":
        return Detail(*(rows[:, start:end] for rows in vars(self).values()))


class Scorer(Protocol):
    """Values have one column for each channel. A query length of 0 is the method's own."""

    @property
    def graphs(self) -> Sequence[PatternGraph]: ...

    @property
    def threshold(self) -> float:
        """Scores above the threshold are significant."""

    @property
    def shoulder(self) -> float:
        """An event goes on while the score stays above the shoulder."""

    @property
    def min_peak_distance(self) -> int:
        """Peaks nearer than this may be one event."""

    @property
    def kinds(self) -> Sequence[str]:
        """The name of each kind of evidence."""

    @property
    def windows(self) -> Sequence[int]:
        """For each channel, its period or what stands in for one."""

    @property
    def periods(self) -> Sequence[int]:
        """For each channel, the lag at which it is taken to repeat, or 0."""

    @property
    def pairs(self) -> Sequence[tuple[int, int]]:
        """Each channel that is tied to others, with each of those."""

    def reach(self, query_length: int) -> tuple[int, int]:
        """How many points before and after one bear on its score."""

    def score(self, values: FloatArray, start: int, end: int, query_length: int) -> FloatArray: ...

    def detail(self, values: FloatArray, start: int, end: int, query_length: int) -> Detail: ...

    def spans(self, scores: FloatArray, gap: int) -> list[Span]:
        """The events, in order, in a stretch of high scores whose lulls are shorter than `gap`."""

    def with_graphs(self, graphs: Sequence[PatternGraph]) -> "Scorer":
        """The same scales on these graphs, which differ in weights and visits only."""

    def frozen(self) -> dict[str, np.ndarray]:
        """The arrays that, with the graphs, restore the scorer."""
