"""The calls that a new user tries first in Python, and what their results print."""

import numpy as np
import pytest
from scipy.linalg import expm

import exactred as er
from exactred._cli.main import main

PAIR = er.Model.parse("J*S0·S1 + w*Sz0")
POINT = {"J": 1, "w": 2}
SINGLET = np.array([0, 1, -1, 0]) / np.sqrt(2)


@pytest.mark.parametrize(
    ("state", "density"),
    [
        ("0m", np.diag([0.5, 0.5, 0, 0])),
        ("1/4 - S0·S1", np.outer(SINGLET, SINGLET)),
        ("|01><01|/4 + 3/4*|10><10|", np.diag([0, 0.25, 0.75, 0])),
        (er.mixture({"01": 1, "10": 3}), np.diag([0, 0.25, 0.75, 0])),
        (np.diag([0.1, 0.2, 0.3, 0.4]), np.diag([0.1, 0.2, 0.3, 0.4])),
    ],
)
def test_a_closed_model_takes_a_mixed_state(state, density):
    step = expm(-0.7j * PAIR.hamiltonian(POINT).to_numpy())
    expected = np.trace(np.diag([1, 1, -1, -1]) @ step @ density @ step.conj().T).real
    reduced = er.reduce(PAIR, state)
    assert reduced.expectation("Z0", POINT, 0.7) == pytest.approx([expected])
    assert er.orbit(PAIR, state).dim == reduced.dim


@pytest.mark.filterwarnings("ignore::exactred.CutoffWarning")
def test_a_closed_model_takes_a_thermal_state():
    swap = er.Model.parse("adag0 a1 + h.c.", sites="boson-3*2")
    # The weights 1, 1/2, 1/4 have the mean 4/7, which moves over whole.
    assert er.reduce(swap, "thermal(1),0").expectation("n1", times=np.pi / 2) == pytest.approx([4 / 7])


def test_qutip_density_matrices_and_lists_of_kets():
    qutip = pytest.importorskip("qutip")
    kets = [qutip.basis([2, 2], [0, 1]), qutip.basis([2, 2], [0, 0])]
    found = er.reduce(PAIR, qutip.ket2dm(kets[0])).expectation("Z0", POINT, 1)
    assert found == pytest.approx(er.reduce(PAIR, "01").expectation("Z0", POINT, 1))
    assert er.reduce(PAIR, kets).dim == 3
    with pytest.raises(er.InputError, match=r"qutip\.tensor"):
        er.reduce(PAIR, [qutip.basis(2, 0), qutip.basis(2, 1)])


def test_a_revival_is_not_called_a_transfer():
    chain = er.lanczos("X0", "0")
    assert "initial state first returns exactly at t = pi\n" in chain.transfer().answer
    assert "transfer(target)" in chain.transfer().answer
    assert chain.transfer("1").answer == "the target is first reached exactly at t = pi/2"


def test_questions_take_a_reduced_model():
    reduced = er.reduce(PAIR, "01")
    # On 01 and 10, H is −1/4 + Z + X/2.
    ground = er.eigenstate(reduced, POINT)
    assert float(ground.energy) == pytest.approx(-0.25 - np.sqrt(1.25))
    assert float(ground.expectation("Z0")) == pytest.approx(-1 / np.sqrt(1.25))
    assert er.lanczos(reduced, at={"J": 1, "w": 0}).transfer("10").verdict == "yes"
    assert er.correlation(reduced, "Z0", "Z0").values(POINT, 0) == pytest.approx([1])
    assert (er.algebra(reduced).dim, er.commutant(reduced).dim) == (4, 1)
    with pytest.raises(er.InputError, match="as at="):
        er.lanczos(reduced, POINT)
    with pytest.raises(TypeError, match="Give the full model"):
        er.symmetries(reduced)


def test_an_energy_says_that_it_is_exact_and_has_differences():
    matrix = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 1]])
    lowest, second = (er.eigenstate(matrix, level=level).energy for level in (0, 1))
    expected = np.linalg.eigvalsh(matrix)
    assert f"(exact, a root of {lowest.minimal_polynomial})" in repr(lowest)
    assert f"{lowest:.4f}" == f"{expected[0]:.4f}"
    assert float(second - lowest) == pytest.approx(expected[1] - expected[0])
    assert float(lowest / 3) == pytest.approx(expected[0] / 3)
    assert lowest + 0.5 == pytest.approx(expected[0] + 0.5)


def test_lines_print_as_a_table():
    closed = er.correlation("w*Sz0", "X0", "X0", "m")
    rows = [line.split() for line in str(closed.lines({"w": 3})).splitlines()]
    assert rows[:3] == [["frequency", "weight"], ["-3", "0.5"], ["3", "0.5"]]
    assert "is_steady" not in str(closed)
    damped = er.correlation(er.Lindbladian("Z0", {"g": "Sm0"}), "Sm0", "Sp0").lines({"g": 1})
    assert str(damped).split()[:6] == ["frequency", "rate", "weight", "-2", "0.5", "1"]


def test_the_command_takes_a_mixed_state_or_names_the_cure(capsys):
    assert main(["reduce", "X0 X1", "--state", "0m"]) == 0
    assert "every expectation value" in capsys.readouterr().out
    assert main(["levels", "X0 X1", "--state", "0m"]) != 0
    assert "need a state vector" in capsys.readouterr().err
