"""The labels, captions and visits on the graph, and the saved queries that ask about them."""

import numpy as np
import pandas as pd
import pytest
from machines import FAST, PAPER, RATTLE, count, failing, healthy, rig, row_at, timed
from styling import assert_styled

from s2g_graphdb import S2GError, Series2Graph
from s2g_graphdb.synthetic import machine
from s2g_graphdb.workflows.visits import MAX_RANGES, MAX_RARE_RANGES

TWICE = machine(2, 6_000, {1_000: FAST, 4_200: FAST})
RANK_ONE = {"series": "a", "rank": 1}


@pytest.fixture(scope="module")
def fleet(open_store, wipe):
    wipe()
    for name, values in {
        "twice": timed(TWICE),
        "sibling": 40 + 1e3 * machine(3, 6_000, {3_000: FAST}, period=62),
        "often": machine(4, 6_000, dict.fromkeys(range(200, 5_700, 410), FAST)),
        "rattling": failing(1),
        "rattling too": machine(5, 6_000, {3_500: RATTLE}),
        "healthy": healthy(6),
        "saw": np.arange(6_000) % 32 + healthy(7) / 9,
    }.items():
        open_store.ingest(name, values)
    return open_store


def others(store, name, position):
    rank = int(row_at(store.anomalies(name), position)["rank"])
    return store.saved("same_path", {"series": name, "rank": rank}).set_index("series")


def test_same_path_finds_a_shape_at_any_scale_and_where_it_is_common(fleet):
    found = others(fleet, "twice", 1_000)
    assert set(found.index) == {"sibling", "often"} and (found["path_share"] > 0).all()
    assert fleet.anomalies("often").empty
    assert found["visits"]["often"] > 3 * found["visits"]["sibling"]


def test_same_path_finds_noise_by_its_signature(fleet):
    found = others(fleet, "rattling", 2_000)
    assert found["anomalies"].to_dict() == {"rattling too": [1]}


def test_same_path_says_why_it_has_no_rows(fleet, caplog):
    caplog.set_level("INFO", "s2g_graphdb")
    assert others(fleet, "rattling", 4_500).empty and "close fingerprint" in caplog.text


def test_a_rare_path_was_visited_at_each_of_its_occasions(fleet):
    found = fleet.saved("pattern_visits", {"series": "twice", "rank": 1})
    whole = found[found["path_share"] > 0.5]
    assert np.allclose(whole["start"], [1_000, 4_200], atol=100)
    assert sorted(rank for ranks in whole["anomalies"] for rank in ranks) == [1, 2]
    times = timed(TWICE).index.tz_localize("UTC")
    assert found["start_time"].tolist() == times[found["start"]].tolist()
    assert found["end_time"].tolist() == times[found["end"] - 1].tolist()


def assert_ranges_hold_the_walk(store, name, graph, values):
    walk = graph.walk(values)
    found = store.saved("pattern_visits", {"series": name, "window": graph.window})
    middles = walk.positions + graph.window // 2
    assert found["visits"].sum() == len(middles)
    for row in found.itertuples():
        own = middles[walk.patterns == row.patterns[0]]
        inside = own[(own >= row.start) & (own < row.end)]
        assert (len(inside), inside[0], row.exact) == (row.visits, row.start, row.visits == 1)


def test_the_ranges_of_a_pattern_hold_each_of_its_visits(fleet):
    assert_ranges_hold_the_walk(fleet, "twice", Series2Graph().fit(TWICE).graph_, TWICE)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("twice", {"since": 4_000, "until": 5_000}),
        ("twice", {"since": "2026-03-03 18:40", "until": "2026-03-04T11:20"}),
        ("twice", {"since": 4_000, "until": 5_000, "earlier": 2_000}),
        ("sibling", {"since": 2_800, "until": 3_800}),
    ],
)
def test_changed_between_names_the_fault_and_its_patterns(fleet, name, parameters):
    found = fleet.saved("changed_between", {"series": name} | parameters)
    (anomaly,) = found[found["kind"] == "anomaly"].itertuples()
    assert anomaly.before == 0 and anomaly.after == pytest.approx(0.192, abs=0.07)
    patterns = found[found["kind"] == "patterns"].set_index("what")
    assert patterns["after"]["shape 64"] > 0.15 > 5 * patterns["before"]["shape 64"]


def test_changed_between_splits_a_short_series_in_halves(fleet):
    found = fleet.saved("changed_between", {"series": "rattling"})
    anomalies = found[found["kind"] == "anomaly"].sort_values("after")
    assert (anomalies[["before", "after"]] > 0).to_numpy().tolist() == [[1, 0], [0, 1]]
    calm = fleet.saved("changed_between", {"series": "healthy"})
    steady, rest = calm[calm["kind"] == "state"], calm[calm["kind"] != "state"]
    assert steady[["before", "after"]].to_numpy().tolist() == [[1, 1]]
    assert (rest["kind"] == "patterns").all() and (rest["after"] < 0.1).all()


@pytest.mark.parametrize("since", [9_000, "2026-03-02"])
def test_changed_between_has_no_rows_outside_the_series(fleet, caplog, since):
    caplog.set_level("INFO", "s2g_graphdb")
    assert fleet.saved("changed_between", {"series": "sibling", "since": since}).empty
    assert "outside the series" in caplog.text


@pytest.mark.parametrize("parameters", [{"since": "soon"}, {"since": 5, "until": "2026-03-02"}])
def test_a_parameter_that_cannot_be_used_gets_advice(fleet, parameters):
    with pytest.raises(S2GError, match=r"cannot use its parameters .* Give times as"):
        fleet.saved("changed_between", {"series": "twice"} | parameters)


def test_an_ingest_gives_labels_and_captions(fleet):
    assert_styled(fleet, "twice")


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, PAPER], ids=["multiscale", "paper"])
def test_labels_captions_and_visits_hold_through_every_write(store, tmp_path, settings):
    values = timed(machine(1, 9_000, {2_000: RATTLE, 5_950: FAST, 7_500: "stuck sensor"}))
    values = values.drop(values.index[[3_000, *range(6_500, 6_700)]])
    store.ingest("a", values[:5_000], **settings)
    for start, end in ((5_000, 6_001), (6_001, 6_004), (6_004, 9_000)):
        store.append("a", values[start:end])
        assert_styled(store, "a")
    assert store.check(deep=True).empty
    visits = store.saved("pattern_visits", {"series": "a"})
    assert (
        visits["start_time"].tolist() == values.index.tz_localize("UTC")[visits["start"]].tolist()
    )
    store.export(["a"], tmp_path / "a.s2g")
    store.delete("a")
    store.import_(tmp_path / "a.s2g")
    assert_styled(store, "a")
    pd.testing.assert_frame_equal(store.saved("pattern_visits", {"series": "a"}), visits)
    store.refit("a")
    assert_styled(store, "a")


@pytest.mark.slow
def test_appends_extend_the_ranges_on_every_graph(store):
    store.ingest("a", TWICE[:3_000])
    for start, end in ((3_000, 3_001), (3_001, 4_290), (4_290, 4_300), (4_300, 6_000)):
        store.append("a", TWICE[start:end])
    for graph in Series2Graph().fit(TWICE[:3_000]).model_.graphs:
        assert_ranges_hold_the_walk(store, "a", graph, TWICE)


@pytest.mark.slow
def test_visits_take_bounded_room_however_long_the_series(store):
    store.ingest("a", healthy(1, 200_000))
    sizes = store.query("MATCH (p:Pattern) RETURN p:Rare AS rare, size(p.visitRows) / 3 AS ranges")
    assert (sizes["ranges"] <= np.where(sizes["rare"], MAX_RARE_RANGES, MAX_RANGES)).all()


def test_a_pattern_at_which_the_walk_rests_is_not_rare(store):
    store.ingest("a", np.r_[np.zeros(1_500), 5, np.zeros(1_500)])
    assert count(store, "(:Rare)")
    assert not count(store, "(p:Rare WHERE p.visits * p.dwell > 1500)")


AWKWARD = {
    "constant": np.ones(300),
    "short": healthy(1, 100, period=10),
    "huge": 1e250 * machine(1, 2_000, {900: FAST}),
    "holes": np.where(np.arange(2_000) % 400 < 30, np.nan, machine(1, 2_000, {900: FAST})),
    "newest first": timed(machine(1, 2_000, {900: FAST}))[::-1],
    "zoned": timed(machine(1, 2_000, {900: FAST}), "2026-03-28", "Europe/Berlin"),
    "channels": rig(length=2_000, untied=(900, 1_200)),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_series_answer_every_question(store, recwarn, kind):
    for name in "ab":
        store.ingest(name, AWKWARD[kind])
    size, listed = len(AWKWARD[kind]), len(store.anomalies("a"))
    visits = store.saved("pattern_visits", {"series": "a"})
    assert len(visits) and (visits["start"] >= 0).all() and (visits["end"] <= size).all()
    assert bool(listed) == (kind not in ("constant", "short"))
    if listed:
        assert any(1 in ranks for ranks in store.saved("pattern_visits", RANK_ONE)["anomalies"])
        assert store.saved("same_path", RANK_ONE)["series"].tolist() == ["b"]
    changes = store.saved("changed_between", {"series": "a"})
    assert (changes["kind"] == "anomaly").sum() == listed
    assert 0 <= store.compare("a", start=size // 10, end=size // 4)["normal_share"][0] <= 1
    assert not [each for each in recwarn if each.category is RuntimeWarning]
