"""The fast way through text that is a plain grid: no quotes, and as many cells on every line.

NumPy finds the delimiters in a fraction of the time that Arrow's CSV reader takes, and the cells
are then converted where they lie.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from s2g_graphdb.arrays import IntArray
from s2g_graphdb.reading.numbers import cast_or_none

_LINE_FEED = ord("\n")
_STAMP = len("2024-01-31 23:59:59")
_FEWEST_A_DAY = 8


def grid_columns(text: bytes, delimiter: str, types: list[pa.DataType]) -> list[pa.Array] | None:
    """The columns of whole lines, or None if these are no plain grid of cells of these types."""
    if b'"' in text or not 0 < len(text) < 2**31:
        return None
    codes = np.frombuffer(text, np.uint8)
    line_ends = _places(codes, _LINE_FEED)
    starts = _pooled(len(line_ends), np.int64)
    starts[0] = 0
    np.add(line_ends[:-1], 1, out=starts[1:])
    marks = _marks(codes, starts, line_ends, ord(delimiter), types)
    if marks is None:
        return None
    columns = []
    for kind, stops in zip(types, [*marks, line_ends], strict=True):
        column = _stamps(text, starts, stops) if pa.types.is_timestamp(kind) else None
        column = _converted(text, starts, stops, kind) if column is None else column
        # In a single column, an empty cell is an empty line, which is no row.
        if column is None or (len(types) == 1 and column.null_count):
            return None
        columns.append(column)
        np.add(stops, 1, out=starts)
    return columns


def _places(codes: np.ndarray, code: int) -> IntArray:
    return np.flatnonzero(np.equal(codes, code, out=_pooled(len(codes), np.bool_)))


def _marks(
    codes: np.ndarray, starts: IntArray, ends: IntArray, delimiter: int, types: list[pa.DataType]
) -> list[IntArray] | None:
    """Where the first, the second and each further delimiter of every line is."""
    # A delimiter that is missed here lies within a cell, which then fails to convert.
    if pa.string() not in types and len(types) == 1:
        return []
    if pa.string() not in types and len(types) == 2:
        like_first = starts + int(np.argmax(codes[: ends[0] + 1] == delimiter))
        if (like_first < ends).all() and (codes.take(like_first) == delimiter).all():
            return [like_first]
    places = _places(codes, delimiter)
    if len(places) != len(ends) * (len(types) - 1):
        return None
    marks = list(places.reshape(len(ends), len(types) - 1).T)
    return marks if not marks or ((marks[0] >= starts) & (marks[-1] < ends)).all() else None


def _converted(
    text: bytes, starts: IntArray, stops: IntArray, kind: pa.DataType
) -> pa.Array | None:
    # Arrow's strings must touch, so every other one is a null that spans what lies between.
    offsets, valid = _pooled(2 * len(starts), np.int32), np.zeros(2 * len(starts) - 1, bool)
    offsets[::2], offsets[1::2] = starts, stops
    valid[::2] = filled = stops > starts
    buffers = [_bits(valid), pa.py_buffer(offsets), pa.py_buffer(text)]
    cells = cast_or_none(pa.Array.from_buffers(pa.string(), len(valid), buffers), kind)
    if cells is None:
        return None
    if kind == pa.string():
        return cells.take(np.arange(0, len(cells), 2))
    # Floats, integers and timestamps all have eight bytes.
    values = _pooled(len(starts), np.int64)
    values[:] = np.frombuffer(cells.buffers()[1], np.int64, len(cells))[::2]
    buffers = [None if filled.all() else _bits(filled), pa.py_buffer(values)]
    return pa.Array.from_buffers(kind, len(values), buffers)


def _stamps(text: bytes, starts: IntArray, stops: IntArray) -> pa.Array | None:
    """Stamps to the second that share their dates, each of which is then converted only once."""
    if len(starts) < _FEWEST_A_DAY or (stops - starts != _STAMP).any():
        return None
    # With the five bytes before it, a stamp is three integers, of which the last is its clock.
    cells = np.ndarray(len(text) - 23, "V24", text, strides=(1,))[starts - 5]
    cells[0] = bytes(5) + text[starts[0] : stops[0]]
    year, day, clock = cells.view("<i4")[1::6], cells.view("<i8")[1::3], cells.view("<i8")[2::3]
    changes = np.flatnonzero((year[1:] != year[:-1]) | (day[1:] != day[:-1]))
    firsts = np.concatenate([[0], changes + 1])
    if _FEWEST_A_DAY * len(firsts) > len(starts):
        return None
    leading = _converted(text, starts[firsts], stops[firsts], pa.timestamp("ns"))
    if leading is None or (ticks := _clock_seconds(clock)) is None:
        return None
    ticks *= 10**9
    midnights = leading.to_numpy().view(np.int64) - ticks[firsts]
    ticks += np.repeat(midnights, np.diff(firsts, append=len(ticks)))
    return pa.Array.from_buffers(pa.timestamp("ns"), len(ticks), [None, pa.py_buffer(ticks)])


def _clock_seconds(clocks: IntArray) -> IntArray | None:
    """The second of the day for each HH:MM:SS, whose eight bytes are worked on as one integer."""

    def packed(*values: int) -> int:
        return int.from_bytes(bytes(values), "little", signed=True)

    digits = np.bitwise_xor(clocks, packed(*b"00:00:00"), out=_pooled(len(clocks), np.int64))
    # A byte past its largest value has its top bit set, or gets it from this sum.
    room = packed(*(127 - most for most in (2, 9, 0, 5, 9, 0, 5, 9)))
    spare = np.add(digits, room, out=_pooled(len(clocks), np.int64))
    if (np.bitwise_or.reduce(spare) | np.bitwise_or.reduce(digits)) & packed(*[128] * 8):
        return None
    # Ten times each byte plus the next leaves the hour in byte 0, the minute in 3, the second in 6.
    digits *= 10 << 8 | 1
    digits >>= 8
    # One product adds 3,600 times the hour to 60 times the minute, from byte 3 up.
    np.bitwise_and(digits, 0xFF0000FF, out=spare)
    spare *= 3_600 << 24 | 60
    spare >>= 24
    spare &= 0xFFFFFF
    digits >>= 48
    digits &= 0xFF
    digits += spare
    return digits if digits.max() < 86_400 else None


def _bits(mask: np.ndarray) -> pa.Buffer:
    return pa.py_buffer(np.packbits(mask, bitorder="little"))


def _pooled(count: int, dtype: Any) -> np.ndarray:
    """Arrow's pool hands the same pages out again, where malloc would fault in new ones."""
    return np.frombuffer(pa.allocate_buffer(count * np.dtype(dtype).itemsize), dtype)
