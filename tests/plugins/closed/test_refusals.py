import math

import numpy as np
import pytest

import cmr_core as cmr

NO_RECAPTURES = {"100": 9, "010": 7, "001": 8}
RISING = {"110": 3, "100": 5, "011": 4, "010": 12, "001": 30}
AT_MOST_TWICE = {"100": 20, "010": 22, "001": 19, "110": 4, "011": 3, "101": 5}
NEVER_TWICE = {"100": 5, "010": 4, "001": 6, "111": 3}


def run(counts, method):
    return cmr.estimate(cmr.Histories.from_counts(counts), method)


@pytest.mark.parametrize(
    ("counts", "method", "reason"),
    [
        *((NO_RECAPTURES, m, "no recaptures") for m in ("m0", "mt", "mh-chao", "mth-gamma", "mh-jackknife")),
        (RISING, "mb", "do not fall"),
        (RISING, "mbh", "do not fall after the first"),
        ({"10": 5, "11": 5, "01": 10}, "mb", "do not fall"),
        (AT_MOST_TWICE, "mh-darroch", "more than twice"),
        (NEVER_TWICE, "mh-chao", "exactly twice"),
        (NEVER_TWICE, "mh-gamma", "no finite or no unique"),
        ({"11": 5, "10": 9, "01": 4}, "mth-chao", "at least 3 occasions"),
        ({"11": 5, "10": 9, "01": 4}, "mbh", "at least 3 occasions"),
    ],
)
def test_declines_with_the_reason(counts, method, reason):
    result = run(counts, method)
    assert result.status == "declined"
    assert reason in result.message


@pytest.mark.parametrize(
    ("occasions", "method", "most"),
    [(41, "mh-poisson2", 40), (61, "mth-chao", 60), (121, "mt", 120), (1001, "mb", 1000)],
)
def test_declines_past_its_number_of_occasions(occasions, method, most):
    data = cmr.Histories(np.random.default_rng(1).random((40, occasions)) < 0.4)
    assert f"at most {most:,} occasions" in cmr.estimate(data, method).message


def test_chao_falls_back_to_equal_catchability_when_nothing_bends():
    assert run(AT_MOST_TWICE, "mh-chao").fit == pytest.approx(run(AT_MOST_TWICE, "m0").fit)


@pytest.mark.parametrize("method", ["m0", "mt", "mb"])
def test_everyone_always_caught_is_a_boundary(method):
    result = run({"1111": 12}, method)
    found = result.estimates["N"]
    assert (found.value, found.se, found.lower) == (12, None, 12)
    assert 12 < found.upper < 13
    assert "boundary" in result.warnings[0]


def test_first_captures_that_barely_fall_leave_no_upper_limit():
    result = run({"110": 8, "100": 12, "011": 6, "010": 13, "001": 18}, "mb")
    assert result.estimates["N"].upper == math.inf
    assert "no upper limit" in result.warnings[0]


@pytest.mark.parametrize(
    ("settings", "method", "words"),
    [
        ({"heterogeneity": 1.2}, "m0", "how often individuals were caught"),
        ({"heterogeneity": 1.2}, "mb", "how often individuals were caught"),
        ({"time_effect": 0.6}, "mb", "do not fall as steadily"),
        ({"trap_response": 3}, "mth-darroch", "more readily"),
        ({"trap_response": 0.3}, "mh-jackknife", "less readily"),
        ({"trap_response": 0.3}, "schnabel", "less readily"),
        ({"N": 25, "p": 0.1}, "m0", "With only"),
    ],
)
def test_a_broken_assumption_is_warned_of(settings, method, words):
    data = cmr.generate("closed", {"N": 10_000, "occasions": 6} | settings).data
    assert words in " ".join(cmr.estimate(data, method).warnings)


def test_differences_between_individuals_and_occasions_are_not_taken_for_trap_response():
    settings = {"N": 1_000, "occasions": 6, "heterogeneity": 1.5, "time_effect": 1}
    results = [
        cmr.estimate(cmr.generate("closed", settings, seed=seed).data, "schnabel") for seed in range(100)
    ]
    assert sum("readily" in " ".join(result.warnings) for result in results) <= 1
