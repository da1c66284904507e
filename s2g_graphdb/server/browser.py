"""The address that opens Neo4j Browser with its login form and its editor filled in."""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlencode

from s2g_graphdb.server.local import ServerStatus
from s2g_graphdb.server.login import USERNAME

_EXAMPLE_LINE = re.compile(r"^// :param .*\n", re.MULTILINE)
# A comment or a string may hold a dollar sign that is no parameter.
_PARAMETER = re.compile(r"""//.*|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\$(\w+)""")
# Browser decodes the address before it splits it, so an ampersand or a hash would end the query.
_ESCAPES = str.maketrans({"\\": r"\\", "'": r"\'", "&": r"\u0026", "#": r"\u0023", "\n": r"\n"})


def browser_address(server: ServerStatus, query: str) -> str:
    """Return the URL that opens Browser on a server, with a query in its editor.

    The URL holds no password, and the query does not run until the user starts it.
    """
    login = str(server.uri).replace("://", f"://{USERNAME}@")
    fields = {"dbms": login, "db": "neo4j", "cmd": "edit", "arg": query}
    return f"{server.browser}?{urlencode(fields, quote_via=quote)}"


def filled_in(query: str, parameters: Mapping[str, Any]) -> str:
    """The query with its parameters written out, since an address can carry only its text."""

    def written(match: re.Match[str]) -> str:
        return _literal(parameters[match[1]]) if match[1] in parameters else match[0]

    return _PARAMETER.sub(written, _EXAMPLE_LINE.sub("", query)).strip()


def _literal(value: str | float | list[Any] | None) -> str:
    if isinstance(value, str):
        return f"'{value.translate(_ESCAPES)}'"
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return "null" if value is None else str(value).lower()
