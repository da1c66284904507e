"""A table reads back the same, whichever supported way it was written in.

The reader is told which columns to take, and what docs/files.md says that it cannot know.
"""

import bz2
import gzip
import io
import json
import lzma
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from properties.seeded import seeded

from s2g_graphdb import read_series

NAMES = ("flow", "Temp °C", "rpm", "p_in", "Größe", "load, total")
MISSING = ("", "NA", "N/A", "NaN", "nan", "null", "None", "#N/A")
PACKINGS = (bytes, gzip.compress, bz2.compress, lzma.compress)
# The pattern, and the option that settles the order of day and month.
TIME_SPELLINGS = (
    ("%Y-%m-%d %H:%M:%S", {}),
    ("%Y-%m-%dT%H:%M:%S", {}),
    ("%Y%m%dT%H%M%S", {}),
    ("%d.%m.%Y %H:%M:%S", {}),
    ("%d %b %Y %H:%M:%S", {}),
    ("%d/%m/%Y %H:%M:%S", {"dayfirst": True}),
    ("%m/%d/%Y %I:%M:%S %p", {"dayfirst": False}),
)


@dataclass(frozen=True)
class Table:
    """Rows of decimals, with None for a missing value, and perhaps a time for each."""

    names: list[str]
    rows: list[list[Decimal | None]]
    times: list[datetime] | None

    @property
    def values(self):
        return np.array([[np.nan if c is None else float(c) for c in row] for row in self.rows])

    @property
    def zoned(self):
        return bool(self.times and self.times[0].tzinfo)

    def frame(self):
        frame = pd.DataFrame(self.values, columns=self.names)
        return frame.assign(time=self.times) if self.times else frame


@st.composite
def tables(draw, timed=True, zones=True):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=3, unique=True))
    if len(names) == 1:
        # Above a lone column, words with a comma between them are taken for a title.
        names = [names[0].replace(",", "")]
    places = [draw(st.integers(0, 6)) for _ in names]
    numbers = [st.decimals(-(10**7), 10**7, places=count) for count in places]
    whole = st.tuples(*numbers).map(list)
    holed = st.tuples(*(each | st.none() for each in numbers)).map(list)
    # Without times, empty rows at the end are no rows.
    rows = [draw(whole), *draw(st.lists(holed, min_size=2, max_size=20)), draw(whole)]
    if not (timed and draw(st.booleans())):
        return Table(names, rows, None)
    start = draw(st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1))).replace(microsecond=0)
    step = timedelta(seconds=draw(st.sampled_from([1, 60, 900, 86_400])))
    if zones and draw(st.booleans()):
        start = start.replace(tzinfo=timezone(timedelta(minutes=15 * draw(st.integers(-48, 56)))))
    return Table(names, rows, [start + index * step for index in range(len(rows))])


def assert_reads_back(table, content, packing=bytes, channels=None, **options):
    channels = channels or table.names
    recording = read_series(io.BytesIO(packing(content)), column=channels, **options)
    assert recording.channels == tuple(channels)
    np.testing.assert_array_equal(recording.values.reshape(len(recording), -1), table.values)
    if table.times is None:
        assert recording.times is None
        return
    offsets = [time.utcoffset() or timedelta() for time in table.times]
    utc = [time.replace(tzinfo=None) - by for time, by in zip(table.times, offsets, strict=True)]
    np.testing.assert_array_equal(recording.times, np.array(utc, "datetime64[ns]"))
    if table.zoned:
        assert recording.utc_offsets.tolist() == [offset.total_seconds() for offset in offsets]
    else:
        assert recording.utc_offsets is None


def spelled(number, decimal, thousands, negative):
    digits = f"{abs(number):,f}".translate({ord(","): thousands, ord("."): decimal})
    return negative.format(digits) if number < 0 else digits


def leaves_the_mark_open(cells):
    """Whether a column has marks, and each could be one of thousands, as in 1,050."""
    marked = [cell.strip("-−()") for cell in cells if "," in cell or "." in cell]
    return bool(marked) and all(len(cell) <= 7 and cell[-4:-3] in (",", ".") for cell in marked)


@pytest.mark.slow
@seeded(150)
@given(table=tables(), data=st.data())
def test_delimited_text(table, data):
    def choose(label, *choices):
        return data.draw(st.sampled_from(choices), label)

    delimiter = choose("delimiter", ",", ";", "\t", "|")
    decimal, thousands = choose(
        "marks", (".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (".", "'")
    )
    negative = choose("negative", "-{}", "−{}", "({})", "{}-")
    missing, quote_all = choose("missing", *MISSING), choose("quote all", False, True)
    cells = [
        [missing if each is None else spelled(each, decimal, thousands, negative) for each in row]
        for row in table.rows
    ]
    options = {}
    if any(map(leaves_the_mark_open, zip(*cells, strict=True))):
        options["decimal"] = decimal
    # Two known bugs, each with a test below. Take its option out of here once it is mended.
    if thousands == " " and any(cell.strip("-)")[-4:-3] == "," for row in cells for cell in row):
        options["decimal"] = decimal
    if delimiter == "\t" and any("" in row for row in cells):
        options["delimiter"] = delimiter
    rows = [table.names, *cells]
    if table.times:
        pattern, order = ("", {}) if table.zoned else choose("times", *TIME_SPELLINGS)
        stamps = [time.strftime(pattern) if pattern else time.isoformat() for time in table.times]
        rows = [[stamp, *row] for stamp, row in zip(["time", *stamps], rows, strict=True)]
        options |= order

    def quoted(cell):
        # In a file of one column, a blank line is no row and any comma could part two columns.
        alone = len(rows[0]) == 1 and (not cell or "," in cell or " " in cell)
        return f'"{cell}"' if quote_all or delimiter in cell or alone else cell

    above = choose("above", [], ["# exported by the logger"], [f"sep={delimiter}"], ["Plant 7", ""])
    ending = choose("line end", "\n", "\r\n", "\r")
    text = ending.join(above + [delimiter.join(map(quoted, row)) for row in rows])
    text += choose("last line end", ending, "")
    unicode = ("utf-8", "utf-8-sig", "utf-16", "utf-32")
    encoding = choose("encoding", *unicode, *(() if "−" in text else ("cp1252",)))
    assert_reads_back(table, text.encode(encoding), choose("packing", *PACKINGS), **options)


def test_three_decimals_after_a_blank_for_thousands():
    recording = read_series(io.BytesIO(b"a;b\n1 234,567;1\n2 345,678;5\n"), column="a")
    assert recording.values.tolist() == [1234.567, 2345.678]


def test_tabs_with_many_empty_cells():
    recording = read_series(io.BytesIO(b"a\tb\n1.5\t2.5\n2.5\t\n5.5\t\n9.5\t1.5\n"), column="b")
    np.testing.assert_array_equal(recording.values, [2.5, np.nan, np.nan, 1.5])


@seeded(30)
@given(table=tables(timed=False), delimiter=st.sampled_from([",", ";", "\t", "|", " ", "   "]))
def test_numbers_without_a_header(table, delimiter):
    lines = (delimiter.join(f"{value:.17e}" for value in row) for row in table.values)
    places = [str(place) for place in range(len(table.names))]
    assert_reads_back(table, "\n".join(lines).encode(), channels=places)


@seeded(30)
@given(table=tables(), as_array=st.booleans(), packing=st.sampled_from(PACKINGS))
def test_json(table, as_array, packing):
    rows = [
        {name: None if np.isnan(v) else v for name, v in zip(table.names, row, strict=True)}
        for row in table.values.tolist()
    ]
    for row, time in zip(rows, table.times or (), strict=False):
        row["time"] = time.isoformat()
    text = json.dumps(rows) if as_array else "\n".join(map(json.dumps, rows))
    assert_reads_back(table, text.encode(), packing)


@seeded(20)
@given(table=tables(), as_index=st.booleans(), packing=st.sampled_from(PACKINGS))
def test_parquet(table, as_index, packing):
    frame = table.frame()
    frame = frame.set_index("time") if as_index and table.times else frame
    assert_reads_back(table, frame.to_parquet(), packing)


@seeded(20)
@given(table=tables(timed=False), named=st.booleans(), packing=st.sampled_from(PACKINGS))
def test_numpy(table, named, packing):
    content = io.BytesIO()
    np.save(content, table.frame().to_records(index=False) if named else table.values)
    places = [str(place) for place in range(len(table.names))]
    assert_reads_back(table, content.getvalue(), packing, table.names if named else places)


@seeded(15)
@given(table=tables(zones=False))
def test_excel(table):
    content = io.BytesIO()
    table.frame().to_excel(content, index=False, engine="openpyxl")
    assert_reads_back(table, content.getvalue())
