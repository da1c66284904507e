"""The nodes and edges of a pattern graph, as columns."""

from dataclasses import dataclass, field

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Patterns:
    """One entry for each node; its id is its index.

    Attributes:
        angle, radius: Its place in the graph's plane. The angle is in radians.
        visits: How often the walk came by.
        shape: The mean window there, as at most 32 local means.
        dwell: The mean number of windows for which a visit lasts.
        first, last: The starts of the first and the last window there; -1 if there is none.

    The paper's graph has no `dwell`, `first` and `last`, since its visits are crossings.
    """

    angle: FloatArray
    radius: FloatArray
    visits: IntArray
    shape: FloatArray
    dwell: FloatArray = field(default_factory=lambda: np.zeros(0))
    first: IntArray = field(default_factory=lambda: np.zeros(0, np.int64))
    last: IntArray = field(default_factory=lambda: np.zeros(0, np.int64))


@dataclass(frozen=True, eq=False)
class Transitions:
    """One entry for each edge, sorted by source and then target."""

    source: IntArray
    target: IntArray
    weight: IntArray


@dataclass(frozen=True, eq=False)
class Walk:
    """The nodes that a series crosses, in order.

    Attributes:
        patterns: The node of each crossing.
        positions: The start of the window at each crossing.
        joined: Whether a transition leads to it: not at the start, nor after a long hole.
    """

    patterns: IntArray
    positions: IntArray
    joined: BoolArray
