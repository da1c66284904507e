"""A store that is exported and imported again is the same store."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from compatibility.raw_database import RawDatabase, contents
from hypothesis import given
from hypothesis import strategies as st
from properties.seeded import seeded
from properties.series_strategies import frames

LENGTH = 1_200
TEXTS = st.text("aZ9 /\\.'\"$<é泵", min_size=1, max_size=8).map(str.strip).filter(bool)


@pytest.fixture(scope="module")
def database(connection):
    with RawDatabase(connection.uri, connection.username, connection.password) as database:
        yield database


def write_series(store, name, method, draw):
    """Ingest, merge or append, and perhaps leave a label with or without a rank."""
    frame = draw(frames(LENGTH, most_channels=1 if method == "multiscale" else 2))
    tags = draw(st.lists(TEXTS, max_size=2))
    if draw(st.booleans()):
        store.ingest(name, draw(frames(LENGTH)), method="paper")
        store.label(name, 1, draw(TEXTS))
    way, head, tail = (
        draw(st.sampled_from(["whole", "merged", "appended"])),
        frame[:800],
        frame[800:],
    )
    parts = {"whole": [frame], "merged": [head, tail], "appended": [head]}[way]
    store.merge(name, parts, method=method, tags=tags, replace=True)
    if way == "appended":
        store.append(name, tail)
    if draw(st.booleans()):
        store.label(name, 1, draw(TEXTS))
    return tuple(frame.columns)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The new data no longer fits")
@pytest.mark.parametrize("method", ["multiscale", "paper"])
@seeded(4)
@given(data=st.data(), names=st.lists(TEXTS, min_size=2, max_size=2, unique=True))
def test_export_then_import_is_the_identity(open_store, wipe, database, method, data, names):
    wipe()
    channels = {
        write_series(open_store, name, its_method, data.draw)
        for name, its_method in zip(names, (method, "paper"), strict=True)
    }
    if len(channels) == 1:
        open_store.compare(*data.draw(st.permutations(names)))
    before = contents(database.dump())
    with TemporaryDirectory() as folder:
        open_store.export(None, Path(folder, "all.s2g"))
        wipe()
        open_store.import_(Path(folder, "all.s2g"))
    assert contents(database.dump()) == before
