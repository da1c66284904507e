"""Turns a channel's raw values into what the graphs walk: centred, scaled, short holes bridged."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.series.clock import LONGEST_BRIDGE
from s2g_graphdb.series.holes import bridge

# In units. Far beyond any signal, yet its square times any gain is still finite.
_FARTHEST = 1e30


@dataclass(frozen=True)
class RobustScaler:
    """Subtracts a channel's median, `centre`, and divides by `unit`, half of its usual range."""

    centre: float
    unit: float

    margin: ClassVar[int] = LONGEST_BRIDGE + 1
    """How many points beyond a stretch are read, to bridge a hole at its edge."""

    def read(
        self, values: FloatArray, start: int, end: int, limit: float = _FARTHEST
    ) -> tuple[FloatArray, IntArray]:
        """Points `start` to `end`, NaN in long holes and off the ends, and the hole at each.

        The second array is the length of the hole that each point bridges, and is empty if none do.
        The signal is clipped to `limit` units.
        """
        margin = self.margin
        signal = np.empty(end - start + 2 * margin)
        low, high = (min(max(edge, 0), len(values)) for edge in (start - margin, end + margin))
        before = min(max(margin - start, 0), len(signal))
        inside = signal[before : before + high - low]
        signal[:before] = signal[before + high - low :] = np.nan
        bridged = np.zeros(0, np.int64)
        with np.errstate(over="ignore", invalid="ignore"):
            np.subtract(values[low:high], self.centre, out=inside)
            inside /= self.unit
        if len(inside) and not -limit <= inside.min() <= inside.max() <= limit:
            np.clip(inside, -limit, limit, out=inside)
            inside[~np.isfinite(values[low:high])] = np.nan
            bridged = bridge(signal)[margin:-margin]
        return signal[margin:-margin], bridged if bridged.any() else bridged[:0]


def unbridged(signal: FloatArray, bridged: IntArray) -> FloatArray:
    """A signal from `RobustScaler.read`, with NaN again in the holes that were bridged."""
    return np.where(bridged > 0, np.nan, signal) if len(bridged) else signal
