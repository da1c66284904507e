"""From scores to events: one row for each, with a span that fits it.

A score is smeared by its windows, so it says where to look, not where an event ends. Stretches of
high scores are found first. Each is then looked at closely, split into events, and each event is
trimmed to the points that are odd in their own right.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from s2g_graphdb import progress
from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.graph.threads import blocks, parallel_map
from s2g_graphdb.scoring.extremes import nearby
from s2g_graphdb.scoring.scorer import Detail, Scorer
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.holes import runs

Stretch = tuple[int, int]

_SHOULDER = 0.6  # of the threshold: an event goes on while the score stays above this
_ODD = 0.35  # of the threshold: a point with this much focus is odd in its own right...
_FAINT = 0.12  # ...unless it is less than this share of a peak nearby, whose smear it may be
_BATCH = 32_768


@dataclass(frozen=True, eq=False)
class EventFinder:
    scorer: Scorer
    channels: tuple[str, ...]
    query_length: int

    @property
    def gap(self) -> int:
        """After this many low scores, a stretch has ended."""
        return max(self.scorer.grain, self.query_length // 2)

    @property
    def shoulder(self) -> float:
        return _SHOULDER * self.scorer.threshold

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
        starts, ends = runs(scores > self.shoulder)
        apart = np.flatnonzero(starts[1:] - ends[:-1] >= self.gap)
        return np.r_[starts[:1], starts[apart + 1]], np.r_[ends[apart], ends[-1:]]

    def events(
        self, values: FloatArray, scores: FloatArray, stretches: Sequence[Stretch]
    ) -> list[Anomaly]:
        """Those in these stretches, in order and without ranks."""

        def look(batch: list[Stretch]) -> list[Anomaly]:
            first = batch[0][0]
            detail = self._detail(values, first, batch[-1][1])
            return [
                event
                for start, end in batch
                for event in self._split(
                    scores[start:end], detail.cut(start - first, end - first), start
                )
            ]

        batches, events = list(self._batches(stretches)), []
        with progress.task("Outlining the anomalies", len(batches)) as advance:
            for found in parallel_map(look, batches):
                events += found
                advance(1)
        return events

    def _with_lesser_peaks(
        self, scores: FloatArray, starts: IntArray, ends: IntArray
    ) -> tuple[IntArray, IntArray]:
        """Add a stretch around each peak that is too low to have one."""
        peaks, gap = [], self.gap
        for low, high in blocks(0, len(scores), gap):
            first = max(low - gap, 0)
            tops = nearby(np.fmax, scores[first : high + gap], gap)[low - first : high - first]
            own = scores[low:high]
            peaks.append(low + np.flatnonzero((own == tops) & (own > 0) & (own <= self.shoulder)))
        found = np.concatenate([starts[:0], *peaks])
        found = found[np.diff(found, prepend=-gap - 1) > gap]  # a plateau counts once
        starts = np.sort(np.r_[starts, np.maximum(found - gap // 2, 0)])
        return starts, np.sort(np.r_[ends, np.minimum(found + gap // 2 + 1, len(scores))])

    def _batches(self, stretches: Sequence[Stretch]) -> Iterator[list[Stretch]]:
        """Neighbours share one look, since each look has to read its margins."""
        near = 4 * max(self.scorer.reach(self.query_length))
        batch: list[Stretch] = []
        for start, end in stretches:
            if batch and (start - batch[-1][1] > near or end - batch[0][0] > _BATCH):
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

    def _split(self, scores: FloatArray, detail: Detail, offset: int) -> list[Anomaly]:
        strength, grain = detail.strengths.max(axis=0), self.scorer.grain
        faint = _FAINT * nearby(np.fmax, strength, 2 * grain)
        oddness = detail.focus / np.maximum(_ODD * self.scorer.threshold, faint)
        valleys, near = self._valleys(strength), grain // 4
        # One event gives way to the next at a valley with nothing odd at its bottom...
        clear = [at for at in valleys if oddness[max(at - near, 0) : at + near + 1].mean() < 1]
        parts, events = list(pairwise([0, *clear, len(scores)])), []
        while parts:
            low, high = parts.pop()
            peak = low + int(scores[low:high].argmax())
            start, end = self._span(strength[low:high], oddness[low:high], peak - low)
            start, end = low + start, low + end
            own = detail.cut(start, end)
            events.append(self._described(own, offset + start, offset + peak, float(scores[peak])))
            # ...or at any that its span does not reach.
            parts += [(low, at) for at in valleys if low < at <= start][-1:]
            parts += [(at, high) for at in valleys if end <= at < high][:1]
        return sorted(events, key=lambda event: event.start)

    def _valleys(self, strength: FloatArray) -> list[int]:
        """The bottom of each dip that is deep beside the peaks on both of its sides."""
        tops = np.flatnonzero(strength == nearby(np.fmax, strength, self.gap))
        tops = tops[np.diff(tops, prepend=-self.gap - 1) > self.gap].tolist()
        valleys, height, bottom = [], strength[tops[0]], tops[0]
        for left, right in pairwise(tops):
            lowest = left + int(strength[left:right].argmin())
            if strength[left] >= height or strength[lowest] < strength[bottom]:
                bottom = lowest
            if strength[bottom] < 0.6 * min(height, strength[right]):
                valleys.append(bottom)
                height, bottom = strength[right], right
            else:
                height = max(height, strength[right])
        return valleys

    def _span(self, strength: FloatArray, oddness: FloatArray, peak: int) -> Stretch:
        """The odd points on both sides of the peak, or failing those, the peak at half height."""
        gains, height = np.minimum(oddness, 2) - 1, strength[peak]
        level = min(height, max(height / 2, min(self.shoulder, 0.8 * height)))
        high = np.flatnonzero(strength >= level)
        # The peak of a smoothed score may lie a little beside a very short event.
        near = high[np.abs(high - peak) <= self.scorer.grain // 2]
        core = peak if oddness[peak] >= 1 else int(near[oddness[near].argmax()])
        if oddness[core] < 1:
            return int(high[0]), int(high[-1]) + 1
        before, after = np.cumsum(gains[core::-1]), np.cumsum(gains[core:])
        return min(core - int(before.argmax()), peak), max(core + int(after.argmax()), peak) + 1

    def _described(self, detail: Detail, start: int, peak: int, score: float) -> Anomaly:
        heights = detail.strengths.max(axis=1)
        order = np.argsort(-heights, kind="stable")
        least = min(heights.max(), max(self.shoulder, heights.max() / 10))
        votes = np.bincount(detail.causes[order[0]], np.square(detail.strengths[order[0]]))
        window, evidence = self.scorer.causes[int(votes.argmax())]
        return Anomaly(
            rank=0,
            start=start,
            end=start + len(detail.focus),
            peak=peak,
            score=score,
            significant=score > self.scorer.threshold,
            window=window,
            evidence=evidence,
            channels=tuple(self.channels[at] for at in order if heights[at] >= least),
        )


def _heights(scores: FloatArray, starts: IntArray, ends: IntArray) -> FloatArray:
    edges = np.column_stack([starts, ends]).ravel()
    return (
        np.maximum.reduceat(scores, edges[edges < len(scores)])[::2] if len(edges) else scores[:0]
    )
