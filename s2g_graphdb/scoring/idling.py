"""A machine that often stands still: its starts and stops are routine, though each is brief."""

from dataclasses import dataclass, replace

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.scoring.extremes import nearby
from s2g_graphdb.series.holes import runs

_IDLE_SHARE = 0.05  # of the range that the signal covers when busy
_FEWEST_SWITCHES = 4
_ROUTINE = 2.0  # times the usual score: what a typical start or stop is brought down to


@dataclass(frozen=True)
class Idling:
    """Tells idle from active, by the range of the signal within `window` points.

    Attributes:
        limit: The least range that counts as active.
        smear: How far a start or a stop raises the evidence.
        damping: The factor on the evidence there.
    """

    window: int
    limit: float
    smear: int
    damping: float = 1.0

    @classmethod
    def of(
        cls, signal: FloatArray, window: int, smear: int, picks: IntArray
    ) -> tuple["Idling", BoolArray]:
        """With no damping yet, and which of the `picks` are active."""
        tiles = np.resize(signal, (-(-len(signal) // window), window))
        ranges = np.nan_to_num(np.fmax.reduce(tiles, 1) - np.fmin.reduce(tiles, 1))[picks // window]
        limit = _IDLE_SHARE * float(np.quantile(ranges, 0.85)) if len(ranges) else 0.0
        return cls(window, limit, smear), ranges >= limit

    @property
    def reach(self) -> int:
        return self.smear + 5 * self.window if self.damping < 1 else 0

    def fitted(self, signal: FloatArray, scores: FloatArray) -> "Idling":
        """With the damping that makes the sample's starts and stops routine, if it has several."""
        heights = [
            scores[start:end].max() for start, end in zip(*runs(self._near(signal)), strict=True)
        ]
        typical = float(np.median(heights)) if len(heights) >= _FEWEST_SWITCHES else 0.0
        return replace(self, damping=_ROUTINE / max(typical, _ROUTINE))

    def damped(self, signal: FloatArray, squares: FloatArray) -> FloatArray:
        """Squared evidence, lowered near starts and stops."""
        if self.damping == 1:
            return squares
        return np.where(self._near(signal), squares * self.damping**2, squares)

    def _near(self, signal: FloatArray) -> BoolArray:
        """Both states last there: a spike in an idle stretch is no start."""
        window = self.window
        ranges = nearby(np.fmax, signal, window // 2) - nearby(np.fmin, signal, window // 2)
        known = ~np.isnan(signal)
        ranges[~known] = np.nan
        idle = known & (nearby(np.fmax, ranges, window // 2) < self.limit)
        active = known & (nearby(np.fmin, ranges, 2 * window) >= self.limit)
        idle_near = nearby(np.fmax, idle.astype(np.float64), self.smear + window)
        active_near = nearby(np.fmax, active.astype(np.float64), self.smear + 2 * window)
        return idle_near * active_near > 0
