"""What every species estimator has in common: assumptions, caveats and the shape of a result."""

import math
from dataclasses import replace

import cmr_core as cmr

ASSUMPTIONS = (
    "Individuals are sampled at random and independently, from a community that does not change.",
    "The counts are raw: not rescaled, and with no rare species filtered out.",
    "Every individual is identified correctly; a mistake usually adds a false singleton.",
)
LOWER_BOUND = "It is a lower bound: where some species are very rare, the truth is higher."
# Fewer distinct counts than this share a factor by chance too often to remark on.
_DISTINCT_TO_JUDGE = 6


def richness(total: cmr.Estimate, seen: int) -> dict[str, cmr.Estimate]:
    """The number of species and, apart, how many of them were never seen."""
    value, lower, upper = (None if x is None else x - seen for x in (total.value, total.lower, total.upper))
    return {"S": total, "unseen": replace(total, value=value, lower=lower, upper=upper)}


def need_exact_counts(data: cmr.Abundances, up_to: int, remedy: str = "Split that class") -> None:
    if data.censored_from is not None and data.censored_from <= up_to:
        raise cmr.Declined(
            f"It needs exact counts up to {up_to}, but the last class is {data.censored_from}+. {remedy}."
        )


def caveats(data: cmr.Abundances) -> list[str]:
    """What about the rare end of these counts undermines any estimate."""
    singletons = data.seen(1)
    factor = math.gcd(*data.abundance.tolist())
    if factor > 1 and len(data.abundance) >= _DISTINCT_TO_JUDGE:
        return [
            f"Every count is a multiple of {factor:,}, so these look rescaled, and the estimate means "
            "nothing. Give the raw numbers of individuals."
        ]
    if not singletons:
        return [
            "No species was seen only once, so nothing points to unseen ones. If rare species were "
            "filtered out, or these are percentages, the estimate means nothing: give the raw counts."
        ]
    if singletons == data.observed:
        return ["Every species was seen only once, so the true number may be far higher. Sample more."]
    return []
