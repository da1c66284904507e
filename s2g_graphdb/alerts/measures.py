"""A track's measures are causal: each uses only the latest point and earlier ones."""

import numpy as np

from s2g_graphdb.alerts.state import (
    BLOCK_POINTS,
    DOWN,
    ENVELOPE,
    FAST_CHANGE,
    FAST_LEVEL,
    LENGTH,
    MEMORY_POINTS,
    NOISE,
    PHASE,
    QUIET,
    SHAPE,
    SLOW_CHANGE,
    SLOW_LEVEL,
    VALUE,
    WALK,
    Record,
)
from s2g_graphdb.graph.compiling import inner
from s2g_graphdb.series.clock import LONGEST_BRIDGE

_TRACK_CLIP = 1e6
"""Scaled values are clipped here, where single precision still resolves a tenth of a unit."""

_STEP_FLOOR = 1e-4
"""This is added to the mean step before its log is taken, so that a frozen value is finite."""

_MISMATCH_SMOOTHING = 1 / 1_024
"""Each new point has this weight in the exponentially weighted mean of the mismatch at a lag."""

_MIN_PERIOD_DIP = 0.35
"""The mismatch at a period must lie this share below the highest at any shorter lag."""

_LONGER_PERIOD_MARGIN = 0.02
"""A much longer lag must dip this much deeper to win, so that multiples of the period do not."""

_CYCLES_COMPARED = 7
"""A point is compared with the same phase in up to this many earlier cycles."""

_POINTS_PER_PHASE_SHIFT, _MAX_PHASE_SHIFT = 48, 8
"""Cycles jitter, so their envelope allows a shift of one point for every so many of the period, up
to this limit.
"""

_EXCLUSION_ZONE = 16
"""The nearest-neighbour search skips this many of the latest points, to avoid trivial matches."""

_COMMON_VISIT_SHARE = 0.05
"""A pattern is common if it has this share of the visits to its ray."""


@inner
def past_of(track: Record) -> np.ndarray:
    """Return the track's remembered values, the newest first."""
    head = -track["points"] % MEMORY_POINTS
    return track["past"][head : head + min(track["points"], MEMORY_POINTS)]


@inner
def remember(track: Record, value: float) -> None:
    """Add a value. A hole repeats the last value until it ends, and is then interpolated."""
    if np.isnan(value):
        if track["points"]:
            track["missing"] += 1
            _put(track, past_of(track)[0], -1)
        return
    value, hole = min(max(value, -_TRACK_CLIP), _TRACK_CLIP), track["missing"]
    if hole:
        last = past_of(track)[0]
        for back in range(min(hole, MEMORY_POINTS - 1)):
            _put(track, value + (last - value) * (back + 1) / (hole + 1), back)
    step = abs(np.float32(value) - past_of(track)[0]) if track["points"] and not hole else 0
    if step:
        track["resolution"] = min(track["resolution"], step)
    _put(track, value, -1)
    track["whole"] = 1 if hole > LONGEST_BRIDGE else track["whole"] + hole + 1
    track["longest_hole"] = max(track["longest_hole"], hole)
    track["missing"] = track["silent"] = 0


@inner
def _put(track: Record, value: float, back: int) -> None:
    """Overwrite the value that lies `back` points back, or append one if `back` is -1."""
    if back < 0:
        track["points"] += 1
    place = (max(back, 0) - track["points"]) % MEMORY_POINTS
    track["past"][place] = track["past"][place + MEMORY_POINTS] = value


@inner
def measure(track: Record, scratch: np.ndarray) -> None:
    """Take all measures but the walk. For a tie's residual, only the level is measured."""
    out, past, whole = track["measures"], past_of(track), track["whole"]
    out[:] = np.nan
    if track["missing"]:
        return
    for level, change in ((FAST_LEVEL, FAST_CHANGE), (SLOW_LEVEL, SLOW_CHANGE)):
        for each in range(DOWN):
            length = LENGTH[level + each]
            if whole >= length:
                mean = _mean(past, 0, length)
                out[level + each], out[level + each + DOWN] = mean, -mean
                if whole >= 2 * length and track["span"] == 0:
                    rise = mean - _mean(past, length, length)
                    out[change + each], out[change + each + DOWN] = rise, -rise
    if track["span"]:
        return
    for index in range(NOISE, VALUE):
        if whole > LENGTH[index]:
            size = 0.0
            for back in range(LENGTH[index]):
                size += abs(past[back] - past[back + 1])
            size /= LENGTH[index]
            out[index] = size if index < QUIET else -np.log(size + _STEP_FLOOR)
    _compare_with_past(past, whole, scratch, out)
    _follow_period(track, past)
    _compare_with_cycles(track, past, scratch)


@inner
def _mean(past: np.ndarray, back: int, length: int) -> float:
    total = 0.0
    for value in past[back : back + length]:
        total += value
    return total / length


@inner
def _compare_with_past(past: np.ndarray, whole: int, squares: np.ndarray, out: np.ndarray) -> None:
    """Measure the RMS distance of the latest points from their nearest earlier neighbour."""
    count = len(past) - _EXCLUSION_ZONE - LENGTH[WALK - 1]
    if count < LONGEST_BRIDGE:
        return
    squares[:count], done = 0, 0
    for index in (VALUE, SHAPE, SHAPE + 1):
        if whole < LENGTH[index]:
            return
        for back in range(done, LENGTH[index]):
            value, earlier = past[back], past[_EXCLUSION_ZONE + back :]
            for lag in range(count):
                squares[lag] += (value - earlier[lag]) * (value - earlier[lag])
        # Non-negative floats sort as their bits do, and an integer minimum is faster to find.
        bits, least = squares.view(np.int32), np.int32(2**31 - 1)
        for lag in range(count):
            least = min(least, bits[lag])
        done, bits[count] = LENGTH[index], least
        out[index] = np.sqrt(squares[count] / done)


@inner
def _follow_period(track: Record, past: np.ndarray) -> None:
    """Update the period from the mismatch, the average magnitude difference function.

    The period is the lag at which that dips deepest. Without a clear dip, the fitted one is used.
    """
    mismatch, points, value = track["mismatch"], track["points"], past[0]
    for lag in range(min(len(past), len(mismatch))):
        mismatch[lag] += np.float32(_MISMATCH_SMOOTHING) * (abs(value - past[lag]) - mismatch[lag])
    if points % BLOCK_POINTS:
        return
    worst, best, period = 0.0, 0.0, 0
    # This corrects the bias of an exponentially weighted mean that starts at 0.
    unseen = (1 - _MISMATCH_SMOOTHING) ** points
    for lag in range(1, min(len(mismatch), 2 * points // 3)):
        unseen /= 1 - _MISMATCH_SMOOTHING
        own = mismatch[lag] / (1 - unseen)
        worst = max(worst, own)
        if (
            lag > 3
            and worst > 0
            and 1 - own / worst > best + _LONGER_PERIOD_MARGIN * (3 * lag > 4 * period)
        ):
            best, period = 1 - own / worst, lag
    track["period"] = period if best > _MIN_PERIOD_DIP else track["fitted_period"]


@inner
def _compare_with_cycles(track: Record, past: np.ndarray, earlier: np.ndarray) -> None:
    """Measure the latest points against the median and the envelope of earlier cycles."""
    out, period = track["measures"], track["period"]
    jitter = (
        min(period // _POINTS_PER_PHASE_SHIFT + 1, _MAX_PHASE_SHIFT)
        if period >= BLOCK_POINTS
        else 0
    )
    for each in range(ENVELOPE - PHASE):
        length = LENGTH[PHASE + each]
        cycles = min((len(past) - length - jitter) // period, _CYCLES_COMPARED) if period else 0
        if cycles < 2 or track["whole"] < length:
            return
        own, low, high = _mean(past, 0, length), np.inf, -np.inf
        for cycle in range(cycles):
            for shift in range(-jitter, jitter + 1, max(length // 4, 1)):
                mean = _mean(past, (cycle + 1) * period + shift, length)
                low, high = min(low, mean), max(high, mean)
            earlier[cycle] = _mean(past, (cycle + 1) * period, length)
        median(earlier[:cycles])
        # Of two middle values the nearer is used, or an old event would echo a cycle later.
        usual = min(max(own, earlier[(cycles - 1) // 2]), earlier[cycles // 2])
        out[PHASE + each], out[ENVELOPE + each] = abs(own - usual), max(own - high, low - own, 0)
        if each == 0:
            track["expected"] = usual


@inner
def median(values: np.ndarray) -> float:
    """Sort a few values in place, and return their median.

    An insertion sort compiles much faster than NumPy's.
    """
    for done in range(1, len(values)):
        value, place = values[done], done
        while place and values[place - 1] > value:
            values[place], place = values[place - 1], place - 1
        values[place] = value
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2


@inner
def walk(
    graph: Record, track: Record, filters: np.ndarray, rays: np.ndarray, nodes: np.ndarray
) -> None:
    """Count a visit to the latest window's pattern, and measure the distance to a common one."""
    past, window = past_of(track), graph["window"]
    if track["missing"] or track["whole"] < window:
        return
    x, y = -graph["origin"][0], -graph["origin"][1]
    for back in range(window):
        # The filters sum to 0, so subtracting the level changes nothing but saves precision.
        x += filters[graph["filters"] + back] * (past[back] - past[0])
        y += filters[graph["filters"] + window + back] * (past[back] - past[0])
    ray = graph["rays"] + 2 * (
        int(np.rint(np.arctan2(y, x) / 2 / np.pi * graph["angles"])) % graph["angles"]
    )
    own, radius, total = nodes[rays[ray] : rays[ray + 1]], np.hypot(x, y), 0.0
    for node in own:
        total += node["visits"]
    nearest, distance = 0, radius
    for index, node in enumerate(own):
        if abs(radius - node["radius"]) < abs(radius - own[nearest]["radius"]):
            nearest = index
        if node["visits"] >= _COMMON_VISIT_SHARE * total:
            distance = min(distance, abs(radius - node["radius"]))
    own[nearest]["visits"] += 1
    length = LENGTH[graph["measure"]]
    graph["distances"][track["points"] % length] = distance
    if track["whole"] >= window + length:
        track["measures"][graph["measure"]] = _mean(graph["distances"], 0, length)


@inner
def tie_residual(tie: Record, tracks: np.ndarray, terms: np.ndarray) -> float:
    """Return the latest residual, as `Tie.residuals` does. The first term is the tied channel."""
    own, expected = 0.0, tie["offset"]
    for index in range(tie["terms"][0], tie["terms"][1]):
        term = terms[index]
        track = tracks[term["track"]]
        if track["missing"] or track["whole"] <= term["lag"]:
            return np.nan
        value = past_of(track)[term["lag"]]
        if index == tie["terms"][0]:
            own = value
        else:
            expected += term["weight"] * (value if term["power"] == 1 else value * value)
    return (own - expected) / np.sqrt(1 + ((expected - tie["middle"]) / tie["span"]) ** 2)
