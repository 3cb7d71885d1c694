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
