"""The generated files of a small plant, and the store that is built from them.

Older releases were pinned with these series, so add new ones and leave these as they are.
"""

from contextlib import chdir
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from compatibility import sample_shop

from s2g_graphdb import read_series
from s2g_graphdb.synthetic import fault_spans, machine

PAPER = {"method": "paper", "window": 50, "query_length": 75}

FAULTS = {
    "rig": fault_spans({1_200: "bearing rattle", 2_900: "overspeed"}),
    "line": fault_spans({900: "bearing rattle", 4_200: "imbalance"}),
    "pump": [*fault_spans({1_500: "imbalance"}), (3_600, 4_200, "stuck sensor")],
}
"""Where each series has faults, in its own rows."""

FILES = {
    "rig": ["rig"],
    "line": ["line-1", "line-2", "line-3"],
    "pump": ["pump-1", "pump-2"],
    "runs": ["run-1", "run-2"],
    "press": ["press-1", "press-2"],
    "belt": ["belt-1", "belt-2"],
}
"""The files that each series holds, in order."""


def write_files(folder):
    """Write the files of FILES, the next rows of five series, and one that was replaced."""
    # Summer time begins within the rig's rows, so they have two offsets.
    rig = _table(
        "2026-03-28",
        "Europe/Berlin",
        flow=machine(1, 6_500, {1_200: "bearing rattle", 5_200: "bearing rattle"}),
        shake=machine(2, 6_500, {2_900: "overspeed"}),
    )
    line_faults = {900: "bearing rattle", 4_200: "imbalance", 6_200: "bearing rattle"}
    line = _table("2026-03-28", value=machine(3, 7_500, line_faults))
    pump_faults = dict.fromkeys((1_500, 7_200), "imbalance")
    pump_faults |= dict.fromkeys((3_410, 4_200), "bearing rattle")
    pump = _table("2026-03-28", value=machine(4, 8_500, pump_faults))
    # Stuck between two rattles for so long that the walk starts anew: a step `afterHole`.
    pump.iloc[3_600:4_200] = pump["value"].iloc[3_600]
    # One hole that is bridged, and one that splits the walk.
    for table in (rig, pump):
        table.iloc[500:504] = table.iloc[2_300:2_312] = np.nan
    tables = {
        "rig": rig[:4_000],
        "rig-next": rig[4_000:],
        "line-0": _table("2026-02-01", value=machine(5, 3_000, {2_000: "sensor offset"})),
        "line-1": line[:1_800],
        "line-2": line[1_800:3_600],
        "line-3": line[3_600:5_000],
        "line-next": line[5_000:],
        "pump-1": pump[:5_000],
        "pump-2": pump[5_000:6_000],
        "pump-next": pump[6_000:],
        "run-1": pd.DataFrame({"value": machine(6, 2_000)}),
        "run-2": pd.DataFrame({"value": machine(7, 2_000)}),
        **sample_shop.tables(),
    }
    folder.mkdir(parents=True)
    for name, table in tables.items():
        table.to_csv(
            file_of(folder, name),
            index=isinstance(table.index, pd.DatetimeIndex),
            float_format="%.3f",
            na_rep="NaN",
            compression={"method": "gzip", "mtime": 0},
        )


def file_of(folder, name):
    return folder / f"{name}.csv.gz"


def recording_of(folder, name):
    return read_series(file_of(folder, name), all_columns=True)


def build(store, folder):
    """Fill an empty store from the files in a folder, and return the alerts that wait in it."""

    def read(name):
        return recording_of(folder, name)

    def label(name, position, text):
        rows = store.anomalies(name, 10)
        near = rows[(rows["start"] <= position) & (position < rows["end"])]
        store.label(name, int(near["rank"].iloc[0]), text)

    store.ingest("rig", read("rig"), tags=["plant", "zoned"])
    label("rig", 1_300, "bearing fault")

    # The labelled values are replaced, which leaves their label without a rank.
    store.ingest("line", read("line-0"))
    label("line", 2_080, "loose sensor")
    store.merge("line", [read("line-1"), read("line-2")], tags=["plant", "pumps"], replace=True)
    store.append("line", read("line-3"))

    store.ingest("pump", read("pump-1"), tags=["paper", "pumps"], **PAPER)
    store.append("pump", read("pump-2"))
    label("pump", 1_600, "imbalance")

    store.merge("runs", [read("run-1"), read("run-2")], tags="paper", **PAPER)

    for baseline, name in (("runs", "pump"), ("runs", "line"), ("line", "pump")):
        store.compare(baseline, name)
    store.cluster(groups=2)

    with TemporaryDirectory() as scratch, chdir(scratch):
        return sample_shop.build(store, folder)


def _table(start, zone=None, **channels):
    table = pd.DataFrame(channels)
    return table.set_axis(
        pd.date_range(start, periods=len(table), freq="min", tz=zone, name="time")
    )
