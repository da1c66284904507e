"""How the test files are dealt out to parallel processes.

Each process that tests the store starts a Neo4j, which then plans every query anew. That is the
largest fixed cost. So the files that need a server come first, and every second process takes its
files from the end: it starts a server only once no other work is left.
"""

import pytest
from xdist.scheduler import LoadFileScheduling

# These change the schema, which makes Neo4j forget its plans. So they come before it has any.
FIRST = ("tests/compatibility/", "tests/store/test_database.py")


class FromBothEnds(LoadFileScheduling):
    def _assign_work_unit(self, node):
        if list(self.assigned_work).index(node) % 2:
            self.workqueue.move_to_end(next(reversed(self.workqueue)), last=False)
        super()._assign_work_unit(node)


def pytest_xdist_make_scheduler(config, log):
    return FromBothEnds(config, log) if config.getvalue("dist") == "loadfile" else None


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if hasattr(config, "workerinput"):
        with_server = {item.path for item in items if "server" in item.fixturenames}
        items.sort(
            key=lambda item: (item.path not in with_server, not item.nodeid.startswith(FIRST))
        )
