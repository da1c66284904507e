"""Each kind of thing that people expect the default method to list, or to leave out."""

import numpy as np
import pytest
from signals import places, planted, sine

from s2g_graphdb import Series2Graph, read_series


def noise(size, scale=1.0, seed=0):
    return np.random.default_rng(seed).normal(0, scale, size)


def rows(values, **settings):
    return sorted(places(Series2Graph(**settings).fit(values).anomalies()))


def assert_fits(listed, events, slack):
    """One row for each event, within `slack` points of it."""
    assert len(listed) == len(events), listed
    for (start, end), (first, last) in zip(listed, events, strict=True):
        assert first - slack <= start < last and first < end <= last + slack, listed


def beats(count=300, seed=0, wide=(), early=(), jitter=0.05):
    """Sharp beats about 120 points apart, each with a second wave; and where each begins."""
    gaps = np.random.default_rng(seed).normal(120, 120 * jitter, count).astype(int)
    for beat in early:
        gaps[beat - 1 : beat + 1] += [-45, 45]
    starts, time = 60 + np.r_[0, np.cumsum(gaps[:-1])], np.arange(70)
    values = noise(starts[-1] + 120, 0.015, seed)
    for beat, start in enumerate(starts):
        width, wave = (7, -0.3) if beat in wide else (2, 0.25)
        values[start : start + 70] += np.exp(-(((time - 15) / width) ** 2))
        values[start : start + 70] += wave * np.exp(-(((time - 48) / 8) ** 2))
    return values, starts


def office(weeks=9, seed=0, dead=None):
    """Hourly load with a hump each day, which is low at weekends and on the `dead` day."""
    hours = np.arange(weeks * 168)
    low = (hours // 24 % 7 >= 5) | (hours // 24 == dead)
    hump = np.exp(-(((hours % 24 - 13) / 3.5) ** 2))
    return (50 + np.where(low, 80, 500) * hump) * (1 + noise(len(hours), 0.03, seed))


@pytest.mark.parametrize("seed", range(4))
def test_recurring_spikes_do_not_silence_each_other(seed):
    random = np.random.default_rng(seed)
    # Two spikes within a window of 16 make a shape of their own, and may share a row.
    spikes = np.sort(random.choice(110, 15, replace=False)) * 20 + random.integers(0, 4, 15)
    values = 800 + noise(2_200, 20, seed)
    values[spikes] += 700
    assert_fits(rows(values), [(at, at + 1) for at in spikes], 4)


@pytest.mark.parametrize("share", [0.02, 0.1, 0.2])
def test_up_to_a_fifth_of_the_cycles_may_be_odd(share):
    wide = set(np.random.default_rng(1).choice(300, int(300 * share), replace=False).tolist())
    values, starts = beats(wide=wide)
    detector = Series2Graph().fit(values)
    flagged = {beat for beat, at in enumerate(starts) if detector.labels_[at + 5 : at + 60].any()}
    assert len(flagged & wide) >= 0.95 * len(wide)
    assert len(flagged - wide) <= 0.2 * len(wide)


@pytest.mark.parametrize("jitter", [0.02, 0.1])
def test_ordinary_beats_at_an_uneven_pace_are_not_listed(jitter):
    detector = Series2Graph().fit(beats(jitter=jitter)[0])
    assert detector.graph_.window == pytest.approx(120, rel=0.08)
    assert len(detector.anomalies()) <= 3  # of 300


def test_a_beat_that_comes_early():
    values, starts = beats(early=[200], jitter=0.03)
    assert_fits(rows(values), [(starts[199], starts[201])], 60)


@pytest.mark.parametrize("rate", [0.03, 0.1, 0.5, 3])
@pytest.mark.parametrize("seed", range(3))
def test_chance_clusters_in_sparse_counts_are_not_listed(rate, seed):
    assert rows(np.random.default_rng(seed).poisson(rate, 3_000)) == []


def test_a_burst_in_sparse_counts_is():
    values = np.random.default_rng(0).poisson(0.05, 3_000)
    values[1_200:1_210] += 12
    assert_fits(rows(values), [(1_200, 1_210)], 8)


def test_a_weekday_at_weekend_level():
    assert rows(office()) == []
    assert_fits(rows(office(dead=30)), [(30 * 24, 31 * 24)], 3)


def test_a_job_that_does_not_run():
    values, running = 5 + noise(5_000, 0.5), np.arange(5_000) % 200 // 5 == 14
    assert rows(values + 40 * running) == []
    running[3_000:3_200] = False
    assert_fits(rows(values + 40 * running), [(3_070, 3_075)], 10)


def test_a_frozen_sensor_in_plain_noise():
    values = noise(4_000)
    values[2_000:2_150] = values[2_000]
    (anomaly,) = Series2Graph().fit(values).anomalies()
    assert anomaly.evidence == "quiet"
    assert_fits(places([anomaly]), [(2_000, 2_150)], 30)


def test_noise_that_falls_to_a_fifth():
    values = noise(3_000)
    values[1_500:1_950] /= 5
    assert_fits(rows(values), [(1_500, 1_950)], 30)


def test_a_lasting_failure_is_one_row_and_is_predicted_throughout():
    values = 85 + 4 * sine(20_000, 0.3, period=700) + noise(20_000)
    values[12_000:13_500] -= 50 * np.minimum(1, np.hanning(1_500) * 20)
    detector = Series2Graph(window=64).fit(values)
    assert_fits(places(detector.anomalies()), [(12_000, 13_500)], 60)
    assert detector.labels_[12_150:13_350].all()


@pytest.mark.parametrize(("size", "period", "bad"), [(90, 7, 50), (36, 12, 20), (365, 7, 3)])
def test_one_bad_value_in_slow_data_is_not_smeared(size, period, bad):
    values = 100 + 15 * sine(size, 0.15, period=period)
    values[bad] = 0
    detector = Series2Graph().fit(values)
    (anomaly,) = detector.anomalies()
    assert anomaly.peak == bad
    assert detector.labels_.sum() <= 5 and anomaly.end - anomaly.start <= 7


def test_a_blip_in_a_flat_metric_ranks_below_a_true_jump():
    blip, jump = np.full(3_000, 2.0), noise(3_000)
    blip[1_500] += 0.001
    jump[1_500:1_600] += 1_000
    scores = [Series2Graph().fit(values).decision_scores_.max() for values in (blip, jump)]
    assert scores[0] < scores[1]


def test_with_a_quarter_missing_the_window_fits_between_the_holes():
    values = planted(sine(), 8_600)
    values[np.arange(len(values)) % 40 >= 30] = np.nan
    detector = Series2Graph().fit(values)
    assert detector.graph_.window < 30
    listed = places(detector.anomalies())
    assert listed and all(8_580 < start < end < 8_720 for start, end in listed)


def test_scattered_missing_points_invent_nothing():
    values = planted(sine(), 8_600)
    values[np.random.default_rng(0).random(len(values)) < 0.1] = np.nan
    assert_fits(rows(values), [(8_600, 8_700)], 40)


def test_a_dead_lead_does_not_hide_the_odd_beats():
    wide = range(10, 250, 12)
    values, starts = beats(wide=wide)
    values[starts[270] : starts[275]] = 0
    labels = Series2Graph().fit(values).labels_
    assert labels[starts[271] : starts[274]].all()
    assert all(labels[starts[beat] : starts[beat] + 60].any() for beat in wide)


@pytest.mark.parametrize("place", [0, 3, 240, 2_760, 2_996, 2_999])
def test_a_spike_near_an_end_is_one_short_row(place):
    values = noise(3_000, 0.1)
    values[place] += 30
    assert_fits(rows(values), [(place, place + 1)], 12)


@pytest.mark.parametrize("size", range(2_000, 2_020, 3))
def test_a_clean_wave_has_no_spike_where_it_ends(size):
    assert Series2Graph().fit(np.sin(2 * np.pi * np.arange(size) / 20)).decision_scores_.max() < 3


def test_the_long_failure_of_the_machine_is_listed(shared_data):
    with pytest.warns(UserWarning, match="repeat|back"):
        recording = read_series(shared_data / "wild" / "machine_temperature_system_failure.csv")
    assert Series2Graph().fit(recording).labels_[19_296:19_776].mean() > 0.7
