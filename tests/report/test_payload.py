"""What the file holds, read back with no browser."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from machines import PAPER, failing

from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.report.axis import Axis
from s2g_graphdb.report.packing import rounded
from s2g_graphdb.report.payload import Payload
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.thinning import kept_points
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.workflows.findings import Findings


def axis_of(times, **more):
    times = pd.to_datetime(times).as_unit("ns").to_numpy()
    return Axis.of(Timeline.of(Recording(np.zeros(len(times)), times=times, **more)))


def milliseconds(*times):
    return [pd.Timestamp(time).value / 1e6 for time in times]


def test_a_short_series_is_held_whole(pump, write, unpack):
    values, scores = unpack(write(pump))["lines"]
    assert np.cumsum(values["points"]).tolist() == list(range(len(pump.timeline)))
    assert values["values"] == pytest.approx(pump.timeline.values[:, 0], abs=1e-4)
    assert scores["values"] == pytest.approx(pump.scores, abs=0.01 * np.ptp(pump.scores))


def test_a_file_that_runs_backwards_is_reported_in_its_own_rows(write, unpack):
    timeline = Timeline.of(Recording(failing(), newest_first=True))
    findings = Findings.fit(timeline, Settings(**PAPER))
    (best,) = findings.anomalies(1)
    content = unpack(write(findings, [best]))
    assert content["anomalies"][0]["rows"] == [len(timeline) - best.end, len(timeline) - best.start]
    assert content["axis"]["title"] == "Point, oldest first"


def test_more_anomalies_than_fit_are_cut_from_the_end(pump):
    best = pump.anomalies(1)[0]
    many = [
        replace(best, rank=rank, start=rank, peak=rank + 5, end=rank + 20) for rank in range(1, 900)
    ]
    payload = Payload(
        "pump", pump.timeline, pump.model, pump.scores, many, {}, None, pump.explainer
    )
    assert sum(map(len, payload.parts(100_000))) <= 100_000


def test_a_name_that_is_no_text_does_not_stop_the_report(pump, write, unpack):
    assert unpack(write(pump, [], name="pump-\udcff"))["name"] == "pump-\udcff"


@pytest.mark.parametrize("most", [2, 100, 999, 5_000])
def test_thinning_keeps_the_extremes_and_a_long_hole(most):
    values = np.random.default_rng(most).random(5_000)
    values[[17, 4_999]] = 9, -9
    values[2_000:2_100] = values[3_000] = np.nan
    points = kept_points(values, most)
    assert {17, 4_999, 1_999, 2_000, 2_100} <= set(points)
    assert 3_000 not in points
    assert len(points) <= most + 5


def test_thinning_keeps_a_close_up_whole():
    points = kept_points(np.random.default_rng(0).random(50_000), 100, [((700, 900), 200)])
    assert set(range(700, 900)) <= set(points)


def test_rounding_keeps_small_changes_beside_an_offset_and_a_spike():
    values = [1e9 + 0.001, 1e9 + 0.002, 1e9 + 0.004, 1e15, np.nan, np.inf]
    *known, missing, infinite = rounded(values, 3)
    assert np.abs(np.subtract(known, values[:4])).max() < 1e-5
    assert missing is infinite is None


def test_a_gap_in_time_takes_its_room_on_the_axis():
    days = ["2026-03-01 00:00", "2026-03-01 00:01", "2026-03-01 00:02", "2026-03-09 00:00"]
    axis = axis_of(days)
    assert axis.kind == "date"
    assert axis.at([0, 2, axis.points[-1]]).tolist() == milliseconds(days[0], *days[2:])


def test_the_axis_reads_as_the_local_clock_did():
    axis = axis_of(["2026-03-01 00:00", "2026-03-01 00:01"], utc_offsets=np.full(2, 3_600))
    assert axis.at([0]).tolist() == milliseconds("2026-03-01 01:00")


def test_a_clock_too_fast_or_too_unruly_for_dates_gives_way():
    fast = axis_of(pd.date_range("2026-03-01", periods=100, freq="20us"))
    assert (fast.title, *fast.at([50])) == (
        "Seconds after 2026-03-01 00:00:00",
        pytest.approx(1e-3),
    )
    times = pd.date_range("2026-03-01", periods=50, freq="min")
    assert axis_of([*times, *times]).title == "Row"
