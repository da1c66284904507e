"""Reading a text file or a pipe as a stream, which yields rows as they arrive."""

import logging
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from s2g_graphdb.errors import InputError, S2GWarning
from s2g_graphdb.following import ReplacedError, arriving, generations
from s2g_graphdb.reading.assembly import empty_rows, recording_of
from s2g_graphdb.reading.columns import Choice, choose
from s2g_graphdb.reading.delimited import DelimitedRows
from s2g_graphdb.reading.formats import binary_format
from s2g_graphdb.reading.header import HEAD_ROWS
from s2g_graphdb.reading.json_rows import JsonRows, is_json
from s2g_graphdb.reading.layout import find_layout
from s2g_graphdb.reading.lines import whole_lines
from s2g_graphdb.reading.measured import Measured
from s2g_graphdb.reading.numbers import Numbers
from s2g_graphdb.reading.options import MEGABYTE, Options
from s2g_graphdb.reading.source import Readable, Source, is_packed, opened, unpacked
from s2g_graphdb.reading.table import Column, SpellingError, Table, UnsettledError
from s2g_graphdb.reading.times import Times
from s2g_graphdb.series.joining import rows_of
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.stamp_faults import StreamStamps

logger = logging.getLogger(__name__)

# A choice of columns that rests on their values, not their names, waits for this many rows.
_ROWS_TO_TRUST_CHOICE = 16

# If this many rows leave the columns ambiguous, the stream is refused. An ambiguous decimal mark
# may be guessed from then on.
_ROWS_TO_REFUSE = 64
# Rows with ambiguous dates or numbers are held back until they take this much memory.
_MAX_HELD_BYTES = 32 * MEGABYTE


def read_stream(
    source: Readable, *, follow: bool, expect: Sequence[str] = (), **options: Any
) -> Iterator[Recording]:
    """The rows of a text source in pieces, with the options of `read_series`.

    With `follow`, a file is watched for more rows without end, and is read from its start again
    when it is emptied or replaced.
    """
    settled = Options(expect=expect, **options)
    if settled.series_column is not None:
        raise InputError("A stream holds one series. Leave out --series-column.")
    if settled.resample is not None:
        raise InputError("A stream is not resampled. Use s2g detect --against, or s2g append.")
    with opened(source) as raw:
        stamps = StreamStamps(raw.label)
        files = generations(raw.file, raw.path) if follow and raw.path else [arriving(raw.file)]
        reader = None
        for blocks in files:
            reader = _Reader(raw.label, settled, reader)
            with suppress(ReplacedError):
                for piece in reader.pieces(_text(raw, blocks, settled)):
                    yield replace(stamps.checked(piece), name=raw.name)


def _text(source: Source, blocks: Iterator[bytes], options: Options) -> Iterator[bytes]:
    first = next(blocks, b"")
    if kind := binary_format(first, source.label):
        raise InputError(
            f"{source.label} is {kind}, but a stream is text. Use s2g detect --against."
        )
    if not is_packed(first):
        yield from whole_lines(chain([first], blocks), source.label, options)
        return
    with unpacked(replace(source, head=first, path=None), options) as plain:
        yield from whole_lines(replace(plain, packed=False).blocks(options), source.label, options)


class _Reader:
    """A reader for one file of a stream. It holds rows back only while they are ambiguous.

    After a rotation, the next reader takes over what the `earlier` one has learned.
    """

    def __init__(self, label: str, options: Options, earlier: "_Reader | None") -> None:
        self._label, self._options = label, options
        self._numbers = Numbers(options.decimal)
        self._times = Times(options, self._numbers)
        self._measured = Measured(options, self._numbers, whole=False)
        self._rows: DelimitedRows | JsonRows | None = None
        self._choice: Choice | None = None
        self._earlier: Choice | None = None
        self._header: list[str] | None = None
        if earlier is not None:
            self._numbers, self._times = earlier._numbers, earlier._times
            self._measured = earlier._measured
            self._earlier, self._header = earlier._choice or earlier._earlier, earlier._header
        self._empty_rows = 0
        self._warned = False

    def pieces(self, blocks: Iterable[bytes]) -> Iterator[Recording]:
        head, tried = b"", 0
        held: Table | None = None
        for block in chain(blocks, [b""]):
            last = not block
            if self._rows is None:
                head += block
                if not head.strip() or (held := self._first_rows(head, last)) is None:
                    continue
                head = b""
            elif not last:
                part = self._rows.take(block)
                if held is None:
                    held = part
                else:
                    held.extend(part)
            # Each attempt parses all held rows, so the next waits until they have grown by an
            # eighth.
            if held is None or not (last or len(held) > tried + tried // 8):
                continue
            self._numbers.rows_to_guess = 0 if last else _ROWS_TO_REFUSE
            try:
                piece = self._piece(held)
            except SpellingError as doubt:
                self._hold_back(doubt, held, last)
                tried = len(held)
                continue
            held, tried = None, 0
            if len(piece):
                yield piece
        if self._rows is not None:
            self._rows.finish()

    def _first_rows(self, head: bytes, last: bool) -> Table | None:
        """Return the rows so far if they settle the layout and the columns, or else None."""
        label, options = self._label, self._options
        rows: DelimitedRows | JsonRows
        count, doubtful, header = 0, False, None
        try:
            if is_json(head):
                rows = JsonRows(label, options)
            else:
                layout = find_layout(head, label, options, complete=last)
                if layout.names is None and self._header and len(self._header) == layout.width:
                    # A logger whose file was emptied under it does not write its header again.
                    layout = replace(layout, names=self._header, doubtful=False)
                rows, doubtful, header = (
                    DelimitedRows(layout, label, options),
                    layout.doubtful,
                    layout.names,
                )
            table = rows.take(head)
            if not (count := len(table)):
                return None
            choice = self._earlier
            if choice is None or not set(choice.used) <= {each.name for each in table.columns}:
                choice = choose(table, options, Numbers(options.decimal, math.inf))
                doubtful |= choice.by_content
        except UnsettledError:
            if (
                last
                or count >= _ROWS_TO_REFUSE
                or head.count(b"\n") > HEAD_ROWS + options.skip_rows
            ):
                raise
            return None
        if doubtful and count < _ROWS_TO_TRUST_CHOICE and not last:
            return None
        if table.width > 1 and choice is not self._earlier:
            logger.info("%s: %s.", label, choice.described())
        self._rows, self._choice, self._header = rows, choice, header
        return table

    def _piece(self, table: Table) -> Recording:
        choice = self._choice
        assert choice is not None
        present = {column.name for column in table.columns}
        for name in choice.used:
            if name not in present:
                table.columns.append(Column(name, [pa.nulls(len(table), pa.string())], table.width))
        self._numbers.forget_values()
        piece = recording_of(table, choice, self._measured, self._times)
        self._measured.note(self._label)
        empty = empty_rows(table, piece)
        if piece.times is not None:
            return piece if empty is None else rows_of(piece, ~empty)
        # Empty rows are missing points only if values follow them.
        end = len(piece) if empty is None else len(np.trim_zeros(~empty, "b"))
        values, before = piece.values[:end], self._empty_rows if end else 0
        self._empty_rows += len(piece) - end - before
        if before:
            values = np.concatenate([np.full((before, *values.shape[1:]), np.nan), values])
        return replace(piece, values=values)

    def _hold_back(self, doubt: SpellingError, held: Table, last: bool) -> None:
        size = sum(chunk.nbytes for column in held.columns for chunk in column.chunks)
        if last or size > _MAX_HELD_BYTES:
            raise doubt
        if not self._warned:
            warnings.warn(f"{doubt} Until then, rows are held back.", S2GWarning, stacklevel=2)
        self._warned = True
