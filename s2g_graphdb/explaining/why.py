"""The explainer gives each anomaly its sentence and its closest normal stretch."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.channels.machine import MachineScorer
from s2g_graphdb.explaining.counterparts import CONTEXT_WINDOWS, Counterparts, Scene, median
from s2g_graphdb.explaining.departures import departure
from s2g_graphdb.explaining.normal_stretches import NormalStretches
from s2g_graphdb.scoring.scorer import RELATION, Scorer
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.excerpt import Excerpt
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.series.wording import length, listed, moment, numbers

_MAX_CHANNELS_DESCRIBED = 3
"""A sentence says what this many channels did, and no more, so that it stays readable."""


@dataclass(frozen=True, eq=False)
class Explainer:
    """An explainer takes values, and anomalies whose positions are indices into those values.

    Attributes:
        step: The nanoseconds between those points, if they have times.
        fitted: The timeline of those values, if they are of the fitted series itself.
    """

    scorer: Scorer
    channels: tuple[str, ...]
    units: tuple[str, ...]
    normal: NormalStretches | None
    step: int | None
    fitted: Timeline | None = None

    @property
    def history(self) -> int:
        """The history is the most points before an anomaly that its explanation reads."""
        return CONTEXT_WINDOWS * max(self.scorer.windows)

    def explained(self, values: FloatArray, anomaly: Anomaly) -> Anomaly:
        scene = self._scene(values, anomaly, anomaly.channels[0])
        if anomaly.evidence == RELATION and (sentence := self._untied(values, anomaly)):
            if len(scene.known):
                with np.errstate(all="ignore"):
                    anomaly = _with_values(anomaly, Counterparts.of(scene))
            return self._with_why(values, anomaly, sentence)
        if not len(scene.known):
            return self._with_why(
                values, anomaly, f"Had no values for {length(scene.size, self.step)}"
            )
        # Values near the limits of a float overflow, and then fail each test that they are put to.
        with np.errstate(all="ignore"):
            sentence, normal = departure(scene, self.step)
            anomaly = _with_values(anomaly, normal)
        if scene.stretches is None or not len(normal.places):
            return self._with_why(values, anomaly, sentence)
        clock, first = scene.stretches.clock, int(normal.places[0])
        last = first + normal.values.shape[1] - 1
        start, end = sorted(clock.rows_between(first, last + 1)[[0, -1]].tolist())
        time = clock.time_at(first)
        if time is not None and clock.step:
            where = moment(time, clock.step)
        else:
            where = f"row {start:,}" if start == end else f"rows {start:,} to {end:,}"
        owner = "the baseline's " * (self.fitted is None)
        return replace(
            self._with_why(values, anomaly, f"{sentence} (compare {owner}{where})"),
            normal_start=start,
            normal_end=end + 1,
            normal_start_time=time,
            normal_end_time=clock.time_at(last),
        )

    def normal_values(
        self, values: FloatArray, anomaly: Anomaly, points: IntArray
    ) -> tuple[FloatArray, bool]:
        """Return the closest normal stretch at these points, and whether it was shifted."""
        scene = self._scene(values, anomaly, anomaly.channels[0])
        if not len(scene.known):
            return np.full(len(points), np.nan), False
        with np.errstate(all="ignore"):
            _, normal = departure(scene, self.step)
        return _closest_stretch(normal, points - anomaly.start), bool(normal.shifts[0])

    def implied(self, values: FloatArray, anomaly: Anomaly, points: IntArray) -> FloatArray:
        """Predict the channel of the anomaly's first broken tie at these points."""
        assert isinstance(self.scorer, MachineScorer)
        column = self.channels.index(anomaly.broken_ties[0][0])
        return self.scorer.implied(values, column, points)

    def _untied(self, values: FloatArray, anomaly: Anomaly) -> str | None:
        culprit = anomaly.channels[0]
        others = [tie[tie[0] == culprit] for tie in anomaly.broken_ties if culprit in tie]
        if not others:
            return None
        tied, points = anomaly.broken_ties[0][0], np.arange(anomaly.start, anomaly.end)
        seen = values[points, self.channels.index(tied)]
        implied = self.implied(values, anomaly, points)
        residuals = np.abs(seen - implied)
        sentence = f"Stopped moving with {listed(others)} for {length(len(points), self.step)}"
        if not np.isfinite(residuals).any():
            return sentence
        worst = int(np.nan_to_num(residuals, posinf=0).argmax())
        was, fitting = numbers(seen[worst], implied[worst], unit=self._unit_of(tied))
        subject = "it" if tied == culprit else tied
        return f"{sentence}; {subject} was {was} where {fitting} would fit"

    def _scene(self, values: FloatArray, anomaly: Anomaly, channel: str) -> Scene:
        start, end = anomaly.start, anomaly.end
        column, excluded = self.channels.index(channel), np.zeros(0, np.int64)
        ahead, window = self._ahead, self.scorer.windows[column]
        if self.normal is not None:
            window = self.normal.window_for(window)
            if self.fitted is not None:
                excluded = self.normal.places_of(self.fitted.rows_between(start, end))
        own, unit = values[:, column], self._unit_of(channel)
        return Scene(own, start, end, window, ahead, column, self.normal, excluded, unit)

    def _unit_of(self, channel: str) -> str:
        return self.units[self.channels.index(channel)] if self.units else ""

    @cached_property
    def _ahead(self) -> int:
        return self.scorer.reach(0)[1]

    def _with_why(self, values: FloatArray, anomaly: Anomaly, sentence: str) -> Anomaly:
        if len(self.channels) == 1:
            return replace(anomaly, why=f"{sentence}.")
        first, *others = anomaly.channels
        # The sentence already names both ends of the tie.
        if anomaly.evidence == RELATION and anomaly.broken_ties:
            others = [name for name in others if name not in anomaly.broken_ties[0]]
        told = [
            self._briefly(values, anomaly, name) for name in others[: _MAX_CHANNELS_DESCRIBED - 1]
        ]
        also = f"; also {listed([*told, *others[len(told) :]], len(told))}" if others else ""
        return replace(anomaly, why=f"{first}: {_lowered(sentence)}{also}.")

    def _briefly(self, values: FloatArray, anomaly: Anomaly, channel: str) -> str:
        scene = self._scene(values, anomaly, channel)
        if not len(scene.known):
            return channel
        with np.errstate(all="ignore"):
            sentence, _ = departure(scene, self.step)
        return f"{channel} ({_lowered(sentence.partition('; ')[0])})"


def _with_values(anomaly: Anomaly, normal: Counterparts) -> Anomaly:
    """Add the event's extremes, its usual value and the excerpt that a notebook draws."""
    scene, known = normal.scene, normal.scene.known
    usual = float(median(normal.values.ravel())) if normal.values.size else None
    normal_at = partial(_closest_stretch, normal)
    excerpt = Excerpt.of(scene.values, scene.start, scene.end, scene.window, normal_at, scene.unit)
    lowest, highest = float(known.min()), float(known.max())
    return replace(anomaly, lowest=lowest, highest=highest, usual=usual, _excerpt=excerpt)


def _closest_stretch(normal: Counterparts, offsets: IntArray) -> FloatArray:
    line = normal.around(offsets)[0]
    # Beyond a break lies another piece of the series.
    breaks = offsets[np.isnan(line)]
    line[offsets < breaks[breaks < 0].max(initial=offsets[0])] = np.nan
    line[offsets > breaks[breaks >= 0].min(initial=offsets[-1])] = np.nan
    return line


def _lowered(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]
