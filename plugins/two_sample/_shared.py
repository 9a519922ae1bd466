"""What the two-sample estimators have in common."""

import math
from typing import Any

import numpy as np

import cmr_core as cmr
from cmr_core.data.base import Floats

ASSUMPTIONS = (
    "Nobody arrives, leaves or dies between the two samples.",
    "Everyone is equally likely to be caught, marked or not.",
    "Marks are neither lost nor overlooked.",
)
WITH_REPLACEMENT = "The second sample is drawn one at a time and put back, or is a small share of all."
# Below this many recaptures a symmetric interval misses the truth far more often than it says.
FEW_RECAPTURES = 7
_WINDOW_IN_SDS = 10


def counts(data: cmr.TwoSample) -> tuple[int, int, int]:
    """Marked, caught and recaptured, as Python integers, which cannot overflow."""
    if not data.marked or not data.caught:
        sample = "first" if not data.marked else "second"
        raise cmr.Declined(f"The {sample} sample is empty, so the samples cannot overlap. Sample again.")
    return data.marked, data.caught, data.recaptured


def distinct_counts(data: cmr.TwoSample) -> tuple[int, int, int]:
    """As `counts`, for a method that takes each individual to appear at most once in a sample."""
    if data.replacement:
        raise cmr.Declined("It does not allow for drawing with replacement. Use Bailey or Proportion.")
    return counts(data)


def need_recaptures(recaptured: int, where: str = "") -> None:
    if not recaptured:
        raise cmr.Declined(
            f"There are no recaptures{where}, so the estimate would be infinite. "
            "Hypergeometric still gives a lower limit."
        )


def few_recaptures(recaptured: int, where: str = "") -> list[str]:
    if recaptured >= FEW_RECAPTURES:
        return []
    found = {0: "no recaptures", 1: "only 1 recapture"}.get(recaptured, f"only {recaptured} recaptures")
    return [f"With {found}{where}, the estimate is biased and its interval unreliable. Use hypergeometric."]


def petersen_moments(marked: Any, caught: Any, recaptured: Any) -> tuple[Any, Any]:
    """The estimate and its variance, for numbers or for arrays of floats."""
    size = marked * caught / recaptured
    return size, size * (marked - recaptured) * (caught - recaptured) / recaptured**2


def recapture_distribution(size: int, marked: int, caught: int) -> tuple[Floats, Floats]:
    """The hypergeometric recaptures and their probabilities, over the window that holds all the mass."""
    mean = marked * caught / size
    reach = _WINDOW_IN_SDS * math.sqrt(mean * (1 - marked / size) * (1 - caught / size)) + 20
    first = max(0, marked + caught - size, math.floor(mean - reach))
    recaptures = np.arange(first, min(marked, caught, math.ceil(mean + reach)) + 1, dtype=float)
    r = recaptures[:-1]
    ratios = (marked - r) * (caught - r) / ((r + 1) * (float(size - marked - caught) + r + 1))
    logs = np.concatenate([[0.0], np.cumsum(np.log(ratios))])
    weights = np.exp(logs - logs.max())
    return recaptures, weights / weights.sum()
