"""These tests tell what is routine for a channel: switching, standing still or often spiking."""

import numpy as np

from s2g_graphdb.arrays import BoolArray, FloatArray
from s2g_graphdb.graph.filters import nearby
from s2g_graphdb.scoring.channel import THRESHOLD
from s2g_graphdb.scoring.idling import MIN_SWITCHES
from s2g_graphdb.series.holes import runs

SWITCH_SHARE = 0.05
"""A channel is an on/off switch if it has two values, each at over this share of its points."""

MIN_MOVING_SHARE = 0.2
"""A channel that changes at a smaller share of its points, as an error count does, is mostly
constant. Jumps are natural to it.
"""

ISOLATED_SHARE = 0.3
"""An event is isolated if it involves just one channel, or at most this share of them."""

NOISY_EVENTS = 4
"""A channel's noisiness grows from 0 to 1 with this many isolated events after its first."""

DAMPING_GAIN, DAMPING_OFFSET = 1.5, 0.15
"""Full damping raises a channel's threshold above its second highest isolated event. The rise is
the gain times that event's excess over the threshold, plus the offset times (threshold - 1).
"""

STUCK_FACTOR = 4
"""A channel is stuck once it holds a value this many times as long as it routinely does."""

MIN_STUCK_POINTS, MAX_STUCK_POINTS = 24, 128
"""A shorter hold is never stuck. A channel whose limit would be longer is not checked."""

_EVENT_MERGE_RADIUS = 8
"""Events are widened by this many points on either side, and count as one if they then touch."""


def has_two_states(signal: FloatArray) -> bool:
    known = signal[~np.isnan(signal)]
    # A signal is centred on its median, so 0 is one of the two values.
    low, high = (np.count_nonzero(known == end(known, initial=0)) for end in (np.min, np.max))
    return bool(low + high == len(known) and min(low, high) > SWITCH_SHARE * len(known))


def is_mostly_constant(signal: FloatArray) -> bool:
    steps = np.abs(np.diff(signal))
    return bool(np.count_nonzero(steps > 0) < MIN_MOVING_SHARE * np.count_nonzero(steps >= 0))


def stuck_limit(signal: FloatArray) -> int:
    """Return how many points of one value make the signal stuck, or 0 for no limit."""
    starts, ends = runs(np.diff(signal) == 0)
    routine = np.sort(np.r_[np.zeros(MIN_SWITCHES, int), ends - starts])[-MIN_SWITCHES]
    pause = max(STUCK_FACTOR * int(routine + 1), MIN_STUCK_POINTS)
    return 0 if pause > MAX_STUCK_POINTS or is_mostly_constant(signal) else pause


def stuck(signal: FloatArray, pause: int) -> BoolArray:
    """Mark each stretch in which the signal keeps one value for more than `pause` points."""
    held = np.zeros(len(signal), bool)
    if pause:
        starts, ends = runs(np.diff(signal) == 0)
        for start, end in zip(
            *(each[ends - starts >= pause] for each in (starts, ends)), strict=True
        ):
            held[start : end + 1] = True
    return held


def damping_divisors(
    scores: FloatArray, voters: BoolArray, still: BoolArray, periodic: BoolArray
) -> FloatArray:
    """Return, for each channel, the divisor that damps the part of its score above 1.

    A channel is noisy if it keeps having isolated events. Where several are, each needs a higher
    score, or the agreement of others, to be listed. A single noisy channel among calm ones is not
    damped, unless it is `still`, that is, mostly constant.
    """
    over = scores > THRESHOLD
    most = max(ISOLATED_SHARE * np.count_nonzero(voters), 1)
    heights, noisiness = np.zeros((2, len(scores)))
    for row in np.flatnonzero(over.any(axis=1)):
        events = zip(
            *runs(nearby(np.fmax, over[row].astype(np.float32), _EVENT_MERGE_RADIUS) > 0),
            strict=True,
        )
        isolated = sorted(
            scores[row, start:end].max()
            for start, end in events
            if np.count_nonzero(over[voters, start:end].any(axis=1)) <= most
        )
        if len(isolated) > 1:
            heights[row] = (
                DAMPING_GAIN * (isolated[-2] - THRESHOLD) / (THRESHOLD - 1) + DAMPING_OFFSET
            )
            noisiness[row] = min((len(isolated) - 1) / NOISY_EVENTS, 1)
    counted = noisiness * voters
    # Mostly constant channels, such as error counts, do not damp a periodic channel, so its
    # recurring odd cycles are still listed.
    noisy_others = counted.sum() - counted - (counted @ still) * periodic
    noisy_others = np.where(still, NOISY_EVENTS, noisy_others)
    return 1 + heights * (1 - np.exp(-noisiness * np.square(noisy_others)))
