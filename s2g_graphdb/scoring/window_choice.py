"""Chooses the primary graph: its channel and its window."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.period import MOST_POINTS, estimate_period, estimate_rhythm
from s2g_graphdb.graph.sample import Sample
from s2g_graphdb.series.holes import runs

SHORTEST_CHOSEN = 8
_WITHOUT_PERIOD = 64


class WindowChoice(NamedTuple):
    """`periodic` says whether the series is taken to repeat at the window."""

    column: int
    window: int
    periodic: bool
    reason: str


def choose_window(
    values: FloatArray,
    samples: Sequence[Sample],
    columns: list[int],
    channels: Sequence[str],
    method: str,
) -> WindowChoice:
    """Of these columns, the one that repeats most clearly, and its period."""
    estimate = estimate_period if method == "paper" else estimate_rhythm
    periods = {
        column: estimate(_liveliest(values[:, column], samples[column])) for column in columns
    }
    found = [(period[1], -column, period[0]) for column, period in periods.items() if period]
    if found:
        correlation, negated, period = max(found)
        column, window = -negated, period * -(-SHORTEST_CHOSEN // period)
        subject = "the series" if len(channels) == 1 else repr(channels[column])
        reason = f"{subject} repeats every {period} points (autocorrelation {correlation:.2f})"
    else:
        column, reason = columns[0], "the series has no clear period"
        known = np.count_nonzero(~np.isnan(samples[column].signal))
        window = int(np.clip(known // 8, SHORTEST_CHOSEN, _WITHOUT_PERIOD))
    longest = longest_stretch(samples[column])
    if longest <= window:
        window = max(longest // 2, SHORTEST_CHOSEN)
        reason = f"no stretch between holes has more than {longest} points"
        return WindowChoice(column, window, False, f"window {window}, because {reason}")
    return WindowChoice(column, window, bool(found), f"window {window}, because {reason}")


def longest_stretch(sample: Sample) -> int:
    """The most points that it has between two long holes."""
    starts, ends = runs(~np.isnan(sample.signal))
    return int((ends - starts).max(initial=0))


def _liveliest(values: FloatArray, sample: Sample) -> FloatArray:
    """One unbroken stretch in which something happens. A sample's stretches are out of step."""
    if len(values) <= MOST_POINTS:
        return sample.signal
    starts = np.linspace(0, len(values) - MOST_POINTS, 5).astype(np.int64).tolist()
    signals = [sample.scaler.read(values, start, start + MOST_POINTS)[0] for start in starts]
    moves = np.array([np.count_nonzero(np.abs(np.diff(signal[::16])) > 0) for signal in signals])
    return signals[int(np.argmax(moves >= 0.8 * moves.max()))]
