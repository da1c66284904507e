from itertools import combinations

import numpy as np
import pytest
from signals import heartbeat, sine

from s2g_graphdb import Series2Graph
from s2g_graphdb.matching.closeness import CLOSE_MATCH, closeness
from s2g_graphdb.matching.clusters import cluster
from s2g_graphdb.matching.fingerprint import FINGERPRINT_SIZE, fingerprint
from s2g_graphdb.matching.outline import outline
from s2g_graphdb.matching.signature import SIGNATURE_SIZE, signature
from s2g_graphdb.synthetic import FAULTS, fault_spans, machine


def print_of(values):
    return fingerprint(Series2Graph().fit(values).graphs_)


def signature_of(kind, seed, noise=0.05, slip=(0, 0), scale=1, offset=0):
    faults = {3_000 + 17 * seed: kind}
    ((start, end, _),) = fault_spans(faults)
    values = machine(seed, 5_000, faults, noise) * scale + offset
    return signature(values, start + slip[0], end + slip[1], 64, 2)


def test_a_fingerprint_ignores_offset_scale_and_length():
    own = print_of(heartbeat(12_000))
    assert own.shape == (FINGERPRINT_SIZE,)
    np.testing.assert_allclose(print_of(heartbeat(12_000) * 1e4 - 7), own, atol=1e-3)
    assert (
        closeness(own, print_of(heartbeat(5_000, 1))) > 0.9 > 0.6 > closeness(own, print_of(sine()))
    )


def test_clusters_find_the_makes_and_the_odd_one():
    fleet = [heartbeat(4_000, seed) for seed in range(4)] + [
        machine(seed, 4_000) for seed in range(3)
    ]
    prints = np.array([*map(print_of, [*fleet, np.random.default_rng(0).normal(size=4_000)])])
    assert cluster(prints).tolist() == [1, 1, 1, 1, 2, 2, 2, 0]


@pytest.mark.parametrize("kind", FAULTS)
def test_a_fault_is_recognised_in_other_noise_and_cut_otherwise(kind):
    other = signature_of(kind, 2, 0.15, (-9, 6), scale=300, offset=1e5)
    assert closeness(signature_of(kind, 1), other) > CLOSE_MATCH


def test_no_kind_of_fault_is_taken_for_another():
    signatures = [signature_of(kind, seed) for seed, kind in enumerate(FAULTS)]
    assert max(closeness(*pair) for pair in combinations(signatures, 2)) < CLOSE_MATCH


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "values",
    [np.ones(40), np.full(900, np.nan), np.r_[np.zeros(20), 1e200, np.zeros(700)], sine(33)],
)
def test_any_stretch_has_a_finite_signature_and_outline(values):
    for start, end in [(0, 1), (15, 25), (0, len(values))]:
        vector = signature(values, start, end, 50, 1)
        assert vector.shape == (SIGNATURE_SIZE,) and np.isfinite(vector).all()
        assert np.isfinite(outline(values, start, end)).all()
