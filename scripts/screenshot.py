"""Draw the pictures in docs/: the report on a generated pump, one on a fleet, and Neo4j Browser.

It needs the test extra and a Chromium, and starts a Neo4j of its own.
"""

import io
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import pandas as pd
from PIL import Image
from playwright.sync_api import Page, sync_playwright

from s2g_graphdb import PatternStore
from s2g_graphdb.cypher.library import saved_query
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.server.browser import browser_address, filled_in
from s2g_graphdb.server.local import LocalServer
from s2g_graphdb.server.ports import spare_port
from s2g_graphdb.synthetic import fault_spans, machine

DOCS = Path(__file__).resolve().parents[1] / "docs"
# The pictures are committed, so they are kept small.
MAX_PICTURE_BYTES = 250_000
# Browser gives no sign that its layout or a zoom has come to rest.
LAYOUT_MILLISECONDS = 3_000
PUMP_POINTS = 10_000
PUMP_FAULTS = {1_500: "bearing rattle", 4_200: "stuck sensor", 7_600: "overspeed"}


def ingest(store: PatternStore, number: int, faults: Mapping[int, str]) -> dict[str, int]:
    """Store a pump, and give the rank at which each of its faults was found."""
    name = f"pump-{number}"
    times = pd.date_range("2026-03-02", periods=PUMP_POINTS, freq="min", unit="ns").to_numpy()
    store.ingest(
        name, Recording(machine(number, PUMP_POINTS, faults), ("vibration",), times), tags="pumps"
    )
    found = store.anomalies(name, top=5)
    return {
        kind: int(found["rank"][(found["start"] < end) & (found["end"] > start)].min())
        for start, end, kind in fault_spans(faults)
    }


def write_pages(page: Path, fleet: Path) -> dict[str, int]:
    """Write a report on a pump whose faults two others have had, and one on a fleet.

    Returns the rank at which each fault of that pump was found.
    """
    with PatternStore.open() as store:
        for number in (2, 3):
            moved = {start + 300 * number: kind for start, kind in PUMP_FAULTS.items()}
            for kind, rank in ingest(store, number, moved).items():
                store.label(f"pump-{number}", rank, kind)
        ranks = ingest(store, 1, PUMP_FAULTS)
        store.report("pump-1", page)
        for number in range(4, 13):
            shared = {6_160 + 25 * number: "imbalance"} if number < 8 else {}
            ingest(store, number, shared | {200 + 400 * number: "impact"} if number % 4 else shared)
        store.report_group("pumps", fleet)
    return ranks


@contextmanager
def opened(address: str) -> Iterator[Page]:
    """Open an address in a Chromium that cannot leave this machine."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=next(filter(None, map(shutil.which, names)), None),
            args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-lcd-text"],
        )
        page = browser.new_page(viewport={"width": 1280, "height": 720}, device_scale_factor=1.5)
        page.goto(address)
        yield page


def picture_of(page: Page, whole: bool) -> Image.Image:
    page.mouse.move(0, 0)
    return Image.open(io.BytesIO(page.screenshot(full_page=whole))).convert("RGB")


def photograph(path: Path, *clicks: str) -> Image.Image:
    with opened(path.as_uri()) as page:
        page.wait_for_selector("body[data-state=ready]")
        for selector in clicks:
            page.click(selector)
        return picture_of(page, whole=True)


def photograph_browser(
    server: LocalServer, name: str, parameters: Mapping[str, object]
) -> Image.Image:
    """Run a saved query in Neo4j Browser, and take a picture of the graph that it draws."""
    query = saved_query(name)
    text = filled_in(query.text, query.example | dict(parameters))
    with opened(browser_address(server.status(), text)) as page:
        page.get_by_test_id("password").fill(server.start().password)
        page.get_by_test_id("connect").click()
        page.get_by_text("initialNodeDisplay").first.wait_for()
        page.get_by_test_id("editor-Run").first.click()
        page.locator("g.node").first.wait_for(state="attached")
        page.get_by_test_id("frame").first.get_by_title("Fullscreen").click()
        page.get_by_label("Collapse the node properties display").click()
        page.wait_for_timeout(LAYOUT_MILLISECONDS)
        page.get_by_label("zoom-to-fit").click()
        page.wait_for_timeout(LAYOUT_MILLISECONDS)
        return picture_of(page, whole=False)


@click.command(help=__doc__)
@click.option("--fault", type=click.Choice(list(PUMP_FAULTS.values())), default="overspeed")
@click.option("--saved", default="draw_anomaly", show_default=True, help="What Browser draws.")
def main(fault: str, saved: str) -> None:
    with TemporaryDirectory() as folder:
        os.environ.pop("NEO4J_URI", None)
        os.environ["S2G_HOME"] = folder
        page, fleet = Path(folder, "report.html"), Path(folder, "fleet.html")
        server = LocalServer(ports=(spare_port(), spare_port()))
        try:
            server.start()
            rank = write_pages(page, fleet)[fault]
            drawn = photograph_browser(server, saved, {"series": "pump-1", "rank": rank})
        finally:
            server.stop()
        save(drawn, DOCS / "browser.png")
        save(photograph(page, f"[data-rank='{rank}']", "#whole"), DOCS / "report.png")
        save(photograph(fleet, "#incidents button", "#whole"), DOCS / "fleet.png")


def save(picture: Image.Image, path: Path) -> None:
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=100).save(path, optimize=True)
    size = path.stat().st_size
    if size > MAX_PICTURE_BYTES:
        raise click.ClickException(f"{path} takes {size:,} bytes. Lower the scale factor.")
    click.echo(f"{path}: {size:,} bytes")


if __name__ == "__main__":
    main()
