"""The cuts of a channel that is one of several. More channels give chance more tries."""

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.channels.bands import DOUBT, independent
from s2g_graphdb.scoring.cuts import MOST_RISE, Cuts

SHORT, PER_CHANNEL = 500, 0.1
"""Cuts rise by SHORT over the number of points, and with the logarithm of the channels."""


def cuts_among(cuts: Cuts, channels: int, signal: FloatArray) -> Cuts:
    """The cuts, raised because some of many scales from few points are too narrow."""
    known = signal[~np.isnan(signal)]
    short = SHORT / max(len(known), 1)
    doubt = min(1 + short, MOST_RISE)
    novel = doubt + PER_CHANNEL * float(np.log(channels))
    # A short stretch of a drift looks like a level.
    level = (1 + short * (1 + DOUBT / independent(known))) ** 3
    return Cuts(cuts.rarity * doubt, cuts.points, cuts.novel * novel, cuts.level * level)
