"""Any operator as a start, and density matrices that are written as sums on sites."""

import pickle
import warnings

import numpy as np
import open_cases as cases
import pytest
import scipy.linalg

import exactred as er

PLUS, Z = np.array([[0, 1], [0, 0]]), np.diag([1, -1])
X = PLUS + PLUS.T
PAIR = er.Lindbladian("w*Z0 + X0 X1", {"g": "Sm0"})
AT = {"w": 0.7, "g": 0.4}
SINGLET = "1 - X0 X1 - Y0 Y1 - Z0 Z1"


def pair_value(start, observable, time):
    one = np.eye(2)
    generator = cases.liouvillian(0.7 * np.kron(Z, one) + np.kron(X, X), [(0.4, np.kron(PLUS.T, one))])
    return np.trace(observable @ (scipy.linalg.expm(generator * time) @ start.ravel()).reshape(4, 4))


@pytest.mark.parametrize("observables", [None, "X0"])
@pytest.mark.parametrize("start", ["3*Sp0 + Z0 Z1", 3 * np.kron(PLUS, np.eye(2)) + np.kron(Z, Z)])
def test_a_start_that_is_not_hermitian_gives_complex_values(start, observables):
    reduced = er.reduce(PAIR, er.deviation(start), observables=observables)
    expected = pair_value(3 * np.kron(PLUS, np.eye(2)) + np.kron(Z, Z), np.kron(X, np.eye(2)), 1.3)
    assert abs(expected.imag) > 0.1
    assert reduced.expectation("X0", AT, 1.3) == pytest.approx([expected])
    assert pickle.loads(pickle.dumps(reduced)).expectation("X0", AT, 1.3) == pytest.approx([expected])


def test_it_is_not_divided_by_its_trace():
    reduced = er.reduce(PAIR, er.deviation("5 + Z0"))
    assert reduced.expectation("I", AT, [0, 2]) == pytest.approx([20, 20])
    assert np.trace(reduced.density(AT, 2)[0]) == pytest.approx(20)
    assert reduced.average("I", AT) == pytest.approx(20)
    assert np.trace(reduced.marginal([0], AT, 2)[0]) == pytest.approx(20)


def test_the_orbit_of_a_closed_model():
    space = er.orbit("w*(Sz0 + Sz1) + J*Sz0 Sz1", er.deviation("Sp0"))
    assert space.dim == 2
    assert "Sp0 Sz1" in space
    assert er.deviation("Sp0 Sz1") in space
    assert "Sm0" not in space


def test_certificates_are_tied_to_the_deviation():
    start = er.deviation("Sp0")
    for certificate in (
        er.orbit(PAIR, start).certificate(),
        er.reduce(PAIR, start, observables="X0").certificate(),
    ):
        assert er.verify(certificate, PAIR, start).valid
        assert not er.verify(certificate, PAIR, er.deviation("Sm0")).valid


def test_its_reduced_model_is_saved_and_its_system_is_not(tmp_path):
    reduced = er.reduce(PAIR, er.deviation("Sp0"), observables="X0")
    reduced.save(tmp_path / "small.toml")
    loaded = er.load(tmp_path / "small.toml")
    assert loaded.expectation("X0", AT, 1) == pytest.approx(reduced.expectation("X0", AT, 1))
    with pytest.raises(er.InputError, match="no deviation"):
        er.Lindbladian("Z0", ["Sm0"], state=er.deviation("X0")).save(tmp_path / "system.toml")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: er.orbit(PAIR, er.deviation("X0 - X0")), "zero"),
        (lambda: er.orbit(PAIR, er.deviation("X5")), "site 5"),
        (lambda: er.orbit(PAIR, er.mixture([(er.deviation("X0"), 1)])), "one deviation"),
        (lambda: er.orbit(PAIR, "X0 + X1"), "er.deviation"),
        (lambda: er.deviation(er.basis_state([0])), "needs an operator"),
        (lambda: er.steady_states(er.Lindbladian(None, ["Z0"])).limit(er.deviation("Z0")), "deviation"),
        (lambda: er.steady_states(PAIR, {"w": 1, "g": 1}, within=er.deviation("Z0")), "deviation"),
        (lambda: er.lanczos("X0 X1", "0m"), "is for er.reduce"),
        (lambda: er.reduce("X0 X2", "|01m> - |10m>", observables="Z0"), "singlet"),
        (lambda: er.sampling("X0", er.deviation("Z0")), "deviation"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(er.InputError, match=message):
        call()


def test_a_coherence_with_the_top_level_touches_the_cutoff():
    cavity = er.Lindbladian("w*n0", {"k": "a0"}, sites="boson-4")
    for start, touches in (("|0><3|_0", True), ("|3><0|_0", True), ("|0><2|_0", False)):
        assert er.orbit(cavity, er.deviation(start)).touches_cutoff == touches
        assert er.reduce(cavity, er.deviation(start), observables="a0^2").touches_cutoff == touches


@pytest.mark.parametrize("observables", [None, "a0"])
def test_a_deviation_that_is_driven_to_the_cutoff_warns(observables):
    """This one has no diagonal at any time, as the drive keeps the parity of the levels."""
    model = er.Model.parse("a0^2 + adag0^2", sites="boson-6")
    reduced = er.reduce(model, er.deviation("|0><1|_0"), observables=observables)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        reduced.expectation("a0", {}, 0.001)
    with pytest.warns(er.CutoffWarning):
        reduced.expectation("a0", {}, 1)


@pytest.mark.parametrize("sites", [3, 40])
def test_a_sum_on_sites_is_a_state_at_any_size(sites, tmp_path):
    system = er.Lindbladian("w*Z0", {"g": "Z1"}, sites=sites, state=SINGLET)
    system.save(tmp_path / "pair.toml")
    reduced = er.reduce(er.load(tmp_path / "pair.toml"), observables="X0 X1")
    assert reduced.expectation("X0 X1", {"w": 1, "g": 0}, 0.3) == pytest.approx([-np.cos(0.6)])
    assert er.verify(reduced.certificate(), system, SINGLET).valid
    with pytest.raises(er.InputError, match="negative eigenvalue"):
        er.orbit(system, "1 + X0 X1 + Y0 Y1 + Z0 Z1 + Z2/10")
    with pytest.raises(er.InputError, match="Hermitian"):
        er.orbit(system, "1 + Sp2")


def test_a_state_of_high_temperature_names_every_site():
    total = " + ".join(f"Z{site}" for site in range(40))
    reduced = er.reduce(er.Model.parse("h*X0", sites=40), f"1 + ({total})/40", observables="Z0")
    assert reduced.expectation("Z0", {"h": 1}, 0.5) == pytest.approx([np.cos(1) / 40])
    with pytest.raises(er.InputError, match="negative eigenvalue"):
        er.reduce("h*X0 X2", "1 + (Z0 + Z1 - Z2)/2", observables="Z0")


def test_a_sum_on_larger_sites():
    model = er.Model.parse("w*Sx5", sites="spin-1*8")
    reduced = er.reduce(model, "1 + Sz5", observables="Sz5")
    assert reduced.expectation("Sz5", {"w": 1}, 1) == pytest.approx([2 / 3 * np.cos(1)])
