import pickle

import numpy as np
import pandas as pd
import pytest
from machines import rig, timed

from s2g_graphdb import S2GError, Series2Graph
from s2g_graphdb.alerts.monitor import Monitor
from s2g_graphdb.synthetic import FAULTS, fault_spans, machine

FIRST = 2_000


def metric(seed=0, length=6_000, period=0):
    wave = 10 * np.sin(2 * np.pi * np.arange(length) / period) if period else 0
    return 100 + wave + np.random.default_rng(seed).normal(size=length)


def alerts_of(values, first=FIRST, **settings):
    return Series2Graph(**settings).fit(values[:first]).monitor().push(values[first:])


@pytest.mark.parametrize("period", [0, 50, 288])
@pytest.mark.parametrize("method", ["multiscale", "paper"])
def test_a_clear_spike_is_alerted_on_its_own_row_each_time(period, method):
    values = metric(1, period=period)
    values[[2_500, 2_800, 3_333, 5_000]] += [30, 30, -30, 30]
    alerts = alerts_of(values, method=method)
    assert [(a.start, a.at) for a in alerts] == [(at, at) for at in (2_500, 2_800, 3_333, 5_000)]
    assert all(alert.score > 4.5 and alert.channels == ("value",) for alert in alerts)
    assert f"{values[2_500]:.0f}" in alerts[0].why


@pytest.mark.parametrize("kind", FAULTS)
def test_a_fault_is_one_alert_within_a_window(kind):
    ((start, _, _),) = fault_spans({4_000: kind})
    (alert,) = alerts_of(machine(3, 6_000, {start: kind}), 3_000)
    assert start <= alert.at < start + 64 and start - 32 <= alert.start <= alert.at


def test_a_job_that_does_not_run_and_a_counter_that_stalls():
    job = metric() + 60 * (np.arange(6_000) % 60 < 3)
    job[4_200:4_203] -= 60
    (alert,) = alerts_of(job)
    assert (alert.at, alert.evidence) == (4_200, "timing") and "is usual at this point" in alert.why
    steps = metric()
    steps[4_000:4_200] = 0
    assert [4_000 <= alert.at < 4_016 for alert in alerts_of(steps.cumsum())] == [True]


def test_a_new_normal_is_alerted_once_and_then_watched():
    values = metric(2, 12_000)
    values[3_000:] += 25
    values[9_000] += 15
    assert [alert.at for alert in alerts_of(values)] == [3_000, 9_000]


def test_the_end_of_an_outage_is_no_second_alert():
    values = metric(3, period=288)
    values[3_000:3_400] = 0
    assert [alert.at for alert in alerts_of(values)] == [3_000]


def test_what_keeps_coming_becomes_normal():
    values, random = metric(4, 9_000), np.random.default_rng(0)
    values[3_000 + np.cumsum(random.integers(40, 140, 60))] += 20
    assert 1 <= len(alerts := alerts_of(values)) <= 12 and alerts[-1].at < 4_600


def test_a_short_history_improves():
    values = metric(5, period=100)
    values[5_025] -= 14  # within its range, at the top of its cycle
    assert [alert.at for alert in alerts_of(values, 40) if alert.at > 400] == [5_025]


@pytest.mark.parametrize("values", [metric(6, 30_000), machine(6, 30_000), np.ones(30_000)])
@pytest.mark.filterwarnings("ignore:.*constant")
def test_a_clean_series_is_quiet(values):
    assert len(alerts_of(values)) <= 1


def test_a_threshold_makes_it_stricter():
    values = metric(7)
    values[[3_000, 4_000]] += [12, 120]
    scores = [alert.score for alert in alerts_of(values)]
    assert [alert.at for alert in alerts_of(values, threshold=np.mean(scores))] == [4_000]


def test_chopping_and_saving_change_nothing():
    values = timed(machine(8, 7_000, {2_500: "imbalance", 4_000: "impact", 6_000: "overspeed"}))
    values.iloc[3_000:3_003] = values.iloc[5_000:5_030] = np.nan
    values = values.drop(values.index[3_500:3_560])
    detector = Series2Graph().fit(values[:FIRST])
    whole = detector.monitor().push(values[FIRST:])
    assert [alert.evidence == "silence" for alert in whole] == [False, True, False, False]
    monitor, chopped, size = detector.monitor(), [], len(pickle.dumps(detector.monitor()))
    cuts = np.sort(np.random.default_rng(0).integers(FIRST, len(values), 300))
    for number, (start, end) in enumerate(zip([FIRST, *cuts], [*cuts, None], strict=True)):
        chopped += monitor.push(values[start:end])
        if number % 50 == 0:
            monitor = pickle.loads(pickle.dumps(Monitor.from_bytes(monitor.to_bytes(), ["value"])))
    assert chopped == whole and len(pickle.dumps(monitor)) == pytest.approx(size, rel=0.01)
    assert whole[2].at_time == values.index[whole[2].at] and monitor.rows == len(values)


def test_data_that_stops_is_an_alert():
    values = timed(metric())
    monitor = Series2Graph().fit(values[:FIRST]).monitor()
    (alert,) = monitor.push(np.full(100, np.nan))
    assert (alert.start, alert.at, alert.why) == (FIRST, FIRST + 8, "No values for 9 min.")
    assert alert.start_time == values.index[FIRST]
    assert monitor.push(values[FIRST + 100 : 3_000]) == []
    (alert,) = monitor.push(values[3_600:4_000])
    assert (alert.why, alert.at_time) == ("No values for 10 h.", values.index[3_600])


@pytest.mark.slow
def test_several_channels_and_their_ties():
    table = rig(untied=(2_400, 2_700))
    table.iloc[3_500, 0] += 40 * table.iloc[:, 0].std()
    untied, *again, spike = alerts = alerts_of(table)
    assert len(again) <= 1 and all(alert.at < 2_700 for alert in again)  # it crosses its tie once
    assert 2_400 <= untied.at < 2_500 and spike.at == 3_500
    assert spike.channels[0] == table.columns[0] and spike.why.startswith(f"{table.columns[0]}: ")
    assert untied.evidence == "relation" and "stopped moving with" in untied.why
    detector = Series2Graph().fit(table[:FIRST])
    assert detector.monitor().push(table[FIRST:][table.columns[::-1]]) == alerts


@pytest.mark.slow
def test_many_channels_of_noise_add_no_alerts():
    values = np.random.default_rng(0).normal(size=(4_000, 40))
    values[3_000, 7] += 15
    assert [(a.at, a.channels) for a in alerts_of(values)] == [(3_000, ("7",))]


def test_what_a_row_may_be():
    one = Series2Graph().fit(metric()).monitor()
    for row in (100, 100.5, [100], np.float32(99), np.array([[101.0]]), pd.Series([100.0]), None):
        assert one.push(row) == []
    assert one.push([]) == [] and one.rows == 6_007
    with pytest.raises(S2GError, match="has 1 channel"):
        one.push(np.zeros((5, 2)))
    table = pd.DataFrame({"a": metric(), "b": metric(1)})
    two = Series2Graph().fit(table).monitor()
    for row in ([100, 100], table.iloc[0], {"b": 100, "a": 100}):
        assert two.push(row) == []
    assert two.push({"b": 500, "a": 100})[0].channels == ("b",)
    for bad in (np.zeros(6), table.rename(columns={"b": "c"}), ["x", "y"]):
        with pytest.raises(S2GError):
            two.push(bad)
    assert two.rows == 6_004
