"""Where a series comes from, in the form that is stored: with no password or token."""

import json
import os
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any
from urllib.parse import quote, quote_plus

from s2g_graphdb.errors import InputError

# A parameter of a URL whose name matches this may hold a secret.
SECRET_NAME = re.compile(r"pass|pwd|token|secret|credential|auth|key$|odbc_connect", re.IGNORECASE)

_DEFAULT_TIMEOUT_SECONDS = 60


@dataclass(frozen=True)
class Source:
    """The server and the query that a series comes from.

    Attributes:
        kind: "prometheus" or "sql".
        step: The seconds between the points of a Prometheus query.
        reading: The options by which the columns of a SQL query are read.
    """

    kind: str
    url: str
    query: str
    step: float | None = None
    reading: dict[str, Any] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)

    @classmethod
    def of(cls, text: str) -> "Source":
        return cls(**json.loads(text))


def timeout() -> float:
    """The seconds that a source has to answer one request."""
    given = os.environ.get("S2G_SOURCE_TIMEOUT", _DEFAULT_TIMEOUT_SECONDS)
    try:
        if 0 < float(given) < 1e6:
            return float(given)
    except ValueError:
        pass
    raise InputError(f"S2G_SOURCE_TIMEOUT is {given!r}. Set it to a number of seconds.")


def without_secrets(message: object, secrets: Iterable[str | None]) -> str:
    """Return the first line of a server's or driver's message, with the secrets masked."""
    text = str(message).strip()
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        for form in (secret, quote(secret, safe=""), quote_plus(secret)):
            text = text.replace(form, "***")
    return text.split("\n")[0][:300].rstrip(".")
