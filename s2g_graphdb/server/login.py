"""What it takes to log in to a Neo4j server."""

from dataclasses import dataclass, field

USERNAME = "neo4j"


@dataclass(frozen=True)
class Connection:
    """An address and a login. `database` None means the server's default one."""

    uri: str
    username: str
    password: str = field(repr=False)
    database: str | None = None
    local: bool = False
