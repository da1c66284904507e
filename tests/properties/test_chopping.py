"""However a stream is chopped, it gives the same scores and anomalies."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from properties.seeded import seeded
from properties.series_strategies import arrays, cuts

from s2g_graphdb import Series2Graph
from s2g_graphdb.synthetic import machine

LENGTH = 4_000


@cache
def fitted(method, channels):
    history = np.column_stack([machine(seed, 5_000) for seed in range(channels)])
    return Series2Graph(method=method).fit(history)


def streamed(stream, pieces):
    scores, anomalies, pushed = [], [], 0
    for piece in pieces:
        settled = stream.push(piece)
        scores, anomalies = [*scores, *settled.scores], anomalies + settled.anomalies
        pushed += len(piece)
        assert pushed - stream.delay <= len(scores) <= pushed
    rest = stream.close()
    return np.array([*scores, *rest.scores]), anomalies + rest.anomalies


@pytest.mark.slow
@pytest.mark.parametrize("method", ["multiscale", "paper"])
@seeded(30)
@given(data=st.data(), channels=st.integers(1, 2), query_length=st.none() | st.integers(20, 300))
def test_any_chopping_scores_as_the_whole_does(method, data, channels, query_length):
    detector, values = fitted(method, channels), data.draw(arrays(LENGTH, channels))
    pieces = np.split(values, data.draw(cuts(0, LENGTH, most=20)))
    scores, anomalies = streamed(detector.stream(query_length), pieces)
    np.testing.assert_array_equal(scores, detector.decision_function(values, query_length))
    assert anomalies == streamed(detector.stream(query_length), [values])[1]
