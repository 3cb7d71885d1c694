import math
import pickle

import numpy as np
import pytest
import sympy as sp
from dense import named
from oracles import evolved

import exactred as er

P = er.Model.parse


def jaynes_cummings(levels):
    return er.Model({"w": "n0", "g": "adag0 Sm1 + a0 Sp1"}, sites=[f"boson-{levels}", "qubit"])


def ring(n):
    return [(site, (site + 1) % n) for site in range(n)]


def exchange(a, b):
    return f"(Sx{a} Sx{b} + Sy{a} Sy{b} + Sz{a} Sz{b})"


def shapes(model):
    return sorted(map(tuple, er.decompose(model).blocks))


@pytest.mark.parametrize("spin", ["1/2", "1", "3/2", "7"])
def test_one_spin(spin):
    model = er.Model(["Sx0", "Sy0", "Sz0"], sites=[f"spin-{spin}"])
    assert (er.lie_algebra(model).dim, er.algebra(model).dim) == (3, (2 * sp.Rational(spin) + 1) ** 2)


@pytest.mark.parametrize("levels", [5, 20, 1000])
def test_jaynes_cummings(levels):
    reduced = er.reduce(jaynes_cummings(levels), er.basis_state([3, 1]))
    w, g = sp.symbols("w g")
    assert reduced.hamiltonian() == sp.Matrix([[2 * w, sp.sqrt(3) * g], [sp.sqrt(3) * g, 3 * w]])
    assert reduced.gram.to_sympy() == sp.eye(2)
    assert not reduced.touches_cutoff
    assert reduced.expectation("n0", {"w": 0, "g": 1}, [1]) == pytest.approx(2 + math.cos(3**0.5) ** 2)


def test_an_orbit_says_when_it_touches_a_cutoff():
    reduced = er.reduce(jaynes_cummings(1000), "998,0")
    assert reduced.touches_cutoff
    assert "touches the cut-off of site 0" in str(reduced)
    assert reduced.terms["g"][0, 1] == er.number("sqrt(999)")
    assert np.allclose(np.abs(reduced.isometry()[[1996, 1999]]), np.eye(2))
    hard_core = er.Model(["a0 + adag0", "n1"], sites=["boson-2"] * 2)
    assert "site 0," in er.orbit(hard_core, "00").summary()["cutoff"]


@pytest.mark.parametrize(("n", "dim"), [(4, 7), (6, 25)])
def test_the_spin_1_ring(n, dim):
    terms = [" + ".join(exchange(*bond) + power for bond in ring(n)) for power in ("", "^2")]
    assert er.orbit(er.Model(terms, sites=["spin-1"] * n), "02" * (n // 2)).dim == dim


@pytest.mark.parametrize(("n", "dim"), [(3, 3), (4, 8)])
def test_the_bose_hubbard_ring(n, dim):
    hopping = " + ".join(f"adag{a} a{b} + adag{b} a{a}" for a, b in ring(n))
    repulsion = " + ".join(f"n{k} (n{k} - 1)" for k in range(n))
    assert er.orbit(er.Model([hopping, repulsion], sites=f"boson-{n + 1}*{n}"), "1").dim == dim


@pytest.mark.parametrize(
    ("n", "shift", "algebra", "commutant"), [(2, "1/2", 10, 35), (3, "1/2", 70, 112), (2, "0", 17, 30)]
)
def test_the_hubbard_chain(n, shift, algebra, commutant):
    """Only (n↑ − 1/2)(n↓ − 1/2) commutes with η-pairing. Without it the dimer is M3 + M2 + 4 scalars."""
    hops = [f"cdag{k} c{k + 2} + cdag{k + 2} c{k}" for k in range(2 * n - 2)]
    terms = [f"{up} + {down}" for up, down in zip(hops[::2], hops[1::2])]
    model = er.Model(
        terms + [f"(n{2 * k} - {shift}) (n{2 * k + 1} - {shift})" for k in range(n)],
        sites=["fermion"] * (2 * n),
    )
    structure = er.decompose(model)
    assert (structure.algebra_dim, structure.commutant_dim) == (algebra, commutant)


def test_the_dipole_chain():
    moves = [er.operator(f"Sp{k} Sm{k + 1}^2 Sp{k + 2}", "spin-1*4") for k in range(2)]
    model = er.Model([move + move.adjoint() for move in moves] + [f"Sz{k}" for k in range(4)])
    # The counts 337, 815, 1969 at 6, 7, 8 sites are 2·Pell − 1, which is 57 at 4.
    assert er.decompose(model).centre_dim == 57


def test_the_t_jz_chain():
    hops = [
        " + ".join(f"|{s}><0|_{a} |0><{s}|_{b}" for s in (1, 2) for a, b in ((k, k + 1), (k + 1, k)))
        for k in range(3)
    ]
    diagonal = [f"|{s}><{s}|_{k}" for s in (1, 2) for k in range(4)]
    found = shapes(er.Model(hops + diagonal, sites=["qudit-3"] * 4))
    assert (len(found), found[-1]) == (2**5 - 1, (math.comb(4, 2), 1))


def test_temperley_lieb():
    pair = np.outer(np.eye(3), np.eye(3)).astype(int)
    model = er.Model([er.on_sites(pair, k, k + 1) for k in range(3)], sites=["qudit-3"] * 4)
    assert shapes(model) == [(1, 55), (2, 1), (3, 8)]


def test_few_bosons_on_many_sites():
    hopping = " + ".join(f"adag{k} a{k + 1} + adag{k + 1} a{k}" for k in range(39))
    model = er.Model([hopping, *(f"n{k}" for k in range(40))], sites=["boson-3"] * 40)
    assert er.orbit(model, "2" + "0" * 39).dim == math.comb(41, 2)


def ladder(levels):
    return [[f"sqrt({k})" if k == j + 1 else 0 for k in range(levels)] for j in range(levels)]


def test_matrices_with_many_roots_are_rescaled():
    lower = er.operator("a0", ["boson-60"]).matrix()
    model = er.Model({"x": lower + lower.adjoint(), "n": lower.adjoint() @ lower})
    assert all(matrix.field.degree == 1 for matrix in model.scaled.values())
    assert model.terms["x"][58, 59] == er.number("sqrt(59)")
    reduced = er.reduce(model, {0: 1})
    assert reduced.terms["x"] == model.terms["x"]
    assert reduced.expectation(model.terms["n"], [1, 0], [1]) == pytest.approx(1)
    assert [1] * 60 in reduced.orbit
    assert np.ones((60, 60), dtype=int) in er.algebra(model)


def test_a_ladder_matrix_on_qudits_stays_local():
    lower = [er.on_sites(ladder(30), site) for site in range(6)]
    hop = sum(lower[k].adjoint() @ lower[k + 1] for k in range(5))
    model = er.Model([hop + hop.adjoint(), lower[0].adjoint() @ lower[0]], sites=["qudit-30"] * 6)
    assert er.orbit(model, "200000").dim == math.comb(7, 2)


def test_states_and_observables_with_other_roots():
    model, vector = jaynes_cummings(30), np.tile([0, 1], 30)
    reduced = er.reduce(model, vector)
    assert reduced.basis() @ reduced.state == er.product_state([[1] * 30, 1]).on(model.space).vector()
    ones = np.kron(np.ones((30, 30)), np.eye(2))
    (row,) = evolved(model.hamiltonian([1, 1]).to_numpy(), vector, [0.7])
    found = reduced.expectation(er.on_sites(np.ones((30, 30)), 0), [1, 1], [0.7])
    assert found == pytest.approx((row.conj() @ ones @ row).real)
    coherent = er.product_state([[f"1/sqrt({math.factorial(k)})" for k in range(30)], 1])
    assert er.reduce(model, coherent).expectation("n0", [1, 1], [0]) == pytest.approx(1)


@pytest.mark.parametrize(
    "build",
    [
        lambda roots: er.number(" + ".join(roots)),
        lambda roots: er.Model(
            [[[root if j == k else 0 for k in range(10)] for j, root in enumerate(roots)]]
        ),
        lambda roots: er.orbit(er.Model([f"{root}*X0 + Z0" for root in roots]), "0"),
    ],
)
def test_a_field_that_is_too_large_is_refused_before_it_is_built(build, monkeypatch):
    monkeypatch.delattr("exactred._numbers.fields._primitive_sum")
    with pytest.raises(er.LimitError, match="degree"):
        build([f"sqrt({sp.prime(k)})" for k in range(11, 21)])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: P("Sz0 Sz1 + g*Sq1", "spin-1*2"), r"column 13.*'Sq1' looks like an operator"),
        (lambda: P("w*n0 + g*bdag0 a0", ["boson-3"]), r"column.*'bdag0'"),
        (lambda: er.Model(["n0 + b0"], sites=["boson-3"]), r"column 6.*'b0' is not"),
        (lambda: P("n0 + g*a1", ["boson-3", "qubit"]), r"column 8.*a is an operator of a boson.*qubit"),
        (lambda: P("Sz0 + X1", "spin-1*2"), r"column 7.*X is an operator of a qubit.*spin-1"),
        (lambda: P("n0 + n2", "fermion*2"), r"column 6.*sites are 0 to 1"),
        (lambda: P("n0 + |3><3|_0", ["boson-3"]), r"column 6.*past the cut-off"),
        (lambda: er.orbit(jaynes_cummings(5), "5,0"), r"column 1.*level 5 is past the cut-off"),
        (lambda: er.orbit(jaynes_cummings(5), er.basis_state([7, 0])), r"level 7 is past the cut-off"),
        (lambda: er.orbit(jaynes_cummings(5), "+0"), r"label \+ is for two levels"),
        (lambda: er.orbit(jaynes_cummings(50), "120"), r"need commas"),
        (lambda: P("n0 + t*(c1 + cdag1)", "fermion*2"), r"column 6.*odd number"),
        (lambda: er.Model([er.operator("c0 + cdag0", ["fermion"])]), r"odd number"),
        (lambda: er.Model(["a0"], sites=["boson-3"]), r"not Hermitian.*adjoints=True"),
        (lambda: er.Model(["n0"], sites=["bozon-3"]), r"no kind of site"),
        (lambda: er.Model(["n0"]), r"sites= names bosons"),
        (lambda: er.Model([er.on_sites(np.eye(3), 0)]), r"Say what they are with sites="),
        (lambda: P("J*a0*a1 + X0"), r"looks like an operator"),
        (lambda: P("J/X0"), r"polynomial"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(er.InputError, match=message):
        call()


def test_a_and_c_are_parameters_unless_kinds_are_declared():
    assert P("a0*X0 + c1*Z1").parameters == ("a0", "c1")
    assert P("w*n0 + n(1) + n_{0} n[1]", ["qubit"] * 2).parameters == ("w",)


def test_labels():
    model = er.Model(["n0", "Sz1", "X2"], sites="boson-12,spin-1,qubit")
    for state in ("11,2,+", "11 2 +", "|11,2,0> + |11,2,1>", {(11, 2, 0): 1, (11, 2, 1): 1}, {70: 1, 71: 1}):
        assert np.flatnonzero(er.reduce(model, state).isometry()).tolist() == [70, 71]
    assert er.orbit(er.models.ising(2), er.basis_state([0, 1])).dim == er.orbit(er.models.ising(2), "01").dim


def test_polynomial_coefficients():
    model = P("J*(X0 X1 + Y0 Y1 + Delta*Z0 Z1) + (h - J)^2*X0")
    assert model.parameters == ("J", "Delta", "h")
    assert set(model.terms) == {"J", "J*Delta", "h^2", "J*h", "J^2"}
    assert model.hamiltonian({"J": 2, "Delta": 3, "h": 5}) == er.pauli("2*(XX + YY) + 6*ZZ + 9*XI")
    assert model == P("(J - h)^2*X0 + Delta*J*Z0 Z1 + J*(X0 X1 + Y0 Y1)")
    reduced, at = er.reduce(model, "01"), {"J": 2, "Delta": 3, "h": 5}
    assert set(map(str, reduced.hamiltonian().free_symbols)) == set(at)
    rows = evolved(model.hamiltonian(at).to_numpy(), np.eye(4)[1], [0.2])
    assert np.allclose(reduced.lift(reduced.evolve(at | {"J": lambda t: 2}, [0.2])), rows)
    assert float(reduced.expectation_enclosures("Z0", at, "1/5")[0]) == pytest.approx(
        reduced.expectation("Z0", at, 0.2)[0]
    )
    assert er.crosscheck(model, "01", spectrum=model.hamiltonian(at).to_numpy(), at=at).agrees


def test_adjoints():
    shift = np.roll(np.eye(5, dtype=int), 1, axis=0)
    model = er.Model({"U": shift, "one": np.eye(5, dtype=int)}, adjoints=True)
    assert model.parameters == ("U_re", "U_im", "one")
    assert np.allclose(model.terms["U_re"].to_numpy() + 1j * model.terms["U_im"].to_numpy(), shift)
    assert shapes(model) == [(1, 1)] * 5
    assert er.algebra(er.Model(["a0"], sites=["boson-9"], adjoints=True)).dim == 81


def test_models_and_results_pickle():
    reduced = er.reduce(er.Model(["Sx0", "Sz0^2"], sites=["spin-7"]), "0")
    assert np.allclose(pickle.loads(pickle.dumps(reduced)).terms["p1"].to_numpy(), named("spin-7")["Sx"])
    assert pickle.loads(pickle.dumps(jaynes_cummings(9))) == jaynes_cummings(9)
