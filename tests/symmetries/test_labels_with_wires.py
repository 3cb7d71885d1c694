"""The quantum numbers of blocks do not depend on how the user numbers the sites."""

import warnings
from fractions import Fraction

import pytest

import exactred as er

# Three interchangeable spins and a fourth: the three have a total spin of 3/2 or 1/2.
STAR = "sum(a*X_i + b*Z_i + c*Z_i Z_4, i=1..3) + d*X_4"


@pytest.mark.parametrize("sites", [None, "spin-1/2*4"])
@pytest.mark.parametrize(("wires", "heading"), [([1, 2, 3, 4], "S[0..2]"), ([4, 3, 2, 1], "S[1..3]")])
def test_a_total_spin_is_labelled_with_no_warning(wires, heading, sites):
    model = er.Model.parse(STAR, wires=wires, sites=sites)
    with warnings.catch_warnings(action="error"):
        labels = er.decompose(model).labels()
    assert list(labels) == [{heading: Fraction(3, 2)}, {heading: Fraction(1, 2)}]
