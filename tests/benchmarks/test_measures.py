"""Each measure gives the value that its definition gives on a case small enough to work out."""

from math import exp, isnan, sqrt
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from sklearn.metrics import average_precision_score

from benchmarks.measures.alerts import alert_figures, nab_score
from benchmarks.measures.counts import f1_score, point_figures
from benchmarks.measures.graph import graph_figures, has_rare_path
from benchmarks.measures.labels import label_figures
from benchmarks.measures.ranking import top_1_hit, top_k_accuracy, vus_pr
from benchmarks.measures.rows import Row, case_is_right, fleet_precision, row_figures
from benchmarks.measures.states import state_figures
from benchmarks.spans import from_mask, to_mask


def peaks(*positions, size=1_000):
    """Scores that are highest at the first position, next highest at the second, and so on."""
    scores = np.zeros(size)
    scores[list(positions)] = np.arange(len(positions), 0, -1)
    return scores


def rows(*spans):
    return [Row(start, end, start, 1.0) for start, end in spans]


def test_spans_are_clipped_to_the_series_and_joined_over_short_gaps():
    mask = to_mask([(-9, -2), (-3, 2), (4, 5), (8, 20)], 10)
    assert from_mask(mask) == [(0, 2), (4, 5), (8, 10)]
    assert from_mask(mask, max_gap=2) == [(0, 5), (8, 10)]
    assert from_mask(to_mask([], 10)) == []


@pytest.mark.parametrize(
    ("positions", "accuracy"),
    [
        ((105, 505), 1),
        ((105, 800, 505), 0.5),  # only two peaks are taken
        ((105, 106, 505), 1),  # a peak's neighbour is no second peak
        ((96, 514), 1),  # within half a length
        ((95, 515), 0),
        ((97, 112), 0.5),  # one anomaly is credited once
    ],
)
def test_top_k_accuracy(positions, accuracy):
    assert top_k_accuracy(peaks(*positions), [(100, 110), (500, 510)], 10) == accuracy


def test_a_span_of_two_lengths_is_credited_twice():
    assert top_k_accuracy(peaks(100, 112, 123), [(100, 125), (500, 510), (700, 710)], 10) == 2 / 3


@pytest.mark.parametrize(
    ("positions", "anomaly", "hit"),
    [
        ((400,), (500, 510), True),
        ((399,), (500, 510), False),
        ((610,), (500, 510), True),
        ((611,), (500, 510), False),
        ((300,), (500, 700), True),
        ((50, 505), (500, 510), True),  # the training part is passed over
    ],
)
def test_top_1_hit(positions, anomaly, hit):
    assert top_1_hit(peaks(*positions), anomaly, training_end=200) == hit


def test_vus_pr_of_one_anomaly_without_a_buffer_is_average_precision():
    scores, anomalies = np.random.default_rng(0).random(200), [(50, 80)]
    expected = average_precision_score(to_mask(anomalies, 200), scores)
    assert vus_pr(scores, anomalies, 0) == approx(expected)


def test_vus_pr_scales_recall_by_the_share_of_anomalies_found():
    # First one anomaly of two is flagged, at precision 1. Then all 10 points are.
    expected = 1 / 2 * 1 / 2 + 3 / 4 * 2 / 10
    assert vus_pr(peaks(2, size=10), [(2, 3), (7, 8)], 0) == approx(expected)


def test_vus_pr_gives_partial_credit_in_the_buffer():
    # The only peak is beside the anomaly. Buffers 0 and 1 do not reach it, and buffer 2 does.
    credit = sqrt(1 - 1 / 2)
    recall = credit / (1 + credit / 2)
    widest = recall * credit + (1 - recall) * (1 + 2 * credit) / 10
    assert vus_pr(peaks(4, size=10), [(5, 6)], 2) == approx((0.1 + 0.1 + widest) / 3)


def test_f1():
    assert f1_score(found=3, missed=1, wrong=3) == approx(2 * 0.75 * 0.5 / (0.75 + 0.5))
    assert [f1_score(0, 0, wrong) for wrong in (0, 3)] == [1, 0.25]


def test_point_figures():
    figures = point_figures(to_mask([(1, 6)], 10), to_mask([(0, 4)], 10))
    assert figures == approx({"F1": 6 / 9, "found": 3 / 4, "false alarms": 2 / 6})


def test_row_figures():
    events = [(10, 20), (30, 34), (36, 40), (60, 70)]
    # Two rows on the first event, one on the next two, a wrong one, and one on noise.
    listed = rows((10, 12), (15, 18), (30, 40), (80, 85), (90, 92))
    assert row_figures(listed, events, 100, tolerance=0, noise=[(91, 95)]) == approx(
        {
            "F1": 6 / 8,
            "flagged": (2 + 5 + 1) / (100 - 28 - 4),
            "split": 3 / 3,
            "covered": (0.5 + 1 + 1 + 0) / 4,
            "merged": 2 / 4,
        }
    )


@pytest.mark.parametrize(
    ("row", "tolerance", "f1"),
    [((10, 60), 0, 1), ((10, 61), 0, 0), ((22, 23), 3, 1), ((23, 24), 3, 0)],
)
def test_a_fifth_of_a_right_row_lies_within_the_tolerance_of_an_event(row, tolerance, f1):
    assert row_figures(rows(row), [(10, 20)], 100, tolerance)["F1"] == f1


def test_a_series_without_events_defines_only_f1_and_flagged():
    figures = row_figures(rows((0, 5)), [], 100, 0)
    defined = {name: value for name, value in figures.items() if not isnan(value)}
    assert defined == {"F1": 0.5, "flagged": 0.05}


def test_fleet_precision_takes_the_highest_scores_and_counts_empty_places_as_wrong():
    scored = [(1.0, True), (9.0, False), (5.0, True)]
    assert [fleet_precision(scored, top) for top in (1, 2, 4)] == [0, 0.5, 0.5]


@pytest.mark.parametrize(
    ("listed", "right"),
    [
        ([Row(44, 58, 50, 1)], True),
        ([Row(43, 58, 50, 1)], False),
        ([Row(44, 58, 47, 1)], False),
        ([Row(50, 52, 50, 1), Row(80, 81, 80, 1)], False),
        ([], False),
    ],
)
def test_case_is_right(listed, right):
    assert case_is_right(listed, [(50, 52)], 100) == right


@pytest.mark.parametrize(
    ("alerts", "f1", "wrong"),
    [
        ([198], 1, 0),
        ([216, 265], 1, 0),
        ([217], 0, 0),  # too late, but not wrong
        ([197, 200, 266], 0.5, 2),
        ([110, 200, 405], 1, 0),  # on an event that began in the history, and on noise
    ],
)
def test_alert_figures(alerts, f1, wrong):
    figures = alert_figures(alerts, [(90, 120), (200, 250)], history=100, noise=[(400, 410)])
    assert figures == {"F1": f1, "wrong alerts": wrong}


def sigmoid(position):
    return 2 / (1 + exp(5 * position)) - 1


@pytest.mark.parametrize(
    ("alerts", "raw"),
    [
        ([], -1),
        ([100, 150], 1),
        ([150], sigmoid(-0.5) / sigmoid(-1)),
        ([50, 100], 1 - 0.11),
        ([100, 210], 1 + 0.11 * sigmoid(11 / 99)),
        ([100, 900], 1 - 0.11),
    ],
)
def test_nab_score(alerts, raw):
    assert nab_score([(alerts, [(100, 200)])]) == approx(100 * (raw + 1) / 2)


def test_nab_pools_the_windows_of_all_series():
    series = [([10], [(10, 20)]), ([], [(10, 20), (40, 50), (70, 80)])]
    assert nab_score(series) == approx(25)


def test_label_figures_count_each_kind_alike():
    expected = ["a", "a", "a", "a", "b", None, None, None]
    suggested = ["a", "a", "b", None, "b", "a", None, None]
    assert label_figures(suggested, expected) == approx(
        {"right": (2 / 4 + 1) / 2, "wrong": (1 / 4 + 0) / 2, "invented": 1 / 3}
    )


class TwoPatterns:
    """A graph in which a window's pattern is its central value, and only 0 → 0 is normal."""

    window, telling_theta = 8, 5
    transitions = SimpleNamespace(source=np.array([0, 0, 1]), target=np.array([0, 1, 0]))

    def theta_normality(self, theta):
        return np.array([9, 1, 1]) >= theta

    def walk(self, values, start, end):
        patterns = values[start + 4 : end + 4].astype(int)
        return SimpleNamespace(patterns=patterns, joined=np.arange(len(patterns)) > 0)


@pytest.mark.parametrize(("odd_points", "rare"), [(0, False), (3, False), (4, True)])
def test_a_path_is_rare_if_half_of_its_steps_are(odd_points, rare):
    # With the margins there are 11 windows and 10 steps. A run of n odd points makes n + 1 rare.
    values = to_mask([(50, 50 + odd_points)], 100).astype(float)
    assert has_rare_path(TwoPatterns(), values, (50, 57)) == rare


def test_the_graph_measure_takes_five_rows_and_keeps_its_controls_clear_of_all():
    listed = [(start, start + 100) for start in range(0, 1_800, 300)]
    values = to_mask([*listed[:2], listed[5]], 3_000).astype(float)
    assert graph_figures(listed, [TwoPatterns()] * 6, values) == {"rows": 2 / 5, "others": 0}
    assert graph_figures(listed, [TwoPatterns()] * 6, np.ones(3_000)) == {"rows": 1, "others": 1}


def test_states_are_judged_by_their_episodes_and_by_their_labels():
    true = np.repeat([0, 1, 0], [40, 40, 20])
    assert state_figures(true, 1 - true) == pytest.approx({"covering": 1, "AMI": 1})
    lumped = state_figures(true, np.zeros(100, int))
    assert lumped == pytest.approx({"covering": 0.4 * 0.4 + 0.4 * 0.4 + 0.2 * 0.2, "AMI": 0})
    unrecognised = state_figures(true, np.repeat([0, 1, 2], [40, 40, 20]))
    assert unrecognised["covering"] == 1
    assert unrecognised["AMI"] < 0.8
