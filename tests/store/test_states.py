"""States and episodes in the store, and the questions that they answer."""

import base64
import json
import re
import zlib

import numpy as np
import pandas as pd
import pytest

from s2g_graphdb import Series2Graph, read_series
from s2g_graphdb.errors import InputError, S2GWarning, StoreError

IDLE, LIGHT, HARD = range(3)


def machine(rota, seed=0, level=0.0):
    """`rota` holds each episode's state and length."""
    held = np.repeat(*np.transpose(rota))
    points = np.arange(len(held))
    kinds = [0 * points, 1 + 0.5 * np.sin(points / 4), 2 + np.sin(points / 2.5)]
    return level + np.choose(held, kinds) + np.random.default_rng(seed).normal(0, 0.05, len(held))


def pump():
    values = machine([(IDLE, 1_500), (LIGHT, 1_700), (HARD, 1_300), (IDLE, 1_000), (HARD, 1_500)])
    values[[3_900, 6_300]] += 4
    return pd.Series(values, pd.date_range("2026-03-01", periods=len(values), freq="min"))


@pytest.fixture
def stored(store_with):
    return store_with("pump", pump())


def test_the_store_has_the_detector_s_episodes(stored):
    episodes = stored.states("pump")
    assert "".join(episodes["state"]) == "ABCAC"
    pd.testing.assert_frame_equal(episodes, Series2Graph().fit(pump()).states(), check_dtype=False)


def test_episodes_are_chained_and_states_use_patterns_of_their_own(stored):
    (chain,) = stored.query(
        "MATCH path = (first:Episode {start: 0})-[:THEN*]->(last) WHERE NOT (last)-[:THEN]->() "
        "RETURN [e IN nodes(path) | head([(e)-[:IN_STATE]->(state:State) | state.name])] AS names"
    )["names"]
    assert chain == list("ABCAC")
    sizes = stored.query(
        "MATCH (state:State)-[use:USES]->(p:Pattern)<-[:HAS_PATTERN]-(:Graph {primary: true}) "
        "UNWIND p.shape AS value "
        "RETURN state.name AS state, sum(use.share * abs(value)) AS size ORDER BY state"
    )["size"]
    assert 3 * sizes[IDLE] < sizes[LIGHT] < sizes[HARD]


def test_anomalies_are_counted_by_the_state_in_which_they_happen(stored):
    listed = stored.anomalies("pump")
    spikes = set(listed["rank"][listed["peak"].isin([3_900, 6_300])])
    table = stored.saved("before_anomalies", {"series": "pump"}).set_index("state")
    assert len(spikes) == 2
    assert spikes <= set(table.loc["C", "ranks"])
    assert table["anomalies"].sum() == len(listed)
    assert table.loc["C", "time_share"] == pytest.approx(0.4, abs=0.01)


def test_a_pattern_that_comes_before_each_anomaly_is_named(store):
    values = np.sin(np.arange(9_000) * 2 * np.pi / 50) + np.random.default_rng(0).normal(
        0, 0.1, 9_000
    )
    # Every sixth pair of cycles is weak, which is normal. A spike follows some of those.
    for start in range(600, 9_000, 600):
        values[start - 100 : start] *= 0.5
    values[1_205::1_800] += 5
    store.ingest("press", values)
    (row,) = store.saved("before_anomalies", {"series": "press"}).to_dict("records")
    assert row["anomalies"] >= 4
    assert row["patterns_before"][0]["share"] > 3 * row["patterns_before"][0]["usual"]


def test_a_change_between_two_days_shows_in_the_states(stored):
    days = {"since": "2026-03-02T04:00", "until": "2026-03-03T04:00"}
    table = stored.saved("changed_between", {"series": "pump"} | days)
    shares = {
        row.what[0]: (row.before, row.after) for row in table.itertuples() if row.kind == "state"
    }
    assert shares == {
        "A": pytest.approx((0.875, 0), abs=0.01),
        "B": pytest.approx((0.125, 1), abs=0.01),
    }


def test_the_commands_show_the_states(stored, s2g):
    rows = s2g.json("states", "pump")
    assert [row["state"] for row in rows] == list("ABCAC")
    assert rows[0]["start_time"].startswith("2026-03-01T00:00")
    for command in ("states", "show"):
        assert "Cycles every 25 min, mostly from" in s2g(command, "pump").stdout


@pytest.mark.slow
def test_a_report_holds_the_states_with_or_without_a_store(stored, s2g, tmp_path):
    pump().rename("value").rename_axis("time").to_csv(tmp_path / "pump.csv")
    s2g("detect", tmp_path / "pump.csv", "--report", tmp_path / "file.html")
    stored.report("pump", tmp_path / "stored.html")
    for page in ("file.html", "stored.html"):
        packed = re.search(r'<script id="data"[^>]*>(\S*)', (tmp_path / page).read_text("utf-8"))[1]
        states = json.loads(zlib.decompress(base64.b64decode(packed)))["states"]
        starts = sorted(start for state in states for start in state["starts"])
        assert starts == stored.states("pump")["start"].tolist()


def test_a_name_is_refused_if_it_would_be_ambiguous(stored):
    with pytest.raises(StoreError, match=r"has no state 'Z'\. Its states are 'A', 'B', 'C'"):
        stored.name_state("pump", "Z", "idle")
    with pytest.raises(InputError, match="stands for another state"):
        stored.name_state("pump", "A", "B")


@pytest.mark.slow
def test_a_name_outlives_appends_refits_replacements_and_exports(store, s2g, tmp_path):
    name = "idle' }) <b>"
    store.ingest("pump", pump()[:6_000])
    s2g("states", "pump", "--name", "A", name, "--name", "C", "hard")
    store.append("pump", pump()[6_000:])
    store.refit("pump", window=32)
    store.export("pump", tmp_path / "pump.s2g")
    store.import_(tmp_path / "pump.s2g", name="copy")
    for series in ("pump", "copy"):
        assert store.states(series)["state"].tolist() == [name, "B", "hard", name, "hard"]
    with pytest.warns(S2GWarning, match="like the former 'hard'"):
        store.ingest("pump", machine([(LIGHT, 3_000), (IDLE, 2_000)], seed=1), replace=True)
    assert store.states("pump")["state"].tolist() == ["A", name]
    store.delete("copy")
    assert store.check().empty


@pytest.mark.slow
@pytest.mark.parametrize("piece", [3_000, pytest.param(130, marks=pytest.mark.slow)])
def test_appends_extend_the_episodes(store, piece):
    rota = [(IDLE, 1_500), (LIGHT, 1_700), (HARD, 1_800), (IDLE, 900), (HARD, 700), (LIGHT, 900)]
    values = machine(rota)
    values[6_300] += 4
    store.ingest("pump", values[:4_500])
    for start in range(4_500, len(values), piece):
        store.append("pump", values[start : start + piece])
    episodes = store.states("pump")
    assert "".join(episodes["state"]) == "ABCACB"
    assert np.abs(episodes["end"] - np.cumsum(rota, axis=0)[:, 1]).max() <= 10
    assert [row["share"] for row in episodes.attrs["states"]] == pytest.approx(
        np.array([2_400, 2_600, 2_500]) / 7_500, abs=0.01
    )
    found = store.query(
        "MATCH (:Listed {peak: 6300})-[:DURING]->(state) "
        "RETURN state.name AS state, COUNT { ()-[:THEN]->() } AS links"
    )
    assert found.to_numpy().tolist() == [["C", 5]]
    assert store.check().empty


@pytest.mark.slow
def test_episodes_cover_a_newest_first_file_and_what_is_appended_to_it(store, tmp_path):
    series = pump().rename("value").rename_axis("time")
    series[:6_000][::-1].to_csv(tmp_path / "old.csv")
    store.ingest("pump", read_series(tmp_path / "old.csv"))
    store.append("pump", series[6_000:6_500])
    store.append("pump", series[6_500:])
    episodes = store.states("pump")
    assert "".join(episodes["state"]) == "CACBAC"
    assert episodes["end"].tolist()[-2:] == [6_000, 7_000]
    assert store.check().empty


def test_series_share_the_states_that_they_have_in_common(store):
    store.ingest("pump", pump())
    store.ingest("runs hard", machine([(HARD, 4_000)], seed=1))
    store.ingest("never hard", machine([(LIGHT, 2_500), (IDLE, 1_500)], seed=2))
    store.ingest("elsewhere", machine([(HARD, 4_000)], seed=3, level=50))
    table = store.saved("shared_states", {"series": "pump"})
    assert table[["state", "series", "their_state"]].to_numpy().tolist() == [
        ["A", "never hard", "B"],
        ["B", "never hard", "A"],
        ["C", "runs hard", "A"],
    ]
    assert store.saved("shared_states", {"series": "pump", "state": "C"})["series"].tolist() == [
        "runs hard"
    ]


def test_the_check_finds_a_lost_episode(store):
    store.ingest("pump", pump())
    store.query("MATCH (e:Episode {start: 0}) DETACH DELETE e", write=True)
    assert store.check()["problem"].tolist() == ["its episodes do not cover its rows"]
