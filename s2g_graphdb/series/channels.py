"""The rule by which the channels of new data are matched with those of a fitted series.

Channels are matched by name, in any order, and others are left out. Failing that, equally many are
matched by position if there is just one, or if either side has no names of its own.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError, S2GWarning
from s2g_graphdb.series.converting import as_recording
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.units import in_units


def with_channels(
    recording: Recording,
    channels: Sequence[str],
    owner: str,
    units: Sequence[str] = (),
    named: bool = True,
) -> Recording:
    """Return the recording with exactly these `channels`, in this order and in these `units`.

    `owner` is what error messages call the fitted series. `named` is False for a bare array, whose
    column numbers must not be matched as names.
    """
    channels = tuple(channels)
    columns = _columns(recording.channels, channels, named)
    if columns is None:
        raise InputError(
            f"{_mismatch(owner, channels, recording.channels)} Give the same ones; "
            "on the command line, choose them with --column."
        )
    if columns != list(range(len(recording.channels))):
        own = recording.units and tuple(recording.units[at] for at in columns)
        recording = replace(recording, values=recording.values[:, columns], units=own)
    return in_units(replace(recording, channels=channels), units, owner)


def has_names(data: Any) -> bool:
    return hasattr(data, "columns") or hasattr(data, "channels")


def piece_of_stream(
    piece: Any, channels: Sequence[str], owner: str, units: Sequence[str], any_names: bool = False
) -> Recording:
    """Convert some rows of a stream, or a single row, to a recording.

    Named columns are matched with `channels`. With `any_names`, equally many columns whose names do
    not match are taken in order with a warning, which `Series2Graph.stream` promises.
    """
    if isinstance(piece, Mapping):
        piece = pd.DataFrame([piece])
    elif (
        isinstance(piece, pd.Series)
        and piece.index.dtype.kind in "OT"
        and (len(channels) > 1 or list(piece.index) == list(channels))
    ):
        piece = piece.to_frame().T.infer_objects()
    elif np.isscalar(piece) or piece is None:
        piece = [piece]
    recording = as_recording(piece)
    if isinstance(piece, pd.Series) and recording.times is not None and len(channels) > 1:
        return with_channels(recording, channels, owner)  # a time series, not a single row
    if not has_names(piece):
        return recording
    given = recording.channels
    if any_names and len(given) == len(channels) and _columns(given, (*channels,), True) is None:
        mismatch = _mismatch(owner, channels, given)
        warnings.warn(f"{mismatch} They are taken in order.", S2GWarning, stacklevel=3)
        return recording
    return with_channels(recording, channels, owner, units)


def rows_in(values: FloatArray, count: int, owner: str) -> FloatArray:
    """Reshape values to (rows, channels). With several channels, a flat array must be one row."""
    flat = values.ndim == 1 and (count == 1 or len(values) in (0, count))
    if values.shape[1:] != (count,) and not flat:
        raise InputError(
            f"{owner} has {count} channel{'s' * (count > 1)}, but the values have shape "
            f"{values.shape}. Pass one row, or (points, {count})."
        )
    return values.reshape(-1, count)


def _columns(given: tuple[str, ...], wanted: tuple[str, ...], named: bool) -> list[int] | None:
    """The column that holds each wanted channel, or None if they do not match."""
    in_order = list(range(len(wanted)))
    if given == wanted:
        return in_order
    if named and set(wanted) <= set(given):
        return [given.index(channel) for channel in wanted]
    unnamed = not named or all(map(str.isdecimal, given)) or wanted == tuple(map(str, in_order))
    return in_order if len(given) == len(wanted) and (len(wanted) == 1 or unnamed) else None


def _mismatch(owner: str, wanted: Sequence[str], given: Sequence[str]) -> str:
    return f"{owner} has the channels {', '.join(wanted)}, but the new data has {', '.join(given)}."
