"""Each pinned release, and the store that it wrote, put back into the tests' Neo4j."""

import pytest
from compatibility.raw_database import RawDatabase
from compatibility.releases import pinned_releases

from s2g_graphdb import PatternStore


@pytest.fixture(scope="session", params=pinned_releases(), ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def database(connection):
    with RawDatabase(connection.uri, connection.username, connection.password) as database:
        yield database
        # Other tests share the server, and expect it as today's code sets it up.
        database.clear()
    PatternStore.open().close()


@pytest.fixture
def old_store(database, release):
    """The release's store, freshly restored and not yet opened. Call this to restore it again."""

    def restore():
        database.replay(release.dump)

    restore()
    return restore
