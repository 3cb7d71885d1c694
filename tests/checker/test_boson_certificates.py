"""Certificates about bosons with no cut-off."""

import json
from pathlib import Path

import pytest
from boson_samples import CAVITY, JAYNES_CUMMINGS, LOSSY, SAMPLES, forgeries, result
from certified import with_changes
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import exactred as er

KEPT = Path(__file__).parents[1] / "certificates_v3"
ASSUMPTION = "assumes that the moments exist"


@pytest.mark.parametrize("name", SAMPLES)
def test_fresh_and_kept_files_are_valid_and_tied(name):
    _, system, state, observables, dim = SAMPLES[name]
    fresh = result(name).certificate()
    assert fresh.to_dict()["version"] == 3
    for certificate in (fresh, KEPT / f"{name}.json"):
        verdict = er.verify(certificate, system, state, observables=observables)
        assert verdict.valid and verdict.claim == {"dim": dim} and "Not tied" not in verdict.message
        assert "no cut-off" in verdict.message


def test_every_forgery_is_refused():
    assert not any(er.verify(forgery).valid for forgery in forgeries())


def test_the_verdict_states_the_operators_and_the_assumption():
    certificate = result("bosons-mode-states").certificate()
    message = er.verify(certificate).message
    assert "the observable (adag1 a1)" in message and '"k*nth" = D[a0] + D[adag0]' in message
    assert "C0_s is the coherent state of site s with the amplitude (1 + i)" in message
    assert "T0_s is the thermal state of site s with the mean number 1/2" in message
    assert ASSUMPTION in message and ASSUMPTION in certificate.latex()
    # An orbit is a finite space, and needs no assumption.
    assert ASSUMPTION not in er.verify(result("bosons-reachable").certificate()).message


def test_a_claim_with_no_cut_off_is_not_about_a_model_with_one():
    cut = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson-10")
    assert "another model" in er.verify(er.observables(CAVITY, "n0").certificate(), cut).message
    assert "another model" in er.verify(er.observables(cut, "n0").certificate(), CAVITY).message
    finite = er.Model.parse("w*n0 + g*(adag0 Sm1 + a0 Sp1)", sites="boson-10,qubit")
    assert "another model" in er.verify(result("orbit-no-cutoff").certificate(), finite).message
    assert "another model" in er.verify(er.orbit(finite, "7,0").certificate(), JAYNES_CUMMINGS).message


def test_a_term_that_vanishes_at_the_working_cutoff_makes_another_model():
    other = er.Model.parse("w*(n0 + adag0^12 + a0^12) + g*(adag0 Sm1 + a0 Sp1)", sites="boson,qubit")
    assert "another model" in er.verify(result("orbit-no-cutoff").certificate(), other).message


def test_operators_are_tied_however_they_are_ordered():
    certificate = er.observables(CAVITY, "n0").certificate()
    assert er.verify(certificate, CAVITY, observables="a0 adag0 - 1").valid
    assert "other observables" in er.verify(certificate, CAVITY, observables="a0 adag0").message
    other = er.Lindbladian("F*(a0 + adag0)", {"k": "adag0"}, sites="boson")
    assert "another model" in er.verify(certificate, other).message


@pytest.mark.parametrize(
    ("name", "states"),
    [
        ("bosons-minimal", ["1", "coherent(sqrt(2))", "thermal(2)", "|2> + |3>"]),
        ("bosons-mode-states", ["coherent(1-i),thermal(1/2)", "thermal(1/2),coherent(1+i)", "0,0"]),
        ("bosons-reachable", ["1,1", "|0,0> + |1,1>", "50,0"]),
        ("orbit-no-cutoff", ["8,1", "50,0", "coherent(1),0"]),
    ],
)
def test_other_states_are_not_tied(name, states):
    certificate = result(name).certificate()
    for state in states:
        assert "another state" in er.verify(certificate, SAMPLES[name].system, state).message


@pytest.mark.parametrize(
    ("state", "dim"),
    [("0", 2), ("|0> + |2>", 1), ("|0> + |1>", 3), ("coherent(i)", 2), ("thermal(3)", 2), ("coherent(0)", 2)],
)
def test_the_checker_works_out_the_moments_itself(state, dim):
    """⟨n + a⟩ is a constant, plus a mode unless ⟨n⟩ starts at its end 1, and another unless ⟨a⟩ is 0."""
    system = er.Lindbladian(None, {"2": "a0", "1": "adag0"}, sites="boson")
    reduced = er.reduce(system, state, observables="n0 + a0")
    verdict = er.verify(reduced.certificate(), system, state, observables="n0 + a0")
    assert verdict.valid and verdict.claim == {"dim": dim}


def test_a_witness_for_one_state_does_not_serve_another():
    system = er.Lindbladian(None, {"2": "a0", "1": "adag0"}, sites="boson")
    honest = er.reduce(system, "thermal(3)", observables="n0").certificate().to_dict()
    assert not er.verify(with_changes(honest, {"problem__thermal": [1]})).valid


def test_questions_at_a_point_are_proved_on_the_orbit():
    at, state = {"w": 1, "g": 2}, "|3,0> + |1,0>"
    chain = er.lanczos(JAYNES_CUMMINGS, state, at)
    level = er.eigenstate(JAYNES_CUMMINGS, at, within=state)
    for found in (chain, level):
        verdict = er.verify(found.certificate(), JAYNES_CUMMINGS, state, at=at)
        assert verdict.valid and verdict.claim["dim"] == 4


def test_many_interchangeable_atoms():
    model = er.Model.parse("w*n0 + g*sum(adag0 Sm_i + a0 Sp_i, i=1..30)", sites="boson,qubit*30")
    state = ",".join(["5"] + ["1"] * 30)
    verdict = er.verify(er.orbit(model, state).certificate(), model, state)
    assert verdict.valid and verdict.claim == {"dim": 6}


def test_a_reachable_space_that_is_finite_by_interference():
    dark = er.Model.parse("g*(a0 + adag0)*(5 - 3*Z1 - 4*X1)", sites="boson,qubit")
    system, state = er.Lindbladian(dark, {"k": "a0"}), "2*|1,0> + |1,1>"
    for question, dim in ((dark, 1), (system, 2)):
        verdict = er.verify(er.orbit(question, state).certificate(), question, state)
        assert verdict.valid and verdict.claim == {"dim": dim}
    # The basis states that the dark state is made of come too near any cut-off for this kind of witness.
    with pytest.raises(er.InputError, match="needs a finite space"):
        er.lanczos(dark, state, {"g": 1}).certificate()


def test_steady_states_within_an_orbit_have_no_certificate():
    with pytest.raises(er.InputError, match="certificate"):
        er.steady_states(LOSSY, {"w": 1, "g": 1, "k": 1}, within="0,0").certificate()


LINEAR = ["a0", "adag0", "a1", "adag1", "a0 + 2*adag1", "i*a0 + a1", "Sm2"]
QUADRATIC = ["n0", "a0 + adag0", "adag0 a1 + h.c.", "i*a0 a1 + h.c.", "a1^2 + h.c.", "X2", "Z2"]
STATES = ["0,1,+", "coherent(1/2+i),thermal(2),m", "|0,1,0> + i*|2,0,1>", "3,coherent(sqrt(2)),1"]


@settings(max_examples=10, derandomize=True, deadline=None, phases=[Phase.generate])
@given(
    st.lists(st.sampled_from(QUADRATIC), min_size=1, max_size=3, unique=True),
    st.lists(st.sampled_from(LINEAR), min_size=1, max_size=2),
    st.sampled_from(STATES),
    st.sampled_from(["n0", "a0 a1 Z2", "n1^2 + X2"]),
)
def test_the_checker_agrees_with_the_engine_on_gaussian_systems(terms, jumps, state, observable):
    system = er.Lindbladian(er.Model(terms, sites="boson*2,qubit"), jumps)
    reduced = er.reduce(system, state, observables=observable)
    verdict = er.verify(reduced.certificate(), system, state, observables=observable)
    assert verdict.valid and verdict.claim == {"dim": reduced.dim}


@pytest.mark.parametrize(
    "changes",
    [
        {"witness__members": lambda members: [*members, ["1" + "0" * 50_000]]},
        {"problem__generators__1__jumps": [[1, [["adag0^99999 a0^99999", 1]]]]},
        {"problem__states": [{"terms": [["|999999999><999999999|_0", 1]]}], "witness__members__0": [10**17]},
    ],
)
def test_huge_powers_end_within_the_budget(changes):
    forged = with_changes(result("bosons-minimal").certificate().to_dict(), changes)
    assert er.verify(json.dumps(forged), max_steps=10**7).status in ("invalid", "over limits")
