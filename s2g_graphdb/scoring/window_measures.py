"""What the windows of one length measure at each point, by their distance from the examples."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.scoring.examples import Examples, stand_in_radius
from s2g_graphdb.scoring.extremes import nearby
from s2g_graphdb.scoring.point_measures import activity, roughness
from s2g_graphdb.scoring.reach import Reach, held

NOVEL_SHARE = 0.4
"""Of a window's distance. The rest is for how rare it is."""

ROUGH_WINDOWS = (16, 64)

SMOOTHEST = 0.05
"""Of the mean roughness. Less than this is as good as none."""

_ROUNDING = 1e-5  # in the signal's units: what an exact line or a constant may vary by


class WindowMeasures(NamedTuple):
    """Higher is more unusual, and NaN is unknown.

    Attributes:
        distance: From the examples, averaged over the windows near each point.
        focus: The least distance of the windows that cover each point, so it is not smeared.
        novelty: The distance from all that the series does elsewhere.
        form: That distance over the window's own size, so that small shapes count too.
        roughness: The logarithm of the roughness over that of like windows, at `ROUGH_WINDOWS`.
    """

    distance: FloatArray
    focus: FloatArray
    novelty: FloatArray
    form: FloatArray
    roughness: FloatArray | None


@dataclass(frozen=True, eq=False)
class WindowMeasurer:
    """The examples of one window, with what is usual among them.

    Attributes:
        paced: It looks at the signal's `activity`, which shows when things happen and little else.
        least_size, least_roughness: Added to each, since next to nothing has no shape to speak of.
        cell_roughness: For each cell, the logarithm of the roughness of windows like its own.
    """

    examples: Examples
    paced: bool
    least_size: float
    least_roughness: float = 0.0
    cell_roughness: FloatArray | None = None

    @classmethod
    def of(
        cls,
        sample: FloatArray,
        bridged: IntArray,
        window: int,
        paced: bool,
        noise_floor: float,
        flicker: float,
    ) -> "WindowMeasurer | None":
        rough = not paced and window in ROUGH_WINDOWS
        examples = Examples.of(
            activity(sample, window) if paced else sample, bridged, window, rough
        )
        if examples is None:
            return None
        least_size = (examples.usual_size + noise_floor) / 2
        if not rough:
            return cls(examples, paced, least_size)
        likes = np.nan_to_num(roughness(sample, bridged, window)[examples.likes + window // 2])
        least = SMOOTHEST * float(likes.mean()) + _ROUNDING + flicker
        return cls(examples, paced, least_size, least, np.log(np.median(likes, axis=1) + least))

    def measure(self, signal: FloatArray, bridged: IntArray, reach: Reach) -> WindowMeasures:
        from s2g_graphdb.scoring.kernels import centred_mean, hold, laid_out

        window = self.examples.window
        seen = activity(signal, window) if self.paced else signal
        novel, rare, sizes, cells, sources = self.examples.distances(seen, bridged)

        def centred(values: FloatArray) -> FloatArray:
            return laid_out(values, sources, window // 2, len(signal))

        distance = centred(NOVEL_SHARE * novel + (1 - NOVEL_SHARE) * rare)
        # A jump needs a point on each side, so a window does not cover its own ends. Activity is
        # itself smeared. Beside a hole there is no focus, since the windows across it are unknown.
        radius = (window - 1) // 2 - 1 + stand_in_radius(window) + self.paced * (window // 16)
        focus = nearby(np.minimum, distance, radius)
        rough = None
        if self.cell_roughness is not None:
            rough = np.log(roughness(signal, bridged, window) + self.least_roughness)
            rough -= centred(self.cell_roughness[cells] + 0 * sizes)
            rough = centred_mean(rough, reach.roughness_radius, reach.roughness_radius // 2 + 1)
        radius = reach.form_radius(window)
        form = centred_mean(centred(novel / (sizes + self.least_size)), radius, radius // 2 + 1)
        novel = centred(novel)
        for row in (distance, novel, form):
            hold(row, held(window))
        distance, novel = (centred_mean(row, window // 4, 1) for row in (distance, novel))
        return WindowMeasures(distance, focus, novel, form, rough)
