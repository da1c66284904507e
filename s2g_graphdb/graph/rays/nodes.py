"""Node creation (the paper's Algorithm 2): the densest places on each ray."""

import numpy as np

from s2g_graphdb.arrays import FloatArray, Ids, IntArray

BINS = 512
_BINS_PER_BANDWIDTH = 6
_KERNEL_BINS = 5 * _BINS_PER_BANDWIDTH


def find_nodes(
    ray: Ids, radius: FloatArray, angles: int, bandwidth: float | None, finest: float
) -> tuple[IntArray, FloatArray]:
    """The ray and radius of each local maximum of the crossings' density, sorted by both.

    Args:
        bandwidth: Of the Gaussian kernel, in standard deviations of the ray's radii. None is
            Scott's rule.
        finest: The least bandwidth, as a radius.
    """
    from s2g_graphdb.graph.kernels import add_filtered
    from s2g_graphdb.graph.rays import kernels

    count, total, squares, least, greatest = kernels.ray_moments(ray, radius, angles)
    least, count = np.where(count > 0, least, 0), np.maximum(count, 1)
    deviation = np.sqrt(np.maximum(squares - total**2 / count, 0) / np.maximum(count - 1, 1))
    width = np.maximum(deviation * (bandwidth or count**-0.2), max(finest, 1e-300))
    step = np.maximum(width / _BINS_PER_BANDWIDTH, (greatest - least) / (BINS - 4))
    low = least - step
    bins = int(((greatest - low) / step).max()) + 3
    histograms = kernels.ray_histograms(ray, radius, low, step, bins)

    padded = np.zeros((angles, bins + 2 * _KERNEL_BINS))
    padded[:, _KERNEL_BINS:-_KERNEL_BINS] = histograms
    offsets = np.arange(2 * _KERNEL_BINS + 1)
    bells = np.exp(-0.5 * np.outer(step / width, offsets - _KERNEL_BINS) ** 2)
    density = np.zeros((angles, bins))
    for row, bell, out in zip(padded, bells, density, strict=True):
        add_filtered(row, offsets, bell, out)

    left, middle, right = density[:, :-2], density[:, 1:-1], density[:, 2:]
    # A lone crossing raises a peak of at least 1/2; lower ones come from the kernel's cut tails.
    peaks = np.nonzero((middle > left) & (middle >= right) & (middle > 0.25))
    rise, fall = middle[peaks] - left[peaks], middle[peaks] - right[peaks]
    rays, cells = peaks
    place = cells + 1 + 0.5 * (rise - fall) / (rise + fall)  # the top of a parabola through three
    return rays, np.clip(low[rays] + place * step[rays], least[rays], greatest[rays])
