"""Each pinned release, and a Neo4j for these tests alone, since they replace all its data."""

import pytest
from compatibility.raw_database import RawDatabase
from compatibility.releases import pinned_releases
from compatibility.restoring import Restorer

from s2g_graphdb.server.local import LocalServer
from s2g_graphdb.server.ports import spare_port

pytest.register_assert_rewrite("compatibility.assertions")


@pytest.fixture(scope="module", params=pinned_releases(), ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="session")
def own_server(session_home, tmp_path_factory, pytestconfig):
    home, ports = tmp_path_factory.mktemp("old-stores"), (spare_port(), spare_port())
    server = LocalServer(home, release=pytestconfig.getoption("neo4j"), ports=ports)
    yield server
    server.stop()


@pytest.fixture(scope="module")
def database(own_server):
    """The database of `own_server`, which commands and `PatternStore.open` use in this module."""
    login = own_server.start()
    with (
        pytest.MonkeyPatch.context() as patch,
        RawDatabase(login.uri, login.username, login.password) as database,
    ):
        patch.setenv("S2G_HOME", str(own_server.home))
        yield database


@pytest.fixture(scope="module")
def restorer(database):
    return Restorer(database)
