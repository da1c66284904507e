"""A model as plain arrays, but for its patterns and transitions, which are kept as a graph."""

from collections.abc import Sequence
from dataclasses import astuple, replace

import numpy as np

from s2g_graphdb.channels.machine import MachineScorer
from s2g_graphdb.explaining.normal_stretches import NormalStretches
from s2g_graphdb.graph.clusters.graph import ClusterGraph
from s2g_graphdb.graph.clusters.views import VIEWS, View
from s2g_graphdb.graph.embedding import Embedding, Entries
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.rays.graph import RayGraph
from s2g_graphdb.graph.scaler import RobustScaler
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.graph.tables import Patterns, Transitions
from s2g_graphdb.model.model import Model
from s2g_graphdb.scoring.multiscale import MultiscaleScorer
from s2g_graphdb.scoring.paper import PaperScorer


def freeze(model: Model) -> dict[str, np.ndarray]:
    settings, graphs = model.settings, model.graphs
    counts = (settings.window, settings.query_length, settings.convolution, settings.angles)
    arrays = model.scorer.frozen() | (model.normal.frozen() if model.normal else {})
    arrays |= {"channel_units": np.array(model.units)} if model.units else {}
    clustered = [graph for graph in graphs if isinstance(graph, ClusterGraph)]
    arrays |= {"views": np.array(list(map(_view_row, clustered)))} if clustered else {}
    return arrays | {
        "texts": np.array([settings.method, model.window_reason, *model.channels]),
        "settings": np.array([value or 0 for value in (*counts, settings.bandwidth)], np.float64),
        "given_threshold": np.array([settings.threshold or 0], np.float64),
        "graphs": np.array(
            [
                [
                    model.channels.index(graph.channel),
                    graph.primary,
                    *astuple(graph.embedding.entries),
                ]
                for graph in graphs
            ]
        ),
        "gauges": np.array([[graph.scaler.centre, graph.scaler.unit] for graph in graphs]),
        "origins": np.array([graph.embedding.origin for graph in graphs]),
        "rests": np.array([graph.embedding.rest for graph in graphs]),
        "axes": np.hstack([graph.embedding.axes for graph in graphs]),
    }


def _view_row(graph: ClusterGraph) -> list[float]:
    view = graph.sees
    kind = VIEWS.index(view.kind)
    return [kind, view.period, view.least_roughness, graph.match_radius, graph.rare_share]


def restore(frozen: dict[str, np.ndarray], tables: Sequence[tuple[Patterns, Transitions]]) -> Model:
    """`tables` are in the order of the model's graphs."""
    method, reason, *channels = frozen["texts"].tolist()
    *counts, angles, bandwidth = frozen["settings"].tolist()
    window, query_length, convolution = (int(count) or None for count in counts)
    settings = Settings(method, window, query_length, convolution, int(angles), bandwidth or None)
    if "given_threshold" in frozen:
        settings = replace(settings, threshold=float(frozen["given_threshold"][0]) or None)
    graphs, used = [], 0
    for index, (patterns, transitions) in enumerate(tables):
        column, primary, *layout = frozen["graphs"][index].tolist()
        entries = Entries(*layout)
        axes = np.array(frozen["axes"][:, used : used + len(entries.offsets)], order="C")
        used += len(entries.offsets)
        origin, rest = frozen["origins"][index], float(frozen["rests"][index])
        scaler = RobustScaler(*frozen["gauges"][index].tolist())
        parts = (channels[column], settings.angles, bool(primary), patterns, transitions, scaler)
        embedding = Embedding(entries, axes, origin, rest)
        graph: PatternGraph = RayGraph(*parts, embedding)
        if method != "paper":
            kind, period, least_roughness, radius, share = frozen["views"][index].tolist()
            view = View(VIEWS[int(kind)], entries.window, int(period), least_roughness)
            graph = ClusterGraph(*parts, embedding, view, radius, rare_share=share)
        shapes = patterns.shape.reshape(-1, len(graph.layout.offsets))
        graphs.append(replace(graph, patterns=replace(patterns, shape=shapes)))
    default = MachineScorer if len(channels) > 1 else MultiscaleScorer
    scorers = PaperScorer if method == "paper" else default
    scorer, normal = scorers.restore(frozen, graphs), NormalStretches.restore(frozen)
    units = tuple(map(str, frozen.get("channel_units", ())))
    return Model(settings, tuple(channels), scorer, reason, normal, units)
