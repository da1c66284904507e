"""JSON Lines, and a JSON array of the same rows."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.json

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.arrow import flattened, plain_array
from s2g_graphdb.reading.options import MEGABYTE, Options
from s2g_graphdb.reading.table import Table, columns_of, quoted

_OPENING = re.compile(rb'\s*(?:\{\s*["}]|\[\s*(?:[\[{"]|(?:[-+.\deE]+|null|NaN)\s*[,\]]))')
_NO_ROWS = re.compile(rb"(?:\s+|(?://|#|```).*)*+")
_FEWEST_FOR_ARROW = 16


def is_json(text: bytes) -> bool:
    return bool(_OPENING.match(text, _start(text)))


def is_document(text: bytes) -> bool:
    """Whether JSON that begins so is one array or object, and not one row a line."""
    first, _, rest = text[_start(text) :].partition(b"\n")
    if not first.rstrip().endswith((b"]", b"}")):
        return True
    return not rest.strip() and (first.startswith(b"[") or bool(re.search(rb":\s*\[", first)))


def read_document(text: bytes, label: str, options: Options) -> Table:
    """An array of rows, or an object with an array for each column."""
    options.check_points(text.count(b","), label)
    rows = _loaded(text, label, None)
    if isinstance(rows, dict):
        lists = {key: value for key, value in rows.items() if isinstance(value, list)}
        if len({len(value) for value in lists.values()}) != 1:
            raise InputError(
                f"{label} is JSON, but no table. Save it as JSON Lines, one row a line."
            )
        rows = [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    return Table.of_arrays(label, *_columns(rows, label, options))


class JsonRows:
    """Takes the lines of a file in order, and gives their rows. Nested keys are joined by dots."""

    def __init__(self, label: str, options: Options) -> None:
        self._label, self._options = label, options
        self._line = 1

    def take(self, text: bytes) -> Table:
        lines = range(self._line, self._line + text.count(b"\n"))
        self._line = lines.stop
        if len(lines) >= _FEWEST_FOR_ARROW and (table := self._by_arrow(text, lines)):
            return table
        filled = [
            pair
            for pair in zip(lines, text.split(b"\n"), strict=False)
            if _start(pair[1]) < len(pair[1])
        ]
        rows = [_loaded(line, self._label, number) for number, line in filled]
        places = np.array([number for number, _ in filled], np.int64)
        return Table(self._label, columns_of(*_columns(rows, self._label, self._options)), [places])

    def take_all(self, blocks: Iterable[bytes]) -> Iterator[Table]:
        return map(self.take, blocks)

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


def _start(text: bytes) -> int:
    """Where the blanks and comments at the start end."""
    found = _NO_ROWS.match(text)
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


def _columns(rows: list[Any], label: str, options: Options) -> tuple[list[str], list[pa.Array]]:
    flat = [dict(_flattened(row)) for row in rows]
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
