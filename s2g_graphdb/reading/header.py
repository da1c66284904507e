"""Where the data starts among the first rows of a table, and which row names the columns."""

import re
import warnings
from dataclasses import dataclass
from itertools import pairwise

from s2g_graphdb.errors import S2GWarning
from s2g_graphdb.reading import names
from s2g_graphdb.reading.cells import SHEET_ERROR, VALUE_KINDS, Kind, kind_of, usual_kind

Row = list[str]

# A file's data must start within this many rows.
HEAD_ROWS = 500

# What each column holds is judged from this many rows of data.
_BODY_ROWS = 12
# The names are looked for in this many rows above the data, as rows of units may come between.
_HEADER_ROWS = 4
# A cell such as #DIV/0! or 1.2.3 is a faulty value, and must not be taken for a column's name.
_MALFORMED_VALUE = re.compile(rf"{SHEET_ERROR}|\W*\d+[.,]\d\S*(?: \S+)?")


@dataclass(frozen=True)
class Head:
    """The index of the first row of data, that of the header, and what each column holds."""

    start: int
    header: int | None
    kinds: list[Kind]


def find_head(rows: list[Row], has_header: bool | None) -> Head | None:
    """Locate the header and the first row of data, or return None if no row holds values.

    An empty line is given as an empty list.
    """
    filled = [index for index, row in enumerate(rows) if width_of(row)]
    body = _body_kinds(rows, filled[1:] if has_header else filled)
    if not body:
        return None
    width = max(map(len, body))
    kinds = [usual_kind([row[at] for row in body if at < len(row)]) for at in range(width)]
    if has_header is not None:
        return Head(filled[0] + 1, filled[0], kinds) if has_header else Head(0, None, kinds)
    least = min(map(len, body))
    # Settings such as `Samples,2000,2000` look like data, but the names come below them.
    named = next((at for at in reversed(filled) if _is_names(rows[at], width)), 0)
    own = (
        at
        for at in filled
        if at > named or kinds[0] is Kind.WORD or not _starts_with_word(rows[at])
    )
    start = next((index for index in own if _is_data(rows[index], kinds, least)), None)
    if start is None:
        return None
    if start == filled[0] and _is_numbered_header(
        rows[start], rows[start + 1 : start + _BODY_ROWS]
    ):
        return Head(start + 1, start, kinds)

    above = [index for index in filled if index < start]
    # Other columns may be empty so far, but their names and delimiters show them.
    if width == 1 and not (above and width_of(rows[above[-1]]) > 1 and len(rows[start]) > 1):
        return Head(*_single_column(rows, above, start), kinds)
    # A faulty first row must be reported, not skipped as a title.
    faulty: list[int] = []
    while above and above[-1] == start - len(faulty) - 1 and _has_value(rows[above[-1]], kinds):
        faulty.insert(0, above.pop())
    header = _best_header(rows, above, width)
    if header is not None:
        return Head(above[-1] + 1, header, kinds)
    if faulty and _has_numbered_names(rows[faulty[-1]]):
        return Head(start, faulty[-1], kinds)
    if above:
        return Head(faulty[0] if faulty else start, None, kinds)
    return Head(_first_nonempty_row(rows), None, kinds)


def warn_of_first_zero(data: list[Row], label: str) -> None:
    """Warn if a lone column starts with 0 above decimals, since pandas may have named it 0."""
    if len(data) > 2 * _BODY_ROWS and data[0] == ["0"] and all("." in row[0] for row in data[1:]):
        warnings.warn(
            f"{label}: the first 0 is taken as a value. "
            "If it is the name that pandas gave the column, add --header.",
            S2GWarning,
            stacklevel=2,
        )


def width_of(row: Row) -> int:
    """Count the cells of a row up to the last one that is not empty."""
    width = len(row)
    while width and not row[width - 1].strip():
        width -= 1
    return width


def _body_kinds(rows: list[Row], filled: list[int]) -> list[list[Kind]]:
    """Return the cells' kinds in the last rows with values, which are least likely to be titles."""
    body = []
    for index in reversed(filled):
        kinds = [kind_of(cell) for cell in rows[index][: width_of(rows[index])]]
        if any(kind in VALUE_KINDS for kind in kinds):
            body.append(kinds)
        elif Kind.WORD in kinds and len(body) > 1 and len(kinds) > 1:
            break
        if len(body) == _BODY_ROWS:
            break
    if not body and filled and all(kind_of(cell) is Kind.MISSING for cell in rows[filled[-1]]):
        return [[Kind.MISSING] * width_of(rows[filled[-1]])]
    return body


def _is_data(row: Row, kinds: list[Kind], least: int) -> bool:
    pairs = [(kind_of(cell), kind) for cell, kind in zip(row, kinds, strict=False)]
    if len(row) < least or any(k in VALUE_KINDS and c not in (k, Kind.MISSING) for c, k in pairs):
        return False
    if any(cell in VALUE_KINDS and cell is kind for cell, kind in pairs):
        return True
    return all(kind_of(cell) is Kind.MISSING for cell in row) or any(
        cell is Kind.MISSING and kind in VALUE_KINDS and text.strip()
        for (cell, kind), text in zip(pairs, row, strict=False)
    )


def _is_names(row: Row, width: int) -> bool:
    return len(row) >= width > 1 and all(kind_of(cell) is Kind.WORD for cell in row[:width])


def _starts_with_word(row: Row) -> bool:
    return kind_of(row[0]) is Kind.WORD


def _has_value(row: Row, kinds: list[Kind]) -> bool:
    return any(k in VALUE_KINDS and kind_of(cell) is k for cell, k in zip(row, kinds, strict=False))


def _has_numbered_names(row: Row) -> bool:
    """Whether a row may be a header such as `time,101,102`: only integers and digit-free words."""
    return all(cell.strip().isdecimal() or not re.search(r"\d", cell) for cell in row)


def _is_numbered_header(row: Row, below: list[Row]) -> bool:
    """Whether this is the header 0, 1, 2 of pandas' unnamed columns, perhaps after an index."""
    cells = [cell.strip() for cell in row[: width_of(row)]]
    indexed = cells[:1] == [""]
    if len(cells) < 2 or cells[indexed:] != [str(at) for at in range(len(cells) - indexed)]:
        return False
    below = [each for each in below if len(each) >= len(cells)]
    if indexed:
        return all(each[0].strip() for each in below)
    if any(all(each[at].strip().lstrip("-").isdecimal() for each in below) for at in (0, 1)):
        return False
    try:
        # Time elapsed also starts at 0.
        return not all(float(a[0]) < float(b[0]) for a, b in pairwise([row, *below]))
    except ValueError:
        return True


def _first_nonempty_row(rows: list[Row]) -> int:
    return next(index for index, row in enumerate(rows) if row)


def _last_block(above: list[int]) -> list[int]:
    """Return the last few adjacent indices in `above`, from the lowest row upwards."""
    block = above[-1:]
    while block and len(block) < _HEADER_ROWS and block[-1] - 1 in above:
        block.append(block[-1] - 1)
    return block


def _best_header(rows: list[Row], above: list[int], width: int) -> int | None:
    """Find the row of column names just above the data, passing over rows of groups or units."""

    def merit(index: int) -> tuple[int, ...]:
        cells = [cell.strip() for cell in rows[index] if cell.strip()]
        return (
            width_of(rows[index]) >= max(width - 1, 2),
            2 * sum(map(names.is_unit, cells)) <= len(cells) - (len(cells) == 1),
            all(kind_of(cell) is Kind.WORD for cell in cells),
            min(len(set(cells)), width),
            any(map(names.is_time, cells)),
            -sum(map(names.is_unit, cells)),
        )

    best = max(_last_block(above), key=merit, default=None)
    if best is None or width_of(rows[best]) > 1:
        return best
    return best if width == 2 and len(rows[best]) == 1 and names.is_value(rows[best][0]) else None


def _single_column(rows: list[Row], above: list[int], start: int) -> tuple[int, int | None]:
    """Return the first row of data and the header's row, for a file of one column.

    In such a file a title has as many cells as a name, so only its wording tells them apart.
    """
    while (
        above and above[-1] == start - 1 and _MALFORMED_VALUE.fullmatch(rows[start - 1][0].strip())
    ):
        start = above.pop()
    if not above:
        return _first_nonempty_row(rows), None
    block = _last_block(above)
    header = max(
        block, key=lambda at: (names.is_value(rows[at][0]), not names.is_unit(rows[at][0]))
    )
    name, below = rows[header][0].strip(), above[-1] + 1
    if re.search(r"^(?:%|//)\s|[:=,;]\s|[,;].*\d", name) and not re.search(r"[\[(]", name):
        return start, None
    if not width_of(rows[below]):
        # An empty cell below a name is a missing value, but below a title it only sets that apart.
        is_phrase = " " in name and (not rows[below] or re.fullmatch(r"[A-Z][^\[(]*", name))
        if is_phrase or "," in name or width_of(rows[header]) > 1:
            return start, None
    words = (at for at in reversed(block) if at > header and not names.is_unit(rows[at][0]))
    return next(words, below), header
