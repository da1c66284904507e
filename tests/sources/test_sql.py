import sqlite3
from contextlib import closing

import numpy as np
import pytest
from live_servers import QUERY, add_rows, loads

from s2g_graphdb import S2GError
from s2g_graphdb.sources.sql import Sql
from s2g_graphdb.workflows.storing.remote import fetcher, from_sql

FORMS = {
    "text": lambda times: times.dt.strftime("%Y-%m-%d %H:%M:%S"),
    "T and Z": lambda times: times.dt.strftime("%Y-%m-%dT%H:%M:%SZ"),
    "offset": lambda times: (times - np.timedelta64(8, "h")).dt.strftime("%Y-%m-%d %H:%M-08:00"),
    "day first": lambda times: times.dt.strftime("%d.%m.%Y %H:%M"),
    "seconds": lambda times: times.dt.as_unit("s").astype("int64"),
    "milliseconds": lambda times: times.dt.as_unit("ms").astype("int64"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_poll_gets_all_new_rows_in_order_and_few_old_ones(tmp_path, form):
    table = loads("a", 0, 9_000, first="2026-03-14")
    add_rows(
        tmp_path / "m.db",
        table.assign(time=FORMS[form](table["time"])).sample(frac=1, random_state=0),
    )
    found = from_sql(
        f"sqlite:///{tmp_path}/m.db", "SELECT time, load FROM metrics;", None, None, {}
    )
    assert found.names == {"": "m"}
    np.testing.assert_array_equal(found.recordings[""].values, table["load"])
    new = fetcher(found.source)(table["time"][8_900].value)[0][""]
    np.testing.assert_array_equal(new.values[-100:], table["load"][8_900:])
    assert len(new) <= {"offset": 3_000, "day first": 9_000}.get(form, 101)


def test_the_column_rules_of_files_hold(tmp_path):
    add_rows(tmp_path / "m.db", loads("a", 0, 100), loads("b", 0, 100))
    url = f"sqlite:///{tmp_path}/m.db"
    with pytest.raises(S2GError, match="--series-column"):
        from_sql(url, QUERY, None, None, {})
    query = 'SELECT time AS "the: time", load, -load AS b FROM metrics'
    query += " WHERE host = 'a' AND ';:x%' > '' -- end"
    with pytest.raises(S2GError, match="--all-columns"):
        from_sql(url, query, None, None, {})
    since = loads("a", 60, 61)["time"].iloc[0]
    (own,) = from_sql(url, query, since, None, {"all_columns": True}).recordings.values()
    assert own.values.shape == (40, 2)


@pytest.mark.parametrize(
    "query",
    ["DELETE FROM metrics", "DELETE FROM metrics RETURNING *", "SELECT 1; DROP TABLE metrics"],
)
def test_nothing_is_written(tmp_path, query):
    add_rows(tmp_path / "m.db", loads("a", 0, 100))
    with pytest.raises(S2GError):
        Sql(f"sqlite:///{tmp_path}/m.db", query).table()
    with closing(sqlite3.connect(tmp_path / "m.db")) as connection:
        assert connection.execute("SELECT count(*) FROM metrics").fetchone() == (100,)


@pytest.mark.parametrize(
    "url", ["postgresql://me:s3cret@host/db", "postgresql://me@host/db?password=s3cret"]
)
def test_the_address_to_store_has_no_password(url):
    assert Sql(url, "SELECT 1").url == "postgresql+psycopg://me@host/db"
