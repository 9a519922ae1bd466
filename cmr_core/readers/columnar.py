"""Grids built a column at a time: large rectangular files, and DataFrames."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .cells import clean, text_of
from .grid import Codes, Grid
from .limits import check_cells

if TYPE_CHECKING:
    import pandas as pd

_WIDEST = 200


def rectangular_grid(text: str, separator: str) -> Grid | None:
    """The grid by way of Arrow's parser, or None for a file that needs the tolerant one."""
    import pyarrow as pa
    from pyarrow import compute, csv

    width = text.count(separator, 0, text.find("\n")) + 1 if separator else 0
    if separator == " " or not 1 < width <= _WIDEST or ('"' in text and f'{separator} "' in text):
        return None
    check_cells(text.count("\n"), width)
    names = [str(i) for i in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(text.encode("utf-8", "replace")),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    columns = []
    for column in table.columns:
        encoded = column.combine_chunks().dictionary_encode()
        values = encoded.dictionary.to_numpy(zero_copy_only=False).tolist()
        untidy = compute.match_substring_regex(encoded.dictionary, "[^!-~]").to_numpy(zero_copy_only=False)
        for index in np.flatnonzero(untidy).tolist():
            if "\n" in values[index]:
                return None
            values[index] = clean(values[index])
        columns.append((encoded.indices.to_numpy(), values))
    return _assembled(columns)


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
        columns.append((np.concatenate([[0], codes + 2]), [clean(value) for value in values]))
    grid = _assembled(columns)
    return replace(grid, lines=grid.lines - 1, headed=headed, separator=",")


def _assembled(columns: list[tuple[Codes, list[str]]]) -> Grid:
    codes = np.zeros((len(columns[0][0]) if columns else 0, len(columns)), np.int32, order="F")
    texts = [""]
    for place, (indices, values) in enumerate(columns):
        filled = np.fromiter(map(bool, values), bool, len(values))
        codes[:, place] = (np.arange(len(texts), len(texts) + len(values), dtype=np.int32) * filled)[indices]
        texts += values
    return Grid.from_codes(codes, texts)
