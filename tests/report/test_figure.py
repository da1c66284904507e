"""The detector's plot."""

import json

import numpy as np
from machines import PAPER, failing, healthy

from s2g_graphdb import Series2Graph
from s2g_graphdb.report.figure import series_figure
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.timeline import Timeline


def test_plot_draws_the_series_its_score_and_a_band_for_each_anomaly():
    detector = Series2Graph(**PAPER).fit(failing())
    figure, anomalies = detector.plot(top=2), detector.anomalies(top=2)
    series, score, peaks = figure.data
    assert np.array_equal(series.y, failing())
    assert np.array_equal(score.y, detector.decision_scores_)
    assert list(peaks.x) == [anomaly.peak for anomaly in anomalies]
    bands = [(band.x0, band.x1) for band in figure.layout.shapes]
    assert bands == [(each.start - 0.5, each.end - 0.5) for each in anomalies]


def test_times_are_on_the_axis(pump):
    figure = series_figure(pump.timeline, pump.scores, pump.anomalies(1))
    assert np.array_equal(figure.data[0].x, pump.timeline.times)
    layout = json.loads(figure.to_json())["layout"]
    assert layout["xaxis"]["type"] == "date"
    assert layout["shapes"][0]["x0"].startswith("2026-03-0")


def test_a_long_series_is_thinned_but_keeps_its_spike():
    values = np.random.default_rng(0).random(1_000_000)
    values[654_321] = 5
    series = series_figure(Timeline.of(values), np.zeros(len(values)), []).data[0]
    assert len(series.y) < 60_000
    assert series.x[np.argmax(series.y)] == 654_321


def test_each_channel_has_a_row_and_its_name_stays_text():
    recording = Recording(np.column_stack([healthy(), healthy(1)]), ("<b>flow</b>", "$a$"))
    layout = series_figure(Timeline.of(recording), np.zeros(len(recording)), []).layout
    titles = [layout[axis].title.text for axis in ("yaxis", "yaxis2", "yaxis3")]
    assert titles == ["&lt;b&gt;flow&lt;/b&gt;", "&#36;a&#36;", "score"]
