"""The user's own data on a page: typed, pasted or uploaded, with the controls that correct the reading."""

from .typed import typed_input
from .uploaded import uploaded_input

__all__ = ["typed_input", "uploaded_input"]
