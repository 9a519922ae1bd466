import csv
import io
import json
import math

import numpy as np
import pandas as pd
import pytest

import cmr_core as cmr
from cmr_core.report.export import comparison_csv, comparison_json, draws_csv, safe_csv


def rows(text, **dialect):
    return list(csv.reader(io.StringIO(text, newline=""), **dialect))


@pytest.mark.parametrize("label", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1+1", "-2+3"])
@pytest.mark.parametrize("kind", [dict, pd.DataFrame, lambda columns: cmr.Table("Title", columns)])
def test_what_a_spreadsheet_would_run_stays_text_in_cells_and_headings(label, kind):
    assert rows(safe_csv(kind({label: [label]}))) == [["'" + label], ["'" + label]]


@pytest.mark.parametrize("separator", [";", "\t"])
def test_no_formula_appears_when_a_spreadsheet_splits_at_another_separator(separator):
    text = safe_csv({"n": [1, 2], "site": [f"north{separator}=1+1", "south\n=2+2"]})
    cells = [cell for row in rows(text, delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.startswith("=")]


@pytest.mark.parametrize(
    "label", ['say "hi", twice', "two\nlines", "old\rMac", "Rivière", "a=b", "-3", "a; -1"]
)
def test_other_text_is_unchanged(label):
    assert rows(safe_csv({"site": [label], "n": [1]}))[1] == [label, "1"]


def test_numbers_keep_their_sign_and_precision_and_gaps_are_empty():
    columns = {"x": np.array([-0.1 - 0.2, math.nan, 1e22]), "n": pd.array([-4, None, 7], dtype="Int64")}
    assert safe_csv(pd.DataFrame(columns)) == "x,n\n-0.30000000000000004,-4\n,\n1e+22,7\n"


def test_a_comparison_as_csv_and_json_holds_its_numbers_and_refusals():
    data = cmr.TwoSample([99, 10], [118, 10], [62, 0], groups=["=north", "south"])
    comparison = cmr.compare(data, ["petersen"], by_group=True)
    north, south = csv.DictReader(io.StringIO(comparison_csv(comparison)))
    assert (north["group"], float(north["value"])) == ("'=north", 99 * 118 / 62)
    assert (south["status"], south["value"]) == ("declined", "")
    assert "no recaptures" in south["message"]
    north, south = json.loads(comparison_json(comparison))["results"]
    assert (north["group"], north["estimates"]["N"]["value"]) == ("=north", 99 * 118 / 62)


def test_draws_are_listed_by_chain_with_their_place_before_thinning():
    draws = cmr.Draws({"N": np.array([[10.0, 11], [12, 13]]), "p": np.array([[0.1, 0.2], [0.3, 0.4]])}, 4)
    assert draws_csv(draws) == "chain,draw,N,p\n1,1,10,0.1\n1,5,11,0.2\n2,1,12,0.3\n2,5,13,0.4\n"
