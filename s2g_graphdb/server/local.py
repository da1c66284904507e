"""A Neo4j Community server of the user's own, which needs no Java or Docker set up.

Nearly every command comes through `start` to find the server up, so that path imports little.
"""

from dataclasses import dataclass
from pathlib import Path

from s2g_graphdb.errors import InputError
from s2g_graphdb.server import probes
from s2g_graphdb.server.home import LOOPBACK, Home, Ports, Run
from s2g_graphdb.server.login import USERNAME, Connection
from s2g_graphdb.server.releases import DEFAULT_RELEASE, RELEASES

USUAL_PORTS = Ports(bolt=7687, http=7474)


@dataclass(frozen=True)
class ServerStatus:
    """The state, addresses and files of the local server.

    `state` is "running", "starting" or "stopped". A stopped server has no pid or address.
    """

    state: str
    pid: int | None
    uri: str | None
    browser: str | None
    version: str
    home: Path
    password_file: Path
    log: Path

    @property
    def running(self) -> bool:
        return self.state == "running"


class LocalServer:
    """The server whose data lie under `home`: by default S2G_HOME, or the platform's data folder.

    `release` and `ports` (Bolt, HTTP) apply only to a new home. Later starts reuse the last ones.
    """

    def __init__(
        self,
        home: Path | str | None = None,
        *,
        release: str = DEFAULT_RELEASE,
        ports: tuple[int, int] = USUAL_PORTS,
    ) -> None:
        if release not in RELEASES:
            raise InputError(f"There is no release {release!r}. Use {' or '.join(RELEASES)}.")
        self._home = Home(home)
        self._release = release
        self._ports = Ports(*ports)

    @property
    def home(self) -> Path:
        return self._home.path

    def start(self) -> Connection:
        """Fetch and start Neo4j unless it is up, and return once it answers queries."""
        run = self._home.last_run()
        if run is None or not probes.is_up(self._home, run):
            from s2g_graphdb.server.lifecycle import bring_up

            run = bring_up(self._home, self._release, self._ports)
        return Connection(_bolt_uri(run), USERNAME, self._home.password(), "neo4j", local=True)

    def stop(self) -> bool:
        """End the server, and say whether there was one."""
        from s2g_graphdb.server.lifecycle import bring_down

        return bring_down(self._home)

    def status(self) -> ServerStatus:
        home, run = self._home, self._home.last_run()
        release = RELEASES.get(run.release if run else self._release, RELEASES[self._release])
        about = (release.version, home.path, home.password_file, home.log)
        if run is None or not probes.is_ours(home, run.pid):
            return ServerStatus("stopped", None, None, None, *about)
        state = "running" if run.ready or probes.has_started(home) else "starting"
        browser = f"http://{LOOPBACK}:{run.ports.http}/browser/"
        return ServerStatus(state, run.pid, _bolt_uri(run), browser, *about)


def _bolt_uri(run: Run) -> str:
    return f"bolt://{LOOPBACK}:{run.ports.bolt}"
