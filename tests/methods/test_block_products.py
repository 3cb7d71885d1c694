"""A member of a sparse algebra, kept as a product of block matrices, acts as its recipe says."""

import numpy as np
import pytest
import scipy.sparse

from exactred._arithmetic.modular import ModularMap
from exactred._methods.blocks import norton_criterion

PRIME = 101
SIZE = 150


@pytest.mark.parametrize("lengths", [(1,), (3,), (1, 1), (3, 2), (2, 5, 1)])
def test_a_member_and_its_transpose_agree_with_the_multiplied_out_recipe(monkeypatch, lengths):
    monkeypatch.setattr(norton_criterion, "_LARGEST_MULTIPLIED_OUT", 0)
    random = np.random.default_rng(0)
    identity = np.eye(SIZE, dtype=np.int64)
    matrices = [identity[random.permutation(SIZE)] * random.integers(1, 9, SIZE) for _ in range(2)]
    recipe = [random.integers(0, PRIME, (length, 3)).tolist() for length in lengths]
    expected = 0
    for forms in recipe:
        product = identity
        for constant, first, second in forms:
            product = product @ (constant * identity + first * matrices[0] + second * matrices[1]) % PRIME
        expected = (expected + product) % PRIME

    generators = [ModularMap(scipy.sparse.csr_array(matrix, dtype=float), PRIME) for matrix in matrices]
    member = norton_criterion.algebra_member(recipe, generators)
    assert member.matrix is None
    assert np.array_equal(member.on_columns(np.eye(SIZE)) % PRIME, expected)
    assert np.array_equal(member.transposed().on_rows(np.eye(SIZE)) % PRIME, expected)
