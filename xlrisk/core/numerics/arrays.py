"""The array types that the core works with."""

from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
# A kernel must say which of its arrays have two dimensions.
Matrix: TypeAlias = Annotated[Array, 2]
