"""Labels on any stretch, and among which series a label passes."""

import numpy as np
import pandas as pd
import pytest
from machines import FAST, RATTLE, count, failing, healthy, row_at, timed
from signals import heartbeat

from s2g_graphdb import S2GError
from s2g_graphdb.synthetic import machine

THRICE = machine(7, 9_000, {1_000: RATTLE, 3_333: FAST, 6_100: RATTLE})


@pytest.fixture
def store(store_with):
    return store_with("pump", timed(THRICE))


def test_a_mark_is_recognised_and_nothing_else_is(store):
    assert store.mark("pump", 1_000, 1_192, "bearing") is None
    table = store.recognise("pump", [(6_100, 6_292), (3_333, 3_525), (np.int64(5_000), 5_192)])
    assert table["label"].tolist() == ["bearing", None, None]
    assert table.loc[0, ["label_series", "label_start"]].tolist() == ["pump", 1_000]
    assert 0.5 < table["closeness"][0] < 1
    assert store.recognise("pump", []).empty and store.check(deep=True).empty


def test_anomalies_take_the_label_of_the_mark_that_they_lie_in(store):
    store.mark("pump", 950, 1_250, "bearing")
    for table in (store.anomalies("pump"), store.anomalies("pump", 30), store.anomalies()):
        assert row_at(table, 1_000)[["label", "suggested"]].tolist() == ["bearing", False]
        assert row_at(table, 3_333)["label"] is None
    assert store.labels()[["rank", "marked"]].to_numpy().tolist() == [[None, True]]
    rank = row_at(store.anomalies("pump"), 1_000)["rank"]
    with pytest.raises(S2GError, match="--from and --to"):
        store.unlabel("pump", rank)
    store.label("pump", rank, "own")
    assert row_at(store.anomalies("pump"), 1_000)["label"] == "own"
    store.unlabel("pump", rank)
    assert row_at(store.anomalies("pump"), 1_000)["label"] == "bearing"


def test_a_mark_is_replaced_and_removed(store, s2g):
    s2g("label", "pump", "--from", 1_000, "--to", 1_192, "5")
    assert store.mark("pump", "2026-03-01 16:40", "2026-03-01 19:51", "bearing") == "5"
    assert store.labels()[["label", "start", "end"]].to_numpy().tolist() == [
        ["bearing", 1_000, 1_192]
    ]
    s2g("label", "pump", "--from", 1_100, "--to", 1_101, "--remove")
    assert count(store, "(:Label)") == 0 and store.anomalies("pump")["label"].isna().all()


def moved(store, tmp_path):
    store.export("pump", tmp_path / "pump.s2g")
    store.import_(tmp_path / "pump.s2g", replace=True)
    store.delete("pump")
    store.import_(tmp_path / "pump.s2g")


@pytest.mark.parametrize(
    "change",
    [
        lambda store, _: store.refit("pump", window=32),
        lambda store, _: store.append("pump", timed(healthy(), "2026-03-07 06:00")),
        lambda store, _: store.ingest("pump", timed(THRICE)[:8_000], replace=True),
        moved,
    ],
    ids=["refit", "append", "replace", "export"],
)
def test_marks_and_mutes_survive(store, tmp_path, change):
    store.mark("pump", 950, 1_250, "bearing")
    store.mute("pump", row_at(store.anomalies("pump"), 3_333)["rank"])
    store.mute("pump", start="2027-01-01", end="2027-01-01")
    change(store, tmp_path)
    assert row_at(store.anomalies("pump"), 1_000)[["label", "suggested"]].tolist() == [
        "bearing",
        False,
    ]
    assert len(row_at(store.anomalies("pump", muted=True), 3_333))
    assert (len(store.labels()), len(store.mutes())) == (1, 2) and store.check(deep=True).empty


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize("order", [1, -1])
def test_rows_and_times_name_the_same_stretch(store_with, zone, order):
    """The clock goes forward, skips some minutes, and the file may run backwards."""
    values = timed(healthy(length=40_000), "2026-03-05", zone).iloc[np.r_[:90, 95:40_000]]
    store = store_with("long", values[::order])
    first, last = "2026-03-30 12:00", "2026-03-30 13:39"
    rows = np.flatnonzero(values[::order].index.isin(values[first:last].index))
    by_time, by_row = (
        store.recognise("long", [span]).iloc[0] for span in ((first, last), (rows[0], rows[-1] + 1))
    )
    assert by_time.equals(by_row) and by_row["end"] - by_row["start"] == 100
    assert by_row["start_time"] == pd.Timestamp(first, tz=zone)
    assert store.recognise("long", [("2026-03-10",) * 2]).eval("end - start")[0] == 1_440
    store.mute("long", start=first, end=last)
    assert store.mutes("long")["start_time"][0] == pd.Timestamp(first, tz=zone or "UTC")


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        (50, 50, "no stretch"),
        (8_000, 9_001, "It has rows 0 to 9,000"),
        (5, "2026-03-02", "two rows or two times"),
        ("03/02/2026", "2026-03-04", "cannot be read"),
        ("2026-03-04", "2026-03-02", "Swap"),
        ("2030-01-01", "2030-01-02", "It has rows from 2026-03-01"),
    ],
)
def test_a_bad_stretch_is_named(store, start, end, words):
    with pytest.raises(S2GError, match=words):
        store.mark("pump", start, end, "text")
    assert store.labels().empty


def test_a_label_passes_to_an_unlike_series_only_by_a_tag(store_with):
    def spiked(values):
        values[4_000] += 30 * values.std()
        return values

    server = spiked(np.random.default_rng(0).normal(size=6_000))
    store = store_with("heart", spiked(heartbeat(6_000)), tags="ward")
    store.mark("heart", 3_998, 4_003, "loose lead")
    for tags, expected in (("racks", None), ("ward", "loose lead")):
        store.ingest("server", server, tags=tags, replace=True)
        assert store.recognise("server", [(3_998, 4_003)])["label"][0] == expected


def test_among_many_labels_the_index_finds_the_same(store):
    store.ingest("other", failing())
    store.mark("other", 4_500, 4_660, "stuck")
    copies = """
    MATCH (s:Series {name: 'other'})-[:HAD_ANOMALY]->(a)-[:LABELLED]->(label)
    UNWIND range(1, 250) AS copy
    CREATE (s)-[:HAD_ANOMALY]->(b:Anomaly:S2GAnomaly:S2GLabelled)-[:LABELLED]->(label)
    SET b = properties(a)
    """
    store.query(copies, write=True)
    store.label("other", row_at(store.anomalies("other"), 2_000)["rank"], "bearing")
    assert row_at(store.anomalies("pump"), 6_100)["label"] == "bearing"
    assert store.ingest("pump", timed(THRICE), replace=True)["label"] == "bearing"
