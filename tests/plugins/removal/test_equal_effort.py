import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar
from scipy.special import betaln, gammaln

import cmr_core as cmr

CATCHES = [[180, 115, 94, 84, 75, 58, 60], [40, 22, 9], [25, 8], [9, 3, 0, 1]]


def loglik(catches, size):
    left = size - np.cumsum(catches) + catches
    fit = minimize_scalar(
        lambda p: -stats.binom.logpmf(catches, left, p).sum(), bounds=(0, 1), method="bounded"
    )
    return -fit.fun


@pytest.mark.parametrize("catches", CATCHES)
def test_zippin_against_a_chain_of_binomials(catches):
    found = cmr.estimate(cmr.Removal(catches), "zippin").estimates["N"]
    near = range(max(int(found.value) - 3, sum(catches)), int(found.value) + 3)
    best = max(near, key=lambda size: loglik(catches, size))
    assert found.value - best in (0, 1)
    cut = loglik(catches, best) - 1.9207
    assert loglik(catches, math.floor(found.upper)) > cut > loglik(catches, math.ceil(found.upper))
    if found.lower > sum(catches):
        assert loglik(catches, math.ceil(found.lower)) > cut > loglik(catches, math.floor(found.lower))


@pytest.mark.parametrize("catches", [*CATCHES, [20, 20, 20]])
def test_carle_strub_maximises_the_averaged_likelihood(catches):
    total, sizes = sum(catches), np.arange(sum(catches), 5_000)
    misses = (sizes[:, None] - np.cumsum(catches)).sum(axis=1)
    averaged = gammaln(sizes + 1) - gammaln(sizes - total + 1) + betaln(total + 1, misses + 1)
    assert cmr.estimate(cmr.Removal(catches), "carle-strub").estimates["N"].value == sizes[averaged.argmax()]


def test_darters():
    result = cmr.estimate(cmr.Removal(CATCHES[0]), "zippin")
    q = 1 - result.fit["capture_probability"]
    variance = 901 * (1 - q**7) * q**7 / ((1 - q**7) ** 2 - (7 * (1 - q)) ** 2 * q**6)
    assert (result.estimates["N"].value, result.estimates["N"].se ** 2) == pytest.approx((901, variance))


def test_two_huge_passes_give_the_two_pass_formula():
    first, second = 10**8, 10**8 - 10**5
    found = cmr.estimate(cmr.Removal([first, second]), "zippin").estimates["N"]
    assert found.value == pytest.approx(first**2 / (first - second), rel=0.03)
    assert found.lower < found.value < found.upper < math.inf
    assert found.se == pytest.approx(
        first * second * math.sqrt(first + second) / (first - second) ** 2, rel=0.06
    )


@pytest.mark.parametrize("catches", [[20, 20, 20], [10, 12, 30], [10**8, 3 * 10**8, 9 * 10**8]])
def test_catches_that_do_not_fall(catches):
    assert "do not fall" in cmr.estimate(cmr.Removal(catches), "zippin").message
    result = cmr.estimate(cmr.Removal(catches), "carle-strub")
    assert result.estimates["N"].upper == math.inf
    assert "comes from the prior" in result.warnings[-1]


@pytest.mark.parametrize("method", ["zippin", "carle-strub"])
def test_refusals_and_warnings(method):
    assert "same effort" in cmr.estimate(cmr.Removal([30, 12, 5], [1, 2, 1]), method).message
    assert "whole numbers" in cmr.estimate(cmr.Removal([30.5, 12, 5]), method).message
    assert "steady share" in cmr.estimate(cmr.Removal([300, 60, 55, 50]), method).warnings[0]
    assert "first pass" in cmr.estimate(cmr.Removal([20, 0, 0]), method).warnings[0]
    assert not cmr.estimate(cmr.Removal([77, 40, 22], [3, 3, 3]), method).warnings
