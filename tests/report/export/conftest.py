import pytest

import cmr_core as cmr

AWKWARD = [
    '<img src=x onerror="alert(1)">',
    "</style></svg><script>alert(2)</script>",
    '"""; raise SystemExit(3) # \\',
    "=SUM(A1) **bold** [a](b) & Rivière's\nsecond line",
]
HISTORIES = [
    [1, 1, 1, 1],
    [1, 0, 1, 0],
    [0, 1, 1, 0],
    [1, 1, 0, 1],
    [1, 0, 0, 0],
    [0, 1, 0, 0],
    [0, 0, 1, 1],
    [0, 0, 0, 1],
]
COUNTS = [9, 12, 11, 8, 30, 25, 14, 22]
SITES = cmr.Counts([[3, 0, 1, 8], [1, 1, 0, 2], [0, 2, 1, 19], [5, 1, 0, 0]], sites=AWKWARD, species=AWKWARD)


@pytest.fixture
def awkward():
    """Labels that would be markup, code or a formula if they were not kept as text."""
    return AWKWARD


@pytest.fixture(params=["two-sample", "closed", "lists", "open", "species", "counts"])
def awkward_data(request):
    if request.param == "two-sample":
        return cmr.TwoSample([99, 116, 82, 9], [118, 81, 113, 9], [62, 25, 39, 0], groups=AWKWARD)
    if request.param in ("species", "counts"):
        return SITES if request.param == "counts" else cmr.Abundances.from_table(SITES)
    groups = [name for name in AWKWARD for _ in HISTORIES]
    return cmr.Histories(HISTORIES * 4, COUNTS * 4, scenario=request.param, names=AWKWARD, groups=groups)
