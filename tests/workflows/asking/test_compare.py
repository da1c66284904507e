import numpy as np
import pandas as pd
import pytest
from machines import count, failing, healthy

from s2g_graphdb import S2GError


def similarity(store, values):
    store.ingest("b", values, replace=True)
    return store.compare("a", "b")["similarity"][0]


def test_similarity_follows_likeness_and_not_length(store):
    store.ingest("a", healthy(1, 20_000))
    assert store.compare("a", "a")["similarity"][0] == pytest.approx(1)
    short, long = similarity(store, healthy(1, 5_000)), similarity(store, healthy(1, 40_000))
    assert min(short, long) > 0.9 and abs(short - long) < 0.05
    assert 0.5 < similarity(store, failing(1)) < short
    assert similarity(store, healthy(1, period=25)) < 0.5
    assert similarity(store, 10 * healthy(1)) < 0.5
    assert similarity(store, np.random.default_rng(0).normal(size=6_000)) < 0.3


@pytest.mark.parametrize("name", ["a", "b"])
@pytest.mark.parametrize("change", ["replace", "append", "delete"])
def test_a_change_to_either_series_drops_the_walk(store, name, change):
    for each in "abc":
        store.ingest(each, healthy(1, 2_000 + ord(each)), method="paper")
    store.compare("a", "b")
    store.compare("a", "b")
    store.compare("c", "c")
    assert count(store, "()-[:TRAVERSED {series: 'b'}]->()") and store.check().empty
    {
        "replace": lambda: store.ingest(name, healthy(2), replace=True),
        "append": lambda: store.append(name, healthy(1, 3_000)[2_100:]),
        "delete": lambda: store.delete(name),
    }[change]()
    assert count(store, "()-[:TRAVERSED {series: 'b'}]->()") == 0
    assert count(store, "()-[:COMPARED_WITH]->()") == 1 and store.check().empty


def test_channels_are_matched_by_name(store):
    store.ingest("a", pd.DataFrame({"x": healthy(1), "y": healthy(2, period=30)}))
    assert similarity(store, pd.DataFrame({"y": healthy(2, period=30), "x": healthy(1)})) > 0.95
    with pytest.raises(S2GError, match="channels x, y"):
        similarity(store, healthy(1))


def test_similar_and_cluster_ignore_offset_scale_and_length(store):
    for period in (20, 90):
        for number in range(3):
            values = healthy(number, 5_000 + 3_000 * number, period=period)
            store.ingest(f"{period}-{number}", 100 * number + values * 10**number, tags="fleet")
    store.ingest("noise", np.random.default_rng(0).normal(size=5_000), tags="fleet")
    assert set(store.similar("20-0", top=2)["series"]) == {"20-1", "20-2"}
    groups = store.cluster("fleet").groupby("cluster")["series"].agg(sorted)
    assert groups[0] == ["noise"]
    assert sorted(groups[1:]) == [["20-0", "20-1", "20-2"], ["90-0", "90-1", "90-2"]]
    assert count(store, "(:Series {name: 'noise', cluster: 0})") == 1
