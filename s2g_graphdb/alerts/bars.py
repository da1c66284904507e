"""Each measure has an upper control limit, its bar, which is learned from its recent peaks.

A bar rests on the eighth highest peak in memory. So a fault that has come a few times is alerted
again, and one that keeps coming, or stays, becomes normal.
"""

import numpy as np

from s2g_graphdb.alerts.measures import median
from s2g_graphdb.alerts.state import (
    BLOCK_POINTS,
    DOWN,
    FAST_CHANGE,
    FAST_LEVEL,
    GROUP,
    LENGTH,
    MEASURES,
    MEMORY_BLOCKS,
    PHASE,
    QUIET,
    SLOW_CHANGE,
    VALUE,
    Record,
)
from s2g_graphdb.graph.compiling import inner

_USUAL_PEAK_RANK = 8
"""The usual peak is the one of this rank in memory, or a higher one while the memory is short."""

_MEDIAN_BLOCKS = 31
"""A measure's centre is the median of at most this many block means, which bounds the cost."""

_TOP_PEAK_SHARE, _MAX_PEAK_RATIO = 0.06, 2.2
"""The usual peak is moved this share of the way to the highest one, but to at most this multiple of
itself, so that one great fault cannot hide later ones.
"""

_WARM_UP_BLOCKS = 13.0
"""A short history has seen few peaks, so heights grow by about this over the blocks seen."""

_FULL_RANGE_SHARE = 0.04
"""This share of a track's full range, outliers included, is added to its usual range."""

_MAX_RANGE_TO_CHANGE = 4.0
"""For all measures but level, the range counts as at most this multiple of the usual changes.
Otherwise the wide range of a drifting track would hide its jumps.
"""

_RANGE_FLOOR = 0.014
"""This is added to the range, in scaled units, so that a constant track has a bar above 0."""

_RESOLUTION_SHARE = 0.9
"""One-point bars rise by this share of the smallest step, so that one more count is no alert."""

_MIN_BLOCKS_TO_SKIP_LATEST = 6
"""With more blocks than this, the latest is left out: it may hold the start of a slow event."""


@inner
def gather(track: Record) -> None:
    """Add the latest measures to the current block."""
    block = track["block"]
    for index, value in enumerate(track["measures"]):
        if not np.isnan(value):
            block[0, index] = max(block[0, index], value) if block[2, index] else value
            block[1, index] += value
            block[2, index] += 1


@inner
def learn(track: Record, scratch: np.ndarray) -> None:
    """Close the current block, and update each measure's centre and peaks.

    A measure that was known in under a quarter of the block keeps its memory as it is.
    """
    block, usual = track["block"], track["usual"]
    for index in range(MEASURES):
        if block[2, index] < BLOCK_POINTS // 4:
            continue
        peaks, means = track["peaks"][index], track["means"][index]
        for age in range(MEMORY_BLOCKS - 1, 0, -1):
            peaks[age], means[age] = peaks[age - 1], means[age - 1]
        peaks[0], means[0] = block[0, index], block[1, index] / block[2, index]
        usual[3, index] = count = min(int(usual[3, index]) + 1, MEMORY_BLOCKS)
        first = int(count > _MIN_BLOCKS_TO_SKIP_LATEST)
        taken = min(count - first, _MEDIAN_BLOCKS)
        for place in range(taken):
            scratch[place] = means[first + place * (count - first) // taken]
            scratch[_MEDIAN_BLOCKS + place] = peaks[first + place * (count - first) // taken]
        centre, typical = (
            median(scratch[:taken]),
            median(scratch[_MEDIAN_BLOCKS : _MEDIAN_BLOCKS + taken]),
        )
        # An event spans a few blocks, and should count as one peak.
        width = 1 + (count > 4 * _USUAL_PEAK_RANK) + LENGTH[index] // BLOCK_POINTS
        top = scratch[: min(_USUAL_PEAK_RANK, 1 + (count - first) // (3 * width))]
        top[:] = typical
        for start in range(first, count, width):
            peak = peaks[start]
            for age in range(start, min(start + width, count)):
                peak = max(peak, peaks[age])
            if peak > top[0]:
                top[0] = peak
                median(top)  # This sorts them, so the lowest is first again.
        usual[0, index] = centre
        usual[1, index], usual[2, index] = max(top[0] - centre, 0), max(top[-1] - centre, 0)
    block[:] = 0


@inner
def set_bars(track: Record, margins: np.ndarray, floors: np.ndarray) -> None:
    """Set each measure's bar, which stays infinite until enough blocks have been seen."""
    usual, bars = track["usual"], track["bars"]
    whole = usual[2, FAST_LEVEL] + usual[2, FAST_LEVEL + DOWN]
    extent = usual[1, FAST_LEVEL] + usual[1, FAST_LEVEL + DOWN] + _FULL_RANGE_SHARE * whole
    slow = SLOW_CHANGE + 1
    moves = abs(usual[0, slow]) + usual[1, slow] + usual[1, slow + DOWN]
    moves += usual[1, FAST_CHANGE] + usual[1, FAST_CHANGE + DOWN]
    for index in range(MEASURES):
        centre, peak, top, blocks = (
            usual[0, index],
            usual[1, index],
            usual[2, index],
            usual[3, index],
        )
        bars[0, index], bars[1, index] = centre, np.inf
        if blocks > 2 * LENGTH[index] // BLOCK_POINTS:
            height = min(peak + _TOP_PEAK_SHARE * (top - peak), _MAX_PEAK_RATIO * peak)
            height *= margins[GROUP[index]]
            height *= 1 + _WARM_UP_BLOCKS * (1 + LENGTH[index] / BLOCK_POINTS) / blocks
            size = extent if index < FAST_CHANGE else min(extent, _MAX_RANGE_TO_CHANGE * moves)
            size = 1.0 if QUIET <= index < VALUE else size + _RANGE_FLOOR
            bars[1, index] = height + floors[GROUP[index]] * size
            if LENGTH[index] == 1 and index < PHASE:
                bars[1, index] += _RESOLUTION_SHARE * min(track["resolution"], extent)
