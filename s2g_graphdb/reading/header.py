"""Where the data starts among the first rows of a table, and which row names the columns."""

import re
from dataclasses import dataclass
from itertools import pairwise

from s2g_graphdb.reading import names
from s2g_graphdb.reading.cells import Kind, kind_of, usual_kind

Row = list[str]

HEAD_ROWS = 500
"""The data must start within this many rows."""

_VALUES = (Kind.NUMBER, Kind.TIME, Kind.CLOCK)
_BODY_ROWS = 16


@dataclass(frozen=True)
class Head:
    """The index of the first row of data, that of the header, and what each column holds."""

    start: int
    header: int | None
    kinds: list[Kind]


def find_head(rows: list[Row], has_header: bool | None) -> Head | None:
    """None if no row holds values. An empty row is an empty list."""
    filled = [index for index, row in enumerate(rows) if width_of(row)]
    body = _body(rows, filled[1:] if has_header else filled)
    if not body:
        return None
    width = max(map(len, body))
    kinds = [usual_kind([row[at] for row in body if at < len(row)]) for at in range(width)]
    if has_header is not None:
        return Head(filled[0] + 1, filled[0], kinds) if has_header else Head(0, None, kinds)
    least = min(map(len, body))
    start = next((index for index in filled if _is_data(rows[index], kinds, least)), None)
    if start is None:
        return None
    if start == filled[0] and _counts_columns(rows[start], rows[start + 1 : start + _BODY_ROWS]):
        return Head(start + 1, start, kinds)

    above = [index for index in filled if index < start]
    # A faulty first row must be reported, not skipped as a title.
    faulty: list[int] = []
    while above and above[-1] == start - len(faulty) - 1 and _has_value(rows[above[-1]], kinds):
        faulty.insert(0, above.pop())
    header = _best_header(rows, above, kinds)
    if header is None and faulty and _has_numbered_names(rows[faulty[-1]]):
        return Head(start, faulty[-1], kinds)
    if header is not None and width_of(rows[header]) > 1:
        return Head(above[-1] + 1, header, kinds)
    start = faulty[0] if faulty else start
    while start and rows[start - 1] and not width_of(rows[start - 1]) and header is not None:
        start -= 1
    return Head(start, header, kinds)


def width_of(row: Row) -> int:
    """The cells up to the last that is not empty."""
    return next((at + 1 for at in reversed(range(len(row))) if row[at].strip()), 0)


def _body(rows: list[Row], filled: list[int]) -> list[list[Kind]]:
    """The kinds of the cells of the last rows with values, which are the least likely titles."""
    body = []
    for index in reversed(filled):
        kinds = [kind_of(cell) for cell in rows[index][: width_of(rows[index])]]
        if any(kind in _VALUES for kind in kinds):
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
    if len(row) < least or any(k in _VALUES and c not in (k, Kind.MISSING) for c, k in pairs):
        return False
    if any(cell in _VALUES and cell is kind for cell, kind in pairs):
        return True
    return all(cell is Kind.MISSING for cell, _ in pairs) or any(
        cell is Kind.MISSING and kind in _VALUES and text.strip()
        for (cell, kind), text in zip(pairs, row, strict=False)
    )


def _has_value(row: Row, kinds: list[Kind]) -> bool:
    return any(k in _VALUES and kind_of(cell) is k for cell, k in zip(row, kinds, strict=False))


def _has_numbered_names(row: Row) -> bool:
    """As in `time,101,102`: whole numbers and words, and no word that may be a faulty number."""
    return all(cell.strip().isdecimal() or not re.search(r"\d", cell) for cell in row)


def _counts_columns(row: Row, below: list[Row]) -> bool:
    """Whether this is the header that pandas gives unnamed columns: 0, 1, 2, or those after a gap."""
    cells = [cell.strip() for cell in row[: width_of(row)]]
    indexed = cells[:1] == [""]
    if len(cells) < 2 or cells[indexed:] != [str(at) for at in range(len(cells) - indexed)]:
        return False
    below = [each for each in below if len(each) >= len(cells)]
    if indexed:
        return all(each[0].strip() for each in below)
    # Below a header of a first column, the 0 is not the start of a count.
    whole = [all(each[at].strip().lstrip("-").isdecimal() for each in below) for at in (0, 1)]
    return not any(whole) and not all(a[0] < b[0] for a, b in pairwise([row, *below]))


def _best_header(rows: list[Row], above: list[int], kinds: list[Kind]) -> int | None:
    """Of the rows just above the data, the one of names, not that of groups or of units."""
    if not above:
        return None
    block = [above[-1]]
    while len(block) < 4 and block[-1] - 1 in above:
        block.append(block[-1] - 1)

    def merit(index: int) -> tuple[bool, ...] | tuple[bool, bool, bool, int, bool]:
        cells = [cell.strip() for cell in rows[index] if cell.strip()]
        return (
            len(kinds) - 1 <= width_of(rows[index]) and (len(cells) > 1) == (len(kinds) > 1),
            2 * sum(map(names.is_unit, cells)) < len(cells) + (len(cells) > 1),
            all(kind_of(cell) is Kind.WORD for cell in cells),
            min(len(set(cells)), len(kinds)),
            any(map(names.is_time, cells)),
        )

    best = max(block, key=merit)
    row = rows[best]
    if len(kinds) > 1:
        return (
            best
            if width_of(row) > 1 or (len(row) == 1 == len(kinds) - 1 and names.is_value(row[0]))
            else None
        )
    set_apart = not rows[above[-1] + 1] and " " in row[0].strip()
    return (
        None
        if set_apart or (width_of(row) > 1 and best + 1 < len(rows) and not rows[best + 1])
        else best
    )
