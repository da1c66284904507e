"""Whatever can be fitted has episodes that cover its rows, before and after an append."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

from s2g_graphdb.errors import InputError
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.workflows.findings import Findings
from s2g_graphdb.workflows.state_records import appended_episodes, state_records


def awkward_table(random):
    size = int(random.choice([45, 130, 700, 3_000]))
    held = np.searchsorted(np.sort(random.integers(0, size, 3)), np.arange(size))
    columns = []
    for _ in range(random.choice([1, 1, 3])):
        wave = np.sin(np.arange(size) / random.uniform(0.5, 40, 4)[held])
        values = random.choice([0, 1, 9], 4)[held] + wave * random.choice([0, 1], 4)[held]
        values += random.choice([0, 0.1]) * random.normal(size=size)
        values *= random.choice([1, 1, 1e-300, 1e200, 1e307])
        values[random.random(size) < random.choice([0, 0, 0.02, 0.5])] = random.choice(
            [np.nan, np.inf]
        )
        start = random.integers(size)
        values[start : start + random.choice([0, 0, size // 3, size])] = np.nan
        columns.append(values)
    table = pd.DataFrame(np.transpose(columns), pd.date_range("2026-01-01", periods=size, freq="s"))
    start = random.integers(size)
    return table.drop(table.index[start : start + random.choice([0, 3, size // 5])])


@pytest.mark.parametrize("seed", [*range(20), 212])
def test_episodes_cover_the_rows(seed):
    random = np.random.default_rng(seed)
    while True:
        table = awkward_table(random)
        known, whole = Timeline.of(table[: len(table) * 4 // 5]), Timeline.of(table)
        settings = Settings(method=str(random.choice(["multiscale", "multiscale", "paper"])))
        try:
            with warnings.catch_warnings(action="ignore"):
                model = Findings.fit(known, settings).model
            break
        except InputError:
            continue
    with warnings.catch_warnings(action="error"):
        states = state_records(model, known)
        later = [
            each["properties"] for each in appended_episodes(states, model, whole, 0, len(known))
        ]
    json.dumps([state["properties"] for state in states], allow_nan=False)
    first = sorted(
        (each for state in states for each in state["episodes"]), key=lambda e: e["start"]
    )
    kept = [each for each in first if each["startPoint"] < later[0]["startPoint"]]
    for episodes, timeline in ((first, known), (kept + later, whole)):
        starts, ends = ([each[edge] for each in episodes] for edge in ("start", "end"))
        assert [0, *ends] == [*starts, timeline.row_count]
