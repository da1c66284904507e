"""Delimited text, cut into cells one block of lines at a time.

A column is text until a block has shown its type. Arrow's CSV reader takes each block, tidied if
need be. Only uneven rows and cells that span lines are left to the csv module.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.csv

from s2g_graphdb.arrays import IntArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.cells import VALUE_KINDS, kind_of
from s2g_graphdb.reading.header import width_of
from s2g_graphdb.reading.layout import COMMENT, ONE_COLUMN, Layout
from s2g_graphdb.reading.numbers import plain_type
from s2g_graphdb.reading.options import MEGABYTE, WHITESPACE, Options
from s2g_graphdb.reading.table import Table, columns_of, quoted
from s2g_graphdb.reading.times import is_plain_iso

_LINE_FEED, _SPACE = ord("\n"), ord(" ")
# The csv module is given this as a last line, which shows whether a quote is still open.
_END_OF_BLOCK = "\x1e"
# In a smaller block, working out the columns' types costs more than it saves.
_MIN_BYTES_TO_LEARN_TYPES = 1 << 14
_TIMESTAMP_TYPE = pa.timestamp("ns")
# Fewer cells than this are too few to tell a column's type from.
_MIN_ROWS_TO_LEARN_TYPES = 100


@dataclass(frozen=True)
class _ParsedBlock:
    """The columns of a block, the line of each row counted from 0, and the number of lines."""

    arrays: list[pa.Array]
    places: range | IntArray
    lines: int


class DelimitedRows:
    """A parser that is given a file's blocks of lines in order, and returns the rows of each."""

    def __init__(self, layout: Layout, label: str, options: Options) -> None:
        self._layout, self._label, self._options = layout, label, options
        self._delimiter = ONE_COLUMN if layout.one_line else layout.delimiter
        blanks = {"\t": " ", ONE_COLUMN: " \t,;"}.get(self._delimiter, " \t")
        no_rows = [rf"{COMMENT}[^\n]*", f"[{blanks}]+"]
        self._header = b""
        if layout.header_line and re.search(r"[^\W\d]", layout.header_line):
            self._header = f"{layout.header_line}\n".encode()
            no_rows.append(re.escape(layout.header_line))
        if keys := "|".join(re.escape(key + self._delimiter) for key in layout.settings):
            no_rows += [rf"(?:{keys})[^\n]*", rf"[\t,;]+(?=\n(?:{keys}))"]
        self._non_data_line = rf"\n(?:{'|'.join(no_rows)})(?=\n)".encode()
        self._line = 1
        self._open_quote = b""
        self._types = [pa.string()] * layout.width
        self._untyped: list[pa.Array] = []

    def take(self, text: bytes) -> Table:
        if (skip := self._layout.skipped + 1 - self._line) > 0:
            *skipped, text = text.split(b"\n", skip)
            self._line += len(skipped)
        text, self._open_quote = self._open_quote + text, b""
        return self._side_by_side(text) if self._layout.one_line else self._table(text)

    def finish(self) -> None:
        if self._open_quote:
            raise self._unclosed(self._line)

    def _table(self, text: bytes) -> Table:
        if len(text) > _MIN_BYTES_TO_LEARN_TYPES:
            self._learn_types()
        text = _single_spaced(text) if self._delimiter == WHITESPACE else text
        cut = None if self._may_hold_non_data_lines(text) else self._by_arrow(text)
        if cut is None:
            self._types = [pa.string()] * self._layout.width
            # Inside a quoted cell, a line that looks like a comment is data and must stay.
            if not _quotes_span_lines(text):
                cut = self._by_arrow(self._tidied(text))
            cut = cut or self._by_csv(text)
        first, places = self._line, cut.places
        places = range(first, first + len(places)) if isinstance(places, range) else places + first
        self._line += cut.lines
        self._untyped = cut.arrays
        columns = columns_of(self._layout.names, cut.arrays)
        return Table(self._label, columns, [places], delimiter=self._layout.delimiter)

    def _learn_types(self) -> None:
        """Infer the columns' types from the previous block, so that Arrow can convert the next.

        This waits until a second block comes, so that a small file never pays for it.
        """
        options = self._options
        # An id or a formatted time may look like a number, but its zeros matter.
        keep = {str(options.series_column).lower(), str(options.time_column).lower()}
        keep = keep if options.time_format or options.series_column is not None else set()
        for column in columns_of(self._layout.names, self._untyped) if self._untyped else ():
            chunk, at = column.chunks[0], column.position
            if chunk.type != pa.string() or len(chunk) < _MIN_ROWS_TO_LEARN_TYPES:
                continue
            if not {column.name.lower(), str(at)} & keep:
                timed = options.time_format is None and is_plain_iso(chunk)
                self._types[at] = _TIMESTAMP_TYPE if timed else plain_type(chunk, options.decimal)
        self._untyped = []

    def _may_hold_non_data_lines(self, text: bytes) -> bool:
        """Whether Arrow might take a comment, a blank line or a repeated header for a row.

        If all columns have types, such a line fails to convert and is noticed. A column of text
        would accept it.
        """
        signs = [b"#", b"`", *([b" ", b"\t", b"\n,", b"\n;"] if len(self._types) == 1 else [])]
        return pa.string() in self._types and (
            any(sign in text for sign in filter(None, [*signs, self._header]))
            or text.startswith((b",", b";"))
        )

    def _tidied(self, text: bytes) -> bytes:
        """Empty the lines that hold a comment, blanks or a repeated header, keeping their count."""
        return re.sub(self._non_data_line, b"\n", b"\n" + text)[1:]

    def _by_arrow(self, text: bytes) -> _ParsedBlock | None:
        """Parse a block with Arrow, or return None if Arrow cannot parse it line for line."""
        first = re.search(rb"[^\n]+", text)
        if first is None:
            return _ParsedBlock([pa.nulls(0, each) for each in self._types], range(0), len(text))
        if (has_quotes := b'"' in text) and text.count(b'"') % 2:
            return None
        try:
            table = self._arrow_table(text, first[0])
        except pa.ArrowInvalid:
            return None
        # An empty line is a row of nulls.
        if not (has_quotes or all(column.null_count for column in table.columns)):
            return _ParsedBlock(table.columns, range(len(table)), len(table))
        sizes = np.diff(np.flatnonzero(np.frombuffer(text, np.uint8) == _LINE_FEED), prepend=-1)
        if len(sizes) != len(table):
            return None
        places = np.flatnonzero(sizes > 1)
        return _ParsedBlock(table.take(places).columns, places, len(sizes))

    def _arrow_table(self, text: bytes, first: bytes) -> pa.Table:
        """Run Arrow's CSV reader on a block.

        Trailing delimiters on the `first` line add columns, which must be empty in every row.
        """
        mark = self._delimiter.encode()
        surplus = 1 if b'"' in first else first.count(mark) + 1 - self._layout.width
        spare = min(len(first) - len(first.rstrip(mark)), surplus, self._options.max_columns)
        schema = {str(at): each for at, each in enumerate([*self._types, *[pa.null()] * spare])}
        block = max(MEGABYTE // 2, 64 * len(first))
        return pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(
                column_names=list(schema), use_threads=len(text) > block, block_size=block
            ),
            pyarrow.csv.ParseOptions(delimiter=self._delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=schema, null_values=[""], strings_can_be_null=True, check_utf8=False
            ),
        ).select(range(len(self._types)))

    def _by_csv(self, text: bytes) -> _ParsedBlock:
        """Parse a block with the csv module, which allows short rows and cells that span lines."""
        width, source = self._layout.width, text.decode().split("\n")[:-1]
        tidy = self._tidied(text).decode().split("\n")
        rows, places, done = [], [], 0

        def lines() -> Iterator[str]:
            for index, line in enumerate(source):
                starts_row = index == done
                if not starts_row and self._is_row(line):
                    raise self._unclosed(self._line + done)
                yield (tidy[index] if starts_row else line) + "\n"
            yield _END_OF_BLOCK

        reader = csv.reader(lines(), delimiter=self._delimiter, skipinitialspace=True)
        try:
            for row in reader:
                if reader.line_num > len(source):
                    break
                if (len(row) > width and width_of(row) > width) or (
                    0 < len(row) < width and self._delimiter == WHITESPACE
                ):
                    raise self._uneven(self._line + done, width_of(row), source[done])
                if row:
                    rows.append(row)
                    places.append(done)
                done = reader.line_num
        except csv.Error:
            raise self._unclosed(self._line + done) from None
        if done < len(source):
            self._open_quote = "".join(line + "\n" for line in source[done:]).encode()
        arrays = [
            pa.array([row[at] or None if at < len(row) else None for row in rows], pa.string())
            for at in range(width)
        ]
        return _ParsedBlock(arrays, np.array(places, np.int64), done)

    def _is_row(self, line: str) -> bool:
        """Whether a line within quotes looks like a row that a stray quote would swallow."""
        cells = line.split(self._delimiter)
        return len(cells) >= self._layout.width and any(kind_of(c) in VALUE_KINDS for c in cells)

    def _side_by_side(self, text: bytes) -> Table:
        """Read a line that holds all the values as one column. Errors then count values."""
        line, mark = text[: text.index(b"\n") + 1], self._layout.delimiter.encode()
        line = _single_spaced(line) if self._layout.delimiter == WHITESPACE else line
        line = line.rstrip(b" \n" + mark) + mark
        self._options.check_points(line.count(mark), self._label)
        self._line, parts = 1, []
        start = line.index(mark) + 1 if self._layout.names else 0
        while start < len(line):
            end = line.find(mark, start + MEGABYTE) + 1 or len(line)
            part = re.sub(rb"\n *(?=\n)", b'\n""', b"\n" + line[start:end].replace(mark, b"\n"))
            parts.append(self._table(part[1:]))
            start = end
        for later in parts[1:]:
            parts[0].extend(later)
        parts[0].place_word = f"line {self._layout.skipped + 1}, value"
        return parts[0]

    def _uneven(self, line: int, count: int, text: str) -> InputError:
        return InputError(
            f"{self._label}, line {line}: {quoted(text)} has {count} cells, but other rows have "
            f"{self._layout.width}. Mend the line, or name the --delimiter."
        )

    def _unclosed(self, line: int) -> InputError:
        return InputError(f"{self._label}, line {line}: a quote is never closed. Mend the line.")


def _quotes_span_lines(text: bytes) -> bool:
    if b'"' not in text:
        return False
    codes = np.frombuffer(text, np.uint8)
    return bool(np.logical_xor.accumulate(codes == ord('"'))[codes == _LINE_FEED].any())


def _single_spaced(text: bytes) -> bytes:
    """Collapse each run of blanks to one space, and strip the blanks at the ends of each line."""
    codes = np.frombuffer(text.replace(b"\t", b" "), np.uint8)
    after_cell = np.r_[False, (codes[:-1] != _SPACE) & (codes[:-1] != _LINE_FEED)]
    codes = codes[(codes != _SPACE) | after_cell[: len(codes)]]
    return codes.tobytes().replace(b" \n", b"\n")
