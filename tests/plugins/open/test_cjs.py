import numpy as np
import pytest
import scipy.optimize
from pytest import approx

import cmr_core as cmr

DOTTED = (
    "11.1:6 1101:5 1.10:7 110.:9 1000:30 10..:4 0111:9 01.0:8 0101:4 0110:-3 0100:21 0011:12 0010:15 1100:-2"
)


def _hessian(function, x, step=1e-4):
    steps = step * np.eye(len(x))
    corners = [(1, 1, 1), (-1, -1, 1), (1, -1, -1), (-1, 1, -1)]
    return np.array(
        [[sum(w * function(x + i * a + j * b) for i, j, w in corners) for a in steps] for b in steps]
    ) / (4 * step**2)


@pytest.mark.parametrize("lengths", [[1, 1, 1], [0.5, 3, 1]])
def test_it_maximises_the_sum_over_histories(histories, brute, lengths):
    data = histories(DOTTED)

    def loglik(x):
        return brute.cjs(data, [x[0] ** d for d in lengths], [None, *x[1:]])

    result = cmr.estimate(data, "cjs", p="time", intervals=lengths)
    best = scipy.optimize.minimize(lambda x: -loglik(x), [0.5] * 4, bounds=[(0.01, 0.99)] * 4, tol=1e-12)
    assert result.fit["neg2loglik"] == approx(2 * best.fun, abs=1e-6)
    assert [e.value for e in result.estimates.values()] == approx(best.x, rel=1e-4)
    errors = np.sqrt(np.diag(np.linalg.inv(-_hessian(loglik, best.x))))
    assert [e.se for e in result.estimates.values()] == approx(errors, rel=1e-3)


def test_alligators_as_marked_gives_them(alligators):
    result = cmr.estimate(alligators, "cjs")
    phi = result.estimates["phi"]
    assert (phi.value, phi.se, phi.lower, phi.upper) == approx((0.6108, 0.1347, 0.3408, 0.8265), abs=1e-4)
    assert result.fit["neg2loglik"] == approx(97.281, abs=1e-3)
    assert not result.warnings


def test_the_last_pair_is_withheld_and_counted_once(alligators):
    result = cmr.estimate(alligators, "cjs", phi="time", p="time")
    assert result.estimates["phi[2]"].value is None and result.estimates["p[3]"].value is None
    assert "0.449" in result.estimates["phi[2]"].note  # 22 of the 49 released
    assert result.fit["parameters"] == 3
    assert result.fit["aic"] == approx(result.fit["neg2loglik"] + 6)


def test_a_boundary_gets_a_profile_interval_and_no_error(histories, brute):
    data = histories("111:10 110:6 100:12 011:9 010:7 001:8")
    found = cmr.estimate(data, "cjs").estimates
    assert (found["p"].value, found["p"].se, found["p"].upper) == (1, None, 1)
    assert "boundary" in found["p"].note
    share = 35 / 60
    assert (found["phi"].value, found["phi"].se) == approx((share, (share * (1 - share) / 60) ** 0.5))
    at_limit = scipy.optimize.minimize_scalar(
        lambda phi: -brute.cjs(data, [phi] * 2, [found["p"].lower] * 3), bounds=(0.01, 0.99)
    )
    assert brute.cjs(data, [share] * 2, [1] * 3) + at_limit.fun == approx(3.8415 / 2, abs=1e-3)


def test_profile_limits_agree_with_logit_ones_on_plentiful_data():
    data = cmr.generate("open", {"N_super": 20_000}).data
    logit, profile = (
        cmr.estimate(data, "cjs", limits=kind).estimates["phi"] for kind in ("logit", "profile")
    )
    assert profile.interval == "profile"
    assert (profile.lower, profile.upper) == approx((logit.lower, logit.upper), abs=2e-4)


def test_the_unit_of_time_changes_only_the_unit(study):
    years, days = (cmr.estimate(study, "cjs", intervals=np.array([1, 2, 1, 0.5]) * k) for k in (1, 365))
    assert days.estimates["phi"].value ** 365 == approx(years.estimates["phi"].value)
    assert days.fit == approx(years.fit)


def test_groups_that_share_nothing_are_separate_studies(histories):
    data = histories(Female=DOTTED, Male="1111:5 1010:6 1100:9 1000:12 0101:4 0110:7 0100:9 0011:6 0010:9")
    joint = cmr.estimate(data, "cjs", phi="group", p="group").estimates
    for name, part in data.split().items():
        alone = cmr.estimate(part, "cjs").estimates["phi"]
        assert (joint[f"phi[{name}]"].value, joint[f"phi[{name}]"].se) == approx((alone.value, alone.se))


def test_an_unsampled_occasion_is_a_longer_interval(histories):
    text = "11.1:9 10.1:5 11.0:12 10.0:25 01.1:8 01.0:20 00.1:11"
    dotted = cmr.estimate(histories(text), "cjs")
    dropped = cmr.estimate(histories(text.replace(".", "")), "cjs", intervals=[1, 2])
    assert dotted.estimates["phi"].value == approx(dropped.estimates["phi"].value)
    assert dotted.fit["neg2loglik"] == approx(dropped.fit["neg2loglik"])
    by_time = cmr.estimate(histories(text), "cjs", phi="time")
    assert [name for name, e in by_time.estimates.items() if e.value is None] == ["phi[2]", "phi[3]"]
    assert by_time.fit["parameters"] == 3


def test_a_group_without_releases_gets_a_reason(histories):
    data = histories(Adult="111:4 110:5 101:2 100:7 011:18 010:22", Chick="001:9")
    result = cmr.estimate(data, "cjs", phi="group")
    assert result.estimates["phi[Chick]"].value is None
    assert "released" in result.estimates["phi[Chick]"].note
    assert result.fit["parameters"] == 2


def test_a_group_without_recaptures_is_not_said_to_have_died(histories):
    data = histories(Adult="111:4 110:5 101:2 100:7 011:18 010:22", Chick="100:9 010:8")
    found = cmr.estimate(data, "cjs", phi="group", p="group").estimates
    assert found["phi[Chick]"].value is None and found["p[Chick]"].value is None
    assert found["phi[Adult]"].se > 0


def test_the_model_table_agrees_with_each_model_fitted_alone():
    data = cmr.generate("open", {"transients": 0.3}).data
    table = cmr.estimate(data, "cjs").detail(cmr.Table, "Models").columns
    c_hat = cmr.estimate(data, "cjs-gof").fit["c_hat"]
    releases = data.caught[:-1].sum()
    assert c_hat > 1 and len(table["AICc"]) == 4
    for row, pair in enumerate(zip(table["Survival"], table["Capture"], strict=True)):
        phi, p = (label.split()[-1].lower() for label in pair)
        fit = cmr.estimate(data, "cjs", phi=phi, p=p).fit
        penalty = 2 * fit["parameters"] * releases / (releases - fit["parameters"] - 1)
        assert table["AICc"][row] == approx(fit["neg2loglik"] + penalty)
        assert table["QAICc"][row] == approx(fit["neg2loglik"] / c_hat + penalty)
    weights = np.exp(-table["QAICc"] / 2 + table["QAICc"][0] / 2)
    assert table["QAICc weight"] == approx(weights / weights.sum(), abs=5e-5)
    assert table["ΔQAICc"][0] == 0


def test_it_says_when_a_constant_model_hides_real_variation():
    data = cmr.generate("open", {"N_super": 5000, "phi_swing": 1}).data
    assert any("Set phi to time" in warning for warning in cmr.estimate(data, "cjs").warnings)
    assert not any("fits far better" in warning for warning in cmr.estimate(data, "cjs", phi="time").warnings)


def test_the_m_array_counts_a_loss_as_a_recapture_but_no_release(histories):
    table = cmr.estimate(histories("111:4 110:-5 101:1 100:7 011:18 010:22"), "cjs").detail(
        cmr.Table, "M-array"
    )
    rows = [list(row) for row in zip(*table.columns.values(), strict=True)]
    assert rows == [["Occasion 1", 17, 9, 1, 7], ["Occasion 2", 44, None, 22, 22]]


def test_intervals_must_match_the_occasions(alligators):
    with pytest.raises(cmr.OptionError, match="3 occasions need 2"):
        cmr.estimate(alligators, "cjs", intervals=[1, 1, 1])


def test_a_group_model_on_one_group_is_the_constant_model_and_says_so(alligators):
    result = cmr.estimate(alligators, "cjs", phi="group")
    assert result.estimates == cmr.estimate(alligators, "cjs").estimates
    assert "no groups" in result.warnings[0]
