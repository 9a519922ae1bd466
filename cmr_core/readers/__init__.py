"""Reading: bytes -> table -> layout -> data type."""

from typing import Any

from cmr_core.data import Abundances, CatchSummary, Counts, Data, Histories, Removal, TwoSample
from cmr_core.errors import DataError
from cmr_core.scenarios import find_scenario


def read(source: Any, scenario: str, **hints: Any) -> Data:
    """The data in a clean comma-separated file."""
    import pandas as pd

    find_scenario(scenario)
    frame = pd.read_csv(source, dtype={"history": str, "ch": str, "abundance": str})
    groups = next((frame.pop(name) for name in ("group", "sex") if name in frame), None)
    if scenario == "removal":
        return Removal(frame["catch"], frame.get("effort"))
    if scenario in ("species", "counts"):
        return _species(frame, scenario)
    if "C1" in frame:
        return TwoSample(frame["C1"], frame["C20"] + frame["C21"], frame["C21"], groups=groups)
    if "marked" in frame:
        return TwoSample(frame["marked"], frame["caught"], frame["recaptured"], groups=groups)
    if "recaptured" in frame:
        return CatchSummary(frame["caught"], frame["recaptured"].fillna(0), frame.get("released"))
    counts = frame.pop("count").to_numpy()
    names = None if "history" in frame else list(frame.columns)
    matrix = frame.to_numpy() if names else [[int(mark) for mark in text] for text in frame["history"]]
    kind = "closed" if scenario == "two-sample" else scenario
    data = Histories(matrix, abs(counts), scenario=kind, names=names, groups=groups, lost=counts < 0)
    if scenario != "two-sample":
        return data
    if data.occasions != 2:
        raise DataError(f"There are {data.occasions} occasions, not two. Choose the closed scenario.")
    return TwoSample(*data.caught, data.frequencies[1])


def _species(frame: Any, scenario: str) -> Data:
    if "abundance" in frame:
        last = frame["abundance"].iloc[-1]
        if not last.endswith("+"):
            return Abundances(frame["abundance"].astype(int), frame["species"])
        known, rest = frame.iloc[:-1], frame["species"].iloc[-1]
        times = known["abundance"].astype(int)
        return Abundances(times, known["species"], censored=rest, censored_from=int(last[:-1]))
    sites = frame.pop(frame.columns[0])
    table = Counts(frame.to_numpy(), sites=sites, species=frame.columns)
    if scenario == "counts":
        return table
    return Abundances(table.values[:, 0]) if frame.shape[1] == 1 else Abundances.from_table(table)
