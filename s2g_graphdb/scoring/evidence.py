"""The kinds of evidence that one channel gives, from its graphs' measures and their scales."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import Singles
from s2g_graphdb.graph.clusters.views import View
from s2g_graphdb.scoring.measures import Measure
from s2g_graphdb.scoring.scales import Scales, mean_surprise

WEIGHTS = {
    "shape": 0.3,
    "level": 2.0,
    "spike": 0.25,
    "timing": 0.14,
    "noise": 0.1,
    "quiet": 0.3,
}
"""What one unit of each scaled measure is worth. The distance on the shape graphs is worth 1."""

SURPRISE_POWER = 0.2
"""Rarity is distance times this power of surprise. So the commonest path is never rare."""

MAX_SPREADS = 30.0
"""Beyond this many spreads, a measure says only that the rest of the series is nearly exact."""


class Evidence(NamedTuple):
    """One value for each point in each: 0 in a typical cycle, and about 1 in a clearly odd one.

    The first four are *rare*: few cycles do this. The next three are *novel*: no other does.

    Attributes:
        rarity: Far from the common shapes, on seldom taken transitions. It alone may be below 0.
        level: The mean has left its common patterns, and stays away.
        spike: A few points stand out.
        timing: Unlike this moment in both the cycle before and the one after.
        shape: Unlike any shape that the series has at another time.
        noise, quiet: Far from the common patterns of roughness, on the rough or the smooth side.
        focus: The rarity that cannot have spread from other points. It says where an event lies.
    """

    rarity: Singles
    level: Singles
    spike: Singles
    timing: Singles
    shape: Singles
    noise: Singles
    quiet: Singles
    focus: Singles

    @property
    def rare(self) -> Singles:
        return _root_sum_of_squares(np.maximum(self.rarity, 0), self.level, self.spike, self.timing)

    @property
    def novel(self) -> Singles:
        return _root_sum_of_squares(self.shape, self.noise, self.quiet)

    def over(self, rarity: float, points: float, novel: float, level: float = 1) -> "Evidence":
        """The evidence as shares of these `Cuts`."""
        cuts = (rarity, level, points, points, novel, novel, novel, rarity)
        return Evidence(*(row / cut for row, cut in zip(self, cuts, strict=True)))


KINDS = Evidence._fields[:-1]


def weigh(views: Sequence[View], measures: Sequence[Measure], scales: Scales) -> Evidence:
    """The shape graphs count alike, by the root mean square. Each other graph is a kind itself."""
    from s2g_graphdb.scoring.kernels import add_excess

    size = len(measures[0].distance)
    squares = distance, focus, novelty = np.zeros((3, size), np.float32)
    kinds: dict[str, np.ndarray] = dict.fromkeys(
        ("level", "spike", "timing", "noise", "quiet"), np.zeros(size, np.float32)
    )
    for view, own, scale in zip(views, measures, scales.graphs, strict=True):
        if own.focus is not None and own.novelty is not None:
            add_excess(own.distance, *scale.distance, np.inf, distance)
            add_excess(own.focus, *scale.distance, np.inf, focus)
            add_excess(own.novelty, *scale.novelty, MAX_SPREADS, novelty)
        elif own.smoother is not None:
            excess = np.minimum(scale.distance.excess(own.distance), MAX_SPREADS)
            kinds["noise"] = np.where(own.smoother, 0, WEIGHTS["noise"] * excess)
            kinds["quiet"] = np.where(own.smoother, WEIGHTS["quiet"] * excess, 0)
        else:
            kinds[view.kind] = WEIGHTS[view.kind] * scale.distance.excess(own.distance)
    squares /= sum(view.ignores_trend for view in views)
    np.sqrt(squares, out=squares)
    factor = (mean_surprise(measures) / scales.usual_surprise) ** SURPRISE_POWER
    discount: np.ndarray = np.minimum(factor, 1)
    return Evidence(
        rarity=factor * distance / scales.usual_distance - 1,
        shape=WEIGHTS["shape"] * discount * novelty,
        focus=discount * focus / scales.usual_distance - 1,
        **kinds,
    )


def _root_sum_of_squares(*rows: Singles) -> Singles:
    total = np.square(rows[0])
    for row in rows[1:]:
        total += np.square(row)
    return np.sqrt(total, out=total)
