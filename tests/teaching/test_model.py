import itertools
import math

import numpy as np
import pytest

import cmr_core as cmr
from cmr_core.teaching.model import invert_binomial, likelihoods, likely_sizes


def test_each_story_equals_the_sum_over_all_that_can_happen_to_five_beans():
    p, total = 0.3, 0
    for fates in itertools.product(itertools.product((0, 1), repeat=2), repeat=5):
        first, second = map(sum, zip(*fates, strict=True))
        if (first, second, fates.count((1, 1))) == (3, 2, 1):
            total += p**5 * (1 - p) ** 5
    assert np.ravel(likelihoods(cmr.TwoSample(3, 2, 1), [5], p)) == pytest.approx([total] * 3)


@pytest.mark.parametrize("p", [0.05, 0.57, 0.95])
@pytest.mark.parametrize("data", [cmr.TwoSample(99, 118, 62), cmr.TwoSample(40, 35, 0)])
def test_the_three_stories_give_one_curve_with_its_peak_in_view(data, p):
    found = likelihoods(data, likely_sizes(data, p), p)
    assert found.largest_difference < 1e-9
    assert found.sequential[-1] < 0.01 * found.sequential.max()
    assert found._replace(urn=found.urn * 0.9).largest_difference == pytest.approx(0.1)


def test_inverting_the_cdf_gives_binomial_frequencies():
    drawn = invert_binomial(20, 0.3, 100_000, seed=1)
    theory = [math.comb(20, k) * 0.3**k * 0.7 ** (20 - k) for k in range(21)]
    assert drawn.probabilities == pytest.approx(theory)
    assert drawn.frequencies == pytest.approx(theory, abs=0.004)
    below = np.r_[0, drawn.cumulative][drawn.draws]
    assert ((below < drawn.uniforms) & (drawn.uniforms <= drawn.cumulative[drawn.draws])).all()
    assert invert_binomial(20, 0.3, 5, seed=1).draws.tolist() == drawn.draws[:5].tolist()
