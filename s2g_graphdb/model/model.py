"""A fitted detector: the graphs of a series, and the frozen scales that turn walks into scores."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from s2g_graphdb import progress
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.explaining.normal_stretches import NormalStretches
from s2g_graphdb.explaining.why import Explainer
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.settings import Settings, check_count
from s2g_graphdb.graph.tables import Walk
from s2g_graphdb.graph.threads import blocks, parallel_map
from s2g_graphdb.scoring.events import EventFinder
from s2g_graphdb.scoring.scorer import Scorer
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.thresholds import check_threshold
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.states.finding import States, find_states

MISFIT_LIMIT = 0.25
"""New data whose `Model.misfit` is above this no longer fits the graphs."""


@dataclass(frozen=True, eq=False)
class Model:
    """Methods take values of shape (points, channels). A query length overrides the fitted one."""

    settings: Settings
    channels: tuple[str, ...]
    scorer: Scorer
    window_reason: str
    normal: NormalStretches | None = None
    units: tuple[str, ...] = ()

    @property
    def graphs(self) -> list[PatternGraph]:
        """All graphs, channel by channel, from the shortest window to the longest."""
        return list(self.scorer.graphs)

    @property
    def primary(self) -> PatternGraph:
        return next(graph for graph in self.graphs if graph.primary)

    @property
    def threshold(self) -> float:
        """The user's threshold, or else the default one, which the scorer keeps."""
        return float(self.settings.threshold or self.scorer.threshold)

    def explainer(self, step: int | None, fitted: Timeline | None = None) -> Explainer:
        """The explainer of anomalies in values at this step. See `Explainer` for `fitted`."""
        return Explainer(self.scorer, self.channels, self.units, self.normal, step, fitted)

    def with_threshold(self, threshold: float | None) -> "Model":
        """A copy with this threshold. None leaves the threshold as it is."""
        if threshold is None:
            return self
        check_threshold(threshold, self.settings.method)
        return replace(self, settings=replace(self.settings, threshold=threshold))

    def with_normal_stretches(self, timeline: Timeline, scores: FloatArray) -> "Model":
        """A copy with the fitted series' normal stretches. A stricter threshold adds none."""
        finder = self.with_threshold(min(self.threshold, self.scorer.threshold)).finder(None)
        return replace(
            self, normal=NormalStretches.of(timeline, scores, finder, self.primary.window)
        )

    def query_length(self, given: int | None) -> int:
        """The query length as scorers take it: 0 stands for the method's own."""
        check_count("query length", given, 1)
        return int(given or self.settings.query_length or 0)

    def reach(self, query_length: int | None = None) -> int:
        """A point this far from both ends of a slice scores as it does in the whole series."""
        return max(self.scorer.reach(self.query_length(query_length)))

    def score(self, values: FloatArray, query_length: int | None = None) -> FloatArray:
        """One finite score for each point."""
        length, scores = self.query_length(query_length), np.empty(len(values))
        pieces = blocks(0, len(values), self.reach(query_length))
        parts = parallel_map(lambda block: self.scorer.score(values, *block, length), pieces)
        with progress.task("Scoring", len(values)) as advance:
            for (start, end), part in zip(pieces, parts, strict=True):
                scores[start:end] = part
                advance(end - start)
        return scores

    def anomalies(
        self,
        values: FloatArray,
        scores: FloatArray,
        top: int | None = None,
        query_length: int | None = None,
    ) -> list[Anomaly]:
        """Worst first: the significant events, or the `top` best. A longer list only adds."""
        check_count("number of anomalies", top, 1)
        return self.finder(query_length).ranked(values, scores, top)

    def finder(self, query_length: int | None) -> EventFinder:
        return EventFinder(self._with_own_cut, self.channels, self.query_length(query_length))

    def graph_of(self, anomaly: Anomaly) -> PatternGraph:
        """The graph that shows the anomaly."""
        key = (anomaly.channels[0], anomaly.window)
        return next(graph for graph in self.graphs if (graph.channel, graph.window) == key)

    def path(self, values: FloatArray, anomaly: Anomaly) -> Walk:
        """The walk of the anomaly's windows on its graph."""
        graph = self.graph_of(anomaly)
        windows = graph.path_windows(anomaly.start, anomaly.end, anomaly.peak)
        return graph.walk(self._column(values, graph), *windows)

    def extend(self, values: FloatArray, known: int, offset: int = 0) -> "Model":
        """The model with the walk added that follows the first `known` values.

        The values may be the end of the series, from the point `offset` on.
        """
        graphs = [
            graph.extended(self._column(values, graph), known, offset) for graph in self.graphs
        ]
        return replace(self, scorer=self.scorer.with_graphs(graphs))

    def states(self, values: FloatArray) -> States:
        """The states of the fitted values."""
        period = self.scorer.periods[self.channels.index(self.primary.channel)]
        return find_states(values, self.channels, self.graphs, period)

    def misfit(self, values: FloatArray) -> float:
        """The share of the points that are significantly unlike the graphs."""
        return float((self.score(values) > self.scorer.threshold).mean())

    @cached_property
    def _with_own_cut(self) -> Scorer:
        """The scorer, at the threshold that holds."""
        if self.settings.threshold is None:
            return self.scorer
        return replace(self.scorer, threshold=self.threshold)  # type: ignore[type-var]

    def _column(self, values: FloatArray, graph: PatternGraph) -> FloatArray:
        return values[:, self.channels.index(graph.channel)]
