"""Array types."""

import numpy as np
from numpy.typing import NDArray

BoolArray = NDArray[np.bool_]
FloatArray = NDArray[np.float64]
Ids = NDArray[np.int32]
IntArray = NDArray[np.int64]
Singles = NDArray[np.float32]
TimeArray = NDArray[np.datetime64]
