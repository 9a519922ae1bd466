"""Lists of abundances, frequency tables and site tables."""

import numpy as np
import pytest

import cmr_core as cmr

SITES = cmr.Counts([[3, 0, 1], [0, 12, 1]], sites=["north", "south"], species=["ant", "bee", "fly"])


def read(text, scenario="species", **hints):
    return cmr.read(text.encode(), scenario, **hints)


@pytest.mark.parametrize(
    "text",
    [
        "12 1 1 3 0",
        "12, 1, 1, 3",
        "12\n1\n1\n3",
        "12 1 1\n3",
        "count\n12\n1\n1\n3",
        "abundance\n12\n1\n1\n3",
        "moths\n12\n1\n1\n3",
        "name,count\na,12\nb,1\nc,1.0\nd,3",
        "count,name,family\n12,a,F\n1,b,F\n1,c,G\n3,d,G",
        "species,abundance\na,10\nb,1\nc,1\nd,3\nA,2",
        "species,abundance\n101,12\n102,1\n103,1\n104,3",
        "species,count,percent\na,12,70.6\nb,1,5.9\nc,1,5.9\nd,3,17.6",
        "word,n\nthe,12\ntotal,1\nsum,1\nof,3",
        "a,12\nb,1\nc,1\nd,3",
        "Parus major 12\nSitta 1\nTurdus merula 1\nPica pica 3",
        "name,a,b,c,d\ncount,12,1,1,3",
        "a,b,c,d\n12,1,1,3",
        "species\n" + "a\n" * 12 + "b\nc\nd\nd\nd",
        "abundance,species\n1,2\n3,1\n12,1",
        "species,abundance\n2,1\n1,3\n1,12",
        "k;f\n0;40\n1;2\n2;0\n3;1\n12;1",
        "frequency,count\n1,2\n3,1\n12,1",
        "frequency,count\n2,1\n1,3\n1,12",
        "f1,f3,f12\n2,1,1",
        "rank,abundance\n1,12\n2,3\n3,1\n4,1",
        "count,frequency\n1,2\n3,1\n12,1",
        "Times seen,Number of species\n1,2\n3,1\n12,1\nTotal,4",
        "abundance,1,3,12\nspecies,2,1,1",
        "name,count\na,12\nb,1\nc,1\nd,3\nTOTAL,17\n\nSource: field notebook",
        "Exported,2024-05-01\nname,count\na,12\nb,1\nc,1\nd,3",
    ],
)
def test_spellings_of_the_same_abundances(text):
    assert read(text) == cmr.Abundances([12, 1, 1, 3])


@pytest.mark.parametrize("last", ["3+", "≥3", ">= 3", ">2", "3 or more"])
def test_an_open_last_class(last):
    expected = cmr.Abundances([1, 2], [9, 4], censored=7, censored_from=3)
    assert read(f"abundance,species\n1,9\n2,4\n{last},7") == expected


@pytest.mark.parametrize(
    "text",
    [
        "site,ant,bee,fly\nnorth,3,0,1\nsouth,0,12,1",
        "species,north,south\nant,3,0\nbee,0,12\nfly,1,1",
        "Plot,habitat,elev_m,ant,bee,fly,Total\nnorth,wet,1.5,3,0,1,4\nsouth,dry,1.7,0,12,1,13\nTotal,,,3,12,2,17",
        "site,ant,bee,fly\nnorth,3,,1\nsouth,-,12,1",
        "site,species,count\nnorth,ant,3\nsouth,bee,10\nnorth,fly,1\nsouth,fly,1\nsouth,Bee,2",
    ],
)
def test_site_tables_either_way_round(text):
    assert read(text, "counts") == SITES
    assert read(text) == cmr.Abundances.from_table(SITES)


def test_which_way_round_is_told_from_the_names_or_asked():
    assert read(",Site 1,Site 2\nant,3,0\nbee,0,12\nfly,1,1").observed == 3
    assert read(",ant,bee,fly\ns1,3,0,1\ns2,0,12,1").observed == 3
    assert read("species,2023,2024\nant,3,0\nbee,0,12\nfly,1,1").group_names == ("2023", "2024")
    unclear = ",north,south\nant,3,0\nbee,0,12\nfly,1,1"
    with pytest.raises(cmr.DataError, match="sites or species"):
        read(unclear)
    assert read(unclear, "counts", layout="species-by-sites") == SITES


@pytest.mark.parametrize("header", ["", "a,b\n", "species,abundance\n"])
def test_two_columns_of_numbers_are_asked_about(header):
    text = header + "1,40\n2,11\n3,5"
    with pytest.raises(cmr.DataError, match="hint layout"):
        read(text)
    assert read(text, layout="list") == cmr.Abundances([40, 11, 5])
    if "species" not in header:
        assert read(text, layout="frequencies") == cmr.Abundances([1, 2, 3], [40, 11, 5])


@pytest.mark.parametrize(
    "text", ["name;count\na;1.204\nb;3", 'name,count\na,"1,204"\nb,3', "count\n1,204\n3"]
)
def test_counts_have_thousands_and_no_decimals(text):
    assert read(text) == cmr.Abundances([1204, 3])


@pytest.mark.parametrize("text", ["0 3 0 7", "count\n0\n3\n0\n7", "count,frequency\n0,2\n3,1\n7,1"])
def test_counts_keep_their_zeros(text):
    assert sorted(read(text, "counts").values[:, 0]) == [0, 0, 3, 7]


def test_a_typed_line_under_a_name_is_not_one_large_number():
    assert read("count\n120 340 100") == cmr.Abundances([120, 340, 100])


def test_effort_becomes_an_offset():
    data = read("site,count,effort\na,0,2\nb,5,10", "counts")
    np.testing.assert_allclose(data.offsets, np.log([2, 10]))
    assert data.values.tolist() == [[0], [5]]


@pytest.mark.parametrize(
    "text",
    [
        "site,ant,bee,effort\nb,2,1,5\na,0,1,2",
        "site,species,count,effort\nb,ant,2,5\na,bee,1,2\nb,bee,1,5",
        "site,species,effort\nb,ant,5\na,bee,2\nb,ant,5\nb,bee,5",
    ],
)
def test_effort_reaches_the_data_in_every_layout_with_sites(text):
    data = read(text, "counts")
    assert (list(data.sites), data.values.tolist()) == (["b", "a"], [[2, 1], [0, 1]])
    np.testing.assert_allclose(data.offsets, np.log([5, 2]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("site,species,count,effort\nb,ant,2,5\na,bee,1,2\nb,bee,1,6", "Row 4 .* than row 2"),
        ("site,species,count,offset\nb,ant,2,5\na,bee,1,2\nb,bee,1,6", "Row 4 .* than row 2"),
        ("abundance,sites,effort\n0,10,1\n1,5,2\n2,3,1", "frequency table"),
    ],
)
def test_effort_that_is_not_one_per_site_is_refused_until_set_aside(text, words):
    with pytest.raises(cmr.DataError, match=words):
        read(text, "counts")
    data = read(text, "counts", effort_column="none")
    assert data.offsets is None
    assert data.notes[-1].startswith("Ignored 1 column")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,count\na,0.5\nb,0.5", "Row 2.*proportions"),
        ("name,count\na,1.204\nb,3", "Row 2.*not a whole number"),
        ("name;count\na;1,204\nb;3,500", "hint decimal"),
        ("name,count\na,5\nb,-1", "Row 3.*negative"),
        ("name,count\na,5\nb,\nc,2", "Row 3"),
        ("name,count\na,5\nb,1e30", "Row 3.*too large"),
        ("name,count\na,1,204\nb,3", "Row 2 has more cells"),
        ("1,204\n35\n12,500", "Row 1.*thousands"),
        ("abundance,species\n1,9\n2+,4\n3,7", "Row 3.*open class"),
        ("abundance,species\n1,9\n1,9\n2,4", "Row 3.*twice"),
        ("abundance,species\n1,9\n2-5,4\n6,1", "Row 3"),
        ("site,ant,bee\nn,0,1\ns,,2", "Row 3, 'ant'"),
        ("site,ant,bee\nn,0,1\nn,1,2", "Row 3.*row 2 too"),
        ("site,ant,cover\nn,0,0.5\ns,1,0.2", "Row 2, 'cover'.*hint ignore_columns"),
        ("species,percent\na,60\nb,40", "proportion"),
        ("species,forklen\na,12\na,13\nb,9", "hint count_column"),
        ("site,species,forklen\nn,a,12\ns,a,13", "hint count_column"),
        ("abundance,species\n1,\n2,", "Row 2"),
        ("1 2 3\n4 5 6", "hint layout"),
        ("species\nant\nbee", "no count"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(cmr.DataError, match=words):
        read(text)
