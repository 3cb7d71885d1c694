"""Observable spaces on bosons with no cut-off."""

import pickle

import numpy as np
import pytest

import exactred as er

CAVITY = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson")
JAYNES_CUMMINGS = er.Model.parse("w*(n0 + Sz1) + g*(adag0 Sm1 + h.c.)", sites="boson,qubit")


def test_the_cavity_has_three_equations():
    space = er.observables(CAVITY, "n0")
    assert list(map(str, space.basis())) == ["adag0 a0", "a0 - adag0", "1"]
    assert space.coordinates()[0] == ["adag0 a0", "a0", "adag0", "I"]
    assert "a0 adag0" in space
    assert "a0" not in space
    assert "n0^2" not in space
    assert "moments exist" in str(space)
    assert space.is_proper
    assert not space.touches_cutoff
    assert "infty" in space._repr_html_()
    assert pickle.loads(pickle.dumps(space)).terms == space.terms


@pytest.mark.parametrize(
    ("hamiltonian", "jumps", "sites", "observable", "dim"),
    [
        ("w*n0 + F*(a0 + adag0)", {"k": "a0"}, "boson", "n0", 4),
        (None, {"k": "a0", "g": "adag0"}, "boson", "n0^2", 3),
        ("w*n0 + g*n1*(a0 + adag0)", {}, "boson*2", "n0", 4),  # n0, n1·x0, n1·p0, n1²
        ("w*n0 + g*Sz1*(a0 + adag0)", {}, "boson,spin-1", "n0", 4),  # n0, Sz·x0, Sz·p0, Sz²
        ("g*sum(adag_i a_j, i != j)", {"k": [f"a{j}" for j in range(6)]}, "boson*6", "sum(n_i, i)", 1),
    ],
)
def test_known_dimensions(hamiltonian, jumps, sites, observable, dim):
    assert er.observables(er.Lindbladian(hamiltonian, jumps, sites=sites), observable).dim == dim


def test_a_finite_span_among_endless_strings():
    assert er.observables(JAYNES_CUMMINGS, "(n0 + Sz1)^3").dim == 1
    # On resonance the coupling commutes with the excitations, and its terms lead to every degree.
    assert er.observables(JAYNES_CUMMINGS, "adag0 Sm1 + h.c.").dim == 1


@pytest.mark.parametrize(
    ("system", "advice"),
    [(er.Lindbladian(None, ["a0^2"], sites="boson"), "boson-20"), (JAYNES_CUMMINGS, "boson-20,qubit")],
)
def test_what_does_not_close_names_the_degree_and_the_cure(system, advice):
    with pytest.raises(er.LimitError, match=rf'reached degree \d+.*does not prove.*sites="{advice}"'):
        er.observables(system, "n0")


def test_the_equations_hold_for_matrices_below_a_cutoff():
    """The basis is read back from its text, on every kind of site."""
    kinds = "boson{},spin-1,fermion,boson-3"
    hamiltonian = "w*n0 + g*(Sz1 + n2)*(a0 + adag0) + U*n3^2"
    system = er.Lindbladian(hamiltonian, {"k": ["a0", "a3"]}, sites=kinds.format(""))
    space = er.observables(system, "n0", "a3 + Sp1^2 Sm1^2")

    def matrix(text):
        return er.operator(text, kinds.format("-7")).to_numpy()

    basis = [matrix(str(member)) for member in space.basis()]
    H = matrix("n0 + 2*(Sz1 + n2)*(a0 + adag0) + 3*n3^2")
    generator = np.array(space.generator({"w": 1, "g": 2, "U": 3, "k": 1}), dtype=complex)
    low = slice(4 * 18)
    for member, column in zip(basis, generator.T):
        image = 1j * (H @ member - member @ H)
        for jump in map(matrix, ["a0", "a3"]):
            image += jump.T @ member @ jump - (jump.T @ jump @ member + member @ jump.T @ jump) / 2
        assert np.allclose(image[low, low], np.tensordot(column, basis, 1)[low, low])


def test_matrix_units_are_refused():
    with pytest.raises(er.InputError, match="no matrix units"):
        er.observables(CAVITY, "n0", method="units")
