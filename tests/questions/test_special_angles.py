"""Special values of a parameter inside cos and sin, 1/x or sqrt(x), against NumPy's ranks."""

import numpy as np
import pytest
import sympy

import exactred as er


def cyclic_rank(hamiltonian, state):
    vectors = [np.linalg.matrix_power(hamiltonian, power) @ state for power in range(len(state))]
    return np.linalg.matrix_rank(np.array([vector / np.linalg.norm(vector) for vector in vectors]), 1e-9)


@pytest.mark.parametrize(
    ("phase", "flux", "field"),
    [("phi", 1, 0), ("3*phi", 3, 0), ("phi/2", 0.5, 0), ("2*pi*phi", 2 * np.pi, 0), ("phi", 1, 1)],
)
def test_a_rhombic_chain_has_numpys_ranks(phase, flux, field):
    bonds = [(0, 2), (1, 3), (2, 3), (3, 5), (4, 6), (5, 6)]
    hops = " + ".join(f"|{left}><{right}|_0" for left, right in bonds)
    text = f"J*({hops} + exp(i*{phase})*(|0><1|_0 + |3><4|_0) + h.c.) + {field}*|1><1|_0"

    def rank(angle):
        matrix = np.zeros((7, 7), complex)
        matrix[tuple(zip(*bonds))] = 1
        matrix[[0, 3], [1, 4]] = np.exp(1j * flux * angle)
        return cyclic_rank(matrix + matrix.conj().T + np.diag([0, field, 0, 0, 0, 0, 0]), np.eye(7)[0])

    found = er.special_values(text, "phi", "0", at={"J": 1}, sites="qudit-7")
    listed = {round(float(value), 9): dim for value, dim in found.values}
    assert round(np.pi / flux, 9) in listed
    assert all(rank(float(value)) == dim for value, dim in found.values)
    for angle in np.arange(-11, 13) * np.pi / 12 / flux:
        assert rank(angle) == listed.get(round(angle, 9), found.generic_dim)


@pytest.mark.parametrize(
    ("coefficient", "values"),
    [
        ("1 + 2*cos(x)", ["-2*pi/3", "2*pi/3"]),
        ("1 + cos(x)", ["pi"]),
        ("sin(x)", ["0", "pi"]),
        ("cos(x) + cos(2*x)", ["-pi/3", "pi/3", "pi"]),
        ("1 + 2*cos(x) + 2*cos(2*x)", ["-4*pi/5", "-2*pi/5", "2*pi/5", "4*pi/5"]),
        ("3 + 5*cos(x)", ["-2*atan(2)", "2*atan(2)"]),
        ("2 + cos(x)", []),
        ("x - 4/x", ["-2", "2"]),
        ("1/x", []),
        ("x - sqrt(x) - 6", ["9"]),
        ("sqrt(x)", ["0"]),
        ("1/sqrt(x) - 2", ["1/4"]),
    ],
)
@pytest.mark.parametrize("of", ["cyclic", "orbit", "algebra", "lie"])
def test_the_values_are_the_zeros_of_a_drive(coefficient, values, of):
    state = "0" if of in ("cyclic", "orbit") else None
    at = {"w": 1} if of == "cyclic" else None
    found = er.special_values(f"w*Z0 + ({coefficient})*X0", "x", state, of=of, at=at)
    assert [sympy.sympify(value).doit() for value, _ in found.values] == list(map(sympy.sympify, values))
    assert {dim for _, dim in found.values} <= {2 if of == "algebra" else 1}


def test_an_angle_with_no_short_form_is_printed_and_has_no_certificate():
    found = er.special_values("Z0 + (1 + 3*cos(x) + 5*sin(2*x))*X0", "x", "0")
    assert found.count == 4
    for value, _ in found.values:
        angle = float(value)
        assert 1 + 3 * np.cos(angle) + 5 * np.sin(2 * angle) == pytest.approx(0, abs=1e-12)
        assert f"{angle:.10g}" in str(found)
        assert f"{angle:.10g}" in found.to_latex()
    with pytest.raises(er.LimitError, match="no certificate"):
        found.certificate()


@pytest.mark.parametrize("coefficient", ["x*cos(x)", "cos(x) + cos(sqrt(2)*x)", "1/(1 + x)", "tan(x)"])
def test_other_functions_are_refused(coefficient):
    with pytest.raises(er.InputError, match="special values need"):
        er.special_values(f"Z0 + ({coefficient})*X0", "x", "0")
