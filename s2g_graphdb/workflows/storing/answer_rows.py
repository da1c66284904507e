"""The answer to an SQL query is read here by the same rules as a file."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.arrow import of_arrow
from s2g_graphdb.reading.assembly import recording_of, recordings_of, split
from s2g_graphdb.reading.columns import Choice, choose
from s2g_graphdb.reading.measured import Measured
from s2g_graphdb.reading.numbers import Numbers
from s2g_graphdb.reading.options import Options
from s2g_graphdb.reading.times import Times
from s2g_graphdb.series.recording import Recording


class AnswerReader:
    """This reader takes its columns from the first answer, and sorts each answer by time."""

    def __init__(self, label: str, **options: Any) -> None:
        self._label, self._options = label, Options(**options)
        if self._options.resample is not None:
            raise InputError("An answer is not resampled. Group its rows in the query instead.")
        self._numbers = Numbers(self._options.decimal)
        self._times = Times(self._options, self._numbers)
        self._measured = Measured(self._options, self._numbers, whole=False)
        self._choice: Choice | None = None

    @property
    def value_columns(self) -> tuple[str, ...]:
        return self._choice.values if self._choice else ()

    def time_column(self, answer: pa.Table) -> str | None:
        """Return the name of the answer's time column, if it has exactly one."""
        table = of_arrow(answer, self._label)
        self._choice = self._choice or choose(table, self._options, self._numbers)
        names = self._choice.times.names if self._choice.times else ()
        places = [column.position for column in table.columns if (column.name,) == tuple(names)]
        return (
            answer.column_names[places[0]] if places and table.width == answer.num_columns else None
        )

    def checked(self, answer: pa.Table) -> list[Recording]:
        """Read a full answer, with the notes, warnings and errors that a file would get."""
        ordered = answer.take(self._order(answer)) if len(answer) else answer
        return recordings_of(of_arrow(ordered, self._label), None, self._options)

    def plain(self, answer: pa.Table) -> list[Recording]:
        """Read the few new rows of a poll without those checks, as they may hold no values."""
        if not len(answer):
            return []
        table = of_arrow(answer.take(self._order(answer)), self._label)
        assert self._choice is not None
        whole = recording_of(table, self._choice, self._measured, self._times)
        if self._choice.series is None:
            return [replace(whole, name=None)]
        ids = next(column for column in table.columns if column.name == self._choice.series)
        return split(table, ids, whole, None)

    def _order(self, answer: pa.Table) -> np.ndarray:
        self.time_column(answer)
        assert self._choice is not None
        self._numbers.forget_values()
        if self._choice.times is None:
            return np.arange(len(answer))
        times, _ = self._times.of(of_arrow(answer, self._label), self._choice.times)
        return np.arange(len(answer)) if times is None else np.argsort(times, kind="stable")
