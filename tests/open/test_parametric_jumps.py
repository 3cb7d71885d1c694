"""Real parameters inside jumps. Expected values come from a dense Liouvillian of the jump at the point."""

import copy
import json
import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactred as er
from exactred._cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::exactred.CutoffWarning")

CASCADE = er.Lindbladian("w*Z0", {"k": "u*Sm0 + v*Sm1", "g": "Sm1"})
POINT = {"w": 1, "k": 2, "u": 3, "v": -1, "g": 1}


def liouvillian(hamiltonian, jumps):
    """On density matrices whose rows are laid end to end."""
    one = np.eye(len(hamiltonian))
    drift = -1j * hamiltonian - sum(jump.conj().T @ jump for jump in jumps) / 2
    return (
        np.kron(drift, one) + np.kron(one, drift.conj()) + sum(np.kron(jump, jump.conj()) for jump in jumps)
    )


def dense(text, sites):
    return er.operator(text, sites).matrix().to_numpy()


OPERATORS = ["a0", "adag0", "i*Sm1", "Z1", "a0 Sp1", "n0", "1", "i", "a0^2"]
VALUES = {"1": 1, "u": 0.5, "v": -1.5, "u*v": -0.75, "u^2": 0.25}


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from(list(VALUES)), st.sampled_from(OPERATORS)), min_size=1, max_size=3))
def test_random_jumps_agree_with_the_liouvillian(summands):
    sites = ["boson-3", "qubit"]
    summands = [("u", "Sm1"), ("v", "a0"), *summands]
    text = " + ".join(f"{factor}*({operator})" for factor, operator in summands)
    system = er.Lindbladian("X1", {"k + u": text}, sites=sites)
    jump = sum(VALUES[factor] * dense(operator, sites) for factor, operator in summands)
    generator = liouvillian(dense("X1", sites), [jump * 2.5**0.5])
    at = {"k": 2, "u": "1/2", "v": "-3/2"}

    start = np.zeros(36)
    start[4 * 6 + 4] = 1
    later = (scipy.linalg.expm(generator * 0.3) @ start).reshape(6, 6)
    reduced = er.reduce(system, "2,0", observables="n0 + Y1")
    assert np.isclose(reduced.expectation("n0 + Y1", at, 0.3)[0], np.trace(dense("n0 + Y1", sites) @ later))
    assert er.steady_states(system, at).dim == len(scipy.linalg.null_space(generator, 1e-11).T)


def test_a_cat_qubit():
    cat = er.Lindbladian(None, {"k": "a0^2 - alpha^2"}, sites="boson-20")
    assert cat.parameters == ("k", "alpha")
    assert "jump at the rate k: a0^2 - alpha^2" in str(cat)
    assert list(cat.jumps["k"][0].terms) == ["1", "alpha^2"]
    photons = er.reduce(cat, "0", observables="n0")
    assert list(photons.terms) == ["k", "k*alpha^2"]
    assert np.isclose(photons.expectation("n0", {"k": 1, "alpha": 1}, 20)[0], np.tanh(1))  # the even cat


def test_a_squeezed_bath_has_a_formula():
    atom = er.Lindbladian(None, {"k": "u*Sm0 + v*Sp0"})
    formula = er.reduce(atom, "0", observables="Z0").steady_formula("Z0").value
    u, v = (next(symbol for symbol in formula.free_symbols if str(symbol) == name) for name in "uv")
    assert sympy.simplify(formula - (v**2 - u**2) / (u**2 + v**2)) == 0
    # The two quadratures decay at the rates k·(u ∓ v)²/2.
    found = er.correlation(atom, "X0", "X0").values({"k": 1, "u": 2, "v": 1}, [1])
    assert np.isclose(found[0], np.exp(-1 / 2))


def test_with_no_cut_off():
    bath = er.Lindbladian("w*n0", {"k": "u*a0 + v*adag0"}, sites="boson")
    at = {"w": 1, "k": 1, "u": "5/4", "v": "3/4"}
    photons = er.reduce(bath, er.thermal(2), observables="n0").expectation("n0", at, 1)
    assert np.isclose(photons[0], 9 / 16 + (2 - 9 / 16) / np.e)  # it relaxes to sinh²r
    cascade = er.Lindbladian("i*u*v/2*(adag0 a1 - adag1 a0)", "u*a0 + v*a1", sites="boson*2")
    passed_on = er.reduce(cascade, "coherent(1),0", observables="n1").expectation("n1", {"u": 1, "v": 1}, 2)
    assert np.isclose(passed_on[0], 4 * np.exp(-2))  # t²·e⁻ᵗ
    assert er.orbit(cascade, "1,0").dim == 4
    certificate = er.observables(bath, "n0").certificate()
    assert er.verify(certificate, bath, observables="n0")
    apart = er.Lindbladian("w*n0", {"k": ["u*a0", "v*adag0"]}, sites="boson")
    assert not er.verify(certificate, apart, observables="n0")


def test_one_jump_is_not_its_parts():
    """Each part alone would drain its atom. Their sum leaves a dark state."""
    steady = er.steady_states(er.Lindbladian(None, "u*Sm0 + v*Sm1"), {"u": 1, "v": 2})
    assert (steady.dim, steady.protected) == (4, [(1, 2)])
    assert er.steady_states(er.Lindbladian(None, ["u*Sm0", "v*Sm1"]), {"u": 1, "v": 2}).dim == 1


def test_a_long_cascade_drains():
    count = 12
    jumps = [f"u*Sm{site} + v*Sm{site + 1}" for site in range(count - 1)]
    system = er.Lindbladian(None, [*jumps, "Sm0"])
    steady = er.steady_states(system, {"u": 2, "v": -1})
    assert steady.dim == 1
    assert er.verify(steady.certificate(), system, at={"u": 2, "v": -1})


@pytest.mark.parametrize("values", [{"u": 2}, {"u": 0}, {"k": 0}, {"u": 3, "v": -1}, {"k": 2, "v": 0}])
def test_fixed(values):
    fixed = CASCADE.fixed(values)
    assert set(fixed.parameters) == POINT.keys() - values.keys()
    rest = {name: POINT[name] for name in fixed.parameters}
    ours = er.reduce(fixed, "+0", observables="X0 Z1").expectation("X0 Z1", rest, 0.2)
    assert np.allclose(ours, er.reduce(CASCADE, "+0").expectation("X0 Z1", POINT | values, 0.2))


def test_fixing_all_leaves_a_plain_jump():
    assert CASCADE.fixed({"u": 1, "v": 2}) == er.Lindbladian("w*Z0", {"k": "Sm0 + 2*Sm1", "g": "Sm1"})


def test_a_negative_rate_is_refused():
    with pytest.raises(er.InputError, match="never negative"):
        er.steady_states(CASCADE, POINT | {"k": -1})
    with pytest.raises(er.InputError, match="never negative"):
        er.reduce(CASCADE, "00").expectation("Z0", POINT | {"k": "1 - t", "u": 0}, 2)


def test_the_cut_off_is_watched():
    bath = er.Lindbladian(None, "u*a0 + v*adag0", sites="boson-4")
    with pytest.warns(er.CutoffWarning):
        er.reduce(bath, "0", observables="n0").expectation("n0", {"u": 2, "v": 1}, 3)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("sqrt(k*(nth + 1))*a0", {"k*(nth + 1)": "a0"}),
        (["sqrt(k) (a0 + a1)", "sqrt(2)*a1"], {"k": "a0 + a1", 1: "sqrt(2)*a1"}),
        ("sqrt(k_i)*a_i", {"k_0": "a0", "k_1": "a1"}),
        ("a_i^2 - alpha_i^2", ["a0^2 - alpha_0^2", "a1^2 - alpha_1^2"]),
        ("sum(g_i*a_i, i)", "g_0*a0 + g_1*a1"),
        ("x*a0 + y*a1", "x*a0 + 2*y*a1 - y*a1"),
        ("u*a0", {"u^2": "a0"}),
    ],
)
def test_spellings(typed, meant):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert er.Lindbladian(None, typed, sites="boson-3*2") == er.Lindbladian(
            None, meant, sites="boson-3*2"
        )


@pytest.mark.parametrize(
    ("text", "sites", "message"),
    [
        ("sqrt(n0)*a0", "boson-3", "polynomial"),
        ("a0 Sm1", None, "'a0' looks like an operator"),
        ("a0 + b", "boson-3*2", "'b' looks like an operator"),
        ("Sm0 + sm1", None, "'sm1' looks like an operator"),
        ("gamma", 1, "is not a number, a known operator"),
    ],
)
def test_refusals(text, sites, message):
    with pytest.raises(er.InputError, match=message):
        er.Lindbladian(None, text, sites=sites)


def test_a_pauli_operator_in_lower_case_stays_one():
    assert er.Lindbladian(None, "x0*Sm1") == er.Lindbladian(None, "X0 Sm1")


def test_files(tmp_path):
    path = tmp_path / "system.toml"
    for system in (CASCADE, CASCADE.fixed({"k": 0}), er.Lindbladian(None, "a0^2 - alpha^2", sites="boson")):
        system.save(path)
        assert "version = 3" in path.read_text()
        assert er.load(path) == system == pickle.loads(pickle.dumps(system))
    path.write_text('hamiltonian = "w*Z0"\n[jumps]\nk = "u*Sm0 + v*Sm1"\ng = "Sm1"\n')
    assert er.load(path) == CASCADE
    for wrong in ("[]", '[[{ u = 0 }, "Sm0"]]', '[[{ u = 1 }, "Sm0"], [{ u = 1 }, "Z0"]]', '[["u", "Sm0"]]'):
        path.write_text(f"[jumps]\nk = {{ polynomial = {wrong} }}\n")
        with pytest.raises(er.InputError):
            er.load(path)


def test_the_command(capsys):
    words = ["steady", "0", "--jump", "k=u*Sm0 + v*Sp0", "--at", "k=1,u=2,v=1", "--observable", "Z0"]
    assert main([*words, "--state", "0"]) == 0
    assert f"Z0 = {Fraction(-3, 5)}" in capsys.readouterr().out


def test_certificates_are_tied_to_the_jump():
    certificate = er.observables(CASCADE, "Z0").certificate()
    assert er.verify(certificate, CASCADE, observables="Z0")
    for other in ("u*Sm0 - v*Sm1", ["u*Sm0", "v*Sm1"], "u*Sm0 + i*v*Sm1"):
        assert not er.verify(certificate, er.Lindbladian("w*Z0", {"k": other, "g": "Sm1"}), observables="Z0")


def test_forged_jumps_at_the_point_are_refused(tmp_path):
    path = tmp_path / "proof.json"
    er.steady_states(CASCADE, POINT).certificate().save(path)
    true = json.loads(path.read_text())
    assert true["witness"]["method"] == "drain"
    assert er.verify(path, CASCADE, at=POINT)

    def verdict(change):
        document = copy.deepcopy(true)
        change(document)
        path.write_text(json.dumps(document))
        return er.verify(path)

    # Without the loss on site 1 there is a dark state, and the witness's jumps would hide it.
    names = [generator["name"] for generator in true["problem"]["generators"]]
    assert "not those of" in str(
        verdict(lambda file: file["problem"]["generators"][names.index("g")]["jumps"].clear())
    )
    assert "not those of" in str(verdict(lambda file: file["witness"]["jumps"][0][1].pop()))
    assert "negative" in str(verdict(lambda file: file["witness"].pop("jumps")))
