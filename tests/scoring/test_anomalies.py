import numpy as np
import pandas as pd
import pytest
from signals import FAULTS, lies_at, places, planted, sine

from s2g_graphdb import Series2Graph, read_series
from s2g_graphdb.errors import S2GWarning


def found(values, top=None, **settings):
    return Series2Graph(**settings).fit(values).anomalies(top)


@pytest.mark.parametrize("length", [30, 200, 2_500])
@pytest.mark.parametrize("kind", FAULTS)
def test_one_event_is_one_row_that_fits_it(kind, length):
    (anomaly,) = found(planted(sine(25_000), 9_000, length, kind))
    assert lies_at(anomaly, 9_000, 9_000 + length, 25 + length // 50), anomaly
    assert anomaly.start <= anomaly.peak < anomaly.end
    assert anomaly.significant and anomaly.rank == 1


@pytest.mark.parametrize("values", [sine(), np.random.default_rng(1).normal(0, 0.3, 12_000)])
def test_lone_spikes_are_short_rows(values):
    values = values.copy()
    values[[4_000, 4_500]] += [3, -3]
    first, second = sorted(places(found(values)))
    assert 3_980 <= first[0] <= 4_000 < first[1] <= 4_020
    assert 4_480 <= second[0] <= 4_500 < second[1] <= 4_520


@pytest.mark.parametrize(
    "values",
    [
        *(sine(30_000, noise, 3, period) for noise in (0, 0.2) for period in (37.3, 1_000)),
        np.arange(30_000) / 7,
        np.random.default_rng(4).normal(size=30_000),
        np.random.default_rng(5).normal(size=30_000).cumsum(),
        np.arange(30_000) % 400 == 0,
    ],
)
def test_a_clean_series_has_none(values):
    assert found(values) == []


def test_many_anomalies_do_not_hide_each_other():
    values, starts = sine(30_000, 0.2), range(700, 29_000, 1_300)
    for start in starts:
        values = planted(values, start, 200)
    anomalies = sorted(found(values), key=lambda anomaly: anomaly.start)
    assert all(lies_at(one, at, at + 200) for one, at in zip(anomalies, starts, strict=True))


def idle(values):
    values[np.arange(len(values)) % 4_000 >= 1_500] = 0


def constant(values):
    values[14_000:22_000] = 0.3


def huge_spike(values):
    values[18_000] = 1e12


def holes(values):
    for start, length in [(14_000, 1), (15_010, 3), (16_005, 8), (18_000, 20), (20_000, 777)]:
        values[start : start + length] = np.nan


@pytest.mark.parametrize(
    ("change", "rows"), [(idle, 0), (holes, 0), (huge_spike, 1), (constant, 2)]
)
def test_nothing_else_hides_or_invents_an_anomaly(change, rows):
    values = planted(sine(24_000), 8_600)
    change(values)
    anomalies = found(values)
    others = [anomaly for anomaly in anomalies if not lies_at(anomaly, 8_600, 8_700)]
    assert len(anomalies) == len(others) + 1
    assert len(others) <= rows and all(13_800 < other.start < 22_200 for other in others)


@pytest.mark.parametrize("method", ["multiscale", "paper"])
def test_a_longer_list_only_adds_and_rows_never_overlap(method):
    values = planted(planted(sine(noise=0.1), 3_000), 8_000, 60, "noise")
    detector = Series2Graph(method=method).fit(values)
    many, passing = detector.anomalies(25), detector.anomalies()
    assert [anomaly.rank for anomaly in many] == list(range(1, 26))
    assert many[: len(passing)] == passing != [] and many[:5] == detector.anomalies(5)
    assert many[0].peak == detector.decision_scores_.argmax()
    assert all(anomaly.score == detector.decision_scores_[anomaly.peak] for anomaly in many)
    assert (np.diff(np.ravel(sorted(places(many)))) >= 0).all()


def test_each_names_the_channels_to_blame_and_a_graph_of_theirs():
    table = pd.DataFrame({name: sine(seed=seed) for seed, name in enumerate("abc")} | {"dead": 1.0})
    table["b"] = planted(planted(table["b"].to_numpy(), 3_000), 8_000)
    table["c"] = planted(table["c"].to_numpy(), 8_000, kind="noise")
    detector = Series2Graph().fit(table)
    first, second = sorted(detector.anomalies(), key=lambda anomaly: anomaly.start)
    assert (first.channels, set(second.channels)) == (("b",), {"b", "c"})
    assert detector.model_.graph_of(first).channel == "b"
    assert sum(graph.primary for graph in detector.graphs_) == 1
    table.loc[10_000:10_050, "dead"] = 2.0
    assert detector.predict(table)[10_000:10_050].any()


@pytest.mark.parametrize(
    ("file", "column", "window", "length", "near"),
    [
        ("chfdbchf15_1.csv", 0, 80, 256, (2_100, 2_500)),
        ("TEK14.txt", 0, 200, 1_000, (1_000, 1_600)),
        ("nprs44.txt", 0, 50, 800, (20_300, 21_200)),
        ("ann_gun_CentroidA.txt", 0, 150, 300, (2_000, 2_900)),
        ("ann_gun_CentroidA.txt", 1, 150, 300, (2_000, 2_900)),
        ("dutch_power_demand.txt", 0, 200, 750, (11_300, 12_500)),
    ],
)
def test_the_papers_discords_are_found(shared_data, file, column, window, length, near):
    recording = read_series(shared_data / "discords" / file, all_columns=True)
    values = recording.values.reshape(len(recording), -1)[:, column]
    (anomaly,) = found(values, 1, method="paper", window=window, query_length=length)
    assert near[0] <= anomaly.peak <= near[1]


def test_a_lesser_event_beside_a_great_one_gets_its_own_row(shared_data):
    with pytest.warns(S2GWarning, match="uneven"):
        recording = read_series(shared_data / "wild" / "skab_valve1_0.csv", all_columns=True)
    detector = Series2Graph().fit(recording)
    scores = pd.Series(detector.decision_scores_)
    peaks = (scores == scores.rolling(121, 1, center=True).max()) & (scores > detector.threshold_)
    assert set(np.flatnonzero(peaks)) <= {anomaly.peak for anomaly in detector.anomalies()}


def test_the_artificial_files_hold_none(shared_data):
    assert found(read_series(shared_data / "wild" / "art_daily_no_noise.csv")) == []
    assert found(read_series(shared_data / "wild" / "art_daily_small_noise.csv")) == []
    with pytest.warns(S2GWarning, match="constant"):
        assert found(read_series(shared_data / "wild" / "art_flatline.csv"), 3) == []


def test_most_events_of_the_taxi_rides_are_in_the_top_five(shared_data):
    anomalies = found(read_series(shared_data / "wild" / "nyc_taxi.csv"), 5)
    days = pd.to_datetime(["2014-11-02", "2014-11-27", "2014-12-25", "2015-01-01", "2015-01-27"])
    held = [
        any(a.start_time.date() <= day <= a.end_time.date() for a in anomalies) for day in days.date
    ]
    assert sum(held) >= 3
