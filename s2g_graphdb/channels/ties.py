"""How channels move together: each as a weighted sum of a few others, where that holds.

Channels are put in an order, and each may follow only earlier ones. So no tie is said twice, and
two sensors on one shaft do not hide that both have left the rest of the machine.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray, Singles
from s2g_graphdb.channels.bands import ENDLESS, MOST_ROWS, Band, independent, straying
from s2g_graphdb.graph.sample import evenly
from s2g_graphdb.graph.threads import parallel_map

LAGS = (*range(9), 10, 12, 14, 16, 20, 24, 28, 32)
"""The points by which a channel may trail another, or lead it."""

MOST_TERMS = 4

LEAST_GAIN, LEAST_EXPLAINED = 0.1, 0.3
"""A term must explain this share of what the others leave, and a tie this share of the channel."""

PROOF = 3
"""Times the gain that the best of so many terms has by chance. Drifting channels agree easily."""

COPY = 1 - 1e-6
"""A channel that is explained this well says nothing of its own."""

_CANDIDATES = 16
_FEWEST_ROWS = 32
_ROUNDS = 3
_TRUSTED = 0.6  # the share of the points from which a rough tie is learned


class Term(NamedTuple):
    """`weight` times the signal of `partner`, `lag` points earlier, to the `power` of 1 or 2."""

    partner: int
    lag: int
    power: int
    weight: float = 0.0

    def read(self, signals: FloatArray, points: IntArray | None = None) -> FloatArray:
        """Without the weight, at these points or at all. NaN off the ends."""
        signal = signals[self.partner]
        sources = (np.arange(len(signal)) if points is None else points) - self.lag
        values = signal.take(sources, mode="clip")
        values[(sources < 0) | (sources >= len(signal))] = np.nan
        return values if self.power == 1 else np.square(values)


@dataclass(frozen=True)
class Tie:
    """What one channel's signal should be, given others. Signals are rows, NaN where unknown.

    Attributes:
        explained: The share of the channel's variance that the terms account for.
        centre, span: This far from its centre, an expected value is as unsure as the tie is noisy.
        band: That of the misses.
    """

    channel: int
    terms: tuple[Term, ...]
    offset: float
    explained: float
    centre: float
    span: float
    band: Band = ENDLESS

    @property
    def partners(self) -> list[int]:
        """The one that tells most comes first."""
        return list(dict.fromkeys(term.partner for term in self.terms))

    def expected(self, signals: FloatArray) -> FloatArray:
        total = np.full(signals.shape[1], self.offset)
        for term in self.terms:
            total += term.weight * term.read(signals)
        return total

    def misses(self, signals: FloatArray) -> FloatArray:
        """They count for less far outside the fitted range, where two counters soon are."""
        expected = self.expected(signals)
        doubt = np.sqrt(1 + np.square((expected - self.centre) / self.span))
        return (signals[self.channel] - expected) / doubt


def fit_ties(signals: FloatArray, healthy: BoolArray, floors: Sequence[float]) -> list[Tie]:
    """From the points of each channel that are `healthy`. `floors` are their noise floors."""
    clean = np.where(healthy, signals, np.nan)
    points = evenly(np.arange(clean.shape[1]), MOST_ROWS)
    strength, lags = _correlations(clean, points)
    order = _order(strength)

    def tie_of(place: int) -> Tie | None:
        channel, earlier = order[place], np.array(order[:place])
        closest = earlier[np.argsort(-strength[channel, earlier], kind="stable")[:_CANDIDATES]]
        if strength[channel, closest[0]] ** 2 < LEAST_GAIN:
            return None
        candidates = [
            Term(partner, lag, power)
            for partner in closest.tolist()
            for best in [int(lags[channel, partner])]
            for lag, power in dict.fromkeys([(0, 1), (best, 1), (best, 2)])
        ]
        return _fitted(_Rows(signals, clean, points, channel), candidates, floors[channel])

    ties = filter(None, parallel_map(tie_of, range(1, len(order))))
    return sorted(ties, key=lambda tie: tie.channel)


def _standardised(rows: FloatArray) -> FloatArray:
    """Each of mean 0 and length 1. What is unknown is 0, so a channel with holes is tied less."""
    known = ~np.isnan(rows)
    rows = np.nan_to_num(rows)
    rows -= known * (rows.sum(axis=1) / np.maximum(known.sum(axis=1), 1))[:, None]
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 1e-9, lengths, np.inf)


def _correlations(signals: FloatArray, points: IntArray) -> tuple[Singles, IntArray]:
    """For each pair, the size of the closest correlation, and by how much the first trails."""

    def earlier_by(lag: int) -> Singles:
        rows = signals[:, np.maximum(points - lag, 0)]
        rows[:, points < lag] = np.nan
        return _standardised(rows).astype(np.float32)

    now, count = earlier_by(0), len(signals)
    strength, lags = np.zeros((count, count), np.float32), np.zeros((count, count), np.int64)
    for lag in LAGS:
        found = np.abs(now @ earlier_by(lag).T)
        for way, own in ((lag, found), (-lag, found.T)):
            lags[own > strength] = way
            np.maximum(strength, own, out=strength)
    np.fill_diagonal(strength, 0)
    return strength, lags


def _order(strength: Singles) -> list[int]:
    """Each time the channel closest to any so far, or else the best connected of the rest.

    Of two that are as well connected, the earlier column leads.
    """
    squares = np.square(strength)
    squares[squares < LEAST_EXPLAINED] = 0
    connected, closeness = squares.sum(axis=1).round(1), np.zeros(len(squares))
    order: list[int] = []
    while len(order) < len(squares):
        order.append(int((closeness if closeness.max() > 0 else connected).argmax()))
        np.maximum(closeness, squares[order[-1]], out=closeness)
        closeness[order] = connected[order] = -1
    return order


class _Rows(NamedTuple):
    """What one channel's tie is learned from.

    Attributes:
        clean: The signals, with NaN where a channel is out of its own band.
        points: Those on which terms are chosen and weighed.
    """

    signals: FloatArray
    clean: FloatArray
    points: IntArray
    channel: int


def _fitted(rows: _Rows, candidates: list[Term], floor: float) -> Tie | None:
    """A rough tie shows where the true one is broken, and that is then learned from the rest."""
    usable = ~np.isnan(rows.clean[rows.channel])
    tie = _least_squares(rows, _selected(rows, candidates, usable, proof=0), usable)
    # Least trimmed squares: a fault that is fitted along would look like part of the tie.
    for _ in range(_ROUNDS):
        if tie is None:
            return None
        misses = straying(rows.clean[rows.channel] - tie.expected(rows.clean))
        closest = misses <= np.quantile(misses[~np.isnan(misses)], _TRUSTED)
        tie = _least_squares(rows, tie.terms, closest) or tie
    for _ in range(_ROUNDS):
        if tie is None:
            return None
        kept = usable & Band.of(tie.misses(rows.signals), floor)[1]
        tie = _least_squares(rows, _selected(rows, candidates, kept, PROOF), kept)
        if np.array_equal(kept, usable):
            break
    return tie and replace(tie, band=Band.of(tie.misses(rows.signals), floor)[0])


def _selected(rows: _Rows, candidates: list[Term], kept: BoolArray, proof: float) -> list[Term]:
    """Forward selection: each time, the term that explains most of what is left."""
    points = rows.points[kept[rows.points]]
    inputs = [rows.clean[rows.channel, points], *(t.read(rows.clean, points) for t in candidates)]
    left, others = np.split(_standardised(np.array(inputs)), [1])
    terms: list[Term] = []
    left, chance = left[0], np.log(len(rows.clean) * len(LAGS))
    while len(terms) < MOST_TERMS and (variance := left @ left) > 1 - COPY:
        sizes = np.square(others).sum(axis=1)
        gains = np.square(others @ left) / np.where(sizes > 1e-4, sizes, np.inf) / variance
        best = int(gains.argmax())
        if gains[best] < LEAST_GAIN:
            break
        direction = others[best] / np.sqrt(sizes[best])
        rest = left - (left @ direction) * direction
        needed = proof * chance / -np.log(max(1 - gains[best], 1 - COPY))
        if needed > 1 and not (_worth(needed, rest) and _worth(needed, left, direction)):
            break
        left, others = rest, others - np.outer(others @ direction, direction)
        terms.append(candidates[best])
    return terms if not proof or left @ left < 1 - LEAST_EXPLAINED else []


def _worth(count: float, *signals: FloatArray) -> bool:
    """Whether any of them is worth this many independent values."""
    return any(independent(signal) >= count for signal in signals)


def _least_squares(rows: _Rows, terms: Sequence[Term], kept: BoolArray) -> Tie | None:
    """With no band yet. None if these points cannot tell."""
    points = rows.points[kept[rows.points]]
    columns = [rows.clean[rows.channel, points], *(term.read(rows.clean, points) for term in terms)]
    table = np.column_stack([*columns, np.ones(len(points))])
    table = table[~np.isnan(table.sum(axis=1))]
    if not terms or len(table) < _FEWEST_ROWS:
        return None
    target, inputs = table[:, 0], table[:, 1:]
    solution = np.linalg.lstsq(inputs, target)[0]
    expected, (*weights, offset) = inputs @ solution, solution.tolist()
    if not (np.ptp(target) and np.ptp(expected)):
        return None
    return Tie(
        rows.channel,
        tuple(term._replace(weight=each) for term, each in zip(terms, weights, strict=True)),
        offset,
        float(1 - np.var(target - expected) / target.var()),
        float(expected.mean()),
        float(expected.std() * np.sqrt(independent(target - expected))),
    )
