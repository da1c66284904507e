"""Which graphs a channel gets, and how large each may be."""

from dataclasses import replace

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.clusters.fitting import GraphPlan
from s2g_graphdb.graph.clusters.views import (
    LEVEL,
    NOISE,
    NOISE_PER_ROUGHNESS,
    PACE,
    SHAPE,
    SPIKE,
    TIMING,
    View,
    roughness,
)
from s2g_graphdb.graph.filters import moving_mean
from s2g_graphdb.graph.sample import Sample, evenly
from s2g_graphdb.scoring.lengths import WINDOWS, Lengths

NOISE_FLOOR = 0.009
"""The least change that matters, in units of half the usual range."""

FLICKER_SHARE = 0.9
"""Counts and coarse sensors flicker by one step. This share of that flicker is noise too."""

FLAT_SHARE, FLAT_FLOOR = 0.01, 1e-4
"""A series that moves at a smaller share of its points has no range to speak of. Its noise floor
is the second share of its level."""

SMOOTHEST_SHARE = 0.05
"""Roughness below this share of the mean roughness is as good as none."""

ELEMENTS_A_POINT, MIN_CHANNEL_BUDGET, MAX_CHANNEL_BUDGET = 0.24, 2_400, 24_000
"""A channel's budget of patterns and transitions grows with its length, between these bounds."""

FULL_BUDGET_CHANNELS = 16
"""More channels share the budget of this many, since a series is written in one transaction."""

MIN_GRAPH_BUDGET, MIN_GRAPHS = 64, 3
"""A channel with little budget has fewer graphs, so that each can still tell shapes apart."""

_MAX_SAMPLED_POINTS = 8_192  # A median is taken of at most this many points.


def noise_floors(sample: Sample, lengths: Lengths) -> tuple[float, float]:
    """The least change that matters, and the part of that which is flicker."""
    steps = np.abs(np.diff(sample.signal))
    steps = steps[steps > 4 * sample.rounding]
    moving = len(steps) / len(sample.signal)
    # Where there are cycles, a typical one shows how far the flicker goes.
    flickers = len(steps) and not lengths.period
    flicker = FLICKER_SHARE * float(steps.min()) * moving**0.5 if flickers else 0.0
    level = abs(sample.scaler.centre / sample.scaler.unit) if moving < FLAT_SHARE else 0.0
    return max(NOISE_FLOOR + flicker, FLAT_FLOOR * level), flicker


def plan_graphs(
    sample: Sample,
    channel: str,
    lengths: Lengths,
    floor: float,
    flicker: float,
    primary: bool,
    channels: int,
) -> list[GraphPlan]:
    """The plans for one of so many channels, from the shortest window to the longest.

    `floor` and `flicker` are its `noise_floors`. If the channel is the `primary` one, so is its
    shape graph at its own window.
    """
    budget = float(np.clip(ELEMENTS_A_POINT * lengths.size, MIN_CHANNEL_BUDGET, MAX_CHANNEL_BUDGET))
    budget *= min(FULL_BUDGET_CHANNELS / channels, 1)
    sizes = roughness(sample.signal, sample.bridged)
    sizes = sizes[evenly(np.arange(len(sizes)), _MAX_SAMPLED_POINTS)]
    sizes = sizes[~np.isnan(sizes)] if np.isfinite(sizes).any() else np.zeros(1)
    deviation = NOISE_PER_ROUGHNESS * float(np.median(sizes))
    least_roughness = SMOOTHEST_SHARE * float(sizes.mean()) + flicker + floor / 1_000
    views = _views(sample, lengths, floor, least_roughness)
    views = views[: max(int(budget // MIN_GRAPH_BUDGET), MIN_GRAPHS)]
    # The graphs of the other views are small, and count half.
    shares = sum(1 if view.ignores_trend else 0.5 for view in views)
    plans: dict[int, GraphPlan] = {}
    for view in views:
        while view.window in plans:  # A graph is known by its channel and its window.
            view = replace(view, window=view.window + 1)
        own = max(int(budget / shares * (1 if view.ignores_trend else 0.5)), MIN_GRAPH_BUDGET)
        # Roughness is compared as a logarithm, so its floor is a share of itself.
        least = 2 * NOISE_FLOOR if view.kind == NOISE else floor
        main = primary and not plans
        noise = deviation / view.layout.width**0.5 if view.kind == SHAPE else 0
        plans[view.window] = GraphPlan(
            channel, view, main, least, noise, lengths.cycle(view.window), own
        )
    return [plans[window] for window in sorted(plans)]


def _views(sample: Sample, lengths: Lengths, floor: float, least_roughness: float) -> list[View]:
    """The views that suit the channel, those that tell most first."""
    window, shortest = lengths.window, WINDOWS[0]
    # Every second window comes first, so that a few graphs still span all scales.
    shapes = [
        View(SHAPE, each) for each in WINDOWS[2::2] + WINDOWS[1::2] if each in lengths.windows
    ]
    views = [
        View(SHAPE, window),
        View(SHAPE, shortest),
        View(NOISE, max(lengths.span, shortest) + 1, least_roughness=least_roughness),
        View(SPIKE, 5),
        *shapes[:2],
        *[View(PACE, lengths.pace_window + 1)] * bool(lengths.pace_window),
        *[View(TIMING, 3, lengths.period)] * bool(lengths.period),
        *[View(LEVEL, window + window // 4 + 1, window)] * _has_level(sample.signal, window, floor),
        *shapes[2:],
    ]
    return list(dict.fromkeys(views))


def _has_level(signal: FloatArray, window: int, floor: float) -> bool:
    """Whether the channel keeps coming back to one level, as one that drifts does not."""
    means = moving_mean(signal, window)
    means, lag = means[~np.isnan(means)], 2 * window
    if len(means) <= 4 * lag:
        return False
    points = evenly(np.arange(lag, len(means)), _MAX_SAMPLED_POINTS)
    wander = np.abs(means[points] - np.median(means[points]))
    # One that drifts is much farther from its median than from where it was two windows ago.
    changes = np.abs(means[points] - means[points - lag])
    return bool(np.median(wander) <= 2 * np.median(changes) + floor)
