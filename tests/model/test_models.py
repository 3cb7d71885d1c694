from fractions import Fraction

import flint
import numpy as np
import pytest
import scipy.sparse
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from oracles import dense, ket, on_sites, ring

import exactred as er

LABELS = st.text("IXYZ", min_size=3, max_size=3)


@given(LABELS, LABELS, LABELS)
def test_pauli_arithmetic_matches_kronecker_products(a, b, c):
    p, q, r = (er.pauli({label: 1}) for label in (a, b, c))
    expression = (2 * p - q / 4) * r + 1j * p @ q - 3 + (p + r) ** 2
    expected = (2 * dense(a) - dense(b) / 4) @ dense(c) + 1j * dense(a) @ dense(b) - 3 * np.eye(8)
    expected += np.linalg.matrix_power(dense(a) + dense(c), 2)
    assert np.array_equal(expression.to_numpy(), expected)
    assert er.pauli(expected) == expression == er.pauli(str(expression))


def test_scalars_of_any_library_multiply_pauli_sums():
    x = er.pauli("X0")
    for half in (Fraction(1, 2), np.float64(0.5), sp.Rational(1, 2), "1/2", er.number("1/2")):
        assert half * x == x * half == er.pauli("X0/2")
    assert sum(er.pauli(f"Z{k}") for k in range(3)) == er.pauli("Z0 + Z1 + Z2")


def test_a_thousand_qubit_model_stays_symbolic():
    model = er.Model.parse("X0 X999 + h*Z500")
    assert (model.sites, model.dim) == (1000, 2**1000)


def test_matrices_from_every_library():
    rows = [[0, 1, 0], [1, 2, 0], [0, 0, -3]]
    kinds = [
        np.array,
        sp.Matrix,
        scipy.sparse.csr_array,
        scipy.sparse.coo_matrix,
        flint.fmpz_mat,
        flint.fmpq_mat,
    ]
    for kind in [
        *kinds,
        lambda r: np.array(r, dtype=complex),
        lambda r: [[str(x) for x in row] for row in r],
    ]:
        assert er.Model([kind(rows)]) == er.Model([rows])
    assert er.Model([rows]).terms["p1"].to_numpy().tolist() == rows


def test_from_sympy():
    a, b = sp.symbols("a b")
    matrix = sp.Matrix([[a + 1, sp.I * b], [-sp.I * b, 2 * (b - a)]])
    model = er.Model.from_sympy(matrix)
    assert model.parameters == ("a", "b")
    assert model.to_sympy() == matrix.expand()
    square = er.Model.from_sympy(sp.Matrix([[(a + b / 2) ** 2, a], [a, 0.5 * a * b + 1]]))
    assert square == er.Model.parse("(a + b/2)^2 * (1 + Z0)/2 + a*X0 + (a*b/2 + 1) * (1 - Z0)/2")
    for entry in (b / a, sp.sqrt(a), sp.cos(a), 2**a):
        with pytest.raises(er.InputError, match="no polynomial in a"):
            er.Model.from_sympy(sp.Matrix([[entry]]))


def test_from_samples_recovers_the_model():
    model = er.Model.parse("Z0 Z1 + a X0 + b (X1 - Y0)")
    points = [{"a": 1, "b": 2}, {"a": "1/3", "b": 0}, {"a": -1, "b": 5}, {"a": 7, "b": 7}]
    samples = [(point, model.hamiltonian(point)) for point in points]
    assert er.Model.from_samples(samples) == model
    with pytest.raises(er.InputError, match="affinely independent"):
        er.Model.from_samples([({"a": k, "b": k}, "X0") for k in range(3)])
    with pytest.raises(er.InputError, match="sample 3"):
        er.Model.from_samples([*samples[:3], (points[3], "X0")])


def test_gallery_matches_the_formulas():
    field, bonds = ring(4)
    assert np.array_equal(er.models.ising(4).hamiltonian({"B": 2, "J": 3}).to_numpy(), -2 * field - 3 * bonds)
    edges = [(0, 2, 3), (1, 2)]
    pair = {a: 3 * on_sites(3, **{a: [0, 2]}) + on_sites(3, **{a: [1, 2]}) for a in "XYZ"}
    assert np.array_equal(er.models.heisenberg(edges).terms["J"].to_numpy(), sum(pair.values()))
    assert np.array_equal(
        er.models.xxz(edges).hamiltonian([1, 5]).to_numpy(), pair["X"] + pair["Y"] + 5 * pair["Z"]
    )
    assert np.array_equal(er.models.ising_graph(edges).terms["J"].to_numpy(), -pair["Z"])
    assert er.models.collective_rotation(2).parameters == ("x", "y", "z")


@pytest.mark.parametrize("size", ["1/2", 1, "3/2", 3])
def test_spin_operators_obey_their_relations(size):
    x, y, z = er.models.spin(size)
    s = er.number(size)
    assert x @ y - y @ x == z * er.number("i")
    assert (x @ x + y @ y + z @ z).to_dense() == er.ExactMatrix.identity(x.shape[0]) * (s * (s + 1))


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ("r-", ket("r-")),
        ("+", ket("++")),
        ("|01⟩", ket("01")),
        ("(|00> − i|11>)/sqrt(2)", ket("00") - 1j * ket("11")),
        ({"00": 1, "++": 2}, ket("00") + 2 * ket("++")),
        ({"0+": 1, "11": "1/2"}, ket("0+") + ket("11") / 2),
        ({2: 1}, ket("10")),
        ([1, 0, "i", 0.5], np.array([1, 0, 1j, 0.5])),
        (sp.Matrix([1, 0, sp.sqrt(2), 0]), np.array([1, 0, 2**0.5, 0])),
        (np.array([[1, 2, 0, 0]]), np.array([1, 2, 0, 0])),
        (er.stabilizer_state(["-XX", "YY"]), ket("00") - ket("11")),
        (er.product_state(["l", (3, 4)]), np.kron([1, -1j], [3, 4])),
    ],
)
def test_states(state, expected):
    column = er.orbit(er.Model(["I"], sites=2), state).basis().to_numpy()[:, 0]
    assert abs(np.vdot(column, expected)) == pytest.approx(np.linalg.norm(column) * np.linalg.norm(expected))


BAD = {
    "separate arguments": lambda: er.orbit(er.models.ising(2), ["+", "0"]),
    r"term 'J' is not Hermitian: entry \(0, 1\) is 1/2 but entry \(1, 0\) is 0": lambda: er.Model(
        {"J": [[0, "1/2"], [0, 0]]}
    ),
    "X0 Y1 has the coefficient i/4": lambda: er.Model(["0.25j [X0 Y1]"]),
    "same shape": lambda: er.Model([np.eye(2), np.eye(3)]),
    "square": lambda: er.Model([np.ones((2, 3))]),
    "differ in length": lambda: er.Model([[[1, 0], [0]]]),
    "looks like one matrix": lambda: er.Model([[1, 0], [0, 1]]),
    "at least one operator": lambda: er.Model([]),
    "sites are 0 to 1": lambda: er.Model(["X2"], sites=2),
    "exponent must be a whole number": lambda: er.Model.parse("a^(1/3)*X0"),
    "divisor must be a number": lambda: er.Model.parse("a/X0"),
    r"entry \(0, 0\): nan is not a finite": lambda: er.Model([[[float("nan")]]]),
    "column 6.*found '\\*'": lambda: er.Model.parse("X0 + * Z1"),
    r"line 2, column 1.*between two terms": lambda: er.Model.parse("Z0 Z1\nX0"),
    "the text ends": lambda: er.Model.parse("(X0 + Z1"),
    "'__import__' .* no known operator": lambda: er.Model.parse('X0 + __import__("os")'),
    "both cases": lambda: er.Model.parse("x1*X0 + Z0"),
    "ambiguous": lambda: er.pauli("X Z"),
    "division by zero": lambda: er.Model.parse("X0/(1-1)"),
    "make it a parameter": lambda: er.Model.parse("cos(1)*X0"),
    "is zero": lambda: er.orbit(er.models.ising(2), [0, 0, 0, 0]),
    "state is zero": lambda: er.orbit(er.models.ising(2), {"00": 0}),
    "has '2' in it": lambda: er.orbit(er.models.ising(2), "02"),
    "3 characters": lambda: er.orbit(er.models.ising(2), "000"),
    "3 amplitudes": lambda: er.orbit(er.models.ising(2), [1, 0, 0]),
    "labels are for qubits": lambda: er.orbit(er.Model([np.eye(3)]), "0"),
    "no state is given": lambda: er.orbit(er.models.ising(2)),
    "expected a model": lambda: er.orbit(None, "0"),
    "Did you mean 'direct'": lambda: er.algebra(er.models.ising(2), method="direkt"),
    "no parameter 'b'": lambda: er.models.ising(2).hamiltonian({"b": 1, "J": 1}),
    "no value is given for J": lambda: er.models.ising(2).hamiltonian({"B": 1}),
    "is not real": lambda: er.models.ising(2).hamiltonian({"B": "i", "J": 1}),
    "at least 1": lambda: er.models.ising(0),
    "two different sites": lambda: er.models.heisenberg([(1, 1)]),
    "do not commute": lambda: er.stabilizer_state(["X0", "Z0"]),
    "opposite sign": lambda: er.stabilizer_state(["XX", "ZZ", "YY"]),
    "one for each site": lambda: er.stabilizer_state(["XX"]),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_names_its_cause(message):
    with pytest.raises(er.InputError, match=message) as caught:
        BAD[message]()
    assert isinstance(caught.value, ValueError)


TOO_LARGE = [
    lambda: er.orbit(er.models.mixed_field_ising(40), "0"),
    lambda: er.algebra(er.models.mixed_field_ising(40)),
    lambda: er.decompose(er.models.ising(26)),
    lambda: er.eigenstate(er.models.ising(30), [1, 1]),
    lambda: er.Model.parse("1e999999999*X0"),
    lambda: er.number("9^9^9^9"),
    lambda: er.pauli("*".join(f"(X{k} + Z{k})" for k in range(60))),
    lambda: er.orbit(er.models.collective_rotation(60), "0").basis(),
]


@pytest.mark.parametrize("job", TOO_LARGE)
def test_a_job_that_cannot_fit_gives_its_estimate_and_the_cure(job):
    with pytest.raises(er.LimitError, match=r"about .* (Raise it|raise the limit) with er\.limits"):
        job()


def test_limits_can_be_changed(monkeypatch):
    with er.limits(memory="64KiB"), pytest.raises(er.LimitError):
        er.orbit(er.models.ising(10), "+")
    with er.limits(digits=200_000):
        assert er.number("1e150000") == 10**150000
    monkeypatch.setenv("EXACTRED_MEMORY", "64KiB")
    with pytest.raises(er.LimitError):
        er.orbit(er.models.ising(10), "+")


def test_scipy_cannot_rearrange_an_exact_matrix():
    matrix = er.pauli("Z0 X1 + 2 Z1 X0").matrix()
    expected = matrix.to_numpy()
    exported = matrix.to_scipy()
    abs(exported).max()
    exported.indices[:] = 0
    assert (matrix.to_numpy() == expected).all()
    structure = er.decompose(er.Model([matrix]))
    structure.unitary()
    assert structure.irreducible_subspace(0).shape == (4, 1)


def test_rows_with_thousands_of_entries():
    hub = np.zeros((4100, 4100), dtype=np.int8)
    hub[0, 1:] = hub[1:, 0] = np.arange(4099) % 3 + 1
    assert er.orbit(er.Model([hub]), np.arange(4100)).dim == 3
