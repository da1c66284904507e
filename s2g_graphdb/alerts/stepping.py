"""This kernel feeds rows to a monitor. Import this module late, because it loads Numba."""

import numpy as np
from numba import from_dtype, typeof, types

from s2g_graphdb.alerts.bars import gather, learn, set_bars
from s2g_graphdb.alerts.events import BEGAN, NOTHING, SILENT, judge
from s2g_graphdb.alerts.measures import measure, remember, tie_residual, walk
from s2g_graphdb.alerts.state import (
    BLOCK_POINTS,
    GRAPH_DTYPE,
    GROUPS,
    MEMORY_POINTS,
    NODE_DTYPE,
    PROGRESS_DTYPE,
    REMEMBERED_TIMES,
    TERM_DTYPE,
    TRACK_DTYPE,
    Record,
)
from s2g_graphdb.graph.compiling import inner, kernel
from s2g_graphdb.series.clock import LONGEST_BRIDGE

NO_TIME = np.int64(np.iinfo(np.int64).min)

_MARGINS, _FLOORS = np.array([(group.margin, group.floor) for group in GROUPS]).T.copy()


@inner
def _skipped(now: Record, time: int | np.int64) -> int:
    """Return how many points the clock has skipped before a row of this time."""
    if not now["step"] or time == NO_TIME or now["gap"]:
        return 0
    gap = time - now["times"][(now["rows"] - 1) % REMEMBERED_TIMES]
    # Times jitter, so three quarters of a step count as a whole one.
    return int(gap / now["step"] + 0.25) - 1 if gap > max(now["pause"], now["step"]) else 0


@inner
def _falls_silent(track: Record) -> bool:
    """Mark a track whose current hole has just become long enough for an alert."""
    patience = max(LONGEST_BRIDGE, 2 * track["longest_hole"])
    if track["silent"] or track["span"] or not patience < track["missing"]:
        return False
    track["silent"] = 2
    return True


@kernel(
    types.UniTuple(types.int64, 2)(
        *(from_dtype(each)[::1] for each in (PROGRESS_DTYPE, TRACK_DTYPE, GRAPH_DTYPE)),
        *(types.float64[::1], types.int64[::1]),
        *(from_dtype(each)[::1] for each in (NODE_DTYPE, TERM_DTYPE)),
        typeof(np.zeros((2, 2))),
        *(types.int64[::1], types.int64, types.boolean),
    ),
    inners=True,
)
def advance(
    progress: np.ndarray,
    tracks: np.ndarray,
    graphs: np.ndarray,
    filters: np.ndarray,
    rays: np.ndarray,
    nodes: np.ndarray,
    terms: np.ndarray,
    values: np.ndarray,
    times: np.ndarray,
    first: int,
    judging: bool,
) -> tuple[int, int]:
    """Take rows from `first` on until one raises an alert. Return the next row and the flags.

    `times` is empty if the rows follow on at the usual step.
    """
    now, scratch = progress[0], np.empty(MEMORY_POINTS, np.float32)
    for row in range(first, len(values)):
        time = times[row] if len(times) else NO_TIME
        skipped = _skipped(now, time)
        if skipped:
            silent = False
            for track in tracks:
                for _ in range(min(skipped, MEMORY_POINTS)):
                    remember(track, np.nan)
                silent |= _falls_silent(track)
            now["gap"] = skipped
            if silent and judging:
                return row, SILENT
        if time == NO_TIME:
            time = now["times"][(now["rows"] - 1) % REMEMBERED_TIMES] + now["step"]
        now["times"][now["rows"] % REMEMBERED_TIMES], now["gap"] = time, 0
        now["rows"] += 1
        silent = False
        for track in tracks:
            if track["span"]:
                remember(track, tie_residual(track, tracks, terms))
            else:
                value = (values[row, track["channel"]] - track["centre"]) / track["unit"]
                remember(track, value if np.isfinite(values[row, track["channel"]]) else np.nan)
            measure(track, scratch)
            if not track["missing"]:
                track["last_row"] = now["rows"] - 1
            silent |= _falls_silent(track)
        for graph in graphs:
            walk(graph, tracks[graph["track"]], filters, rays, nodes)
        outcome = judge(now, tracks) if judging else NOTHING
        for track in tracks:
            gather(track)
            if now["rows"] % BLOCK_POINTS == 0:
                learn(track, scratch)
                set_bars(track, _MARGINS, _FLOORS)
        if judging and (outcome == BEGAN or silent):
            return row + 1, outcome | SILENT * silent
    return len(values), NOTHING
