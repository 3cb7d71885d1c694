"""Models with bosons that have no cut-off: reading, comparing, cutting off and saving them."""

import pickle

import numpy as np
import pytest

import exactred as er

MIXED = ["boson", "qubit", "boson-4", "spin-1", "fermion"]


def test_kinds_and_printing():
    model = er.Model.parse("w*n0 + g*(adag0 Sm1 + a0 Sp1) + u*n0 n2 Sz3 n4", sites=MIXED)
    assert (model.kinds, model.sites, model.qubits, model.is_pauli) == (tuple(MIXED), 5, None, False)
    assert "(no cut-off)" in repr(model)
    assert "g*(adag0 Sm1 + Sp1 a0)" in str(model)


def test_no_number_of_levels_is_ever_made_up():
    model = er.Model.parse("w*n0", sites="boson,electron,boson")
    for ask in (lambda: model.dim, model.to_sympy, model.terms["w"].matrix, lambda: model.terms["w"].shape):
        with pytest.raises(er.InputError, match=r'finite space.*sites="boson-20,electron,boson-20"'):
            ask()


@pytest.mark.parametrize("term", ["|0><0|_0", np.eye(3), er.on_sites(np.eye(3), 0)])
def test_matrices_need_a_cutoff(term):
    with pytest.raises(er.InputError, match="needs a finite space"):
        er.Model([term], sites="boson")


def test_a_matrix_may_stand_on_a_finite_site():
    model = er.Model([er.on_sites(np.diag([1, 0, -1]), 1)], sites="boson,spin-1")
    assert model == er.Model(["Sz1"], sites="boson,spin-1")


def test_cancellation_follows_the_commutator():
    assert er.operator("a0 adag0 - adag0 a0", "boson") == 1
    assert er.operator("a0 adag0 - adag0 a0", "boson-5") != 1
    assert not er.operator("a0^30", "boson").is_zero
    assert er.operator("a0 (Sx1^2 + Sy1^2 + Sz1^2 - 2)", "boson,spin-1").is_zero
    assert er.operator("a0 adag0 - n0", "boson").is_scalar
    assert er.operator("a0 adag0 Z1", "boson,qubit").is_diagonal
    assert not er.operator("a0 Z1", "boson,qubit").is_diagonal
    assert er.Model(["i*(a0 adag0 - n0 - 1) + n0"], sites="boson") == er.Model(["n0"], sites="boson")
    assert er.Model(["n0"], sites="boson") != er.Model(["n0"], sites="boson*2")
    with pytest.raises(er.InputError, match="not Hermitian"):
        er.Model(["adag0^25"], sites="boson")


@pytest.mark.parametrize("levels", [2, 3, 6])
def test_a_cutoff_takes_the_corner_of_the_infinite_matrix(levels):
    lower = np.diag(np.sqrt(np.arange(1, 12)), 1)
    corner = np.linalg.matrix_power(lower + lower.T, 4)[:levels, :levels]
    system = er.Lindbladian("u*(a0 + adag0)^4", {"k": "a0 adag0"}, sites="boson")._cut_off(levels)
    assert system.model.kinds == (f"boson-{levels}",)
    assert np.allclose(system.model.terms["u"].to_numpy(), corner)
    assert np.allclose(system.jumps["k"][0].to_numpy(), np.diag(np.arange(1, levels + 1)))


def test_sums_fixing_pickling_and_files(tmp_path):
    system = er.Lindbladian("J*sum(adag_i a_{i+1} + h.c., i) + F*(a0 + adag0)", {"k": "a_i"}, sites="boson*3")
    assert len(system.jumps["k"]) == 3
    assert system.fixed({"J": 2}).parameters == ("F", "k")
    for model in (system, system.model):
        assert pickle.loads(pickle.dumps(model)) == model
        model.save(tmp_path / "model.toml")
        assert (tmp_path / "model.toml").read_text().startswith("version = 3")
        assert er.load(tmp_path / "model.toml") == model


STATES = [
    "12,+",
    [3, 1],
    "|2,0> + i*sqrt(2)|30,+>",
    {(1, 0): 1, "0,1": -1},
    er.basis_state([4, 0]),
    er.product_state([1, "r"]),
    er.product_state([[1, 0, 2], [3, 4]]),
    "coherent(1+i),0",
]
MIXED_STATES = [
    "2,m",
    "thermal(1/2),+",
    er.mixture({"1,0": 1, "|0,1> + |5,0>": 3}),
    "|1,0><1,0| + |0,0><0,0|",
    er.product_state([[[1, 0, 0], [0, 0, 0], [0, 0, 3]], 0]),
]


@pytest.mark.parametrize("state", STATES + MIXED_STATES, ids=repr)
def test_states_are_saved(state, tmp_path):
    models = [er.Lindbladian("w*n0", {"k": "a0"}, sites="boson,qubit", state=state)]
    if any(state is pure for pure in STATES):
        models.append(er.Model.parse("w*n0", sites="boson,qubit", state=state))
    for model in models:
        model.save(tmp_path / "first.toml")
        er.load(tmp_path / "first.toml").save(tmp_path / "second.toml")
        assert (tmp_path / "first.toml").read_text() == (tmp_path / "second.toml").read_text()
        assert repr(pickle.loads(pickle.dumps(model)).states) == repr(model.states)


@pytest.mark.parametrize(
    "state",
    [
        "m,0",
        "ground(w=1)",
        [1, 0, 0, 0],
        np.eye(4),
        {3: 1},
        "1 + Z1",
        er.deviation("n0"),
        "|0,0><1,0| + |1,0><0,0|",
    ],
    ids=repr,
)
def test_states_that_need_a_cutoff(state):
    with pytest.raises(er.InputError, match=r'needs a finite space.*sites="boson-20,qubit"'):
        er.Lindbladian("w*n0", {"k": "a0"}, sites="boson,qubit", state=state)


@pytest.mark.parametrize(
    ("state", "message"),
    [("+,0", "is a boson"), ("0,2", "past the last"), ("0,0,0", "3 levels"), ("thermal(1),0", "is mixed")],
)
def test_wrong_states(state, message):
    with pytest.raises(er.InputError, match=message):
        er.Model.parse("w*n0", sites="boson,qubit", state=state)


@pytest.mark.parametrize(
    ("text", "sites", "names"),
    [
        ("w*n0 + d*Z1 + g*(adag0 Sm1 + a0 Sp1)", "boson,qubit", ["excitation number", "parity"]),
        ("w*n0 + d*Z1 + g*(a0 + adag0) X1", "boson,qubit", ["parity"]),
        ("w*n0 + adag0^3 + a0^3", "boson", ["Z_3 charge"]),
        ("w*n0 + adag0^3 + a0^3 + u*(adag0^40 + a0^40)", "boson", []),
    ],
)
def test_symmetries_of_a_closed_model(text, sites, names):
    found = er.symmetries(text, sites=sites)
    assert (list(found.conserved), found.is_complete) == (names, None)
