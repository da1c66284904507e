"""The channels' scores, bands and ties combine into one score, and into blame for each channel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.channels import bands
from s2g_graphdb.channels.bands import Band
from s2g_graphdb.channels.habits import (
    MAX_STUCK_POINTS,
    damping_divisors,
    has_two_states,
    is_mostly_constant,
    stuck,
    stuck_limit,
)
from s2g_graphdb.channels.ties import COPY_EXPLAINED, LAGS, Term, Tie, fit_ties
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.scoring.channel import THRESHOLD, tamed

JOINT_REACH = max(bands.BAND_REACH + LAGS[-1], MAX_STUCK_POINTS + 1)
"""This many points on either side of a point bear on its bands and ties."""

LASTING_SLOPE = 0.15
"""Beyond a band's limit, a score grows only with the log of the deviation, at this slope."""

POOLING_FLOOR = 3.65
"""The parts of the channels' scores above this combine as a root sum of squares. Noise and the
points beside an event stay below it, and add nothing.
"""

STUCK_SCORE = 4.75
"""A stuck channel scores at least this, which is just above the default threshold."""


class Blame(NamedTuple):
    """Blame holds each channel's final score and its cause, with a column for each point.

    Attributes:
        scores: Each channel's score, including the broken ties that it is blamed for.
        strayed: True where the channel's band raised its score.
        stuck: True where the channel held one value for too long.
        untied: True where a broken tie gave the score, and the channel alone looks normal.
        broken: One row for each of `Joint.pairs`, true where the tie is broken and one of
            the two channels is blamed.
    """

    scores: FloatArray
    strayed: BoolArray
    stuck: BoolArray
    untied: BoolArray
    broken: BoolArray


@dataclass(frozen=True, eq=False)
class Joint:
    """The joint model holds the bands, ties and damping of all channels.

    Its methods take `signals` with a row for each channel and NaN at bridged points. These extend
    `margin` points beyond the scores on either side.

    Attributes:
        switches: True for on/off channels. Their own scores are capped at 1, but their ties count.
        pauses: Each channel's `stuck_limit`.
        habits: Each channel's divisor from `damping_divisors`.
    """

    bands: Sequence[Band]
    ties: Sequence[Tie]
    switches: BoolArray
    pauses: IntArray
    habits: FloatArray

    @classmethod
    def fit(
        cls,
        scores: FloatArray,
        signals: FloatArray,
        floors: Sequence[float],
        periodic: BoolArray,
        query_length: int,
    ) -> tuple["Joint", FloatArray]:
        """Return the fitted model and the pooled score. The channels' `scores` are overwritten."""
        switches = ~periodic & list(map(has_two_states, signals))
        fitted = list(
            parallel_map(
                lambda row: Band.of(signals[row], floors[row], not switches[row]),
                range(len(signals)),
            )
        )
        ties = fit_ties(signals, np.array([healthy for _, healthy in fitted]), floors)
        pauses = np.array(list(map(stuck_limit, signals)))
        joint = cls([band for band, _ in fitted], ties, switches, pauses, np.ones(len(signals)))
        scores = joint.blame(scores, signals, query_length).scores
        still = np.array(list(map(is_mostly_constant, signals)))
        joint = replace(joint, habits=damping_divisors(scores, joint.voters, still, periodic))
        return joint, joint.pooled(joint._damped(scores))

    @staticmethod
    def margin(query_length: int) -> int:
        return JOINT_REACH + query_length // 2

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The pairs are each tied channel with each of its partners."""
        return [(tie.channel, partner) for tie in self.ties for partner in tie.partners]

    @property
    def voters(self) -> BoolArray:
        """The voters are all channels but copies of others, whose agreement proves nothing."""
        voters = np.ones(len(self.bands), bool)
        voters[[tie.channel for tie in self.ties if tie.explained > COPY_EXPLAINED]] = False
        return voters

    def blame(self, scores: FloatArray, signals: FloatArray, query_length: int) -> Blame:
        """Add bands, stuck values and ties to the channels' own `scores`, in place.

        A score of 0 marks a long hole.
        """
        margin = self.margin(query_length)

        def deviation_of(band: Band, signal: FloatArray) -> FloatArray:
            from s2g_graphdb.graph.kernels import centred_mean

            deviation = band.deviation(signal)
            if query_length:
                deviation[:] = centred_mean(deviation.astype(np.float32), query_length // 2, 1)
            return deviation[margin:-margin]

        known = scores > 0
        scores[self.switches] = np.minimum(scores[self.switches], 1)
        strayed, held, untied = np.zeros((3, *scores.shape), bool)
        for row, (band, signal) in enumerate(zip(self.bands, signals, strict=True)):
            level = _score(deviation_of(band, signal)) * known[row]
            strayed[row] = level > scores[row]
            np.maximum(scores[row], level, out=scores[row])
            held[row] = stuck(signal, self.pauses[row])[margin:-margin]
        scores[held] = np.maximum(scores[held], STUCK_SCORE)

        # A broken tie is blamed on a channel that is anomalous by itself, or else on the one whose
        # broken ties most outnumber its intact ones.
        suspicion = np.where(scores > THRESHOLD, len(self.ties) * scores, 0).astype(np.float32)
        deviation = [deviation_of(tie.band, tie.residuals(signals)) for tie in self.ties]
        for tie, own in zip(self.ties, deviation, strict=True):
            suspicion[[tie.channel, *tie.partners]] += np.nan_to_num(np.clip(own, 0, 1) - 0.5)
        normal, broken = scores <= THRESHOLD, []
        for tie, own in zip(self.ties, deviation, strict=True):
            members = [tie.channel, *tie.partners]
            culprit, score = suspicion[members].argmax(axis=0), _score(own) * known[tie.channel]
            for place, row in enumerate(members):
                raised = (culprit == place) & (score > scores[row])
                scores[row, raised], untied[row, raised] = score[raised], normal[row, raised]
                if place:
                    broken.append((own > 1) & ((culprit == 0) | (culprit == place)))
        pairs = np.array(broken, bool).reshape(len(broken), scores.shape[1])
        return Blame(self._damped(scores), strayed, held, untied, pairs)

    def pooled(self, scores: FloatArray) -> FloatArray:
        """Return the highest channel's score, raised where several pass `POOLING_FLOOR`."""
        worst, squares = scores.max(axis=0), np.zeros(scores.shape[1])
        for row in np.flatnonzero(self.voters):
            squares += np.square(np.maximum(scores[row] - POOLING_FLOOR, 0))
        return np.where(squares > 0, np.maximum(worst, POOLING_FLOOR + np.sqrt(squares)), worst)

    def frozen(self) -> dict[str, np.ndarray]:
        ties = [
            (tie.channel, tie.offset, tie.explained, tie.centre, tie.span, *tie.band)
            for tie in self.ties
        ]
        return {
            "bands": np.array(self.bands, np.float64),
            "ties": np.array(ties, np.float64),
            "terms": np.array([(tie.channel, *term) for tie in self.ties for term in tie.terms]),
            "switches": self.switches,
            "pauses": self.pauses,
            "habits": self.habits,
        }

    @classmethod
    def restore(cls, frozen: dict[str, np.ndarray]) -> "Joint":
        terms: dict[int, list[Term]] = {}
        for *whole, weight in frozen["terms"].tolist():
            channel, partner, lag, power = map(int, whole)
            terms.setdefault(channel, []).append(Term(partner, lag, power, weight))
        ties = [
            Tie(int(channel), (*terms[int(channel)],), offset, explained, centre, span, Band(*band))
            for channel, offset, explained, centre, span, *band in frozen["ties"].tolist()
        ]
        own = list(map(Band._make, frozen["bands"].tolist()))
        return cls(own, ties, frozen["switches"], frozen["pauses"], frozen["habits"])

    def _damped(self, scores: FloatArray) -> FloatArray:
        for row in np.flatnonzero(self.habits > 1):
            np.minimum(scores[row], 1 + (scores[row] - 1) / self.habits[row], out=scores[row])
        return scores


def _score(deviation: FloatArray) -> FloatArray:
    """Turn deviations from a band into scores: the threshold at its limit, and 0 if unknown.

    Squaring keeps the ordinary fluctuations of many channels near a score of 1.
    """
    deviation = np.maximum(deviation, 0)
    return np.nan_to_num(1 + (THRESHOLD - 1) * tamed(np.square(deviation), LASTING_SLOPE / 2))
