"""The format version, and the constraints and indexes made on first use."""

import re
from functools import partial
from hashlib import sha256

from s2g_graphdb.cypher.library import cypher
from s2g_graphdb.errors import ServerError, StoreError
from s2g_graphdb.matching.closeness import FINGERPRINT_SIZE, SIGNATURE_SIZE
from s2g_graphdb.server.login import Connection
from s2g_graphdb.store.database import Database, Transaction
from s2g_graphdb.store.frames import Row

FORMAT = 3
"""The version of the graph schema, the stored arrays and vectors, and export files.

Each series has its own, and a store has that of its newest series.
"""

_MIN_SERVER_VERSION = (5, 26)


def opened(connection: Connection) -> Database:
    """Connect to a database, check its version, and set it up if it is new."""
    database = Database(connection)
    try:
        _prepare(database)
    except BaseException:
        database.close()
        raise
    return database


def _prepare(database: Database) -> None:
    """Refuse a server or store that this release cannot use, and set up a new one."""
    version = re.match(r"Neo4j/(\d+)\.(\d+)", database.agent)
    if version and (int(version[1]), int(version[2])) < _MIN_SERVER_VERSION:
        raise ServerError(
            f"The server is {database.agent}, but 5.26 or later is needed. "
            "Upgrade it, or unset NEO4J_URI to use the local server."
        )
    marks = database.read(lambda transaction: transaction.run("internal/read_format"))
    if marks:
        require_known(max(mark["format"] for mark in marks), "This store")
    else:
        _create(database)


def require_known(version: int, what: str) -> None:
    if version > FORMAT:
        raise StoreError(
            f"{what} has format {version}, which is newer than format {FORMAT} of this release. "
            "Upgrade s2g-graphdb to open it."
        )


def is_outdated(series: Row) -> bool:
    return bool(series.get("format", 1) < FORMAT)


def needs_refit(series: Row) -> bool:
    """Whether a series was fitted by a detector that this release does not have."""
    return is_outdated(series) and series["method"] != "paper"


def widen_signatures(database: Database) -> None:
    """Make the signatures of format 1, and their index, as long as those of this release."""
    pad = partial(Transaction.run, size=SIGNATURE_SIZE)
    database.write(lambda tx: tx.run("internal/drop_signature_index"))
    while database.write(lambda tx: pad(tx, "internal/pad_signatures"))[0]["padded"]:
        pass
    _create_indexes(database)


def complete_indexes(database: Database) -> None:
    """Create those constraints and indexes of this release that an older store lacks."""

    def locked(transaction: Transaction) -> None:
        stores = transaction.run("internal/lock_store")
        if any(store["digest"] != schema_digest() for store in stores):
            _create_indexes(database)
            transaction.run("internal/set_schema", digest=schema_digest())

    database.write(locked)


def schema_digest() -> str:
    """Return the mark of a store that has the constraints and indexes of this release."""
    return sha256(cypher("internal/schema").encode()).hexdigest()[:16]


def _create(database: Database) -> None:
    _create_indexes(database)
    # The format is written last, so that a set-up that was cut short is done again.
    database.write(lambda tx: tx.run("internal/write_format", format=FORMAT, size=SIGNATURE_SIZE))
    database.write(lambda tx: tx.run("internal/set_schema", digest=schema_digest()))


def _create_indexes(database: Database) -> None:
    sizes = {"fingerprint_size": FINGERPRINT_SIZE, "signature_size": SIGNATURE_SIZE}
    statements = cypher("internal/schema").split(";")
    # If other applications have :Series nodes here, an index on that label would cover theirs too.
    if not database.read(lambda tx: tx.run("internal/foreign_series"))[0]["found"]:
        statements.append(cypher("internal/index_series_names"))
    for statement in statements:
        database.write(partial(Transaction.run_text, text=statement, parameters=sizes))
    database.read(lambda tx: tx.run("internal/await_indexes"))
