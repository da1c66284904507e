"""Arrays, lists and pandas objects, taken as recordings."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from s2g_graphdb.arrays import FloatArray, IntArray, TimeArray
from s2g_graphdb.errors import InputError, S2GWarning
from s2g_graphdb.series.order import in_time_order, time_order
from s2g_graphdb.series.recording import Recording


def as_recording(data: Any) -> Recording:
    """Take an array, a list or a pandas object as a recording. Clean float64 is not copied."""
    if isinstance(data, Recording):
        return _checked(data)
    if isinstance(data, pd.DataFrame):
        return _of_frame(data)
    if isinstance(data, pd.Series):
        name = data.name if isinstance(data.name, str) and data.name else None
        values = _floats(data)
        return _ordered(Recording(values, (name or "value",), *times_of(data.index), name))
    values = _floats(data)
    if values.ndim not in (1, 2) or values.shape[1:] == (0,):
        raise InputError(f"The values have shape {values.shape}. Pass (points[, channels]).")
    names = ("value",) if values.ndim == 1 else tuple(map(str, range(values.shape[1])))
    return Recording(values, names)


def in_given_order(data: Any, per_row: np.ndarray) -> np.ndarray:
    """Put results for the rows of `as_recording(data)` back in the order of `data` itself."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        return per_row
    order = time_order(times_of(_stamps(data))[0])
    return per_row if order is None else per_row[np.argsort(order)]


def times_of(stamps: Any) -> tuple[TimeArray | None, IntArray | None]:
    """The times and UTC offsets of a pandas index or column, if it holds times."""
    if not _holds_times(stamps):
        return None, None
    try:
        if isinstance(stamps.dtype, pd.PeriodDtype):
            stamps = pd.PeriodIndex(stamps).to_timestamp()
        index = pd.DatetimeIndex(stamps).as_unit("ns")
    except ValueError as error:
        raise InputError(f"The times cannot be used ({error}). Pass the values alone.") from None
    if index.tz is None:
        return index.to_numpy(), None
    times = index.tz_convert(None).to_numpy()
    return times, (
        index.tz_localize(None).to_numpy().view(np.int64) - times.view(np.int64)
    ) // 10**9


def without_infinities(values: FloatArray) -> FloatArray:
    """The values with infinities as missing; the array itself if it has none."""
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if infinite.any() else values


def _ordered(recording: Recording) -> Recording:
    recording, was_sorted = in_time_order(recording)
    if was_sorted:
        warnings.warn(
            "The rows are in no order of time, and were sorted. The positions of anomalies count "
            "the sorted rows.",
            S2GWarning,
            stacklevel=4,
        )
    return recording


def _stamps(data: pd.Series | pd.DataFrame) -> Any:
    """The column of times, or else the index."""
    columns = data.items() if isinstance(data, pd.DataFrame) else ()
    return next((column for _, column in columns if _holds_times(column)), data.index)


def _checked(recording: Recording) -> Recording:
    """Validate a `Recording` that a user has built, and convert any lists in it to arrays."""
    bare, given = as_recording(_floats(recording.values)), recording.channels
    names = _distinct([given] if isinstance(given, str) else given)
    if len(names) != len(bare.channels):
        if names != ("value",):
            raise InputError(
                f"The recording names {len(names)} channels, but its values have shape "
                f"{bare.values.shape}. Give a name for each column."
            )
        names = bare.channels
    times, offsets = recording.times, recording.utc_offsets
    if (times is not None and getattr(times, "dtype", None) != "datetime64[ns]") or isinstance(
        times, pd.Index | pd.Series
    ):
        try:
            times, zones = times_of(pd.DatetimeIndex(times))
        except (TypeError, ValueError) as error:
            raise InputError(f"The recording's times are no times ({error}).") from None
        offsets = zones if offsets is None else offsets
    if times is not None and len(times) != len(bare):
        raise InputError(f"The recording has {len(bare)} rows but {len(times)} times. Match them.")
    return replace(recording, values=bare.values, channels=names, times=times, utc_offsets=offsets)


def _distinct(columns: Iterable[Any]) -> tuple[str, ...]:
    """Make names unique by numbering the repeats, as pandas does: flow, flow.1, flow.2."""
    given = list(map(str, columns))
    names: dict[str, None] = {}
    for name in given:
        numbered = (f"{name}.{number}" for number in count(1))
        if name in names:
            name = next(each for each in numbered if each not in names and each not in given)
        names[name] = None
    return tuple(names)


def _holds_times(stamps: Any) -> bool:
    return stamps.dtype.kind == "M" or isinstance(stamps.dtype, pd.PeriodDtype)


def _of_frame(frame: pd.DataFrame) -> Recording:
    timed = [_holds_times(column) for _, column in frame.items()]
    stamps = _stamps(frame)
    if sum(timed) > 1:
        names = ", ".join(map(str, frame.columns[timed]))
        raise InputError(f"The frame has several time columns ({names}). Keep one of them.")
    if any(timed):
        frame = frame.loc[:, ~np.array(timed)]
    if not frame.shape[1]:
        raise InputError("The frame has no column of values. Pass one with numbers.")
    if all(dtype == np.float64 for dtype in frame.dtypes):
        values = _floats(frame.to_numpy())
    else:
        values = np.column_stack([_floats(column) for _, column in frame.items()])
    return _ordered(Recording(values, _distinct(frame.columns), *times_of(stamps)))


def _floats(data: Any) -> FloatArray:
    name = getattr(data, "name", None)
    what = "The values" if name is None else f"The values of {name!r}"
    if getattr(getattr(data, "dtype", None), "kind", "") in ("M", "m", "c"):
        raise InputError(f"{what} are of type {data.dtype}. Pass real numbers.")
    if hasattr(data, "toarray"):
        raise InputError(f"{what} are a sparse matrix. Pass them through toarray() first.")
    try:
        if isinstance(data, pd.Series | pd.Index) and data.dtype != np.float64:
            data = data.to_numpy(dtype=np.float64, na_value=np.nan)
        elif isinstance(data, np.ma.MaskedArray):
            data = np.ma.filled(data.astype(np.float64), np.nan)
        return without_infinities(np.asarray(data, dtype=np.float64))
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} are not all numbers ({error}). Pass numbers.") from None
