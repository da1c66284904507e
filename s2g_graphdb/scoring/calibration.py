"""Fits the default method: its graphs, and the scales that are frozen with them.

Scales are quantiles of the sample's own evidence, which anomalies barely move.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.fitting import fit_graph, recount_walk
from s2g_graphdb.graph.sample import Sample, evenly
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.threads import parallel_map
from s2g_graphdb.progress import Advance
from s2g_graphdb.scoring.expectation import Expectation
from s2g_graphdb.scoring.idling import Idling
from s2g_graphdb.scoring.multiscale import MultiscaleScorer
from s2g_graphdb.scoring.panel import Panel
from s2g_graphdb.scoring.spikes import spike_gain
from s2g_graphdb.scoring.witness import KINDS, NO_LEVEL, Witness, levels

WINDOWS = (8, 16, 32, 64, 128, 256)

_KIND_WEIGHTS = {"rarity": 1.0, "shape": 1.0, "quiet": 0.4, "level": 0.25}
# Evidence that hardly varies would otherwise make much of nothing.
_LEAST_SCALES = {"rarity": 0.05, "shape": 0.02, "quiet": 0.02}
_LEAST_USUAL = 0.2
_MOST_BLUR = 40
_MOST_PICKS = 8192
_ODD, _CROWDED = 2.5, 0.08  # a clean series has next to no points at 2.5 times its usual strength

Heard = tuple[Witness, list[FloatArray]]
"""A witness without scales, and its evidence on the sample."""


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

    blur, panels, scores = min(_MOST_BLUR, length // 64), [], np.zeros(len(sample.signal))
    whole = all(sample.whole for sample in samples)
    for column, sample in enumerate(samples):
        heard = []
        hear = partial(_hear, channels[column], values[:, column], sample, settings, main)
        for witness, evidence in parallel_map(hear, list(weights)):
            graph = witness.graph.as_primary((column, witness.graph.window) == (first, main))
            heard.append((replace(witness, graph=graph), evidence))
            advance(len(values) / len(weights) / len(samples))
        panel, total = _calibrated(heard, weights, sample, main, blur)
        panels.append(panel)
        if whole:
            length = int(settings.query_length or 0)
            np.maximum(
                scores, panel.verdict(total, sample.signal, sample.bridged, length), out=scores
            )

    scorer = MultiscaleScorer(panels)
    return scorer, scorer.sharpened(scores) if whole else None


def _hear(
    channel: str, values: FloatArray, sample: Sample, settings: Settings, main: int, window: int
) -> Heard:
    fitted = fit_graph(sample, channel, window, window == main, settings)
    graph = fitted.graph if sample.whole else recount_walk(fitted.graph, values)
    level = _steady_level(sample.signal, window) if window == main else NO_LEVEL
    witness = Witness(graph, Expectation.of(fitted), level, np.zeros(0), np.zeros(0))
    return witness, witness.evidence(sample.signal, sample.bridged, fitted)


def _calibrated(
    heard: list[Heard], weights: dict[int, float], sample: Sample, main: int, blur: int
) -> tuple[Panel, FloatArray]:
    """A channel's panel, and the sum of its squares on the sample."""
    signal = sample.signal
    picks = evenly(np.flatnonzero(~np.isnan(signal)), _MOST_PICKS)
    # An idle machine is no measure of a running one.
    idling, active = Idling.of(signal, max(main, 32), max(weights) * 5 // 4, picks)
    gain = spike_gain(heard[0][0].expectation, signal, sample.bridged)
    normal = picks[active]
    for _ in range(3):
        witnesses, total = [], np.zeros(len(signal))
        for witness, evidence in heard:
            witnesses.append(_scaled(witness, evidence, weights, normal, picks))
            total += witnesses[-1].squares(evidence)
        panel = Panel(witnesses, idling, blur, 1.0, gain)
        strength = panel.smoothed(total, signal, 0)
        usual = _usual(strength, normal, main)
        # So many anomalies have reached the quantiles, and hide behind them: scale without them.
        odd = strength[normal] > _ODD * usual
        if np.count_nonzero(odd) <= _CROWDED * len(normal):
            break
        normal = normal[~odd]
    if np.count_nonzero(~active) > 0.05 * len(picks):
        idling = idling.fitted(signal, strength / usual)
    return replace(panel, idling=idling, usual=usual), total


def _scaled(
    witness: Witness,
    evidence: list[FloatArray],
    weights: dict[int, float],
    normal: IntArray,
    picks: IntArray,
) -> Witness:
    centres, gains = np.zeros((2, len(KINDS)))
    for index, (kind, row) in enumerate(zip(KINDS, evidence, strict=False)):
        # Quiet is no news in a series that often idles.
        centres[index], gain = _scale(kind, row[picks if kind == "quiet" else normal])
        gains[index] = gain * np.sqrt(weights[witness.graph.window] * _KIND_WEIGHTS[kind])
    return replace(witness, centres=centres, gains=gains)


def _scale(kind: str, picked: FloatArray) -> tuple[float, float]:
    """The centre and the gain of one kind of evidence."""
    if kind == "level":
        return np.log(2), 16.0  # counts from the tolerance on
    picked.sort()
    known = int(np.searchsorted(picked, np.nan))
    if not known:
        return 0.0, 0.0
    middle, high, top = (float(picked[int(share * known)]) for share in (0.5, 0.9, 0.99))
    scale = 0.65 * (high - middle) + 0.02 * (top - middle) + _LEAST_SCALES[kind]
    # Evidence that holes mostly silence must not make the points between them stand out.
    return middle, min(known / len(picked) / 0.6, 1) / scale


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
