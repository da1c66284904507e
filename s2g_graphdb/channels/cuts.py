"""A channel among many gets higher cuts, to correct for multiple comparisons."""

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.channels.bands import SMALL_SAMPLE_PENALTY, effective_sample_size
from s2g_graphdb.scoring.cuts import MOST_RISE, Cuts

SHORT_SERIES_POINTS = 500
"""Cuts rise by this over the number of points, so a series of this length doubles them."""

RISE_PER_LOG_CHANNEL = 0.1
"""The factor on the cut for novelty also grows by this times the log of the channel count."""


def cuts_among(cuts: Cuts, channels: int, signal: FloatArray) -> Cuts:
    """Return the cuts of one channel, raised for a short series and for many channels.

    Scales from few points are uncertain, and among many channels some will be too narrow.
    """
    known = signal[~np.isnan(signal)]
    short = SHORT_SERIES_POINTS / max(len(known), 1)
    rise = min(1 + short, MOST_RISE)
    novel = rise + RISE_PER_LOG_CHANNEL * float(np.log(channels))
    # A short stretch of a drift looks like a steady level, so the cut for level rises most.
    level = (1 + short * (1 + SMALL_SAMPLE_PENALTY / effective_sample_size(known))) ** 3
    return Cuts(cuts.rarity * rise, cuts.points, cuts.novel * novel, cuts.level * level)
