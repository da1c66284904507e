"""The default method: the evidence of graphs at many windows, weighed together."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.pattern_graph import PatternGraph, max_gap
from s2g_graphdb.scoring.expectation import Expectation
from s2g_graphdb.scoring.extremes import nearby
from s2g_graphdb.scoring.idling import Idling
from s2g_graphdb.scoring.panel import Panel
from s2g_graphdb.scoring.scorer import THRESHOLD, Detail
from s2g_graphdb.scoring.witness import KINDS, Witness

_KNEE = 3.0  # lower scores are left as they are
_FLANK_SLOPE = 0.3


@dataclass(frozen=True, eq=False)
class MultiscaleScorer:
    """The score is the strength of the worst channel, with its peaks sharpened.

    Attributes:
        panels: One for each channel, all at the same windows.
    """

    panels: Sequence[Panel]
    threshold: float = THRESHOLD

    @property
    def graphs(self) -> list[PatternGraph]:
        return [witness.graph for panel in self.panels for witness in panel.witnesses]

    @property
    def grain(self) -> int:
        return 3 * self.panels[0].blur + 4

    @cached_property
    def causes(self) -> list[tuple[int, str]]:
        return [(each.graph.window, kind) for each in self.panels[0].witnesses for kind in KINDS]

    def reach(self, query_length: int) -> tuple[int, int]:
        longest = self.panels[0].witnesses[-1]
        heard = max(longest.reach, *(panel.idling.reach for panel in self.panels))
        blurred = query_length // 2 + 2 * self.panels[0].blur + self.grain
        ahead = heard + max(blurred, *longest.smears)
        # The last transition may lie that far back, and its source as far again.
        return ahead + 2 * max_gap(longest.graph.window), ahead

    def score(self, values: FloatArray, start: int, end: int, query_length: int) -> FloatArray:
        before, after = self.reach(query_length)
        strengths = [
            panel.strength(*panel.read(column, start - before, end + after), query_length)
            for panel, column in zip(self.panels, values.T, strict=True)
        ]
        return self.sharpened(np.max(strengths, axis=0))[before:-after]

    def sharpened(self, strength: FloatArray) -> FloatArray:
        """Press down the flanks of each high peak, so that they do not outrank lesser events."""
        high = np.flatnonzero(strength > _KNEE)
        if len(high):
            own = strength[high]
            share = np.square(np.square(own / nearby(np.fmax, strength, self.grain)[high]))
            flank = _KNEE * (1 + _FLANK_SLOPE * np.log(own / _KNEE))
            strength[high] = flank + (own - flank) * share
        return strength

    def detail(self, values: FloatArray, start: int, end: int, query_length: int) -> Detail:
        before, after = self.reach(query_length)
        details = [
            panel.detail(*panel.read(column, start - before, end + after), query_length)
            for panel, column in zip(self.panels, values.T, strict=True)
        ]
        strengths, focuses, causes = map(np.array, zip(*details, strict=True))
        return Detail(strengths, focuses.max(axis=0), causes).cut(before, before + end - start)

    def with_graphs(self, graphs: Sequence[PatternGraph]) -> "MultiscaleScorer":
        new = iter(graphs)
        panels = [
            replace(panel, witnesses=[replace(old, graph=next(new)) for old in panel.witnesses])
            for panel in self.panels
        ]
        return replace(self, panels=panels)

    def frozen(self) -> dict[str, np.ndarray]:
        witnesses = [witness for panel in self.panels for witness in panel.witnesses]
        expectations = [witness.expectation for witness in witnesses]
        return {
            "threshold": np.array([self.threshold]),
            "panels": np.array(
                [[p.blur, p.usual, p.spike_gain, *astuple(p.idling)] for p in self.panels]
            ),
            "witnesses": np.array([[*each.centres, *each.gains] for each in witnesses]),
            "levels": np.array([each.level for each in witnesses]),
            "expectations": np.array([[e.spread, e.drift, e.hum] for e in expectations]),
            "sizes": np.array([[len(each.taps), *each.spreads.shape] for each in expectations]),
            "taps": np.concatenate([each.taps for each in expectations]),
            "spreads": np.concatenate([each.spreads.ravel() for each in expectations]),
            "stays": np.concatenate([each.stays for each in expectations]),
        }

    @classmethod
    def restore(
        cls, frozen: dict[str, np.ndarray], graphs: Sequence[PatternGraph]
    ) -> "MultiscaleScorer":
        orders, nodes, places = frozen["sizes"].T
        taps = np.split(np.array(frozen["taps"]), np.cumsum(orders))
        spreads = np.split(frozen["spreads"], np.cumsum(nodes * places))
        stays = np.split(frozen["stays"], np.cumsum(nodes))
        witnesses = []
        for index, graph in enumerate(graphs):
            spread, drift, hum = frozen["expectations"][index].tolist()
            codes = spreads[index].reshape(nodes[index], places[index])
            expectation = Expectation(taps[index], spread, codes, drift, hum, stays[index])
            level, tolerance = frozen["levels"][index].tolist()
            centres, gains = frozen["witnesses"][index].reshape(2, -1)
            witnesses.append(Witness(graph, expectation, (level, tolerance), centres, gains))
        panels, size = [], len(graphs) // len(frozen["panels"])
        for index, row in enumerate(frozen["panels"].tolist()):
            blur, usual, spike_gain, window, limit, smear, damping = row
            idling = Idling(int(window), limit, int(smear), damping)
            own = witnesses[index * size : (index + 1) * size]
            panels.append(Panel(own, idling, int(blur), usual, spike_gain))
        return cls(panels, float(frozen["threshold"][0]))
