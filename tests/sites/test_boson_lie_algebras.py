"""Lie algebras on bosons with no cut-off."""

import itertools
import pickle

import pytest

import exactred as er

X = "a0 + adag0"


@pytest.mark.parametrize(
    ("terms", "sites", "dim"),
    [
        (["n0", X], "boson", 4),
        (["n0", X, "a0^2 + adag0^2"], "boson", 6),
        (["n0", "n1", "n0*(a1 + adag1)"], "boson*2", 5),
        (["n0", "I"], "boson", 1),
        (["n0 + Sz1", "adag0 Sm1 + h.c."], "boson,qubit", 2),
        (["n0 + 1/2", "a0^2 + adag0^2", "adag0 a1 + h.c.", "adag1 a2 + h.c."], "boson*3", 21),  # sp(6, ℝ)
    ],
)
def test_known_dimensions(terms, sites, dim):
    lie = er.lie_algebra(er.Model(terms, sites=sites))
    basis = lie.basis()
    assert lie.dim == len(lie.words) == len(basis) == dim
    assert all(member == member.adjoint() and member in lie for member in basis)


def test_the_oscillator_algebra():
    lie = er.lie_algebra(er.Model({"w": "n0", "F": X}, sites="boson"))
    basis = lie.basis()
    assert list(map(str, basis)) == ["adag0 a0", "a0 + adag0", "(i)*a0 + (-i)*adag0", "1"]
    assert [tuple(word) for word in lie.words[:2]] == [("w",), ("F",)]
    constants = lie.structure_constants()
    for (a, first), (b, second) in itertools.product(enumerate(basis), repeat=2):
        expected = sum(member * constants.get((a, b, c), 0) for c, member in enumerate(basis))
        assert first * second - second * first == expected * "i"
    assert "a0" not in lie
    assert "n0^2" not in lie
    assert pickle.loads(pickle.dumps(lie)).summary() == lie.summary()


def test_nothing_is_claimed_that_needs_a_finite_space():
    lie = er.lie_algebra(er.Model(["n0", X], sites="boson"))
    assert "controllable" not in str(lie) + lie.to_json() + lie._repr_html_()
    for name in ("type", "summands", "is_controllable", "obstruction"):
        with pytest.raises(er.InputError, match="boson-20"):
            getattr(lie, name)


@pytest.mark.parametrize(
    ("terms", "sites"),
    [
        (["n0^2", X], "boson"),
        (["Z1", "adag0 Sm1 + h.c."], "boson,qubit"),
    ],  # the second rises only now and then
)
def test_what_does_not_close_is_refused(terms, sites):
    with pytest.raises(er.LimitError, match=r"commutators did not close.*degree.*boson-20"):
        er.lie_algebra(er.Model(terms, sites=sites))
