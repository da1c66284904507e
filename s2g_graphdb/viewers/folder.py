"""The folder that `s2g bloom` writes."""

import json
from collections.abc import Mapping
from pathlib import Path

from s2g_graphdb.saving import replacing
from s2g_graphdb.viewers import browser
from s2g_graphdb.viewers.perspective import perspective


def write_folder(folder: Path, ranges: Mapping[str, int | None]) -> list[Path]:
    """Write the files for Bloom and Browser, scaled to the `ranges` that `perspective` takes."""
    contents = {
        folder / "perspective.json": json.dumps(perspective(ranges), indent=2).encode(),
        folder / "style.grass": browser.style().encode(),
        folder / "favourites.zip": browser.favourites(),
    }
    for path, content in contents.items():
        with replacing(path) as draft:
            draft.write_bytes(content)
    return list(contents)
