"""The part of a channel from which its embeddings, nodes, shapes and scales are learned."""

from dataclasses import dataclass

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.graph.scaler import RobustScaler

MOST_POINTS = 2**18
"""A longer series is sampled in evenly spaced stretches. Weights and visits count all of it."""

# A value this many usual ranges outside the usual range would dominate every mean and covariance.
_OUTLIER_RANGES = 3


@dataclass(frozen=True, eq=False)
class Sample:
    """Stretches of a channel, through its scaler, with a NaN between them and for each outlier.

    Attributes:
        bridged: As from `RobustScaler.read`.
        whole: The signal is all of the series, unchanged.
        rounding: The error of one value that comes from its number format.
    """

    scaler: RobustScaler
    signal: FloatArray
    bridged: IntArray
    whole: bool
    rounding: float

    @classmethod
    def of(cls, values: FloatArray, stretches: list[tuple[int, int]]) -> "Sample":
        known = np.concatenate([values[start:end] for start, end in stretches])
        known = np.sort(known[np.isfinite(known)])
        if not len(known):
            known = np.zeros(1)
        outer = max(len(known) // 500, min(3, len(known) // 20))
        centre = known[len(known) // 2]
        usual = known[-1 - outer] / 2 - known[outer] / 2  # halves cannot overflow
        unit = usual or known[-1] / 2 - known[0] / 2 or abs(centre) or 1
        scaler = RobustScaler(float(centre), float(unit))

        # The point after each stretch stands for the gap to the next.
        parts = [scaler.read(values, start, end + 1) for start, end in stretches]
        for part, _ in parts:
            part[-1] = np.nan
        signal = np.concatenate([part for part, _ in parts])[:-1]
        bridged = np.zeros(0, np.int64)
        if any(len(holes) for _, holes in parts):
            filled = [holes if len(holes) else np.zeros(len(part), int) for part, holes in parts]
            bridged = np.concatenate(filled)[:-1]
        far = is_outlier(signal)
        signal[far] = np.nan

        largest = max(abs(known[outer]), abs(known[-1 - outer]))
        few = known[:: len(known) // 256 + 1]
        with np.errstate(over="ignore"):
            single = (few.astype(np.float32) == few).all() and (few != few.round()).any()
        rounding = largest / unit * np.finfo(np.float32 if single else np.float64).eps.item()
        whole = stretches == [(0, len(values))] and not far.any()
        return cls(scaler, signal, bridged, whole, float(rounding))


def is_outlier(signal: FloatArray) -> BoolArray:
    # The usual range is 2 units long, so it lies within 2 of the centre.
    return np.abs(signal) > 2 + 2 * _OUTLIER_RANGES


def choose_stretches(values: FloatArray, longest: int, share: float = 1) -> list[tuple[int, int]]:
    """Evenly spaced stretches of (points, channels), among those in which something happens.

    Each holds several times the `longest` window and query length. Together they hold `share`
    of `MOST_POINTS`.
    """
    length = max(8192, 8 * longest)
    wanted = max(int(share * MOST_POINTS) // length, 4)
    if len(values) <= max(MOST_POINTS, wanted * length):
        return [(0, len(values))]
    tiles = values[: len(values) // length * length].reshape(-1, length, values.shape[1])
    active = np.flatnonzero((np.fmax.reduce(tiles, 1) > np.fmin.reduce(tiles, 1)).any(axis=1))
    if len(active) < wanted:
        active = np.union1d(active, evenly(np.arange(len(tiles)), wanted - len(active)))
        return [
            (
                tile * length,
                min((tile + 2) * length, len(values))
                if tile == len(tiles) - 1
                else (tile + 1) * length,
            )
            for tile in np.union1d(active, len(tiles) - 1).tolist()
        ]
    return [(tile * length, (tile + 1) * length) for tile in evenly(active, wanted).tolist()]


def evenly(items: IntArray, most: int) -> IntArray:
    """At most `most` of the items, spread evenly but out of step with any period."""
    return items if len(items) <= most else items[even_places(len(items), most)]


def even_places(count: int, most: int) -> IntArray:
    """The places that `evenly` takes from so many items."""
    if count <= most:
        return np.arange(count)
    return ((np.arange(most) + golden(most)) * (count / most)).astype(np.int64)


def golden(count: int) -> FloatArray:
    """The fractional parts of the multiples of the golden ratio, which repeat at no period."""
    return np.modf(np.arange(count) * 0.6180339887498949)[0]
