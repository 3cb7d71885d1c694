"""First guesses at heat currents, at the Liouvillian's gap, and at conditions of stability."""

import itertools
import warnings

import numpy as np
import pytest
import sympy

import exactred as er
from exactred._methods.formulas.stability import fewest_conditions

PUMPED = er.Lindbladian(None, {"down": "Sm0", "up": "Sp0"})
AT = {"down": 1, "up": 3}
HEAT = "(wh - wc)*down*Sp0 Sm0"  # the upper level has the weight up/(up + down)


@pytest.mark.parametrize("states", [["0"], []])
def test_an_energy_that_the_model_lacks_is_a_symbol_or_is_asked_for(states):
    reduced = er.reduce(PUMPED, *states, observables={"Q": HEAT})
    formula = reduced.steady_formula("Q")
    assert sympy.simplify(formula.value - sympy.sympify("(wh - wc)*down*up/(up + down)")) == 0
    assert any("(wh, wc)" in note for note in formula.notes)
    energies = {"wh": 5, "wc": 1}
    assert reduced.steady_formula("Q", AT | energies).value == 3
    assert reduced.average("Q", AT | energies) == pytest.approx(3)
    with pytest.raises(er.InputError, match="no value is given for wh"):
        reduced.average("Q", AT)


def test_a_new_coefficient_in_an_expectation():
    values = er.reduce("h*X0", "0").expectation("w0*Z0", {"h": 1, "w0": 3}, [0.4])
    assert values == pytest.approx([3 * np.cos(0.8)])


@pytest.mark.parametrize("text", ["dwn*Z0", "Up*Z0", "up*Z0 + wh", "up*sz0*Z0"])
def test_a_slip_is_refused(text):
    with warnings.catch_warnings(), pytest.raises(er.InputError):
        warnings.simplefilter("ignore", er.AmbiguityWarning)
        er.reduce(PUMPED, "0", observables=text)


def test_a_parameter_of_the_system_draws_no_warning():
    bath = er.Lindbladian("E*Sz0", {"gh*(1-fh)": "Sm0", "gh*fh": "Sp0"})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert er.reduce(bath, observables={"Q": "E*gh*(fh - Sp0 Sm0)"}).steady_formula("Q").value == 0


def test_modes_say_whose_they_are():
    # Populations relax at up + down, and coherences at half of that.
    seen = er.reduce(PUMPED, observables="Z0").modes(AT)
    reached = er.reduce(PUMPED, "0").modes(AT)
    whole = er.reduce(PUMPED).modes(AT)
    assert [seen.gap, reached.gap, whole.gap] == pytest.approx([4, 4, 2])
    assert "observables see" in str(seen)
    assert "states reach" in str(reached)
    assert "all the Liouvillian's" in str(whole)
    assert "nothing is reduced" in str(er.reduce(PUMPED))
    with pytest.raises(er.InputError, match="no state is given"):
        er.reduce(PUMPED).expectation("Z0", AT, 1)


@pytest.mark.parametrize(
    ("given", "count"),
    [
        ("a, a*(b - c), (a**2 + b**2)*(b - c)", 2),
        ("a, b, a + b, a*b*(a*b + c**2)", 2),
        ("a*b, a*b, a**2*c", 2),
        ("-a, a*b, b**2", 2),
        ("a**2 + b**2, c**2", 2),
        ("a**2*b, a*b**2", 2),
    ],
)
def test_fewer_conditions_keep_the_region(given, count):
    expressions = list(sympy.sympify(given))
    conditions = fewest_conditions(expressions)
    assert len(conditions) == count
    for values in itertools.product((-1, 0, 1, 2), repeat=3):
        point = dict(zip(sympy.symbols("a b c"), map(sympy.Integer, values)))
        expected = all(expression.xreplace(point) > 0 for expression in expressions)
        assert all(condition.xreplace(point) for condition in conditions) == expected
