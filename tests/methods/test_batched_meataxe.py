"""The MeatAxe's batches of Krylov vectors, against spinning one candidate at a time."""

from unittest import mock

import numpy as np
import pytest
from scipy.linalg import block_diag

import exactred as er
from exactred._arithmetic.modular import ModularMap
from exactred._methods.blocks import meataxe, norton_criterion

PRIME = 2097143


def _no_guess(candidates, lengths, element, mixer):
    """Bases that the proof refuses, so that every candidate is spun."""
    return [norton_criterion.NortonBases(one, one.seeds[None], one.covectors[:0]) for one in candidates]


def _shapes(found):
    return sorted((block.size, block.multiplicity) for block in found.blocks)


@pytest.mark.parametrize("sites", [6, 7])
def test_powers_and_spinning_find_the_same_blocks(sites):
    model = er.models.ising(sites)
    with mock.patch.object(meataxe, "by_spinning", side_effect=AssertionError):
        by_powers = er.decompose(model, method="sectors")
    with mock.patch.object(meataxe, "by_powers", _no_guess):
        by_spinning = er.decompose(er.models.ising(sites), method="sectors")
    assert _shapes(by_powers) == _shapes(by_spinning)
    assert sum(size**2 for size, _ in _shapes(by_powers)) == er.algebra(model, method="closure").dim
    assert er.verify(by_powers.certificate(), model).valid


def test_small_batches_give_the_same_blocks():
    with mock.patch.object(meataxe, "_WORDS_AT_ONCE", 8):
        assert er.algebra(er.models.ising(7), method="sectors").dim == 2 * 5**3


def test_a_star_is_decomposed_though_its_elements_repeat_an_eigenvalue():
    """A form in the edges of a star has rank 2 but for a scalar, so no Krylov space fills the block."""
    leaves = 20
    generators = []
    for leaf in range(1, leaves + 1):
        edge = np.zeros((leaves + 1, leaves + 1))
        edge[0, leaf] = edge[leaf, 0] = 1
        generators.append(ModularMap(block_diag(edge, edge), PRIME))
    (component,) = meataxe.decompose_modulo(generators).components
    assert (component.size, component.copies) == (leaves + 1, 2)
