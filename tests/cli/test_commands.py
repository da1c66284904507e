import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from machines import count, failing, healthy, saved, timed

PAPER = ("--method", "paper", "--window", 50, "--query-length", 75)
HOSTILE = "=cmd|'\x1b[2J[red]<b>\u202e"


@pytest.fixture
def pump(tmp_path):
    return saved(timed(failing()), tmp_path / "pump.csv")


def test_the_main_job(s2g, store, pump):
    assert s2g.json("ingest", pump, *PAPER, "--tag", "line")[0]["status"] == "stored"
    assert [row["series"] for row in s2g.json("list", "--tag", "line")] == ["pump"]
    assert s2g.json("show", "pump")[0]["graphs"][0]["window"] == 50
    rows = s2g.json("anomalies", "pump", "--top", 10)
    assert [row["rank"] for row in rows] == list(range(1, 11))
    assert rows[0]["start_time"] == timed(failing()).index[rows[0]["start"]].isoformat()
    detected = s2g.json("detect", pump, *PAPER, "--top", 10)
    assert detected == [{key: row[key] for key in detected[0]} for row in rows]
    scores = [row["score"] for row in s2g.json("scores", "pump")]
    assert scores[rows[0]["peak"]] == pytest.approx(max(scores)) and len(scores) == 6_000
    normal = s2g.json("normality", "pump", "--theta", 80)
    rare = s2g.json("normality", "pump", "--theta", 80, "--anomalous")
    assert len(normal) + len(rare) == count(store, "()-[:NEXT]->()")
    assert "θ = " in s2g("normality", "pump").stderr
    assert "◀ rare" in s2g("path", "pump", 1).stdout
    assert set("▁█") <= set(s2g("anomalies", "pump", "--top", 2).stdout)
    assert "window reason" in s2g("show", "pump").stdout
    assert "sound" in s2g("db", "check", "--deep").stderr
    s2g("delete", "pump", "absent", code=1)
    s2g("delete", "pump")
    assert s2g.json("list") == []


def test_detect_needs_no_database(s2g, pump, monkeypatch, tmp_path):
    monkeypatch.setenv("S2G_HOME", str(tmp_path / "home"))
    rows = s2g.json("detect", "-", "--window", "1h", input=pump.read_text())
    assert sorted(round(row["start"], -2) for row in rows) == [2_000, 4_500]
    s2g("detect", pump, "--report", tmp_path / "out" / "pump.html")
    assert (tmp_path / "out" / "pump.html").stat().st_size > 100_000
    assert not (tmp_path / "home").exists()


def test_no_anomaly_is_said(s2g, tmp_path):
    result = s2g("detect", saved(healthy(), tmp_path / "calm.csv"), "--format", "json")
    assert result.stdout == "[]\n" and "--top" in result.stderr


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", (), "empty"),
        ("value\n1\n2\n3\n", (), "3"),
        ("value\n" + "1\n5\n2\n" * 100, ("--window", 4_000), "window"),
        ("value\n" + "1\n5\n2\n" * 100, ("--window", "2h"), "no times"),
    ],
)
@pytest.mark.parametrize("command", ["detect", "ingest"])
def test_bad_input_gets_one_line(s2g, store, tmp_path, command, text, options, words):
    (tmp_path / "x.csv").write_text(text)
    result = s2g(command, tmp_path / "x.csv", *options, code=1)
    last = result.stderr.splitlines()[-1]
    assert last.startswith("Error: ") and words in last and "Unexpected" not in last
    assert result.stdout == "" and store.list().empty


@pytest.mark.parametrize(
    "line",
    [
        *("show x", "delete x", "anomalies x", "normality x", "path x 1", "scores x", "refit x"),
        *("similar x", "similar x 1", "label x 1 y", "labels x", "compare x x", "watch x"),
        *("append x f.csv", "detect f.csv --against x", "report x", "export x -o x.s2g"),
    ],
)
def test_an_unknown_name_gets_one_line(s2g, store, line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (said,) = s2g(*line.split(), code=1).stderr.splitlines()
    assert "no series named 'x'" in said and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "line",
    [
        *("anomalies x --top 0", "detect f --window -3", "detect f --against x --window 9"),
        *("ingest a b --name x", "ingest a b --merge", "compare x", "label x 1", "query"),
        *("query q -p novalue", "path x first"),
    ],
)
def test_misuse_exits_with_2(s2g, line):
    assert "Error: " in s2g(*line.split(), code=2).stderr


def test_debug_lets_the_traceback_out(s2g):
    from s2g_graphdb import S2GError

    for line in (("--debug", "detect", "absent.csv"), ("detect", "absent.csv", "--debug")):
        with pytest.raises(S2GError):
            s2g(*line)


def test_query_is_read_only_without_write(s2g, store):
    assert "--write" in s2g("query", "CREATE (:Mark)", code=1).stderr
    assert count(store, "(:Mark)") == 0
    made = s2g("query", "CREATE (:Mark {n: $n, t: $t})", "-pn=[1,2]", "-pt=a=b", "--write")
    assert "nodes created: 1" in made.stderr
    rows = s2g.json(
        "query", "-", input="MATCH (m:Mark) RETURN m, date('2026-01-02') AS d, 0/0.0 AS x"
    )
    assert rows == [{"m": {"n": [1, 2], "t": "a=b"}, "d": "2026-01-02", "x": None}]
    assert len(s2g("query", "MATCH oops", code=1).stderr.splitlines()) == 1
    assert "-p key=value" in s2g("query", "RETURN $x", code=1).stderr


def test_saved_queries_are_listed_and_run(s2g, store):
    store.ingest("805", failing(), method="paper")
    assert len(s2g.json("query", "--list")) >= 15
    assert len(s2g.json("query", "--saved", "rarest_transitions", "-pseries=805", "-ptop=3")) == 3
    assert "--list" in s2g("query", "--saved", "../nothing", code=1).stderr


@pytest.mark.slow
def test_users_text_stays_text(s2g, store, pump):
    outputs = [s2g("ingest", pump, *PAPER, "--name", HOSTILE, "--tag", "@tag").output]
    outputs += [s2g("label", HOSTILE, 1, HOSTILE).output, s2g("show", HOSTILE + "?", code=1).output]
    for line in (("list",), ("show", HOSTILE), ("anomalies", HOSTILE, "--top", 1), ("labels",)):
        outputs += [s2g(*line, "--format", form).stdout_bytes.decode() for form in ("table", "csv")]
    assert all("[red]<b>" in text and not {"\x1b", "\u202e"} & set(text) for text in outputs)
    (row,) = csv.DictReader(io.StringIO(s2g("list", "--format", "csv").stdout))
    assert row["series"].startswith("'=cmd") and row["tags"] == "'@tag"
    assert s2g.json("list")[0]["series"] == HOSTILE
    assert s2g("query", "RETURN -1.5 AS x", "--format", "csv").stdout == "x\n-1.5\n"


@pytest.mark.slow
def test_a_stored_report_shows_labels_and_similar_anomalies(s2g, store, page, tmp_path):
    from playwright.sync_api import expect

    store.ingest("pump", failing())
    store.label("pump", 1, "<b>bearing")
    store.ingest("twin", failing())
    s2g("report", "twin", "-o", tmp_path / "twin.html")
    page.goto((tmp_path / "twin.html").as_uri())
    expect(page.locator("#labels")).to_have_text("<b>bearing?", timeout=30_000)
    expect(page.locator("#similar li").first).to_contain_text("pump, anomaly 1")


@pytest.mark.slow
def test_across_series(s2g, store, pump, tmp_path):
    store.ingest("calm", timed(healthy(1)), tags="line")
    s2g("ingest", pump, "--tag", "line")
    (found,) = s2g.json("compare", "calm", "pump", "--report", tmp_path / "both.html")
    assert 0.5 < found["similarity"] < 1 and len(found["new_behaviour"]) == 2
    assert "Transitions only in pump" in s2g("compare", "calm", "pump").stdout
    assert len(s2g.json("compare", "--tag", "line")) == 4
    assert s2g("compare", "--tag", "line").stdout.count("1.000") == 2
    assert s2g.json("similar", "pump")[0]["series"] == "calm"
    assert [row["cluster"] for row in s2g.json("cluster")] == [1, 1]

    s2g("label", "pump", 1, "bearing fault")
    assert "bearing fault? (like pump #1" in s2g("ingest", pump, "--name", "twin").stdout
    assert s2g.json("similar", "twin", 1)[0]["label"] == "bearing fault"
    s2g("export", "pump", "-o", tmp_path / "pump.s2g")
    s2g("label", "pump", 1, "--remove")
    assert s2g.json("labels") == []
    s2g("import", tmp_path / "pump.s2g", "--name", "restored")
    assert [row["series"] for row in s2g.json("labels")] == ["restored"]
    s2g("labels", "restored", "--remove", "bearing fault")
    assert count(store, "(:Label)") == 0


@pytest.mark.slow
def test_watch_equals_detect_against(s2g, store, pump):
    store.ingest("calm", timed(healthy(1)))
    batch = s2g.json("detect", pump, "--against", "calm", "--scores")
    lines = s2g("watch", "calm", "--scores", input=pump.read_text()).stdout.splitlines()
    np.testing.assert_allclose(
        [json.loads(line)["score"] for line in lines], [row["score"] for row in batch], atol=1e-6
    )
    lines = s2g("watch", "calm", pump, "--no-follow").stdout.splitlines()
    peaks = sorted(row["peak"] for row in s2g.json("detect", pump, "--against", "calm"))
    assert [json.loads(line)["peak"] for line in lines] == peaks != []


@pytest.mark.slow
def test_append_merge_and_refit(s2g, store, tmp_path):
    rig = pd.DataFrame({"flow": timed(healthy(1)), "shake": timed(healthy(2))})
    rig[:4_000].to_csv(tmp_path / "a.csv")
    rig[3_000:].to_csv(tmp_path / "b.csv")
    s2g("ingest", tmp_path / "a.csv", "--column", "shake")
    assert s2g.json("append", "a", tmp_path / "b.csv")[0]["added"] == 2_000
    assert s2g.json("refit", "a", "--window", 40)[0]["window"] == 40
    s2g("ingest", tmp_path, "--merge", "--name", "both", "--all-columns")
    (shown,) = s2g.json("show", "both")
    assert (shown["length"], shown["parts"]) == (7_000, ["a", "b"])


@pytest.mark.slow
def test_the_demo_tells_its_story_on_one_screen(s2g, store, pump):
    s2g("demo")
    story = s2g("demo").stdout
    assert "0 anomalies" in story and story.count("bearing fault? (like demo-failing") == 1
    assert len(story.splitlines()) <= 30 and max(map(len, story.splitlines())) <= 120
    assert "demo-pump" in s2g("demo", pump).stdout
    store.delete("demo-third")
    store.ingest("demo-third", healthy(), method="paper")
    assert "You have a series" in s2g("demo", code=1).stderr


@pytest.mark.slow
def test_every_public_file_ingests(s2g, store, shared_data):
    choices = {"skab_valve1_0": ["--all-columns"], "ann_gun_CentroidA": ["--all-columns"]}
    for path in [*(shared_data / "wild").iterdir(), *(shared_data / "discords").iterdir()]:
        (row,) = s2g.json("ingest", path, *choices.get(path.stem, ()))
        assert row["anomalies"] == 0 or not path.name.startswith("art_"), path
    rows = s2g.json("anomalies", "nyc_taxi", "--top", 5)
    events = ("2014-11-02", "2014-11-27", "2014-12-25", "2015-01-01", "2015-01-27")
    found = [any(r["start_time"][:10] <= day <= r["end_time"][:10] for r in rows) for day in events]
    assert sum(found) >= 3
