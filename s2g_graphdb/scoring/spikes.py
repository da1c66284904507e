"""Lone spikes, which smoothing would all but erase from the rest of the evidence.

A jump is an innovation at the shortest window, whose shapes hold single points.
"""

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.scoring.expectation import Expectation, innovations
from s2g_graphdb.scoring.scorer import THRESHOLD

_PARTS = 16
_MARGIN = 1.6  # a spike is this many times the largest jump in an ordinary part of the series


def spike_gain(expectation: Expectation, signal: FloatArray, bridged: IntArray) -> float:
    """What makes a jump 1 at the limit. That rests on the largest ones, so pulses are no spikes."""
    jumps = np.fmax(_jumps(expectation, signal, bridged), 0)
    largest = np.median([part.max() for part in np.array_split(jumps, _PARTS)])
    # A short series has not yet shown how far its own noise goes.
    noise = 5.5 * np.median(jumps[:: len(jumps) // 8192 + 1])
    return 1 / (_MARGIN * max(float(largest), float(noise), 10 * expectation.spread))


def spike_scores(
    expectation: Expectation, gain: float, signal: FloatArray, bridged: IntArray
) -> tuple[IntArray, FloatArray]:
    """The places of the spikes, and scores that pass the threshold but dwarf no other event."""
    jumps = _jumps(expectation, signal, bridged)
    places = np.flatnonzero(jumps > 1 / gain)
    return places, THRESHOLD + np.log(jumps[places] * gain)


def _jumps(expectation: Expectation, signal: FloatArray, bridged: IntArray) -> FloatArray:
    known = np.where(bridged > 0, np.nan, signal) if len(bridged) else signal
    jumps = innovations(known, expectation.taps, 1)
    jumps -= expectation.drift
    return np.abs(jumps, out=jumps)
