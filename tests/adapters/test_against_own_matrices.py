"""Each library's operators against its own matrices.

The tolerance is relative to each entry, so that no tiny one can go missing. Sums keep tiny and ordinary
terms on different entries or the same scale, because the library's own floats would lose them otherwise.
"""

import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import exactred as er

SCALES = st.sampled_from([1.0, 2.0**-40, 2.0**-90])
WHOLE = st.integers(-3, 3)
TERMS = st.lists(st.tuples(st.text("IXYZ", min_size=3, max_size=3), WHOLE), min_size=1, max_size=4)
DIMS = st.lists(st.integers(2, 3), min_size=1, max_size=3)
SEEDS = st.integers(0, 99)


def assert_same(operator, expected):
    np.testing.assert_allclose(operator.to_numpy(), expected, rtol=1e-12, atol=0)


def hermitian(size, seed):
    real, imaginary = np.random.default_rng(seed).integers(-3, 4, (2, size, size))
    return real + real.T + 1j * (imaginary - imaginary.T)


def term(operator, **options):
    return er.Model([operator], floats="binary", **options).terms["p1"]


def read(operator):
    return er.pauli(operator, floats="binary")


@given(DIMS, SCALES, SEEDS, st.sampled_from([np.array, scipy.sparse.csr_matrix, scipy.sparse.dia_matrix]))
def test_qutip(dims, scale, seed, storage):
    qutip = pytest.importorskip("qutip")
    matrix = np.kron(hermitian(math.prod(dims), seed) * scale, np.eye(2))
    operator = qutip.Qobj(storage(matrix), dims=[[*dims, 2]] * 2)
    assert_same(term(operator), operator.full())


def test_qutip_keeps_tiny_entries_of_a_large_dense_operator():
    qutip = pytest.importorskip("qutip")
    matrix = np.zeros((1025, 1025))
    matrix[0, 1] = matrix[1, 0] = 1e-24
    tiny = Fraction(1, 10**24)
    assert er.Model([qutip.Qobj(matrix)]).terms["p1"].entries() == [(0, 1, tiny), (1, 0, tiny)]


def test_qutip_dims_must_agree():
    qutip = pytest.importorskip("qutip")
    first, second = (qutip.Qobj(np.diag(range(6)), dims=[dims] * 2) for dims in ([2, 3], [3, 2]))
    model = er.Model([first])
    for call in (
        lambda: er.Model([first, second]),
        lambda: er.orbit(model, qutip.basis([3, 2], [0, 1])),
        lambda: model.operator(second),
        lambda: er.Model([qutip.Qobj(np.eye(6), dims=[[2, 3], [3, 2]])]),
    ):
        with pytest.raises(er.InputError, match=r"\[3, 2\]"):
            call()
    assert er.Model([first, qutip.num(6)]).dim == 6
    cavity_and_qubit = qutip.tensor(qutip.num(4), qutip.sigmax())
    assert_same(er.Model([cavity_and_qubit, "Z1"]).terms["p2"], np.kron(np.eye(4), qutip.sigmaz().full()))
    assert er.Model([cavity_and_qubit, "IIZ"]).dim == 8


@given(TERMS, SCALES, st.sampled_from(["", "-", "i", "-i"]), st.permutations(range(4)))
def test_qiskit_pauli_sums(terms, scale, phase, order):
    info = pytest.importorskip("qiskit.quantum_info")
    operator = info.SparsePauliOp.from_sparse_list([(p, order[:3], c * scale) for p, c in terms], 4)
    operator.paulis[0] = info.Pauli(phase + "XIYI")
    assert_same(read(operator), info.Operator(operator.to_matrix()).reverse_qargs().data)


@given(st.text("XYZ01+-rl", min_size=2, max_size=2), SCALES, st.permutations(range(3)))
def test_qiskit_observables(letters, scale, order):
    info = pytest.importorskip("qiskit.quantum_info")
    observable = info.SparseObservable.from_sparse_list([(letters, order[:2], scale)], 3)
    matrix = info.SparsePauliOp.from_sparse_observable(observable).to_matrix()
    assert_same(read(observable), info.Operator(matrix).reverse_qargs().data)


@given(DIMS, SCALES, SEEDS)
def test_qiskit_qudits(dims, scale, seed):
    info = pytest.importorskip("qiskit.quantum_info")
    matrix = hermitian(math.prod(dims), seed)
    operator = info.Operator(matrix * scale, tuple(dims), tuple(dims))
    state = info.Statevector(np.arange(1, len(matrix) + 1), tuple(dims))
    model = er.Model([operator], floats="binary", state=state)
    vector = model.states[0].vector().to_numpy().ravel()
    assert vector @ model.terms["p1"].to_numpy() @ vector == state.expectation_value(operator)


def test_qiskit_dims_must_agree():
    info = pytest.importorskip("qiskit.quantum_info")
    qudit = info.Operator(np.diag([0, 1, 2, 3]), (4,), (4,))
    with pytest.raises(er.InputError, match=r"\[2, 2\].*\[4\]"):
        er.orbit(er.Model([qudit]), info.Statevector([0, 1, 0, 0]))
    with pytest.raises(er.InputError, match=r"\[2, 2\].*\[4\]"):
        er.Model([qudit, info.SparsePauliOp("ZI")])
    with pytest.raises(er.InputError, match="maps the dims"):
        er.Model([info.Operator(np.eye(6), (2, 3), (3, 2))])
    assert er.Model([info.Pauli("Z"), info.Pauli("XI")]) == er.Model(["Z0", "X1"])


@given(TERMS, SCALES, SEEDS, st.permutations(["a", 0, "b", 7]))
def test_pennylane_qubits(terms, scale, seed, wires):
    qml = pytest.importorskip("pennylane")
    words = [qml.prod(*(getattr(qml, letter)(wire) for letter, wire in zip(p, wires))) for p, _ in terms]
    paulis = qml.Hamiltonian([c for _, c in terms], words)
    stored = qml.Hermitian(hermitian(4, seed), wires=wires[2:0:-1])
    projectors = qml.Projector([1, 0], wires[:2]) + qml.Projector(np.array([1, 2j]), wires[2])
    product = qml.prod(qml.S(wires[0]), paulis, qml.adjoint(qml.S(wires[0])))
    controlled = qml.ctrl(
        qml.QubitUnitary(np.array([[0, 1j], [-1j, 0]]), wires[0]), wires[2], control_values=0
    )
    whole = qml.sum(product, qml.pow(stored, 2), projectors, controlled, qml.CNOT(wires[1::-1]))
    order = ["b", 7, "a", 0]
    expected = qml.matrix(whole, wire_order=order) * scale
    assert_same(term(qml.s_prod(scale, whole), wires=np.array(order, dtype=object)), expected)


@given(st.integers(1, 7), SCALES, SEEDS, st.permutations(range(3)))
def test_pennylane_qutrits(index, scale, seed, wires):
    qml = pytest.importorskip("pennylane")
    stored = hermitian(9, seed)
    operator = scale * (qml.THermitian(stored, wires[:2]) @ qml.GellMann(wires[2], index))
    # PennyLane widens matrices as if their wires were qubits, so only its single factors serve here.
    factors = np.kron(stored, qml.GellMann(0, index).matrix()).reshape([3] * 6)
    axes = np.argsort(wires)
    expected = factors.transpose([*axes, *(axes + 3)]).reshape(27, 27) * scale
    assert_same(term(operator), expected)


def test_pennylane_qutrits_on_different_wires():
    qml = pytest.importorskip("pennylane")
    assert er.Model([qml.GellMann(0, 1) + qml.GellMann(0, 3)]) == er.Model(
        [[[1, 1, 0], [1, -1, 0], [0, 0, 0]]]
    )
    state = qml.QutritBasisState(np.array([2, 0]), wires=[1, 0])
    model = er.Model([qml.GellMann(0, 1), qml.GellMann(1, 8) + qml.Identity(0)], state=state)
    assert_same(model.terms["p1"], np.kron(qml.GellMann(0, 1).matrix(), np.eye(3)))
    assert_same(model.terms["p2"], np.kron(np.eye(3), qml.GellMann(0, 8).matrix()) + np.eye(9))
    assert model.states[0].entries()[0].tolist() == [2]
    with pytest.raises(er.InputError, match="X is an operator of a qubit"):
        er.Model([qml.GellMann(0, 1) @ qml.X(1)])


def test_pennylane_arithmetic_is_exact():
    qml = pytest.importorskip("pennylane")
    x = qml.X(0)
    cancelling = qml.sum(x, 1e-20 * x, -1 * x)
    assert er.pauli(2 * cancelling) == er.pauli("2e-20 X0")
    assert er.pauli(qml.adjoint(cancelling) @ qml.Z(1)) == er.pauli("1e-20 X0 Z1")
    assert er.pauli(qml.pow(qml.sum(x, 1e-200 * qml.Z(0)), 2)) == er.pauli("1 + 1e-400")
    assert er.pauli(qml.Hermitian(np.eye(2), 0) + 1e-20 * qml.Z(0)) == er.pauli("1 + 1e-20 Z0")
    assert er.pauli(qml.Hadamard(1)) == er.pauli("(X1 + Z1)/sqrt(2)")
    with pytest.raises(er.InputError, match="Exp is worked out in floating point"):
        er.pauli(qml.exp(qml.Z(0), 1e-20))
    with pytest.warns(er.NearTieWarning, match="Z0.*Z1"):
        er.pauli(0.17218393261915566 * qml.Z(0) + 0.1721839326191557 * qml.Z(1), floats="decimal")


def test_pennylane_dicts_and_sparse_objects():
    qml = pytest.importorskip("pennylane")
    word = qml.pauli.PauliWord({0: "X", 1: "Z"})
    assert er.Model(word) == er.Model(qml.pauli.PauliSentence({word: 1})) == er.Model("X0 Z1")
    assert er.Model(qml.FermiC(0) * qml.FermiA(0)) == er.Model("(1 - Z0)/2")
    sparse = qml.SparseHamiltonian(scipy.sparse.csr_matrix(np.diag([1.0, 1, -1, -1])), wires=[1, 0])
    assert er.pauli(sparse) == er.pauli("Z1")
    state = qml.StatePrep(scipy.sparse.csr_matrix([[0.0, 1, 0, 0]]), wires=[1, 0])
    assert er.Model("Z0 Z1", state=state).states[0].entries()[0].tolist() == [2]
    with pytest.raises(er.InputError, match="names the wire 'b'"):
        er.Model("Z0 Z1").operator(qml.Z("b"))
    for unread in (qml.BoseWord({(0, 0): "+"}), qml.NumberOperator(0), qml.RX(np.array([1.0, 2.0]), 0)):
        with pytest.raises(er.InputError, match=type(unread).__name__):
            er.Model(unread)


@given(SCALES, SEEDS, st.lists(st.integers(0, 5), max_size=4))
def test_openfermion(scale, seed, majoranas):
    of = pytest.importorskip("openfermion")
    rng = np.random.default_rng(seed)
    one_body = np.pad(hermitian(2, seed), (0, 1))  # the last mode is idle
    two_body = np.pad(rng.integers(-1, 2, (2, 2, 2, 2)), (0, 1)).astype(complex)
    coupling = np.pad(hermitian(2, seed + 1).real, (0, 1))
    ladders = of.FermionOperator([(k // 2, k % 2) for k in [4, *majoranas]])
    builders = [
        lambda c: of.InteractionOperator(c, c * one_body, c * two_body),
        lambda c: of.DiagonalCoulombHamiltonian(c * one_body, c * coupling, c),
        lambda c: of.QuadraticHamiltonian(c * one_body, c * 2 * (np.eye(3, k=1) - np.eye(3, k=-1)), c),
        lambda c: ladders * c,
        lambda c: of.MajoranaOperator((*majoranas, 5), c),
        lambda c: of.QubitOperator(((2, "Y"), (seed % 2, "X")), c),
    ]
    for build in builders:
        # OpenFermion's own matrix drops small terms, so it is taken at size 1 and then scaled.
        plain = build(1.0)
        qubits = (
            plain
            if isinstance(plain, of.QubitOperator)
            else of.jordan_wigner(
                plain if isinstance(plain, of.FermionOperator) else of.get_fermion_operator(plain)
            )
        )
        expected = of.get_sparse_operator(qubits, n_qubits=3).toarray() * scale
        operator = read(build(scale))
        assert_same(operator.on(3) if isinstance(plain, of.MajoranaOperator) else operator, expected)


def test_openfermion_keeps_a_tiny_hopping_and_prints_what_is_read():
    of = pytest.importorskip("openfermion")
    sympy = pytest.importorskip("sympy")
    weak = of.InteractionOperator(0, np.array([[1, 1e-9], [1e-9, 2]]), np.zeros((2, 2, 2, 2)))
    assert er.orbit(er.Model(weak), "10").dim == 2
    hubbard = of.fermi_hubbard(2, 1, 1, 4, chemical_potential=0.5)
    assert er.pauli(str(hubbard)) == er.pauli(hubbard)
    a, b = sympy.symbols("a b")
    printed = str(of.QubitOperator("X0", a + b) + of.QubitOperator("Z0 Z1", 1 - a))
    assert er.Model.parse(printed) == er.Model({"a": "X0 - Z0 Z1", "b": "X0"}, "Z0 Z1")
    with pytest.raises(er.InputError, match="need their sites declared"):
        er.Model(of.BosonOperator("0^ 0"))


@given(st.sampled_from(["+", "-", "i", "-i"]), st.text("_XYZ", min_size=1, max_size=4))
def test_stim_strings(sign, letters):
    string = pytest.importorskip("stim").PauliString(sign + letters)
    assert_same(er.pauli(string), string.to_unitary_matrix(endian="big"))


@given(st.lists(st.tuples(st.sampled_from(["H", "S", "X", "CX"]), st.permutations(range(3))), max_size=8))
def test_stim_states(gates):
    stim = pytest.importorskip("stim")
    lines = [f"{gate} {a} {b}" if gate == "CX" else f"{gate} {a}" for gate, (a, b, _) in gates]
    tableau = stim.Circuit("\n".join(["I 2", *lines])).to_tableau()
    state = er.Model("III", state=tableau).states[0]
    assert abs(np.vdot(state.to_numpy(), tableau.to_state_vector(endian="big"))) == pytest.approx(1)
