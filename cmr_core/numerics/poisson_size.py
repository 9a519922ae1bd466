"""From a Poisson regression on the observed histories to the size of the population."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import scipy

from .poisson import stirling_gap
from .search import profile_limits

# A profile still above the cut at this multiple of the estimate is taken never to reach it.
_FARTHEST = 1e7


def size_limits(
    deviance_with: Callable[[float], float], observed: float, unseen: float, se: float, level: float
) -> tuple[float, float]:
    """The multinomial profile-likelihood limits of N (Cormack 1992).

    `deviance_with(n0)` refits the model with n0 >= 0 in the cell that nobody saw; `unseen` and `se`
    are the regression's own estimate of n0 and the standard error of N.
    """

    @cache
    def loglik(missed: float) -> float:
        whole, part = stirling_gap(np.array([observed + missed, missed]))
        return float(whole - part) - deviance_with(missed) / 2

    best = 0.0
    if unseen > 0:
        # The deviance is least at `unseen` and the rest falls with n0, so the maximum lies below it.
        found = scipy.optimize.minimize_scalar(
            lambda missed: -loglik(missed),
            bounds=(0, unseen),
            method="bounded",
            options={"xatol": 3e-3 * min(se, unseen)},
        )
        best = max(float(found.x), 0.0, key=loglik)
    ceiling = _FARTHEST * (observed + unseen)
    step = min(se, unseen + 1) if 0 < se < math.inf else 1.0
    lower, upper = profile_limits(loglik, best, level, floor=0.0, step=step, ceiling=ceiling)
    return observed + lower, observed + upper
