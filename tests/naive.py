"""The paper's four algorithms, slow and plain. It imports nothing from the package."""

from collections import Counter
from itertools import pairwise

import numpy as np
from sklearn.decomposition import PCA


def embedding(values, window, convolution):
    """Algorithm 1: a point in the plane for each window. The plane's orientation is left open."""
    sums = np.convolve(values, np.ones(convolution), "valid")
    vectors = np.lib.stride_tricks.sliding_window_view(sums, window - convolution + 1)
    pca = PCA(3, svd_solver="full").fit(vectors)
    level = pca.components_.sum(axis=1)
    plane = np.linalg.svd(level[None])[2][1:]
    return pca.transform(vectors) @ plane.T


def crossings(points, angles):
    """Definition 6: the window, ray and radius at which the line through the points meets a ray."""
    found = []
    for window, (a, b) in enumerate(pairwise(points), 1):
        met = []
        for ray in range(angles):
            along = np.array([np.cos(2 * np.pi * ray / angles), np.sin(2 * np.pi * ray / angles)])
            side_a, side_b = (along[0] * point[1] - along[1] * point[0] for point in (a, b))
            if (side_a < 0) != (side_b < 0):
                share = side_a / (side_a - side_b)
                if (radius := (a + share * (b - a)) @ along) > 0:
                    met.append((share, ray, radius))
        found += [(window, ray, radius) for _, ray, radius in sorted(met)]
    return found


def nodes(crossings, angles, bandwidth=None):
    """Algorithm 2: the ray and radius of each local maximum of an exact Gaussian density."""
    found = []
    for ray in range(angles):
        radii = np.array([radius for _, own, radius in crossings if own == ray])
        width = radii.std(ddof=1) * (bandwidth or len(radii) ** -0.2)
        grid = np.linspace(radii.min() - width, radii.max() + width, 3000)
        density = np.exp(-0.5 * ((grid[:, None] - radii) / width) ** 2).sum(axis=1)
        tops = (density[1:-1] > density[:-2]) & (density[1:-1] >= density[2:])
        found += [(ray, radius) for radius in grid[1:-1][tops]]
    return found


def path(crossings, nodes):
    """Algorithm 3: the window and the nearest node of each crossing."""

    def nearest(ray, radius):
        return min((abs(at - radius), node) for node, (own, at) in enumerate(nodes) if own == ray)[
            1
        ]

    return [(window, nearest(ray, radius)) for window, ray, radius in crossings]


def weights(path):
    return Counter((a, b) for (_, a), (_, b) in pairwise(path))


def degrees(weights):
    return Counter(node for edge in weights for node in edge)


def normality(path, weights, windows, window, query_length):
    """Algorithm 4: of the path that starts at each window, and then its moving average."""
    degree, steps = degrees(weights), np.zeros(windows)
    for (_, source), (at, target) in pairwise(path):
        steps[at] += weights[source, target] * (degree[source] - 1)
    paths = np.convolve(steps, np.ones(query_length), "valid") / query_length
    return np.convolve(paths, np.ones(window), "valid") / window
