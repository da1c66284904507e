"""Damps the evidence at the starts and stops of a machine that often stands still."""

from dataclasses import dataclass, replace

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray
from s2g_graphdb.graph.filters import cycle_starts, nearby
from s2g_graphdb.series.holes import runs

IDLE_SHARE = 0.05
"""A cycle is idle if it covers less than this share of the range that the busiest quarter do."""

MIN_SWITCHES = 4
"""Starts and stops are routine once there are this many."""

ROUTINE_EVIDENCE = 0.3
"""The evidence that a typical start or stop is brought down to."""


@dataclass(frozen=True)
class Idling:
    """Tells idle from active, by the range of the signal within a `cycle`.

    Attributes:
        limit: The least range that counts as active.
        smear: How far a start or a stop raises the evidence.
        damping: The factor on the evidence there.
    """

    cycle: int
    limit: float
    smear: int
    damping: float = 1.0

    @classmethod
    def of(cls, signal: FloatArray, cycle: int, smear: int) -> tuple["Idling", BoolArray]:
        """An instance that does not damp yet, and the points that are known and active."""
        starts = cycle_starts(signal, cycle)
        ranges = np.fmax.reduceat(signal, starts) - np.fmin.reduceat(signal, starts)
        known = ranges[~np.isnan(ranges)]
        limit = IDLE_SHARE * float(np.quantile(known, 0.75)) if len(known) else 0.0
        active = np.r_[np.zeros(starts[0], bool), (ranges >= limit).repeat(cycle)][: len(signal)]
        return cls(cycle, limit, smear), active & ~np.isnan(signal)

    @property
    def reach(self) -> int:
        return self.smear + 5 * self.cycle if self.damping < 1 else 0

    def fitted(self, signal: FloatArray, evidence: FloatArray) -> "Idling":
        """A copy whose damping makes the sample's starts and stops routine, if it has several."""
        switches = zip(*runs(self._near(signal)), strict=True)
        heights = [evidence[start:end].max() for start, end in switches]
        typical = float(np.median(heights)) if len(heights) >= MIN_SWITCHES else 0.0
        return replace(self, damping=ROUTINE_EVIDENCE / max(typical, ROUTINE_EVIDENCE))

    def factors(self, signal: FloatArray) -> FloatArray:
        """What the evidence at each point is multiplied by."""
        return np.where(self._near(signal), self.damping, 1.0)

    def _near(self, signal: FloatArray) -> BoolArray:
        """The points near a start or a stop. Both states must last, so a spike is no start."""
        cycle = self.cycle
        ranges = nearby(np.fmax, signal, cycle // 2) - nearby(np.fmin, signal, cycle // 2)
        known = ~np.isnan(signal)
        ranges[~known] = np.nan
        idle = known & (nearby(np.fmax, ranges, cycle // 2) < self.limit)
        active = known & (nearby(np.fmin, ranges, 2 * cycle) >= self.limit)
        idle_near = nearby(np.fmax, idle.astype(np.float64), self.smear + cycle)
        active_near = nearby(np.fmax, active.astype(np.float64), self.smear + 2 * cycle)
        return idle_near * active_near > 0
