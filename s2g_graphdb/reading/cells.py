"""What one cell of text looks like: a number, a time, a missing value or a word."""

import re
import unicodedata
from enum import Enum

MISSING = (
    *("", "na", "n/a", "nan", "-nan", "+nan", "nat", "null", "none", "#n/a", "#na", "<na>"),
    *(sign + word for sign in ("", "+", "-") for word in ("inf", "infinity", "∞")),
)

SHEET_ERROR = r"#[A-Z/0]+[!?]"
MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
WEEKDAY = r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b"


def number_pattern(mark: str) -> str:
    """Return the pattern of a number with this decimal mark and optional thousands separators.

    Both `re` and Arrow understand the pattern.
    """
    groups = (f"(?:[{group}][0-9]{{3}})+" for group in ("," if mark == "." else ".", "' ’"))
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{'|'.join(groups)})"
    whole += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})" if mark == "." else ")"
    return rf"[-+]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eEdD][-+]?[0-9]+)?"


_ANY_NUMBER = f"(?:{number_pattern('.')}|{number_pattern(',')})"
_NUMBER = re.compile(rf"{_ANY_NUMBER}-?|\({_ANY_NUMBER}\)")
# A unit that touches its number must be a symbol, or 3rd and 12b would be numbers.
_UNIT_SYMBOL = r"[%‰°][A-Za-z]?|[kKMGT]i?B?|[numμk]?[smVAWg]|[BCF]|[kMG]?(?:Hz|Wh|Pa|bps)"
# The pattern of a number that may have a unit. Both `re` and Arrow understand it.
QUANTITY = (
    rf"(?P<sign>-?)(?P<currency>[$€£¥]?) ?(?P<size>{_ANY_NUMBER})"
    rf"(?P<unit> [A-Za-zμΩ][A-Za-zμΩ/]{{0,7}}[23]?| ?(?:{_UNIT_SYMBOL}|[$€£¥])(?:/[a-z]+|RH)?)?"
)

_QUANTITY_REGEX = re.compile(QUANTITY)
DOTTED_CLOCK = r"([01]?\d|2[0-4])\.([0-5]\d)\.([0-5]\d)"
_TIME_OF_DAY = rf"(?:\d{{1,3}}:\d\d(?::\d\d)?|{DOTTED_CLOCK})(?:[.,:]\d+)?(?: ?[ap]\.?m\.?)?"
_ZONE_SUFFIX = (
    r"(?: ?(?:z|utc|[a-z]{2,4}t|msk)? ?(?:[-+]\d\d?(?::?\d\d)?)?(?: [a-z]{3,4}|\[\S+\])?)"
)
_MONTH_NAME = rf"(?:{MONTHS})[a-z]*\.?"
_DAY_OF_MONTH = r"\d\d?(?:st|nd|rd|th|\.)?"
_ANY_DATE = "|".join(
    (
        r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}\.?",
        r"\d{4}[-/m]\d\d?|\d\d?[-/]\d{4}|\d{4}[- ]?q[1-4]|q[1-4][- ]\d{4}",
        r"\d{4}[年년] ?\d\d?[月월](?: ?\d\d?[日일])?",
        rf"(?:{_DAY_OF_MONTH}[-/ ]?)?{_MONTH_NAME}[-/ ,]*\d{{2,4}}",
        rf"{_MONTH_NAME}[-/ ]+{_DAY_OF_MONTH}[-/ ,]+\d{{2,4}}",
        rf"\d{{4}}[-/ ]{_MONTH_NAME}(?:[-/ ]\d\d?)?",
    )
)
_DATE_TIME = re.compile(
    rf"(?:{WEEKDAY},? )?(?:(?:{_ANY_DATE})"
    rf"(?:[ t_,:-]+{_TIME_OF_DAY}{_ZONE_SUFFIX}(?: \d{{4}})?|[ t]\d\d?(?:\.\d\d)?)?"
    rf"|\d{{8}}(?:t\d{{4,6}}(?:\.\d+)?|[ t]{_TIME_OF_DAY}){_ZONE_SUFFIX})"
)
_TIME_WITHOUT_DATE = re.compile(rf"(?:\d+ days? )?{_TIME_OF_DAY}{_ZONE_SUFFIX}")
# A longer cell is a word. No number or time is that long, so the patterns need not be tried.
_MAX_VALUE_CHARACTERS = 80


class Kind(Enum):
    """What a cell holds.

    A QUANTITY is a number with a unit. A TIME has a date, and a CLOCK is a time of day without one.
    """

    MISSING = "missing"
    NUMBER = "number"
    QUANTITY = "quantity"
    TIME = "time"
    CLOCK = "clock"
    WORD = "word"


VALUE_KINDS = (Kind.NUMBER, Kind.QUANTITY, Kind.TIME, Kind.CLOCK)


def kind_of(cell: str) -> Kind:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    spelled = cell.strip(" \t\"'\u200b\ufeff")
    cell = spelled.lower()
    if cell in MISSING:
        return Kind.MISSING
    if len(cell) > _MAX_VALUE_CHARACTERS:
        return Kind.WORD
    if _NUMBER.fullmatch(cell):
        return Kind.NUMBER
    if _DATE_TIME.fullmatch(cell):
        return Kind.TIME
    if _TIME_WITHOUT_DATE.fullmatch(cell):
        return Kind.CLOCK
    return Kind.QUANTITY if _QUANTITY_REGEX.fullmatch(spelled) else Kind.WORD


def usual_kind(kinds: list[Kind]) -> Kind:
    """Return the commonest of the kinds, ignoring MISSING. A value wins a tie with a word."""
    best = max((*VALUE_KINDS, Kind.WORD), key=kinds.count)
    return best if best in kinds else Kind.MISSING
