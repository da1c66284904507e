"""How much evidence it takes to be listed. That depends on what else the series holds.

People judge an event beside the others. When many cycles are mildly odd, they are real. Beside a
few strong events, a mild one is not worth a row. The rise has a limit, so that one great event
cannot hide a clear lesser one.
"""

import math
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray, Singles
from s2g_graphdb.graph.filters import cycle_peaks
from s2g_graphdb.scoring.evidence import Evidence
from s2g_graphdb.scoring.lengths import Lengths

BASE_CUT, BASE_CYCLES = 0.87, 100
"""The cut for up to this many cycles. For more, that for rare evidence grows as the maximum of
Gaussian noise does."""

TAIL_SCALE = 0.23
"""The rarity of normal cycles is taken to have an exponential tail, with this scale."""

CHANCE_CYCLES, LOWEST_CUT = 4, 0.25
"""The cut for rarity falls to where this many more cycles pass it than that tail explains, but no
lower than the second number."""

NOTABLE_SHARE = 0.5
"""Cycles that reach this share of a cut are the events by which the cuts rise."""

NOVEL_CUT_SHARE = 0.9
"""The cut for novel evidence rises to this share of the novel events' strength."""

MOST_RISE = 3.0
"""A cut rises by at most this factor."""


class Cuts(NamedTuple):
    """The cuts for rarity, for spikes and timing, for the novel kinds, and for level."""

    rarity: float
    points: float
    novel: float
    level: float = 1.0

    @classmethod
    def of(cls, evidence: Evidence, signal: FloatArray, lengths: Lengths) -> "Cuts":
        """From the evidence on the sample's signal."""
        holes, cycle = 0 * signal, lengths.cycle()
        peaks = cycle_peaks(evidence.rarity + holes, cycle)[::-1]
        points = BASE_CUT * math.log(max(len(peaks), BASE_CYCLES), BASE_CYCLES) ** 0.5
        # Without cycles there is nothing to be odd among, and a long tail is natural.
        rarity = min(_fallen_cut(peaks), points) if lengths.period else points

        def strength(shares: Singles, order: int) -> float:
            """The power mean of the notable cycles' peaks. A high order follows the highest."""
            peaks = np.minimum(cycle_peaks(shares + holes, cycle), MOST_RISE**2)
            peaks = peaks[peaks > NOTABLE_SHARE]
            return float(np.mean(peaks**order) ** (1 / order)) if len(peaks) else 0.0

        shares = evidence.over(rarity, points, BASE_CUT)
        rare, novel = strength(shares.rare, 1), strength(shares.novel, 8)
        # Novel events say more of a series than rare ones, so they raise the cut more.
        rarity *= min(np.sqrt(np.sqrt(max(rare, 1)) * max(novel, 1)), MOST_RISE)
        novel_rise = np.clip(NOVEL_CUT_SHARE * novel, 1, MOST_RISE)
        return cls(float(rarity), float(max(points, rarity)), float(BASE_CUT * novel_rise))


def _fallen_cut(peaks: FloatArray) -> float:
    """The lowest cut that more of these falling peaks pass than normal cycles would."""
    passing = np.arange(1, len(peaks) + 1 - CHANCE_CYCLES)
    cuts = np.maximum(TAIL_SCALE * np.log(len(peaks) / passing), LOWEST_CUT)
    return float(cuts[peaks[CHANCE_CYCLES:] >= cuts].min(initial=np.inf))
