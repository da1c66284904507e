"""Measures become events by hysteresis: an event begins at a bar, and ends well below it.

Each event begins with an alert. The bars then adapt to a lasting fault, so its end would look like
a new event. To prevent that, the measures are also compared with bars frozen at the alert, for as
long as they keep exceeding those. That time is the event's aftermath.
"""

import numpy as np

from s2g_graphdb.alerts.state import (
    DOWN,
    ENVELOPE,
    FAST_CHANGE,
    FAST_LEVEL,
    LENGTH,
    MEASURES,
    MEMORY_POINTS,
    PHASE,
    QUIET,
    VALUE,
    WALK,
    Record,
)
from s2g_graphdb.graph.compiling import inner

NOTHING, BEGAN, SILENT = range(3)
"""These bit flags say which alerts a row raises."""

_RELEASE_RATIO, _RELEASE_ROWS = 0.5, 17
"""An event ends once all measures have stayed under this share of their bars for this many rows."""

_RETRIGGER_RATIO = 3.5
"""Before an event has ended, a new one takes this multiple of a bar."""

_ENVELOPE_TOLERANCE = 0.87
"""A measure is ignored while the values are within this share of its bar of the envelope of earlier
cycles, so that a regular peak raises no alert.
"""

_MAX_AFTERMATH_ROWS = MEMORY_POINTS // 2
"""For up to this many rows after an alert, a return to the old normal is no new event."""

_MIN_LASTING_LENGTH, _MAX_LASTING_LENGTH = 16, 32
"""Measures of these lengths, and longer ones of level, tell whether a fault is still there. Shorter
ones are too noisy, and longer ones lag.
"""

_OLD_BAR_MARGIN = 1.2
"""A frozen bar is this multiple of the usual peak, plus a tenth of the bar itself."""

_ONSET_GAP_ROWS = 4
"""The rise towards a bar, which dates an event's start, may pause for this many rows."""


@inner
def compare(track: Record, bars: np.ndarray) -> tuple[float, int]:
    """Return the highest ratio of a measure to its bar, and the index of the leading measure.

    That is the shortest one beyond its bar, or else the one nearest to its bar.
    """
    measures, highest, lead, least = track["measures"], 0.0, -1, np.inf
    for index in range(MEASURES):
        ratio = (measures[index] - bars[0, index]) / bars[1, index]
        if not ratio > _RELEASE_RATIO / 2:
            continue
        # What earlier cycles did at this phase is expected, however rare it is overall.
        cyclic = ENVELOPE + (LENGTH[index] > 1) + (LENGTH[index] > 4)
        if (index < QUIET or index == VALUE) and max(
            measures[ENVELOPE], measures[cyclic]
        ) < _ENVELOPE_TOLERANCE * bars[1, index]:
            continue
        highest = max(highest, ratio)
        if (order := LENGTH[index] if ratio > 1 else 1 / ratio + MEMORY_POINTS) < least:
            lead, least = index, order
    return highest, lead


@inner
def judge(now: Record, tracks: np.ndarray) -> int:
    """Update the event's state with the latest row, and return `BEGAN` or `NOTHING`."""
    row, highest, worst, lead, off, outside = now["rows"] - 1, 0.0, 0, -1, 0.0, False
    aftermath = (
        row - now["last_off"] <= max(2 * _RELEASE_ROWS, tracks[now["lead"][0]]["period"])
        and row - now["alerted"] < _MAX_AFTERMATH_ROWS
    )
    for index, track in enumerate(tracks):
        ratio, measure = compare(track, track["bars"])
        track["ratio"] = ratio = ratio / now["strictness"]
        if ratio > highest:
            highest, worst, lead = ratio, index, measure
        if aftermath:
            excess, shortest = compare(track, track["old_bars"])
            off = max(off, excess)
            if excess > 1 and LENGTH[shortest] <= _MAX_LASTING_LENGTH:
                now["last_shown"] = row
            value = track["measures"][FAST_LEVEL]
            outside |= ratio > 1 and not track["old_range"][0] <= value <= track["old_range"][1]
    if off > 1:
        now["last_off"] = row
        now["rows_off"] += 1

    quiet_for, near = row - now["last_beyond"], highest > _RELEASE_RATIO
    if near and row - now["last_near"] > _ONSET_GAP_ROWS:
        now["rising_since"] = row
    is_new = quiet_for > _RELEASE_ROWS and highest > (_RETRIGGER_RATIO if now["open"] else 1)
    if near:
        now["last_near"] = row
    if highest > 1 and (is_new or now["open"]):
        now["last_beyond"] = row
    lasted = aftermath and 2 * now["rows_off"] > row - now["alerted"]
    if is_new and (outside or not lasted):
        now["previous_shown"] = now["last_shown"]
        now["alerted"] = now["last_off"] = now["last_shown"] = row
        now["open"], now["rows_off"], now["lead"][0], now["lead"][1] = 1, 0, worst, lead
        for track in tracks:
            _freeze_bars(track)
        return BEGAN
    if is_new:  # This is the return to the old normal, so it raises no alert.
        now["open"] = 1
    elif now["open"] and row - now["last_near"] > _RELEASE_ROWS:
        now["open"] = 0
    return NOTHING


@inner
def _freeze_bars(track: Record) -> None:
    """Record what is usual at an alert, to tell later whether its fault is still there."""
    usual = track["usual"]
    for index in range(MEASURES):
        height = _OLD_BAR_MARGIN * usual[1, index] + track["bars"][1, index] / 10
        lasting = LENGTH[index] >= _MIN_LASTING_LENGTH and (
            index < FAST_CHANGE or LENGTH[index] <= _MAX_LASTING_LENGTH
        )
        lasting &= not WALK <= index < PHASE  # The walk lags by a further window.
        track["old_bars"][0, index] = usual[0, index]
        track["old_bars"][1, index] = height if lasting else np.inf
    low, high = (
        usual[0, FAST_LEVEL + DOWN] + usual[1, FAST_LEVEL + DOWN],
        usual[0, FAST_LEVEL] + usual[1, FAST_LEVEL],
    )
    track["old_range"][0] = -low - (high + low) / 4
    track["old_range"][1] = high + (high + low) / 4
