"""Each baseline finds what it is meant for, so that beating it means something."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.alerts import baseline_alerts
from benchmarks.baselines.alarms import ALARMS
from benchmarks.baselines.labels import suggestions
from benchmarks.baselines.scores import SCORERS, robust_z, rows_of
from benchmarks.comparison import compare
from benchmarks.label_tasks import LabelTask, Stretch

TIME = np.arange(2_000)
FAULT = (TIME >= 1_010) & (TIME < 1_020)


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=len(TIME))


def test_robust_z_counts_median_deviations_or_else_mean_ones():
    assert robust_z(pd.DataFrame([1.0, 2, 3, 5, 11])).tolist() == [1, 0.5, 0, 1, 4]
    assert robust_z(pd.DataFrame({"idle": [0.0, 0, 0, 8], "flat": 1.0})).tolist() == [0, 0, 0, 4]


@pytest.mark.parametrize(
    ("method", "channels"),
    [
        ("value", [noise() + 20 * FAULT]),
        ("running median", [noise() + TIME / 20 + 20 * FAULT]),
        ("season", [noise() + 50 * np.sin(2 * np.pi * TIME / 40) - 20 * FAULT]),
        ("running deviation", [noise() + 6 * FAULT * (-1) ** TIME]),
        ("Mahalanobis", [noise(), noise() + 0.05 * noise(1) + 2 * FAULT]),
    ],
)
def test_a_scorer_lists_its_kind_of_fault_and_nothing_else(method, channels):
    values = pd.DataFrame(np.column_stack(channels))
    values.iloc[310] = np.nan
    (row,) = rows_of(SCORERS[method](values))
    assert 1_000 <= row.start <= row.peak < row.end <= 1_030


@pytest.mark.parametrize("method", ALARMS)
def test_an_alarm_alerts_once_at_the_end_of_the_batch_in_which_a_fault_starts(method):
    values = pd.DataFrame({"load": noise() + 20 * FAULT, "flat": 0.1})
    assert baseline_alerts(ALARMS[method], values, history=1_000) == [1_011]


def test_the_label_baselines_name_marked_faults_and_leave_healthy_stretches_alone():
    values = 0.1 * noise()
    faults = {1_000: "up", 1_200: "down", 1_400: "down", 1_600: "up", 1_800: None}
    for start, label in faults.items():
        values[start : start + 20] += {"up": 1, "down": -1, None: 0}[label]
    stretches = [Stretch("pump", start, start + 20, label) for start, label in faults.items()]
    task = LabelTask({"pump": [pd.DataFrame(values)]}, stretches[:2], stretches[2:])
    expected = ["down", "up", None]
    assert suggestions(task) == {"statistics": expected, "cycle": expected}


def test_all_figures_are_shown_beside_those_of_the_one_best_baseline(capsys):
    def table(f1, flagged):
        return pd.DataFrame({"F1": f1, "flagged": flagged})

    baselines = {"weak": table([0.1, 0.3], 0.9), "strong": table([0.2, 0.6], 0.5)}
    compare("rows", table([1.0, 0.5], 0.25), baselines, {}, halves=True)
    assert [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()] == [
        "rows: F1 0.750 baseline 0.400 (strong); tuning half 1.000, other half 0.500",
        "rows: flagged 0.250 baseline 0.500 (strong)",
    ]
