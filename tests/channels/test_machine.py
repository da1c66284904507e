"""Several channels: broken ties, lasting faults, awkward channels and short baselines."""

import numpy as np
import pandas as pd
import pytest
from machines import rig, wandering

from s2g_graphdb import S2GError, Series2Graph

SIZE = 4_000


def spans(values, **settings):
    return [(each.start, each.end) for each in Series2Graph(**settings).fit(values).anomalies()]


def only(values):
    (anomaly,) = Series2Graph().fit(values).anomalies()
    return anomaly


def noise(count, seed=7, length=SIZE):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(length, count))).add_prefix("n")


def awkward(seed=3):
    random, points = np.random.default_rng(seed), np.arange(SIZE)
    torn = np.sin(points / 11) + random.normal(0, 0.1, SIZE)
    for start in random.integers(0, SIZE - 100, 8):
        torn[start : start + random.integers(5, 100)] = np.nan
    return pd.DataFrame(
        {
            "walk": random.normal(size=SIZE).cumsum(),
            "ramp": points / 100 + random.normal(0, 0.1, SIZE),
            "constant": 3.0,
            "binary": (random.random(SIZE) < 1 / 150).cumsum() % 2,
            "errors": random.poisson(0.004, SIZE),
            "copy": rig()["speed"] / 60,
            "torn": torn,
            "empty": np.nan,
        }
    )


def faulty(kind):
    """The rig, and where and in which channel it fails."""
    table = rig(untied=(2_000, 2_400) if kind == "untied" else None)
    if kind == "spike":
        table.loc[2_000, "temp"] += 12
        return table, (2_000, 2_001), "temp"
    if kind == "shape":
        table.loc[2_000:2_099, "flow"] = 10 + np.sin(np.arange(100) / 4)
        return table, (2_000, 2_100), "flow"
    if kind == "level":
        table.loc[2_000:2_399, "temp"] += 5
    if kind == "stuck":
        table.loc[2_000:2_399, "temp"] = table["temp"][2_000]
    return table, (2_000, 2_400), "power" if kind == "untied" else "temp"


def test_a_broken_tie_is_found_where_each_channel_looks_normal():
    table = rig(untied=(2_000, 2_400))
    assert spans(table["power"]) == spans(table["speed"]) == []
    anomaly = only(table)
    assert abs(anomaly.start - 2_000) < 30 and abs(anomaly.end - 2_400) < 30
    assert anomaly.evidence == "relation" and anomaly.channels == ("power", "speed")
    assert anomaly.broken_ties == (("power", "speed"),)
    assert anomaly.why.startswith("power: stopped moving with speed for 39")


@pytest.mark.parametrize("culprit", ["speed", "power", "torque", "current"])
def test_of_several_tied_channels_the_one_that_left_is_blamed(culprit):
    random, sound = np.random.default_rng(1), rig()
    table = sound.assign(
        torque=sound["speed"] / 9 + random.normal(0, 1, SIZE),
        current=sound["speed"] / 90 + random.normal(0, 0.1, SIZE),
    )
    table[culprit] += (rig(untied=(2_000, 2_400)) - sound)["power"] / 4 * table[culprit].std()
    anomaly = only(table)
    assert anomaly.channels[0] == culprit and "temp" not in anomaly.channels


@pytest.mark.parametrize("law", [lambda x: np.roll(x, 6), lambda x: (x + 10) ** 3])
def test_a_tie_may_lag_or_bend(law):
    random = np.random.default_rng(2)
    speed = wandering(random, SIZE, 0.8)
    drive = np.r_[speed[:2_000], speed[500:800], speed[2_300:]]
    power = law(drive) + random.normal(0, 0.03 * law(speed).std(), SIZE)
    anomaly = Series2Graph().fit(pd.DataFrame({"speed": speed, "power": power})).anomalies()[0]
    assert abs(anomaly.start - 2_000) < 25 and abs(anomaly.end - 2_300) < 25


def test_twin_sensors_do_not_hide_that_both_left_the_rest():
    table = rig(untied=(2_000, 2_400))
    jitter = noise(2) / 1_000
    table = table.assign(speed2=table["speed"] + jitter["n0"], power2=table["power"] + jitter["n1"])
    assert abs(only(table).start - 2_000) < 30


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["spike", "shape", "level", "stuck", "untied"])
@pytest.mark.parametrize("more", [lambda: noise(40), awkward], ids=["noise", "awkward"])
def test_other_channels_neither_hide_a_fault_nor_add_rows(kind, more):
    table, (start, end), channel = faulty(kind)
    detector = Series2Graph().fit(table.join(more()))
    (anomaly,) = detector.anomalies()
    assert abs(anomaly.start - start) < 30 and abs(anomaly.end - end) < 30
    assert start <= anomaly.peak < end and anomaly.channels[0] == channel
    assert detector.labels_[start:end].mean() > 0.85


@pytest.mark.parametrize("kind", ["level", "stuck", "untied"])
def test_predict_holds_a_fault_that_lasts(kind):
    table, (start, end), _ = faulty(kind)
    flagged = Series2Graph().fit(rig(5)).predict(table)
    assert flagged[start + 25 : end - 25].all()
    assert not flagged[: start - 30].any() and not flagged[end + 30 :].any()


def test_a_fault_may_fill_a_third_of_the_fitted_series():
    table = rig()
    table.loc[1_500:2_799, "temp"] += 5
    ((start, end),) = spans(table)
    assert 1_440 < start <= 1_500 and 2_800 <= end < 2_860


def test_a_machine_that_often_runs_is_not_at_fault_when_it_does():
    running = np.arange(SIZE) // 150 % 4 == 1
    assert spans(noise(3) / 10 + np.outer(running, [5, 2, 9])) == []


def test_recurring_faults_stay_listed_beside_awkward_channels():
    table = rig()
    for start in range(400, SIZE, 900):
        table.loc[start : start + 49, ["flow", "pressure"]] = [10, 5] + noise(
            2, start, 50
        ).values / 9
    assert len(spans(table.join(awkward()))) == len(spans(table)) == 4


@pytest.mark.parametrize("seed", range(4))
def test_a_short_baseline_does_not_make_a_sister_machine_alarm(seed):
    drifts = awkward(seed)[["walk", "ramp", "constant"]]
    detector = Series2Graph().fit(rig(seed).join(drifts)[:400])
    sister = rig(seed + 10).join(drifts)
    sister.loc[3_000:3_199, "temp"] += 6
    flagged = detector.predict(sister)
    assert flagged[3_010:3_190].all() and np.delete(flagged, np.s_[2_950:3_250]).mean() < 0.02


def test_why_says_what_each_blamed_channel_did():
    table = rig().join(noise(3))
    table.loc[2_000:2_199, ["temp", "n0", "n1", "n2"]] += [30, -12, 7, 6]
    anomaly = only(table)
    assert anomaly.channels[:2] == ("temp", "n0") and len(anomaly.channels) == 4
    assert anomaly.why.startswith("temp: rose to about 70 for 20")
    assert "; also n0 (fell to about -12 for 20" in anomaly.why
    assert anomaly.why.endswith(" and 1 more.")


@pytest.mark.parametrize("query_length", [None, 40])
def test_slices_and_streams_score_as_the_whole(query_length):
    table = faulty("untied")[0].join(awkward())
    table.loc[1_900:1_904, "speed"], table.loc[2_500:2_700, "temp"] = np.nan, 40.0
    detector = Series2Graph(query_length=query_length).fit(table)
    whole, reach = detector.decision_scores_, detector.model_.reach()
    assert np.array_equal(detector.decision_function(table), whole)
    assert np.array_equal(detector.decision_function(table[700:])[reach:], whole[700 + reach :])
    stream = detector.stream()
    settled = [*(stream.push(table[at : at + 777]) for at in range(0, SIZE, 777)), stream.close()]
    assert np.array_equal(np.concatenate([each.scores for each in settled]), whole)


@pytest.mark.slow
def test_many_channels_share_a_budget_of_patterns_and_transitions():
    def size(channels):
        graphs = Series2Graph().fit(noise(channels, length=1_500)).graphs_
        assert len({graph.channel for graph in graphs}) == channels
        return sum(len(graph.x) + len(graph.normality) for graph in graphs)

    assert size(64) < 0.7 * 4 * size(16)


def test_too_many_channels_are_refused_before_any_work():
    with pytest.raises(S2GError, match=r"501 channels, but at most 500.*--column"):
        Series2Graph().fit(np.zeros((10, 501)))


def test_columns_of_one_name_stay_apart():
    table = faulty("spike")[0].set_axis(["a", "a", "a.1", "b", "a"], axis=1)
    detector = Series2Graph().fit(table)
    assert detector.model_.channels == ("a", "a.2", "a.1", "b", "a.3")
    assert detector.anomalies()[0].channels == ("a.3",)
