"""Generated series for tests of the store."""

import pandas as pd

from s2g_graphdb.synthetic import machine

RATTLE, STUCK, FAST = "bearing rattle", "stuck sensor", "overspeed"
PAPER = {"method": "paper", "window": 50, "query_length": 75}


def healthy(seed=0, length=6_000, **more):
    return machine(seed, length, **more)


def failing(seed=1, length=6_000):
    """A rattle at 2,000 and a stuck sensor at 4,500."""
    return machine(seed, length, {2_000: RATTLE, 4_500: STUCK})


def timed(values, start="2026-03-01", zone=None):
    times = pd.date_range(start, periods=len(values), freq="min", tz=zone, name="time")
    return pd.Series(values, times, name="value")


def saved(values, path):
    """Write a CSV file that reads back as exactly these values."""
    series = values if isinstance(values, pd.Series) else pd.Series(values, name="value")
    path.parent.mkdir(parents=True, exist_ok=True)
    series.to_csv(path, index=isinstance(series.index, pd.DatetimeIndex))
    return path


def row_at(anomalies, position):
    """The best anomaly that lies at a fault which starts at this position."""
    near = anomalies[(anomalies["start"] < position + 200) & (anomalies["end"] > position)]
    assert len(near), anomalies
    return near.iloc[0]


def count(store, pattern):
    return store.query(f"MATCH {pattern} RETURN count(*) AS n")["n"][0]
