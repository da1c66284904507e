import numpy as np
import pandas as pd
import pytest
from machines import PAPER, RATTLE, STUCK, healthy, row_at, timed

from s2g_graphdb import S2GError, Series2Graph
from s2g_graphdb.errors import S2GWarning
from s2g_graphdb.synthetic import machine

LONG = machine(4, 45_000, {3_000: STUCK, 31_950: RATTLE, 40_000: RATTLE})
SHORT = healthy(4, 9_000)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, PAPER])
def test_appends_count_as_one_walk_on_the_same_patterns(store, settings):
    store.ingest("pump", LONG[:32_000], **settings)
    places = "MATCH (g:Graph)-->(p:Pattern) RETURN p.x, p.y, p.shape ORDER BY g.index, p.id"
    before = store.query(places)
    for start, end in ((32_000, 32_001), (32_001, 33_000), (33_000, 45_000)):
        assert store.append("pump", LONG[start:end])["length"] == end
    pd.testing.assert_frame_equal(store.query(places), before)

    walk = Series2Graph(**settings).fit(LONG[:32_000]).graph_.walk(LONG).patterns
    edges, weights = np.unique(np.column_stack([walk[:-1], walk[1:]]), axis=0, return_counts=True)
    stored = store.normality("pump", 0).sort_values(["source", "target"])
    assert np.array_equal(stored[["source", "target", "weight"]], np.column_stack([edges, weights]))
    assert store.check(deep=True).empty

    anomalies = store.anomalies("pump", 10)
    assert anomalies["score"].is_monotonic_decreasing
    if not settings:
        ranks = {row_at(anomalies, start)["rank"] for start in (3_000, 31_950, 40_000)}
        assert ranks == {1, 2, 3} and len(store.anomalies("pump")) == 3
        last = row_at(anomalies, 40_000)
        assert store.scores("pump")["score"][last["peak"]] == pytest.approx(last["score"])


@pytest.mark.parametrize("form", [timed, np.asarray])
def test_rows_sent_again_are_not_counted_again(store, form):
    rows = form(SHORT)
    store.ingest("pump", rows[:5_000], **PAPER)
    assert store.append("pump", rows[:5_000])["status"] == "unchanged"
    grown = store.append("pump", rows[:7_000])
    assert (grown["added"], grown["skipped"]) == (2_000, 5_000)
    assert store.append("pump", rows[7_000:])["added"] == 2_000
    assert store.append("pump", rows[7_000:])["added"] == 0
    assert store.append("pump", rows[7_000:], force=True)["length"] == 11_000


def test_overlap_in_time_is_recognised_and_a_conflict_is_named(store):
    rows = timed(SHORT, zone="Europe/Berlin")
    store.ingest("pump", rows[:5_000], **PAPER)
    assert store.append("pump", rows[4_000:6_000].tz_convert("UTC"))["added"] == 1_000
    altered = rows[5_500:].copy()
    altered.iloc[:7] += 1
    with pytest.warns(S2GWarning, match="7 of the rows"):
        assert store.append("pump", altered)["length"] == 9_000
    assert store.scores("pump")["time"].tolist() == rows.index.tolist()


@pytest.mark.parametrize("start", [5_003, 5_001, 4_000])
def test_a_file_may_end_among_rows_of_one_stamp(store, start):
    rows = timed(SHORT)
    rows.index = rows.index.floor("10min")
    store.ingest("pump", rows[:5_003], **PAPER)
    assert store.append("pump", rows[start:])["length"] == 9_000
    assert store.append("pump", rows[start:])["added"] == 0


def test_a_gap_in_time_splits_the_walk(store):
    rows = timed(SHORT)
    store.ingest("pump", rows[:5_000])
    store.append("pump", rows[5_530:])
    graph = store.query("MATCH (g:Graph {primary: true}) RETURN g.crossings - g.steps AS pieces")
    assert graph["pieces"][0] == 2
    assert store.anomalies("pump").empty and store.check(deep=True).empty


@pytest.mark.slow
def test_data_that_no_longer_fits_names_the_refit(store):
    store.ingest("my pump", SHORT)
    faster = healthy(4, period=25)
    with pytest.warns(S2GWarning, match="s2g refit 'my pump'"):
        store.append("my pump", faster)
    store.refit("my pump")
    expected = Series2Graph().fit(np.r_[SHORT, faster]).decision_scores_
    np.testing.assert_allclose(store.scores("my pump")["score"], expected, atol=1e-9)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (SHORT, "--time-column"),
        (timed(SHORT, "2027-01-01", "UTC"), "zone"),
        (pd.DataFrame({"a": timed(SHORT), "b": 1.0}), "--column"),
    ],
)
def test_data_of_another_kind_is_refused(store_with, data, message):
    store = store_with("pump", timed(SHORT), **PAPER)
    with pytest.raises(S2GError, match=message):
        store.append("pump", data)
    assert store.list()["length"][0] == 9_000
