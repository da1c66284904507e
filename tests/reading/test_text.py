import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from s2g_graphdb.errors import InputError, S2GWarning
from s2g_graphdb.reading import read_series

VALUES = (np.sin(np.arange(80)) * 3_000).round(2)
TIMES = pd.date_range("2024-01-01", periods=80, freq="h", unit="ns")
ROWS = [f"{time},{value}" for time, value in zip(TIMES, VALUES, strict=True)]
BODY = "".join(f"{row}\n" for row in ROWS)
TIMED = "time,flow\n" + BODY
BARE = "".join(f"{value}\n" for value in VALUES)
NAN = np.nan


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def inserted(line, at=5):
    return lambda text: "\n".join([*text.split("\n")[:at], line, *text.split("\n")[at:]])


SAVED_AGAIN = {
    "as it is": lambda text: text,
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "doubled cr": lambda text: text.replace("\n", "\r\r\n"),
    "mixed ends": lambda text: text.replace("\n", "\r\n", 9),
    "no last end": lambda text: text.rstrip(),
    "ctrl-z": lambda text: text + "\x1a",
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "spaces": lambda text: text.replace(",", "   "),
    "padding": each_line(lambda line: f"  {line.replace(',', ' , ')} "),
    "quotes": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "padded quotes": each_line(lambda line: '"' + line.replace(",", '", "') + '"'),
    "single quotes": each_line(lambda line: "'" + line.replace(",", "','") + "'"),
    "details": lambda text: "% Pump\nSamples: 80\n" + text,
    "trailing commas": each_line(lambda line: line + ","),
    "trailing semicolons": each_line(lambda line: line.replace(",", ";") + ";;"),
    "empty row": inserted(""),
    "row of spaces": inserted("   "),
    "comment among rows": inserted("# restarted, again"),
    "rows of separators below": lambda text: text + ",\n,\n\n",
    "title": lambda text: "Pump report, March 2024\n\n" + text,
    "title and empty cells": lambda text: 'Pump report\n""\n' + text,
    "comments": lambda text: "# Exported: 2024-03-01\n# Rate: 10\n" + text,
    "long preamble": lambda text: "Setting: on\n" * 120 + "\n" + text,
    "declared separator": lambda text: "sep=;\n" + text.replace(",", ";"),
    "code fence": lambda text: f"```csv\n{text}```\n",
}


@pytest.mark.parametrize("way", SAVED_AGAIN)
def test_a_timed_file_saved_again_reads_the_same(read, way):
    recording = read(SAVED_AGAIN[way](TIMED))
    assert_array_equal(recording.values, VALUES)
    assert_array_equal(recording.times, TIMES.to_numpy())
    assert (recording.channels, recording.name) == (("flow",), "pump")


@pytest.mark.parametrize("way", SAVED_AGAIN)
def test_a_file_of_bare_numbers_saved_again_reads_the_same(read, way):
    recording = read(SAVED_AGAIN[way](BARE))
    assert_array_equal(recording.values, VALUES)
    assert (recording.channels, recording.times) == (("value",), None)


@pytest.mark.parametrize(
    ("top", "name"),
    [
        ("time,flow\n,l/min\n", "flow"),
        ("time,flow\nUTC,[bar]\n", "flow"),
        ("when,flow\ns,V\n", "flow"),
        ("Details,Values\ntime,flow\n", "flow"),
        ("Site,North\nRate,100\ntime,flow\n", "flow"),
        ("Rate,100\n" * 90 + "time,flow\n", "flow"),
        ("Report,,\n,,\ntime,flow\n", "flow"),
        ("# time,flow\n", "flow"),
        ("time,101\n", "101"),
        ('time,"flow\n(l/min)"\n', "flow (l/min)"),
        ("Время,流量\n", "流量"),
        ("", "value"),
    ],
)
def test_the_header_is_found(read, top, name):
    recording = read(top + BODY)
    assert recording.channels == (name,)
    assert_array_equal(recording.values, VALUES)


@pytest.mark.parametrize("top", ["flow\n", "Pump report\nflow\nmV\n", "# flow\n"])
def test_the_name_of_a_single_column_is_found(read, top):
    recording = read(top + BARE)
    assert recording.channels == ("flow",)
    assert_array_equal(recording.values, VALUES)


def test_a_header_written_again_is_no_row(read):
    assert_array_equal(read(inserted("time,flow", 30)(TIMED)).values, VALUES)


def test_code_pages(read):
    assert read(("time,Temp °C\n" + BODY).encode("cp1252")).channels == ("Temp °C",)
    assert read(("time,Поток\n" + BODY).encode("cp1251"), encoding="cp1251").channels == ("Поток",)


@pytest.mark.parametrize("mark", [",", ", ", " ", "\t", ";"])
def test_all_values_on_one_line(read, mark):
    assert_array_equal(read(mark.join(map(str, VALUES))).values, VALUES)


def test_names_gaps_and_faults_on_one_line(read):
    named = read("flow,4,2,7,1")
    assert (named.channels, named.values.tolist()) == (("flow",), [4, 2, 7, 1])
    assert_array_equal(read("1,2,,4,NA,6,7\n").values, [1, 2, NAN, 4, NAN, 6, 7])
    with pytest.raises(InputError, match="line 1, value 3: '3x'"):
        read("1,2,3x,4,5,6\n")


@pytest.mark.parametrize(
    "spell",
    [
        lambda value: f'"{value:,.2f}"',
        lambda value: f"{value:,.2f}".translate({44: ".", 46: ","}),
        lambda value: f"{value:,.2f}".translate({44: " ", 46: ","}),
        lambda value: f"{value:,.2f}".translate({44: "\u202f", 46: ","}),
        lambda value: f"{value:,.2f}".replace(",", "'"),
        lambda value: f"{value:+.8e}",
        lambda value: f"{value:.8e}".replace("e", "D"),
        lambda value: f"{value}".replace("-", "−").replace("1", "１"),
        lambda value: f"({-value})" if value < 0 else f"{value}",
        lambda value: f"{-value}-" if value < 0 else f"{value}",
    ],
)
@pytest.mark.parametrize("timed", [True, False])
def test_spellings_of_numbers(read, spell, timed):
    lines = [f"{t};" * timed + spell(value) for t, value in zip(TIMES, VALUES, strict=True)]
    assert_array_equal(read("\n".join(["time;" * timed + "flow", *lines])).values, VALUES)


@pytest.mark.parametrize("mark", [".", ","])
def test_whole_numbers_in_groups(read, mark):
    counts = np.arange(40) % 7 * 250 + 500
    text = "".join(f"{at};{count:,}\n".replace(",", mark) for at, count in enumerate(counts))
    assert_array_equal(read("row;count\n" + text).values, counts)


def test_three_digits_after_some_commas_need_an_option(read):
    text = 'flow\n"1,250"\n"2,500"\n7\n'
    with pytest.raises(InputError, match=r"line 2: '1,250'.*--decimal"):
        read(text)
    assert_array_equal(read(text, decimal=",").values, [1.25, 2.5, 7])
    assert_array_equal(read(text, decimal=".").values, [1250, 2500, 7])


@pytest.mark.parametrize(
    ("row", "first"), [('{},"{},250"', 1_250), ("{};{},250", 1.25), ("{};{}.250", 1.25)]
)
def test_a_guess_that_can_only_change_the_scale_is_a_warning(read, row, first):
    text = "\n".join(row.format(time, at % 7 + 1) for at, time in enumerate(TIMES))
    with pytest.warns(S2GWarning, match="decimals or thousands.*--decimal"):
        assert read(text).values[0] == first


def test_a_column_may_be_empty_for_long_at_first(read):
    values = np.r_[np.full(600, NAN), VALUES]
    assert_array_equal(read(pd.Series(values, name="flow").to_csv()).values, values)
    times = pd.date_range("2024", periods=180)
    text = pd.Series(values[500:], times).to_csv(header=False)
    assert_array_equal(read(text).values, values[500:])


def test_bare_pairs_may_be_two_columns_or_decimal_commas(read):
    text = "7,25\n3,5\n9,75\n4,5\n"
    with pytest.raises(InputError, match=r"2 numeric columns.*--decimal ,"):
        read(text)
    assert_array_equal(read(text, decimal=",").values, [7.25, 3.5, 9.75, 4.5])
    with pytest.raises(InputError, match="two columns, or one with decimal commas"):
        read("0,25\n0,5\n0,75\n0,125\n")
    assert_array_equal(read("1,25\n2,5\n3,75\n4,5\n").values, [25, 5, 75, 5])


@pytest.mark.parametrize("word", ["NA", "NaN", "null", "#N/A", "n/a", '""', "inf", "-Infinity"])
@pytest.mark.parametrize("row", [0, 40, 79])
def test_missing_values(read, word, row):
    expected = np.where(np.arange(80) == row, NAN, VALUES)
    cells = [word if at == row else str(value) for at, value in enumerate(VALUES)]
    timed = [f"{time},{cell}" for time, cell in zip(TIMES, cells, strict=True)]
    assert_array_equal(read("\n".join(["time,flow", *timed])).values, expected)
    if (word, row) != ('""', 79):
        assert_array_equal(read("\n".join(cells)).values, expected)


def test_an_empty_row_of_a_table_without_times_is_a_missing_point(read):
    recording = read("a,b\n1.5,7\n,\n0.5,3\n4.5\n,\n", all_columns=True)
    assert_array_equal(recording.values, [[1.5, 7], [NAN, NAN], [0.5, 3], [4.5, NAN]])


@pytest.mark.parametrize("word", ["about 0.25", "<5", "1.2.3", "12,34.5"])
@pytest.mark.parametrize("row", [0, 1, 79])
def test_other_text_is_an_error_with_its_line(read, word, row):
    rows = [*ROWS[:row], f'{TIMES[row]},"{word}"', *ROWS[row + 1 :]]
    with pytest.raises(InputError, match=f"line {row + 4}: .* is not a number"):
        read("Report\n\ntime,flow\n" + "\n".join(rows))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<0.25\n" + BARE, "line 1: '<0.25'.*--header"),
        ("value\n0.2.5\n" + BARE, "line 2: '0.2.5'"),
        (inserted("5x", 3)(BARE), "line 4: '5x'"),
        (TIMED + "Total,12.5\n", "line 82: 'Total'"),
        (TIMED + f",{VALUES.sum():.2f}\n", "line 82 is a row of totals"),
        ("n,flow\n1,2.5\n2,1.5\n3,4.5\n4,0.5\nTotal,9\n", "line 6: 'Total'"),
        (inserted(f"{TIMES[0]},1,5", 70)(TIMED), "line 71: .* has 3 cells"),
        (TIMED.replace(".", ","), "line 1: the header has 2 names"),
        (inserted(f'{TIMES[0]},"1.5', 70)(TIMED), "line 71: a quote is never closed"),
        (inserted('2025-01-01,"2', 72)(inserted('2025-01-01,"1', 70)(TIMED)), "line 71: a quote"),
        ("", "is empty"),
        ("time,flow\n", "no rows of numbers"),
        (b"\x07\xf3\0\0\x11abc\ndefgh\n", "neither text nor a known format"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_lone_zero_on_top_may_be_a_name(read):
    text = pd.Series(VALUES + 0.001).to_csv(index=False)
    with pytest.warns(S2GWarning, match="--header"):
        assert len(read(text)) == 81
    assert_array_equal(read(text, header=True).values, VALUES + 0.001)


def test_notes_that_span_lines(read):
    rows = [
        f'{row},"first, \n# second"' if at % 9 == 0 else f"{row}," for at, row in enumerate(ROWS)
    ]
    assert_array_equal(read("\n".join(["time,flow,note", *rows])).values, VALUES)


@pytest.mark.slow
def test_late_blocks_of_a_long_file_may_differ_from_the_first(read):
    values = np.arange(400_000) % 977 * 1.0
    times = np.datetime64("2024-01-01", "s") + np.arange(len(values))
    lines = [f"{time},{at % 977}" for at, time in enumerate(times.astype(str).tolist())]
    for row, cell, value in [(90_000, "2.5", 2.5), (200_000, "NA", NAN), (300_000, "", NAN)]:
        lines[row], values[row] = f"{times[row]},{cell}", value
    lines[150_000] += "\n\n# paused"
    lines[250_000] += "\n"
    recording = read("\n".join(["time,flow", *lines]))
    assert_array_equal(recording.values, values)
    assert_array_equal(recording.times, times)
    lines[390_000] += "x"
    with pytest.raises(InputError, match="line 390005: "):
        read("\n".join(["time,flow", *lines]))


@pytest.mark.parametrize("ending", ["", "\n"])
def test_a_long_clean_file(read, ending):
    values = np.sin(np.arange(200_000)).round(5)
    times = np.datetime64("2023-12-25", "s") + 7 * np.arange(len(values))
    values[100_000] = np.inf
    rows = map("{},{}".format, times.astype(str).tolist(), values.tolist())
    recording = read("\n".join(["time,flow", *rows]) + ending)
    values[100_000] = NAN
    assert_array_equal(recording.values, values)
    assert_array_equal(recording.times, times)
    assert recording.values.flags.writeable


def test_standard_input_and_file_objects(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TIMED.encode())))
    for source in ("-", io.BytesIO(TIMED.encode()), io.StringIO(TIMED)):
        recording = read_series(source)
        assert_array_equal(recording.values, VALUES)
        assert recording.name is None


@pytest.mark.slow
def test_reading_imports_nothing_heavy():
    code = "import sys, s2g_graphdb.reading.stream; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "pyarrow" in loaded
    assert not {"numba", "sklearn", "neo4j"} & set(loaded)


@pytest.mark.filterwarnings("ignore::s2g_graphdb.errors.S2GWarning")
def test_public_files_read_as_other_readers_have_them(shared_data):
    for path in (shared_data / "discords").iterdir():
        assert_array_equal(read_series(path, all_columns=True).values, np.loadtxt(path))
    for path in (shared_data / "wild").iterdir():
        frame = pd.read_csv(path, sep=None, engine="python", index_col=0, parse_dates=True)
        frame = frame.drop(columns=["anomaly", "changepoint"], errors="ignore")
        recording = read_series(path, all_columns=frame.shape[1] > 1)
        np.testing.assert_allclose(recording.values, frame.squeeze().to_numpy(), rtol=1e-12)
        assert_array_equal(recording.times, frame.index.to_numpy())
