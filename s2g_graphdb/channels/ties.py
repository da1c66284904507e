"""A tie is a linear regression of one channel on a few others, which may lag or lead it.

Channels are put in an order, and each is regressed only on earlier ones. So no relation is found
twice, and two sensors on one shaft cannot explain each other when both leave the rest of the
machine.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray, Singles
from s2g_graphdb.channels.bands import (
    MAX_CORRELATION_POINTS,
    UNBOUNDED,
    Band,
    effective_sample_size,
    rolling_rms,
)
from s2g_graphdb.graph.sample import evenly
from s2g_graphdb.graph.threads import parallel_map

LAGS = (*range(9), 10, 12, 14, 16, 20, 24, 28, 32)
"""A channel may trail or lead another by any of these numbers of points."""

MAX_TERMS = 4

MIN_TERM_GAIN = 0.1
"""A new term must explain this share of the variance that the earlier terms leave."""

MIN_EXPLAINED = 0.3
"""A tie must explain this share of its channel's variance."""

CHANCE_MARGIN = 3
"""A term must gain this many times what the best of all channels and lags would gain by chance.
Drifting channels have a small effective sample size, and correlate by chance easily.
"""

COPY_EXPLAINED = 1 - 1e-6
"""A channel whose tie explains more than this share of its variance is a copy of others."""

_MAX_PARTNERS_TRIED = 16
_MIN_TIE_POINTS = 32
_TIE_ROUNDS = 3

_TRIMMED_FIT_SHARE = 0.6
"""Least trimmed squares fits this share of the points: those with the smallest residuals."""

_MIN_NEW_VARIANCE = 1e-4
"""A candidate is collinear with the chosen terms if they leave less than this of its variance."""


class Term(NamedTuple):
    """A term is `weight` times the `partner` signal, `lag` points earlier, to `power` 1 or 2."""

    partner: int
    lag: int
    power: int
    weight: float = 0.0

    def read(self, signals: FloatArray, points: IntArray | None = None) -> FloatArray:
        """Return the unweighted term at `points`, or everywhere. It is NaN beyond the ends."""
        signal = signals[self.partner]
        sources = (np.arange(len(signal)) if points is None else points) - self.lag
        values = signal.take(sources, mode="clip")
        values[(sources < 0) | (sources >= len(signal))] = np.nan
        return values if self.power == 1 else np.square(values)


@dataclass(frozen=True)
class Tie:
    """A tie predicts one channel's signal from others. Signals are rows, with NaN if unknown.

    Attributes:
        explained: The share of the channel's variance that the terms account for.
        centre: The mean of the predictions on the fitted points.
        span: The distance from `centre` at which a prediction's standard error equals the noise.
        band: The band of the residuals.
    """

    channel: int
    terms: tuple[Term, ...]
    offset: float
    explained: float
    centre: float
    span: float
    band: Band = UNBOUNDED

    @property
    def partners(self) -> list[int]:
        """The partners are in order of selection, so the most informative comes first."""
        return list(dict.fromkeys(term.partner for term in self.terms))

    def expected(self, signals: FloatArray) -> FloatArray:
        total = np.full(signals.shape[1], self.offset)
        for term in self.terms:
            total += term.weight * term.read(signals)
        return total

    def residuals(self, signals: FloatArray) -> FloatArray:
        """Return the residuals, scaled down as a prediction interval widens.

        They count for less far outside the fitted range, which two tied counters soon leave.
        """
        expected = self.expected(signals)
        inflation = np.sqrt(1 + np.square((expected - self.centre) / self.span))
        return (signals[self.channel] - expected) / inflation


def fit_ties(signals: FloatArray, healthy: BoolArray, floors: Sequence[float]) -> list[Tie]:
    """Fit ties on each channel's `healthy` points. `floors` are the channels' noise floors."""
    clean = np.where(healthy, signals, np.nan)
    points = evenly(np.arange(clean.shape[1]), MAX_CORRELATION_POINTS)
    strength, lags = _correlations(clean, points)
    order = _order(strength)

    def tie_of(place: int) -> Tie | None:
        channel, earlier = order[place], np.array(order[:place])
        closest = earlier[
            np.argsort(-strength[channel, earlier], kind="stable")[:_MAX_PARTNERS_TRIED]
        ]
        if strength[channel, closest[0]] ** 2 < MIN_TERM_GAIN:
            return None
        candidates = [
            Term(partner, lag, power)
            for partner in closest.tolist()
            for best in [int(lags[channel, partner])]
            for lag, power in dict.fromkeys([(0, 1), (best, 1), (best, 2)])
        ]
        return _fitted(_TrainingData(signals, clean, points, channel), candidates, floors[channel])

    ties = filter(None, parallel_map(tie_of, range(1, len(order))))
    return sorted(ties, key=lambda tie: tie.channel)


def _standardised(rows: FloatArray) -> FloatArray:
    """Scale each row to mean 0 and norm 1. NaN becomes 0, so holes weaken a correlation."""
    known = ~np.isnan(rows)
    rows = np.nan_to_num(rows)
    rows -= known * (rows.sum(axis=1) / np.maximum(known.sum(axis=1), 1))[:, None]
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 1e-9, lengths, np.inf)


def _correlations(signals: FloatArray, points: IntArray) -> tuple[Singles, IntArray]:
    """Return each pair's highest absolute correlation, and the lag by which the first trails."""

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
    """Order the channels so that each comes after those that it may be regressed on.

    The next is always the one most correlated with any so far, or else the one with the highest sum
    of squared correlations. Between equals, the earlier column comes first.
    """
    squares = np.square(strength)
    squares[squares < MIN_EXPLAINED] = 0
    connected, closeness = squares.sum(axis=1).round(1), np.zeros(len(squares))
    order: list[int] = []
    while len(order) < len(squares):
        order.append(int((closeness if closeness.max() > 0 else connected).argmax()))
        np.maximum(closeness, squares[order[-1]], out=closeness)
        closeness[order] = connected[order] = -1
    return order


class _TrainingData(NamedTuple):
    """One channel's tie is learned from this data.

    Attributes:
        clean: The signals, with NaN where a channel is out of its own band.
        points: The points on which terms are selected and fitted.
    """

    signals: FloatArray
    clean: FloatArray
    points: IntArray
    channel: int


def _fitted(rows: _TrainingData, candidates: list[Term], floor: float) -> Tie | None:
    """Fit a rough tie to find where the relation is broken, then refit it on the other points."""
    usable = ~np.isnan(rows.clean[rows.channel])
    tie = _least_squares(rows, _selected(rows, candidates, usable, margin=0), usable)
    # Least trimmed squares: a fault that is fitted along would look like part of the tie.
    for _ in range(_TIE_ROUNDS):
        if tie is None:
            return None
        residuals = rolling_rms(rows.clean[rows.channel] - tie.expected(rows.clean))
        closest = residuals <= np.quantile(residuals[~np.isnan(residuals)], _TRIMMED_FIT_SHARE)
        tie = _least_squares(rows, tie.terms, closest) or tie
    for _ in range(_TIE_ROUNDS):
        if tie is None:
            return None
        kept = usable & Band.of(tie.residuals(rows.signals), floor)[1]
        tie = _least_squares(rows, _selected(rows, candidates, kept, CHANCE_MARGIN), kept)
        if np.array_equal(kept, usable):
            break
    return tie and replace(tie, band=Band.of(tie.residuals(rows.signals), floor)[0])


def _selected(
    rows: _TrainingData, candidates: list[Term], kept: BoolArray, margin: float
) -> list[Term]:
    """Choose terms by forward selection: each explains the most of the remaining residual.

    `margin` is as `CHANCE_MARGIN`. At 0, the tests against chance and `MIN_EXPLAINED` are skipped.
    """
    points = rows.points[kept[rows.points]]
    inputs = [rows.clean[rows.channel, points], *(t.read(rows.clean, points) for t in candidates)]
    residual, others = np.split(_standardised(np.array(inputs)), [1])
    terms: list[Term] = []
    residual, chance = residual[0], np.log(len(rows.clean) * len(LAGS))
    while len(terms) < MAX_TERMS and (variance := residual @ residual) > 1 - COPY_EXPLAINED:
        sizes = np.square(others).sum(axis=1)
        gains = (
            np.square(others @ residual)
            / np.where(sizes > _MIN_NEW_VARIANCE, sizes, np.inf)
            / variance
        )
        best = int(gains.argmax())
        if gains[best] < MIN_TERM_GAIN:
            break
        direction = others[best] / np.sqrt(sizes[best])
        next_residual = residual - (residual @ direction) * direction
        # This is the effective sample size at which the gain would be more than chance.
        needed = margin * chance / -np.log(max(1 - gains[best], 1 - COPY_EXPLAINED))
        if needed > 1 and not (
            _has_sample_size(needed, next_residual)
            and _has_sample_size(needed, residual, direction)
        ):
            break
        residual, others = next_residual, others - np.outer(others @ direction, direction)
        terms.append(candidates[best])
    return terms if not margin or residual @ residual < 1 - MIN_EXPLAINED else []


def _has_sample_size(count: float, *signals: FloatArray) -> bool:
    """Tell whether any of the signals has an effective sample size of at least `count`."""
    return any(effective_sample_size(signal) >= count for signal in signals)


def _least_squares(rows: _TrainingData, terms: Sequence[Term], kept: BoolArray) -> Tie | None:
    """Fit the terms' weights, with no band yet. Return None if the points are too few or flat."""
    points = rows.points[kept[rows.points]]
    columns = [rows.clean[rows.channel, points], *(term.read(rows.clean, points) for term in terms)]
    table = np.column_stack([*columns, np.ones(len(points))])
    table = table[~np.isnan(table.sum(axis=1))]
    if not terms or len(table) < _MIN_TIE_POINTS:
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
        float(expected.std() * np.sqrt(effective_sample_size(target - expected))),
    )
