"""Which anomalies are one incident, on anomalies whose times and scores are given."""

import numpy as np
import pytest

PLANT = """
UNWIND $rows AS row
CREATE (:S2GSeries {name: row[0], step: row[4] * 60000000000})-[:HAS_ANOMALY]->(a:S2GAnomaly)
SET a = {rank: 1, significant: true, start: 0, end: row[2], score: row[3], why: row[0]},
    a.startTime = datetime('2026-03-01') + duration({minutes: row[1]})
SET a.endTime = a.startTime + duration({minutes: (row[2] - 1) * row[4]})
"""


def incidents(store, *rows):
    """Each row is a name, a start in minutes, a length in rows, a score and a step in minutes."""
    store.query(PLANT, {"rows": [[*row, 1][:5] for row in rows]}, write=True)
    (query,) = store.saved_queries("incidents")
    return store.query(query["cypher"], query["parameters"])


def test_overlaps_do_not_chain(store):
    table = incidents(store, *((f"s{i}", 80 * i, 100, 9 - i) for i in range(6)))
    assert table["series"].tolist() == [["s0", "s1"], ["s2", "s3"], ["s4", "s5"]]


def test_the_worst_heads_an_incident_and_a_later_blip_is_not_of_it(store):
    table = incidents(store, ("early", 0, 6, 5), ("outage", 10, 9_000, 8), ("later", 900, 6, 6))
    assert table["series"].tolist() == [["early", "outage"], ["later"]]
    assert table.loc[0, ["worst", "first", "why", "score"]].tolist() == [
        "outage",
        "early",
        "outage",
        8,
    ]


def test_a_coarse_series_begins_anywhere_within_its_step(store):
    table = incidents(store, ("hourly", 0, 1, 5, 60), ("soon", 55, 1, 4), ("late", 130, 1, 4))
    assert table["series"].tolist() == [["hourly", "soon"], ["late"]]


@pytest.mark.parametrize("count", [300, pytest.param(5_000, marks=pytest.mark.slow)])
def test_the_sweep_gives_what_comparing_all_pairs_does(store, count):
    random = np.random.default_rng(0)
    starts, lengths = random.integers(0, 10_000, count), random.integers(1, 200, count)
    steps, counted = random.choice([1, 1, 1, 5], count), np.minimum(lengths, 128)
    groups = {}
    for row in range(count):
        heads = np.array(list(groups), int)
        reach = np.sqrt(counted[row] * steps[row] * counted[heads] * steps[heads])
        near = heads[abs(starts[heads] - starts[row]) <= reach + steps[row] + steps[heads]]
        groups.setdefault(int(near[0]) if len(near) else row, set()).add(str(row))

    columns = (starts.tolist(), lengths.tolist(), range(count, 0, -1), steps.tolist())
    table = incidents(store, *zip(map(str, range(count)), *columns, strict=True))
    assert {int(row.worst): set(row.series) for row in table.itertuples()} == groups
