import numpy as np
import pyarrow as pa
import pytest

from s2g_graphdb.reading.grid import grid_columns

TYPES = [pa.timestamp("ns"), pa.float64(), pa.int64(), pa.string()]


def lines(step="s"):
    times = np.datetime64("1969-12-30", "ms") + np.arange(2_000).astype(f"timedelta64[{step}]") * 97
    stamps = times.astype("datetime64[s]" if step != "ms" else times.dtype).astype(str)
    return [[stamp, f"{at / 8}", f"{at - 9}", "ab"[: at % 3]] for at, stamp in enumerate(stamps)]


def cut(rows):
    return grid_columns("".join(",".join(row) + "\n" for row in rows).encode(), ",", TYPES)


@pytest.mark.parametrize("step", ["ms", "s", "m", "h"])
def test_a_grid_is_cut_as_its_cells_would_be_converted_one_by_one(step):
    rows = lines(step)
    rows[0][1] = rows[-1][2] = ""
    for column, cells, kind in zip(cut(rows), zip(*rows, strict=True), TYPES, strict=True):
        assert column.equals(pa.array([cell or None for cell in cells]).cast(kind))


@pytest.mark.parametrize("clock", ["24:00:00", "10:60:00", "10:00:61", "1a:00:00", "10-00-00"])
def test_a_faulty_clock_is_left_to_the_careful_way(clock):
    rows = lines()
    rows[500][0] = rows[500][0][:11] + clock
    assert cut(rows) is None


def test_lines_of_uneven_length_are_no_grid_even_if_they_add_up():
    assert grid_columns(b"1,2\n3\n4,5,6\n", ",", [pa.int64()] * 2) is None
    assert grid_columns(b"1,2\n3,4,5\n", ",", [pa.int64()] * 2) is None
    assert grid_columns(b"1\n\n2\n", ",", [pa.int64()]) is None
