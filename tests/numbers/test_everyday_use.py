"""An exact number can be compared, rounded and formatted as a `Fraction` can."""

import math
import operator
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactred as er
from exactred._questions.results import shown

COMPARISONS = (operator.lt, operator.le, operator.eq, operator.ge, operator.gt)


@given(st.fractions(), st.fractions() | st.integers() | st.floats())
def test_comparisons_agree_with_fractions(value, other):
    for compare in COMPARISONS:
        assert compare(er.number(value), other) == compare(value, other)
        assert compare(other, er.number(value)) == compare(other, value)


def test_comparisons_are_exact():
    root = er.number("sqrt(2)")
    assert root < math.sqrt(2)  # the double is 1.41421356237309514…, and the root 1.41421356237309504…
    assert root != math.sqrt(2)
    assert max(root, root + Fraction(1, 10**80)) != root
    with pytest.raises(TypeError, match="no order"):
        assert er.number("i") < 1


def test_the_magnitude_is_exact():
    assert abs(er.number("1 - sqrt(2)")) == er.number("sqrt(2) - 1")
    assert abs(er.number("1 + 2*i")) == er.number("sqrt(5)")


def test_a_float_gives_a_float():
    third = er.number("1/3")
    results = [third * 1.5, 1.0 - third, third / 0.5, 0.5 / third, er.number("i") * 2.0, third + 1j]
    assert [type(result) for result in results] == [float] * 4 + [complex] * 2
    assert results == pytest.approx([0.5, 2 / 3, 2 / 3, 1.5, 2j, 1 / 3 + 1j])
    assert np.isclose(third, 1 / 3)


def test_formats_round_only_when_asked():
    root = er.number("sqrt(2)")
    assert f"{root} {root:>9} {root:.3f} {root:.1e}" == "sqrt(2)   sqrt(2) 1.414 1.4e+00"
    assert f"{er.number('1/3 + i'):.2f}" == "0.33+1.00j"
    assert round(root, 2) == 1.41


def test_a_table_puts_the_decimal_before_a_long_fraction():
    fraction = Fraction(10**150 + 1, 3 * 10**150)
    assert shown(er.number(fraction), limit=None) == f"0.333333333333... (exactly {fraction})"
    assert shown(er.number(fraction)) == "0.333333333333... (exact, but too long to show)"
