import numpy as np
import pytest
from scipy.special import gammaln, logsumexp

import cmr_core as cmr
from plugins.lists._graphs import decomposable_graphs

# Cliques and separators of the eight graphs on three lists.
GRAPHS = [
    (["0", "1", "2"], ["", ""]),
    *[([pair, rest], [""]) for pair, rest in [("01", "2"), ("02", "1"), ("12", "0")]],
    *[([a, b], [shared]) for a, b, shared in [("01", "02", "0"), ("01", "12", "1"), ("02", "12", "2")]],
    (["012"], []),
]


def figures(result):
    estimate = result.estimates["N"]
    return estimate.lower, estimate.value, estimate.upper


def summed_directly(data, delta, most):
    unseen = np.arange(1, most + 1)
    table = np.zeros((2, 2, 2, most))
    table[tuple(data.matrix.T)], table[0, 0, 0] = data.counts[:, None], unseen
    size = data.observed + unseen

    def margin(kept):
        cells = table.sum(axis=tuple(i for i in range(3) if str(i) not in kept)).reshape(-1, most)
        prior = 8 * delta / len(cells)
        return (
            (gammaln(prior + cells) - gammaln(prior)).sum(axis=0)
            - gammaln(8 * delta + size)
            + gammaln(8 * delta)
        )

    logs = [sum(map(margin, cliques)) - sum(map(margin, separators)) for cliques, separators in GRAPHS]
    logs = logsumexp(logs, axis=0) + gammaln(size) - gammaln(unseen + 1)
    return size[np.searchsorted(np.cumsum(np.exp(logs - logsumexp(logs))), [0.025, 0.5, 0.975])]


@pytest.mark.parametrize(("count", "graphs"), [(3, 8), (4, 61), (5, 822), (6, 18154)])
def test_the_number_of_decomposable_graphs(count, graphs):
    assert len(decomposable_graphs(count).cliques) == graphs


@pytest.mark.parametrize("seed", range(6))
def test_it_equals_direct_summation(seed):
    settings = {"N": [40, 600, 30_000][seed % 3], "p": 0.3, "dependence": 2, "heterogeneity": seed / 5}
    data, delta = cmr.generate("lists", settings, seed=seed).data, [0.125, 1][seed % 2]
    result = cmr.estimate(data, "graphical-average", delta=delta, unseen_max=40_000)
    assert figures(result) == pytest.approx(summed_directly(data, delta, 40_000), rel=1e-4, abs=1)


def test_kosovo_matches_dga(kosovo):
    result = cmr.estimate(kosovo, "graphical-average", unseen_max=30_000)
    assert figures(result) == pytest.approx((9827, 12595, 16544), abs=2)
    assert not result.warnings


def test_a_bound_that_cuts_the_posterior_warns(kosovo):
    (warning,) = cmr.estimate(kosovo, "graphical-average", unseen_max=8000).warnings
    assert "8,000 unseen cuts the posterior" in warning
    assert "16,54" in warning


def test_it_warns_when_the_prior_decides(lists):
    result = cmr.estimate(lists("111:500 110:6 101:7 011:8 100:400 010:300 001:200"), "graphical-average")
    assert "mostly from the prior" in result.warnings[0]


@pytest.mark.parametrize(("count", "size"), [(4, 10**9), (6, 5000)])
def test_it_agrees_with_the_true_model_where_that_is_plain(count, size):
    data = cmr.generate("lists", {"N": size, "lists": count, "dependence": 4}).data
    result, profile = cmr.estimate(data, "graphical-average"), cmr.estimate(data, "loglinear", model="12")
    assert result.fit["best_model"] == profile.fit["model"]
    assert figures(result) == pytest.approx(figures(profile), abs=0.25 * profile.estimates["N"].se)
