"""An export is a zip of JSON, Parquet and .npz files that moves whole series between stores."""

import json
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from s2g_graphdb import progress
from s2g_graphdb.errors import InputError
from s2g_graphdb.saving import replacing
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.loading import load_record
from s2g_graphdb.store.names import checked
from s2g_graphdb.store.records import SeriesRecord, renamed, summary, with_named_rows
from s2g_graphdb.store.schema import FORMAT, require_known
from s2g_graphdb.store.writing import put_series, taken
from s2g_graphdb.workflows.storing.check import record_problems
from s2g_graphdb.workflows.storing.upgrade import note_refit, upgrade
from s2g_graphdb.workflows.storing.walks import ensure_walk

_PRODUCT = "s2g-graphdb"
_LARGEST_MEMBER = 1 << 30
_DAMAGE_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(LookupError, TypeError, ValueError, AttributeError),
)


def export_series(database: Database, names: Sequence[str], path: Path) -> None:
    def load(transaction: Transaction, name: str) -> tuple[SeriesRecord, list[Row]]:
        record = load_record(transaction, name)
        return record, transaction.run("internal/read_baselines", series=name)

    entries = []
    with (
        replacing(path) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        progress.task("Exporting", len(names)) as advance,
    ):
        for number, name in enumerate(names):
            record, baselines = database.inspect(partial(load, name=name))
            _write_record(archive, number, record)
            entries.append({"name": name, "baselines": [row["name"] for row in baselines]})
            advance(1)
        manifest = {"product": _PRODUCT, "format": FORMAT, "series": entries}
        archive.writestr("manifest.json", json.dumps(manifest))


def import_series(database: Database, path: Path, replace: bool, name: str | None) -> list[Row]:
    """Check the whole file and every name, and only then write, one series at a time."""
    try:
        opened = path.open("rb")
    except OSError as error:
        raise InputError(
            f"{path} cannot be opened: {error.strerror}. Check the path and its permissions."
        ) from None
    with opened as file:
        with _damage_named(path):
            archive = zipfile.ZipFile(file)
            manifest = json.loads(_member(archive, "manifest.json"))
            if manifest["product"] != _PRODUCT:
                raise ValueError("another program wrote it")
            require_known(manifest["format"], str(path))
            names = [checked(entry["name"], "name") for entry in manifest["series"]]
            walks = [
                (baseline, entry["name"])
                for entry in manifest["series"]
                for baseline in entry["baselines"]
                if baseline in names and name is None
            ]
            for number in _with_progress("Checking", len(names)):
                if problems := record_problems(_read_record(archive, number)):
                    raise ValueError(f"{names[number]}: {problems[0]}")
        if name is not None:
            if len(names) != 1:
                raise InputError(f"{path} holds {len(names)} series. Leave out --name.")
            names = [checked(name, "name")]
        for each in () if replace else names:
            if database.read(partial(Transaction.find, name=each)):
                raise taken(each)
        rows = []
        for number in _with_progress("Importing", len(names)):
            record = renamed(_read_record(archive, number), names[number])
            row, refitted = database.write(partial(_store, record=record, replace=replace))
            if refitted:
                note_refit(record.name)
            rows.append(row)
    for baseline, walker in walks:
        database.write(partial(ensure_walk, baseline=baseline, name=walker, checked=False))
    return rows


def _store(transaction: Transaction, record: SeriesRecord, replace: bool) -> tuple[Row, bool]:
    """Store a record. Return its summary, and whether it had to be refitted."""
    # Whoever made the file chose the address, and the user's logins would be sent there.
    record.properties["sourceAllowed"] = False if record.properties.get("source") else None
    status = "replaced" if put_series(transaction, record, replace) else "stored"
    refitted = upgrade(transaction, record.name)
    return summary(transaction.series(record.name), status), refitted


def _with_progress(description: str, count: int) -> Iterator[int]:
    with progress.task(description, count) as advance:
        for number in range(count):
            yield number
            advance(1)


@contextmanager
def _damage_named(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE_ERRORS as error:
        raise InputError(
            f"{path} is damaged or is not an export ({error}). Nothing was changed. "
            "Copy it again, or make a new one with s2g export."
        ) from error


def _write_record(archive: zipfile.ZipFile, number: int, record: SeriesRecord) -> None:
    content = {
        "properties": record.properties,
        "graphs": record.graphs,
        "anomalies": record.anomalies,
        "channels": record.channels,
        "mutes": record.mutes,
        "states": record.states,
        "chunks": [{k: v for k, v in chunk.items() if k != "data"} for chunk in record.chunks],
    }
    archive.writestr(f"{number}/series.json", json.dumps(content, default=_encoded))
    archive.writestr(f"{number}/frozen.npz", record.frozen, zipfile.ZIP_STORED)
    for index, chunk in enumerate(record.chunks):
        archive.writestr(f"{number}/{index}.parquet", chunk["data"], zipfile.ZIP_STORED)


def _read_record(archive: zipfile.ZipFile, number: int) -> SeriesRecord:
    content = json.loads(_member(archive, f"{number}/series.json"), object_hook=_decoded)
    return SeriesRecord(
        content["properties"],
        list(map(with_named_rows, content["graphs"])),
        content["anomalies"],
        _member(archive, f"{number}/frozen.npz"),
        [
            chunk | {"data": _member(archive, f"{number}/{index}.parquet")}
            for index, chunk in enumerate(content["chunks"])
        ],
        content.get("channels", []),
        content.get("mutes", []),
        content.get("states", []),
    )


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > _LARGEST_MEMBER:
        raise ValueError(f"{name} is implausibly large")
    return archive.read(name)


def _encoded(value: Any) -> Any:
    """Encode for JSON. Times are tagged, and any other type that a user stored becomes text."""
    return {"$time": value.isoformat()} if isinstance(value, datetime) else str(value)


def _decoded(value: Row) -> Any:
    return pd.Timestamp(value["$time"]) if value.keys() == {"$time"} else value
