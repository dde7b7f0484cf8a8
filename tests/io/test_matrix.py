"""Where read_matrix finds the table, and what it says about the rest."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tests.io.files import matrix_of

VALUES = [[0, 1, 7], [2, 0, 3], [6, 4, 0]]
ABC, IDS = ["a", "b", "c"], ["10", "20", "30"]
SYMMETRIC = [[0, 5, 7], [5, 0, 3], [7, 3, 0]]


def check(frame, names=ABC, values=VALUES):
    assert list(frame.index) == list(frame.columns) == names
    assert_array_equal(frame, values)
    assert set(frame.dtypes) == {np.dtype(float)}


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,1,7\nb,2,0,3\nc,6,4,0",
        "2020,a,b,c\na,0,1,7\nb,2,0,3\nc,6,4,0\n",
        "c,b,a,from\n7,1,0,a\n3,0,2,b\n0,4,6,c\n",
        "a,b,c\na,0,1,7\nb,2,0,3\nc,6,4,0\n",
        "a,b,c,\na,0,1,7\nb,2,0,3\nc,6,4,0\n",
        "   a  b  c\na  0  1  7\nb  2  0  3\nc  6  4  0\n",
        " a b c\na  1 7\nb 2  3\nc 6 4 0\n",
        "a\tb\tc\na\t0\t1\t7\nb\t2\t0\t3\nc\t6\t4\t0\n",
        "sep=;\n;a;b;c\na;0;1;7\nb;2;0;3\nc;6;4;0\n",
        "| | a | b | c |\n|---|---|---|---|\n|a|0|1|7|\n|b|2|0|3|\n|c|6|4|0|\n",
        "Trips, by town; weekdays,,,,\n,,,,\n,,A ,B,C\n,a,0,1,7\n,,,,\n,b,2,0,3\n,c,6,4,0\n,,,,\n",
        "to,a,b,c\nfrom,,,\na,0,1,7\nb,2,0,3\nc,6,4,0\n",
        ",,Ayr,Bath,Cork\ncode,name,a,b,c\na,Ayr,0,1,7\nb,Bath,2,0,3\nc,Cork,6,4,0\n",
        "town,a,b,c\na,0,1,7\ntown,a,b,c\nb,2,0,3\nc,6,4,0\n",
        '"A title\non two lines"\n,a,b,c\na,0,1,7,see note\nb,2,0,3\nc,6,4,0\n',
        "Flows, 2020\nPage, 1\nOf, 2\nRevision, 3\n\ta\tb\tc\na\t0\t1\t7\nb\t2\t0\t3\nc\t6\t4\t0\n",
        ",,A1 a,B2 b,C3 c\nA1,a,0,1,7\nB2,b,2,0,3\nC3,c,6,4,0\n",
        ",a,b,c\na,$0,$1,$7\nb,$2,$0,$3\nc,$6,$4,$0\n",
        ",a,b,c\na,0,1,7\nb,2,0,3\nc,6,4,0\nUpdated,2020,,\n",
        # One set of labels.
        "a,b,c\n0,1,7\n2,0,3\n6,4,0\n",
        "Trips\n\na,0,1,7\nb,2,0,3\nc,6,4,0\nSource: survey\n",
        "# a,b,c\n0,1,7\n2,0,3\n6,4,0\n",
        "3\na 0 1 7\nb 2 0 3\nc 6 4 0\n",
        ",0,1,2\na,0,1,7\nb,2,0,3\nc,6,4,0\n",
        ",a,b,c\n0,0,1,7\n1,2,0,3\n2,6,4,0\n",
        '"","V1","V2","V3"\n"a",0,1,7\n"b",2,0,3\n"c",6,4,0\n',
        '"a" "b" "c"\n"1" 0 1 7\n"2" 2 0 3\n"3" 6 4 0\n',
    ],
)
def test_layouts_of_one_table(text):
    check(matrix_of(text, missing=0))


@pytest.mark.parametrize(
    "text",
    [
        ",10,20,30\n10,0,1,7\n20,2,0,3\n30,6,4,0\n",
        ",10,20,30\n10,,1,7\n20,2,,3\n30,6,4,\n",
        "zone,30.0,20.0,10.0\n10,7,1,0\n20,3,0,2\n30,0,4,6\n",
        ",030,20,010\n10,7,1,0\n20,3,0,2\n30,0,4,6\n",
        "10 20 30\n10 0 1 7\n20 2 0 3\n30 6 4 0\n",
    ],
)
def test_labels_that_are_numbers(text):
    check(matrix_of(text, missing=0), IDS)


@pytest.mark.parametrize("gap", ["0", "-", "NA", "nan"])
@pytest.mark.parametrize("sep", [",", " ", "\t"])
def test_a_symmetric_matrix_does_not_label_itself(gap, sep):
    text = "0,5,7\n5,0,3\n7,3,0\n".replace("0", gap).replace(",", sep)
    check(matrix_of(text, missing=0), [0, 1, 2], SYMMETRIC)
    check(matrix_of(sep.join(ABC) + "\n" + text, missing=0), ABC, SYMMETRIC)


def test_a_blank_diagonal_can_be_ambiguous():
    text = ",5,7\n5,,3\n7,3,\n"
    with pytest.raises(ValueError, match=r"labels='both'.* labels='none'"):
        matrix_of(text)
    check(matrix_of(text, labels="none", missing=0), [0, 1, 2], SYMMETRIC)
    check(matrix_of(text, labels="both", missing=0), ["5", "7"], [[0, 3], [3, 0]])
    check(matrix_of("a,b,c\n" + text, missing=0), ABC, SYMMETRIC)


def test_numbered_rows_and_columns_under_a_numeric_corner():
    text = "0,1,2,3\n1,0,1,7\n2,2,0,3\n3,6,4,0\n"
    with pytest.raises(ValueError, match="labels='both'"):
        matrix_of(text)
    assert matrix_of(text, labels="none").shape == (4, 4)
    check(matrix_of(text, labels="both"), ["1", "2", "3"])


@pytest.mark.parametrize(("top", "labels"), [("0,10,20,30", "both"), (",11,21,31", "rows")])
def test_ids_are_not_read_as_values(top, labels):
    text = top + "\n10,0,1,7\n20,2,0,3\n30,6,4,0\n"
    with pytest.raises(ValueError, match=f"labels='{labels}'"):
        matrix_of(text)
    check(matrix_of(text, labels=labels), IDS)


def test_distances_along_a_line_are_not_ids():
    assert matrix_of("0,2,5,9\n2,0,3,7\n5,3,0,4\n9,7,4,0\n").shape == (4, 4)


def test_leading_zeros_count_where_both_axes_have_them():
    check(matrix_of(",07,7,b\n7,1,0,7\n07,0,2,3\nb,4,6,0\n"), ["7", "07", "b"])


def test_a_place_that_is_named_like_a_total():
    check(matrix_of(",a,b,Somme\na,0,1,7\nb,2,0,3\nSomme,6,4,0\n"), ["a", "b", "Somme"])


def test_one_set_of_numeric_labels():
    check(matrix_of(pd.DataFrame(VALUES).to_csv(index=False)), ["0", "1", "2"])
    check(matrix_of(pd.DataFrame(VALUES).to_csv(header=False)), ["0", "1", "2"])
    text = "10,20,30\n0,1,7\n2,0,3\n6,4,0\n"
    with pytest.raises(ValueError, match="4 rows and 3 columns"):
        matrix_of(text)
    check(matrix_of(text, labels="columns"), IDS)


def test_two_different_sets_of_labels():
    text = ",x,y,z\na,0,1,7\nb,2,0,3\nc,6,4,0\n"
    with pytest.raises(ValueError, match="labels='rows'"):
        matrix_of(text)
    check(matrix_of(text, labels="rows"))
    check(matrix_of(text, labels="columns"), ["x", "y", "z"])


def test_labels_that_differ_only_in_case_on_both_axes_are_nodes():
    check(matrix_of(",A,a,B\na,1,0,7\nA,0,2,3\nb,4,6,0\n"), ["a", "A", "b"])


def test_a_year_above_numeric_labels():
    check(matrix_of(",2019,2019,2019\n,10,20,30\n10,0,1,7\n20,2,0,3\n30,6,4,0\n"), IDS)


def test_a_header_that_looks_like_a_gap():
    check(matrix_of("NA,EU\n0,1\n2,0\n"), ["NA", "EU"], [[0, 1], [2, 0]])


def test_values_do_not_match_the_numbers_in_labels():
    names, values = ["X_0", "Y_0", "X_1"], [[0, 1, 4], [1, 0, 3], [4, 3, 0]]
    check(matrix_of("X_0,Y_0,X_1\n0,1,4\n1,0,3\n4,3,0\n"), names, values)
    check(matrix_of("X_0,0,1,4\nY_0,1,0,3\nX_1,4,3,0\n"), names, values)
    check(matrix_of(",0,1,2\nz1,0,1,7\nz2,2,0,3\nz3,6,4,0\n"), ["z1", "z2", "z3"])


def test_a_single_node():
    check(matrix_of(",a\na,5\n"), ["a"], [[5]])


@pytest.mark.parametrize("name", ["Total", "Grand total", "Insgesamt", "All", "SUM"])
def test_totals_are_dropped(name):
    text = f",a,b,c,{name}\na,0,1,7,8\nb,2,0,3,5\nc,6,4,0,10\n{name},8,5,10,23\n"
    check(matrix_of(text))
    assert list(matrix_of(text, totals=[]).index) == [*ABC, name]


def test_a_node_that_adds_up_the_others_is_a_total():
    text = ",UK,a,b,c\nUK,23,8,5,10\na,8,0,1,7\nb,5,2,0,3\nc,10,6,4,0\n"
    check(matrix_of(text))
    other = text.replace("UK,23,8", "UK,23,9")
    check(matrix_of(other, totals=["uk"]))
    with pytest.raises(ValueError, match=r"totals=\['ALL'\]"):
        matrix_of(other.replace("UK", "ALL"))


def test_totals_of_a_positional_table():
    check(matrix_of("a,b,c,Total\n0,1,7,8\n2,0,3,5\n6,4,0,10\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b\n\na,0,1\nb,2O,0\n", r"'2O' in row 4 \('b'\), column 2 \('a'\) is not a number"),
        ("0 1 7\n2 O 3\n6 4 0\n", "'O' in row 2, column 2"),
        ("0 1O 7\n2 0 3\n6 4 0\n", "'1O' in row 1, column 2"),
        (",a,b\na,0,TRUE\nb,2,FALSE\n", "'TRUE'"),
        (",a,b,c\na,0,1,7\nb,2,3\nc,6,4,0\n", "4 columns, but row 3 .* has 3"),
        (",a,b,Total\na,0,1,1\nb,2,2\nTotal,2,1,3\n", "4 columns, but row 3 .* has 3"),
        (",a,b,c\na,0,1,5,7\nb,2,0,3\nc,6,4,0\n", "4 columns, but row 2 .* has 5"),
        ("New York Bath El Paso\nNew York 0 1 2\nBath 3 0 4\nEl Paso 5 6 0\n", "quotation marks"),
        ("0 1 7\n2 3\n6 4 0\n", "row 2 .* has 2"),
        ("a,a,b\n0,1,7\n2,0,3\n6,4,0\n", "repeated: 'a'"),
        ("from,to,km\na,b,1\nb,c,2\n", "read_edgelist"),
        ("3\na\nb 1\nc 2 3\n", "triangle"),
        (",a,b,c\na,0\nb,2,0\nc,6,4,0\n", "triangle"),
        (",a,b,c,d\na\nb,1\nc,2,3\nd,4,5,6\n", "triangle"),
        ("Confusion matrix\n[[5 1]\n [2 7]]\n", "NumPy"),
        ("a,,,\nb,1,,\nc,2,3,\nd,4,5,6\n", "triangle"),
        ("0 1 7\n0 3\n0\n", "triangle"),
        (",a,b\na,0,25:30\nb,1:15,0\n", "'25:30' in row 2.* duration"),
        (",a,b,c\na,0,1,7\nb,2,0,3\nc,6,4,0\nSE,0.5,0.25,1.5\n", "'SE'.*unmatched="),
        (",a,b,Household\na,0,1,7\nb,2,0,3\nHouseholds,6,4,0\n", "'Households'.*misspelt"),
        (",a,b\n", "no table of numbers"),
        (" \n\n", "empty"),
        (',a,b\n"a,0,1\nb,2,0\n', "Row 2 .* quotation mark"),
    ],
)
def test_faults_are_located(text, message):
    with pytest.raises(ValueError, match=message):
        matrix_of(text)


@pytest.mark.parametrize(
    "options",
    [
        {"missing": "-"},
        {"labels": "index"},
        {"decimal": ";"},
        {"sep": ";;"},
        {"sheet": 0},
        {"encoding": "klingon"},
        {"totals": True},
        {"unmatched": "warn"},
    ],
)
def test_bad_arguments_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        matrix_of(",a,b\na,0,1\nb,2,0\n", **options)
