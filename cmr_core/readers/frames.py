"""A DataFrame as a grid."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .cells import clean, text_of
from .grid import Grid, tally
from .limits import check_cells

if TYPE_CHECKING:
    import pandas as pd


def frame_grid(source: "pd.DataFrame | pd.Series[Any]") -> Grid:
    """Rows are numbered from 1. An index that holds labels becomes the first column."""
    import pandas as pd

    frame = source.to_frame(source.name or "count") if isinstance(source, pd.Series) else source
    check_cells(*frame.shape)
    headed = not frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    index = frame.index
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    named: list[tuple[Any, Any]] = [(v.name, v) for v in levels if v.name or v.dtype.kind not in "iu"]
    columns = []
    for name, column in [*named, *frame.items()]:
        try:
            codes, distinct = pd.factorize(column)
        except TypeError:
            codes, distinct = pd.factorize(column.map(str))
        title = name[-1] if isinstance(name, tuple) else name
        values = [text_of(title) if headed and title is not None else "", ""]
        values += map(text_of, distinct.tolist())
        values, merged = tally([clean(value) for value in values])
        columns.append((merged[np.concatenate([[0], codes + 2])], values))
    grid = Grid.from_columns(columns)
    return replace(grid, lines=grid.lines - 1, headed=headed, separator=",")
