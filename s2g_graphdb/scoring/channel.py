"""The score of one channel: its evidence, each kind over its cut, combined and put in its place."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.scoring.cuts import Cuts
from s2g_graphdb.scoring.evidence import KINDS, Evidence, weigh
from s2g_graphdb.scoring.extremes import nearby
from s2g_graphdb.scoring.idling import Idling
from s2g_graphdb.scoring.measures import Measurer, Measures
from s2g_graphdb.scoring.scales import Scales

THRESHOLD = 4.5
"""The score at which evidence reaches its cut. A typical cycle peaks at 1."""

RARE_SLOPE, NOVEL_SLOPE = 0.08, 2.0
"""Past its cut, evidence grows by this times its logarithm, so what is new ranks first."""

FLANK, FLANK_SLOPE = 0.71, 0.02
"""Evidence that has only spread from an event nearby is pressed to about this share of a cut."""

SHARPNESS = 1.5
"""How soon it is pressed, as the focus falls from that of the event."""

BLURRED_SHARE = 0.25
"""Of the blurred evidence, in the focus. It places an event that is too faint to have any."""


@dataclass(frozen=True, eq=False)
class ChannelScorer:
    """Methods take a signal and its bridged holes, as `RobustScaler.read` gives them."""

    measurer: Measurer
    scales: Scales
    idling: Idling
    cuts: Cuts

    @classmethod
    def fit(
        cls, measurer: Measurer, measures: Measures, signal: FloatArray
    ) -> tuple["ChannelScorer", Evidence]:
        """With the scales and cuts of these measures of the signal; and their evidence."""
        reach = measurer.reach
        # An idle machine is no measure of a running one.
        idling, active = Idling.of(signal, reach.cycle(), reach.smear)
        scorer = cls(measurer, Scales.of(measurer, measures, active), idling, Cuts(1, 1, 1))
        evidence = scorer._weighed(measures, signal)
        if np.count_nonzero(~active) > np.count_nonzero(np.isnan(signal)):
            strongest = np.maximum(evidence.rarity, evidence.novel)
            scorer = replace(scorer, idling=idling.fitted(signal, strongest))
            evidence = scorer._damped(evidence, signal)
        return replace(scorer, cuts=Cuts.of(evidence, signal, reach)), evidence

    def score(self, signal: FloatArray, bridged: IntArray, query_length: int) -> FloatArray:
        evidence = self._weighed(self.measurer.measure(signal, bridged), signal)
        return self.combine(evidence, signal, query_length)

    def explain(
        self, signal: FloatArray, bridged: IntArray, query_length: int
    ) -> tuple[FloatArray, IntArray, IntArray]:
        """The score, the strongest of `KINDS`, and the window of the graph that is most off."""
        measures, reach = self.measurer.measure(signal, bridged), self.measurer.reach
        evidence = self._weighed(measures, signal)
        kinds = np.argmax(evidence.over(*self.cuts)[: len(KINDS)], axis=0)
        windows, farthest = np.full(len(signal), reach.window), np.zeros(len(signal))
        for each, own, scale in zip(
            self.measurer.windows, measures.windows, self.scales.windows, strict=True
        ):
            distance = scale.distance.excess(own.distance)
            windows[distance > farthest] = reach.window if each.paced else each.examples.window
            np.maximum(farthest, distance, out=farthest)
        return self.combine(evidence, signal, query_length), kinds, windows

    def combine(self, evidence: Evidence, signal: FloatArray, query_length: int) -> FloatArray:
        """The score, which is 0 in a long hole."""
        from s2g_graphdb.scoring.kernels import centred_mean

        reach, shares = self.measurer.reach, evidence.over(*self.cuts)
        rare, novel = shares.rare, shares.novel
        # What a point shows by itself, which no event nearby can have lent it.
        quiet = nearby(np.fmin, shares.quiet, reach.roughness_radius)
        own = reduce(np.maximum, [shares.focus, shares.level, shares.spike, shares.timing, quiet])
        # A spike is added again, since it alone is exact to the point.
        focus = 1 + (own + shares.spike) * self.cuts.rarity + np.minimum(evidence.focus, 0)
        if query_length:
            rare, novel, focus = (
                centred_mean(row, query_length // 2, 1) for row in (rare, novel, focus)
            )
            own[:] = 0
        strength = _strength(rare, novel)
        focus += BLURRED_SHARE * strength
        high = np.flatnonzero(strength > FLANK)
        if len(high):
            share = focus[high] / nearby(np.fmax, focus, reach.smear + query_length // 2)[high]
            rare, novel = rare[high], novel[high]
            kept = (np.hypot(rare, novel) / FLANK) ** (share**SHARPNESS - 1)
            flank = FLANK + FLANK_SLOPE * np.log(strength[high] / FLANK)
            strength[high] = np.maximum(_strength(rare * kept, novel * kept), flank)
        strength += np.minimum(evidence.rarity, 0)
        strength[high] = np.maximum(strength[high], _tamed(own[high], RARE_SLOPE))
        score = 1 + np.maximum((THRESHOLD - 1) * strength, np.maximum(strength, -1))
        score[np.isnan(signal)] = 0
        return score

    def _weighed(self, measures: Measures, signal: FloatArray) -> Evidence:
        return self._damped(weigh(measures, self.scales, self.measurer.reach), signal)

    def _damped(self, evidence: Evidence, signal: FloatArray) -> Evidence:
        if self.idling.damping == 1:
            return evidence
        factors = self.idling.factors(signal)
        return Evidence(*(np.minimum(row, row * factors) for row in evidence))


def _strength(rare: FloatArray, novel: FloatArray) -> FloatArray:
    return np.sqrt(_tamed(rare, RARE_SLOPE) ** 2 + _tamed(novel, NOVEL_SLOPE) ** 2)


def _tamed(shares: FloatArray, slope: float) -> FloatArray:
    """Past 1, it grows by `slope` times the logarithm."""
    tamed, high = shares.copy(), np.flatnonzero(shares > 1)
    tamed[high] = 1 + slope * np.log(shares[high])
    return tamed
