"""How much evidence it takes to be listed. That depends on what else the series holds.

People judge an event beside the others. When many cycles are mildly odd, they are real. Beside a
few strong events, a mild one is not worth a row. The rise has a limit, so that one great event
cannot hide a clear lesser one.
"""

from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.scoring.evidence import Evidence
from s2g_graphdb.scoring.reach import Reach
from s2g_graphdb.scoring.scales import cycle_peaks

CUT = 0.87
CYCLES = 100
"""Past this many cycles, the cut for rare evidence grows as the extremes of noise do."""

TAIL, CHANCE, LOWEST_CUT = 0.23, 4, 0.25
"""Normal cycles get e times fewer for each TAIL of rarity. CHANCE more of them prove nothing."""

NOTABLE = 0.5
"""Cycles that reach this share of a cut are the events by which the cuts rise."""

RARE_POWER, NOVEL_POWER = 0.25, 0.5
"""The cut for rare evidence rises by these powers of the rare and the novel events' strength."""

NOVEL_SHARE = 0.9
"""The cut for novel evidence rises to this share of the novel events' strength."""

MOST_RISE = 3.0

_NEAR_MAXIMUM = 8  # the order of a mean that follows the highest values, but gives way to many


class Cuts(NamedTuple):
    """For rarity; for spikes and timing; for the novel kinds; and for level."""

    rarity: float
    points: float
    novel: float
    level: float = 1.0

    @classmethod
    def of(cls, evidence: Evidence, signal: FloatArray, reach: Reach) -> "Cuts":
        """From the evidence on the sample's signal."""
        holes = 0 * signal
        peaks = cycle_peaks(evidence.rarity + holes, reach.cycle())[::-1]
        points = CUT * np.sqrt(np.log(max(len(peaks), CYCLES)) / np.log(CYCLES))
        # Without cycles there is nothing to be odd among, and a long tail is natural.
        rarity = min(_crowded_cut(peaks), points) if reach.period else points

        def strength(shares: FloatArray, order: int) -> float:
            peaks = np.minimum(cycle_peaks(shares + holes, reach.cycle()), MOST_RISE**2)
            peaks = peaks[peaks > NOTABLE]
            return float(np.mean(peaks**order) ** (1 / order)) if len(peaks) else 0.0

        shares = evidence.over(rarity, points, CUT)
        rare, novel = strength(shares.rare, 1), strength(shares.novel, _NEAR_MAXIMUM)
        rarity *= min(max(rare, 1) ** RARE_POWER * max(novel, 1) ** NOVEL_POWER, MOST_RISE)
        novel_rise = np.clip(NOVEL_SHARE * novel, 1, MOST_RISE)
        return cls(float(rarity), float(max(points, rarity)), float(CUT * novel_rise))


def _crowded_cut(peaks: FloatArray) -> float:
    """The lowest cut that more of these falling peaks pass than normal cycles would."""
    passing = np.arange(1, len(peaks) + 1 - CHANCE)
    cuts = np.maximum(TAIL * np.log(len(peaks) / passing), LOWEST_CUT)
    return float(cuts[peaks[CHANCE:] >= cuts].min(initial=np.inf))
