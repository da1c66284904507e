import doctest

import numpy as np
import pytest
from signals import heartbeat, places, planted, sine
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from s2g_graphdb import S2GError, Series2Graph, detector
from s2g_graphdb.model.freezing import freeze, restore

VALUES = planted(planted(sine(), 3_000), 8_000, 40, "noise")
SETTINGS = [{}, {"query_length": 120}, {"method": "paper"}]


def awkward():
    values = planted(sine(40_000), 9_000)
    values[np.arange(40_000) % 4_000 >= 2_500] = 0
    values[[5_000, 17_003, 17_004]] = values[21_000:21_200] = np.nan
    values[25_000] = 4
    return values


@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize("values", [awkward(), heartbeat(20_000)])
def test_a_slice_scores_as_it_does_inside_the_whole(values, settings):
    fitted = Series2Graph(**settings).fit(values)
    assert np.array_equal(fitted.decision_function(values), fitted.decision_scores_)
    reach = fitted.model_.reach()
    for start, end in [(1_234, 19_001), (7, 11_111)]:
        inside = fitted.decision_function(values[start:end])[reach:-reach]
        assert np.array_equal(inside, fitted.decision_scores_[start + reach : end - reach])


@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize("seed", range(3))
def test_a_stream_gives_the_same_however_it_is_chopped(settings, seed):
    values, random = awkward(), np.random.default_rng(seed)
    fitted = Series2Graph(**settings).fit(values)
    stream, scores, anomalies, sent = fitted.stream(), [], [], 0
    cuts = np.sort(np.r_[random.integers(0, len(values), 3 * 4**seed), 9_000:9_100])
    for piece in np.split(values, cuts):
        settled, sent = stream.push(piece), sent + len(piece)
        scores += settled.scores.tolist()
        anomalies += settled.anomalies
        assert len(scores) >= sent - stream.delay
    last = stream.close()
    assert np.array_equal([*scores, *last.scores], fitted.decision_scores_)
    assert places([*anomalies, *last.anomalies]) == sorted(places(fitted.anomalies()))
    with pytest.raises(S2GError, match="closed"):
        stream.push(1.0)


def test_a_stream_keeps_little_even_in_an_endless_anomaly():
    stream, parts = Series2Graph().fit(sine()).stream(), []
    for seed in range(12):
        parts += stream.push(sine(10_000, 1.0, seed)).anomalies
        assert len(stream._kept) < 50_000
    assert len(parts) == 3


@pytest.mark.parametrize("method", ["multiscale", "paper"])
@pytest.mark.parametrize(("scale", "offset"), [(1, 1e9), (1e-9, 0), (1e9, 0), (1e300, 0)])
def test_offset_and_scale_keep_the_ranking(method, scale, offset):
    plain = Series2Graph(method=method).fit(VALUES)
    moved = Series2Graph(method=method).fit(VALUES * scale + offset)
    peaks = [[anomaly.peak for anomaly in each.anomalies(5)] for each in (plain, moved)]
    np.testing.assert_allclose(*peaks, atol=3)


@pytest.mark.parametrize("kind", [list, np.float32, np.int16, np.array])
def test_any_numbers_will_do_and_are_never_changed(kind):
    given = kind((VALUES * 1_000).round())
    kept = np.array(given)
    scores = Series2Graph().fit(given).decision_scores_
    assert np.array_equal(scores, Series2Graph().fit(kept.astype(float)).decision_scores_)
    assert np.array_equal(given, kept)


@pytest.mark.parametrize("settings", SETTINGS)
def test_a_frozen_model_scores_the_same(settings):
    values = np.column_stack([awkward(), heartbeat(40_000), np.ones(40_000)])[:24_000]
    fitted = Series2Graph(**settings).fit(values)
    tables = [(graph.patterns, graph.transitions) for graph in fitted.graphs_]
    restored = restore(freeze(fitted.model_), tables)
    assert np.array_equal(restored.score(values), fitted.decision_scores_)


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:.*constant")
@pytest.mark.parametrize("seed", range(60))
def test_odd_series_get_finite_scores_or_a_clear_refusal(seed):
    random = np.random.default_rng(seed)
    size = int(random.choice([32, 33, 47, 64, 100, 300, 1_500]))
    kinds = [
        sine(size, 0, period=7),
        np.ones(size),
        np.arange(size) ** 2.0,
        random.random(size) < 0.02,
    ]
    kinds += [random.standard_cauchy(size), random.integers(0, 3, size), np.arange(size) % 2]
    values = np.column_stack([kinds[at] for at in random.integers(0, 7, seed % 2 + 1)]) * 1.0
    values[random.random(values.shape) < random.choice([0, 0, 0.02, 0.3])] = np.inf
    values[: random.choice([0, 0, size // 3]), -1] = np.nan
    fitted = Series2Graph(["multiscale", "paper"][seed % 3 == 0], random.choice([None, 4, 15]))
    try:
        fitted.fit(values)
    except S2GError as error:
        assert "Give " in str(error) or "give " in str(error)
        return
    assert np.isfinite(fitted.decision_scores_).all() and len(fitted.decision_scores_) == size
    assert all(0 <= a.start <= a.peak < a.end <= size for a in fitted.anomalies(4))
    assert np.isfinite(fitted.decision_function(random.normal(size=(5, values.shape[1])))).all()


@pytest.mark.parametrize(
    ("values", "settings", "words"),
    [
        ([], {}, "is empty"),
        (np.full(500, np.nan), {}, "is empty"),
        (VALUES[:20], {}, "only 20 values"),
        (VALUES[:100], {"window": 51}, "at most 50"),
        (VALUES, {"window": 2}, "at least 4"),
        (VALUES, {"window": "2h"}, "has no times"),
        (VALUES, {"window": 20, "convolution": 19}, "at most 18"),
        (VALUES[:100], {"query_length": 101}, "shorter"),
        (VALUES, {"method": "best"}, "multiscale or paper"),
        (VALUES, {"bandwidth": 0}, "positive"),
        (np.where(np.arange(12_000) % 60 < 20, np.nan, VALUES), {"window": 50}, "between holes"),
    ],
)
def test_what_cannot_work_is_refused_in_one_line(values, settings, words):
    with pytest.raises(ValueError, match=words) as refusal:
        Series2Graph(**settings).fit(values)
    assert "\n" not in str(refusal.value)


def test_it_is_a_scikit_learn_estimator():
    fitted = Series2Graph(window=40).fit(VALUES)
    assert fitted.labels_.tolist() == fitted.predict(VALUES).tolist()
    copy = clone(fitted)
    assert copy.get_params() == fitted.get_params()
    with pytest.raises(NotFittedError):
        copy.anomalies()
    assert doctest.testmod(detector, extraglobs={"np": np}) == (0, 4)
