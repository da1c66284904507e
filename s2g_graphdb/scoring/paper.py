"""The paper's method: the normality of each path on one graph (its Algorithm 4)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import cast

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.filters import nearby
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.rays.fitting import fit_ray_graph
from s2g_graphdb.graph.rays.graph import RayGraph, max_gap
from s2g_graphdb.graph.rays.plane import Trace
from s2g_graphdb.graph.sample import Sample
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.progress import Advance
from s2g_graphdb.scoring.scorer import Detail, Span
from s2g_graphdb.scoring.window_choice import WindowChoice, primary

_SHOULDER_SHARE = 0.6
"""An event goes on while the score stays above this share of the threshold."""

_DIP_SHARE = 0.6
"""Two peaks are separate events if the score between them falls below this share of the lower."""

_LOW_PEAK_SHARE = 0.8
"""A peak that hardly tops the shoulder is cut at this share of its height."""


@dataclass(frozen=True, eq=False)
class PaperScorer:
    """The score is 1 less a path's normality over the usual one: 1 for a path never walked.

    Attributes:
        graphs: One for each channel.
        usual: For each, the median normality of a path, over the graph's total weight.
    """

    graphs: Sequence[RayGraph]
    usual: FloatArray
    threshold: float

    @property
    def min_peak_distance(self) -> int:
        return self.graphs[0].window

    @property
    def shoulder(self) -> float:
        return _SHOULDER_SHARE * self.threshold

    @property
    def kinds(self) -> Sequence[str]:
        return ("rarity",)

    @property
    def windows(self) -> Sequence[int]:
        return [graph.window for graph in self.graphs]

    @property
    def periods(self) -> Sequence[int]:
        return self.windows

    @property
    def pairs(self) -> Sequence[tuple[int, int]]:
        return ()

    def reach(self, query_length: int) -> tuple[int, int]:
        window = self.graphs[0].window
        ahead = window + self._length(query_length) // 2 + 16
        return ahead + max_gap(window), ahead

    def score(self, values: FloatArray, start: int, end: int, query_length: int) -> FloatArray:
        return self._strengths(values, start, end, query_length).max(axis=0)

    def detail(self, values: FloatArray, start: int, end: int, query_length: int) -> Detail:
        strengths = self._strengths(values, start, end, query_length)
        kinds = np.zeros(strengths.shape, np.int64)
        return Detail(strengths, kinds, kinds + self.graphs[0].window, kinds[:0] > 0)

    def spans(self, scores: FloatArray, gap: int) -> list[Span]:
        return _peak_spans(scores, gap, self.shoulder)

    def normality(
        self, column: int, trace: Trace, query_length: int
    ) -> tuple[FloatArray, FloatArray]:
        """The smoothed normality of the path centred on each point, and how much of it is known.

        Near an end or a hole, a path lacks some of its windows, which add nothing.
        """
        from s2g_graphdb.graph import kernels
        from s2g_graphdb.graph.rays.kernels import transition_sums

        window, length = self.graphs[column].window, self._length(query_length)
        sums = transition_sums(trace.slots, trace.trajectory.first, self._tables[column])
        known = ~np.isnan(trace.trajectory.x)
        known[1:] &= known[:-1].copy()
        known[:1] = False
        # The path at i takes the windows that start in [i, i + length), so its middle lies half
        # a length and half a window on.
        before = window // 2 + length // 2 + window // 2

        def smoothed(row: np.ndarray) -> FloatArray:
            padded = np.zeros(len(row) + length + 2 * window - 3)
            padded[before : before + len(row)] = row
            return kernels.moving_sum(kernels.moving_sum(padded, length), window) / (
                length * window
            )

        if known[1:].all():  # the usual case, in which only the ends need working out
            ends = smoothed(known[: 2 * (length + window)])
            middle = len(ends) // 2
            whole = np.ones(len(known) + window - 1 - len(ends))
            return smoothed(sums), np.concatenate([ends[:middle], whole, ends[middle:]])
        return smoothed(sums), smoothed(known)

    def with_graphs(self, graphs: Sequence[PatternGraph]) -> "PaperScorer":
        return replace(self, graphs=cast(Sequence[RayGraph], graphs))

    def frozen(self) -> dict[str, np.ndarray]:
        return {"usual": self.usual, "threshold": np.array([self.threshold])}

    @classmethod
    def restore(
        cls, frozen: dict[str, np.ndarray], graphs: Sequence[PatternGraph]
    ) -> "PaperScorer":
        return cls(cast(Sequence[RayGraph], graphs), frozen["usual"], float(frozen["threshold"][0]))

    def _length(self, query_length: int) -> int:
        return query_length or self.graphs[0].window * 3 // 2

    @cached_property
    def _tables(self) -> list[FloatArray]:
        """Each normality over the total weight, so that an append makes no path more normal."""
        return [
            graph.plane.table(edges, graph.normality / max(edges.weight.sum(), 1), 0.0)
            for graph in self.graphs
            for edges in [graph.transitions]
        ]

    def _strengths(self, values: FloatArray, start: int, end: int, query_length: int) -> FloatArray:
        before, after = self.reach(query_length)
        strengths = np.zeros((len(self.graphs), end - start))
        for column, graph in enumerate(self.graphs):
            if self.usual[column]:
                signal = graph.scaler.read(values[:, column], start - before, end + after)[0]
                normality, known = self.normality(column, graph.trace(signal), query_length)
                # A path that is only partly there says little, whatever it holds.
                strength = (known - normality / self.usual[column]) * known
                strength[np.isnan(signal)] = 0
                strengths[column] = strength[before:-after]
        return strengths


def fit_paper(
    values: FloatArray,
    channels: Sequence[str],
    samples: Sequence[Sample],
    choices: Sequence[WindowChoice],
    settings: Settings,
    advance: Advance,
) -> tuple[PaperScorer, None]:
    """As `fit_multiscale`, but all channels have the window of the primary one."""
    choice = primary(choices)
    graphs, usual, thresholds = [], [], []
    for column, sample in enumerate(samples):
        # Rarity is all that this method has, so a rare shape anywhere must get its own nodes.
        series = None if len(sample.signal) == len(values) else values[:, column]
        main = column == choice.column
        graph, trace = fit_ray_graph(
            sample, channels[column], choice.window, main, settings, series
        )
        if not sample.whole:
            graph = graph.recounted(values[:, column], lambda done: advance(done / len(samples)))
        graphs.append(graph)
        alone = PaperScorer([graph], np.ones(1), 0)
        normality, known = alone.normality(0, trace, int(settings.query_length or 0))
        normality = normality[(normality > 0) & (known >= 0.99 * known.max())]
        normality = normality[:: len(normality) // 8192 + 1]
        middle, high = np.quantile(normality, [0.5, 0.84]) if len(normality) else (0, 0)
        usual.append(middle)
        # Half the usual normality, or less where normal paths themselves differ that much.
        thresholds.append(np.clip(4 * (high / middle - 1), 0.5, 0.9) if middle else 0.5)
    return PaperScorer(graphs, np.array(usual, np.float64), float(max(thresholds))), None


def _peak_spans(scores: FloatArray, gap: int, shoulder: float) -> list[Span]:
    """One event between each two deep dips, as wide as its peak is at half of its height."""
    spans = []
    for low, high in pairwise([0, *_valleys(scores, gap), len(scores)]):
        own = scores[low:high]
        height = own.max()
        level = min(height, max(height / 2, min(shoulder, _LOW_PEAK_SHARE * height)))
        kept = low + np.flatnonzero(own >= level)
        spans.append(Span(int(kept[0]), int(kept[-1]) + 1, low + int(own.argmax())))
    return spans


def _valleys(scores: FloatArray, gap: int) -> list[int]:
    """The bottom of each dip that is deep beside the peaks on both of its sides."""
    tops = np.flatnonzero(scores == nearby(np.fmax, scores, gap))
    tops = tops[np.diff(tops, prepend=-gap - 1) > gap].tolist()
    valleys, height, bottom = [], scores[tops[0]], tops[0]
    for left, right in pairwise(tops):
        lowest = left + int(scores[left:right].argmin())
        if scores[left] >= height or scores[lowest] < scores[bottom]:
            bottom = lowest
        if scores[bottom] < _DIP_SHARE * min(height, scores[right]):
            valleys.append(bottom)
            height, bottom = scores[right], right
        else:
            height = max(height, scores[right])
    return valleys
