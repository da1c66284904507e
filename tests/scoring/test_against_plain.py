"""Each step of the default method, against the plain version."""

import naive
import numpy as np
import pytest
from signals import heartbeat, planted, sine

from s2g_graphdb import Series2Graph
from s2g_graphdb.scoring.evidence import weigh

NO_HOLES = np.zeros(0, np.int64)


def mixed_faults():
    values = planted(planted(sine(2_400, 0.1), 400, 60, "noise"), 900, 80, "flat")
    values[1_300] += 2.5
    values[1_700:2_000] += 1.5
    return values


def recurring_faults():
    values = heartbeat(2_200, 3)
    for start in (150, 420, 610, 900, 1_130, 1_400, 1_580, 1_850, 2_050):
        values[start : start + 20] -= 0.6 * np.hanning(20)
    return values


@pytest.fixture(scope="module", params=[mixed_faults, recurring_faults])
def case(request):
    """The plain version is told the shapes of the patterns, and works out all else."""
    values = request.param()
    detector = Series2Graph().fit(values)
    (channel,) = detector.model_.scorer.channels
    margin, period = channel.lengths.margin(0), channel.lengths.period
    signal = channel.scaler.read(values, -margin, len(values) + margin)[0]
    graphs = {
        (each.view, each.window): (centres(each), each.match_radius) for each in channel.graphs
    }
    return detector, channel, signal, naive.evidence(signal, period, graphs), values


def centres(graph):
    shapes = graph.patterns.shape[:-1] - graph.scaler.centre * (graph.view == "level")
    shapes = shapes / graph.scaler.unit
    if graph.view in ("shape", "pace"):
        return naive.detrended(shapes)
    return np.log(shapes) if graph.view == "noise" else shapes


def test_each_graph_counts_its_walk(case):
    _, channel, signal, _, values = case
    for graph in channel.graphs:
        windows = naive.seen(signal, graph.view, graph.window, channel.lengths.period)
        patterns = naive.matched(windows, centres(graph), graph.match_radius)[2]
        patterns = patterns[channel.lengths.margin(0) :][: len(values)]
        weights = {(a, b): each["weight"] for a, b, each in graph.to_networkx().edges(data=True)}
        assert weights == naive.steps(patterns), graph
        counts = np.bincount(patterns[patterns >= 0], minlength=len(graph.x))
        np.testing.assert_allclose(graph.occupancy, counts)


def test_each_kind_of_evidence(case):
    _, channel, signal, plain, _ = case
    measures = [each.measure(signal, NO_HOLES, 0) for each in channel.measurers]
    evidence = weigh([graph.sees for graph in channel.graphs], measures, channel.scales)
    known = ~np.isnan(signal)
    for kind, row in evidence._asdict().items():
        np.testing.assert_allclose(row[known], plain[kind][known], 2e-3, 2e-3, err_msg=kind)


def test_the_cuts(case):
    _, channel, signal, plain, _ = case
    cuts = naive.cuts(plain, signal, channel.lengths.period)
    assert channel.cuts[:3] == pytest.approx(cuts, rel=1e-3)


def test_the_scores(case):
    detector, channel, signal, plain, _ = case
    scores = naive.scores(plain, channel.cuts[:3], 64, channel.lengths.smear)
    assert detector.labels_.any()
    np.testing.assert_allclose(detector.decision_scores_, scores[~np.isnan(signal)], 5e-3, 5e-3)
