"""What physicists first write for a sector or a steady state works, or leads to its cure."""

import math

import numpy as np
import pytest

import exactred as er

ISING = er.Model.parse("J*sum(Z_i Z_{i+1}, i) + h*sum(X_i, i)", sites=4)
RING = er.models.heisenberg(6, periodic=True)
ATOM = er.Lindbladian("W*X0", {"g": "Sm0"})


def test_labels_as_text_and_signs_as_words():
    assert er.sector(RING, "Sz=1").dim == math.comb(6, 2)
    assert er.sector(ISING, {"R": "even"}).dim == (16 + 4) // 2
    assert er.sector(ISING, "R=odd").dim == (16 - 4) // 2


def test_up_and_down_in_the_built_in_hubbard_model():
    sector = er.sector(er.models.hubbard(4), {"Nup": 2, "Ndown": 1})
    assert sector.dim == math.comb(4, 2) * 4
    assert "10100100" in sector and "01011000" not in sector


def test_the_arguments_of_qutip():
    qutip = pytest.importorskip("qutip")
    hamiltonian = qutip.sigmax() + 0.37 * qutip.sigmaz()
    jumps = [np.sqrt(0.1) * qutip.sigmam()]
    expected = qutip.steadystate(hamiltonian, jumps).full()
    assert np.allclose(er.steady_states(hamiltonian, jumps).state.to_numpy(), expected)


@pytest.mark.parametrize(
    ("guess", "cure"),
    [
        (lambda: er.sector(RING, {"Sz": "even"}), "Give this label a number"),
        (lambda: er.sector(RING, {"k": "odd"}), "Give this label a number"),
        (lambda: er.sector(RING, {"S^2": 2}), "give the total spin as 'S'"),
        (lambda: er.sector(RING, {"N": 2}), "counted by Sz"),
        (lambda: er.sector(RING, {"Sz": 0}).levels, r"er.reduce\(model, sector\)"),
        (lambda: er.steady_states("X0", ["Sm0"]), "Jumps go in the system"),
        (lambda: er.steady_states("W*X0", {"g": "Sm0"}), "Jumps go in the system"),
        (lambda: er.steady_states(ATOM, {"W": np.arange(3), "g": 1}), "at each point in turn"),
        (lambda: er.steady_states(ATOM, [1, 1]).rho, "density matrix is `state`"),
    ],
)
def test_an_error_names_the_cure(guess, cure):
    with pytest.raises((er.InputError, AttributeError), match=cure):
        guess()
