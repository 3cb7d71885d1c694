"""Blocks by total spin and of commuting terms, against formulas and the undivided space; early refusals."""

import itertools
import math
import random

import numpy as np
import pytest
from oracles import shapes

import exactred as er
from exactred._methods.blocks import sector_estimates, sector_search
from exactred._methods.blocks.block_methods import find_blocks
from exactred._methods.blocks.spin_sectors import SpinRotations, SpinSplit, spin_split


def exchange(a, b):
    return " + ".join(f"S{axis}{a} S{axis}{b}" for axis in "xyz")


def chain(spins):
    """A term for each bond, with the sites shuffled."""
    order = random.Random(1).sample(range(len(spins)), len(spins))
    terms = [exchange(a, b) for a, b in itertools.pairwise(order)]
    return er.Model(terms, sites=", ".join(f"spin-{spin}" for spin in spins))


def test_a_chain_of_qubits_has_the_irreducible_representations_of_two_rows():
    model = chain(["1/2"] * 9)
    assert isinstance(find_blocks(model).representation.split, SpinSplit)
    expected = [(math.comb(9, k) * (10 - 2 * k) // (10 - k), 10 - 2 * k) for k in range(5)]
    assert shapes(er.decompose(model)) == sorted(expected)


@pytest.mark.parametrize("spins", [["1/2"] * 5, ["1", "1", "1"], ["3/2", "1/2", "1", "1/2"], ["1/2", "3"]])
def test_total_spin_agrees_with_the_whole_space(spins):
    model = chain(spins)
    by_spin = er.decompose(model, method="sectors")
    assert shapes(by_spin) == shapes(er.decompose(model, method="blocks"))
    assert er.verify(by_spin.certificate(), model).valid

    algebra = er.algebra(model, method="sectors")
    assert all(term @ term in algebra for term in model.terms.values())
    assert "Sz0 Sz1" not in algebra

    state = list(range(1, model.dim + 1))
    orbit = er.orbit(model, state)
    ranks = by_spin.ranks(state)
    assert sum(rank * block.size for rank, block in zip(ranks, by_spin.blocks)) == orbit.dim


def total(letter, sites):
    return " + ".join(f"{letter}{site}" for site in sites)


STAR = [exchange(3, 0), exchange(0, 1), exchange(1, 4)]  # site 2 is left for a spectator
SPINS = (0, 1, 3, 4)
WITH_SPECTATORS = {
    "a field along z": ([*STAR, exchange(2, 4), total("Sz", range(5))], "qubit*5"),
    "a field along y": ([*STAR, exchange(2, 4), total("Sy", range(5))], "qubit*5"),
    "mixed spins": ([exchange(0, 1), exchange(1, 2), total("Sz", range(3))], "spin-1,spin-3/2,spin-1"),
    "a phonon": ([*STAR, f"(a2 + adag2)*({exchange(0, 4)})", "n2"], "qubit*2,boson-3,qubit*2"),
    "a cavity": (
        [*STAR, f"a2*({total('Sp', SPINS)}) + adag2*({total('Sm', SPINS)})", "n2"],
        "qubit*2,boson-3,qubit*2",
    ),
    "a central spin": ([*STAR, " + ".join(exchange(2, site) for site in SPINS), "Sz2"], "qubit*5"),
}


@pytest.mark.parametrize("name", WITH_SPECTATORS)
def test_total_spin_serves_terms_that_commute_with_its_square_alone(name, monkeypatch):
    terms, sites = WITH_SPECTATORS[name]
    model = er.Model(terms, sites=sites)
    plain = shapes(er.decompose(model, method="blocks"))
    monkeypatch.setattr(sector_search, "_SPIN_OVERHEAD", -1e9)
    assert isinstance(find_blocks(model, "sectors").representation.split._outer, SpinSplit)
    by_spin = er.decompose(model, method="sectors")
    assert shapes(by_spin) == plain
    assert er.verify(by_spin.certificate(), model).valid

    algebra = er.algebra(model, method="sectors")
    assert all(term @ term in algebra for term in model.terms.values())
    assert "Sz0 Sz1" not in algebra

    state = [index**2 % 5 for index in range(model.dim)]
    ranks = by_spin.ranks(state)
    assert sum(rank * block.size for rank, block in zip(ranks, by_spin.blocks)) == er.orbit(model, state).dim


def test_bonds_in_a_field_have_a_block_for_each_total_spin_and_sz():
    model = er.Model([*chain(["1/2"] * 10).terms.values(), total("Sz", range(10))], sites="spin-1/2*10")
    assert isinstance(find_blocks(model).representation.split._outer, SpinSplit)
    expected = []
    for k in range(6):
        expected += [(math.comb(10, k) * (11 - 2 * k) // (11 - k), 1)] * (11 - 2 * k)
    assert shapes(er.decompose(model)) == sorted(expected)


@pytest.mark.parametrize("levels", [[2] * 6, [4, 2, 3], [2, 7], [3]])
def test_the_basis_by_total_spin_is_inverted(levels):
    split = spin_split(SpinRotations(levels))
    assert np.allclose((split.basis @ split.inverse).to_numpy(), np.eye(math.prod(levels)))


def test_a_term_that_keeps_only_sz_is_not_split_by_total_spin():
    model = er.Model([exchange(k, k + 1) for k in range(5)] + ["Sz0 Sz1"], sites="qubit*6")
    assert not isinstance(find_blocks(model).representation.split, SpinSplit)


@pytest.mark.parametrize(("count", "spin"), [(6, "1/2"), (4, "1")])
@pytest.mark.parametrize("step", [1, -1])
def test_a_ring_in_a_field_has_a_block_for_each_joint_eigenvalue(count, spin, step):
    ring = " + ".join(exchange(k, (k + 1) % count) for k in range(count))
    field = " + ".join(f"Sz{k}" for k in range(count))
    model = er.Model([ring, field][::step], sites=f"spin-{spin}*{count}")
    first, second = (term.to_numpy() for term in model.terms.values())
    values = np.linalg.eigvalsh(first + math.pi * second)
    last_of_each = np.flatnonzero(np.diff(values, append=np.inf) > 1e-9)
    found = er.decompose(model)
    assert shapes(found) == sorted((1, copies) for copies in np.diff(last_of_each, prepend=-1))
    assert er.verify(found.certificate(), model).valid


def test_large_momentum_sectors_are_refused_before_the_split(monkeypatch):
    monkeypatch.setattr(sector_estimates, "_QUICKLY_SPLIT", 0)
    monkeypatch.setattr(sector_search, "_sparse_split", None)
    with er.limits(memory="16MiB"), pytest.raises(er.LimitError, match="decomposition of a sector"):
        er.decompose(er.models.ising(13))


def test_irreducible_sectors_are_not_refused_by_the_estimate(monkeypatch):
    monkeypatch.setattr(sector_estimates, "_QUICKLY_SPLIT", 0)
    with er.limits(memory="64MiB"):
        assert shapes(er.decompose(er.models.mixed_field_ising(13))) == [(4032, 1), (4160, 1)]


def test_an_algebra_from_sectors_still_has_words_and_a_certificate():
    model = er.models.mixed_field_ising(6)
    algebra = er.algebra(model)
    assert algebra.method == "sectors"
    assert len(algebra.words) == 36**2 + 28**2
    assert er.verify(algebra.certificate(), model).valid


def test_a_large_lie_algebra_on_a_small_space_goes_by_blocks():
    model = er.models.mixed_field_ising(5)
    lie = er.lie_algebra(model)
    assert lie.method == "blocks"
    assert len(lie.basis()) == lie.dim == er.lie_algebra(model, method="closure").dim
