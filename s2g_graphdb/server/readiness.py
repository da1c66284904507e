"""Waiting until a launched server answers queries, and saying why if it never does."""

import base64
import http.client
import json
import re
import time

from s2g_graphdb.errors import ServerError
from s2g_graphdb.server import probes
from s2g_graphdb.server.home import LOOPBACK, Home, Run
from s2g_graphdb.server.login import USERNAME

# Recovery after a crash takes as long as the writes since the last checkpoint need.
_START_SECONDS = 900
_ANSWER_SECONDS = 30


def await_answer(home: Home, run: Run) -> bool:
    """Wait until the database answers a query. Return False if its process ends first."""
    deadline = time.monotonic() + _START_SECONDS
    # Until the log says so, the port may be someone else's, who must not be sent the password.
    while not probes.has_started(home):
        if not probes.is_ours(home, run.pid):
            return False
        if time.monotonic() > deadline:
            raise ServerError(
                f"Neo4j is still starting after {_START_SECONDS // 60} minutes. "
                f"See {home.log}; run this again to wait on, or end it with: s2g db stop"
            )
        time.sleep(0.05)
    deadline = time.monotonic() + _ANSWER_SECONDS
    while probes.is_ours(home, run.pid):
        if (refusal := _refusal(home, run)) is None:
            return True
        if time.monotonic() > deadline:
            raise ServerError(
                f"Neo4j runs, but its database does not open: {_sentence(refusal)}. "
                f"See {home.log.with_name('debug.log')}, or set S2G_HOME to a new folder."
            )
        time.sleep(0.2)
    return False


def lost_its_port(home: Home) -> bool:
    return "already in use" in home.log_text()


def failure(home: Home, output: str) -> ServerError:
    """Make a one-line error from what Java printed before it ended."""
    causes = re.findall(r"^Caused by: (?:[\w.$]+: )?(.+)", output, re.MULTILINE)
    errors = re.findall(r"\bERROR +(.+)", output)
    plain = [line for line in output.splitlines() if re.match(r"[A-Za-z](?!.* INFO )", line)]
    cause = (causes[-1:] or errors[:1] or plain[-1:] or ["its process was ended"])[0]
    remedy = f"See {home.log}"
    if re.search("memory|heap", cause, re.IGNORECASE):
        remedy = "Set S2G_HEAP and S2G_PAGE_CACHE to sizes that fit, such as 1g and 512m"
    return ServerError(f"Neo4j did not start: {_sentence(cause)}. {remedy}.")


def _sentence(text: str) -> str:
    return " ".join(text.split()).split(". ")[0].rstrip(".")[:300]


def _refusal(home: Home, run: Run) -> str | None:
    """Why a query over HTTP fails, or None if it does not."""
    login = base64.b64encode(f"{USERNAME}:{home.password()}".encode()).decode()
    headers = {"Authorization": f"Basic {login}", "Content-Type": "application/json"}
    body = json.dumps({"statement": "CYPHER 5 MATCH (n) RETURN count(n)"})
    # Unlike urllib, this never goes by way of a proxy.
    client = http.client.HTTPConnection(LOOPBACK, run.ports.http, timeout=_ANSWER_SECONDS)
    try:
        client.request("POST", "/db/neo4j/query/v2", body, headers)
        response = client.getresponse()
        if response.status in (401, 429):
            raise ServerError(
                f"The local server refuses the password in {home.password_file}. "
                "If you changed the password, write the new one in that file."
            )
        errors = json.loads(response.read()).get("errors")
    except (OSError, ValueError, http.client.HTTPException) as error:
        return str(error)
    finally:
        client.close()
    return str(errors[0].get("message")) if errors else None
