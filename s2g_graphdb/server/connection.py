"""Which Neo4j to talk to, and as whom."""

import os
from dataclasses import replace

from s2g_graphdb.server.login import USERNAME, Connection


def resolve_connection(
    uri: str | None = None,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
) -> Connection:
    """Choose a server from the arguments, or else from the NEO4J_* variables.

    If neither gives an address, the local server is used, and is started if need be.
    """
    if uri := uri or named_uri():
        return Connection(
            uri,
            username or os.environ.get("NEO4J_USERNAME") or USERNAME,
            os.environ.get("NEO4J_PASSWORD", "") if password is None else password,
            database or os.environ.get("NEO4J_DATABASE") or None,
        )

    from s2g_graphdb.server.local import LocalServer

    # The other variables describe the server at NEO4J_URI, so without it they do not count.
    local = LocalServer().start()
    return replace(
        local,
        username=username or local.username,
        password=password or local.password,
        database=database or local.database,
    )


def named_uri() -> str | None:
    """The server that the environment names, if it names one."""
    return os.environ.get("NEO4J_URI", "").strip() or None
