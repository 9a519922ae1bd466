"""Text to a grid: finding the separator and splitting on it."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace

from cmr_core.errors import DataError

from . import vocabulary as words
from .cells import is_a
from .columnar import rectangular_grid
from .grid import Grid
from .hints import SEPARATORS
from .limits import check_cells
from .numerals import is_number

_LARGE = 500_000
_END = "\uffff"
_NAMES = {symbol: name for name, symbol in SEPARATORS.items()}
# Blanked rather than removed, so that rows keep their numbers.
_FENCE_OR_RULE = re.compile(r"^(?:```\w*|\|[-:| ]*---[-:| ]*) *$", re.MULTILINE)
_NAMED_NUMBER = re.compile(r" *([^\W\d][^=:,;\t]*)[=:] *(\d[\d., ]*)")


def split(text: str, hint: str | None) -> Grid:
    if "```" in text[:1000] or "---" in text[:5000]:
        text = _FENCE_OR_RULE.sub("", text)
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    if hint:
        separator = SEPARATORS[hint]
    else:
        separator = declared[1] if declared and declared[1] in _NAMES else _find_separator(text)
    grid = rectangular_grid(text, separator) if len(text) > _LARGE else None
    if grid is None:
        grid = Grid.from_rows(_spaced_rows(text) if separator == " " else _rows(text, separator))
    origin = f"{_NAMES[separator]}-separated" if separator and grid.width > 1 else ""
    return replace(grid, separator=separator, origin=origin)


def _find_separator(text: str) -> str:
    unquoted = re.sub(r'"[^"\n]*"', "_", text[:200_000])
    lines = [line for line in unquoted.split("\n", 500)[:500] if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    if not lines or _is_one_column(lines):
        return ""
    found = {symbol: sum(symbol in line for line in lines) for symbol in "\t;,|"}
    most = max(found.values())
    # A semicolon file may have a comma on every line too, so the rarer symbols go first.
    best = next(symbol for symbol, count in found.items() if count >= 0.7 * most)
    if most and (2 * most >= len(lines) or best in lines[-1]) and not _has_only_decimal_commas(lines, best):
        return best
    names_only = not any(is_number(word) for line in lines for word in line.split())
    return "" if names_only and len({len(line.split()) for line in lines}) > 1 else " "


def _is_one_column(lines: list[str]) -> bool:
    """A name above numbers, whose commas and spaces are then their own."""
    values = [is_number(" ".join(line.split())) and "\t" not in line for line in lines]
    start = values.index(True) if True in values else 0
    if start == 0 or not all(values[start:]) or re.search(r"[,;\t|]", name := lines[start - 1]):
        return False
    several = len(name.split()) > 1 and all(len(line.split()) == len(name.split()) for line in lines[start:])
    return not several and (
        is_a(name.strip(), words.COLUMN_NAMES) or not all("," in v for v in lines[start:])
    )


def _has_only_decimal_commas(lines: list[str], symbol: str) -> bool:
    widths = {len(line.split()) for line in lines}
    between_digits = not any(re.search(r"(?<!\d),|,(?!\d)", line) for line in lines)
    return symbol == "," and "," not in lines[0] and between_digits and len(widths) == 1 and widths != {1}


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    if separator:
        _check_first_line(text, separator)
    lines = io.StringIO(f"{text}\n{_END}")
    reader = csv.reader(lines, delimiter=separator or "\x1f", skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if reader.line_num > line and any(swallows_rows(cell, separator, len(row)) for cell in row):
                break
            line = reader.line_num + 1
            yield row
    except csv.Error:
        pass
    raise DataError(
        f'Row {line} opens a quotation mark (") that runs over the next rows, or has a very long cell. '
        "Close or delete the quotation mark."
    )


def _check_first_line(text: str, separator: str) -> None:
    end = text.find("\n")
    check_cells(1, text.count(separator, 0, len(text) if end < 0 else end))


def swallows_rows(cell: str, separator: str, width: int) -> bool:
    """Stray quotation marks, such as ditto marks, join whole rows into one cell."""
    whole_row = cell.count(separator) >= width - 1 if separator and width > 1 else True
    return "\n" in cell and (whole_row or cell.endswith(_END))


def _spaced_rows(text: str) -> Iterator[list[str]]:
    lines = text.replace("\t", " ").split("\n")
    filled = [line for line in lines[:500] if line.strip()]
    if all(_NAMED_NUMBER.fullmatch(line) for line in filled):
        return (re.split("[=:]", line, maxsplit=1) for line in lines)
    if _are_names_with_counts([line.split() for line in filled]):
        return (line.strip().rsplit(" ", 1) for line in lines)
    return _rows("\n".join(line.strip(" ") for line in lines), " ")


def _are_names_with_counts(rows: list[list[str]]) -> bool:
    """As in "Parus major 12", where the name's own spaces separate nothing."""
    body = rows if is_number(rows[0][-1]) else rows[1:]
    named = all(len(row) > 1 and is_number(row[-1]) and not any(map(is_number, row[:-1])) for row in body)
    return named and '"' not in "".join(map("".join, body)) and (body is rows or len(rows[0]) == 2)
