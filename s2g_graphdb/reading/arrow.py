"""Parquet and NumPy files, whose columns already have types."""

import math
from collections.abc import Iterator
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.columns import unneeded
from s2g_graphdb.reading.options import Options
from s2g_graphdb.reading.table import Table


def read_parquet(file: IO[bytes], label: str, options: Options) -> Table:
    import pyarrow.parquet

    parquet = pyarrow.parquet.ParquetFile(file)
    about = parquet.metadata
    options.check_columns(about.num_columns, label)
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    parts = [group.column(at) for group in groups for at in range(about.num_columns)]
    # The columns that --column leaves out are dropped from each batch as it is read.
    counts = [part.num_values for part in parts]
    options.check_points(about.num_rows if options.columns else sum(counts), label)
    options.check_unpacked(max((group.total_byte_size for group in groups), default=0), label)
    options.check_points(max(counts, default=0), label)
    table, size = Table(label, []), 0
    unused: set[str] = set()
    for index, batch in enumerate(parquet.iter_batches()):
        part = of_arrow(pa.Table.from_batches([batch]), label)
        unused = unused if index else unneeded(part, options)
        part.blank(unused)
        # Text that repeats is stored once, so the stated size may be far below the real one.
        size += sum(chunk.nbytes for column in part.columns for chunk in column.chunks)
        options.check_unpacked(size, label)
        options.check_points(about.num_rows * (part.width - len(unused)), label)
        if index:
            table.extend(part)
        else:
            table = part
    table.places = [range(len(table))]
    return table


def flattened(table: pa.Table) -> pa.Table:
    """The table with a column for each field of a nested one."""
    while any(pa.types.is_struct(each) for each in table.schema.types):
        table = table.flatten()
    return table


def of_arrow(table: pa.Table, label: str) -> Table:
    """Convert an Arrow table. A column of pandas periods becomes the times at which they start."""
    for about in (table.schema.pandas_metadata or {}).get("columns", ()):
        if (kind := str(about["numpy_type"])).startswith("period["):
            at = table.column_names.index(about["field_name"])
            ordinals = table[at].cast(pa.int64()).fill_null(pd.NaT.value).to_numpy()
            starts = pd.PeriodIndex.from_ordinals(ordinals, freq=kind[7:-1]).to_timestamp()
            table = table.set_column(at, about["field_name"], pa.array(starts))
    table = flattened(table)
    return Table.of_arrays(label, table.column_names, [plain_array(each) for each in table.columns])


def read_npy(file: IO[bytes], label: str, options: Options) -> Table:
    npy = np.lib.format
    first_version = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(
        file
    )
    if dtype.hasobject:
        raise InputError(
            f"{label} holds pickled objects, which are unsafe to load. Save it as floats."
        )
    options.check_points(math.prod(shape) * len(dtype.names or " "), label)
    options.check_unpacked(math.prod(shape) * dtype.itemsize, label)
    file.seek(0)
    array = np.atleast_1d(np.load(file, allow_pickle=False).squeeze())
    if array.ndim > (1 if dtype.names else 2) or dtype.kind == "c":
        raise InputError(
            f"{label} holds {dtype} values of shape {shape}. "
            "Save real numbers, as (points,) or (points, channels)."
        )
    names, arrays = zip(*arrays_of(array, label, options), strict=True)
    return Table.of_arrays(label, names, list(arrays))


def arrays_of(
    array: np.ndarray, label: str, options: Options, numbered: bool = False
) -> Iterator[tuple[str, pa.Array]]:
    """Yield the name and cells of each field or column of an array. The longer axis is time."""
    array = np.atleast_1d(array.squeeze())
    options.check_columns(min(array.shape) if array.ndim == 2 else 1, label)
    parts = [(name, array[name]) for name in array.dtype.names or ()] or [("", array)]
    if array.ndim == 2:
        columns = array if array.shape[1] > len(array) else array.T
        parts = [(str(at) * numbered, column) for at, column in enumerate(columns)]
    for name, each in parts:
        yield name, plain_array(pa.array(each.astype(each.dtype.newbyteorder("="), copy=False)))


def plain_array(array: pa.Array) -> pa.Array:
    """Cast an Arrow array to numbers, timestamps or text, the only types that a `Table` holds."""
    types, kind = pa.types, array.type
    if types.is_dictionary(kind):
        return plain_array(array.cast(kind.value_type))
    if types.is_integer(kind) or types.is_floating(kind) or types.is_timestamp(kind):
        return array
    if types.is_decimal(kind):
        return array.cast(pa.string()).cast(pa.float64())
    if types.is_date(kind):
        return array.cast(pa.timestamp("ms"))
    if types.is_duration(kind):
        return pc.divide(
            array.cast(pa.duration("ns")).cast(pa.int64()).cast(pa.float64(), safe=False), 1e9
        )
    try:
        return array if types.is_large_string(kind) else array.cast(pa.string())
    except pa.ArrowException:
        return pc.if_else(array.is_valid(), f"<{kind}>", pa.scalar(None, pa.string()))
