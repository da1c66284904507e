import logging
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from machines import failing, healthy, saved, timed

from s2g_graphdb.reading.named_files import named_files
from s2g_graphdb.server.ports import spare_port


@pytest.fixture
def fleet(tmp_path):
    for number in range(4):
        saved(healthy(number, 2_000), tmp_path / "fleet" / f"pump-{number}.csv")
    return tmp_path / "fleet"


def statuses(rows):
    return {row["series"]: row["status"] for row in rows}


@pytest.mark.slow
@pytest.mark.parametrize("processes", [False, True])
def test_one_bad_file_does_not_stop_the_rest(s2g, store, fleet, monkeypatch, processes):
    if processes:
        monkeypatch.setattr("s2g_graphdb.workflows.storing.fleet._FILES_FOR_PROCESSES", 2)
    (fleet / "broken.csv").write_text("value\n1\n2\n1.2.3\n3\n")
    saved([7.0] * 500, fleet / "flat.csv")
    result = s2g("ingest", fleet, "--workers", 2, code=1)
    assert "broken.csv" in result.stderr.splitlines()[-2] and "5 stored" in result.stderr
    assert result.stderr.count("Warning: flat is constant") == 1
    assert len(store.list()) == 5 and store.check(deep=True).empty


@pytest.mark.slow
def test_a_rerun_skips_what_is_unchanged(s2g, store, fleet):
    s2g("ingest", fleet)
    assert set(statuses(s2g.json("ingest", fleet, "--tag", "new")).values()) == {"unchanged"}
    assert len(store.list("new")) == 4
    saved(failing(), fleet / "pump-2.csv")
    assert statuses(s2g.json("ingest", fleet, code=1))["pump-2"] == "failed"
    after = statuses(s2g.json("ingest", fleet, "--replace"))
    assert (after["pump-1"], after["pump-2"]) == ("unchanged", "replaced")
    assert set(statuses(s2g.json("ingest", fleet, "--replace", "--window", 30)).values()) == {
        "replaced"
    }
    assert "--replace" in s2g("ingest", fleet / "pump-1.csv", "--window", 30, code=1).stderr


def test_namesakes_are_named_by_their_paths(tmp_path):
    for name in ("a/x.csv", "b/x.csv", "b/x.tsv", "b/y.csv"):
        saved([1.0], tmp_path / name)
    sources = named_files([tmp_path, tmp_path / "a" / "x.csv"])
    assert [source.name for source in sources] == ["a/x", "b/x.csv", "b/x.tsv", None]


def test_a_long_table_becomes_several_series(s2g, store, tmp_path):
    parts = [timed(healthy(n, 2_000)).to_frame().assign(unit=f"u{n}") for n in range(2)]
    pd.concat(parts).sort_index(kind="stable").to_csv(tmp_path / "long.csv")
    rows = s2g.json("ingest", tmp_path / "long.csv", "--series-column", "unit")
    assert [(row["series"], row["length"]) for row in rows] == [("u0", 2_000), ("u1", 2_000)]


@pytest.mark.slow
def test_a_dask_cluster_ingests_a_folder(s2g, store, fleet):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        rows = s2g.json("ingest", fleet, "--scheduler", cluster.scheduler_address)
        assert "s2g-ingest" in str(cluster.scheduler.transition_log)
    assert statuses(rows) == {f"pump-{number}": "stored" for number in range(4)}
    assert len(store.list()) == 4


@pytest.mark.slow
def test_a_dask_cluster_finishes_though_a_worker_is_killed(s2g, store, connection, fleet, caplog):
    from distributed import Client, LocalCluster

    for number in range(4, 40):
        saved(healthy(number, 2_000), fleet / f"pump-{number}.csv")
    caplog.set_level(logging.DEBUG, "distributed")
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor(1) as pool,
    ):
        workers = list(client.run(os.getpid).values())

        def kill_one_midway():
            deadline = time.monotonic() + 120
            while (stored := len(store.list())) < 4 and time.monotonic() < deadline:
                time.sleep(0.02)
            os.kill(workers[0], signal.SIGKILL)
            return stored

        killer = pool.submit(kill_one_midway)
        result = s2g("ingest", fleet, "--scheduler", cluster.scheduler_address)
        assert 4 <= killer.result() < 40
        record = [cluster.scheduler.transition_log, client.get_scheduler_logs(), caplog.text]
    assert "s2g-ingest" in str(record) and connection.password not in str(record) + result.output
    assert len(store.list()) == 40 and store.check(deep=True).empty


def test_an_absent_scheduler_is_named(s2g, store, fleet, monkeypatch):
    monkeypatch.setattr("s2g_graphdb.workflows.storing.fleet._SCHEDULER_SECONDS", 0.3)
    result = s2g("ingest", fleet, "--scheduler", f"tcp://127.0.0.1:{spare_port()}", code=1)
    assert "No Dask scheduler answers" in result.stderr
