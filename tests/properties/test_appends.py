"""After any sequence of appends, the stored weights are those of one walk over all the values."""

from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from properties.seeded import seeded
from properties.series_strategies import cuts, frames

from s2g_graphdb import Series2Graph

FITTED, LENGTH = 1_500, 3_000
WEIGHTS = """
MATCH (:Series {name: $name})-[:HAS_GRAPH]->(g)-[:HAS_PATTERN]->(a)-[step:NEXT]->(b)
RETURN g.channel AS channel, g.window AS window, a.id AS source, b.id AS target,
       step.weight AS weight
"""


def walked_weights(detector, frame):
    weights = Counter()
    for graph in detector.graphs_:
        walk = graph.walk(frame[graph.channel].to_numpy())
        steps = zip(pairwise(walk.patterns.tolist()), walk.joined[1:], strict=True)
        weights.update((graph.channel, graph.window, *step) for step, joined in steps if joined)
    return dict(weights)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The new data no longer fits")
@pytest.mark.parametrize(("method", "most_channels"), [("multiscale", 1), ("paper", 2)])
@seeded(5)
@given(data=st.data())
def test_weights_add_up(open_store, wipe, method, most_channels, data):
    frame = data.draw(frames(LENGTH, most_channels))
    edges = sorted({FITTED, *data.draw(cuts(FITTED, LENGTH, most=2)), LENGTH})
    wipe()
    open_store.ingest("pump", frame.iloc[:FITTED], method=method)
    for start, end in pairwise(edges):
        if frame.index.dtype.kind == "M":
            # Rows with times may be sent again, and count once.
            start -= data.draw(st.integers(0, 100))
        open_store.append("pump", frame.iloc[start:end], force=frame.index.dtype.kind != "M")

    rows = open_store.query(WEIGHTS, {"name": "pump"}).itertuples(index=False, name=None)
    stored = {tuple(edge): weight for *edge, weight in rows}
    assert stored == walked_weights(Series2Graph(method=method).fit(frame.iloc[:FITTED]), frame)
    assert open_store.show("pump")["length"][0] == LENGTH
    assert open_store.check(deep=True).empty
