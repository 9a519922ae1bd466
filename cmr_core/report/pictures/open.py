"""The m-array as a heat map."""

import numpy as np

from cmr_core.data import Histories
from cmr_core.details import Heatmap, Layer, Plot
from cmr_core.numerics.m_array import m_array

_MOST_OCCASIONS = 40


def picture(data: Histories) -> Heatmap | Plot:
    if data.occasions > _MOST_OCCASIONS:
        time = np.arange(1, data.occasions + 1)
        counts = {"Caught": data.caught, "Already marked": data.caught - data.first_caught}
        layers = [Layer("line", time, values, label) for label, values in counts.items()]
        return Plot("Captures on each occasion", "Occasion", "Individuals", layers)
    cells = m_array(data).cells[:-1]
    later = np.triu(np.ones((data.occasions - 1,) * 2, bool))
    numbered = all(name == f"Occasion {i}" for i, name in enumerate(data.names, 1))
    names = [name.removeprefix("Occasion ") for name in data.names] if numbered else data.names
    return Heatmap(
        "The m-array",
        [f"{name} ({row.sum():,.0f})" for name, row in zip(names, cells, strict=False)],
        names[1:],
        np.where(later, cells[:, 1:-1], np.nan),
        "Rows: when released (and how many). Columns: when next seen.",
        value_label="Next seen",
    )
