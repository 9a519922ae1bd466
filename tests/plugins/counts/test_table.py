import numpy as np
import pytest
import scipy

import cmr_core as cmr

TABLE = np.array([[0, 9, 2], [4, 1, 0], [15, 0, 7], [2, 3, 30], [40, 1, 5], [1, 22, 1]])
OFFSETS = np.array([0.3, -0.2, 0, 0.5, 0.1, -0.4])


def values(result, quantity):
    return np.array([e.value for name, e in result.estimates.items() if name.startswith(f"{quantity}[")])


def test_matches_a_general_optimiser_on_the_elbo_written_out():
    def unpack(x):
        root = np.zeros((3, 3))
        root[np.tril_indices(3)] = x[39:]
        return x[:18].reshape(6, 3), np.exp(x[18:36]).reshape(6, 3), x[36:39], root @ root.T

    def elbo(x):
        m, s2, mu, covariance = unpack(x)
        precision, linear = np.linalg.inv(covariance), OFFSETS[:, None] + mu + m
        counts = TABLE * linear - np.exp(linear + s2 / 2) - scipy.special.gammaln(TABLE + 1)
        prior = m @ precision * m + s2 * np.diag(precision) - np.log(s2) - 1
        return counts.sum() - prior.sum() / 2 - 3 * np.linalg.slogdet(covariance)[1]

    start = [*np.log(TABLE + 0.5).ravel() - 1, *-np.log(TABLE + 1).ravel(), 1, 1, 1, 1, 0, 1, 0, 0, 1]
    found = scipy.optimize.minimize(lambda x: -elbo(x), start)
    *_, mu, covariance = unpack(found.x)
    result = cmr.estimate(cmr.Counts(TABLE, offsets=OFFSETS, species="abc"), "pln-variational")
    assert result.fit["elbo"] == pytest.approx(-found.fun, abs=1e-6)
    assert values(result, "mu") == pytest.approx(mu, abs=1e-3)
    assert values(result, "sigma2") == pytest.approx(np.diag(covariance), abs=1e-3)
    heatmap, spread = result.detail(cmr.Heatmap), np.sqrt(np.diag(covariance))
    order = ["abc".index(name) for name in heatmap.rows]
    assert heatmap.values == pytest.approx(
        (covariance / np.outer(spread, spread))[np.ix_(order, order)], abs=1e-3
    )


def test_recovers_the_truth_and_the_gradient_behind_the_sites():
    rng = np.random.default_rng(1)
    gradient = rng.normal(size=600)
    latent = np.outer(gradient, [1, 1, 1, -1, -1, -1]) * 0.8 + 0.6 * rng.normal(size=(600, 6))
    result = cmr.estimate(cmr.Counts(rng.poisson(np.exp(2.5 + latent))), "pln-variational")
    assert values(result, "mu") == pytest.approx(2.5, abs=0.15)
    assert values(result, "sigma2") == pytest.approx(1, abs=0.2)
    assert np.abs(result.detail(cmr.Heatmap).values[np.triu_indices(6, 1)]) == pytest.approx(0.64, abs=0.1)
    assert abs(np.corrcoef(result.detail(cmr.Plot, "Sites").layers[0].x, gradient)[0, 1]) > 0.93
    assert np.all(np.diff(result.detail(cmr.Plot, "The ELBO").layers[0].y) > 0)
    assert not result.warnings


def test_a_species_never_seen_is_left_out_and_one_left_is_the_column_fit():
    data = cmr.Counts(np.column_stack([TABLE[:, 0], np.zeros(6)]), species=["seen", "absent"])
    for result, alone in zip(cmr.compare(data), cmr.compare(cmr.Counts(TABLE[:, 0])), strict=True):
        assert result.estimates["sigma2[seen]"].value == pytest.approx(
            alone.estimates["sigma2"].value, rel=1e-4
        )
        assert result.warnings == ("Left out, as never seen: 'absent'.",)


@pytest.mark.parametrize("method", ["pln-variational", "pln-exact", "pln-laplace"])
def test_offsets_can_be_the_totals_or_ignored(method):
    def mu(offsets, choice="given"):
        return values(cmr.estimate(cmr.Counts(TABLE, offsets=offsets), method, offsets=choice), "mu")

    assert mu(OFFSETS, "total") == pytest.approx(mu(np.log(TABLE.sum(axis=1))))
    assert mu(OFFSETS, "none") == pytest.approx(mu(None))
    assert mu(np.full(6, 30.0)) == pytest.approx(mu(None) - 30, abs=1e-4)


def test_warns_of_more_species_than_sites():
    assert "no more sites than species" in cmr.estimate(cmr.Counts(TABLE.T), "pln-variational").warnings[0]
