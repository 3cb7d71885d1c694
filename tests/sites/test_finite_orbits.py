"""The orbit of a state of bosons with no cut-off, against formulas and against a cut-off far above it."""

import pickle

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import exactred as er

JAYNES = "w*n0 + d*Z1 + g*(adag0 Sm1 + a0 Sp1)"
AT = {"w": 1, "d": "1/2", "g": 1}
TIMES = np.linspace(0, 2, 5)


def jaynes(**options):
    return er.Model.parse(JAYNES, sites="boson,qubit", **options)


@pytest.mark.parametrize(
    ("text", "sites", "state", "dim"),
    [
        (JAYNES, "boson,qubit", "|3,0> + |500,1>", 4),
        ("w*n0 + g*sum(adag0 Sm_i + a0 Sp_i, i=1..30)", "boson,qubit*30", "0", 31),
        ("J*(adag0 a1 + h.c.) + U*(n0^2 + n1^2) + e*n0", "boson*2", [10, 0], 11),
        ("adag1^2 a0 + h.c.", "boson*2", "5,0", 6),
        ("adag0^2 Sm1 + h.c.", "boson,spin-1", "1,0", 3),
        ("adag0 Sp1 + h.c.", "boson,qubit", "0,1", 2),
        ("w*n0 + g*(a0 + adag0)(X1 + X2)", "boson,qubit*2", "|2,0,1> - |2,1,0>", 1),  # a dark state
        ("g*(a0 + adag0)(X1 + Y2)", "boson,qubit*2", "2,+,l", 1),
        ("adag0 (7 - n0) + h.c.", "boson", "0", 8),  # the amplitude vanishes at level 7
        ("a0^3 adag0^3 - n0^3 - 6*n0^2 - 11*n0", "boson", "|0> + |4>", 1),  # which is 6
    ],
)
def test_known_dimensions(text, sites, state, dim):
    found = er.orbit(text, state, sites=sites)
    assert (found.dim, found.ambient_dim, found.is_proper) == (dim, np.inf, True)
    assert (found.touches_cutoff, found.cutoff) == (False, None)
    assert "cut" not in str(found)


@pytest.mark.parametrize(
    ("text", "jumps", "sites"),
    [
        ("w*n0 + d*Z1 + g*(a0 + adag0) X1", None, "boson,qubit"),
        ("adag0^2 + a0^2", None, "boson"),
        ("adag0^50 + a0^50", None, "boson"),
        ("a0 + adag0 + sum(adag_i a_{i+1} + h.c. + n_i^2, i)", None, "boson*12"),
        ("n0", "adag0", "boson"),
        ("n0", "a0^2 - 4", "boson"),  # only A†A raises
        ("adag0 Sm1 + h.c.", "Sp1", "boson,qubit"),  # a laser
    ],
)
def test_what_does_not_close(text, jumps, sites):
    model = er.Lindbladian(text, jumps, sites=sites) if jumps else er.Model.parse(text, sites=sites)
    with pytest.raises(er.LimitError, match=r'reached \d+ quanta.*sites="boson-20.*observables='):
        er.orbit(model, "0")


def test_vacuum_rabi_oscillations():
    reduced = er.reduce(jaynes(state="4,0"))
    photons = 4 + np.sin(np.sqrt(5) * TIMES) ** 2
    assert np.allclose(reduced.expectation("n0", AT, TIMES), photons)
    assert np.allclose(reduced.expectation("|5><5|_0", AT, TIMES), photons - 4)
    assert np.allclose(pickle.loads(pickle.dumps(reduced)).expectation("n0", AT, TIMES), photons)
    assert np.allclose(reduced.levels(AT, count=2).energies, 4.5 + np.sqrt(5) * np.array([-1, 1]))
    assert er.lanczos(jaynes(), "4,0", AT).b_squared == [5]


def test_observables_act_as_on_all_levels():
    reduced = er.reduce(jaynes(), "1,0")
    assert reduced.fock_levels == 4
    assert np.allclose(reduced.expectation("|1><1|_0 + |9><9|_0 + |9><1|_0 + |1><9|_0", AT, 0), 1)
    for operator in ("a0^5 adag0^5", er.operator("a0^5 adag0^5", "boson,qubit")):
        assert np.allclose(reduced.expectation(operator, AT, 0), 720)  # (n + 5)!/n!


def test_an_eigenstate_within_an_orbit_is_a_state():
    model = jaynes()
    lowest = er.eigenstate(model, AT, within=er.orbit(model, "1,0"))
    assert lowest.energy == er.number("3/2 - sqrt(2)")
    assert lowest.expectation("a0 adag0") == er.number("5/2")
    assert er.orbit(model, lowest, "7,0").dim == 4


def test_membership_beyond_the_listed_levels():
    found = er.orbit(jaynes(), "1,0")
    assert "2,1" in found
    assert "90,1" not in found
    assert "coherent(1),0" not in found
    reachable = er.orbit(er.Lindbladian(None, "a0", sites="boson"), "1")
    assert "0" in reachable
    assert "9" not in reachable
    with pytest.raises(er.InputError, match="finite space"):
        _ = "(n0 - 1)(n0 - 2)" in reachable


def test_loss_and_its_steady_state():
    system = er.Lindbladian(None, {"k": "a0^2"}, sites="boson")
    assert np.allclose(er.reduce(system, "3").expectation("n0", [1], TIMES), 1 + 2 * np.exp(-6 * TIMES))
    steady = er.steady_states(system, [1], within="5")
    assert (steady.dim, steady.expectation("n0"), steady.expectation("n0", "3")) == (1, 1, 1)
    with pytest.raises(er.InputError, match="outside the reachable space"):
        steady.limit("4")
    assert er.steady_states(er.Lindbladian(None, "a0", sites="boson"), within="2").scope != "all operators"


def test_what_is_about_the_whole_space_refuses():
    found = er.orbit(jaynes(), "1,0")
    for ask in (found.labels, found.sector_dim):
        with pytest.raises(er.InputError, match="finite space"):
            ask()
    with pytest.raises(er.LimitError, match="finitely many levels"):
        er.orbit(jaynes(), "coherent(1),0")


HOPS = ["adag0 a1", "adag0 Sm2", "adag1^2 Sm2^2", "a0 adag0 adag1 a0", "i*adag1 Sm2 n0", "a1^2 adag1^2 Sz2"]


@settings(max_examples=12, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from(HOPS), min_size=1, max_size=3),
    st.sampled_from([None, "a0", "a0 + 2*a1", "Sm2 + a1", "a0 adag0"]),
    st.sampled_from(["1,0,1", "|0,1,2> + i|0,0,0>", "0,1,1"]),
)
def test_random_models_against_dense_matrices(hops, jump, state):
    text = " + ".join(f"{k + 1}*({hop} + h.c.)" for k, hop in enumerate(hops))
    observable = "a0^2 adag0^2 + a1 + adag1 + Sz2"
    model = er.Lindbladian(text, jump, sites="boson*2,spin-1")
    found = er.reduce(model if jump else model.model, state).expectation(observable, {}, 0.5)

    # No state has more than two quanta, so six levels are more than any product needs.
    finite = er.Model.parse(text, sites="boson-6*2,spin-1", state=state)
    counts = finite.operator("n0 + n1 + Sz2 + 1").to_numpy().diagonal().real
    kept = np.ix_(counts < 2.5, counts < 2.5)
    H, A, B = (finite.operator(given).to_numpy()[kept] for given in (text, jump or "0", observable))
    start = finite.states[0].to_numpy()[counts < 2.5]
    one = np.eye(len(H))
    damped = -1j * H - A.conj().T @ A / 2
    generator = np.kron(damped, one) + np.kron(one, damped.conj()) + np.kron(A, A.conj())
    density = scipy.linalg.expm(generator / 2) @ np.outer(start, start.conj()).ravel()
    assert np.allclose(found, np.trace(B @ density.reshape(H.shape)))


def test_observables_that_do_not_close_go_by_the_orbit():
    linear = er.reduce(jaynes(), "4,0", observables="n0")
    assert np.allclose(linear.expectation("n0", AT, TIMES), 4 + np.sin(np.sqrt(5) * TIMES) ** 2)
    assert er.lanczos(jaynes(), "4,0", AT).transfer("50,1").verdict == "never"


@pytest.mark.parametrize(
    ("text", "jump", "B"),
    [
        ("n0^2 + adag0 Sm1 + a0 Sp1", "a0", "adag0^3"),
        ("adag0 (2 - n0)(6 - n0) + h.c.", "n0 + Z1", "adag0^3 X1"),
    ],
)
def test_a_correlation_has_room_for_what_its_operator_adds(text, jump, B):
    found, wide = (
        er.correlation(er.Lindbladian(text, jump, sites=sites), f"({B})†", B, "1,0").values({}, TIMES / 10)
        for sites in ("boson,qubit", "boson-10,qubit")
    )
    assert np.allclose(found, wide)
