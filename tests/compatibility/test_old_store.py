"""Every command works on the store that each release wrote.

The paper's method must give what the release gave. A series of the default method may be refitted,
so only its values, times, tags, labels, comparisons and planted faults are held.

The tests that share a restored store come first, so that it is restored once for all of them.
"""

import base64
import json
import re
import zlib
from urllib.parse import unquote

import networkx
import pandas as pd
import pytest
from compatibility.assertions import (
    assert_as_released,
    assert_faults_listed,
    assert_holds,
    assert_labels_kept,
    assert_mutes_kept,
    assert_sound,
    assert_sources_kept,
    row_at,
)
from compatibility.raw_database import contents
from compatibility.restoring import Use
from compatibility.sample_store import FAULTS, FILES, PAPER, recording_of
from compatibility.signatures import commands_of

from s2g_graphdb import PatternStore
from s2g_graphdb.cli.main import cli

# Every release has these series. Those that format 2 added are tested in test_old_shop.py too.
BY_PAPER, BY_DEFAULT = ("pump", "runs"), ("rig", "line")
PAPER_FLAGS = ("--method", "paper", "--window", 50, "--query-length", 75)
KEPT_FACTS = ("series", "length", "channels", "tags", "start_time", "end_time", "parts", "appends")
NEXT_FAULT = 1_200  # the row at which each of the files NAME-next repeats a fault
COVERED = set()


def covers(*commands, use=Use.CHANGES):
    """Say which commands a test runs, and how it uses the store. The fixtures check both."""

    def mark(test):
        test.commands, test.use = commands, use
        COVERED.update(commands)
        return pytest.mark.slow(test)

    return mark


@pytest.fixture
def old_store(restorer, release, request):
    with restorer.holding(release, request.function.use):
        yield


@pytest.fixture
def run(s2g, old_store, request, tmp_path, monkeypatch):
    """The command line on the old store, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    seen = set()

    def run(*arguments, **more):
        seen.update([arguments[0], " ".join(map(str, arguments[:2]))])
        return s2g(*arguments, **more)

    run.json = lambda *arguments: json.loads(run(*arguments, "--format", "json").stdout)
    yield run
    assert set(request.function.commands) <= seen


def test_every_command_is_covered():
    commands = {
        path.removeprefix("s2g ")
        for path, command in commands_of(cli).items()
        if not hasattr(command, "commands")
    }
    assert commands == COVERED


@covers(use=Use.LOOKS)
def test_the_replayed_store_is_the_dumped_one(database, old_store, release):
    replayed = database.dump()
    assert contents(replayed) == contents(release.dump)
    assert len(replayed["schema"]) == len(release.dump["schema"])


@covers("list", use=Use.LOOKS)
def test_list(run, release):
    for new, old in zip(run.json("list"), release.answers["list"], strict=True):
        kept = {key: old[key] for key in KEPT_FACTS if key in old}
        assert_holds(new, old if old["series"] in release.by_paper else kept)
    assert [row["series"] for row in run.json("list", "--tag", "pumps")] == ["line", "pump"]


@covers("show", use=Use.LOOKS)
def test_show(run, release):
    for name in release.by_paper:
        assert_as_released(run, release, f"show {name}")
    for name in release.by_default:
        (new,), (old,) = run.json("show", name), release.answers[f"show {name}"]
        assert_holds(new, {key: old[key] for key in KEPT_FACTS})
        assert {graph["channel"] for graph in new["graphs"]} == set(old["channels"])


@covers("anomalies", use=Use.READS)
def test_anomalies(run, release):
    for name in BY_PAPER:
        assert_as_released(run, release, f"anomalies {name} --top 10")
    for name in FAULTS:
        assert_faults_listed(run, name)
    # The rig's faults lie in different channels, and on either side of a change to summer time.
    rows, stamps = run.json("anomalies", "rig"), pd.read_csv(release.file("rig"))["time"]
    for (start, end, _), channel in zip(FAULTS["rig"], ("flow", "shake"), strict=True):
        row = row_at(rows, start, end)
        assert row["channels"][0] == channel
        assert row["start_time"] == stamps[row["start"]].replace(" ", "T")
    assert row_at(run.json("anomalies", "line"), *FAULTS["line"][0][:2])["part"] == "line-1"


@covers("scores", use=Use.READS)
def test_scores(run, release):
    for name in BY_PAPER:
        assert_as_released(run, release, f"scores {name}")
    for name in BY_DEFAULT:
        rows = pd.DataFrame(run.json("scores", name))
        stamps = pd.concat(pd.read_csv(release.file(file))["time"] for file in FILES[name])
        assert pd.to_datetime(rows["time"], utc=True).tolist() == (
            pd.to_datetime(stamps, utc=True).tolist()
        )
        for start, end, _ in FAULTS[name]:
            assert rows["score"][start:end].max() > rows["score"][: FAULTS[name][0][0] - 400].max()


@covers("normality", use=Use.READS)
def test_normality(run, release):
    for name in BY_PAPER:
        assert_as_released(run, release, f"normality {name}")
    edges = run.json("normality", "rig", "--theta", 0)
    (primary,) = [graph for graph in run.json("show", "rig")[0]["graphs"] if graph["primary"]]
    assert sum(edge["weight"] for edge in edges) == primary["steps"] > 0


@covers("states")
def test_states(run):
    for name in (*BY_PAPER, *BY_DEFAULT):
        episodes, (facts,) = run.json("states", name), run.json("show", name)
        assert sum(episode["end"] - episode["start"] for episode in episodes) == facts["length"]
        assert {episode["state"] for episode in episodes} == {s["state"] for s in facts["states"]}


@covers("path", use=Use.READS)
def test_path(run, release):
    steps = run.json("path", "rig", 1)
    assert steps and all(step["weight"] > 0 for step in steps)
    assert_as_released(run, release, "path pump 1")


@covers("detect", use=Use.READS)
def test_detect(run, release):
    rows = run.json("detect", release.file("rig-next"), "--against", "rig")
    assert row_at(rows, NEXT_FAULT, NEXT_FAULT + 192)["label"] == "bearing fault"
    assert_as_released(run, release, "detect NEW --against pump")


@covers("watch", use=Use.READS)
def test_watch(run, release):
    def watched(name):
        lines = run("watch", name, release.file(f"{name}-next"), "--no-follow").stdout.splitlines()
        return [json.loads(line) for line in lines]

    assert row_at(watched("rig"), NEXT_FAULT, NEXT_FAULT + 192)["label"] == "bearing fault"
    assert_holds(watched("pump"), release.answers["detect NEW --against pump"])


@covers("similar", use=Use.READS)
def test_similar(run, release):
    assert {row["series"] for row in run.json("similar", "rig")} == release.series.keys() - {"rig"}
    rattle = row_at(run.json("anomalies", "line"), *FAULTS["line"][0][:2])
    nearest = run.json("similar", "line", rattle["rank"])
    assert ("rig", "bearing fault") in [(row["series"], row["label"]) for row in nearest]
    assert run.json("similar", "line", "--from", 900, "--to", 1_100)


@covers("incidents", "kinds", use=Use.READS)
def test_triage(run):
    listed = run.json("anomalies")
    assert {row["series"] for row in listed} >= FAULTS.keys()
    assert sum(len(row["anomalies"]) for row in run.json("incidents")) == sum(
        row["start_time"] is not None for row in listed
    )
    assert sum(row["count"] for row in run.json("kinds")) == len(listed)


@covers("report", use=Use.READS)
def test_report(run, tmp_path):
    run("report", "--tag", "plant")
    run("report", "rig", "-o", "rig.html")
    page = (tmp_path / "rig.html").read_text("utf-8")
    packed = re.search(r'<script id="data"[^>]*>([^<]+)', page)[1]
    assert b"bearing fault" in zlib.decompress(base64.b64decode(packed))


@covers("bloom", use=Use.READS)
def test_bloom(run, tmp_path):
    run("bloom", "-o", "viewers")
    perspective = json.loads((tmp_path / "viewers" / "perspective.json").read_text("utf-8"))
    assert {"Series", "Pattern", "Anomaly"} <= {each["name"] for each in perspective["categories"]}
    assert all((tmp_path / "viewers" / name).exists() for name in ("style.grass", "favourites.zip"))


@covers()
@pytest.mark.filterwarnings("error:.*differ from what is stored")
def test_values_and_times_survive(old_store, release):
    """Refitted by the paper's method, a series scores as its files do."""
    with PatternStore.open() as store:
        for name in release.by_default:
            twin = f"{name}-twin"
            recordings = [recording_of(release.files, file) for file in FILES[name]]
            # Only the line was merged from its first two files. The others were appended to.
            merged = 2 if name == "line" else 1
            store.merge(twin, recordings[:merged], **PAPER)
            for recording in recordings[merged:]:
                store.append(twin, recording)
            assert store.anomalies(name)["significant"].any()
            for each in (name, twin):
                store.refit(each, angles=50, **PAPER)
            pd.testing.assert_frame_equal(store.scores(name), store.scores(twin))
            # Scores ignore a change of level or of a lesser channel. An append compares each value.
            for recording in recordings:
                assert store.append(name, recording)["skipped"] == len(recording)


@covers("monitor", "sources")
def test_monitor(run, release):
    assert_sources_kept(run, release)
    for name in ("rig", "pump"):
        lines = run("monitor", name, release.file(f"{name}-next"), "--once").stdout.splitlines()
        start = release.answers[f"show {name}"][0]["length"] + NEXT_FAULT
        assert any(start <= json.loads(line)["at"] < start + 64 for line in lines)
    assert_sound(run)


@covers("append")
def test_append(run, release):
    for name in FAULTS:
        (before,) = release.answers[f"show {name}"]
        (row,) = run.json("append", name, release.file(f"{name}-next"))
        assert (row["added"], row["length"]) == (2_500, before["length"] + 2_500)
        start = before["length"] + NEXT_FAULT
        assert row_at(run.json("anomalies", name), start, start + 192)["significant"]
        assert_faults_listed(run, name)
    # Without times, a file is known by its content.
    assert run.json("append", "runs", release.file("run-2"))[0]["status"] == "unchanged"
    assert_labels_kept(run, release)
    assert_sound(run)


@covers("refit")
def test_refit(run, release):
    for name in ("line", "runs"):
        assert run.json("refit", name)[0]["status"] == "refitted"
    assert_faults_listed(run, "line")
    assert_as_released(run, release, "scores runs")
    assert_labels_kept(run, release)


@covers("ingest")
def test_ingest(run, release):
    (row,) = run.json("ingest", release.file("pump-next"), *PAPER_FLAGS)
    assert (row["status"], row["label"], row["label_series"]) == ("stored", "imbalance", "pump")
    rig = ("ingest", release.file("rig"), "--all-columns")
    assert "--replace" in run(*rig, code=1).stderr
    assert run.json(*rig, "--replace")[0]["status"] == "replaced"
    assert_labels_kept(run, release)
    assert_sound(run)


@covers("delete")
def test_delete(run, release):
    run("delete", "line", "runs")
    assert [row["series"] for row in run.json("list")] == sorted(
        release.series.keys() - {"line", "runs"}
    )
    assert_labels_kept(run, release, without=["line"])
    assert_sound(run)


@covers("compare")
def test_compare(run, release):
    assert_as_released(run, release, "compare runs pump")
    for baseline, name in (("runs", "line"), ("line", "pump")):
        (found,) = run.json("compare", baseline, name)
        assert 0 < found["similarity"] < 1
        assert found["most_changed"]
    assert row_at(found["new_behaviour"], *FAULTS["pump"][1][:2])
    assert len(run.json("compare", "--tag", "paper")) == 4


@covers("query")
def test_query(run, release):
    def saved(name, **parameters):
        return run.json("query", "--saved", name, *(f"-p{k}={v}" for k, v in parameters.items()))

    # A comparison is read as it was stored, and is still there once its series have been used.
    for _ in range(2):
        for baseline, name in (("runs", "pump"), ("runs", "line"), ("line", "pump")):
            assert len(saved("comparison", baseline=baseline, series=name)) == 1
        for name in BY_DEFAULT:
            assert_faults_listed(run, name)
    values = {"series": "pump", "baseline": "runs", "other": "runs", "until": "2026-05-01"}
    values |= {"seconds": 86_400}
    special = {"suggested_labels": {"series": "line"}, "clusters": {}}
    special |= {name: {"series": "press"} for name in ("ties", "broken_ties", "draw_ties")}
    special |= {name: {"series": "belt"} for name in ("mutes", "draw_muted")}
    special |= {"draw_blame": {"series": "press"}, "attention": {}, "incidents": {}}
    for name, query in release.surface["queries"].items():
        given = {key: values[key] for key in query["parameters"] if key in values}
        rows = saved(name, **special.get(name, given))
        assert rows and query["columns"].keys() <= rows[0].keys(), name
    own = "MATCH (s:Series)-->(:Anomaly)-[:LABELLED]->(:Label {name: $text}) RETURN s.name AS name"
    assert run.json("query", own, "-ptext=loose sensor") == [{"name": "line"}]


@covers("cluster")
def test_cluster(run, release):
    groups = {row["series"]: row["cluster"] for row in run.json("cluster", "--groups", 1)}
    assert groups == {row["series"]: row["cluster"] for row in run.json("list")}
    assert groups == dict.fromkeys(release.series, 1)


@covers("label")
def test_label(run, release):
    rank = row_at(run.json("anomalies", "rig"), *FAULTS["rig"][1][:2])["rank"]
    run("label", "rig", rank, "overspeed")
    assert row_at(run.json("labels", "rig"), *FAULTS["rig"][1][:2])["label"] == "overspeed"
    run("label", "rig", rank, "--remove")
    assert_labels_kept(run, release)


@covers("labels")
def test_labels(run, release):
    ranks = [row["rank"] for row in release.answers["labels"] if not row.get("marked")]
    assert ranks.count(None) == 1
    assert_labels_kept(run, release)
    # The label without a rank is still suggested for the fault that it was given to.
    rows = run.json("detect", release.file("line-0"), "--against", "line")
    assert row_at(rows, 2_000, 2_160)["label"] == "loose sensor"
    run("labels", "line", "--remove", "loose sensor")
    assert_labels_kept(run, release, without=["line"])


@covers("mute", "mutes")
def test_mute(run):
    rank = row_at(run.json("anomalies", "rig"), *FAULTS["rig"][1][:2])["rank"]
    run("mute", "rig", rank)
    assert [row["rank"] for row in run.json("anomalies", "rig", "--muted")] == [rank]
    assert [row["muted"] for row in run.json("mutes", "rig")] == [1]
    assert_sound(run)


@covers("export")
def test_export(run, release, tmp_path):
    run("export", "-o", "all.s2g")
    run("export", "pump", "-o", "pump.graphml")
    graph = networkx.read_graphml(tmp_path / "pump.graphml")
    assert len(graph.edges) == release.answers["show pump"][0]["graphs"][0]["transitions"]
    run("delete", *release.series)
    run("import", "all.s2g")
    for name in FAULTS:
        assert_faults_listed(run, name)
    assert_as_released(run, release, "scores pump")
    assert_labels_kept(run, release)
    assert_mutes_kept(run, release)
    assert_sources_kept(run, release, allowed=False)


@covers("import")
def test_import(run, release):
    """The release's own export, over the series that it came from."""
    assert set(BY_PAPER) <= set(release.exported)
    rows = run.json("import", release.export, "--replace")
    assert [(row["series"], row["status"]) for row in rows] == [
        (name, "replaced") for name in release.exported
    ]
    assert len(run.json("query", "--saved", "comparison", "-pbaseline=runs", "-pseries=pump")) == 1
    for line in ("scores pump", "scores runs", "compare runs pump"):
        assert_as_released(run, release, line)
    assert_labels_kept(run, release)
    assert_mutes_kept(run, release)


@covers("demo")
def test_demo(run, release):
    run("demo", release.file("run-1"))
    assert {row["series"] for row in run.json("list")} == {*release.series, "demo-run-1"}
    assert_labels_kept(run, release)


@covers("db check")
def test_db_check(run):
    assert_sound(run)
    damage = """
    MATCH (:Series {name: $name})-[:HAS_GRAPH]->()-[:HAS_PATTERN]->()-[step:NEXT]->()
    WITH step LIMIT 1 SET step.weight = step.weight + 1
    """
    run("query", damage, "-pname=pump", "--write")
    problems = json.loads(run("db", "check", "--format", "json", code=1).stdout)
    assert {row["series"] for row in problems} == {"pump"}


@covers("db stop", "db start", "db status", "db browser", use=Use.READS)
def test_the_server_commands(run, release, own_server):
    try:
        run("db", "stop")
        assert run.json("db", "status")[0]["state"] == "stopped"
        run("db", "start")
        assert run.json("db", "status")[0]["state"] == "running"
    finally:
        own_server.start()
    assert "'rig'" in unquote(run("db", "browser", "rig", "--no-open").stdout)
    assert_as_released(run, release, "anomalies pump --top 10")
