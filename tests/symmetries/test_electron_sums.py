"""The default search takes an electron as one site. Expected operators are built with NumPy."""

from functools import reduce

import numpy as np
import pytest

import exactred as er

HUBBARD = "-t*sum(cdag_{i,s} c_{i+1,s} + h.c., i, s) + U*sum((n_{i,up}-1/2)*(n_{i,down}-1/2), i)"
SPIN = ["particle number", "total Sz", "total Sx", "total Sy"]


def annihilators(count):
    lower = np.array([[0, 1], [0, 0]])
    sign = np.diag([1, -1])
    return [reduce(np.kron, [sign] * k + [lower] + [np.eye(2)] * (count - k - 1)) for k in range(count)]


@pytest.mark.parametrize("periodic", [False, True])
def test_spin_and_eta_pairing_of_three_electrons(periodic):
    model = er.Model.parse(HUBBARD, sites="electron*3", periodic=periodic)
    found = er.symmetries(model, compare=False)
    c = annihilators(6)
    bonds = range(6 if periodic else 4)
    hopping = sum(c[k].T @ c[(k + 2) % 6] for k in bonds)
    centred = [mode.T @ mode - np.eye(64) / 2 for mode in c]
    repulsion = sum(centred[up] @ centred[up + 1] for up in (0, 2, 4))
    for operator in found.conserved.values():
        matrix = operator.to_numpy()
        for term in (hopping + hopping.T, repulsion):
            assert np.allclose(matrix @ term, term @ matrix)

    assert list(found.conserved)[:4] == SPIN
    raising = found.conserved["total Sx"].to_numpy() + 1j * found.conserved["total Sy"].to_numpy()
    assert np.allclose(raising, sum(c[up].T @ c[up + 1] for up in (0, 2, 4)))
    squares = np.linalg.eigvalsh(found.conserved["total spin squared"].to_numpy())
    assert set(squares.round(6)) == {0, 0.75, 2, 3.75}
    if periodic:  # an odd ring has no two sublattices
        assert "eta pairing x" not in found.conserved
    else:
        eta = found.conserved["eta pairing x"].to_numpy() + 1j * found.conserved["eta pairing y"].to_numpy()
        assert np.allclose(eta, c[0].T @ c[1].T - c[2].T @ c[3].T + c[4].T @ c[5].T)


def test_the_searched_line_says_how_electrons_count():
    model = er.Model.parse(HUBBARD, sites="electron*2")
    assert "↑" not in er.symmetries(model).searched
    assert "↑ and ↓ count as a site each" in er.symmetries(model, 2).searched


def test_loss_of_both_spins_leaves_the_spin_as_a_weak_symmetry():
    jumps = {"g": ["c_{0,up}", "c_{0,down}"]}
    system = er.Lindbladian("t*sum(cdag_{0,s} c_{1,s} + h.c., s)", jumps, sites="electron*2")
    assert set(SPIN) <= set(er.symmetries(system).weak)


def test_the_particle_hole_flip_is_printed_as_what_it_does():
    found = er.symmetries(er.Model.parse(HUBBARD, sites="electron*3"), compare=False)
    flip = found.conserved["particle-hole flip"].to_numpy()
    text = found.legend()["PH"].split("c → ±c† with − on site")[1]
    for number, mode in enumerate(annihilators(6)):
        site, spin = divmod(number, 2)
        is_negative = {str(site), f"{site}{'↑↓'[spin]}"} & set(text.replace(",", " ").split())
        assert np.allclose(flip @ mode @ flip.conj().T, -mode.T if is_negative else mode.T)


def test_the_only_spin_flip_has_no_number():
    found = er.symmetries(er.Model.parse(HUBBARD, sites="electron*2"))
    assert [permutation.name for permutation in found.permutations] == ["reflection", "spin flip"]
