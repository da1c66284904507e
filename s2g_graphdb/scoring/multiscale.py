"""The default method: the evidence of graphs at many windows, weighed together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Self, cast

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.clusters.graph import ClusterGraph
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.scoring.channel import THRESHOLD, ChannelScorer
from s2g_graphdb.scoring.evidence import KINDS
from s2g_graphdb.scoring.lengths import WINDOWS
from s2g_graphdb.scoring.scorer import Detail, Span
from s2g_graphdb.series.holes import runs

SHOULDER = 4.05
"""An event goes on while the score stays above this."""

MAX_LULL_SHARE = 0.3
"""Two parts are one event if the lull between them is at most this share of the longer."""

ROW_HEIGHT_SHARE = 0.9
"""An event's row holds the points with this share of its peak's height, and all that pass."""


@dataclass(frozen=True, eq=False)
class MultiscaleScorer:
    """The scorer of a series with one channel. `MachineScorer` adds what several say together."""

    channels: Sequence[ChannelScorer]
    threshold: float = THRESHOLD

    @property
    def graphs(self) -> list[PatternGraph]:
        return [graph for channel in self.channels for graph in channel.graphs]

    @property
    def min_peak_distance(self) -> int:
        return min(max(each.lengths.smear for each in self.channels) // 2, WINDOWS[-1])

    @property
    def shoulder(self) -> float:
        return min(SHOULDER, self.threshold)

    @property
    def windows(self) -> Sequence[int]:
        return [channel.lengths.window for channel in self.channels]

    @property
    def periods(self) -> Sequence[int]:
        return [channel.lengths.period for channel in self.channels]

    @property
    def pairs(self) -> Sequence[tuple[int, int]]:
        return ()

    def reach(self, query_length: int) -> tuple[int, int]:
        reach = max(each.reach(query_length) for each in self.channels)
        return reach, reach

    def score(self, values: FloatArray, start: int, end: int, query_length: int) -> FloatArray:
        return self.channels[0].score(values[:, 0], start, end, query_length)

    def detail(self, values: FloatArray, start: int, end: int, query_length: int) -> Detail:
        parts = parallel_map(
            lambda row: self.channels[row].explain(values[:, row], start, end, query_length),
            range(len(self.channels)),
        )
        scores, kinds, windows = map(np.array, zip(*parts, strict=True))
        return Detail(scores, kinds, windows, np.zeros((0, end - start), bool))

    @property
    def kinds(self) -> Sequence[str]:
        return KINDS

    def spans(self, scores: FloatArray, gap: int) -> list[Span]:
        def height(peak: float) -> float:
            return min(1 + ROW_HEIGHT_SHARE * (peak - 1), peak, THRESHOLD)

        # Around a lesser peak, nothing reaches the shoulder.
        high = scores > self.shoulder
        parts: list[range] = []
        for start, end in zip(*runs(high if high.any() else ~high), strict=True):
            while parts and start - parts[-1].stop <= 1 + MAX_LULL_SHARE * max(
                end - start, len(parts[-1])
            ):
                start = parts.pop().start
            parts.append(range(start, end))
        spans = []
        for part in parts:
            start, own = part.start, scores[part.start : part.stop]
            kept = start + np.flatnonzero(own >= height(own.max()))
            spans.append(Span(int(kept[0]), int(kept[-1]) + 1, start + int(own.argmax())))
        return spans

    def with_graphs(self, graphs: Sequence[PatternGraph]) -> Self:
        channels = [
            channel.with_graphs(own)
            for channel, own in zip(self.channels, _by_channel(graphs), strict=True)
        ]
        return replace(self, channels=channels)

    def frozen(self) -> dict[str, np.ndarray]:
        return {"threshold": np.array([self.threshold])} | {
            f"{name}{index}": array
            for index, channel in enumerate(self.channels)
            for name, array in channel.frozen().items()
        }

    @classmethod
    def restore(
        cls, frozen: dict[str, np.ndarray], graphs: Sequence[PatternGraph]
    ) -> "MultiscaleScorer":
        def array(index: int, name: str) -> np.ndarray:
            return frozen[f"{name}{index}"]

        channels = [
            ChannelScorer.restore(partial(array, index), own)
            for index, own in enumerate(_by_channel(graphs))
        ]
        return cls(channels, float(frozen["threshold"][0]))


def _by_channel(graphs: Sequence[PatternGraph]) -> list[list[ClusterGraph]]:
    own = cast(Sequence[ClusterGraph], graphs)
    return [list(each) for _, each in groupby(own, lambda graph: graph.channel)]
