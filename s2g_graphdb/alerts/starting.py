"""A monitor's initial state is built here from a fitted model."""

import numpy as np

from s2g_graphdb.alerts.state import (
    GRAPH_DTYPE,
    MEMORY_POINTS,
    NODE_DTYPE,
    PROGRESS_DTYPE,
    TERM_DTYPE,
    TRACK_DTYPE,
    WALK,
    State,
)
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.channels.machine import MachineScorer
from s2g_graphdb.graph.clusters.graph import ClusterGraph
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.model.model import Model
from s2g_graphdb.scoring.multiscale import MultiscaleScorer

SCORE_AT_BAR = 4.5
"""A measure at its bar has this score, which is the default method's threshold."""

_SHORT_WINDOW = 16
"""The walk is measured on the graphs nearest to this window and to the channel's own."""

_STRICTNESS_PER_LOG_TRACK = 0.1
"""Bars rise by this share times the log of the track count, to correct for multiple comparisons."""

_MAX_LOG_STRICTNESS = 50
"""This cap keeps a huge threshold from overflowing."""

_LONG_AGO = -(1 << 40)


def fresh_state(model: Model, step: int | None, pause: int) -> State:
    channels = len(model.channels)
    ties = model.scorer.joint.ties if isinstance(model.scorer, MachineScorer) else ()
    tracks = np.zeros(channels + len(ties), TRACK_DTYPE)
    tracks["bars"][:, 1] = tracks["old_bars"][:, 1] = tracks["resolution"] = np.inf
    graphs: list[tuple] = []
    filters: list[float] = []
    rays: list[int] = []
    nodes: list[tuple] = []
    terms: list[tuple] = []
    for column, (name, track) in enumerate(zip(model.channels, tracks, strict=False)):
        own = [graph for graph in model.graphs if graph.channel == name]
        track["channel"], track["centre"], track["unit"] = column, *vars(own[0].scaler).values()
        if isinstance(model.scorer, MultiscaleScorer):
            track["fitted_period"] = model.scorer.channels[column].lengths.period
        usable = [
            graph
            for graph in own
            if graph.view == "shape"
            and graph.patterns.visits.any()
            and graph.window <= MEMORY_POINTS // 2
        ]
        for measure, window in enumerate((_SHORT_WINDOW, model.scorer.windows[column]), WALK):
            if usable:
                graph = min(usable, key=lambda each: abs(each.window - window))
                weights, size = _filters(graph)
                place = (column, measure, graph.window, len(filters), len(rays), graph.angles)
                graphs.append((*place, graph.embedding.origin / size, 0))
                filters += (weights / size).ravel().tolist()
                rays += (len(nodes) + _nodes_by_ray(graph)).ravel().tolist()
                nodes += zip(graph.patterns.radius / size, graph.patterns.visits, strict=True)
    for tie, track in zip(ties, tracks[channels:], strict=True):
        # A channel that leads its partner is judged once the partner has caught up.
        delay = max(0, *(-term.lag for term in tie.terms))
        track["channel"], track["terms"] = (
            tie.channel,
            len(terms) + np.array([0, 1 + len(tie.terms)]),
        )
        track["offset"], track["middle"], track["span"] = tie.offset, tie.centre, tie.span
        terms.append((tie.channel, delay, 1, 1.0))
        terms += [(term.partner, term.lag + delay, term.power, term.weight) for term in tie.terms]

    progress = np.zeros(1, PROGRESS_DTYPE)
    progress["step"], progress["pause"] = step or 0, pause
    for key in ("last_near", "last_beyond", "last_off", "alerted"):
        progress[key] = _LONG_AGO
    progress["strictness"] = progress["crowd"] = 1 + _STRICTNESS_PER_LOG_TRACK * np.log(len(tracks))
    if model.settings.method != "paper":
        progress["strictness"] *= np.exp(
            min(model.threshold / SCORE_AT_BAR - 1, _MAX_LOG_STRICTNESS)
        )
    return State(
        progress,
        tracks,
        np.array(graphs, GRAPH_DTYPE),
        np.array(filters, np.float64),
        np.array(rays, np.int64),
        np.array(nodes, NODE_DTYPE),
        np.array(terms, TERM_DTYPE),
    )


def _filters(graph: PatternGraph) -> tuple[FloatArray, float]:
    """Return the two linear filters that project a window, newest first, onto the plane.

    The second result is a scale. A distance in the plane divided by it is comparable to an RMS
    difference between values.
    """
    impulse = np.zeros(2 * graph.window - 1)
    impulse[graph.window - 1] = 1
    weights = np.array(graph.embedding.project(impulse)) + graph.embedding.origin[:, None]
    return weights, float(np.sqrt(np.square(weights).sum() / 2 * graph.window)) or 1.0


def _nodes_by_ray(graph: PatternGraph) -> np.ndarray:
    """Return each ray's range of nodes, or that of the nearest ray that has any."""
    own = np.rint(graph.patterns.angle * graph.angles / (2 * np.pi)).astype(np.int64)
    own = own[: len(own) - isinstance(graph, ClusterGraph)]  # The unmatched pattern has no place.
    live = np.unique(own)
    apart = np.abs(np.arange(graph.angles)[:, None] - live)
    nearest = live[np.minimum(apart, graph.angles - apart).argmin(axis=1)]
    return np.column_stack([np.searchsorted(own, nearest, side) for side in ("left", "right")])
