"""The benchmark sets that are generated, and so need no data folder."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.datasets import Event, LabelledSeries
from s2g_graphdb.arrays import FloatArray

_NORMAL_POINTS, _NORMAL_PERIOD = 100_000, 50
_ANOMALY_PERIODS = (20, 35)
_JITTER = 200  # how far an anomaly may lie from its evenly spaced place
_WALK_STEP = 0.01


def srw() -> Iterator[LabelledSeries]:
    """Sines on random walks, with faster sines as anomalies.

    They follow the description of the Series2Graph paper's SRW series, and vary the same three
    things in turn: the number of anomalies, the noise, and the length of an anomaly.
    """
    yield from (_srw_series(count=count) for count in range(20, 101, 20))
    yield from (_srw_series(noise_percent=percent) for percent in range(5, 26, 5))
    yield from (_srw_series(length=length) for length in (100, 400, 800, 1_600))


def _srw_series(count: int = 60, noise_percent: int = 0, length: int = 200) -> LabelledSeries:
    random = np.random.default_rng([count, noise_percent, length])
    size = _NORMAL_POINTS + count * length
    angle = 2 * np.pi * np.arange(size) / _NORMAL_PERIOD
    events = []
    for number, jitter in enumerate(random.integers(-_JITTER, _JITTER, count).tolist(), 1):
        start = number * (size // (count + 1)) + jitter - length // 2
        period = random.uniform(*_ANOMALY_PERIODS)
        phase = random.uniform(0, 2 * np.pi)
        angle[start : start + length] = phase + 2 * np.pi * np.arange(length) / period
        events.append(Event(start, start + length))
    trend = random.normal(scale=_WALK_STEP, size=size).cumsum()
    noise = random.normal(scale=noise_percent / 100, size=size)
    values = pd.DataFrame({"value": np.sin(angle) + trend + noise})
    return LabelledSeries(f"SRW-{count}-{noise_percent}%-{length}", values, events)


def clean_series() -> Iterator[FloatArray]:
    """24 series without an anomaly: a line, sines, white noise and random walks."""
    random, time = np.random.default_rng(2026), np.arange(100_000)
    yield np.linspace(0, 1_000, len(time))
    for period in (20, 50, 73.3, 400, 3000):
        for noise in (0, 0.02, 0.3):
            yield np.sin(2 * np.pi * time / period) + noise * random.standard_normal(len(time))
    for _ in range(4):
        yield random.standard_normal(len(time))
        yield random.standard_normal(len(time)).cumsum()
