"""Range queries on Prometheus, or on whatever speaks its HTTP API."""

import json
import logging
import os
import re
import warnings
from collections import defaultdict
from hashlib import sha256
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit, urlunsplit

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError, S2GWarning, SourceError, import_extra
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.sources.source import SECRET_NAME, Source, timeout, without_secrets

logger = logging.getLogger(__name__)

# Prometheus refuses a range of more than 11,000 points.
_POINTS_PER_REQUEST = 10_000
# Prometheus' default lookback delta: for this long it repeats a series' last sample.
_LOOKBACK_SECONDS = 300
# A series may have as many points as a file may hold by default.
_MAX_FETCHED_POINTS = 200_000_000
# A longer name is cut, and ends in a hash of the labels so that it stays unique.
_MAX_GENERATED_NAME_LENGTH = 200
_ENDPOINT = "/api/v1/query_range"
# A range that is refused as too large is asked for in quarters, unless it is shorter than this.
_MIN_STEPS_TO_SPLIT = 64
# A monitor runs for long, so it remembers and shows only this many distinct warnings.
_MAX_WARNINGS = 100
# A counter rises more than this many times for each time that it is reset.
_MIN_RISES_PER_RESET = 20


class _TooLargeError(SourceError):
    """The server refused a range as too large. A shorter range may succeed."""


class Prometheus:
    """A client for one PromQL query. Each series of the answer is keyed by its labels as JSON.

    Attributes:
        source: The address and the query without any secret, which may be stored.
    """

    def __init__(self, url: str, query: str, step: float) -> None:
        self._requests = import_extra("requests", "prometheus", "Reading from Prometheus")
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
                raise ValueError
        except ValueError:
            raise InputError(
                "That is no address of Prometheus. Give one such as http://localhost:9090."
            ) from None
        self._given = parse_qsl(parts.query)
        public = [pair for pair in self._given if not SECRET_NAME.search(pair[0])]
        path = re.sub(r"(/api/v1(/query(_range)?)?|/graph)?/*$", "", parts.path, count=1)
        self._base = urlunsplit((parts.scheme, parts.netloc.rpartition("@")[2], path, "", ""))
        self.source = Source(
            "prometheus", self._base + f"?{urlencode(public)}" * bool(public), query, step
        )
        self._step = round(step * 1e3)  # the server counts milliseconds

        self._token = os.environ.get("S2G_PROMETHEUS_TOKEN", "").strip()
        user = unquote(parts.username or "") or os.environ.get("S2G_PROMETHEUS_USERNAME")
        password = unquote(parts.password or "") or os.environ.get("S2G_PROMETHEUS_PASSWORD", "")
        self._login = (user.encode(), password.encode()) if user else None
        hidden = [value for key, value in self._given if (key, value) not in public]
        self._secrets = [self._token, password, *hidden]
        if parts.username or hidden:
            logger.info(
                "The address' login is not stored. For s2g monitor, set S2G_PROMETHEUS_TOKEN, "
                "or S2G_PROMETHEUS_USERNAME and S2G_PROMETHEUS_PASSWORD."
            )
        self._warned: set[str] = set()

    def fetch(self, since: int, until: int) -> tuple[dict[str, Recording], set[str]]:
        """The series between two times in nanoseconds, and the keys of those that reach the end.

        Points lie at whole multiples of the step, so that every fetch continues the last one.
        """
        step, page = self._step, _POINTS_PER_REQUEST
        start, last = -(-since // 10**6 // step) * step, until // 10**6 // step * step
        if (last - start) // step > _MAX_FETCHED_POINTS:
            raise InputError("That is too many points. Give a later --since or a longer --step.")
        parts: dict[str, list[FloatArray]] = defaultdict(list)
        while start <= last:
            end = min(start + (page - 1) * step, last)
            try:
                result = self._range(start, end)
            except _TooLargeError:
                if end - start < _MIN_STEPS_TO_SPLIT * step:
                    raise
                page = (end - start) // step // 4
                continue
            for key, points in result:
                parts[key].append(points)
            start = end + step
        found = {key: np.concatenate(own) for key, own in parts.items()}
        alive = {key for key, points in found.items() if points[-1, 0] * 1e3 > last - step / 2}
        return {key: self._recording(points) for key, points in found.items()}, alive

    def _range(self, start: int, end: int) -> list[tuple[str, FloatArray]]:
        times = {"start": start, "end": end, "step": self._step}
        fields = {key: f"{value / 1e3:.3f}" for key, value in times.items()}
        answer = self._get(fields | {"query": self.source.query, "timeout": f"{timeout():g}"})
        for text in (*answer.get("warnings", ()), *answer.get("infos", ())):
            self._warn(f"Prometheus says: {without_secrets(text, self._secrets)}.")
        try:
            result = answer["data"]["result"] or []
            if any("histograms" in series for series in result):
                self._warn(
                    "Histograms are left out. Ask for a number, as histogram_quantile gives."
                )
            return [
                (json.dumps(series["metric"], sort_keys=True), np.array(series["values"], float))
                for series in result
                if series.get("values")
            ]
        except (LookupError, TypeError, ValueError):
            raise self._error("sent no range of series", "Check the address.") from None

    def _get(self, fields: dict[str, str]) -> dict[str, Any]:
        headers = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        try:
            response = self._requests.get(
                self._base + _ENDPOINT,
                params=[*self._given, *fields.items()],
                headers={} if self._login else headers,
                auth=self._login,
                timeout=timeout() + 1,
            )
        except self._requests.Timeout:
            raise self._error(f"did not answer in {timeout():g} s", _TIMEOUT_REMEDY) from None
        except (self._requests.RequestException, UnicodeError) as error:
            tls = isinstance(error, self._requests.exceptions.SSLError)
            remedy = "Name its certificate in REQUESTS_CA_BUNDLE." if tls else "Check the address."
            raise self._error(f"cannot be reached ({type(error).__name__})", remedy) from None
        if response.status_code in (401, 403):
            raise self._error(
                f"refused the login ({response.status_code})",
                "Set S2G_PROMETHEUS_TOKEN, or S2G_PROMETHEUS_USERNAME and S2G_PROMETHEUS_PASSWORD.",
            )
        try:
            answer = response.json()
            if answer["status"] == "success":
                return dict(answer)
            cause = without_secrets(answer["error"], self._secrets)
        except (LookupError, TypeError, ValueError):
            cause = f"answered {response.status_code}, but not as its API does"
            raise self._error(cause, "Check the address, and that it is up.") from None
        slow = answer.get("errorType") == "timeout"
        refusal = self._error(
            f"refused the query ({cause})", _TIMEOUT_REMEDY if slow else "Check --query."
        )
        if re.search("too many samples|maximum resolution|too many points", cause):
            raise _TooLargeError(str(refusal))
        raise refusal

    def _recording(self, points: FloatArray) -> Recording:
        """Make a recording of (time, value) pairs, without samples that may be stale.

        Prometheus repeats a last sample for the lookback delta, so repeats just before a hole or
        the end are dropped.
        """
        ticks, values = np.rint(points[:, 0] * 1e3).astype(np.int64), points[:, 1]
        places = np.arange(len(ticks))
        ends = np.r_[np.diff(ticks) > 1.5 * self._step, True]
        changes = np.r_[values[1:] != values[:-1], True] | ends
        stop = np.minimum.accumulate(np.where(changes, places, len(places))[::-1])[::-1]
        stale = (
            np.r_[False, ~changes[:-1]]
            & ends[stop]
            & (ticks[stop] - ticks < _LOOKBACK_SECONDS * 1e3)
        )
        values = np.where(np.isfinite(values), values, np.nan)[~stale]
        times = (ticks[~stale] * 10**6).view("datetime64[ns]")
        return Recording(values, ("value",), times, np.zeros(len(times), np.int64))

    def _warn(self, text: str) -> None:
        if text not in self._warned and len(self._warned) < _MAX_WARNINGS:
            self._warned.add(text)
            warnings.warn(text, S2GWarning, stacklevel=2)

    def _error(self, cause: str, remedy: str) -> SourceError:
        return SourceError(f"Prometheus at {self._base} {cause}. {remedy}")


_TIMEOUT_REMEDY = "Narrow the query, or raise S2G_SOURCE_TIMEOUT."


def name_of(key: str, query: str, prefix: str | None) -> str:
    """Name a series after its metric and labels, in a form that a shell takes without quotes.

    An example is `node_load1,instance=db:9100,job=node`.
    """
    labels = json.loads(key)
    metric = labels.pop("__name__", None)
    first = prefix or metric or "_".join(re.findall(r"[\w:]+", re.sub(r"\{.*?\}", "", query)))[:60]
    pairs = [f"{label}={value}" for label, value in labels.items()]
    name = ",".join([first or "query", *([metric] if prefix and metric else []), *pairs])
    if len(name) > _MAX_GENERATED_NAME_LENGTH or any("," in value for value in labels.values()):
        return f"{name[:_MAX_GENERATED_NAME_LENGTH]}~{sha256(key.encode()).hexdigest()[:8]}"
    return name


def is_counter(key: str, values: FloatArray) -> bool:
    """Whether a series looks like a counter: it only rises, apart from rare resets."""
    known = values[~np.isnan(values)]
    steps = np.diff(known)
    falls = np.flatnonzero(steps < 0)
    rising = (
        np.count_nonzero(steps > 0) > _MIN_RISES_PER_RESET * len(falls)
        and (2 * known[falls + 1] < known[falls]).all()
    )
    named = json.loads(key).get("__name__", "").endswith("_total")
    return bool(rising and (named or 4 * np.count_nonzero(steps > 0) > len(steps)))
