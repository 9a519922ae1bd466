"""Fitting thousands of log-linear models to one table together. Models run along the last axis."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cmr_core.data.base import Floats, Ints
from cmr_core.numerics.poisson import Mask, deviance, safe_share

from ._cholesky import factorise, solve
from ._shared import overlaps, subset_sums

# Small enough for the factors to stay in the processor's cache.
_CHUNK = 600
_MOST_STEPS = 150
_SETTLED = 1e-4
_FALLING = 0.2


class Fits(NamedTuple):
    """`unseen` and `intercept_variance` are NaN for a model whose intercept has no one finite value."""

    deviance: Floats
    unseen: Floats
    intercept_variance: Floats


def fit_models(table: Floats, models: Mask, progress: Callable[[float], None] = lambda share: None) -> Fits:
    batch = _Batch(table, models)
    pending = np.argsort(batch.sizes, kind="stable")
    for chunk in _chunks(pending):
        batch.find_free_terms(chunk)
        batch.start(chunk)
    for step in range(_MOST_STEPS):
        progress(1 - 0.8 ** (step + 1))
        pending = np.concatenate([batch.step(chunk) for chunk in _chunks(pending)])
        if not len(pending):
            break
    known = np.isfinite(batch.variance)
    known[pending] = False
    return Fits(
        deviance(table[1:, None], batch.means(slice(None))[1:]),
        np.where(known, np.exp(np.minimum(batch.logs[0], 300)), np.nan),
        np.where(known, batch.variance, np.nan),
    )


def _chunks(indices: Ints) -> Iterator[Ints]:
    return (indices[first : first + _CHUNK] for first in range(0, len(indices), _CHUNK))


class _Batch:
    """Newton's method on the log means. `live` marks the cells not yet known to be fitted as 0."""

    def __init__(self, table: Floats, models: Mask) -> None:
        self.table, self.sizes = table[:, None], models.sum(axis=0)
        # The intercept comes last, where its pivot tells whether it is identified, and its variance.
        self.terms = np.argsort(~models, axis=0, kind="stable")[: self.sizes.max()][::-1]
        self.free = np.take_along_axis(models, self.terms, axis=0)
        self.live = _outside_empty_margins(table, models)
        self.logs = np.zeros(models.shape)
        self.variance = np.zeros(len(self.sizes))

    def means(self, chunk: Ints | slice) -> Floats:
        live = self.live[:, chunk]
        return np.exp(self.logs[:, chunk] * live) * live

    def find_free_terms(self, chunk: Ints) -> None:
        """Drop the terms that the live cells cannot tell from others. Equal weights keep this exact."""
        chunk = chunk[~self.live[1:, chunk].all(axis=0)]
        if len(chunk):
            rows = slice(-self.sizes[chunk].max(), None)
            weights = overlaps(self.live[:, chunk].astype(float))
            self.free[rows, chunk] = (
                factorise(weights, self.terms[rows, chunk], self.free[rows, chunk], 1e-8)[1] > 0
            )

    def start(self, chunk: Ints) -> None:
        weights = (self.table + 0.2) * self.live[:, chunk]
        self.logs[:, chunk] = self._regress(chunk, weights, weights * np.log(self.table + 0.2))

    def step(self, chunk: Ints) -> Ints:
        """One step for each model; returns those that need another."""
        means, live = self.means(chunk), self.live[:, chunk]
        change = self._regress(chunk, means, self.table - means)
        felt = change * live
        self.logs[:, chunk] += change * safe_share(felt)
        # A step that lowers some empty cells and moves nothing else could be repeated for ever.
        empty = self.table == 0
        falling = empty & (felt < -_FALLING)
        steady = np.where(empty, felt, np.abs(felt)).max(axis=0) < _SETTLED
        if (losing := steady & falling.any(axis=0)).any():
            self.live[:, chunk[losing]] &= ~falling[:, losing]
            self.find_free_terms(chunk[losing])
        return chunk[~(np.abs(felt).max(axis=0) < _SETTLED)]

    def _regress(self, chunk: Ints, weights: Floats, residuals: Floats) -> Floats:
        """X (X'WX)⁻¹ X' `residuals`, in every cell."""
        rows = slice(-self.sizes[chunk].max(), None)
        terms, batch = self.terms[rows, chunk], np.arange(len(chunk))
        factor, reciprocals = factorise(overlaps(weights), terms, self.free[rows, chunk], 1e-15)
        self.variance[chunk] = np.where(reciprocals[-1] > 0, reciprocals[-1] ** 2, np.inf)
        coefficients = np.zeros(weights.shape)
        coefficients[terms, batch] = solve(factor, reciprocals, overlaps(residuals)[terms, batch])
        return subset_sums(coefficients)


def _outside_empty_margins(table: Floats, models: Mask) -> Mask:
    """A fit reproduces the margins of each term, so the cells under an empty one are fitted as 0."""
    cells, terms = np.arange(len(table)), np.flatnonzero(models.any(axis=1))
    empty = np.array([np.bincount(cells & term, table, len(table))[cells & term] == 0 for term in terms])
    live = empty.T.astype(np.float32) @ models[terms].astype(np.float32) == 0
    live[0] = False
    return live
