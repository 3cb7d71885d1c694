"""Every result about bosons says whether the cut-off may have decided it, and warns only where it matters."""

import json
import math
import pickle
import warnings

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

import exactred as er
from exactred._cli.main import main
from exactred._questions import cutoffs

pytestmark = pytest.mark.filterwarnings("error::exactred.CutoffWarning")

P, L = er.Model.parse, er.Lindbladian
STRONG, WEAK = {"F": 2, "k": 1}, {"F": "1/10", "k": 1}
JAYNES_CUMMINGS = "w*n0 + g*(adag0 Sm1 + a0 Sp1)"
HOPPING = "t*(adag0 a1 + adag1 a0 + adag1 a2 + adag2 a1) + U*(n0^2 + n1^2 + n2^2)"


def cavity(levels):
    return L("F*(a0 + adag0)", {"k": "a0"}, sites=f"boson-{levels}")


def lowering(levels):
    return np.diag(np.sqrt(np.arange(1, levels)), 1)


def cavity_populations(levels, time):
    """The strongly driven cavity from the vacuum, by a dense exponential."""
    a, one = lowering(levels), np.eye(levels)
    drift = -2j * (a + a.T) - a.T @ a / 2
    generator = np.kron(drift, one) + np.kron(one, drift.conj()) + np.kron(a, a)
    return scipy.linalg.expm(generator * time)[:, 0].reshape(levels, levels).diagonal().real


@pytest.mark.parametrize(
    "question",
    [
        er.algebra,
        er.commutant,
        er.decompose,
        er.lie_algebra,
        er.symmetries,
        lambda model: er.reducibility(model, "0"),
        lambda model: er.observables(model, "n0"),
    ],
)
def test_an_answer_about_the_whole_space_says_that_it_is_about_so_many_levels(question):
    result = question(P("w*n0 + F*(a0 + adag0)", sites="boson-6"))
    assert result.touches_cutoff is True and "6 levels" in str(result) and "6 levels" in result._repr_html_()
    assert json.loads(result.to_json())["touches_cutoff"] is True
    spin = question(P("w*n0 + F*X0", sites=["qubit"]))
    assert spin.touches_cutoff is False and "cut" not in str(spin) + spin.to_json()


@pytest.mark.parametrize(
    "question",
    [
        er.orbit,
        er.reduce,
        lambda model, state: er.reduce(model, state, observables="n0"),
        lambda model, state: er.orbit(L(model, ["a0"]), state),
        lambda model, state: er.reduce(L(model, ["a0"]), state),
        lambda model, state: er.reduce(L(model, ["a0"]), state, observables="Z1"),
        lambda model, state: er.sampling(model, state, [1, 1]),
        lambda model, state: er.sampling(model, state, [1, 1]).step(1),
        lambda model, state: er.sampling(model, state, [1, 1]).times([0, 1]),
        lambda model, state: er.cyclic_sum(model, state),
        lambda model, state: er.crosscheck(model, state, dim=2),
        lambda model, state: er.eigenstate(model, [1, 1], within=state),
    ],
)
def test_an_answer_about_a_state_says_whether_that_reaches_the_cutoff(question):
    model = P(JAYNES_CUMMINGS, sites="boson-5,qubit")
    below, on_top = (pickle.loads(pickle.dumps(question(model, state))) for state in ("2,0", "3,0"))
    assert below.touches_cutoff is False and "not touched" in str(below)
    assert on_top.touches_cutoff is True and "site 0" in on_top.summary()["cutoff"]


def test_the_steady_state_of_a_small_driven_cavity_gives_its_weight_on_the_top_level():
    weight = cavity_populations(3, 200)[-1]
    with pytest.warns(er.CutoffWarning, match="holds 31% of the steady state"):
        steady = er.steady_states(cavity(3), STRONG)
    with pytest.warns(er.CutoffWarning, match="31%"):
        assert float(steady.expectation("n0")) == pytest.approx(0.978, abs=1e-3)
    assert steady.touches_cutoff and "31%" in str(steady)
    assert steady.top_weights() == steady.summary()["floating_top_weights"] == {0: pytest.approx(weight)}


def test_a_negligible_weight_is_given_and_draws_no_warning():
    steady = er.steady_states(cavity(6), WEAK)
    poisson = math.exp(-0.04) * 0.04**5 / 120
    assert steady.top_weights()[0] == pytest.approx(poisson, rel=0.05) and steady.touches_cutoff
    assert er.reduce(cavity(6), "0", observables="n0").expectation("n0", WEAK, 50) == pytest.approx(0.04)
    assert not er.steady_states(cavity(6), {"F": 0, "k": 1}).top_weights()[0] > 1e-15
    assert not er.steady_states(L("w*n0", ["a0"], sites="boson-6"), [1]).touches_cutoff


@pytest.mark.parametrize("observables", [None, "n0", "a0 + adag0"])
def test_an_open_evolution_gives_the_weight_though_its_model_may_not_hold_it(observables):
    reduced = er.reduce(cavity(3), "0", observables=observables)
    expected = [cavity_populations(3, time)[-1] for time in (0.5, 30)]
    assert np.allclose(reduced.top_weights(STRONG, [0.5, 30])[0], expected)
    with pytest.warns(er.CutoffWarning, match="top level of site 0"):
        assert reduced.evolve(STRONG, [0.5, 30]).shape == (2, reduced.dim)
    with pytest.warns(er.CutoffWarning, match="top level of site 0"):
        assert reduced.expectation(observables or "n0", STRONG, 30).shape == (1,)


def test_the_weight_beside_a_minimal_model_of_many_sites_comes_from_the_reachable_space():
    atoms = range(1, 15)
    drive = " + ".join(f"X{site}" for site in atoms)
    system = L(f"F*(a0 + adag0) + h*({drive})", {"k": "a0"}, sites="boson-3,qubit*14")
    reduced = er.reduce(system, ",".join("0" * 15), observables="Z1")
    weights = reduced.top_weights(STRONG | {"h": 1}, 1)
    assert weights[0] == pytest.approx(cavity_populations(3, 1)[-1])


def test_a_weight_that_is_out_of_reach_is_said_not_to_be_worked_out(monkeypatch):
    monkeypatch.setattr(cutoffs, "_SIDE_MEMORY", 1)
    system = L("F*(a0 + adag0) + h*X1", {"k": "a0"}, sites="boson-6,qubit")
    reduced = er.reduce(system, "0,0", observables="Z1")
    assert reduced.touches_cutoff and "not worked out" in str(reduced)
    with pytest.warns(er.CutoffWarning, match="not worked out"):
        assert reduced.expectation("Z1", [1, 1, 1], 1) == pytest.approx(math.cos(2))
    with pytest.raises(er.LimitError, match="not worked out"):
        reduced.top_weights([1, 1, 1], 1)


def test_a_visit_to_the_cutoff_between_the_given_times_is_seen():
    """Three levels under a + a† come back to the vacuum after 2π/√3."""
    reduced = er.reduce(P("a0 + adag0", sites="boson-3"), "0")
    with pytest.warns(er.CutoffWarning, match="89%"):
        assert reduced.expectation("n0", {}, 2 * math.pi / math.sqrt(3)) == pytest.approx(0, abs=1e-12)


def test_a_pair_drive_is_watched_though_its_parity_keeps_it_off_the_top_level():
    reduced = er.reduce(P("r*(a0^2 + adag0^2)", sites="boson-6"), "0")
    assert reduced.dim == 3 and reduced.touches_cutoff
    with pytest.warns(er.CutoffWarning, match="top 2 levels"):
        reduced.expectation("n0", [1], 1)
    # One pump photon makes one pair, which fits.
    assert not er.orbit(P("a0 adag1^2 + adag0 a1^2", sites="boson-3,boson-4"), "1,0").touches_cutoff


@pytest.mark.parametrize(
    ("system", "state"),
    [
        (P(HOPPING, sites="boson-4*3"), "1,1,1"),
        (P(HOPPING, sites="boson-2*3"), "1,0,0"),
        (P(JAYNES_CUMMINGS, sites="boson-2,qubit"), "0,0"),
        (P(JAYNES_CUMMINGS, sites="boson-4,qubit"), "3,1"),
        (L(JAYNES_CUMMINGS, ["a0", "Sm1"], sites="boson-4,qubit"), "3,1"),
        (L("w*n0", {"k": "a0"}, sites="boson-4"), "3"),
        (L("w*n0", {"k": "a0 + a1"}, sites="boson-3*2"), "1,1"),
    ],
)
def test_a_full_top_level_draws_no_warning_if_nothing_leads_past_it(system, state):
    reduced = er.reduce(system, state)
    times = np.linspace(0, 3, 20)
    reduced.evolve([1, 1], times)
    assert max(weights.max() for weights in reduced.top_weights([1, 1], times).values()) > 0.01


@pytest.mark.parametrize(
    ("system", "state"),
    [
        (P(HOPPING, sites="boson-3*3"), "1,1,1"),
        (P(HOPPING, sites="boson-2*3"), "1,1,0"),
        (P(JAYNES_CUMMINGS, sites="boson-2,qubit"), "1,0"),
        (P(JAYNES_CUMMINGS, sites="boson-4,qubit"), "3,0"),
        (L("w*n0", {"k": "adag0"}, sites="boson-4"), "0"),
        (L("w*n0", {"k": "a0 + a1"}, sites="boson-2*2"), "1,1"),
        (P("u*(a0 + adag0) + v*Z1", sites="boson-2,qubit"), "0,0"),
    ],
)
def test_one_excitation_too_many_draws_a_warning(system, state):
    with pytest.warns(er.CutoffWarning):
        er.reduce(system, state).evolve([1, 1], np.linspace(0, 3, 20))


def test_the_cat_qubit_says_that_the_cutoff_may_decide_its_steady_states():
    steady = er.steady_states(L(None, {"1": "a0^2 - 4"}, sites="boson-20"))
    with pytest.warns(er.CutoffWarning, match="probably 4 steady states"):
        assert steady.dim == 2 and steady.touches_cutoff and "may decide" in str(steady)
    assert float(steady.expectation("n0", "0")) == pytest.approx(4 * math.tanh(4), rel=1e-3)
    with pytest.warns(er.CutoffWarning, match="top 2 levels"):
        er.steady_states(L(None, {"1": "a0^2 - 4"}, sites="boson-6")).limit("0")


@pytest.mark.parametrize("within", [None, "0"])
def test_an_eigenstate_gives_its_weight_on_the_top_level(within):
    a = lowering(4)
    expected = np.linalg.eigh(a.T @ a + a + a.T)[1][-1, 0] ** 2
    model = P("n0 + F*(a0 + adag0)", sites="boson-4")
    with pytest.warns(er.CutoffWarning, match="of the eigenstate"):
        ground = er.eigenstate(model, [1], within=within)
    assert ground.touches_cutoff and ground.top_weights() == {0: pytest.approx(expected)}
    assert er.eigenstate(model, ["1/10"], within=within).top_weights()[0] < 1e-6


def test_an_eigenstate_that_a_conserved_number_keeps_off_the_top_says_so():
    model = P(JAYNES_CUMMINGS + " + Z1", sites="boson-5,qubit")
    assert not er.eigenstate(model, [2, "1/3"], 1).touches_cutoff


@pytest.mark.parametrize("levels", [3, 4])
def test_a_qutip_cavity_is_watched_too(levels):
    qutip = pytest.importorskip("qutip")
    a = qutip.destroy(levels)
    system = L(2 * (a + a.dag()), [a])
    with pytest.warns(er.CutoffWarning):
        steady = er.steady_states(system)
    assert steady.top_weights()[0] == pytest.approx(cavity_populations(levels, 200)[-1])
    reduced = er.reduce(system, qutip.basis(levels, 0), observables=qutip.num(levels))
    assert reduced.top_weights({}, 1)[0] == pytest.approx(cavity_populations(levels, 1)[-1])
    assert er.lie_algebra(er.Model([qutip.num(levels), a + a.dag()])).touches_cutoff
    assert not er.lie_algebra(er.Model([*qutip.jmat((levels - 1) / 2)])).touches_cutoff


def test_what_is_taken_away_still_says_so(tmp_path):
    er.reduce(cavity(3), "0", observables="n0").save(tmp_path / "small.toml")
    loaded = er.load(tmp_path / "small.toml")
    assert loaded.touches_cutoff and "not worked out" in str(loaded)
    small = er.reduce(cavity(3).model, "0").as_model()
    assert "cut-off of site 0" in str(er.algebra(small))


def test_the_commands_say_so(capsys):
    warnings.simplefilter("default")  # as in a shell; pytest puts its filters back
    words = ["F*(a0 + adag0)", "--sites", "boson-3", "--jump", "k=a0"]
    words += ["--at", "F=2,k=1", "--observable", "n0"]
    assert main(["steady", *words]) == 0
    printed = capsys.readouterr()
    assert "holds 31%" in printed.out and printed.err.count("warning: the cut-off") == 1
    assert main(["evolve", *words, "--state", "0", "--times", "0:2:41", "--json"]) == 0
    most = max(cavity_populations(3, time)[-1] for time in np.linspace(0, 2, 41))
    assert json.loads(capsys.readouterr().out)["floating_top_weights"] == {"0": pytest.approx(most)}
    assert main(["evolve", *words, "--state", "0", "--times", "0:2:41"]) == 0
    assert f"# cutoff: the top level of site 0 (cut off at 3) holds {most:.0%}" in capsys.readouterr().out
    assert main(["lie", "w*n0 + F*(a0 + adag0)", "--sites", "boson-6"]) == 0
    assert "6 levels" in capsys.readouterr().out


COUPLINGS = [
    "n0",
    "X1",
    "adag0 Sm1 + a0 Sp1",
    "(a0 + adag0)*Y1/4",
    "adag0^2 Sm1 + a0^2 Sp1",
    "(a0^2 + adag0^2)/8",
]


@given(
    st.lists(st.sampled_from(COUPLINGS), min_size=1, max_size=2, unique=True),
    st.lists(st.sampled_from(["a0", "Sp1", "a0 + Sm1", "a0^2"]), max_size=1),
    st.sampled_from(["0,0", "1,1", "2,0", "3,1"]),
)
def test_an_evolution_that_draws_no_warning_agrees_with_one_on_more_levels(terms, jumps, state):
    def photons(levels):
        model = er.Model(terms, sites=f"boson-{levels},qubit")
        reduced = er.reduce(L(model, jumps) if jumps else model, state)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            values = reduced.expectation("n0", [1] * len(terms), [0.3, 1])
        return values, reduced.touches_cutoff, bool(caught)

    few, touches, has_warned = photons(4)
    many = photons(7)[0]
    assert touches or not has_warned
    assert has_warned or np.allclose(few, many, rtol=0, atol=2e-3 if touches else 1e-12)
