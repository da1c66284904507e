"""Data that cannot be scored as it stands is refused or spoken of, and never called clean."""

import numpy as np
import pandas as pd
import pytest
from machines import failing, healthy, rig, saved, timed

from s2g_graphdb import Recording, S2GError, Series2Graph
from s2g_graphdb.errors import S2GWarning

HISTORY = timed(healthy(1))
NEW = timed(failing(1), "2026-04-01")


@pytest.mark.parametrize(
    "command",
    [("detect", "{}", "--against", "pump"), ("append", "pump", "{}"), ("watch", "pump", "-")],
    ids=lambda command: command[0],
)
def test_a_coarser_step_is_refused(s2g, store_with, tmp_path, command):
    store = store_with("pump", HISTORY)
    file = saved(NEW[::15], tmp_path / "coarse.csv")
    result = s2g(*(word.format(file) for word in command), code=1, input=file.read_text())
    assert "every 15min" in result.stderr and "--resample 1min" in result.stderr
    assert store.list()["length"].tolist() == [len(HISTORY)]


@pytest.mark.slow
def test_another_step_is_refused_by_the_detector_and_by_compare(store_with):
    with pytest.raises(S2GError, match="every 15min"):
        Series2Graph().fit(HISTORY).decision_function(NEW[::15])
    store = store_with("pump", HISTORY)
    store.ingest("coarse", NEW[::3])
    with pytest.raises(S2GError, match="every 3min"):
        store.compare("pump", "coarse")


@pytest.mark.slow
@pytest.mark.parametrize("step", ["2min", "20s"])
def test_resampled_data_shows_its_fault(s2g, store_with, tmp_path, step):
    store_with("pump", HISTORY)
    other = NEW.resample(step).interpolate() if step == "20s" else NEW[::2]
    file = saved(other, tmp_path / "other.csv")
    rows = s2g.json("detect", file, "--against", "pump", "--resample", "1min")
    assert any(row["start"] < 4_700 and row["end"] > 4_500 for row in rows)


def test_pieces_too_short_for_a_window_are_spoken_of():
    detector = Series2Graph(window=50).fit(healthy(1))
    shredded = np.where(np.arange(6_000) % 16 < 10, np.nan, failing(1))
    with pytest.warns(S2GWarning, match="100% of its rows missing, or in pieces"):
        detector.decision_function(shredded)


def test_a_stream_takes_columns_by_name_and_gaps_as_holes():
    history = rig().set_index(timed(np.zeros(4_000)).index)
    new = rig(1, untied=(2_000, 2_300)).set_index(timed(np.zeros(4_000), "2026-04-01").index)
    new = new.drop(new.index[1_000:1_130])
    detector = Series2Graph().fit(history)
    stream, turned = detector.stream(), new[new.columns[::-1]]
    parts = [stream.push(turned[at : at + 500]) for at in range(0, len(new), 500)]
    parts.append(stream.close())
    scores = np.concatenate([part.scores for part in parts])
    assert np.allclose(scores, detector.decision_function(new))
    found = [anomaly for part in parts for anomaly in part.anomalies]
    assert found and all(each.start_time == new.index[each.start] for each in found)


@pytest.mark.parametrize("form", [np.asarray, timed])
def test_a_stream_does_not_deal_one_channel_out_to_two(form):
    stream = Series2Graph().fit(rig()[["speed", "flow"]]).stream()
    with pytest.raises(S2GError, match="channels"):
        stream.push(form(healthy(0, 1_000)))


@pytest.mark.slow
def test_columns_of_one_name_are_kept_apart(store):
    frame = rig()[["speed", "flow"]].set_axis(["x", "x"], axis=1)
    store.ingest("rig", frame)
    assert store.show("rig")["channels"][0] == ["x", "x.1"]
    apart = Series2Graph().fit(frame.to_numpy())
    assert np.allclose(store.scores("rig")["score"], apart.decision_scores_)
    assert store.check(deep=True).empty


@pytest.mark.slow
def test_a_value_that_comes_again_is_appended(store):
    store.ingest("pump", healthy())
    lengths = [store.append("pump", [value])["length"] for value in (0.5, 0.7, 0.5)]
    assert lengths == [6_001, 6_002, 6_003]


@pytest.mark.slow
def test_rows_appended_to_a_merged_series_are_not_its_last_files(s2g, store, tmp_path):
    files = [saved(healthy(1, 3_000) + 0.001 * n, tmp_path / f"run-{n}.csv") for n in range(2)]
    s2g("ingest", *files, "--merge", "--name", "runs")
    s2g("append", "runs", saved(failing(1), tmp_path / "later.csv"))
    parts = store.query("MATCH (s:Series) RETURN s.parts AS parts, s.partStarts AS starts")
    assert parts.to_numpy().tolist() == [[["run-0", "run-1", "later"], [0, 3_000, 6_000]]]


def test_a_recording_may_be_made_of_a_list_or_a_table():
    values = failing()
    expected = Series2Graph().fit(values).decision_scores_
    assert np.array_equal(Series2Graph().fit(Recording(list(values))).decision_scores_, expected)
    assert Series2Graph().fit(Recording(rig().to_numpy())).n_features_in_ == 5
    with pytest.raises(S2GError, match="names 2 channels"):
        Series2Graph().fit(Recording(rig().to_numpy(), ("a", "b")))
    with pytest.raises(S2GError, match="6000 rows but 3 times"):
        Series2Graph().fit(Recording(values, times=pd.date_range("2026", periods=3)))
