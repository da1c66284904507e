"""A user's query on a SQL database, which is only ever read."""

import logging
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa

from s2g_graphdb.errors import InputError, SourceError, import_extra
from s2g_graphdb.sources.source import SECRET_NAME, timeout, without_secrets

logger = logging.getLogger(__name__)

_ROWS_PER_FETCH = 100_000
_STRINGS_AND_COMMENTS = re.compile(r"""'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/""", re.DOTALL)
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d(?:([ T])\d\d:\d\d[\d:.]*(Z|[+-][\d:]+)?)?")
_READ_ONLY_STATEMENTS = {
    "sqlite": "PRAGMA query_only = ON",
    "postgresql": "SET TRANSACTION READ ONLY",
    "mysql": "SET SESSION TRANSACTION READ ONLY",
    "mariadb": "SET SESSION TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
}


class Sql:
    """A client for one SELECT on a SQL database.

    Attributes:
        url: The address without its secrets, which may be stored.
        label: What messages call the query.
    """

    def __init__(self, url: str, query: str) -> None:
        sql = self._sql = import_extra("sqlalchemy", "sql", "Reading from SQL")
        try:
            given = sql.make_url(re.sub(r"^postgres(ql)?://", "postgresql+psycopg://", url))
        except (sql.exc.ArgumentError, ValueError):
            raise InputError(
                "That is no SQLAlchemy URL. Give one such as postgresql://user@host/database, "
                "or sqlite:///file.db."
            ) from None
        self._dialect = given.get_backend_name()
        if self._dialect == "sqlite" and "uri" not in given.query:
            given = given.set(database=str(Path(given.database or "").resolve()))
        hidden = {key: each for key, each in given.query.items() if SECRET_NAME.search(key)}
        public = given.difference_update_query(hidden)._replace(password=None)
        if given.password or hidden:
            logger.info("The password is not stored. For s2g monitor, set S2G_SQL_PASSWORD.")
        elif given.username and (password := os.environ.get("S2G_SQL_PASSWORD")):
            given = given.set(password=password)
        self._given, self._secrets = given, [given.password, *map(str, hidden.values())]
        self.url = public.render_as_string()
        self.label = f"The query on {self.url}"

        query = re.sub(r";\s*$", "", query.strip())
        if ";" in _STRINGS_AND_COMMENTS.sub("", query):
            raise InputError("The query has several statements. Give one SELECT.")
        # A colon would be taken for a parameter. The line break ends a comment.
        self._query = sql.text(query.replace(":", r"\:") + "\n")
        self._engine: Any = None

    def table(self, since: tuple[str, Any] | None = None, limit: int | None = None) -> pa.Table:
        """Run the query and return its rows.

        `since` is a column and a value. With it, only rows that have at least that value there are
        returned.
        """
        sql = self._sql
        # Wrapping the query as a subquery makes the database refuse a statement that writes.
        statement = sql.select(sql.text("*")).select_from(self._query.columns().subquery("source"))
        if since is not None:
            column, bound = since
            as_it_is = sql.bindparam("since", bound, type_=sql.types.NullType())
            statement = statement.where(sql.column(sql.quoted_name(column, True)) >= as_it_is)
        with self._connection() as connection:
            result = connection.execute(statement.limit(limit))
            names = list(result.keys())
            batches = [list(zip(*rows, strict=True)) for rows in result.partitions(_ROWS_PER_FETCH)]
        columns = [[cell for batch in batches for cell in batch[at]] for at in range(len(names))]
        return pa.Table.from_arrays(list(map(_array, columns)), names)

    @contextmanager
    def _connection(self) -> Iterator[Any]:
        if (
            self._dialect == "sqlite"
            and "uri" not in self._given.query
            and not Path(self._given.database).is_file()
        ):
            raise SourceError(f"There is no database {self._given.database}. Check the path.")
        try:
            self._engine = self._engine or self._sql.create_engine(
                self._given, poolclass=self._sql.NullPool, connect_args=self._limits()
            )
            # Nothing is ever committed.
            with self._engine.connect() as connection:
                if self._dialect in _READ_ONLY_STATEMENTS:
                    connection.exec_driver_sql(_READ_ONLY_STATEMENTS[self._dialect])
                if self._dialect == "postgresql":
                    limit = self._sql.text("SELECT set_config('statement_timeout', :limit, true)")
                    connection.execute(limit, {"limit": str(round(1e3 * timeout()))})
                yield connection
        except (ImportError, self._sql.exc.NoSuchModuleError) as error:
            raise SourceError(
                f"There is no driver for {self._given.drivername} ({error}). Install it with pip."
            ) from None
        except self._sql.exc.SQLAlchemyError as error:
            cause = without_secrets(getattr(error, "orig", None) or error, self._secrets)
            remedy = (
                "Set S2G_SQL_PASSWORD."
                if "password" in cause
                else "Check the address and the query."
            )
            raise SourceError(f"{self.label} failed ({cause}). {remedy}") from None

    def _limits(self) -> dict[str, Any]:
        if self._given.get_driver_name() in ("psycopg", "psycopg2", "pymysql", "mysqldb"):
            return {"connect_timeout": max(round(timeout()), 2)}
        return {}


def lower_bound(example: Any, since: int) -> Any:
    """Express `since` as a lower bound for a time column whose cells are like `example`.

    No time from `since` on is less than the bound. It is None if the cell's type is not understood.

    `since` is in nanoseconds: UTC for times with a zone, else the clock's own reading.
    """
    moment = datetime(1970, 1, 1) + timedelta(seconds=since // 10**9)
    if isinstance(example, datetime):
        return moment.replace(tzinfo=UTC) if example.tzinfo else moment
    if isinstance(example, date):
        return moment.date()
    if isinstance(example, int | float | Decimal) and example > 10**8:  # an epoch, by its size
        unit = next((unit for unit in (1, 10**3, 10**6) if example < 10**11 * unit), 10**9)
        return since // 10**9 * unit
    if isinstance(example, str) and (form := _ISO_TIME.fullmatch(example)):
        separator, zone = form.groups()
        if separator and not (zone or "").strip("Z+0:"):
            return moment.isoformat(separator, "minutes")
        return (moment - timedelta(days=1)).date().isoformat()
    return None


def _array(cells: Sequence[Any]) -> pa.Array:
    try:
        array = pa.array(cells)
        if array.null_count < len(array):
            return array
    except (pa.ArrowException, OverflowError):  # SQLite lets one column hold anything
        pass
    return pa.array([None if cell is None else str(cell) for cell in cells], pa.string())
