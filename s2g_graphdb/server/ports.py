"""Free ports for a server that is about to start."""

import os
import secrets
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from filelock import FileLock, Timeout

from s2g_graphdb.errors import ServerError
from s2g_graphdb.server.home import LOOPBACK, Ports, cache_folder

# These lie below the ephemeral ports of outgoing connections, so one stays free over a restart.
_SPARE_PORTS = range(20_000, 32_000)


def spare_port() -> int:
    return secrets.choice(_SPARE_PORTS)


@contextmanager
def reserved(wanted: Ports) -> Iterator[Ports]:
    """Reserve the wanted ports, or spare ones where those are taken.

    Java opens the ports seconds after they are chosen, so file locks keep other homes from choosing
    them until the block ends.
    """
    with ExitStack() as claims:
        yield Ports(*(_claim(port, claims) for port in wanted))


def _claim(wanted: int, claims: ExitStack) -> int:
    for port in (wanted, *(spare_port() for _ in range(100))):
        if not _is_free(port):
            continue
        try:
            claims.enter_context(FileLock(cache_folder() / "ports" / str(port), blocking=False))
        except Timeout:
            continue
        except OSError:
            pass  # The cache is read-only. A clash then costs a second launch, no more.
        return port
    raise ServerError(
        f"No port can be opened on {LOOPBACK}. Allow that, or set NEO4J_URI to another server."
    )


def _is_free(port: int) -> bool:
    # Some systems let a loopback listener hide one on all addresses, so try both.
    for address in (LOOPBACK, ""):
        with socket.socket() as trial:
            if os.name == "posix":
                # As Java does: the closed connections of the last run are no obstacle.
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                trial.bind((address, port))
            except (OSError, OverflowError):
                return False
    return True
