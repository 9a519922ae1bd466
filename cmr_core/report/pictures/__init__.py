"""The one picture of a data set: a module per scenario, each with `picture(data)`."""

from importlib import import_module

from cmr_core.data import Data
from cmr_core.details import Heatmap, Plot, Table
from cmr_core.report.vega import Chart


def picture_of(data: Data) -> Chart | Plot | Heatmap | Table:
    return import_module(f"{__name__}.{data.scenario.replace('-', '_')}").picture(data)
