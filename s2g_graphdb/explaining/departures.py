"""Each test here recognises one way in which an event departs from its counterparts.

The tests are tried in order, the most specific first. Each looks at the values alone, and returns
its sentence if that is true of them, or else None.
"""

import math

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.explaining.counterparts import Counterparts, Scene, median
from s2g_graphdb.explaining.lateness import JITTER_SHARE, lateness
from s2g_graphdb.explaining.normal_stretches import OVERVIEW_WINDOW
from s2g_graphdb.series.holes import runs
from s2g_graphdb.series.wording import between, length

_SIGNIFICANT_SIGMAS = 3
"""A residual is significant beyond this many times the scatter of normal values."""

_NOISE_SIGMAS = 2
"""A residual within this many times the normal scatter is noise, and needs no explanation."""

_ACCOUNTED_SHARE = 0.8
"""A sentence must account for this share of the change. The rest is negligible."""

_NEGLIGIBLE_SHARE = 1 - _ACCOUNTED_SHARE

_MAX_SPIKE_WIDTH = 4
"""An excursion of up to this many points is a spike."""

_MAX_CHANCE_REPEATS = 4
"""Up to this many equal values in a row may be chance, and are not called stuck."""

_MIN_SUSTAINED_POINTS = 16
"""It takes this many points to speak of noise, a rhythm, a trend or a plateau."""

_MIN_RHYTHM_CYCLES = 2
"""A wave must repeat this often to have a period."""

_FFT_PADDING = 4
"""Values are zero-padded to this multiple of their length, for a finer grid of frequencies."""

_TREND_END_POINTS = 3
"""Each end of a trend is the median of this many points, so that one outlier cannot set it."""

_CONTINUATION_POINTS = 4
"""An excursion goes on beyond its event if this many points next to the event share it."""

_MIN_NOISE_RATIO, _MIN_SWING_RATIO = 2, 1.6
"""The noise, or the standard deviation, must change by this factor to be worth a sentence."""

_MAX_RESIDUAL_TO_NOISE = 4
"""Noise does not explain an event whose residuals are over this many times the noise."""

_SECOND_DIFFERENCE_TO_SIGMA = 0.605
"""White noise has a standard deviation of this times its median absolute second difference."""

_SHAPE_MATCH_RATIO = 2
"""A place shares an event's shape if its squared distance is this many times below the median."""

_MIN_SHAPE_CYCLES, _MIN_SHAPE_MATCHES = 16, 3
"""A shape's frequency needs this many cycles. With fewer matches, only a bound is given."""


def departure(scene: Scene, step: int | None) -> tuple[str, Counterparts]:
    """Return the event's sentence, without a full stop, and the counterparts that it refers to.

    `step` is the time between points, in nanoseconds.
    """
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
    """Describe a value that stays exactly the same for at least a third of the event."""
    scene = normal.scene
    unchanged = scene.event[1:] == scene.event[:-1]
    if np.count_nonzero(unchanged) < _MAX_CHANCE_REPEATS:
        return None
    starts, ends = runs(unchanged)
    longest = int((ends - starts).argmax())
    start, size = int(starts[longest]), int(ends[longest] - starts[longest]) + 1
    if size <= _MAX_CHANCE_REPEATS or size < scene.size / 3:
        return None
    nearby = normal.around(np.arange(-scene.window, scene.window, scene.stride))
    for values in (normal.values, nearby):
        if np.mean(values[:, 1:] == values[:, :-1]) > 1 / 2 and not scene.drifts:
            return None  # The channel often stands still.
    value, lasting = scene.event[start], length(size, step)
    if scene.drifts:
        if abs(value - scene.read(np.array([start - 1]))[0]) > abs(normal.slope) * size:
            return None  # The value jumped there, so it did not merely stall.
        way, change = "rises" if normal.slope > 0 else "falls", abs(normal.slope) * size
        at, by = scene.numbers(value, value + change)[0], scene.numbers(change)[0]
        return f"Stalled at {at} for {lasting}; usually {way} by {by} in that time"
    at, *usual = scene.numbers(value, *normal.range(start, start + size))
    return f"Stuck at {at} for {lasting}; usually {between(*usual)}"


def _rhythm(normal: Counterparts, step: int | None) -> str | None:
    """Describe a cycle that runs faster or slower than usual."""
    scene = normal.scene
    if (
        scene.size < max(_MIN_SUSTAINED_POINTS, _MIN_RHYTHM_CYCLES * scene.window)
        or not scene.repeats
    ):
        return None
    now = _period(scene.known[:: scene.stride][None, : normal.values.shape[1]])
    usual = now and _period(normal.values)
    if not now or not usual or abs(now / usual - 1) < JITTER_SHARE:
        return None
    every, usually = (length(each * scene.stride, step) for each in (now, usual))
    return f"Repeated every {every} for {length(scene.size, step)}; usually every {usually}"


def _period(rows: FloatArray) -> float | None:
    """Return the period of a repeating wave with over half of the rows' variance, if any."""
    size = _FFT_PADDING * rows.shape[1]
    rows = rows - rows.mean(axis=1, keepdims=True)
    power = np.square(np.abs(np.fft.rfft(rows, size))).sum(axis=0)
    best = int(power.argmax())
    if (
        best < _MIN_RHYTHM_CYCLES * _FFT_PADDING
        or not power[best - _FFT_PADDING : best + _FFT_PADDING + 1].sum() > power.sum() / 2
    ):
        return None
    return size / best


def _absence(normal: Counterparts, step: int | None) -> str | None:
    """Describe a usual peak or dip that reached less than half of its height."""
    scene = normal.scene
    if not normal.aligned or scene.drifts or not scene.repeats:
        return None
    # An event of over a quarter of a cycle that swings more than usual is no mere absence.
    if scene.size > scene.window // 4 and np.ptp(scene.known) > np.ptp(normal.values):
        return None
    cycle = median(normal.around(np.arange(-scene.window, scene.window, scene.stride)))
    # An outage within a peak leaves some of the peak beside it.
    seen = scene.read(np.arange(-1, scene.size + 1))
    for sign, what, kept in ((1, "peak", "at most"), (-1, "dip", "at least")):
        base, top = np.fmin.reduce(sign * cycle), median((sign * normal.values).max(axis=1))
        low, high, height = np.fmin.reduce(sign * seen), np.fmax.reduce(sign * seen), top - base
        stands_out = height > _SIGNIFICANT_SIGMAS * normal.scatter and 2 * height > np.ptp(
            cycle[cycle == cycle]
        )
        if stands_out and high - base < height / 2 and abs(low - base) < _NEGLIGIBLE_SHARE * height:
            reached, usual = scene.numbers(sign * high, sign * float(top))
            lasting = length(scene.size, step)
            return f"The usual {what} of {usual} did not come: {kept} {reached} for {lasting}"
    return None


def _stillness(normal: Counterparts, step: int | None) -> str | None:
    """Describe a cycle that has stopped within its usual range, though its noise goes on."""
    scene = normal.scene
    if scene.size < max(_MIN_SUSTAINED_POINTS, scene.window // 2) or not scene.repeats:
        return None
    ordered, (low, high) = np.sort(scene.known), normal.range()
    least, middle, most = ordered[[len(ordered) // 10, len(ordered) // 2, -1 - len(ordered) // 10]]
    margin = _NEGLIGIBLE_SHARE * (high - low)
    if not (most - least < margin and low - margin < middle < high + margin):
        return None
    start, end = _maximum_subarray(np.where(np.abs(scene.event - middle) < margin, 1, -1))
    at, *usual = scene.numbers(middle, low, high)
    return f"Stayed near {at} for {length(end - start, step)}; usually {between(*usual)}"


def _trend(normal: Counterparts, step: int | None) -> str | None:
    """Describe a steady rise or fall: a straight line fits both the values and the residuals."""
    scene = normal.scene
    points = np.flatnonzero(~np.isnan(scene.event))
    if len(points) < _MIN_SUSTAINED_POINTS:
        return None
    times = points - points.mean()
    for values in (scene.known - normal.usual[points], scene.known):
        slope = times @ values / (times @ times)
        if not slope**2 * times.var() > _ACCOUNTED_SHARE * values.var():
            return None
        if abs(slope) * scene.size < 2 * _SIGNIFICANT_SIGMAS * normal.scatter:
            return None
    ends = (
        float(median(scene.known[part]))
        for part in (slice(_TREND_END_POINTS), slice(-_TREND_END_POINTS, None))
    )
    first, last, *usual = scene.numbers(*ends, *normal.range())
    way, lasting = "Rose" if slope > 0 else "Fell", length(scene.size, step)
    return f"{way} from {first} to {last} in {lasting}; usually {between(*usual)}"


def _level(normal: Counterparts, step: int | None) -> str | None:
    """Describe a spike, or a longer stay on one side of the usual values."""
    scene = normal.scene
    if (found := _excursion(normal)) is None:
        return None
    start, end, sign = found
    seen, (low, high) = sign * scene.event[start:end], normal.range(start, end)
    own = np.nan_to_num(seen - sign * normal.usual[start:end])
    extreme, middle = np.fmax.reduce(seen), float(median(seen))
    goes_on = len(own) > _MAX_SPIKE_WIDTH and _goes_on(normal, start, end, sign, own.mean() / 2)
    lasting = "at least " * goes_on + length(end - start, step)
    cycling = scene.repeats and len(own) >= _MIN_SUSTAINED_POINTS
    if (middle if cycling else extreme) <= max(sign * low, sign * high):
        by = scene.numbers(own.mean())[0]
        return f"Ran {by} {'higher' if sign > 0 else 'lower'} than usual for {lasting}"
    # On a noisy plateau, the extreme is chance.
    plateau = len(own) >= _MIN_SUSTAINED_POINTS and np.diff(seen).std() > seen.std()
    plateau = plateau and middle > max(sign * low, sign * high)
    value, *usual = scene.numbers(sign * (middle if plateau else extreme), low, high)
    if len(own) <= _MAX_SPIKE_WIDTH and (step is None or len(own) == 1):
        return f"{'Spiked' if sign > 0 else 'Dropped'} to {value}; usually {between(*usual)}"
    way = ("Rose" if sign > 0 else "Fell") + " to" + " about" * bool(plateau)
    return f"{way} {value} for {lasting}; usually {between(*usual)}"


def _excursion(normal: Counterparts) -> tuple[int, int, int] | None:
    """Return the start, end and sign of the one excursion that accounts for the event, if any."""
    scene, scatter = normal.scene, normal.scatter
    residuals = np.nan_to_num(scene.event - normal.usual)
    sign = 1 if residuals @ np.abs(residuals) > 0 else -1
    residuals *= sign
    peak = int(residuals.argmax())
    cutoff = max(scatter, _NEGLIGIBLE_SHARE * residuals[peak])
    start, end = _maximum_subarray(
        np.where(np.isnan(scene.event), 0, np.where(residuals > cutoff, 1, -1))
    )
    # So short a stretch may be chance, so take the run around the peak instead.
    if end - start <= _MAX_SPIKE_WIDTH:
        start, end = _run_around(residuals > max(cutoff, residuals[peak] / 2), peak)
    own = residuals[start:end]
    if not (
        own.max() > _SIGNIFICANT_SIGMAS * scatter
        or (len(own) >= _MIN_SUSTAINED_POINTS and own.mean() > cutoff)
    ):
        return None
    if scene.repeats and scene.normal is not None:
        record = max(sign * each for each in scene.normal.extent)
        beyond = sign * scene.event > record
        first, last = _run_around(beyond, peak)
        lone = (
            np.count_nonzero(beyond) == last - first <= _MAX_SPIKE_WIDTH
            and scene.size <= scene.window
        )
        if lone and sign * scene.event[peak] > record + _SIGNIFICANT_SIGMAS * scatter:
            return first, last, sign  # A spike beyond all normal values outweighs any other change.
        # A peak that has merely moved leaves a residual of the opposite sign. The median blurs
        # peaks, so this looks at the closest counterpart.
        closest = normal.values[0].take(np.arange(scene.size) // scene.stride, mode="clip")
        opposite = np.fmax.reduce(sign * (closest - scene.event))
        if normal.aligned and opposite > max(own.max() / 2, _SIGNIFICANT_SIGMAS * scatter):
            return None
    # Residuals within the normal scatter are no part of the change.
    excess = np.square(np.maximum(np.abs(residuals) - _NOISE_SIGMAS * scatter, 0))
    return (
        (start, end, sign) if excess[start:end].sum() >= _ACCOUNTED_SHARE * excess.sum() else None
    )


def _spikes(normal: Counterparts, step: int | None) -> str | None:
    """Describe several spikes in one event, all far beyond the range of its counterparts."""
    scene = normal.scene
    low, high = normal.values.min(), normal.values.max()
    margin = max(high - low, _SIGNIFICANT_SIGMAS * normal.scatter)
    up, down = scene.event > high + margin, scene.event < low - margin
    if up.any() == down.any():
        return None
    starts, ends = runs(up | down)
    if len(starts) < 2 or (ends - starts).max() > _MAX_SPIKE_WIDTH:
        return None
    extreme = scene.known.max() if up.any() else scene.known.min()
    value, *usual = scene.numbers(extreme, *normal.range())
    verb, way = ("Spiked", "up") if up.any() else ("Dropped", "down")
    return f"{verb} {len(starts)} times, {way} to {value}; usually {between(*usual)}"


def _maximum_subarray(votes: np.ndarray) -> tuple[int, int]:
    """Return the start and end of the stretch with the greatest sum."""
    sums = np.r_[0, np.cumsum(votes)]
    end = int((sums - np.minimum.accumulate(sums)).argmax())
    return end - int(sums[end::-1].argmin()), end


def _run_around(mask: np.ndarray, point: int) -> tuple[int, int]:
    before, after = np.flatnonzero(~mask[:point]), np.flatnonzero(~mask[point + 1 :])
    return int(before.max(initial=-1)) + 1, point + 1 + int(
        after.min(initial=len(mask) - point - 1)
    )


def _goes_on(normal: Counterparts, start: int, end: int, sign: int, cutoff: float) -> bool:
    """Tell whether the excursion reaches an edge of the event and continues beyond it."""
    scene = normal.scene
    for edge, offsets, usual in (
        (start == 0, np.arange(-_CONTINUATION_POINTS, 0), normal.usual[0]),
        (end == scene.size, np.arange(end, end + _CONTINUATION_POINTS), normal.usual[-1]),
    ):
        if edge and (sign * (scene.read(offsets) - usual) > cutoff).all():
            return True
    return False


def _noise(normal: Counterparts, step: int | None) -> str | None:
    """Describe a change in the noise, which is estimated from second differences."""
    scene = normal.scene
    seen = scene.known[:: scene.stride]
    if min(len(seen), normal.values.shape[1]) < _MIN_SUSTAINED_POINTS:
        return None
    now, usual = (
        _SECOND_DIFFERENCE_TO_SIGMA * float(median(np.abs(np.diff(each, 2)).ravel()))
        for each in (seen, normal.values)
    )
    # A smooth wave that grows or shrinks also changes its second differences, but it leaves
    # residuals much larger than the noise.
    residuals = scene.known - normal.usual[~np.isnan(scene.event)]
    if not usual or not now or 1 / _MIN_NOISE_RATIO < now / usual < _MIN_NOISE_RATIO:
        return None
    if residuals.std() > _MAX_RESIDUAL_TO_NOISE * max(now, usual, normal.scatter / 2):
        return None
    way, (level, before) = "rose" if now > usual else "fell", scene.numbers(now, usual)
    return f"Noise {way} to ±{level} for {length(scene.size, step)}; usually ±{before}"


def _swing(normal: Counterparts, step: int | None) -> str | None:
    """Describe a change in amplitude that lasts for at least a window."""
    scene = normal.scene
    ratio = scene.known.std() / median(normal.values.std(axis=1))
    if scene.size < max(_MIN_SUSTAINED_POINTS, scene.window) or not abs(np.log(ratio)) > np.log(
        _MIN_SWING_RATIO
    ):
        return None
    low, high, *usual = scene.numbers(scene.known.min(), scene.known.max(), *normal.range())
    way, lasting = "Swung from" if ratio > 1 else "Kept within", length(scene.size, step)
    return f"{way} {between(low, high)} for {lasting}; usually {between(*usual)}"


def _shape(normal: Counterparts, step: int | None) -> str | None:
    """Say what share of the cycles in the overview have the event's shape, if under a third do."""
    scene = normal.scene
    if (
        scene.stretches is None
        or not normal.aligned
        or not scene.repeats
        or scene.size <= _MAX_SPIKE_WIDTH
    ):
        return None
    # The overview was made for another channel's window.
    if scene.window != scene.stretches.window:
        return None
    block, match = scene.stretches.block, scene.stretches.everything(scene.column)
    count = min(max(scene.size // block, OVERVIEW_WINDOW // 2), OVERVIEW_WINDOW)
    worst = int(np.nan_to_num(np.abs(scene.event - normal.usual)).argmax())
    offsets = np.arange(count * block) + worst - count * block // 2
    seen = scene.read(offsets).reshape(count, block).mean(axis=1)
    distances = match.distances(np.arange(count), seen, level=False)
    window = scene.window // block
    cycles = distances[: len(distances) // window * window].reshape(-1, window).min(axis=1)
    if len(cycles) < _MIN_SHAPE_CYCLES or np.isnan(seen).any():
        return None
    # The overview's blocks are not aligned with the event's, so even equal shapes differ this much.
    blur = np.diff(seen / match.unit).var() / OVERVIEW_WINDOW
    usual = float(median(cycles))
    if usual < _SHAPE_MATCH_RATIO * blur:
        return None
    alike = len(runs(distances < usual / _SHAPE_MATCH_RATIO)[0])
    if alike > len(cycles) / 3:
        return None
    if alike < _MIN_SHAPE_MATCHES:  # With so few matches, the rule of three gives an upper bound.
        bound = math.ceil(100 * (alike + 3) / len(cycles))
        return f"A shape that under {bound}% of the cycles have"
    return f"A shape that {max(round(100 * alike / len(cycles)), 1)}% of the cycles have"


def _difference(normal: Counterparts, step: int | None) -> str:
    """Describe the largest residual. This is the fallback, as it is true of any event."""
    scene = normal.scene
    worst = int(np.nan_to_num(np.abs(scene.event - normal.usual), nan=-1).argmax())
    value, usual = scene.numbers(scene.event[worst], normal.usual[worst])
    lasting = length(scene.size, step)
    if value == usual:
        return f"Kept to its usual values for {lasting}"
    return f"Took another course for {lasting}, with {value} where {usual} is usual"
