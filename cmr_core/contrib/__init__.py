"""For plugin authors: `check_plugin(path)` runs the conformance checks from a test."""

from .conformance import check_plugin

__all__ = ["check_plugin"]
