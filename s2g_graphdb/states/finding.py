"""Finds the states of a series from the patterns that its walk uses."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray, Singles
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.scaler import RobustScaler
from s2g_graphdb.graph.threads import parallel_map, serial_algebra, single_thread
from s2g_graphdb.states.aliasing import without_aliases
from s2g_graphdb.states.blocks import Blocks, by_channel, described, stretches
from s2g_graphdb.states.grouping import MIN_T, grouped
from s2g_graphdb.states.levels import Levels, channel_scalers, likeness, scaled, typical_deviation
from s2g_graphdb.states.profiles import LEVEL_WEIGHT, Episodes, Profiles

MIN_BLOCKS_TO_SPLIT = 8
"""A series of fewer blocks has one state."""

BLOCKS_IN_A_LONG_CYCLE, MIN_T_WITHIN_A_CYCLE = 8, 2 * MIN_T
"""A cycle of this many blocks may be a rota of states. Its parts are states only if they are this
clearly apart, which the phases of a wave are not."""

_THREADED_VALUES = 30_000


class States(NamedTuple):
    """The states of a series, numbered in the order in which they first hold.

    Attributes:
        motifs: For each state, the start of its most typical `profiles.blocks.sampled` points.
    """

    episodes: Episodes
    profiles: Profiles
    motifs: IntArray


@serial_algebra
def find_states(
    values: FloatArray, channels: Sequence[str], graphs: Sequence[PatternGraph], period: int
) -> States:
    """The states of (points, channels), on the graphs that were fitted to it."""
    # Threads would cost a short series more than they save.
    with single_thread() if values.size < _THREADED_VALUES else nullcontext():
        return _found(values, channels, graphs, period)


def _found(
    values: FloatArray, channels: Sequence[str], graphs: Sequence[PatternGraph], period: int
) -> States:
    cycles, parts = Blocks.of(len(values), period), Blocks.of(len(values), 0)
    primary = next(graph for graph in graphs if graph.primary)
    own, long = values[:, channels.index(primary.channel)], BLOCKS_IN_A_LONG_CYCLE * parts.size
    if cycles.size >= long and not _is_slow_wave(own, primary.scaler, parts):
        found = _in_blocks(values, channels, graphs, parts, MIN_T_WITHIN_A_CYCLE)
        # A rota changes state in every cycle. A series of few cycles has only its parts to go by.
        count = len(values) // cycles.size
        if len(found.episodes.starts) > (count if count >= MIN_BLOCKS_TO_SPLIT else 1):
            return found
    return _in_blocks(values, channels, graphs, cycles, MIN_T)


def _is_slow_wave(values: FloatArray, scaler: RobustScaler, blocks: Blocks) -> bool:
    """Whether the values vary more between blocks than within them, and never by a step."""
    means = scaled(blocks.means(values), scaler)
    rows = scaled(stretches(values, blocks.starts(0, len(values)), blocks.sampled), scaler)
    varies = bool(np.nanstd(means) > typical_deviation(rows))
    return varies and not Levels.of(means, rows).tolerance


def _in_blocks(
    values: FloatArray,
    channels: Sequence[str],
    graphs: Sequence[PatternGraph],
    blocks: Blocks,
    min_t: float,
) -> States:
    scalers = channel_scalers(graphs)
    columns = list(zip(values.T, scalers, strict=True))
    graphs = [graph for graph in graphs if blocks.sees(graph)]
    starts = blocks.starts(0, len(values))
    rows = [scaled(stretches(own, starts, blocks.sampled), scaler) for own, scaler in columns]
    # A block in a hole is left out, and belongs to the episode before it.
    known = 2 * np.any(~np.isnan(rows), axis=0).sum(axis=1) > blocks.sampled
    known |= ~known.any()
    starts, rows = starts[known], [own[known] for own in rows]
    levels = [
        Levels.of(scaled(blocks.means(own)[known], scaler), read)
        for (own, scaler), read in zip(columns, rows, strict=True)
    ]
    usage, products = _described(values, channels, graphs, starts, blocks.sampled, levels)

    states = np.zeros(len(starts), np.int64)
    if len(starts) >= MIN_BLOCKS_TO_SPLIT:
        states = without_aliases(grouped(products, min_t), rows, levels)
    firsts = np.sort(np.unique(states, return_index=True)[1])
    states = np.argsort(states[firsts])[states]
    changes = np.flatnonzero(np.diff(states)) + 1
    # The blocks beside a boundary may hold some of both states.
    members = np.arange(len(firsts))[:, None] == states
    inner = members.copy()
    inner[:, changes] = inner[:, changes - 1] = False
    members = np.where(inner.any(axis=1, keepdims=True), inner, members)
    shares = members / members.sum(axis=1, keepdims=True)
    profiles = Profiles(
        graphs,
        channels,
        scalers,
        blocks,
        [shares @ own for own in usage],
        np.array([np.median([own.levels[row] for own in levels], axis=1) for row in members]),
        np.array([own.tolerance for own in levels]),
    )
    edges = np.flatnonzero(known)[changes] * blocks.size
    rough = Episodes(np.r_[0, edges], states[np.r_[0, changes]])
    distances = products.diagonal() - 2 * shares @ products
    motifs = starts[np.where(members, distances, np.inf).argmin(axis=1)]
    return States(profiles.refined(values, rough), profiles, motifs)


def _described(
    values: FloatArray,
    channels: Sequence[str],
    graphs: Sequence[PatternGraph],
    starts: IntArray,
    length: int,
    levels: Sequence[Levels],
) -> tuple[list[Singles], FloatArray]:
    """Each graph's histograms of the blocks, and how alike each two blocks are in all."""
    usage: list[Singles] = []
    products = np.zeros((len(starts), len(starts)))
    parts = parallel_map(
        lambda graph: described(graph, values[:, channels.index(graph.channel)], starts, length),
        graphs,
    )
    for places, own in zip(by_channel(graphs, channels), levels, strict=True):
        weight = 1 / max(len(places), 1)
        if places:
            shares, roots = zip(*(next(parts) for _ in places), strict=True)
            features = np.hstack(roots)
            features -= features.mean(axis=0)
            usage += shares
            products += weight * (features @ features.T)
        if own.tolerance:
            products += weight * LEVEL_WEIGHT * likeness(own.levels, own.levels, own.tolerance)
    return usage, products
