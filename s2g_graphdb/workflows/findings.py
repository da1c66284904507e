"""Findings are a series together with its model and scores."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import S2GWarning
from s2g_graphdb.explaining.why import Explainer
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.matching.outline import outline
from s2g_graphdb.matching.signer import signer_of
from s2g_graphdb.model.fitting import fit_model, warn_if_constant
from s2g_graphdb.model.model import Model
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.clock import LONGEST_BRIDGE
from s2g_graphdb.series.durations import points_in
from s2g_graphdb.series.holes import runs
from s2g_graphdb.series.thresholds import looser, note_just_under
from s2g_graphdb.series.timeline import Timeline

_UNSCORED_WARNING_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Findings:
    """Scores and anomalies here count the timeline's points. `anomaly_row` converts to rows.

    Attributes:
        offset: If the timeline is a part of the fitted series, the point at which it begins.
    """

    timeline: Timeline
    model: Model
    scores: FloatArray
    query_length: int | None = None
    offset: int | None = None

    @classmethod
    def fit(cls, timeline: Timeline, settings: Settings, name: str = "The series") -> "Findings":
        """Build the graphs of the series itself."""
        settings = settings.in_points(timeline.step)
        model, scores = fit_model(timeline.values, timeline.channels, settings)
        model = replace(model, units=timeline.units)
        warn_if_constant(timeline.values, name)
        findings = cls(timeline, model.with_normal_stretches(timeline, scores), scores, offset=0)
        findings.warn_if_unscored(name)
        return findings

    @classmethod
    def against(
        cls,
        model: Model,
        timeline: Timeline,
        query_length: int | str | None = None,
        offset: int | None = None,
    ) -> "Findings":
        """Score a timeline on an existing model, which is not changed."""
        length = points_in(query_length, timeline.step, "query length")
        return cls(timeline, model, model.score(timeline.values, length), length, offset)

    @property
    def explainer(self) -> Explainer:
        timeline = self.timeline
        step = None if timeline.times is None else timeline.step
        return self.model.explainer(step, None if self.offset is None else timeline)

    def signature(self, anomaly: Anomaly) -> list[float]:
        """Return the vector by which the anomaly is matched with others."""
        signer = signer_of(self.model)
        return signer.signature(self.timeline.values, anomaly.start, anomaly.end, self.offset)

    def warn_if_unscored(self, name: str) -> None:
        """Warn if holes leave many rows unscored, because their score of 0 would look normal."""
        timeline = self.timeline
        window = min(graph.window for graph in self.model.graphs if graph.view == "shape")
        if len(timeline) >= window and not np.isnan(timeline.values[:, 0].sum()):
            return
        scored = np.asarray(~np.isnan(timeline.values).all(axis=1))
        starts, ends = runs(~scored)
        long = ends - starts > LONGEST_BRIDGE
        for start, end in zip([0, *ends[long]], [*starts[long], len(timeline)], strict=True):
            scored[start:end] &= end - start >= window
        if (share := 1 - scored.sum() / max(timeline.row_count, 1)) > _UNSCORED_WARNING_SHARE:
            warnings.warn(
                f"{name} has {share:.0%} of its rows missing, or in pieces shorter than the window "
                f"of {window}. Those are not scored, so nothing is known of them.",
                S2GWarning,
                stacklevel=4,
            )

    def explained(self, anomaly: Anomaly) -> Anomaly:
        return self.explainer.explained(self.timeline.values, anomaly)

    def anomalies(self, top: int | None = None) -> list[Anomaly]:
        return list(map(self.explained, self._unexplained(top)))

    def anomalies_at_least(self, count: int) -> list[Anomaly]:
        """Return all anomalies that pass the threshold, and the next best up to `count`."""
        best = self._unexplained(count)
        if len(best) == count and best[-1].significant:
            return self.anomalies()
        return list(map(self.explained, best))

    def _unexplained(self, top: int | None) -> list[Anomaly]:
        return self.model.anomalies(self.timeline.values, self.scores, top, self.query_length)

    def just_under(self, first: int = 0) -> int:
        """Count the events that peak from point `first` on and score just under the threshold."""
        scores, high = self.scores, self.model.threshold
        low = looser(high)
        finder = self.model.with_threshold(low).finder(self.query_length)
        spans = finder.spans(scores, zip(*finder.stretches(scores), strict=True))
        return sum(bool(low < scores[span.peak] <= high and span.peak >= first) for span in spans)

    def listed(self, top: int | None) -> list[Anomaly]:
        """Return `anomalies`, and log a note if many score just under the threshold."""
        anomalies = self.anomalies(top)
        if top is None:
            note_just_under(self.just_under(), len(anomalies), self.model.threshold)
        return anomalies

    def score_table(self) -> pd.DataFrame:
        """Return one score for each of the user's rows, in their order."""
        timeline = self.timeline
        scores = timeline.by_row(self.scores)
        columns: dict[str, Any] = {"position": np.arange(len(scores))}
        if timeline.times is not None:
            times = pd.DatetimeIndex(timeline.by_row(timeline.times))
            columns["time"] = times if timeline.utc_offsets is None else times.tz_localize("UTC")
        return pd.DataFrame(columns | {"score": scores}, copy=False)


def anomaly_row(timeline: Timeline, anomaly: Anomaly) -> dict[str, Any]:
    """Return an anomaly as commands print it, with its positions in rows."""
    found = timeline.locate(anomaly)
    channel = timeline.values_of(anomaly.channels[0])
    return {
        "rank": int(found.rank),
        "start": found.start,
        "end": found.end,
        "peak": found.peak,
        "score": float(found.score),
        "significant": bool(found.significant),
        "start_time": found.start_time,
        "end_time": found.end_time,
        "peak_time": found.peak_time,
        "window": int(found.window),
        "evidence": found.evidence,
        "channels": list(found.channels),
        "why": found.why,
        "lowest": found.lowest,
        "highest": found.highest,
        "usual": found.usual,
        "normal_start": found.normal_start,
        "normal_end": found.normal_end,
        "normal_start_time": found.normal_start_time,
        "normal_end_time": found.normal_end_time,
        "broken_ties": list(map(list, found.broken_ties)),
        "shape": outline(channel, anomaly.start, anomaly.end).tolist(),
    }
