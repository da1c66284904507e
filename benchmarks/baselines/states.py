"""Plain ways to give each point a state."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

from s2g_graphdb.arrays import IntArray


def one_state(values: pd.DataFrame) -> IntArray:
    return np.zeros(len(values), np.int64)


def two_means(values: pd.DataFrame) -> IntArray:
    """Two clusters of the mean, deviation and roughness over a tenth of the series."""
    around = {"window": len(values) // 10, "center": True, "min_periods": 2}
    roughness = values.diff().abs().rolling(**around).mean()
    running = values.rolling(**around)
    features = pd.concat([running.mean(), running.std(), roughness], axis=1).fillna(0)
    return np.asarray(KMeans(2, n_init=3, random_state=0).fit_predict(features.to_numpy()))


LABELLERS: dict[str, Callable[[pd.DataFrame], IntArray]] = {
    "one state": one_state,
    "two means": two_means,
}
