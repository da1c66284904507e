"""Channels, their ties and the blame for each anomaly, as a graph in the store."""

import pytest
from machines import count, rig

from s2g_graphdb import Series2Graph

UNTIED = rig(untied=(2_000, 2_400))


def ties(store, name="rig"):
    rows = store.saved("ties", {"series": name}).to_dict("records")
    return {frozenset([row["channel"], row["partner"]]): row for row in rows}


@pytest.mark.slow
def test_ties_and_blame_are_stored_in_the_channels_own_units(store):
    store.ingest("rig", UNTIED)
    found = ties(store)
    drive, pump = (
        found.pop(frozenset(["speed", "power"])),
        found.pop(frozenset(["flow", "pressure"])),
    )
    assert not found and (drive["broken"], pump["broken"], drive["lag"]) == (1, 0, 0)
    assert drive["gain"] == pytest.approx(50 if drive["channel"] == "speed" else 0.02, rel=0.02)
    (row,) = store.anomalies("rig").to_dict("records")
    assert row["broken_ties"] == [[drive["channel"], drive["partner"]]]
    assert store.saved("broken_ties", {"series": "rig"})["channel"].tolist() == [drive["channel"]]
    blamed = store.query("MATCH ({rank: 1})-[b:BLAMES]->(c) RETURN c.name AS name ORDER BY b.rank")
    assert blamed["name"].tolist() == row["channels"]
    assert (
        store.scores("rig")["score"].tolist()
        == Series2Graph().fit(UNTIED).decision_scores_.tolist()
    )


@pytest.mark.slow
def test_they_follow_appends_exports_and_deletion(store, tmp_path):
    store.ingest("rig", UNTIED[:1_500])
    store.append("rig", UNTIED[1_500:])
    before = store.anomalies("rig")
    assert len(before) == 1 and before["broken_ties"][0]
    store.export("rig", tmp_path / "rig.s2g")
    store.import_(tmp_path / "rig.s2g", name="twin")
    assert store.anomalies("twin").equals(before) and ties(store, "twin") == ties(store)
    store.refit("rig")
    assert count(store, "(:Channel)") == 10 and store.check(deep=True).empty
    store.delete("rig")
    store.delete("twin")
    assert count(store, "(:Channel)") == 0
