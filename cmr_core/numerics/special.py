"""Special functions that stay accurate where counts reach 10^8 and sizes 10^16."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from cmr_core.data.base import Floats

# Below this, subtracting two log-gamma values loses less than 1e-8.
_STIRLING_FROM = 1e6


def log_rising(x: ArrayLike, n: ArrayLike) -> Floats:
    """ln Γ(x + n) - ln Γ(x), without the cancellation of that difference when x is huge."""
    x, n = np.asarray(x, float), np.asarray(n, float)
    plain = scipy.special.gammaln(x + n) - scipy.special.gammaln(x)
    large = x > _STIRLING_FROM
    if not large.any():
        return plain
    x = np.maximum(x, _STIRLING_FROM)
    stirling = (x - 0.5) * np.log1p(n / x) + n * (np.log(x + n) - 1) - n / (12 * x * (x + n))
    return np.where(large, stirling, plain)
