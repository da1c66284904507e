import gzip
import io
import tracemalloc
from dataclasses import fields

import click
import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_array_equal

from s2g_graphdb.cli.reading_options import reading_options
from s2g_graphdb.errors import InputError
from s2g_graphdb.reading import read_series
from s2g_graphdb.reading.options import Options

FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 3)), columns=list("abc"))


class Endless(io.RawIOBase):
    def __init__(self, pattern):
        self.pattern = pattern

    def read(self, size):
        return self.pattern * (size // len(self.pattern) + 1)


@pytest.mark.parametrize("writer", ["to_csv", "to_parquet", "to_excel"])
def test_points_and_columns(writer):
    file = io.BytesIO()
    getattr(FRAME, writer)(file, index=False)
    for limit, low in {"max_points": 250, "max_columns": 2}.items():
        with pytest.raises(InputError, match="--" + limit.replace("_", "-")):
            read_series(io.BytesIO(file.getvalue()), all_columns=True, **{limit: low})
        enough = read_series(io.BytesIO(file.getvalue()), all_columns=True, **{limit: 2 * low})
        assert enough.values.shape == (100, 3)


def test_columns_that_are_left_out_do_not_count(read):
    frame = pd.concat([FRAME.round(3)] * 1_000)
    for content in (frame.to_csv(index=False), frame.to_parquet(index=False)):
        assert_array_equal(read(content, column="b", max_points=100_000).values, frame["b"])


def test_endless_input_is_refused():
    with pytest.raises(InputError, match="--max-points"):
        read_series(Endless(b"1.5\n2.5\n"), max_points=1_000_000)
    with pytest.raises(InputError, match="--max-line-mb"):
        read_series(Endless(b"1.5,"), max_line_mb=2)


def test_a_small_file_that_unpacks_to_much_is_refused_before_it_is_kept(saved):
    path = saved(gzip.compress(b"1.5\n" * 2**18) * 64)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="--max-unpacked-mb"):
            read_series(path, max_unpacked_mb=48)
        assert tracemalloc.get_traced_memory()[1] < 12 * 2**20
    finally:
        tracemalloc.stop()


def test_an_array_that_claims_too_much_is_refused(read):
    file = io.BytesIO()
    about = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    np.lib.format.write_array_header_1_0(file, about)
    with pytest.raises(InputError, match="--max-points"):
        read(file.getvalue())


def test_a_stray_cell_in_the_far_corner_of_a_sheet_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD9000"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="9,000 rows by 16,384 columns"):
        read_series(tmp_path / "far.xlsx")


def test_the_command_line_passes_on_what_is_given_and_states_the_limits():
    seen = []
    command = click.command()(reading_options(lambda reading: seen.append(reading)))
    CliRunner().invoke(command, [])
    CliRunner().invoke(command, ["--column", "a", "--column", "b", "--monthfirst"])
    assert seen == [{}, {"column": ("a", "b"), "dayfirst": False}]
    helps = {option.name: option.help for option in command.params}
    assert helps.keys() == {field.name for field in fields(Options)} - {"expect"}
    for name in filter(lambda name: name.startswith("max_"), helps):
        assert f"[default: {getattr(Options(), name)}]" in helps[name]
