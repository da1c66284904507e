from itertools import product

import numpy as np
import pandas as pd
import pytest

from s2g_graphdb import Series2Graph
from s2g_graphdb.states.partition import decoded, segmented

SIZE = 12_000
POINTS = np.arange(SIZE)
EDGES, ROTA = [0, 2_100, 4_400, 5_900, 8_300, 10_200, SIZE], [0, 1, 2, 0, 2, 1]


def noise(size, seed=0, points=SIZE):
    return size * np.random.default_rng(seed).normal(size=points)


def by_rota(*kinds):
    return np.choose(np.repeat(ROTA, np.diff(EDGES)), kinds)


def machine(seed=0):
    running = (1 + 0.5 * np.sin(POINTS / 4), 2 + np.sin(POINTS / 2.5))
    return by_rota(np.zeros(SIZE), *running) + noise(0.05, seed)


def states(values, **settings):
    return Series2Graph(**settings).fit(values).states()


def assert_follows_the_rota(episodes, within):
    assert "".join(episodes["state"]) == "ABCACB"
    assert np.abs(episodes["start"] - EDGES[:-1]).max() <= within


def test_a_machine_s_states_are_found_again_each_time_they_return():
    assert_follows_the_rota(states(machine()), within=8)


def test_the_paper_s_graph_has_states_too():
    assert_follows_the_rota(states(machine(), method="paper", window=50), within=25)


@pytest.mark.parametrize(
    ("kinds", "within"),
    [
        ([noise(1) + level for level in (0, 4, 40)], 3),
        ([np.sin(POINTS / 5) + noise(0.1) + level for level in (0, 1, 3)], 20),
        ([np.full(SIZE, level) for level in (20.0, 21.0, 25.0)], 0),
        ([noise(size) for size in (1, 3, 9)], 40),
    ],
    ids=["level", "level of a wave", "set points", "noise"],
)
def test_one_trait_alone_makes_a_state(kinds, within):
    assert_follows_the_rota(states(by_rota(*kinds)), within)


def with_fault(length):
    values = np.sin(POINTS / 5) + noise(0.1)
    values[6_000 : 6_000 + length] = 4
    return values


STEADY = {
    "a clean wave": np.sin(POINTS / 8),
    "a noisy wave": np.sin(POINTS / 7.3) + noise(0.2),
    "a wave that slips against the samples": np.sin(2 * np.pi * POINTS / 25.01) + noise(0.05),
    "six slow cycles": np.sin(2 * np.pi * POINTS / 2_000),
    "white noise": noise(1),
    "a random walk": noise(1).cumsum(),
    "a wave that grows": np.sin(np.arange(60_000) / 5) + np.arange(60_000) / 1_000,
    "sparse counts": np.random.default_rng(0).poisson(0.05, SIZE),
    "a short fault": with_fault(300),
    "the fewest values": noise(1, points=32),
}


@pytest.mark.parametrize("name", STEADY)
def test_a_steady_series_has_one_state(name):
    episodes = states(STEADY[name])
    assert episodes[["start", "end", "state"]].to_numpy().tolist() == [[0, len(STEADY[name]), "A"]]


def test_a_constant_series_stays_at_its_value():
    with pytest.warns(UserWarning, match="constant"):
        assert states(np.full(500, 7.0))["sentence"].tolist() == ["Stays at 7."]


def test_a_regular_rota_is_no_single_cycle():
    shift = POINTS // 1_000 % 2
    episodes = states(shift * (2 + np.sin(POINTS / 3)) + noise(0.05))
    assert "".join(episodes["state"]) == "AB" * 6


def test_one_channel_of_many_can_change_the_state():
    table = pd.DataFrame({f"idle {seed}": noise(1, seed) for seed in range(1, 6)})
    table["load"] = machine()
    episodes = states(table)
    assert_follows_the_rota(episodes, within=8)
    assert all("load " in sentence for sentence in episodes["sentence"])


def test_a_long_series_is_sampled_and_its_boundaries_stay_sharp():
    points = np.arange(300_000)
    pace = np.where((points >= 70_001) & (points < 190_500), 3, 8)
    episodes = states(np.sin(points / pace) + noise(0.1, points=len(points)))
    assert "".join(episodes["state"]) == "ABA"
    assert np.abs(episodes["start"] - [0, 70_001, 190_500]).max() <= 10


def test_the_sentence_and_the_motif_hold_in_the_data():
    values = machine()
    times = pd.date_range("2026-01-01", periods=SIZE, freq="min")
    described = states(pd.Series(values, times)).drop_duplicates("state").set_index("state")
    assert described["sentence"].tolist() == [
        "Varies, mostly from -0.12 to 0.12.",
        "Cycles every 25 min, mostly from 0.44 to 1.6.",
        "Cycles every 16 min, mostly from 0.96 to 3.",
    ]
    truth = np.repeat(ROTA, np.diff(EDGES))
    for state, (start, end) in enumerate(described[["motif_start", "motif_end"]].to_numpy()):
        assert end - start >= 16
        assert set(truth[start:end]) == {state}


def test_episodes_cover_the_rows_across_holes_and_skipped_times():
    series = pd.Series(machine(), pd.date_range("2026-01-01", periods=SIZE, freq="s"))
    series.iloc[500:900] = np.nan
    series.iloc[7_000] = np.inf
    series = series.drop(series.index[3_000:3_400])
    episodes = states(series)
    assert "".join(episodes["state"]) == "ABCACB"
    assert [0, *episodes["end"]] == [*episodes["start"], len(series)]
    assert episodes["start_time"].tolist() == series.index[episodes["start"]].tolist()
    assert episodes["end_time"].tolist() == series.index[episodes["end"] - 1].tolist()


@pytest.mark.parametrize(("scale", "offset"), [(1e-150, 0), (1e150, 0), (1, 1e6)])
def test_the_units_do_not_matter(scale, offset):
    assert_follows_the_rota(states(scale * machine() + offset), within=8)


def test_new_rows_are_followed_by_the_states_profiles():
    values = machine()[:, None]
    found = Series2Graph().fit(values[:7_000]).model_.states(values[:7_000])
    starts, held = found.profiles.followed(values, 6_500, before=0)
    assert held.tolist() == [0, 2, 1]
    assert np.abs(starts - [6_500, 8_300, 10_200]).max() <= 8


def runs_of(labels):
    return np.split(np.arange(len(labels)), np.flatnonzero(np.diff(labels)) + 1)


@pytest.mark.parametrize("seed", range(5))
def test_the_dynamic_programs_find_what_trying_everything_finds(seed):
    points = np.random.default_rng(seed).normal(size=(9, 2))
    allowed = [
        labels
        for labels in map(np.array, product(range(2), repeat=len(points)))
        if min(map(len, runs_of(labels))) >= 2
    ]

    def spread(labels):
        return sum(
            0.5 + np.square(points[run] - points[run].mean(0)).sum() for run in runs_of(labels)
        )

    def cost(labels):
        return points[np.arange(len(points)), labels].sum() + 0.5 * len(runs_of(labels))

    assert spread(segmented(points, 0.5, 2)) == pytest.approx(min(map(spread, allowed)))
    assert cost(decoded(points, 0.5, 2)) == pytest.approx(min(map(cost, allowed)))
