"""Many series at once: what comes first, what belongs together, and what looks like this."""

import re

import numpy as np
import pandas as pd
import pytest
from machines import FAST, RATTLE, STUCK, healthy, rig, row_at, timed

from s2g_graphdb import S2GError
from s2g_graphdb.synthetic import machine

START = (pd.Timestamp.now("UTC") - pd.Timedelta(minutes=6_000)).floor("min")
FAULTS = {
    "b-first": {2_000: RATTLE, 5_200: RATTLE},
    "a-second": {2_040: FAST},
    "c-third": {2_090: STUCK, 900: RATTLE},
    "d-alone": {3_700: RATTLE},
}


@pytest.fixture(scope="module")
def store(open_store, wipe):
    wipe()
    for seed, (name, faults) in enumerate(FAULTS.items()):
        values = timed(machine(seed, 6_000, faults), START)
        open_store.ingest(name, values.tz_convert("Asia/Tokyo") if seed else values, tags="pumps")
    open_store.ingest("untimed", 40 + 7 * machine(9, 6_000, {2_000: RATTLE}), tags="spare")
    open_store.ingest("rig", rig(), tags="spare")
    return open_store


@pytest.mark.slow
def test_all_anomalies_come_worst_first(store, s2g):
    table = store.anomalies()
    each = [store.anomalies(name).assign(series=name) for name in (*FAULTS, "untimed")]
    columns = ["series", "rank", "start", "score", "why", "lowest", "highest", "usual"]
    expected = pd.concat(each).sort_values("score", ascending=False)
    assert table[columns].to_numpy().tolist() == expected[columns].to_numpy().tolist()
    assert store.anomalies(top=2)["score"].tolist() == table["score"].tolist()[:2]
    assert store.anomalies(threshold=4.5)["score"].tolist() == table["score"].tolist()
    assert [row["series"] for row in s2g.json("anomalies", "--tag", "spare")] == ["untimed"]
    with pytest.raises(S2GError, match="No series has the tag"):
        store.anomalies(tag="pump")


def test_the_values_are_properties(store):
    row, values = store.anomalies("untimed").iloc[0], 40 + 7 * machine(9, 6_000, {2_000: RATTLE})
    own = values[row["start"] : row["end"]]
    (kept,) = store.query("MATCH (:Series {name: 'untimed'})-->(a:Anomaly {rank: 1}) RETURN a")["a"]
    assert (kept["lowest"], kept["highest"], kept["why"]) == (own.min(), own.max(), row["why"])
    assert kept["usual"] == pytest.approx(np.median(values), abs=2)


def test_since(store, s2g):
    for name in (None, "b-first"):
        assert store.anomalies(name, since="1d")["start"].tolist() == pytest.approx([5_200], abs=60)
    assert len(store.anomalies(since=START + pd.Timedelta(minutes=3_000))) == 2
    said = s2g("anomalies", "--since", "10min").stderr
    assert "The data ends at" in said and "2 of 6 series for want of times" in said
    assert "a duration such as 1d" in s2g("anomalies", "--since", "lately", code=1).stderr


def test_anomalies_that_begin_together_are_one_incident(store, s2g):
    first, *others = s2g.json("incidents", "--tag", "pumps")
    assert first["series"] == ["b-first", "a-second", "c-third"] and first["first"] == "b-first"
    members = [row_at(store.anomalies(name), 2_150) for name in first["series"]]
    assert pd.Timestamp(first["start_time"]) == members[0]["start_time"]
    assert pd.Timestamp(first["end_time"]) == max(each["end_time"] for each in members)
    worst = max(range(3), key=lambda index: members[index]["score"])
    assert (first["worst"], first["why"]) == (first["series"][worst], members[worst]["why"])
    assert first["anomalies"][0] == {"series": first["worst"], "rank": members[worst]["rank"]}
    assert sorted(row["series"] for row in others) == [["b-first"], ["c-third"], ["d-alone"]]
    assert store.incidents(since="1d")["series"].tolist() == [["b-first"]]
    assert "for want of times" in s2g("incidents", "--tag", "spare").stderr


def test_a_kind_is_labelled_once(store, s2g):
    rattles, *others = s2g.json("kinds", "--tag", "pumps")
    assert [row["count"] for row in (rattles, *others)] == [4, 1, 1]
    assert "6 anomalies: 4 like" in s2g("kinds", "--tag", "pumps").stderr
    assert store.kinds("b-first")["count"].tolist() == [2] and store.kinds()["count"][0] == 5
    store.label(rattles["series"], rattles["rank"], "bearing")
    labelled = store.anomalies(tag="pumps").dropna(subset="label")
    store.unlabel(rattles["series"], rattles["rank"])
    assert sorted(zip(labelled["series"], labelled["rank"], strict=True)) == sorted(
        (member["series"], member["rank"]) for member in rattles["anomalies"]
    )
    assert store.kinds("rig").empty


@pytest.mark.slow
def test_search_by_example(store, s2g):
    shape = np.r_[np.linspace(0, 9, 70), np.linspace(9, -3, 30)]
    for name, places, scale in (("x", (500, 4_000), 1), ("y", (2_222,), 1e3), ("z", (), 1)):
        values = healthy(len(places))
        for place in places:
            values[place : place + 100] = shape
        values[3_000:3_100] = -shape
        values[100:140] = np.nan
        store.ingest(name, 5 + scale * values, tags="planted")
    try:
        rows = s2g.json("similar", "x", "--from", 500, "--to", 600, "--top", 3)
        best = sorted((row["series"], row["start"], row["end"]) for row in rows[:2])
        assert best == [("x", 4_000, 4_100), ("y", 2_222, 2_322)]
        assert rows[1]["closeness"] > 0.99 > 0.8 > rows[2]["closeness"]
        assert set(store.similar("x", start=500, end=600, tag="pumps")["series"]) <= FAULTS.keys()
        with pytest.raises(S2GError, match="no shape"):
            store.similar("x", start=100, end=141)
    finally:
        for name in "xyz":
            store.delete(name)


def test_a_search_among_channels_keeps_to_series_that_have_them(store):
    assert set(store.similar("rig", start=1_000, end=1_100)["series"]) == {"rig"}


@pytest.mark.slow
def test_a_path_fits_a_screen_and_loses_no_step(store, s2g):
    steps = store.path("b-first", start=0, end=6_000)
    runs = pd.DataFrame(steps.attrs["runs"])
    assert len(steps) > 2_000 and len(runs) <= 15
    assert runs[["steps", "rare"]].sum().tolist() == [len(steps), steps["rare"].sum()]
    assert (steps["time"] == START + pd.to_timedelta(steps["position"], "min")).all()
    assert len(s2g("path", "b-first", "--from", 0, "--to", 6_000).stdout.splitlines()) < 22
    assert len(s2g.json("path", "b-first", "--from", 0, "--to", 6_000)) == len(steps)


def test_a_path_says_where_it_left_the_ring_or_what_else_raised_it(store):
    summary = store.path("d-alone", 1).attrs["summary"]
    left, back = (int(row.replace(",", "")) for row in re.findall(r"at row ([\d,]+\d)", summary))
    assert 3_550 < left < back < 4_050
    evidence = store.anomalies("d-alone")["evidence"][0]
    calm = store.path("d-alone", 1, theta=0).attrs["summary"]
    assert calm.startswith(f"No step is rare. It was raised for its {evidence}")


def test_only_what_the_baseline_did_not_do_is_new(store, s2g):
    own = store.compare("b-first", "b-first").iloc[0]
    assert (own["new_behaviour"], own["known_anomalies"]) == ([], 2)
    (new,) = store.compare("b-first", "c-third")["new_behaviour"][0]
    assert abs(new["start"] - 2_090) < 100
    said = s2g("compare", "b-first", "c-third").stdout
    assert "are anomalous for b-first" in said and "1 of its anomalies are not new" in said


@pytest.mark.slow
def test_a_foreign_shape_on_the_same_ring_is_not_normal(store):
    store.ingest("foreign", np.sign(healthy(3)) * 0.8)
    shares = [store.compare("b-first", name)["normal_share"][0] for name in ("d-alone", "foreign")]
    store.delete("foreign")
    assert shares[0] > 0.8 and shares[1] < 0.2
