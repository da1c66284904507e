"""How well found states agree with the true ones."""

import numpy as np
from sklearn.metrics import adjusted_mutual_info_score

from s2g_graphdb.arrays import IntArray


def state_figures(true: IntArray, found: IntArray) -> dict[str, float]:
    """Both give the state of each point.

    The covering is the mean, over the points, of the Jaccard index of a point's true episode with
    the found episode that fits it best. AMI is the adjusted mutual information of the two.
    """
    own, other = (np.r_[0, np.flatnonzero(np.diff(each)) + 1, len(each)] for each in (true, found))
    starts, ends = own[:-1, None], own[1:, None]
    common = np.minimum(ends, other[1:]) - np.maximum(starts, other[:-1])
    jaccard = common.clip(0) / (np.maximum(ends, other[1:]) - np.minimum(starts, other[:-1]))
    return {
        "covering": float(np.average(jaccard.max(axis=1), weights=np.diff(own))),
        "AMI": float(adjusted_mutual_info_score(true, found)),
    }
