import numpy as np
import pytest
from oracles import dense, ket

import exactred as er

IDLE = er.Model(["I"], sites=3)


def expectation(operator, state):
    return er.reduce(IDLE, state).expectation(operator, [0], [0])[0]


def test_qutip():
    qutip = pytest.importorskip("qutip")
    first = qutip.tensor(qutip.sigmaz(), qutip.qeye(2), qutip.qeye(2))
    assert er.Model([first]) == er.Model(["ZII"])
    assert expectation(first, qutip.basis([2, 2, 2], [1, 0, 0])) == -1
    assert er.algebra(er.Model(list(qutip.jmat(3 / 2)), floats="snap")).dim == 16
    reduced = er.reduce(er.models.ising(4), "+")
    constant, terms, state = reduced.to_qutip()
    moved = (-0.7j * (constant + 2 * terms["B"] + terms["J"])).expm() @ state
    assert np.allclose(moved.full().ravel(), reduced.evolve({"B": 2, "J": 1}, [0.7])[0])
    assert er.crosscheck(IDLE, "100", basis=[qutip.basis([2, 2, 2], [1, 0, 0])]).agrees
    with pytest.raises(er.InputError, match="a density matrix must be positive"):
        er.orbit(IDLE, first)


def test_qiskit():
    info = pytest.importorskip("qiskit.quantum_info")
    flipped = info.Statevector.from_label("001")
    assert (
        expectation(info.SparsePauliOp("ZII"), flipped) == flipped.expectation_value(info.Pauli("ZII")) == 1
    )
    assert expectation("Z0", flipped) == -1
    operator = info.SparsePauliOp.from_list([("XIY", 0.5), ("IIZ", 2), ("XIY", 0.25)])
    assert er.pauli(operator) == er.pauli(info.Operator(operator)) == er.pauli("0.75 Y0 X2 + 2 Z0")
    assert er.pauli(info.Pauli("-YI")) == er.pauli("-Y1")
    assert er.Model(operator).sites == 3
    stabilised = info.StabilizerState.from_stabilizer_list(["-IIZ", "IXI", "ZII"])
    assert "1+0" in er.orbit(IDLE, stabilised)


def test_pennylane():
    qml = pytest.importorskip("pennylane")
    assert er.pauli(qml.Z(1) + qml.X(0)) == er.pauli("X0 + Z1")
    assert er.pauli(0.5 * (qml.X(0) @ qml.Z(1)) + 0.1 * qml.Z(0) + 0.2 * qml.Z(0)) == er.pauli(
        "0.5 X0 Z1 + 0.3 Z0"
    )
    assert er.pauli(qml.Hamiltonian([1, 2], [qml.Y(2), qml.Identity(0)])) == er.pauli("Y2 + 2")
    assert er.pauli(qml.Hermitian(dense("XZ"), wires=[2, 0])) == er.pauli("X2 Z0")
    model = er.Model([qml.Z("b"), qml.X("a") @ qml.Y("b")])
    assert (model.wires, model) == (("b", "a"), er.Model(["Z0", "Y0 X1"]))
    assert er.Model([qml.Z("b"), qml.X("a")], wires=["a", "b"]) == er.Model(["Z1", "X0"])
    assert expectation(qml.Z(2), qml.BasisState(np.array([1, 0, 0]), wires=[2, 0, 1])) == -1
    assert er.pauli(qml.FermiC(1) * qml.FermiA(1)) == er.pauli("(1 - Z1)/2")
    with pytest.raises(er.InputError, match="wires="):
        er.Model([qml.Z("b") + qml.X(0)])


def test_openfermion():
    of = pytest.importorskip("openfermion")
    qubits = of.QubitOperator("X0 Z2", 0.5) + of.QubitOperator("Y1", -2) + of.QubitOperator("")
    assert np.array_equal(er.pauli(qubits).to_numpy(), of.get_sparse_operator(qubits).toarray())
    hubbard = (
        of.fermi_hubbard(2, 1, 1, 4, periodic=False)
        + of.FermionOperator("0^ 3", 1j)
        + of.FermionOperator("3^ 0", -1j)
    )
    assert np.array_equal(er.pauli(hubbard).to_numpy(), of.get_sparse_operator(hubbard).toarray())
    assert er.pauli(str(qubits)) == er.pauli(qubits)


def test_stim():
    stim = pytest.importorskip("stim")
    assert er.pauli(stim.PauliString("-X_Y")) == er.pauli("-X0 Y2")
    assert er.Model([stim.PauliString("X__")]).sites == 3
    tableau = stim.Circuit("X 0\nH 1\nS 1\nCX 1 2").to_tableau()
    assert ket("100") + 1j * ket("111") in er.orbit(IDLE, tableau)
    assert tableau.to_stabilizers() in er.orbit(IDLE, tableau)


def test_an_operator_that_iterates_over_its_terms_is_one_operator():
    openfermion = pytest.importorskip("openfermion")
    field = openfermion.QubitOperator("X0") + openfermion.QubitOperator("Z0")
    assert er.algebra(field).dim == 2  # as two terms, X and Z would generate all 4
    assert er.reduce("h*X0", "0").expectation(field, {"h": 1}, [0]) == pytest.approx([1])
