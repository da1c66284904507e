"""Generated series for tests of the method."""

import numpy as np

FAULTS = {
    "noise": lambda values, time, random: values + random.normal(0, 0.6, len(time)),
    "flat": lambda values, time, random: np.full(len(time), values[0]),
    "faster": lambda values, time, random: values - np.sin(time * np.pi / 25) + np.sin(time / 3.7),
    "louder": lambda values, time, random: values + np.sin(time * np.pi / 25),
    "offset": lambda values, time, random: values + 1.5,
}


def sine(length=12_000, noise=0.05, seed=0, period=50):
    wave = np.sin(2 * np.pi * np.arange(length) / period)
    return wave + np.random.default_rng(seed).normal(0, noise, length)


def planted(values, start, length=100, kind="faster"):
    """A copy of a sine of period 50, with a fault."""
    values, time = values.copy(), np.arange(start, start + length)
    values[time] = FAULTS[kind](values[time], time, np.random.default_rng(start))
    return values


def heartbeat(length=3_000, seed=0):
    """Sharp, uneven pulses: the walk is fast in places, and turns back in others."""
    random = np.random.default_rng(seed)
    phase = np.cumsum(random.normal(1, 0.1, length)) / 61 % 1
    beats = np.exp(-(((phase - 0.3) / 0.03) ** 2)) + 0.3 * np.exp(-(((phase - 0.6) / 0.08) ** 2))
    return beats + np.cumsum(random.normal(0, 0.01, length)) + random.normal(0, 0.02, length)


def places(anomalies):
    return [(anomaly.start, anomaly.end) for anomaly in anomalies]


def lies_at(anomaly, start, end, slack=60):
    return abs(anomaly.start - start) <= slack and abs(anomaly.end - end) <= slack
