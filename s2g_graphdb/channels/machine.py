"""This scorer applies the default method to each channel, then judges them together."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.channels.joint import Joint
from s2g_graphdb.channels.ties import LAGS
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.scaler import unbridged
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.scoring.evidence import KINDS
from s2g_graphdb.scoring.multiscale import MultiscaleScorer
from s2g_graphdb.scoring.scorer import RELATION, Detail


@dataclass(frozen=True, eq=False)
class MachineScorer(MultiscaleScorer):
    joint: Joint = field(kw_only=True)

    @property
    def kinds(self) -> Sequence[str]:
        return (*KINDS, RELATION)

    @property
    def pairs(self) -> Sequence[tuple[int, int]]:
        return self.joint.pairs

    def reach(self, query_length: int) -> tuple[int, int]:
        before, after = super().reach(query_length)
        # The extra points cover holes that are bridged at the margin.
        margin = Joint.margin(query_length) + 2 * LAGS[-1]
        return max(before, margin), max(after, margin)

    def score(self, values: FloatArray, start: int, end: int, query_length: int) -> FloatArray:
        scores = np.empty((len(self.channels), end - start))

        def fill(row: int) -> None:
            scores[row] = self.channels[row].score(values[:, row], start, end, query_length)

        list(parallel_map(fill, range(len(scores))))
        signals = self._signals(values, start, end, Joint.margin(query_length))
        return self.joint.pooled(self.joint.blame(scores, signals, query_length).scores)

    def detail(self, values: FloatArray, start: int, end: int, query_length: int) -> Detail:
        own = super().detail(values, start, end, query_length)
        signals = self._signals(values, start, end, Joint.margin(query_length))
        blame = self.joint.blame(own.scores, signals, query_length)
        own.kinds[blame.strayed] = KINDS.index("level")
        own.kinds[blame.stuck] = KINDS.index("quiet")
        own.kinds[blame.untied] = len(KINDS)
        return Detail(blame.scores, own.kinds, own.windows, blame.broken)

    def implied(self, values: FloatArray, column: int, points: IntArray) -> FloatArray:
        """Predict a tied channel from its partners at these ascending points, in its own units."""
        tie = next(tie for tie in self.joint.ties if tie.channel == column)
        first, scaler = int(points[0]), self.channels[column].scaler
        signals = self._signals(values, first, int(points[-1]) + 1, LAGS[-1], tie.partners)
        return scaler.centre + scaler.unit * tie.expected(signals)[points - first + LAGS[-1]]

    def frozen(self) -> dict[str, np.ndarray]:
        return super().frozen() | self.joint.frozen()

    @classmethod
    def restore(
        cls, frozen: dict[str, np.ndarray], graphs: Sequence[PatternGraph]
    ) -> "MachineScorer":
        apart = MultiscaleScorer.restore(frozen, graphs)
        return cls(apart.channels, apart.threshold, joint=Joint.restore(frozen))

    def _signals(
        self, values: FloatArray, start: int, end: int, margin: int, rows: Sequence[int] = ()
    ) -> FloatArray:
        """Return the scaled signals with a margin. If `rows` are given, the others stay 0."""
        signals = np.zeros((len(self.channels), end - start + 2 * margin))
        for row in rows or range(len(signals)):
            read = self.channels[row].scaler.read(values[:, row], start - margin, end + margin)
            signals[row] = unbridged(*read)
        return signals
