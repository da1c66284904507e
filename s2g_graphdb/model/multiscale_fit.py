"""Fits the default method: its graphs, and the scales and cuts that are frozen with them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray, Ids, IntArray
from s2g_graphdb.channels.cuts import cuts_among
from s2g_graphdb.channels.joint import Joint
from s2g_graphdb.channels.machine import MachineScorer
from s2g_graphdb.graph.clusters.fitting import GraphPlan, fit_patterns
from s2g_graphdb.graph.clusters.graph import MAX_SIGNAL
from s2g_graphdb.graph.clusters.matching import Tally
from s2g_graphdb.graph.sample import MOST_POINTS, Sample
from s2g_graphdb.graph.scaler import RobustScaler, unbridged
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.progress import Advance
from s2g_graphdb.scoring.channel import THRESHOLD, ChannelScorer
from s2g_graphdb.scoring.lengths import Lengths
from s2g_graphdb.scoring.measures import Measure, Measurer
from s2g_graphdb.scoring.multiscale import MultiscaleScorer
from s2g_graphdb.scoring.planning import noise_floors, plan_graphs
from s2g_graphdb.scoring.theta import with_fitted_theta
from s2g_graphdb.scoring.window_choice import WindowChoice, primary

# A long series is matched once to count and again to score. If a graph's shapes hold this many
# values in all, it is worth the memory to keep the result of the first search.
_COSTLY_SEARCH = 400


class _Learned(NamedTuple):
    """The part of a channel from which patterns and scales are learned.

    Attributes:
        margin: If the signal is all of `values`, the points by which it reaches past each end.
    """

    values: FloatArray
    scaler: RobustScaler
    signal: FloatArray
    bridged: IntArray
    margin: int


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
        own, sample, choice = values[:, column], samples[column], choices[column]
        known = int(np.count_nonzero(~np.isnan(sample.signal)))
        lengths = Lengths(choice.window, choice.period, known)
        # With the margins that scoring reads, the whole series gets its scores to the last bit.
        margin = (lengths.margin(query_length) + sample.scaler.margin) * complete
        signal, bridged = sample.signal, sample.bridged
        if complete:
            signal, bridged = sample.scaler.read(own, -margin, size + margin, MAX_SIGNAL)
        learned = _Learned(own, sample.scaler, signal, bridged, margin)
        floor, flicker = noise_floors(sample, lengths)
        is_primary = choice is primary(choices)
        plans = plan_graphs(
            sample, channels[column], lengths, floor, flicker, is_primary, len(channels)
        )
        fit_graph = partial(_fit_graph, learned=learned, lengths=lengths, settings=settings)
        # The longest windows cost most, so they start first and the threads end together.
        fits = [*parallel_map(fit_graph, plans[::-1])][::-1]
        measurers, measures, walks = zip(*fits, strict=True)
        scorer, evidence = ChannelScorer.fit(measurers, floor, measures, signal)
        if several:
            scorer = replace(scorer, cuts=cuts_among(scorer.cuts, len(channels), sample.signal))
            signals[column, spare:-spare] = unbridged(signal, bridged)[margin : margin + size]
        combined = scorer.combine(evidence, signal, query_length)
        scores[column] = combined[margin : margin + size]
        listed, pairs = combined > THRESHOLD, list(zip(scorer.graphs, walks, strict=True))
        graphs = parallel_map(lambda pair: with_fitted_theta(*pair, listed), pairs)
        kept = [replace(each, graph=graph) for each, graph in zip(measurers, graphs, strict=True)]
        return replace(scorer, measurers=kept)

    scorers = []
    for scorer in parallel_map(fitted, range(len(channels))):
        scorers.append(scorer)
        advance(len(values) / len(channels))
    if not several:
        return MultiscaleScorer(scorers), scores[0] if complete else None
    floors = [scorer.noise_floor for scorer in scorers]
    periodic = np.array([choice.period > 0 for choice in choices])
    joint, pooled = Joint.fit(scores, signals, floors, periodic, query_length)
    return MachineScorer(scorers, joint=joint), pooled if complete else None


def _fit_graph(
    plan: GraphPlan, learned: _Learned, lengths: Lengths, settings: Settings
) -> tuple[Measurer, Measure, Ids]:
    """A graph with the counts of the whole series, and its measure and walk of the learned part."""
    means = plan.view.local_means(learned.signal, learned.bridged)
    graph = fit_patterns(means[learned.margin :], plan, learned.scaler, settings)
    match, codes = graph.match(means), None
    if learned.margin:
        walked = match.patterns[learned.margin - 1 :][: len(learned.values) + 1].copy()
        walked[0] = -1
        graph = graph.counted(Tally.of(walked, 0, len(graph.patterns.angle)))
    else:
        if graph.centres.size >= _COSTLY_SEARCH:
            codes = np.empty(len(learned.values), np.float32)
        graph = graph.counted(graph.tally(learned.values, 0, codes=codes))
    sizes = match.sizes[learned.margin :: len(match.sizes) // 4_096 + 1]
    sizes = sizes[~np.isnan(sizes)]
    least_size = ((float(np.median(sizes)) if len(sizes) else 0) + plan.floor) / 2
    measurer = Measurer(graph, lengths, least_size, codes)
    return measurer, measurer.measure_match(match, means, len(learned.signal)), match.patterns
