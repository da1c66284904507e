"""From values and settings to a model."""

import logging
import warnings
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

import numpy as np

from s2g_graphdb import progress
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError, S2GWarning
from s2g_graphdb.graph.sample import Sample, choose_stretches
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.model.model import Model
from s2g_graphdb.model.multiscale_fit import fit_multiscale
from s2g_graphdb.scoring.paper import fit_paper
from s2g_graphdb.scoring.window_choice import (
    SHORTEST_CHOSEN,
    choose_window,
    longest_stretch,
    primary,
)

log = logging.getLogger(__name__)

FEWEST_POINTS = 32

MOST_CHANNELS = 500
"""Each channel has graphs of its own, and a series is written in one transaction."""

# The share of `MOST_POINTS` that each method samples. The paper's method needs little.
_SAMPLE_SHARES = {"multiscale": 0.5, "paper": 0.25}


def fit_model(
    values: FloatArray, channels: Sequence[str], settings: Settings
) -> tuple[Model, FloatArray]:
    """The model of (points, channels), and its score for each point. Lengths are in points."""
    settings.check()
    if len(channels) > MOST_CHANNELS:
        turned = " If each row is a channel, transpose it." * (len(channels) > len(values))
        raise InputError(
            f"The series has {len(channels):,} channels, but at most {MOST_CHANNELS} are judged "
            f"together. Choose some with --column, or split it into several series.{turned}"
        )
    _check_length(values, settings)
    window = int(settings.window or 0)
    share = _SAMPLE_SHARES[settings.method]
    stretches = choose_stretches(values, window + int(settings.query_length or 0), share)
    samples = [Sample.of(column, stretches) for column in values.T]
    choices = list(
        parallel_map(
            lambda column: choose_window(values, samples[column], column, channels, settings),
            range(len(samples)),
        )
    )
    choice = primary(choices)
    if not window:
        if np.any(np.abs(samples[choice.column].signal) > 0):
            log.info("Chose %s.", choice.reason)
        longest = max(each.window for each in choices) + int(settings.query_length or 0)
        if (longer := choose_stretches(values, longest, share)) != stretches:
            samples = [Sample.of(column, longer) for column in values.T]
    _check_window(samples[choice.column], choice.window, settings)

    # All kernels are loaded, so that compiling happens once whichever method comes first.
    for folder in ("graph", "graph.rays", "graph.clusters", "scoring"):
        import_module(f"s2g_graphdb.{folder}.kernels")
    fit = fit_paper if settings.method == "paper" else fit_multiscale
    with progress.task("Building the graphs", len(values)) as advance:
        scorer, scores = fit(values, channels, samples, choices, settings, advance)
    model = Model(settings, tuple(channels), scorer, choice.reason)
    scores = model.score(values) if scores is None else scores
    # What a fit remembers of these values must not outlive it.
    return replace(model, scorer=scorer.with_graphs(scorer.graphs)), scores


def warn_if_constant(values: FloatArray, name: str) -> None:
    if not np.any(np.fmin.reduce(values) < np.fmax.reduce(values)):
        warnings.warn(
            f"{name} is constant, so it has no transitions and no anomalies. "
            "Check that this is the right column.",
            S2GWarning,
            stacklevel=4,
        )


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
    longest = longest_stretch(sample)
    if longest <= (window if settings.window else SHORTEST_CHOSEN):
        raise InputError(
            f"The longest stretch between holes has {longest} points, too few for a window of "
            f"{window}. Fill the holes, or give a shorter window."
        )
