"""The store on the tests' own server, empty or with one series, and the command line on it."""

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
def store_with(open_store, wipe, connection):
    """Takes the arguments of `ingest`, and gives a store that holds just that series.

    Tests that ask for the same series in turn share it, until one of them writes anything.
    """
    import joblib
    import neo4j

    held = None

    def last_commit():
        with driver.session(database=connection.database) as session:
            session.run("RETURN 1").consume()
            return session.last_bookmarks().raw_values

    def store_with(*arguments, **options):
        nonlocal held
        wanted = joblib.hash((arguments, options))
        if held != (wanted, last_commit()):
            wipe()
            open_store.ingest(*arguments, **options)
            held = wanted, last_commit()
        return open_store

    login = (connection.username, connection.password)
    with neo4j.GraphDatabase.driver(connection.uri, auth=login, liveness_check_timeout=0) as driver:
        yield store_with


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
