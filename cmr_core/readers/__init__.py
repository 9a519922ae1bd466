"""Reading and writing data: bytes -> grid of cells -> table with a header -> layout -> data type."""

from .hints import HINTS, hints_for
from .reader import read
from .writers import to_csv, to_inp

__all__ = ["HINTS", "hints_for", "read", "to_csv", "to_inp"]
