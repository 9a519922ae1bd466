"""Limits that stay inside the range of what they estimate."""

import math
from dataclasses import replace

import scipy

import cmr_core as cmr

_LARGEST_EXPONENT = 700


def logit(value: float, se: float, level: float) -> cmr.Estimate:
    centre, reach = scipy.special.logit(value), cmr.z_score(level) * se / (value * (1 - value))
    lower, upper = scipy.special.expit([centre - reach, centre + reach])
    return cmr.Estimate(value, se, lower, upper, "logit")


def log_scale(value: float, se: float, level: float, floor: float = 0) -> cmr.Estimate:
    """Symmetric in the logarithm of the excess over `floor`."""
    excess = value - floor
    factor = math.exp(min(cmr.z_score(level) * se / excess, _LARGEST_EXPONENT))
    return cmr.Estimate(value, se, floor + excess / factor, floor + excess * factor, "log")


def size(value: float, se: float, level: float, caught: float) -> cmr.Estimate:
    """A modelled size, at least the number caught. The skew is in the part not caught, but that part
    can be near 0 by chance, so the limits are the wider of the two log-normal ones."""
    value = max(value, caught)
    whole, uncaught = (cmr.Estimate.log_normal(value, se, level, floor) for floor in (0, caught))
    return replace(whole, upper=max(whole.upper or 0, uncaught.upper or 0))


def cut(estimate: cmr.Estimate, low: float = 0, high: float = math.inf) -> cmr.Estimate:
    """With its limits cut to the range; none are left when the whole interval lies outside it."""
    assert estimate.lower is not None and estimate.upper is not None
    lower, upper = max(estimate.lower, low), min(estimate.upper, high)
    if lower >= upper:
        return cmr.Estimate(estimate.value, estimate.se)
    return replace(estimate, lower=lower, upper=upper)
