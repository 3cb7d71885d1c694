"""The arithmetic of checks of blocks, against NumPy and sympy, and the short forms of their witnesses."""

from pathlib import Path
from unittest import mock

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sector_cases import by_sectors
from sympy.polys.matrices import DomainMatrix

import exactred as er
from exactred._checker.budget import Budget
from exactred._checker.field import Field
from exactred._checker.lemmas import ranks, spans
from exactred._methods.blocks import commuting_blocks, sector_blocks

QUICK = settings(max_examples=30, deadline=None, derandomize=True)
GAUSSIAN = {"polynomial": [1, 0, 1], "near": [0, 1], "conjugate": [0, -1]}


def sparse(array, denominator=1):
    rows = [[(column, entry) for column, entry in enumerate(row) if entry] for row in array.tolist()]
    return ranks.Matrix(rows, denominator, Budget(0))


@QUICK
@given(st.integers(0, 10**6), st.integers(1, 9), st.booleans())
def test_an_intertwiner_is_told_from_a_near_miss(seed, size, is_spoiled):
    random = np.random.default_rng(seed)
    left, right = random.integers(-2, 3, (2, size, size))
    # left·(right·left) = (left·right)·left, and the two products are held over different denominators.
    link = left.copy()
    link[0, -1] += is_spoiled
    source = right @ left
    target = left @ right
    found = ranks.intertwines(sparse(link), sparse(3 * source, 3), sparse(5 * target, 5), Budget(0))
    assert found == np.array_equal(link @ source, target @ link)


def test_a_matrix_over_the_gaussian_numbers_modulo_a_prime():
    field = Field(GAUSSIAN, Budget(0))
    entries = {(0, 1): field.scalar([(1, 2), 3]), (1, 0): field.scalar([5, -1]), (1, 1): field.of(4)}
    reduced = ranks.modulo(field, ranks.Matrix.of(field, entries, 2), 13, 5)
    assert [dict(row) for row in reduced.rows] == [{1: (7 + 3 * 5) % 13}, {0: 0, 1: 4}]


@QUICK
@given(st.integers(0, 10**6), st.sampled_from([3, 4194301]))
def test_the_rank_of_wide_vectors_whose_pivots_lie_far_apart(seed, prime):
    random = np.random.default_rng(seed)
    # Each new vector differs from a combination of the earlier ones only from some late column on.
    basis = random.integers(0, prime, (5, 200)) * (np.arange(200) >= random.integers(0, 220, (5, 1)))
    rows = (random.integers(0, prime, (7, 5)) @ basis % prime).tolist()
    assert spans.rank(rows, prime, Budget(0)) == DomainMatrix.from_list(rows, sympy.GF(prime)).rank()


def test_no_file_of_version_1_is_handed_to_numpy():
    files = (Path(__file__).parents[1] / "certificates_v1").glob("*.json")
    of_modules = [file for file in files if b'"modules"' in file.read_bytes()]
    assert of_modules and not any("NumPy" in er.verify(file).message for file in of_modules)


def ring_in_a_field(n):
    bonds = " + ".join(f"{axis}{k} {axis}{(k + 1) % n}" for k in range(n) for axis in "XYZ")
    return er.Model([bonds, " + ".join(f"Z{k}/3" for k in range(n))])


def with_short_ratios(model):
    with mock.patch.object(commuting_blocks, "_FEW_EIGENVALUES", 0):
        return er.decompose(model).certificate().to_dict()


@pytest.mark.parametrize("n", [4, 6])
def test_ratios_may_skip_simple_eigenvalues_from_version_3_on(n):
    model = ring_in_a_field(n)
    plain = er.decompose(model).certificate().to_dict()
    short = with_short_ratios(model)
    assert plain["version"] < short["version"] == 3 and plain["claim"] == short["claim"]
    assert er.verify(plain, model).valid and er.verify(short, model).valid
    assert len(short["witness"]["denominator"]) < len(plain["witness"]["denominator"])
    assert "not a function" in er.verify(short | {"version": 2}).message


def test_a_short_ratio_cannot_hide_a_split_eigenspace():
    # With the weight 0 the second generator is not in E, and it splits the double eigenvalue 1.
    swap = [[0, 1, 0], [1, 0, 0], [0, 0, 1]]
    forged = with_short_ratios(er.Model([swap, 2 * np.array(swap)]))
    other = er.decompose(er.Model([swap, np.diag([0, 0, 1])])).certificate().to_dict()
    alone = er.decompose(er.Model([swap])).certificate().to_dict()
    forged["problem"] = other["problem"]
    forged["witness"] |= {"weights": [1, 0], "groups": alone["witness"]["groups"], "denominator": [1]}
    assert forged["claim"]["dim"] == 2 and other["claim"]["dim"] == 3
    for numerator in ([0], [1], [0, 1]):
        forged["witness"]["numerators"] = [numerator]
        assert "not a function" in er.verify(forged).message


@pytest.mark.parametrize("coefficient", ["1", "2/3", "sqrt(2)/5"])
def test_a_certificate_reuses_the_modules_of_the_proof(coefficient):
    field = " + ".join(f"{coefficient}*X{k}" for k in range(5))
    model = er.Model([field, " + ".join(f"Sz{k} Sz{(k + 1) % 5}" for k in range(5))])
    found = by_sectors(model)
    with mock.patch.object(sector_blocks, "blocks_modulo", wraps=sector_blocks.blocks_modulo) as meataxe:
        document = found.certificate().to_dict()
    assert meataxe.call_count == len(document["witness"]["modular"]["roots"]) - 1
    assert er.verify(document, model).valid and document["claim"]["dim"] == 2 * 5**2
