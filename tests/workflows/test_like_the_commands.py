"""What a command does, Python does too."""

import json
import warnings

import numpy as np
import pytest
from machines import PAPER, failing, healthy, saved

from s2g_graphdb import PatternStore, S2GError, Series2Graph, detect
from s2g_graphdb.errors import S2GWarning


def test_detect_fits_as_the_detector_does(tmp_path):
    detector = Series2Graph(**PAPER).fit(failing())
    table = detect(failing(), 3, report=tmp_path / "page.html", **PAPER)
    assert table["peak"].tolist() == [anomaly.peak for anomaly in detector.anomalies(3)]
    assert np.array_equal(
        detect(failing(), scores=True, **PAPER)["score"], detector.decision_scores_
    )
    assert "The input" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.slow
def test_reports_are_those_of_the_commands(store, s2g, tmp_path):
    ours, theirs = tmp_path / "ours.html", tmp_path / "theirs.html"
    store.ingest("calm", healthy(), **PAPER)
    store.ingest("pump", failing(), **PAPER)
    store.report("pump", str(ours), top=2)
    s2g("report", "pump", "--top", 2, "-o", theirs)
    assert ours.read_bytes() == theirs.read_bytes()
    store.compare("calm", "pump", report=ours)
    assert ours.read_bytes() != theirs.read_bytes()
    s2g("compare", "calm", "pump", "--report", theirs)
    assert ours.read_bytes() == theirs.read_bytes()


def test_bloom_returns_the_files_that_it_wrote(store, tmp_path):
    paths = store.bloom(str(tmp_path / "viewers"))
    assert sorted(paths) == sorted((tmp_path / "viewers").iterdir())
    assert json.loads(paths[0].read_text())["name"] == "s2g-graphdb"


def test_a_watch_gives_its_delay_and_the_scores_of_detect(store):
    store.ingest("calm", healthy(), **PAPER)
    rows = store.watch("calm", np.split(failing(), 6), scores=True)
    assert rows.delay == 217
    expected = store.detect(failing(), "calm", scores=True)["score"].tolist()
    assert [row["score"] for row in rows] == expected


def test_detect_follows_each_change_of_its_baseline(store):
    store.ingest("pump", failing(), **PAPER)
    store.detect(failing(), "pump")
    store.refit("pump", window=30)
    assert store.detect(failing(), "pump", scores=True).equals(store.scores("pump"))
    store.append("pump", healthy(3))
    both = np.r_[failing(), healthy(3)]
    assert store.detect(both, "pump", scores=True).equals(store.scores("pump"))


def test_files_are_ingested_and_the_warnings_module_is_left_as_it_was(store, tmp_path):
    saved(healthy(), tmp_path / "pump.csv")
    saved([7.0] * 500, tmp_path / "flat.csv")
    (tmp_path / "broken.csv").write_text("value\n1\n2\n1.2.3\n")
    with pytest.warns(S2GWarning, match="flat is constant"):
        before = warnings.showwarning, list(warnings.filters)
        table = store.ingest_files(tmp_path, tags="line", reading={"column": "value"}, **PAPER)
        assert (warnings.showwarning, warnings.filters) == before
    assert table["status"].tolist() == ["failed", "stored", "stored"]
    assert "1.2.3" in table["error"][0] and len(store.list("line")) == 2
    assert store.ingest_files(tmp_path / "pump.csv", name="own")["series"].tolist() == ["own"]
    with pytest.raises(S2GError, match="one file"):
        store.ingest_files(tmp_path, name="own")


def test_saved_queries_are_listed_without_a_server():
    (query,) = PatternStore.saved_queries("theta-sweep")
    assert query in PatternStore.saved_queries() and query["purpose"] in query["cypher"]
    assert query["parameters"].keys() == {"series", "thetas"}
