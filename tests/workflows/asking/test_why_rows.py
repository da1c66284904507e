"""The sentence and the normal stretch reach every kind of row."""

import json

import pytest
from click.testing import _NamedTextIOWrapper
from machines import PAPER, failing, healthy, row_at, saved, timed

from s2g_graphdb import Series2Graph, detect

FIELDS = ["why", "normal_start", "normal_end", "normal_start_time", "normal_end_time"]


@pytest.mark.parametrize("zone", [None, "America/New_York"])
@pytest.mark.parametrize("settings", [{}, PAPER])
def test_the_store_says_what_the_detector_does(store, settings, zone):
    values = timed(failing(), zone=zone)
    found = Series2Graph(**settings).fit(values).anomalies(3)
    expected = [[getattr(anomaly, field) for field in FIELDS] for anomaly in found]
    store.ingest("pump", values, **settings)
    for table in (detect(values, 3, **settings), store.anomalies("pump", 3)):
        assert table[FIELDS].to_numpy().tolist() == expected
    beyond = store.anomalies("pump", 12)
    assert beyond[FIELDS][:3].to_numpy().tolist() == expected and beyond["why"].all()
    stored = store.saved("anomalies", {"series": "pump", "top": 3})
    assert stored["why"].tolist() == [anomaly.why for anomaly in found]


def test_appended_and_new_rows_are_compared_with_the_fitted_ones(store):
    store.ingest("pump", healthy())
    new = row_at(store.detect(failing(0), "pump"), 2_000)
    watched = {row["start"]: row for row in store.watch("pump", [failing(0)])}[new["start"]]
    assert watched["why"] == new["why"] and "the baseline's rows" in new["why"]
    store.append("pump", failing(0))
    appended = row_at(store.anomalies("pump"), 8_000)
    assert appended["why"].startswith("Noise rose") and "baseline" not in appended["why"]
    assert 0 <= appended["normal_start"] < appended["normal_end"] <= 6_000


def test_a_comparison_says_what_is_new(store):
    store.ingest("calm", healthy())
    store.ingest("pump", failing(0))
    places = store.compare("calm", "pump")["new_behaviour"][0]
    assert [place["why"] for place in places] == store.detect(failing(0), "calm")["why"].tolist()


def test_each_format_prints_it(store, s2g, tmp_path):
    file = saved(failing(), tmp_path / "pump.csv")
    why = s2g.json("detect", file)[0]["why"]
    assert why in s2g("ingest", file).stdout
    for output_format in ("table", "csv", "json"):
        text = json.dumps(why) if output_format == "json" else why
        assert text in s2g("anomalies", "pump", "--format", output_format).stdout
    assert why in s2g("similar", "pump", 2).stdout


def test_a_narrow_terminal_has_it_under_its_row(s2g, tmp_path, monkeypatch):
    file = saved(failing(), tmp_path / "pump.csv")
    rows = s2g.json("detect", file)
    monkeypatch.setattr(_NamedTextIOWrapper, "isatty", lambda _: True)
    monkeypatch.setenv("COLUMNS", "200")
    assert len(s2g("detect", file).stdout.splitlines()) == 1 + len(rows)
    monkeypatch.setenv("COLUMNS", "60")
    lines = s2g("detect", file).stdout.splitlines()
    assert max(map(len, lines[1:])) <= 60
    assert all(row["why"] in " ".join(" ".join(lines).split()) for row in rows)
