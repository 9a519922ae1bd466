"""Numbers as people write them: 1 204, 1,204.5, 1.204,5, 12,0, 1.2E+03."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{thousands} '’])\d{{3}}(?:\1\d{{3}})*"
    # As in India: 12,34,567.
    grouped += rf"|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+]?(?:{plain}|(?:{grouped})(?:[{decimal}]\d*)?)", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Readings(NamedTuple):
    """A cell's value under each decimal mark; None where it is then no number."""

    point: float | None
    comma: float | None

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def either(self) -> float | None:
        return self.comma if self.point is None else self.point


@lru_cache(maxsize=65536)
def readings(text: str) -> Readings:
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return Readings(_value(text, "."), _value(text, ","))


def is_number(text: str) -> bool:
    return readings(text).either is not None


def _value(text: str, decimal: str) -> float | None:
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    return float(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))
