"""What a model asks of either method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.pattern_graph import PatternGraph

THRESHOLD = 4.5
"""Of the default method, in multiples of the series' usual score."""


@dataclass(frozen=True, eq=False)
class Detail:
    """Why the points of a stretch score as they do. Each array has one column for each point.

    Attributes:
        strengths: For each channel, its score before peaks are sharpened.
        focus: The score from only such evidence as cannot have spread from elsewhere.
        causes: For each channel, its strongest evidence, as an index into the scorer's `causes`.
    """

    strengths: FloatArray
    focus: FloatArray
    causes: IntArray

    def cut(self, start: int, end: int) -> "Detail":
        return Detail(
            self.strengths[:, start:end], self.focus[start:end], self.causes[:, start:end]
        )


class Scorer(Protocol):
    """Values have one column for each channel. A query length of 0 is the method's own."""

    @property
    def graphs(self) -> Sequence[PatternGraph]: ...

    @property
    def threshold(self) -> float:
        """Scores above it are significant."""

    @property
    def grain(self) -> int:
        """Peaks nearer than this are one."""

    @property
    def causes(self) -> Sequence[tuple[int, str]]:
        """The window and the name of each kind of evidence."""

    def reach(self, query_length: int) -> tuple[int, int]:
        """How many points before and after one bear on its score."""

    def score(self, values: FloatArray, start: int, end: int, query_length: int) -> FloatArray: ...

    def detail(self, values: FloatArray, start: int, end: int, query_length: int) -> Detail: ...

    def with_graphs(self, graphs: Sequence[PatternGraph]) -> "Scorer":
        """The same scales on these graphs, which differ in weights and visits only."""

    def frozen(self) -> dict[str, np.ndarray]:
        """All but the graphs."""
