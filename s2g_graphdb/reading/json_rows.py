"""JSON Lines, and a JSON array of the same rows."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.json

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.arrow import flattened, plain_array
from s2g_graphdb.reading.options import MEGABYTE, Options
from s2g_graphdb.reading.table import Table, columns_of, quoted

# A row's cells are keyed by name, or by position if the row was an array.
Row = dict[Any, Any]

_JSON_OPENING = re.compile(rb'\s*(?:\{\s*["}]|\[\s*(?:[\[{"]|(?:[-+.\deE]+|null|NaN)\s*[,\]]))')
_BLANKS_AND_COMMENTS = re.compile(rb"(?:\s+|(?://|#|```).*)*+")
# Fewer lines are parsed by the json module, which spares a stream Arrow's cost for each call.
_MIN_LINES_FOR_ARROW = 16


def is_json(text: bytes) -> bool:
    return bool(_JSON_OPENING.match(text, _content_start(text)))


def is_document(text: bytes) -> bool:
    """Whether JSON that starts with this text is one document, rather than one row on each line."""
    first, _, rest = text[_content_start(text) :].partition(b"\n")
    if not first.rstrip().endswith((b"]", b"}")):
        return True
    return not rest.strip() and (first.startswith(b"[") or bool(re.search(rb":\s*\[", first)))


def read_document(text: bytes, label: str, options: Options) -> Table:
    """Read the longest table in a JSON document: an array of rows, or an array for each column."""
    options.check_points(text.count(b","), label)
    rows = []
    with suppress(TypeError, RecursionError):  # raised if parts differ in structure
        rows = _rows_under(_loaded(text, label, None))
    if not rows:
        raise InputError(f"{label} is JSON, but no table. Save it as JSON Lines, one row a line.")
    return Table.of_arrays(label, *_columns(rows, label, options))


def _rows_under(node: Any) -> list[Row]:
    """The longest table at or below this part of a document."""
    if isinstance(node, list):
        first = node[0] if node and isinstance(node[0], dict) else {}
        # A row may hold a list too, such as of tags, but that is short and flat.
        inner = _rows_under(first)
        if not (len(inner) > len(node) or any(len(row) > 1 for row in inner[8:9])):
            return [dict(_flattened(row)) for row in node]
        return [
            row | ({"series": name} if len(node) > 1 else {})
            for name, group in zip(_names(node), node, strict=True)
            for row in _rows_under(group)
        ]
    if not isinstance(node, dict):
        return []
    if isinstance(names := node.get("columns"), list):  # as InfluxDB and pandas name them
        cells = node.get("values") or node.get("data") or ()
        rows = [dict(zip(map(str, names), row, strict=False)) for row in cells]
        index = node.get("index", ())
        return [{"index": at} | row for at, row in zip(index, rows, strict=False)] or rows
    rows = max(map(_rows_under, node.values()), key=len, default=[])
    lists = {key: x for key, x in node.items() if isinstance(x, list) and len(x) == len(rows)}
    if len(lists) > 1 or any(not isinstance(c, dict | list) for x in lists.values() for c in x[:1]):
        columns = zip(*lists.values(), strict=True)
        return [dict(_flattened(dict(zip(lists, row, strict=True)))) for row in columns]
    return rows


def _names(groups: list[Any]) -> list[str]:
    """Name each group after the labels that differ among the groups, as in a Prometheus answer."""
    labels = [{k: v for k, v in _flattened(each) if not isinstance(v, list)} for each in groups]
    keys = [key for key in labels[0] if len({each.get(key) for each in labels}) > 1]
    return ["-".join(str(each.get(k)) for k in keys) or str(n) for n, each in enumerate(labels)]


class JsonRows:
    """A parser that is given blocks of JSON Lines in order, and returns the rows of each.

    Nested keys are joined by dots.
    """

    def __init__(self, label: str, options: Options) -> None:
        self._label, self._options = label, options
        self._line = 1

    def take(self, text: bytes) -> Table:
        lines = range(self._line, self._line + text.count(b"\n"))
        self._line = lines.stop
        if len(lines) >= _MIN_LINES_FOR_ARROW and (table := self._by_arrow(text, lines)):
            return table
        filled = [
            pair
            for pair in zip(lines, text.split(b"\n"), strict=False)
            if _content_start(pair[1]) < len(pair[1])
        ]
        rows = [dict(_flattened(_loaded(line, self._label, number))) for number, line in filled]
        places = np.array([number for number, _ in filled], np.int64)
        return Table(self._label, columns_of(*_columns(rows, self._label, self._options)), [places])

    def finish(self) -> None:
        """No row of JSON Lines spans lines, so nothing is left open."""

    def _by_arrow(self, text: bytes, lines: range) -> Table | None:
        with suppress(ValueError, pa.ArrowException, RecursionError):
            first = json.loads(text[: text.index(b"\n")])
            if not isinstance(first, dict) or len(first) > self._options.max_columns:
                return None
            # Left to itself, Arrow would turn text into times and lose their zones.
            texts = [(key, pa.string()) for key, value in first.items() if isinstance(value, str)]
            table = pyarrow.json.read_json(
                pa.BufferReader(text),
                pyarrow.json.ReadOptions(
                    use_threads=len(text) >= MEGABYTE, block_size=MEGABYTE // 2
                ),
                pyarrow.json.ParseOptions(explicit_schema=pa.schema(texts)),
            )
            table = flattened(table.select(list(dict.fromkeys([*first, *table.column_names]))))
            self._options.check_columns(table.num_columns, self._label)
            if len(table) == len(lines) and not any(map(pa.types.is_timestamp, table.schema.types)):
                arrays = [plain_array(column) for column in table.columns]
                return Table(self._label, columns_of(table.column_names, arrays), [lines])
        return None


def _content_start(text: bytes) -> int:
    """Return the offset of the first byte after any leading blanks and comments."""
    found = _BLANKS_AND_COMMENTS.match(text)
    return found.end() if found else 0


def _loaded(text: bytes, label: str, line: int | None) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        line = line or getattr(error, "lineno", 1)
        shown = text.split(b"\n")[getattr(error, "lineno", 1) - 1][:100].decode(errors="replace")
        raise InputError(
            f"{label}, line {line}: {quoted(shown)} is not valid JSON. Mend or remove the line."
        ) from None


def _columns(flat: list[Row], label: str, options: Options) -> tuple[list[str], list[pa.Array]]:
    keys = list(dict.fromkeys(key for row in flat for key in row))
    options.check_columns(len(keys), label)
    options.check_points(len(keys) * len(flat), label)
    names = [key if isinstance(key, str) else "" for key in keys]
    return names, [_array([row.get(key) for row in flat]) for key in keys]


def _flattened(row: Any, prefix: str = "") -> Iterator[tuple[str | int, Any]]:
    if not isinstance(row, dict):
        yield from enumerate(row if isinstance(row, list) else [row])
        return
    for key, value in row.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _array(cells: list[Any]) -> pa.Array:
    if all(cell is None or type(cell) in (int, float) for cell in cells):
        with suppress(pa.ArrowException, OverflowError):
            return plain_array(pa.array(cells))
    texts = [cell if cell is None or isinstance(cell, str) else json.dumps(cell) for cell in cells]
    return pa.array([each and each.encode(errors="replace") for each in texts], pa.string())
