"""Where a graph's patterns are drawn, and the graph as a Plotly figure for a notebook."""

from typing import Any

import numpy as np

from s2g_graphdb.appearance import INK, NORMAL, RARE, as_chart_text
from s2g_graphdb.arrays import BoolArray, FloatArray
from s2g_graphdb.graph.tables import Patterns, Transitions

# The core of a graph is the disc that holds this share of the visits. It is drawn to scale.
_CORE_VISIT_SHARE = 0.9
# Patterns outside the core are pulled in to at most this many times its radius.
_MAX_DRAWN_RADIUS = 2.0
# A Plotly line has one width, so transitions are drawn in groups of these widths, in pixels.
_EDGE_WIDTHS = np.linspace(0.8, 5, 6)
# The diameters of a pattern that is never visited and of the most visited one, in pixels.
_PATTERN_SIZES = (4, 11)
# The unmatched pattern's transitions fade where it has more than this many, down to this share of
# their opacity. Otherwise they would hide the rest.
_CROWDED_FAN, _FAINTEST = 30, 0.15


def drawn_places(patterns: Patterns) -> tuple[FloatArray, FloatArray, bool]:
    """Return the x and y at which to draw the patterns, and whether far ones were pulled in.

    Drawn to scale, an anomaly's wide loop would shrink the rest of the graph to a dot.
    """
    visits = patterns.visits
    places = patterns.radius * np.array([np.cos(patterns.angle), np.sin(patterns.angle)])
    if not visits.any():
        return places[0], places[1], False

    def usual(sizes: FloatArray) -> FloatArray:
        return np.quantile(sizes, _CORE_VISIT_SHARE, axis=-1, weights=visits, method="inverted_cdf")

    with np.errstate(all="ignore"):
        # Each axis is stretched to fill the page, so each is normalised by its own quantile.
        radii = np.hypot(*places / usual(np.abs(places))[:, None])
        radii /= usual(radii)
    if not _MAX_DRAWN_RADIUS < radii.max() < np.inf:
        return places[0], places[1], False
    power = np.log(_MAX_DRAWN_RADIUS) / np.log(radii.max())
    x, y = places * np.maximum(radii, 1) ** (power - 1)
    return x, y, True


def graph_figure(patterns: Patterns, edges: Transitions, normal: BoolArray, title: str) -> Any:
    """Draw the `normal` transitions in blue over the rare ones in orange, and the patterns."""
    from plotly.graph_objects import Figure

    x, y, squeezed = drawn_places(patterns)
    unmatched = len(x) - 1 if len(patterns.dwell) else -1  # The paper's graph has none.
    fan = (edges.source == unmatched) | (edges.target == unmatched)
    fading = np.clip(_CROWDED_FAN / max(fan.sum(), 1), _FAINTEST, 1)
    lines = []
    for name, colour, chosen in (("Rare", RARE, ~normal), ("Normal", NORMAL, normal)):
        look = {"name": f"{name} transitions ({chosen.sum():,})", "legendgroup": name}
        own = [
            trace | look | {"opacity": opacity, "showlegend": False}
            for part, opacity in ((chosen & fan, 0.8 * fading), (chosen & ~fan, 0.8))
            for trace in _edge_traces(x, y, edges, part, colour)
        ]
        lines += [*own[:-1], *(trace | {"showlegend": True} for trace in own[-1:])]
    names = ["Unmatched" if each == unmatched else f"Pattern {each}" for each in range(len(x))]
    shares = np.sqrt(patterns.visits / patterns.visits.max(initial=1))
    shown = patterns.visits > 0
    dots = {
        "name": "patterns",
        "x": x[shown],
        "y": y[shown],
        "mode": "markers",
        "marker": {
            "size": np.interp(shares, [0, 1], _PATTERN_SIZES)[shown],
            "color": "#FFFFFF",
            "opacity": 1,
            "line": {"color": INK, "width": 1},
        },
        "text": np.array(names)[shown],
        "customdata": patterns.visits[shown],
        "hovertemplate": "%{text}<br>Visits: %{customdata:,}<extra></extra>",
        "showlegend": False,
    }
    remark = "Wider transitions are taken more often."
    remark += " Far patterns are drawn nearer than they lie." * squeezed
    return Figure([*lines, dots]).update_layout(
        template="plotly_white",
        title={"text": f"{as_chart_text(title)}<br><sup>{remark}</sup>", "font": {"size": 15}},
        xaxis={"visible": False},
        yaxis={"visible": False},
        legend={"orientation": "h", "y": 0, "yanchor": "top", "itemsizing": "constant"},
        height=520,
        margin={"t": 60, "r": 20, "b": 20, "l": 20},
    )


def _edge_traces(
    x: FloatArray, y: FloatArray, edges: Transitions, chosen: BoolArray, colour: str
) -> list[dict[str, Any]]:
    """Draw the chosen transitions, with a width that grows with the square root of the weight."""
    shares = np.sqrt(edges.weight / edges.weight.max(initial=1))
    groups = (shares * (len(_EDGE_WIDTHS) - 1)).astype(np.int64)
    traces: list[dict[str, Any]] = []
    for group in np.unique(groups[chosen]):
        own = chosen & (groups == group)
        ends, gaps = np.array([edges.source[own], edges.target[own]]), np.full(own.sum(), np.nan)
        traces.append(
            {
                "x": np.column_stack([*x[ends], gaps]).ravel(),
                "y": np.column_stack([*y[ends], gaps]).ravel(),
                "mode": "lines",
                "line": {"color": colour, "width": _EDGE_WIDTHS[group]},
                "hoverinfo": "skip",
            }
        )
    return traces
