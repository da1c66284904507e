import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from s2g_graphdb.errors import InputError, S2GWarning

TIMES = pd.date_range("2024-03-08", periods=60, freq="5h", unit="ns")
FLOW = np.sin(np.arange(60)).round(4)


def csv(stamps, name="time"):
    columns = stamps if isinstance(stamps, dict) else {name: list(stamps)}
    frame = pd.DataFrame(columns)
    return frame.assign(flow=FLOW[: len(frame)]).to_csv(index=False)


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y-%m-%d %H:%M",
        "%Y-%m-%d %H:%M:%S,%f",
        "%Y/%m/%d %H:%M:%S.%f",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
        "%Y%m%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y %H:%M",
        "%y-%m-%d %H:%M",
        "%d.%m.%Y %H:%M:%S",
        "%d %b %Y %H:%M",
        "%d-%b-%y %H:%M",
        "%B %d, %Y %I:%M %p",
        "%a %b %d %H:%M:%S %Y",
        "%Y年%m月%d日 %H:%M",
        "%Y-%m-%d %H:%M:%S CST",
    ],
)
def test_spellings_of_times(read, pattern):
    recording = read(csv(TIMES.strftime(pattern)))
    assert_array_equal(recording.times, TIMES.to_numpy())
    assert_array_equal(recording.values, FLOW)
    assert recording.utc_offsets is None


@pytest.mark.parametrize(
    ("pattern", "offset"),
    [
        ("%Y-%m-%dT%H:%M:%SZ", 0),
        ("%Y-%m-%d %H:%M:%S UTC", 0),
        ("%Y-%m-%dT%H:%M:%S+05:30", 19_800),
        ("%Y-%m-%d %H:%M:%S-08", -28_800),
        ("%Y-%m-%d %H:%M:%S +0200", 7_200),
        ("%a, %d %b %Y %H:%M:%S -0330", -12_600),
        ("%d/%b/%Y:%H:%M:%S +1200", 43_200),
    ],
)
def test_zones(read, pattern, offset):
    recording = read(csv(TIMES.strftime(pattern)))
    assert_array_equal(recording.times, (TIMES - pd.Timedelta(seconds=offset)).to_numpy())
    assert set(recording.utc_offsets) == {offset}


def test_a_clock_change_with_zones_is_even(read):
    times = pd.date_range("2024-10-26", periods=60, freq="h", tz="Europe/Paris", unit="ns")
    with warnings.catch_warnings(action="error"):
        recording = read(csv(times))
    assert_array_equal(recording.times, times.tz_convert(None).to_numpy())
    assert_array_equal(recording.utc_offsets[[0, -1]], [7_200, 3_600])


@pytest.mark.parametrize("name", ["time", "ts", "when"])
@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_epochs(read, unit, name):
    times = TIMES + pd.Timedelta(1, unit)
    assert_array_equal(read(csv(times.as_unit(unit).asi8, name)).times, times.to_numpy())


def test_fractional_epochs_and_serials(read):
    later = TIMES + pd.Timedelta("123ms")
    assert_array_equal(read(csv(TIMES.asi8 // 10**9 + 0.123)).times, later.to_numpy())
    serials = (TIMES - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")
    assert_array_equal(read(csv(serials, "Date")).times, TIMES.to_numpy())
    assert_array_equal(read(csv(serials), time_format="excel").times, TIMES.to_numpy())


def test_elapsed_seconds_are_times_only_when_their_unit_is_given(read):
    text = csv(np.arange(60) / 4)
    assert read(text).times is None
    assert read(text, time_format="s").times[5] == np.datetime64("1970-01-01T00:00:01.25")


@pytest.mark.parametrize(
    "columns",
    [
        {"Date": TIMES.strftime("%d/%m/%Y"), "Time": TIMES.strftime("%H:%M:%S")},
        {"clock": TIMES.strftime("%I:%M %p"), "day": TIMES.strftime("%Y-%m-%d")},
        {"date": TIMES.strftime("%Y%m%d"), "time": TIMES.strftime("%H:%M")},
        {"Year": TIMES.year, "Month": TIMES.month, "Day": TIMES.day, "Hour": TIMES.hour},
        {"exported": ["2025-01-01"] * 60, "taken": TIMES},
    ],
    ids=lambda columns: " ".join(columns),
)
def test_times_in_several_columns(read, columns):
    assert_array_equal(read(csv(columns)).times, TIMES.to_numpy())


@pytest.mark.parametrize("pattern", ["%Y-%m", "%Y-%m-%d", "%b %Y", "%b-%y", "%m/%Y", "%Y%m"])
def test_monthly_data_is_even(read, pattern):
    months = pd.date_range("2015-01", periods=60, freq="MS", unit="ns")
    with warnings.catch_warnings(action="error"):
        assert_array_equal(read(csv(months.strftime(pattern), "Month")).times, months.to_numpy())


def test_day_and_month_that_no_row_settles_need_an_option(read):
    text = csv(TIMES[:20].strftime("%d/%m/%Y %H:%M"))
    with pytest.raises(InputError, match=r"line 2: '08/03/2024 00:00'.*--dayfirst"):
        read(text)
    assert_array_equal(read(text, dayfirst=True).times, TIMES[:20].to_numpy())
    assert_array_equal(read(text, time_format="%d/%m/%Y %H:%M").times, TIMES[:20].to_numpy())
    with pytest.warns(S2GWarning):
        assert read(text, dayfirst=False).times[0] == np.datetime64("2024-08-03")


def test_a_pattern_reads_what_is_not_recognised(read):
    text = csv(TIMES.strftime("day %j of %Y, %Hh +0100"))
    recording = read(text, time_format="day %j of %Y, %Hh %z")
    assert_array_equal(recording.times, (TIMES - pd.Timedelta("1h")).to_numpy())
    assert set(recording.utc_offsets) == {3_600}


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("2024-02-30 00:00:00", "is not a time"),
        ("2024-03-09 25:00:00", "is not a time"),
        ("0001-01-01 00:00:00", "is not a time"),
        ("soon", "is not a time"),
        ("2024-03-09 06:00:00Z", "only some have a zone"),
    ],
)
def test_a_faulty_time_is_an_error_with_its_line(read, cell, message):
    text = csv([*map(str, TIMES[:6]), cell, *map(str, TIMES[7:])])
    with pytest.raises(InputError, match=f"line 8: .*{message}"):
        read(text)
    assert read(text, time_column="none").times is None


def test_a_newest_first_file_is_turned_round(read):
    recording = read(csv(TIMES[::-1]))
    assert recording.newest_first
    assert_array_equal(recording.times, TIMES.to_numpy())
    assert_array_equal(recording.values, FLOW[::-1])


def test_faulty_stamps_keep_their_rows_and_give_one_warning(read):
    hours = np.r_[0:10, 9:20, 15:25, 27:40, 100:116].astype("timedelta64[h]")
    times = pd.DatetimeIndex(np.datetime64("2024-01-01") + hours).insert(5, pd.NaT)[:60]
    with pytest.warns(S2GWarning) as caught:
        recording = read(csv(times))
    assert len(caught) == 1
    assert "1 repeated, 1 backward, 2 uneven, 1 missing" in str(caught[0].message)
    assert "1 bridged, 1 long enough" in str(caught[0].message)
    assert_array_equal(recording.values, FLOW)
