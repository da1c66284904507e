"""The patterns and transitions are the model, and their rare paths are the anomalies."""

from dataclasses import replace

import numpy as np
import pytest
from signals import FAULTS, heartbeat, planted, sine

from s2g_graphdb import Series2Graph
from s2g_graphdb.graph import sample


@pytest.fixture(scope="module")
def fitted():
    values = sine(12_000)
    for start, kind in zip(range(1_000, 11_000, 2_000), FAULTS, strict=True):
        values = planted(values, start, 300, kind)
    values[11_000] += 4
    return Series2Graph().fit(values), values


def is_rare(graph, walk):
    rare = graph.step_normality(walk) < graph.telling_theta
    return len(rare) > 0 and rare.mean() >= 0.5


def test_every_graph_counts_in_the_score(fitted):
    detector, values = fitted
    model, graphs = detector.model_, detector.graphs_
    assert {graph.view for graph in graphs} == {
        "shape",
        "pace",
        "level",
        "noise",
        "spike",
        "timing",
    }
    for index, graph in enumerate(graphs):
        visits = graph.patterns.visits
        swapped = replace(graph.patterns, visits=visits.max() // np.maximum(visits, 1) * 1_000)
        changed = [*graphs[:index], replace(graph, patterns=swapped), *graphs[index + 1 :]]
        scores = replace(model, scorer=model.scorer.with_graphs(changed)).score(values[:, None])
        assert np.abs(scores - detector.decision_scores_).max() > 0.01, graph


def test_each_fault_is_a_rare_path_and_other_stretches_are_not(fitted):
    detector, values = fitted
    model, anomalies = detector.model_, detector.anomalies()
    assert len(anomalies) == len(FAULTS) + 1
    for anomaly in anomalies:
        graph = model.graph_of(anomaly)
        assert is_rare(graph, model.path(values[:, None], anomaly)), anomaly
        others = [graph.walk(values, start, start + 300) for start in range(1_700, 10_000, 2_000)]
        assert not any(is_rare(graph, walk) for walk in others), anomaly


@pytest.mark.parametrize("period", [24, 50, 200, 333.3])
def test_a_clean_cycle_is_one_ring(period):
    graph = Series2Graph().fit(sine(10_000, 0.01, period=period)).graph_
    ring = graph.patterns.visits > 0
    assert ring.sum() >= 12
    assert (graph.in_degree[ring] == 1).all() and (graph.out_degree[ring] == 1).all()
    # The patterns are numbered by their angle, so the ring goes round the origin in order.
    assert len(set((graph.transitions.target - graph.transitions.source) % ring.sum())) == 1


@pytest.mark.parametrize(
    "values", [heartbeat(10_000), np.random.default_rng(0).normal(size=10_000)]
)
def test_ten_thousand_points_take_few_patterns_and_transitions(values):
    assert (
        sum(len(each.x) + len(each.normality) for each in Series2Graph().fit(values).graphs_)
        < 3_000
    )


def test_a_given_window_declares_no_period():
    counts = np.random.default_rng(0).poisson(0.05, 20_000)
    chosen, given = Series2Graph().fit(counts), Series2Graph(window=64).fit(counts)
    assert given.anomalies() == []
    assert np.array_equal(chosen.decision_scores_, given.decision_scores_)


def test_a_long_fit_keeps_nothing_of_its_own_search(monkeypatch):
    monkeypatch.setattr("s2g_graphdb.model.multiscale_fit.MOST_POINTS", 2**15)
    monkeypatch.setattr(sample, "MOST_POINTS", 2**15)
    values = heartbeat(110_000)
    detector = Series2Graph().fit(values)
    assert np.array_equal(detector.decision_function(values), detector.decision_scores_)
    shifted = detector.decision_function(values[7:])
    assert np.array_equal(shifted[3_000:], detector.decision_scores_[3_007:])
