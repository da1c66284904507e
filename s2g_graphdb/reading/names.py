"""What the name of a column suggests that it holds."""

import re
import unicodedata

_CLOCKS = {
    *("time", "zeit", "uhrzeit", "temps", "heure", "tiempo", "hora", "tempo", "tijd", "tid"),
    *("czas", "время", "时间", "時間", "時刻", "시간"),
}
_DATES = {
    *("timestamp", "timestamps", "datetime", "date", "dates", "zeitstempel", "datum", "fecha"),
    *("horodatage", "дата", "日期", "日付", "日時", "날짜"),
}
_TIME_HINTS = {
    *("t", "ts", "ds", "dt", "epoch", "unix", "unixtime", "utc", "elapsed", "stamp", "times"),
    *("sec", "secs", "seconds", "ms", "millis", "minutes", "hours", "days", "created", "at"),
    *("year", "month", "week", "day", "hour", "minute", "second"),
}
_LABELS = {
    *("label", "labels", "anomaly", "anomalies", "anomalous", "outlier", "changepoint", "class"),
    *("target", "flag", "fault", "failure", "attack", "truth", "alarm", "event", "is"),
}
_COUNTERS = {"index", "idx", "row", "rownum", "row number", "#", "nr", "seq", "record", "level 0"}
_VALUES = {"value", "values", "val", "signal", "data", "reading", "measurement", "wert", "valeur"}
_UNIT = re.compile(
    r"[\[(].*[\])]|-+|units?|[kmµμunhcMG]?(?:[sVAWgmlLNJKT]|Pa|Hz|Wh|VA|bar|rad|Ω)[23²³]?"
    r"|(?i:°.*|deg.*|%.*|rpm|psi|ppm|ppb|dB\w*|sec\w*|min|h|counts?|a\.u\.|utc|text|celsius|volts?"
    r"|[ymd]{2,4}[-/.].*|hh?:mm.*)|[CF]|\w{1,3}/\w{1,3}(?:\^?\d)?"
)


def folded(name: str) -> str:
    """The name without the differences of case, spacing and composition."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_time(name: str) -> bool:
    """The name, but for a unit, means nothing else."""
    words = _words(re.sub(r"[\[(].*", "", name))
    return "".join(words) in _CLOCKS | _DATES


def is_date(name: str) -> bool:
    words = _words(name)
    return not _DATES.isdisjoint([*words, "".join(words)])


def hints_at_time(name: str) -> bool:
    """It may be a time, as `event_time` is, or a sensor, as `response_time` is."""
    words = _words(re.sub(r"[\[(].*", "", name))
    if is_time(name) or not (_CLOCKS | _DATES).isdisjoint(words):
        return True
    return bool(words) and (words[0] in _TIME_HINTS or words[-1] in ("at", "ts", "epoch", "utc"))


def hints_at_label(name: str) -> bool:
    return not _LABELS.isdisjoint(_words(name))


def is_label(name: str) -> bool:
    return folded(name) in ("label", "labels", "class")


def is_counter(name: str) -> bool:
    words = " ".join(_words(name)) or name
    return words in _COUNTERS or bool(re.fullmatch(r"unnamed 0.*|index level \d+", words))


def is_id(name: str) -> bool:
    return _words(name)[-1:] == ["id"]


def is_value(name: str) -> bool:
    return folded(name) in _VALUES


def is_unit(name: str) -> bool:
    return bool(_UNIT.fullmatch(name.strip(" '")))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
