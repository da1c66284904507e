"""The values of a sensor's column, whose cells may carry a unit or stand in for no reading."""

import logging
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.cells import QUANTITY
from s2g_graphdb.reading.numbers import Numbers, plain_text
from s2g_graphdb.reading.options import Options
from s2g_graphdb.reading.table import Column, Table, flags, listed, quoted, trimmed
from s2g_graphdb.series.placeholders import Placeholders
from s2g_graphdb.series.units import factor

logger = logging.getLogger(__name__)

# The pattern of a status such as `unavailable` or `[-11059] No Good Data`, which counts as a
# missing value. It does not match what may be a malformed number, which stays an error.
_STATUS_WORDS = r"^(?:\D*|(?:\[-?\d+\])?[^\d\pL]*\pL(?:[^.,]|[.,]+[^\d.,])*[.,]*)$"
# A stream stops reporting new spellings of a missing value after this many, to keep its log short.
_MAX_NOTED_SPELLINGS = 12
_UNIT_AND_NUMBER_GROUPS = (("currency", "unit"), ("sign", "size"))


class Measured:
    """A parser for the sensor columns of one file, which may come in pieces.

    It remembers each column's unit in `units`, and counts the cells that it took as missing.
    """

    def __init__(self, options: Options, numbers: Numbers, whole: bool) -> None:
        self.units: dict[str, str] = {}
        self._named, self._numbers, self._whole = options.placeholders, numbers, whole
        self._placeholders: dict[str, Placeholders] = defaultdict(Placeholders)
        self._missing: Counter[str] = Counter()
        self._noted: set[str] = set()

    def of(self, table: Table, column: Column) -> FloatArray:
        values, faulty = self._numbers.parsed(table, column)
        if len(faulty):
            values = self._with_text(table, column, values, faulty)
        found = self._named
        if found is None:  # A placeholder must come twice, but a stream cannot wait for that.
            found = self._placeholders[column.name].among(values, 2 if self._whole else 1)
        for value in found:
            self._missing[f"{value:.10g}"] += int(np.count_nonzero(values == value))
        return np.where(np.isin(values, found), np.nan, values) if found else values

    def note(self, label: str) -> None:
        """Log how many cells were taken as missing, if any of their spellings is new."""
        counts, self._missing = +self._missing, Counter()
        if counts.keys() - self._noted and len(self._noted) < _MAX_NOTED_SPELLINGS:
            self._noted |= counts.keys()
            each = {text: f"{count:,}" for text, count in counts.most_common()}
            keep = " --missing none keeps numbers." * any(key[-1].isdigit() for key in counts)
            logger.info("%s: taken as missing values: %s.%s", label, listed(each, each), keep)

    def _with_text(
        self, table: Table, column: Column, values: FloatArray, faulty: np.ndarray
    ) -> FloatArray:
        """Parse the cells that are not plain numbers: those with a unit, and status words."""
        text = column.text()
        found = pc.extract_regex(plain_text(text), f"^{QUANTITY}$")
        units, numbers = (_joined(found, *parts) for parts in _UNIT_AND_NUMBER_GROUPS)
        if (has_unit := flags(pc.not_equal(units, ""))).any():
            bare = replace(column, chunks=[pc.if_else(has_unit, numbers, text)])
            values, faulty = self._numbers.parsed(table, bare)
            values = values * self._factors(table, column, units, values)
        is_status = flags(pc.match_substring_regex(text.take(faulty), _STATUS_WORDS))
        if self._whole and len(faulty) > np.count_nonzero(~np.isnan(values)):
            is_status[:] = False  # a column of text
        self._numbers.refuse(table, column, faulty[~is_status])
        self._missing.update(map(quoted, text.take(faulty).to_pylist()))
        return values

    def _factors(
        self, table: Table, column: Column, units: pa.Array, values: FloatArray
    ) -> FloatArray:
        """Return the factor that converts each cell to the column's commonest unit.

        A number without a unit is taken to have that unit, unless the unit is only a prefix such as
        k.
        """
        coded, counted = units.dictionary_encode(), np.abs(values) > 0
        names, codes = coded.dictionary.to_pylist(), coded.indices.to_numpy()
        counts = np.bincount(codes, counted, len(names))
        usual = self.units.get(column.name, names[counts.argmax()])
        usual = "" if len(names) > 1 and counts.min() and factor(usual, "") else usual
        factors = [factor(name, usual) or (np.nan if name else 1) for name in names]
        if (odd := np.isnan(np.array(factors)[codes]) & counted).any():
            raise InputError(
                f"{table.about(column, int(odd.argmax()))} is among numbers "
                f"{f'in {usual}' if usual else 'without a unit'}. Give all cells one unit."
            )
        self.units[column.name] = usual
        return np.nan_to_num(factors, nan=1)[codes]


def _joined(found: pa.StructArray, *fields: str) -> pa.Array:
    parts = [pc.struct_field(found, name).fill_null("") for name in fields]
    return trimmed(pc.binary_join_element_wise(*parts, pa.scalar("", parts[0].type)))
