"""A monitor's state is a set of record arrays, which kernels update and a store can keep.

A track is one monitored signal: a channel, or the residual of a tie. Its values are in the units of
the channel's scaler. Each of its measures has one value at each point, and an upper control limit,
which is called its bar. Changing these records changes the stored format.
"""

from typing import Any, NamedTuple

import numpy as np

Record = Any
"""A record is one element of a record array. No type checker knows its fields."""

MEMORY_POINTS = 4_608
"""A track remembers this many points: over three days of minutes, or two weeks of five minutes."""

BLOCK_POINTS, MEMORY_BLOCKS = 32, 128
"""A measure is remembered as its peak and its mean in each of the latest blocks of points."""

REMEMBERED_TIMES = 256
"""The times of this many of the latest rows are remembered."""


class Group(NamedTuple):
    """A group holds measures that differ only in their number of points, and perhaps in sign.

    Attributes:
        margin: The bar lies this many times the usual peak's height above the measure's centre.
        floor: The share of the track's range that is added to the bar.
    """

    evidence: str
    lengths: tuple[int, ...]
    margin: float
    floor: float


GROUPS = (
    Group("level", (1, 4, 1, 4), 1.25, 1.2),  # a trailing mean: up, then down
    Group("level", (16, 64, 16, 64), 1.25, 1.2),
    Group("change", (1, 4, 1, 4), 0.7, 0.62),  # that mean minus the one before it
    Group("change", (16, 64, 16, 64), 0.7, 0.24),
    Group("noise", (8, 32), 1.65, 0.4),  # the mean size of a step
    Group("quiet", (8, 32, 128), 3.5, 1.4),  # minus the log of that; this floor is absolute
    Group("shape", (1,), 0.8, 0.21),  # the distance to the closest earlier stretch
    Group("shape", (4, 16), 0.6, 0.21),
    Group("walk", (16, 32), 2.8, 0.14),  # the distance to a common pattern, on two graphs
    Group("timing", (1, 4, 16), 1.4, 0.09),  # the residual from earlier cycles' median
    Group("timing", (1, 4, 16), 1.3, 0.5),  # the distance outside earlier cycles' envelope
)

LENGTH = np.array([length for group in GROUPS for length in group.lengths])
GROUP = np.repeat(np.arange(len(GROUPS)), [len(group.lengths) for group in GROUPS])
MEASURES = len(LENGTH)
(
    FAST_LEVEL,
    SLOW_LEVEL,
    FAST_CHANGE,
    SLOW_CHANGE,
    NOISE,
    QUIET,
    VALUE,
    SHAPE,
    WALK,
    PHASE,
    ENVELOPE,
) = np.searchsorted(GROUP, np.arange(len(GROUPS))).tolist()
"""These are the indices of the first measure of each group."""

DOWN = 2
"""Adding this to the index of an upward measure of level or change gives the downward one."""

TRACK_DTYPE = np.dtype(
    [
        ("centre", "f8"),  # the centre and unit of the channel's scaler
        ("unit", "f8"),
        ("channel", "i8"),
        ("terms", "i8", 2),  # a tie's start and end in `terms`; empty for a channel
        ("offset", "f8"),  # a tie's offset, centre and span; the span is 0 for a channel
        ("middle", "f8"),
        ("span", "f8"),
        ("fitted_period", "i8"),
        ("period", "i8"),  # the current period, or 0 without one
        ("points", "i8"),  # points since its first value
        ("whole", "i8"),  # points since the last long hole
        ("missing", "i8"),  # points since the last value
        ("longest_hole", "i8"),
        ("last_row", "i8"),  # the last row that had a value
        ("silent", "i8"),  # 2 while a hole's alert is due, and 1 once it has been raised
        # A ring buffer, newest first. It is stored twice, so that any stretch is contiguous.
        ("past", "f4", 2 * MEMORY_POINTS),
        # At each lag, the exponentially weighted mean of the absolute difference.
        ("mismatch", "f4", MEMORY_POINTS // 2),
        ("resolution", "f4"),  # its smallest step, as between two counts
        ("expected", "f4"),  # the latest value as earlier cycles predict it
        ("measures", "f4", MEASURES),  # at the latest point; NaN where one cannot be taken
        ("block", "f4", (3, MEASURES)),  # the peak, sum and count in the current block
        ("peaks", "f4", (MEASURES, MEMORY_BLOCKS)),
        ("means", "f4", (MEASURES, MEMORY_BLOCKS)),
        # For each measure: its centre, the heights above that of its usual and its highest peak,
        # and the number of blocks seen.
        ("usual", "f4", (4, MEASURES)),
        ("bars", "f4", (2, MEASURES)),  # each measure's centre, and its bar's height above that
        ("old_bars", "f4", (2, MEASURES)),  # tighter bars, frozen at the last alert
        ("old_range", "f4", 2),  # the usual range of values at the last alert, with a margin
        ("ratio", "f4"),  # the highest ratio of a measure to its bar
    ],
    align=True,
)

GRAPH_DTYPE = np.dtype(
    [
        ("track", "i8"),
        ("measure", "i8"),
        ("window", "i8"),
        ("filters", "i8"),  # the index in `filters` at which its two projection filters start
        ("rays", "i8"),  # the index in `rays` at which its rays' ranges of nodes start
        ("angles", "i8"),
        ("origin", "f8", 2),
        ("distances", "f4", 32),  # the latest windows' distances from a common pattern
    ],
    align=True,
)
NODE_DTYPE = np.dtype([("radius", "f8"), ("visits", "f8")], align=True)
TERM_DTYPE = np.dtype(
    [("track", "i8"), ("lag", "i8"), ("power", "i8"), ("weight", "f8")], align=True
)

PROGRESS_DTYPE = np.dtype(
    [
        ("rows", "i8"),
        ("gap", "i8"),  # the missing points already put in before the next row
        ("step", "i8"),  # in nanoseconds; 0 without times
        ("pause", "i8"),
        ("times", "i8", REMEMBERED_TIMES),  # a ring buffer of the latest rows' times
        ("strictness", "f8"),  # the factor on all bars
        ("crowd", "f8"),  # the part of that factor which corrects for the number of tracks
        ("rising_since", "i8"),  # the row at which the measures last came near a bar
        ("last_near", "i8"),  # the last row with a measure near its bar
        ("last_beyond", "i8"),  # the last row with a measure beyond its bar
        ("last_off", "i8"),  # the last row with a measure beyond `old_bars`
        ("last_shown", "i8"),  # the same, leaving out the slowest measures
        ("previous_shown", "i8"),  # `last_shown` of the previous alert
        ("alerted", "i8"),  # the row of the last alert
        ("rows_off", "i8"),  # the number of rows since then that were beyond `old_bars`
        ("open", "i8"),  # whether that alert's event goes on
        ("lead", "i8", 2),  # the track and the measure that raised it
    ],
    align=True,
)


class State(NamedTuple):
    """The kernels take the state's arrays in this order. `progress` has one record."""

    progress: np.ndarray
    tracks: np.ndarray
    graphs: np.ndarray
    filters: np.ndarray
    rays: np.ndarray
    nodes: np.ndarray
    terms: np.ndarray


DTYPES = (PROGRESS_DTYPE, TRACK_DTYPE, GRAPH_DTYPE, np.float64, np.int64, NODE_DTYPE, TERM_DTYPE)
