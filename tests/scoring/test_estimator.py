"""The conventions of scikit-learn and PyOD."""

from contextlib import suppress

import joblib
import numpy as np
import pandas as pd
import pytest
from signals import planted, sine
from sklearn.utils import estimator_checks, get_tags

from s2g_graphdb import S2GError, Series2Graph
from s2g_graphdb.errors import InputError

VALUES = planted(sine(4_000), 2_000)

LENGTHENED_ROWS = 200
# These cannot hold for a time series, in which a row's score depends on its neighbours.
INDEPENDENT_ROWS = {"check_methods_sample_order_invariance", "check_methods_subset_invariance"}
# These ask for a refusal in scikit-learn's words. Ours is an InputError that names the remedy.
EXACT_WORDING = {
    "check_complex_data",
    "check_dtype_object",
    "check_estimators_empty_data_messages",
    "check_fit2d_1sample",
    "check_fit2d_predict1d",
    "check_n_features_in_after_fitting",
}


@pytest.fixture(scope="module")
def detector():
    return Series2Graph().fit(X=VALUES)


@pytest.fixture
def long_samples(monkeypatch):
    """Resample the rows of scikit-learn's short samples, in the step that all its checks share."""
    prepare = estimator_checks._enforce_estimator_tags_X

    def lengthened(estimator, X, *arguments, **more):
        # A sample of one row is meant to be refused.
        if 1 < len(X) < 32:
            X = X[np.random.default_rng(0).integers(len(X), size=LENGTHENED_ROWS)]
        return prepare(estimator, X, *arguments, **more)

    monkeypatch.setattr(estimator_checks, "_enforce_estimator_tags_X", lengthened)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_scikit_learns_checks_pass_but_for_those_listed(long_samples):
    results = estimator_checks.check_estimator(Series2Graph(), on_fail=None)
    failed = {
        each["check_name"]: each["exception"] for each in results if each["status"] == "failed"
    }
    assert failed.keys() == INDEPENDENT_ROWS | EXACT_WORDING, failed
    assert all("is not invariant" in str(failed[name]) for name in INDEPENDENT_ROWS), failed


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", sorted(EXACT_WORDING))
def test_what_scikit_learn_refuses_is_refused_in_our_words(long_samples, monkeypatch, name):
    def refused(*_, may_pass=False, **__):
        return suppress(InputError) if may_pass else pytest.raises(InputError)

    monkeypatch.setattr(estimator_checks, "raises", refused)
    getattr(estimator_checks, name)("Series2Graph", Series2Graph())


def test_x_names_the_values(detector):
    assert np.array_equal(detector.decision_function(X=VALUES), detector.decision_scores_)
    assert np.array_equal(detector.predict(X=VALUES), Series2Graph().fit_predict(X=VALUES))
    with pytest.raises(S2GError, match="once"):
        Series2Graph().fit(VALUES, X=VALUES)


def test_feature_names_are_those_of_the_last_fit():
    detector = Series2Graph().fit(pd.DataFrame({"flow": VALUES, "rpm": sine(4_000, seed=1)}))
    assert list(detector.feature_names_in_) == ["flow", "rpm"]
    assert not hasattr(detector.fit(VALUES), "feature_names_in_")
    assert get_tags(detector).input_tags.allow_nan


@pytest.mark.parametrize("settings", [{}, {"method": "paper", "window": 50}])
def test_a_model_that_is_mapped_from_disk_scores_alike(settings, tmp_path):
    fitted = Series2Graph(**settings).fit(VALUES)
    joblib.dump(fitted, tmp_path / "model")
    mapped = joblib.load(tmp_path / "model", mmap_mode="r")
    assert np.array_equal(mapped.decision_function(VALUES), fitted.decision_function(VALUES))
    assert mapped.anomalies() == fitted.anomalies()


@pytest.mark.parametrize("method", ["linear", "unify"])
def test_predict_proba_has_pyods_two_columns(detector, method):
    normal, odd = detector.predict_proba(VALUES, method).T
    assert np.allclose(normal + odd, 1) and odd.min() >= 0
    assert odd[2_000:2_100].max() > 0.99 and np.median(odd) < 0.2
