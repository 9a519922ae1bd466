"""Chao's model: the log frequencies may bend at each number of captures, but only upwards."""

import numpy as np

from cmr_core.data.base import Floats

from ._likelihood import Margins, Model, Solution

# Enough to tell the sign of a bend in a model that is only passed through.
_ROUGH = 1e-4
_FLAT = -1e-7


class LowerBound:
    """Drops the first downward bend and refits until none is left."""

    def __init__(self, margins: Margins) -> None:
        self._margins = margins
        self._models: dict[tuple[tuple[int, ...], int], Model] = {}

    def fit(self, unseen: float | None = None) -> Solution:
        most, t = self._margins.most_captures, len(self._margins.caught)
        bends = list(range(2, most))
        # A bend at or past the largest number of captures seen is infinitely steep and forbids anything
        # beyond it. So these go in turn, each once the bends before it point upwards.
        for limit in range(most, t):
            while bends and (bend := _first_downward(self._model(bends, limit).fit(unseen, _ROUGH), bends)):
                bends.remove(bend)
        while True:
            model = self._model(bends, t)
            bend = _first_downward(model.fit(unseen, _ROUGH), bends) if bends else None
            if not bend and not (bend := _first_downward(solution := model.fit(unseen), bends)):
                return solution
            bends.remove(bend)

    def _model(self, bends: list[int], limit: int) -> Model:
        key = (tuple(bends), limit)
        if key not in self._models:
            self._models[key] = Model(self._margins, _tents(bends, limit))
        return self._models[key]


def _tents(bends: list[int], limit: int) -> Floats:
    """Columns that span max(k - bend, 0). Each is zero away from its own knot, so empty classes do no harm."""
    knots, times = [*bends, limit], np.arange(1, limit + 1)
    tents = [np.interp(times, knots, peak) for peak in np.eye(len(knots))[1:]]
    return np.array(tents).reshape(-1, limit).T


def _first_downward(solution: Solution, bends: list[int]) -> int | None:
    curvature = np.diff(solution.heterogeneity, 2)
    return next((bend for bend in bends if curvature[bend - 2] < _FLAT), None)
