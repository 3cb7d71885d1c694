"""Steady values and correlations on bosons with no cut-off."""

import pickle

import numpy as np
import pytest
from boson_cases import AMPLIFIER, CAVITY, SQUEEZER, RandomQuadratic, network

import exactred as er

THERMAL = er.Lindbladian("w*n0", {"k": "a0", "g": "adag0"}, sites="boson")
GROWS = "grows? without bound"


def test_the_cavity_settles_to_a_coherent_state():
    steady = er.steady_states(CAVITY, {"F": 3, "k": 2})
    assert steady.expectation({"n": "n0", "a": "a0", "nn": "n0^2"}) == {
        "n": 9,
        "a": er.number("-3i"),
        "nn": 90,
    }
    assert steady.floating_expectation("n0", er.thermal(5)) == 9
    assert (steady.dim, steady.is_unique, steady.state) == (None, None, None)
    assert "moments exist" in str(steady)
    assert repr(steady).startswith("<SteadyStates")
    assert pickle.loads(pickle.dumps(steady)).summary() == steady.summary()
    assert er.steady_states(CAVITY, [1, 1], state="0").expectation("n0") == 4
    for member in (steady.basis, steady.conserved, lambda: steady.limit("0"), lambda: steady.protected):
        with pytest.raises(er.InputError, match="boson-20"):
            member()


def test_a_high_moment_has_too_many_equations_for_rouths_test():
    assert er.steady_states(CAVITY, {"F": 1, "k": 1}).expectation("adag0^10 a0^10") == 4**10


@pytest.mark.parametrize(("system", "at"), [(AMPLIFIER, [1, 2]), (AMPLIFIER, [1, 1]), (SQUEEZER, [0, 1, 3])])
def test_what_grows_has_no_steady_value(system, at):
    with pytest.raises(er.InputError, match=GROWS):
        er.steady_states(system, at).expectation("n0")
    with pytest.raises(er.InputError, match=GROWS):
        er.correlation(system, "adag0", "a0", "steady").values(at, 1)


def test_a_value_that_depends_on_the_state():
    shared = er.Lindbladian(None, ["a0 + a1"], sites="boson*2")
    steady = er.steady_states(shared)
    assert steady.expectation("n0", "1,0") == er.number("1/4")
    assert steady.expectation("a0 + a1") == 0
    for ask in (steady.expectation, steady.floating_expectation):
        with pytest.raises(er.InputError, match="no state is given"):
            ask("n0")
    with pytest.raises(er.InputError, match="names no one state"):
        er.correlation(shared, "adag0", "a0", "steady").values({}, 1)


def test_a_nonlinear_model_closes_where_it_is_linear_or_on_a_finite_orbit():
    kerr = er.Lindbladian("F*(a0 + adag0) + U*n0^2", {"k": "a0"}, sites="boson")
    assert er.steady_states(kerr, {"F": 1, "U": 0, "k": 1}).expectation("n0") == 4
    with pytest.raises(er.LimitError, match="reached degree"):
        er.steady_states(kerr, {"F": 1, "U": 1, "k": 1}).expectation("n0")
    pairs = er.Lindbladian(None, ["a0^2"], sites="boson")
    assert er.steady_states(pairs).expectation("n0", "5") == 1


@pytest.mark.parametrize("lossy", [range(9), [8]])
def test_a_network_against_its_amplitudes(lossy):
    system = network(9, lossy)
    at = dict(zip(system.parameters, np.random.default_rng(0).integers(1, 5, 99).tolist()))
    hops = np.diag([at[f"J{j}"] for j in range(8)], 1)
    H = hops + hops.T + np.diag([at[f"w{j}"] - 0.5j * at.get(f"k{j}", 0) for j in range(9)])
    expected = abs(at["F"] * np.linalg.inv(H)[0]) ** 2
    steady = er.steady_states(system, at)
    names = [f"n{j}" for j in range(9)]
    assert np.allclose([float(value) for value in steady.expectation(names)], expected)
    assert np.allclose(steady.floating_expectation(names), expected)


def test_a_thermal_mode_has_one_line():
    at = {"w": 5, "k": 3, "g": 1}
    field = er.correlation(THERMAL, "adag0", "a0", "steady")
    times = np.array([-1, 0, 0.5])
    assert field.dim == 1
    assert np.allclose(field.values(at, times), np.exp(5j * times - abs(times)) / 2)
    assert np.allclose(np.ravel(field.lines(at)), [5, 1, 0.5])
    assert np.allclose(field.spectrum(at, [5, 6]), [1, 0.5])
    assert np.allclose(field.spectrum(at, 5, broadening=1), 0.5)
    assert "moments exist" in str(field)
    counts = er.correlation(THERMAL, "n0", "n0")
    assert np.allclose(counts.values(at, times), 0.25 + 0.75 * np.exp(-2 * abs(times)))
    assert np.allclose(counts.spectrum(at, 0), 0.75)


def test_a_correlation_from_a_given_state():
    field = er.correlation(THERMAL, "a0", "adag0", er.coherent(2))
    gain = {"w": 1, "k": 1, "g": 3}
    assert field.dim == 1
    assert np.allclose(field.values(gain, 2), 5 * np.exp(2 - 2j))
    for ask in (field.lines, field.spectrum):
        with pytest.raises(er.InputError, match=GROWS):
            ask(gain)
    assert np.allclose(field.spectrum({"w": 1, "k": 2, "g": 0}, -1, broadening=1), 5)
    assert er.correlation(THERMAL, "adag0", "a0", "0").dim == 0
    closed = er.correlation(THERMAL.model, "a0 + adag0", "a0 + adag0", "2").lines({"w": 3})
    assert np.allclose(closed, [[-3, 3], [0, 0], [3, 2]])


@pytest.mark.parametrize(("seed", "modes", "levels", "has_qubit"), [(4, 1, 10, True), (5, 2, 6, False)])
def test_random_quadratic_models_against_qutip(seed, modes, levels, has_qubit):
    case = RandomQuadratic(seed, modes, levels, has_qubit)
    state = case.qutip.steadystate(case.liouvillian())
    expected = case.qutip.expect(case.qobj("n0"), state)
    assert np.isclose(float(er.steady_states(case.system).expectation("n0")), expected, rtol=1e-4)
    times = np.linspace(0, 2, 3)
    earlier = f"adag0 + {'Z1' if has_qubit else 'a1'}"
    (expected,) = case.expectations(case.qobj(earlier) * state, ["a0"], times)
    assert np.allclose(er.correlation(case.system, "a0", earlier).values({}, times), expected, atol=1e-4)
    start = [1] + [0] * (len(case.sites) - 1)
    (expected,) = case.expectations(
        case.qobj(earlier) * case.qutip.basis(case.dims, start).proj(), ["a0"], times
    )
    assert np.allclose(
        er.correlation(case.system, "a0", earlier, start).values({}, times), expected, atol=1e-3
    )
