"""Large rectangular files, by way of Arrow's parser."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cells import clean
from .grid import Codes, Grid, tally
from .limits import check_cells

_WIDEST = 200
_LONGEST_SORTED = 48
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_LOW_BYTES = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)


def rectangular_grid(content: bytes, separator: str) -> Grid | None:
    """The grid of UTF-8 `content`, or None for a file that needs the tolerant parser."""
    import pyarrow as pa
    from pyarrow import csv

    symbol = separator.encode()
    width = content.count(symbol, 0, content.find(b"\n")) + 1 if separator.strip(" ") else 0
    if not 1 < width <= _WIDEST or (b'"' in content and symbol + b' "' in content):
        return None
    names = [str(i) for i in range(width)]
    try:
        reader = csv.open_csv(
            pa.BufferReader(content),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
        batches, rows = [], 0
        for batch in reader:
            batches.append(batch)
            check_cells(rows := rows + len(batch), width)
    except pa.ArrowInvalid:
        return None
    columns = []
    for column in pa.Table.from_batches(batches).columns:
        codes, distinct = _encoded(column)
        values = distinct.to_pylist()
        if (untidy := _untidy(distinct)).size:
            for index in untidy.tolist():
                if "\n" in values[index] or "\r" in values[index]:
                    return None
                values[index] = clean(values[index])
            values, merged = tally(values)
            codes = merged[codes]
        columns.append((codes, values))
    return Grid.from_columns(columns)


def _parts(strings: Any) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """Where each string of an Arrow array starts (and the last ends), and their bytes."""
    _, offsets, data = strings.buffers()
    starts = np.frombuffer(offsets, np.int32)[strings.offset : strings.offset + len(strings) + 1]
    return starts, np.frombuffer(data or b"", np.uint8)[: starts[-1]]


def _untidy(strings: Any) -> Codes:
    """Which strings hold a space or anything but plain ASCII, and so need cleaning."""
    starts, data = _parts(strings)
    return np.unique(np.searchsorted(starts, np.flatnonzero((data <= 32) | (data > 126)), "right") - 1)


def _encoded(column: Any) -> tuple[Codes, Any]:
    """Each cell's place among the distinct strings, and those strings."""
    start = column.slice(0, 4000)
    if len(start.unique()) > 1000:
        strings = column.combine_chunks()
        if (first := _first_equal(*_parts(strings))) is not None:
            is_first = first == np.arange(len(first), dtype=np.int32)
            return (np.cumsum(is_first, dtype=np.int32) - 1)[first], strings.filter(is_first)
    chunks = column.dictionary_encode().chunks
    return np.concatenate([_indices(chunk) for chunk in chunks]), chunks[-1].dictionary


def _indices(chunk: Any) -> Codes:
    # Not to_numpy, which imports pandas.
    return np.frombuffer(chunk.indices.buffers()[1], np.int32)[chunk.offset : chunk.offset + len(chunk)]


def _first_equal(starts: NDArray[np.int32], data: NDArray[np.uint8]) -> Codes | None:
    """For each string, the first that equals it; None where this cannot tell.

    With many distinct strings, such as ids, a hash table misses the cache at every step. Sorting
    hashes, with the row in their low bits, is about three times as fast.
    """
    lengths = np.diff(starts)
    if lengths.max() > _LONGEST_SORTED:
        return None
    padded = np.concatenate([data, np.zeros(_LONGEST_SORTED + 8, np.uint8)])
    eights = np.ndarray(len(padded) - 7, "<u8", padded.data, strides=(1,))
    words = [eights[at:][starts[:-1]] for at in range(0, lengths.max(), 8)]
    keys = lengths.astype(np.uint64)
    for i, word in enumerate(words):
        if lengths.min() < 8 * (i + 1):
            word &= _LOW_BYTES[np.clip(lengths - 8 * i, 0, 8)]
        keys *= _MIXER
        keys ^= word
        keys ^= keys >> np.uint64(32)
    keys *= _MIXER
    row_bits = np.uint64((1 << len(keys).bit_length()) - 1)
    keys &= ~row_bits
    keys |= np.arange(len(keys), dtype=np.uint64)
    keys.sort()
    rows = (keys & row_bits).astype(np.int32)
    runs = np.flatnonzero(np.concatenate([[True], (keys[1:] ^ keys[:-1]) > row_bits]))
    first = np.empty(len(rows), np.int32)
    first[rows] = np.repeat(rows[runs], np.diff(runs, append=len(rows)))
    collided = any((part[first] != part).any() for part in (lengths, *words))
    return None if collided else first
