"""The part of the sample store that format 2 added: two machines that are read from SQLite.

Each has several channels, marks, mutes, a source and a monitor's state. `press` uses the default
method and has a tie between two channels, and `belt` uses the paper's method. A release was pinned
with these series, so leave them as they are.
"""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd

from s2g_graphdb.synthetic import fault_spans, machine

SETTINGS = {
    "press": {"angles": 24},  # fewer patterns, which keeps the pinned files small
    "belt": {"method": "paper", "window": 32, "query_length": 48},
}

# Without `uri`, the path would be stored as an absolute one. With it, it stays relative.
SOURCE = "sqlite:///shop.db?uri=true"

INGESTED, STORED, LENGTH = 3_000, 3_400, 4_900
"""The rows that were ingested, that are stored once the monitor has run, and that exist in all."""

_PERIOD = 32
_KINDS = {
    600: "overspeed",
    1_100: "imbalance",
    1_600: "overspeed",
    2_100: "bearing rattle",
    3_200: "stuck sensor",
    3_700: "overspeed",
    4_100: "sensor offset",
    4_600: "bearing rattle",
}

# Where each fault of the channel `shake` lies, named after what is done with it.
(
    MUTED,
    IN_MUTED_STRETCH,
    LOOK_ALIKE,
    MARKED,
    ALERTED,
    NEXT_LOOK_ALIKE,
    NEXT_IN_MUTED_STRETCH,
    NEXT_LIKE_MARKED,
) = [(start, end) for start, end, _ in fault_spans(_KINDS, _PERIOD)]

BROKEN_TIE = (2_500, 2_650)
"""The rows in which the power of `press` does not follow its speed."""

MARKS = {"worn bearing": MARKED, "test run": (200, 300)}
MUTED_ROWS = (1_040, 1_260)
MUTED_TIMES = ("2026-04-12 19:20", "2026-04-12 22:59")  # rows 4,040 to 4,260, which are yet to come


def tables():
    """For each machine: the rows that are ingested, those that are monitored, and the next ones."""
    random = np.random.default_rng(11)
    knots = np.arange(0, LENGTH + 20, 20)
    speed = np.interp(np.arange(LENGTH), knots, random.uniform(-1, 1, len(knots)))
    load = speed.copy()
    load[slice(*BROKEN_TIE)] *= -1
    machines = {
        "press": {
            "shake": machine(8, LENGTH, _KINDS, period=_PERIOD),
            "speed": speed + random.normal(0, 0.02, LENGTH),
            "power": 2 * load + random.normal(0, 0.04, LENGTH),
        },
        "belt": {
            "shake": machine(9, LENGTH, _KINDS, period=_PERIOD),
            "sway": machine(10, LENGTH, period=_PERIOD),
        },
    }
    times = pd.date_range("2026-04-10", periods=LENGTH, freq="min", name="time")
    parts = {"1": slice(INGESTED), "2": slice(INGESTED, STORED), "next": slice(STORED, None)}
    return {
        f"{name}-{part}": pd.DataFrame(channels, times).round(2)[rows]
        for name, channels in machines.items()
        for part, rows in parts.items()
    }


def query_of(name):
    return f"SELECT * FROM {name} ORDER BY time"


def write_source(files):
    """Write the database of SOURCE into the working folder, with all rows of both machines."""
    with closing(sqlite3.connect("shop.db")) as database:
        for name in SETTINGS:
            parts = [pd.read_csv(files / f"{name}-{part}.csv.gz") for part in ("1", "2", "next")]
            pd.concat(parts).to_sql(name, database, index=False, if_exists="replace")


def build(store, files):
    """Add both machines to a store, and return the alert that each monitor has yet to deliver."""
    waiting = {}
    for name, settings in SETTINGS.items():
        with closing(sqlite3.connect("shop.db")) as database:
            pd.read_csv(files / f"{name}-1.csv.gz").to_sql(name, database, index=False)
        reading = {"all_columns": True}
        store.ingest_sql(
            SOURCE, query_of(name), name=name, tags="shop", reading=reading, **settings
        )
        for text, span in MARKS.items():
            store.mark(name, *span, text)
        rows = store.anomalies(name, 10)
        near = rows[(rows["start"] < MUTED[1]) & (rows["end"] > MUTED[0])]
        store.mute(name, int(near["rank"].iloc[0]))
        for start, end in (MUTED_ROWS, MUTED_TIMES):
            store.mute(name, start=start, end=end)
        # An alert counts as delivered when the next is asked for, so this one stays in the store.
        rows = pd.read_csv(files / f"{name}-2.csv.gz", index_col="time", parse_dates=True)
        with closing(store.monitor(name, [rows])) as alerts:
            waiting[name] = next(alerts)
    return waiting
