"""Both methods find planted faults in generated series about as well as the first release did.

Only the order of the scores and the listed rows count, so the scale and threshold are free.
"""

from typing import NamedTuple

import numpy as np
import pytest
from sklearn.metrics import average_precision_score

from s2g_graphdb import Series2Graph
from s2g_graphdb.synthetic import fault_spans, machine

LENGTH = 12_000
SEEDS = range(6)
FAULTS = ("bearing rattle", "stuck sensor", "overspeed", "imbalance", "sensor offset", "impact")
SLACK = 32  # points by which a row may miss its fault


def places(random, count=3):
    """Starts of faults, well apart and away from the ends."""
    return [2_000 + 3_200 * index + int(random.integers(1_000)) for index in range(count)]


def kinds_of_fault(seed):
    """Three different kinds, and over all the seeds each equally often."""
    return [FAULTS[(seed + 2 * index + seed // 2) % len(FAULTS)] for index in range(3)]


def vibration(seed, faulty, noise=0.05, period=64):
    starts = places(np.random.default_rng(seed))
    faults = dict(zip(starts, kinds_of_fault(seed), strict=True)) if faulty else {}
    spans = [(start, end) for start, end, _ in fault_spans(faults, period)]
    return machine(seed, LENGTH, faults, noise, period), spans


def noisy_vibration(seed, faulty):
    return vibration(seed, faulty, noise=0.3, period=40)


def three_channels(seed, faulty):
    """Each fault shows in one channel only."""
    periods, columns, spans = (48, 64, 90), [], []
    starts = places(np.random.default_rng(seed))
    for period, start, kind in zip(periods, starts, kinds_of_fault(seed), strict=True):
        faults = {start: kind} if faulty else {}
        columns.append(period * machine(seed + period, LENGTH, faults, 0.1, period))
        spans += [(start, end) for start, end, _ in fault_spans(faults, period)]
    return np.column_stack(columns), spans


def sine_on_a_walk(seed, faulty):
    """The paper's synthetic kind: a sine on a random walk, with stretches of a faster sine."""
    random = np.random.default_rng(seed)
    spans = [(start, start + 200) for start in places(random)] if faulty else []
    speed = np.ones(LENGTH)
    for start, end in spans:
        speed[start:end] = random.uniform(1.5, 2.5)
    walk = np.cumsum(random.normal(0, 0.02, LENGTH))
    return np.sin(np.cumsum(speed) * 2 * np.pi / 60) + walk + random.normal(0, 0.05, LENGTH), spans


def heartbeat(seed, faulty):
    """Sharp beats at an uneven pace. A faulty one is wide, and lacks its second wave."""
    random = np.random.default_rng(seed)
    beat, phase = np.divmod(np.cumsum(random.normal(1, 0.1, LENGTH)) / 80, 1)
    values = np.exp(-(((phase - 0.3) / 0.03) ** 2)) + 0.3 * np.exp(-(((phase - 0.6) / 0.08) ** 2))
    spans = []
    for start in places(random) if faulty else ():
        (odd,) = np.nonzero(beat == beat[start])
        values[odd] = 0.8 * np.exp(-(((phase[odd] - 0.3) / 0.07) ** 2))
        spans.append((odd[0], odd[-1] + 1))
    return values + random.normal(0, 0.04, LENGTH), spans


def daily_load(seed, faulty):
    """Counts of requests every ten minutes, with an outage, a surge and a busy night."""
    random = np.random.default_rng(seed)
    rate = 200 + 150 * np.sin(np.arange(LENGTH) * 2 * np.pi / 144)
    noons = [144 * (start // 144) + 20 for start in places(random)]
    spans = [(noons[0], noons[0] + 30), (noons[1], noons[1] + 30), (noons[2] + 60, noons[2] + 110)]
    if faulty:
        for span, level in zip(spans, (20, 520, 200), strict=True):
            rate[slice(*span)] = level
    return random.poisson(rate).astype(float), spans if faulty else []


class Accuracy(NamedTuple):
    """Shares from 0 to 1, over all the seeds.

    Attributes:
        points: The average precision of the scores, point by point.
        top: The faults that the best k rows find, in a series of k faults.
        recall: The faults that a listed row finds.
        precision: The listed rows that lie at a fault.
    """

    points: float
    top: float
    recall: float
    precision: float


# What commit f3e14e6 measures, less 0.05 to 0.07. That allows for one fault in the 18.
FLOORS = {
    "multiscale": {
        vibration: Accuracy(points=0.90, top=0.94, recall=0.94, precision=0.94),
        noisy_vibration: Accuracy(points=0.90, top=0.94, recall=0.77, precision=0.93),
        three_channels: Accuracy(points=0.87, top=0.94, recall=0.94, precision=0.94),
        sine_on_a_walk: Accuracy(points=0.94, top=0.94, recall=0.94, precision=0.94),
        heartbeat: Accuracy(points=0.94, top=0.94, recall=0.94, precision=0.94),
        daily_load: Accuracy(points=0.80, top=0.94, recall=0.94, precision=0.94),
    },
    "paper": {
        vibration: Accuracy(points=0.87, top=0.88, recall=0.55, precision=0.94),
        noisy_vibration: Accuracy(points=0.76, top=0.72, recall=0.55, precision=0.94),
        three_channels: Accuracy(points=0.83, top=0.94, recall=0.88, precision=0.94),
        sine_on_a_walk: Accuracy(points=0.73, top=0.83, recall=0.55, precision=0.94),
        heartbeat: Accuracy(points=0.93, top=0.94, recall=0.94, precision=0.94),
        daily_load: Accuracy(points=0.55, top=0.94, recall=0.94, precision=0.94),
    },
}
CASES = [(method, kind) for method, floors in FLOORS.items() for kind in floors]


def overlap(anomaly, span):
    return anomaly.start - SLACK < span[1] and span[0] < anomaly.end + SLACK


def accuracy(kind, method):
    points, top, recall, precision = [], [], [], []
    for seed in SEEDS:
        values, spans = kind(seed, faulty=True)
        detector = Series2Graph(method=method).fit(values)
        truth = np.zeros(LENGTH, bool)
        for start, end in spans:
            truth[start:end] = True
        best, listed = detector.anomalies(top=len(spans)), detector.anomalies()
        points.append(average_precision_score(truth, detector.decision_scores_))
        top += [any(overlap(row, span) for row in best) for span in spans]
        recall += [any(overlap(row, span) for row in listed) for span in spans]
        precision += [any(overlap(row, span) for span in spans) for row in listed]
    return Accuracy(*(float(np.mean(each or [0])) for each in (points, top, recall, precision)))


@pytest.mark.parametrize(("method", "kind"), CASES)
def test_planted_faults_are_ranked_first_and_listed(method, kind):
    measured, floors = accuracy(kind, method)._asdict(), FLOORS[method][kind]._asdict()
    assert {name: value for name, value in measured.items() if value < floors[name]} == {}


@pytest.mark.parametrize(("method", "kind"), CASES)
def test_a_clean_series_lists_nothing(method, kind):
    for seed in SEEDS[:3]:
        values, _ = kind(seed, faulty=False)
        assert Series2Graph(method=method).fit(values).anomalies() == []


@pytest.mark.parametrize("method", FLOORS)
def test_plain_noise_lists_nothing(method):
    for seed in SEEDS[:3]:
        values = np.random.default_rng(seed).normal(size=LENGTH)
        assert Series2Graph(method=method).fit(values).anomalies() == []
