"""The monitor on stored series, with SQLite as their source."""

import json
import time
import zipfile

import numpy as np
import pandas as pd
import pytest
from live_servers import QUERY, Running, Webhook, add_rows, loads, serving, until
from machines import RATTLE, row_at, saved, timed

from s2g_graphdb import S2GError
from s2g_graphdb.errors import ServerError
from s2g_graphdb.store.database import Database
from s2g_graphdb.synthetic import machine
from s2g_graphdb.workflows.monitoring.receivers import Receiver

AWKWARD = "<!channel> @everyone [a](b) $x"


@pytest.fixture
def path(store, s2g, tmp_path):
    path = tmp_path / "metrics.db"
    add_rows(path, loads("a", 0, 2_000, [900]), loads(AWKWARD, 0, 2_000))
    s2g(
        "ingest",
        "--sql",
        f"sqlite:///{path}",
        "--query",
        QUERY,
        "--series-column",
        "host",
        "--tag",
        "web",
    )
    return path


def once(s2g, *more, **options):
    lines = s2g("monitor", "--once", *more, **options).stdout.splitlines()
    return [json.loads(line) for line in lines]


def lengths(store):
    return store.list()["length"].tolist()


@pytest.mark.slow
def test_each_round_appends_what_is_new_and_alerts_once(store, s2g, path):
    assert once(s2g, "--tag", "web") == []
    add_rows(path, loads("a", 2_000, 2_300, [2_100]), loads(AWKWARD, 2_000, 2_010))
    (alert,) = once(s2g, "--tag", "web")
    assert [alert[key] for key in ("series", "start", "at")] == ["a", 2_100, 2_100]
    assert alert["at_time"] == "2026-03-02T11:00:00" and alert["why"].startswith("Rose to")
    assert once(s2g) == [] and lengths(store) == [2_010, 2_300]
    store.append("a", loads("a", 2_300, 2_600, [2_500]).drop(columns="host"))
    add_rows(path, loads("a", 2_300, 2_900, [2_500, 2_800]))
    assert [alert["at"] for alert in once(s2g, "a")] == [2_500, 2_800]
    store.refit("a")
    assert once(s2g) == [] and lengths(store) == [2_010, 2_900] and store.check(deep=True).empty


def test_an_alert_that_was_not_taken_comes_again_with_its_id(store, path):
    add_rows(path, loads("a", 2_000, 2_300, [2_100]))
    alerts = store.monitor(once=True)
    first = next(alerts)
    alerts.close()
    assert list(store.monitor(once=True)) == [first] and lengths(store) == [2_000, 2_300]


@pytest.mark.slow
def test_a_receiver_that_is_down_gets_its_alerts_later(store, s2g, path):
    steady, shaky = Webhook(), Webhook()
    with serving(steady) as one, serving(shaky) as other:
        notify = ["--notify", f"json://{one}/hook", "--notify", f"json://{other}/s3cret"]
        add_rows(path, loads(AWKWARD, 2_000, 2_300, [2_100]))
        shaky.up = False
        failed = s2g("monitor", "--once", *notify, code=1)
        assert "cannot be sent to receiver 2" in failed.stderr and "s3cret" not in failed.output
        shaky.up = True
        store.refit(AWKWARD)
        assert once(s2g, *notify) == once(s2g, *notify) == []
    (message,) = steady.messages
    assert shaky.messages == [message] and message["title"] == AWKWARD
    assert json.loads(failed.stdout)["id"] in message["message"]


def test_in_a_chat_a_name_is_no_mention():
    chat = Webhook()
    with serving(chat) as address:
        assert Receiver(f"mmost://{address}/{'t' * 26}", 1).send(AWKWARD, AWKWARD)
    text = chat.messages[0]["text"]
    assert "everyone" in text and not any(part in text for part in ("<!", "@e", "]("))
    with pytest.raises(S2GError, match="number 1") as raised:
        Receiver("nonsense://s3cret", 1)
    assert "s3cret" not in str(raised.value)


def test_a_source_that_is_down_does_not_stop_another(store, s2g, path, tmp_path):
    add_rows(tmp_path / "gone.db", loads("b", 0, 500))
    store.ingest_sql(f"sqlite:///{tmp_path}/gone.db", "SELECT time, load FROM metrics")
    (tmp_path / "gone.db").unlink()
    add_rows(path, loads("a", 2_000, 2_300, [2_100]))
    result = s2g("monitor", "--once", code=1)
    assert json.loads(result.stdout)["at"] == 2_100 and "There is no database" in result.stderr
    assert not (tmp_path / "gone.db").exists()


@pytest.mark.slow
def test_an_imported_source_waits_to_be_allowed(store, s2g, path, tmp_path):
    store.export(None, tmp_path / "all.s2g")
    store.import_(tmp_path / "all.s2g", replace=True)
    add_rows(path, loads("a", 2_000, 2_300, [2_100]))
    assert "sources --allow" in s2g("monitor", "--once", code=1).stderr
    store.refit("a")
    assert not store.sources()["allowed"].any() and lengths(store) == [2_000, 2_000]
    s2g("sources", "a", "--allow")
    assert [alert["at"] for alert in once(s2g)] == [2_100]
    with zipfile.ZipFile(tmp_path / "all.s2g") as archive:
        assert b"metrics.db" in archive.read("0/series.json")


@pytest.mark.slow
def test_mutes_hold_but_a_failure_is_alerted(store, s2g, path):
    store.mute("a", 1)
    store.mute(AWKWARD, start="2026-03-02 11:00", end="2026-03-02 13:00")
    blips, outage = loads("a", 2_000, 3_200, [2_100, 2_500]), loads(AWKWARD, 2_000, 2_600)
    blips.loc[2_900:3_100, "load"] += 30
    outage.loc[2_110:2_200, "load"] = 0
    alerts = []
    for start in (2_000, 2_101, 2_105, 2_600, 2_901, 2_910):
        end = {2_000: 2_101, 2_101: 2_105, 2_105: 2_600, 2_600: 2_901, 2_901: 2_910}.get(
            start, 3_200
        )
        add_rows(path, blips.loc[start : end - 1], outage.loc[start : end - 1])
        alerts += once(s2g)
    assert [(alert["series"], alert["at"]) for alert in alerts] == [("a", 2_900)]

    store.mute(AWKWARD, start="2026-03-02 21:00", end="2026-03-02 22:00")
    outage = loads(AWKWARD, 2_600, 3_000)
    outage.loc[2_720:, "load"] = 0
    add_rows(path, outage)
    assert [alert["at"] for alert in once(s2g)] == [2_720]


@pytest.mark.slow
def test_data_that_stops_is_alerted_once(store, s2g, tmp_path):
    first = (pd.Timestamp.now("UTC").tz_localize(None) - pd.Timedelta(minutes=2_060)).floor("min")
    add_rows(tmp_path / "late.db", loads("a", 0, 2_000, first=first))
    store.ingest_sql(f"sqlite:///{tmp_path}/late.db", "SELECT time, load FROM metrics")
    (alert,) = once(s2g)
    assert (alert["evidence"], alert["start"]) == ("silence", 2_000) and "No new rows" in alert[
        "why"
    ]
    add_rows(tmp_path / "late.db", loads("a", 2_050, 2_060, first=first))
    assert once(s2g) == once(s2g) == []


@pytest.mark.slow
@pytest.mark.parametrize("times", [True, False])
def test_a_file_that_is_read_again_counts_once(store, s2g, tmp_path, times):
    values = machine(1, 8_000, dict.fromkeys((1_500, 4_500, 7_000), RATTLE))
    values = timed(values) if times else values
    s2g("ingest", saved(values[:4_000], tmp_path / "pump.csv"))
    store.label("pump", row_at(store.anomalies("pump"), 1_500)["rank"], "bearing")
    found = [
        once(s2g, "pump", saved(values[:end], tmp_path / "pump.csv")) for end in (6_000, 6_000)
    ]
    for end in (6_500, 8_000):
        found.append(
            once(s2g, "pump", input=saved(values[6_000:end], tmp_path / "new.csv").read_text())
        )
    assert [[(a["at"] // 100, a["label"]) for a in alerts] for alerts in found] == [
        [(45, "bearing")],
        [],
        [],
        [(70, "bearing")],
    ]
    assert lengths(store) == [8_000] and store.check(deep=True).empty


def test_a_few_equal_rows_are_not_taken_for_a_repeat(store):
    store.ingest("flat", np.r_[np.tile([0.5, 0.7], 200)])
    for value in (0.5, 0.7, 0.5):
        list(store.monitor("flat", [[value]]))
    assert lengths(store) == [403]


@pytest.mark.slow
def test_a_commit_whose_answer_is_lost_counts_once(store, monkeypatch):
    store.ingest("plain", machine(0, 2_000))
    write, lost = Database.write, []

    def losing(database, work):
        result = write(database, work)
        if not lost and lengths(store) == [2_100]:
            lost.append(True)
            raise ServerError("Neo4j went away while committing.")
        return result

    def pieces():
        yield machine(0, 2_200)[2_000:2_100]
        until(lambda: lost)
        time.sleep(1.5)  # until it is tried again
        yield machine(0, 2_200)[2_100:]

    monkeypatch.setattr(Database, "write", losing)
    list(store.monitor("plain", pieces()))
    assert lengths(store) == [2_200]


@pytest.mark.slow
def test_after_a_kill_it_goes_on_where_it_stopped(store, path):
    with Running("--every", 0.2) as monitor:
        add_rows(path, loads("a", 2_000, 2_200, [2_100]))
        first = monitor.alert()
    add_rows(path, loads("a", 2_200, 2_500, [2_400]))
    with Running("--every", 0.2) as monitor:
        while (alert := monitor.alert())["at"] != 2_400:
            assert alert == first
        until(lambda: lengths(store) == [2_000, 2_500])
        monitor.process.terminate()
        assert monitor.process.wait(30) == 0
    assert first["at"] == 2_100 and store.check(deep=True).empty


@pytest.mark.slow
@pytest.mark.parametrize("signalled", [False, True])
def test_rows_from_a_pipe_are_alerted_at_once_and_stored_at_the_end(store, path, signalled):
    with Running("a", "-") as monitor:
        monitor.process.stdin.write(
            loads("a", 2_000, 2_101, [2_100])[["time", "load"]].to_csv(index=False)
        )
        monitor.process.stdin.flush()
        assert monitor.alert()["at"] == 2_100
        monitor.process.stdin.write("2026-03-02 11:01:00,50\n")
        monitor.process.stdin.flush()
        if signalled:
            until(lambda: lengths(store) == [2_000, 2_102])
            monitor.process.terminate()
        else:
            monitor.process.stdin.close()
        assert monitor.process.wait(30) == 0, monitor.said
    assert lengths(store) == [2_000, 2_102]
