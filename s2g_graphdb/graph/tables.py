"""The nodes and edges of a pattern graph, as columns."""

from dataclasses import dataclass

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Patterns:
    """One entry for each node; its id is its index.

    Attributes:
        angle: Of its ray, in radians.
        radius: Its distance from the origin along that ray.
        visits: How often the walk came by.
        shape: The mean subsequence there, resampled to at most 32 values.
    """

    angle: FloatArray
    radius: FloatArray
    visits: IntArray
    shape: FloatArray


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
