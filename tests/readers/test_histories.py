"""A column per occasion, a column of histories, and what must not be taken for them."""

import pytest

import cmr_core as cmr

TALLY = {"110": 2, "011": 1, "100": 1}


def read(text, scenario="closed", **hints):
    return cmr.read(text.encode(), scenario, **hints)


def tally(data):
    found = {}
    for row, count, lost in zip(data.matrix.tolist(), data.counts.tolist(), data.lost, strict=True):
        history = "".join("01."[mark] for mark in row) + "-" * int(lost)
        found[history] = found.get(history, 0) + count
    return found


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c\n1,1,0\n1,1,0\n0,1,1\n1,0,0",
        "a,b,c,count\n1,1,0,1\n0,1,1,1\n1,1,0,1\n1,0,0,1\n0,0,0,",
        "a,b,c,n\n1,1,0,2\n0,1,1,1\n1,0,0,1\n0,0,0,NA",
        "a;b;c;Effectif\noui;OUI;non;2\nnon;oui;oui;1\noui;non;non;1",
        "a,b,c,freq\nTRUE,TRUE,FALSE,2\nFALSE,TRUE,TRUE,1\nTRUE,FALSE,FALSE,1",
        "a,b,c\nY,Y,N\nY,Y,N\nN,Y,Y\nY,N,N",
        "Y,Y,N\nY,Y,N\nN,Y,Y\nY,N,N",
        "x,y,z\n1,1,0\n1,1,0\n0,1,1\n1,0,0",
        "id,a,b,c\nk,x,X\nl,x,x,\nm,,x,x\nn,x",
        "id,a,b,c\nk,1,1,\nl,1,1,\nm,,1,1\nn,1,,",
        "a,b,c\n✓,✓,\n✓,✓,\n,✓,✓\n✓,,",
        "k,x,x,\nl,x,x,\nm,,x,x\nn,x,,",
        "1,1,0\n1,1,0\n0,1,1\n1,0,0",
        "1 1 0 2\n0 1 1 1\n1 0 0 1",
        "1,1,1,0\n2,1,1,0\n3,0,1,1\n4,1,0,0",
        "2021,2022,2023\n1,1,0\n1,1,0\n0,1,1\n1,0,0",
        "id,1,2,3\n1,1,1,0\n2,1,1,0\n3,0,1,1\n4,1,0,0",
        "frog,2024-05-03,2024-05-02,2024-05-01\nk,0,1,1\nl,0,1,1\nm,1,1,0\nn,0,0,1",
        "frog,13/05/2024,14/05/2024,01/06/2024\nk,1,1,0\nl,1,1,0\nm,0,1,1\nn,1,0,0",
        "count,t3,t2,t1\n2,0,1,1\n1,1,1,0\n1,0,0,1",
        "t1,t10,t2,count\n1,0,1,2\n0,1,1,1\n1,0,0,1",
        "week 51,week 52,week 1,count\n1,1,0,2\n0,1,1,1\n1,0,0,1",
        '"","t1","t2","t3"\n"1",1,1,0\n"2",1,1,0\n"3",0,1,1\n"4",1,0,0',
        '"t1" "t2" "t3"\n"1" 1 1 0\n"2" 1 1 0\n"3" 0 1 1\n"4" 1 0 0',
        "t1,t2,t3,adult,weight\n1,1,0,1,20\n1,1,0,0,31\n0,1,1,1,25\n1,0,0,0,22",
        "t1,t2,t3,total\n1,1,0,2\n1,1,0,2\n0,1,1,2\n1,0,0,1",
        "t1,t2,t3,total\n1,1,0,2\n0,1,1,1\n1,0,0,1",
        "id,t1,t2,t3\nk,1,1,0\nl,1,1,0\nm,0,1,1\nn,1,0,0\nTotal,3,3,1",
        "id,t1,t2,t3\nk,1,1,0\nl,1,1,0\nm,0,1,1\nn,1,0,0\n,3,3,1",
        "id,t1,t2,t3\nk,x,x,\nl,x,x,\nm,,x,x\nn,x,,\nTotal,3,3,1",
        "t1,t2,t3\n1,1,0\n1,1,0\nt1,t2,t3\n0,1,1\n1,0,0",
        "| a | b | c | count |\n|---|---|---|---|\n| 1 | 1 | 0 | 2 |\n| 0 | 1 | 1 | 1 |\n| 1 | 0 | 0 | 1 |",
        "id,day,night,dawn,male\nk,1,1,0,1\nl,1,1,0,0\nm,0,1,1,1\nn,1,0,0,0",
        "id,survey,register,deaths\nk,1,1,0\nl,1,1,0\nm,0,1,1\nn,1,0,0",
        "Mar,Feb,Jan,count\n0,1,1,2\n1,1,0,1\n0,0,1,1",
        "01/06/2024,14/05/2024,13/05/2024,count\n0,1,1,2\n1,1,0,1\n0,0,1,1",
        "Hares,2024\nA,B,C\n1,1,0\n1,1,0\n# second sheet\n0,1,1\n1,0,0",
        "ch\xa0freq\n110 2\n011 1\n100 1",
        "ch\n110\n110\n011\n100",
        "110\n110\n011\n100",
        "110 2\n011 1\n100 1",
        "110:2\n011:1\n100:1",
        "110:2 011:1 100:1",
        'Capture History,Freq\n\'110,2\n="011",1\n1 0 0,1',
        "code,count\n110,2\n011,1\n100,1",
        "history,count\n110.0,2.0\n011.0,1.0\n100.0,1.0",
        "ch weight age\n110 1.5 1\n110 2.5 2\n011 2 1\n100 3 2",
    ],
)
def test_spellings_of_the_same_histories(text):
    assert tally(read(text)) == TALLY


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b,c\n1,0,1\n1,2,0", "Row 3, 'b'.*multistate"),
        ("a,b,c\n1,0,2\n1,0,3\n0,1,2\n1,1,0", "Row 2, 'c'.*multistate"),
        ("t1,t2,t3\nA,0,B\nB,B,0\n0,A,A", "Row 2.*multistate"),
        ("ch\n101\nA0B", "Row 3.*multistate"),
        ("a,b,c\n1,0,1\n1,,0\n0,1,1", "Row 3, 'b': the blank cell"),
        ("a,b,c\n1,0,1\n1,1\n0,1,0", "Row 3, 'c': the blank cell"),
        ("a,b,c\n1,0,1\n1,NA,0", "Row 3, 'b': 'NA'"),
        ("a,b,c\n1,0,1\n1,1,0,1\n0,1,0", "Row 3 has more cells"),
        ("a,b\nx,o\no,x", "could mean yes or no"),
        ("site,v1,v2\nA,1,0\nB,0,0", "Row 3 has no capture.*occupancy"),
        ("ch\n110\n11\n1", "Row 3.*eaten the leading zeros.*hint occasions to 3"),
        ("ch\n110\n11\n011", "Row 3.*does not have 3 occasions"),
        ("ch\n1.10101E+15\n1.1E+15", "Row 2.*spreadsheet"),
        ("ch\n1.1\n011", "Row 2.*open scenario"),
        ("ch\n101010\n101100\n110000\n101011\n101000", "known-fate"),
        ("ch,count\n11,3\n\n10,-1", "Row 4 is a loss on capture"),
        ("ch,count\n11,0.7\n10,0.3", "Row 2.*proportions"),
        ("ch,count\n11,70%\n10,30%", "Row 2.*proportion"),
        ("ch,count\n11,3\n10,", "Row 3, 'count'"),
        ("a,b,hares\n1,1,12\n1,0,30\n0,1,1", "'hares'.*hint count_column"),
        ("a,b,hares\n1,1,1\n1,0,30\n0,1,1", "'hares'.*hint count_column"),
        ("t1,t2,infected\n1,1,0\n1,0,1\n0,1,1", "'infected'.*hint ignore_columns"),
        ("id,a,b\n7,1,0\n8,1,1\n7,0,1", "Row 4, 'id': '7' is on row 2 too"),
        ("number,a,b\n1,1,0\n2,1,1\n3,0,1\n4,1,1", "may number the rows"),
        ("M,N,O\n1,0,1\n1,1,0\n0,1,1", "'N' could be the count"),
        ("id,a,b,c\nk,x,x,2020-01-01\nl,x,,", "Row 2, 'c'"),
        ("a,a,b\n1,0,1\n0,1,1", "used twice"),
        ("colour,shape\nred,round\nblue,square", "No layout fits"),
        ("a,b,c\n", "no data"),
    ],
)
def test_refusals_name_the_row_and_the_cause(text, words):
    with pytest.raises(cmr.DataError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "hints", "expected"),
    [
        ("ch\n110\n11\n1", {"occasions": 3}, {"110": 1, "011": 1, "001": 1}),
        ("a,b,hares\n1,1,12\n1,0,30", {"count_column": "Hares"}, {"11": 12, "10": 30}),
        ("a,b,hares\n1,1,12\n1,0,30", {"count_column": "none"}, {"11": 1, "10": 1}),
        ("t1,t2,ill\n1,1,0\n1,0,1", {"ignore_columns": ["ill"]}, {"11": 1, "10": 1}),
        ("t1,t2,end\n1,1,0\n1,0,1", {"occasion_names": "end, t1, t2"}, {"011": 1, "110": 1}),
        ("id,a,b\n7,1,0\n7,0,1", {"id_column": "none"}, {"10": 1, "01": 1}),
        ("ch\n101010\n101100\n110000\n101011", {"layout": "histories"}, None),
        ("id,k,l\nt1,1,0\nt2,1,1", {"transpose": True}, {"11": 1, "01": 1}),
    ],
)
def test_hints_settle_what_was_refused(text, hints, expected):
    assert tally(read(text, **hints)) == (expected or dict.fromkeys(text.split()[1:], 1))


def test_an_occasion_without_captures_is_kept():
    assert tally(read("id,t1,t2,t3,notes\nk,x,x,,\nl,x,,,")) == {"110": 1, "100": 1}
    assert tally(read("id,police,clinic,shelter\nk,x,,x\nl,x,,", "lists")) == {"101": 1, "100": 1}


def test_open_populations_take_losses_and_occasions_not_sampled():
    assert tally(read("ch,count\n1.1,2\n110,-1", "open")) == {"1.1": 2, "110-": 1}


def test_groups_come_from_a_column_or_from_several_counts():
    by_column = read("ch,Sex,n\n11,Male,2\n10,female,3\n01,male. ,1\n11,Ｆｅｍａｌｅ,4")
    by_counts = read("ch,Male,female\n11,2,4\n10,0,3\n01,1,0", count_column="Male,female")
    assert by_column == by_counts
    assert {name: part.observed for name, part in by_column.split().items()} == {"Male": 3, "female": 7}


def test_individuals_without_a_group_are_kept():
    data = read("ch,sex\n11,F\n10,\n01,NA")
    assert {name: part.observed for name, part in data.split().items()} == {"F": 1, "Unknown": 2}


def test_notes_say_how_it_was_read_and_what_was_ignored():
    layout, ignored = read("a;b;count;colour\n1;1;2;red\n0;1;5;blue", "lists").notes
    assert "2 lists" in layout and "'count'" in layout and "semicolon" in layout
    assert ignored == "Ignored 1 column: 'colour'."


def test_two_occasions_are_two_samples():
    assert read("history,count\n11,3\n10,4\n01,5", "two-sample") == cmr.TwoSample(7, 8, 3)
    assert read("marked,recaptured\n1,1\n1,0\n0,1\n0,1", "two-sample") == cmr.TwoSample(2, 3, 1)
    with pytest.raises(cmr.DataError, match="3 occasions"):
        read("ch\n110\n011", "two-sample")
