"""From values and settings to a model."""

import logging
import warnings
from collections.abc import Sequence
from importlib import import_module

import numpy as np

from s2g_graphdb import progress
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError, S2GWarning
from s2g_graphdb.graph.period import MOST_POINTS, estimate_period
from s2g_graphdb.graph.sample import Sample, choose_stretches
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.scoring.calibration import fit_multiscale
from s2g_graphdb.scoring.model import Model
from s2g_graphdb.scoring.paper import fit_paper

log = logging.getLogger(__name__)

FEWEST_POINTS = 32
_SHORTEST_CHOSEN = 8
_WITHOUT_PERIOD = 64


def fit_model(
    values: FloatArray, channels: Sequence[str], settings: Settings
) -> tuple[Model, FloatArray]:
    """The model of (points, channels), and its score for each point. Lengths are in points."""
    settings.check()
    _check_length(values, settings)
    window = int(settings.window or 0)
    share = 0.25 if settings.method == "paper" else 1  # which learns little from its sample
    stretches = choose_stretches(values, window + int(settings.query_length or 0), share)
    samples = [Sample.of(column, stretches) for column in values.T]
    moving = [column for column, sample in enumerate(samples) if np.any(np.abs(sample.signal) > 0)]
    column, reason = (moving or [0])[0], f"window {window}, as given"
    if not window:
        column, window, reason = _choose_window(values, samples, moving or [0], channels)
        if moving:
            log.info("Chose %s.", reason)
        longer = choose_stretches(values, window + int(settings.query_length or 0), share)
        if longer != stretches:
            samples = [Sample.of(column, longer) for column in values.T]
    _check_window(samples[column], window, settings)

    # Both sets of kernels, so that compiling happens once whichever method comes first.
    import_module("s2g_graphdb.scoring.kernels")
    fit = fit_paper if settings.method == "paper" else fit_multiscale
    with progress.task("Building the graphs", len(values)) as advance:
        scorer, scores = fit(values, channels, samples, (column, window), settings, advance)
    model = Model(settings, tuple(channels), scorer, reason)
    return model, model.score(values) if scores is None else scores


def warn_if_constant(values: FloatArray, name: str) -> None:
    if not np.any(np.fmin.reduce(values) < np.fmax.reduce(values)):
        warnings.warn(
            f"{name} is constant, so it has no patterns and no anomalies. "
            "Check that this is the right column.",
            S2GWarning,
            stacklevel=4,
        )


def _choose_window(
    values: FloatArray, samples: Sequence[Sample], columns: list[int], channels: Sequence[str]
) -> tuple[int, int, str]:
    """The column that repeats most clearly, its window, and why."""
    periods = {
        column: estimate_period(_liveliest(values[:, column], samples[column]))
        for column in columns
    }
    found = [(period[1], -column, period[0]) for column, period in periods.items() if period]
    if not found:
        known = np.count_nonzero(~np.isnan(samples[columns[0]].signal))
        window = int(np.clip(known // 8, _SHORTEST_CHOSEN, _WITHOUT_PERIOD))
        return columns[0], window, f"window {window}, because the series has no clear period"
    correlation, column, period = max(found)
    window = period * -(-_SHORTEST_CHOSEN // period)
    subject = "the series" if len(channels) == 1 else repr(channels[-column])
    reason = f"{subject} repeats every {period} points (autocorrelation {correlation:.2f})"
    return -column, window, f"window {window}, because {reason}"


def _liveliest(values: FloatArray, sample: Sample) -> FloatArray:
    """One unbroken stretch in which something happens. A sample's stretches are out of step."""
    if len(values) <= MOST_POINTS:
        return sample.signal
    starts = np.linspace(0, len(values) - MOST_POINTS, 5).astype(np.int64).tolist()
    signals = [sample.scaler.read(values, start, start + MOST_POINTS)[0] for start in starts]
    moves = np.array([np.count_nonzero(np.abs(np.diff(signal[::16])) > 0) for signal in signals])
    return signals[int(np.argmax(moves >= 0.8 * moves.max()))]


def _check_length(values: FloatArray, settings: Settings) -> None:
    known = int(max((np.count_nonzero(np.isfinite(column)) for column in values.T), default=0))
    if known < FEWEST_POINTS:
        held = f"has only {known} value{'s' * (known > 1)}" if known else "is empty"
        raise InputError(f"The series {held}. Give at least {FEWEST_POINTS} values.")
    if int(settings.window or 0) > known // 2:
        raise InputError(
            f"The window of {settings.window} does not fit twice in {known:,} values. "
            f"Give a window of at most {known // 2}, or leave it out."
        )
    if int(settings.query_length or 0) > len(values):
        raise InputError(
            f"The query length of {settings.query_length} is longer than the series' "
            f"{len(values):,} points. Give a shorter one."
        )


def _check_window(sample: Sample, window: int, settings: Settings) -> None:
    if (settings.convolution or 0) > window - 2:
        raise InputError(
            f"The convolution of {settings.convolution} leaves no shape in a window of {window}. "
            f"Give at most {window - 2}."
        )
    holes = np.flatnonzero(np.isnan(np.r_[np.nan, sample.signal, np.nan]))
    longest = int(np.diff(holes).max()) - 1
    if longest <= (window if settings.window else _SHORTEST_CHOSEN):
        raise InputError(
            f"The longest stretch between holes has {longest} points, too few for a window of "
            f"{window}. Fill the holes, or give a shorter window."
        )
