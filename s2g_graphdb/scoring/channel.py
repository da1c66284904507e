"""The score of one channel: its evidence, each kind over its cut, combined and put in its place."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from s2g_graphdb.arrays import FloatArray, IntArray, Singles
from s2g_graphdb.graph.clusters.graph import MAX_SIGNAL, ClusterGraph
from s2g_graphdb.graph.clusters.views import NOISE, View
from s2g_graphdb.graph.filters import nearby
from s2g_graphdb.graph.scaler import RobustScaler
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.scoring.cuts import Cuts
from s2g_graphdb.scoring.evidence import KINDS, Evidence, weigh
from s2g_graphdb.scoring.idling import Idling
from s2g_graphdb.scoring.lengths import Lengths
from s2g_graphdb.scoring.measures import Measure, Measurer
from s2g_graphdb.scoring.scales import GraphScales, Scale, Scales

THRESHOLD = 4.5
"""The score at which evidence reaches its cut. A typical cycle peaks at 1."""

RARE_SLOPE, NOVEL_SLOPE = 0.08, 2.0
"""Past its cut, evidence grows by this times its logarithm, so what is new ranks first."""

SUPPRESSED_SHARE = 0.71
"""Non-maximum suppression keeps the points beside an event at about this share of a cut."""

SUPPRESSION_POWER = 1.5
"""The higher this is, the sooner a point is suppressed as its focus falls from the event's."""

SMEARED_WEIGHT = 0.25
"""The weight of the smeared evidence in the focus. It places an event too faint to have any."""


@dataclass(frozen=True, eq=False)
class ChannelScorer:
    """Methods take the channel's values, or its signal as `RobustScaler.read` gives it.

    Attributes:
        measurers: One for each graph, from the shortest window to the longest.
        noise_floor: The least change that matters, in the signal's units.
    """

    measurers: Sequence[Measurer]
    noise_floor: float
    scales: Scales
    idling: Idling
    cuts: Cuts

    @classmethod
    def fit(
        cls,
        measurers: Sequence[Measurer],
        noise_floor: float,
        measures: Sequence[Measure],
        signal: FloatArray,
    ) -> tuple["ChannelScorer", Evidence]:
        """The scorer whose scales and cuts suit these measures of a signal, and their evidence."""
        lengths, views = measurers[0].lengths, [each.graph.sees for each in measurers]
        # An idle machine is no measure of a running one.
        idling, active = Idling.of(signal, lengths.cycle(), lengths.smear)
        scales = Scales.of(views, measures, lengths, noise_floor, active)
        evidence = weigh(views, measures, scales)
        if np.count_nonzero(~active) > np.count_nonzero(np.isnan(signal)):
            idling = idling.fitted(signal, np.maximum(evidence.rarity, evidence.novel))
            evidence = _damped(evidence, idling, signal)
        cuts = Cuts.of(evidence, signal, lengths)
        return cls(measurers, noise_floor, scales, idling, cuts), evidence

    @property
    def graphs(self) -> list[ClusterGraph]:
        return [each.graph for each in self.measurers]

    @property
    def lengths(self) -> Lengths:
        return self.measurers[0].lengths

    @property
    def scaler(self) -> RobustScaler:
        return self.measurers[0].graph.scaler

    def reach(self, query_length: int) -> int:
        """How many points to either side of one bear on its score."""
        return self.lengths.margin(query_length, self.idling.reach) + self.scaler.margin

    def with_graphs(self, graphs: Sequence[ClusterGraph]) -> "ChannelScorer":
        pairs = zip(self.measurers, graphs, strict=True)
        return replace(
            self, measurers=[replace(each, graph=graph, codes=None) for each, graph in pairs]
        )

    def score(self, values: FloatArray, start: int, end: int, query_length: int) -> FloatArray:
        margin = self.reach(query_length)
        signal, bridged = self.scaler.read(values, start - margin, end + margin, MAX_SIGNAL)
        evidence = self._evidence(signal, bridged, start - margin)[1]
        return self.combine(evidence, signal, query_length)[margin:-margin]

    def explain(
        self, values: FloatArray, start: int, end: int, query_length: int
    ) -> tuple[FloatArray, NDArray[np.int8], NDArray[np.int32]]:
        """The score, the strongest of `KINDS`, and the window of the graph that gives most."""
        margin = self.reach(query_length)
        signal, bridged = self.scaler.read(values, start - margin, end + margin, MAX_SIGNAL)
        measures, evidence = self._evidence(signal, bridged, start - margin)
        kinds = np.argmax(evidence.over(*self.cuts)[: len(KINDS)], axis=0).astype(np.int8)
        windows = np.full(len(signal), self.lengths.window, np.int32)
        farthest, others = np.zeros(len(signal)), []
        for view, own, scale in zip(self._views, measures, self.scales.graphs, strict=True):
            if view.ignores_trend:
                distance = scale.distance.excess(own.distance)
                windows[distance > farthest] = view.window
                np.maximum(farthest, distance, out=farthest)
            else:
                others += [(kind, view.window) for kind in _kinds_of(view)]
        for kind, window in others:
            windows[kinds == KINDS.index(kind)] = window
        scores, kept = self.combine(evidence, signal, query_length), slice(margin, -margin)
        return scores[kept], kinds[kept], windows[kept]

    def combine(self, evidence: Evidence, signal: FloatArray, query_length: int) -> FloatArray:
        """The score, which is 0 in a long hole."""
        from s2g_graphdb.graph.kernels import centred_mean

        lengths, shares = self.lengths, evidence.over(*self.cuts)
        rare, novel = shares.rare, shares.novel
        # This is what a point shows by itself, which no event nearby can have lent it.
        quiet = nearby(np.fmin, shares.quiet, lengths.span // 4)
        own = reduce(np.maximum, [shares.focus, shares.level, shares.spike, shares.timing, quiet])
        # A spike is added again, since it alone is exact to the point.
        focus = 1 + (own + shares.spike) * self.cuts.rarity + np.minimum(evidence.focus, 0)
        if query_length:
            rare, novel, focus = (
                centred_mean(row, query_length // 2, 1) for row in (rare, novel, focus)
            )
            own[:] = 0
        strength = _strength(rare, novel)
        focus += SMEARED_WEIGHT * strength
        high = np.flatnonzero(strength > SUPPRESSED_SHARE)
        if len(high):
            share = focus[high] / nearby(np.fmax, focus, lengths.smear + query_length // 2)[high]
            strength[high] = _suppressed(rare[high], novel[high], share)
        # Among points without evidence, those on the commonest patterns rank lowest.
        strength += np.minimum(evidence.rarity, 0) * np.maximum(1 - strength, 0)
        strength[high] = np.maximum(strength[high], tamed(own[high], RARE_SLOPE))
        score = 1 + np.maximum((THRESHOLD - 1) * strength, np.maximum(strength, -1))
        score[np.isnan(signal)] = 0
        return score.astype(np.float64)

    def frozen(self) -> dict[str, np.ndarray]:
        """The arrays that, with the graphs, restore the scorer."""
        scales = self.scales
        return {
            "lengths": np.array(astuple(self.lengths)),
            "least_sizes": np.array([each.least_size for each in self.measurers]),
            "scales": np.array(scales.graphs, np.float64),
            "levels": np.array([self.noise_floor, scales.usual_distance, scales.usual_surprise]),
            "cuts": np.array(self.cuts),
            "idling": np.array(astuple(self.idling)),
        }

    @classmethod
    def restore(
        cls, frozen: Callable[[str], np.ndarray], graphs: Sequence[ClusterGraph]
    ) -> "ChannelScorer":
        """`frozen` gives the array of a name."""
        lengths, sizes = Lengths(*frozen("lengths").tolist()), frozen("least_sizes").tolist()
        noise_floor, *usual = frozen("levels").tolist()
        scales = [GraphScales(*map(Scale._make, each)) for each in frozen("scales").tolist()]
        cycle, limit, smear, damping = frozen("idling").tolist()
        return cls(
            [Measurer(graph, lengths, size) for graph, size in zip(graphs, sizes, strict=True)],
            noise_floor,
            Scales(scales, *usual),
            Idling(int(cycle), limit, int(smear), damping),
            Cuts(*frozen("cuts").tolist()),
        )

    @property
    def _views(self) -> list[View]:
        return [graph.sees for graph in self.graphs]

    def _evidence(
        self, signal: FloatArray, bridged: IntArray, start: int
    ) -> tuple[list[Measure], Evidence]:
        measures = [
            *parallel_map(lambda each: each.measure(signal, bridged, start), self.measurers)
        ]
        return measures, _damped(weigh(self._views, measures, self.scales), self.idling, signal)


def _kinds_of(view: View) -> tuple[str, ...]:
    """The kinds of evidence that a graph of noise, level, spikes or timing gives."""
    return ("noise", "quiet") if view.kind == NOISE else (view.kind,)


def _damped(evidence: Evidence, idling: Idling, signal: FloatArray) -> Evidence:
    if idling.damping == 1:
        return evidence
    factors = idling.factors(signal).astype(np.float32)
    return Evidence(*(np.minimum(row, row * factors) for row in evidence))


def _strength(rare: np.ndarray, novel: np.ndarray) -> Singles:
    return np.sqrt(tamed(rare, RARE_SLOPE) ** 2 + tamed(novel, NOVEL_SLOPE) ** 2)


def _suppressed(rare: Singles, novel: Singles, share: Singles) -> Singles:
    """The strength of points whose focus is this share of the highest focus nearby."""
    kept = (np.hypot(rare, novel) / SUPPRESSED_SHARE) ** (share**SUPPRESSION_POWER - 1)
    # Suppressed points keep their order, so that they still rank by their evidence.
    least = SUPPRESSED_SHARE + RARE_SLOPE / 4 * np.log(_strength(rare, novel) / SUPPRESSED_SHARE)
    return np.maximum(_strength(rare * kept, novel * kept), least)


def tamed(shares: np.ndarray, slope: float) -> np.ndarray:
    """The shares, which past 1 grow only by `slope` times their logarithm."""
    tamed, high = shares.copy(), np.flatnonzero(shares > 1)
    tamed[high] = 1 + slope * np.log(shares[high])
    return tamed
