"""Which columns are the occasions or lists, and in what order."""

import re
from collections import Counter
from itertools import pairwise

from cmr_core.errors import DataError

from .. import vocabulary as words
from ..cells import folded, is_guarded, listed
from ..dates import parse_date
from ..table import Column, Table
from .marks import holds_marks, is_mark

_NUMBERED = re.compile(r"(\D*?)[\s_.-]*(\d{1,9})(\D*)")


def numbered(name: str) -> tuple[str, int] | None:
    """ "Night 12" is the 12th of the series "night"; a date is a day of the series "date"."""
    if is_guarded(name):
        return None
    if (day := parse_date(name)) and day == parse_date(name, day_first=False):
        return "date", day.toordinal()
    match = _NUMBERED.fullmatch(folded(name))
    return (match[1] + match[3], int(match[2])) if match else None


def series_of(name: str) -> str | None:
    if parse_date(name) or parse_date(name, day_first=False):
        return "date"
    return place[0] if (place := numbered(name)) else None


def occasion_columns(table: Table) -> list[Column]:
    if table.hints["occasion_names"] is not None:
        return table.take(table.named("occasion_names"))
    candidates = [c for c in table.free if not c.is_a(words.COVARIATE | words.REMARK)]
    if table.has_header:
        candidates = [c for c in candidates if c.name or holds_marks(c)]
    marked = [column for column in candidates if _is_marked(column)]
    if len(marked) > 2 and _may_be_counts(marked[-1]):
        marked.pop()
    sizes = Counter(series for column in marked if (series := series_of(column.name)) is not None)
    series, size = sizes.most_common(1)[0] if sizes else (None, 0)
    chosen = set(marked) | {c for c in candidates if size and series_of(c.name) == series}
    if marked:
        # Between two occasions, a column with nothing in it, or with a fault, is an occasion too.
        inner = [c for c in candidates if marked[0].place < c.place < marked[-1].place]
        chosen |= {c for c in inner if c.is_blank or c.share(is_mark) > 0}
    columns = [column for column in candidates if column in chosen]
    strays = [c for c in columns if series_of(c.name) != series]
    if size > 1 and strays and table.scenario != "lists" and all(map(holds_marks, columns)):
        raise DataError(
            f"{listed(c.label for c in strays)} holds only 0 and 1 but is not named like the occasions. "
            "Put it in the hint ignore_columns, or give every occasion in the hint occasion_names."
        )
    return in_order(table, table.take(columns))


def _is_marked(column: Column) -> bool:
    """Marks, or near enough that the other cells are faults or states."""
    if column.is_row_number and not holds_marks(column):
        return False
    return column.share(is_mark) >= 0.5 or ("0" in column.values and max(map(len, column.values)) == 1)


def _may_be_counts(column: Column) -> bool:
    figures = all(text.isdigit() and text != "0" for text in column.values)
    return figures and not holds_marks(column) and series_of(column.name) is None


def in_order(table: Table, columns: list[Column]) -> list[Column]:
    """Columns of one numbered series by their numbers; any others as they stand."""
    order = series_order([column.name for column in columns])
    if order is None:
        return columns
    ordered = [columns[i] for i in order]
    table.note(f"The columns were put in the order {listed(c.label for c in ordered)}.")
    return ordered


def series_order(names: list[str]) -> list[int] | None:
    """The order of a numbered series, if it is not the present one."""
    places = [place for name in names if (place := numbered(name))]
    if len(places) < len(names) or len({series for series, _ in places}) != 1:
        return None
    numbers = [number for _, number in places]
    descents = sum(a > b for a, b in pairwise(numbers))
    # Weeks 51, 52, 1, 2 and years 98, 99, 00 are in order already.
    wraps = descents == 1 and numbers[-1] < numbers[0] and 6 < max(numbers) <= 366
    return None if not descents or wraps else sorted(range(len(numbers)), key=numbers.__getitem__)
