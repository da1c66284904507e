"""An anomaly as a short vector: what changed, against the series around it.

Whole periods are compared by their spectra, so it does not matter where in a period an event
starts or is cut. Energies are subtracted, so noise that is there anyway cancels.
"""

from functools import cache

import numpy as np

from s2g_graphdb.arrays import FloatArray

CONTEXT = 2048
"""The points on either side that say what is normal."""

_HARMONICS = np.array([1.0, 2.0, 3.5, 7.0, 14.0])  # the middle of each band of the spectrum
_BAND_WEIGHTS = np.array([0.85, 1.1, 1.3, 1.3, 1.0])
_RADIUS = 1.5  # of the sphere on which strong changes lie
_LONGEST_PIECE, _SHORTEST_PIECE, _MOST_PIECES = 512, 32, 64

SIGNATURE_SIZE = len(_HARMONICS) + 9


def signature(values: FloatArray, start: int, end: int, period: int, salience: float) -> FloatArray:
    """Of the event from `start` to `end` in one channel's values. Offset and scale do not count.

    `salience` is its score over the threshold. What changed in an event far below that is chance.
    """
    size = min(period * -(-_SHORTEST_PIECE // period), _LONGEST_PIECE, len(values))
    inside, around = _inside(values, start, end, size), _around(values, start, end, size)
    if not len(around):
        around = np.full((1, size), _median(inside))
    level = _median(around.mean(axis=1))
    unit = _median(around.std(axis=1)) or np.abs(inside - level).max() or 1
    inside, around = (np.clip((each - level) / unit, -1e6, 1e6) for each in (inside, around))

    bands = _bands(size, min(period, size))
    usual = _median(_energies(around, bands), axis=0)
    change = _energies(inside, bands).mean(axis=0) - usual
    # A root is steep at 0, where it would magnify chance, most of all in a band that is busy.
    change *= change**2 / (change**2 + (0.3 * usual) ** 2 + 1e-12)
    spectrum = _BAND_WEIGHTS * change / np.sqrt(np.abs(change) + 0.05 + 0.1 * np.abs(change).max())

    # Noise stands out both ways and throughout; a spike one way and once.
    brief = np.clip(1.5 - 2 * (end - start) / size, 0, 1)
    usual = _median(_prominences(around), axis=1)
    up, down = np.maximum(_prominences(inside).max(axis=1) - 1.5 * usual, 0) * brief / 3
    # Where a signal stands still is chance, as long as it is within its usual swing.
    still = np.clip(1.25 - 2.5 * _median(inside.std(axis=1)), 0, 1) * (around.std() > 0.5)
    shift = inside.mean() - 0.85 * still * np.clip(inside.mean(), -2, 2)
    changes = np.r_[
        spectrum * (1 - 0.6 * brief), shift, still, max(up - down, 0), max(down - up, 0)
    ]

    strength = float(np.linalg.norm(changes))
    profile = _profile(values, start, end, period) * (shift / (strength + 1e-9)) ** 4 * (1 - brief)
    duration = np.log2(np.clip((end - start) / size, 0.5, 16))
    certainty = np.clip((salience - 0.3) / 0.7, 0.2, 1)
    traits = np.r_[_RADIUS * changes / np.hypot(strength, 0.25), profile]
    return np.r_[
        certainty * traits, 0.7 * certainty, 0.2 * np.log(strength + 0.25), 0.12 * duration
    ]


def _profile(values: FloatArray, start: int, end: int, period: int) -> FloatArray:
    """Whether a change of level rises or falls, and whether it bulges, against the last period."""
    points = np.linspace(start, end - 1, 60).astype(np.int64)
    earlier = points - period * ((points - start + period // 2) // period + 1)
    gaps = values[points] - values[np.maximum(earlier, 0)]
    if earlier.min() < 0 or not np.isfinite(gaps).all():
        return np.zeros(2)
    first, *middle, last = fifths = _median(gaps.reshape(5, -1), axis=1)
    tilt, bulge = last - first, np.mean(middle) - (first + last) / 2
    return np.array([1.6 * tilt, 2.4 * bulge]) / (np.abs(fifths).max() or 1)


def _inside(values: FloatArray, start: int, end: int, size: int) -> FloatArray:
    """Pieces spread over the event, clear of its uncertain ends; one around a short event."""
    trim = min((end - start) // 10, size // 2)
    first, last = start + trim, end - trim - size
    if last < first:
        first = last = (start + end - size) // 2
    count = min(2 * (last - first) // size + 2, _MOST_PIECES)
    starts = np.clip(np.linspace(first, last, count).astype(np.int64), 0, len(values) - size)
    pieces = _pieces(values, starts, size, 0)
    return pieces if len(pieces) else np.zeros((1, size))


def _around(values: FloatArray, start: int, end: int, size: int) -> FloatArray:
    """Pieces from before the event, which a stream has too, or else from after it."""
    steps = np.arange(size, CONTEXT - size + 1, max(size // 2, CONTEXT // _MOST_PIECES))
    starts = (start - size - steps)[start - size - steps >= 0]
    if len(starts) < min(6, len(steps)):
        starts = np.r_[starts, (end + steps)[end + steps + size <= len(values)]]
    return _pieces(values, starts, size, 0.5)


def _pieces(values: FloatArray, starts: np.ndarray, size: int, least: float) -> FloatArray:
    """Those of which more than the share `least` is known, with their holes bridged."""
    pieces = values[starts[:, None] + np.arange(size)]
    pieces = pieces[np.isfinite(pieces).mean(axis=1) > least]
    for row in np.flatnonzero(~np.isfinite(pieces).all(axis=1)):
        known = np.flatnonzero(np.isfinite(pieces[row]))
        pieces[row] = np.interp(np.arange(size), known, pieces[row, known])
    return pieces


@cache
def _bands(size: int, period: int) -> FloatArray:
    """The share of each frequency in each band. Bands overlap, so a slight shift changes little."""
    octaves = np.log(np.arange(1, size // 2 + 1) * period / size)
    return np.array(
        [np.interp(octaves, np.log(_HARMONICS), row) for row in np.eye(len(_HARMONICS))]
    )


def _energies(pieces: FloatArray, bands: FloatArray) -> FloatArray:
    power = 2 * np.abs(np.fft.rfft(pieces)[:, 1:] / pieces.shape[1]) ** 2
    return np.einsum("pf,bf->pb", power, bands)


def _prominences(pieces: FloatArray) -> FloatArray:
    """How far a point stands above, and below, both of the points a little way off."""
    lag = max(pieces.shape[1] // 12, 1)
    middle, sides = pieces[:, lag:-lag], np.array([pieces[:, : -2 * lag], pieces[:, 2 * lag :]])
    up, down = (middle - sides.max(axis=0)).max(axis=1), (sides.min(axis=0) - middle).max(axis=1)
    return np.array([up, down])


def _median(values: FloatArray, axis: int | None = None) -> FloatArray:
    """The upper one. NumPy's own spends most of its time on checks, for arrays this small."""
    ordered = np.sort(values, axis)
    return ordered.take(ordered.shape[axis or 0] // 2, axis or 0)
