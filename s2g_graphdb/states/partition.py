"""Two dynamic programs that cut a sequence of blocks into runs of a least length."""

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray


def segmented(points: FloatArray, penalty: float, shortest: int) -> IntArray:
    """The segment of each point, by optimal partitioning.

    It minimises the squared distances from the segments' means, plus a penalty for each segment.
    """
    sums = np.vstack([np.zeros(points.shape[1]), np.cumsum(points, axis=0)])
    squares, lengths = np.square(sums).sum(axis=1), np.arange(len(sums), 0, -1) - 1.0
    best, starts = np.full(len(sums), -np.inf), np.zeros(len(sums), np.int64)
    best[0] = 0
    for end in range(shortest, len(sums)):
        open_ = end - shortest + 1
        gains = squares[:open_] + (squares[end] - 2 * (sums[:open_] @ sums[end]))
        totals = best[:open_] + gains / lengths[len(points) - end :][:open_]
        starts[end] = totals.argmax()
        best[end] = totals[starts[end]] - penalty
    return _traced(starts, np.arange(len(sums)))


def decoded(
    costs: FloatArray, penalty: float, shortest: int, before: int | None = None
) -> IntArray:
    """The state of each block, by the Viterbi algorithm with a least duration.

    Args:
        costs: Of each block, in rows, being in each state.
        penalty: The cost of a change of state.
        before: The state that held before the first block. It may end at any time.
    """
    sums = np.vstack([np.zeros(costs.shape[1]), np.cumsum(costs, axis=0)])
    best, starts = np.full(len(sums), np.inf), np.zeros(len(sums), np.int64)
    states = np.full(len(sums), before or 0)
    entries, entered = np.full(costs.shape[1], np.inf), np.zeros(costs.shape[1], np.int64)
    best[0] = 0
    if before is not None:
        entries[before] = 0
    for end in range(1, len(sums)):
        if (start := end - shortest) >= 0:
            entering = best[start] + penalty - sums[start]
            entered[entering < entries] = start
            entries = np.minimum(entries, entering)
        totals = entries + sums[end]
        states[end] = state = totals.argmin()
        best[end], starts[end] = totals[state], entered[state]
    return _traced(starts, states)


def _traced(starts: IntArray, labels: IntArray) -> IntArray:
    """Follow the best runs back from the last block. Both arrays go by the end of a run."""
    end = len(starts) - 1
    traced = np.empty(end, np.int64)
    while end:
        traced[starts[end] : end], end = labels[end], starts[end]
    return traced
