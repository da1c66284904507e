"""The detector, its stream and the store match channels by one rule."""

import numpy as np
import pandas as pd
import pytest
from machines import PAPER, failing, healthy

from s2g_graphdb import Recording, S2GError, Series2Graph
from s2g_graphdb.errors import S2GWarning

TABLE = pd.DataFrame({"x": failing(), "y": healthy(2, period=30)})
SAME = {
    "reordered": TABLE[["y", "x"]],
    "with another": TABLE.assign(z=1.0)[["z", "y", "x"]],
    "bare": TABLE.to_numpy(),
    "numbered": pd.DataFrame(TABLE.to_numpy()),
    "recording": Recording(TABLE[["y", "x"]].to_numpy(), ("y", "x")),
}
OTHER = TABLE.set_axis(["p", "q"], axis=1)


@pytest.fixture(scope="module")
def detector():
    return Series2Graph(**PAPER).fit(TABLE)


def streamed(detector, *pieces):
    stream = detector.stream()
    return np.concatenate([*(stream.push(piece).scores for piece in pieces), stream.close().scores])


@pytest.mark.parametrize("form", SAME)
def test_the_same_channels_score_the_same_in_any_form(detector, store, form):
    store.ingest("rig", TABLE, **PAPER)
    expected = detector.decision_scores_
    assert np.array_equal(detector.decision_function(SAME[form]), expected)
    assert np.array_equal(streamed(detector, SAME[form]), expected)
    assert np.array_equal(store.detect(SAME[form], "rig", scores=True)["score"], expected)


def test_a_stream_matches_the_names_of_a_single_row(detector):
    table = SAME["reordered"]
    scores = streamed(detector, table[:3_000], table.iloc[3_000], table[3_001:])
    assert np.array_equal(scores, detector.decision_scores_)


def test_other_names_are_refused_and_in_a_stream_warned_of(detector):
    with pytest.raises(S2GError, match="channels x, y, but the new data has p, q"):
        detector.decision_function(OTHER)
    with pytest.warns(S2GWarning, match="taken in order"):
        assert np.array_equal(streamed(detector, OTHER), detector.decision_scores_)


def test_a_series_without_names_takes_any_but_no_wider_array():
    detector = Series2Graph(**PAPER).fit(TABLE.to_numpy())
    assert np.array_equal(detector.decision_function(OTHER), detector.decision_scores_)
    with pytest.raises(S2GError, match="channels 0, 1"):
        detector.decision_function(SAME["with another"].to_numpy())
