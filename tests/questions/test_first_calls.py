"""The calls that a new user tries first in Python, and what their results print."""

import functools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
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


ATOM = er.Lindbladian("O*X0/2", {"g": "Sm0"})


def test_a_steady_value_and_a_gap_need_no_state():
    equations = er.reduce(ATOM, observables={"z": "Z0"})
    formula = equations.steady_formula("z")
    assert str(formula.value) == "-g**2/(2*O**2 + g**2)"
    assert equations.average(["z", "Y0"], {"O": 0.3, "g": 1})[0] == pytest.approx(-1 / 1.18)
    # ⟨Y⟩ and ⟨Z⟩ oscillate, and decay at 3g/4.
    assert equations.modes({"O": 5, "g": 1}).gap == pytest.approx(0.75)
    with pytest.raises(er.InputError, match="no state is given, and expectation needs one"):
        equations.expectation("z", {"O": 1, "g": 1}, 1)
    with pytest.raises(er.InputError, match="observables="):
        er.reduce(ATOM).steady_formula("Z0")


def test_a_steady_value_with_no_state_and_no_cut_off():
    cavity = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson")
    assert str(er.reduce(cavity, observables="n0").steady_formula("n0").value) == "4*F**2/k**2"


def test_a_value_that_depends_on_the_start_needs_one():
    dephasing = er.reduce(er.Lindbladian("w*X0", {"g": "Z0"}), observables="Z0")
    # The maximally mixed state gives 0 at every point, but at w = 0 other states keep their ⟨Z⟩.
    formula = dephasing.steady_formula("Z0")
    assert formula.value == 0
    assert "w" in map(str, formula.unless.free_symbols)
    assert dephasing.average("Z0", {"w": 1, "g": 1}) == pytest.approx(0)
    with pytest.raises(er.InputError, match="may depend on it"):
        dephasing.average("Z0", {"w": 0, "g": 1})
    with pytest.raises(er.InputError, match="may depend on it"):
        dephasing.steady_formula("Z0", {"w": 0})


def test_a_system_of_matrices_needs_no_state_either():
    system = er.Lindbladian(np.diag([0, 1, 3]), [np.diag([1, 1], 1)])
    lowest = np.diag([1, 0, 0])
    assert er.reduce(system, observables=lowest).average(lowest) == pytest.approx(1)


KITAEV = "sum(-t*cdag_i c_{i+1} + D*c_i c_{i+1} + h.c., i) + V*sum((n_i-1/2)*(n_{i+1}-1/2), i)"


@pytest.mark.parametrize(
    ("text", "sites", "name"),
    [
        (KITAEV, "fermion*6", "reflection with phase i"),
        (KITAEV + " + m*sum(n_i, i)", "fermion*5", "reflection with phase i"),
        ("J*sum(S_i·S_{i+1}, i) + h*(Z0 - Z1 + Z2 - Z3)", 4, "reflection with spin flip"),
        (
            "a*(X0 X1 + Y1 Y2) + b*(Z0 + Z1 + Z2) + c*(Z0 Z1 + Z1 Z2)",
            3,
            "reflection with quarter turn about z",
        ),
        ("a*(X0 + Y1) + b*Z0 Z1 + c*(Z0 + Z1)", 2, "quarter turn"),
    ],
)
def test_a_permutation_with_a_flip_or_a_phase_is_named(text, sites, name):
    model = er.Model.parse(text, sites=sites)
    found = er.symmetries(model)
    assert name in str(found)
    assert found.is_complete
    for move in found.combined.values():
        unitary = move.to_numpy()
        for term in model.terms.values():
            np.testing.assert_allclose(unitary @ term.to_numpy(), term.to_numpy() @ unitary, atol=1e-12)


def test_a_higher_weight_is_advised_only_once():
    ring = er.models.ising(6)
    assert er.symmetries(ring).explained.endswith("try weight 2")
    assert "try weight" not in er.symmetries(ring, 2).explained


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.text("IXYZ", min_size=3, max_size=3), st.integers(1, 5)), min_size=3, max_size=6)
)
def test_a_model_that_is_made_symmetric_under_a_turned_mirror_keeps_what_is_found(terms):
    turn = np.diag([1j ** index.bit_count() for index in range(8)])
    unitary = np.eye(8)[[0, 4, 2, 6, 1, 5, 3, 7]] @ turn
    paulis = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
    matrices = []
    for letters, weight in terms:
        matrix = weight * functools.reduce(np.kron, [np.array(paulis[letter]) for letter in letters])
        powers = [np.linalg.matrix_power(unitary, power) for power in range(4)]
        matrices.append(sum(power @ matrix @ power.conj().T for power in powers))
    matrices = [matrix for matrix in matrices if matrix.any()]
    assume(matrices)
    for move in er.symmetries(matrices, sites=3).combined.values():
        for matrix in matrices:
            np.testing.assert_allclose(move.to_numpy() @ matrix, matrix @ move.to_numpy())


def test_a_value_that_grows_from_some_start_has_no_average():
    amplifier = er.reduce(er.Lindbladian(None, "adag0", sites="boson"), observables="a0")
    with pytest.raises(er.InputError, match="grow"):
        amplifier.average("a0")


def test_a_sector_takes_the_words_of_other_codes():
    hopping = "sum(cdag_{i,up} c_{i+1,up} + cdag_{i,down} c_{i+1,down} + h.c., i)"
    assert er.sector(hopping, {"Nup": 1, "N_dn": 0}, sites="electron*3").dim == 3
    ring = er.models.ising(6)
    assert er.sector(ring, {"momentum": 2 * np.pi / 3}).labels() == {"k/π": Fraction(2, 3)}


def test_levels_can_be_indexed():
    levels = er.reduce("X0", "0").levels(count=2)
    assert list(levels) == pytest.approx([-1, 1])
    assert levels[1] - levels[0] == pytest.approx(2)


@pytest.mark.parametrize(
    ("guess", "cure"),
    [
        (lambda: er.steadystate, r"er\.steady_states"),
        (lambda: PAIR.eigenvalues, r"\.levels\(at"),
        (lambda: ATOM.steady_state, r"er\.steady_states"),
        (lambda: er.reduce(PAIR, "01").eigenenergies, r"\.levels\(at"),
        (lambda: er.reduce(PAIR, "01").expectation("Z0", POINT, tlist=[1]), "operator, at, times"),
        (lambda: er.reduce(PAIR, psi0="01"), "state="),
        (lambda: er.reduce("X0 X1 X2", [0, 1, 0]), r"er\.basis_state\(\[0, 1, 0\]\)"),
    ],
)
def test_a_habit_from_elsewhere_is_told_the_call(guess, cure):
    with pytest.raises((AttributeError, er.InputError), match=cure):
        guess()
