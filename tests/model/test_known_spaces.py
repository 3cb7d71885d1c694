"""Later input is read through what is known of a model's space, and a guess is never silent."""

import numpy as np
import pytest
import sympy

import exactred as er

pytestmark = pytest.mark.filterwarnings("error::exactred.AmbiguityWarning")
qutip = pytest.importorskip("qutip")


def start_value(model, state, observable):
    at = dict.fromkeys(model.parameters, 1)
    return er.reduce(model, state).expectation(observable, at, [0])[0]


def quspin_object(static, name, *arguments, **options):
    basis = getattr(pytest.importorskip("quspin.basis"), name)(*arguments, **options)
    checks = {"check_herm": False, "check_symm": False, "check_pcon": False}
    return pytest.importorskip("quspin.operators").hamiltonian(static, [], basis=basis, **checks)


def hops(sites):
    bonds = [[1.0, k, (k + 1) % sites] for k in range(sites)]
    return [["+-", bonds + [[1.0, right, left] for _, left, right in bonds]]]


@pytest.mark.parametrize("levels", [4, 7, 8, 9, 16])
def test_a_cavity_has_levels_at_every_size(levels, tmp_path):
    system = er.Lindbladian(qutip.num(levels), [qutip.destroy(levels)])
    system.save(tmp_path / "cavity.toml")
    for cavity in (system, er.load(tmp_path / "cavity.toml")):
        for state in ("|1>", "1", er.basis_state([1]), er.product_state([1])):
            assert er.orbit(cavity, state).dim == 2
        assert start_value(cavity, "|3>", "n0") == pytest.approx(3)


def test_a_spin_from_qutip_has_its_own_operators():
    model = er.Model([qutip.jmat(3 / 2, "x")])
    assert (model.sites, model.kinds) == (1, ("qudit-4",))
    assert start_value(model, "0", "Sz0") == pytest.approx(3 / 2)
    assert start_value(model, "1", "|1><1|_0") == pytest.approx(1)
    with pytest.warns(er.AmbiguityWarning, match="spin-3/2"):
        assert model.operator("Z0") == er.pauli("ZI")


def test_lone_dims_stay_qubits_and_warn_where_one_site_would_differ():
    matrix = er.pauli("X0 X1 + Z0").to_numpy()
    model = er.Model([qutip.Qobj(matrix)])
    assert model.kinds == ("qubit", "qubit")
    assert start_value(model, "10", "Z0 + 2*Sz1") == pytest.approx(0)
    with pytest.warns(er.AmbiguityWarning, match="one site with 4 levels"):
        assert model.operator("Sz0") == er.pauli("ZI/2")
    with pytest.warns(er.AmbiguityWarning, match="level 1"):
        assert start_value(model, "1", "Z0") == pytest.approx(-1)
    assert start_value(model, "|1> + |2>", "X0 X1") == pytest.approx(1)
    assert start_value(model, "2", "|2><2|_0") == pytest.approx(1)
    assert start_value(er.Model([qutip.Qobj(matrix)], sites=2), "|1>", "Sz0") == pytest.approx(-1 / 2)


def test_bare_matrices_that_show_a_ladder_warn_of_qubits():
    field = (qutip.destroy(4) + qutip.create(4)).full()
    with pytest.warns(er.AmbiguityWarning, match="level 1"):
        er.orbit(er.Model([field]), "1")
    with pytest.warns(er.AmbiguityWarning, match="boson-4,qubit"):
        er.Model([np.kron(field, [[0, 1], [1, 0]])]).operator("Z1")
    assert start_value(er.Model([er.pauli("X0 X1").to_numpy()]), "1", "Sz0") == pytest.approx(-1 / 2)


@pytest.mark.parametrize("dims", [[8], [4, 2]])
def test_a_term_on_binary_digits_beside_a_cavity(dims):
    lower = qutip.tensor([qutip.destroy(levels) for levels in dims])
    with pytest.warns(er.AmbiguityWarning, match="3 qubits"):
        model = er.Model([lower + lower.dag(), "Z0 Z1 Z2"])
    assert np.array_equal(model.terms["p2"].to_numpy(), er.pauli("ZZZ").to_numpy())
    assert er.symmetries(model).summary()


def test_a_walk_on_four_nodes_has_no_qubits():
    with pytest.warns(er.AmbiguityWarning, match="named nodes"):
        er.models.quantum_walk([("a", "b"), ("b", "c"), ("c", "d")]).operator("Z0")


def test_levels_in_quspin_s_basis_of_fermions():
    model = er.Model([quspin_object(hops(2), "spinless_fermion_basis_1d", 2)])
    occupation = quspin_object([["n", [[1.0, 0]]]], "spinless_fermion_basis_1d", 2)
    for state in ("10", er.basis_state([1, 0]), er.product_state("10"), {(1, 0): 1}):
        for observable in (occupation, "n0", [["n", [[1.0, 0]]]]):
            assert start_value(model, state, observable) == pytest.approx(1)
    typed = er.Model.parse("cdag0 c1 + h.c.", sites="fermion*2")
    assert start_value(typed, "10", occupation) == pytest.approx(1)


def test_pauli_strings_of_a_listed_basis_stay_on_its_digits():
    stored = quspin_object([["n", [[1.0, 0]]]], "spinless_fermion_basis_1d", 2)
    assert list(er.Model([stored]).overparameterized().terms.values()) == [er.pauli("ZI")]


def test_operators_on_sites_in_a_sector_of_quspin_s():
    model = er.Model([quspin_object(hops(4), "spin_basis_1d", 4, Nup=1)])
    for observable in ("Z0", [["z", [[1.0, 0]]]]):
        assert start_value(model, "1011", observable) == pytest.approx(-1)
    assert start_value(model, "1011", "Z1") == pytest.approx(1)
    for leaving in ("X0", "Sp0", "Sm0"):
        with pytest.raises(er.InputError, match="leads out of"):
            model.operator(leaving)
    with pytest.raises(er.InputError, match="is no node"):
        er.orbit(model, er.basis_state([0, 0, 1, 1]))


def test_a_small_sector_of_a_large_space():
    model = er.Model([quspin_object(hops(30), "spin_basis_1d", 30, Nup=1)])
    assert start_value(model, "0" + "1" * 29, "Z0 - Z29") == pytest.approx(2)


def test_two_sectors_of_one_size_are_not_one_space():
    first, second = (quspin_object(hops(4), "spin_basis_1d", 4, kblock=k) for k in (1, 3))
    assert first.Ns == second.Ns
    with pytest.raises(er.InputError, match="basis is not the model's"):
        er.Model([first, second])
    with pytest.raises(er.InputError, match="basis is not the model's"):
        er.Model([first]).operator(second)
    with pytest.raises(er.InputError, match="symmetry sector"):
        er.Model([first]).operator("Z0")
    assert er.Model([first, first]).dim == 3


def test_quspin_s_conventions_are_noted():
    pairing = [["++", [[1.0, 0, 1]]], ["--", [[1.0, 1, 0]]]]
    stored = quspin_object(pairing, "spinless_fermion_basis_1d", 2)
    model = er.Model([stored])
    assert np.array_equal(model.operator(pairing).to_numpy(), stored.toarray())
    assert "pairing" in model.notes[0]
    assert "pairing" in er.Model([pairing], sites="fermion*2").notes[0]
    assert er.Model([hops(3)], sites="fermion*3").notes == ()
    assert er.Model([quspin_object(hops(3), "spinless_fermion_basis_1d", 3)]).notes == ()
    assert "pauli=1" in er.Model([hops(3)], sites="spin-1/2*3").notes[0]


def test_qutip_s_restricted_space_has_no_sites():
    first, second, _ = qutip.enr_destroy([2, 2, 2], 1)
    model = er.Model([first.dag() * second + second.dag() * first])
    with pytest.raises(er.InputError, match="restricted excitations"):
        model.operator("|1><1|_0")
    for state in ("01", er.basis_state([0, 1])):
        with pytest.raises(er.InputError, match="restricted excitations"):
            er.orbit(model, state)
    for state in (qutip.enr_fock([2, 2, 2], 1, [1, 0, 0]), "|3>"):
        assert start_value(model, state, first.dag() * first) == pytest.approx(1)


def test_a_superoperator_is_refused_by_name():
    with pytest.raises(er.InputError, match=r"superoperator.*er\.Lindbladian\(H, c_ops\)"):
        er.Model([qutip.liouvillian(qutip.sigmaz(), [qutip.sigmam()])])
    with pytest.raises(er.InputError, match="adjoints=True, which gives another model"):
        er.Model([qutip.sigmam()])


def test_jumps_do_not_order_the_wires():
    cirq = pytest.importorskip("cirq")
    qml = pytest.importorskip("pennylane")
    for p, q in (cirq.GridQubit.rect(1, 2), cirq.LineQubit.range(1, 3)):
        system = er.Lindbladian(cirq.X(p) + cirq.Z(q), [cirq.X(q) + 1j * cirq.Y(q)])
        assert start_value(system, "01", cirq.Z(p)) == pytest.approx(1)
    system = er.Lindbladian(qml.X("p") + qml.Z("q"), [qml.X("q") + 1j * qml.Y("q")])
    assert start_value(system, "01", qml.Z("p")) == pytest.approx(1)


def test_qiskit_beside_plain_arrays():
    info = pytest.importorskip("qiskit.quantum_info")
    operator = info.SparsePauliOp(["IZ", "XI"])
    state = info.Statevector.from_label("01")
    for terms, start in (([operator], state.data), ([operator.to_matrix()], state)):
        with pytest.warns(er.AmbiguityWarning, match="plain arrays"):
            er.orbit(er.Model(terms), start)
    with pytest.warns(er.AmbiguityWarning, match="plain arrays"):
        er.orbit(er.Lindbladian(operator), info.DensityMatrix(state).data)
    er.orbit(er.Model([operator]), state)
    er.orbit(er.Model([operator]), np.array([1, 0, 0, 1]))
    assert "on the right" in er.Model([operator], state="01").notes[0]


def test_an_idle_site_is_noted():
    (sentence,) = er.Model.parse("Z1 Z2 + Z2/3 + u*X1 + v*Y1 + w*X2").notes
    assert sentence.startswith("site 0 is idle")
    assert er.Model(["X0", "Z3"]).notes[0].startswith("sites 1, 2 are idle")
    assert er.Lindbladian("Z1", {"g": "Sm1"}).notes[0].startswith("site 0 is idle")
    assert er.Lindbladian("Z1", {"g": "Sm0"}).notes == ()
    assert er.Model.parse("Z1 Z2", sites=3).notes == ()


def test_declared_qubits_are_saved(tmp_path):
    er.Lindbladian(None, {"g": "Sm0"}, sites=["qubit"]).save(tmp_path / "decay.toml")
    assert er.observables(er.load(tmp_path / "decay.toml"), "n0").dim == 2


def test_n_beside_a_qubit_s_ladder_is_noted():
    assert "n counts level 1" in er.Lindbladian("D*n0", {"g": "Sm0"}, sites="qubit").notes[0]
    assert er.Model.parse("V*n0 n1 + X0 + X1", sites="qubit*2").notes == ()
    assert er.Model.parse("w*n0 + adag0 Sm1 + a0 Sp1", sites="boson-3,qubit").notes == ()


def test_symbols_that_are_no_real_numbers():
    def coupled(entry):
        return er.Model.from_sympy(sympy.Matrix([[0, entry], [sympy.conjugate(entry), 0]]))

    g = sympy.Symbol("g")
    a, b = sympy.symbols("a b", commutative=False)
    for entry, cause in [
        (sympy.Symbol("g", complex=True), "complex symbol"),
        (sympy.Symbol("g", imaginary=True), "complex symbol"),
        (sympy.im(g), "complex symbol"),
        (a * b - b * a, "does not commute"),
        (sympy.MatrixSymbol("A", 2, 2)[0, 1], "MatrixSymbol"),
    ]:
        with pytest.raises(er.InputError, match=cause):
            coupled(entry)
    with pytest.warns(er.AmbiguityWarning, match="read as a real parameter"):
        assert coupled(g) == er.Model({"g": "X0"})
    x, y = sympy.symbols("x y", real=True)
    assert coupled(x - sympy.I * y) == er.Model({"x": "X0", "y": "Y0"})


def test_a_matrix_symbol_is_refused_wherever_it_stands():
    symbol = sympy.MatrixSymbol("A", 2, 2)
    for value in (symbol, sympy.Matrix(symbol)):
        for call in (er.Model.from_sympy, lambda matrix: er.Model([matrix]), er.Model(["X0"]).operator):
            with pytest.raises(er.InputError):
                call(value)


def test_a_certificate_about_a_cavity_ties_to_its_matrices():
    field = qutip.destroy(4) + qutip.create(4)
    bare = er.Model([field.full()])
    assert er.verify(er.orbit(bare, {1: 1}).certificate(), er.Model([field]), "|1>").valid
    assert er.verify(er.orbit(er.Model([field]), "|1>").certificate(), bare, {1: 1}).valid
