"""A unit goes from a file's cells into sentences and pages, and new data is brought into it."""

import numpy as np
import pandas as pd
import pytest
from machines import healthy, saved, timed

from s2g_graphdb import S2GError, Series2Graph, read_series
from s2g_graphdb.errors import S2GWarning

CALM = 400 + 50 * healthy()
SPIKED = np.where(np.arange(6_000) == 3_000, 900, CALM)


def file_of(values, unit, path, start="2026-03-01"):
    return saved(timed([f"{value:.6g} {unit}" for value in values], start), path)


def test_sentences_and_figures_have_the_unit(tmp_path):
    detector = Series2Graph().fit(read_series(file_of(SPIKED, "kB", tmp_path / "a.csv")))
    first, usual = detector.anomalies()[0].why.split("; ")
    assert first == "Spiked to 900 kB" and usual.count("kB") == 1
    assert "value (kB)" in detector.plot().to_json()
    assert "5,000 kB" in detector.monitor().push([5_000.0])[0].why


@pytest.mark.slow
def test_the_store_keeps_the_unit_and_brings_new_data_into_it(s2g, store, tmp_path):
    s2g("ingest", file_of(CALM, "kB", tmp_path / "disk.csv"))
    later = file_of(SPIKED / 1_000, "MB", tmp_path / "later.csv", "2026-04-01")
    (row,) = s2g.json("detect", later, "--against", "disk")
    assert row["why"].startswith("Spiked to 900 kB")
    s2g("append", "disk", later)
    s2g("refit", "disk")
    s2g("export", "disk", "-o", tmp_path / "disk.s2g")
    s2g("import", tmp_path / "disk.s2g", "--replace")
    assert store.anomalies("disk")["why"][0].startswith("Spiked to 900 kB")
    with pytest.raises(S2GError, match="in °C, but 'disk' has it in kB"):
        store.append("disk", read_series(file_of(CALM, "°C", later, "2026-05-01")))


def test_a_shuffled_frame_gets_its_scores_in_its_own_order():
    series, order = timed(SPIKED), np.random.default_rng(0).permutation(6_000)
    expected = Series2Graph().fit(series).decision_scores_[order]
    with pytest.warns(S2GWarning, match="were sorted"):
        detector = Series2Graph().fit(series.iloc[order])
        again = detector.decision_function(pd.DataFrame(series.iloc[order]).reset_index())
    assert np.array_equal(detector.decision_scores_, expected) and np.allclose(again, expected)
