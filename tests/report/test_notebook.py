"""What a graph and an anomaly show in a notebook."""

import pickle
from dataclasses import asdict
from xml.etree import ElementTree

import numpy as np
import pytest
from machines import PAPER, failing, healthy

from s2g_graphdb import Recording, S2GError, Series2Graph


@pytest.fixture(scope="module")
def detector():
    return Series2Graph().fit(failing())


def segments(figure, kind):
    return sum(len(trace.x) // 3 for trace in figure.data if trace.name.startswith(kind))


def lines(anomaly):
    """The normal stretch and the values, each as rows of x and y, and the shaded range of x."""
    picture = ElementTree.fromstring(anomaly._repr_html_()).find("svg")
    words = (
        path.get("d").replace("h0", "").replace("M", " ").replace("L", " ").split()
        for path in picture.iter("path")
    )
    left, width = (float(picture.find("rect").get(key)) for key in ("x", "width"))
    return *(np.array(each, float).reshape(-1, 2) for each in words), (left, left + width)


@pytest.mark.parametrize("settings", [{}, PAPER])
def test_a_graph_draws_each_transition_once_as_normal_or_rare(settings):
    graph = Series2Graph(**settings).fit(failing()).graph_
    for figure, theta in ((graph.plot(), graph.telling_theta), (graph.plot(theta=3), 3)):
        normal = graph.theta_normality(theta)
        assert segments(figure, "Normal") == normal.sum() > 0
        assert segments(figure, "Rare") == (~normal).sum()
    assert len(figure.data[-1].x) == np.count_nonzero(graph.patterns.visits)
    with pytest.raises(S2GError, match="no number"):
        graph.plot("high")


def test_a_flat_series_can_be_drawn():
    with pytest.warns(match="constant"):
        detector = Series2Graph().fit(np.ones(500))
    assert segments(detector.graph_.plot(), "Normal") == 0


def test_a_close_up_has_the_spike_in_its_shading_and_the_normal_stretch_has_none():
    values = healthy()
    values[3_000] += 9
    normal, seen, (left, right) = lines(Series2Graph().fit(values).anomalies()[0])
    x, top = seen[seen[:, 1].argmin()]
    assert left <= x <= right and normal[:, 1].min() > top + 50


def test_a_long_event_is_thinned():
    values = healthy(length=40_000)
    values[20_000:23_000] += 5
    anomaly = Series2Graph().fit(values).anomalies()[0]
    assert anomaly.end - anomaly.start > 2_000 and 300 < len(lines(anomaly)[1]) < 700


def test_the_close_up_is_no_field_and_survives_a_pickle(detector):
    anomaly = detector.anomalies()[0]
    assert "excerpt" not in repr(anomaly) + str(asdict(anomaly))
    copy = pickle.loads(pickle.dumps(anomaly))
    assert copy == anomaly and "<svg" in copy._repr_html_() == anomaly._repr_html_()


def test_names_and_units_stay_text():
    recording = Recording(np.c_[failing(), healthy(2)], ("<b>$a$", "b"), units=("<i>", ""))
    detector = Series2Graph().fit(recording)
    shown = detector.anomalies()[0]._repr_html_()
    assert "&lt;b&gt;$a$" in shown and "&lt;i&gt;" in shown and "<i>" not in shown
    assert "&lt;b&gt;&#36;a&#36;" in detector.graphs_[0].plot().layout.title.text
