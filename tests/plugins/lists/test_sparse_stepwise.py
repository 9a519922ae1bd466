import pytest
from scipy import stats

import cmr_core as cmr


def test_kosovo_matches_sparsemse(kosovo):
    result = cmr.estimate(kosovo, "sparse-stepwise")
    estimate = result.estimates["N"]
    assert result.fit["best_model"] == "[12,13,14,23,34]"
    assert (estimate.value, estimate.lower, estimate.upper) == pytest.approx((14341.66, 12541.28, 16540.19))


def test_a_pair_that_would_leave_no_estimate_is_skipped(lists):
    data = lists("110:20 100:40 010:30 001:8")
    result = cmr.estimate(data, "sparse-stepwise", threshold=1)
    assert result.fit["best_model"] == "[13,23]"
    assert result.estimates["N"].value == pytest.approx(98 + 40 * 30 / 20)


def test_lists_that_never_overlap_get_the_poisson_tail():
    data = cmr.generate("lists", {"N": 5000, "lists": 6, "p": 0.05, "dependence": 0}).data
    result = cmr.estimate(data, "sparse-stepwise", threshold=0.001)
    steps = result.detail(cmr.Table, "Pairs added").columns
    size = cmr.estimate(data, "loglinear").estimates["N"].value
    assert (steps["Pair"], steps["Overlap"]) == (["List 1 × List 2"], [0])
    assert steps["p-value"] == pytest.approx([stats.poisson.cdf(0, data.caught[0] * data.caught[1] / size)])
    assert result.estimates["N"].lower < 5000 < result.estimates["N"].upper
    assert not result.warnings


def test_the_strongest_pair_comes_first_when_tails_underflow():
    data = cmr.generate("lists", {"N": 10**8, "lists": 4, "interactions": "34=3"}).data
    assert cmr.estimate(data, "sparse-stepwise", threshold=1e-4).fit["best_model"] == "[34,1,2]"


def test_the_bootstrap_mends_an_interval_that_is_too_narrow():
    data = cmr.generate("lists", {"N": 2000, "lists": 4, "p": 0.5}).data
    plain = cmr.estimate(data, "sparse-stepwise", threshold=0)
    assert "too narrow" in plain.warnings[0]
    resampled = cmr.estimate(data, "sparse-stepwise", threshold=0, bootstrap=400)
    assert resampled.estimates["N"].se == pytest.approx(plain.estimates["N"].se, rel=0.12)
    assert not resampled.warnings


def test_the_bootstrap_widens_the_interval_when_a_pair_only_just_enters():
    data = cmr.generate("lists", {"dependence": 2}).data
    (p_value,) = cmr.estimate(data, "sparse-stepwise").detail(cmr.Table, "Pairs added").columns["p-value"]
    left_out = cmr.estimate(data, "sparse-stepwise", threshold=0.99 * p_value).estimates["N"]
    resampled = cmr.estimate(data, "sparse-stepwise", threshold=0.99 * p_value, bootstrap=200).estimates["N"]
    assert resampled.value == left_out.value
    assert resampled.se > 1.5 * left_out.se


def test_too_few_resamples_are_refused(wtc):
    with pytest.raises(cmr.OptionError, match="40 or more"):
        cmr.estimate(wtc, "sparse-stepwise", bootstrap=10)
