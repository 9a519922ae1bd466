"""A histogram of the counts, zeros included; for a table, of all its cells."""

import numpy as np

from cmr_core.data import Counts
from cmr_core.details import Layer, Plot
from cmr_core.report.numbers import number

_MOST_SINGLE_BARS = 30


def picture(data: Counts) -> Plot:
    values = data.values.ravel()
    y_label = "Sites" if len(data.species) == 1 else "Cells of the table"
    if (largest := int(values.max())) <= _MOST_SINGLE_BARS:
        return Plot("Counts", "Count", y_label, [Layer("bars", np.arange(largest + 1), np.bincount(values))])
    ends = 2 ** np.arange(largest.bit_length() + 1) - 1
    names = [number(end) if end < 2 else f"{number((end + 1) // 2)}–{number(end)}" for end in ends.tolist()]
    heights = np.bincount(np.searchsorted(ends, values))
    first = int(np.flatnonzero(heights)[0])
    return Plot(
        "Counts", "Count, in doubling classes", y_label, [Layer("bars", names[first:], heights[first:])]
    )
