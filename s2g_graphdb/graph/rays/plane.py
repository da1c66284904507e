"""Edge creation (the paper's Algorithm 3): from points in the plane to nodes and transitions."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from s2g_graphdb.arrays import FloatArray, Ids, IntArray
from s2g_graphdb.graph.tables import Transitions

_CELLS = 128


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The points of successive windows, and where the line through them crosses the rays.

    Attributes:
        x, y, bearing: For each window; the bearing is its angle in rays. NaN at a hole.
        ray, radius: For each crossing.
        first: The crossings on the way to window `i` are `first[i]` to `first[i + 1]`.
    """

    x: FloatArray
    y: FloatArray
    bearing: FloatArray
    ray: Ids
    radius: FloatArray
    first: IntArray

    @classmethod
    def through(cls, x: FloatArray, y: FloatArray, angles: int) -> "Trajectory":
        from s2g_graphdb.graph.rays import kernels

        bearing = kernels.bearings(x, y, angles)
        return cls(x, y, bearing, *kernels.crossings(x, y, bearing, *_directions(angles)))


@dataclass(frozen=True, eq=False)
class Trace:
    """A trajectory on a graph.

    Attributes:
        nodes: Of each crossing; -1 on a ray that has none.
        slots: Of the transition that leads to each crossing; -1 where the walk starts anew.
    """

    trajectory: Trajectory
    nodes: Ids
    slots: Ids


class Plane:
    """The nodes of a graph, laid out for look-up.

    A walk can only step to the same ray or a neighbouring one, and nodes are numbered ray by ray.
    So the possible targets of a node are a short range of ids, and each possible transition has a
    slot in a small dense table.
    """

    def __init__(self, ray: IntArray, radius: FloatArray, angles: int) -> None:
        self.angles, self.size = angles, len(ray)
        live, first, counts = np.unique(ray, return_index=True, return_counts=True)
        before, after = np.arange(len(live)) - 1, (np.arange(len(live)) + 1) % max(len(live), 1)
        self._lowest = np.repeat(first[before], counts).astype(np.int32)
        self._width = min(int((counts[before] + counts + counts[after]).max(initial=0)), self.size)
        self.slot_count = self.size * self._width

        # Node -1 is none, and has the first border. One more ray, without nodes, takes the holes.
        self._border = np.full(self.size + 1, np.inf)
        inner = np.flatnonzero(ray[1:] == ray[:-1])
        borders = self._border[inner + 1] = (radius[inner] + radius[inner + 1]) / 2
        self._cells_per_unit = np.zeros(angles + 1)
        self._cells_per_unit[live] = (_CELLS - 1) / np.maximum(radius[first + counts - 1], 1e-200)
        passed = np.zeros((angles + 1, _CELLS), np.int32)
        cells = (borders * self._cells_per_unit[ray[inner]]).astype(np.int64) + 1
        np.add.at(passed, (ray[inner], np.minimum(cells, _CELLS - 1)), 1)
        passed[:, 0] = -1
        passed[live, 0] = first
        self._guess = passed.cumsum(axis=1, dtype=np.int32)

        apart = np.abs(np.arange(angles + 1)[:, None] - live)
        self._nearest_live_ray = np.full(angles + 2, angles, np.int32)
        if len(live):
            self._nearest_live_ray[:-1] = live[np.minimum(apart, angles - apart).argmin(axis=1)]

    def trace(self, trajectory: Trajectory, max_gap: int) -> Trace:
        """Walk the trajectory. It starts anew after a hole, or `max_gap` points with no node."""
        from s2g_graphdb.graph.rays import kernels

        nodes = self._nearest_on(trajectory.ray, trajectory.radius)
        slots = kernels.transition_slots(
            nodes, trajectory.first, trajectory.bearing, self._lowest, self._width, max_gap
        )
        return Trace(trajectory, nodes, slots)

    def nearest(self, trajectory: Trajectory) -> Ids:
        """The paper's S(x): the nearest node on the nearest ray. -1 at a hole, else 0 if none."""
        from s2g_graphdb.graph.rays import kernels

        x, y = trajectory.x, trajectory.y
        ray, radius = np.empty(len(x), np.int32), np.empty(len(x))
        kernels.polar(x, y, trajectory.bearing, self._nearest_live_ray, ray, radius)
        return self._nearest_on(ray, radius) if self.size else -np.isnan(x).astype(np.int32)

    def table(self, transitions: Transitions, values: np.ndarray, unseen: float) -> np.ndarray:
        """One entry for each slot, from one for each transition."""
        table = np.full(self.slot_count, unseen)
        ahead = (transitions.target - self._lowest[transitions.source]) % max(self.size, 1)
        table[transitions.source * self._width + ahead] = values
        return table

    def transitions(self, weights: IntArray) -> Transitions:
        """The transitions whose slots have a weight."""
        slots = np.flatnonzero(weights)
        source, ahead = np.divmod(slots, max(self._width, 1))
        target = (ahead + self._lowest[source]).astype(np.int64) % max(self.size, 1)
        order = np.argsort(source * self.size + target, kind="stable")
        return Transitions(source[order], target[order], weights[slots[order]])

    def _nearest_on(self, ray: Ids, radius: FloatArray) -> Ids:
        from s2g_graphdb.graph.rays import kernels

        return kernels.nearest_nodes(ray, radius, self._guess, self._cells_per_unit, self._border)


@cache
def _directions(angles: int) -> tuple[FloatArray, FloatArray]:
    turns = 2 * np.pi * np.arange(angles) / angles
    return np.cos(turns), np.sin(turns)
