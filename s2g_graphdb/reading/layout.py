"""How the lines of a text file are laid out: the delimiter, the header and the first row."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading import names
from s2g_graphdb.reading.cells import SHEET_ERROR, VALUE_KINDS, Kind, kind_of
from s2g_graphdb.reading.header import HEAD_ROWS, Head, Row, find_head, warn_of_first_zero, width_of
from s2g_graphdb.reading.options import WHITESPACE, Options
from s2g_graphdb.reading.table import UnsettledError, quoted

# The delimiter of a file with only one column: a control character that text does not hold.
ONE_COLUMN = "\x1f"

# The pattern of a comment's start. It does not match a spreadsheet's #N/A or #DIV/0!.
COMMENT = rf"[ \t]*(?:```|(?!{SHEET_ERROR})#(?![0-9]|(?i:N/?A\b)))"

_DELIMITERS = ("\t", ";", "|", ",")
_COMMENT_REGEX = re.compile(COMMENT)
# This stands in for a line that was joined to the quoted cell above it, to keep line numbers.
_CONTINUATION_LINE = "\n"
# A quote that is not closed within this many lines is not taken for a cell with line breaks.
_MAX_LINES_PER_CELL = 8
# The layout is first looked for in this many lines, which is enough for most files.
_SHORT_HEAD_LINES = 48
# Each delimiter is tried on this many lines with digits, cropped to _TRIAL_CHARACTERS each.
_TRIAL_LINES = 8
_TRIAL_CHARACTERS = 2_000
# A lone line with fewer numbers is one row of a table, not a whole series.
_MIN_VALUES_ON_ONE_LINE = 4
# It takes this many lines such as `20,5` to trust that their second parts are decimals.
_MIN_LINES_FOR_FRACTIONS = 40
# The digits after the decimal mark of tenths, quarters and halves, without trailing zeros.
_FRACTION_DIGITS = ({"", *"123456789"}, {"", "25", "5", "75"}, {"", "5"})
# If lines are very long, fewer are looked at: those in this many bytes, and at least four.
_MAX_LAYOUT_BYTES = 1 << 20
# A file of pairs may have one line without a comma in this many. More are whole numbers in a single
# column with decimal commas.
_LINES_PER_STRAY_CELL = 50


@dataclass(frozen=True)
class Layout:
    """How to cut a text file into cells.

    Attributes:
        skipped: The number of lines above the first row of data.
        width: The number of cells in a row, without any after a trailing delimiter.
        header_line: The header as written, which a logger may write again further down.
        settings: The first cells of the lines above the data, which an instrument may repeat too.
        one_line: Whether the values of one column stand side by side on one line.
        doubtful: Whether the first rows might yet turn out to be a title or a header.
    """

    delimiter: str
    skipped: int
    width: int
    names: list[str] | None = None
    header_line: str | None = None
    settings: tuple[str, ...] = ()
    one_line: bool = False
    doubtful: bool = False


def find_layout(text: bytes, label: str, options: Options, complete: bool) -> Layout:
    """Find the layout of a file from its first lines. `complete` says that there are no more."""
    lines = _first_lines(text, options.skip_rows, _SHORT_HEAD_LINES)
    if len(lines) == options.skip_rows + _SHORT_HEAD_LINES:
        # Most files show their layout at once. More lines are needed after a long preamble, or to
        # tell whether lines such as `20,5` without a header are one column or two.
        with suppress(InputError):
            layout = _layout_of(lines, label, options, complete=False)
            if (
                not layout.doubtful
                and layout.skipped < len(lines) - _SHORT_HEAD_LINES // 2
                and (layout.names or layout.delimiter == ONE_COLUMN)
            ):
                return layout
        lines, complete = _first_lines(text, options.skip_rows, HEAD_ROWS), False
    return _layout_of(lines, label, options, complete)


def _layout_of(lines: list[str], label: str, options: Options, complete: bool) -> Layout:
    plain = ["" if _COMMENT_REGEX.match(line) or not line.strip() else line for line in lines]
    delimiter = options.separator
    for index, line in enumerate(plain[: options.skip_rows + 2]):
        if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', line, re.IGNORECASE):
            delimiter, plain[index] = delimiter or declared[1], ""
    delimiter = delimiter or _delimiter(plain, options)

    if complete and (layout := _one_line(plain, delimiter, options)):
        return layout
    if delimiter != ONE_COLUMN:
        longest = max(plain, key=len, default="")
        count = len(
            longest.split(None if delimiter == WHITESPACE else delimiter, options.max_columns)
        )
        options.check_columns(count, label)
    rows = [split(line, delimiter) for line in plain]
    head = find_head(rows, options.header)
    if head is None:
        raise _no_values(label, plain)
    header, header_line = None, None
    if head.header is not None:
        header_line = lines[head.header]
        header = _header_names(header_line, rows, head, delimiter, label)
    elif options.header is None:
        header = _commented_header(lines[: head.start], delimiter, len(head.kinds))
    data = [row for row in rows[head.start :] if row]
    width = len(header or head.kinds)
    if header is None and delimiter != WHITESPACE:
        width = max(width, *map(width_of, data))
    guessed = options.header is None
    if guessed and width == 1 and header is None:
        warn_of_first_zero(data, label)
    first = [cell.strip() for cell in data[0][:2]] if data else []
    doubtful = Kind.WORD in head.kinds or first in (["", "0"], ["0", "1"])
    doubtful &= guessed and (header is None or (width == 2 and head.kinds[0] is Kind.WORD))
    start = next(
        (at for at in range(head.start, len(lines)) if lines[at] != _CONTINUATION_LINE), len(lines)
    )
    keys = {row[0] for row in rows[: head.start] if row and kind_of(row[0]) is Kind.WORD}
    settings = () if head.kinds[0] is Kind.WORD or width == 1 else tuple(sorted(keys))
    return Layout(delimiter, start, width, header, header_line, settings, doubtful=doubtful)


def split(line: str, delimiter: str) -> Row:
    if delimiter == WHITESPACE:
        line = " ".join(re.split(r"[ \t]+", line.strip(" \t")))
    if '"' not in line:
        return line.split(delimiter) if line else []
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return line.split(delimiter)


def _first_lines(text: bytes, skip: int, count: int) -> list[str]:
    """Return the first `skip` + `count` lines. Skipped ones are blanked, to keep line numbers."""
    lines = list(islice(io.BytesIO(text), skip + count))
    head, size = [""] * min(skip, len(lines)), 0
    for raw in lines[skip:]:
        head.append(raw[:-1].decode())
        size += len(raw)
        if size > _MAX_LAYOUT_BYTES and len(head) > skip + 3:
            break
    # A quoted cell may hold line breaks, as a wrapped cell of a spreadsheet does.
    for index, line in enumerate(head):
        if line.count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*$', line):
            rest = head[index + 1 : index + _MAX_LINES_PER_CELL]
            if wraps := next((at + 1 for at, each in enumerate(rest) if '"' in each), 0):
                head[index] = " ".join([line, *rest[:wraps]])
                head[index + 1 : index + 1 + wraps] = [_CONTINUATION_LINE] * wraps
    return head


def _delimiter(lines: list[str], options: Options) -> str:
    """Choose the first delimiter that splits most lines wholly into values.

    If none does, choose the first that yields any values.
    """
    filled = [line for line in lines if line]
    numbered = [line for line in filled[-4 * _TRIAL_LINES :] if re.search(r"\d", line)]
    trial = [_cropped(line) for line in numbered[-_TRIAL_LINES:]]
    if not trial:
        return next((each for each in _DELIMITERS if filled and each in filled[-1]), ONE_COLUMN)
    if _is_one_column(lines, trial, options):
        return ONE_COLUMN
    some = []
    for delimiter in (*_DELIMITERS, WHITESPACE):
        if delimiter != WHITESPACE and not any(delimiter in line for line in trial):
            continue
        rows = [[kind_of(cell) for cell in split(line, delimiter)] for line in trial]
        rows = [row for row in rows if len(row) > 1 and any(kind in VALUE_KINDS for kind in row)]
        if 2 * len(rows) < len(trial) and not (rows and len(trial) < _TRIAL_LINES):
            continue
        widths = Counter(len(row) for row in rows if Kind.WORD not in row)
        if widths and 4 * max(widths.values()) > 3 * len(rows):
            return delimiter
        some.append(delimiter)
    return some[0] if some else ONE_COLUMN


def _cropped(line: str) -> str:
    if len(line) <= _TRIAL_CHARACTERS:
        return line
    cuts = (line.rfind(mark, 0, _TRIAL_CHARACTERS) for mark in (*_DELIMITERS, WHITESPACE))
    return line[: next((cut for cut in cuts if cut > 0), _TRIAL_CHARACTERS)]


def _is_one_column(lines: list[str], trial: list[str], options: Options) -> bool:
    """Whether each line is one cell, even though 1,5 and 1 234 could each be two."""
    kinds = [kind_of(line) for line in trial]
    if set(kinds) == {Kind.TIME}:
        return not any("," in line for line in trial)
    alone = [line.strip() for line, kind in zip(trial, kinds, strict=True) if kind is Kind.NUMBER]
    in_tabs = all("\t" in line for line in trial) and any("\t" in line.strip() for line in trial)
    if 2 * len(alone) < len(trial) or in_tabs or any(line.endswith(",") for line in alone):
        return False
    if not any("," in line or " " in line for line in alone):
        return len(alone) > 1 or kinds[-1] is Kind.NUMBER
    places = [index for index, line in enumerate(lines) if kind_of(line) is Kind.NUMBER]
    numbers = [lines[index].strip() for index in places]
    if any(line.startswith('"') for line in numbers):
        return True
    mark = "," if any("," in line for line in numbers) else " "
    title = next((line.strip() for line in reversed(lines[: places[0]]) if line), "")
    # Settings such as `Unit,mV` come several together, and stand apart from the data.
    apart = not lines[places[0] - 1] and sum(map(bool, lines[: places[0]])) > 2
    if mark == "," and mark in title and not apart:
        return False
    if options.decimal == ",":
        return True
    cells = [line.split(mark) for line in numbers]
    pairs = [each for each in cells if len(each) > 1]
    if len(pairs) == len(cells):
        firsts = [int(each[0]) for each in pairs if each[0].isdecimal()]
        counts = len(firsts) == len(pairs) and all(a < b for a, b in pairwise(firsts))
        if (counts and (len(pairs) > 2 or not title)) or {e[1] for e in pairs} == {"0", "1"}:
            return False
    named = title and lines[places[0] - 1] and not re.search(r"\s(?![\[(])", title)
    padded = any(each[0] == "-0" or re.match(r"0\d", each[1]) for each in pairs)
    # If the second parts are exactly the digits of tenths, quarters or halves, they are decimals: a
    # second sensor would not take all of those values and no others.
    seconds = {each[1].rstrip("0") for each in pairs}
    decimals = (
        mark == "," and len(pairs) >= _MIN_LINES_FOR_FRACTIONS and seconds in _FRACTION_DIGITS
    )
    padded |= decimals and not (options.columns or options.all_columns)
    return (
        bool(named)
        or padded
        or len(cells) - len(pairs) > max(1, len(cells) // _LINES_PER_STRAY_CELL)
    )


def _one_line(lines: list[str], delimiter: str, options: Options) -> Layout | None:
    """Return the layout of a file whose values all stand on its last line, or else None."""
    filled = [index for index, line in enumerate(lines) if line]
    if not filled or delimiter == ONE_COLUMN or options.header:
        return None
    *above, last = filled
    cells = split(_cropped(lines[last]), delimiter)
    kinds = [kind_of(cell) for cell in cells]
    if (
        kinds.count(Kind.NUMBER) < max(_MIN_VALUES_ON_ONE_LINE, len(cells) // 2)
        or Kind.TIME in kinds
    ):
        return None
    for index in above:
        row = split(_cropped(lines[index]), delimiter)
        if 2 * width_of(row) >= len(cells) or any(kind_of(cell) is Kind.NUMBER for cell in row[:1]):
            return None
    name = cells[0].strip()
    named = kinds[0] is Kind.WORD and not re.search(r"\d[.,]\d|^#", name)
    return Layout(delimiter, last, 1, [name] if named else None, one_line=True)


def _header_names(line: str, rows: list[Row], head: Head, delimiter: str, label: str) -> Row | None:
    """Return one name for each column from the header line, or None if it is only a title."""
    assert head.header is not None
    row, width = rows[head.header], len(head.kinds)
    header = row[: width_of(row)]
    if delimiter == WHITESPACE and len(header) != width:
        spellings = (re.split(r"\s{2,}|\t", line.strip()), re.split(r"\s+(?![\[(])", line.strip()))
        header = next((each for each in spellings if width - 1 <= len(each) <= width), header)
        if len(header) > width:
            return None
    if len(row) >= width > len(header) and delimiter != WHITESPACE:
        return row[:width]
    if len(header) >= width:
        return header
    if len(header) == width - 1:
        pairs = list(pairwise(head.kinds))
        if (Kind.TIME, Kind.CLOCK) in pairs:
            at = pairs.index((Kind.TIME, Kind.CLOCK)) + 1
            return [*header[:at], f"{header[at - 1]} (clock)", *header[at:]]
        # R leaves the column of row names out of the header.
        firsts = [each[0].strip() for each in rows[head.start :] if each]
        counts = firsts == [str(number) for number in range(1, len(firsts) + 1)]
        own_name = names.hints_at_time(header[0]) or names.is_counter(header[0])
        if (counts and (not own_name or head.kinds[1] is Kind.TIME)) or (
            head.kinds[0] is not Kind.NUMBER and not own_name and len(set(firsts)) == len(firsts)
        ):
            return ["", *header]
    if delimiter == WHITESPACE or not rows[head.header + 1]:
        return None
    raise InputError(
        f"{label}, line {head.header + 1}: the header has {len(header)} names, but the rows have "
        f"{width} cells. Put numbers that hold a comma in quotes, or pass a title with --skip-rows."
    )


def _commented_header(above: list[str], delimiter: str, width: int) -> Row | None:
    """Return the names in a comment just above the data, where NumPy and gnuplot put them."""
    if not above or not above[-1].lstrip().startswith("#"):
        return None
    row = split(above[-1].lstrip("# \t"), WHITESPACE if width == 1 else delimiter)
    return row if len(row) == width and all(kind_of(cell) is Kind.WORD for cell in row) else None


def _no_values(label: str, lines: list[str]) -> InputError:
    last = next((line for line in reversed(lines) if line), None)
    if last is None:
        return UnsettledError(f"{label} is empty. Give a file with one point a row.")
    return UnsettledError(
        f"{label} has no rows of numbers, only lines such as {quoted(last)}. "
        "Check the file, or give --delimiter or --skip-rows."
    )
