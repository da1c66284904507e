"""The inner loops of scoring. Import this module late: it brings numba.

As in the graph's kernels, a result is the same to the last bit wherever a series is cut.
"""

import numpy as np

from s2g_graphdb.arrays import FloatArray, Ids, IntArray, Singles
from s2g_graphdb.graph.compiling import kernel


@kernel("f8[::1](f8[:, ::1], i8[:, ::1], f8[:, ::1], f8)")
def expected_distances(
    apart: FloatArray, order: IntArray, shares: FloatArray, draws: float
) -> FloatArray:
    """For each pattern, its expected distance from the nearest of `draws` random windows.

    Args:
        apart: The distances between the patterns.
        order: For each pattern, all patterns from the nearest to the farthest.
        shares: For each pattern, the chance that a draw for it lies at each pattern.
    """
    out = np.zeros(len(shares))
    for p in range(len(shares)):
        farther = 1.0
        for j in range(len(shares) - 1):
            farther -= shares[p, order[p, j]]
            chance = farther**draws if farther > 0 else 0.0  # that every draw lies farther
            if chance < 1e-6:
                break
            out[p] += (apart[p, order[p, j + 1]] - apart[p, order[p, j]]) * chance
    return out


@kernel("void(i4[::1], f4[::1], f4[:, ::1], f4, f4[::1], f4[::1])")
def window_distances(
    nearest: Ids, distances: Singles, radii: Singles, weight: float, out: Singles, novel: Singles
) -> None:
    """Take the root sum of squares of each window's distance and each of its pattern's radii.

    `novel` gets the second result, and `out` the mean of both, in which the second has `weight`.
    """
    for i in range(len(nearest)):
        own = np.uint32(max(nearest[i], 0))
        out[i], novel[i] = radii[0, own], radii[1, own]
    for i in range(len(nearest)):
        square = distances[i] * distances[i]
        rare, new = np.sqrt(out[i] * out[i] + square), np.sqrt(novel[i] * novel[i] + square)
        out[i], novel[i] = rare + weight * (new - rare), new


@kernel("void(i4[::1], f4[:, ::1], f4[::1])")
def look_up_steps(patterns: Ids, table: Singles, out: Singles) -> None:
    """The entry of the step to each window but the first. Row and column 0 stand for a hole."""
    for i in range(1, len(patterns)):
        out[i] = table[np.uint32(patterns[i - 1] + 1), np.uint32(patterns[i] + 1)]


@kernel("void(f4[::1], f4, f4, f4, f4[::1])")
def add_excess(values: Singles, centre: float, gain: float, most: float, out: Singles) -> None:
    """Add the square of `gain` times what each value has above `centre`, which counts up to `most`.

    NaN adds nothing.
    """
    for i in range(len(out)):
        excess = (values[i] - centre) * gain
        excess = most if excess > most else excess
        out[i] += excess * excess if excess > 0 else np.float32(0)
