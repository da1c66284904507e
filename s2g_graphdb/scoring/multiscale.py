"""The default method: the evidence of graphs at many windows, weighed together."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.pattern_graph import PatternGraph, max_gap
from s2g_graphdb.scoring.channel import THRESHOLD, ChannelScorer
from s2g_graphdb.scoring.cuts import Cuts
from s2g_graphdb.scoring.evidence import KINDS
from s2g_graphdb.scoring.idling import Idling
from s2g_graphdb.scoring.measures import Measurer
from s2g_graphdb.scoring.reach import WINDOWS, Reach
from s2g_graphdb.scoring.scales import PointScales, Scale, Scales, WindowScales
from s2g_graphdb.scoring.scorer import Detail, Span
from s2g_graphdb.series.holes import runs

SHOULDER = 4.05
"""An event goes on while the score stays above this."""

JOINING = 0.3
"""Two parts are one event if the lull between them is at most this share of the longer."""

TRIM = 0.9
"""An event's row holds the points with this share of its peak's height, and all that pass."""


@dataclass(frozen=True, eq=False)
class MultiscaleScorer:
    """The score is that of the worst channel. All channels have the same windows."""

    channels: Sequence[ChannelScorer]
    threshold: float = THRESHOLD

    @property
    def graphs(self) -> list[PatternGraph]:
        return [graph for channel in self.channels for graph in channel.measurer.graphs]

    @property
    def min_peak_distance(self) -> int:
        return min(self._reach.smear // 2, WINDOWS[-1])

    @property
    def shoulder(self) -> float:
        return min(SHOULDER, self.threshold)

    def reach(self, query_length: int) -> tuple[int, int]:
        idling = max(channel.idling.reach for channel in self.channels)
        ahead = self._reach.margin(query_length, idling)
        # The last transition may lie that far back, and its source as far again.
        return ahead + 2 * max_gap(self._reach.window), ahead

    def score(self, values: FloatArray, start: int, end: int, query_length: int) -> FloatArray:
        before, after = self.reach(query_length)
        signals = self._signals(values, start - before, end + after)
        scores = [channel.score(*signal, query_length) for channel, signal in signals]
        return np.max(scores, axis=0)[before:-after]

    def detail(self, values: FloatArray, start: int, end: int, query_length: int) -> Detail:
        before, after = self.reach(query_length)
        signals = self._signals(values, start - before, end + after)
        parts = [channel.explain(*signal, query_length) for channel, signal in signals]
        scores, kinds, windows = map(np.array, zip(*parts, strict=True))
        return Detail(scores, kinds, windows).cut(before, before + end - start)

    @property
    def kinds(self) -> Sequence[str]:
        return KINDS

    def spans(self, scores: FloatArray, gap: int) -> list[Span]:
        def height(peak: float) -> float:
            return min(1 + TRIM * (peak - 1), peak, THRESHOLD)

        # Around a lesser peak, nothing reaches the shoulder.
        high = scores > self.shoulder
        parts: list[range] = []
        for start, end in zip(*runs(high if high.any() else ~high), strict=True):
            while parts and start - parts[-1].stop <= 1 + JOINING * max(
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

    def with_graphs(self, graphs: Sequence[PatternGraph]) -> "MultiscaleScorer":
        channels = [
            replace(channel, measurer=channel.measurer.with_graphs(own))
            for channel, own in zip(self.channels, _shared_out(graphs, self._reach), strict=True)
        ]
        return replace(self, channels=channels)

    def frozen(self) -> dict[str, np.ndarray]:
        arrays = {"threshold": np.array([self.threshold]), "reach": np.array(astuple(self._reach))}
        for index, channel in enumerate(self.channels):
            measurer, scales = channel.measurer, channel.scales
            levels = (measurer.noise_floor, measurer.flicker, scales.level, scales.usual_distance)
            arrays |= {
                f"sample{index}": measurer.sample,
                f"bridged{index}": measurer.sample_bridged,
                f"window_scales{index}": np.array(scales.windows),
                f"point_scales{index}": np.array(scales.points),
                f"levels{index}": np.array(levels),
                f"cuts{index}": np.array(channel.cuts),
                f"idling{index}": np.array(astuple(channel.idling)),
            }
        return arrays

    @classmethod
    def restore(
        cls, frozen: dict[str, np.ndarray], graphs: Sequence[PatternGraph]
    ) -> "MultiscaleScorer":
        reach, channels = Reach(*frozen["reach"].tolist()), []
        for index, own in enumerate(_shared_out(graphs, reach)):
            noise_floor, flicker, level, usual_distance = frozen[f"levels{index}"].tolist()
            cycle, limit, smear, damping = frozen[f"idling{index}"].tolist()
            sample, bridged = frozen[f"sample{index}"], frozen[f"bridged{index}"]
            windows = frozen[f"window_scales{index}"].tolist()
            scales = Scales(
                [WindowScales(*map(Scale._make, each)) for each in windows],
                PointScales(*map(Scale._make, frozen[f"point_scales{index}"].tolist())),
                level,
                usual_distance,
            )
            measurer = Measurer(own, reach, sample, bridged, noise_floor, flicker)
            idling = Idling(int(cycle), limit, int(smear), damping)
            cuts = Cuts(*frozen[f"cuts{index}"].tolist())
            channels.append(ChannelScorer(measurer, scales, idling, cuts))
        return cls(channels, float(frozen["threshold"][0]))

    @property
    def _reach(self) -> Reach:
        return self.channels[0].measurer.reach

    def _signals(
        self, values: FloatArray, start: int, end: int
    ) -> Iterator[tuple[ChannelScorer, tuple[FloatArray, IntArray]]]:
        for channel, column in zip(self.channels, values.T, strict=True):
            yield channel, channel.measurer.graphs[0].scaler.read(column, start, end)


def _shared_out(graphs: Sequence[PatternGraph], reach: Reach) -> list[Sequence[PatternGraph]]:
    each = len(reach.windows)
    return [graphs[start : start + each] for start in range(0, len(graphs), each)]
