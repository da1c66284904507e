"""The ways in which an event departs from its counterparts, each with its sentence.

They are tried in order, the most specific first. Each looks at the values alone, and gives None
unless its sentence is true of them.
"""

import math

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.explaining.counterparts import Counterparts, Scene, median
from s2g_graphdb.explaining.lateness import SLIGHT, lateness
from s2g_graphdb.explaining.normal_stretches import OVERVIEW_WINDOW
from s2g_graphdb.series.holes import runs
from s2g_graphdb.series.wording import between, length

_CLEAR = 3  # times the scatter of normal values
_MUCH = 2  # a ratio that is worth a word
_MOST = 0.8  # the share of a change that a sentence must account for
_FEW = 4  # points: a spike has no more
_ENOUGH = 16  # points, to speak of noise, a rhythm or a trend


def departure(scene: Scene, step: int | None) -> tuple[str, Counterparts]:
    """A sentence without its full stop, and what it compares with. `step` is in nanoseconds."""
    normal = Counterparts.of(scene)
    if not normal.values.size:
        span = between(*scene.numbers(scene.known.min(), scene.known.max()))
        return f"Was {span} for {length(scene.size, step)}, with nothing normal to compare", normal
    if sentence := _frozen(normal, step) or _rhythm(normal, step):
        return sentence, normal
    if found := lateness(scene):
        late, normal = found
        return f"Came {length(abs(late), step)} {'late' if late > 0 else 'early'}", normal
    for way in (_absence, _stillness, _trend, _level, _spikes, _noise, _swing, _shape):
        if sentence := way(normal, step):
            return sentence, normal
    return _difference(normal, step), normal


def _frozen(normal: Counterparts, step: int | None) -> str | None:
    scene = normal.scene
    unchanged = scene.event[1:] == scene.event[:-1]
    if np.count_nonzero(unchanged) < _FEW:
        return None
    starts, ends = runs(unchanged)
    longest = int((ends - starts).argmax())
    start, size = int(starts[longest]), int(ends[longest] - starts[longest]) + 1
    if size <= _FEW or size < scene.size / _CLEAR:
        return None
    nearby = normal.around(np.arange(-scene.window, scene.window, scene.stride))
    for values in (normal.values, nearby):
        if np.mean(values[:, 1:] == values[:, :-1]) > 1 / _MUCH and not scene.drifts:
            return None  # it often stands still
    value, lasting = scene.event[start], length(size, step)
    if scene.drifts:
        if abs(value - scene.read(np.array([start - 1]))[0]) > abs(normal.slope) * size:
            return None  # it jumped there
        way, change = "rises" if normal.slope > 0 else "falls", abs(normal.slope) * size
        at, by = scene.numbers(value, value + change)[0], scene.numbers(change)[0]
        return f"Stalled at {at} for {lasting}; usually {way} by {by} in that time"
    at, *usual = scene.numbers(value, *normal.range(start, start + size))
    return f"Stuck at {at} for {lasting}; usually {between(*usual)}"


def _rhythm(normal: Counterparts, step: int | None) -> str | None:
    scene = normal.scene
    if scene.size < max(_ENOUGH, _MUCH * scene.window) or not scene.repeats:
        return None
    now = _period(scene.known[:: scene.stride][None, : normal.values.shape[1]])
    usual = now and _period(normal.values)
    if not now or not usual or abs(now / usual - 1) < SLIGHT:
        return None
    every, usually = (length(each * scene.stride, step) for each in (now, usual))
    return f"Repeated every {every} for {length(scene.size, step)}; usually every {usually}"


def _period(rows: FloatArray) -> float | None:
    """Of the wave that holds over half of their variance, if one does and it comes twice."""
    size = _FEW * rows.shape[1]  # padded, for a finer grid of frequencies
    rows = rows - rows.mean(axis=1, keepdims=True)
    power = np.square(np.abs(np.fft.rfft(rows, size))).sum(axis=0)
    best = int(power.argmax())
    if best < _MUCH * _FEW or not power[best - _FEW : best + _FEW + 1].sum() > power.sum() / _MUCH:
        return None
    return size / best


def _absence(normal: Counterparts, step: int | None) -> str | None:
    scene = normal.scene
    if not normal.aligned or scene.drifts or not scene.repeats:
        return None
    if scene.size > scene.window // _FEW and np.ptp(scene.known) > np.ptp(normal.values):
        return None
    cycle = median(normal.around(np.arange(-scene.window, scene.window, scene.stride)))
    # An outage within a peak leaves some of the peak beside it.
    seen = scene.read(np.arange(-1, scene.size + 1))
    for sign, what, kept in ((1, "peak", "at most"), (-1, "dip", "at least")):
        base, top = np.fmin.reduce(sign * cycle), median((sign * normal.values).max(axis=1))
        low, high, height = np.fmin.reduce(sign * seen), np.fmax.reduce(sign * seen), top - base
        stands_out = height > _CLEAR * normal.scatter and _MUCH * height > np.ptp(
            cycle[cycle == cycle]
        )
        if stands_out and high - base < height / _MUCH and abs(low - base) < (1 - _MOST) * height:
            reached, usual = scene.numbers(sign * high, sign * float(top))
            lasting = length(scene.size, step)
            return f"The usual {what} of {usual} did not come: {kept} {reached} for {lasting}"
    return None


def _stillness(normal: Counterparts, step: int | None) -> str | None:
    """A cycle that has stopped somewhere on its way, though its noise goes on."""
    scene = normal.scene
    if scene.size < max(_ENOUGH, scene.window // _MUCH) or not scene.repeats:
        return None
    ordered, (low, high) = np.sort(scene.known), normal.range()
    least, middle, most = ordered[[len(ordered) // 10, len(ordered) // 2, -1 - len(ordered) // 10]]
    margin = (1 - _MOST) * (high - low)
    if not (most - least < margin and low - margin < middle < high + margin):
        return None
    start, end = _longest_lead(np.where(np.abs(scene.event - middle) < margin, 1, -1))
    at, *usual = scene.numbers(middle, low, high)
    return f"Stayed near {at} for {length(end - start, step)}; usually {between(*usual)}"


def _trend(normal: Counterparts, step: int | None) -> str | None:
    scene = normal.scene
    points = np.flatnonzero(~np.isnan(scene.event))
    if len(points) < _ENOUGH:
        return None
    times = points - points.mean()
    for values in (scene.known - normal.usual[points], scene.known):
        slope = times @ values / (times @ times)
        if not slope**2 * times.var() > _MOST * values.var():
            return None
        if abs(slope) * scene.size < _MUCH * _CLEAR * normal.scatter:
            return None
    ends = (float(median(scene.known[part])) for part in (slice(_CLEAR), slice(-_CLEAR, None)))
    first, last, *usual = scene.numbers(*ends, *normal.range())
    way, lasting = "Rose" if slope > 0 else "Fell", length(scene.size, step)
    return f"{way} from {first} to {last} in {lasting}; usually {between(*usual)}"


def _level(normal: Counterparts, step: int | None) -> str | None:
    """A spike, or a longer stay on one side of the usual values."""
    scene = normal.scene
    if (found := _excursion(normal)) is None:
        return None
    start, end, sign = found
    seen, (low, high) = sign * scene.event[start:end], normal.range(start, end)
    own = np.nan_to_num(seen - sign * normal.usual[start:end])
    extreme, middle = np.fmax.reduce(seen), float(median(seen))
    goes_on = len(own) > _FEW and _goes_on(normal, start, end, sign, own.mean() / _MUCH)
    lasting = "at least " * goes_on + length(end - start, step)
    cycling = scene.repeats and len(own) >= _ENOUGH
    if (middle if cycling else extreme) <= max(sign * low, sign * high):
        by = scene.numbers(own.mean())[0]
        return f"Ran {by} {'higher' if sign > 0 else 'lower'} than usual for {lasting}"
    # On a noisy plateau, the extreme is chance.
    plateau = len(own) >= _ENOUGH and np.diff(seen).std() > seen.std()
    plateau = plateau and middle > max(sign * low, sign * high)
    value, *usual = scene.numbers(sign * (middle if plateau else extreme), low, high)
    if len(own) <= _FEW and (step is None or len(own) == 1):
        return f"{'Spiked' if sign > 0 else 'Dropped'} to {value}; usually {between(*usual)}"
    way = ("Rose" if sign > 0 else "Fell") + " to" + " about" * bool(plateau)
    return f"{way} {value} for {lasting}; usually {between(*usual)}"


def _excursion(normal: Counterparts) -> tuple[int, int, int] | None:
    """The start, end and sign of the one part of the event that accounts for it, if one does."""
    scene, scatter = normal.scene, normal.scatter
    misses = np.nan_to_num(scene.event - normal.usual)
    sign = 1 if misses @ np.abs(misses) > 0 else -1
    misses *= sign
    peak = int(misses.argmax())
    bar = max(scatter, (1 - _MOST) * misses[peak])
    start, end = _longest_lead(np.where(np.isnan(scene.event), 0, np.where(misses > bar, 1, -1)))
    if end - start <= _FEW:  # chance can make a few points lead
        start, end = _run_around(misses > max(bar, misses[peak] / _MUCH), peak)
    own = misses[start:end]
    if not (own.max() > _CLEAR * scatter or (len(own) >= _ENOUGH and own.mean() > bar)):
        return None
    if scene.repeats and scene.normal is not None:
        record = max(sign * each for each in scene.normal.extent)
        beyond = sign * scene.event > record
        first, last = _run_around(beyond, peak)
        lone = np.count_nonzero(beyond) == last - first <= _FEW and scene.size <= scene.window
        if lone and sign * scene.event[peak] > record + _CLEAR * scatter:
            return first, last, sign  # whatever else the cycle did, it never went this far
        # A peak that has moved is missing elsewhere, which the blurred median would not show.
        closest = normal.values[0].take(np.arange(scene.size) // scene.stride, mode="clip")
        opposite = np.fmax.reduce(sign * (closest - scene.event))
        if normal.aligned and opposite > max(own.max() / _MUCH, _CLEAR * scatter):
            return None
    # What normal values miss by is no part of the change.
    excess = np.square(np.maximum(np.abs(misses) - _MUCH * scatter, 0))
    return (start, end, sign) if excess[start:end].sum() >= _MOST * excess.sum() else None


def _spikes(normal: Counterparts, step: int | None) -> str | None:
    """Several in one row, beyond all that its counterparts reach."""
    scene = normal.scene
    low, high = normal.values.min(), normal.values.max()
    margin = max(high - low, _CLEAR * normal.scatter)
    up, down = scene.event > high + margin, scene.event < low - margin
    if up.any() == down.any():
        return None
    starts, ends = runs(up | down)
    if len(starts) < 2 or (ends - starts).max() > _FEW:
        return None
    extreme = scene.known.max() if up.any() else scene.known.min()
    value, *usual = scene.numbers(extreme, *normal.range())
    verb, way = ("Spiked", "up") if up.any() else ("Dropped", "down")
    return f"{verb} {len(starts)} times, {way} to {value}; usually {between(*usual)}"


def _longest_lead(votes: np.ndarray) -> tuple[int, int]:
    """The stretch with the greatest sum."""
    sums = np.r_[0, np.cumsum(votes)]
    end = int((sums - np.minimum.accumulate(sums)).argmax())
    return end - int(sums[end::-1].argmin()), end


def _run_around(mask: np.ndarray, point: int) -> tuple[int, int]:
    before, after = np.flatnonzero(~mask[:point]), np.flatnonzero(~mask[point + 1 :])
    return int(before.max(initial=-1)) + 1, point + 1 + int(
        after.min(initial=len(mask) - point - 1)
    )


def _goes_on(normal: Counterparts, start: int, end: int, sign: int, bar: float) -> bool:
    """Whether the points next to the event depart as these of its own do."""
    scene = normal.scene
    for edge, offsets, usual in (
        (start == 0, np.arange(-_FEW, 0), normal.usual[0]),
        (end == scene.size, np.arange(end, end + _FEW), normal.usual[-1]),
    ):
        if edge and (sign * (scene.read(offsets) - usual) > bar).all():
            return True
    return False


def _noise(normal: Counterparts, step: int | None) -> str | None:
    scene = normal.scene
    seen = scene.known[:: scene.stride]
    if min(len(seen), normal.values.shape[1]) < _ENOUGH:
        return None
    # For white noise, this many medians of the second difference are a standard deviation.
    now, usual = (
        0.605 * float(median(np.abs(np.diff(each, 2)).ravel())) for each in (seen, normal.values)
    )
    # A smooth wave that grows or shrinks takes its second differences along.
    misses = scene.known - normal.usual[~np.isnan(scene.event)]
    if not usual or not now or 1 / _MUCH < now / usual < _MUCH:
        return None
    if misses.std() > _FEW * max(now, usual, normal.scatter / _MUCH):
        return None
    way, (level, before) = "rose" if now > usual else "fell", scene.numbers(now, usual)
    return f"Noise {way} to ±{level} for {length(scene.size, step)}; usually ±{before}"


def _swing(normal: Counterparts, step: int | None) -> str | None:
    scene = normal.scene
    ratio = scene.known.std() / median(normal.values.std(axis=1))
    if scene.size < max(_ENOUGH, scene.window) or not abs(np.log(ratio)) > np.log(_MUCH * _MOST):
        return None
    low, high, *usual = scene.numbers(scene.known.min(), scene.known.max(), *normal.range())
    way, lasting = "Swung from" if ratio > 1 else "Kept within", length(scene.size, step)
    return f"{way} {between(low, high)} for {lasting}; usually {between(*usual)}"


def _shape(normal: Counterparts, step: int | None) -> str | None:
    """Count the places in the overview that are much nearer to the event than normal ones are."""
    scene = normal.scene
    if scene.stretches is None or not normal.aligned or not scene.repeats or scene.size <= _FEW:
        return None
    if scene.window != scene.stretches.window:  # the overview is at another channel's pace
        return None
    block, match = scene.stretches.block, scene.stretches.everything(scene.column)
    count = min(max(scene.size // block, OVERVIEW_WINDOW // 2), OVERVIEW_WINDOW)
    worst = int(np.nan_to_num(np.abs(scene.event - normal.usual)).argmax())
    offsets = np.arange(count * block) + worst - count * block // 2
    seen = scene.read(offsets).reshape(count, block).mean(axis=1)
    distances = match.distances(np.arange(count), seen, level=False)
    window = scene.window // block
    cycles = distances[: len(distances) // window * window].reshape(-1, window).min(axis=1)
    if len(cycles) < _ENOUGH or np.isnan(seen).any():
        return None
    # The overview's blocks fall elsewhere, so even the same shape is this far off.
    blur = np.diff(seen / match.unit).var() / OVERVIEW_WINDOW
    usual = float(median(cycles))
    if usual < _MUCH * blur:
        return None
    alike = len(runs(distances < usual / _MUCH)[0])
    if alike > len(cycles) / _CLEAR:
        return None
    if alike < _CLEAR:  # too few to count on: the rule of three bounds the share
        bound = math.ceil(100 * (alike + 3) / len(cycles))
        return f"A shape that under {bound}% of the cycles have"
    return f"A shape that {max(round(100 * alike / len(cycles)), 1)}% of the cycles have"


def _difference(normal: Counterparts, step: int | None) -> str:
    """What is true of any event."""
    scene = normal.scene
    worst = int(np.nan_to_num(np.abs(scene.event - normal.usual), nan=-1).argmax())
    value, usual = scene.numbers(scene.event[worst], normal.usual[worst])
    lasting = length(scene.size, step)
    if value == usual:
        return f"Kept to its usual values for {lasting}"
    return f"Took another course for {lasting}, with {value} where {usual} is usual"
