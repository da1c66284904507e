"""A signature is a vector of what changed in a stretch; a profile, of what is normal in a series.

Neither depends on offset or scale. Both are stored, so a change here is a change of format.
"""

from collections.abc import Sequence
from functools import lru_cache
from hashlib import shake_128

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.matching.changes import Changes
from s2g_graphdb.matching.closeness import PROFILE_SIZE, SIGNATURE_SIZE
from s2g_graphdb.matching.traits import (
    EDGES_INDEX,
    LEVEL_INDEX,
    ROUGHNESS_INDEX,
    SWING_INDEX,
    TIMING_INDEX,
    TRAIT_COUNT,
    TRAIT_KINDS,
)

_KIND_WEIGHTS = {
    "level": 3.5,
    "course": 0.4,
    "swing": 1.7,
    "roughness": 1.7,
    "edges": 0.7,
    "timing": 0.9,
}

_SCATTER_TOLERANCE, _USUAL_TOLERANCE, _SPREAD_TOLERANCE = 1.5, 0.4, 0.25
"""A change is divided by a tolerance for chance. That is the sum of these multiples of the trait's
scatter among normal pieces, of its usual size, and of the channel's standard deviation.
"""

_LOST_SWING_TOLERANCE = 3.5
"""For a level, this multiple of any lost swing replaces the term for the usual size, because a
sensor can stick anywhere within its swing.
"""

_MIN_TOLERANCE = 0.005
"""This floor, in half ranges of the normal values, gives a constant channel a tolerance too."""

_WANDER_PENALTY = 2.5
"""A channel's weight is 1 / (1 + this × the share of its variance that is a wandering level)."""

_CHANNEL_EMPHASIS = 3
"""Channels are weighted by this power of their change, so that those that moved most dominate."""

_CHANNEL_FREE_SHARE = 0.15
"""This share of a signature's direction says what changed, regardless of the channel."""

_DIRECTION_WEIGHT, _STRENGTH_WEIGHT = 1.4, 1.3
"""These weigh the unit vector of what changed, and how clearly anything did, from 0 to 1."""

_MAGNITUDE_WEIGHT, _DURATION_WEIGHT = 0.3, 0.4
"""These weigh the logs of a change's size and length. About 30 times the size, or 12 times the
length, is then no close match.
"""

_DURATION_OFFSET = 16
"""This many points are added to each length, since the listed length of a brief event is chance."""

_PROFILE_WEIGHT = 2.8
"""A profile is made of unit vectors, scaled by this to be comparable with signatures."""

_IS_LEVEL = np.arange(TRAIT_COUNT) < SWING_INDEX


def signature(changes: Changes, channels: Sequence[str]) -> FloatArray:
    """Return what changed in which channels, followed by its strength, size and duration."""
    moved = _significant_changes(changes)
    strengths = np.linalg.norm(moved, axis=1)
    lead = int(strengths.argmax())
    moved *= (strengths / (strengths[lead] or 1))[:, None] ** _CHANNEL_EMPHASIS
    by_name = _by_name(moved, channels, SIGNATURE_SIZE - TRAIT_COUNT - 3)
    direction = np.r_[
        _CHANNEL_FREE_SHARE**0.5 * moved.sum(axis=0), (1 - _CHANNEL_FREE_SHARE) ** 0.5 * by_name
    ]
    size = np.abs(changes.change[lead, :TIMING_INDEX]).max() / (
        _spread(changes)[lead, 0] + _MIN_TOLERANCE
    )
    return np.r_[
        _DIRECTION_WEIGHT * _unit(direction),
        _STRENGTH_WEIGHT * strengths[lead] ** 2 / (strengths[lead] ** 2 + 1),
        _MAGNITUDE_WEIGHT * np.log1p(size),
        _DURATION_WEIGHT * np.log(changes.length + _DURATION_OFFSET),
    ]


def profile(usual: FloatArray, channels: Sequence[str]) -> FloatArray:
    """Return a series' usual swing, roughness and steepest edges at each scale, as ratios."""
    # Roughness is a mean, about a quarter of the extremes beside it, so it is scaled up to match.
    traits = np.c_[
        usual[:, SWING_INDEX:ROUGHNESS_INDEX],
        4 * usual[:, ROUGHNESS_INDEX:EDGES_INDEX],
        usual[:, EDGES_INDEX:TIMING_INDEX],
    ]
    traits = _unit(traits.clip(0))
    mean = traits.mean(axis=0)
    by_name = _by_name(traits - mean, channels, PROFILE_SIZE - len(mean))
    return _PROFILE_WEIGHT * np.r_[mean, by_name / len(channels) ** 0.5]


def leading_channels(changes: Changes) -> IntArray:
    """Return the columns that changed at least half as much as any other, the largest first."""
    strengths = np.linalg.norm(_significant_changes(changes), axis=1)
    order = np.argsort(-strengths, kind="stable")
    return order[2 * strengths[order] >= strengths.max()]


def _significant_changes(changes: Changes) -> FloatArray:
    """Return each trait's change as a weighted, compressed multiple of its tolerance."""
    spread = _spread(changes)
    wander = (changes.scatter[:, [LEVEL_INDEX]] / (spread + 1e-9)) ** 2
    lost = np.maximum(-changes.change[:, [SWING_INDEX]], 0)
    tolerance = np.where(
        _IS_LEVEL,
        _SCATTER_TOLERANCE * changes.scatter * (1 + wander) + _LOST_SWING_TOLERANCE * lost,
        _SCATTER_TOLERANCE * changes.scatter + _USUAL_TOLERANCE * np.abs(changes.usual),
    )
    ratio = changes.change / (tolerance + _SPREAD_TOLERANCE * spread + _MIN_TOLERANCE)
    # Changes within the tolerance shrink towards 0, and a square root keeps one large change from
    # dominating.
    moved = (
        np.repeat([_KIND_WEIGHTS[kind] for kind in TRAIT_KINDS], [*TRAIT_KINDS.values()]) * ratio**3
    )
    moved /= ratio**2 + 1
    moved /= np.sqrt(np.abs(moved) + 0.5)
    steadiness = 1 / (1 + _WANDER_PENALTY * wander)
    return moved * steadiness / steadiness.max()


def _spread(changes: Changes) -> FloatArray:
    """Return each channel's standard deviation, within and between its normal pieces together."""
    return np.hypot(changes.usual[:, [SWING_INDEX]], changes.scatter[:, [LEVEL_INDEX]])


def _by_name(rows: FloatArray, channels: Sequence[str], size: int) -> FloatArray:
    """Fold the channels' rows into one vector, by feature hashing on their names."""
    hashed = np.zeros(size)
    for row, name in zip(rows, channels, strict=True) if len(channels) > 1 else ():
        places, signs = _hashed(name, size)
        hashed[places[: len(row)]] += signs[: len(row)] * row
    return hashed


@lru_cache(2_048)
def _hashed(name: str, size: int) -> tuple[IntArray, IntArray]:
    """Derive a permutation and signs from a name's hash, which no library update can change."""
    numbers = np.frombuffer(shake_128(name.encode(errors="replace")).digest(4 * size), "<i4")
    return np.argsort(numbers, kind="stable"), 2 * (numbers & 1).astype(np.int64) - 1


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)
