"""What a user takes away. In each format, users' labels stay text."""

from .text import comparison_csv, comparison_json, draws_csv, safe_csv

__all__ = ["comparison_csv", "comparison_json", "draws_csv", "safe_csv"]
