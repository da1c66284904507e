"""New data at another step of time than its baseline's: refusing it, and resampling it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from s2g_graphdb.arrays import TimeArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.series.clock import steps_of, usual_step
from s2g_graphdb.series.durations import points_in
from s2g_graphdb.series.recording import Recording

# The step of new data is not judged from fewer steps, which could all be holes by chance.
_MIN_STEPS_TO_JUDGE = 8
# Two steps that differ by no more than this share count as the same step.
_STEP_MISMATCH_TOLERANCE = 0.2
# Data has a step of its own only if this share of its steps agree. Irregular data is not refused.
_MIN_STEADY_SHARE = 0.75
# Only this many of the first times of each piece are checked, to stay quick.
_CHECKED_TIMES = 4_096
# Resampling may make as many values as a file may hold by default.
_MAX_RESAMPLED_VALUES = 200_000_000
_OPTION_UNITS = {"d": 86_400 * 10**9, "h": 3_600 * 10**9, "min": 60 * 10**9, "s": 10**9}
_OPTION_UNITS |= {"ms": 10**6, "us": 10**3, "ns": 1}
# A gap longer than this many of the data's own steps is a hole, and is not interpolated.
_MIN_HOLE_STEPS = 1.5


class StepGuard:
    """A check that new data, whole or in pieces, has the same time step as its baseline.

    At another step the same signal gives other window shapes, so its scores would mean nothing.
    """

    def __init__(self, step: int | None, owner: str) -> None:
        self._step, self._owner = step, owner
        self._last = np.zeros(0, "datetime64[ns]")

    def check(self, times: TimeArray | None) -> None:
        if times is None or not self._step:
            return
        times = np.concatenate([self._last, times[:_CHECKED_TIMES]])
        self._last, steps = times[-2 * _MIN_STEPS_TO_JUDGE :], steps_of(times)
        if len(steps) < _MIN_STEPS_TO_JUDGE or not (own := usual_step(times)):
            return
        steady = np.mean(np.abs(steps - own) <= _STEP_MISMATCH_TOLERANCE * own) >= _MIN_STEADY_SHARE
        if steady and abs(own - self._step) > _STEP_MISMATCH_TOLERANCE * max(own, self._step):
            raise InputError(
                f"The new data has a row every {duration(own)}, but {self._owner} has one every "
                f"{duration(self._step)}. Read it with --resample {duration(self._step)}, "
                "or fit a baseline at its own step."
            )


def duration(nanoseconds: int) -> str:
    """Write nanoseconds exactly, as a duration that an option accepts, such as "5min"."""
    unit, size = next(pair for pair in _OPTION_UNITS.items() if nanoseconds % pair[1] == 0)
    return f"{nanoseconds // size}{unit}"


def resampled(recording: Recording, every: str) -> Recording:
    """Resample a recording to one row in each `every`.

    Finer data is averaged within each step. Coarser data is interpolated linearly, except across
    its holes.
    """
    if recording.times is None:
        raise InputError("--resample needs times. Name them with --time-column.")
    if str(every).strip().isdecimal():
        raise InputError(f"--resample {every} has no unit. Give a duration such as 5min.")
    step, real = points_in(str(every), 1, "step") or 1, ~np.isnat(recording.times)
    ticks = recording.times[real].view(np.int64)
    first, own = int(ticks.min()), usual_step(recording.times) or step
    if (int(ticks.max()) - first) // step * len(recording.channels) > _MAX_RESAMPLED_VALUES:
        raise InputError(f"--resample {every} would make too many rows. Give a longer step.")
    grid = np.arange(first, ticks.max() + 1, step)
    rows = pd.DataFrame(recording.values[real])
    if own <= step:
        values = rows.groupby((ticks - first) // step).mean().reindex(range(len(grid))).to_numpy()
    else:
        rows = rows.groupby(ticks - first).mean()
        places, wanted = rows.index.to_numpy(), grid - first
        values = np.column_stack([np.interp(wanted, places, rows[column]) for column in rows])
        after = np.searchsorted(places, wanted).clip(1, len(places) - 1)
        in_hole = (np.diff(places)[after - 1] > _MIN_HOLE_STEPS * own) & ~np.isin(wanted, places)
        values[in_hole] = np.nan
    offsets = recording.utc_offsets
    if offsets is not None:
        offsets = offsets[real][np.searchsorted(ticks, grid).clip(max=len(ticks) - 1)]
    values = np.array(values.reshape(len(grid), *recording.values.shape[1:]))
    times = grid.view("datetime64[ns]")
    return replace(recording, values=values, times=times, utc_offsets=offsets, newest_first=False)
