"""The marks, mutes, channels, sources and monitors of format 2 work in old stores and exports.

`belt`, of the paper's method, must give what the release gave. `press`, of the default method, may
be refitted, so its anomalies are found by the faults that were planted, never by rank or score.
"""

import json
import sqlite3
from contextlib import closing

import pandas as pd
import pytest
from compatibility import sample_shop as shop
from compatibility.assertions import (
    assert_as_released,
    assert_labels_kept,
    assert_mutes_kept,
    assert_sound,
    assert_sources_kept,
    row_at,
)
from compatibility.releases import pinned_releases
from compatibility.restoring import Use
from compatibility.sample_store import FILES

pytestmark = pytest.mark.slow

NAMES = list(shop.SETTINGS)
RELEASES = [release for release in pinned_releases() if release.format >= 2]
HIDDEN = (shop.MUTED, shop.LOOK_ALIKE, shop.IN_MUTED_STRETCH)
NEXT_HIDDEN = (shop.NEXT_LOOK_ALIKE, shop.NEXT_IN_MUTED_STRETCH)
SPIKE = (4_800, 4_804)  # the rows that `spiked` raises far beyond any planted fault


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="module", params=["store", "export"])
def imported(request):
    """Whether the series come from the release's export, imported into an empty store."""
    return request.param == "export"


@pytest.fixture
def holding(restorer, database, release, imported, s2g, tmp_path, monkeypatch):
    def import_anew():
        database.clear()
        s2g("import", release.export)

    monkeypatch.chdir(tmp_path)
    if imported:
        return lambda use: restorer.holding(release.export, use, import_anew)
    return lambda use: restorer.holding(release, use)


@pytest.fixture
def read(holding, s2g):
    """The command line, on a store that is shared with other tests."""
    with holding(Use.READS):
        yield s2g


@pytest.fixture
def run(holding, s2g):
    """The command line, on a store that the test may change."""
    with holding(Use.CHANGES):
        yield s2g


def overlaps(rows, span):
    return any(row["start"] < span[1] and span[0] < row["end"] for row in rows)


def assert_hidden(run, name, spans):
    listed, muted = run.json("anomalies", name), run.json("anomalies", name, "--muted")
    for span in spans:
        assert overlaps(muted, span) and not overlaps(listed, span), span
    assert overlaps(listed, shop.ALERTED)


def assert_marked(run, name):
    marks = [row for row in run.json("labels", name) if row["marked"]]
    assert {row["label"]: (row["start"], row["end"]) for row in marks} == shop.MARKS
    row = row_at(run.json("anomalies", name, "--top", 10), *shop.MARKED)
    assert (row["label"], row["suggested"]) == ("worn bearing", False)


def assert_tied(run):
    (tie,) = run.json("query", "--saved", "ties", "-pseries=press")
    assert {tie["channel"], tie["partner"]} == {"power", "speed"}
    row = row_at(run.json("anomalies", "press"), *shop.BROKEN_TIE)
    assert [set(pair) for pair in row["broken_ties"]] == [{"power", "speed"}]


def spiked(release, name):
    """The next rows of a machine, with a spike that any monitor must alert on."""
    rows = pd.read_csv(release.file(f"{name}-next"))
    rows.index += shop.STORED
    rows.loc[range(*SPIKE), "shake"] += 10
    return rows


def monitor(run, *arguments):
    lines = run("monitor", *arguments, "--once").stdout.splitlines()
    return [json.loads(line) for line in lines]


def alerted(alerts, span):
    return any(span[0] <= alert["at"] < span[1] for alert in alerts)


@pytest.mark.parametrize("name", NAMES)
def test_marks_stay_and_label_the_anomalies_in_them(read, name):
    assert_marked(read, name)


@pytest.mark.parametrize("name", NAMES)
def test_mutes_stay_and_hide_look_alikes_and_stretches(read, release, name):
    assert_hidden(read, name, HIDDEN)
    assert_mutes_kept(read, release)


@pytest.mark.parametrize("name", NAMES)
def test_channels_stay_and_the_faulty_one_is_blamed(read, release, name):
    assert row_at(read.json("anomalies", name), *shop.MARKED)["channels"][0] == "shake"
    (now,), (then,) = read.json("show", name), release.answers[f"show {name}"]
    assert now["channels"] == then["channels"] and len(now["channels"]) > 1


def test_a_tie_stays_and_so_does_the_anomaly_that_broke_it(read):
    assert_tied(read)


def test_the_papers_method_answers_as_it_did(read, release):
    for line in ("scores belt", "anomalies belt --top 10", "anomalies belt --muted"):
        assert_as_released(read, release, line)


def test_sources_stay_and_imported_ones_are_not_contacted(read, release, imported):
    assert len(release.answers["sources"]) == len(NAMES)
    assert_sources_kept(read, release, allowed=not imported)
    if imported:
        shop.write_source(release.files)
        assert "sources --allow" in read("monitor", "--once", code=1).stderr


def test_a_monitor_goes_on_from_its_source(run, release, imported):
    with closing(sqlite3.connect("shop.db")) as source:
        for name in NAMES:
            stored = [pd.read_csv(release.file(file)) for file in FILES[name]]
            pd.concat([*stored, spiked(release, name)]).to_sql(name, source, index=False)
    if imported:
        run("sources", "--allow")
    alerts = monitor(run, "--tag", "shop")
    for name in NAMES:
        own = [alert for alert in alerts if alert["series"] == name]
        # An export leaves out the monitor, and with it the alert that had not been delivered.
        waiting = [] if imported else [release.answers["waiting alerts"][name]["id"]]
        assert [alert["id"] for alert in own if alert["at"] < shop.STORED] == waiting
        assert alerted(own, SPIKE)
        assert not any(alerted(own, span) for span in NEXT_HIDDEN)
        assert run.json("show", name)[0]["length"] == shop.LENGTH
    assert monitor(run, "--tag", "shop") == []
    assert_sound(run)


def test_marks_mutes_and_a_monitors_state_apply_to_appended_rows(run, release, imported):
    for name in NAMES:
        file = f"{name}.csv"
        spiked(release, name).to_csv(file, index=False)
        assert run.json("append", name, file)[0]["length"] == shop.LENGTH
        # The paper's method ignores the level, so it lists nothing for the offset in the stretch.
        later = NEXT_HIDDEN if name in release.by_default else (shop.NEXT_LOOK_ALIKE,)
        assert_hidden(run, name, HIDDEN + later)
        row = row_at(run.json("anomalies", name, "--top", 10), *shop.NEXT_LIKE_MARKED)
        assert (row["label"], row["suggested"]) == ("worn bearing", True)
        # Only a monitor with a state knows that it has not judged these rows.
        has_state = not imported
        assert alerted(monitor(run, name, file), SPIKE) == has_state
    assert_sound(run)


def test_all_of_it_survives_a_refit_and_can_be_removed(run, release, imported):
    for name in NAMES:
        run("refit", name)
        assert_marked(run, name)
        assert_hidden(run, name, HIDDEN)
    assert_tied(run)
    assert_labels_kept(run, release, without=["line", "rig"] if imported else [])
    assert_mutes_kept(run, release)
    assert_sources_kept(run, release, allowed=not imported)
    for name in NAMES:
        run("mute", name, "--remove")
        run("label", name, "--from", 0, "--to", shop.STORED, "--remove")
        listed = run.json("anomalies", name)
        assert all(overlaps(listed, span) for span in HIDDEN)
        assert run.json("labels", name) == []
    run("delete", *NAMES)
    assert_sound(run)
