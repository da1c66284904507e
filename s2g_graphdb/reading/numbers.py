"""Columns of numbers, however they are spelled."""

import warnings
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.errors import InputError, S2GWarning
from s2g_graphdb.reading.cells import MISSING, number_pattern
from s2g_graphdb.reading.table import Column, SpellingError, Table, flags, is_text, trimmed

_MISSING_ARRAY = pa.array(MISSING)
# A conversion is tried on this many cells first, so that one that fails does so quickly.
_PROBE_CELLS = 64
# It takes this many cells such as 1.050, among others such as 987, to infer a thousands separator.
_MIN_CELLS_WITH_THOUSANDS = 8


class Numbers:
    """A parser for the numbers of one file, which remembers each column's decimal mark.

    An ambiguous decimal mark is never guessed from fewer rows than `rows_to_guess`.
    """

    def __init__(self, decimal: str | None, rows_to_guess: float = 0) -> None:
        self.rows_to_guess = rows_to_guess
        self._decimal = decimal
        self._marks: dict[str, str] = {}
        self._read: dict[Column, tuple[FloatArray, IntArray]] = {}

    def of(self, table: Table, column: Column) -> FloatArray:
        """Parse a column, with NaN for what is missing or infinite. Any other text is an error."""
        values, faulty = self.parsed(table, column)
        self.refuse(table, column, faulty)
        return values

    def refuse(self, table: Table, column: Column, rows: IntArray) -> None:
        if len(rows):
            on_top = rows[0] == 0 and table.delimiter is not None and not column.named
            raise InputError(
                f"{table.about(column, rows[0])} is not a number. Mend it, or leave the cell empty."
                + (" For a name or a title, add --header or --skip-rows." if on_top else "")
            )

    def glance(self, table: Table, column: Column) -> FloatArray:
        """Parse a column without raising: text becomes NaN, and an ambiguous mark a point."""
        try:
            return self.parsed(table, column)[0]
        except SpellingError:
            return _parsed_chunks(column.chunks, ".")[0]

    def forget_values(self) -> None:
        self._read.clear()

    def parsed(self, table: Table, column: Column) -> tuple[FloatArray, IntArray]:
        """Return a column's values, and the indices of the rows whose text is not a number."""
        if column not in self._read:
            mark = self._decimal or self._marks.get(column.name) or self._mark(table, column)
            if mark:
                self._marks[column.name] = mark
            self._read[column] = _parsed_chunks(column.chunks, mark or ".")
        return self._read[column]

    def _mark(self, table: Table, column: Column) -> str | None:
        """Infer a column's decimal mark, or return None if no cell has a point or a comma.

        The rules are listed in docs/files.md, under "The decimal mark".
        """
        if mark := _proven_mark(column.chunks):
            return mark
        if not any(is_text(chunk) and _may_contain(chunk, b".,") for chunk in column.chunks):
            return None
        text = plain_text(column.text())
        for mark, other in (".,", ",."):
            grouped = flags(pc.match_substring_regex(text, rf"^[-+(]?\d+[{mark}]\d{{3}}[-)]?$"))
            if not grouped.any():
                continue
            # If 1.050 had three fixed decimals, then 987 would have been written as 987.000.
            bare = _any_match(text, r"^[-+]?\d{3}$") and not _any_match(text, r"^[-+]?\d{4,}$")
            if bare and grouped.sum() >= _MIN_CELLS_WITH_THOUSANDS:
                return other
            if mark == "." and table.delimiter != ";":
                return mark
            shown = {_proven_mark(each.chunks[:1]) for each in table.columns} - {None}
            if len(shown) == 1:
                return shown.pop()
            doubt = f"{table.about(column, int(grouped.argmax()))} may have decimals or thousands."
            remedy = "Name the decimal mark with --decimal . or --decimal ,"
            # With a mark in every cell, a wrong guess only scales the series.
            unmarked = _any_match(text, r"^[-+]?[1-9]\d*$")
            if unmarked or len(table) < self.rows_to_guess:
                raise SpellingError(f"{doubt} {remedy}")
            guess = other if table.delimiter == "," else mark
            taken = "decimals" if guess == mark else "thousands"
            warnings.warn(f"{doubt} It is read with {taken}. {remedy}", S2GWarning, stacklevel=2)
            return guess
        return None


def plain_type(text: pa.Array, decimal: str | None) -> pa.DataType:
    """Return the type to which Arrow can safely convert further cells like these."""
    text = pc.ascii_trim(text, " \t")
    if cast_or_none(text, pa.int64()) is not None:
        return pa.int64()
    if (decimal or _proven_mark([text])) == "." and cast_or_none(text, pa.float64()) is not None:
        return pa.float64()
    return pa.string()


def cast_or_none(text: pa.Array, target: pa.DataType) -> pa.Array | None:
    with suppress(pa.ArrowInvalid):
        # Arrow is slow to fail, since it words an error for every cell.
        if len(text) > _PROBE_CELLS:
            text.slice(0, _PROBE_CELLS).cast(target)
        return text.cast(target)
    return None


def without_missing(text: pa.Array) -> pa.Array:
    """The text with null for every word that stands for a missing value."""
    missing = pc.is_in(pc.ascii_lower(text), _MISSING_ARRAY.cast(text.type))
    return pc.if_else(missing, pa.scalar(None, text.type), text)


def _proven_mark(chunks: list[pa.Array]) -> str | None:
    """The decimal mark of cells that can be read in only one way, as 0,5 and 1,234.5 can."""
    if any(pa.types.is_floating(chunk.type) for chunk in chunks):
        return "."
    texts = [chunk for chunk in chunks if is_text(chunk)]
    if not texts:
        return None
    for cell in texts[0].slice(0, _PROBE_CELLS // 4).to_pylist():
        whole, point, decimals = (cell or "").strip().lstrip("-").partition(".")
        if point and (whole + decimals).isdecimal() and (len(decimals) != 3 or whole == "0"):
            return "."
    for text in (texts[0].slice(0, 16 * _PROBE_CELLS), *texts):
        if not _may_contain(text, b".,"):
            continue
        text = plain_text(trimmed(text))
        point, comma = (_matches(text, mark) for mark in ".,")
        points, commas = np.count_nonzero(point & ~comma), np.count_nonzero(comma & ~point)
        if points or commas:
            return "." if points >= commas else ","
    return None


def _parsed_chunks(chunks: list[pa.Array], mark: str) -> tuple[FloatArray, IntArray]:
    faulty = [np.zeros(0, np.int64)]
    values, start = np.empty(sum(map(len, chunks))), 0
    for chunk in chunks:
        if is_text(chunk):
            chunk, rows = _from_text(chunk, mark)
            faulty.append(start + np.flatnonzero(rows))
        part = values[start : start + len(chunk)]
        part[:] = chunk.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        part[np.isinf(part)] = np.nan
        start += len(chunk)
    return values, np.concatenate(faulty)


def _from_text(text: pa.Array, mark: str) -> tuple[pa.Array, np.ndarray | bool]:
    if mark == "." and (values := cast_or_none(text, pa.float64())) is not None:
        return values, False
    text = without_missing(trimmed(text))
    if mark == "." or not _may_contain(text, b"."):
        pointed = text if mark == "." else pc.replace_substring(text, ",", ".")
        if (values := cast_or_none(pointed, pa.float64())) is not None:
            return values, False
    text = without_missing(plain_text(text))
    valid = _matches(text, mark)
    faulty = ~valid & flags(text.is_valid())
    text = pc.if_else(valid, text, pa.scalar(None, text.type))
    text = pc.replace_substring_regex(text, "[,' ’]" if mark == "." else "[.' ’]", "")
    text = pc.replace_substring_regex(pc.replace_substring(text, ",", "."), "[dD]", "e")
    return text.cast(pa.float64()), faulty


def plain_text(text: pa.Array) -> pa.Array:
    """Rewrite full-width digits, no-break spaces, "−5", "(5)" and "5-" in plain ASCII."""
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        text = pc.replace_substring_regex(pc.utf8_normalize(text, "NFKC"), "[−–]", "-")
    return pc.replace_substring_regex(text, r"^\((\d.*)\)$|^(\d.*)-$", r"-\1\2")


def _any_match(text: pa.Array, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(text, pattern), min_count=0).as_py())


def _matches(text: pa.Array, mark: str) -> np.ndarray:
    return flags(pc.match_substring_regex(text, f"^{number_pattern(mark)}$"))


def _may_contain(text: pa.Array, characters: bytes) -> bool:
    """Whether any of these characters may be in the cells.

    The whole buffer is searched, so a slice may say yes for a character outside it.
    """
    data = text.buffers()[2]
    content = b"" if data is None else data.to_pybytes()
    return any(character in content for character in characters)
