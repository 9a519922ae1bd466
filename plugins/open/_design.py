"""How a rate varies: not at all, by time or by group."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._tallies import Tallies

Array = NDArray[Any]
"""Real, or complex when it carries derivatives. The last axis runs over sets of parameters."""


class Design:
    """Maps a run of parameters, from `offset` on, to the rate of each occasion and stratum."""

    def __init__(self, symbol: str, varies: str, positions: range, tallies: Tallies, offset: int) -> None:
        varies = "constant" if varies == "group" and not tallies.group_names else varies
        indices = {"time": positions, "group": tallies.group_names}.get(varies)
        self.names = [symbol] if indices is None else [f"{symbol}[{index}]" for index in indices]
        self.varies = varies
        self.rows = slice(offset, offset + len(self.names))
        self._membership = tallies.membership
        self._group = tallies.group
        self._ones = np.ones((len(positions), len(tallies.group), 1))

    def spread(self, parameters: Array) -> Array:
        """Occasions by strata by sets."""
        own = parameters[self.rows]
        if self.varies == "time":
            return self._ones * own[:, None]
        return self._ones * (own[self._group] if self.varies == "group" else own)

    def collect(self, slopes: Array) -> Array:
        """The transpose of `spread`: from slopes in the rates to slopes in the parameters."""
        if self.varies == "time":
            return slopes.sum(axis=1)
        if self.varies == "group":
            return self._membership @ slopes.sum(axis=0)
        return slopes.sum(axis=(0, 1))[None]


def scan(carry: Array, added: Array) -> Array:
    """y[0] = added[0], y[i + 1] = carry[i] y[i] + added[i + 1]: every recursion over occasions here."""
    values = np.empty((len(added), *carry.shape[1:]), np.result_type(carry, added))
    values[:] = added
    for i, factor in enumerate(carry):
        values[i + 1] += factor * values[i]
    return values
