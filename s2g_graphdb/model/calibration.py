"""Fits the default method: its graphs, and the scales and cuts that are frozen with them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.channels.cuts import cuts_among
from s2g_graphdb.channels.joint import Joint
from s2g_graphdb.channels.machine import MachineScorer
from s2g_graphdb.graph.fitting import fit_graph, recount_walk
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.sample import MOST_POINTS, Sample
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.progress import Advance
from s2g_graphdb.scoring.channel import ChannelScorer
from s2g_graphdb.scoring.measures import Measurer
from s2g_graphdb.scoring.multiscale import MultiscaleScorer
from s2g_graphdb.scoring.point_measures import unbridged
from s2g_graphdb.scoring.reach import Reach
from s2g_graphdb.scoring.window_choice import WindowChoice, primary

NOISE_FLOOR = 0.009
"""The least change that matters, in units of half the usual range."""

FLICKER = 0.9
"""Counts and coarse sensors flicker by one step. This share of that flicker is noise too."""

FLAT_SHARE, FLAT_FLOOR = 0.01, 1e-4
"""A series that moves at fewer points has no range, so its floor is this much of its level."""

MOST_FULLY_GRAPHED = 8
"""With more channels, each but the primary one keeps only the graph at its own window."""


def fit_multiscale(
    values: FloatArray,
    channels: Sequence[str],
    samples: Sequence[Sample],
    choices: Sequence[WindowChoice],
    settings: Settings,
    advance: Advance,
) -> tuple[MultiscaleScorer, FloatArray | None]:
    """The scorer, and the scores if fitting came by them."""
    query_length, several = int(settings.query_length or 0), len(channels) > 1
    # Up to here, one pass over all of the series costs no more than one over its sample as well.
    complete = len(values) <= 2 * MOST_POINTS
    size, spare = len(values) if complete else len(samples[0].signal), Joint.margin(query_length)
    scores = np.empty((len(channels), size))
    signals = np.full((len(channels) * several, size + 2 * spare), np.nan)

    def fitted(column: int) -> ChannelScorer:
        own, sample = values[:, column], samples[column]
        measurer = _measurer(own, channels, sample, choices[column], primary(choices), settings)
        # With the margins that scoring reads, the whole series gets its scores to the last bit.
        margin = measurer.reach.margin(query_length) * complete
        signal, bridged = sample.signal, sample.bridged
        if complete:
            signal, bridged = sample.scaler.read(own, -margin, size + margin)
        scorer, evidence = ChannelScorer.fit(measurer, measurer.measure(signal, bridged), signal)
        if several:
            scorer = replace(scorer, cuts=cuts_among(scorer.cuts, len(channels), sample.signal))
            signals[column, spare:-spare] = unbridged(signal, bridged)[margin : margin + size]
        if several or complete:
            scores[column] = scorer.combine(evidence, signal, query_length)[margin : margin + size]
        return scorer

    scorers = []
    for scorer in parallel_map(fitted, range(len(channels))):
        scorers.append(scorer)
        advance(len(values) / len(channels))
    if not several:
        return MultiscaleScorer(scorers), scores[0] if complete else None
    floors = [scorer.measurer.noise_floor for scorer in scorers]
    periodic = np.array([choice.clarity > 0 for choice in choices])
    joint, pooled = Joint.fit(scores, signals, floors, periodic, query_length)
    return MachineScorer(scorers, joint=joint), pooled if complete else None


def noise_floors(sample: Sample, reach: Reach) -> tuple[float, float]:
    """The least change that matters, and the part of that which is flicker."""
    steps = np.abs(np.diff(sample.signal))
    steps = steps[steps > 4 * sample.rounding]
    moving = len(steps) / len(sample.signal)
    # Where there are cycles, a typical one shows how far the flicker goes.
    flicker = FLICKER * float(steps.min()) * moving**0.5 if len(steps) and not reach.period else 0.0
    level = abs(sample.scaler.centre / sample.scaler.unit) if moving < FLAT_SHARE else 0.0
    return max(NOISE_FLOOR + flicker, FLAT_FLOOR * level), flicker


def _measurer(
    values: FloatArray,
    channels: Sequence[str],
    sample: Sample,
    choice: WindowChoice,
    first: WindowChoice,
    settings: Settings,
) -> Measurer:
    """For the channel of `choice`. `first` is that of the primary graph."""

    def graph_at(window: int) -> PatternGraph:
        main = window == choice.window == first.window
        graph = fit_graph(sample, channels[choice.column], window, main, settings).graph
        graph = graph if sample.whole else recount_walk(graph, values)
        return graph.as_primary(main and choice is first)

    size = int(np.count_nonzero(~np.isnan(sample.signal)))
    reach = Reach(choice.window, choice.window if choice.periodic else 0, size)
    full = choice is first or len(channels) <= MOST_FULLY_GRAPHED
    return Measurer(
        list(parallel_map(graph_at, reach.windows if full else [reach.window])),
        reach,
        sample.signal.astype(np.float32),
        sample.bridged.astype(np.uint8),
        *noise_floors(sample, reach),
    )
