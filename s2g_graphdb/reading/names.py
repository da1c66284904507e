"""What the name of a column suggests that it holds."""

import re
import unicodedata

_TIME_NAMES = {
    *("time", "zeit", "uhrzeit", "temps", "heure", "tiempo", "hora", "tempo", "tijd", "tid"),
    *("czas", "время", "时间", "時間", "時刻", "시간"),
}
_DATE_NAMES = {
    *("timestamp", "timestamps", "datetime", "date", "dates", "zeitstempel", "datum", "fecha"),
    *("horodatage", "дата", "日期", "日付", "日時", "날짜"),
}
_TIME_HINTS = {
    *("t", "ts", "ds", "dt", "epoch", "unix", "unixtime", "utc", "elapsed", "stamp", "times"),
    *("sec", "secs", "seconds", "ms", "millis", "minutes", "hours", "days", "created", "at"),
    *("year", "month", "week", "day", "hour", "minute", "second"),
}
_LABEL_HINTS = {
    *("label", "labels", "anomaly", "anomalies", "anomalous", "outlier", "changepoint", "class"),
    *("target", "flag", "fault", "failure", "attack", "truth", "alarm", "event", "is"),
}
_COUNTER_NAMES = {
    "index",
    "idx",
    "row",
    "rownum",
    "row number",
    "#",
    "nr",
    "seq",
    "record",
    "level 0",
}
_VALUE_NAMES = {
    "value",
    "values",
    "val",
    "signal",
    "data",
    "reading",
    "measurement",
    "wert",
    "valeur",
}
_UNIT_CELL = re.compile(
    r"[\[(].*[\])]|-+|units?|[kmµμunhcMG]?(?:[sVAWgmlLNJKT]|Pa|Hz|Wh|VA|bar|rad|Ω)[23²³]?"
    r"|(?i:°.*|deg.*|%.*|rpm|psi|ppm|ppb|dB\w*|sec\w*|min|h|counts?|a\.u\.|utc|text|celsius|volts?"
    r"|[ymd]{2,4}[-/.].*|hh?:mm.*)|[CF]|\w{1,3}/\w{1,3}(?:\^?\d)?"
)


def folded(name: str) -> str:
    """The name without the differences of case, spacing and composition."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_time(name: str) -> bool:
    """Whether a column's name, apart from a unit in brackets, is a word for time or date."""
    words = _words(re.sub(r"[\[(].*", "", name))
    return "".join(words) in _TIME_NAMES | _DATE_NAMES


def is_date(name: str) -> bool:
    words = _words(name)
    return not _DATE_NAMES.isdisjoint([*words, "".join(words)])


def hints_at_time(name: str) -> bool:
    """Whether a column's name mentions time.

    The column may then hold times, as `event_time` does, or a signal, as `response_time` does.
    """
    words = _words(re.sub(r"[\[(].*", "", name))
    if is_time(name) or not (_TIME_NAMES | _DATE_NAMES).isdisjoint(words):
        return True
    return bool(words) and (words[0] in _TIME_HINTS or words[-1] in ("at", "ts", "epoch", "utc"))


def hints_at_label(name: str) -> bool:
    return not _LABEL_HINTS.isdisjoint(_words(name))


def is_label(name: str) -> bool:
    return folded(name) in ("label", "labels", "class")


def is_counter(name: str) -> bool:
    words = " ".join(_words(name)) or name
    return words in _COUNTER_NAMES or bool(re.fullmatch(r"unnamed 0.*|index level \d+", words))


def is_id(name: str) -> bool:
    return _words(name)[-1:] == ["id"]


def is_value(name: str) -> bool:
    return folded(name) in _VALUE_NAMES


def is_unit(name: str) -> bool:
    return bool(_UNIT_CELL.fullmatch(name.strip(" '")))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
