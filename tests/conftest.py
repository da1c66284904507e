"""What all tests share: a Neo4j of their own, and a Chromium that cannot leave the machine."""

import gc
import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from s2g_graphdb.server import configuration
from s2g_graphdb.server.local import LocalServer
from s2g_graphdb.server.ports import spare_port
from s2g_graphdb.server.releases import DEFAULT_RELEASE, RELEASES

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# A server that lives for minutes would spend much of them on optimising and verifying its code,
# and on collecting garbage to make room for that code.
SHORT_LIVED_JAVA = [
    "-XX:TieredStopAtLevel=1",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
    "-XX:MetaspaceSize=512m",
    "-XX:ReservedCodeCacheSize=512m",
]


def pytest_addoption(parser):
    parser.addoption(
        "--neo4j",
        choices=list(RELEASES),
        default=DEFAULT_RELEASE,
        help="The release of Neo4j that the tests share.",
    )


def pytest_collection_finish():
    # The modules loaded so far stay for good, so the garbage collector need not scan them again.
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def session_home(tmp_path_factory):
    """Keep every test, and every process it starts, away from the user's own servers."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("NEO4J_") or name in ("S2G_HEAP", "S2G_PAGE_CACHE"):
                patch.delenv(name)
        patch.setenv("S2G_HOME", str(home))
        patch.setattr(configuration, "_JAVA_FLAGS", [*SHORT_LIVED_JAVA, *configuration._JAVA_FLAGS])
        # The store's counts change all the time, and planning takes longer than most queries.
        patch.setitem(configuration._SETTINGS, "dbms.cypher.min_replan_interval", "1h")
        try:
            yield home
        finally:
            LocalServer(home).stop()


@pytest.fixture(scope="session")
def server(session_home, pytestconfig):
    """The running server at S2G_HOME. A test that kills it must start it again."""
    # The usual ports stay free for the user's own server.
    ports = (spare_port(), spare_port())
    server = LocalServer(session_home, release=pytestconfig.getoption("neo4j"), ports=ports)
    server.start()
    return server


@pytest.fixture(scope="session")
def connection(server):
    return server.start()


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("The public data sets are not in ../shared/data, beside the repository.")
    return SHARED_DATA


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    found = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        if not found and not Path(playwright.chromium.executable_path).exists():
            pytest.skip("No Chromium is on PATH. Install one, or run: playwright install chromium")
        # No name resolves, so Chromium's own background requests go nowhere either.
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=found, args=[rules])
        yield browser
        browser.close()


@pytest.fixture
def page(chromium):
    """A Playwright page with three lists of its own.

    `requested` has every address asked for, `outside` those that were stopped because they lie
    off this machine, and `errors` the console's errors and uncaught exceptions.
    """
    context = chromium.new_context(viewport={"width": 1366, "height": 900})
    page = context.new_page()
    page.requested, page.outside, page.errors = [], [], []

    def is_outside(url):
        parts = urlsplit(url)
        return parts.scheme not in ("file", "data", "blob") and parts.hostname != "127.0.0.1"

    def stop(route):
        page.outside.append(route.request.url)
        route.abort()

    context.route(is_outside, stop)
    context.on("request", lambda request: page.requested.append(request.url))
    page.on("websocket", lambda socket: is_outside(socket.url) and page.outside.append(socket.url))
    page.on("console", lambda line: line.type == "error" and page.errors.append(line.text))
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    yield page
    context.close()
