"""Matches windows with the nearest of some centres, and counts the walk that this gives."""

from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray, Ids, IntArray, Singles


class Match(NamedTuple):
    """A value for each window. One with a hole has the pattern -1, and NaN.

    Attributes:
        nearest: The centre that is nearest.
        distances: The root mean square distance from that centre.
        patterns: The pattern that the walk is at: the nearest, or else the unmatched one.
        sizes: The root mean square of the window's own values.
        codes: The result of the search, packed. With it, a second search can be left out.
    """

    nearest: Ids
    distances: Singles
    patterns: Ids
    sizes: Singles
    codes: Singles

    @classmethod
    def of(
        cls,
        means: FloatArray,
        offsets: IntArray,
        count: int,
        detrend: bool,
        centres: FloatArray,
        radius: float = np.inf,
        codes: Singles | None = None,
    ) -> "Match":
        """Match `count` windows, of which the one at `i` has the values `means[i + offsets]`.

        Args:
            detrend: Whether level and slope are left out.
            centres: They must be `normalised`.
            radius: A window that is farther than this from all centres is unmatched.
            codes: Those of an earlier match of the same windows.
        """
        from s2g_graphdb.graph.clusters.kernels import decode, encode

        searched = centres if codes is None else centres[:0]
        found, sizes = encode(means, offsets, count, detrend, searched)
        codes = found if codes is None else codes
        return cls(*decode(codes, sizes, len(centres), radius), sizes, codes)


class Tally(NamedTuple):
    """What a walk adds up to. Index 0 stands for a hole, and `i + 1` for the pattern `i`.

    Attributes:
        pairs: How often a window at one pattern was followed by a window at another, or the same.
        first, last: The starts of the first and the last window at each pattern, or -1.
    """

    pairs: np.ndarray
    first: IntArray
    last: IntArray

    @classmethod
    def of(cls, patterns: Ids, start: int, size: int) -> "Tally":
        """`patterns` begins one window before the one at `start`, to show where the walk was."""
        from s2g_graphdb.graph.clusters.kernels import tally_walk

        pairs, places = np.zeros((size + 1, size + 1), np.int32), np.full((2, size + 1), -1)
        tally_walk(patterns, pairs, places)
        return cls(pairs, *np.where(places < 0, -1, start + places))

    @property
    def windows(self) -> IntArray:
        return np.asarray(self.pairs.sum(axis=0)[1:])

    @property
    def visits(self) -> IntArray:
        return np.asarray(self.windows - self.pairs.diagonal()[1:])

    @property
    def weights(self) -> np.ndarray:
        """For each pair of patterns, the steps from the one to the other."""
        weights = self.pairs[1:, 1:].copy()
        np.fill_diagonal(weights, 0)
        return weights

    def followed_by(self, later: "Tally") -> "Tally":
        return Tally(
            np.add(self.pairs, later.pairs, dtype=np.int64),
            np.where(self.first < 0, later.first, self.first),
            np.maximum(self.last, later.last),
        )

    def without(self, tail: "Tally") -> "Tally":
        """Less its last windows. A pattern that is left with none has no places either."""
        pairs = self.pairs - tail.pairs
        return Tally(pairs, *np.where(pairs.any(axis=0), [self.first, self.last], -1))
