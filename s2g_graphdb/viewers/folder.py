"""The folder that `s2g bloom` writes."""

import json
from pathlib import Path

from s2g_graphdb.saving import replacing
from s2g_graphdb.store.database import Database
from s2g_graphdb.viewers import browser
from s2g_graphdb.viewers.perspective import perspective


def write_folder(database: Database, folder: Path) -> list[Path]:
    """Sizes and colours are scaled to what the store holds now."""
    ranges = database.read(lambda tx: tx.run("internal/style_ranges"))[0]
    contents = {
        folder / "perspective.json": json.dumps(perspective(ranges), indent=2).encode(),
        folder / "style.grass": browser.style().encode(),
        folder / "favourites.zip": browser.favourites(),
    }
    for path, content in contents.items():
        with replacing(path) as draft:
            draft.write_bytes(content)
    return list(contents)
