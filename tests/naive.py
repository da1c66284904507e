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


def local_means(row, window, most):
    """A row of at most so many local means for the window that starts at each point."""
    width = -(-window // most)
    means = np.convolve(row, np.ones(width) / width, "valid")
    offsets = np.arange(window % width // 2, window - width + 1, width)
    return means[np.arange(len(row) - window + 1)[:, None] + offsets]


def detrended(rows):
    line = np.linalg.qr(np.vander(np.arange(rows.shape[1]), 2))[0]
    return rows - rows @ line @ line.T


def rms(rows, axis=0):
    return np.sqrt(np.mean(np.square(rows), axis=axis))


def activity(signal, window):
    width = window // 64 | 1
    means = pd.Series(around(signal, width // 2, "mean", width))
    slopes = means.diff(width).abs().shift(width // 2 - width)
    return 4 * around(slopes, window // 32, "mean", window // 32 * 2 + 1)


def seen(signal, view, window, period):
    """What a graph of this view sees of the window that starts at each point."""
    starts = np.arange(len(signal) - window + 1)[:, None]
    if view in ("shape", "pace"):
        row = activity(signal, window) if view == "pace" else signal
        return detrended(local_means(row, window, 16))
    if view == "level":
        means = np.convolve(signal, np.ones(period) / period, "valid")
        return means[starts + np.array([0, window - period])]
    if view == "noise":
        bends = np.r_[np.nan, np.abs(np.diff(signal, 2)), np.nan]
        return np.log(local_means(bends, window, 4) + 0.05 * np.nanmean(bends) + 9e-6)
    if view == "spike":
        opened = around(around(signal, 2, "min") + 0 * signal, 2, "max")
        closed = around(around(signal, 2, "max") + 0 * signal, 2, "min")
        slope = around(np.abs(np.diff(signal, prepend=np.nan)), 3, "min")
        row = np.maximum(np.maximum(signal - opened, closed - signal) - 2 * slope, 0)
        bend = around(np.abs(np.r_[np.nan, np.diff(signal, 2), np.nan]), 2, "max")
        one_sided = np.isnan(around(signal, 2, "mean", 5))
        row = np.where(one_sided & (bend < row), bend, row)
    else:
        own = pd.Series(around(signal, 1, "mean", 3))
        low, high = np.sort([own.shift(period), own.shift(-period)], axis=0)
        row = np.abs(own.to_numpy() - np.clip(own.to_numpy(), low, high))
    return row[starts + window // 2 + np.array([-1, 0])]


def matched(windows, centres, radius):
    """Each window's nearest centre, its distance from that, and its pattern or else -1."""
    apart = rms(windows[:, None] - centres, axis=2)
    nearest, distances = apart.argmin(axis=1), apart.min(axis=1)
    patterns = np.where(distances > radius, len(centres), nearest)
    return nearest, distances, np.where(np.isnan(distances), -1, patterns)


def steps(patterns):
    return Counter((a, b) for a, b in pairwise(patterns) if a != b and min(a, b) >= 0)


def radii(centres, patterns, gap, draws):
    """For each centre: its expected distance from the nearest of some precedents, and of all."""
    times = [np.flatnonzero(patterns == each) for each in range(len(centres))]
    counts, rare, novel = np.array(list(map(len, times))), [], []
    for centre, own in zip(centres, times, strict=True):
        own = own if len(own) else [-1]
        shares = counts * [
            len(other) and max(np.ptp(other), other[-1] - own[-1], own[0] - other[0]) > gap
            for other in times
        ]
        apart = rms(centres - centre, axis=1)
        order = apart.argsort()
        left = np.maximum(1 - np.cumsum(shares[order]) / shares.sum(), 0)
        rare.append(apart[order] @ -np.diff(left**draws, prepend=1))
        novel.append(apart[shares > 0].min())
    return np.array(rare), np.array(novel)


def surprises(patterns):
    """For each window: of the step to it against the heaviest, or else of its pattern's visits."""
    weights = steps(patterns)
    visits = Counter(b for a, b in pairwise([-1, *patterns]) if a != b and b >= 0)
    counts = [(visits, b) if a == b else (weights, (a, b)) for a, b in pairwise(patterns)]
    most = {id(table): max(table.values()) for table in (weights, visits)}
    shares = [table.get(key, np.nan) / most[id(table)] for table, key in counts]
    return -np.log([np.nan, *shares])


def peaks(row, cycle):
    row = row[np.isnan(row).argmin() :]
    return np.sort(pd.Series(row).groupby(np.arange(len(row)) // cycle).max().dropna())


def evidence(signal, period, graphs):
    """Each kind, and the focus. `graphs` maps each view and window to centres and a radius."""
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

    def beyond_tolerance(row, more=0):
        typical, spread = usual(row)
        tolerance = typical + min(spread, typical) + 2.5 * floor + more * (typical + 0.15)
        return excess(row, tolerance, tolerance)

    def at_middles(row):
        return np.r_[[np.nan] * (window // 2), row, [np.nan] * ((window - 1) // 2)]

    kinds, distances, focuses, novelties, surprise = {}, [], [], [], []
    for (view, window), (centres, radius) in graphs.items():
        windows, of_shapes = seen(signal, view, window, period), view in ("shape", "pace")
        nearest, off, patterns = matched(windows, centres, radius)
        share, draws = (0.15, 128) if of_shapes else (0.25, 8)
        rare, novel = (
            at_middles(np.hypot(off, each[nearest]))
            for each in radii(centres, patterns, max(share * len(sample), window / 2), draws)
        )
        distance = 0.6 * rare + 0.4 * novel
        if of_shapes:
            smooth = around(held(distance, window), window // 4, "mean")
            unit = usual(smooth, window)[0] + floor
            distances.append(excess(smooth, 0, unit))
            covering = (window - 1) // 2 - 1 + (view == "pace") * (window // 16)
            focuses.append(excess(around(distance, covering, "min", 2 * covering + 1), 0, unit))
            sizes, reach = at_middles(rms(windows, axis=1)), max(3 * span, window) // 4
            relative = novel / (sizes + (np.nanmedian(sizes) + floor) / 2)
            relative = held(around(relative, reach, "mean", reach // 2 + 1), window)
            typical, spread = usual(relative, window)
            novelties.append(excess(relative, typical, spread + 0.08 * typical + floor / 3, 30))
            surprise.append(around(at_middles(surprises(patterns)), window // 2, "mean"))
        elif view == "noise":
            smooth = around(distance, window // 4, "mean", window // 8 + 1)
            typical, spread = usual(smooth)
            spreads = excess(smooth, typical, min(spread, 0.3) + 0.025, 30)
            known = np.sort(centres.sum(axis=1)[patterns[(patterns >= 0) & (off <= radius)]])
            smoother = at_middles(windows.sum(axis=1)) < known[(len(known) - 1) // 2]
            kinds |= {"noise": 0.1 * spreads * ~smoother, "quiet": 0.3 * spreads * smoother}
        elif view == "level":
            reach = max(period, 2 * min(period, 256))
            lasting = around(
                around(held(distance, window), reach, "min"), reach - period // 2, "max"
            )
            kinds["level"] = 2 * beyond_tolerance(lasting, 1)
        else:
            both = np.fmin(distance, np.r_[distance[1:], np.nan])
            kinds[view] = {"spike": 0.25, "timing": 0.14}[view] * beyond_tolerance(both)

    surprise = np.nan_to_num(surprise).mean(axis=0)
    factor = (surprise / max(usual(surprise)[0], 2.5)) ** 0.2
    typical = max(usual(rms(distances))[0], 0.5)
    return kinds | {
        "rarity": factor * rms(distances) / typical - 1,
        "focus": np.minimum(factor, 1) * rms(focuses) / typical - 1,
        "shape": 0.3 * np.minimum(factor, 1) * rms(novelties),
    }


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
    high = np.flatnonzero(strength > 0.71)
    for point in high:
        both = np.hypot(rare[point], novel[point])
        kept = 0.71 * (both / 0.71) ** ((focus[point] / top[point]) ** 1.5) / both
        pressed = np.hypot(tamed(kept * rare[point], 0.08), tamed(kept * novel[point], 2))
        flank = 0.71 + 0.02 * np.log(strength[point] / 0.71)
        strength[point] = max(pressed, flank)
    strength += below_usual * np.maximum(1 - strength, 0)
    strength[high] = np.maximum(strength[high], tamed(own[high], 0.08))
    return 1 + np.where(strength > 0, 3.5 * strength, np.maximum(strength, -1))
