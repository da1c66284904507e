"""Neo4j's jars: fetched once for all homes, and checked against our own sums at every start."""

import hashlib
import logging
import os
import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from s2g_graphdb import progress
from s2g_graphdb.errors import ServerError
from s2g_graphdb.server.home import cache_folder

_log = logging.getLogger(__name__)

_DOWNLOAD_ATTEMPTS = 3
_DOWNLOAD_THREADS = 8
_DOWNLOAD_TIMEOUT_SECONDS = 20


class Jar(NamedTuple):
    sha256: str
    size: int
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def name(self) -> str:
        return "-".join(filter(None, [self.artifact, self.version, self.classifier])) + ".jar"

    def is_at(self, path: Path) -> bool:
        try:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        except FileNotFoundError:
            return False


def listed_jars(version: str) -> list[Jar]:
    listing = files("s2g_graphdb.server").joinpath(f"neo4j-{version}.txt").read_text("utf-8")
    rows = (line.split() for line in listing.splitlines())
    return [Jar(sha256, int(size), *coordinate.split(":")) for sha256, size, coordinate in rows]


def release_jars(version: str) -> Path:
    """Return a folder that holds exactly this release's jars, after fetching and checking them."""
    folder = cache_folder() / f"neo4j-{version}" / "jars"
    try:
        fetch(listed_jars(version), folder, f"Neo4j Community {version}")
    except OSError as error:
        raise ServerError(
            f"Cannot keep Neo4j's files in {folder}: {error.strerror or error}. "
            "Set S2G_CACHE to a folder with 300 MB free that you can write to."
        ) from error
    return folder


def fetch(jars: Sequence[Jar], folder: Path, title: str) -> None:
    """Download whichever jars are missing or damaged. A jar gets its name only once checked."""
    if not _missing_or_damaged(jars, folder) and not _strays(jars, folder):
        return
    folder.mkdir(parents=True, exist_ok=True)
    scratch = folder.with_name("downloading")
    with FileLock(folder.with_name("download.lock")):
        for stray in _strays(jars, folder):
            stray.unlink()
        # Another command may have fetched them while this one waited.
        if wanted := _missing_or_damaged(jars, folder):
            size = sum(jar.size for jar in wanted)
            _log.info("Fetching %s (%.0f MB, once) into %s.", title, max(size / 1e6, 1), folder)
            try:
                _download_all(wanted, folder, scratch)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)


def _missing_or_damaged(jars: Sequence[Jar], folder: Path) -> list[Jar]:
    with ThreadPoolExecutor(2) as pool:
        sound = pool.map(lambda jar: jar.is_at(folder / jar.name), jars)
        return [jar for jar, is_sound in zip(jars, sound, strict=True) if not is_sound]


def _strays(jars: Sequence[Jar], folder: Path) -> set[Path]:
    """Return the jars in the folder that are not listed. Java would load them, so they must go."""
    return set(folder.glob("*.[jJ][aA][rR]")) - {folder / jar.name for jar in jars}


def _download_all(jars: Sequence[Jar], folder: Path, scratch: Path) -> None:
    # jgo logs a warning for a bad checksum. It is silenced, since `_download` checks the sum
    # itself.
    logging.getLogger("jgo").addHandler(logging.NullHandler())
    pool = ThreadPoolExecutor(_DOWNLOAD_THREADS)
    try:
        with progress.task("Fetching Neo4j", sum(jar.size for jar in jars)) as advance:
            largest_first = sorted(jars, key=lambda jar: -jar.size)
            jobs = {pool.submit(_download, jar, folder, scratch): jar for jar in largest_first}
            for job in as_completed(jobs):
                job.result()
                advance(jobs[job].size)
    finally:
        pool.shutdown(cancel_futures=True)


def _download(jar: Jar, folder: Path, scratch: Path) -> None:
    from jgo.maven import MavenContext

    mirror = os.environ.get("S2G_MAVEN_MIRROR", "").strip().rstrip("/")
    own_scratch = scratch / jar.name
    context = MavenContext(
        repo_cache=own_scratch,
        local_repos=[],
        remote_repos={"mirror": mirror} if mirror else None,
        timeout=_DOWNLOAD_TIMEOUT_SECONDS,
    )
    component = context.project(jar.group, jar.artifact).at_version(jar.version)
    for _ in range(_DOWNLOAD_ATTEMPTS):
        shutil.rmtree(own_scratch, ignore_errors=True)
        try:
            file = component.artifact(classifier=jar.classifier).resolve()
        except RuntimeError:
            cause = "the repository does not serve it"
        except Exception as error:
            if isinstance(error, OSError) and error.errno:
                raise  # This is a disk error: network errors have no errno here.
            cause = _network_cause(error)
        else:
            if jar.is_at(file):
                file.replace(folder / jar.name)
                return
            cause = "what arrived has the wrong SHA-256 sum"
    # The mirror's address may hold a password, so it is not repeated.
    remedy = "Check S2G_MAVEN_MIRROR" if mirror else "Go online or set S2G_MAVEN_MIRROR"
    raise ServerError(
        f"Cannot fetch Neo4j ({jar.name}): {cause}. {remedy} and run this again, "
        "or set NEO4J_URI to a server that you have."
    )


def _network_cause(error: Exception) -> str:
    if isinstance(error, ValueError):
        return "the repository's address is not an http or https URL"
    return {
        "SSLError": "the repository's certificate is not trusted (see REQUESTS_CA_BUNDLE)",
        "ProxyError": "the proxy does not let it through",
        "ChunkedEncodingError": "the download keeps breaking off",
    }.get(type(error).__name__, "the repository cannot be reached")
