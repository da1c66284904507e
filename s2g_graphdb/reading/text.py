"""A whole text file, read block by block into one table."""

import logging
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import chain

from s2g_graphdb import progress
from s2g_graphdb.errors import InputError
from s2g_graphdb.reading import json_rows
from s2g_graphdb.reading.columns import unneeded
from s2g_graphdb.reading.delimited import DelimitedRows
from s2g_graphdb.reading.header import HEAD_ROWS
from s2g_graphdb.reading.layout import find_layout
from s2g_graphdb.reading.lines import whole_lines
from s2g_graphdb.reading.options import MEGABYTE, Options
from s2g_graphdb.reading.source import Source
from s2g_graphdb.reading.table import Table

logger = logging.getLogger(__name__)

Rows = DelimitedRows | json_rows.JsonRows

# If lines are very long, the head ends after this many bytes instead of after HEAD_ROWS lines.
_MAX_HEAD_BYTES = 8 * MEGABYTE
# A smaller file is read too quickly for a progress bar to help.
_MIN_BYTES_FOR_PROGRESS = 64 * MEGABYTE


def read_text(source: Source, options: Options) -> Table:
    size = source.path.stat().st_size if source.path else 0
    # Closing the generator removes the progress bar before any error is shown.
    with closing(_blocks_with_progress(source, size, options)) as blocks:
        return _table_of(whole_lines(blocks, source.label, options), source.label, options)


def _table_of(blocks: Iterator[bytes], label: str, options: Options) -> Table:
    head, complete = _head(blocks, options)
    if json_rows.is_json(head) and json_rows.is_document(head):
        parts, size = [], 0
        for block in chain([head], blocks):
            # A JSON document is parsed in one piece, so the limit on a line's length applies.
            options.check_line(size := size + len(block), label)
            parts.append(block)
        return json_rows.read_document(b"".join(parts), label, options)
    rows: Rows
    if json_rows.is_json(head):
        rows = json_rows.JsonRows(label, options)
    else:
        layout = find_layout(head, label, options, complete)
        if layout.skipped > (layout.names is not None) + options.skip_rows:
            logger.info("%s: the data starts on line %d.", label, layout.skipped + 1)
        rows = DelimitedRows(layout, label, options)
    table = rows.take(head)
    del head
    count, unused = len(table), set() if complete else unneeded(table, options)
    options.check_points(count * (table.width - len(unused)), label)
    for part in map(rows.take, blocks):
        part.blank(unused)
        count += len(part)
        options.check_points(count * (max(table.width, part.width) - len(unused)), label)
        table.extend(part)
    rows.finish()
    options.check_columns(len(table.columns), label)
    if not count:
        raise InputError(f"{label} has no rows of data. Give a file with one point a row.")
    filled = [part for part in table.places if len(part)]
    if table.width == 1 and (skipped := filled[-1][-1] - filled[0][0] + 1 - count):
        logger.info("%s: empty lines and comments (%d) do not count as rows.", label, skipped)
    return table


def _head(blocks: Iterator[bytes], options: Options) -> tuple[bytes, bool]:
    """Read enough lines to show the layout. Also return whether they are the whole file."""
    head, lines = b"", 0
    for block in blocks:
        head, lines = head + block, lines + block.count(b"\n")
        shown = lines - options.skip_rows
        if shown > HEAD_ROWS or (shown > 3 and len(head) > _MAX_HEAD_BYTES):
            return head, False
    return head, True


def _blocks_with_progress(
    source: Source, size: int, options: Options
) -> Generator[bytes, None, None]:
    if size < _MIN_BYTES_FOR_PROGRESS:
        yield from source.blocks(options)
        return
    with progress.task(f"Reading {source.label}", size) as advance:
        for block in source.blocks(options):
            yield block
            advance(len(block))
