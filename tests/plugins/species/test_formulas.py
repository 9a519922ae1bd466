import itertools
import math

import numpy as np
import pytest

import cmr_core as cmr


@pytest.mark.parametrize(
    ("method", "value", "se"),
    [
        ("chao1", 595.05, 22.66),
        ("chao1-bc", 593.01, 22.20),
        ("ichao1", 618.05, 28.81),
        ("ace", 593.24, 17.35),
        ("chao-bunge", 637.61, 32.39),
        ("jackknife1", 618.96, 15.36),
        ("jackknife2", 662.96, 26.60),
    ],
)
def test_butterflies_as_in_spader_and_species(butterflies, all_butterflies, method, value, se):
    """The standard error of iChao1 is that of an independent delta method."""
    result = cmr.estimate(butterflies, method)
    assert (result.estimates["S"].value, result.estimates["S"].se) == pytest.approx((value, se), abs=0.005)
    assert not result.warnings
    # Censored species are seen, and change nothing else.
    assert cmr.estimate(all_butterflies, method).estimates["S"].value == pytest.approx(value + 119, abs=0.1)


def test_the_four_figures_that_go_by_the_name_chao1():
    data = cmr.Abundances([1, 1, 1, 1, 2, 2, 5, 7])
    columns = cmr.estimate(data, "chao1").detail(cmr.Table, "Variants").columns
    assert columns["Without it"] == [12, 10]
    assert columns["With (I-1)/I, as here"] == pytest.approx([11.8, 9.9])
    assert [r.estimates["S"].value for r in cmr.compare(data, ["chao1", "chao1-bc"])] == pytest.approx(
        [11.8, 9.9]
    )


def test_chao2_counts_sites_not_individuals():
    table = cmr.Counts([[9, 0, 0, 4, 1, 0], [0, 2, 0, 4, 1, 0], [0, 0, 7, 0, 1, 0]])
    result = cmr.estimate(cmr.Abundances.from_table(table), "chao2")
    assert result.estimates["S"].value == pytest.approx(5 + 2 / 3 * 3**2 / 2)
    assert not result.warnings


def test_the_jackknife_leaves_out_each_individual():
    individuals = list("abcddeeefffff")
    n, left_out = len(individuals), [len(set(rest)) for rest in itertools.combinations(individuals, 12)]
    found = cmr.estimate(cmr.Abundances([1, 1, 1, 2, 3, 5]), "jackknife1").estimates["S"].value
    assert found == pytest.approx(n * 6 - (n - 1) * np.mean(left_out))


@pytest.mark.parametrize("size", [1, 4, 9, 13])
def test_rarefaction_is_the_mean_over_every_subsample(size):
    expected = np.mean([len(set(part)) for part in itertools.combinations("abcddeeefffff", size)])
    result = cmr.estimate(cmr.Abundances([1, 1, 1, 2, 3, 5]), "rarefaction", size=size)
    assert result.estimates["S_at_size"].value == pytest.approx(expected)


def test_rarefaction_keeps_its_digits_with_huge_counts():
    found = cmr.estimate(cmr.Abundances([1, 10**9, 10**9]), "rarefaction", size=3).estimates["S_at_size"]
    assert found.value == pytest.approx(1.75, abs=1e-7)


def test_extrapolation_matches_inext_and_ends_at_chao1(butterflies):
    result = cmr.estimate(butterflies, "rarefaction")
    assert result.estimates["S_at_size"].value == pytest.approx(568.2238, abs=1e-4)
    assert result.estimates["coverage"].value == pytest.approx(
        1 - 118 / 3306 * 3305 * 118 / (3305 * 118 + 148)
    )
    band = result.detail(cmr.Plot).layers[0]
    assert np.all(np.diff(band.y2) > 0) and (band.x[0], band.x[-1]) == (1, 6612)
    far, chao1 = cmr.estimate(butterflies, "rarefaction", size=10**9), cmr.estimate(butterflies, "chao1")
    assert far.estimates["S_at_size"].value == pytest.approx(chao1.estimates["S"].value)
    assert far.estimates["S_at_size"].se == pytest.approx(chao1.estimates["S"].se, rel=0.05)
    assert "lower bound" in far.warnings[0]


@pytest.mark.parametrize(("size", "evenness"), [(500, 0.5), (2000, 1e6)])
def test_the_band_covers_the_true_curve(size, evenness):
    """Rarefaction is unbiased for any community, extrapolation only for an even one."""
    rng = np.random.default_rng(1)
    shares = rng.dirichlet(np.full(400, evenness))
    truth = np.sum(1 - (1 - shares) ** size)
    samples = [cmr.Abundances(rng.multinomial(1000, shares)) for _ in range(100)]
    found = [cmr.estimate(data, "rarefaction", size=size).estimates["S_at_size"] for data in samples]
    assert np.mean([each.lower <= truth <= each.upper for each in found]) >= 0.9
    assert math.isclose(np.mean([each.value for each in found]), truth, rel_tol=0.01)
