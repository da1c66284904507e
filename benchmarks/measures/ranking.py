"""How well one score for each point ranks the anomalies, whatever the threshold."""

from collections.abc import Sequence

import numpy as np

from benchmarks.spans import Span, overlap, to_mask
from s2g_graphdb.arrays import FloatArray, IntArray

UCR_MIN_TOLERANCE = 100
VUS_THRESHOLDS = 250


def top_k_accuracy(scores: FloatArray, anomalies: Sequence[Span], length: int) -> float:
    """The share of the k highest peaks that hit an anomaly, where k is the number of anomalies.

    Peaks are taken greedily, and each rules out `length` points on either side. A peak hits an
    anomaly within half of `length`. Adjacent anomalies form one labelled span, so a span can be
    hit as often as `length` fits into it, and at least once.
    """
    unclaimed = [span for span in anomalies for _ in range(max((span[1] - span[0]) // length, 1))]
    eligible, hits = np.ones(len(scores), dtype=bool), 0
    for _ in range(len(anomalies)):
        peak = int(np.argmax(np.where(eligible, scores, -np.inf)))
        eligible &= ~to_mask([(peak - length, peak + length)], len(scores))
        around = (peak - length // 2, peak + length // 2)
        if hit := next((span for span in unclaimed if overlap(span, around)), None):
            unclaimed.remove(hit)
            hits += 1
    return hits / len(anomalies)


def top_1_hit(scores: FloatArray, anomaly: Span, training_end: int) -> bool:
    """Whether the highest score after the training part is at the anomaly.

    It may be off by the anomaly's length, or by `UCR_MIN_TOLERANCE` points if that is more.
    """
    start, end = anomaly
    peak = training_end + int(np.argmax(scores[training_end:]))
    return max(start - peak, peak - end) <= max(end - start, UCR_MIN_TOLERANCE)


def vus_pr(scores: FloatArray, anomalies: Sequence[Span], max_buffer: int) -> float:
    """The volume under the precision-recall surface (Paparrizos et al., 2022).

    It is range-based average precision, averaged over buffer widths from 0 to `max_buffer`. Half
    of a buffer lies on each side of an anomaly, and a flagged point there is a partial true
    positive. Recall is multiplied by the share of the buffered anomalies with a flagged point.
    `anomalies` must be in order and apart.
    """
    ranks = np.linspace(0, len(scores) - 1, VUS_THRESHOLDS).astype(int)
    thresholds = np.sort(scores)[::-1][ranks]
    labelled = to_mask(anomalies, len(scores))
    flagged = _count_at_least(scores, thresholds)
    full_credit = _count_at_least(scores[labelled], thresholds)

    position, distance = _neighbours(anomalies, max_buffer // 2, len(scores))
    outside = ~labelled[position]
    points, point_of = np.unique(position[outside], return_inverse=True)
    distance = distance[outside]
    best_first = np.argsort(-scores[points])
    points_flagged = _count_at_least(scores[points], thresholds)

    precisions = []
    for buffer in range(max_buffer + 1):
        inside = distance <= buffer // 2
        credit = np.bincount(point_of[inside], np.sqrt(1 - distance[inside] / buffer), len(points))
        # A point between two anomalies gets credit from both, but no more than a labelled one.
        partial_credit = np.append(0, credit.clip(max=1)[best_first].cumsum())[points_flagged]
        true_positives = full_credit + partial_credit
        positives = labelled.sum() + partial_credit / 2
        peaks = _buffered_peaks(scores, anomalies, buffer // 2)
        existence = _count_at_least(peaks, thresholds) / len(peaks)
        recall = (true_positives / positives).clip(max=1) * existence
        precisions.append(np.sum(np.diff(recall, prepend=0) * true_positives / flagged))
    return float(np.mean(precisions))


def _count_at_least(scores: FloatArray, thresholds: FloatArray) -> IntArray:
    return len(scores) - np.searchsorted(np.sort(scores), thresholds)


def _neighbours(anomalies: Sequence[Span], reach: int, size: int) -> tuple[IntArray, IntArray]:
    """Each position within `reach` of an anomaly, and its distance, once for each such anomaly."""
    steps = np.arange(1, reach + 1)
    sides = [side for start, end in anomalies for side in (start - steps, end - 1 + steps)]
    position, distance = np.concatenate(sides), np.tile(steps, len(sides))
    in_series = (position >= 0) & (position < size)
    return position[in_series], distance[in_series]


def _buffered_peaks(scores: FloatArray, anomalies: Sequence[Span], margin: int) -> FloatArray:
    """The highest score of each widened anomaly. Those that then overlap count as one."""
    zones: list[Span] = []
    for start, end in anomalies:
        merges = zones and zones[-1][1] > start - margin
        zones.append((zones.pop()[0] if merges else max(start - margin, 0), end + margin))
    return np.array([scores[start:end].max() for start, end in zones])
