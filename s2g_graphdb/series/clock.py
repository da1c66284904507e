"""What a column of timestamps shows: its usual step, its holes and its faults.

Rows are never merged or dropped because of their timestamps. The timestamps only decide where
missing points are inserted.
"""

import numpy as np

from s2g_graphdb.arrays import BoolArray, IntArray, TimeArray

LONGEST_BRIDGE = 8
"""A run of missing points up to this long is bridged. A longer one splits the walk."""

# A step within this share of the usual one is jitter, and counts as even.
_STEP_TOLERANCE = 0.25
_HOUR = 3_600 * 10**9
_NAT_AS_INTEGER = np.iinfo(np.int64).min
# Steps are compared this many at a time, which saves memory and stops at the first uneven block.
_EVEN_STEP_BLOCK = 1 << 15
# The median step is taken from at most this many steps, to stay quick.
_MEDIAN_STEP_SAMPLE = 1 << 18
# Gaps are regular pauses, not holes, if bridging them would make up more than this share of the
# points, or if they would split the walk more often than once in _MIN_ROWS_PER_HOLE rows.
_MAX_BRIDGED_SHARE = 0.25
_MIN_ROWS_PER_HOLE = 256
# This many gaps are too few to show regular pauses, however short the series is.
_HOLES_ALWAYS_ALLOWED = 5
# Summer time begins, in one country or another, on the Sunday of these weeks: (month, first day).
_SPRING_WEEKS = ((3, 8), (3, 25), (4, 1), (9, 24), (10, 1))


def steps_of(times: TimeArray) -> IntArray:
    """Return the nanoseconds from each timestamp to the next, with 0 beside a missing one."""
    ticks = times.astype("datetime64[ns]", copy=False).view(np.int64)
    steps = np.diff(ticks)
    if len(ticks) and ticks.min() == _NAT_AS_INTEGER:
        missing = ticks == _NAT_AS_INTEGER
        steps[missing[1:] | missing[:-1]] = 0
    return steps


def even_step(times: TimeArray) -> int | None:
    """Return the step in nanoseconds if all steps are equal and positive, or else None."""
    if len(times) < 2 or (step := int(steps_of(times[:2])[0])) <= 0:
        return None
    ticks = times.astype("datetime64[ns]", copy=False).view(np.int64)
    parts = (
        ticks[start : start + _EVEN_STEP_BLOCK + 1]
        for start in range(0, len(ticks), _EVEN_STEP_BLOCK)
    )
    return step if all((np.diff(part) == step).all() for part in parts) else None


def usual_step(times: TimeArray) -> int | None:
    """Return the median forward step in nanoseconds.

    If most timestamps repeat, the clock is coarser than the sampling, and its step is divided among
    the rows that share a timestamp.
    """
    if even := even_step(times):
        return even
    steps = steps_of(times)
    forward = steps[steps > 0]
    if not len(forward):
        return None
    sample = forward[:: len(forward) // _MEDIAN_STEP_SAMPLE + 1]
    middle = (len(sample) - 1) // 2
    step = int(np.partition(sample, middle)[middle])
    if len(forward) < len(steps):
        repeats = int(np.count_nonzero(times[1:] == times[:-1]))
        if repeats >= len(forward):
            return max(step * (len(forward) + 1) // (len(forward) + 1 + repeats), 1)
    return step


def usual_pause(times: TimeArray, step: int | None) -> int:
    """Return the longest gap, in nanoseconds, that is a regular pause and not a hole, or else 0.

    Weekends between business days and the quiet hours of an event log are regular pauses.
    """
    if step is None or even_step(times) == step:
        return 0
    steps = steps_of(times)
    gaps = steps[_is_gap(steps, step)]
    skipped = _missing_points(gaps, step)
    short = skipped[skipped <= LONGEST_BRIDGE]
    allowed = max(len(times) // _MIN_ROWS_PER_HOLE, _HOLES_ALWAYS_ALLOWED)
    shredded = len(gaps) - len(short) > allowed
    padded = len(short) > allowed and short.sum() > _MAX_BRIDGED_SHARE * (len(times) + short.sum())
    if not (shredded or padded):
        return 0
    # Half as much again allows for the same pause lengthened by a holiday or a clock change.
    return int(np.sort(gaps)[-allowed - 1]) * 3 // 2


def skipped_points(times: TimeArray, step: int | None, pause: int = 0) -> IntArray:
    """Return how many missing points to insert in each step between the rows.

    A long hole gets only LONGEST_BRIDGE + 1 points, which is enough to split the walk.
    """
    skipped = np.zeros(max(len(times) - 1, 0), np.int64)
    if step is not None and even_step(times) != step:
        steps = steps_of(times)
        places = np.flatnonzero(_is_gap(steps, step))
        gaps = steps[places]
        holes = (gaps > pause) & ~_is_summer_time(times[places], gaps, step)
        skipped[places[holes]] = _missing_points(gaps[holes], step)
    return skipped


def faults_of(times: TimeArray) -> dict[str, int]:
    """How many stamps are missing, repeated, backward or uneven, and how many holes they leave."""
    if even_step(times):
        return {}
    steps = steps_of(times)
    counts = {
        "missing": np.count_nonzero(np.isnat(times)),
        "repeated": np.count_nonzero(times[1:] == times[:-1]),
        "backward": np.count_nonzero(steps < 0),
    }
    if step := usual_step(times):
        skipped = skipped_points(times, step, usual_pause(times, step))
        odd = (steps > 0) & (np.abs(steps - step) > int(_STEP_TOLERANCE * step))
        counts["uneven"] = np.count_nonzero(odd)
        counts["bridged"] = np.count_nonzero((skipped > 0) & (skipped <= LONGEST_BRIDGE))
        counts["split"] = np.count_nonzero(skipped > LONGEST_BRIDGE)
    return {fault: int(count) for fault, count in counts.items() if count}


def _is_gap(steps: IntArray, step: int) -> BoolArray:
    return steps >= 2 * step - int(_STEP_TOLERANCE * step)


def _missing_points(gaps: IntArray, step: int) -> IntArray:
    return np.clip(np.floor(gaps / step + _STEP_TOLERANCE) - 1, 1, LONGEST_BRIDGE + 1).astype(
        np.int64
    )


def _is_summer_time(before: TimeArray, gaps: IntArray, step: int) -> BoolArray:
    """Whether each gap is just the hour that local clocks skip on a Sunday night in spring."""
    skips_hour = (np.abs(gaps - step - _HOUR) <= _STEP_TOLERANCE * step) & (step <= _HOUR)
    if not skips_hour.any():
        return skips_hour
    due = before + np.timedelta64(step, "ns")
    days, months = due.astype("datetime64[D]"), due.astype("datetime64[M]")
    hour, past = np.divmod((due - days).astype("timedelta64[ns]").astype(np.int64), _HOUR)
    month, day = months.astype(np.int64) % 12 + 1, (days - months).astype(np.int64) + 1
    weeks = [(month == each) & (day >= first) & (day < first + 7) for each, first in _SPRING_WEEKS]
    at_night = (hour >= 1) & (hour <= 3) & (past <= step)
    return skips_hour & at_night & np.is_busday(days, weekmask="Sun") & np.any(weeks, axis=0)
