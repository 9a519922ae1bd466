import math

import pytest

import cmr_core as cmr


def test_world_trade_center_published_figures(wtc):
    result = cmr.estimate(wtc, "three-list")
    assert [round(result.estimates[f"theta[{j}]"].value, 2) for j in (1, 2, 3)] == [2.03, 0.71, 0.60]
    assert (round(result.estimates["N"].value), round(result.estimates["N"].se)) == (12124, 488)
    assert result.detail(cmr.Table, "Odds-ratio").columns["Independence"] == ["rejected"] * 3
    assert not result.warnings


@pytest.mark.parametrize(
    ("assume", "above", "below"),
    [
        ([], [174, 1702, 270, 4323], [88, 1658, 750]),
        ([2], [1702, 4323], [1658]),
        ([3], [1702, 270], [88]),
        ([1, 2], [1702 + 270 + 88, 4323], [1658 + 750 + 174]),
    ],
)
def test_the_closed_forms(wtc, assume, above, below):
    result = cmr.estimate(wtc, "three-list", assume=assume)
    unseen = math.prod(above) / math.prod(below)
    variance = unseen + unseen**2 * sum(1 / count for count in above + below)
    assert result.estimates["N"].value == pytest.approx(8965 + unseen)
    assert result.estimates["N"].se == pytest.approx(math.sqrt(variance))
    assert all(f"{count:,}" in result.working.replace("{,}", ",") for count in above + below)


def test_by_default_it_assumes_what_is_not_rejected():
    data = cmr.generate("lists", {"N": 5000, "dependence": 4}).data
    assert cmr.estimate(data, "three-list").fit["model"] == "[12,3]"


def test_an_empty_cell_can_still_reject_independence(lists):
    result = cmr.estimate(lists("110:60 101:70 011:80 100:200 010:200 001:200"), "three-list")
    assert result.detail(cmr.Table, "Odds-ratio").columns["Independence"] == ["rejected"] * 3
    assert result.estimates["theta[1]"].value == 0
    assert any("adds a half" in warning for warning in result.warnings)


def test_it_needs_three_lists(kosovo):
    assert "exactly three" in cmr.estimate(kosovo, "three-list").message
