"""Chooses each channel's window, and the channel of the primary graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.period import MOST_POINTS, estimate_period, estimate_rhythm
from s2g_graphdb.graph.sample import Sample
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.series.holes import runs

SHORTEST_CHOSEN = 8
_MAX_APERIODIC_WINDOW = 64


class WindowChoice(NamedTuple):
    """The window that is chosen for one channel.

    Attributes:
        period: The lag at which it is taken to repeat, or 0.
        clarity: The autocorrelation at its period; else 0, or less if it is constant or torn.
    """

    column: int
    window: int
    period: int
    clarity: float
    reason: str


def primary(choices: Sequence[WindowChoice]) -> WindowChoice:
    """The choice of the first channel among those that repeat most clearly."""
    return max(choices, key=lambda choice: choice.clarity)


def choose_window(
    values: FloatArray, sample: Sample, column: int, channels: Sequence[str], settings: Settings
) -> WindowChoice:
    """The window that was given, or else this channel's period."""
    moves = bool(np.any(np.abs(sample.signal) > 0))
    clarity = 0.0 if moves else -1.0
    given = int(settings.window or 0)
    estimate = estimate_period if settings.method == "paper" else estimate_rhythm
    needed = moves and not (given and settings.method == "paper")
    found = estimate(_liveliest(values[:, column], sample)) if needed else None
    if given:
        period = _period_beside(given, found[0]) if found else 0
        return WindowChoice(column, given, period, clarity, f"window {given}, as given")
    if found:
        period, clarity = found
        window = _long_enough(period)
        subject = "the series" if len(channels) == 1 else repr(channels[column])
        reason = f"{subject} repeats every {period} points (autocorrelation {clarity:.2f})"
    else:
        reason = "the series has no clear period"
        known = np.count_nonzero(~np.isnan(sample.signal))
        window = int(np.clip(known // 8, SHORTEST_CHOSEN, _MAX_APERIODIC_WINDOW))
    longest = longest_stretch(sample)
    if longest <= window:
        window, found = max(longest // 2, SHORTEST_CHOSEN), None
        reason = f"no stretch between holes has more than {longest} points"
        clarity = min(clarity, 0) - 0.5  # a channel without such holes makes a better primary one
    return WindowChoice(
        column, window, window * bool(found), clarity, f"window {window}, because {reason}"
    )


def longest_stretch(sample: Sample) -> int:
    """The most points that it has between two long holes."""
    starts, ends = runs(~np.isnan(sample.signal))
    return int((ends - starts).max(initial=0))


def _long_enough(period: int) -> int:
    """The least multiple of a period that can be a window."""
    return period * -(-SHORTEST_CHOSEN // period)


def _period_beside(window: int, period: int) -> int:
    """A given window if it is about a whole number of periods, as a week is of days."""
    whole = max(round(window / period), 1) * period
    return window if abs(window - whole) <= period / SHORTEST_CHOSEN else _long_enough(period)


def _liveliest(values: FloatArray, sample: Sample) -> FloatArray:
    """One unbroken stretch in which something happens. A sample's stretches are out of step."""
    if len(values) <= MOST_POINTS:
        return sample.signal
    starts = np.linspace(0, len(values) - MOST_POINTS, 5).astype(np.int64).tolist()
    signals = [sample.scaler.read(values, start, start + MOST_POINTS)[0] for start in starts]
    moves = np.array([np.count_nonzero(np.abs(np.diff(signal[::16])) > 0) for signal in signals])
    return signals[int(np.argmax(moves >= 0.8 * moves.max()))]
