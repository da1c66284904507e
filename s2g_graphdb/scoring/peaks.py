"""The events in a stretch of the paper's scores, which rise and fall slowly around each."""

from itertools import pairwise

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.scoring.extremes import nearby
from s2g_graphdb.scoring.scorer import Span

_DEEP = 0.6  # of the lower of two peaks: a dip below this parts them
_LOW_PEAK = 0.8  # of its height: where a peak that hardly tops the shoulder is cut


def peak_spans(scores: FloatArray, gap: int, shoulder: float) -> list[Span]:
    """One between each two deep dips: its peak, at half of its height."""
    spans = []
    for low, high in pairwise([0, *_valleys(scores, gap), len(scores)]):
        own = scores[low:high]
        height = own.max()
        level = min(height, max(height / 2, min(shoulder, _LOW_PEAK * height)))
        kept = low + np.flatnonzero(own >= level)
        spans.append(Span(int(kept[0]), int(kept[-1]) + 1, low + int(own.argmax())))
    return spans


def _valleys(scores: FloatArray, gap: int) -> list[int]:
    """The bottom of each dip that is deep beside the peaks on both of its sides."""
    tops = np.flatnonzero(scores == nearby(np.fmax, scores, gap))
    tops = tops[np.diff(tops, prepend=-gap - 1) > gap].tolist()
    valleys, height, bottom = [], scores[tops[0]], tops[0]
    for left, right in pairwise(tops):
        lowest = left + int(scores[left:right].argmin())
        if scores[left] >= height or scores[lowest] < scores[bottom]:
            bottom = lowest
        if scores[bottom] < _DEEP * min(height, scores[right]):
            valleys.append(bottom)
            height, bottom = scores[right], right
        else:
            height = max(height, scores[right])
    return valleys
