"""An alert's sentence is made from the monitor's state at that moment."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from s2g_graphdb.alerts.state import (
    DOWN,
    FAST_CHANGE,
    FAST_LEVEL,
    GROUP,
    GROUPS,
    LENGTH,
    MEMORY_POINTS,
    NOISE,
    State,
)
from s2g_graphdb.scoring.scorer import RELATION
from s2g_graphdb.series.wording import between, length, listed, numbers

_STUCK_POINTS = 8
"""A track is called stuck if this many of its latest values are equal."""

_MEAN_STEP_TO_SIGMA = 0.886
"""White noise has a standard deviation of this times its mean absolute step."""


def sentence(state: State, channels: Sequence[str], units: Sequence[str]) -> tuple[str, str]:
    """Return the latest alert's evidence, and its sentence without a full stop."""
    now = state.progress[0]
    (index, measure), step = now["lead"].tolist(), int(now["step"]) or None
    track = state.tracks[index]
    spelled = partial(numbers, unit=units[track["channel"]] if units else "")
    if track["span"]:
        first, last = track["terms"]
        partners = [
            channels[each] for each in dict.fromkeys(state.terms["track"][first + 1 : last])
        ]
        own = state.tracks[track["channel"]]
        value, residual = (
            _latest(own, 1 + state.terms["lag"][first])[-1],
            _past(track)[0] * own["unit"],
        )
        was, fitting = spelled(value, value - residual)
        return (
            RELATION,
            f"Stopped moving with {listed(partners)}; is {was} where {fitting} would fit",
        )
    evidence = GROUPS[GROUP[measure]].evidence
    return evidence, _departure(track, evidence, measure, step, spelled)


def silence(points: int, step: int | None) -> str:
    return f"No values for {length(points, step)}"


def _departure(
    track: np.void, evidence: str, measure: int, step: int | None, spelled: Callable[..., list[str]]
) -> str:
    size, unit, usual = int(LENGTH[measure]), float(track["unit"]), track["usual"]
    values, lasting = _latest(track, size), length(size, step)
    low, high = (
        track["centre"] + unit * sign * float(usual[0, index] + usual[1, index])
        for sign, index in ((-1, FAST_LEVEL + DOWN), (1, FAST_LEVEL))
    )
    mean = float(values.mean())
    if evidence in ("noise", "quiet"):
        if np.ptp(values[:_STUCK_POINTS]) == 0:
            at, *range_ = spelled(values[0], low, high)
            still = int(np.argmax(np.r_[_latest(track, MEMORY_POINTS), np.nan] != values[0]))
            return f"Stuck at {at} for {length(still, step)}; usually {between(*range_)}"
        steps = np.abs(np.diff(values)).mean(), unit * float(usual[0, NOISE])
        noise, usually = spelled(*(_MEAN_STEP_TO_SIGMA * each for each in steps))
        return f"Noise {'rose' if evidence == 'noise' else 'fell'} to ±{noise}; usually ±{usually}"
    # A mean that is outside the usual range by over a quarter of it is told as a level, whatever
    # measure raised the alert.
    outside = max(mean - high, low - mean) > (high - low) / 4
    if outside or (evidence == "level" and not low <= mean <= high):
        at, *range_ = spelled(mean, low, high)
        verb = f"{'Rose' if mean > high else 'Fell'} to"
        over = f" on average over {lasting}" * (size > 1)
        return f"{verb} {at}{over}; usually {between(*range_)}"
    if evidence == "timing":
        expected = track["centre"] + unit * float(track["expected"])
        at, wanted = spelled(values[0], expected)
        cycle = length(int(track["period"]), step)
        return f"Is {at} where {wanted} is usual at this point of its cycle of {cycle}"
    if evidence in ("change", "level"):
        before = float(_latest(track, 2 * size)[size:].mean())
        (old, new), index = (
            spelled(before, mean),
            measure if measure >= FAST_CHANGE else FAST_CHANGE,
        )
        most = spelled(unit * abs(float(usual[0, index] + usual[1, index])))[0]
        if old == new:
            return f"Stalled at {new}; usually moves by {most} in {lasting}"
        verb = "Rose" if mean > before else "Fell"
        return f"{verb} from {old} to {new} in {lasting}; usually moves by up to {most}"
    if size == 1:
        return f"Came to {spelled(mean)[0]}, which is far from any value that it has had lately"
    span = between(*spelled(values.min(), values.max()))
    what = "Left the patterns that it usually walks" if evidence == "walk" else "Took a new course"
    return f"{what}, with {span} in the last {lasting}"


def _past(track: np.void) -> np.ndarray:
    head = -int(track["points"]) % MEMORY_POINTS
    return track["past"][head : head + min(int(track["points"]), MEMORY_POINTS)].astype(np.float64)


def _latest(track: np.void, count: int) -> np.ndarray:
    """Return the latest values in the channel's own units, the newest first."""
    return track["centre"] + track["unit"] * _past(track)[:count]
