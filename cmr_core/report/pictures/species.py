"""Frequency bars: how many species were seen once, twice, and so on."""

import numpy as np

from cmr_core.data import Abundances
from cmr_core.details import Layer, Plot
from cmr_core.report.numbers import number

_MOST_SINGLE_BARS = 30


def picture(data: Abundances) -> Plot:
    last = data.censored_from - 1 if data.censored_from else int(data.abundance.max(initial=1))
    doubling = last > _MOST_SINGLE_BARS
    starts = 2 ** np.arange(last.bit_length()) if doubling else np.arange(1, last + 1)
    ends = np.append(starts[1:] - 1, last)
    names = [
        number(low) if low == high else f"{number(low)}–{number(high)}"
        for low, high in zip(starts.tolist(), ends.tolist(), strict=True)
    ]
    heights = np.bincount(np.searchsorted(ends, data.abundance), data.species, len(starts)).tolist()
    if data.censored:
        names, heights = [*names, f"{number(last + 1)}+"], [*heights, data.censored]
    x_label = "Times seen, in doubling classes" if doubling else "Times seen"
    if not doubling and not data.censored:
        return Plot("Frequencies", x_label, "Species", [Layer("bars", starts, heights)])
    return Plot("Frequencies", x_label, "Species", [Layer("bars", names, heights)])
