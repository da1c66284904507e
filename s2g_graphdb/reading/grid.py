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
    width = len(types)
    if b'"' in text or not 0 < len(text) < 2**31 or (ends := _ends(text, delimiter, width)) is None:
        return None
    columns = []
    for at, kind in enumerate(types):
        stops, starts = ends[at::width], _pooled(len(ends) // width, np.int64)
        if at:
            np.add(ends[at - 1 :: width], 1, out=starts)
        else:
            starts[0] = 0
            np.add(ends[width - 1 : -1 : width], 1, out=starts[1:])
        column = _stamps(text, starts, stops) if pa.types.is_timestamp(kind) else None
        column = _converted(text, starts, stops, kind) if column is None else column
        # In a single column, an empty cell is an empty line, which is no row.
        if column is None or (width == 1 and column.null_count):
            return None
        columns.append(column)
    return columns


def _ends(text: bytes, delimiter: str, width: int) -> IntArray | None:
    """Where each cell ends, if every line has `width` of them."""
    codes = np.frombuffer(text, np.uint8)
    is_end = np.equal(codes, _LINE_FEED, out=_pooled(len(codes), np.bool_))
    if width == 1:
        return None if delimiter.encode() in text else np.flatnonzero(is_end)
    rows = np.count_nonzero(is_end)
    is_end |= np.equal(codes, ord(delimiter), out=_pooled(len(codes), np.bool_))
    ends = np.flatnonzero(is_end)
    is_grid = len(ends) == rows * width and (codes[ends[width - 1 :: width]] == _LINE_FEED).all()
    return ends if is_grid else None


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
    if (stops - starts != _STAMP).any():
        return None
    cells = np.ndarray(len(text) - _STAMP + 1, f"V{_STAMP}", text, strides=(1,))[starts]

    def eight_bytes(offset: int) -> np.ndarray:
        return np.ndarray(len(cells), "<i8", cells, offset, (_STAMP,))

    month, day = eight_bytes(0), eight_bytes(3)
    firsts = np.flatnonzero(np.r_[True, (month[1:] != month[:-1]) | (day[1:] != day[:-1])])
    if _FEWEST_A_DAY * len(firsts) > len(cells):
        return None
    leading = _converted(text, starts[firsts], stops[firsts], pa.timestamp("ns"))
    if leading is None or (ticks := _clock_seconds(eight_bytes(11))) is None:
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
    spare = np.add(digits, packed(*(127 - most for most in (2, 9, 0, 5, 9, 0, 5, 9))))
    spare |= digits
    if np.bitwise_or.reduce(spare) & packed(*[128] * 8):
        return None
    np.right_shift(digits, 8, out=spare)
    digits *= 10
    digits += spare
    parts = digits.astype("<i8", copy=False).view(np.uint8)
    if parts[::8].max() > 23:
        return None
    spare[:] = parts[::8]
    spare *= 60
    spare += parts[3::8]
    spare *= 60
    return np.add(spare, parts[6::8], out=_pooled(len(clocks), np.int64))


def _bits(mask: np.ndarray) -> pa.Buffer:
    return pa.py_buffer(np.packbits(mask, bitorder="little"))


def _pooled(count: int, dtype: Any) -> np.ndarray:
    """Arrow's pool hands the same pages out again, where malloc would fault in new ones."""
    return np.frombuffer(pa.allocate_buffer(count * np.dtype(dtype).itemsize), dtype)
