"""Quick questions about a home's server, none of which changes anything."""

import socket
import sys
from pathlib import Path

from s2g_graphdb.server.home import LOOPBACK, Home, Run


def is_up(home: Home, run: Run) -> bool:
    return run.ready and is_ours(home, run.pid) and _is_listening(run.ports.http)


def is_ours(home: Home, pid: int) -> bool:
    """Whether this process is the home's server. A pid alone may have been reused."""
    if sys.platform == "linux":
        # psutil reads the same file, but takes longer to import than all the rest of a start.
        try:
            return home.mark.encode() in Path(f"/proc/{pid}/cmdline").read_bytes().split(b"\0")
        except OSError:
            return False

    import psutil

    try:
        return home.mark in psutil.Process(pid).cmdline()
    except (psutil.Error, ValueError):
        return False


def has_started(home: Home) -> bool:
    """Whether the latest launch came as far as opening its ports, which follows recovery."""
    return " INFO  Started." in home.log_text()


def _is_listening(port: int) -> bool:
    """Whether the HTTP port answers. A process that was just killed still exists, but is silent."""
    with socket.socket() as probe:
        probe.settimeout(2)
        try:
            # As bytes, the address needs no IDNA codec.
            probe.connect((LOOPBACK.encode(), port))
            probe.sendall(b"OPTIONS * HTTP/1.0\r\n\r\n")
            return bool(probe.recv(1024))
        except TimeoutError:
            return True  # Busy, and that is no reason to restart it.
        except OSError:
            return False
