"""Which format a file has, by its content, and the way from each to recordings."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from s2g_graphdb.errors import InputError, S2GError
from s2g_graphdb.reading.arrow import read_npy, read_parquet
from s2g_graphdb.reading.assembly import recordings_of
from s2g_graphdb.reading.options import Options
from s2g_graphdb.reading.signals import read_edf, read_wfdb, wfdb_header
from s2g_graphdb.reading.source import Readable, opened, unpacked
from s2g_graphdb.reading.text import read_text
from s2g_graphdb.reading.workbook import read_workbook
from s2g_graphdb.series.recording import Recording

_SIGNATURES = {
    "Parquet": re.compile(rb"PAR1[\x00-\x08\x0e-\x1f]"),
    "NumPy": re.compile(rb"\x93NUMPY"),
    "a workbook": re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0"),
    "EDF": re.compile(rb"0 {7}[^\n]{160}\d\d\D\d\d\D..\d\d\D\d\d\D\d\d"),
}
_TABLES = {"Parquet": read_parquet, "NumPy": read_npy, "a workbook": read_workbook}


def binary_format(head: bytes) -> str | None:
    return next((name for name, signature in _SIGNATURES.items() if signature.match(head)), None)


def read_recordings(readable: Readable, options: Options) -> list[Recording]:
    if header := wfdb_header(readable):
        with _library_faults(str(header), "WFDB"):
            return [read_wfdb(header, options)]
    with opened(readable) as raw, unpacked(raw, options) as source:
        label, kind = source.label, binary_format(source.head)
        if kind is None:
            table = read_text(source, options)
        else:
            file = source.whole(options)
            with _library_faults(label, kind):
                if kind == "EDF":
                    return [read_edf(source.path or file, label, source.name, options)]
                table = _TABLES[kind](file, label, options)
    return recordings_of(table, source.name, options)


@contextmanager
def _library_faults(label: str, kind: str) -> Iterator[None]:
    """Each library has its own errors for a damaged file, down to IndexError."""
    try:
        yield
    except (S2GError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"{label} cannot be read as {kind} ({cause}). Copy or save it again."
        ) from error
