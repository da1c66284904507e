"""Formats that hold signals at a fixed sampling rate: WFDB, EDF and WAV."""

import logging
import os
import warnings
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError, import_extra
from s2g_graphdb.reading.columns import expected, index_of, several
from s2g_graphdb.reading.options import Options
from s2g_graphdb.reading.table import listed
from s2g_graphdb.series.recording import Recording

logger = logging.getLogger(__name__)


def wfdb_header(source: object) -> Path | None:
    """Find the header of the WFDB record that a path names, with .hea, .dat or no ending."""
    if not isinstance(source, str | os.PathLike) or not (path := Path(source)).name:
        return None
    with suppress(OSError):
        named = path.suffix in (".hea", ".dat")
        header = path.with_suffix(".hea") if named else path.with_name(f"{path.name}.hea")
        if header.is_file() and (named or not path.exists()):
            return header
    return None


def read_wfdb(header: Path, options: Options) -> Recording:
    wfdb = import_extra("wfdb", "wfdb", "Reading WFDB records")
    label, record = str(header), str(header.absolute().with_suffix(""))
    about = wfdb.rdheader(record, rd_segments=True)
    options.check_columns(about.n_sig, label)
    names = _distinct(about.sig_name or [None] * about.n_sig)
    chosen = _chosen(names, label, options)
    options.check_points((about.sig_len or 0) * len(chosen), label)
    read = wfdb.rdrecord(record, channels=chosen, smooth_frames=False)
    signals, channels = read.e_p_signal, [names[at] for at in chosen]
    length = max(map(len, signals))
    options.check_points(length * len(signals), label)
    if slower := [name for name, each in zip(channels, signals, strict=True) if len(each) < length]:
        logger.info("%s: interpolated to the fastest signal's rate: %s.", label, listed(slower))
    values = np.column_stack(
        [np.interp(np.arange(length) * len(s) / length, np.arange(len(s)), s) for s in signals]
    )
    rate = about.fs * length / read.sig_len
    return _recording(values, channels, rate, about.base_datetime, header.stem, options)


def read_wav(file: Path | IO[bytes], label: str, name: str | None, options: Options) -> Recording:
    """Read a WAV file. Integer samples are scaled to −1 to 1, so that bit depths are comparable."""
    from scipy.io import wavfile

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=wavfile.WavFileWarning)  # metadata chunks
        warnings.filterwarnings("error", "Reached EOF prematurely")
        rate, samples = wavfile.read(file)
    samples = samples.reshape(len(samples), -1)
    names = ["value"] if samples.shape[1] == 1 else _distinct([None] * samples.shape[1])
    chosen = _chosen(names, label, options)
    options.check_points(len(samples) * len(chosen), label)
    values = samples[:, chosen].astype(np.float64)
    if samples.dtype.kind != "f":
        values = values / 2 ** (8 * samples.itemsize - 1) - (samples.dtype.kind == "u")
    return _recording(values, [names[at] for at in chosen], rate, None, name, options)


def read_edf(file: Path | IO[bytes], label: str, name: str | None, options: Options) -> Recording:
    edfio = import_extra("edfio", "edf", "Reading EDF files")
    edf = edfio.read_edf(file if isinstance(file, Path) else file.read(), header_encoding="latin-1")
    options.check_columns(len(edf.signals), label)
    names = _distinct([signal.label for signal in edf.signals])
    chosen = _chosen(names, label, options)
    signals, channels = [edf.signals[at] for at in chosen], [names[at] for at in chosen]
    if len({signal.sampling_frequency for signal in signals}) > 1:
        rates = (
            f"{n} at {s.sampling_frequency:g} Hz" for n, s in zip(channels, signals, strict=True)
        )
        raise InputError(
            f"{label} has signals at different rates ({listed(rates)}). "
            "Choose those of one rate with --column."
        )
    length = signals[0].samples_per_data_record * edf.num_data_records
    options.check_points(length * len(signals), label)
    if not edf.is_continuous:
        raise InputError(f"{label} is a recording with breaks (EDF+D). Save each part as a file.")
    start = None
    # An anonymised file has no date.
    with suppress(ValueError):
        start = datetime.combine(edf.startdate, edf.starttime)
    values = np.column_stack([signal.data for signal in signals])
    return _recording(values, channels, signals[0].sampling_frequency, start, name, options)


def _distinct(names: list[str | None]) -> list[str]:
    return [
        str(at) if not name else f"{name}.{seen}" if (seen := names[:at].count(name)) else name
        for at, name in enumerate(names)
    ]


def _chosen(names: list[str], label: str, options: Options) -> list[int]:
    if not names or options.series_column is not None:
        raise InputError(
            f"{label} has no {'ids' if names else 'signals'}. Check the file and options."
        )
    chosen = [index_of(name, names, label, "--column", "signal") for name in options.columns]
    chosen = list(dict.fromkeys(chosen)) or expected(options, names)
    if not chosen and len(names) > 1 and not options.all_columns:
        raise several(label, names, "signals")
    chosen = chosen or list(range(len(names)))
    logger.info("%s: values from %s.", label, listed(names[at] for at in chosen))
    return chosen


def _recording(
    values: FloatArray,
    channels: list[str],
    rate: float,
    start: datetime | None,
    name: str | None,
    options: Options,
) -> Recording:
    if start is None and options.time_format == "s":
        start = datetime(1970, 1, 1)
    times = None
    if start is not None and not options.untimed:
        elapsed = np.round(np.arange(len(values)) * (1e9 / rate)).astype(np.int64)
        times = np.datetime64(start, "ns") + elapsed.view("timedelta64[ns]")
    values = np.asarray(values[:, 0] if len(channels) == 1 else values, np.float64)
    return Recording(values, tuple(channels), times, name=name)
