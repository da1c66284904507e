"""Fits the default method: its graphs, and the scales that are frozen with them.

Scales are quantiles of the sample's own evidence, which anomalies barely move.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.graph.fitting import fit_graph, recounted
from s2g_graphdb.graph.sample import Sample, evenly
from s2g_graphdb.graph.threads import spread
from s2g_graphdb.progress import Advance
from s2g_graphdb.scoring.expectation import Expectation
from s2g_graphdb.scoring.idling import Idling
from s2g_graphdb.scoring.multiscale import MultiscaleScorer
from s2g_graphdb.scoring.panel import Panel
from s2g_graphdb.scoring.spikes import spike_gain
from s2g_graphdb.scoring.witness import KINDS, NO_LEVEL, Witness, levels
from s2g_graphdb.settings import Settings

WINDOWS = (8, 16, 32, 64, 128, 256)

_KIND_WEIGHTS = {"rarity": 1.0, "shape": 1.0, "quiet": 0.4, "level": 0.25}
# Evidence that hardly varies would otherwise make much of nothing.
_LEAST_SCALES = {"rarity": 0.05, "shape": 0.02, "quiet": 0.02}
_LEAST_USUAL = 0.2
_MOST_BLUR = 40
_MOST_PICKS = 8192


def fit_multiscale(
    values: FloatArray,
    channels: Sequence[str],
    samples: Sequence[Sample],
    primary: tuple[int, int],
    settings: Settings,
    advance: Advance,
) -> tuple[MultiscaleScorer, FloatArray | None]:
    """The scorer, and the scores if fitting came by them. `primary` is a column and a window."""
    (first, main), sample = primary, samples[primary[0]]
    length = int(np.count_nonzero(~np.isnan(sample.signal)))
    # A long window smears a short event, so it has less say, unless it is the period.
    weights = {window: (64 / window) ** 0.5 for window in WINDOWS if 8 * window <= length}
    weights = dict(sorted(({8: 1.0} | weights | {main: 1.0}).items()))
    weights = {window: weight / sum(weights.values()) for window, weight in weights.items()}

    panels, scores = [], np.zeros(len(sample.signal))
    whole = all(sample.whole for sample in samples)
    for column, sample in enumerate(samples):
        signal = sample.signal
        picks = evenly(np.flatnonzero(~np.isnan(signal)), _MOST_PICKS)
        idling, active = Idling.of(signal, max(main, 32), max(weights) * 5 // 4, picks)
        channel = _Channel(
            channels[column], values[:, column], sample, picks, active, settings, weights, main
        )
        witnesses, total = [], np.zeros(len(signal))
        for witness, squares in spread(channel.witness, list(weights)):
            primacy = (column, witness.graph.window) == (first, main)
            witnesses.append(replace(witness, graph=witness.graph.as_primary(primacy)))
            total += squares
            advance(len(values) / len(weights) / len(samples))

        gain = spike_gain(witnesses[0].expectation, signal, sample.bridged)
        panel = Panel(witnesses, idling, min(_MOST_BLUR, length // 64), 1.0, gain)
        strength = panel.smoothed(total, signal, 0)
        usual = _usual(strength, picks[active], main)
        if np.count_nonzero(~active) > 0.05 * len(picks):
            idling = idling.fitted(signal, strength / usual)
        panels.append(replace(panel, idling=idling, usual=usual))
        if whole:
            own = panels[-1].verdict(total, signal, sample.bridged, int(settings.query_length or 0))
            np.maximum(scores, own, out=scores)

    scorer = MultiscaleScorer(panels)
    return scorer, scorer.sharpened(scores) if whole else None


@dataclass(frozen=True, eq=False)
class _Channel:
    """What the graphs of one channel are fitted from.

    Attributes:
        picks: The points of the sample that set the scales.
        active: Which of them do not lie in an idle stretch, which is no measure of a busy one.
        weights: The say of each window.
        main: The primary window.
    """

    name: str
    values: FloatArray
    sample: Sample
    picks: IntArray
    active: BoolArray
    settings: Settings
    weights: dict[int, float]
    main: int

    def witness(self, window: int) -> tuple[Witness, FloatArray]:
        """A witness, and its squares on the sample."""
        sample, main = self.sample, window == self.main
        fitted = fit_graph(sample, self.name, window, main, self.settings)
        graph = fitted.graph if sample.whole else recounted(fitted.graph, self.values)
        level = _steady_level(sample.signal, window) if main else NO_LEVEL
        centres, gains = np.zeros((2, len(KINDS)))
        witness = Witness(graph, Expectation.of(fitted), level, centres, gains)
        evidence = witness.evidence(sample.signal, sample.bridged, fitted)
        for index, (kind, row) in enumerate(zip(KINDS, evidence, strict=False)):
            centres[index], gain = self._scale(kind, row)
            gains[index] = gain * np.sqrt(self.weights[window] * _KIND_WEIGHTS[kind])
        return witness, witness.squares(evidence)

    def _scale(self, kind: str, row: FloatArray) -> tuple[float, float]:
        """The centre and the gain of one kind of evidence."""
        if kind == "level":
            return np.log(2), 6.0  # from the tolerance on, at first by a third of it a unit
        picked = row[self.picks if kind == "quiet" else self.picks[self.active]]
        known = np.sort(picked[~np.isnan(picked)])
        if not len(known):
            return 0.0, 0.0
        middle, high, top = known[[int(share * len(known)) for share in (0.5, 0.9, 0.99)]]
        scale = 0.65 * (high - middle) + 0.02 * (top - middle) + _LEAST_SCALES[kind]
        # Evidence that holes mostly silence must not make the points between them stand out.
        return middle, min(len(known) / len(picked) / 0.6, 1) / scale


def _usual(strength: FloatArray, picks: IntArray, period: int) -> float:
    """Of a typical point, or of a typical period's peak: what comes every period is no news."""
    if not len(picks):
        return _LEAST_USUAL
    peaks = np.maximum.reduceat(strength, np.arange(0, len(strength), period))
    typical = np.sort([strength[picks], peaks[picks // period] / 3])[:, int(0.4 * len(picks))]
    return max(float(typical.max()), _LEAST_USUAL)


def _steady_level(signal: FloatArray, window: int) -> tuple[float, float]:
    """The level that a series keeps coming back to, and its tolerance. One that drifts has none."""
    means = levels(signal, window)[:: max(window // 4, len(signal) // 8192, 1)]
    means, lag = means[~np.isnan(means)], 8
    if len(means) < 8 * lag:
        return NO_LEVEL
    level = float(np.median(means))
    wander = np.sort(np.abs(means - level))
    if wander[len(wander) // 2] > 2 * np.median(np.abs(means[lag:] - means[:-lag])) + 1e-6:
        return NO_LEVEL
    return level, 4.5 * float(wander[int(0.8 * len(wander))]) + 0.01
