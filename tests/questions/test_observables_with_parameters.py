"""An observable may hold the model's own parameters. The expected values are textbook formulas."""

import numpy as np
import pytest
import sympy

import exactred as er

RATES = {"GL": 2, "GR": 3}


def dot():
    """A level that fills from the left and empties to the right. Its current is GL·GR/(GL + GR)."""
    return er.Lindbladian(None, {"GL": "cdag0", "GR": "c0"}, sites="fermion")


def test_a_current_in_every_question_about_an_open_system():
    current = sympy.Rational(6, 5)
    named = er.reduce(dot(), "0", observables={"I": "GR*n0"})
    assert named.observables == ["I"]
    assert list(named.outputs) == ["I[GR]"]
    assert er.verify(named.certificate(), dot(), "0", observables={"I": "GR*n0"}).valid
    for reduced, operator in [(named, "I"), (named, "GR*n0"), (er.reduce(dot(), "0"), "GR*n0")]:
        assert reduced.expectation(operator, RATES, [0.3]) == pytest.approx(1.2 * (1 - np.exp(-1.5)))
        assert reduced.average(operator, RATES) == pytest.approx(1.2)
        assert str(reduced.steady_formula(operator).value) == "GL*GR/(GL + GR)"
        assert reduced.steady_formula(operator, RATES).value == current
    steady = er.steady_states(dot(), RATES)
    assert steady.expectation("GR*n0").to_sympy() == current
    assert steady.floating_expectation("GL*(1 - n0)") == pytest.approx(1.2)


def test_the_parts_of_a_formula_are_added():
    assert er.reduce(dot(), "0").steady_formula("GL*(1 - n0) - GR*n0").value == 0


def test_a_parameter_that_was_fixed_keeps_its_value():
    reduced = er.reduce(dot().fixed({"GR": 3}), "0", observables={"I": "GR*n0", "J": "GR*GL*n0"})
    assert reduced.average(["I", "J"], {"GL": 2}) == pytest.approx([1.2, 2.4])
    closed = er.reduce("h*X0 + g*Z0", "0", at={"g": 2})
    assert closed.expectation("g*Z0", {"h": 1}, 0) == pytest.approx(2)


@pytest.mark.parametrize("as_text", ["H", "Z0 + h*X0", None])
def test_the_energy(as_text):
    model = er.Model.parse("Z0 + h*X0")
    energy = as_text or model
    at = {"h": "3/4"}
    assert er.reduce(model, "0").expectation(energy, at, [0, 1, 2]) == pytest.approx([1, 1, 1])
    assert er.reduce(model, "0", observables={"E": energy}).average("E", at) == pytest.approx(1)
    assert er.reduce(model, "0").levels(at, 2).expectation(energy) == pytest.approx([-1.25, 1.25])
    assert str(er.eigenstate(model, at).expectation(energy)) == "-5/4"


def test_a_coefficient_follows_a_drive():
    times = np.array([0.5, 1])
    values = er.reduce("h*X0", "0").expectation("h^2*Z0", {"h": "2*t"}, times)
    assert values == pytest.approx(4 * times**2 * np.cos(2 * times**2), abs=1e-6)


def test_with_no_cut_off():
    cavity = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson")
    assert str(er.reduce(cavity, "0", observables="k*n0").steady_formula("k*n0").value) == "4*F**2/k"
    assert er.steady_states(cavity, {"F": 1, "k": 2}).expectation("k*n0") == 2
    swap = er.reduce("g*(adag0 a1 + h.c.)", "1,0", sites="boson*2")
    assert swap.expectation("g*n0", {"g": 2}, 0.3) == pytest.approx(2 * np.cos(0.6) ** 2)


def test_what_cannot_be_done_is_refused():
    with pytest.raises(er.InputError, match=r"'G' is not a number.*GR"):
        er.reduce(dot(), "0", observables="G*n0")
    with pytest.raises(er.InputError, match="take no parameters"):
        er.correlation(dot(), "GR*n0", "n0")


def test_a_coefficient_may_be_a_quotient_or_a_phase():
    """The flux of a driven atom is Ω²·γ/(2Ω² + γ²), which is 2/9 at Ω = 1 and γ = 1/2."""
    atom = er.Lindbladian("O*X0/2", {"1/T1": "Sm0"})
    flux = "Sp0 Sm0/T1"
    at = {"O": 1, "T1": 2}
    reduced = er.reduce(atom, "0", observables=flux)
    formula = reduced.steady_formula(flux).value
    assert formula.subs({symbol: at[symbol.name] for symbol in formula.free_symbols}) == sympy.Rational(2, 9)
    assert reduced.average(flux, at) == pytest.approx(2 / 9)
    assert str(er.steady_states(atom, at).expectation(flux)) == "2/9"
    assert er.reduce(atom.fixed({"T1": 2}), "0").average(flux, {"O": 1}) == pytest.approx(2 / 9)
    with pytest.raises(er.InputError, match="needs a value for T1"):
        reduced.average(flux, {"O": 1, "1/T1": 0.5})

    turned = er.Model.parse("2*pi*nu*Z0 + cos(phi)*X0 + sin(phi)*Y0").fixed({"nu": 1})
    energy = er.reduce(turned, "+", observables="H").expectation("H", {"phi": "pi/3"}, [0, 1])
    assert energy == pytest.approx([0.5, 0.5])
