"""Putting series into the store, and looking after them."""

from __future__ import annotations

import builtins
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from s2g_graphdb.pattern_store.base import StoreBase
from s2g_graphdb.store.names import checked_tags, positive

if TYPE_CHECKING:
    import pandas as pd

    from s2g_graphdb.store.frames import Row


class StorageMethods(StoreBase):
    def ingest(
        self,
        name: str,
        data: Any,
        *,
        tags: str | Sequence[str] = (),
        replace: bool = False,
        **settings: Any,
    ) -> Row:
        """Build a series' graphs and keep them. Returns a summary, as a dict.

        Args:
            name: What to call the series.
            data: A `Recording`, array, list or pandas object.
            tags: The groups to put it in.
            replace: Overwrite a series of that name. Its labels and mutes stay.
            settings: Any arguments of `Series2Graph`.
        """
        return self.merge(name, [data], tags=tags, replace=replace, **settings)

    def merge(
        self,
        name: str,
        collection: Iterable[Any],
        *,
        tags: str | Sequence[str] = (),
        replace: bool = False,
        **settings: Any,
    ) -> Row:
        """Ingest several recordings as one series, with no transition between them.

        Args:
            name, tags, replace, settings: As for `ingest`.
            collection: The recordings, each of which has the channels of the first.
        """
        from s2g_graphdb.graph.settings import Settings
        from s2g_graphdb.series.converting import as_recording
        from s2g_graphdb.workflows.storing.ingest import ingest

        recordings = [as_recording(data) for data in collection]
        row = ingest(self._with(), name, recordings, Settings(**settings), tags, replace)
        return self._linked([row])[0]

    def ingest_files(
        self,
        paths: str | PathLike[str] | Iterable[str | PathLike[str]],
        *,
        name: str | None = None,
        tags: str | Sequence[str] = (),
        replace: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
        reading: Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> pd.DataFrame:
        """Ingest files in parallel, each as a series named after it. Returns a row for each.

        A series that is stored and unchanged is skipped. One that fails does not stop the rest:
        its `status` is "failed", and `error` says why. From 200 files on, the workers are
        processes, so a script needs the usual `if __name__ == "__main__"` guard.

        Args:
            paths: Files, and folders to search.
            name: For a lone file: the name of its series, or the prefix of a long table's ids.
            tags, replace, settings: As for `ingest`.
            workers: How many files to work on at once. By default, one more than the cores.
            scheduler: The address of a Dask cluster to do the work on.
            reading: The options of `read_all`, such as `{"column": "flow"}`.
        """
        from s2g_graphdb.graph.settings import Settings
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.storing.fleet import ingest_fleet
        from s2g_graphdb.workflows.storing.fleet_task import Plan

        chosen = [Path(paths)] if isinstance(paths, str | PathLike) else [*map(Path, paths)]
        workers = None if workers is None else positive(workers, "number of workers")
        options = {key: value for key, value in (reading or {}).items() if value is not None}
        connection = self._database.connection
        plan = Plan(connection, Settings(**settings), options, (*checked_tags(tags),), replace)
        return frame(
            self._linked(ingest_fleet(self._with(), plan, chosen, name, workers, scheduler))
        )

    def append(self, name: str, data: Any, *, force: bool = False) -> Row:
        """Extend a series with the rows that it lacks. The summary counts `added` and `skipped`.

        Args:
            name: A stored series.
            data: New values, with the series' channels, and with times if it has them.
            force: Add every row, even one that seems to be stored.
        """
        from s2g_graphdb.series.converting import as_recording
        from s2g_graphdb.workflows.storing.append import append

        return self._linked([append(self._with(name), name, as_recording(data), force)])[0]

    def refit(self, name: str, **settings: Any) -> Row:
        """Build a series' graphs again from its stored values. Tags, labels and mutes stay.

        Args:
            name: A stored series.
            settings: The arguments of `Series2Graph` that are to change. None restores a default.
        """
        from s2g_graphdb.workflows.storing.ingest import refit

        return self._linked([refit(self._with(), name, settings)])[0]

    def delete(self, name: str) -> int:
        """Remove a series. Returns the number of labelled anomalies that went with it.

        Args:
            name: A stored series.
        """
        from s2g_graphdb.store.links import unlink
        from s2g_graphdb.store.writing import delete_series

        unlink(self._database, name)
        return self._database.write(lambda tx: delete_series(tx, name))

    def list(self, tag: str | None = None) -> pd.DataFrame:
        """One row for each stored series.

        Args:
            tag: Only the series with this tag.
        """
        return self._database.read(lambda tx: tx.table("series", tag=tag))

    def show(self, name: str) -> pd.DataFrame:
        """One row on a series, with its graphs as a list.

        Args:
            name: A stored series.
        """
        from s2g_graphdb.store.answers import show

        return self._database.inspect(lambda tx: show(tx, name))

    def export(self, names: str | Iterable[str] | None, path: str | PathLike[str]) -> None:
        """Write series to one file.

        Args:
            names: One series, several, or None for all.
            path: A name that ends in ".graphml" gets the primary graphs. Any other gets a
                backup, which `import_` reads.
        """
        from s2g_graphdb.workflows.storing.archive import export_series
        from s2g_graphdb.workflows.storing.graphml import export_graphml

        chosen = self._names(None) if names is None else [names] if type(names) is str else names
        distinct = builtins.list(dict.fromkeys(chosen))
        if Path(path).suffix.lower() == ".graphml":
            export_graphml(self._with(*distinct), distinct, Path(path))
        else:
            export_series(self._database, distinct, Path(path))

    def import_(
        self, path: str | PathLike[str], *, replace: bool = False, name: str | None = None
    ) -> pd.DataFrame:
        """Store the series of a backup, once all of it is checked. Returns a row for each.

        Args:
            path: A file that `export` wrote.
            replace: Overwrite series of the same names.
            name: Another name for the series, if the file holds just one.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.storing.archive import import_series

        return frame(self._linked(import_series(self._with(), Path(path), replace, name)))

    def check(self, deep: bool = False) -> pd.DataFrame:
        """Verify the store. Returns one row for each problem, so none if it is sound.

        Args:
            deep: Also walk all stored values again.
        """
        from s2g_graphdb.store.frames import frame
        from s2g_graphdb.workflows.storing.check import check_store

        return frame(check_store(self._database, deep), ("series", "problem"))
