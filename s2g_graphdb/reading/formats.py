"""Recognising a file's format from its first bytes, and passing it to the right reader."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from s2g_graphdb.errors import InputError, S2GError
from s2g_graphdb.reading import arrow, containers, signals
from s2g_graphdb.reading.assembly import recordings_of
from s2g_graphdb.reading.options import Options
from s2g_graphdb.reading.source import Readable, opened, unpacked
from s2g_graphdb.reading.text import read_text
from s2g_graphdb.reading.workbook import read_workbook
from s2g_graphdb.series.recording import Recording

_TABLES = {
    "Parquet": (rb"PAR1[\x00-\x08\x0e-\x1f]", arrow.read_parquet),
    "NumPy": (rb"\x93NUMPY", arrow.read_npy),
    "a workbook": (rb"PK\x03\x04|\xd0\xcf\x11\xe0", read_workbook),
    "HDF5": (rb"(?:.{512})?\x89HDF\r\n", containers.read_hdf5),
    "MATLAB": (rb"MAT.{121}(?:\0\x01IM|\x01\0MI)", containers.read_matlab),
    "TDMS": (rb"TDSm.\0\0\0", containers.read_tdms),
}
_SIGNALS = {
    "EDF": (rb"0 {7}[^\n]{160}\d\d\D\d\d\D..\d\d\D\d\d\D\d\d", signals.read_edf),
    "WAV": (rb"R(?:IF[FX]|F64)....WAVE", signals.read_wav),
}
_ARCHIVES = {"Zstandard": rb"\x28\xb5\x2f\xfd", "7-Zip": rb"7z\xbc\xaf", "RAR": rb"Rar!\x1a"}
_ARCHIVES |= {"tar": rb".{257}ustar[\0 ]", "LZ4": rb"\x04\x22\x4d\x18"}
_SOUNDS = {"FLAC": rb"fLaC", "MP3": rb"ID3[\x02-\x04]", "Ogg": rb"OggS\0", "MP4": rb"\0...ftyp"}
_OTHERS = {
    "Feather": rb"ARROW1\0",
    "Avro": rb"Obj\x01",
    "ORC": rb"ORC[\0-\x1f]",
    "MDF": rb"MDF {5}",
}
_OTHERS |= {
    "netCDF": rb"CDF[\x01\x02\x05]",
    "BDF": rb"\xffBIOSEMI",
    "Python pickle": rb"\x80[\x02-\x05]",
}
_OTHERS |= {"R data": rb"(?:RDX\d\n)?X\n\0", "Stata": rb"<stata_dta>", "SPSS": rb"\$FL[23]@"}
_OTHERS |= {"PDF": rb"%PDF-", "PNG": rb"\x89PNG", "JPEG": rb"\xff\xd8\xff", "DICOM": rb".{128}DICM"}
_OTHERS |= {"XML": rb"[\s\xef\xbb\xbf]*<\?xml", "HTML": rb"(?i:\s*<(?:!doctype )?html)"}
_REMEDIES = {
    "Unpack it first.": _ARCHIVES,
    "Convert it to WAV.": _SOUNDS,
    "Store its rows with s2g ingest --sql and --query.": {"SQLite": rb"SQLite format 3\0"},
    "Export its values as CSV or Parquet.": _OTHERS,
}


def binary_format(head: bytes, label: str) -> str | None:
    """Name the binary format of a file that starts with `head`, or return None for text.

    A format that is recognised but not supported raises an error that names it.
    """
    for kind, (signature, _) in (*_TABLES.items(), *_SIGNALS.items()):
        if re.match(signature, head, re.DOTALL):
            return kind
    for remedy, signatures in _REMEDIES.items():
        for kind, signature in signatures.items():
            if re.match(signature, head, re.DOTALL):
                raise InputError(f"{label} is in the {kind} format, which is not read. {remedy}")
    return None


def read_recordings(readable: Readable, options: Options) -> list[Recording]:
    if header := signals.wfdb_header(readable):
        with _library_faults(str(header), "WFDB"):
            return [signals.read_wfdb(header, options)]
    with opened(readable) as raw, unpacked(raw, options) as source:
        label, kind = source.label, binary_format(source.head, source.label)
        if kind is None:
            table = read_text(source, options)
        else:
            file = source.whole(options)
            with _library_faults(label, kind):
                if kind in _SIGNALS:
                    return [_SIGNALS[kind][1](source.path or file, label, source.name, options)]
                table = _TABLES[kind][1](file, label, options)
    return recordings_of(table, source.name, options)


@contextmanager
def _library_faults(label: str, kind: str) -> Iterator[None]:
    """Turn whatever a format's library raises into an `InputError`.

    Each library has its own errors for a damaged file, some as plain as IndexError.
    """
    try:
        yield
    except (S2GError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"{label} cannot be read as {kind} ({cause}). Copy or save it again."
        ) from error
