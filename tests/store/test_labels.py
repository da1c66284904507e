import numpy as np
import pytest
from machines import FAST, PAPER, RATTLE, count, failing, healthy, row_at, timed

from s2g_graphdb import S2GError
from s2g_graphdb.synthetic import machine

OTHER = machine(7, 6_000, {1_000: FAST, 3_333: RATTLE})


@pytest.fixture
def store(store):
    store.ingest("pump", timed(failing()))
    store.label("pump", row_at(store.anomalies("pump"), 2_000)["rank"], "bearing")
    return store


def given(table):
    return table[table["label"].notna() & ~table["suggested"]]


@pytest.mark.slow
def test_a_label_is_suggested_for_a_close_match_only(store):
    summary = store.ingest("other", 50 + 3 * OTHER)
    assert (summary["label"], summary["label_series"]) == ("bearing", "pump")
    store.ingest("baseline", healthy(7))
    for table in (store.anomalies("other"), store.detect(OTHER, against="baseline")):
        rattle = row_at(table, 3_333)
        assert (rattle["label"], rattle["suggested"], rattle["label_series"]) == (
            "bearing",
            True,
            "pump",
        )
        assert 0.5 <= rattle["closeness"] <= 1
        assert row_at(table, 1_000)["label"] is None


@pytest.mark.parametrize(
    "change",
    [
        lambda store: store.ingest("pump", timed(failing()), replace=True),
        lambda store: store.ingest("pump", timed(failing()), replace=True, **PAPER),
        lambda store: store.ingest("pump", timed(failing())[700:], replace=True),
        lambda store: store.append("pump", timed(4 * OTHER, "2026-04-01")),
        lambda store: store.refit("pump", window=40),
    ],
    ids=["replace", "other method", "cut", "append", "refit"],
)
@pytest.mark.filterwarnings("ignore:The new data no longer fits")
def test_a_label_stays_on_its_event(store, change):
    change(store)
    (row,) = given(store.anomalies("pump", 10)).itertuples()
    rattle = timed(failing()).index[[2_000, 2_192]]
    assert row.label == "bearing" and row.start_time < rattle[1] and row.end_time > rattle[0]
    assert store.labels()["rank"].tolist() == [row.rank]
    assert store.check(deep=True).empty


def test_a_label_shows_at_another_query_length(store):
    assert given(store.anomalies("pump", 5, query_length=150))["label"].tolist() == ["bearing"]


@pytest.mark.slow
def test_a_label_outlives_its_anomaly_and_finds_it_again(store):
    store.ingest("pump", timed(healthy(1)), replace=True)
    assert given(store.anomalies("pump", 10)).empty
    assert store.labels()[["label", "rank"]].to_numpy().tolist() == [["bearing", None]]
    assert store.ingest("other", OTHER)["label"] == "bearing"
    store.ingest("pump", timed(failing()), replace=True)
    assert row_at(given(store.anomalies("pump")), 2_000)["label"] == "bearing"
    assert len(store.labels()) == 1


@pytest.mark.slow
def test_any_rank_can_be_labelled(store):
    before = store.anomalies("pump", 15)
    store.label("pump", 15, "false alarm")
    store.ingest("pump", timed(failing()), replace=True)
    after = store.anomalies("pump", 15)
    assert np.array_equal(before["peak"], after["peak"])
    assert given(after)["rank"].tolist()[-1] == 15
    with pytest.raises(S2GError, match="no anomaly of rank 100000"):
        store.label("pump", 100_000, "nothing")


def test_labels_are_changed_and_removed(store):
    rank = store.labels()["rank"][0]
    assert store.label("pump", rank, "leak") == "bearing"
    with pytest.raises(S2GError, match="no label 'bearing'"):
        store.unlabel("pump", rank, "bearing")
    assert store.unlabel("pump", rank) == ["leak"]
    assert count(store, "(:Label)") == 0
    assert store.ingest("other", OTHER)["label"] is None
