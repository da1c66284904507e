"""Each kind of fault gets its own true sentence. Spans are given, so no detector need find them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from s2g_graphdb import Series2Graph, detect
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.model.freezing import freeze, restore
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.series.wording import length, numbers
from s2g_graphdb.synthetic import machine
from s2g_graphdb.workflows.findings import Findings

SIZE, AT, PERIOD = 12_000, 7_000, 100
MINUTE = 60 * 10**9
NUMBER = r"(-?[\d,.]*\d)"


def noise(scale=1.0, seed=0):
    return np.random.default_rng(seed).normal(0, scale, SIZE)


def level():
    return 80 + noise()


def wave():
    return 50 + 20 * np.sin(np.arange(SIZE) * 2 * np.pi / PERIOD) + noise(0.3)


def jobs():
    """One that runs from 40 to 46 of each period."""
    return 10 + 70 * (np.abs(np.arange(SIZE) % PERIOD - 42.5) < 3) + noise(0.5)


def beats(moved=0, odd=()):
    """A beat at 50 of each period. From AT on, all come `moved` points later."""
    values, points = noise(0.01), np.arange(SIZE)
    for number in range(SIZE // PERIOD):
        away = points - number * PERIOD - 50 - moved * (number >= AT // PERIOD)
        values += (away / 6 if number in odd else 1) * np.exp(
            -((away / (12 if number in odd else 3)) ** 2)
        )
    return values


def counter():
    return 1e6 + np.cumsum(5 + noise(0.5))


def changed(values, start, end, change):
    values[start:end] = change(values[start:end]) if callable(change) else change
    return values, start, end


def judged(values, start, end, window=PERIOD):
    """Findings in which just this span is anomalous, and the span as an anomaly."""
    timeline = Timeline.of(values)
    findings = Findings.fit(timeline, Settings("paper", window))
    scores = np.zeros(len(timeline))
    scores[start:end] = 1
    findings = replace(findings, model=findings.model.with_normal_stretches(timeline, scores))
    return findings, findings.explained(span(start, end, timeline.channels[-1]))


def span(start, end, channel="value"):
    return Anomaly(1, start, end, start, 1.0, True, PERIOD, "rarity", (channel,))


# What is done to a series; its sentence, with # for a number; and each number, with its tolerance.
KINDS = {
    "spike": (
        lambda: changed(level(), AT, AT + 1, 140),
        "Spiked to 140; usually # to #",
        [(79, 2), (81, 2)],
    ),
    "spike in a wide row": (
        lambda: (changed(wave(), AT + 25, AT + 26, 0)[0], AT, AT + 60),
        "Dropped to 0; usually # to #",
        [(70, 1), (70, 1)],
    ),
    "spikes": (
        lambda: changed(level(), AT, AT + 5, [120, 80, 140, 80, 130]),
        "Spiked 3 times, up to 140; usually # to #",
        [(78, 1), (82, 1)],
    ),
    "failure": (
        lambda: changed(level(), AT, AT + 480, lambda old: old - 54),
        "Fell to about 26 for 480 points; usually # to #",
        [(78, 1), (82, 1)],
    ),
    "edge of a failure": (
        lambda: (changed(level(), AT, AT + 480, lambda old: old - 54)[0], AT, AT + 30),
        "Fell to about 26 for at least 30 points; usually # to #",
        [(78, 1), (82, 1)],
    ),
    "failure longer than any normal stretch": (
        lambda: changed(level(), 3_000, 9_000, lambda old: old + 40),
        "Rose to about 120 for 6,000 points; usually # to #",
        [(78, 1), (82, 1)],
    ),
    "offset": (
        lambda: changed(wave(), AT, AT + 300, lambda old: old + 8),
        "Ran # higher than usual for 300 points",
        [(8, 0.3)],
    ),
    "frozen": (
        lambda: changed(wave(), AT, AT + 200, 55),
        "Stuck at 55 for 200 points; usually # to #",
        [(30, 1), (70, 1)],
    ),
    "stopped": (
        lambda: changed(wave(), AT, AT + 200, 55 + noise(0.3)[:200]),
        "Stayed near 55 for 200 points; usually # to #",
        [(30, 1), (70, 1)],
    ),
    "stopped for less than a cycle": (
        lambda: changed(wave(), AT, AT + 80, 50 + noise(0.3)[:80]),
        "Stayed near 50 for # points; usually # to #",
        [(80, 8), (30, 2), (70, 2)],
    ),
    "less noise": (
        lambda: changed(level(), AT, AT + 300, lambda old: 80 + (old - 80) / 5),
        "Noise fell to ±# for 300 points; usually ±#",
        [(0.2, 0.04), (1, 0.15)],
    ),
    "more noise": (
        lambda: changed(wave(), AT, AT + 300, lambda old: old + noise(3, 1)[:300]),
        "Noise rose to ±# for 300 points; usually ±#",
        [(3, 0.5), (0.3, 0.05)],
    ),
    "job that did not run": (
        lambda: changed(jobs(), AT + 40, AT + 46, lambda old: old - 70),
        "The usual peak of # did not come: at most # for 6 points",
        [(80, 1), (11, 1)],
    ),
    "dip that did not come": (
        lambda: changed(-jobs(), AT + 40, AT + 46, lambda old: old + 70),
        "The usual dip of # did not come: at least # for 6 points",
        [(-80, 1), (-11, 1)],
    ),
    "stalled counter": (
        lambda: changed(counter(), AT, AT + 120, lambda old: old[0]),
        "Stalled at # for 120 points; usually rises by # in that time",
        [(counter()[AT], 1), (600, 15)],
    ),
    "counter that drops out": (
        lambda: changed(counter(), AT, AT + 12, 0),
        "Fell to 0 for 12 points; usually # to #",
        [(counter()[AT], 10), (counter()[AT + 11], 10)],
    ),
    "trend": (
        lambda: changed(level(), AT, AT + 600, lambda old: old + np.linspace(0, 100, 600)),
        "Rose from # to # in 600 points; usually # to #",
        [(80, 2), (180, 2), (78, 1), (82, 1)],
    ),
    "early": (lambda: (beats(-30), AT + 10, AT + 30), "Came 30 points early", []),
    "late": (lambda: (beats(25), AT + 40, AT + 85), "Came 25 points late", []),
    "faster": (
        lambda: changed(wave(), AT, AT + 400, wave()[:800:2]),
        "Repeated every 50 points for 400 points; usually every 100 points",
        [],
    ),
    "wider swing": (
        lambda: changed(wave(), AT, AT + 300, lambda old: 2 * old - 50),
        "Swung from # to # for 300 points; usually # to #",
        [(10, 2), (90, 2), (30, 1), (70, 1)],
    ),
    "shape": (
        lambda: (beats(odd=range(10, 120, 20)), AT + 25, AT + 75),
        "A shape that 5% of the cycles have",
        [],
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_its_sentence(kind):
    make, sentence, quoted = KINDS[kind]
    values, start, end = make()
    anomaly = judged(values, start, end)[1]
    rows = f"{anomaly.normal_start:,}" + f" to {anomaly.normal_end - 1:,}" * (end - start > 1)
    pattern = re.escape(sentence).replace(r"\#", NUMBER) + rf" \(compare rows? {rows}\)\."
    found = re.fullmatch(pattern, anomaly.why)
    assert found, anomaly.why
    for text, (value, tolerance) in zip(found.groups(), quoted, strict=True):
        assert float(text.replace(",", "")) == pytest.approx(value, abs=tolerance), anomaly.why
    assert anomaly.normal_end <= start or anomaly.normal_start >= end


@pytest.mark.parametrize("period", [PERIOD, 1_500])
def test_the_normal_stretch_is_what_belonged_there(period):
    healthy = np.sin(np.arange(60 * period) * 2 * np.pi / period)
    values = healthy + np.random.default_rng(0).normal(0, 0.02, len(healthy))
    values, start, end = changed(values, 30 * period + 17, 32 * period, -5)
    findings, anomaly = judged(values, start, end, period)
    drawn, moved = findings.explainer.normal_values(values[:, None], anomaly, np.arange(start, end))
    named = values[anomaly.normal_start :][: end - start]
    assert max(np.abs(line - healthy[start:end]).max() for line in (drawn, named)) < 0.15
    assert not moved


def test_times_give_durations_and_name_the_stretch():
    values, start, end = changed(level(), AT, AT + 480, lambda old: old - 54)
    times = pd.date_range("2026-03-01", periods=SIZE, freq="5min", tz="Europe/Berlin")
    anomaly = judged(pd.Series(values, times), start, end)[1]
    assert anomaly.normal_start_time == times[anomaly.normal_start]
    assert anomaly.normal_end_time == times[anomaly.normal_end - 1]
    assert anomaly.why.startswith("Fell to about 26 for 40 h; ")
    assert anomaly.why.endswith(f"(compare {times[anomaly.normal_start]:%Y-%m-%d %H:%M}).")


def test_of_several_channels_it_names_its_own():
    values, start, end = changed(level(), AT, AT + 1, 140)
    anomaly = judged(pd.DataFrame({"flow": wave(), "{Temp} <b>": values}), start, end)[1]
    assert anomaly.why.startswith("{Temp} <b>: spiked to 140; ")


@pytest.mark.parametrize("method", ["multiscale", "paper"])
def test_a_stream_says_what_the_whole_does_and_names_the_baseline(method):
    detector = Series2Graph(method).fit(machine(1, SIZE))
    values = machine(1, SIZE, {AT: "imbalance"})
    values[3_000:3_400] = values[3_000]
    stream = detector.stream()
    pieces = [*map(stream.push, np.split(values, 120)), stream.close()]
    streamed = [anomaly.why for piece in pieces for anomaly in piece.anomalies]
    whole = Findings.against(detector.model_, Timeline.of(values)).anomalies()
    assert streamed == [each.why for each in sorted(whole, key=lambda each: each.start)] != []
    assert all("(compare the baseline's row" in why for why in streamed)


def test_what_is_frozen_is_small_and_says_the_same():
    times = pd.date_range("2026-03-01", periods=300_000, freq="s", tz="Asia/Tokyo")
    values = pd.Series(machine(1, len(times), {AT: "imbalance"}), times)
    findings, anomaly = judged(values, AT, AT + 192, 64)
    model, arrays = findings.model, freeze(findings.model)
    assert sum(each.nbytes for each in model.normal.frozen().values()) < 52_000
    tables = [(graph.patterns, graph.transitions) for graph in model.graphs]
    assert replace(findings, model=restore(arrays, tables)).explained(anomaly) == anomaly


def test_a_model_without_normal_stretches_compares_with_what_came_before():
    findings, _ = judged(*changed(level(), AT, AT + 1, 140))
    bare = replace(findings, model=replace(findings.model, normal=None))
    anomaly = bare.explained(span(AT, AT + 1))
    assert (anomaly.why, anomaly.normal_start) == ("Spiked to 140; usually 78 to 82.", None)
    assert bare.explained(span(0, 5)).why.endswith("with nothing normal to compare.")


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
@pytest.mark.parametrize("size", [40, 3_000])
def test_any_span_of_awkward_values_gets_a_sentence(size, scale):
    random = np.random.default_rng(size)
    for series in (wave(), np.round(noise(0.3)), counter()):
        values = series[:size] * scale
        values[random.integers(0, size, size // 20)] = np.nan
        values[size // 2 : size // 2 + size // 20] = np.nan
        findings, _ = judged(values, 5, 8, 8 if size < PERIOD else PERIOD)
        for _ in range(60):
            start = int(random.integers(0, size))
            end = min(start + int(size ** random.random()), size)
            why = findings.explained(span(start, end)).why
            assert re.fullmatch(r"[A-Z].{10,}\.", why) and not re.search(r"\b(nan|inf)\b", why)


def test_a_row_below_the_threshold_is_not_its_own_normal_stretch():
    rows = detect(machine(1, 3_000), top=5)
    assert len(rows) == 5 and not rows["significant"].any()
    assert ((rows["normal_end"] <= rows["start"]) | (rows["normal_start"] >= rows["end"])).all()


def test_numbers_have_the_digits_that_tell_them_apart():
    assert numbers(25.9, 74.2, 98.4) == ["26", "74", "98"]
    assert numbers(1_000.4, 0.21, 0.52) == ["1,000", "0.21", "0.52"]
    assert numbers(5.001, 5.0, 1e-12) == ["5.001", "5", "0"]


def test_lengths_are_in_the_unit_that_suits_them():
    day = 1_440 * MINUTE
    lengths = [(1, None), (90, MINUTE), (150, MINUTE), (24, 60 * MINUTE), (3, 31 * day), (5, 10**7)]
    words = ["1 point", "90 min", "2.5 h", "1 day", "3 months", "50 ms"]
    assert [length(*each) for each in lengths] == words
