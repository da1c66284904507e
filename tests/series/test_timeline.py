import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading import read_series
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.clock import LONGEST_BRIDGE
from s2g_graphdb.series.converting import as_recording
from s2g_graphdb.series.durations import points_in
from s2g_graphdb.series.timeline import NO_ROW, Timeline

MINUTE = 60 * 10**9


def series(times):
    return pd.Series(np.arange(len(times), dtype=float), pd.DatetimeIndex(times))


def minutes(*places):
    return series(np.datetime64("2024-01-01") + np.r_[places].astype("timedelta64[m]"))


def test_short_holes_are_filled_and_long_ones_only_enough_to_split():
    timeline = Timeline.of(minutes(slice(0, 20), slice(22, 40), slice(5_000, 5_020)))
    put_in = np.r_[20:22, 40 : 40 + LONGEST_BRIDGE + 1]
    assert_array_equal(np.flatnonzero(timeline.rows == NO_ROW), put_in)
    assert_array_equal(np.flatnonzero(np.isnan(timeline.values)), put_in)
    assert_array_equal(timeline.by_row(timeline.values[:, 0]), np.arange(58))


def test_repeated_and_backward_stamps_keep_their_rows():
    timeline = Timeline.of(minutes(slice(0, 20), slice(19, 30), slice(22, 40)))
    assert timeline.step == MINUTE
    assert_array_equal(timeline.values[:, 0], np.arange(49))


def test_an_anomaly_of_a_newest_first_series_points_at_its_rows():
    data = minutes(slice(0, 20), slice(22, 40))[::-1]
    found = Timeline.of(data).locate(
        Anomaly(
            rank=1,
            start=18,
            end=25,
            peak=23,
            score=1.0,
            significant=True,
            window=8,
            evidence="",
            channels=(),
        )
    )
    assert (found.start, found.end) == (15, 20)
    assert found.peak_time == data.index[found.peak] == pd.Timestamp("2024-01-01 00:23")


def local(start, zone, freq):
    return pd.date_range(start, periods=600, freq=freq, tz=zone).tz_localize(None)


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2000-01", periods=200, freq="MS"),
        pd.date_range("2000-01", periods=80, freq="QE"),
        pd.bdate_range("2023-01-02", periods=500).delete([4, 60, 200]),
        pd.date_range("2024-01-01 09:00", periods=800, freq="bh"),
        pd.date_range("2024-01-01", periods=3_000, freq="100ms").floor("s"),
        local("2024-03-31", "Europe/Paris", "min"),
        local("2024-03-09", "America/New_York", "30min"),
        local("2024-10-27", "Europe/Paris", "min"),
    ],
    ids=["months", "quarters", "business", "office", "coarse", "spring", "spring us", "autumn"],
)
def test_the_habits_of_a_clock_are_no_holes(times):
    assert len(Timeline.of(series(times))) == len(times)


def test_an_outage_among_business_days_is_still_a_hole():
    timeline = Timeline.of(
        series(pd.bdate_range("2023-01-02", periods=500).delete(slice(200, 260)))
    )
    assert_array_equal(np.flatnonzero(timeline.rows == NO_ROW), np.r_[200:209])
    weekend = series(["2025-01-03", "2025-01-06"])
    assert len(Timeline.of(weekend, timeline.step, timeline.pause)) == 2


def test_a_missing_month_is_one_point():
    assert len(Timeline.of(series(pd.date_range("2023-01", periods=24, freq="MS").delete(1)))) == 24


@pytest.mark.filterwarnings("ignore::s2g_graphdb.errors.S2GWarning")
def test_uneven_public_data_is_not_shredded(shared_data):
    timeline = Timeline.of(read_series(shared_data / "wild" / "speed_7578.csv"))
    assert len(timeline) < 1.05 * timeline.row_count


@pytest.mark.parametrize(
    ("length", "points"),
    [
        ("2h", 24),
        ("30min", 6),
        ("1d", 288),
        ("1D", 288),
        ("1.5 hours", 18),
        ("1h30m", 18),
        ("7", 7),
    ],
)
def test_durations(length, points):
    assert points_in(length, 5 * MINUTE, "window") == points


@pytest.mark.parametrize(
    ("length", "step", "message"),
    [
        ("2h", None, "no times"),
        ("10s", MINUTE, "less than the series' step"),
        ("1M", MINUTE, "not a length"),
        ("-2h", MINUTE, "not a length"),
        ("2 parsecs", MINUTE, "not a length"),
    ],
)
def test_durations_that_cannot_be_used(length, step, message):
    with pytest.raises(InputError, match=message):
        points_in(length, step, "window")


def test_floats_are_neither_copied_nor_changed():
    values = np.arange(6.0)
    for data in (values, pd.Series(values, copy=False), pd.DataFrame(values, copy=False)):
        assert np.shares_memory(as_recording(data).values, values)
    values[2] = np.inf
    assert np.isnan(as_recording(values).values[2])
    assert values[2] == np.inf


def test_pandas_objects_bring_their_names_times_and_gaps():
    times = pd.date_range("2024-01-01", periods=3, freq="h", tz="Asia/Tokyo")
    data = pd.Series([1, None, 3], times, "Int64", "flow")
    for each in (data, data[::-1], data.reset_index()):
        recording = as_recording(each)
        assert recording.channels == ("flow",)
        assert_array_equal(recording.values.ravel(), [1, np.nan, 3])
        assert recording.times[0] == np.datetime64("2023-12-31T15:00")
        assert set(recording.utc_offsets) == {9 * 3_600}
    assert as_recording(data).name == "flow"
    assert as_recording(data[::-1]).newest_first


@pytest.mark.parametrize(
    "data",
    [["a"], np.zeros((2, 2, 2)), np.array([1j]), pd.Series(pd.date_range("2024", periods=2))],
)
def test_what_is_no_series_is_refused(data):
    with pytest.raises(InputError, match="Pass"):
        as_recording(data)
