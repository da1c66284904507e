"""Bringing a home's server up or down from whatever state it was left in, one command at a time."""

import logging
import secrets
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from s2g_graphdb import progress
from s2g_graphdb.errors import ServerError
from s2g_graphdb.saving import write_privately
from s2g_graphdb.server import configuration, probes, processes, readiness
from s2g_graphdb.server.home import Home, Ports, Run
from s2g_graphdb.server.jars import release_jars
from s2g_graphdb.server.ports import reserved
from s2g_graphdb.server.releases import RELEASES

_log = logging.getLogger(__name__)

# A launch is tried again only if another process took one of its ports first.
_LAUNCH_ATTEMPTS = 3


def bring_up(home: Home, release: str, ports: Ports) -> Run:
    """Start a home's server if need be, and return its run once it answers queries.

    `release` and `ports` apply only if the home has never been started.
    """
    with _locked(home), progress.task("Starting Neo4j"):
        if last := home.last_run():
            if probes.is_up(home, last):
                return last
            # The command that launched it may have been interrupted while it waited.
            if not last.ready and probes.is_ours(home, last.pid) and _await_ready(home, last):
                return last._replace(ready=True)
            release, ports = last.release, last.ports
        if release not in RELEASES:
            raise ServerError(f"{home.path} was made by a newer s2g-graphdb. Upgrade this one.")
        configuration.check_memory_settings()
        _clear(home)
        return _launch(home, release, ports)


def bring_down(home: Home) -> bool:
    # The folder may have been deleted under a running server. That is no reason to make it anew.
    if not home.neo4j.is_dir():
        return processes.end_all(home)
    with _locked(home), progress.task("Stopping Neo4j"):
        return _clear(home)


@contextmanager
def _locked(home: Home) -> Iterator[None]:
    try:
        home.path.mkdir(parents=True, exist_ok=True)
        home.neo4j.mkdir(mode=0o700, exist_ok=True)
        with FileLock(home.lock):
            yield
    except OSError as error:
        raise ServerError(
            f"Cannot use {error.filename or home.path}: {error.strerror or error}. "
            "Set S2G_HOME to a folder that you can write to."
        ) from error


def _clear(home: Home) -> bool:
    """End the server and remove its stale pid file. Return whether a server was running."""
    ended = processes.end_all(home)
    if last := home.last_run():
        processes.await_remains(last.pid)
    (home.neo4j / "run" / "neo4j.pid").unlink(missing_ok=True)
    return ended


def _launch(home: Home, release: str, wanted: Ports) -> Run:
    jars = release_jars(RELEASES[release].version)
    for folder in (home.conf, home.log.parent, home.neo4j / "import"):
        folder.mkdir(exist_ok=True)
    _log.info("Starting the local Neo4j in %s. It stays up until: s2g db stop", home.path)
    for _ in range(_LAUNCH_ATTEMPTS):
        with reserved(wanted) as ports:
            configuration.write_settings(home, RELEASES[release], ports)
            _prepare_data(home, jars)
            command = [
                *configuration.java_command(jars),
                home.mark,
                RELEASES[release].main_class,
                f"--home-dir={home.neo4j}",
                f"--config-dir={home.conf}",
                "--console-mode",
            ]
            pid = processes.spawn(home, command, configuration.java_environment(home))
            run = Run(release, ports, pid, ready=False)
            home.remember(run)
            if _await_ready(home, run):
                return run._replace(ready=True)
        if not readiness.lost_its_port(home):
            break
        _clear(home)
    raise readiness.failure(home, home.log_text())


def _await_ready(home: Home, run: Run) -> bool:
    """Wait until a launch answers, and record that. Return False if its process ends first."""
    if not readiness.await_answer(home, run):
        return False
    home.unfinished.unlink(missing_ok=True)
    home.remember(run._replace(ready=True))
    return True


def _prepare_data(home: Home, jars: Path) -> None:
    """Give a new store its password. A store whose first start was cut short is made again."""
    if home.data.exists() and (not home.unfinished.exists() or probes.has_started(home)):
        home.unfinished.unlink(missing_ok=True)
        home.password()
        return
    # Neo4j cannot always recover a half-made store, and nobody can have written to it yet.
    home.log.unlink(missing_ok=True)
    home.unfinished.touch()
    shutil.rmtree(home.data, ignore_errors=True)
    write_privately(home.password_file, secrets.token_hex(16) + "\n")
    # Given as @FILE, the password stays out of the list of processes.
    tool = ["org.neo4j.cli.AdminTool", "dbms", "set-initial-password", "@password"]
    done = subprocess.run(
        [*configuration.java_command(jars), "-XX:TieredStopAtLevel=1", home.mark, *tool],
        cwd=home.neo4j,
        env=configuration.java_environment(home),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    if done.returncode:
        home.log.write_bytes(done.stdout)
        raise readiness.failure(home, home.log_text())
