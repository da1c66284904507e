import json

import numpy as np
import pytest
from machines import count, timed

from s2g_graphdb import S2GError


def metric(seed, spikes, length=6_000):
    values = np.random.default_rng(seed).normal(size=length)
    values[list(spikes)] += list(spikes.values())
    return values


def peaks(table):
    return sorted(table["peak"].round(-1))


@pytest.fixture
def store(store_with):
    values = metric(0, {1_000: 15, 2_000: 18, 3_000: -16, 4_000: 90})
    return store_with("cpu", timed(values), tags="rack")


def rank_at(store, row, **more):
    table = store.anomalies("cpu", **more)
    return table["rank"][(table["peak"] - row).abs().idxmin()]


@pytest.mark.slow
def test_look_alikes_are_muted_but_not_a_much_larger_event(store, s2g):
    assert store.mute("cpu", rank_at(store, 1_000)) == 2
    for table in (store.anomalies("cpu"), store.anomalies(), store.anomalies("cpu", threshold=4.4)):
        assert peaks(table) == [3_000, 4_000] and table.attrs["muted"] == 2
    assert (
        peaks(store.anomalies("cpu", muted=True))
        == peaks(store.anomalies(muted=True))
        == [1_000, 2_000]
    )
    for top in (3, 12):
        table = store.anomalies("cpu", top)
        assert len(table) == top and not {1_000, 2_000} & {*peaks(table)}
    assert store.kinds("cpu")["count"].sum() == len(store.incidents()) == 2
    assert "2 muted anomalies are left out" in s2g("anomalies", "cpu").stderr


def test_a_mute_holds_for_data_to_come(store, s2g, tmp_path):
    store.mute("cpu", rank_at(store, 1_000))
    store.mute(tag="rack", start="2026-03-06 12:00", end="2026-03-06 14:00")
    new = timed(metric(1, {700: 16, 1_950: -90, 2_600: -20}, 4_000), "2026-03-05 04:00")
    assert peaks(store.detect(new, "cpu")) == [2_600]
    assert [round(row["peak"], -1) for row in store.watch("cpu", [new])] == [2_600]
    store.append("cpu", new)
    assert peaks(store.anomalies("cpu")) == [3_000, 4_000, 8_600]
    assert store.mutes()["muted"].tolist() == [3, 1]


def test_muted_rows_are_not_those_of_new_data(store_with):
    store = store_with("plain", metric(2, {1_000: 15}))
    assert store.mute("plain", start=900, end=1_100) == 1
    assert peaks(store.detect(metric(3, {1_000: 15}), "plain")) == [1_000]


def test_what_goes_on_long_after_a_muted_stretch_is_listed(store_with):
    values = metric(4, {})
    values[3_000:3_900] += 12
    store = store_with("stuck", values)
    assert store.mute("stuck", start=2_950, end=3_100) == 0
    assert store.mute("stuck", start=2_950, end=3_950) == 1


def test_unmuting(store, s2g):
    before, rank = store.anomalies("cpu"), rank_at(store, 2_000)
    for _ in range(2):
        s2g("mute", "cpu", rank_at(store, 1_000, muted=bool(count(store, "(:Mute)"))))
    s2g("mute", "cpu", "--from", 2_990, "--to", 3_010)
    assert len(json.loads(s2g("mutes", "--format", "json").stdout)) == 2
    assert store.unmute("cpu", rank) == 2
    assert store.unmute("cpu", start="2026-03-03", end="2026-03-03") == 1
    assert store.anomalies("cpu").equals(before)
    with pytest.raises(S2GError, match="has no mute"):
        store.unmute("cpu")


def test_mutes_go_with_their_series(store):
    store.mute("cpu", 1)
    store.delete("cpu")
    assert count(store, "(:Mute)") == 0
