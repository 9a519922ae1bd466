import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

import cmr_core as cmr

DATA = cmr.Removal([410, 520, 190, 330, 140, 215], [2, 3, 1.2, 2.5, 1.1, 2])
RATES = DATA.catch / DATA.effort


def leslie_scatter(size, ricker):
    left = size - np.cumsum(DATA.catch) + DATA.catch * (0.5 if ricker else 1)
    return np.linalg.lstsq(left[:, None], RATES)[1][0]


def delury_scatter(size, ricker):
    spent = np.cumsum(DATA.effort) - DATA.effort * (0.5 if ricker else 1)

    def scatter(log_q):
        return ((np.log(RATES / size) - log_q + np.exp(log_q) * spent) ** 2).sum()

    return minimize_scalar(scatter, bounds=(-6, -2), method="bounded", options={"xatol": 1e-10}).fun


@pytest.mark.parametrize("ricker", [False, True])
@pytest.mark.parametrize(("method", "scatter"), [("leslie", leslie_scatter), ("delury", delury_scatter)])
def test_least_squares_with_n_held_fixed(method, scatter, ricker):
    found = cmr.estimate(DATA, method, ricker=ricker).estimates["N"]
    least, step = scatter(found.value, ricker), found.se / 100
    below, above = scatter(found.value - step, ricker), scatter(found.value + step, ricker)
    assert below > least < above
    assert found.se**2 == pytest.approx(least / 4 * 2 * step**2 / (below + above - 2 * least), rel=1e-3)
    for limit in (found.lower, found.upper):
        assert scatter(limit, ricker) / least == pytest.approx(1 + stats.f.ppf(0.95, 1, 4) / 4, rel=1e-4)


@pytest.mark.parametrize("method", ["leslie", "delury"])
def test_catches_that_do_not_fall_decline(method):
    for catches in ([10, 12, 30], [0.1, 0.1, 0.1]):
        assert "do not fall" in cmr.estimate(cmr.Removal(catches), method).message


@pytest.mark.parametrize("method", ["leslie", "delury"])
def test_a_doubtful_fall_has_no_upper_limit_and_no_negative_lower_one(method):
    result = cmr.estimate(cmr.Removal([30, 34, 22, 27]), method)
    found = result.estimates["N"]
    assert 113 <= found.lower < found.value < found.upper == math.inf
    assert "upper limit" in result.warnings[-1]


@pytest.mark.parametrize("catches", [[100, 50], [100, 50, 25]])
def test_no_scatter_gives_no_interval(catches):
    result = cmr.estimate(cmr.Removal(catches), "leslie")
    assert (result.estimates["N"].value, result.estimates["N"].lower) == (pytest.approx(200), None)
    assert "No interval" in result.warnings[0]


def test_delury_names_the_empty_pass():
    assert "Pass 3 caught nothing" in cmr.estimate(cmr.Removal([9, 4, 0, 1]), "delury").message


def test_delury_states_its_own_shortfall():
    data = cmr.generate("removal", {"N": 10**7, "p": 0.3}).data
    plain, corrected = (cmr.estimate(data, "delury", ricker=ricker) for ricker in (False, True))
    assert plain.estimates["N"].value == pytest.approx(0.84e7, rel=0.01)
    assert "16% too low" in plain.warnings[0]
    assert corrected.estimates["N"].value == pytest.approx(1e7, rel=0.01)
