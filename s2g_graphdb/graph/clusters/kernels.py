"""The inner loops of clustering and walking. Import this module late: it brings numba."""

import numpy as np

from s2g_graphdb.arrays import FloatArray, Ids, IntArray, Singles
from s2g_graphdb.graph.clusters import lanes
from s2g_graphdb.graph.compiling import inner, kernel

_LANES = lanes.WIDTH


@inner
def _packed(centres: FloatArray, detrend: bool) -> tuple[Singles, Singles]:
    """Minus twice the centres, interleaved in fours, and their squared lengths.

    A line adds nothing to a product with a detrended window. So with `detrend`, each centre loses
    the line through its two ends, which are then 0 and can be left out.
    """
    count, size = -(-len(centres) // 4) * 4, centres.shape[1]
    factors, lengths = np.empty(count * size, np.float32), np.empty(count, np.float32)
    for p in range(count):
        # The last centre fills the last four, and loses every tie against itself.
        own, total = min(p, len(centres) - 1), 0.0
        first, rise = centres[own, 0], (centres[own, size - 1] - centres[own, 0]) / (size - 1)
        for k in range(size):
            value = centres[own, k] - detrend * (first + k * rise)
            factors[p // 4 * 4 * size + 4 * k + p % 4] = -2 * value
            total += centres[own, k] ** 2
        lengths[p] = total
    return factors, lengths


@inner
def _tag_mask(centres: int) -> int:
    """The last bits of a code, which hold the number of one of so many centres."""
    mask = 3
    while mask < centres - 1:
        mask = 2 * mask + 1
    return mask


@kernel("UniTuple(f4[::1], 2)(f8[::1], i8[::1], i8, b1, f8[:, ::1])", inners=True)
def encode(
    means: FloatArray, offsets: IntArray, count: int, detrend: bool, centres: FloatArray
) -> tuple[Singles, Singles]:
    """The code and the size of each of `count` windows. One that holds a NaN has the size NaN.

    The window at `i` has the values `means[i + offsets]`. Its code is its squared distance from
    the nearest of the `normalised` centres, with the number of that centre in the last bits.
    """
    size, padded = len(offsets), -(-count // _LANES) * _LANES
    singles = np.empty(padded + offsets[-1], np.float32)
    known, spare = singles[: len(means)], singles[len(means) :]
    for i in range(len(known)):
        known[i] = means[i]
    for i in range(len(spare)):
        spare[i] = 0
    codes, sizes = np.empty(padded, np.float32), np.empty(padded, np.float32)
    values = np.empty(size * _LANES, np.float32)
    (factors, lengths), mask = _packed(centres, detrend), _tag_mask(len(centres))
    scale, middle, zero = np.float32(size**-0.5), np.float32((size - 1) / 2), lanes.filled(0)
    by_level, by_slope = np.float32(-detrend / size), np.float32(-12 * detrend / (size**3 - size))
    for first in range(0, count, _LANES):
        # Each lane takes a window, and scales it as `normalised` would. Taking its first value off
        # before all else keeps the digits that a far level would cost.
        origin = lanes.load(singles, first + offsets[0]) if detrend else zero
        own, level, slope, place = zero, zero, zero, -middle
        for k in range(size):
            x = lanes.add_scaled(lanes.load(singles, first + offsets[k]), origin, -1)
            lanes.store(values, k * _LANES, x)
            level, slope = lanes.add_scaled(level, x, 1), lanes.add_scaled(slope, x, place)
            place += np.float32(1)
        line = lanes.add_scaled(lanes.add_scaled(zero, level, by_level), slope, -middle * by_slope)
        for k in range(size):
            x = lanes.add_scaled(lanes.load(values, k * _LANES), line, 1)
            x, line = lanes.add_scaled(zero, x, scale), lanes.add_scaled(line, slope, by_slope)
            lanes.store(values, k * _LANES, x)
            own = lanes.add_square(own, x)
        lanes.store(sizes, first, own)
        least = lanes.filled(np.inf)
        # Four centres at a time keep the multipliers busy.
        for p in range(0, len(lengths), 4):
            a, b = lanes.shifted(own, lengths[p]), lanes.shifted(own, lengths[p + 1])
            c, d = lanes.shifted(own, lengths[p + 2]), lanes.shifted(own, lengths[p + 3])
            for k in range(int(detrend), size - detrend):
                x, j = lanes.load(values, k * _LANES), p * size + 4 * k
                a = lanes.add_scaled(a, x, factors[np.uint64(j)])
                b = lanes.add_scaled(b, x, factors[np.uint64(j + 1)])
                c = lanes.add_scaled(c, x, factors[np.uint64(j + 2)])
                d = lanes.add_scaled(d, x, factors[np.uint64(j + 3)])
            least = lanes.least_tagged(lanes.least_tagged(least, a, mask, p), b, mask, p + 1)
            least = lanes.least_tagged(lanes.least_tagged(least, c, mask, p + 2), d, mask, p + 3)
        lanes.store(codes, first, least)
    for i in range(count):
        sizes[i] = np.sqrt(sizes[i])
    return codes[:count], sizes[:count]


@kernel("Tuple((i4[::1], f4[::1], i4[::1]))(f4[::1], f4[::1], i8, f4)", inners=True)
def decode(codes: Singles, sizes: Singles, centres: int, radius: float) -> tuple[Ids, Singles, Ids]:
    """Each window's nearest of so many centres, its distance from that, and its pattern.

    Beyond `radius`, its pattern is the one after the last centre. A hole gives -1, NaN and -1.
    """
    count, mask, bits = len(codes), np.int32(_tag_mask(centres)), codes.view(np.int32)
    nearest, patterns = np.empty(count, np.int32), np.empty(count, np.int32)
    cleared = np.empty(count, np.int32)
    for i in range(count):
        nearest[i] = bits[i] & mask if sizes[i] == sizes[i] else -1
        cleared[i] = bits[i] & ~mask
    distances = cleared.view(np.float32)
    for i in range(count):
        distances[i] = np.sqrt(abs(distances[i])) + np.float32(0) * sizes[i]
    for i in range(count):
        patterns[i] = centres if distances[i] > radius else nearest[i]
    return nearest, distances, patterns


@kernel("f8[:, ::1](f8[:, ::1], b1)")
def normalised(shapes: FloatArray, detrend: bool) -> FloatArray:
    """The rows, scaled so that a distance between two is a root mean square.

    With `detrend`, each loses its least-squares line first.
    """
    count, size = shapes.shape
    out, middle = np.empty((count, size)), (size - 1) / 2
    for p in range(count):
        level = slope = 0.0
        for k in range(size * detrend):
            level += shapes[p, k] / size
            slope += shapes[p, k] * (k - middle) * 12 / (size**3 - size)
        for k in range(size):
            out[p, k] = (shapes[p, k] - level - slope * (k - middle)) * size**-0.5
    return out


@kernel("f8[:, ::1](f8[:, ::1])", reorder=True)
def pairwise_distances(rows: FloatArray) -> FloatArray:
    out = np.empty((len(rows), len(rows)))
    for p in range(len(rows)):
        for q in range(p + 1):
            total = 0.0
            for k in range(rows.shape[1]):
                total += (rows[p, k] - rows[q, k]) ** 2
            out[p, q] = out[q, p] = np.sqrt(total)
    return out


@kernel("i8[::1](f8[:, ::1], f8[::1], f8, i8)", reorder=True)
def farthest_first(rows: FloatArray, squares: FloatArray, radius: float, most: int) -> IntArray:
    """Pick the farthest row again and again, until all lie within `radius` of a centre.

    `squares` holds each row's squared distance from its nearest centre, and is overwritten.
    """
    picked = np.empty(most, np.int64)
    for count in range(most):
        top, height = -1, radius * radius
        for i in range(len(rows)):
            if squares[i] > height:
                top, height = i, squares[i]
        if top < 0:
            return picked[:count]
        picked[count] = top
        for i in range(len(rows)):
            total = 0.0
            for k in range(rows.shape[1]):
                total += (rows[i, k] - rows[top, k]) ** 2
            squares[i] = min(squares[i], total)
    return picked


@kernel("void(i4[::1], i4[:, ::1], i8[:, ::1])")
def tally_walk(patterns: Ids, pairs: Ids, places: IntArray) -> None:
    """Count each pair of neighbours, and note the first and the last place of each pattern.

    All are shifted by one, so that a hole, which is -1, has the first row and column.
    """
    for i in range(1, len(patterns)):
        own = np.uint32(patterns[i] + 1)
        pairs[np.uint32(patterns[i - 1] + 1), own] += 1
        places[1, own] = i - 1
    for i in range(len(patterns) - 1, 0, -1):
        places[0, np.uint32(patterns[i] + 1)] = i - 1
