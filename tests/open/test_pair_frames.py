"""A closed model's states in a frame of kets and bras, and witnesses over ℚ, against plain strings."""

import pickle
import random
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
from shortcuts import BY_PAIRS, NO_FORCING, OVER_RATIONALS, eagerly

import exactred as er
from exactred._closure import closure
from exactred._methods.open.operator_closures import FrameRace

KEPT = Path(__file__).parents[1] / "certificates_v3"
QUBIT_TERMS = ["X_i", "Y_i", "Z_i", "Z_i Z_{i+1}", "X_i X_{i+1} + Y_i Y_{i+1}", "X_i Y_{i+1}", "sqrt(2)*X_i"]
QUBIT_STATES = ["0", "+", "010", "|010> - |101>", "|000> + i*|011>", er.mixture({"000": "1/3", "011": "2/3"})]


def random_problem(seed):
    """A ring of three qubits or a pair of spins 1, some states, and an observable."""
    draw = random.Random(seed)
    if seed % 4 == 3:
        terms = draw.sample(["Sx0 + Sx1", "Sz0^2 + Sz1^2", "Sx0 Sx1 + Sy0 Sy1", "Sy0", "2"], 2)
        model = er.Model(dict(zip("ab", terms)), sites="spin-1*2")
        return model, draw.sample(["0,0", "0,2", "|1,0> + |0,1>"], 1), draw.choice(["Sz0", "Sy1", "Sp0 Sm1"])
    terms = {}
    for name, term in zip("ab", draw.sample(QUBIT_TERMS, 2)):
        on_sites = [term.replace("_{i+1}", str((k + 1) % 3)).replace("_i", str(k)) for k in range(3)]
        terms[name] = " + ".join(on_sites)
    states = draw.sample(QUBIT_STATES, draw.choice([1, 1, 2]))
    return er.Model(terms), states, draw.choice(["Z0", "Y1", "X0 Y2", "Sp0"])


@pytest.mark.parametrize("seed", range(24))
def test_pairs_agree_with_strings(seed):
    model, states, observable = random_problem(seed)
    system = er.Lindbladian(model)
    with eagerly(*BY_PAIRS, OVER_RATIONALS, *([NO_FORCING] if seed % 2 else [])):
        space = er.orbit(system, *states)
        reduced = er.reduce(system, *states, observables=observable)
        certificates = [space.certificate(), reduced.certificate()]
    plain_space = er.orbit(system, *states, method="units")
    plain = er.reduce(system, *states, observables=observable, method="units")
    assert "pairs" in certificates[0].to_dict()["witness"]
    assert (space.dim, reduced.dim) == (plain_space.dim, plain.dim)
    assert all(operator in plain_space for operator in space.basis()[:3])
    for certificate, dim in zip(certificates, (plain_space.dim, plain.dim)):
        verdict = er.verify(certificate, system)
        assert verdict.valid and verdict.claim == {"dim": dim}
    values = reduced.expectation(observable, [0.7, 0.4], [1.3])
    assert np.allclose(values, plain.expectation(observable, [0.7, 0.4], [1.3]))


def test_a_ring_with_more_units_than_the_limit_allows():
    model = er.models.ising(6)
    with er.limits(memory="128MiB"):  # 2048 strings, where the state reaches 4096
        reduced = er.reduce(er.Lindbladian(model), "0")
        assert reduced.dim == er.orbit(er.Lindbladian(model), "0").dim
    assert er.verify(reduced.certificate(), model, "0").valid
    hamiltonian = sum(term.to_numpy() for term in model.terms.values())
    vector = scipy.linalg.expm(-0.8j * hamiltonian)[:, 0]
    assert np.allclose(reduced.density([1, 1], 0.8), np.outer(vector, vector.conj()))


def test_a_refusal_of_observables_alone_points_to_a_state():
    model = er.models.ising(6)
    with er.limits(memory="16MiB"), pytest.raises(er.LimitError, match="For one state"):
        er.observables(model, "Z0")


def test_a_race_can_be_saved_before_it_has_begun():
    reduced = er.reduce(er.Model({"h": "Sx0", "D": "Sz0^2"}, sites="spin-3"), "0", observables="Sz0")
    copy = pickle.loads(pickle.dumps(FrameRace(reduced._source.subject)))
    assert copy.closure().dim >= reduced.dim


def test_a_real_hamiltonian_is_spun_once(monkeypatch):
    model = er.Model({"h": "Sx0", "D": "Sz0^2"}, sites="spin-15")
    space = er.observables(model, "Sz0")
    monkeypatch.setattr(closure, "lower_bound", None)
    certificate = space.certificate()
    assert certificate.to_dict()["witness"]["rational"]
    # Sz joins the two blocks of the flip m → −m, which have 16 and 15 levels.
    verdict = er.verify(certificate, model, observables="Sz0")
    assert verdict.valid and verdict.claim == {"dim": 2 * 16 * 15}


@pytest.mark.parametrize("name", ["minimal-pairs", "reachable-pairs"])
def test_kept_files(name):
    assert er.verify(KEPT / f"{name}.json").valid


def test_a_steady_dimension_within_pairs():
    system = er.Lindbladian(er.models.ising(3))
    with eagerly(*BY_PAIRS):
        steady = er.steady_states(system, [1, 2], within="0")
        certificate = steady.certificate()
    assert "pairs" in certificate.to_dict()["witness"]["reachable"] and er.verify(certificate).valid
    assert steady.dim == er.steady_states(system, [1, 2], within="0").dim
