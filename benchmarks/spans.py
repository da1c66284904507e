"""Stretches of a series, as pairs of positions and as boolean masks."""

from collections.abc import Iterable

import numpy as np

from s2g_graphdb.arrays import BoolArray

Span = tuple[int, int]  # the first position, and the one after the last


def to_mask(spans: Iterable[Span], size: int) -> BoolArray:
    """Which of `size` points lie in any span. A span may reach past either end."""
    mask = np.zeros(size, dtype=bool)
    for start, end in spans:
        mask[max(start, 0) : max(end, 0)] = True
    return mask


def from_mask(mask: BoolArray, max_gap: int = 0) -> list[Span]:
    """The runs of true points. Runs at most `max_gap` points apart are joined."""
    positions = np.flatnonzero(mask)
    runs = np.split(positions, np.flatnonzero(np.diff(positions) > max_gap + 1) + 1)
    return [(int(run[0]), int(run[-1]) + 1) for run in runs if len(run)]


def widened(spans: Iterable[Span], margin: int) -> list[Span]:
    return [(start - margin, end + margin) for start, end in spans]


def overlap(first: Span, second: Span) -> bool:
    return first[0] < second[1] and second[0] < first[1]
