"""The inner loops of scoring. Import this module late: it brings numba.

As in the graph's kernels, a result is the same to the last bit wherever a series is cut.
"""

import numpy as np
from numpy.typing import NDArray

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.compiling import kernel
from s2g_graphdb.scoring import lanes

Ids = NDArray[np.int32]
Singles = NDArray[np.float32]

VALUES = 16
"""A window is compared as this many local means."""

ROWS = VALUES + 3
"""A panel holds an example in each lane: -2 times each value, its length², and its two radii²."""

_TILE = 272  # windows at a time; not a power of 2, or their rows would share cache sets
_WIDTH = lanes.WIDTH
_PANEL = ROWS * _WIDTH
_TICKS = 2.0**24
_LARGEST = 2.0**16


@kernel("f4[:, ::1](f8[::1], i8[::1], i8[::1])")
def outlines(means: FloatArray, offsets: IntArray, starts: IntArray) -> Singles:
    """A column for each window: its values less their level and slope, and then their length².

    The values are scaled so that a distance is a root mean square. A hole makes the length NaN.
    """
    count = len(starts)
    out, values = np.zeros((VALUES + 1, count), np.float32), np.empty((VALUES, count))
    level, slope, squares = np.zeros(count), np.zeros(count), out[VALUES]
    for k in range(VALUES):
        later, row, place = means[offsets[k] :], values[k], k - (VALUES - 1) / 2
        for i in range(count):
            row[i] = later[np.uint64(starts[i])]
        for i in range(count):
            level[i] += row[i] * (1 / VALUES)
            slope[i] += row[i] * (place * 12 / (VALUES**3 - VALUES))
    for k in range(VALUES):
        row, place, own = values[k], k - (VALUES - 1) / 2, out[k]
        for i in range(count):
            own[i] = (row[i] - level[i] - slope[i] * place) * VALUES**-0.5
            squares[i] += own[i] * own[i]
    return out


@kernel("f4[:, ::1](f4[:, ::1], i8[::1], f4[:, ::1], i8[::1], i8)")
def squared_distances(
    few: Singles, few_starts: IntArray, many: Singles, many_starts: IntArray, apart: int
) -> Singles:
    """From each of a few `outlines` to each of many; infinite unless they start `apart`."""
    out = np.empty((few.shape[1], many.shape[1]), np.float32)
    for start in range(0, many.shape[1], _TILE):
        starts, lengths = many_starts[start : start + _TILE], many[VALUES][start:]
        for j in range(len(out)):
            row, early, late = (
                out[j][start : start + _TILE],
                few_starts[j] - apart,
                few_starts[j] + apart,
            )
            length = few[VALUES, j]
            for i in range(len(row)):
                near = (starts[i] > early) & (starts[i] < late)
                row[i] = lengths[i] + (np.float32(np.inf) if near else length)
            for k in range(0, VALUES, 4):
                a, b, c, d = (
                    many[k][start:],
                    many[k + 1][start:],
                    many[k + 2][start:],
                    many[k + 3][start:],
                )
                p, q, r, s = few[k, j], few[k + 1, j], few[k + 2, j], few[k + 3, j]
                for i in range(len(row)):
                    row[i] -= np.float32(2) * (p * a[i] + q * b[i] + r * c[i] + s * d[i])
    return out


@kernel("i4[::1](f4[:, ::1])")
def least_rows(table: Singles) -> Ids:
    """`table.argmin(axis=0)`, for which NumPy would first turn the table round."""
    rows, least = np.zeros(table.shape[1], np.int32), table[0].copy()
    for j in range(len(table)):
        row = table[j]
        for i in range(len(row)):
            rows[i] = j if row[i] < least[i] else rows[i]
            least[i] = min(least[i], row[i])
    return rows


@kernel("i8[::1](f8[::1], i8)")
def stand_ins(signal: FloatArray, radius: int) -> IntArray:
    """For each point, the first within `radius` at which the signal bends most."""
    bends = np.zeros(len(signal))
    for i in range(len(signal) - 2):
        bend = abs(signal[i] - 2 * signal[i + 1] + signal[i + 2])
        bends[i] = bend if bend == bend else 0.0
    out, best = np.empty(len(signal), np.int64), -radius - 1
    for i in range(len(signal)):
        first, last = max(i - radius, 0), min(i + radius, len(signal) - 1)
        if best < first:
            best, height = first, bends[np.uint64(first)]
            for other in range(first + 1, last + 1):
                bend = bends[np.uint64(other)]
                best, height = (other, bend) if bend > height else (best, height)
        elif bends[np.uint64(last)] > bends[np.uint64(best)]:
            best = last
        out[i] = best
    return out


@kernel("void(f8[::1], i8[::1], i8[::1], f4[::1], f4[::1], i8, f8[:, ::1], i4[::1])")
def nearest_examples(
    means: FloatArray,
    offsets: IntArray,
    starts: IntArray,
    centres: Singles,
    panels: Singles,
    each: int,
    out: FloatArray,
    cells: Ids,
) -> None:
    """For the window at each of `starts`: its cell, two distances from its examples, and its size.

    The distances are the least of max(distance, first radius) and of hypot(distance, second
    radius). `centres` is one panel, and each of its lanes is a cell, with `each` of the `panels`.
    A window with a hole gets NaN.
    """
    for first in range(0, len(starts), _TILE):
        tile = outlines(means, offsets, starts[first : first + _TILE])
        for i in range(tile.shape[1]):
            total = lanes.load(centres, VALUES * _WIDTH)
            for k in range(VALUES):
                total = lanes.add_scaled(total, lanes.load(centres, k * _WIDTH), tile[k, i])
            cells[first + i] = lanes.place_of_least(total) if tile[VALUES, i] < np.inf else 0
        # In a loop of its own, a search need not wait for the choice of its cell.
        for i in range(tile.shape[1]):
            novel = rare = lanes.filled(np.inf)
            for panel in range(each):
                at = (cells[first + i] * each + panel) * _PANEL
                total = lanes.load(panels, at + VALUES * _WIDTH)
                for k in range(VALUES):
                    total = lanes.add_scaled(total, lanes.load(panels, at + k * _WIDTH), tile[k, i])
                total = lanes.add(total, lanes.filled(tile[VALUES, i]))
                at += (VALUES + 1) * _WIDTH
                novel = lanes.minimum(novel, lanes.maximum(total, lanes.load(panels, at)))
                rare = lanes.minimum(rare, lanes.add(total, lanes.load(panels, at + _WIDTH)))
            known = tile[VALUES, i] < np.inf
            out[0, first + i] = np.sqrt(lanes.least(novel)) if known else np.nan
            out[1, first + i] = np.sqrt(abs(lanes.least(rare))) if known else np.nan
            out[2, first + i] = np.sqrt(tile[VALUES, i])


@kernel("void(f8[::1], i8)")
def hold(values: FloatArray, reach: int) -> None:
    """Give each NaN the nearest known value within `reach`, in place; of two, the earlier."""
    last = -len(values) - reach
    for i in range(len(values) + 1):
        if i < len(values) and values[i] != values[i]:
            continue
        following = i if i < len(values) else 2 * i + reach
        for hole in range(max(last + 1, 0), i):
            source = last if hole - last <= following - hole else following
            if abs(source - hole) <= reach:
                values[hole] = values[source]
        last = i


@kernel("f8[::1](f8[::1], i8, i8)")
def centred_mean(values: FloatArray, half: int, fewest: int) -> FloatArray:
    """The mean of the values within `half` of each, leaving out NaN; NaN if `fewest` are not left.

    Values are counted in whole ticks, so the running total is exact.
    """
    width = 2 * half + 1
    totals, counts = (
        np.zeros(len(values) + width, np.int64),
        np.zeros(len(values) + width, np.int32),
    )
    later_totals, later_counts, total, count = totals[half + 1 :], counts[half + 1 :], 0, 0
    for i in range(len(values)):
        known = values[i] == values[i]
        total += int(min(max(values[i], -_LARGEST), _LARGEST) * _TICKS) if known else 0
        count += known
        later_totals[i], later_counts[i] = total, count
    later_totals[len(values) :], later_counts[len(values) :] = total, count
    means, last_totals, last_counts = np.empty(len(values)), totals[width:], counts[width:]
    for i in range(len(means)):
        count = last_counts[i] - counts[i]
        means[i] = (last_totals[i] - totals[i]) / (count * _TICKS) if count >= fewest else np.nan
    return means


@kernel("void(i4[::1], i8[::1], f8[::1], i4[::1], f8[::1], i8, f8[::1])")
def rarities(
    slots: Ids,
    first: IntArray,
    by_slot: FloatArray,
    nodes: Ids,
    by_node: FloatArray,
    patience: int,
    out: FloatArray,
) -> None:
    """For each window: the rarity of its node, plus that of the transitions it last walked."""
    held, when = 0.0, 0
    for i in range(len(nodes)):
        total, count = 0.0, 0
        for crossing in range(first[i], first[i + 1]):
            slot = slots[np.uint64(crossing)]
            if slot >= 0:
                total += by_slot[np.uint32(slot)]
                count += 1
        if count:
            held, when = total / count, i
        elif i - when > patience or nodes[i] < 0:
            held = 0.0
        out[i] = held + by_node[np.uint32(nodes[i])] if nodes[i] >= 0 else np.nan


@kernel("void(f8[::1], f8, f8, f8, f8[::1])")
def add_excess(
    values: FloatArray, centre: float, gain: float, most: float, out: FloatArray
) -> None:
    """Add the square of `gain` times what each value has above `centre`, which counts up to `most`.

    NaN adds nothing.
    """
    for i in range(len(out)):
        excess = (values[i] - centre) * gain
        excess = most if excess > most else excess
        out[i] += excess * excess if excess > 0 else 0.0
