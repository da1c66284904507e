"""All that the page shows, within a fixed number of bytes however long the series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.explaining.why import Explainer
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.model.model import Model
from s2g_graphdb.report.axis import Axis
from s2g_graphdb.report.content import AnomalyNotes, Comparison, StateNotes
from s2g_graphdb.report.graphs import edge_columns, graph_content, path_content
from s2g_graphdb.report.packing import Json, differences, fitting, packed, rounded
from s2g_graphdb.scoring.scorer import RELATION
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.thinning import Span, distinct, kept_points, stride
from s2g_graphdb.series.timeline import Timeline

# The largest share of the page's bytes that each part may take. The series gets what is left.
_LIST_SHARE, _GRAPH_SHARE, _CLOSE_UP_SHARE = 0.15, 0.2, 0.4
# A drawn point takes about this many bytes when packed. It is a first guess, which is then
# measured.
_POINT_BYTES = 5
# Up to this many points around each anomaly are kept without thinning.
_CLOSE_UP_POINTS = 20_000
# The sparkline beside an anomaly in the list has about this many points.
_OUTLINE_POINTS = 48
# The main chart and a close-up show at most this many channels at once.
_PAGE_LANES, _CLOSE_UP_LANES = 4, 3
# A close-up's lines of normal and implied values are thinned to about this many points.
_COMPARISON_LINE_POINTS = 2000


@dataclass(frozen=True, eq=False)
class Payload:
    """The data of the report on one series."""

    name: str
    timeline: Timeline
    model: Model
    scores: FloatArray
    anomalies: Sequence[Anomaly]
    notes: Mapping[int, AnomalyNotes]
    comparison: Comparison | None
    explainer: Explainer
    states: Sequence[StateNotes] = ()

    def parts(self, room: int) -> list[str]:
        """Packed JSON objects, of at most `room` characters together, which the page merges."""
        rows = fitting(map(self._row, self.anomalies), room * _LIST_SHARE)
        listed = self.anomalies[: len(rows)]
        wanted = self._graphs_by_need(listed)
        graphs = fitting(map(graph_content, wanted), room * _GRAPH_SHARE)
        drawn = wanted[: len(graphs)]
        close_ups = fitting(
            (self._close_up(anomaly, drawn) for anomaly in listed),
            room * _CLOSE_UP_SHARE,
            # The values around it are packed later, with the series.
            lambda close_up: close_up["points"] * _POINT_BYTES,
        )
        fixed = packed(self._facts() | {"anomalies": rows, "graphs": graphs, "closeUps": close_ups})
        return [fixed, self._series(listed[: len(close_ups)], room - len(fixed))]

    def _facts(self) -> Json:
        timeline, comparison = self.timeline, self.comparison
        times = np.zeros(0, int) if timeline.times is None else ~np.isnat(timeline.times)
        ends = (times.argmax(), len(times) - 1 - times[::-1].argmax()) if times.any() else ()
        return {
            "name": self.name,
            "size": len(timeline),
            "rows": timeline.row_count,
            "period": [_clock(timeline.time_at(int(point))) for point in ends],
            "channels": timeline.channels,
            "titles": list(map(timeline.title_of, timeline.channels)),
            "lanes": _PAGE_LANES,
            "method": self.model.settings.method,
            "threshold": _number(self.model.threshold),
            "anomalyCount": len(self.anomalies),
            "significantCount": sum(bool(anomaly.significant) for anomaly in self.anomalies),
            "graphCount": len(self.model.graphs),
            "states": list(map(self._state, self.states)),
            "comparison": comparison
            and {
                "baseline": comparison.baseline,
                "similarity": _number(comparison.similarity),
                "walked": edge_columns(comparison.walked),
            },
        }

    def _state(self, state: StateNotes) -> Json:
        values = self.timeline.values_of(self.model.primary.channel)
        return vars(state) | {"outline": _outline(values[slice(*state.motif)])}

    def _row(self, anomaly: Anomaly) -> Json:
        found, notes = self.timeline.locate(anomaly), self.notes.get(anomaly.rank, AnomalyNotes())
        margin = max((anomaly.end - anomaly.start) // 4, 8)
        near = self._blamed(anomaly)[max(anomaly.start - margin, 0) : anomaly.end + margin]
        return {
            "rank": anomaly.rank,
            "points": [anomaly.start, anomaly.end, anomaly.peak],
            "rows": [found.start, found.end],
            "times": [_clock(found.start_time), _clock(found.end_time)],
            "score": _number(anomaly.score),
            "significant": anomaly.significant,
            "window": anomaly.window,
            "evidence": anomaly.evidence,
            "why": anomaly.why,
            "channels": [self.timeline.channels.index(name) for name in anomaly.channels],
            "shown": [self.timeline.channels.index(name) for name in _close_up_channels(anomaly)],
            "ties": anomaly.broken_ties,
            "outline": _outline(near),
            "labels": list(notes.labels),
            "suggestion": notes.suggestion and vars(notes.suggestion),
            "similar": [vars(each) | {"shape": _outline(each.shape)} for each in notes.similar],
        }

    def _graphs_by_need(self, anomalies: Sequence[Anomaly]) -> list[PatternGraph]:
        raising = map(self.model.graph_of, anomalies)
        return list(dict.fromkeys([self.model.primary, *raising, *self.model.graphs]))

    def _close_up(self, anomaly: Anomaly, drawn: list[PatternGraph]) -> Json:
        graph = self.model.graph_of(anomaly)
        start, end = self._surroundings(anomaly)
        first = max(start, min(anomaly.peak - _CLOSE_UP_POINTS // 2, end - _CLOSE_UP_POINTS))
        points = np.arange(first, min(end, first + _CLOSE_UP_POINTS))
        normal, moved = self.explainer.normal_values(self.timeline.values, anomaly, points)
        line = _line(normal, kept_points(normal, _COMPARISON_LINE_POINTS), 3, first)
        lines = len(self._lanes(anomaly)) + 1
        implied = None
        if anomaly.broken_ties:
            values = self.explainer.implied(self.timeline.values, anomaly, points)
            implied = _line(values, kept_points(values, _COMPARISON_LINE_POINTS), 4, first)
        return {
            "span": [start, end],
            "points": min(end - start, _CLOSE_UP_POINTS) * lines,
            "normal": None if np.isnan(normal).all() or anomaly.evidence == RELATION else line,
            "implied": implied,
            "moved": moved,
            "graph": drawn.index(graph) if graph in drawn else None,
            "path": path_content(self.model.path(self.timeline.values, anomaly)),
        }

    def _surroundings(self, anomaly: Anomaly) -> Span:
        margin = max((anomaly.end - anomaly.start) // 2, anomaly.window, self.model.primary.window)
        return max(anomaly.start - margin, 0), min(anomaly.end + margin, len(self.timeline))

    def _lanes(self, anomaly: Anomaly) -> Sequence[str]:
        channels = self.timeline.channels
        return channels if len(channels) <= _PAGE_LANES else _close_up_channels(anomaly)

    def _blamed(self, anomaly: Anomaly) -> FloatArray:
        return self.timeline.values_of(anomaly.channels[0])

    def _series(self, close: Sequence[Anomaly], room: int) -> str:
        """Pack the channels and the score, thinned until they fit in `room` characters."""
        timeline, axis = self.timeline, Axis.of(self.timeline)
        closer: dict[str | None, list[tuple[Span, int]]] = {}
        for anomaly in close:
            for line in (None, *self._lanes(anomaly)):
                closer.setdefault(line, []).append((self._surroundings(anomaly), _CLOSE_UP_POINTS))
        lines = [*zip(timeline.channels, timeline.values.T, strict=True), (None, self.scores)]
        most, near = min(room // _POINT_BYTES // len(lines), len(timeline)), 1.0
        if len(axis.points) > most:
            most //= 2  # Each drawn point needs its own time as well.
        while True:
            kept = [
                kept_points(values, most, [(at, int(n * near)) for at, n in closer.get(name, [])])
                for name, values in lines
            ]
            text = packed(
                {
                    "stride": stride(len(timeline), most),
                    "axis": _axis_content(axis, kept, most),
                    "lines": [
                        _line(values, points, 3 if name is None else 5)
                        for (name, values), points in zip(lines, kept, strict=True)
                    ],
                }
            )
            if len(text) <= room or most <= 2:
                return text
            most = int(most * min(0.9 * room / len(text), 0.8))
            if most < 1000 // len(lines):
                near /= 2


def _close_up_channels(anomaly: Anomaly) -> list[str]:
    """Choose a close-up's channels: the worst, both ends of a broken tie, then the next worst."""
    first, *others = anomaly.channels
    tied = anomaly.broken_ties[0] if anomaly.broken_ties else ()
    return list(dict.fromkeys([first, *tied, *others]))[:_CLOSE_UP_LANES]


def _axis_content(axis: Axis, kept: list[IntArray], most: int) -> Json:
    """Encode the axis for the page.

    An uneven clock has a knot at every point, so then only the knots of drawn points are kept.
    """
    if len(axis.points) > most:
        points = distinct([axis.points[[0, -1]], *kept])
        axis = replace(axis, points=points, places=axis.at(points))
    return {
        "kind": axis.kind,
        "title": axis.title,
        "points": differences(axis.points),
        "places": differences(np.rint(axis.places * axis.ticks).astype(np.int64)),
        "ticks": axis.ticks,
    }


def _line(values: FloatArray, points: IntArray, digits: int, first: int = 0) -> Json:
    return {"points": differences(first + points), "values": rounded(values[points], digits)}


def _outline(values: Any) -> list[int]:
    """A sparkline's heights, from 0 to 40."""
    array = np.asarray(() if values is None else values, dtype=np.float64)
    array = array[np.isfinite(array)]
    array = array[kept_points(array, _OUTLINE_POINTS)] / 2
    if not len(array) or not np.ptp(array):
        return [20] * len(array)
    return np.rint((array - array.min()) / np.ptp(array) * 40).astype(int).tolist()


def _number(value: float) -> float | None:
    return float(f"{value:.6g}") if np.isfinite(value) else None


def _clock(time: datetime | None) -> str | None:
    return None if time is None else time.isoformat(" ")
