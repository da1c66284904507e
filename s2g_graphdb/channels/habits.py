"""What a channel of a machine is like, and how much of what it does by itself is routine."""

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray
from s2g_graphdb.scoring.channel import THRESHOLD
from s2g_graphdb.scoring.extremes import nearby
from s2g_graphdb.scoring.idling import FEWEST_SWITCHES
from s2g_graphdb.series.holes import runs

SWITCH_SHARE = 0.05
"""A channel of two values, each held this often, tells the machine's state."""

STILL_SHARE = 0.2
"""A channel that moves at fewer points, such as a count of errors, is jumpy by nature."""

LONE_SHARE = 0.3
"""An event is a channel's own affair if at most this share of the channels take part."""

RESTLESS = 4
"""With this many such events beside its first, a channel is wholly restless."""

HABIT_GAIN, HABIT_MARGIN = 1.5, 0.15
"""A restless channel must top its second highest lone event by this factor and this much."""

PAUSES, SHORTEST_PAUSE, LONGEST_PAUSE = 4, 24, 128
"""A channel is stuck once it stands still this many times as long as it often does."""

_APART = 8  # points: events that are closer count as one


def has_two_states(signal: FloatArray) -> bool:
    known = signal[~np.isnan(signal)]
    # Its median is 0, so 0 is one of its values.
    low, high = (np.count_nonzero(known == end(known, initial=0)) for end in (np.min, np.max))
    return bool(low + high == len(known) and min(low, high) > SWITCH_SHARE * len(known))


def is_still(signal: FloatArray) -> bool:
    steps = np.abs(np.diff(signal))
    return bool(np.count_nonzero(steps > 0) < STILL_SHARE * np.count_nonzero(steps >= 0))


def longest_pause(signal: FloatArray) -> int:
    """For how many points it may keep one value; 0 for any number."""
    starts, ends = runs(np.diff(signal) == 0)
    often = np.sort(np.r_[np.zeros(FEWEST_SWITCHES, int), ends - starts])[-FEWEST_SWITCHES]
    pause = max(PAUSES * int(often + 1), SHORTEST_PAUSE)
    return 0 if pause > LONGEST_PAUSE or is_still(signal) else pause


def stuck(signal: FloatArray, pause: int) -> BoolArray:
    """All points of each stretch in which it keeps one value for longer than `pause`."""
    held = np.zeros(len(signal), bool)
    if pause:
        starts, ends = runs(np.diff(signal) == 0)
        for start, end in zip(
            *(each[ends - starts >= pause] for each in (starts, ends)), strict=True
        ):
            held[start : end + 1] = True
    return held


def habits(
    scores: FloatArray, voters: BoolArray, still: BoolArray, periodic: BoolArray
) -> FloatArray:
    """For each channel, what its score above 1 is to be divided by.

    Where several channels keep having events of their own, it takes more, or agreement. A single
    restless channel among calm ones keeps its rows, unless it mostly stands still.
    """
    over = scores > THRESHOLD
    most = max(LONE_SHARE * np.count_nonzero(voters), 1)
    heights, restless = np.zeros((2, len(scores)))
    for row in np.flatnonzero(over.any(axis=1)):
        events = zip(*runs(nearby(np.fmax, over[row].astype(np.float32), _APART) > 0), strict=True)
        lone = sorted(
            scores[row, start:end].max()
            for start, end in events
            if np.count_nonzero(over[voters, start:end].any(axis=1)) <= most
        )
        if len(lone) > 1:
            heights[row] = HABIT_GAIN * (lone[-2] - THRESHOLD) / (THRESHOLD - 1) + HABIT_MARGIN
            restless[row] = min((len(lone) - 1) / RESTLESS, 1)
    counted = restless * voters
    # Odd cycles that recur stay news beside a count of errors.
    company = counted.sum() - counted - (counted @ still) * periodic
    company = np.where(still, RESTLESS, company)
    return 1 + heights * (1 - np.exp(-restless * np.square(company)))
