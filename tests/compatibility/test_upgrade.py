"""The series of an older format are brought up to date once, whole or not at all.

Most tests run on each pinned release whose format is older than today's.
"""

import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pandas as pd
import pytest
from compatibility.raw_database import contents
from compatibility.releases import pinned_releases
from compatibility.restoring import Use
from compatibility.sample_store import recording_of
from styling import assert_styled

from s2g_graphdb import PatternStore, S2GError
from s2g_graphdb.matching.closeness import SIGNATURE_SIZE
from s2g_graphdb.server import configuration
from s2g_graphdb.store.schema import FORMAT

pytestmark = pytest.mark.slow

OUTDATED = [release for release in pinned_releases() if release.format < FORMAT]
(FIRST,) = [release for release in OUTDATED if release.format == 1]
WALKS = """
MATCH (s:Series)-[walk:COMPARED_WITH]->(base:Series)
RETURN s.name AS series, base.name AS baseline ORDER BY series, baseline
"""
KEPT = """
MATCH (s:Series)-[:HAS_CHUNK]->(c)
RETURN s.name, s.tags, s.cluster, s.appends, s.parts, s.pieces, s.digest, s.startTime, s.endTime,
       s.length, max(c.end) ORDER BY s.name
"""
NEXT = recording_of(FIRST.files, "line-next")
NEEDS = {
    "anomalies": lambda store: store.anomalies("line"),
    "append": lambda store: store.append("line", NEXT),
    "cluster": lambda store: store.cluster("pumps"),
    "compare": lambda store: store.compare("line", "runs"),
    "compare_group": lambda store: store.compare_group("pumps"),
    "detect": lambda store: store.detect(NEXT, "line"),
    "graphml": lambda store: store.export("line", "line.graphml"),
    "label": lambda store: store.label("line", 11, "beyond the stored ones"),
    "normality": lambda store: store.normality("line"),
    "kinds": lambda store: store.kinds("line"),
    "mark": lambda store: store.mark("line", 100, 200, "a stretch"),
    "mute": lambda store: store.mute("line", 1),
    "path": lambda store: store.path("line", 1),
    "report": lambda store: store.report("line", "line.html"),
    "saved": lambda store: store.saved("anomalies", {"series": "line"}),
    "scores": lambda store: store.scores("line"),
    "similar": lambda store: store.similar("line", 1),
    "watch": lambda store: list(store.watch("line", [NEXT])),
}


def on(releases):
    return pytest.mark.parametrize("release", releases, ids=lambda release: release.name)


@pytest.fixture
def old(restorer, release, caplog, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    caplog.set_level(logging.INFO, "s2g_graphdb")
    with restorer.holding(release, Use.CHANGES), PatternStore.open() as store:
        yield store


@pytest.fixture
def unlabelled(old):
    old.query("MATCH (n:Label|Anomaly) WHERE n.rank IS NULL DETACH DELETE n", write=True)
    return old


@contextmanager
def read_only(server):
    """The store of a server that is restarted so that it can only be read, and then as it was."""
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(configuration._SETTINGS, "server.databases.read_only", "neo4j")
            server.stop()
            server.start()
        with PatternStore.open() as store:
            yield store
    finally:
        server.stop()
        server.start()


def refits(caplog):
    return [text.split("'")[1] for text in caplog.messages if text.startswith("Refitted")]


def format_of(store):
    return store.query("MATCH (mark:S2GStore) RETURN mark.format AS format")["format"][0]


@on(pinned_releases())
def test_only_the_default_series_of_an_older_format_are_refitted(old, release, caplog):
    for name in [*release.series] * 2:
        assert len(old.anomalies(name, 1))
    assert sorted(refits(caplog)) == (release.by_default if release in OUTDATED else [])
    assert format_of(old) == FORMAT


@on(OUTDATED)
def test_it_is_refitted_when_first_needed_and_only_then(unlabelled, old, caplog):
    """The store's indexes are rebuilt once, and the series is put back for each need."""
    old.export("line", "line.s2g")
    for number, need in enumerate(NEEDS.values(), 1):
        need(old)
        assert refits(caplog) == ["line"] * number and format_of(old) == FORMAT
        old.anomalies("line")
        assert refits(caplog) == ["line"] * number and old.check().empty
        old.delete("line")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("s2g_graphdb.workflows.storing.archive.upgrade", lambda *_: False)
            old.import_("line.s2g")
        old._database.write(lambda tx: tx.run("internal/pad_signatures", size=SIGNATURE_SIZE))


@on(OUTDATED)
def test_looking_and_backing_up_change_nothing(old, release, database):
    old.list(), old.show("line"), old.labels("line"), old.export(None, "all.s2g")
    assert old.check(deep=True).empty
    assert contents(database.dump()) == contents(release.dump)


@on(OUTDATED)
def test_any_new_series_shuts_the_old_release_out(old, release):
    assert format_of(old) == release.format
    old.ingest("new", NEXT, method="paper")
    assert format_of(old) == FORMAT


@on(OUTDATED)
def test_what_was_known_of_it_stays(old, release, caplog):
    old.compare("runs", "line")
    before = [old.query(WALKS), old.query(KEPT), old.labels()[["series", "label"]]]
    for name in release.by_default:
        old.anomalies(name)
    after = [old.query(WALKS), old.query(KEPT), old.labels()[["series", "label"]]]
    assert all(now.equals(then) for now, then in zip(after, before, strict=True))
    assert len(before[0]) == 3 and sorted(refits(caplog)) == release.by_default


@on([FIRST])
def test_a_series_of_the_papers_method_only_gains_its_sentences(old, caplog):
    ranking = "MATCH (:Series {name: 'pump'})-->(a:Anomaly) RETURN a ORDER BY a.rank"
    before, walks = old.query(ranking)["a"], old.query(WALKS)
    assert old.anomalies("pump")["why"].all()
    for now, then in zip(old.query(ranking)["a"], before, strict=True):
        assert now.pop("signature") != then.pop("signature")
        assert now.items() >= then.items() and now["why"] and "normalStart" in now
    assert (
        old.query(WALKS).equals(walks) and format_of(old) == FORMAT and "pump" not in refits(caplog)
    )


@on(OUTDATED)
def test_an_old_series_gains_labels_captions_visits_and_words(old):
    old.export(["pump", "line"], "old.s2g")
    for imported in (False, True):
        if imported:
            old.import_("old.s2g", replace=True)
        for name in ("pump", "line"):
            assert len(old.saved("pattern_visits", {"series": name, "rank": 1}))
            assert_styled(old, name)
    old.export("line", "line.s2g")
    old.import_("line.s2g", name="twin")
    found = old.saved("same_path", {"series": "line", "rank": 1}).set_index("series")
    assert found["closeness"]["twin"] == pytest.approx(1) and found["path_share"]["twin"] > 0


@on(OUTDATED)
def test_a_label_goes_to_the_rank_that_was_seen(old, caplog):
    second = "MATCH (:Series {name: 'rig'})-->(a:Anomaly {rank: 2}) RETURN a.start AS start"
    start = old.query(second)["start"][0]
    old.label("rig", 2, "seen")
    seen = old.labels("rig").set_index("label").loc["seen"]
    assert seen["start"] - 100 < start < seen["end"]


@on(OUTDATED)
def test_the_labels_of_series_that_nobody_has_touched_are_suggested(old):
    assert old.ingest("new", recording_of(FIRST.files, "rig-next"))["label"] == "bearing fault"


@on([FIRST])
def test_old_signatures_stay_as_close_to_each_other(unlabelled, old):
    query = old.saved_queries("similar_anomalies")[0]["cypher"]
    wanted = {"series": "rig", "rank": 1, "top": 5}
    before = old.query(query, wanted)
    old.ingest("new", NEXT)
    pd.testing.assert_frame_equal(old.query(query, wanted), before, atol=1e-6)
    assert old.check(deep=True).empty


@on(OUTDATED)
def test_its_frozen_arrays_are_never_read(old):
    old.query("MATCH (:Series {method: 'multiscale'})-->(f:S2GFrozen) SET f.data = 0", write=True)
    assert len(old.anomalies("line")) and len(old.scores("rig"))


@on([FIRST])
def test_arrays_that_the_first_release_wrote_over_a_new_series_are_refused(old):
    relabel = "MATCH (s:Series {name: 'line'}) SET s.format = $format"
    old.query(relabel, {"format": FORMAT}, write=True)
    with pytest.raises(S2GError, match="s2g refit"):
        old.scores("line")
    old.refit("line")
    assert len(old.scores("line"))


@on(OUTDATED)
def test_an_upgrade_that_fails_leaves_the_old_series(old, database, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    old.unlabel("line", text="loose sensor"), old.anomalies("rig")
    before = contents(database.dump())
    monkeypatch.setattr("s2g_graphdb.workflows.storing.walks.ensure_walk", fail)
    with pytest.raises(MemoryError):
        old.anomalies("line")
    assert contents(database.dump()) == before


@on(OUTDATED)
def test_an_upgrade_of_the_store_that_fails_is_taken_up_again(old, release, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("s2g_graphdb.workflows.storing.walks.ensure_walk", lambda *_, **__: 1 / 0)
        old.anomalies("line")
    assert old.ingest("new", recording_of(FIRST.files, "rig-next"))["label"] == "bearing fault"
    assert len(old.labels()) == len(release.answers["labels"]) and old.check(deep=True).empty


@on(OUTDATED)
def test_clients_at_once_refit_each_series_once(old, caplog):
    def ask(name):
        with PatternStore.open() as store:
            return store.anomalies(name)["start"].tolist()

    walks = old.query(WALKS)
    with ThreadPoolExecutor(5) as pool:
        answers = list(pool.map(ask, ["line", "line", "rig", "rig", "pump"]))
    assert answers[0] == answers[1] != [] and answers[2] == answers[3] != []
    assert sorted(refits(caplog)) == ["line", "rig"]
    assert old.query(WALKS).equals(walks) and old.check(deep=True).empty


@on(OUTDATED)
def test_a_backup_of_old_series_is_refitted_as_it_is_imported(old, release, caplog):
    walks, labels = old.query(WALKS), old.labels()["label"].tolist()
    old.export(None, "all.s2g")
    for name in old.list()["series"]:
        old.delete(name)
    counts = old.import_("all.s2g")["anomalies"].tolist()
    assert refits(caplog) == release.by_default and counts == old.list()["anomalies"].tolist()
    assert old.query(WALKS).equals(walks) and old.labels()["label"].tolist() == labels
    assert old.check(deep=True).empty


@on(OUTDATED)
def test_a_fleet_skips_an_old_series_that_is_unchanged(old):
    table = old.ingest_files(FIRST.file("rig"), reading={"all_columns": True})
    assert table["status"].tolist() == ["unchanged"]
    assert old.anomalies("rig")["significant"].any()


@on(OUTDATED)
def test_a_read_only_database_says_what_it_cannot_do(restorer, release, own_server, tmp_path):
    with restorer.holding(release, Use.CHANGES), read_only(own_server) as store:
        with pytest.raises(S2GError, match=r"'line', so it must be refitted.*only read"):
            store.anomalies("line")
        with pytest.raises(S2GError, match="only read"):
            store.delete("line")
        assert "(compare 2026" in store.anomalies("pump")["why"][0]
        assert store.check(deep=True).empty
        store.export(None, tmp_path / "all.s2g")
        assert (tmp_path / "all.s2g").stat().st_size
