"""A fitted detector: the graphs of a series, and the frozen scales that turn walks into scores."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from s2g_graphdb.anomaly import Anomaly
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.graph.embedding import Embedding
from s2g_graphdb.graph.fitting import counted, fit_graph, recounted
from s2g_graphdb.graph.gauge import Gauge, runs
from s2g_graphdb.graph.pattern_graph import PatternGraph, patience
from s2g_graphdb.graph.period import estimate_period
from s2g_graphdb.graph.sample import Sample, choose_stretches
from s2g_graphdb.graph.shapes import local_means, shape_layout
from s2g_graphdb.graph.tables import Patterns, Transitions, Walk
from s2g_graphdb.graph.threads import blocks, spread
from s2g_graphdb.settings import Settings

log = logging.getLogger(__name__)

MISFIT_LIMIT = 0.25
"""New data whose `Model.misfit` is above this no longer fits the graphs."""


class ConstantSeriesError(InputError):
    """Every value is the same."""


@dataclass(frozen=True, eq=False)
class Model:
    settings: Settings
    channels: tuple[str, ...]
    graphs: list[PatternGraph]
    window_reason: str
    whitenings: list[FloatArray]
    scales: FloatArray
    threshold: float = 4.0

    @property
    def primary(self) -> PatternGraph:
        return next(graph for graph in self.graphs if graph.primary)

    def reach(self, query_length: int | None = None) -> int:
        window = max(graph.window for graph in self.graphs)
        return 2 * window + patience(window) + self._query(query_length) + 16

    def _query(self, query_length: int | None) -> int:
        return int(query_length or self.settings.query_length or self.primary.window * 3 // 2)

    def _evidence(
        self, index: int, values: FloatArray, start: int, end: int, query: int
    ) -> FloatArray:
        from s2g_graphdb.graph import kernels

        graph, margin = self.graphs[index], self.reach(query)
        window = graph.window
        column = values[:, self.channels.index(graph.channel)]
        signal = graph.gauge.read(column, start - margin, end + margin)[0]
        trace = graph.trace(signal)
        whole = ~np.isnan(trace.trajectory.x)

        def mean(sums: FloatArray, counts: FloatArray, width: int) -> FloatArray:
            at = margin - (window + width) // 2
            with np.errstate(invalid="ignore"):
                return (kernels.moving_sum(sums, width) / kernels.moving_sum(counts, width))[
                    at : at + end - start
                ]

        weight = graph.transitions.weight
        if self.settings.method == "paper":
            table = graph.plane.table(
                graph.transitions, -graph.normality / max(weight.sum(), 1), 0.0
            )
            sums = kernels.transition_sums(trace.slots, trace.trajectory.first, table)[0]
            return np.array([mean(sums, whole * 1.0, query)] * 2)
        top = weight.max(initial=1)
        table = graph.plane.table(graph.transitions, np.log(top / weight), np.log(2 * top))
        sums, counts = kernels.transition_sums(trace.slots, trace.trajectory.first, table)
        centres = np.zeros((len(self.whitenings[index]), graph.plane.size + 1))
        centres[:, :-1] = self.whitenings[index] @ graph.patterns.shape.T / graph.gauge.unit
        squares = kernels.squared_distances(
            local_means(signal, window),
            shape_layout(window)[0],
            self.whitenings[index],
            centres,
            graph.plane.nearest(trace.trajectory),
        )
        return np.array(
            [
                mean(sums, counts, window),
                mean(np.where(whole, np.sqrt(squares), 0), whole * 1.0, window // 2),
            ]
        )

    def _standard(self, values: FloatArray, start: int, end: int, query: int) -> FloatArray:
        raw = np.array(
            [self._evidence(i, values, start, end, query) for i in range(len(self.graphs))]
        )
        return np.nan_to_num((raw - self.scales[..., :1]) / self.scales[..., 1:])

    def score(self, values: FloatArray, query_length: int | None = None) -> FloatArray:
        query = self._query(query_length)
        parts = spread(
            lambda block: self._standard(values, *block, query).mean(axis=(0, 1)),
            blocks(0, len(values), self.reach(query)),
        )
        return np.concatenate([np.zeros(0), *parts])

    def anomalies(
        self,
        values: FloatArray,
        scores: FloatArray,
        top: int | None = None,
        query_length: int | None = None,
    ) -> list[Anomaly]:
        found: list[Anomaly] = []
        left, half = scores.copy(), self.primary.window
        while top is None or len(found) < top:
            peak = int(left.argmax())
            if left[peak] <= (self.threshold if top is None else 0):
                break
            low = max(peak - 2000, 0)
            starts, ends = runs(left[low : peak + 2000] >= left[peak] / 2)
            run = np.searchsorted(ends, peak - low, "right")
            start, end = low + int(starts[run]), low + int(ends[run])
            left[max(start - 2 * half, 0) : end + 2 * half] = -np.inf
            evidence = self._standard(values, peak, peak + 1, self._query(query_length))[..., 0]
            index, kind = divmod(int(evidence.argmax()), 2)
            graph, score = self.graphs[index], float(scores[peak])
            found.append(
                Anomaly(
                    len(found) + 1,
                    start,
                    end,
                    peak,
                    score,
                    score > self.threshold,
                    graph.window,
                    ("rarity", "shape")[kind],
                    (graph.channel,),
                )
            )
        return found

    def graph_of(self, anomaly: Anomaly) -> PatternGraph:
        return next(
            g for g in self.graphs if (g.channel, g.window) == (anomaly.channels[0], anomaly.window)
        )

    def path(self, values: FloatArray, anomaly: Anomaly) -> Walk:
        graph = self.graph_of(anomaly)
        return graph.walk(
            values[:, self.channels.index(graph.channel)], anomaly.start - graph.window, anomaly.end
        )

    def extend(self, values: FloatArray, known: int) -> "Model":
        graphs = [
            counted(
                g,
                values[:, self.channels.index(g.channel)],
                max(known - g.window + 1, 0),
                lambda amount: None,
            )
            for g in self.graphs
        ]
        return replace(self, graphs=graphs)

    def misfit(self, values: FloatArray) -> float:
        return float((self.score(values) > self.threshold).mean())

    def frozen(self) -> dict[str, np.ndarray]:
        s = self.settings
        return {
            "texts": np.array([s.method, self.window_reason, *self.channels]),
            "settings": np.array(
                [
                    s.window or 0,
                    s.query_length or 0,
                    s.convolution or 0,
                    s.angles,
                    s.bandwidth or 0,
                ],
                float,
            ),
            "graphs": np.array(
                [
                    [
                        self.channels.index(g.channel),
                        g.window,
                        g.convolution,
                        g.primary,
                        g.gauge.centre,
                        g.gauge.unit,
                        g.embedding.rest,
                        *g.embedding.origin,
                    ]
                    for g in self.graphs
                ],
                float,
            ),
            "scales": self.scales,
            **{f"axes{i}": g.embedding.axes for i, g in enumerate(self.graphs)},
            **{f"whitening{i}": w for i, w in enumerate(self.whitenings)},
        }

    @classmethod
    def restore(
        cls, frozen: dict[str, np.ndarray], tables: list[tuple[Patterns, Transitions]]
    ) -> "Model":
        method, reason, *channels = frozen["texts"].tolist()
        window, query, convolution, angles, bandwidth = frozen["settings"].tolist()
        settings = Settings(
            method,
            int(window) or None,
            int(query) or None,
            int(convolution) or None,
            int(angles),
            bandwidth or None,
        )
        graphs = []
        for i, (row, (patterns, transitions)) in enumerate(
            zip(frozen["graphs"], tables, strict=True)
        ):
            embedding = Embedding(
                int(row[1]), int(row[2]), np.array(frozen[f"axes{i}"]), row[7:], row[6]
            )
            patterns = replace(
                patterns, shape=patterns.shape.reshape(-1, min(embedding.window, 32))
            )
            graphs.append(
                PatternGraph(
                    channels[int(row[0])],
                    int(angles),
                    bool(row[3]),
                    patterns,
                    transitions,
                    Gauge(row[4], row[5]),
                    embedding,
                )
            )
        return cls(
            settings,
            tuple(channels),
            graphs,
            reason,
            [np.array(frozen[f"whitening{i}"]) for i in range(len(graphs))],
            frozen["scales"],
        )


def fit_model(
    values: FloatArray, channels: Sequence[str], settings: Settings, allow_constant: bool = False
) -> tuple[Model, FloatArray]:
    settings.check()
    if len(values) < 32 or not np.isfinite(values).any():
        raise InputError(f"The series has {np.isfinite(values).sum()} values. Give at least 32.")
    usable = np.flatnonzero(np.fmax.reduce(values) > np.fmin.reduce(values)).tolist()
    if not usable and not allow_constant:
        raise ConstantSeriesError(
            "The series is constant, so it has no shapes. Choose another column."
        )
    if int(settings.window or 0) * 2 > len(values):
        raise InputError(
            f"The window {settings.window} does not fit twice in {len(values)} points. Give a shorter one."
        )
    graphs, whitenings, main, reason = (
        [],
        [],
        int(settings.window or 0),
        f"window {settings.window}, as given",
    )
    for column in usable or [0]:
        sample = Sample.of(values[:, column], choose_stretches(values, 2048))
        if not main:
            main = max((estimate_period(sample.signal) or (min(64, len(values) // 8),))[0], 4)
            reason = f"window {main}, the estimated period"
            log.info("Chose %s.", reason)
        windows = {main} | {
            2**k for k in range(3, 10) if 8 * 2**k <= len(values) and settings.method != "paper"
        }
        for window in sorted(windows):
            fitted = fit_graph(
                sample,
                channels[column],
                window,
                window == main and column == (usable or [0])[0],
                settings,
            )
            graphs.append(
                fitted.graph
                if sample.whole
                else recounted(fitted.graph, values[:, column], lambda amount: None)
            )
            steps = np.diff(np.eye(len(fitted.residuals)), axis=0)
            covariance = fitted.residuals @ fitted.residuals.T / max(fitted.residuals.shape[1], 1)
            covariance += np.eye(len(covariance)) * (
                1e-3 * covariance.trace() / len(covariance) + fitted.grain**2
            )
            whitenings.append(
                np.tril(np.linalg.inv(np.linalg.cholesky(steps @ covariance @ steps.T))) @ steps
            )
    model = Model(
        settings, tuple(channels), graphs, reason, whitenings, np.zeros((len(graphs), 2, 2))
    )
    for index in range(len(graphs)):
        for kind, row in enumerate(
            model._evidence(index, values, 0, min(len(values), 2**18), model._query(None))
        ):
            row = row[np.isfinite(row)]
            model.scales[index, kind] = (row.mean(), row.std() or 1) if len(row) else (0, 1)
    return model, model.score(values)
