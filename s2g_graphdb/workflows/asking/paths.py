"""A path is the walk of an anomaly or a stretch, given step by step and folded into a few runs."""

import logging
from itertools import pairwise

import numpy as np
import pandas as pd

from s2g_graphdb.arrays import BoolArray, IntArray
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.rays.graph import max_gap
from s2g_graphdb.graph.tables import Walk
from s2g_graphdb.matching.outline import outline
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.moments import Stretch
from s2g_graphdb.series.timeline import NO_ROW, Timeline
from s2g_graphdb.series.wording import moment
from s2g_graphdb.store.answers import EDGE_COLUMNS
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row, frame
from s2g_graphdb.store.loading import load_anomalies
from s2g_graphdb.store.stretches import load_excerpt, load_points
from s2g_graphdb.workflows import ranking
from s2g_graphdb.workflows.conversion import anomaly_of, load_model

logger = logging.getLogger(__name__)

_MAX_RARE_RUNS = 7
"""This many runs of rare steps fit on a screen, with the normal runs between them."""

_GAPS_AROUND = 4
"""The walk is followed for this many times `max_gap` on either side, to see where it is normal."""

_RAISED_BY = {
    "rarity": "its windows are far from the shapes that the series commonly has",
    "level": "its level is far from those that the series commonly has",
    "spike": "a few points stand out",
    "timing": "it is out of step with the cycles before and after it",
    "shape": "its windows are unlike any that the series has at other times",
    "noise": "it is rougher than the series is at other times",
    "quiet": "it is smoother than the series is at other times",
    "relation": "it has left the channels that it moves with",
}


def path(
    transaction: Transaction,
    name: str,
    what: int | Stretch,
    theta: float | None,
    query_length: int | str | None,
) -> pd.DataFrame:
    timeline, graph, walk, anomaly = _walked(transaction, name, what, query_length)
    theta = graph.telling_theta if theta is None else theta
    numbers = 1 + np.flatnonzero(walk.joined[1:])
    steps = transaction.run(
        "internal/walk_steps",
        series=name,
        channel=graph.channel,
        window=int(graph.window),
        steps=np.column_stack([numbers, *walk.patterns[[numbers - 1, numbers]]]).tolist(),
    )
    points = _with_rows(timeline, walk.positions[numbers] + graph.window // 2)
    rows = timeline.rows_between(0, len(timeline))[points].tolist()
    for step, point, row in zip(steps, points.tolist(), rows, strict=True):
        step |= {"rare": step["normality"] < theta, "position": row}
        step["time"] = timeline.time_at(point)
    rare = np.array([step["rare"] for step in steps], bool)
    logger.info(
        "%s steps on the %s graph of %s at window %s; %s are rare, below θ = %s.",
        *(len(steps), graph.view, graph.channel, graph.window, rare.sum(), f"{theta:.15g}"),
    )
    times = () if timeline.times is None else ("time",)
    table = frame(steps, ("step", *EDGE_COLUMNS, "rare", "position", *times))
    runs = [_run(timeline, graph, steps[a:b], points[a:b]) for a, b in _folded(rare)]
    table.attrs |= {"theta": theta, "window": int(graph.window), "channel": graph.channel}
    table.attrs["view"] = graph.view
    summary = "No step is rare." if steps else "It takes no step: its windows stay at one place."
    if rare.any():
        summary = _detour_sentence(
            timeline, graph, theta, *walk.positions[numbers[rare][[0, -1]]].tolist()
        )
    cause = "" if anomaly is None else _cause(anomaly, rare)
    table.attrs |= {"runs": runs, "summary": f"{summary} {cause}".strip()}
    return table


def _walked(
    transaction: Transaction, name: str, what: int | Stretch, query_length: int | str | None
) -> tuple[Timeline, PatternGraph, Walk, Anomaly | None]:
    series = transaction.series(name)
    ranked = not isinstance(what, Stretch) and query_length is None
    stored = load_anomalies(transaction, name, what) if isinstance(what, int) and ranked else []
    if isinstance(what, int) and not stored:
        findings = ranking.rescored(transaction, series, query_length)
        model, timeline = findings.model, findings.timeline
        anomaly = ranking.of_rank(transaction, name, findings, what)
        return timeline, model.graph_of(anomaly), model.path(timeline.values, anomaly), anomaly
    model = load_model(transaction, name)
    context = (_GAPS_AROUND + 3) * max_gap(max(graph.window for graph in model.graphs))
    if isinstance(what, Stretch):
        timeline, _, ((start, end),) = load_excerpt(transaction, series, [what], context)
        graph, half = model.primary, model.primary.window // 2
        walk = graph.walk(timeline.values_of(graph.channel), start - half, max(end - half, 1))
        return timeline, graph, walk, None
    anomaly = anomaly_of(stored[0])
    timeline, first = load_points(
        transaction, series, anomaly.start - context, anomaly.end + context
    )
    walk = model.path(timeline.values, anomaly.shifted(-first))
    return timeline, model.graph_of(anomaly), walk, anomaly


def _with_rows(timeline: Timeline, points: IntArray) -> IntArray:
    """Move each point that has no row to the next point that has one."""
    real = np.flatnonzero(timeline.rows_between(0, len(timeline)) != NO_ROW)
    return real[np.searchsorted(real, points).clip(max=len(real) - 1)]


def _folded(rare: BoolArray) -> list[tuple[int, int]]:
    """Split the steps into normal and rare runs. If there are too many, the closest are joined."""
    places = np.flatnonzero(rare)
    gaps = np.diff(places)
    widest = np.argsort(-gaps, kind="stable")[: _MAX_RARE_RUNS - 1]
    breaks = widest[gaps[widest] > 1]
    cuts = {0, len(rare), *places[:1], *places[-1:] + 1, *places[breaks] + 1, *places[breaks + 1]}
    return list(pairwise(sorted(map(int, cuts))))


def _run(timeline: Timeline, graph: PatternGraph, steps: list[Row], points: IntArray) -> Row:
    """Sum up a run of steps. Its `shape` outlines the values that its windows cover."""
    first, last, half = steps[0], steps[-1], graph.window // 2
    start, end = max(int(points[0]) - half, 0), int(points[-1]) + half
    return {
        "steps": len(steps),
        "rare": sum(step["rare"] for step in steps),
        "start": min(first["position"], last["position"]),
        "end": max(first["position"], last["position"]) + 1,
        "start_time": first["time"],
        "source": first["source"],
        "target": last["target"],
        "lowest_normality": min(step["normality"] for step in steps),
        "shape": outline(timeline.values_of(graph.channel), start, end).tolist(),
    }


def _detour_sentence(
    timeline: Timeline, graph: PatternGraph, theta: float, first: int, last: int
) -> str:
    """Say where the walk left the normal transitions, and where it rejoined them.

    `first` and `last` are the windows of its first and last rare steps. Both places may lie outside
    the path itself.
    """
    reach = _GAPS_AROUND * max_gap(graph.window)
    walk = graph.walk(timeline.values_of(graph.channel), first - reach, last + reach)
    normal = np.zeros(len(walk.joined) + 1, bool)  # for the step that leads to each visit
    normal[1:-1][walk.joined[1:]] = graph.step_normality(walk) >= theta
    # Where no step leads to a visit or from it, the walk may be resting on the ring.
    on_ring = np.isin(walk.patterns, graph.transitions.source[graph.normality >= theta])
    normal[[0, -1]] = on_ring[[0, -1]]
    before = np.flatnonzero(normal[:-1] & (walk.positions < first))
    after = np.flatnonzero(normal[1:] & (walk.positions >= last))

    def at(visit: int, step: int) -> str:
        (point,) = _with_rows(timeline, walk.positions[[step]] + graph.window // 2)
        time, row = timeline.time_at(point), timeline.rows_between(point, point + 1)[0]
        when = f" ({moment(time, timeline.step)})" if time and timeline.step else ""
        return f"pattern {walk.patterns[visit]}, at row {row:,}{when}"

    left, back = "was off the normal ring before it began,", "did not rejoin it soon after"
    if len(before):
        left = f"left the normal ring from {at(before[-1], before[-1] + 1)},"
    if len(after):
        back = f"rejoined it at {at(after[0], after[0])}"
    return f"The walk {left} and {back}."


def _cause(anomaly: Anomaly, rare: BoolArray) -> str:
    reason = _RAISED_BY.get(anomaly.evidence) if 2 * rare.sum() <= len(rare) else None
    raised = f"It was raised for its {anomaly.evidence}: {reason}. " if reason else ""
    return raised + anomaly.why
