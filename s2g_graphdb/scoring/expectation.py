"""What the patterns of one graph expect of the windows that come to them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.fitting import GraphFit
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.plane import Ids
from s2g_graphdb.graph.shapes import shape_layout

_RIDGE = 0.001
_LEAST_SPREAD = 0.001  # of the amplitude: an exact series must not make an event of rounding
_SHARED_SPREAD = 0.1  # of the graph's spread, which every pattern allows
_MOST_PLACES = 8  # neighbouring places say the same, so a few spread over the window will do
_STEPS_PER_DOUBLING = 16


@dataclass(frozen=True, eq=False)
class Expectation:
    """Neighbouring values of a shape say much the same, so they are compared as innovations.

    An innovation is the part of a value that the few values before it do not predict.

    Attributes:
        taps: The filter that turns values into innovations. It adds up to 0.
        spread: The usual distance of an innovation from the one in its pattern's shape.
        spreads: The same for each pattern and place in the window, as a logarithmic code.
        drift: The usual innovation, for a graph that has no patterns.
        hum: Added to each squared distance, so that an exact series does not seem too quiet.
        stays: How many windows of the sample lay nearest each pattern.
    """

    taps: FloatArray
    spread: float
    spreads: NDArray[np.uint8]
    drift: float
    hum: float
    stays: NDArray[np.uint16]

    @classmethod
    def of(cls, fitted: GraphFit) -> "Expectation":
        from s2g_graphdb.graph import kernels

        graph, starts = fitted.graph, fitted.starts
        taps = _whitening_filter(fitted.residuals, fitted.noise_floor)
        steps = innovations(fitted.means, taps, shape_layout(graph.window)[1])
        nodes = fitted.nearest[starts]
        offsets = _places(graph.window, taps)[1]
        drift = 0.0
        if len(starts) and not graph.plane.size:
            drift = float(np.median(steps[starts + offsets[-1]]))
        expected = _expected(graph, taps, drift)
        sums = kernels.node_sums(steps, starts, offsets, nodes, expected, True)
        stays, count = np.bincount(nodes, minlength=len(expected)), max(len(starts), 1)

        # A pattern that few windows visit leans on the whole graph, so an anomaly cannot teach
        # its own pattern to put up with it.
        overall, borrowed = sums.sum(axis=0) / count, graph.window * fitted.share + 1e-9
        spreads = (sums + borrowed * overall) / (stays[:, None] + borrowed)
        floor = max(_LEAST_SPREAD * fitted.amplitude, fitted.noise_floor)
        spreads += _SHARED_SPREAD * overall + floor
        hum = float((floor / (overall.mean() + floor)) ** 2)
        spread = float(spreads.min())
        codes = np.minimum(np.rint(_STEPS_PER_DOUBLING * np.log2(spreads / spread)), 255)
        return cls(taps, spread, codes.astype(np.uint8), drift, hum, stays.astype(np.uint16))

    def surprises(
        self, table: FloatArray, means: FloatArray, nodes: Ids, window: int
    ) -> FloatArray:
        """How far each point is from what the windows that cover it expect, in their spreads."""
        from s2g_graphdb.scoring import kernels

        offsets, width = _places(window, self.taps)[1], shape_layout(window)[1]
        padded = np.full(offsets[-1] + len(means), -1, np.int32)
        padded[offsets[-1] : offsets[-1] + len(nodes)] = nodes
        surprises = np.full(len(means) + width - 1, np.nan)
        steps = innovations(means, self.taps, width)
        centred = surprises[width // 2 :][: len(means)]
        kernels.surprises(steps, padded, offsets, table, self.hum, centred)
        return surprises

    def table(self, graph: PatternGraph) -> FloatArray:
        """For each pattern and place: what turns an innovation into its distance, in spreads."""
        gains = np.exp2(self.spreads / -_STEPS_PER_DOUBLING) / self.spread
        return np.stack([gains, gains * _expected(graph, self.taps, self.drift)], axis=-1)


def _places(window: int, taps: FloatArray) -> tuple[IntArray, IntArray]:
    """The values of a shape that are compared, and where in a window they start."""
    offsets = shape_layout(window)[0]
    places = np.arange(len(offsets) - 1, len(taps) - 2, -1)
    places = places[:: -(-len(places) // _MOST_PLACES)][::-1]
    return places, offsets[places]


def _expected(graph: PatternGraph, taps: FloatArray, drift: float) -> FloatArray:
    """The innovation of each pattern's shape at each place."""
    places = _places(graph.window, taps)[0]
    if not graph.plane.size:
        return np.full((1, len(places)), drift)
    values = graph.patterns.shape[:, places[:, None] + np.arange(1 - len(taps), 1)]
    return np.ascontiguousarray((values / graph.scaler.unit * taps).sum(axis=-1))


def innovations(means: FloatArray, taps: FloatArray, width: int) -> FloatArray:
    """Of a signal's means over `width` points; NaN where too few come before."""
    from s2g_graphdb.graph import kernels

    offsets = np.arange(len(taps)) * width
    steps = np.zeros(len(means))
    steps[: offsets[-1]] = np.nan
    kernels.add_filtered(means, offsets, taps, steps[offsets[-1] :])
    return steps


def _whitening_filter(residuals: FloatArray, grain: float) -> FloatArray:
    """Predict each step between values from the steps before it, by least squares."""
    from s2g_graphdb.graph import kernels

    size = len(residuals)
    order = max(size // 4, 2)
    covariance = kernels.products(residuals) / max(residuals.shape[1], 1)
    covariance += np.eye(size) * (_RIDGE * covariance.trace() / size + grain**2)
    steps = np.diff(np.diff(covariance, axis=0), axis=1)
    pooled = sum(steps[at : at + order, at : at + order] for at in range(size - order))
    weights = np.linalg.solve(pooled, np.eye(order)[-1])
    return -np.diff(weights / weights[-1], prepend=0, append=0)
