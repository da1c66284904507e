"""Groups blocks into states, given how alike each two are.

The blocks are cut into too many segments, and segments that cannot be told apart are merged.
"""

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.states.partition import decoded, segmented

SHORTEST_EPISODE = 4
"""An episode lasts at least this many blocks, unless the series has fewer than four times that."""

MIN_STATE_SHARE = 0.05
"""What holds for less than this share of a series is a fault or a transient, and no state."""

MIN_T, MIN_EFFECT = 3.5, 1.0
"""Two states differ by at least this t-statistic, and by this many standard deviations."""

PROMINENCE_POWER = 0.7
"""The t-statistic is multiplied by the pair's distance over the largest one, to this power. So a
slight change is no new state beside a great one."""

MAX_COMPONENTS = 32
"""The blocks are reduced to this many principal components, or half their number if fewer."""

MAX_CHANGE = 1.5
"""A change from one block to the next counts as noise up to this many times the median one."""

SHRINKAGE, LEAST_DEVIATION = 0.2, 0.02
"""Whitening adds this share of the noise's typical variance, and the square of this deviation, so
that it does not blow up directions in which there happens to be no noise."""


def grouped(products: FloatArray, min_t: float = MIN_T) -> IntArray:
    """The state of each block, from the inner products of the blocks' features."""
    products = products - products.mean(axis=0)
    products -= products.mean(axis=1, keepdims=True)
    points, noise = _whitened(products)
    count, shortest = len(points), min(SHORTEST_EPISODE, len(points) // 4)
    # The gain of a cut by chance is a weighted sum of χ². This is Laurent and Massart's bound.
    tail = np.log(count)
    penalty = noise.sum() + 2 * np.sqrt(tail * noise @ noise) + 2 * tail * noise.max() + 1e-6
    states = _merged(points, products, segmented(points, penalty, shortest), penalty, min_t)
    # Decoding moves the boundaries, so the states are tested again. That may leave a small one.
    for last in (False, True):
        sizes = np.bincount(states)
        # A state that never outlasts the shortest episode is only the way between two others.
        lasts = np.lib.stride_tricks.sliding_window_view(states, shortest + 1)
        lasting = np.isin(np.arange(len(sizes)), lasts[np.ptp(lasts, axis=1) == 0, 0])
        kept = lasting & (sizes >= MIN_STATE_SHARE * count)
        if np.count_nonzero(kept) < 2:
            return np.zeros(count, np.int64)
        if not (last and kept.all()):
            centres = _shares(states)[kept] @ points
            costs = np.square(centres).sum(axis=1) - 2 * points @ centres.T
            moved = decoded(costs, 2 * penalty, shortest)
            if np.array_equal(moved, states):
                break
            states = _merged(points, products, moved, penalty, min_t)
    return states


def _whitened(products: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The blocks as points whose steps from one to the next are white, and those variances.

    So a direction in which the blocks change slowly counts more than one in which they flutter.
    """
    rank = min(MAX_COMPONENTS, len(products) // 2)
    # Subspace iteration finds the principal components much sooner than a full decomposition.
    basis = np.random.default_rng(0).normal(size=(len(products), min(rank + 16, len(products))))
    for _ in range(2):
        basis = np.linalg.qr(products @ (products @ basis))[0]
    variances, axes = np.linalg.eigh(basis.T @ products @ basis)
    points = basis @ axes[:, -rank:] * np.sqrt(np.maximum(variances[-rank:], 0))
    changes = np.diff(points, axis=0)
    sizes = np.sqrt(np.square(changes).sum(axis=1)) + 1e-12
    changes *= np.minimum(MAX_CHANGE * np.median(sizes) / sizes, 1)[:, None]
    noise, axes = np.linalg.eigh(changes.T @ changes / (2 * len(changes)))
    noise = np.maximum(noise, 0)
    shrunk = noise + SHRINKAGE * (noise @ noise) / (noise.sum() or 1) + LEAST_DEVIATION**2
    return points @ axes / np.sqrt(shrunk), noise / shrunk


def _shares(states: IntArray) -> FloatArray:
    """The matrix that takes the mean of each state's blocks."""
    members = np.arange(states.max() + 1)[:, None] == states
    return np.asarray(members / members.sum(axis=1, keepdims=True))


def _merged(
    points: FloatArray, products: FloatArray, states: IntArray, penalty: float, min_t: float
) -> IntArray:
    """Merge states, the cheapest pair by Ward's criterion first, until all can be told apart."""
    states = np.unique(states, return_inverse=True)[1]
    shares, sizes = _shares(states), np.bincount(states).astype(np.float64)
    white, plain = shares @ points, shares @ products @ shares.T
    white = white @ white.T
    borders = np.zeros_like(white)
    np.add.at(borders, (states[:-1], states[1:]), 1)
    borders += borders.T
    tests: dict[tuple[int, int], float] = {}
    alive = np.ones(len(sizes), bool)
    while True:
        first, second = np.nonzero(np.triu(np.outer(alive, alive), 1))
        weights = sizes[first] * sizes[second] / (sizes[first] + sizes[second])
        costs = (
            weights * _squared_distances(white, first, second) - penalty * borders[first, second]
        )
        distances = _squared_distances(plain, first, second)
        for pair in np.argsort(costs, kind="stable").tolist():
            one, other = key = int(first[pair]), int(second[pair])
            if key not in tests:
                tests[key] = _t_statistic(points, states, one, other)
            prominence = (distances[pair] / (distances.max() or 1)) ** (PROMINENCE_POWER / 2)
            if tests[key] * prominence < min_t:
                break
        else:
            return np.unique(states, return_inverse=True)[1]
        share = sizes[other] / (sizes[one] + sizes[other])
        for matrix in (white, white.T, plain, plain.T):
            matrix[one] += share * (matrix[other] - matrix[one])
        for matrix in (borders, borders.T, sizes):
            matrix[one] += matrix[other]
        states[states == other], alive[other] = one, False
        tests = {key: value for key, value in tests.items() if one not in key}


def _squared_distances(products: FloatArray, first: IntArray, second: IntArray) -> FloatArray:
    own = products.diagonal()
    return np.asarray(np.maximum(own[first] + own[second] - 2 * products[first, second], 0))


def _t_statistic(points: FloatArray, states: IntArray, one: int, other: int) -> float:
    """How far apart two states' blocks lie on the line through their means, or 0 if too near.

    Each block is placed by means that leave it and its neighbours out, so chance gives no distance.
    """
    blocks = np.flatnonzero((states == one) | (states == other))
    points, side = points[blocks], states[blocks] == one
    count, rest = int(side.sum()), int((~side).sum())
    members = np.stack([side, ~side])[:, :, None] * np.column_stack([points, np.ones(len(side))])
    sums = members.sum(axis=1, keepdims=True) - members
    if min(count, rest) > 3:
        adjacent = (blocks[1:] - blocks[:-1] == 1)[:, None]
        sums[:, 1:] -= members[:, :-1] * adjacent
        sums[:, :-1] -= members[:, 1:] * adjacent
    first, second = sums[:, :, :-1] / sums[:, :, -1:]
    line = first - second
    places = np.einsum("ij,ij->i", points - second - line / 2, line)
    places /= np.sqrt(np.einsum("ij,ij->i", line, line)) + 1e-12
    high, low = places @ side / count, places @ ~side / rest
    residuals = places - np.where(side, high, low)
    squares = float(residuals @ residuals)
    effect = (high - low) / (squares / max(len(side) - 2, 1) + 1e-3) ** 0.5
    # Blocks that drift are not independent, so they count by their effective sample size.
    correlation = min(max(residuals[1:] @ residuals[:-1] / (squares or 1), 0), 0.99)
    size = count * rest / len(side) * (1 - correlation) / (1 + correlation)
    return float(effect * size**0.5) if effect >= MIN_EFFECT else 0.0
