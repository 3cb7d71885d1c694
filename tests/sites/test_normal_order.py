"""Normal order, against matrices at a cut-off that the words do not reach."""

from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactred as er
from exactred._operators.local import LocalMatrix
from exactred._operators.normal_order import monomial_product, monomial_word, normal_ordered, word_monomials

LEVELS = 16
LOW = 6
A = np.diag(np.sqrt(np.arange(1, LEVELS)), 1)
MATRICES = {"a": A, "adag": A.T, "n": A.T @ A}


def matrix(word):
    return reduce(np.matmul, [MATRICES[letter] for letter in word], np.eye(LEVELS))[:LOW, :LOW]


def summed(monomials):
    return sum(value * matrix(monomial_word(monomial)) for value, monomial in monomials)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(sorted(MATRICES)), max_size=8))
def test_a_word_equals_its_monomials(word):
    assert np.allclose(summed(word_monomials(tuple(word))), matrix(word))


def test_a_product_of_monomials():
    word = monomial_word((1, 3)) + monomial_word((4, 2))
    assert np.allclose(summed(monomial_product((1, 3), (4, 2))), matrix(word))


def test_only_the_given_sites_are_ordered():
    sites = "boson-5,qubit,boson-5"
    written = er.operator("(a0 adag0 - n0) X1 a2 adag2 + a0 adag0", sites)
    expected = er.operator("X1 a2 adag2 + adag0 a0 + 1", sites)
    assert normal_ordered(dict(written.terms), {0}) == dict(expected.terms)


def test_matrices_and_long_words_are_refused():
    with pytest.raises(er.InputError, match="only a, adag and n"):
        word_monomials((LocalMatrix.unit(0, 1),))
    with pytest.raises(er.LimitError, match="fixed limit"):
        word_monomials(("n",) * 1001)
