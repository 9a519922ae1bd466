"""Putting the methods at one grid point in order, and saying how sure that order is."""

import math
from collections.abc import Sequence

from .tables import Row, unanswered

HOLDS = "Holds"
_VERDICTS = (HOLDS, "No interval", "Misses too often", "Often no answer", "No answer")
_MOST_UNANSWERED = 0.1
# An interval is held against its level only when it is this far short, beyond Monte Carlo error.
_COVERAGE_SLACK = 0.03


def verdict(row: Row, level: float) -> str:
    if math.isnan(row["rmse"]):
        return "No answer"
    if unanswered(row) > _MOST_UNANSWERED:
        return "Often no answer"
    if math.isnan(row["coverage"]):
        return "No interval"
    wanted = max(level - _COVERAGE_SLACK, 0)
    error = math.sqrt(wanted * (1 - wanted) / row["replicates"])
    return "Misses too often" if row["coverage"] < wanted - 2 * error else HOLDS


def ranked(rows: Sequence[Row], level: float) -> list[Row]:
    """Those whose intervals hold come first; then, and within them, the smaller error."""
    return sorted(rows, key=lambda row: (_VERDICTS.index(verdict(row, level)), _error(row)[0]))


def conclusion(rows: Sequence[Row], level: float) -> str:
    best, *others = ranked(rows, level)
    if math.isnan(best["rmse"]):
        return "No method gave an estimate."
    if verdict(best, level) != HOLDS:
        closest = min(rows, key=_error)["label"]
        return (
            f"No method both answers and keeps to its interval's promise. {closest} has the smallest error."
        )
    rivals = [row for row in others if verdict(row, level) == HOLDS]
    if not rivals:
        return f"{'Only ' if others else ''}{best['label']} answers with an interval that holds."
    least, margin = _error(best)
    close = sum(not _error(row)[0] - least > 2 * math.hypot(margin, _error(row)[1]) for row in rivals)
    tie = f"; {close} more {'is' if close == 1 else 'are'} within Monte Carlo error of it" if close else ""
    return f"Of the methods whose intervals hold, {best['label']} has the smallest error{tie}."


def _error(row: Row) -> tuple[float, float]:
    """As a share of the truth where there is one: methods may estimate different parts of a series."""
    name = "rmse" if math.isnan(row["relative_rmse"]) else "relative_rmse"
    return math.inf if math.isnan(row[name]) else row[name], row[f"{name}_se"]
