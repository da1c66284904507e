"""A server of a benchmark's own, and ways to time work on it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from s2g_graphdb import PatternStore
from s2g_graphdb.server.local import LocalServer

S2G = str(Path(sys.executable).with_name("s2g"))


@contextmanager
def scratch_store() -> Iterator[tuple[PatternStore, Path]]:
    """A store on a new local server with default settings, and a folder that holds its home."""
    with TemporaryDirectory() as folder:
        for name in ("NEO4J_URI", "S2G_HEAP", "S2G_PAGE_CACHE"):
            os.environ.pop(name, None)
        os.environ["S2G_HOME"] = str(Path(folder, "home"))
        try:
            with PatternStore.open() as store:
                yield store, Path(folder)
        finally:
            LocalServer().stop()


def seconds(work: Callable[..., object], *arguments: Any, **more: Any) -> float:
    start = time.perf_counter()
    work(*arguments, **more)
    return time.perf_counter() - start


def run(*command: object) -> None:
    done = subprocess.run(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    if done.returncode:
        sys.exit(done.stderr.decode())


def peer_python(package: str, version: str, base: str | Path) -> Path:
    """The Python of an environment under .venv/ that holds a peer, whose needs differ from ours."""
    folder = Path(sys.prefix, package)
    python = folder / "bin" / "python"
    if not (folder / "ready").exists():
        run(base, "-m", "venv", folder)
        run(python, "-m", "pip", "install", "--quiet", f"{package}=={version}")
        (folder / "ready").touch()
    return python


def printed(python: str | Path, program: str, *arguments: Path) -> float:
    """The last number that a program prints."""
    done = subprocess.run([python, "-c", program, *arguments], capture_output=True, check=True)
    return float(done.stdout.split()[-1])
