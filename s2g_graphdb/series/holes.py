"""Runs of missing values, and the bridging of short ones."""

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray, IntArray
from s2g_graphdb.series.clock import LONGEST_BRIDGE


def runs(mask: BoolArray) -> tuple[IntArray, IntArray]:
    """Return the start and the exclusive end of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def bridge(signal: FloatArray) -> IntArray:
    """Fill each short hole in place by linear interpolation.

    Returns the length of the bridged hole at each point, with 0 at all other points.
    """
    starts, ends = runs(np.isnan(signal))
    short = (ends - starts <= LONGEST_BRIDGE) & (starts > 0) & (ends < len(signal))
    starts, ends = starts[short], ends[short]
    bridged = np.zeros(len(signal), np.int64)
    for step in range(LONGEST_BRIDGE):
        left = ends - starts > step
        starts, ends = starts[left], ends[left]
        share = (step + 1) / (ends - starts + 1)
        signal[starts + step] = signal[starts - 1] + share * (signal[ends] - signal[starts - 1])
        bridged[starts + step] = ends - starts
    return bridged
