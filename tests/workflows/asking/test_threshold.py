"""A user's own threshold, through each way in."""

import numpy as np
import pytest
from machines import PAPER, failing, healthy, saved

from s2g_graphdb import S2GError, Series2Graph, detect


def spiky():
    """Twelve spikes, of which none is much higher than the next."""
    values = np.sin(np.arange(24_000) * np.pi / 25)
    values += np.random.default_rng(0).normal(0, 0.05, len(values))
    values[1_000::2_000] += 4
    return values


@pytest.mark.parametrize("settings", [{}, PAPER])
def test_it_moves_the_cut_and_not_the_scores(settings):
    usual = Series2Graph(**settings).fit(failing())
    best = usual.anomalies()[0].score
    for threshold, listed in ((best * 0.999, True), (best * 1.001, False)):
        own = Series2Graph(**settings, threshold=threshold).fit(failing())
        assert own.threshold_ == threshold
        assert np.array_equal(own.decision_scores_, usual.decision_scores_)
        stream = own.stream()
        streamed = stream.push(failing()).anomalies + stream.close().anomalies
        assert bool(own.anomalies()) == bool(streamed) == own.labels_.any() == listed


@pytest.mark.parametrize("bad", [0, -1, float("nan"), float("inf"), "6", True])
def test_a_bad_one_is_refused(bad):
    with pytest.raises(S2GError, match=r"The threshold is .* Give a positive number"):
        detect(healthy(), threshold=bad)


def test_the_commands_refuse_a_bad_one(store, s2g):
    store.ingest("pump", failing(), **PAPER)
    for bad in ("0", "nan", "high", "default"):
        assert "not a threshold" in s2g("anomalies", "pump", "--threshold", bad, code=2).stderr
    for command in ("anomalies", "refit"):
        assert "between 0 and 1" in s2g(command, "pump", "--threshold", 6, code=1).stderr


@pytest.mark.slow
def test_it_is_stored_until_it_is_undone(store, s2g, tmp_path):
    saved(failing(), file := tmp_path / "pump.csv")
    assert s2g.json("detect", file, "--threshold", 1e6) == []
    assert s2g.json("ingest", file, "--threshold", 1e6)[0]["anomalies"] == 0
    assert s2g.json("refit", "pump")[0]["anomalies"] == 0
    assert s2g.json("detect", file, "--against", "pump") == []
    assert s2g.json("detect", file, "--against", "pump", "--threshold", 4)
    assert store.append("pump", failing(3))["anomalies"] == 0
    assert store.show("pump")["threshold"][0] == 1e6
    assert s2g.json("refit", "pump", "--threshold", "default")[0]["anomalies"] > 0
    store.refit("pump", threshold=1e6)
    assert store.refit("pump", **PAPER)["anomalies"] > 0


@pytest.mark.slow
def test_on_anomalies_it_cuts_the_ranking_and_stores_nothing(store):
    store.ingest("pump", failing())
    before, ranking = store.query("MATCH (s:Series) RETURN s"), store.anomalies("pump", 14)
    for count in (1, 12):
        cut = ranking["score"][count - 1 : count + 1].mean()
        rows = store.anomalies("pump", threshold=cut)
        assert rows[["rank", "start"]].equals(ranking[["rank", "start"]][:count])
        assert rows["significant"].all()
        assert store.anomalies("pump", 14, threshold=cut)["significant"].sum() == count
    assert store.query("MATCH (s:Series) RETURN s").equals(before)


@pytest.mark.slow
def test_a_note_tells_of_many_rows_just_under_it(store, s2g, tmp_path):
    saved(spiky(), file := tmp_path / "spiky.csv")
    best = float(detect(spiky())["score"].max())
    s2g("ingest", file, "--name", "usual")
    for command in (("detect", file), ("ingest", file), ("anomalies", "usual")):
        assert "just under" in s2g(*command, "--threshold", best * 1.01).stderr
    assert "just under" in s2g("anomalies", "spiky").stderr
    assert "just under" not in s2g("anomalies", "usual").stderr
    assert "just under" not in s2g("detect", file, "--threshold", best * 2).stderr
