"""Coherent and thermal states, and products with mixed sites."""

import math
import pickle
import warnings

import numpy as np
import pytest

import exactred as er
from exactred._cli.main import main


def at_start(system, state, observable):
    at = dict.fromkeys(system.parameters, 1)
    return er.reduce(system, state, observables=observable).expectation(observable, at, 0)[0]


def cavity(sites):
    return er.Lindbladian(None, {"k": "a0"}, sites=sites)


def test_moments():
    assert er.coherent("1 + i").moment(2, 1) == er.number("(1 - i)^2 * (1 + i)")
    assert er.thermal("1/2").moment(3, 3) == er.number("6/8")
    assert er.thermal("1/2").moment(1, 2) == 0
    assert er.coherent(0).moment(0, 0) == er.thermal(0).moment(0, 0) == 1
    assert pickle.loads(pickle.dumps(er.coherent(0.5))) == er.coherent("1/2")


@pytest.mark.parametrize("amplitude", ["1 + i", "sqrt(2)", "exp(i*pi/3)", "1 - sqrt(2)", 0, 0.3 + 0.1j])
def test_a_coherent_state_is_its_series(amplitude):
    alpha = complex(er.number(amplitude))
    series = np.array([alpha**k / math.sqrt(math.factorial(k)) for k in range(24)])
    model = er.Model({"w": "n0"}, sites="boson-24", state=er.coherent(amplitude))
    assert np.allclose(model.states[0].to_numpy(), series / np.linalg.norm(series))
    assert np.isclose(at_start(cavity("boson-24"), er.coherent(amplitude), "a0"), alpha)


def test_qutip_agrees_and_its_dims_serve():
    qutip = pytest.importorskip("qutip")
    a = qutip.tensor(qutip.destroy(12), qutip.qeye(2))
    system = er.Lindbladian(a.dag() * a, [a], state=er.product_state([er.thermal("1/4"), "m"]))
    expected = qutip.tensor(qutip.thermal_dm(12, 0.25), qutip.qeye(2) / 2)
    assert np.allclose(system.states[0].matrix().to_numpy(), expected.full())
    ket = er.Model([qutip.num(16)], state="coherent(1)").states[0]
    assert np.allclose(ket.to_numpy(), qutip.coherent(16, 1, method="analytic").unit().full()[:, 0])
    factors = er.product_state([qutip.thermal_dm(12, 0.25), "m"])
    assert np.isclose(at_start(system, factors, a.dag() * a), 0.25)
    with pytest.raises(er.InputError, match="site 0 is a spin-2"):
        er.orbit(er.Model([qutip.jmat(2, "x")]), er.coherent(1))


def test_the_weight_that_is_cut_is_told():
    with pytest.warns(er.CutoffWarning, match="leaves out 0.37 of its weight"):
        er.orbit(er.Model({"w": "n0"}, sites="boson-5"), er.coherent(2))  # 1 − e⁻⁴·(1 + 4 + 8 + 32/3 + 32/3)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        reduced = er.reduce(cavity("boson-20"), er.thermal(1), observables="n0")
    assert any(f"leaves out {2**-20:.2g}" in note for note in reduced.notes)


def test_mixed_sites_stay_a_product():
    system = cavity("boson-12*3,qubit*40,fermion")
    biased = [[3, 1], [1, 1]]
    state = er.product_state([er.thermal("1/9"), er.coherent(1), 2, "m", *[biased] * 39, er.thermal("1/3")])
    assert np.isclose(at_start(system, state, "n0 n1 n2 Z4 X5 n43"), 1 / 9 * 2 / 2 / 2 / 3)


def test_a_label_may_be_one_for_all():
    assert np.isclose(at_start(cavity("boson-15*2"), "|coherent(i/2)>", "a0 a1"), -1 / 4)


@pytest.mark.parametrize(
    ("sites", "state", "message"),
    [
        ("boson-9,qubit", "0,coherent(1)", "site 1 is a qubit"),
        ("boson-9,qudit-9", "0,coherent(1)", "site 1 is a qudit-9"),
        ("boson-9,fermion", "0,coherent(1)", "site 1 is a fermion"),
        ("boson-9,qubit", "0,thermal(1/4)", "either of whose levels"),
        ("boson-9,spin-1", "0,thermal(1/4)", "site 1 is a spin-1"),
        ("boson-9,fermion", "0,thermal(2)", "at most 1"),
        ("boson-9,qubit", er.coherent(1), "has 1 sites, but the model has 2"),
        ("boson-9*2", "coherent(1) coherent(2)", "between commas"),
        ("boson-9,qubit", "coherent(1) +", "between commas"),
        ("boson-9", "|coherent(1)> + |coherent(-1)>", "such as a cat"),
        ("boson-9", "thermal(-1)", "not negative"),
        ("boson-9", "thermal(i)", "real"),
        ("boson-9", "coherent(alpha)", "the amplitude"),
        ("boson-2", er.product_state([[[1, 2], [2, 1]]]), "site 0: a density matrix must be positive"),
        ("boson-3", er.product_state([[[1, 0], [0, 1]]]), "has the size 2"),
    ],
)
def test_refusals(sites, state, message):
    with pytest.raises(er.InputError, match=message):
        er.orbit(cavity(sites), state)


def test_a_series_that_is_too_long_is_refused():
    with pytest.raises(er.LimitError, match="10000 levels"):
        er.Model(["n0"], sites="boson-10000", state="coherent(1/3)")
    with pytest.raises(er.LimitError, match="1000 levels"):
        er.Lindbladian(None, "a0", sites="boson-1000", state="coherent(5)")


def test_a_thermal_state_has_no_vector():
    model = er.Model({"w": "n0"}, sites="boson-20")
    with pytest.raises(er.InputError, match="is for er"):
        er.lanczos(model, er.thermal("1/4"), [1])
    assert np.isclose(at_start(model, er.thermal("1/4"), "n0"), 0.25)


def test_floats_follow_the_rule():
    assert er.coherent(2**0.5) == er.coherent("sqrt(2)")
    assert er.product_state([er.coherent(2**0.5), 0]).floats.changes
    with pytest.raises(er.InputError):
        er.thermal(0.1234567891234567, floats="strict")


@pytest.mark.parametrize(
    ("factors", "version"),
    [
        (["coherent(1/2 + i/3)", "+"], 3),
        (["thermal(1/9)", [1, 2]], 3),
        ([1, [[1, "i/2"], ["-i/2", 1]]], 3),
        (["m", [1, 2]], 3),
        ([3, "m"], 2),
    ],
)
def test_files(tmp_path, factors, version):
    system = er.Lindbladian(None, {"k": "a0"}, sites="boson-8,qubit", state=er.product_state(factors))
    system.save(tmp_path / "system.toml")
    assert f"version = {version}" in (tmp_path / "system.toml").read_text()
    assert er.load(tmp_path / "system.toml").states[0].matrix() == system.states[0].matrix()


def test_certificates_are_tied_to_the_state():
    system = cavity("boson-8,qubit")
    certificate = er.reduce(system, "thermal(1/9),+", observables="n0").certificate()
    assert er.verify(certificate, system, state="thermal(1/9),+")
    assert not er.verify(certificate, system, state="thermal(1/8),+")


def test_the_command(capsys):
    words = ["evolve", "w*Z1", "--sites", "boson-20,qubit", "--jump", "k=a0", "--state", "coherent(1+i),+"]
    assert main([*words, "--observable", "n0", "--at", "w=1,k=1", "--times", "1"]) == 0
    assert "0.735758" in capsys.readouterr().out  # 2/e
