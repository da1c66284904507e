"""The store's methods that write reports, and the files for Bloom and Browser."""

from __future__ import annotations

import builtins
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from s2g_graphdb.pattern_store.arguments import Length
from s2g_graphdb.pattern_store.base import StoreBase
from s2g_graphdb.store.names import positive

if TYPE_CHECKING:
    pass


class ReportMethods(StoreBase):
    def report(
        self,
        name: str,
        path: str | PathLike[str],
        top: int | None = None,
        query_length: Length = None,
    ) -> None:
        """Write an interactive report on a series: one HTML file that works offline.

        Args:
            name: A stored series.
            path: The file to write.
            top: How many anomalies to show. By default, all that pass, and at least five.
            query_length: As for `anomalies`.
        """
        from s2g_graphdb.workflows.asking.report import report_series

        top = None if top is None else positive(top, "top")
        report_series(self._with(name), Path(path), name, top, query_length)

    def report_group(self, tag: str | None, path: str | PathLike[str]) -> None:
        """Write one offline page on many series: a timeline, the incidents and the kinds.

        Args:
            tag: The tag of the series to show, or None for all series.
            path: The file to write.
        """
        from s2g_graphdb.workflows.asking.fleet_report import report_group

        report_group(self._with(*self._names(tag)), Path(path), tag)

    def bloom(self, folder: str | PathLike[str]) -> builtins.list[Path]:
        """Write a Bloom perspective, and a style and favourites for Browser. Returns their paths.

        Sizes and colours are scaled to what the store holds now.

        Args:
            folder: Where to write them. It is made if need be.
        """
        from s2g_graphdb.viewers.folder import write_folder

        (ranges,) = self._database.read(lambda tx: tx.run("internal/style_ranges"))
        return write_folder(Path(folder), ranges)
