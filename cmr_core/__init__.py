"""Recapture Lab: how many are there of what cannot be counted in full?

What this module exports is the public API, and all that a plugin needs to import.
"""

from cmr_core.comparison import Comparison, compare
from cmr_core.data import Abundances, CatchSummary, Counts, Data, Histories, Removal, TwoSample
from cmr_core.details import Draws, Heatmap, Layer, Plot, Table
from cmr_core.errors import DataError, Declined, OptionError
from cmr_core.hookspecs import hookimpl
from cmr_core.mcmc.target import Conditional, Marginal, Parameter, Sweep, Target
from cmr_core.method import Estimator, Example, Generator, Sample, Sampler, estimator, generator, sampler
from cmr_core.options import Option
from cmr_core.readers import read
from cmr_core.result import Estimate, Result, z_score
from cmr_core.run import estimate, generate
from cmr_core.study import Batch, Study, simulate

__version__ = "0.1.0"

__all__ = [
    "Abundances",
    "Batch",
    "CatchSummary",
    "Comparison",
    "Conditional",
    "Counts",
    "Data",
    "DataError",
    "Declined",
    "Draws",
    "Estimate",
    "Estimator",
    "Example",
    "Generator",
    "Heatmap",
    "Histories",
    "Layer",
    "Marginal",
    "Option",
    "OptionError",
    "Parameter",
    "Plot",
    "Removal",
    "Result",
    "Sample",
    "Sampler",
    "Study",
    "Sweep",
    "Table",
    "Target",
    "TwoSample",
    "compare",
    "estimate",
    "estimator",
    "generate",
    "generator",
    "hookimpl",
    "read",
    "sampler",
    "simulate",
    "z_score",
]
