"""What a caller may say of a file, and the limits on what is read."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from s2g_graphdb.errors import InputError

MEGABYTE = 1 << 20
# As a delimiter, a space stands for any run of spaces and tabs.
WHITESPACE = " "

_DELIMITER_WORDS = {"tab": "\t", "\\t": "\t", "space": WHITESPACE, "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read_series` and `read_all`, whose docstrings describe them."""

    column: str | int | Sequence[str | int] | None = None
    all_columns: bool = False
    time_column: str | int | None = None
    series_column: str | int | None = None
    expect: Sequence[str] = ()
    sheet: str | int | None = None
    dayfirst: bool | None = None
    time_format: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    encoding: str | None = None
    missing: float | str | Sequence[float | str] | None = None
    resample: str | None = None
    max_points: int = 200_000_000
    max_columns: int = 10_000
    max_line_mb: int = 256
    max_unpacked_mb: int = 4_096

    def __post_init__(self) -> None:
        if self.columns and self.all_columns:
            raise InputError("Both --column and --all-columns are given. Leave out one.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{self.decimal!r} is no decimal mark. Give --decimal . or ,")
        if (mark := self.separator) is not None and (len(mark.encode()) != 1 or mark in '"\r\n'):
            raise InputError(
                f"{mark!r} is no delimiter. Give --delimiter one ASCII character, tab or space."
            )
        try:
            if self.encoding is not None:
                "".encode(codecs.lookup(self.encoding).name)
        except LookupError:
            raise InputError(
                f"{self.encoding!r} is no known encoding. Give --encoding one such as cp1251."
            ) from None

    @property
    def columns(self) -> list[str]:
        if isinstance(self.column, str | int):
            return [str(self.column)]
        return [] if self.column is None else [str(name) for name in self.column]

    @cached_property
    def placeholders(self) -> list[float] | None:
        """The numbers that stand for a missing value, if the caller has named them."""
        given = [self.missing] if isinstance(self.missing, str | int | float) else self.missing
        try:
            return None if given is None else [float(each) for each in given if each != "none"]
        except ValueError:
            raise InputError("Give --missing a number such as -9999, or none.") from None

    @property
    def separator(self) -> str | None:
        return self.delimiter and _DELIMITER_WORDS.get(self.delimiter, self.delimiter)

    @property
    def untimed(self) -> bool:
        return str(self.time_column) in ("none", "")

    def check_points(self, count: int, label: str) -> None:
        if count > self.max_points:
            raise InputError(
                f"{label} holds more than {self.max_points:,} values. "
                "Split it, or raise the limit with --max-points."
            )

    def check_columns(self, count: int, label: str) -> None:
        if count > self.max_columns:
            raise InputError(
                f"{label} has more than {self.max_columns:,} columns. "
                "Save one point a row, or raise the limit with --max-columns."
            )

    def check_line(self, size: int, label: str) -> None:
        if size > self.max_line_mb * MEGABYTE:
            raise InputError(
                f"{label} has a line longer than {self.max_line_mb:,} MB. "
                "Save one point a line, or raise the limit with --max-line-mb."
            )

    def check_unpacked(self, size: int, label: str) -> None:
        if size > self.max_unpacked_mb * MEGABYTE:
            raise InputError(
                f"{label} unpacks to more than {self.max_unpacked_mb:,} MB. "
                "Split it, or raise the limit with --max-unpacked-mb."
            )
