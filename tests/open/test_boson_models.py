"""Minimal models on bosons with no cut-off: their states, values, averages and formulas."""

import pickle

import numpy as np
import pytest
import scipy.linalg
import sympy
from boson_cases import AMPLIFIER, CAVITY, SQUEEZER, RandomQuadratic, network
from hypothesis import given, settings
from hypothesis import strategies as st

import exactred as er
from exactred._methods.open.moment_limits import has_bounded_solutions

F, g, k, r, w = sympy.symbols("F g k r w")
GROWS = "grows without bound"


def test_the_driven_cavity():
    photons = er.reduce(CAVITY, "0", observables="n0")
    assert photons.dim == 3
    formula = photons.steady_formula("n0")
    assert (formula.value, formula.conditions) == (4 * F**2 / k**2, [k > 0])
    assert "k > 0" in str(formula)
    assert "k > 0" in formula.to_latex()
    assert "moments exist" in str(photons)
    times = np.linspace(0, 5, 6)
    assert np.allclose(photons.expectation("n0", {"F": 30, "k": 2}, times), 900 * (1 - np.exp(-times)) ** 2)
    assert photons.average("n0", {"F": 30, "k": 2}) == 900
    assert np.allclose(photons.modes({"F": 1, "k": 2}).eigenvalues, [0, -1, -2])
    pulse = photons.expectation("n0", {"F": "cos(t)", "k": 0}, times)
    assert np.allclose(pulse, np.sin(times) ** 2, atol=1e-7)


@pytest.mark.parametrize(
    ("state", "operator", "value"),
    [
        ([1000, 0], "n0^2", "1000000"),
        ("|0,0> + i|2,0>", "a0^2", "i/sqrt(2)"),
        ("|1,0> + |2,1>", "a0 |0><1|_1", "sqrt(2)/2"),
        (er.product_state([[1, 0, 0, 2], 1]), "adag0^3", "2*sqrt(6)/5"),
        (er.product_state([er.coherent("1 + 2i"), 0]), "adag0 a0^2 Sz1", "5 + 10i"),
        (er.product_state([er.thermal(3), "m"]), "n0^2 Sz1^2", "14"),
        (er.mixture({"1,0": 1, "coherent(2),2": 3}), "n0 Sz1", "-11/4"),
    ],
)
def test_a_state_enters_by_its_exact_moments(state, operator, value):
    model = er.reduce(er.Model.parse("w*n0", sites="boson,spin-1"), state, observables=operator)
    assert (model.output(operator) @ model.state)[0, 0] == er.number(value)


def test_the_state_may_shrink_the_model():
    detuned = er.Lindbladian("w*n0", {"k": "a0"}, sites="boson")
    assert er.reduce(detuned, "3", observables=["n0", "a0"]).dim == 1
    empty = er.reduce(detuned, "0", observables="n0")
    assert (empty.dim, empty.average("n0", [1, 1]), empty.steady_formula("n0").value) == (0, 0, 0)


def test_what_grows_has_no_average():
    photons = er.reduce(AMPLIFIER, "0", observables="n0")
    assert photons.average("n0", {"k": 3, "g": 1}) == 0.5
    formula = photons.steady_formula("n0")
    assert (formula.value, formula.conditions) == (g / (k - g), [k - g > 0])
    for gain in (1, 0.3, 3 * 0.1):
        with pytest.raises(er.InputError, match=GROWS):
            photons.average("n0", {"k": 0.3, "g": gain})
    for fixed in ({"k": 1, "g": 2}, {"k": 0}):
        with pytest.raises(er.InputError, match=GROWS):
            photons.steady_formula("n0", fixed)
    assert "grows at the rate 1" in str(photons.modes({"k": 1, "g": 2}))
    assert np.isclose(photons.expectation("n0", {"k": 1, "g": 2}, 1)[0], 2 * (np.e - 1))
    with pytest.raises(er.InputError, match="past 1e308"):
        photons.expectation("n0", {"k": 1, "g": 2}, 1e4)


def test_a_squeezer_on_both_sides_of_its_threshold():
    photons = er.reduce(SQUEEZER, "0", observables="n0")
    assert photons.steady_formula("n0").conditions == [k > 0, k**2 - 16 * r**2 + 4 * w**2 > 0]
    # With no loss, ⟨n⟩ = 4r²·sin²(Ωt)/Ω², where Ω² = w² − 4r².
    assert np.isclose(photons.average("n0", {"w": 3, "r": 1, "k": 0}), 2 / 5)
    (condition,) = photons.steady_formula("n0", {"k": 0}).conditions
    assert [bool(condition.subs({w: value, r: 1})) for value in (1, 2, 3, -3)] == [False, False, True, True]
    for frequency in (1, 2):
        with pytest.raises(er.InputError, match=GROWS):
            photons.average("n0", {"w": frequency, "r": 1, "k": 0})


def test_a_growing_mode_that_is_not_excited_does_no_harm():
    both = er.reduce(AMPLIFIER, "0", observables=["n0", "a0"])
    assert both.average("a0", {"k": 1, "g": 2}) == 0


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(-2, 1), st.integers(-1, 1)), min_size=1, max_size=5))
def test_rouths_test_on_planted_roots(roots):
    coefficients = np.poly([complex(*root) for root in roots]).astype(complex)
    exact = [er.number(f"{value.real:.0f} + ({value.imag:.0f})*i") for value in coefficients]
    is_bounded = all(
        real < 0 or (real == 0 and roots.count((0, imaginary)) == 1) for real, imaginary in roots
    )
    assert has_bounded_solutions(exact) == is_bounded


@pytest.mark.parametrize("lossy", [range(9), [8]])
def test_a_network_against_its_amplitudes(lossy):
    system = network(9, lossy)
    names = [f"n{j}" for j in range(9)]
    model = er.reduce(system, "0", observables=names)
    assert model.dim == 100
    at = dict(zip(model.parameters, np.random.default_rng(0).uniform(0.5, 1.5, 99)))
    hops = np.diag([at[f"J{j}"] for j in range(8)], 1)
    H = hops + hops.T + np.diag([at[f"w{j}"] - 0.5j * at.get(f"k{j}", 0) for j in range(9)])
    steady = -at["F"] * np.linalg.inv(H)[0]
    assert np.allclose(model.average(names, at), abs(steady) ** 2)
    later = steady - scipy.linalg.expm(-3j * H) @ steady
    assert np.allclose(model.expectation(names, at, 3)[:, 0], abs(later) ** 2)


def test_a_large_network_with_gain_has_no_average():
    system = er.Lindbladian(network(9, []).model, {"g": "adag0"})
    model = er.reduce(system, "0", observables="n3")
    with pytest.raises(er.InputError, match=GROWS):
        model.average("n3", np.random.default_rng(0).uniform(0.5, 1.5, len(model.parameters)))


@pytest.mark.parametrize(
    ("seed", "modes", "levels", "has_qubit"),
    [(0, 1, 16, True), (1, 2, 8, False), (2, 2, 7, True), (3, 3, 6, False)],
)
def test_random_quadratic_models_against_qutip(seed, modes, levels, has_qubit):
    case = RandomQuadratic(seed, modes, levels, has_qubit)
    observables = ["n0", f"a0 a{modes - 1}"]
    if has_qubit:
        observables.append(f"n0 Z{modes}")
    start = [1] + [0] * (len(case.sites) - 1)
    times = np.linspace(0, 1.5, 4)
    found = er.reduce(case.system, start, observables=observables).expectation(observables, {}, times)
    expected = case.expectations(case.qutip.basis(case.dims, start).proj(), observables, times)
    assert np.allclose(found, expected, atol=2e-4)


def test_a_saved_model_still_knows_that_it_may_grow(tmp_path):
    photons = er.reduce(AMPLIFIER, er.thermal(2), observables="n0")
    photons.save(tmp_path / "amplifier.toml")
    for copy in (er.load(tmp_path / "amplifier.toml"), pickle.loads(pickle.dumps(photons))):
        assert copy.ambient_dim == np.inf
        assert np.isclose(copy.expectation("n0", {"k": 1, "g": 1}, 3)[0], 5)
        with pytest.raises(er.InputError, match=GROWS):
            copy.average("n0", {"k": 1, "g": 2})


def test_a_boson_with_a_cutoff_beside_one_with_none():
    hamiltonian = "w*n0 + g*n1*(a0 + adag0)"
    pumped = er.Lindbladian(hamiltonian, {"k": ["a0", "adag1"]}, sites="boson,boson-3")
    with pytest.warns(er.CutoffWarning, match="site 1"):
        # The second mode fills to its top level, where it pushes the first with the force 2g.
        assert np.isclose(er.reduce(pumped, "0", observables="n0").average("n0", [1, 1, 1]), 4 / 1.25)


def test_a_finite_orbit_serves_where_the_observables_do_not_close():
    lossy = er.Lindbladian("g*(adag0 Sm1 + h.c.)", {"k": "a0"}, sites="boson,qubit")
    photons = er.reduce(lossy, "1,1", observables=["n0", "a0 adag0"])
    # At k = 4g the photon's amplitude is damped critically.
    times = np.linspace(0, 3, 4)
    expected = ((1 - times) * np.exp(-times)) ** 2
    assert np.allclose(
        photons.expectation(["n0", "a0 adag0"], {"g": 1, "k": 4}, times), [expected, expected + 1]
    )
    assert photons.steady_formula("n0").value == 0
    with pytest.raises(er.LimitError, match=r"no finite space.*reached degree.*boson-20,qubit"):
        er.reduce(lossy, "coherent(1),1", observables="n0")
