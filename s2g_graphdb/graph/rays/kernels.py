"""The inner loops of the paper's graph. Import this module late: it brings numba."""

import numpy as np

from s2g_graphdb.arrays import FloatArray, Ids, IntArray
from s2g_graphdb.graph.compiling import kernel


@kernel("f8[::1](f8[::1], f8[::1], i8)")
def bearings(x: FloatArray, y: FloatArray, angles: int) -> FloatArray:
    """The angle of each point, in rays, from 0 up to `angles`. NaN stays NaN."""
    out = np.empty(len(x))
    for i in range(len(x)):
        across, up = abs(x[i]), abs(y[i])
        low, high = (across, up) if across < up else (up, across)
        # A series for the arctangent, good to 1e-10: libm's does not vectorise.
        far = low > 0.41421356237309503 * high
        t = (low - high if far else low) / ((low + high if far else high) + 1e-300)
        u = t * t
        tail = 1 / 13 - u * (1 / 15 - u * (1 / 17 - u * (1 / 19 - u * (1 / 21))))
        angle = t * (1 - u * (1 / 3 - u * (1 / 5 - u * (1 / 7 - u * (1 / 9 - u * (1 / 11 - u * tail))))))  # fmt: skip  # noqa: E501
        angle = angle + np.pi / 4 if far else angle
        angle = np.pi / 2 - angle if across < up else angle
        angle = np.pi - angle if x[i] < 0 else angle
        angle = 2 * np.pi - angle if y[i] < 0 else angle
        turn = angle * (angles / (2 * np.pi))
        out[i] = 0.0 if turn >= angles else turn
    return out


@kernel("Tuple((i4[::1], f8[::1], i8[::1]))(f8[::1], f8[::1], f8[::1], f8[::1], f8[::1])")
def crossings(
    x: FloatArray, y: FloatArray, bearing: FloatArray, cos: FloatArray, sin: FloatArray
) -> tuple[Ids, FloatArray, IntArray]:
    """The ray and radius of each crossing (Definition 6), and where those of each point begin.

    A crossing belongs to the point at which its segment ends.
    """
    angles = len(cos)
    turned = np.zeros(len(x), np.int64)
    first = np.zeros(len(x) + 1, np.int64)
    for i in range(1, len(x)):
        turn = bearing[i] - bearing[i - 1]
        if turn == turn:
            rays = int(bearing[i]) - int(bearing[i - 1])
            turned[i] = rays - angles * (2 * turn > angles) + angles * (2 * turn < -angles)
        first[i + 1] = first[i] + abs(turned[i])
    ray, radius = np.empty(first[len(x)], np.int32), np.empty(first[len(x)])
    for i in range(1, len(x)):
        if turned[i] == 0:
            continue
        way = 1 if turned[i] > 0 else -1
        at = int(bearing[i - 1]) + (way > 0)
        dx, dy = x[i] - x[i - 1], y[i] - y[i - 1]
        area = abs(x[i - 1] * dy - y[i - 1] * dx)
        # A segment that lies along a ray would meet it anywhere.
        farthest = np.sqrt(max(x[i] * x[i] + y[i] * y[i], x[i - 1] ** 2 + y[i - 1] ** 2))
        for crossing in range(first[i], first[i + 1]):
            at = 0 if at == angles else angles - 1 if at < 0 else at
            k, j = np.uint64(at), np.uint64(crossing)
            ray[j] = at
            radius[j] = min(area / (abs(cos[k] * dy - sin[k] * dx) + 1e-300), farthest)
            at += way
    return ray, radius, first


@kernel("i4[::1](i4[::1], f8[::1], i4[:, ::1], f8[::1], f8[::1])")
def nearest_nodes(
    ray: Ids, radius: FloatArray, guess: Ids, cells_per_unit: FloatArray, border: FloatArray
) -> Ids:
    """The nearest node on each ray: the `guess` for its cell, or the next past a `border`."""
    nodes = np.empty(len(ray), np.int32)
    last = guess.shape[1] - 1.0
    for i in range(len(ray)):
        k = np.uint32(ray[i])
        cell = radius[i] * cells_per_unit[k]
        node = guess[k, np.uint32(cell if cell < last else last)]
        while radius[i] > border[np.uint32(node + 1)]:
            node += 1
        nodes[i] = node
    return nodes


@kernel("void(f8[::1], f8[::1], f8[::1], i4[::1], i4[::1], f8[::1])")
def polar(
    x: FloatArray, y: FloatArray, bearing: FloatArray, rays: Ids, ray: Ids, radius: FloatArray
) -> None:
    """For each point, `rays` at its rounded bearing (the last for NaN), and its radius."""
    for i in range(len(x)):
        radius[i] = np.sqrt(x[i] * x[i] + y[i] * y[i])
    for i in range(len(x)):
        ray[i] = rays[np.uint32(bearing[i] + 0.5 if bearing[i] >= 0 else len(rays) - 1)]


@kernel("i4[::1](i4[::1], i8[::1], f8[::1], i4[::1], i8, i8)")
def transition_slots(
    nodes: Ids, first: IntArray, bearing: FloatArray, lowest: Ids, width: int, max_gap: int
) -> Ids:
    """The slot of the transition that leads to each crossing, or -1. See `Plane.slots`."""
    slots = np.empty(len(nodes), np.int32)
    source, when = -1, 0
    for i in range(len(bearing)):
        if bearing[i] != bearing[i] or i - when > max_gap:
            source = -1
        for crossing in range(first[i], first[i + 1]):
            j = np.uint64(crossing)
            target = nodes[j]
            slots[j] = -1
            if target < 0:
                continue
            if source >= 0:
                ahead = target - lowest[np.uint64(source)]
                slots[j] = source * width + ahead + len(lowest) * (ahead < 0)
            source, when = target, i
    return slots


@kernel("f8[::1](i4[::1], i8[::1], f8[::1])")
def transition_sums(slots: Ids, first: IntArray, table: FloatArray) -> FloatArray:
    """For each point, the sum of `table` over its transitions."""
    sums = np.empty(len(first) - 1)
    for i in range(len(sums)):
        total = 0.0
        for crossing in range(first[i], first[i + 1]):
            slot = slots[np.uint64(crossing)]
            if slot >= 0:
                total += table[np.uint32(slot)]
        sums[i] = total
    return sums


@kernel("void(i4[::1], i8[::1])")
def tally(ids: Ids, counts: IntArray) -> None:
    """Count each id that is not negative."""
    for i in range(len(ids)):
        if ids[i] >= 0:
            counts[np.uint32(ids[i])] += 1


@kernel("f8[:, ::1](i4[::1], f8[::1], i8)")
def ray_moments(ray: Ids, radius: FloatArray, angles: int) -> FloatArray:
    """For each ray: the count, sum, sum of squares, least and greatest of its radii."""
    out = np.zeros((5, angles))
    for each in range(angles):
        out[3, each] = np.inf
    for i in range(len(ray)):
        k, r = np.uint32(ray[i]), radius[i]
        out[0, k] += 1
        out[1, k] += r
        out[2, k] += r * r
        out[3, k] = min(out[3, k], r)
        out[4, k] = max(out[4, k], r)
    return out


@kernel("f8[:, ::1](i4[::1], f8[::1], f8[::1], f8[::1], i8)")
def ray_histograms(
    ray: Ids, radius: FloatArray, low: FloatArray, step: FloatArray, bins: int
) -> FloatArray:
    """Each radius shared between the two nearest points of its ray's grid."""
    out = np.zeros((len(low), bins))
    for i in range(len(ray)):
        k = np.uint32(ray[i])
        place = min((radius[i] - low[k]) / step[k], bins - 2.0)
        cell = np.uint32(place)
        out[k, cell] += 1 - (place - cell)
        out[k, cell + 1] += place - cell
    return out
