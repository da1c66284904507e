"""Which files hold recordings, and what their series are called."""

import os
from pathlib import Path

PACKED = (".gz", ".bz2", ".xz")
_TEXT_ENDINGS = (".csv", ".tsv", ".tab", ".txt", ".dat", ".lvm", ".jsonl", ".ndjson")
_BINARY_ENDINGS = (
    ".parquet",
    ".pq",
    ".npy",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".edf",
    ".hea",
)
_RECORDING_ENDINGS = (*_TEXT_ENDINGS, *_BINARY_ENDINGS, ".wav", ".mat", ".h5", ".hdf5", ".tdms")
_DOCUMENT_NAMES = ("readme", "license", "licence", "sha256sums")


def series_name(path: str | os.PathLike[str]) -> str:
    """The file's name without the endings of its format and its compression."""
    path = _unpacked(Path(path))
    return path.stem if path.suffix.lower() in (*_RECORDING_ENDINGS, ".json") else path.name


def files_under(folder: Path) -> list[Path]:
    """The recordings in a folder and below it, sorted. A WFDB record is listed by its header."""
    found: list[Path] = []
    for root, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        files = [Path(root, name) for name in names if not name.startswith((".", "~$"))]
        parts = {part for file in files if file.suffix == ".hea" for part in _record_parts(file)}
        found += [file for file in files if file.name not in parts and _is_recording(file)]
    return sorted(found)


def _unpacked(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in PACKED else path


def _is_recording(file: Path) -> bool:
    return (
        _unpacked(file).suffix.lower() in _RECORDING_ENDINGS
        and series_name(file).lower() not in _DOCUMENT_NAMES
        and file.is_file()
    )


def _record_parts(header: Path) -> set[str]:
    """Return the names of the signal files and segments that a WFDB header lists.

    Each line of the header but the first starts with one such name.
    """
    try:
        with header.open(errors="replace") as file:
            lines = [line.split() for line in file.read(1 << 20).splitlines()]
    except OSError:
        return set()
    names = [words[0] for words in lines if words and not words[0].startswith("#")][1:]
    return {*names, *(f"{name}.hea" for name in names), f"{header.stem}.dat"} - {header.name}
