from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from machines import RATTLE, STUCK, failing, healthy, row_at, timed

from s2g_graphdb.synthetic import machine

LIVE = timed(machine(1, 60_000, {2_000: STUCK, 30_000: RATTLE, 59_700: RATTLE}))
LIVE = LIVE.drop(LIVE.index[[*range(9_000, 9_500), 15_000, 15_001]])


@pytest.fixture(scope="module")
def store(open_store, wipe):
    wipe()
    open_store.ingest("baseline", timed(healthy(1, 20_000)))
    open_store.ingest("known", failing(2))
    open_store.label("known", row_at(open_store.anomalies("known"), 2_000)["rank"], "bearing")
    return open_store


@pytest.mark.parametrize("seed", range(3))
def test_a_stream_gives_what_detect_gives_however_it_is_chopped(store, seed):
    random = np.random.default_rng(seed).integers(0, len(LIVE), 4**seed * 5)
    cuts = sorted({0, 1, 2, 9_000, 14_500, *random, len(LIVE)})
    streamed = pd.DataFrame(store.watch("baseline", (LIVE[a:b] for a, b in pairwise(cuts))))
    batch = store.detect(LIVE, against="baseline").sort_values("start")
    for column in ("start", "end", "peak", "start_time", "window", "suggested"):
        assert streamed[column].tolist() == batch[column].tolist(), column
    np.testing.assert_allclose(streamed["score"], batch["score"], rtol=1e-6)
    assert row_at(streamed, 29_500)["label"] == "bearing"


def test_an_anomaly_comes_before_the_stream_ends(store):
    sent = []

    def pieces():
        for start in range(0, len(LIVE), 500):
            sent.append(start)
            yield LIVE[start : start + 500]

    first = next(store.watch("baseline", pieces()))
    assert abs(first["start"] - 2_000) < 200 and sent[-1] < 15_000
