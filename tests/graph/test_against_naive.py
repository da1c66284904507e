"""Each step of the paper, against the plain version."""

import naive
import numpy as np
import pytest
from signals import heartbeat, sine

from s2g_graphdb import Series2Graph

CASES = {
    "heartbeat": (heartbeat(1_500), {"window": 50}),
    "settings": (
        heartbeat(1_500, 1),
        {"window": 30, "convolution": 4, "angles": 12, "bandwidth": 0.4},
    ),
    "noise": (np.cumsum(sine(700, 1.0, 2)) + 1e4, {"window": 9, "angles": 7}),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    values, settings = CASES[request.param]
    detector = Series2Graph(method="paper", query_length=40, **settings).fit(values)
    graph = detector.graph_
    trajectory = graph.trajectory(graph.scaler.read(values, 0, len(values))[0])
    points = np.column_stack([trajectory.x, trajectory.y])
    rays = np.rint(graph.patterns.angle * graph.angles / (2 * np.pi)).astype(int)
    crossings = naive.crossings(points, graph.angles)
    path = naive.path(crossings, list(zip(rays, graph.patterns.radius, strict=True)))
    return {"values": values, "detector": detector, "graph": graph, "points": points} | {
        "rays": rays,
        "crossings": crossings,
        "path": path,
    }


def test_the_embedding_is_the_plane_of_pca_up_to_a_turn(case):
    graph = case["graph"]
    plain = naive.embedding(case["values"], graph.window, graph.convolution) / graph.scaler.unit
    turn = np.linalg.lstsq(plain, case["points"])[0]
    np.testing.assert_allclose(turn @ turn.T, np.eye(2), atol=1e-4)
    np.testing.assert_allclose(plain @ turn, case["points"], atol=1e-4 * np.abs(plain).max())


def test_nodes_are_the_maxima_of_the_exact_density(case):
    graph = case["graph"]
    plain = naive.nodes(case["crossings"], graph.angles, case["detector"].bandwidth)
    tolerance = 0.01 * graph.patterns.radius.max()
    found = [
        np.abs(graph.patterns.radius[case["rays"] == ray] - radius).min() < tolerance
        for ray, radius in plain
    ]
    # A maximum that is barely one may be lost to binning.
    assert np.mean(found) > 0.95
    assert len(case["rays"]) == pytest.approx(len(plain), rel=0.05)


def test_the_walk_the_weights_and_the_degrees(case):
    graph, edges = case["graph"], case["graph"].transitions
    walk = graph.walk(case["values"])
    assert list(zip(walk.positions, walk.patterns, strict=True)) == case["path"]
    weights = naive.weights(case["path"])
    assert (
        dict(zip(zip(edges.source, edges.target, strict=True), edges.weight, strict=True))
        == weights
    )
    assert dict(enumerate(graph.degree)) == naive.degrees(weights)
    assert graph.patterns.visits.tolist() == np.bincount([n for _, n in case["path"]]).tolist()


@pytest.mark.parametrize("length", [40, 13, 150])
def test_scores_at_any_query_length_are_the_normality_centred(case, length):
    detector, window = case["detector"], case["graph"].window
    weights = naive.weights(case["path"])
    plain = naive.normality(case["path"], weights, len(case["points"]), window, length)[1:]
    scores = detector.decision_function(case["values"], length)
    scores = scores[1 + window // 2 * 2 + length // 2 :][: len(plain)]
    usual = detector.model_.scorer.usual[0] * sum(weights.values())
    np.testing.assert_allclose(scores, 1 - plain / usual, atol=1e-9)


def test_the_two_subgraphs_split_the_edges(case):
    graph, edges = case["graph"], case["graph"].transitions
    weights = naive.weights(case["path"])
    degrees, theta = naive.degrees(weights), graph.telling_theta
    normal = {edge for edge, weight in weights.items() if weight * (degrees[edge[0]] - 1) >= theta}
    pairs = np.column_stack([edges.source, edges.target])
    assert set(map(tuple, pairs[graph.theta_normality(theta)])) == normal
    assert set(map(tuple, pairs[graph.theta_anomaly(theta)])) == weights.keys() - normal
    assert sum(weights[edge] for edge in normal) >= 0.95 * sum(weights.values())
