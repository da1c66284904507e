"""The report on many series, in Chromium."""

import numpy as np
import pandas as pd
import pytest
from machines import FAST, RATTLE, timed

from s2g_graphdb.report import fleet_page
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.synthetic import machine

AWKWARD = "<img src=x onerror=alert(1)> $data </script>"


@pytest.fixture
def opened(page):
    def opened(path):
        page.goto(path.as_uri())
        page.locator("body[data-state=ready]").wait_for()
        return page

    yield opened
    assert page.errors == [] and len(page.requested) == 1


def inked(canvas):
    return canvas.evaluate(
        "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"
    )


@pytest.mark.slow
def test_incidents_and_kinds_lead_to_close_ups(store, s2g, opened, tmp_path):
    faults = {"late": {2_100: FAST}, AWKWARD: {2_000: RATTLE, 4_000: RATTLE}, "calm": {}}
    for seed, (name, own) in enumerate(faults.items()):
        store.ingest(name, timed(machine(seed, 6_000, own)), tags="pumps")
    store.ingest("untimed", machine(5, 6_000, {3_000: RATTLE}), tags="pumps")
    store.ingest("other", machine(6, 2_000))
    store.label(AWKWARD, 1, "<b>bearing")
    s2g("report", "--tag", "pumps", "-o", tmp_path / "pumps.html")
    page = opened(tmp_path / "pumps.html")

    assert page.locator("#figures dd").all_inner_texts() == ["4", "4", "2", "2"]
    assert page.locator(".lane").count() == 4 and all(
        map(inked, page.locator(".lane canvas").all())
    )
    ticks = page.locator("#ticks").inner_text()
    page.locator("#incidents button").first.click()
    names = [member["series"] for member in store.incidents("pumps")["anomalies"][0]]
    assert sorted(names) == [AWKWARD, "late"]
    assert page.locator("#close-ups figcaption b bdi").all_inner_texts() == names
    assert page.locator(".lane.picked bdi").all_inner_texts() == names
    assert page.locator("#ticks").inner_text() != ticks
    page.locator("#kinds button").first.click()
    assert page.locator("#close-title").inner_text() == "3 of a kind"
    assert "<b>bearing" in page.locator("#kinds .label").inner_text()
    page.wait_for_function("document.querySelector('#close-ups canvas').width != 300")
    assert inked(page.locator("#close-ups canvas").first)

    page.locator("#filter").fill("LATE")
    canvas = page.locator(".lane canvas")
    canvas.click(position={"x": canvas.bounding_box()["width"] * 2_200 / 6_000, "y": 10})
    assert page.locator("#close-title").inner_text() == "One anomaly"


@pytest.mark.parametrize(
    ("starts", "scale", "apart"),
    [
        (["2026-03-01", "2026-03-02"], "shared", []),
        (["2019-01-01", "2026-03-01", "2026-03-01 08:00"], "shared", ["s0"]),
        (["2019-01-01", "2026-03-01"], "own", []),
    ],
)
def test_it_opens_on_the_time_that_series_share(opened, tmp_path, starts, scale, apart):
    series = [
        fleet_page.series_content(f"s{index}", Timeline.of(timed(np.ones(999), at)), "value", 3)
        for index, at in enumerate(starts)
    ]
    facts = {"title": "all", "muted": 0, "seriesCount": len(series), "anomalyCount": 0}
    facts |= {"incidentCount": 0, "kindCount": 0}
    groups = {"incidents": [], "kinds": []}
    fleet_page.write_fleet_page(tmp_path / "fleet.html", facts, series, [], groups, [])
    page = opened(tmp_path / "fleet.html")

    assert page.locator("#scale").input_value() == scale
    ticks = page.locator("#ticks").inner_text()
    assert ("2026" in ticks) == (scale == "shared") and "2019" not in ticks
    assert page.locator(".lane", has_text="other time").locator("bdi").all_inner_texts() == apart


@pytest.mark.slow
def test_a_thousand_restless_series_fit_and_scroll(opened, tmp_path):
    random = np.random.default_rng(0)
    noise = [Timeline.of(timed(random.normal(size=1_500))) for _ in range(1_000)]
    series = [
        fleet_page.series_content(f"s{index}", each, "value", 1_000)
        for index, each in enumerate(noise)
    ]
    first = pd.Timestamp("2026-03-01 05:00")
    when = fleet_page.times_of({"start_time": first, "end_time": first + pd.Timedelta("1h")})
    anomalies = [
        {"series": f"s{index % 1_000}", "rank": 1, "rows": [300, 360], "score": 5.0}
        | {"why": random.bytes(60).hex(), **when}
        for index in range(60_000)
    ]
    close_ups = [
        {"anomaly": index} | fleet_page.close_up(noise[index % 1_000], "value", at, at + 200, 64)
        for index, at in enumerate(random.integers(0, 1_200, fleet_page.MOST_CLOSE_UPS).tolist())
    ]
    groups = {
        "incidents": [{"members": [index], "score": 5.0, **when} for index in range(60_000)],
        "kinds": [{"members": list(range(60_000))}],
    }
    facts = {"title": "all", "muted": 0, "seriesCount": 1_000, "anomalyCount": 60_000}
    facts |= {"incidentCount": 60_000, "kindCount": 1}
    path = tmp_path / "fleet.html"
    fleet_page.write_fleet_page(path, facts, series, anomalies, groups, close_ups)
    assert 5e6 < path.stat().st_size < 10e6

    page = opened(path)
    assert "the file holds the worst" in page.locator("#facts").inner_text()
    page.locator("#lanes").evaluate("lanes => lanes.scrollTo(0, lanes.scrollHeight)")
    page.locator(".lane", has_text="s999").wait_for()
    assert page.locator(".lane").count() < 20 and page.locator("#incidents li").count() == 101
