import numpy as np
import pandas as pd
import pytest
from machines import PAPER, count, failing, healthy, timed

from s2g_graphdb import S2GError


def similarity(store, values):
    store.ingest("b", values, replace=True)
    return store.compare("a", "b")["similarity"][0]


@pytest.mark.slow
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


@pytest.mark.slow
def test_channels_are_matched_by_name(store):
    store.ingest("a", pd.DataFrame({"x": healthy(1), "y": healthy(2, period=30)}))
    assert similarity(store, pd.DataFrame({"y": healthy(2, period=30), "x": healthy(1)})) > 0.95
    with pytest.raises(S2GError, match="channels x, y"):
        similarity(store, healthy(1))


@pytest.mark.slow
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


def test_a_stretch_is_held_against_the_rest(store_with, s2g):
    store = store_with("a", timed(failing(1)))
    calm, stuck = (
        s2g.json("compare", "a", "--from", start, "--to", start + 600)[0]
        for start in (3_000, 4_300)
    )
    assert calm["normal_share"] > 0.9 > 0.8 > stuck["normal_share"]
    assert calm["new_behaviour"] == [] and calm["unusual_share"] == 0
    (place,) = stuck["new_behaviour"]
    assert abs(place["start"] - 4_500) < 40 and abs(place["end"] - 4_628) < 40
    (levels,) = stuck["channels"]
    assert levels["median"] == pytest.approx(np.median(failing(1)[4_300:4_900]))
    by_time = store.compare("a", start="2026-03-03 23:40", end="2026-03-04 09:39").iloc[0]
    assert (by_time["start"], by_time["end"]) == (4_300, 4_900)
    assert by_time["normal_share"] == pytest.approx(stuck["normal_share"])
    assert place["why"][:12] in s2g("compare", "a", "--from", 4_300, "--to", 4_900).stdout
    assert count(store, "(:Series)") == 1 and not count(store, "()-[:TRAVERSED]->()")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"start": 0, "end": 6_000}, "too little of 'a' is left"),
        ({"start": 0, "end": 7_000}, "does not hold"),
        ({"start": 10}, "needs both of its ends"),
        ({"name": "a", "start": 0, "end": 500}, "either two series"),
        ({"start": 0, "end": 500, "report": "x.html"}, "Leave out --report"),
    ],
)
def test_a_stretch_that_cannot_be_compared_is_refused(store_with, arguments, words):
    store = store_with("a", timed(failing(1)))
    with pytest.raises(S2GError, match=words):
        store.compare("a", **arguments)


# On the paper's graph, a foreign shape follows much of the same ring.
@pytest.mark.parametrize(("settings", "most"), [({}, 0.4), (PAPER, 0.7)], ids=["default", "paper"])
def test_a_long_change_that_the_stored_graphs_learned_is_still_new(store, settings, most):
    store.ingest("a", np.r_[healthy(1, 4_000), healthy(2, 3_000, period=23)], **settings)
    assert store.compare("a", start=4_000, end=7_000)["normal_share"][0] < most
    assert store.compare("a", start=5_000, end=6_000)["normal_share"][0] > 0.8


@pytest.mark.slow
def test_the_week_of_the_blizzard_differs_and_an_ordinary_one_does_not(store, s2g, shared_data):
    s2g("ingest", shared_data / "wild" / "nyc_taxi.csv", "--name", "taxi")
    blizzard = store.compare("taxi", start="2015-01-25", end="2015-01-31").iloc[0]
    ordinary = store.compare("taxi", start="2014-10-12", end="2014-10-18").iloc[0]
    assert blizzard["normal_share"] < 0.85 < 0.9 < ordinary["normal_share"]
    assert len(blizzard["new_behaviour"]) == 1 and not ordinary["new_behaviour"]
    assert store.saved("changed_between", {"series": "taxi"})["kind"][0] == "anomaly"
