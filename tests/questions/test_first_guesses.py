"""What a new user writes first, from the README alone."""

import shlex

import numpy as np
import pytest
from scipy.linalg import expm

import exactred as er
from exactred._cli.main import main


def run(command, capsys):
    assert main(shlex.split(command)) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("loss", ["", "--jump 0=a0", "--minimal"])
def test_the_command_evolves_on_a_finite_orbit_with_no_cut_off(loss, capsys):
    printed = run(
        f'evolve "g*(adag0 Sm1 + a0 Sp1)" --sites boson,qubit --state 2,1 --observable n0 {loss}'
        " --at g=1 --times 0.5",
        capsys,
    )
    # The two states with two excitations are coupled by g·√2.
    assert float(printed.split()[-1]) == pytest.approx(1 + np.cos(np.sqrt(2) / 2) ** 2)


def test_a_momentum_may_be_written_with_pi(capsys):
    ring = er.models.ising(6)
    assert er.sector(ring, {"k": "2*pi/3"}).labels() == er.sector(ring, {"k/π": "2/3"}).labels()
    assert "k/π = 1" in run("levels ising:6 --sector k=pi --at J=1,B=1", capsys)


def test_the_floating_fidelity_agrees_with_the_exponential():
    model = er.Model.parse("sum(Z_i Z_{i+1} + X_i + Z_i/2, i)", sites=4)
    matrix = model.hamiltonian({}).to_numpy()
    expected = [abs(expm(-1j * time * matrix)[0, 0]) ** 2 for time in (0.3, 2)]
    np.testing.assert_allclose(er.lanczos(model, "0").fidelity([0.3, 2]), expected)
    assert er.lanczos("Z0", "0").fidelity(5) == pytest.approx([1])


def test_special_values_say_which_state_shows_a_dark_one():
    atom = er.Model.parse("d*|1><1|_0 + (|2><0|_0 + 2*|2><1|_0 + h.c.)", sites="qudit-3")
    assert "give the state that decays" in str(er.special_values(atom, "d", "0"))
    assert er.special_values(atom, "d", "2").values == [(0, 2)]


def test_a_wrong_guess_at_a_member_names_the_right_ones():
    low = er.reduce("X0 + Z0", "0").levels({})
    with pytest.raises(AttributeError, match=r"Levels has no eigenvalues: its members are .*energies"):
        _ = low.eigenvalues
    with pytest.raises(AttributeError, match="has no certificate: only orbits"):
        er.symmetries("X0 + X1").certificate()
