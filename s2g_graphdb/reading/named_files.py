"""Which files to ingest, and what to call their series."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.files import files_under, series_name
from s2g_graphdb.series.recording import Recording


@dataclass(frozen=True)
class NamedFile:
    """A file, and the name of its series if that is not the file's own.

    With a `recording`, this is one series of a long table that has been read already.
    """

    path: Path
    name: str | None = None
    recording: Recording | None = None


def named_files(paths: Iterable[str | Path]) -> list[NamedFile]:
    """List the given files and those in the given folders.

    Files that would give their series the same name are named by their relative paths instead.
    """
    files: dict[Path, Path] = {}
    for path in map(Path, paths):
        found = files_under(path) if path.is_dir() else [path]
        if not found:
            raise InputError(f"{path} holds no data files. Give a folder of recordings.")
        files |= {file.resolve(): Path(os.path.normpath(file.absolute())) for file in found}
    namesakes: dict[str, list[Path]] = {}
    for file in files.values():
        namesakes.setdefault(series_name(file), []).append(file)
    names = {}
    for name, group in namesakes.items():
        if len(group) > 1:
            root = os.path.commonpath([file.parent for file in group])
            crowd = Counter(file.parent for file in group)
            for file in group:
                last = name if crowd[file.parent] == 1 else file.name
                names[file] = file.with_name(last).relative_to(root).as_posix()
    return [NamedFile(file, names.get(file)) for file in files.values()]


def series_names(recordings: Sequence[Recording], name: str | None, split: bool) -> list[str]:
    """Name the series of one file. For a long table, `name` is a prefix to each id."""
    if split:
        return [f"{name}-{each.name}" if name else str(each.name) for each in recordings]
    if name is None and recordings[0].name is None:
        raise InputError("Standard input has no name. Give the series one with --name.")
    return [str(recordings[0].name) if name is None else name]
