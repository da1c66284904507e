"""Fits the default method: its graphs, and the scales and cuts that are frozen with them."""

from collections.abc import Sequence

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.fitting import fit_graph, recount_walk
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.sample import MOST_POINTS, Sample
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.progress import Advance
from s2g_graphdb.scoring.channel import ChannelScorer
from s2g_graphdb.scoring.measures import Measurer
from s2g_graphdb.scoring.multiscale import MultiscaleScorer
from s2g_graphdb.scoring.reach import Reach
from s2g_graphdb.scoring.window_choice import WindowChoice

NOISE_FLOOR = 0.009
"""The least change that matters, in units of half the usual range."""

FLICKER = 0.9
"""Counts and coarse sensors flicker by one step. This share of that flicker is noise too."""

FLAT_SHARE, FLAT_FLOOR = 0.01, 1e-4
"""A series that moves at fewer points has no range, so its floor is this much of its level."""


def fit_multiscale(
    values: FloatArray,
    channels: Sequence[str],
    samples: Sequence[Sample],
    choice: WindowChoice,
    settings: Settings,
    advance: Advance,
) -> tuple[MultiscaleScorer, FloatArray | None]:
    """The scorer, and the scores if fitting came by them."""
    size = int(np.count_nonzero(~np.isnan(samples[choice.column].signal)))
    reach = Reach(choice.window, choice.window if choice.periodic else 0, size)
    query_length = int(settings.query_length or 0)
    # Up to here, one pass over all of the series costs no more than one over its sample as well.
    complete = len(values) <= 2 * MOST_POINTS
    scorers, scores = [], np.zeros(len(values) * complete)
    for column, sample in enumerate(samples):
        own, primary = values[:, column], column == choice.column
        graphs = _graphs(own, channels[column], sample, reach, primary, settings)
        measurer = Measurer(
            graphs,
            reach,
            sample.signal.astype(np.float32),
            sample.bridged.astype(np.uint8),
            *noise_floors(sample, reach),
        )
        # With the margins that scoring reads, the whole series gets its scores to the last bit.
        margin, signal, bridged = reach.margin(query_length), sample.signal, sample.bridged
        if complete:
            signal, bridged = sample.scaler.read(own, -margin, len(own) + margin)
        scorer, evidence = ChannelScorer.fit(measurer, measurer.measure(signal, bridged), signal)
        if complete:
            own_scores = scorer.combine(evidence, signal, query_length)
            np.maximum(scores, own_scores[margin:-margin], out=scores)
        scorers.append(scorer)
        advance(len(values) / len(samples))
    return MultiscaleScorer(scorers), scores if complete else None


def noise_floors(sample: Sample, reach: Reach) -> tuple[float, float]:
    """The least change that matters, and the part of that which is flicker."""
    steps = np.abs(np.diff(sample.signal))
    steps = steps[steps > 4 * sample.rounding]
    moving = len(steps) / len(sample.signal)
    # Where there are cycles, a typical one shows how far the flicker goes.
    flicker = FLICKER * float(steps.min()) * moving**0.5 if len(steps) and not reach.period else 0.0
    level = abs(sample.scaler.centre / sample.scaler.unit) if moving < FLAT_SHARE else 0.0
    return max(NOISE_FLOOR + flicker, FLAT_FLOOR * level), flicker


def _graphs(
    values: FloatArray,
    channel: str,
    sample: Sample,
    reach: Reach,
    primary: bool,
    settings: Settings,
) -> list[PatternGraph]:
    def graph_at(window: int) -> PatternGraph:
        graph = fit_graph(sample, channel, window, window == reach.window, settings).graph
        graph = graph if sample.whole else recount_walk(graph, values)
        return graph.as_primary(primary and window == reach.window)

    return list(parallel_map(graph_at, reach.windows))
