"""The pinned releases: one folder each, written by scripts/pin_release.py."""

import gzip
import json
import shutil
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from compatibility import sample_store
from compatibility.raw_database import load_dump, save_dump
from compatibility.surface import printed, surface

FOLDER = Path(__file__).with_name("pinned")

_QUESTIONS = (
    *("list", "labels", "compare runs pump", "compare runs line", "compare line pump"),
    *(f"show {name}" for name in sample_store.FILES),
    *(f"anomalies {name} --top 10" for name in ("pump", "runs")),
    *(f"{command} {name}" for command in ("scores", "normality") for name in ("pump", "runs")),
    *("path pump 1", "detect NEW --against pump"),
    *("mutes", "sources", "anomalies belt --top 10", "anomalies belt --muted", "scores belt"),
)


class Release:
    """What one release left behind.

    Attributes:
        files: The folder of the files that its store was built from.
        export: Its export of some of the series, with the comparisons among them.
    """

    def __init__(self, name):
        self.name, self._folder = name, FOLDER / name
        self.files, self.export = self._folder / "files", self._folder / "export.s2g"

    @cached_property
    def surface(self):
        return json.loads((self._folder / "surface.json").read_text("utf-8"))

    @cached_property
    def dump(self):
        """Every node, relationship, constraint and index of its store."""
        return load_dump(self._folder / "store.json.xz")

    @cached_property
    def answers(self):
        """The rows that it printed for each of `_QUESTIONS`, and its "waiting alerts"."""
        return json.loads(gzip.decompress((self._folder / "answers.json.gz").read_bytes()))

    @cached_property
    def format(self):
        (mark,) = [node for node in self.dump["nodes"] if "S2GStore" in node["labels"]]
        return mark["properties"]["format"]

    @cached_property
    def series(self):
        """The method of each series in its store, by name."""
        stored = [node["properties"] for node in self.dump["nodes"] if "Series" in node["labels"]]
        return dict(sorted((each["name"], each["method"]) for each in stored))

    @cached_property
    def exported(self):
        """The names of the series in its export."""
        with ZipFile(self.export) as archive:
            return [each["name"] for each in json.loads(archive.read("manifest.json"))["series"]]

    @property
    def by_paper(self):
        return [name for name, method in self.series.items() if method == "paper"]

    @property
    def by_default(self):
        return [name for name, method in self.series.items() if method != "paper"]

    def file(self, name):
        return sample_store.file_of(self.files, name)

    def record(self, store, database):
        """Write the folder anew from the imported package. Both arguments open one empty store."""
        if self._folder.exists():
            shutil.rmtree(self._folder)
        sample_store.write_files(self.files)
        waiting = sample_store.build(store, self.files)
        save_dump(database.dump(), self._folder / "store.json.xz")
        store.export(["belt", "press", "pump", "runs"], self.export)
        places = {"NEW": self.file("pump-next")}
        answers = {
            line: printed(*(places.get(word, word) for word in line.split())) for line in _QUESTIONS
        }
        answers["waiting alerts"] = waiting
        packed = gzip.compress(json.dumps(answers).encode(), mtime=0)
        (self._folder / "answers.json.gz").write_bytes(packed)
        with TemporaryDirectory() as scratch:
            found = surface(store, database, self.files, Path(scratch))
        text = json.dumps(found, indent=1, sort_keys=True) + "\n"
        (self._folder / "surface.json").write_text(text, "utf-8")


@cache
def pinned_releases():
    return [Release(folder.name) for folder in sorted(FOLDER.iterdir()) if folder.is_dir()]
