"""The inner loops that every graph needs. Import this module late: it brings numba.

Each result is added up from its own inputs in a fixed order, never from a running total. So it is
the same to the last bit wherever a series is cut, and a spike or a NaN touches only its neighbours.
Loops run over slices from index 0, which is what lets the compiler vectorise them.
"""

import numpy as np

from s2g_graphdb.arrays import FloatArray, Ids, IntArray, Singles
from s2g_graphdb.graph.compiling import kernel

TILE = 512
"""Points filtered at a time, so that every tap reads from the first-level cache."""

_ROUNDER = 1.5 * 2.0**30  # Adding this and taking it away rounds a value to a tick of 2**-22.
_LARGEST_SUMMAND = 2.0**15  # A sum of 65,536 such values is still exact.


@kernel("f8[::1](f8[::1], i8)")
def moving_sum(values: FloatArray, width: int) -> FloatArray:
    """The sum of every `width` neighbours, from sums of 1, 2, 4... of them."""
    size = max(len(values) - width + 1, 0)
    sums = np.empty(size)
    tile = max(4 * TILE, 4 * width)
    spare = np.empty((2, min(tile, size) + width))
    for start in range(0, size, tile):
        out = sums[start : start + tile]
        for i in range(len(out)):
            out[i] = 0.0
        level = values[start : start + len(out) + width - 1]
        span, done, side = 1, 0, 0
        while True:
            if width & span:
                part = level[done:]
                for i in range(len(out)):
                    out[i] += part[i]
                done += span
            if done == width:
                break
            later, doubled = level[span:], spare[side]
            for i in range(len(later)):
                doubled[i] = level[i] + later[i]
            level = doubled[: len(later)]
            span, side = 2 * span, 1 - side
    return sums


@kernel("void(f8[::1], i8[::1], f8[::1], f8[::1])")
def add_filtered(values: FloatArray, offsets: IntArray, taps: FloatArray, out: FloatArray) -> None:
    """Add `taps @ values[i + offsets]` to each `out[i]`."""
    whole = len(taps) // 4 * 4
    for start in range(0, len(out), TILE):
        tile = out[start : start + TILE]
        for j in range(0, whole, 4):
            a, b = values[start + offsets[j] :], values[start + offsets[j + 1] :]
            c, d = values[start + offsets[j + 2] :], values[start + offsets[j + 3] :]
            p, q, r, s = taps[j], taps[j + 1], taps[j + 2], taps[j + 3]
            for i in range(len(tile)):
                tile[i] = tile[i] + p * a[i] + q * b[i] + r * c[i] + s * d[i]
        for j in range(whole, len(taps)):
            a, p = values[start + offsets[j] :], taps[j]
            for i in range(len(tile)):
                tile[i] += p * a[i]


@kernel("f8[:, ::1](f8[::1], i8[::1], i8[::1], i4[::1], i8)")
def node_sums(
    values: FloatArray, starts: IntArray, offsets: IntArray, nodes: Ids, size: int
) -> FloatArray:
    """For each of `size` nodes, the sum of `values[start + offsets]` over its windows."""
    sums = np.zeros((size, len(offsets)))
    for i in range(len(starts)):
        start, node = np.uint64(starts[i]), np.uint32(nodes[i])
        for k in range(len(offsets)):
            sums[node, k] += values[start + np.uint64(offsets[k])]
    return sums


@kernel("f8[:, ::1](f8[:, ::1])", reorder=True)
def products(rows: FloatArray) -> FloatArray:
    """`rows @ rows.T`, without waking the threads of BLAS, which would fight ours."""
    out = np.zeros((len(rows), len(rows)))
    for start in range(0, rows.shape[1], TILE):
        for j in range(len(rows)):
            a = rows[j][start : start + TILE]
            for k in range(j + 1):
                b, total = rows[k][start : start + TILE], 0.0
                for i in range(len(a)):
                    total += a[i] * b[i]
                out[j, k] += total
                out[k, j] = out[j, k]
    return out


@kernel("void(f4[::1], i8)")
def hold(values: Singles, reach: int) -> None:
    """Give each NaN the nearest known value within `reach`, in place; of two, the earlier."""
    start = 0
    while start < len(values):
        if values[np.uint64(start)] == values[np.uint64(start)]:
            start += 1
            continue
        end = start + 1
        while end < len(values) and values[end] != values[end]:
            end += 1
        for hole in range(start, end):
            back = hole - start + 1 if start else reach + 1
            ahead = end - hole if end < len(values) else reach + 1
            if min(back, ahead) <= reach:
                values[hole] = values[start - 1] if back <= ahead else values[end]
        start = end


@kernel("f4[::1](f4[::1], i8, i8)")
def centred_mean(values: Singles, half: int, fewest: int) -> Singles:
    """The mean of the values within `half` of each, leaving out NaN; NaN if `fewest` are not left.

    Values are counted in whole ticks, so the running total is exact.
    """
    size, width, total, count = len(values), 2 * half + 1, 0.0, 0
    means, tile = np.empty(size, np.float32), max(4 * TILE, 2 * width)
    ticks, known = np.zeros(tile + width), np.zeros(tile + width, np.int32)
    totals, counts = np.empty(tile), np.empty(tile, np.int32)
    for start in range(-half, size, tile):
        # The values that enter the sum follow those that are still in it.
        entering, comes, own = ticks[width:], known[width:], values[start + half :][:tile]
        for i in range(len(own)):
            value = _LARGEST_SUMMAND if own[i] > _LARGEST_SUMMAND else np.float64(own[i])
            entering[i] = (value + _ROUNDER) - _ROUNDER if value == value else 0.0
            comes[i] = value == value
        for i in range(len(own), tile):
            entering[i], comes[i] = 0.0, 0
        for i in range(min(tile, size - start)):
            total += entering[i] - ticks[i]
            count += comes[i] - known[i]
            totals[i], counts[i] = total, count
        for i in range(width):
            ticks[i], known[i] = ticks[tile + i], known[tile + i]
        first = max(-start, 0)
        out, sums, terms = means[start + first :][: tile - first], totals[first:], counts[first:]
        for i in range(len(out)):
            mean = np.float32(sums[i]) / np.float32(terms[i])
            out[i] = mean if terms[i] >= fewest else np.float32(np.nan)
    return means
