"""Coefficients as physicists write them: quotients, roots, phases and 2π."""

import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import exactred as er

P = er.Model.parse
L = er.Lindbladian
X = np.array([[0, 1], [1, 0]])
Z = np.diag([1, -1])
RATES = {"(1+p)/(2*T1)": "Sp0", "(1-p)/(2*T1)": "Sm0", "2/T2 - 1/T1": "Sz0"}


def bloch():
    return L("w*Sx0 + d*Sz0", RATES)


def ring():
    return P("t*(cdag0 c1 + cdag1 c2 + exp(i*phi)*cdag2 c0 + h.c.)", sites="fermion*3")


def is_bound(model):
    return any("upper bound" in sentence for sentence in model.notes)


def test_bloch_equations_come_in_t1_and_t2():
    w, d, p, t1, t2 = sympy.symbols("w d p T1 T2")
    absorption = -p / 2 * w * t2 / (1 + d**2 * t2**2 + w**2 * t1 * t2)
    reduced = er.reduce(bloch(), "0")
    assert sympy.cancel(reduced.steady_formula("Sy0").value - absorption) == 0
    assert sympy.cancel(reduced.steady_formula("Sy0", at={"T1": 2}).value - absorption.subs(t1, 2)) == 0
    point = {"w": 1, "d": 3, "p": 0.25, "T1": 2, "T2": 0.5}
    assert reduced.average("Sy0", point) == pytest.approx(float(absorption.subs(point)))
    assert not is_bound(bloch())


def test_a_rate_is_given_whole_or_by_the_names_in_it():
    system = L("w*Z0", {"1/T1": "Sm0"})
    assert system.parameters == ("w", "1/T1")
    reduced = er.reduce(system, "0")
    for at in ({"w": 1, "T1": 2}, {"w": 1, "1/T1": 0.5}, [1, 0.5], {"w": 1, "T1": lambda t: 2}):
        assert reduced.expectation("Z0", at, [1]) == pytest.approx([2 * np.exp(-0.5) - 1], abs=1e-6)
    with pytest.raises(er.InputError, match="Give one of them"):
        reduced.expectation("Z0", {"w": 1, "T1": 2, "1/T1": 3}, [1])
    with pytest.raises(er.InputError, match="negative"):
        er.steady_states(system, {"w": 1, "T1": -2})


def test_fixing_a_name_inside_rates():
    expected = L("w*Sx0 + d*Sz0", {"(1+p)/4": "Sp0", "(1-p)/4": "Sm0", "3/2": "Sz0"})
    assert bloch().fixed({"T1": 2, "T2": 1}) == expected


def test_a_flux_through_a_ring():
    energy, t, phi = sympy.symbols("E t phi")
    polynomial = er.reduce(ring(), "100").characteristic_polynomial()
    assert sympy.expand(polynomial - (energy**3 - 3 * energy * t**2 - 2 * t**3 * sympy.cos(phi))) == 0
    plain = P("t*(cdag0 c1 + cdag1 c2 + i*cdag2 c0 + h.c.)", sites="fermion*3")
    assert ring().fixed({"phi": "pi/2"}) == plain == ring().fixed({"phi": sympy.pi / 2})
    # With no flux two levels meet.
    assert er.cyclic_sum(ring(), "100", [{"t": 1, "phi": 0}]).dim == 2
    assert er.cyclic_sum(ring(), "100", [{"t": 1, "phi": "pi/3"}]).dim == 3
    assert er.verify(er.orbit(ring(), "100").certificate(), model=ring(), state="100")


def test_hertz():
    model = P("2*pi*(nu*Sz0 + J*Sx0)")
    state = expm(-1j * np.pi * (3.3 * Z + 7 * X) * 0.1)[:, 0]
    found = er.reduce(model, "0").expectation("Z0", {"nu": 3.3, "J": 7}, [0.1])
    assert found == pytest.approx([(state.conj() @ Z @ state).real])
    assert not is_bound(model)


def test_functions_inside_jumps():
    k1, k2, r = sympy.symbols("k1 k2 r")
    shared = L(None, ["sqrt(k1)*a0 + sqrt(k2)*a1"], sites="boson-2*2")
    assert er.reduce(shared, "10").steady_formula("n0").value == k2**2 / (k1 + k2) ** 2  # the dark mode
    squeezed = L(None, {"k": "cosh(r)*a0 + sinh(r)*adag0"}, sites="boson")
    photons = er.reduce(squeezed, "0", observables="n0").steady_formula("n0").value
    assert sympy.expand(photons - (sympy.sinh(r) ** 2).rewrite(sympy.exp)) == 0


def test_to_qutip_evaluates_functions():
    qutip = pytest.importorskip("qutip")
    system = L("2*pi*g/sqrt(N)*X0", {"1/T1": "cos(x)*Sm0 + sin(x)*Z0"})
    hamiltonian, (jump,) = system.to_qutip({"g": 1, "N": 4, "T1": 4, "x": 0.37})
    assert hamiltonian == np.pi * qutip.sigmax()
    assert jump == (np.cos(0.37) * qutip.sigmam() + np.sin(0.37) * qutip.sigmaz()) / 2


FACTORS = "x 1/x sqrt(x) 1/sqrt(x*y) pi 1/pi cos(x) sin(x) sin(y-x/2) cos(2*y+pi/3) cosh(x) sinh(y) exp(-x)"
FACTORS += " 1/(x+2*y) sqrt(1+x) tan(y) y**(-3/2) 1/exp(y) 1/(1/x+1) 1/sqrt(1+x)"


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(FACTORS.split()), min_size=1, max_size=4))
def test_a_product_keeps_its_value(factors):
    text = "*".join(f"({factor})" for factor in factors)
    model = P(f"{text}*X0 + x*Z0 + y*Z0")
    point = {"x": 0.37, "y": 1.21}
    hamiltonian = float(sympy.sympify(text).subs(point)) * X + 1.58 * Z
    state = expm(-1j * hamiltonian)[:, 0]
    reduced = er.reduce(model, "0")
    assert reduced.expectation("Z0", point, [1]) == pytest.approx([(state.conj() @ Z @ state).real])
    assert float(reduced.hamiltonian().subs(point).det()) == pytest.approx(np.linalg.det(hamiltonian))


@pytest.mark.parametrize(
    "same", ["cos(x)^2 + sin(x)^2", "cosh(x)^2 - sinh(x)^2", "sqrt(x)^2/x", "exp(i*x)*e^(-i*x)", "pi/pi"]
)
def test_a_relation_makes_no_second_term(same):
    model = P(f"({same})*Z0 + X0")
    assert er.algebra(model).dim == 2
    assert not is_bound(model)


def test_a_larger_family_is_said_to_be_one():
    assert is_bound(P("pi*J*Z0 + J*X0"))
    assert is_bound(P("a/(a + b)*Z0 + b/(a + b)*Z0 + X0"))
    assert is_bound(L(None, {"1/T1": "Sm0", "2/T1": "Sp0"}))
    assert not is_bound(P("pi*J*Z0 + X0"))
    assert is_bound(P("pi*J*Z0 + X0").fixed({"J": 1}))


def test_latex():
    typeset = P(r"\cos\theta Z_0 + \frac{g}{\sqrt{N}} X_0 + (e^{i\phi} \sigma^+_1 + h.c.)")
    assert typeset == P("cos(theta)*Z0 + g/sqrt(N)*X0 + cos(phi)*X1 - sin(phi)*Y1")


@pytest.mark.parametrize(
    "make",
    [
        ring,
        lambda: P("2*pi*Z0 + g^2/(a + b)*X0 + sqrt(k)*exp(-r)*Y0"),
        lambda: L("w*Z0", ["sqrt(k1)*Sm0 + sqrt(k2)*Sm1"]),
    ],
)
def test_files_keep_functions(make, tmp_path):
    model = make()
    model.save(tmp_path / "model.toml")
    assert (tmp_path / "model.toml").read_text().startswith("version = 3")
    for copy in (er.load(tmp_path / "model.toml"), pickle.loads(pickle.dumps(model))):
        assert copy == model
        assert copy.parameters == model.parameters


@pytest.mark.parametrize(
    ("ask", "cure"),
    [
        (lambda: P("J/U*Z0").fixed({"U": 0}), "1/U divides by zero at U = 0"),
        (lambda: P("sqrt(k)*Z0").fixed({"k": -1}), r"sqrt\(k\) is not real"),
        (lambda: er.reduce(P("sqrt(k)*X0"), "0").evolve({"k": -1.5}, [1]), r"sqrt\(k\) is not real"),
        (lambda: ring().fixed({"phi": 1}), "multiple of pi"),
        (lambda: P("cos(a + b)*Z0").fixed({"a": "pi/3"}), "values for all of a, b"),
        (lambda: er.steady_states(L("2*pi*nu*X0", ["Sm0"]), {"nu": 1}), "angular frequencies"),
        (lambda: er.special_values(P("pi*Z0 + h*X0 + Z0"), "h", "0", of="cyclic"), "angular frequencies"),
        (lambda: er.special_values(P("exp(x)*X0 + Z0"), "x", "0"), "such as u in place"),
        (lambda: er.cyclic_sum(ring(), "100"), "points="),
        (lambda: er.reduce(L(None, ["cos(x)*Sm0 + sin(x)*Sm1"]), "01").steady_formula("Z0"), "with at="),
        (lambda: P("cos(w*t)*X0"), "looks like the time"),
        (lambda: P("exp(I*phi)*Sp0 + h.c."), "Write i"),
        (lambda: P(r"\cos k a Z_0"), "parentheses"),
        (lambda: P("a1*S0·S2 + a2*S1·S3", sites="spin-1/2*4"), "such as A1"),
        (lambda: P("a_1*S_0·S_2", sites="spin-1/2*3"), "such as A_1"),
        (lambda: P("I*Z0 + X0").fixed({"I": 1}), "another name"),
    ],
)
def test_a_refusal_says_what_to_write(ask, cure):
    with pytest.raises(er.InputError, match=cure):
        ask()


def test_a_generator_has_a_symbol_for_each_of_its_parameters():
    reduced = er.reduce(L("w*X0", {"1/T1": "Sm0"}), "0", observables="Z0")
    assert {symbol.name for symbol in reduced.generator().free_symbols} == set(reduced.parameters)
