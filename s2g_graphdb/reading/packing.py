"""The chunks of a long file, gathered into one array a column as they come.

Joining them at the end instead would take twice the memory, and the time to fault it in.
"""

import numpy as np
import pyarrow as pa

from s2g_graphdb.arrays import IntArray
from s2g_graphdb.reading.table import Table

_PACKED_TYPES = (pa.float64(), pa.timestamp("ns"))


class Packer:
    """Keeps a column in one chunk for as long as its chunks have one type, no null, and room."""

    def __init__(self, expected_rows: int) -> None:
        self._rows = expected_rows
        self._arrays: dict[str, IntArray] = {}

    def pack(self, table: Table) -> None:
        for column in table.columns:
            if len(column.chunks) != 2:
                continue
            first, new = column.chunks
            size = len(first) + len(new)
            alike = first.type == new.type and first.type in _PACKED_TYPES
            if not alike or first.null_count or new.null_count or size > self._rows:
                continue
            if column.name not in self._arrays:
                self._arrays[column.name] = np.empty(self._rows, np.int64)
                self._arrays[column.name][: len(first)] = first.to_numpy().view(np.int64)
            array = self._arrays[column.name]
            array[len(first) : size] = new.to_numpy().view(np.int64)
            column.chunks = [pa.Array.from_buffers(new.type, size, [None, pa.py_buffer(array)])]
