"""The paper's four algorithms and the default method, slow and plain.

It imports nothing from the package.
"""

from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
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


# The default method, as docs/method.md tells it, for a signal that has NaN beyond its ends only,
# a period of 32 or more, no drift, and no routine of starts and stops.


def around(row, radius, how, fewest=1):
    """The mean, min or max of the known values within `radius` of each."""
    rolling = pd.Series(row).rolling(2 * radius + 1, min_periods=fewest, center=True)
    return getattr(rolling, how)().to_numpy()


def held(row, window):
    reach = min(window // 2, 32)
    return pd.Series(row).ffill(limit=reach).bfill(limit=reach).to_numpy()


def outline_of_each(signal, window):
    """16 local means of each window, less the line through them."""
    width = -(-window // 16)
    means = np.convolve(signal, np.ones(width) / width, "valid")
    offsets = np.rint(np.linspace(0, window - width, 16)).astype(int)
    values = means[np.arange(len(signal) - window + 1)[:, None] + offsets]
    line = np.linalg.qr(np.vander(np.arange(16), 2))[0]
    return (values - values @ line @ line.T) / 4


def example_distances(signal, sample, window, drawn, cells, centres):
    """For the window centred on each point: how novel, how rare and how large it is, and its cell.

    `drawn` are the starts of the examples in random order, and `cells` those of each cell.
    """
    kept = outline_of_each(sample, window)

    def nearest(start, among, apart):
        far = among[np.abs(among - start) >= apart]
        distances = np.linalg.norm(kept[far] - kept[start], axis=1)
        return (distances.min(), far[distances.argmin()]) if len(far) else (np.inf, among[0])

    apart, crowds = max(window // 2, len(sample) // 10), drawn[:512].reshape(4, 128)
    rare = {at: np.mean([nearest(at, crowd, apart)[0] for crowd in crowds]) for at in drawn}
    rare = np.vectorize(rare.get)(cells)
    novel = np.minimum([[nearest(at, cell, apart)[0] for at in cell] for cell in cells], rare)
    likes = np.array([[nearest(at, crowds[0], 2 * apart)[1] for at in cell] for cell in cells])

    outlines, found = outline_of_each(signal, window), np.full((4, len(signal)), np.nan)
    bends, radius = np.nan_to_num(np.abs(np.diff(signal, 2, append=[np.nan] * 2))), stand_in(window)
    for start in range(radius, len(outlines) - radius):
        own = outlines[start - radius + bends[start - radius : start + radius + 1].argmax()]
        if not np.isnan(own).any():
            cell = np.linalg.norm(centres - own, axis=1).argmin()
            distances = np.linalg.norm(kept[cells[cell]] - own, axis=1)
            found[:, start + window // 2] = (
                np.maximum(distances, novel[cell]).min(),
                np.hypot(distances, rare[cell]).min(),
                np.linalg.norm(own),
                cell,
            )
    return *found, likes, np.median(np.linalg.norm(kept[drawn], axis=1))


def stand_in(window):
    return min(-(-window // 16), 8) if window > 16 else 0


def activity(signal, window):
    width = window // 64 | 1
    means = pd.Series(around(signal, width // 2, "mean", width))
    slopes = means.diff(width).abs().shift(width // 2 - width)
    return 4 * around(slopes, window // 32, "mean", window // 32 * 2 + 1)


def roughness(signal, window):
    bends = np.r_[np.nan, np.abs(np.diff(signal, 2)), np.nan]
    return around(bends, window // 2 - 1, "mean", window // 4)


def walk_rarity(nearest, occupancy, steps, weights, window):
    """`nearest` is each window's node or -1, and `steps` its transitions as (source, target)."""
    occupancy, heaviest = np.maximum(occupancy, 0.5), max(weights.values())
    rarity, latest = np.full(len(nearest) + window - 1, np.nan), 0
    for start in np.flatnonzero(nearest >= 0):
        if start in steps:
            latest = np.mean([np.log(heaviest / weights.get(step, 0.5)) for step in steps[start]])
        seldom = np.log(occupancy.max() / occupancy[nearest[start]])
        rarity[start + window // 2] = 0.2 * latest + 0.8 * seldom
    return around(rarity, window // 2, "mean")


def peaks(row, cycle):
    row = row[np.isnan(row).argmin() :]
    return np.sort(pd.Series(row).groupby(np.arange(len(row)) // cycle).max().dropna())


def evidence(signal, period, examples, walk):
    """Each kind, and the focus. `examples` maps (window, paced) to drawn, cells and centres."""
    sample, floor = signal[~np.isnan(signal)], 0.009
    span = min(max(period, 64), len(sample) // 16)

    cycles = (np.arange(len(signal)) - np.isnan(signal).argmin()) // period
    ranges = pd.Series(signal).groupby(cycles).agg(lambda own: own.max() - own.min())
    idle = (ranges < 0.05 * ranges.quantile(0.75)).loc[cycles].to_numpy()

    def usual(row, window=0):
        own = peaks(
            np.where(idle, np.nan, row + 0 * signal), min(max(period, window, 32), len(sample) // 8)
        )
        typical = own[int(0.45 * len(own))]
        return typical, own[int(0.9 * (len(own) - 1))] - typical

    def excess(row, centre, unit, most=np.inf):
        return np.clip(np.nan_to_num((row - centre) / unit), 0, most)

    def in_spreads(row, window):
        typical, spread = usual(row, window)
        return excess(row, typical, spread + 0.08 * typical + 0.3 * floor, 30)

    def rms(rows):
        return np.sqrt(np.mean(np.square(rows), axis=0))

    distances, focuses, novelties, forms, roughnesses = [], [], [], [], []
    for (window, paced), kept in examples.items():
        seen = [activity(each, window) if paced else each for each in (signal, sample)]
        novel, rare, size, cell, likes, usual_size = example_distances(*seen, window, *kept)
        distance = 0.4 * novel + 0.6 * rare
        covering = (window - 1) // 2 - 1 + stand_in(window) + paced * (window // 16)
        smooth = around(held(distance, window), window // 4, "mean")
        unit = usual(smooth, window)[0] + floor
        distances.append(excess(smooth, 0, unit))
        focuses.append(excess(around(distance, covering, "min", 2 * covering + 1), 0, unit))
        novelties.append(in_spreads(around(held(novel, window), window // 4, "mean"), window))
        radius = max(int(0.75 * span), window // 4)
        form = around(novel / (size + (usual_size + floor) / 2), radius, "mean", radius // 2 + 1)
        forms.append(in_spreads(held(form, window), window))
        if window in (16, 64) and not paced:
            theirs = roughness(sample, window)[likes + window // 2]
            least = 0.05 * theirs.mean() + 1e-5
            expected = np.median(theirs, axis=1)[np.nan_to_num(cell).astype(int)] + 0 * cell
            ratio = np.log((roughness(signal, window) + least) / (expected + least))
            roughnesses.append(around(ratio, span // 4, "mean", span // 8 + 1))
    typical = max(usual(rms(distances))[0], 0.5)
    kinds = {
        "rarity": rms(distances) / typical - 1 + 0.1 * np.nan_to_num(walk - usual(walk)[0]),
        "focus": rms(focuses) / typical - 1,
        "shape": np.hypot(0.3 * rms(forms), 0.06 * rms(novelties)),
    }

    rough = pd.DataFrame(roughnesses).mean().to_numpy()
    for kind, weight, row in (("noise", 0.08, rough), ("quiet", 0.3, -rough)):
        typical, spread = usual(row)
        kinds[kind] = weight * excess(row, typical, min(spread, 0.45) + 0.025, 30)

    means = held(pd.Series(signal).rolling(period).mean().shift(-((period - 1) // 2)), period)
    away = np.abs(means - np.nanmedian(means))
    tolerance = 1.5 * np.nanquantile(away, 0.83) + 0.25
    radius = max(period, 2 * min(period, 256))
    lasting = around(around(away, radius, "min"), radius - period // 2, "max")
    kinds["level"] = 2 * excess(lasting, tolerance, tolerance)

    opened = around(around(signal, 2, "min") + 0 * signal, 2, "max")
    closed = around(around(signal, 2, "max") + 0 * signal, 2, "min")
    slope = around(np.abs(np.diff(signal, prepend=np.nan)), 3, "min")
    spike = np.maximum(np.maximum(signal - opened, closed - signal) - 2 * slope, 0)
    typical = usual(spike)[0] + 2.5 * floor
    kinds["spike"] = 0.25 * excess(spike, typical, typical)

    own = pd.Series(held(around(signal, 1, "mean", 3), 3))
    low, high = np.sort([own.shift(period), own.shift(-period)], axis=0)
    beyond = np.abs(own.to_numpy() - np.clip(own.to_numpy(), low, high))
    typical, spread = usual(beyond)
    typical += 2.5 * floor
    kinds["timing"] = 0.14 * excess(beyond, typical, typical + min(spread, typical))
    return kinds


def families(kinds, cuts):
    """The rare and the novel evidence, each as a share of its cut."""
    rarity, points, novel = cuts
    rare = [np.maximum(kinds["rarity"], 0) / rarity, kinds["level"]]
    rare += [kinds["spike"] / points, kinds["timing"] / points]
    return np.linalg.norm(rare, axis=0), np.hypot.reduce(
        [kinds["shape"], kinds["noise"], kinds["quiet"]]
    ) / novel


def cuts(kinds, signal, cycle):
    falling = peaks(kinds["rarity"] + 0 * signal, cycle)[::-1]
    rarity = points = 0.87 * np.sqrt(np.log(max(len(falling), 100)) / np.log(100))
    for beyond_chance, peak in enumerate(falling[4:], 1):
        cut = max(0.23 * np.log(len(falling) / beyond_chance), 0.25)
        rarity = min(rarity, cut) if peak >= cut else rarity

    def strength(shares, order):
        notable = [min(peak, 9) for peak in peaks(shares, cycle) if peak > 0.5]
        return np.mean(np.power(notable, order)) ** (1 / order) if notable else 0

    rare, novel = families(kinds, (rarity, points, 0.87))
    rare, novel = strength(rare + 0 * signal, 1), strength(novel + 0 * signal, 8)
    rarity *= min(max(rare, 1) ** 0.25 * max(novel, 1) ** 0.5, 3)
    return rarity, max(points, rarity), 0.87 * np.clip(0.9 * novel, 1, 3)


def scores(kinds, cuts, span, smear):
    def tamed(share, slope):
        return np.where(share > 1, 1 + slope * np.log(np.maximum(share, 1)), share)

    rare, novel = families(kinds, cuts)
    strength = np.hypot(tamed(rare, 0.08), tamed(novel, 2))
    spike, quiet = kinds["spike"] / cuts[1], around(kinds["quiet"], span // 4, "min") / cuts[2]
    own = np.max(
        [kinds["focus"] / cuts[0], kinds["level"], spike, kinds["timing"] / cuts[1], quiet], axis=0
    )
    focus = 1 + (own + spike) * cuts[0] + np.minimum(kinds["focus"], 0) + 0.25 * strength
    top, below_usual = around(focus, smear, "max"), np.minimum(kinds["rarity"], 0)
    for point in np.flatnonzero(strength > 0.71):
        both = np.hypot(rare[point], novel[point])
        kept = 0.71 * (both / 0.71) ** ((focus[point] / top[point]) ** 1.5) / both
        pressed = np.hypot(tamed(kept * rare[point], 0.08), tamed(kept * novel[point], 2))
        flank = 0.71 + 0.02 * np.log(strength[point] / 0.71)
        strength[point] = max(pressed, flank, tamed(own[point], 0.08) - below_usual[point])
    strength += below_usual
    return 1 + np.where(strength > 0, 3.5 * strength, np.maximum(strength, -1))
