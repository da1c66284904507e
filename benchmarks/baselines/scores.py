"""Baselines that see a whole series: robust z-scores, and the rows that they list."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.signal import correlate, find_peaks

from benchmarks.measures.rows import Row
from benchmarks.spans import from_mask
from s2g_graphdb.arrays import FloatArray

THRESHOLD = 12  # median absolute deviations
MAX_GAP = 16  # points over the threshold that are at most this far apart are one row or alert
MEDIAN_WINDOW, DEVIATION_WINDOW = 101, 16

Scorer = Callable[[pd.DataFrame], FloatArray]


def filled(values: pd.DataFrame) -> pd.DataFrame:
    """The values without their times, and with each missing one replaced by the one before it."""
    return values.reset_index(drop=True).ffill().bfill().fillna(0)


def robust_z(values: pd.DataFrame) -> FloatArray:
    """Each point's distance from the median, in median absolute deviations, in its worst channel.

    A channel that is mostly constant has a median deviation of 0, so its mean deviation is used.
    """
    deviation = np.abs(values.to_numpy() - values.median().to_numpy())
    scale = np.median(deviation, axis=0)
    scale = np.where(scale > 0, scale, deviation.mean(axis=0))
    return (deviation / np.where(scale > 0, scale, 1)).max(axis=1)


def mahalanobis(values: FloatArray, reference: FloatArray) -> FloatArray:
    """Each point's Mahalanobis distance from the points of `reference`."""
    centre, spread = reference.mean(axis=0), reference.std(axis=0)
    spread[np.ptp(reference, axis=0) == 0] = 1
    standard = (reference - centre) / spread
    # The ridge keeps the matrix invertible when channels are constant or copies of each other.
    covariance = standard.T @ standard / len(standard) + 1e-6 * np.eye(len(centre))
    whitened = np.linalg.solve(np.linalg.cholesky(covariance), ((values - centre) / spread).T)
    return np.linalg.norm(whitened, axis=0)


def rows_of(scores: FloatArray) -> list[Row]:
    """The runs of scores over the threshold."""
    return [
        Row(start, end, start + int(scores[start:end].argmax()), float(scores[start:end].max()))
        for start, end in from_mask(scores > THRESHOLD, MAX_GAP)
    ]


def _value(values: pd.DataFrame) -> FloatArray:
    return robust_z(filled(values))


def _running_median(values: pd.DataFrame) -> FloatArray:
    values = filled(values)
    return robust_z(values - values.rolling(MEDIAN_WINDOW, center=True, min_periods=1).median())


def _season(values: pd.DataFrame) -> FloatArray:
    def residual(channel: pd.Series) -> pd.Series:
        phase = np.arange(len(channel)) % _period(channel.to_numpy())
        return channel - channel.groupby(phase).transform("median")

    return robust_z(filled(values).apply(residual))


def _running_deviation(values: pd.DataFrame) -> FloatArray:
    return robust_z(filled(values).rolling(DEVIATION_WINDOW, center=True, min_periods=2).std())


def _distance(values: pd.DataFrame) -> FloatArray:
    points = filled(values).to_numpy()
    return robust_z(pd.DataFrame(mahalanobis(points, points)))


def _period(channel: FloatArray) -> int:
    """The lag of the autocorrelation's highest peak that fits four times, or 1 without one."""
    centred = channel - channel.mean()
    autocorrelation = correlate(centred, centred, method="fft")[len(channel) - 1 :]
    lags, _ = find_peaks(autocorrelation[: len(channel) // 4])
    return int(lags[autocorrelation[lags].argmax()]) if len(lags) else 1


SCORERS: dict[str, Scorer] = {
    "value": _value,
    "running median": _running_median,
    "season": _season,
    "running deviation": _running_deviation,
    "Mahalanobis": _distance,
}
