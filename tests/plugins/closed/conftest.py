import itertools

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.special import gammaln, xlogy

import cmr_core as cmr


class FullTable:
    """A log-linear model fitted the slow way: Poisson regression on all 2^t histories."""

    def __init__(self, data, method):
        t, self.n, self.method = data.occasions, data.observed, method
        self.t, self.histories = t, np.array(list(itertools.product((1, 0), repeat=t)))
        seen = dict(zip(map(tuple, data.matrix.tolist()), data.counts.tolist(), strict=True))
        self.y = np.array([seen.get(tuple(h), 0) for h in self.histories[:-1].tolist()], float)
        self.design, self.bends = self._columns(self.histories, t)
        self.coefficients, self.covariance, self.fitted, self.deviance = self._fit(self.y)

    def _columns(self, h, t):
        k, (family, _, shape) = h.sum(axis=1), self.method.partition("-")
        before = np.where(k > 0, h.argmax(axis=1), t)
        response = [before, np.maximum(k - 1, 0)]
        base = {"mb": response, "mbh": [*response, 1 - h[:, 0]], "mt": list(h.T), "mth": list(h.T)}
        extra = {"poisson2": [2.0**k - 1], "darroch": [k**2 / 2], "gamma": [np.log(3.5 / (3.5 + k))]}
        bends = [np.maximum(k - j + 1, 0) for j in range(3, t + 1)] if shape == "chao" else []
        return [np.ones(len(h)), *base.get(family, [k]), *extra.get(shape, [])], bends

    def _fit(self, y):
        bends = list(self.bends)
        while True:
            x = np.column_stack([*self.design, *bends])[: len(y)]
            mu, deviance = y + 0.1, np.inf
            for _ in range(100):
                root = np.sqrt(mu)
                beta = np.linalg.lstsq(x * root[:, None], (np.log(mu) + y / mu - 1) * root)[0]
                mu, before = np.maximum(np.exp(x @ beta), 1e-16), deviance
                deviance = 2 * (xlogy(y, y / mu) - y + mu).sum()
                if abs(before - deviance) < 1e-9:
                    break
            negative = np.flatnonzero(beta[len(self.design) :] < -1e-7)
            if not len(negative):
                return beta, np.linalg.inv((x.T * mu) @ x), mu, deviance
            del bends[negative[0]]

    def _size(self, beta):
        if self.method not in ("mb", "mbh"):
            return self.n + np.exp(beta[0])
        g, b, c, *h = np.exp(beta)
        if h:
            return g * (1 + c) ** (self.t - 1) * (1 + h[0] * b / (1 + c - b))
        return g * (1 + c) ** self.t / (1 + c - b)

    @property
    def size(self):
        return self._size(self.coefficients)

    @property
    def se(self):
        steps = 1e-6 * np.eye(len(self.coefficients))
        slope = np.array(
            [self._size(self.coefficients + s) - self._size(self.coefficients - s) for s in steps]
        )
        rest = -self.size if self.method in ("mb", "mbh") else self.size - self.n
        return np.sqrt(slope @ self.covariance @ slope / 4e-12 + rest)

    @property
    def aic(self):
        return (
            2 * len(self.coefficients)
            - 2 * (xlogy(self.y, self.fitted) - self.fitted - gammaln(self.y + 1)).sum()
        )

    def _profile(self, unseen):
        size = self.n + unseen
        if self.method in ("mb", "mbh"):
            # Their columns do not extend to the empty history, so use the binomial form.
            first = np.bincount(self.histories[:-1].argmax(axis=1), self.y)
            missed = size - np.cumsum(first)
            aside = [slice(0, 1), slice(1, None)] if self.method == "mbh" else [slice(None)]
            trials = [np.array([first[part].sum(), missed[part].sum()]) for part in aside]
            return gammaln(size + 1) - gammaln(unseen + 1) + sum(xlogy(x, x / x.sum()).sum() for x in trials)
        deviance = self._fit(np.append(self.y, unseen))[3]
        return (
            -deviance / 2
            + gammaln(size + 1)
            - gammaln(unseen + 1)
            + xlogy(unseen, unseen)
            - xlogy(size, size)
        )

    def limits(self, far):
        """At 95%; `far` is a size past the upper one."""
        peak = minimize_scalar(lambda x: -self._profile(x), bounds=(0, self.size - self.n), method="bounded")

        def above(unseen):
            return self._profile(unseen) + peak.fun + 3.841458821 / 2

        lower = 0 if above(0) > 0 else brentq(above, 0, peak.x, xtol=1e-6)
        return self.n + lower, self.n + brentq(above, peak.x, far - self.n, xtol=1e-6)


@pytest.fixture
def full_table():
    return FullTable


@pytest.fixture
def beans():
    counts = {"111": 43, "110": 19, "101": 15, "100": 22, "011": 38, "010": 18, "001": 41}
    return cmr.Histories.from_counts(counts)
