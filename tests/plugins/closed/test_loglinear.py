import numpy as np
import pytest

import cmr_core as cmr

SHAPES = ("chao", "poisson2", "darroch", "gamma")
MODELS = ["m0", "mt", *(f"{family}-{shape}" for family in ("mh", "mth") for shape in SHAPES), "mb", "mbh"]


def simulated(seed=1, **settings):
    return cmr.generate("closed", settings, seed=seed).data


def size(data, method, **options):
    return cmr.estimate(data, method, **options).estimates["N"]


def assert_agrees(data, method, full_table):
    result, table = cmr.estimate(data, method), full_table(data, method)
    found = result.estimates["N"]
    assert (found.value, found.se) == pytest.approx((table.size, table.se), rel=1e-5)
    assert (found.lower, found.upper) == pytest.approx(table.limits(1.5 * found.upper), rel=1e-5)
    assert (result.fit["deviance"], result.fit["aic"]) == pytest.approx((table.deviance, table.aic), abs=1e-5)
    assert result.fit["df"] == len(table.y) - len(table.coefficients)
    return result, table


@pytest.mark.parametrize("method", MODELS)
def test_equals_a_regression_on_the_full_table(method, full_table):
    data = simulated(N=250, occasions=5, p=0.3, heterogeneity=0.8, time_effect=0.15)
    result, table = assert_agrees(data, method, full_table)
    seen = table.histories[:-1]
    expected = {
        "history": table.fitted,
        "occasion": table.fitted @ seen,
        "times caught": np.bincount(seen.sum(axis=1), table.fitted)[1:],
        "first capture": np.bincount(seen.argmax(axis=1), table.fitted),
    }
    for by, counts in expected.items():
        assert result.detail(cmr.Table, f"Residuals by {by}").columns["Fitted"] == pytest.approx(
            counts, abs=0.006
        )
    assert result.fit["bic"] == pytest.approx(table.aic + len(table.coefficients) * (np.log(table.n) - 2))


@pytest.mark.parametrize("method", ["mh-chao", "mth-chao"])
@pytest.mark.parametrize("seed", range(4))
def test_chao_drops_the_same_bends_where_frequencies_have_gaps(method, seed, full_table):
    data = simulated(seed, N=60, occasions=7, p=0.15, heterogeneity=1.0, time_effect=0.3)
    assert not data.frequencies.all()
    assert_agrees(data, method, full_table)


def test_published_beans(beans):
    mt = size(beans, "mt")
    assert round(mt.value) == 215
    assert mt.lower < 210 < mt.upper


def test_mt_on_two_occasions_is_petersen():
    assert size(cmr.Histories.from_counts({"11": 92, "10": 425, "01": 486}), "mt").value == pytest.approx(
        517 * 578 / 92
    )


def test_chao_on_three_occasions_has_its_closed_form(beans):
    once, twice, _ = beans.frequencies
    assert size(beans, "mh-chao").value == pytest.approx(196 + 2 / 3 * once**2 / (2 * twice))


@pytest.mark.parametrize("method", ["mt", "mth-darroch", "mth-chao"])
def test_an_empty_occasion_changes_nothing_under_time_effects(beans, method):
    padded = cmr.Histories(np.insert(beans.matrix, 1, 0, axis=1), beans.counts)
    assert size(padded, method).to_dict() == pytest.approx(size(beans, method).to_dict())


def test_groups_are_pooled(beans):
    twice = cmr.Histories(
        np.tile(beans.matrix, (2, 1)), np.tile(beans.counts, 2), groups=["a"] * 7 + ["b"] * 7
    )
    assert cmr.estimate(twice, "mt").fit == cmr.estimate(twice.pooled(), "mt").fit


@pytest.mark.parametrize("method", MODELS)
def test_counts_of_a_hundred_million_scale(beans, method):
    small, large = size(beans, method), size(cmr.Histories(beans.matrix, beans.counts * 10**6), method)
    assert (large.value, large.se) == pytest.approx((small.value * 1e6, small.se * 1e3), rel=1e-5)
    assert large.upper - large.lower == pytest.approx(2 * 1.96 * large.se, rel=0.01)


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("m0", {}),
        ("mt", {"time_effect": 0.6}),
        ("mb", {"trap_response": 3}),
        ("mbh", {"trap_response": 0.4}),
        *((f"mh-{shape}", {"heterogeneity": 0.6, "shape": shape}) for shape in SHAPES[1:]),
        *(
            (f"mth-{shape}", {"heterogeneity": 0.6, "shape": shape, "time_effect": 0.5})
            for shape in SHAPES[1:]
        ),
    ],
)
def test_recovers_the_truth_under_its_own_model_without_a_warning(method, settings):
    result = cmr.estimate(simulated(N=50_000, occasions=6, **settings), method)
    found = result.estimates["N"]
    assert abs(found.value - 50_000) < 3 * found.se < 5_000
    assert not result.warnings


def test_thirty_occasions_need_no_table_of_histories():
    data = simulated(N=3_000, occasions=30, p=0.05, time_effect=0.4)
    for method in MODELS[:10]:
        result = cmr.estimate(data, method, level=0.999)
        assert result.estimates["N"].lower < 3_000 < result.estimates["N"].upper
        assert result.fit["df"] == 2**30 - 1 - result.fit["parameters"]


@pytest.mark.parametrize("method", MODELS)
def test_intervals_widen_with_the_level(method):
    data = simulated(N=400, occasions=4, p=0.35)
    narrow, wide = (size(data, method, level=level) for level in (0.8, 0.99))
    assert wide.lower < narrow.lower < narrow.value < narrow.upper < wide.upper


def test_the_profile_plot_crosses_its_cut_at_the_limits(beans):
    result = cmr.estimate(beans, "mth-darroch")
    curve, cut = result.detail(cmr.Plot, "Profile").layers
    limits = [result.estimates["N"].lower, result.estimates["N"].upper]
    assert np.interp(limits, curve.x, curve.y) == pytest.approx([cut.y[0]] * 2, abs=0.03)
    assert max(curve.y) == pytest.approx(0, abs=0.02)
