"""The witnesses of one channel, heard together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.scoring.extremes import nearby
from s2g_graphdb.scoring.idling import Idling
from s2g_graphdb.scoring.spikes import spike_scores
from s2g_graphdb.scoring.witness import KINDS, Witness


@dataclass(frozen=True, eq=False)
class Panel:
    """Its strength is the root mean square of the evidence, smoothed, over its usual value.

    Methods take a signal and its bridged holes, as `RobustScaler.read` gives them.

    Attributes:
        witnesses: From the shortest window to the longest.
        blur: Half the width of each of the two smoothings.
        usual: What is scored as 1.
        spike_gain: From `spikes.spike_gain`.
    """

    witnesses: Sequence[Witness]
    idling: Idling
    blur: int
    usual: float
    spike_gain: float

    def read(self, values: FloatArray, start: int, end: int) -> tuple[FloatArray, IntArray]:
        return self.witnesses[0].graph.scaler.read(values, start, end)

    def strength(self, signal: FloatArray, bridged: IntArray, query_length: int) -> FloatArray:
        total = np.zeros(len(signal))
        for witness in self.witnesses:
            total += witness.squares(witness.evidence(signal, bridged))
        return self.verdict(total, signal, bridged, query_length)

    def verdict(
        self, total: FloatArray, signal: FloatArray, bridged: IntArray, query_length: int
    ) -> FloatArray:
        """The strength, from the sum of the witnesses' squares."""
        strength = self.smoothed(self.idling.damped(signal, total), signal, query_length)
        places, spikes = self._spikes(signal, bridged, query_length)
        strength[places] = np.maximum(strength[places], spikes)
        return strength

    def smoothed(self, total: FloatArray, signal: FloatArray, query_length: int) -> FloatArray:
        """0 in a long hole."""
        from s2g_graphdb.scoring import kernels

        missing = np.flatnonzero(np.isnan(signal))
        strength = np.sqrt(total)
        for half in filter(None, (query_length // 2, self.blur, self.blur)):
            strength[missing] = np.nan
            strength = kernels.centred_mean(strength, half, 1)
        strength[missing] = 0
        strength /= self.usual
        return strength

    def detail(
        self, signal: FloatArray, bridged: IntArray, query_length: int
    ) -> tuple[FloatArray, FloatArray, IntArray]:
        """The strength, the focus and the cause, as in `Detail`."""
        from s2g_graphdb.scoring import kernels

        total, focus, best = np.zeros((3, len(signal)))
        cause = np.zeros(len(signal), np.int64)
        for index, witness in enumerate(self.witnesses):
            for kind, row in enumerate(witness.evidence(signal, bridged)):
                own = np.zeros(len(signal))
                kernels.add_excess(row, witness.centres[kind], witness.gains[kind], own)
                cause[own > best] = index * len(KINDS) + kind
                np.maximum(best, own, out=best)
                total += own
                focus += nearby(np.fmin, own, witness.smears[kind])
        strength = self.verdict(total, signal, bridged, query_length)
        focus = np.sqrt(self.idling.damped(signal, focus)) / self.usual
        places, spikes = self._spikes(signal, bridged, query_length)
        cause[places[spikes == strength[places]]] = KINDS.index("shape")
        focus[places] = np.maximum(focus[places], spikes)
        return strength, focus, cause

    def _spikes(
        self, signal: FloatArray, bridged: IntArray, query_length: int
    ) -> tuple[IntArray, FloatArray]:
        if query_length > self.blur:  # longer events are sought
            return np.zeros(0, np.int64), np.zeros(0)
        return spike_scores(self.witnesses[0].expectation, self.spike_gain, signal, bridged)
