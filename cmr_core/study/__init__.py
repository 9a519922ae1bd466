"""Simulation studies: which method should I trust?"""

from .batch import Batch
from .run import simulate, vectorised_disagreement
from .study import Study

__all__ = ["Batch", "Study", "simulate", "vectorised_disagreement"]
