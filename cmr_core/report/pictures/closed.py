"""The catch of each occasion, split into those caught before and those new."""

from cmr_core.data import CatchSummary, Histories
from cmr_core.details import Layer, Plot


def picture(data: Histories | CatchSummary) -> Plot:
    again = data.recaptured if isinstance(data, CatchSummary) else data.caught - data.first_caught
    occasions, new = [str(i + 1) for i in range(data.occasions)], data.caught - again
    layers = [
        Layer("bars", occasions, new, "First capture"),
        Layer("bars", occasions, again, "Recapture"),
    ]
    return Plot("Catch per occasion", "Occasion", "Caught", layers)
