"""Finds the steps in a channel's level. Shapes have no level, and a drift is no change of state."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.clusters.graph import MAX_SIGNAL
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.scaler import RobustScaler

STEP_CHANGES, STEP_DEVIATIONS = 9.0, 0.25
"""A step exceeds the sum of this many median changes of level and this many standard deviations of
the values in a block. For Gaussian noise, the first is six standard errors."""

_FINEST_SHARE = 1e-3  # Levels that are closer than this share of their range are the same.


def channel_scalers(graphs: Sequence[PatternGraph]) -> list[RobustScaler]:
    """The scaler of each channel, which all of its graphs share."""
    return list({graph.channel: graph.scaler for graph in graphs}.values())


def scaled(values: FloatArray, scaler: RobustScaler) -> FloatArray:
    """The values in the units of a channel's signal, in which their squares cannot overflow."""
    with np.errstate(over="ignore"):
        return np.clip((values - scaler.centre) / scaler.unit, -MAX_SIGNAL, MAX_SIGNAL)


class Levels(NamedTuple):
    """The level of a channel in each block, which changes only where it steps.

    Attributes:
        tolerance: Levels that are nearer than this are alike. It is 0 if there is no step.
    """

    levels: FloatArray
    tolerance: float

    @classmethod
    def of(cls, means: FloatArray, rows: FloatArray) -> "Levels":
        """The levels of blocks with these means. `rows` holds the values that were read of each."""
        known, deviation = ~np.isnan(means), typical_deviation(rows)
        if np.count_nonzero(known) < 4:
            return cls(np.zeros(len(rows)), 0.0)
        means = np.interp(np.arange(len(rows)), np.flatnonzero(known), means[known])
        # A step may fall inside a block, so it shows in full only between the two beside it.
        changes = means[2:] - means[:-2]
        trend = np.median(changes)
        changes = np.abs(changes - trend)
        # Where steps are frequent, they would make up the median of these changes.
        usual = min(np.median(changes), 2 * np.median(np.abs(np.diff(means) - trend / 2)))
        rounding = 1e-9 * np.abs(means).max()
        steps = changes > STEP_CHANGES * usual + STEP_DEVIATIONS * deviation + rounding
        if not steps.any():
            return cls(np.zeros(len(rows)), 0.0)
        parts = np.split(
            means, np.flatnonzero(np.r_[False, steps, False] | np.r_[False, False, steps])
        )
        levels = np.concatenate([np.full(len(part), _middle(part)) for part in parts])
        wander = 2 * float(np.median(np.abs(means - levels)))
        return cls(levels, float(np.hypot(deviation, wander) + _FINEST_SHARE * np.ptp(levels)))


def likeness(levels: FloatArray, others: FloatArray, tolerance: float) -> FloatArray:
    """The Gaussian kernel of each level with each of the others: 1 if equal, and 0 if far apart."""
    apart = np.minimum(np.abs(levels[:, None] - others), 8 * tolerance) / tolerance
    return np.asarray(np.exp(-np.square(apart) / 2))


def typical_deviation(rows: FloatArray) -> float:
    """The median of the rows' standard deviations."""
    rows = rows[~np.isnan(rows).all(axis=1)]
    deviations = (np.nanstd if np.isnan(rows).any() else np.std)(rows, axis=1)
    return float(np.median(deviations)) if len(rows) else 0.0


def _middle(values: FloatArray) -> float:
    return float(np.sort(values)[len(values) // 2])
