"""The catch of each occasion, split into those new and those caught before."""

from cmr_core.data import CatchSummary, Histories
from cmr_core.report.vega import Chart, colours, layer, layered, numeric, tooltip

_HEIGHT = 170
_KINDS = ["First capture", "Recapture"]


def picture(data: Histories | CatchSummary) -> Chart:
    again = data.recaptured if isinstance(data, CatchSummary) else data.caught - data.first_caught
    rows = [
        {"occasion": i + 1, "label": kind, "count": count, "low": low, "high": low + count}
        for i, (new, old) in enumerate(zip((data.caught - again).tolist(), again.tolist(), strict=True))
        for kind, count, low in zip(_KINDS, (new, old), (0, new), strict=True)
    ]
    axis = {"labelAngle": 0, "labelOverlap": True}
    bars = layer(
        rows,
        {"type": "bar", "opacity": 0.75},
        x={"field": "occasion", "type": "ordinal", "title": "Occasion", "axis": axis},
        y=numeric("high", "Caught", {"zero": True}, tickCount=4, tickMinStep=1),
        y2={"field": "low"},
        color=colours(_KINDS),
        tooltip=tooltip(occasion="Occasion", label="Kind", count="Caught"),
    )
    return Chart("Catch per occasion", layered([bars], _HEIGHT))
