"""A monitor raises alerts for rows as they arrive, from those rows and earlier ones alone."""

import io
import math
from collections.abc import Iterator, Sequence
from datetime import timedelta, timezone
from typing import Any

import numpy as np
import pandas as pd

from s2g_graphdb.alerts.alert import Alert
from s2g_graphdb.alerts.events import BEGAN, SILENT
from s2g_graphdb.alerts.starting import SCORE_AT_BAR, fresh_state
from s2g_graphdb.alerts.state import DTYPES, LENGTH, MEMORY_POINTS, REMEMBERED_TIMES, State
from s2g_graphdb.alerts.stepping import NO_TIME, advance
from s2g_graphdb.alerts.why import sentence, silence
from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.model.model import Model
from s2g_graphdb.series.channels import piece_of_stream, rows_in
from s2g_graphdb.series.timeline import NO_ROW, Timeline
from s2g_graphdb.series.wording import listed

HISTORY = MEMORY_POINTS + MEMORY_POINTS // 3
"""A new monitor learns from at most this many of its history's last points."""

_NO_TIMES = np.zeros(0, np.int64)


class Monitor:
    """Alerts as soon as a series is clearly off. Get one from `Series2Graph.monitor`.

    It goes on learning, its memory stays flat, and its alerts do not depend on how the rows are
    chopped. It can be pickled.

    Attributes:
        rows: How many it has seen, those of the history included.
    """

    def __init__(
        self, state: State, channels: Sequence[str], utc_offset: int | None, units: Sequence[str]
    ) -> None:
        self._state, self._channels, self._utc_offset = state, tuple(channels), utc_offset
        self._units = tuple(units)

    @classmethod
    def after(cls, model: Model, history: Timeline, rows: int) -> "Monitor":
        """Return a monitor that has seen a series of so many `rows`, which ends in `history`."""
        recent = history.cut(len(history) - HISTORY, len(history))
        state, offset = fresh_state(model, recent.step, recent.pause), None
        values, times = recent.values, _NO_TIMES
        if recent.times is not None and recent.step:
            real = np.flatnonzero(recent.rows_between(0, len(recent)) != NO_ROW)
            values, times = values[real], recent.times[real].view(np.int64)
            state.progress["times"] = times[np.argmax(times != NO_TIME)] - recent.step
            offset = None if recent.utc_offsets is None else int(recent.utc_offsets[real[-1]])
        state.progress["rows"] = rows - len(values)
        advance(*state, np.array(values, order="C"), times, 0, False)
        state.tracks["silent"] = state.tracks["silent"] > 0
        return cls(state, model.channels, offset, model.units)

    @property
    def rows(self) -> int:
        return int(self._state.progress[0]["rows"])

    def push(self, values: Any) -> list[Alert]:
        """Take the next rows, and return the alerts that they raise.

        Args:
            values: One row or many, with the fitted channels: by name if both have names, else in
                the same order. Rows without times follow on at the usual step.
        """
        return list(self.alerts(values))

    def alerts(self, values: Any) -> Iterator[Alert]:
        """Yield alerts as `push` finds them, but take further rows only when asked for the next."""
        rows, times = self._arrays(values)
        done = 0
        while done < len(rows):
            done, outcome = advance(*self._state, rows, times, done, True)
            if outcome & SILENT:
                yield self._silence()
            if outcome & BEGAN:
                yield self._event()

    @property
    def last_shown(self) -> int:
        """This is the last row at which the event of the latest alert still showed."""
        return int(self._state.progress[0]["last_shown"])

    @property
    def previous_shown(self) -> int:
        """This is the last row at which the event of the previous alert still showed."""
        return int(self._state.progress[0]["previous_shown"])

    @property
    def alerted(self) -> int:
        """This is the row of the latest alert."""
        return int(self._state.progress[0]["alerted"])

    def time_of(self, row: int) -> pd.Timestamp | None:
        """Return a row's time. That of an old or a future row is extrapolated at the usual step."""
        now = self._state.progress[0]
        if not now["step"]:
            return None
        known = min(max(row, self.rows - REMEMBERED_TIMES), self.rows - 1)
        time = pd.Timestamp(
            int(now["times"][known % REMEMBERED_TIMES]) + (row - known) * int(now["step"])
        )
        if self._utc_offset is None:
            return time
        return time.tz_localize("UTC").tz_convert(timezone(timedelta(seconds=self._utc_offset)))

    def fall_silent(self, why: str) -> Alert | None:
        """Return an alert that no rows are coming, or None if this silence has had its alert."""
        tracks = self._state.tracks[: len(self._channels)]
        if tracks["silent"].all():
            return None
        tracks["silent"], time = 1, self.time_of(self.rows)
        return Alert(self.rows, self.rows, SCORE_AT_BAR, self._channels, why, "silence", time, time)

    def to_bytes(self) -> bytes:
        buffer, state = io.BytesIO(), self._state._asdict()
        tracks = state["tracks"] = state["tracks"].copy()
        tracks["past"][:, MEMORY_POINTS:] = 0  # a copy of the first half
        offset = np.array([] if self._utc_offset is None else [self._utc_offset], np.int64)
        np.savez_compressed(buffer, allow_pickle=False, offset=offset, **state)
        return buffer.getvalue()

    @classmethod
    def from_bytes(
        cls, data: bytes, channels: Sequence[str], units: Sequence[str] = ()
    ) -> "Monitor":
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            pairs = zip(State._fields, DTYPES, strict=True)
            state = State(*(arrays[name].astype(dtype) for name, dtype in pairs))
            offset = next(iter(arrays["offset"].tolist()), None)
        state.tracks["past"][:, MEMORY_POINTS:] = state.tracks["past"][:, :MEMORY_POINTS]
        return cls(state, channels, offset, units)

    def _arrays(self, values: Any) -> tuple[FloatArray, IntArray]:
        count, times = len(self._channels), _NO_TIMES
        if not (isinstance(values, np.ndarray | float) and np.result_type(values) == np.float64):
            recording = piece_of_stream(values, self._channels, "The monitor", self._units)
            values = recording.values
            if recording.times is not None and len(recording) and self._state.progress[0]["step"]:
                if (recording.utc_offsets is None) != (self._utc_offset is None):
                    raise InputError(
                        "Of the history and the new rows, only one has times with a zone. "
                        "Write both in the same way."
                    )
                times = np.array(recording.times, "datetime64[ns]").view(np.int64)
                if recording.utc_offsets is not None:
                    self._utc_offset = int(recording.utc_offsets[-1])
        elif type(values) is np.ma.MaskedArray:
            values = values.filled(np.nan)
        rows = np.array(values, np.float64, order="C", ndmin=1)
        return rows_in(rows, count, "The monitor"), times

    def _event(self) -> Alert:
        now, tracks = self._state.progress[0], self._state.tracks
        at, (lead, measure) = self.rows - 1, now["lead"].tolist()
        size = int(LENGTH[measure])
        start = max(min(int(now["rising_since"]), at - size // 2), at - 2 * size + 2, 0)
        order = np.argsort(-tracks["ratio"], kind="stable")
        columns = tracks["channel"][[lead, *order[tracks["ratio"][order] > 1]]]
        channels = tuple(self._channels[column] for column in dict.fromkeys(columns.tolist()))
        evidence, why = sentence(self._state, self._channels, self._units)
        score = SCORE_AT_BAR * (
            1 + math.log(float(tracks["ratio"][lead]) * now["strictness"] / now["crowd"])
        )
        times = self.time_of(start), self.time_of(at)
        return Alert(
            start, at, score, channels, self._with_channels(channels, why), evidence, *times
        )

    def _silence(self) -> Alert:
        now, tracks = self._state.progress[0], self._state.tracks[: len(self._channels)]
        fresh = np.flatnonzero(tracks["silent"] == 2)
        tracks["silent"][fresh] = 1
        points, step = int(tracks["missing"][fresh].max()), int(now["step"]) or None
        channels = tuple(self._channels[column] for column in fresh)
        at = self.rows - 1 + int(now["gap"] > 0)
        start = int(tracks["last_row"][fresh].min()) + 1
        why = self._with_channels(channels, silence(max(points, int(now["gap"])), step))
        first = self.time_of(start - 1)
        times = [None, None] if first is None else [first + pd.Timedelta(step), self.time_of(at)]
        if now["gap"] and times[1] is not None:
            times[1] += pd.Timedelta(int(now["gap"]) * int(now["step"]))
        return Alert(start, at, SCORE_AT_BAR, channels, why, "silence", *times)

    def _with_channels(self, channels: Sequence[str], why: str) -> str:
        if len(self._channels) == 1:
            return f"{why}."
        also = f"; also {listed(channels[1:])}" if channels[1:] else ""
        return f"{channels[0]}: {why[0].lower()}{why[1:]}{also}."
