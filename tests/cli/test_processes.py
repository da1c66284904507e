"""What only a real process shows: its imports, its pipes and its signals."""

import json
import os
import signal
import subprocess
import sys

import pytest
from machines import failing, healthy, saved

S2G = [sys.executable, "-c", "from s2g_graphdb.cli.main import main; main()"]
NUMERICAL = {"numba", "scipy", "sklearn", "networkx", "plotly", "jgo", "distributed"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", {*NUMERICAL, "numpy", "pandas", "neo4j", "rich"}),
        ("query --list", {*NUMERICAL, "numpy", "pandas", "neo4j"}),
        ("list", NUMERICAL),
        ("anomalies pump --top 10", NUMERICAL),
    ],
)
def test_quick_commands_import_little(store_with, line, unwanted):
    store_with("pump", failing())
    command = [S2G[0], "-X", "importtime", *S2G[1:], *line.split()]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {entry.rpartition("|")[2].strip() for entry in log.splitlines()}
    assert "click" in imported and not imported & unwanted


@pytest.mark.slow
def test_detect_needs_neither_scikit_learn_nor_the_driver(tmp_path):
    command = [S2G[0], "-X", "importtime", *S2G[1:], "detect", saved(failing(), tmp_path / "a.csv")]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {entry.rpartition("|")[2].strip() for entry in log.splitlines()}
    assert "numba" in imported and not imported & {"sklearn", "neo4j"}


@pytest.mark.slow
def test_a_reader_that_leaves_early_is_no_failure(store):
    query = [*S2G, "query", "UNWIND range(1, 50000) AS n RETURN n"]
    with subprocess.Popen(query, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.slow
def test_watch_follows_a_growing_file(store, tmp_path):
    store.ingest("calm", healthy(1))
    log = tmp_path / "live.csv"
    log.write_text("value\n")
    with subprocess.Popen(
        [*S2G, "watch", "calm", log], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert "Watching" in process.stderr.readline()
            with log.open("a") as file:
                file.writelines(f"{value}\n" for value in failing(1, 20_000))
            assert abs(json.loads(process.stdout.readline())["start"] - 2_000) < 200
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.communicate(timeout=30)[1]
        finally:
            process.kill()


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "json"])
def test_csv_and_json_are_utf_8_in_any_code_page(store, form):
    command = [*S2G, "query", "RETURN 'Ω 温度' AS name", "--format", form]
    latin = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.run(command, capture_output=True, check=True, env=latin).stdout.decode()
    assert "Ω 温度" in (str(json.loads(printed)) if form == "json" else printed)
