"""The profile likelihood of a population's size, for models that state it directly: limits and picture."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from cmr_core.details import Layer, Plot
from cmr_core.numerics.poisson import stirling_gap
from cmr_core.numerics.poisson_size import size_limits
from cmr_core.report.numbers import percent
from cmr_core.result import z_score

_POINTS = 25


class SizeProfile:
    """`loglik` takes the number never seen, and peaks at or below `unseen`."""

    def __init__(
        self, loglik: Callable[[float], float], observed: float, unseen: float, se: float, level: float
    ) -> None:
        self._loglik, self._observed, self._level = cache(loglik), observed, level
        self.lower, self.upper = size_limits(self._deviance, observed, unseen, min(se, observed), level)

    def _deviance(self, unseen: float) -> float:
        whole, part = stirling_gap(np.array([self._observed + unseen, unseen]))
        return 2 * (float(whole - part) - self._loglik(unseen))

    def plot(self) -> Plot:
        n, cut = self._observed, -(z_score(self._level) ** 2) / 2
        lower, upper = self.lower - n, self.upper - n
        end = upper if math.isfinite(upper) else 100 * self.lower
        margin = 0.1 * math.log((end + 1) / (lower + 1))
        grid = np.expm1(np.linspace(max(math.log1p(lower) - margin, 0), math.log1p(end) + margin, _POINTS))
        heights = np.array([self._loglik(float(unseen)) for unseen in grid])
        on_cut = [limit for limit in (lower, upper) if 0 < limit < math.inf]
        peak = self._loglik(on_cut[0]) - cut if on_cut else heights.max()
        layers = [
            Layer("line", n + grid, heights - peak, "Profile"),
            Layer("hline", y=[cut], label=f"{percent(self._level)} cut", dashed=True),
        ]
        return Plot(
            "Profile likelihood of N",
            "Population size",
            "Log-likelihood below its peak",
            layers,
            "The interval holds every size whose likelihood is above the cut.",
            log_x=n + end > 20 * self.lower,
        )
