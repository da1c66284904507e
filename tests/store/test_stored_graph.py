"""What Neo4j holds decides the scores, and its θ-subgraphs agree with the list."""

import numpy as np
import pytest
from machines import count, failing
from signals import heartbeat

ODD_BEATS = range(700, 19_000, 1_220)


def ectopic():
    values = heartbeat(20_000, 1)
    for start in ODD_BEATS:
        values[start : start + 30] -= 0.9 * np.hanning(30)
    return values


def overlaps(rows, others):
    starts, ends = (others[key].to_numpy() for key in ("start", "end"))
    return [((starts < row.end) & (ends > row.start)).any() for row in rows.itertuples()]


@pytest.mark.parametrize("number", [1, 500])
def test_with_equal_counts_most_rows_are_lost(store_with, number):
    store = store_with("heart", ectopic())
    assert len(store.detect(ectopic(), against="heart")) >= len(ODD_BEATS)
    store.query(
        "MATCH (p:Pattern) SET p.visits = $n WITH p MATCH (p)-[step:NEXT]->() SET step.weight = $n",
        {"n": number},
        write=True,
    )
    assert len(store.detect(ectopic(), against="heart")) < len(ODD_BEATS) / 2


def test_the_stretches_off_the_normal_subgraph_are_the_listed_rows(store_with):
    store = store_with("heart", ectopic())
    listed = store.anomalies("heart")
    own = store.saved("anomalies_at_theta", {"series": "heart"})
    assert np.mean(overlaps(listed, own)) >= 0.9 and all(overlaps(own, listed))
    theta = store.saved("graphs", {"series": "heart"}).query("primary")["theta"].item()
    lower, higher = (
        store.saved("anomalies_at_theta", {"series": "heart", "theta": each})
        for each in (0, 20 * theta)
    )
    assert len(lower) == 0 and len(higher) > len(own)


def test_a_copy_has_no_new_behaviour(store_with):
    store = store_with("heart", ectopic())
    store.ingest("copy", ectopic())
    row = store.compare("heart", "copy").iloc[0]
    assert row["new_behaviour"] == [] and row["only_in_series"] == []
    assert row["known_anomalies"] == len(store.anomalies("heart"))


@pytest.mark.slow
def test_the_subgraph_of_a_rank_is_that_of_the_graph_that_shows_it(store_with):
    values = failing(1)
    values[5_300] += 9
    store = store_with("pump", values)
    listed = store.anomalies("pump")
    assert listed["window"].nunique() > 1
    for row in listed.itertuples():
        path = store.path("pump", row.rank)
        rare = store.normality("pump", anomalous=True, rank=row.rank)
        assert path.attrs["window"] == row.window and path["rare"].mean() >= 0.5
        taken = set(zip(*(path[path["rare"]][key] for key in ("source", "target")), strict=True))
        assert taken <= set(zip(rare["source"], rare["target"], strict=True))


def test_ten_thousand_points_take_at_most_four_thousand_relationships(store_with):
    values = ectopic()[:10_000]
    values[4_000:5_500] += np.random.default_rng(0).normal(0, 0.5, 1_500)
    assert count(store_with("torn", values), "()-->()") <= 4_000
