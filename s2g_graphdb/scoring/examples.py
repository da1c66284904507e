"""The windows that a graph keeps as examples, and how far any other window is from them.

A window's place in the plane says too little of its shape to find its likes: a wandering baseline
turns it round the origin. So examples are sorted into cells by k-means, and a window meets only
those of its own cell.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.plane import Ids
from s2g_graphdb.graph.sample import evenly

Singles = NDArray[np.float32]

EXAMPLES_A_CELL = 96

CROWD, CROWDS = 128, 4
"""A shape is common if a crowd of this many windows, drawn at random, tends to hold one like it."""

ELSEWHERE = 0.1
"""A precedent lies at least this share of the sample away, so a long event is not its own."""

_FARTHEST_STAND_IN = 8
_ROUNDS = 3  # of k-means; cells need only be compact, not the best


class Distances(NamedTuple):
    """For the window that is centred on each point; NaN where there is none.

    Attributes:
        novel: How far it is from the nearest window elsewhere. Only what is new is far.
        rare: How far it is from the nearest in a `CROWD`. What recurs, but seldom, is far too.
        sizes: The root mean square of its outline.
        cells: Whose examples it met.
    """

    novel: FloatArray
    rare: FloatArray
    sizes: FloatArray
    cells: Ids


@dataclass(frozen=True, eq=False)
class Examples:
    """Windows are compared by their outlines: 16 local means, less their level and slope.

    An example may be the very window that meets it, or an anomaly. So each has two radii: its own
    distance from the nearest example elsewhere, and from the nearest in a crowd. No window comes
    closer to an example than that.

    Attributes:
        starts: Of the examples of each cell, in the sample.
        likes: For each of those, the start of a window like it from twice as far as `ELSEWHERE`.
        usual_size: The median size of an outline.
        centres, panels: As `kernels.nearest_examples` takes them.
    """

    window: int
    starts: IntArray
    likes: IntArray
    usual_size: float
    centres: Singles
    panels: Singles

    @classmethod
    def of(cls, sample: FloatArray, bridged: IntArray, window: int) -> "Examples | None":
        """The same sample always gives the same examples. None if no window fits between holes."""
        from s2g_graphdb.scoring import kernels, lanes

        means, offsets = _local_means(sample, bridged, window)
        whole = np.arange(max(len(sample) - window + 1, 0))
        if np.isnan(means).any():
            holes = np.r_[0, np.cumsum(np.isnan(means))]
            whole = whole[holes[offsets[-1] + 1 :] == holes[: len(whole)]]
        if not len(whole):
            return None
        starts = evenly(whole, lanes.WIDTH * EXAMPLES_A_CELL)
        starts = starts[_shuffled(len(starts))]
        outlines = kernels.outlines(means, offsets, starts)
        centres, members = _cells(outlines, starts)

        def squares(among: IntArray | slice, chosen: IntArray | slice, apart: int) -> Singles:
            few, many = (np.ascontiguousarray(outlines[:, which]) for which in (among, chosen))
            return kernels.squared_distances(few, starts[among], many, starts[chosen], apart)

        apart, everyone = max(window // 2, int(ELSEWHERE * len(sample))), slice(None)
        size = min(CROWD, -(-len(starts) // 2))
        crowds = [slice(at * size, (at + 1) * size) for at in range(CROWDS)][: len(starts) // size]
        nearest = np.array([squares(crowd, everyone, apart).min(axis=0) for crowd in crowds])
        # With none elsewhere, an example is measured from a straight line.
        nearest = np.where(nearest < np.inf, np.maximum(nearest, 0), outlines[-1])
        rare = np.square(np.sqrt(nearest).mean(axis=0))[members]
        novel = np.clip([squares(own, own, apart).min(axis=0) for own in members], 0, rare)
        return cls(
            window,
            starts[members],
            starts[kernels.least_rows(squares(crowds[0], everyone, 2 * apart))[members]],
            float(np.sqrt(np.median(outlines[-1]))),
            _panels(centres[:, None]),
            _panels(outlines[:, members], novel, rare),
        )

    def distances(self, signal: FloatArray, bridged: IntArray) -> Distances:
        from s2g_graphdb.scoring import kernels, lanes

        means, offsets = _local_means(signal, bridged, self.window)
        count, middle = max(len(means) - offsets[-1], 0), self.window // 2
        starts, repeats = np.arange(count), None
        if radius := stand_in_radius(self.window):
            chosen = kernels.stand_ins(signal, radius)[:count].clip(max=count - 1)
            firsts = np.flatnonzero(np.diff(chosen, prepend=-1))
            starts, repeats = chosen[firsts], np.diff(firsts, append=count)
        found, own_cells = np.empty((3, len(starts))), np.empty(len(starts), np.int32)
        each = self.starts.shape[1] // lanes.WIDTH
        kernels.nearest_examples(
            means, offsets, starts, self.centres, self.panels, each, found, own_cells
        )
        (novel, rare, sizes), cells = np.full((3, len(signal)), np.nan), np.zeros(len(signal), "i4")
        for row, own in zip((novel, rare, sizes, cells), (*found, own_cells), strict=True):
            row[middle : middle + count] = own if repeats is None else own.repeat(repeats)
        return Distances(novel, rare, sizes, cells)


def stand_in_radius(window: int) -> int:
    """Neighbouring long windows are much alike, so one within this many points stands in for each.

    It is picked by the signal, not by its place, so a slice picks the same ones as the whole.
    """
    from s2g_graphdb.scoring.kernels import VALUES

    width = -(-window // VALUES)
    return min(width, _FARTHEST_STAND_IN) if width > 1 else 0


def _local_means(signal: FloatArray, bridged: IntArray, window: int) -> tuple[FloatArray, IntArray]:
    """The value of an outline that starts at each point, and where in a window its values start."""
    from s2g_graphdb.graph.kernels import moving_sum
    from s2g_graphdb.scoring.kernels import VALUES

    width = -(-window // VALUES)
    if len(bridged):
        # The straight line across a hole is not the series' own, so it may not rule a value.
        signal = np.where(2 * bridged > width, np.nan, signal)
    means = moving_sum(signal, width)
    means *= 1 / width
    return means, np.rint(np.linspace(0, window - width, VALUES)).astype(np.int64)


def _shuffled(count: int) -> IntArray:
    """A fixed random order. NumPy keeps this generator's stream the same in every release."""
    return np.random.RandomState(0).permutation(count)


def _cells(outlines: Singles, starts: IntArray) -> tuple[Singles, IntArray]:
    """The centres, and the examples of each cell. The outlines must be in random order."""
    from s2g_graphdb.scoring.kernels import least_rows, squared_distances

    centres = outlines[:, : -(-len(starts) // EXAMPLES_A_CELL)].copy()
    for _ in range(_ROUNDS):
        cells = least_rows(squared_distances(centres, starts, outlines, starts, 0))
        sizes = np.bincount(cells)
        totals = np.array([np.bincount(cells, row) for row in outlines])
        centres = np.ascontiguousarray(totals[:, sizes > 0] / sizes[sizes > 0], np.float32)
        centres[-1] = np.square(centres[:-1]).sum(axis=0)
    # A full cell keeps the first of its own, and any other adds those that only just missed it.
    missed = squared_distances(centres, starts, outlines, starts, 0)
    missed -= missed.min(axis=0)
    order = np.where(missed == 0, np.arange(-len(starts), 0, dtype=np.float32), missed)
    kept = min(EXAMPLES_A_CELL, len(starts))
    members = np.argpartition(order, kept - 1, axis=1)[:, :kept]
    return centres, members[:, np.arange(EXAMPLES_A_CELL) % kept]


def _panels(outlines: Singles, *radii: Singles) -> Singles:
    """Outlines of shape (values, cells, examples), laid out for the search."""
    from s2g_graphdb.scoring.lanes import WIDTH

    rows = np.array([*(-2 * outlines[:-1]), outlines[-1], *radii], np.float32)
    spare = np.zeros((*rows.shape[:2], -rows.shape[2] % WIDTH), np.float32)
    spare[len(outlines) - 1] = np.inf  # so that an empty lane is never the nearest
    rows = np.concatenate([rows, spare], axis=2)
    # A vector that straddles two cache lines takes twice as long to load.
    room = np.empty(rows.size + WIDTH, np.float32)
    aligned = room[-room.ctypes.data // room.itemsize % WIDTH :][: rows.size]
    aligned[:] = rows.reshape(len(rows), -1, WIDTH).transpose(1, 0, 2).ravel()
    return aligned
