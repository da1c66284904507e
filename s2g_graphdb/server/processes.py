"""Starting and ending the server's process."""

import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

from s2g_graphdb.server.home import Home

# A clean stop first writes out all changed pages. After a kill, the next start recovers them.
_STOP_SECONDS = 120


def spawn(home: Home, command: list[str], environment: dict[str, str]) -> int:
    """Start a process that holds neither the terminal nor the caller's pipes, and give its pid."""
    detached: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        detached = {
            "creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        }
    with home.log.open("wb") as log:
        child = subprocess.Popen(
            command,
            cwd=home.neo4j,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            **detached,
        )
    # Should it end before a long-lived caller does, it leaves no zombie.
    threading.Thread(target=child.wait, daemon=True).start()
    # The mark that identifies the process appears in its command line only after a moment.
    while child.returncode is None and not _has_mark(home, child.pid):
        time.sleep(0.002)
    return child.pid


def end_all(home: Home) -> bool:
    """End each process that bears the home's mark, recorded or not. Say whether there was one."""
    # A psutil.Process will not signal a later process that has taken its number.
    ours = [each for each in psutil.process_iter() if _has_mark(home, each.pid)]
    for process in ours:
        with suppress(psutil.NoSuchProcess):
            process.terminate()
            if not _wait(process, _STOP_SECONDS):
                process.kill()
                _wait(process, _STOP_SECONDS)
    return bool(ours)


def await_remains(pid: int) -> None:
    """Wait until a killed server has released its ports and file locks.

    It loses its command line, and with it the home's mark, a moment before those.
    """
    with suppress(psutil.Error, ValueError):
        process = psutil.Process(pid)
        if process.name().startswith("java") and not _arguments(pid):
            _wait(process, 5)


def _has_mark(home: Home, pid: int) -> bool:
    return home.mark in _arguments(pid)


def _arguments(pid: int) -> list[str]:
    try:
        return psutil.Process(pid).cmdline()
    except psutil.Error:
        return []


def _wait(process: psutil.Process, seconds: float) -> bool:
    """Wait for a process to end, and return whether it did.

    Unlike psutil's wait, this does not depend on anyone reaping the process.
    """
    deadline = time.monotonic() + seconds
    with suppress(psutil.NoSuchProcess):
        while process.is_running():
            if process.status() == psutil.STATUS_ZOMBIE and _threads(process) <= 1:
                break
            if time.monotonic() > deadline:
                return False
            time.sleep(0.02)
    return True


def _threads(process: psutil.Process) -> int:
    try:
        return process.num_threads()
    except psutil.AccessDenied:
        return 0
