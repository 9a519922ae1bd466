"""Counts of species: choosing the layout, plain lists and frequency tables."""

import re
from dataclasses import replace

import numpy as np

from cmr_core.data import Abundances, Counts, Data
from cmr_core.errors import DataError

from .. import vocabulary as words
from ..cells import counted, listed, quoted
from ..grid import Grid
from ..limits import MAX_SITES
from ..table import Column, Table
from ..values import categories, counts, first_repeat
from . import sites

_AMOUNTS = words.COUNT | words.ABUNDANCE | words.HOW_MANY
_OPEN_CLASS = re.compile(r"(?:(?:>=|≥) ?(\d{1,10})|(\d{1,10}) ?(?:\+|or more|et plus)|> ?(\d{1,10}))")


def read(table: Table) -> tuple[Data, str]:
    effort = sites.offsets(table)
    layout = table.hints["layout"] or _find_layout(table)
    if layout == "frequencies":
        return _frequencies(table)
    if layout == "list":
        return _list(table, effort)
    by_site = bool(table.having(words.SITE))
    found, description = sites.records(table) if layout == "records" else sites.crossed(table, layout, effort)
    if table.scenario == "counts":
        return found, description
    if by_site or len(found.sites) > 1:
        return Abundances.from_table(found), description
    return Abundances(found.values[0]), description


def _figures(table: Table) -> list[Column]:
    """The columns of numbers that neither label the rows nor describe them."""
    labels = words.ID | words.SITE | words.SPECIES | words.COVARIATE | words.OCCASION | words.REMARK
    columns = [c for c in table.free if c.is_numeric and not c.is_a(labels)]
    return [c for c in columns if c.name or c.place or not table.has_header]


def _find_layout(table: Table) -> str:
    if _is_frequency_table(table):
        return "frequencies"
    figures, named = _figures(table), table.having(words.SPECIES)
    amounts = table.named("count_column") or table.having(_AMOUNTS)
    if named and table.having(words.SITE) and (len(figures) == 0 or len(amounts) == 1):
        return "records"
    if not figures and not amounts:
        return "records"
    if not table.has_header:
        return _layout_without_header(table, figures)
    if table.having(words.SITE) and not amounts and not named:
        return sites.orientation(table)
    if len(figures) == 2 == len(table.free) and len(figures[0].values) == len(table) > 1:
        _ask_about_two_columns(table)
    if len(figures) <= 1 or table.hints["count_column"] or (len(amounts) == 1 and len(figures) < 4):
        return "list"
    return sites.orientation(table)


def _layout_without_header(table: Table, figures: list[Column]) -> str:
    if len(figures) == 1 or (len(table) == 1 and len(figures) == len(table.free)):
        return "list"
    if len(figures) < len(table.free):
        return sites.orientation(table)
    ragged = not table.grid.codes.all()
    if ragged and (max(map(len, figures[1].values)) != 3 or len(figures) > 3):
        return "list"
    if ragged:
        figures[1].fail(
            int(figures[1].where(bool).argmax()),
            "could be a count, or the thousands of the one before. Set the hint separator to none for one "
            "number per row, or the hint layout to list.",
        )
    if len(figures) == 2:
        _ask_about_two_columns(table)
    if table.scenario == "counts":
        return "sites-by-species"
    raise DataError(
        "A block of numbers with no names could be one long list, or a table of sites and species. "
        "Set the hint layout to list, sites-by-species or species-by-sites."
    )


def _ask_about_two_columns(table: Table) -> None:
    if table.scenario == "counts" and table.has_header and not table.having(_AMOUNTS):
        return
    raise DataError(
        "Two columns of numbers could be a frequency table (an abundance, and how many have it), numbered "
        "rows with their counts, or a table of sites and species. Set the hint layout to frequencies, list "
        "or sites-by-species."
    )


def _frequency_columns(table: Table) -> tuple[Column, Column] | None:
    """The classes and how many fall in each, where the names say so."""
    units = words.SPECIES if table.scenario == "species" else {"sites"}
    free = [column for column in table.free if column.is_numeric]
    for classes, sizes in (
        (words.ABUNDANCE, units | _AMOUNTS),
        (words.COUNT - words.HOW_MANY, words.HOW_MANY),
    ):
        for first in (column for column in free if column.is_a(classes)):
            if second := next((c for c in free if c is not first and c.is_a(sizes)), None):
                return first, second
    return None


def _is_frequency_table(table: Table) -> bool:
    names = [c for c in table.having(words.SPECIES | words.ID) if not c.is_numeric]
    if names or table.hints["count_column"]:
        return False
    if table.having(words.ABUNDANCE) and any(column.is_blank for column in table.having(words.SPECIES)):
        table.having(words.SPECIES)[0].fail(0, "gives neither a name nor a number of species. Fill it in.")
    if (pair := _frequency_columns(table)) is None:
        ids, amounts = table.having({"species"}), table.having(words.COUNT)
        if ids and amounts and len(table.free) == 2 and len(amounts[0].values) == len(table):
            _ask_about_two_columns(table)
        return any(column.where(_OPEN_CLASS.fullmatch).any() for column in table.free[:1])
    classes, sizes = pair
    if sizes.is_a(words.SPECIES) and len(sizes.values) == len(table):
        if len(classes.values) < len(table):
            return False
        if sizes.place < classes.place and len(table) > 2 and sizes.is_row_number:
            _ask_about_two_columns(table)
    return True


def _frequencies(table: Table) -> tuple[Data, str]:
    pair = _frequency_columns(table) or [c for c in table.free if c.is_numeric][:2]
    if len(pair) != 2:
        raise DataError("A frequency table needs two columns of numbers. Name them abundance and species.")
    classes, sizes = table.take(pair)
    tally = counts(table, sizes)
    is_open = classes.where(_OPEN_CLASS.fullmatch)
    times = counts(table, _with_open_classes_closed(classes))
    if repeat := first_repeat(times):
        classes.fail(
            repeat[0], "is there twice. Give each abundance one row, or set the hint layout to list."
        )
    layout = f"a frequency table: {quoted(sizes.label)} says how many have each {quoted(classes.label)}"
    if table.scenario == "counts":
        classes.refuse(is_open, "is an open class. This scenario needs each count exactly.")
        if not 0 < tally.sum() <= MAX_SITES:
            raise DataError(f"The table stands for {tally.sum():,} sites. Give from 1 to {MAX_SITES:,}.")
        return Counts(np.repeat(times, tally)), layout
    classes.refuse(
        is_open & ((times < times.max()) | (times < 2)), "is an open class. Only the highest may be."
    )
    if unseen := int(tally[times == 0].sum()):
        table.note(f"Left out the {unseen:,} with abundance 0: the unseen are what is estimated.")
    censored = int(tally[is_open].sum())
    return Abundances(
        times[~is_open], tally[~is_open], censored=censored, censored_from=int(times.max())
    ), layout


def _with_open_classes_closed(column: Column) -> Column:
    """With "25+", "≥25" and ">24" written as 25."""

    def lowest(text: str) -> str:
        match = _OPEN_CLASS.fullmatch(text)
        return text if match is None else match[1] or match[2] or str(int(match[3]) + 1)

    return Column(replace(column.grid, texts=list(map(lowest, column.grid.texts))), column.place, column.name)


def _list(table: Table, effort: np.ndarray | None) -> tuple[Data, str]:
    column, labels = _list_columns(table)
    values = counts(table, column)
    if table.scenario == "counts":
        names = sites.distinct_labels(table, labels) if labels else None
        species = [column.label] if column.name and not column.is_a(_AMOUNTS) else None
        return Counts(
            values, sites=names, species=species, offsets=effort
        ), f"{counted(len(values), 'count')}, one per site"
    if labels:
        labels.refuse(
            labels.where(lambda text: not text) & (len(labels.values) > 1), "names no species. Name it."
        )
        distinct, codes = categories(table, labels)
        if len(distinct) < len(values):
            again = distinct[int(np.bincount(codes).argmax())]
            table.note(f"Rows with the same name, such as {quoted(again)}, were added up.")
            values = np.bincount(codes, values).astype(np.int64)
    if zeros := int((values == 0).sum()):
        table.note(f"Left out {counted(zeros, 'species')} with a count of 0.")
    return Abundances(values), f"a list of {counted(len(values), 'count')}, one per species"


def _list_columns(table: Table) -> tuple[Column, Column | None]:
    figures = _figures(table)
    numbered = len(figures) == 2 and len(table) > 1 and table.grid.codes.all()
    if not table.has_header and len(figures) == len(table.free) > 1 and not numbered:
        return _flattened(table.grid, table.take(figures)), None
    column = table.pick(_AMOUNTS, "count_column")
    if column is None:
        if not figures or (len(figures) > 1 and not numbered):
            choices = listed(c.label for c in figures or table.columns)
            raise DataError(f"Which column holds the counts? Set the hint count_column to one of {choices}.")
        column = table.take(figures[-1:])[0]
    own = words.SPECIES if table.scenario == "species" else words.SITE
    labels = table.having(own) or table.having(words.ID)
    texts = [c for c in table.free if not c.is_numeric and not c.is_a(words.COLUMN_NAMES - words.SPECIES)]
    # A column under an unknown name may be a family or a habitat: only distinct values name the rows.
    labels = labels or [c for c in texts if len(c.values) == len(table) or len(table.columns) == 2]
    if table.scenario == "species" and not labels and table.having(words.SITE):
        raise DataError(
            "These counts are by site, with no species named. Choose the counts scenario, "
            "or add a column 'species'."
        )
    labels = [c for c in labels if not c.is_blank]
    return column, table.take(labels[:1])[0] if labels else None


def _flattened(grid: Grid, columns: list[Column]) -> Column:
    codes = grid.codes[:, [column.place for column in columns]]
    rows, places = np.nonzero(codes)
    return Column(replace(grid, codes=codes[rows, places][:, None], lines=grid.lines[rows]), 0, "count")
