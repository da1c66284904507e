"""Today's public surface holds all of each release's."""

import pytest
from compatibility import sample_store
from compatibility.breaks import breaks
from compatibility.surface import surface

from s2g_graphdb import PatternStore


@pytest.fixture(scope="module")
def current(database, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("surface")
    sample_store.write_files(scratch / "files")
    database.clear()
    with PatternStore.open() as store:
        sample_store.build(store, scratch / "files")
        return surface(store, database, scratch / "files", scratch)


@pytest.mark.parametrize("part", ["python", "commands", "results", "json", "queries", "schema"])
def test_nothing_released_is_gone(release, current, part):
    assert release.surface[part]
    assert breaks(release.surface[part], current[part], (part,)) == []
