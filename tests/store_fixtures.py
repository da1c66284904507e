"""An empty store on the tests' own server, and the command line on it."""

import json

import pytest
from click.testing import CliRunner


@pytest.fixture(scope="session")
def open_store(server):
    from s2g_graphdb import PatternStore

    with PatternStore.open() as store:
        yield store


@pytest.fixture(scope="session")
def wipe(open_store):
    def wipe():
        open_store.query("MATCH (n) WHERE NOT n:S2GStore DETACH DELETE n", write=True)

    return wipe


@pytest.fixture
def store(open_store, wipe):
    wipe()
    return open_store


@pytest.fixture(scope="session")
def s2g():
    """Run a command in this process. `.json` gives the rows that it prints."""
    from s2g_graphdb.cli.main import cli

    def run(*arguments, code=0, input=None):
        result = CliRunner().invoke(cli, list(map(str, arguments)), input, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    run.json = lambda *arguments, **more: json.loads(
        run(*arguments, "--format", "json", **more).stdout
    )
    return run
