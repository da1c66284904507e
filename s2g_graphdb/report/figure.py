"""A series, its score and its anomalies as a plotly figure, for a notebook."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure, Scatter
from plotly.subplots import make_subplots

from s2g_graphdb.appearance import BELOW_THRESHOLD, INK, NORMAL, RARE, as_chart_text
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.report.axis import Axis
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.thinning import kept_points
from s2g_graphdb.series.timeline import Timeline

# All lines together are thinned to about this many points, which keeps a notebook responsive.
_FIGURE_POINTS = 60_000
# The surroundings of this many of the first anomalies keep this many points each.
_DETAILED_ANOMALIES, _POINTS_PER_DETAIL = 20, 2_000
_FIGURE_CHANNELS = 8
_NUMBERED_PEAKS = 20
# Each shaded band is a Plotly shape, and shapes are slow to draw.
_SHADED_ANOMALIES = 500


def series_figure(timeline: Timeline, scores: FloatArray, anomalies: Sequence[Anomaly]) -> Figure:
    """Draw each channel in a row of its own above the score. `anomalies` are given in points.

    A long series keeps the low and high of each stretch, and more near the first anomalies. Of
    more than 8 channels, the 8 most to blame are drawn.
    """
    axis = Axis.of(timeline)
    blamed = [channel for anomaly in anomalies for channel in anomaly.channels[:1]]
    chosen = list(dict.fromkeys([*blamed, *timeline.channels]))[:_FIGURE_CHANNELS]
    lanes = [
        (as_chart_text(timeline.title_of(name)), values, NORMAL)
        for name, values in zip(timeline.channels, timeline.values.T, strict=True)
        if name in chosen
    ]
    lanes.append(("score", np.asarray(scores), INK))
    closer = [
        ((each.start - 2 * each.window, each.end + 2 * each.window), _POINTS_PER_DETAIL)
        for each in anomalies[:_DETAILED_ANOMALIES]
    ]
    heights = [*[2] * (len(lanes) - 1), 1]
    figure = make_subplots(
        len(lanes), shared_xaxes=True, vertical_spacing=0.1 / len(lanes), row_heights=heights
    )
    for row, (name, values, colour) in enumerate(lanes, 1):
        points = kept_points(values, _FIGURE_POINTS // len(lanes), closer)
        line = Scatter(
            x=_places(axis, points),
            y=np.where(np.isfinite(values[points]), values[points], np.nan),
            name=name,
            mode="lines",
            line={"color": colour, "width": 1},
            hovertemplate="%{x}<br>%{y}<extra></extra>",
        )
        figure.add_trace(line, row, 1).update_yaxes(title_text=name, row=row)
    figure.add_trace(_peaks(timeline, axis, anomalies), len(lanes), 1)
    figure.update_xaxes(type=axis.kind).update_xaxes(title_text=axis.title, row=len(lanes))
    return figure.update_layout(
        template="plotly_white",
        showlegend=False,
        height=220 + (220 if len(lanes) == 2 else 120 * (len(lanes) - 1)),
        margin={"t": 30, "r": 20, "b": 40, "l": 60},
        shapes=[_band(axis, anomaly) for anomaly in anomalies[:_SHADED_ANOMALIES]],
    )


def _peaks(timeline: Timeline, axis: Axis, anomalies: Sequence[Anomaly]) -> Scatter:
    located = [timeline.locate(anomaly) for anomaly in anomalies]
    return Scatter(
        x=_places(axis, [anomaly.peak for anomaly in anomalies]),
        y=[anomaly.score for anomaly in anomalies],
        name="anomalies",
        mode="markers+text",
        text=[str(each.rank) if each.rank <= _NUMBERED_PEAKS else "" for each in anomalies],
        textposition="middle right",
        marker={
            "size": 8,
            "color": [RARE if each.significant else BELOW_THRESHOLD for each in anomalies],
            "symbol": ["circle" if each.significant else "circle-open" for each in anomalies],
        },
        hovertext=[
            f"#{each.rank}: rows {each.start:,} to {each.end - 1:,}, score {each.score:.3g}"
            + ("" if each.significant else ", below the threshold")
            for each in located
        ],
        hoverinfo="text",
        cliponaxis=False,
    )


def _band(axis: Axis, anomaly: Anomaly) -> dict[str, Any]:
    start, end = map(str if axis.kind == "date" else float, _places(axis, _edges(anomaly)))
    colour = RARE if anomaly.significant else BELOW_THRESHOLD
    return {
        **{"type": "rect", "xref": "x", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1},
        **{"fillcolor": colour, "opacity": 0.2, "layer": "below"},
        "line": {"color": colour, "width": 1},
    }


def _edges(anomaly: Anomaly) -> list[float]:
    return [anomaly.start - 0.5, anomaly.end - 0.5]


def _places(axis: Axis, points: ArrayLike) -> np.ndarray:
    places = axis.at(points)
    return np.rint(places * 1e3).astype("datetime64[us]") if axis.kind == "date" else places
