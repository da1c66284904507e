"""Sheets of Excel and OpenDocument workbooks."""

import logging
import re
import zipfile
from datetime import date, datetime, time, timedelta
from typing import IO, Any

import numpy as np
import pyarrow as pa

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.columns import index_of
from s2g_graphdb.reading.header import HEAD_ROWS, Head, find_head, warn_of_first_zero, width_of
from s2g_graphdb.reading.options import MEGABYTE, Options
from s2g_graphdb.reading.table import Table, columns_of, listed, pasted

logger = logging.getLogger(__name__)

Rows = list[list[Any]]

# A sheet is loaded as a full grid, at this many times the memory of a value for each cell.
_CELL_COST = 4
# This many rows are looked at to tell whether a first 0 may be a header.
_FIRST_ZERO_TEST_ROWS = 48
# A sheet with at most this many rows of values is taken for notes, if another has more.
_MAX_ROWS_OF_NOTES = 8


def read_workbook(file: IO[bytes], label: str, options: Options) -> Table:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if zipfile.is_zipfile(file):
        _check_archive(file, label, options)
    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sheets]
    if options.sheet is None:
        names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    else:
        names = [names[index_of(str(options.sheet), names, label, "--sheet", "sheet")]]
    found = {}
    for name in names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)[options.skip_rows :]
        if len(rows) == 1:
            rows = [[cell] for cell in rows[0]]
        cells = [[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]]
        cells = [row if width_of(row) else [] for row in cells]
        head = find_head(cells, options.header)
        if head is not None:
            found[name] = (rows, head)
    # A sheet of notes may hold a number or two.
    tables = [
        name for name, (rows, head) in found.items() if len(rows) - head.start > _MAX_ROWS_OF_NOTES
    ] or [*found]
    if not tables:
        raise InputError(f"{label} has no rows of numbers in {listed(names)}. Check the file.")
    if len(tables) > 1:
        raise InputError(
            f"{label} has {len(tables)} sheets of data ({listed(tables)}). "
            f"Choose with --sheet {pasted(tables[0])}."
        )
    if len(sheets) > 1:
        logger.info("%s: sheet %s.", label, tables[0])
    return _table(*found[tables[0]], label, options)


def _table(rows: Rows, head: Head, label: str, options: Options) -> Table:
    header = None if head.header is None else [_text(cell) for cell in rows[head.header]]
    columns = list(zip(*rows[head.start :], strict=True))
    used = [
        at
        for at, cells in enumerate(columns)
        if (header and header[at]) or cells.count("") < len(cells)
    ]
    options.check_columns(len(used), label)
    if len(used) == 1 and header is None and options.header is None:
        warn_of_first_zero(
            [[_text(cell)] for cell in columns[used[0]][:_FIRST_ZERO_TEST_ROWS]], label
        )
    arrays = [_array(columns[at]) for at in used]
    places = np.arange(head.start, len(rows)) + options.skip_rows + 1
    return Table(label, columns_of(header and [header[at] for at in used], arrays), [places], "row")


def _array(cells: tuple[Any, ...]) -> pa.Array:
    if all(type(cell) in (float, int) or cell == "" for cell in cells):
        return pa.array([None if cell == "" else float(cell) for cell in cells], pa.float64())
    # In a mixed column, the number 1.234 is written as 1.234e0, so that its point cannot be taken
    # for a thousands separator.
    texts = [
        f"{cell!r}e0" if type(cell) is float and re.search(r"\.\d{3}$", repr(cell)) else _text(cell)
        for cell in cells
    ]
    return pa.array([text or None for text in texts], pa.string())


def _text(cell: Any) -> str:
    if isinstance(cell, datetime):
        # A sheet keeps times as fractions of a day, which are good to a millisecond.
        return (
            (cell + timedelta(microseconds=500)).isoformat(" ", "milliseconds").removesuffix(".000")
        )
    if isinstance(cell, date | time):
        return cell.isoformat()
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _check_archive(file: IO[bytes], label: str, options: Options) -> None:
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        if not any(each.filename.startswith(("xl/", "content.xml")) for each in members):
            raise InputError(f"{label} is a zip archive, but no workbook. Unpack it first.")
        options.check_unpacked(sum(each.file_size for each in members), label)
        for member in members:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member.filename):
                with archive.open(member) as sheet:
                    rows, columns = _extent(sheet)
                if _CELL_COST * rows * columns > max(options.max_points, 10**6):
                    raise InputError(
                        f"{label} has a sheet of {rows:,} rows by {columns:,} columns. Delete any "
                        "stray cells far from the data, or raise the limit with --max-points."
                    )
                options.check_points(rows * columns, label)


def _extent(sheet: IO[bytes]) -> tuple[int, int]:
    """The last row and column that hold something, whatever size the sheet declares."""
    rows, letters, tail = 0, {b"A"}, b""
    while block := sheet.read(4 * MEGABYTE):
        cells = re.findall(rb' r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>', tail + block)
        letters.update(column for column, _ in cells)
        rows, tail = max(rows, max((int(row) for _, row in cells), default=0)), block[-200:]
    last = max(letters, key=lambda each: (len(each), each))
    return rows, sum((letter - 64) * 26**power for power, letter in enumerate(reversed(last)))
