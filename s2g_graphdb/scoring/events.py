"""From scores to events: one row for each, with the evidence and the channels to blame."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from s2g_graphdb import progress
from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.filters import nearby
from s2g_graphdb.graph.threads import blocks, parallel_map
from s2g_graphdb.scoring.scorer import RELATION, Detail, Scorer, Span
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.holes import runs

Stretch = tuple[int, int]

_BLAME_SHARE = 0.1  # A channel below this share of the worst channel's score is not to blame.
_BLAME_FLOOR_SHARE = 0.9  # Channels are ranked by what they score above this share of that limit.
_BROKEN_SHARE = 0.1  # A tie that is broken at a smaller share of an event's points is not named.
_MAX_NAMED_TIES = 10
_BATCH_POINTS = 32_768  # Events within this many points are looked into together.
_READABLE_STEPS = 300  # A longer path is hard to draw, and costly to store.


@dataclass(frozen=True, eq=False)
class EventFinder:
    scorer: Scorer
    channels: tuple[str, ...]
    query_length: int

    @property
    def gap(self) -> int:
        """After this many low scores, a stretch has ended."""
        return max(self.scorer.min_peak_distance, self.query_length // 2)

    def ranked(self, values: FloatArray, scores: FloatArray, top: int | None) -> list[Anomaly]:
        starts, ends = self.stretches(scores)
        heights = _heights(scores, starts, ends)
        if top is not None and len(starts) < top:
            starts, ends = self._with_lesser_peaks(scores, starts, ends)
            heights = _heights(scores, starts, ends)
        # Every stretch holds an event as high as itself, so the best events lie in the best ones.
        chosen = np.argsort(-heights, kind="stable")[:top]
        chosen = np.sort(chosen[heights[chosen] > (0 if top else self.scorer.threshold)])
        stretches = list(zip(starts[chosen].tolist(), ends[chosen].tolist(), strict=True))
        events = sorted(self.events(values, scores, stretches), key=lambda event: -event.score)
        events = events[:top] if top else [event for event in events if event.significant]
        return [replace(event, rank=rank) for rank, event in enumerate(events, 1)]

    def stretches(self, scores: FloatArray) -> tuple[IntArray, IntArray]:
        """The starts and ends of the stretches of high scores."""
        starts, ends = runs(scores > self.scorer.shoulder)
        apart = np.flatnonzero(starts[1:] - ends[:-1] >= self.gap)
        return np.r_[starts[:1], starts[apart + 1]], np.r_[ends[apart], ends[-1:]]

    def spans(self, scores: FloatArray, stretches: Iterable[Stretch]) -> list[Span]:
        """Where the events in these stretches lie. Unlike `events`, this scores nothing again."""
        return [
            Span(*(start + point for point in span))
            for start, end in stretches
            for span in self.scorer.spans(scores[start:end], self.gap)
        ]

    def events(
        self, values: FloatArray, scores: FloatArray, stretches: Sequence[Stretch]
    ) -> list[Anomaly]:
        """The events in these stretches, in order and without ranks."""

        def look(batch: list[Stretch]) -> list[Anomaly]:
            spans = self.spans(scores, batch)
            first = spans[0].start
            detail = self._detail(values, first, spans[-1].end)
            events = (
                self._described(
                    detail.cut(span.start - first, span.end - first), span, float(scores[span.peak])
                )
                for span in spans
            )
            return [self._shown(values, event) if event.significant else event for event in events]

        batches, events = list(self._batches(stretches)), []
        with progress.task("Outlining the anomalies", len(batches)) as advance:
            for found in parallel_map(look, batches):
                events += found
                advance(1)
        return events

    def _shown(self, values: FloatArray, event: Anomaly) -> Anomaly:
        """The event with the window of the graph that shows it best, as a short and rare path.

        The graph that gave most of its evidence is tried first.
        """
        channel = event.channels[0]
        graphs = [graph for graph in self.scorer.graphs if graph.channel == channel]
        graphs.sort(key=lambda graph: graph.window != event.window)
        column = values[:, self.channels.index(channel)]
        merits: list[tuple[bool, bool, float, int]] = []
        for graph in graphs if len(graphs) > 1 else ():
            walk = graph.walk(column, *graph.path_windows(event.start, event.end, event.peak))
            rare = graph.step_normality(walk) < graph.telling_theta
            share = float(rare.mean()) if len(rare) else 0.0
            if share > 0.5 and len(rare) <= _READABLE_STEPS and not merits:
                return event
            merits.append((share > 0.5, len(rare) <= _READABLE_STEPS, share, graph.window))
        return replace(event, window=max(merits)[-1]) if merits else event

    def _with_lesser_peaks(
        self, scores: FloatArray, starts: IntArray, ends: IntArray
    ) -> tuple[IntArray, IntArray]:
        """Add a stretch around each peak that is too low to have one."""
        peaks, gap = [], self.gap
        for low, high in blocks(0, len(scores), gap):
            first = max(low - gap, 0)
            tops = nearby(np.fmax, scores[first : high + gap], gap)[low - first : high - first]
            own = scores[low:high]
            peaks.append(
                low + np.flatnonzero((own == tops) & (own > 0) & (own <= self.scorer.shoulder))
            )
        found = np.concatenate([starts[:0], *peaks])
        found = found[np.diff(found, prepend=-gap - 1) > gap]  # a plateau counts once
        starts = np.sort(np.r_[starts, np.maximum(found - gap // 2, 0)])
        return starts, np.sort(np.r_[ends, np.minimum(found + gap // 2 + 1, len(scores))])

    def _batches(self, stretches: Sequence[Stretch]) -> Iterator[list[Stretch]]:
        """Neighbours share one look, since each look has to read its margins."""
        near = 4 * max(self.scorer.reach(self.query_length))
        batch: list[Stretch] = []
        for start, end in stretches:
            if batch and (start - batch[-1][1] > near or end - batch[0][0] > _BATCH_POINTS):
                yield batch
                batch = []
            batch.append((start, end))
        if batch:
            yield batch

    def _detail(self, values: FloatArray, start: int, end: int) -> Detail:
        pieces = blocks(start, end, max(self.scorer.reach(self.query_length)))
        parts = list(
            parallel_map(lambda at: self.scorer.detail(values, *at, self.query_length), pieces)
        )
        return Detail(*map(np.hstack, zip(*(vars(part).values() for part in parts), strict=True)))

    def _described(self, detail: Detail, span: Span, score: float) -> Anomaly:
        """`detail` is that of the span. Its points vote on the cause, the high ones most."""
        heights = detail.scores.max(axis=1)
        order = np.argsort(-heights, kind="stable")
        least = min(heights.max(), max(self.scorer.shoulder, _BLAME_SHARE * heights.max()))
        # In a long event, a channel that is off throughout is worse than one with a high moment.
        weights = np.square(np.maximum(detail.scores - _BLAME_FLOOR_SHARE * least, 0)).sum(axis=1)
        blamed = sorted(order[heights[order] >= least].tolist(), key=lambda row: -weights[row])
        worst = blamed[0]
        votes = np.square(detail.scores[worst]) + np.finfo(float).tiny
        evidence = self.scorer.kinds[int(np.bincount(detail.kinds[worst], votes).argmax())]
        lengths, pairs = detail.broken.sum(axis=1), self.scorer.pairs
        lasting = np.flatnonzero(lengths > _BROKEN_SHARE * (span.end - span.start)).tolist()
        ties = [pairs[row] for row in sorted(lasting, key=lambda row: -lengths[row])]
        ties.sort(key=lambda tie: worst not in tie)
        if evidence == RELATION and sum(worst in tie for tie in ties) == 1:
            blamed += [row for row in ties[0] if row not in blamed]  # either may be the wrong one
        return Anomaly(
            rank=0,
            start=span.start,
            end=span.end,
            peak=span.peak,
            score=score,
            significant=score > self.scorer.threshold,
            window=int(np.bincount(detail.windows[worst], votes).argmax()),
            evidence=evidence,
            channels=tuple(self.channels[row] for row in blamed),
            broken_ties=tuple(
                (self.channels[one], self.channels[other]) for one, other in ties[:_MAX_NAMED_TIES]
            ),
        )


def _heights(scores: FloatArray, starts: IntArray, ends: IntArray) -> FloatArray:
    edges = np.column_stack([starts, ends]).ravel()
    return (
        np.maximum.reduceat(scores, edges[edges < len(scores)])[::2] if len(edges) else scores[:0]
    )
