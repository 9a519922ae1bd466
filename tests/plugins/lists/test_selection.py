import numpy as np
import pytest

import cmr_core as cmr

# Rcapture's N, standard error and AIC for each of the eight World Trade Center models.
WTC_FITS = [
    (12647.85, 132.74, 324.498),
    (12414.02, 128.77, 273.520),
    (11014.81, 149.37, 219.955),
    (13701.35, 183.85, 103.137),
    (10521.28, 119.65, 98.797),
    (13402.72, 180.12, 75.0535),
    (14187.05, 657.36, 104.461),
    (12123.85, 488.21, 71.9486),
]


@pytest.mark.parametrize(
    ("example", "criterion", "model", "size"),
    [
        ("casale", "aic", "[12,13,23,24,34]", 2771.191),
        ("casale", "bic", "[13,24,34]", 2472.247),
        ("kosovo", "aic", "[123,134]", 12740.968),
        ("kosovo", "bic", "[123,14,34]", 10356.519),
    ],
)
def test_the_best_model_matches_rcapture(request, example, criterion, model, size):
    result = cmr.estimate(request.getfixturevalue(example), "loglinear-select", criterion=criterion)
    assert (result.fit["best_model"], result.fit["models"]) == (model, 113)
    assert result.estimates["N"].value == pytest.approx(size)


def test_plausible_models_that_disagree_are_warned_of(wtc, casale):
    result = cmr.estimate(wtc, "loglinear-select")
    (warning,) = result.warnings
    assert "12,124 (11,280 to 13,213)" in warning
    assert "13,403 (13,059 to 13,766)" in warning
    assert not cmr.estimate(casale, "loglinear-select").warnings


def test_every_model_is_plotted(wtc):
    layers = cmr.estimate(wtc, "loglinear-select").detail(cmr.Plot).layers
    points = sorted(point for layer in layers for point in zip(layer.x, layer.y, strict=True))
    assert np.array(points) == pytest.approx(np.array(sorted(WTC_FITS))[:, ::2], abs=0.06)


@pytest.mark.parametrize("method", ["loglinear-select", "loglinear-average"])
def test_a_model_with_no_finite_estimate_cannot_win(lists, method):
    result = cmr.estimate(lists("110:6 100:40 010:30 001:20"), method)
    assert result.fit["best_model"] == "[13,23]"
    assert result.estimates["N"].upper < 1000


def test_it_warns_when_only_a_model_without_an_estimate_fits(lists):
    result = cmr.estimate(lists("111:90 110:6 011:8 100:400 010:300 001:200"), "loglinear-select")
    assert "may not determine N" in result.warnings[0]


@pytest.mark.parametrize(("count", "models"), [(5, 6893), (7, None)])
def test_the_search_finds_a_simulated_structure(count, models):
    settings = {"N": 20_000, "lists": count, "interactions": "12=3, 13=2, 23=2, 123=0.3, 45=0.3"}
    result = cmr.estimate(cmr.generate("lists", settings).data, "loglinear-select", criterion="bic")
    assert result.fit["best_model"].startswith("[123,45")
    assert result.fit["models"] == models or 100 < result.fit["models"] < 1000
    assert result.estimates["N"].value == pytest.approx(20_000, rel=0.02)


def test_the_average_follows_from_the_single_fits(wtc):
    sizes, ses, aics = np.array(WTC_FITS).T
    weights = np.exp(-aics / 2) / np.exp(-aics / 2).sum()
    mean = weights @ sizes
    estimate = cmr.estimate(wtc, "loglinear-average").estimates["N"]
    assert estimate.value == pytest.approx(mean, rel=1e-5)
    assert estimate.se == pytest.approx(np.sqrt(weights @ (ses**2 + (sizes - mean) ** 2)), rel=1e-3)
    rng = np.random.default_rng(1)
    chosen = rng.choice(8, 200_000, p=weights)
    unseen = sizes[chosen] - 8965
    draws = 8965 + rng.lognormal(np.log(unseen), np.sqrt(np.log1p((ses[chosen] / unseen) ** 2)))
    assert (estimate.lower, estimate.upper) == pytest.approx(np.quantile(draws, [0.025, 0.975]), rel=1e-3)


def test_the_averaged_interval_covers_a_simulated_truth():
    samples = [cmr.generate("lists", {"dependence": 1.5}, seed=seed).data for seed in range(40)]
    estimates = [cmr.estimate(data, "loglinear-average").estimates["N"] for data in samples]
    assert sum(estimate.lower <= 2000 <= estimate.upper for estimate in estimates) >= 36
