"""Today's public surface holds all of each release's."""

import pytest
from compatibility import sample_store
from compatibility.breaks import breaks
from compatibility.surface import interface, surface

from s2g_graphdb import PatternStore

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample") / "files"
    sample_store.write_files(folder)
    return folder


@pytest.fixture(scope="module")
def current_interface(connection, files):
    """This only reads the store that the other tests share."""
    with PatternStore.open(connection.uri, connection.username, connection.password) as store:
        return interface(store, files)


@pytest.fixture(scope="module")
def current_surface(database, files, tmp_path_factory):
    database.clear()
    with PatternStore.open() as store:
        sample_store.build(store, files)
        return surface(store, database, files, tmp_path_factory.mktemp("surface"))


def assert_nothing_gone(release, current, part):
    assert release.surface[part]
    assert breaks(release.surface[part], current[part], (part,)) == []


@pytest.mark.parametrize("part", ["python", "commands"])
def test_no_released_name_is_gone(release, current_interface, part):
    assert_nothing_gone(release, current_interface, part)


@pytest.mark.parametrize("part", ["results", "json", "queries", "schema"])
def test_no_released_column_or_property_is_gone(release, current_surface, part):
    assert_nothing_gone(release, current_surface, part)
