"""The catch of each pass, per unit of effort where effort differs."""

from cmr_core.data import Removal
from cmr_core.details import Layer, Plot


def picture(data: Removal) -> Plot:
    passes = [str(i + 1) for i in range(data.occasions)]
    if (data.effort == data.effort[0]).all():
        return Plot("Catch per pass", "Pass", "Catch", [Layer("bars", passes, data.catch)])
    return Plot(
        "Catch per pass", "Pass", "Catch per effort", [Layer("bars", passes, data.catch / data.effort)]
    )
