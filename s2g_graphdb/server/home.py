"""The folder of one local server, and what it remembers between commands."""

import json
import os
import zlib
from pathlib import Path
from typing import NamedTuple

from s2g_graphdb.errors import ServerError
from s2g_graphdb.saving import write_privately

LOOPBACK = "127.0.0.1"


class Ports(NamedTuple):
    bolt: int
    http: int


class Run(NamedTuple):
    """The record of the latest launch. It outlives the process, so that ports can be reused."""

    release: str
    ports: Ports
    pid: int
    ready: bool


class Home:
    """The paths in one S2G_HOME. `unfinished` is a file that exists until the first start ends."""

    def __init__(self, path: Path | str | None) -> None:
        self.path = chosen_folder(path or os.environ.get("S2G_HOME"), "user_data_path")
        self.neo4j = self.path / "neo4j"
        self.data = self.neo4j / "data"
        self.conf = self.neo4j / "conf"
        self.log = self.neo4j / "logs" / "console.log"
        self.lock = self.neo4j / "s2g.lock"
        self.password_file = self.neo4j / "password"
        self.unfinished = self.neo4j / "first-start"
        self._run_file = self.neo4j / "s2g.json"

    @property
    def mark(self) -> str:
        """A Java argument that identifies this home's server in the list of processes."""
        # A container's processes are visible to its host, where the same path is another folder.
        place = f"{Path(self.path.anchor).stat().st_dev}:".encode() + os.fsencode(self.path)
        return f"-Ds2g.home={zlib.crc32(place):08x}{zlib.crc32(place[::-1]):08x}"

    def last_run(self) -> Run | None:
        try:
            saved = json.loads(self._run_file.read_bytes())
            ports = Ports(*map(int, saved["ports"]))
            return Run(str(saved["release"]), ports, int(saved["pid"]), bool(saved["ready"]))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def remember(self, run: Run) -> None:
        write_privately(self._run_file, json.dumps(run._asdict()))

    def password(self) -> str:
        try:
            return self.password_file.read_text(encoding="utf-8").strip()
        except OSError as error:
            raise ServerError(
                f"Cannot read the local server's password from {self.password_file}: "
                f"{error.strerror}. Restore that file, or set S2G_HOME to a new folder."
            ) from error

    def log_text(self) -> str:
        try:
            return self.log.read_text(encoding="utf-8", errors="replace")
        except FileNotFoundError:
            return ""


def cache_folder() -> Path:
    """Where downloads are kept, for all homes."""
    return chosen_folder(os.environ.get("S2G_CACHE"), "user_cache_path")


def chosen_folder(given: Path | str | None, default: str) -> Path:
    if not given:
        import platformdirs

        given = getattr(platformdirs, default)("s2g-graphdb", appauthor=False)
    return Path(given).expanduser().resolve()
