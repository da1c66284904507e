"""Delimited text, cut into cells one block of lines at a time.

Arrow does the cutting, and converts a column itself once a block has shown its type. A block that
Arrow cannot take as it stands is tidied first, and as a last resort cut by the csv module.
"""

import csv
import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.csv

from s2g_graphdb.arrays import IntArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.header import width_of
from s2g_graphdb.reading.layout import COMMENT, ONE_COLUMN, Layout
from s2g_graphdb.reading.numbers import plain_type
from s2g_graphdb.reading.options import MEGABYTE, WHITESPACE, Options
from s2g_graphdb.reading.table import Table, columns_of, quoted
from s2g_graphdb.reading.times import is_plain_iso

_LINE_FEED, _SPACE = ord("\n"), ord(" ")
_NO_ROW = re.compile(rf"\n(?:{COMMENT}[^\n]*|[ \t]+(?=\n))".encode())
_NO_ROW_OF_TABS = re.compile(rf"\n(?:{COMMENT}[^\n]*| +(?=\n))".encode())
_END = "\x1e"
_PART = 8 * MEGABYTE

Cut = tuple[list[pa.Array], range | IntArray]


class DelimitedRows:
    """Takes the lines of a file in order, from the first, and gives their rows."""

    def __init__(self, layout: Layout, label: str, options: Options) -> None:
        self._layout, self._label, self._options = layout, label, options
        self._delimiter = ONE_COLUMN if layout.one_line else layout.delimiter
        self._line = 1
        self._open_quote = b""
        self._types = [pa.string()] * layout.width
        self._untyped: list[pa.Array] = []

    def take(self, text: bytes) -> Table:
        if (skip := self._layout.skipped + 1 - self._line) > 0:
            *skipped, text = text.split(b"\n", skip)
            self._line += len(skipped)
        text, self._open_quote = self._open_quote + text, b""
        if self._layout.one_line:
            return self._side_by_side(text)
        if self._delimiter == WHITESPACE:
            text = _single_spaced(text)
        return self._table(text)

    def finish(self) -> None:
        if self._open_quote:
            raise self._unclosed(self._line)

    def _table(self, text: bytes) -> Table:
        self._learn_types()
        count = int(np.count_nonzero(np.frombuffer(text, np.uint8) == _LINE_FEED))
        lines = range(self._line, self._line + count)
        self._line += count
        cut = None if self._is_untidy(text) else self._by_arrow(text, lines, self._types)
        if cut is None:
            text, self._types = self._tidied(text), [pa.string()] * self._layout.width
            cut = self._by_arrow(text, lines, self._types) or self._by_csv(text, lines)
        self._untyped = cut[0]
        columns = columns_of(self._layout.names, cut[0])
        return Table(self._label, columns, [cut[1]], delimiter=self._layout.delimiter)

    def _learn_types(self) -> None:
        """Done at the next block, so that a small file never pays for it."""
        options = self._options
        if options.time_format or options.series_column is not None:
            # An id or a formatted time may look like a number, but its zeros matter.
            keep = {str(options.series_column).lower(), str(options.time_column).lower()}
        else:
            keep = set()
        for column in columns_of(self._layout.names, self._untyped):
            chunk, at = column.chunks[0], column.position
            if (
                chunk.type != pa.string()
                or len(chunk) < 100
                or {column.name.lower(), str(at)} & keep
            ):
                continue
            if options.time_format is None and is_plain_iso(chunk):
                self._types[at] = pa.timestamp("ns")
            else:
                self._types[at] = plain_type(chunk, options.decimal)
        self._untyped = []

    def _is_untidy(self, text: bytes) -> bool:
        """Whether there may be lines that Arrow would take for rows."""
        if b"#" in text or b"`" in text:
            return True
        if pa.string() not in self._types:
            return False
        if self._layout.width == 1:
            return b" " in text or b"\t" in text or self._repeats_header(text)
        return self._repeats_header(text)

    def _repeats_header(self, text: bytes) -> bool:
        header = self._layout.header_line
        return (
            header is not None
            and bool(re.search("[^\\W\\d]", header))
            and header.encode() + b"\n" in text
        )

    def _tidied(self, text: bytes) -> bytes:
        """The same lines, with those emptied that hold a comment, spaces or the header again."""
        tidy = (_NO_ROW_OF_TABS if self._delimiter == "\t" else _NO_ROW).sub(b"\n", b"\n" + text)
        if self._repeats_header(tidy):
            tidy = tidy.replace(f"\n{self._layout.header_line}\n".encode(), b"\n\n")
        return tidy[1:]

    def _by_arrow(self, text: bytes, lines: range, types: list[pa.DataType]) -> Cut | None:
        if b'"' in text and text.count(b'"') % 2:
            return None
        first = re.search(rb"[^\n]+", text)
        if first is None:
            return [pa.nulls(0, each) for each in types], range(0)
        # Trailing delimiters make columns past the last, which must be empty.
        line, mark = first[0], self._delimiter.encode()
        spare = 0 if b'"' in line else max(line.count(mark) + 1 - len(types), 0)
        spare = min(
            spare or int(b'"' in line and line.endswith(mark)), len(line) - len(line.rstrip(mark))
        )
        schema = {str(at): each for at, each in enumerate([*types, *[pa.null()] * spare])}
        with suppress(pa.ArrowInvalid):
            table = pyarrow.csv.read_csv(
                pa.BufferReader(text),
                pyarrow.csv.ReadOptions(
                    column_names=list(schema),
                    use_threads=len(text) > 2 * MEGABYTE,
                    block_size=2 * MEGABYTE,
                ),
                pyarrow.csv.ParseOptions(delimiter=self._delimiter),
                pyarrow.csv.ConvertOptions(
                    column_types=schema,
                    null_values=[""],
                    strings_can_be_null=True,
                    check_utf8=False,
                ),
            )
            places: range | IntArray = lines
            if len(table) != len(lines):
                ends = np.flatnonzero(np.frombuffer(text, np.uint8) == _LINE_FEED)
                places = lines.start + np.flatnonzero(np.diff(ends, prepend=-1) > 1)
            if len(table) == len(places):
                return table.columns[: len(types)], places
        return None

    def _by_csv(self, text: bytes, lines: range) -> Cut:
        """For rows of uneven length, and quoted cells that span lines."""
        width, source = self._layout.width, text.decode().split("\n")[:-1]
        reader = csv.reader(
            (line + "\n" for line in [*source, _END]),
            delimiter=self._delimiter,
            skipinitialspace=True,
        )
        rows, places, done = [], [], 0
        try:
            for row in reader:
                if reader.line_num > len(source):
                    break
                if (len(row) > width and width_of(row) > width) or (
                    0 < len(row) < width and self._delimiter == WHITESPACE
                ):
                    raise self._uneven(lines.start + done, width_of(row), source[done])
                if row:
                    rows.append(row)
                    places.append(lines.start + done)
                done = reader.line_num
        except csv.Error:
            raise self._unclosed(lines.start + done) from None
        if done < len(source):
            self._line = lines.start + done
            self._open_quote = "".join(line + "\n" for line in source[done:]).encode()
        arrays = [
            pa.array([row[at] or None if at < len(row) else None for row in rows], pa.string())
            for at in range(width)
        ]
        return arrays, np.array(places, np.int64)

    def _side_by_side(self, text: bytes) -> Table:
        """The values of one line as a column, whose places count values."""
        line, mark = text[: text.index(b"\n") + 1], self._layout.delimiter.encode()
        line = _single_spaced(line) if self._layout.delimiter == WHITESPACE else line
        line = line.rstrip(b" \n" + mark) + mark
        self._options.check_points(line.count(mark), self._label)
        self._line, start, parts = 1, 0, []
        while start < len(line):
            end = line.find(mark, start + (_PART if parts else MEGABYTE)) + 1 or len(line)
            part = re.sub(rb"\n *(?=\n)", b'\n""', b"\n" + line[start:end].replace(mark, b"\n"))
            parts.append(self._table(part[1:]))
            start = end
        for part in parts[1:]:
            parts[0].extend(part)
        parts[0].place_word = f"line {self._layout.skipped + 1}, value"
        return parts[0]

    def _uneven(self, line: int, count: int, text: str) -> InputError:
        return InputError(
            f"{self._label}, line {line}: {quoted(text)} has {count} cells, but other rows have "
            f"{self._layout.width}. Mend the line, or name the --delimiter."
        )

    def _unclosed(self, line: int) -> InputError:
        return InputError(f"{self._label}, line {line}: a quote is never closed. Mend the line.")


def _single_spaced(text: bytes) -> bytes:
    """Each run of blanks as one space, and none at the ends of a line."""
    codes = np.frombuffer(text.replace(b"\t", b" "), np.uint8)
    after_cell = np.r_[False, (codes[:-1] != _SPACE) & (codes[:-1] != _LINE_FEED)]
    codes = codes[(codes != _SPACE) | after_cell[: len(codes)]]
    return codes.tobytes().replace(b" \n", b"\n")
