"""The cells of a file, whatever its format, before anything is made of them."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from s2g_graphdb.arrays import BoolArray, IntArray
from s2g_graphdb.errors import InputError

# A column's kind is judged from this many evenly spaced cells in each of a few chunks.
_SAMPLED_CELLS = 48
# These two keep a message to one readable line.
_MAX_QUOTED_CHARACTERS = 40
_MAX_LISTED_NAMES = 12


class UnsettledError(InputError):
    """The rows read so far are ambiguous. In a stream, more rows may settle the matter."""


class SpellingError(UnsettledError):
    """Dates or numbers can be read in two ways."""


@dataclass(eq=False)
class Column:
    """One column's cells, as Arrow chunks.

    A chunk holds text, unless the file's format gave it a type or one was inferred from earlier
    chunks.
    """

    name: str
    chunks: list[pa.Array]
    position: int
    named: bool = True

    def sample(self) -> list[object]:
        """Return some cells that are not empty, spread over the whole column."""
        cells = []
        for chunk in self.chunks[:: len(self.chunks) // 4 + 1]:
            chunk = chunk.drop_null() if chunk.null_count else chunk
            if len(chunk) > _SAMPLED_CELLS:
                chunk = chunk.take(
                    np.arange(_SAMPLED_CELLS) * (len(chunk) - 1) // (_SAMPLED_CELLS - 1)
                )
            cells += chunk.to_pylist()
        return cells

    def text(self) -> pa.Array:
        """Every cell as trimmed text."""
        chunks = pa.chunked_array([each.cast(pa.large_string()) for each in self.chunks])
        return trimmed(chunks.combine_chunks())

    def cell(self, row: int) -> str:
        for chunk in self.chunks:
            if row < len(chunk):
                return str(chunk[row].as_py()).strip()
            row -= len(chunk)
        raise IndexError(row)


@dataclass(eq=False)
class Table:
    """Columns of one length.

    Attributes:
        label: What messages call the source.
        places: The line or row number of each row, in parts.
        delimiter: What separated the cells of a text file.
    """

    label: str
    columns: list[Column]
    places: list[range | IntArray] = field(default_factory=list)
    place_word: str = "line"
    delimiter: str | None = None

    @property
    def width(self) -> int:
        return len(self.columns)

    @classmethod
    def of_arrays(cls, label: str, names: Sequence[str] | None, arrays: list[pa.Array]) -> "Table":
        """A table whose rows count from 0, as those of a binary file do."""
        places: list[range | IntArray] = [range(len(arrays[0]) if arrays else 0)]
        return cls(label, columns_of(names, arrays), places, "row")

    def __len__(self) -> int:
        return sum(map(len, self.places))

    def extend(self, other: "Table") -> None:
        """Add the rows of a later part. A column that either part lacks is empty there."""
        mine, theirs = {c.name: c for c in self.columns}, {c.name: c for c in other.columns}
        for name in theirs.keys() - mine.keys():
            theirs[name].chunks.insert(0, pa.nulls(len(self), pa.string()))
        for name, column in mine.items():
            column.chunks += (
                theirs[name].chunks if name in theirs else [pa.nulls(len(other), pa.string())]
            )
        self.columns += [column for name, column in theirs.items() if name not in mine]
        self.places += other.places

    def blank(self, names: set[str]) -> None:
        """Free the cells of the named columns. The columns stay, so that positions still hold."""
        for column in self.columns:
            if column.name in names:
                column.chunks = [pa.nulls(len(self))]

    def empty_rows(self) -> BoolArray:
        """Which rows have nothing in any cell."""
        empty = np.ones(len(self), bool)
        for column in self.columns:
            if empty.any():
                empty &= np.concatenate([_empty_cells(chunk) for chunk in column.chunks])
        return empty

    def where(self, row: int) -> str:
        for part in self.places:
            if row < len(part):
                return f"{self.label}, {self.place_word} {part[row]}"
            row -= len(part)
        raise IndexError(row)

    def about(self, column: Column, row: int) -> str:
        """Describe a cell's place and content, as the start of an error message."""
        return f"{self.where(row)}: {quoted(column.cell(row))} in column {quoted(column.name)}"


def columns_of(names: Sequence[str] | None, arrays: list[pa.Array]) -> list[Column]:
    """Columns with distinct names. One that has none is called by its place, from 0."""
    given = [_tidy_name(name) for name in names] if names else [""] * len(arrays)
    columns: dict[str, Column] = {}
    # Named ones go first, so that an unnamed index cannot take the name of a column called 0.
    for at in sorted(range(len(arrays)), key=lambda at: not given[at]):
        name = base = given[at] or str(at)
        copy = 0
        while name in columns:
            name = f"{base}.{(copy := copy + 1)}"
        array = arrays[at]
        chunks = array.chunks if isinstance(array, pa.ChunkedArray) else [array]
        columns[name] = Column(name, chunks or [pa.nulls(0, array.type)], at, bool(given[at]))
    return sorted(columns.values(), key=lambda column: column.position)


def is_text(chunk: pa.Array) -> bool:
    return pa.types.is_string(chunk.type) or pa.types.is_large_string(chunk.type)


def trimmed(text: pa.Array) -> pa.Array:
    return pc.utf8_trim(text, " \t\"'\u00a0\u202f\u200b\ufeff")


def flags(mask: pa.Array) -> BoolArray:
    """Convert an Arrow mask to a NumPy one, with null as False."""
    return (mask.fill_null(False) if mask.null_count else mask).to_numpy(zero_copy_only=False)


def quoted(text: str) -> str:
    return repr(shortened(text))


def pasted(name: str) -> str:
    """Quote a name for a command line, in double quotes where it can, since Windows takes those."""
    plain = shlex.quote(name)
    return plain if plain == name or re.search(r'[$`"\\!%]', name) else f'"{name}"'


def listed(names: Iterable[str], remarks: Mapping[str, str] | None = None) -> str:
    names = [shortened(name) + (f" ({remarks[name]})" if remarks else "") for name in names]
    more = f" and {len(names) - _MAX_LISTED_NAMES:,} more" if len(names) > _MAX_LISTED_NAMES else ""
    return ", ".join(names[:_MAX_LISTED_NAMES]) + more


def _tidy_name(name: str) -> str:
    name = " ".join(name.split())
    return name[1:-1] if len(name) > 2 and name[0] == name[-1] == "'" else name


def shortened(text: str) -> str:
    return text if len(text) <= _MAX_QUOTED_CHARACTERS else text[:_MAX_QUOTED_CHARACTERS] + "..."


def _empty_cells(chunk: pa.Array) -> BoolArray:
    empty = flags(chunk.is_null())
    return empty | flags(pc.equal(trimmed(chunk), "")) if is_text(chunk) else empty
