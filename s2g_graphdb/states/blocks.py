"""Cuts a series into blocks, and reads which patterns the walk uses in each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from s2g_graphdb.arrays import FloatArray, Ids, IntArray, Singles
from s2g_graphdb.graph.clusters.views import LEVEL, TIMING
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.sample import golden

MIN_BLOCKS, MAX_BLOCKS = 160, 1_024
"""A series has as many blocks as the square root of its length, within these bounds."""

SHORTEST_BLOCK = 16
"""Without a period it is twice this, unless that would leave fewer than 32 blocks."""

SAMPLED_POINTS = 96
"""Of a block in a long series, only the fewest whole cycles that hold this many points are read."""

MAX_WINDOW_RATIO = 2.6
"""A graph is left out if its window is more than this many times what is read of a block."""

_FULLY_READ = 20_000  # Up to this many points, all of each block is read.
_PAIR_BUCKETS = 251  # Pairs of patterns are hashed, which keeps a histogram short. It is prime.


class Blocks(NamedTuple):
    """Equal stretches that follow each other.

    Attributes:
        size: The points in each.
        sampled: The points that are read of each, from a place that is out of step with any period.
    """

    size: int
    sampled: int

    @classmethod
    def of(cls, points: int, period: int) -> "Blocks":
        """The blocks of a series. Each holds whole cycles, so that its phase does not matter."""
        least = SHORTEST_BLOCK if period else min(2 * SHORTEST_BLOCK, points // 32)
        count, cycle = np.clip(points**0.5, MIN_BLOCKS, MAX_BLOCKS), period or 1
        size = cycle * int(np.ceil(max(points / count, least, 2) / cycle))
        sampled = max(SAMPLED_POINTS, size * _FULLY_READ // points)
        return cls(size, min(size, cycle * -(-sampled // cycle)))

    def starts(self, first: int, end: int) -> IntArray:
        """Where the reading of each block begins, if the first block begins at `first`."""
        starts = np.arange(first, end - self.size + 1, self.size)
        return starts + (golden(len(starts)) * (self.size - self.sampled + 1)).astype(np.int64)

    def means(self, values: FloatArray, first: int = 0) -> FloatArray:
        """The mean of the known values in all of each block, or NaN."""
        count = (len(values) - first) // self.size
        rows = values[first : first + count * self.size].reshape(count, self.size)
        with np.errstate(all="ignore"):
            means = rows.mean(axis=1)
        for block in np.flatnonzero(~np.isfinite(means)):
            known = rows[block, np.isfinite(rows[block])]
            means[block] = (known / len(known)).sum() if len(known) else np.nan
        return np.asarray(means)

    def sees(self, graph: PatternGraph) -> bool:
        """A level graph would split a drift, and a timing graph sees only what is odd."""
        longest = max(MAX_WINDOW_RATIO * self.sampled, SHORTEST_BLOCK)
        return graph.view not in (LEVEL, TIMING) and graph.window <= longest


def stretches(values: FloatArray, starts: IntArray, length: int) -> FloatArray:
    """The values from each start on, one stretch in each row, with NaN off the ends."""
    inside = starts.clip(0, max(len(values) - length, 0))
    rows = np.full((len(starts), length), np.nan)
    if len(values) >= length:
        rows = sliding_window_view(values, length)[inside]
    for row in np.flatnonzero((inside != starts) | (len(values) < length)):
        known = values[max(starts[row], 0) : max(starts[row] + length, 0)]
        rows[row] = np.nan
        rows[row, max(-starts[row], 0) :][: len(known)] = known
    rows[np.isinf(rows)] = np.nan
    return rows


def visited(graph: PatternGraph, values: FloatArray, starts: IntArray, length: int) -> Ids:
    """The pattern of the window that is centred on each point of the stretches, or -1."""
    starts, spaced = starts - graph.window // 2, length + graph.window + 2 * graph.margin
    # Stretches that lie far apart are put end to end, so the points between are not walked.
    if 1.5 * spaced * len(starts) < starts[-1] - starts[0]:
        values = stretches(values, starts - graph.margin, spaced).ravel()
        starts = graph.margin + spaced * np.arange(len(starts))
    first, end = int(starts[0]), int(starts[-1]) + length
    patterns = np.full(end - first, -1, np.int32)
    low, high = max(first, 0), min(end, len(values))
    patterns[low - first : high - first] = graph.patterns_along(values, low, high)
    return sliding_window_view(patterns, length)[starts - first]


def histograms(ids: Ids, size: int) -> Singles:
    """For each row, the share of each of `size` ids. A row without any gets the mean."""
    bins = ids + (1 + (size + 1) * np.arange(len(ids)))[:, None]
    counts = np.bincount(bins.ravel(), minlength=len(ids) * (size + 1)).astype(np.float32)
    shares = counts.reshape(len(ids), size + 1)[:, 1:]
    totals = shares.sum(axis=1)
    shares = shares / np.maximum(totals, 1)[:, None]
    if totals.any() and not totals.all():
        shares[totals == 0] = shares[totals > 0].mean(axis=0)
    return shares


def described(
    graph: PatternGraph, values: FloatArray, starts: IntArray, length: int
) -> tuple[Singles, Singles]:
    """The stretches' histograms of patterns, and their features.

    The features are square roots, so that a distance between them is Hellinger's. On a shape graph
    they also count where the walk is an eighth of a window later, which tells like shapes apart.
    """
    size, lag = len(graph.patterns.angle), max(graph.window // 8, 1) * (graph.view == "shape")
    ids = visited(graph, values, starts, length + lag)
    now, later = ids[:, :length], ids[:, lag:]
    shares = [histograms(now, size)]
    if lag:
        pairs = (now * size + later) % _PAIR_BUCKETS
        pairs[np.minimum(now, later) < 0] = -1
        shares.append(histograms(pairs, _PAIR_BUCKETS))
    return shares[0], np.sqrt(np.hstack(shares))


def by_channel(graphs: Sequence[PatternGraph], channels: Sequence[str]) -> list[list[int]]:
    """For each channel, the places of its graphs."""
    places: dict[str, list[int]] = {channel: [] for channel in channels}
    for place, graph in enumerate(graphs):
        places[graph.channel].append(place)
    return list(places.values())
