"""Spellings of numbers and of gaps."""

import numpy as np
import pytest

from tests.io.files import matrix_of


def value(cell, other="2", sep=";", **options):
    text = ',a,b\na,0,"{}"\nb,"{}",0\n'.replace(",", sep).format(cell, other)
    return matrix_of(text, **options).loc["a", "b"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1,5", 1.5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("12,34,567", 1234567),
        ("1\xa0234,500", 1234.5),
        ("1 234", 1234),
        ("1'234.5", 1234.5),
        ("1,5E+03", 1500),
        ("-1", -1),
        ("-$1,234.5", -1234.5),
        ("1,5 €", 1.5),
        (".5", 0.5),
        ("−3", -3),
        ("Inf", np.inf),
        ("\uff11\uff12", 12),
        ("0.1234567890123456789", 0.1234567890123456789),
    ],
)
def test_numbers(cell, expected):
    assert value(cell) == expected


@pytest.mark.parametrize(
    "cell", ["", " ", "-", "---", "–", "—", ".", "...", "…", "N/A", "n.a.", "NA", "N/A3", "...1"]
)
def test_gaps(cell):
    assert np.isnan(value(cell))
    assert value(cell, missing=np.inf) == np.inf


@pytest.mark.parametrize("cell", ["1,2,3", "12,34.5", "1 2", "12¹", "5%", "5 km", "1_000", "(D)"])
def test_other_text_is_refused_unless_declared_missing(cell):
    with pytest.raises(ValueError, match=r"not a number.*na_values"):
        value(cell)
    assert value(cell, na_values=[cell], missing=-1) == -1


@pytest.mark.parametrize(("cell", "mark", "other"), [("1,200", ",", "."), ("1.200", ".", ",")])
@pytest.mark.parametrize("sep", [";", "\t"])
def test_a_thousand_or_a_fraction(cell, mark, other, sep):
    with pytest.raises(ValueError, match=rf"'{cell}' in row 2.*ambiguous.*decimal="):
        value(cell, sep=sep)
    assert value(cell, sep=sep, decimal=mark) == value(cell, f"2{mark}5", sep) == 1.2
    assert value(cell, sep=sep, decimal=other) == value(cell, f"2{other}5", sep) == 1200


@pytest.mark.parametrize("sep", [",", " "])
def test_commas_and_spaces_as_separators_imply_a_decimal_point(sep):
    assert value("1.200", sep=sep) == 1.2
    with pytest.raises(ValueError, match="ambiguous"):
        value("1,200", sep=sep)


def test_two_decimal_marks_in_one_table():
    with pytest.raises(ValueError, match=r"'2\.5' in row 3.*also holds '1,5'"):
        value("1,5", "2.5")
