"""Which columns of a table hold the signal, the times and the ids."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.reading import epochs, names
from s2g_graphdb.reading.cells import DOTTED_CLOCK, Kind, kind_of, usual_kind
from s2g_graphdb.reading.numbers import Numbers, without_missing
from s2g_graphdb.reading.options import Options
from s2g_graphdb.reading.table import (
    Column,
    Table,
    UnsettledError,
    is_text,
    listed,
    pasted,
    quoted,
    shortened,
    trimmed,
)
from s2g_graphdb.reading.times import TimeColumns

_DATE_PARTS = (
    ("year", "yr"),
    ("month", "mo"),
    ("day",),
    ("hour", "hr"),
    ("minute", "min"),
    ("second", "sec"),
)
# The tests for counters and times look only at this many of the first rows, to stay quick.
_INSPECTED_ROWS = 100_000
# The share of a counter's or a clock's steps that must agree. The rest may be skips and restarts.
_MIN_AGREEING_STEPS = 0.9
# From this many rows on, a chosen column that is mostly words is an error. In fewer rows, as at the
# start of a stream, the words may be status words.
_MIN_ROWS_TO_REFUSE_TEXT = 16
# An instrument's settings, written in a column beside its data, end within this many rows.
_SETTINGS_ROWS = 64
# Reasons for passing over a column, as the note to the user words them.
_REASON_COUNTER, _REASON_BINARY, _REASON_CONSTANT = "a row counter", "0/1 labels", "constant"
# A counter's steps may differ from their median by this share, since its values may be rounded.
_COUNTER_STEP_TOLERANCE = 0.01


@dataclass(frozen=True)
class Choice:
    """The names of the columns that were chosen for the values, the times and the series ids.

    Attributes:
        channels: The name that the recording gives to each column in `values`.
        passed_over: For each column of numbers that is not used, the reason.
        by_content: Whether the choice rests on the values seen, so that more rows might change it.
    """

    values: tuple[str, ...]
    channels: tuple[str, ...]
    times: TimeColumns | None
    series: str | None
    passed_over: dict[str, str]
    by_content: bool

    @property
    def used(self) -> tuple[str, ...]:
        """The columns of values and of times."""
        return (*self.values, *(self.times.names if self.times else ()))

    def described(self) -> str:
        text = f"values from {listed(self.values)}"
        text += f"; times from {listed(self.times.names)}" if self.times else ""
        reasons = listed(self.passed_over, self.passed_over)
        return text + (f"; not used: {reasons}" if reasons else "")


def choose(table: Table, options: Options, numbers: Numbers) -> Choice:
    return _Chooser(table, options, numbers).choice()


def unneeded(first_rows: Table, options: Options) -> set[str]:
    """The columns of numbers that --column leaves out, and that therefore need not be kept."""
    if not options.columns or not len(first_rows):
        return set()
    choice = choose(first_rows, options, Numbers(options.decimal, math.inf))
    used = {*choice.used, choice.series}
    return {
        column.name
        for column in first_rows.columns
        if column.name not in used
        and not (names.is_id(column.name) or names.hints_at_time(column.name))
        and kind_of_column(column) is Kind.NUMBER
    }


def index_of(
    wanted: str, among: Sequence[str], label: str, option: str, what: str = "column"
) -> int:
    """Return the index of a name, ignoring case and spacing. A number may give the index itself."""
    if wanted in among:
        return among.index(wanted)
    spellings = ({names.folded(name), names.folded(shortened(name))} for name in among)
    alike = [at for at, each in enumerate(spellings) if names.folded(wanted) in each]
    if len(alike) == 1:
        return alike[0]
    if wanted.isdecimal() and int(wanted) < len(among):
        return int(wanted)
    raise InputError(
        f"{label} has no {what} {quoted(wanted)}. Give {option} one of: {listed(among)}."
    )


def expected(options: Options, among: Sequence[str]) -> list[int]:
    """Return the indices of the channels in `options.expect`.

    The list is empty if any of them is absent, or if the user chose columns.
    """
    places = {names.folded(name): at for at, name in enumerate(among)}
    found = [places.get(names.folded(name)) for name in options.expect]
    found = [
        among.index(n) if n in among else at for n, at in zip(options.expect, found, strict=True)
    ]
    return [] if options.columns or None in found else [at for at in found if at is not None]


def several(
    label: str, candidates: Sequence[str], what: str = "numeric columns", hint: str = ""
) -> InputError:
    """Make the error that asks the user to choose among several candidate signals."""
    return UnsettledError(
        f"{label} has {len(candidates):,} {what} ({listed(candidates)}). Choose with --column "
        f"{pasted(candidates[0])}, or take all with --all-columns.{hint}"
    )


def kind_of_column(column: Column) -> Kind:
    for chunk in column.chunks:
        if not is_text(chunk) and chunk.null_count < len(chunk):
            return Kind.TIME if pa.types.is_timestamp(chunk.type) else Kind.NUMBER
    cells = list(map(str, column.sample()))
    if all(kind_of(cell) is Kind.MISSING for cell in cells):
        rest = [without_missing(trimmed(chunk)) for chunk in column.chunks if is_text(chunk)]
        cells = list(map(str, replace(column, chunks=rest).sample()))
    # 18.10.24 may be a date, but not in a column with 18.00.00 or 18.15.00.
    clocks = [re.fullmatch(DOTTED_CLOCK, cell.strip()) for cell in cells]
    if all(clocks) and any(each and not 0 < int(each[2]) <= 12 for each in clocks):
        return Kind.CLOCK
    kinds = map(kind_of, cells)
    return usual_kind([Kind.NUMBER if kind is Kind.QUANTITY else kind for kind in kinds])


class _Chooser:
    """Assigns a table's columns to their roles: first those that the user named, then the rest."""

    def __init__(self, table: Table, options: Options, numbers: Numbers) -> None:
        self._table, self._options, self._numbers = table, options, numbers
        self._kinds = {column: kind_of_column(column) for column in table.columns}
        self._unassigned = list(table.columns)
        self._passed_over: dict[str, str] = {}
        self._by_content = False

    def choice(self) -> Choice:
        options, table = self._options, self._table
        series = None
        if options.series_column is not None:
            series = self._take(self._named(options.series_column, "--series-column"))
        values = list(dict.fromkeys(self._named(name, "--column") for name in options.columns))
        known = [table.columns[at] for at in expected(options, [c.name for c in table.columns])]
        if not values and all(self._kinds[c] in (Kind.NUMBER, Kind.MISSING) for c in known):
            # A single expected channel with no name, only a position, is not trusted: this file may
            # have its columns in another order.
            values = known if len(known) > 1 or all(column.named for column in known) else []
        else:
            known = []
        for column in values:
            if self._kinds[column] in (Kind.TIME, Kind.CLOCK):
                raise InputError(
                    f"Column {quoted(column.name)} of {table.label} holds times. "
                    "Give --column one of numbers."
                )
            if self._kinds[column] is Kind.WORD and len(table) >= _MIN_ROWS_TO_REFUSE_TEXT:
                self._numbers.of(table, column)
            self._take(column)
        times = None if options.untimed else self._times(has_values=bool(values))
        if times is None:
            self._by_content |= any(
                names.hints_at_time(c.name) for c in self._of_kind(Kind.MISSING)
            )
        values = values or self._signals(known)
        channels = tuple(column.name for column in values)
        if known and values == known:
            channels = tuple(options.expect)
        elif (
            len(values) == 1
            and not values[0].named
            and not (options.columns or self._has_other_signals)
        ):
            channels = ("value",)
        return Choice(
            tuple(column.name for column in values),
            channels,
            times,
            None if series is None else series.name,
            self._passed_over,
            self._by_content,
        )

    @property
    def _has_other_signals(self) -> bool:
        """Whether any unassigned column of numbers could also have been the signal."""
        return any(
            self._kinds[c] is Kind.NUMBER and c.name not in self._passed_over
            for c in self._unassigned
        )

    def _named(self, name: str | int, option: str) -> Column:
        columns = self._table.columns
        return columns[index_of(str(name), [c.name for c in columns], self._table.label, option)]

    def _take(self, column: Column) -> Column:
        self._unassigned = [each for each in self._unassigned if each is not column]
        return column

    def _of_kind(self, *kinds: Kind) -> list[Column]:
        return [column for column in self._unassigned if self._kinds[column] in kinds]

    def _lenient_values(self, column: Column) -> FloatArray:
        return self._numbers.glance(self._table, column)

    def _times(self, has_values: bool) -> TimeColumns | None:
        """Find the columns that hold the times, if there are any."""
        options = self._options
        if options.time_column is not None:
            column = self._named(options.time_column, "--time-column")
            if self._kinds[column] is Kind.CLOCK and (days := self._of_kind(Kind.TIME)):
                return TimeColumns((self._take(days[0]).name, self._take(column).name))
            return self._times_in_parts(column) or self._times_from(column)
        if dated := self._of_kind(Kind.TIME):
            self._by_content |= len(dated) > 1
            return self._times_from(max(dated, key=_merit_as_time) if len(dated) > 1 else dated[0])
        if parts := self._times_in_parts():
            return parts
        numeric = self._of_kind(Kind.NUMBER)
        if has_values or len(numeric) > 1:
            timelike = [column for column in numeric if self._is_numeric_time(column)]
            timelike.sort(key=lambda column: self._number_format(column) is None)
            if timelike:
                return self._times_from(timelike[0])
        for column in self._of_kind(Kind.WORD):
            if options.time_format and names.hints_at_time(column.name):
                return self._times_from(column)
            if names.is_time(column.name):
                self._passed_over[column.name] = "needs --time-format"
        if clocks := self._of_kind(Kind.CLOCK):
            return self._times_from(clocks[0])
        if options.time_format:
            raise InputError(
                f"{self._table.label} has no evident time column for --time-format. "
                "Name it with --time-column."
            )
        return None

    def _times_from(self, column: Column) -> TimeColumns | None:
        """Take a column as the times. If it holds only dates, pair it with a time of day."""
        self._take(column)
        kind, pattern, number_format = self._kinds[column], self._options.time_format, None
        if kind is Kind.NUMBER:
            number_format = self._number_format(column)
        if (kind is Kind.NUMBER and number_format is None) or (kind is Kind.CLOCK and not pattern):
            self._passed_over[column.name] = "no dates; --time-format makes times of it"
            return None
        clocks = self._of_kind(Kind.CLOCK)
        daily = number_format == "%Y%m%d" or (kind is not Kind.NUMBER and _has_only_days(column))
        if clocks and daily and (not pattern or "%H" in pattern or "%I" in pattern):
            return TimeColumns(
                (column.name, self._take(clocks[0]).name), None if pattern else number_format
            )
        return TimeColumns((column.name,), number_format)

    def _times_in_parts(self, year: Column | None = None) -> TimeColumns | None:
        """Take columns named year, month, day and so on as the times, if the table has them."""
        by_name = {names.folded(column.name): column for column in self._of_kind(Kind.NUMBER)}
        parts = []
        for spellings in _DATE_PARTS:
            if (
                part := next((by_name[each] for each in spellings if each in by_name), None)
            ) is None:
                break
            parts.append(part)
        if len(parts) < 2 or year not in (None, parts[0]) or self._options.time_format:
            return None
        return TimeColumns(tuple(self._take(part).name for part in parts), in_parts=True)

    def _number_format(self, column: Column) -> str | None:
        return self._options.time_format or epochs.number_format(
            self._lenient_values(column), column.name
        )

    def _is_numeric_time(self, column: Column) -> bool:
        if names.is_time(column.name):
            return True
        hinted = names.hints_at_time(column.name)
        if not hinted and (names.is_value(column.name) or (column.named and column.position)):
            return False
        values = self._lenient_values(column)[:_INSPECTED_ROWS]
        dated = self._number_format(column) is not None
        if not (hinted or dated):
            return False
        self._by_content |= not dated
        return _is_mostly_monotonic(values) or (dated and len(values) < 3)

    def _signals(self, known: list[Column]) -> list[Column]:
        """Choose the columns of values among those that are left, or raise an error."""
        table, options = self._table, self._options
        numeric = self._of_kind(Kind.NUMBER)
        empty = self._of_kind(Kind.MISSING)
        if not numeric:
            # A stream may begin with missing values.
            if signals := [column for column in empty if self._is_signal(column)]:
                return [self._take(signals[0])]
            raise self._no_signal()
        self._by_content |= bool(empty)
        for judge in (self._reason_from_name, self._reason_from_values):
            left = [column for column in numeric if column.name not in self._passed_over]
            for column in left:
                if not self._is_signal(column) and (why := judge(column, alone=len(left) == 1)):
                    self._passed_over[column.name] = why
        candidates = [column for column in numeric if column.name not in self._passed_over]
        if not candidates and not self._may_be_one_column():
            # With nothing else to label, 0 and 1 are the signal.
            candidates = [c for c in numeric if self._passed_over[c.name] == _REASON_BINARY]
            for column in candidates:
                del self._passed_over[column.name]
        if known and set(known) <= set(candidates):
            return known
        if len(candidates) > 1 and not options.all_columns:
            varied = [column for column in candidates if not self._is_constant(column)]
            if len(varied) == 1:
                self._passed_over |= {
                    c.name: _REASON_CONSTANT for c in candidates if c not in varied
                }
                self._by_content, candidates = True, varied
        if not candidates:
            raise self._no_signal()
        in_doubt = self._may_be_one_column()
        if len(candidates) > 1 and not options.all_columns:
            hint = " If each line is one number, add --decimal ," if in_doubt else ""
            raise several(table.label, [column.name for column in candidates], hint=hint)
        if in_doubt and self._passed_over.get("0") in (_REASON_BINARY, _REASON_CONSTANT):
            raise UnsettledError(
                f"{table.label} may have two columns, or one with decimal commas. "
                "Add --column 1 or --decimal ,"
            )
        for column in numeric:
            if self._passed_over.get(column.name) == _REASON_COUNTER:
                # A word here, such as Total, marks a row that is no point.
                self._numbers.of(table, column)
        return [self._take(column) for column in candidates]

    def _is_constant(self, column: Column) -> bool:
        values = self._lenient_values(column)
        if np.isnan(values).all():  # its cells carry a unit
            return len(set(column.sample())) < 2
        return not np.fmin.reduce(values) < np.fmax.reduce(values)

    def _may_be_one_column(self) -> bool:
        """Whether two columns of whole numbers may be one with decimal commas, as in `0,25`."""
        columns = self._table.columns
        bare = self._table.delimiter == "," and len(columns) == 2 and not columns[1].named
        cells = (str(cell) for column in columns for cell in column.sample())
        return (
            bare and not self._options.delimiter and all(c.lstrip("-").isdecimal() for c in cells)
        )

    def _is_signal(self, column: Column) -> bool:
        """Whether the column is a signal whatever values it has."""
        name = column.name
        only = self._table.width == 1 and not names.is_time(name)
        return only or names.is_value(name)

    def _reason_from_name(self, column: Column, alone: bool) -> str | None:
        """Return the reason why a column of numbers is not a signal, if its name gives one."""
        name = column.name
        is_index = not (column.named or column.position or alone)
        if names.is_counter(name) or (is_index and self._table.columns[-1].named):
            return _REASON_COUNTER
        if names.is_id(name):
            return "ids"
        if names.hints_at_label(name) and _is_binary(self._lenient_values(column)):
            return _REASON_BINARY
        if names.is_label(name):
            return "labels"
        # If the only column of numbers is called Time and goes up and down, it holds durations.
        if names.is_time(name) and (
            not alone or _is_mostly_monotonic(self._lenient_values(column)[:_INSPECTED_ROWS])
        ):
            return "times"
        return None

    def _reason_from_values(self, column: Column, alone: bool) -> str | None:
        """Return the reason why a column of numbers is not a signal, if its values give one."""
        values, why = self._lenient_values(column), None
        if not alone and _holds_settings(column):
            why = "settings"
        elif _is_binary(values):
            why = None if alone or np.isnan(values).all() else _REASON_BINARY
        elif _is_counter(values[:_INSPECTED_ROWS], may_restart=not alone):
            why = _REASON_COUNTER
        elif not alone and (self._is_numeric_time(column) or _is_elapsed(column, values)):
            why = "times"
        self._by_content |= why is not None
        return why

    def _no_signal(self) -> InputError:
        table = self._table
        words = {Kind.WORD: "text", Kind.MISSING: "empty", Kind.NUMBER: "times"}
        what = {c.name: words.get(self._kinds[c], "times") for c in table.columns}
        what |= self._passed_over
        texts = self._of_kind(Kind.WORD)
        example = f", with cells such as {quoted(str(texts[-1].sample()[0]))}" if texts else ""
        return UnsettledError(
            f"{table.label} has no column of measured numbers, only {listed(what, what)}{example}. "
            "Check the file, or name the column with --column."
        )


def _merit_as_time(column: Column) -> tuple[int, bool]:
    """Rank a column of times: first by its number of distinct values, then by its name."""
    return len(set(map(str, column.sample()))), names.is_time(column.name)


def _has_only_days(column: Column) -> bool:
    cells = [str(cell).replace("00:00:00", "") for cell in column.sample()]
    return not any(":" in cell for cell in cells)


def _steps(values: FloatArray) -> FloatArray:
    return np.diff(values[~np.isnan(values)])


def _is_mostly_monotonic(values: FloatArray) -> bool:
    steps = _steps(values)
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(up + down and max(up, down) >= _MIN_AGREEING_STEPS * (up + down))


def _is_counter(values: FloatArray, may_restart: bool) -> bool:
    """Whether the values rise or fall in even steps.

    With `may_restart`, values that step by one may also skip or start again.
    """
    steps = _steps(values)
    if len(steps) < 2 or not (step := np.median(steps)):
        return False
    even = np.abs(steps - step) <= _COUNTER_STEP_TOLERANCE * abs(step)
    return bool(
        even.all() or (may_restart and abs(step) == 1 and even.mean() >= _MIN_AGREEING_STEPS)
    )


def _is_elapsed(column: Column, values: FloatArray) -> bool:
    """Whether a column looks like elapsed time: it is first, has no name, and only rises."""
    return (
        not column.named
        and not column.position
        and len(values) > 2
        and bool((_steps(values) > 0).all())
    )


def _holds_settings(column: Column) -> bool:
    """Whether only a long column's first rows are filled, as with an oscilloscope's settings."""
    later = pa.chunked_array([each.is_valid() for each in column.chunks])[_SETTINGS_ROWS:]
    return len(later) > 3 * _SETTINGS_ROWS and not pc.any(later).as_py()


def _is_binary(values: FloatArray) -> bool:
    parts = (values[:_INSPECTED_ROWS], values)
    return all(((part == 0) | (part == 1) | np.isnan(part)).all() for part in parts)
