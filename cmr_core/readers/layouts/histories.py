"""A row per individual or per history: a column per occasion, or a column of histories."""

import numpy as np

from cmr_core.data import Histories
from cmr_core.data.base import Ints
from cmr_core.errors import DataError

from .. import vocabulary as words
from ..cells import counted, listed, quoted
from ..grid import Codes, Mask
from ..numerals import readings
from ..table import Column, Table
from ..values import categories, counts, first_repeat
from . import marks
from .groups import described, group_column, groups_in
from .occasions import occasion_columns


def read(table: Table) -> tuple[Histories, str]:
    table.take(hinted := table.named("occasion_names"))
    strings = None if hinted or table.hints["layout"] == "columns" else _history_column(table)
    counters = _count_columns(table)
    ids = _id_column(table)
    grouping = group_column(table) if len(counters) < 2 else None
    unit = "list" if table.scenario == "lists" else "occasion"
    if strings:
        matrix, names = marks.from_strings(table, strings), None
        layout = f"histories of {counted(matrix.shape[1], unit)}"
    else:
        totals = table.take(table.having(words.TOTAL))
        columns = _at_least_two(table, occasion_columns(table), unit)
        matrix = marks.from_columns(table, columns)
        names = [column.label for column in columns] if table.has_header else None
        layout = f"a column for each of {counted(len(columns), unit)}"
        counters = _with_total(table, counters, totals, matrix)
    if not counters and table.hints["count_column"] is None:
        counters = _unnamed_counts(table, matrix, ids)
    unseen = ~(matrix == 1).any(axis=1)
    sizes = _sizes(table, counters, unseen)
    rows = np.tile(np.arange(len(table)), sizes.shape[1])
    group_names: list[str] = []
    group: Codes = np.zeros(len(rows), int)
    if len(counters) > 1:
        group_names, group = [c.label for c in counters], np.repeat(np.arange(len(counters)), len(table))
    elif grouping:
        group_names, group = groups_in(table, grouping)
    if ids and not counters:
        _check_ids(table, ids, group)
    signed = sizes.T.ravel()
    with table.locating(rows):
        data = Histories(
            matrix[rows],
            abs(signed),
            scenario="closed" if table.scenario == "two-sample" else table.scenario,
            names=names,
            groups=np.array(group_names)[group] if group_names else None,
            group_names=group_names or None,
            lost=signed < 0,
        )
    if losses := int(-signed[signed < 0].sum()):
        table.note(f"Negative counts were read as {losses:,} not released after their last capture.")
    each = f", counted in {quoted(counters[0].label)}" if len(counters) == 1 else ", a row per individual"
    return data, layout + each * (len(counters) < 2) + described(group_names)


def _history_column(table: Table) -> Column | None:
    if column := table.pick(words.HISTORY, "history_column"):
        return column
    free = [c for c in table.free if not c.is_a(words.COLUMN_NAMES)]
    if table.hints["layout"] == "histories" and not any(map(marks.looks_like_histories, free)):
        return table.take(table.free[:1])[0] if table.free else None
    if sum(map(marks.holds_marks, free)) > 1 and table.hints["layout"] is None:
        return None
    found = [c for c in free if marks.looks_like_histories(c)]
    found = found or [c for c in free[:1] if c.share(lambda v: len(v) > 1 and not v.strip("01")) > 0.6]
    return table.take(found[:1])[0] if found else None


def _count_columns(table: Table) -> list[Column]:
    if table.hints["count_column"] is not None:
        return table.take(table.named("count_column"))
    found = table.having(words.COUNT)
    # Beside 'count', a column of marks called N or Cases is a list.
    table.ignore(c for c in found if len(found) > 1 and not c.is_numeric and not marks.holds_marks(c))
    found = [c for c in table.having(words.COUNT) if len(found) == 1 or not marks.holds_marks(c)]
    if len(found) > 1:
        raise DataError(
            f"{listed(c.label for c in found)} could each be the count. Set the hint count_column."
        )
    found = found or table.having(words.COUNT)[-1:]
    for column in found:
        if (
            len(table) > 3
            and column.is_row_number
            and column.place == 0
            and not column.is_a({"count", "freq"})
        ):
            raise DataError(
                f"The column {quoted(column.label)} runs 1, 2, 3, so it may number the rows, not count "
                "individuals. Put it in the hint count_column or the hint id_column."
            )
    return table.take(c for c in found if c not in table.named("id_column"))


def _id_column(table: Table) -> Column | None:
    if table.hints["id_column"] is not None:
        return table.pick((), "id_column")
    found = [c for c in table.having(words.ID) if len(table) < 3 or not marks.holds_marks(c)]
    if not found and table.free and (first := table.free[0]).place == 0 and not first.name:
        numbering = first.is_row_number and (table.has_header or len(table) > 2)
        found = [first] if numbering or (table.has_header and not marks.holds_marks(first)) else []
    table.ignore(found[1:])
    return table.take(found[:1])[0] if found else None


def _at_least_two(table: Table, columns: list[Column], unit: str) -> list[Column]:
    if len(columns) >= 2:
        return columns
    summary = {"two-sample": "marked, caught and recaptured; ", "closed": "caught and recaptured; "}
    found = f"the columns {listed(c.label for c in table.columns)}" if table.has_header else "no header row"
    raise DataError(
        f"No layout fits this table, which has {found}. It needs {summary.get(table.scenario, '')}a column "
        f"of 0 and 1 for each of two or more {unit}s; a 'history' column; or one row per capture, with "
        "the hint id_column and the hint occasion_column."
    )


def _with_total(
    table: Table, counters: list[Column], totals: list[Column], matrix: marks.Matrix
) -> list[Column]:
    """A 'total' is either each row's number of captures, or its count."""
    captures = (matrix == 1).sum(axis=1)
    for column in totals:
        values = np.array([readings(text).either for text in column.values], float)[column.codes]
        if counters or table.hints["count_column"] is not None or (values == captures).all():
            table.ignore([column])
        else:
            counters = [column]
    return counters


def _unnamed_counts(table: Table, matrix: marks.Matrix, ids: Column | None) -> list[Column]:
    """Ignoring a count would be a silent fault, so whole numbers under an unknown name need a word."""
    whole = [
        column
        for column in table.free
        if not column.is_a(words.COVARIATE | words.OCCASION | words.REMARK | words.ID | words.GROUP)
        and column.share(lambda text: (readings(text).either or 0.5) % 1 == 0 or text == "0") > 0.5
        and not (column.place == 0 and len(table) > 2 and column.is_row_number)
    ]
    if len(whole) == 1 and (whole[0].is_a(words.TOTAL) or (not table.has_header and whole[0].place > 0)):
        return table.take(whole)
    if whole and not ids and len(table) <= 4 * len(np.unique(matrix[:5000], axis=0)):
        raise DataError(
            f"The whole numbers in {listed(c.label for c in whole)} could be how many individuals share each "
            "history. If so, set the hint count_column (several columns are groups); if not, set it to none."
        )
    return []


def _sizes(table: Table, counters: list[Column], unseen: Mask) -> Ints:
    """A row's individuals in each column of counts. The cell of those never seen may be left open."""
    columns = [counts(table, column, signed=True, optional=unseen) for column in counters]
    sizes = np.column_stack(columns) if columns else np.ones((len(table), 1), np.int64)
    if (faulty := unseen & sizes.any(axis=1)).any():
        raise DataError(
            f"{table.grid.where(int(faulty.argmax()))} has no capture. Delete it: those never seen are "
            "what is estimated. If rows are sites, these are occupancy data, which cannot be analysed here."
        )
    return sizes


def _check_ids(table: Table, ids: Column, group: Codes) -> None:
    _, codes = categories(table, ids, ids=True)
    blank = ids.where(lambda text: not text)
    keys = np.where(blank, -1 - np.arange(len(table)), codes * (group.max() + 1) + group)
    if repeat := first_repeat(keys):
        ids.fail(
            repeat[0],
            f"is on {table.grid.where(repeat[1]).lower()} too. Give each individual one row; "
            "if they are different individuals, set the hint id_column to none.",
        )
