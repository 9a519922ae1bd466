import json
import pickle

import numpy as np
import pytest

import cmr_core as cmr

BEANS = cmr.TwoSample(99, 118, 62)


def test_a_result_as_json():
    limits = {"lower": pytest.approx(168.6, abs=0.05), "upper": pytest.approx(207.2, abs=0.05)}
    numbers = {"value": pytest.approx(187.9, abs=0.05), "se": pytest.approx(9.85, abs=0.005), **limits}
    assert cmr.estimate(BEANS, "chapman").to_dict() == {
        "method": "chapman",
        "status": "ok",
        "message": None,
        "warnings": [],
        "estimates": {"N": numbers | {"interval": "wald"}},
        "fit": {},
    }


def test_what_is_infinite_is_null_with_a_warning():
    result = json.loads(json.dumps(cmr.estimate(cmr.TwoSample(5, 7, 0), "hypergeometric").to_dict()))
    assert (result["estimates"]["N"]["value"], result["estimates"]["N"]["upper"]) == (None, None)
    assert "no upper limit" in result["warnings"][0]


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("chapmann", {}, "Did you mean 'chapman'.*petersen, chapman"),
        ("petersen", {"varience": 1}, "Its options are: variance"),
        ("petersen", {"variance": "exact"}, "one of analytic, bootstrap"),
        ("bayes", {"a": 0}, "at least 0.01"),
        ("bayes", {"n_max": 2.5}, "a whole number"),
        ("bayes", {"sampler": "nuts"}, "exact, gibbs"),
        ("chapman", {"level": 95}, "above 0 and below 1"),
    ],
)
def test_a_bad_id_or_option_lists_the_valid_ones(method, options, message):
    with pytest.raises(cmr.OptionError, match=message):
        cmr.estimate(BEANS, method, **options)


def test_compare_has_a_row_per_sampler_and_matches_estimate():
    quick = {"max_draws": 100, "chains": 4}
    comparison = cmr.compare(BEANS, ["bayes"], options={"bayes": quick}, seed=7)
    assert [r.fit["sampler"] for r in comparison] == [
        "exact",
        "gibbs",
        "metropolis-gibbs",
        "collapsed",
        "slice",
    ]
    for result in comparison:
        alone = cmr.estimate(BEANS, "bayes", sampler=result.fit["sampler"], seed=7, **quick)
        assert alone.to_dict() == result.to_dict()


def test_groups_are_pooled_unless_asked():
    data = cmr.TwoSample([42, 20], [44, 17], [37, 6], groups=["large", "small"])
    assert cmr.compare(data, ["petersen"]).to_frame()["value"].round().tolist() == [88]
    frame = cmr.compare(data, ["petersen"], by_group=True).to_frame()
    assert dict(zip(frame["group"], frame["value"].round(), strict=True)) == {"large": 50, "small": 57}


@pytest.mark.parametrize(
    "data",
    [
        BEANS,
        cmr.Histories.from_counts({"110": 3, "011": 2}),
        cmr.CatchSummary([5, 6], [0, 2]),
        cmr.Removal([9, 4]),
        cmr.Abundances.from_table(cmr.Counts([[1, 0], [2, 5]])),
    ],
)
def test_data_cannot_be_changed_and_survive_pickling(data):
    copy = pickle.loads(pickle.dumps(data))
    assert copy == data == data.with_notes(["read somehow"])
    with pytest.raises(AttributeError):
        copy.scenario = "open"
    assert not any(each.flags.writeable for each in vars(copy).values() if isinstance(each, np.ndarray))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cmr.TwoSample([5, -1], [4, 4], [1, 1]), "Row 2: 'marked' is -1"),
        (lambda: cmr.TwoSample(5.5, 4, 1), "5.5. Give a whole number"),
        (lambda: cmr.Histories([[1, 0], [0, 0]]), "Row 2 has no capture"),
        (lambda: cmr.Histories([[1, 2]]), "Row 1, occasion 2 is 2"),
        (lambda: cmr.CatchSummary([5, 9], [0, 6]), "Row 2: 6 recaptured is more than the 5 marked"),
        (lambda: cmr.Removal([9, 4], [1, 0]), "Row 2: 'effort' is 0"),
    ],
)
def test_bad_data_name_the_value_and_the_row(build, message):
    with pytest.raises(cmr.DataError, match=message):
        build()
