"""The releases of Neo4j that can be fetched. Each has its list of jars beside this file."""

from typing import NamedTuple


class Release(NamedTuple):
    version: str
    main_class: str
    settings: dict[str, str]


DEFAULT_RELEASE = "lts"

RELEASES = {
    "lts": Release("5.26.30", "org.neo4j.server.CommunityEntryPoint", {}),
    # For testing the store against a newer server. It comes without Browser.
    "current": Release(
        "2026.08.1",
        "org.neo4j.server.Neo4jCommunity",
        {"dbms.fleet_manager.enabled": "false", "server.fleet_discovery.enabled": "false"},
    ),
}
