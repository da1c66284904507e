"""The report in Chromium. A load is slow, so each test takes one page through several steps."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from machines import PAPER, failing, healthy, rig
from playwright.sync_api import expect

from s2g_graphdb.errors import S2GWarning
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.report.content import (
    AnomalyNotes,
    Comparison,
    SimilarAnomaly,
    StateNotes,
    Suggestion,
)
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.workflows.asking.compare import walked
from s2g_graphdb.workflows.findings import Findings

HOSTILE = "</script><img src=x onerror=alert(1)><a href='x'>$a$ &amp; ${b} %{y} \u202e"
PHONE = {"width": 360, "height": 740}


def traces(page, chart, name=None):
    drawn = page.locator(f"#{chart}").evaluate("box => box.data")
    return [trace for trace in drawn if name in (None, trace.get("name"))]


def edge_count(page, name):
    return sum(len(trace["x"]) // 3 for trace in traces(page, "graph", name))


def view(page):
    return page.locator("#series").evaluate("box => box.layout.xaxis.range")


def rows_in_view(page):
    """Of the `pump` series, whose rows are minutes."""
    return [
        (pd.Timestamp(end) - pd.Timestamp("2026-03-01")).total_seconds() / 60 for end in view(page)
    ]


def middle(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def assert_fits(page, size):
    page.set_viewport_size(size)
    page.wait_for_function(
        """() => [...document.querySelectorAll('.js-plotly-plot')]
            .every((box) => box.layout.width === box.clientWidth)"""
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]


def test_picking_and_zooming(page, show, pump):
    # The axis shows the series' own clock, wherever the reader is.
    session = page.context.new_cdp_session(page)
    session.send("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Tokyo"})
    first, second = pump.anomalies(2)
    similar = SimilarAnomaly("fan", 3, 0.91, "loose bolt", [0, 1, 0])
    suggestion = Suggestion("loose bolt", "fan", 3, 0.91)
    show(pump, notes={1: AnomalyNotes(["seal"]), 2: AnomalyNotes((), suggestion, [similar])})
    assert rows_in_view(page) == [0, len(pump.timeline) - 1]
    expect(page.locator("#labels")).to_have_text("seal")
    expect(page.locator("#lookalikes")).to_be_hidden()

    page.click("[data-rank='2']")
    expect(page.locator("#labels")).to_have_text("loose bolt?")
    expect(page.locator("#similar li")).to_have_text(["fan, anomaly 3loose bolt0.91"])
    expect(page.locator("#window :checked")).to_contain_text(f"Window {second.window}")
    start, end = rows_in_view(page)
    assert 0 < start < second.start < second.end <= end
    walk = pump.model.path(pump.timeline.values, second)
    steps = np.column_stack([walk.patterns[:-1], walk.patterns[1:]])[walk.joined[1:]]
    assert edge_count(page, "path") == len(np.unique(steps, axis=0))
    values = pump.timeline.values[:, 0]
    expect(page.locator("#why")).to_have_text(second.why)
    for name, line in [
        ("happened", values[second.peak :]),
        ("normal", values[second.normal_start + second.peak - second.start :]),
    ]:
        (trace,) = traces(page, "close-up", name)
        times = pd.to_datetime(trace["x"]).to_numpy()
        at = np.searchsorted(times, pump.timeline.times[second.peak])
        later = (times[at] - pump.timeline.times[second.peak]) // np.timedelta64(1, "m")
        assert trace["y"][at] == pytest.approx(line[later], abs=0.01)

    page.click("#zoom-in")
    assert np.ptp(rows_in_view(page)) == pytest.approx((end - start) / 2, abs=0.1)
    page.click("#whole")
    page.mouse.move(*(spot := middle(page.locator("#series .trace:last-child .point").first)))
    page.locator("#series .hovertext").first.wait_for(state="attached")
    page.mouse.click(*spot)
    expect(page.locator("#detail-title")).to_have_text("Anomaly 1")
    start, end = rows_in_view(page)
    assert start < first.peak < end

    x, y = middle(page.locator("#series .nsewdrag").first)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 100, y, steps=3)
    page.mouse.up()
    page.wait_for_function("() => !document.querySelector('.zoombox')")
    assert np.ptp(rows_in_view(page)) < (end - start) / 5
    assert_fits(page, PHONE)


@pytest.mark.slow
def test_the_graph_follows_the_slider_the_window_and_the_pointer(page, show, pump):
    show(pump, anomalies=[])
    expect(page.locator("#detail-card")).to_be_hidden()
    expect(page.locator("#list-note")).to_contain_text("No anomaly")
    expect(page.locator("#window option")).to_have_count(len(pump.model.graphs))

    other = next(graph for graph in pump.model.graphs if graph.window == 32)
    for graph in (pump.model.primary, other):
        words = f"Window {graph.window:,}" + (" (primary)" if graph.primary else "")
        page.select_option("#window", label=words)
        counts = []
        for key in ("ArrowRight", "Home", "End"):
            page.press("#theta", key)
            theta = int(page.text_content("#theta-value").replace(",", ""))
            counts.append(edge_count(page, "normal"))
            assert counts[-1] == np.count_nonzero(graph.normality >= theta)
            assert edge_count(page, "anomalous") == np.count_nonzero(graph.normality < theta)
        assert counts[1:] == [len(graph.normality), 0]
    assert len({trace["line"]["width"] for trace in traces(page, "graph", "anomalous")}) > 1

    node = int(np.argmax(other.x[:-1]))
    page.mouse.move(*middle(page.locator("#graph .trace:last-child .point").nth(node)))
    expect(page.locator("#pattern b")).to_have_text(f"Pattern {node}")
    points = page.get_attribute("#pattern polyline", "points").split()
    heights = [-float(point.split(",")[1]) for point in points]
    assert np.corrcoef(heights, other.patterns.shape[node])[0, 1] > 0.99


@pytest.mark.slow
def test_the_states_are_a_ribbon_and_a_list_that_zooms_to_their_motifs(page, show, pump):
    states = [
        StateNotes("idle", "Stays at 1.", [100, 200], [0, 3_000]),
        StateNotes(HOSTILE, HOSTILE, [1_500, 1_700], [1_000]),
    ]
    show(pump, states=states)
    shapes = page.locator("#series").evaluate("box => box.layout.shapes")
    boxes = {shape.get("name"): shape.get("path", "").count("M") for shape in shapes}
    assert (boxes["state-0"], boxes["state-1"]) == (2, 1)
    assert page.locator("#states .name").all_text_contents() == ["idle", HOSTILE]
    assert page.locator("img, a").count() == 0
    page.locator("#states button").last.click()
    assert rows_in_view(page) == pytest.approx([1_499.5, 1_699.5])


@pytest.mark.slow
def test_many_channels_with_holes_and_hostile_names(page, show):
    values = np.column_stack([failing(), *(healthy(seed) for seed in range(2, 6))])
    values[1_000:1_400] = np.nan
    values[1_200, 0] = 0.75
    recording = Recording(values, (HOSTILE[:45], "b", "c", "d", "last"))
    findings = Findings.fit(Timeline.of(recording), Settings(**PAPER))
    best = replace(findings.anomalies(1)[0], channels=recording.channels[:1], evidence="novelty")
    best = replace(best, why=HOSTILE)
    similar = SimilarAnomaly(HOSTILE, None, 0.5, HOSTILE * 9, [1.0])
    notes = AnomalyNotes([HOSTILE], Suggestion(HOSTILE, HOSTILE, None, 0.5), [similar])
    show(findings, [best], name=HOSTILE + "x" * 300, notes={1: notes})

    assert page.text_content("h1") == HOSTILE + "x" * 300
    assert page.title().startswith(HOSTILE)
    assert page.locator("#labels .label").all_text_contents() == [HOSTILE, HOSTILE + "?"]
    assert page.text_content("#why") == HOSTILE
    assert page.locator("img, a").count() == 0
    expect(page.locator("#explanation")).to_contain_text("objects to its novelty")
    lanes = page.locator("#series .annotation-text")
    assert lanes.all_text_contents()[:5] == [HOSTILE[:45], "b", "c", "d", "score"]
    line, dots = traces(page, "series")[:2]
    breaks = {x for x, y in zip(line["x"], line["y"], strict=True) if y is None}
    assert {1_000, 1_201} <= breaks <= set(range(1_000, 1_400))
    assert (dots["x"], dots["y"]) == ([1_200], [0.75])

    page.select_option("#channel", label="last")
    expect(lanes.first).to_have_text("last")
    assert_fits(page, PHONE)


@pytest.mark.slow
def test_a_comparison_shows_both_walks_on_the_baselines_graph(page, show, pump, sound_model):
    findings = Findings.against(sound_model, pump.timeline)
    taken, own = walked(findings)[0], sound_model.primary.transitions
    show(findings, comparison=Comparison(HOSTILE, 0.816, taken))

    assert page.text_content("h1") == f"pump compared with {HOSTILE}"
    expect(page.locator("#figures dd").first).to_have_text("0.82")
    theirs, ours = (set(zip(each.source, each.target, strict=True)) for each in (own, taken))
    counts = [edge_count(page, name) for name in ("baseline", "shared", "novel")]
    assert counts == [len(theirs), len(ours & theirs), len(ours - theirs)]
    expect(page.locator("#theta")).to_be_hidden()

    page.click("[data-rank='1']")
    expect(page.locator("#theta")).to_be_visible()
    assert traces(page, "graph", "path")
    page.uncheck("#lit")
    assert not traces(page, "graph", "path")


@pytest.mark.slow
def test_a_constant_series_says_that_it_has_no_transitions(page, show):
    with pytest.warns(S2GWarning):
        findings = Findings.fit(Timeline.of(np.full(500, 3.0)), Settings())
    show(findings, anomalies=[])
    assert view(page) == [0, 499]
    expect(page.locator("#graph")).to_contain_text("no transitions")
    expect(page.locator("#theta")).to_be_hidden()


@pytest.mark.slow
def test_ten_million_points_stay_small_and_keep_every_spike(page, show, sound_model, tmp_path):
    size, random = 10_000_000, np.random.default_rng(0)
    values, scores = random.random(size), random.random(size)
    spikes = np.arange(40) * 250_000 + random.integers(0, 200_000, 40)
    values[spikes] = heights = np.arange(10, 50) * np.tile([1, -1], 20)
    start = np.datetime64("2026-03-01", "ns")
    times = start + (np.arange(size) * 10**9 + random.integers(0, 10**8, size))
    timeline = Timeline(values[:, None], ("value",), times=times, step=10**9)
    short = Findings.against(sound_model, Timeline.of(failing()))
    show(Findings(timeline, sound_model, scores), short.anomalies(3))

    assert (tmp_path / "report.html").stat().st_size < 10_000_000
    line = traces(page, "series")[0]
    assert len(line["x"]) < 10_000
    drawn = pd.Series(line["y"], pd.to_datetime(line["x"]))
    drawn = drawn[drawn.abs() > 2]
    assert drawn.tolist() == heights.tolist()
    assert np.abs(drawn.index.to_numpy() - times[spikes]).max() < np.timedelta64(1, "ms")


@pytest.mark.slow
def test_a_broken_tie_is_drawn_with_both_of_its_ends(page, show):
    table = rig(untied=(2_000, 2_400))
    show(Findings.fit(Timeline.of(table), Settings()))
    expect(page.locator("#ties")).to_have_text("Broken tie: power with speed.")
    assert page.locator("#close-up .annotation").all_text_contents() == ["power", "speed"]
    (implied,) = traces(page, "close-up", "implied")
    rows = np.rint(implied["x"]).astype(int)
    assert np.abs(implied["y"] - table["speed"][rows] / 50).max() < 0.5
