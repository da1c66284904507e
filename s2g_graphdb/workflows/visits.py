"""When each pattern was visited, kept as a bounded number of ranges of rows.

A visit lasts from the middle of its first window to the middle of its last. Each visit of a seldom
visited pattern is a range of its own. Those of any other are merged across the smallest gaps. So a
pattern was visited at both ends of each of its ranges, and never between two ranges.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import BoolArray, IntArray
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.graph.tables import Walk
from s2g_graphdb.series.clock import LONGEST_BRIDGE
from s2g_graphdb.series.holes import runs
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.records import PatternRow

MAX_RANGES, MAX_RARE_RANGES = 16, 64
"""A pattern keeps at most this many ranges. A rare one keeps more, since it is asked about."""

_TELLING_SPACINGS, _TELLING_SHARE = 4, 1 / 32
"""Once visits must be merged, a gap is kept only if it is this many times their mean spacing, or
this share of the series. So a pattern that comes in every cycle has one range.
"""

# The columns of a table of ranges. The first and last row of a range are in the order of time.
_PATTERN, _FIRST, _LAST, _COUNT, _FIRST_TIME, _LAST_TIME = range(6)


class VisitLists(NamedTuple):
    """For each pattern, its `visitRows` and its `visitTimes`, as `PatternRow` describes them."""

    rows: list[list[int]]
    times: Sequence[list[int] | None]


@dataclass(frozen=True, eq=False)
class VisitLog:
    """Turns the walks over one timeline into ranges.

    Attributes:
        length: The points of the whole series, of which the timeline may be only the end.
    """

    timeline: Timeline
    length: int

    def of(self, graph: PatternGraph, walk: Walk, rare: BoolArray) -> VisitLists:
        """Return the ranges of a walk over the whole series."""
        limits = self._limits(graph, rare)
        ranges = self._ranges(walk.patterns, *self._spans(graph, walk), limits)
        return self._lists(ranges, len(rare))

    def extended(
        self,
        graph: PatternGraph,
        walk: Walk,
        rare: BoolArray,
        before: Sequence[PatternRow],
        unsettled: int,
        known: int,
    ) -> VisitLists:
        """Return the ranges of `before`, with the walk added that follows the `known` points.

        The windows from `unsettled` on had not seen all that bears on them, so the visits that
        they made then are taken back wherever the walk now differs.
        """
        then = graph.walk(self.timeline.values_of(graph.channel)[:known], unsettled)
        settled = int(np.searchsorted(walk.positions, unsettled))
        same = _common_steps(then, walk, settled)
        kept, (firsts, lasts) = settled + same, self._spans(graph, walk)
        stored = [_table_of(node) for node in before]
        for pattern in then.patterns[same:].tolist():
            if len(stored[pattern]):
                stored[pattern][-1][_COUNT] -= 1
                stored[pattern] = [each for each in stored[pattern] if each[_COUNT]]
        # The last visit that stands may have gone on, and those taken back had ended a range.
        for pattern in {*walk.patterns[:kept][-1:].tolist(), *then.patterns[same:].tolist()}:
            own = np.flatnonzero(walk.patterns[:kept] == pattern)[-1:]
            if len(own) and stored[pattern]:
                (visit,) = self._located(firsts[own], lasts[own]).tolist()
                last = stored[pattern][-1]
                last[_LAST], last[_LAST_TIME] = visit[_LAST], visit[_LAST_TIME]

        limits = self._limits(graph, rare)
        old = np.array([each for own in stored for each in own], np.int64).reshape(-1, 6)
        new = self._ranges(walk.patterns[kept:], firsts[kept:], lasts[kept:], limits)
        if len(old) and self._timed_points is not None and not len(self._timed_points):
            new[:, _FIRST_TIME:] = old[:, _LAST_TIME].max()
        # A pattern without a new visit keeps its ranges, so that it need not be written again.
        idle = np.bincount(new[:, _PATTERN], minlength=len(rare)) == 0
        limits = np.where(idle, MAX_RARE_RANGES, limits[0]), np.where(idle, 0, limits[1])
        both = np.vstack([old, new])
        order, heads, tails = _merged(both[:, _PATTERN], both[:, _FIRST], both[:, _LAST], limits)
        ranges, ending = both[order[heads]], [_LAST, _LAST_TIME]
        ranges[:, ending] = both[order[tails]][:, ending]
        ranges[:, _COUNT] = np.diff(np.cumsum(both[order, _COUNT])[tails], prepend=0)
        return self._lists(ranges, len(rare))

    def _limits(self, graph: PatternGraph, rare: BoolArray) -> tuple[IntArray, np.ndarray]:
        """Return the most ranges of each pattern, and the least gap that separates two."""
        most, visits = np.where(rare, MAX_RARE_RANGES, MAX_RANGES), graph.patterns.visits
        share = np.minimum(_TELLING_SPACINGS / np.maximum(visits, 1), _TELLING_SHARE)
        # A rare pattern comes in bursts, so a gap of a window already tells two occasions apart.
        least = np.where(rare, graph.window, share * self.length)
        return most, np.where(visits > most, least, 0)

    def _spans(self, graph: PatternGraph, walk: Walk) -> tuple[IntArray, IntArray]:
        """Return the first and the last point of each visit."""
        values, starts = self.timeline.values_of(graph.channel), walk.positions
        ends = np.append(starts[1:], len(values) - graph.window + 1)[: len(starts)]
        broken = np.flatnonzero(np.append(~walk.joined[1:], np.isnan(values[-1]))[: len(starts)])
        if len(broken):
            # A visit ends where its window meets a hole that is too wide for the graph.
            holes, after = runs(np.isnan(values))
            wide = after - holes > min(LONGEST_BRIDGE, graph.layout.width // 2)
            holes = np.append(holes[wide], len(values))
            met = holes[np.searchsorted(holes[:-1], starts[broken] + graph.window)]
            ends[broken] = np.minimum(ends[broken], met - graph.window + 1)
        return starts + graph.window // 2, np.maximum(ends - 1, starts) + graph.window // 2

    def _ranges(
        self,
        patterns: IntArray,
        firsts: IntArray,
        lasts: IntArray,
        limits: tuple[IntArray, np.ndarray],
    ) -> IntArray:
        order, heads, tails = _merged(patterns, firsts, lasts, limits)
        ranges = self._located(firsts[order[heads]], lasts[order[tails]])
        ranges[:, _PATTERN], ranges[:, _COUNT] = patterns[order[heads]], tails - heads + 1
        return ranges

    def _located(self, firsts: IntArray, lasts: IntArray) -> IntArray:
        """Return a table of ranges with the rows and times of these points filled in."""
        timeline, ranges = self.timeline, np.zeros((len(firsts), 6), np.int64)
        points = np.column_stack([firsts, lasts])
        if timeline.rows is not None:
            points = _drawn_in(points, self._row_points)
        ranges[:, _FIRST:_COUNT] = points if timeline.rows is None else timeline.rows[points]
        if timeline.times is not None:
            if self._timed_points is None:
                ranges[:, _FIRST_TIME:] = timeline.times[points].view(np.int64)
            elif len(self._timed_points):
                stamped = _drawn_in(points, self._timed_points)
                ranges[:, _FIRST_TIME:] = timeline.times[stamped].view(np.int64)
        return ranges

    def _lists(self, ranges: IntArray, size: int) -> VisitLists:
        edges = np.searchsorted(ranges[:, _PATTERN], np.arange(size + 1)).tolist()

        def by_pattern(columns: IntArray) -> list[list[int]]:
            flat, width = columns.ravel().tolist(), columns.shape[1]
            return [flat[width * edges[each] : width * edges[each + 1]] for each in range(size)]

        rows = by_pattern(ranges[:, _FIRST:_FIRST_TIME])
        if self.timeline.times is None:
            return VisitLists(rows, [None] * size)
        return VisitLists(rows, by_pattern(ranges[:, _FIRST_TIME:]))

    @cached_property
    def _row_points(self) -> IntArray:
        return self.timeline.row_points()

    @cached_property
    def _timed_points(self) -> IntArray | None:
        """The points that have a time, or None if all have one or the series has no times."""
        times = self.timeline.times
        if times is None or not (missing := np.isnat(times)).any():
            return None
        return np.flatnonzero(~missing)


def _merged(
    patterns: IntArray, firsts: IntArray, lasts: IntArray, limits: tuple[IntArray, np.ndarray]
) -> tuple[IntArray, IntArray, IntArray]:
    """Group spans, which are in order of time, into ranges.

    Returns the order that sorts them by pattern, and in it the first and last span of each range.
    """
    most, least_gap = limits
    # NumPy sorts small integers in linear time.
    order = np.argsort(patterns.astype(np.min_scalar_type(len(most))), kind="stable")
    owners = patterns[order]
    begins = np.ones(len(order) + 1, bool)
    begins[1:-1] = owners[1:] != owners[:-1]
    gaps = np.abs(firsts[order[1:]] - lasts[order[:-1]])
    wide = np.flatnonzero(~begins[1:-1] & (gaps >= least_gap[owners[1:]]))
    # Of equal gaps, the latest are kept.
    wide = wide[np.lexsort((-wide, -gaps[wide], owners[wide]))]
    place = np.arange(len(wide)) - np.searchsorted(owners[wide], owners[wide])
    begins[1 + wide[place < most[owners[wide]] - 1]] = True
    edges = np.flatnonzero(begins)
    return order, edges[:-1], edges[1:] - 1


def _drawn_in(spans: IntArray, known: IntArray) -> IntArray:
    """Move both ends of each span inwards to a `known` point, or else to the next one."""
    first = np.minimum(np.searchsorted(known, spans[:, 0]), len(known) - 1)
    last = np.maximum(np.searchsorted(known, spans[:, 1], "right") - 1, first)
    return known[np.column_stack([first, last])]


def _common_steps(then: Walk, now: Walk, skipped: int) -> int:
    """Count the visits with which `then` begins as `now` goes on after its first `skipped`."""
    size = min(len(then.patterns), len(now.patterns) - skipped)
    ahead = slice(skipped, skipped + size)
    differ = then.patterns[:size] != now.patterns[ahead]
    differ |= then.positions[:size] != now.positions[ahead]
    return int(np.append(differ, True).argmax())


def _table_of(node: PatternRow) -> list[list[int]]:
    rows = node.visit_rows or []
    times = node.visit_times or [0] * len(rows)
    return [
        [node.id, *rows[3 * each : 3 * each + 3], *times[2 * each : 2 * each + 2]]
        for each in range(len(rows) // 3)
    ]
