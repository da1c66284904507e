"""Gives each anomaly its sentence and its closest normal stretch."""

from dataclasses import dataclass, replace

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.scoring.counterparts import MOST_WINDOWS, Scene
from s2g_graphdb.scoring.departures import departure
from s2g_graphdb.scoring.model import Model
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.series.wording import length, moment


@dataclass(frozen=True, eq=False)
class Explainer:
    """Anomalies count the points of the values that come with them.

    Attributes:
        step: The nanoseconds between those points, if they have times.
        fitted: The timeline of those values, if they are of the fitted series itself.
    """

    model: Model
    step: int | None
    fitted: Timeline | None = None

    @property
    def history(self) -> int:
        """The most points before an anomaly that are read."""
        return MOST_WINDOWS * self.model.primary.window

    def explained(self, values: FloatArray, anomaly: Anomaly) -> Anomaly:
        scene = self._scene(values, anomaly)
        if not len(scene.known):
            return self._with_why(anomaly, f"Had no values for {length(scene.size, self.step)}")
        # Values near the limits of a float overflow, and then fail each test that they are put to.
        with np.errstate(all="ignore"):
            sentence, normal = departure(scene, self.step)
        if scene.stretches is None or not len(normal.places):
            return self._with_why(anomaly, sentence)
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
            self._with_why(anomaly, f"{sentence} (compare {owner}{where})"),
            normal_start=start,
            normal_end=end + 1,
            normal_start_time=time,
            normal_end_time=clock.time_at(last),
        )

    def normal_values(
        self, values: FloatArray, anomaly: Anomaly, points: IntArray
    ) -> tuple[FloatArray, bool]:
        """The closest normal stretch laid over these points, and whether its level was moved."""
        scene = self._scene(values, anomaly)
        if not len(scene.known):
            return np.full(len(points), np.nan), False
        with np.errstate(all="ignore"):
            _, normal = departure(scene, self.step)
        line, offsets = normal.around(points - anomaly.start)[0], points - anomaly.start
        # Beyond a break lies another piece of the series.
        breaks = offsets[np.isnan(line)]
        line[offsets < breaks[breaks < 0].max(initial=offsets[0])] = np.nan
        line[offsets > breaks[breaks >= 0].min(initial=offsets[-1])] = np.nan
        return line, bool(normal.shifts[0])

    def _scene(self, values: FloatArray, anomaly: Anomaly) -> Scene:
        model, start, end = self.model, anomaly.start, anomaly.end
        column, excluded = model.channels.index(anomaly.channels[0]), np.zeros(0, np.int64)
        if model.normal is not None and self.fitted is not None:
            excluded = model.normal.places_of(self.fitted.rows_between(start, end))
        ahead, window = model.scorer.reach(0)[1], model.primary.window
        return Scene(values[:, column], start, end, window, ahead, column, model.normal, excluded)

    def _with_why(self, anomaly: Anomaly, sentence: str) -> Anomaly:
        if len(self.model.channels) > 1:
            sentence = f"{anomaly.channels[0]}: {sentence[0].lower()}{sentence[1:]}"
        return replace(anomaly, why=f"{sentence}.")
