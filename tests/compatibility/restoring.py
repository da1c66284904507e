"""Restoring an old store only when the tests before have changed it too much for the next."""

from contextlib import contextmanager
from enum import Enum, auto

# What an upgrade leaves as it is, and a test that shares a store must leave too.
_SUMMARY = """
MATCH (s:S2GSeries)
RETURN s.name, s.length, s.method, s.tags, s.cluster, s.sourceAllowed,
       COUNT { (s)-[:HAS_MUTE]->() }, COUNT { (s)-[:COMPARED_WITH]->() },
       COLLECT { MATCH (s)-->()-[:LABELLED]->(l) RETURN DISTINCT l.name ORDER BY l.name }
ORDER BY s.name
"""


class Use(Enum):
    """How a test uses a store."""

    LOOKS = auto()  # It needs the store as it was written, and leaves it so.
    READS = auto()  # It may find series upgraded or upgrade them, and changes nothing else.
    CHANGES = auto()  # It needs the store as it was written, and may do anything to it.


class Restorer:
    def __init__(self, database):
        self._database = database
        self._origin, self._upgraded = None, False

    @contextmanager
    def holding(self, origin, use, restore=None):
        """Make the database hold a release's store, or whatever `restore` makes of `origin`."""
        if origin != self._origin or (self._upgraded and use is not Use.READS):
            self._origin = None
            if restore is None:
                self._database.replay(origin.dump)
            else:
                restore()
        self._origin, before = None, self._database.run(_SUMMARY)
        yield
        if use is not Use.CHANGES:
            assert self._database.run(_SUMMARY) == before, "This test changed a shared store."
            self._origin, self._upgraded = origin, use is Use.READS
