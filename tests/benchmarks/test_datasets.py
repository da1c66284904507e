"""The data folder is read as docs/benchmark-data.md describes it, and what it lacks is named."""

import pandas as pd
import pytest

from benchmarks.datasets import VARIABLE, Event, available, load, vus_buffer


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setenv(VARIABLE, str(tmp_path))

    def write(name, **columns):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        pd.DataFrame(columns).to_csv(tmp_path / name, index=False)

    return write


def test_runs_of_a_label_column_are_events(write):
    write("mixed/b.csv", value=[1, 2, 3, 4], label=[1, 0, 1, 1])
    write("mixed/a.csv.gz", value=[5], label=[0])
    write("buffers.csv", series=["a", "b"], buffer=[10, 20])
    first, second = load("mixed")
    assert (first.name, first.events) == ("a", [])
    assert second.anomalies == [(0, 1), (2, 4)]
    assert second.values.to_dict("list") == {"value": [1, 2, 3, 4]}
    assert vus_buffer("b") == 20


def test_a_table_of_events_gives_kinds(write):
    times = pd.date_range("2026-01-01", periods=3, freq="min")
    write("answers/ecg/101.csv.gz", time=times, value=[1, 2, 3])
    write(
        "answers/ecg/events.csv",
        series=[101, 101, 101, 102],
        start=[0, 1, 2, 0],
        end=[1, 2, 3, 3],
        kind=["normal", "V", "noise", "V"],
    )
    (record,) = load("ecg")
    assert (record.anomalies, record.noise) == ([(1, 2)], [(2, 3)])
    assert record.values["value"].to_dict() == dict(zip(times, [1, 2, 3], strict=True))


def test_cases_list_their_events_as_text(write):
    for name in ("clean", "faulty"):
        write(f"cases/{name}.csv", load=[0.5, 0.7, 0.2, 0.9])
    write("cases/expected.csv", file=["clean.csv", "faulty.csv"], events=["", "0-1 2-4"])
    assert [case.events for case in load("cases")] == [[], [Event(0, 1), Event(2, 4)]]


def test_a_missing_set_is_left_out_with_a_note(write, capsys):
    write("paper/sed.csv", value=[1], label=[0])
    assert available(["ucr", "paper"]) == ["paper"]
    assert "holds no series: ucr." in capsys.readouterr().out
    with pytest.raises(SystemExit, match="ucr holds no series"):
        load("ucr")


def test_without_a_folder_every_set_is_left_out(monkeypatch, capsys):
    monkeypatch.setenv(VARIABLE, "")
    assert available(["ucr", "paper"]) == []
    assert f"{VARIABLE} names no data folder: ucr, paper." in capsys.readouterr().out
    with pytest.raises(SystemExit, match=f"Set {VARIABLE}"):
        load("ucr")


def test_a_mistyped_folder_is_an_error(monkeypatch, tmp_path):
    monkeypatch.setenv(VARIABLE, str(tmp_path / "typo"))
    with pytest.raises(SystemExit, match="typo, which is not a folder"):
        available(["ucr"])


def test_an_incomplete_set_is_an_error(write):
    write("answers/cloud/api.csv", value=[1])
    write("paper/sed.csv", value=[1])
    write("buffers.csv", series=["a"], buffer=[10])
    with pytest.raises(SystemExit, match=r"events\.csv is missing"):
        list(load("cloud"))
    with pytest.raises(SystemExit, match="has no column label"):
        list(load("paper"))
    with pytest.raises(SystemExit, match="has no row for b"):
        vus_buffer("b")
