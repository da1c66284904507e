import numpy as np
import pytest
from signals import heartbeat, planted, sine

from s2g_graphdb import Series2Graph
from s2g_graphdb.graph import sample
from s2g_graphdb.graph.threads import single_thread


def test_the_same_input_gives_the_same_graphs_on_any_number_of_threads():
    values = heartbeat(40_000)
    first = Series2Graph().fit(values)
    with single_thread():
        second = Series2Graph().fit(values.copy())
    assert np.array_equal(first.decision_scores_, second.decision_scores_)
    for one, other in zip(first.graphs_, second.graphs_, strict=True):
        assert np.array_equal(one.patterns.shape, other.patterns.shape)
        assert np.array_equal(one.transitions.weight, other.transitions.weight)


@pytest.mark.parametrize("period", [9, 50, 333, 2_500])
def test_the_window_is_the_period_and_says_so(period, caplog):
    caplog.set_level("INFO")
    values = sine(20_000, 0.2, period=period) + np.arange(20_000) / 4_000
    assert Series2Graph(method="paper").fit(values).graph_.window == pytest.approx(period, rel=0.03)
    assert "repeats every" in caplog.text


def test_a_series_without_a_period_says_so(caplog):
    caplog.set_level("INFO")
    assert Series2Graph().fit(np.random.default_rng(0).normal(size=3_000)).graph_.window == 64
    assert "no clear period" in caplog.text


@pytest.mark.parametrize("method", ["paper", "multiscale"])
def test_a_sampled_series_is_still_counted_and_scored_whole(monkeypatch, method):
    monkeypatch.setattr(sample, "MOST_POINTS", 2**15)
    values = planted(sine(90_000), 61_000)
    detector = Series2Graph(method=method).fit(values)
    for graph in detector.graphs_:
        walk = graph.walk(values)
        assert graph.patterns.visits.sum() == len(walk.patterns)
        assert graph.transitions.weight.sum() == walk.joined.sum()
    assert 60_950 < detector.anomalies(1)[0].peak < 61_150


def test_no_transition_crosses_a_long_hole_but_a_short_one_is_bridged():
    values = sine(4_000)
    values[1_000:1_004] = values[2_000:2_100] = np.nan
    graph = Series2Graph(method="paper", window=50).fit(values).graph_
    walk = graph.walk(values)
    (_, restart) = walk.positions[~walk.joined]
    assert 2_100 <= restart < 2_105
    assert graph.transitions.weight.sum() == len(walk.patterns) - 2


def test_networkx_gets_the_graph_with_its_attributes():
    graph = Series2Graph().fit(heartbeat()).graph_
    drawn = graph.to_networkx()
    assert dict(drawn.degree) == dict(enumerate(graph.degree))
    assert drawn.size("weight") == graph.transitions.weight.sum()
    assert all(len(shape) <= 32 for _, shape in drawn.nodes("shape"))
