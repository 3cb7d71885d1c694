"""Conserved sums on a few large spins, whose equations are long."""

import pytest

import exactred as er
from exactred._methods.explaining.symmetry_algebra import explained_dim
from exactred._methods.symmetries import conserved_sums, product_expansion
from exactred._methods.symmetries.visible_symmetries import Visible

MODELS = [
    er.models.heisenberg(2, spin=1),
    er.Model(["Sx0 Y1 + Sz0^2", "Z1"], sites="spin-3/2, qubit"),
    er.Model(["(adag0 + a0) n1", "n0 n1"], sites="boson-3, fermion"),
]


def search(model):
    return conserved_sums.SumSearch(Visible(model).expansion.for_products(), 2, thorough=True)


@pytest.mark.parametrize("model", MODELS)
def test_dense_and_sparse_elimination_give_one_basis(model, monkeypatch):
    monkeypatch.setattr(conserved_sums, "_LONG_EQUATION", 10**9)
    sparse = search(model).solutions
    monkeypatch.setattr(conserved_sums, "_LONG_EQUATION", 0)
    assert search(model).solutions == sparse


@pytest.mark.parametrize("model", MODELS)
def test_the_choice_of_letters_does_not_change_the_basis(model, monkeypatch):
    mirrored = search(model).solutions
    monkeypatch.setattr(product_expansion, "_MOST_MIRRORED", 0)
    assert search(model).solutions == mirrored


@pytest.mark.parametrize("model", MODELS)
def test_a_solution_is_read_back_from_its_operator(model):
    found = search(model)
    for solution in found.solutions:
        assert found.combination(found.operator(solution) + 3) == solution


@pytest.mark.parametrize("model", MODELS)
def test_sums_on_all_sites_span_what_they_generate(model, monkeypatch):
    spanned = Visible(model, 2).spanned_dim
    monkeypatch.setattr(Visible, "spanned_dim", None)
    assert spanned == explained_dim(Visible(model, 2))


def test_two_spins_conserve_all_maps_within_each_total_spin():
    found = er.symmetries(er.models.heisenberg(2, spin="3/2"), 2)
    assert found.explained_dim == found.commutant_dim == 1 + 3**2 + 5**2 + 7**2
