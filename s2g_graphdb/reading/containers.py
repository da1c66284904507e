"""Files of named arrays: MATLAB, HDF5 and TDMS. The arrays of one length make a table."""

import logging
import math
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from s2g_graphdb.errors import InputError, import_extra
from s2g_graphdb.reading.arrow import arrays_of
from s2g_graphdb.reading.options import Options
from s2g_graphdb.reading.table import Table, listed

logger = logging.getLogger(__name__)


def read_matlab(file: IO[bytes], label: str, options: Options) -> Table:
    from scipy.io import loadmat, whosmat

    options.check_points(sum(math.prod(shape) for _, shape, _ in whosmat(file)), label)
    return _table(dict(_variables(loadmat(file, simplify_cells=True), "")), label, options)


def read_hdf5(file: IO[bytes], label: str, options: Options) -> Table:
    h5py, found = import_extra("h5py", "hdf5", "Reading HDF5 and MATLAB 7.3 files"), {}

    def visit(name: str, item: Any) -> None:
        # External and virtual datasets are skipped: they read files that the user did not name.
        if isinstance(item, h5py.Dataset) and item.shape and not (item.external or item.is_virtual):
            found[name] = item

    with h5py.File(file) as root:
        root.visititems(visit)
        return _table(found, label, options)


def read_tdms(file: IO[bytes], label: str, options: Options) -> Table:
    groups = import_extra("nptdms", "tdms", "Reading TDMS files").TdmsFile.read(file).groups()
    found = {
        f"{group.name}/" * (len(groups) > 1) + channel.name: channel[:]
        for group in groups
        for channel in group.channels()
    }
    return _table(found, label, options)


def _variables(struct: dict[str, Any], prefix: str) -> Iterator[tuple[str, np.ndarray]]:
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _variables(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.ndim:
            yield prefix + name, value


def _table(found: dict[str, Any], label: str, options: Options) -> Table:
    """Make a table of the longest arrays, or of all as long as the one that --column names."""
    lengths = {
        name: max(array.shape)
        for name, array in found.items()
        if array.dtype.kind in "iufbMV" and sum(size > 1 for size in array.shape) in (1, 2)
    }
    if not lengths:
        raise InputError(f"{label} holds no list or table of real numbers. Save the series as one.")
    asked = [
        name for name in lengths for each in options.columns if f"{each}.".startswith(f"{name}.")
    ]
    length = lengths[asked[0]] if asked else max(lengths.values())
    taken = [name for name in lengths if lengths[name] == length]
    if not asked and (others := [name for name in lengths if name not in taken]):
        logger.info("%s: shorter, and read only with --column: %s.", label, listed(others))
    options.check_points(sum(found[name].size for name in taken), label)
    options.check_unpacked(sum(found[name].nbytes for name in taken), label)
    columns = {
        ".".join(filter(None, (name, part))): cells
        for name in taken
        for part, cells in arrays_of(found[name][()], label, options, numbered=True)
    }
    return Table.of_arrays(label, list(columns), list(columns.values()))
