"""Bulk arrays as bytes: values in Parquet chunks, frozen arrays in one .npz. No pickle."""

import io
from collections.abc import Iterator, Mapping, Sequence
from hashlib import sha256

import numpy as np
import pyarrow as pa
import pyarrow.parquet as parquet

from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.frames import Row

# Chunks are small, because an append rewrites the last one.
_VALUES_PER_CHUNK = 32_768
# A series of many channels would otherwise have a great many tiny chunks.
_MIN_POINTS_PER_CHUNK = 1_024


def pack_frozen(arrays: Mapping[str, np.ndarray]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def unpack_frozen(data: bytes) -> dict[str, np.ndarray]:
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        return dict(arrays)


def chunks_of(timeline: Timeline, first_point: int = 0) -> Iterator[Row]:
    """The properties of the chunk nodes of a timeline that begins at `first_point`."""
    size = max(_VALUES_PER_CHUNK // len(timeline.channels), _MIN_POINTS_PER_CHUNK)
    for offset in range(0, len(timeline), size):
        yield _chunk(timeline.cut(offset, offset + size), first_point + offset)


def timeline_of(chunks: Sequence[Row], series: Row) -> Timeline:
    """The points of consecutive chunks, with their rows in the whole series."""
    first, channels = chunks[0]["start"], tuple(series["channels"])
    size = chunks[-1]["end"] - first
    values, rows = np.empty((size, len(channels))), np.arange(first, first + size)
    times = np.empty(size, np.int64) if series["timed"] else None
    offsets = np.empty(size, np.int64) if series["zoned"] else None
    own_rows = first > 0
    for chunk in chunks:
        table = parquet.ParquetFile(pa.BufferReader(chunk["data"])).read(use_threads=False)
        span = slice(chunk["start"] - first, chunk["end"] - first)
        for index in range(len(channels)):
            values[span, index] = table[str(index)].to_numpy()
        for name, column in (("time", times), ("offset", offsets)):
            if column is not None:
                column[span] = table[name].to_numpy()
        if "row" in table.column_names:
            rows[span], own_rows = table["row"].to_numpy(), True
    return Timeline(
        values,
        channels,
        rows if own_rows else None,
        None if times is None else times.view("datetime64[ns]"),
        offsets,
        series.get("step"),
        series["pause"],
        tuple(series.get("units") or ()),
    )


def digest(*arrays: np.ndarray | None) -> str:
    """Return a short SHA-256 hash of the arrays' content."""
    hashed = sha256()
    for array in arrays:
        if array is not None and array.size:
            hashed.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return hashed.hexdigest()[:24]


def _chunk(part: Timeline, start: int) -> Row:
    chunk: Row = {"start": start, "end": start + len(part)}
    counts = {}
    if part.times is not None:
        counts["time"] = part.times.view(np.int64)
        known = counts["time"][~np.isnat(part.times)]
        if len(known):
            chunk |= {"earliest": int(known.min()), "latest": int(known.max())}
    if part.utc_offsets is not None:
        counts["offset"] = part.utc_offsets
    rows = part.rows_between(0, len(part))
    if not np.array_equal(rows, np.arange(start, chunk["end"])):
        counts["row"] = rows
    sink = pa.BufferOutputStream()
    parquet.write_table(
        pa.table({str(index): column for index, column in enumerate(part.values.T)} | counts),
        sink,
        compression="zstd",
        use_dictionary=False,
        column_encoding=dict.fromkeys(counts, "DELTA_BINARY_PACKED"),
        write_statistics=False,
        store_schema=False,
    )
    return chunk | {"data": sink.getvalue().to_pybytes()}
