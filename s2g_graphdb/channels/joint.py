"""What the channels of a machine say together: who is to blame for what, and one score for all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.channels import bands
from s2g_graphdb.channels.bands import Band
from s2g_graphdb.channels.habits import (
    LONGEST_PAUSE,
    habits,
    has_two_states,
    is_still,
    longest_pause,
    stuck,
)
from s2g_graphdb.channels.ties import COPY, LAGS, Term, Tie, fit_ties
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.scoring.channel import THRESHOLD, tamed

REACH = max(bands.REACH + LAGS[-1], LONGEST_PAUSE + 1)
"""How many points to either side of one bear on its bands and ties."""

LASTING_SLOPE = 0.15
"""Past a band's edge, a score grows by this times the logarithm."""

AGREEMENT = 3.65
"""What channels score above this adds up, as a length does. Noise and flanks stay below it."""

STUCK_SCORE = 4.75
"""The least, for as long as a channel is stuck."""


class Blame(NamedTuple):
    """A row for each channel and a column for each point, but for `broken`.

    Attributes:
        scores: With the broken ties that are put down to it.
        strayed: Where its band gave that score.
        stuck: Where it stood still for too long.
        untied: Where a tie gave it, and the channel alone looks normal.
        broken: A row for each of `Joint.pairs`: where it is broken, and one of the two is why.
    """

    scores: FloatArray
    strayed: BoolArray
    stuck: BoolArray
    untied: BoolArray
    broken: BoolArray


@dataclass(frozen=True, eq=False)
class Joint:
    """Signals have a row for each channel, with NaN for bridged points, and the `margin` to spare.

    Attributes:
        switches: The channels that only tell a state. They count through their ties alone.
        pauses: For each channel, its `longest_pause`.
        habits: For each channel, what its score above 1 is divided by.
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
        """From each channel's own scores, which are overwritten; and the score of the whole."""
        switches = ~periodic & list(map(has_two_states, signals))
        fitted = list(
            parallel_map(
                lambda row: Band.of(signals[row], floors[row], not switches[row]),
                range(len(signals)),
            )
        )
        ties = fit_ties(signals, np.array([healthy for _, healthy in fitted]), floors)
        pauses = np.array(list(map(longest_pause, signals)))
        joint = cls([band for band, _ in fitted], ties, switches, pauses, np.ones(len(signals)))
        scores = joint.blame(scores, signals, query_length).scores
        still = np.array(list(map(is_still, signals)))
        joint = replace(joint, habits=habits(scores, joint.voters, still, periodic))
        return joint, joint.pooled(joint._habituated(scores))

    @staticmethod
    def margin(query_length: int) -> int:
        return REACH + query_length // 2

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """Each tied channel, with each that it follows."""
        return [(tie.channel, partner) for tie in self.ties for partner in tie.partners]

    @property
    def voters(self) -> BoolArray:
        """All channels but copies, whose agreement proves nothing."""
        voters = np.ones(len(self.bands), bool)
        voters[[tie.channel for tie in self.ties if tie.explained > COPY]] = False
        return voters

    def blame(self, scores: FloatArray, signals: FloatArray, query_length: int) -> Blame:
        """From each channel's own scores, which are overwritten. They are 0 in a long hole."""
        margin = self.margin(query_length)

        def shares_of(band: Band, signal: FloatArray) -> FloatArray:
            from s2g_graphdb.scoring.kernels import centred_mean

            shares = band.shares(signal)
            if query_length:
                shares = centred_mean(shares, query_length // 2, 1)
            return shares[margin:-margin]

        known = scores > 0
        scores[self.switches] = np.minimum(scores[self.switches], 1)
        strayed, held, untied = np.zeros((3, *scores.shape), bool)
        for row, (band, signal) in enumerate(zip(self.bands, signals, strict=True)):
            level = _score(shares_of(band, signal)) * known[row]
            strayed[row] = level > scores[row]
            np.maximum(scores[row], level, out=scores[row])
            held[row] = stuck(signal, self.pauses[row])[margin:-margin]
        scores[held] = np.maximum(scores[held], STUCK_SCORE)

        # A channel that is odd in itself is the culprit; else that with most broken ties, net.
        suspicion = np.where(scores > THRESHOLD, len(self.ties) * scores, 0).astype(np.float32)
        shares = [shares_of(tie.band, tie.misses(signals)) for tie in self.ties]
        for tie, own in zip(self.ties, shares, strict=True):
            suspicion[[tie.channel, *tie.partners]] += np.nan_to_num(np.clip(own, 0, 1) - 0.5)
        normal, broken = scores <= THRESHOLD, []
        for tie, own in zip(self.ties, shares, strict=True):
            members = [tie.channel, *tie.partners]
            culprit, score = suspicion[members].argmax(axis=0), _score(own) * known[tie.channel]
            for place, row in enumerate(members):
                raised = (culprit == place) & (score > scores[row])
                scores[row, raised], untied[row, raised] = score[raised], normal[row, raised]
                if place:
                    broken.append((own > 1) & ((culprit == 0) | (culprit == place)))
        pairs = np.array(broken, bool).reshape(len(broken), scores.shape[1])
        return Blame(self._habituated(scores), strayed, held, untied, pairs)

    def pooled(self, scores: FloatArray) -> FloatArray:
        """The worst channel's score, and more where others agree."""
        worst, squares = scores.max(axis=0), np.zeros(scores.shape[1])
        for row in np.flatnonzero(self.voters):
            squares += np.square(np.maximum(scores[row] - AGREEMENT, 0))
        return np.where(squares > 0, np.maximum(worst, AGREEMENT + np.sqrt(squares)), worst)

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

    def _habituated(self, scores: FloatArray) -> FloatArray:
        for row in np.flatnonzero(self.habits > 1):
            np.minimum(scores[row], 1 + (scores[row] - 1) / self.habits[row], out=scores[row])
        return scores


def _score(shares: FloatArray) -> FloatArray:
    """0 where they are unknown. The square keeps the usual flutter of many channels near 1."""
    shares = np.maximum(shares, 0)
    return np.nan_to_num(1 + (THRESHOLD - 1) * tamed(np.square(shares), LASTING_SLOPE / 2))
