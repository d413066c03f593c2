"""The kinds of array that pass between packages."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Audio: TypeAlias = NDArray[np.float32]
Times: TypeAlias = NDArray[np.float64]
