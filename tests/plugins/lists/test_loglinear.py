import math

import pytest
from scipy import optimize, special

import cmr_core as cmr

ONE_OVERLAP = "110:6 100:40 010:30 001:20"


def figures(result):
    estimate = result.estimates["N"]
    return estimate.value, estimate.se, estimate.lower, estimate.upper


def test_casale_matches_the_published_model_and_rcapture(casale):
    result = cmr.estimate(casale, "loglinear", model="[12,13,23,24,34]")
    assert figures(result) == pytest.approx((2771.191, 145.089, 2527.556, 3104.087), rel=1e-5)
    assert (result.fit["deviance"], result.fit["aic"]) == pytest.approx((7.61705, 112.7793), rel=1e-5)
    assert result.fit["df"] == 5
    assert not result.warnings


def test_two_lists_give_petersen(lists):
    value, se, *_ = figures(cmr.estimate(lists("11:92 10:425 01:486"), "loglinear"))
    assert (value, se) == pytest.approx((517 * 578 / 92, 281.5), rel=2e-4)


@pytest.mark.parametrize("table", [ONE_OVERLAP, "111:3 110:9 101:7 011:8 100:2 010:1 001:1"])
def test_the_interval_is_the_multinomial_profile(lists, table):
    data = lists(table)

    def loglik(size):
        p = data.caught / size
        lists_part = special.xlogy(data.caught, p) + special.xlogy(size - data.caught, 1 - p)
        return math.lgamma(size + 1) - math.lgamma(size - data.observed + 1) + lists_part.sum()

    found = optimize.minimize_scalar(lambda size: -loglik(size), bounds=(data.observed, 5000))
    peak = max(-found.fun, loglik(data.observed))
    _, _, lower, upper = figures(cmr.estimate(data, "loglinear"))
    assert peak - loglik(upper) == pytest.approx(1.92073, abs=1e-3)
    if lower == data.observed:
        assert peak - loglik(lower) < 1.92073
    else:
        assert peak - loglik(lower) == pytest.approx(1.92073, abs=1e-3)


def test_lists_that_never_overlap_are_fitted_as_zero_and_still_counted(lists):
    result = cmr.estimate(lists(ONE_OVERLAP), "loglinear", model="[13,23]")
    assert result.estimates["N"].value == pytest.approx(96 + 40 * 30 / 6)
    assert result.fit["df"] == 1
    assert result.detail(cmr.Table, "Interactions").columns["Odds ratio"] == [0, 0]
    assert not result.warnings


@pytest.mark.parametrize(
    ("table", "model", "reason"),
    [
        (ONE_OVERLAP, "[12,3]", "no finite estimate"),
        (ONE_OVERLAP, "[12,13]", "no finite estimate"),
        (ONE_OVERLAP, "[12,13,23]", "no unique estimate"),
        ("111:5 110:6 101:7 011:8 100:40 010:30 001:20", "[123]", "no unique estimate"),
        ("111:5 110:6 011:8 100:40 010:30 001:20", "[12,13,23]", "no finite estimate"),
        ("100:40 010:30 001:20", "", "Nobody is on more than one list"),
    ],
)
def test_it_declines_without_one_finite_estimate(lists, table, model, reason):
    result = cmr.estimate(lists(table), "loglinear", model=model)
    assert result.status == "declined"
    assert reason in result.message


def test_an_estimate_of_nobody_missed_is_given_with_a_warning(lists):
    result = cmr.estimate(lists("110:6 101:7 011:8 100:40 010:30 001:20"), "loglinear", model="[12,13,23]")
    value, _, lower, upper = figures(result)
    assert value == lower == 111
    # Had one case been on all three lists, the estimate would be 183.
    assert upper > 183
    assert "go by the whole interval" in result.warnings[0]


def test_a_model_that_the_overlaps_reject_warns(wtc):
    assert "deviance 259 on 3 df" in cmr.estimate(wtc, "loglinear").warnings[0]


def test_unequal_catchability_is_noticed_in_a_large_sparse_table():
    settings = {"N": 20_000, "lists": 10, "p": 0.1}
    unequal = cmr.generate("lists", settings | {"heterogeneity": 0.7}).data
    assert "how many lists each case is on" in cmr.estimate(unequal, "loglinear").warnings[0]
    assert not cmr.estimate(cmr.generate("lists", settings).data, "loglinear").warnings


def test_huge_counts_scale_the_estimate(wtc):
    huge = cmr.Histories(wtc.matrix, wtc.counts * 10**6, scenario="lists")
    value, se, lower, upper = figures(cmr.estimate(huge, "loglinear", model="[12,23]"))
    assert (value, se) == pytest.approx((13402.72376e6, 180.1159389e3))
    assert (value - lower, upper - value) == pytest.approx((1.96 * se, 1.96 * se), rel=1e-3)


@pytest.mark.parametrize(
    "model",
    [
        "[12,23]",
        "12, 32",
        "1:2+2*3",
        "self-identified:Business, BUSINESS × Port Authority",
        "[1:Business,23,1]",
    ],
)
def test_a_model_is_written_by_position_or_by_name(wtc, model):
    assert cmr.estimate(wtc, "loglinear", model=model).fit["model"] == "[12,23]"


@pytest.mark.parametrize(
    ("names", "model"),
    [
        (["Police, city", "Police", "a:b (c)"], "Police, city:a:b (c)"),
        (["2019", "2020", "2021"], "2019:2021"),
        (["A", "B", "C"], "[AC,B]"),
        (["A", "AB", "B"], "A:B"),
    ],
)
def test_awkward_names_are_read(wtc, names, model):
    data = cmr.Histories(wtc.matrix, wtc.counts, scenario="lists", names=names)
    assert cmr.estimate(data, "loglinear", model=model).fit["model"] == "[13,2]"


@pytest.mark.parametrize("model", ["[14]", "Busines:3", "12 23", "1-2", "0"])
def test_a_misspelt_model_is_an_error_that_lists_the_lists(wtc, model):
    with pytest.raises(cmr.OptionError, match="1 Self-identified, 2 Business, 3 Port Authority"):
        cmr.estimate(wtc, "loglinear", model=model)


def test_beyond_nine_lists_a_written_model_reads_back():
    data = cmr.generate("lists", {"lists": 11, "p": 0.05}).data
    written = cmr.estimate(data, "loglinear", model="1:11,2:3").fit["model"]
    assert written == "[1:11,2:3,4,5,6,7,8,9,10]"
    assert cmr.estimate(data, "loglinear", model=written).fit["model"] == written


def test_each_pair_gets_its_petersen_estimate(wtc, lists):
    pairs = cmr.estimate(wtc, "loglinear").detail(cmr.Table, "Pairs").columns
    assert pairs["N"] == pytest.approx([3622 * 1282 / 262, 3622 * 6905 / 1832, 1282 * 6905 / 924])
    sparse = cmr.estimate(lists(ONE_OVERLAP), "loglinear").detail(cmr.Table, "Pairs").columns
    assert sparse["N"] == [46 * 36 / 6, None, None]


def test_the_interval_covers_a_simulated_truth():
    options = {"loglinear": {"model": "12"}}
    study = cmr.simulate("lists", {"dependence": 3}, methods=["loglinear"], options=options, replicates=100)
    (row,) = study.rows()
    assert abs(row["relative_bias"]) < 0.03
    assert row["coverage"] >= 0.9
