"""The inner loops of scoring. Import this module late: it brings numba.

As in the graph's kernels, a result is the same to the last bit wherever a series is cut.
"""

import numpy as np
from numpy.typing import NDArray

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.compiling import kernel

Ids = NDArray[np.int32]

TAME = 30.0
"""Past this, a surprise grows by its logarithm only, which keeps the order."""

_TICKS = 2.0**20
_LARGEST = 2.0**16


@kernel("f8[::1](f8[::1], i8, i8)")
def centred_mean(values: FloatArray, half: int, fewest: int) -> FloatArray:
    """The mean of the values within `half` of each, leaving out NaN; NaN if `fewest` are not left.

    Values are not negative. They are counted in whole ticks, so the running total is exact.
    """
    size, total, count = len(values), 0, 0
    means = np.empty(size)
    for i in range(-half, size):
        if i + half < size:
            entering = values[np.uint64(i + half)]
            if entering == entering:
                total += int(min(entering, _LARGEST) * _TICKS + 0.5)
                count += 1
        if i >= 0:
            means[np.uint64(i)] = total / (count * _TICKS) if count >= fewest else np.nan
        if i >= half:
            leaving = values[np.uint64(i - half)]
            if leaving == leaving:
                total -= int(min(leaving, _LARGEST) * _TICKS + 0.5)
                count -= 1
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


@kernel("void(f8[::1], i4[::1], i8[::1], f8[:, :, ::1], f8, f8[::1])")
def surprises(
    steps: FloatArray,
    nodes: Ids,
    offsets: IntArray,
    expected: FloatArray,
    hum: float,
    out: FloatArray,
) -> None:
    """For each step, the root mean square of its distances from what the covering windows expect.

    `expected[node, k]` holds a gain and a shift for the step `offsets[k]` into a window at that
    node. `nodes[i + offsets[-1]]` is that of the window which starts at step `i`, or -1. `hum` is
    added to each mean square. A step that too few windows cover gets NaN.
    """
    back = offsets[-1] - offsets
    for i in range(len(out)):
        total, count = 0.0, 0
        for k in range(len(back)):
            node = nodes[np.uint64(i + back[k])]
            if node >= 0:
                at = np.uint32(node)
                distance = steps[i] * expected[at, k, 0] - expected[at, k, 1]
                total += distance * distance
                count += 1
        out[i] = np.sqrt(total / count + hum) if 4 * count >= 3 * len(back) else np.nan
        if out[i] > TAME:
            out[i] = TAME * (1 + np.log(out[i] / TAME))


@kernel("f8[::1](f8[::1], f8[::1])")
def quietness(surprise: FloatArray, signal: FloatArray) -> FloatArray:
    """0 where the surprise is as large as usual, which is 1, and 8 where there is none.

    An unknown surprise counts as usual. Only a hole in the signal gives NaN.
    """
    out = np.empty(len(surprise))
    for i in range(len(out)):
        share = surprise[i] + 0.1 if surprise[i] < 0.9 else 1.0
        out[i] = (1 - share) * (1 - share) / share + 0 * signal[i]
    return out


@kernel("void(f8[::1], f8, f8, f8[::1])")
def add_excess(values: FloatArray, centre: float, gain: float, out: FloatArray) -> None:
    """Add the square of `gain` times what each value has above `centre`. NaN adds nothing."""
    for i in range(len(out)):
        excess = (values[i] - centre) * gain
        out[i] += excess * excess if excess > 0 else 0.0
