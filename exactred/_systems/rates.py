"""The rate of a jump: a fixed number, a parameter, or a polynomial in parameters.

A rate is held as Σ weight·monomial, so it splits over the system's terms as a Hamiltonian does. Text that
is no polynomial, such as 1/T1, is the name of one parameter. If it can be read as a function, a point may
give the names inside it instead, and formulas are written in those. A rate whose weights are all negative is
refused when it is read. The sign of any other is checked at each point.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .._adapters.origins import library
from .._adapters.scalars import read_number
from .._base.errors import InputError
from .._base.notes import guess, note
from .._base.text import brief, shorten
from .._float_rules.float_reader import FloatReader
from .._numbers.numbers import ONE, Number
from .._operators.factors import (
    Factor,
    Summands,
    has_factors,
    is_function,
    names_in,
    sum_text,
    sum_with_values,
)
from .._operators.parameters import (
    Monomial,
    require_small_powers,
    spelled_monomial,
)
from .._text.functions import FUNCTIONS
from .._text.names import looks_like_operator, normal_name, warn_of_twins
from .._text.parser import Parser
from .._text.tokens import tokens
from .._text.values import PI

NEGATIVE = "A rate is never negative, as the state would not stay positive."
_ROUNDING = 1e-14  # a sum of rates that is 0 may come out this far below it, relative to its terms
_ARITHMETIC = re.compile(r"[-+*/^]")
# An operation with nothing on one side. A sign at the end of a lone name, as in gamma+, is part of the name.
_BROKEN_OFF = re.compile(r"^[*/^]|[/^]$|[ )][-+*]$|[-+*/].*\w[-+]$")


class Rate(NamedTuple):
    """Σ weight·monomial, as the user's `label` spells it. The empty monomial is the fixed part."""

    label: str
    parts: tuple[tuple[Monomial, Number], ...]


FIXED = Rate("1", (({}, ONE),))


class SavedRate(str):
    """A rate in the form in which model files are saved. It is read even if it is unfinished."""


def _is_unfinished(text: str) -> bool:
    """Whether a bracket is left open, or a sum or a product breaks off. Names such as gamma+ do not."""
    has_open_bracket = any(text.count(left) != text.count(right) for left, right in ("()", "[]", "{}"))
    return has_open_bracket or bool(_BROKEN_OFF.search(text))


def _check_name(text: str, is_saved: bool) -> None:
    """For a rate that is read as the name of one parameter: refuse or warn if it may be meant otherwise."""
    shown = repr(shorten(text))
    words = {token.text for token in tokens(text) if token.kind == "name"}
    unknown = {word for word in words if word.lower() not in (*FUNCTIONS, PI, "π")}
    if _is_unfinished(text):
        if not is_saved:
            raise InputError(
                f"{shown} is an unfinished expression. Close its brackets, and end it with a term."
            )
        guess(f"the rate {shown} is an unfinished expression, and is read as the name of one parameter.")
    elif words and unknown <= {"e"} and text != "e":
        guess(
            f"the rate {shown} is no algebraic number, so it is read as the name of one parameter. Give it a"
            " name such as gamma, and then its value."
        )
    elif looks_like_operator(text):
        guess(
            f"the rate {shown} is read as a parameter, and not as an operator. The rate goes before its jump."
        )
    elif len(unknown) > 1 and _ARITHMETIC.search(text):
        note(f"the rate {shown} is no polynomial, so it is one parameter, apart from the names in it.")


def _polynomial(given: str) -> Summands:
    """The rate's monomials and weights. Text such as 1/T1 is one parameter, as it is in a `Model`."""
    text = given.strip()
    is_saved = isinstance(given, SavedRate)
    if text.isidentifier():
        _check_name(text, is_saved)
        return [(spelled_monomial(text), ONE)]
    try:
        parser = Parser(text, "model")
        value = parser.parse()
    except InputError:
        if not any(map(str.isalpha, text)):
            raise
        _check_name(text, is_saved)
        return [({text: 1}, ONE)]
    is_polynomial = not has_factors(monomial for name, monomial in parser.monomials.items() if name != PI)
    summands = parser.summands(value)
    if is_polynomial:
        if not value.is_scalar:
            raise InputError("it must be a number, a name, or an expression in names such as kappa*(nth + 1)")
        return summands
    has_names = bool(parser.starts.keys() - {"e"})  # e^-1 is meant as a number
    if value.is_scalar and has_names and summands and all(weight.is_real for _, weight in summands):
        return [({Factor(text, "rate", summands): 1}, ONE)]
    _check_name(text, is_saved)
    return [({text: 1}, ONE)]


def read_rate(key: Any, reader: FloatReader) -> Rate:
    """Read a key of `jumps`. It is refused if it is not real, or if all its weights are negative."""
    if library(key) == "sympy" and getattr(key, "free_symbols", None):
        key = str(key)
    parts = _polynomial(key) if isinstance(key, str) else [({}, read_number(key, reader))]
    weights = reader.tidy([weight for _, weight in parts], lambda _: "its value")
    parts = [(monomial, weight) for (monomial, _), weight in zip(parts, weights) if weight]
    if not all(weight.is_real for _, weight in parts):
        raise InputError(f"{brief(key)} is not real")
    if parts and all(weight.sign() < 0 for _, weight in parts):
        raise InputError(f"{brief(key)} is negative. {NEGATIVE}")
    return Rate(str(key) if isinstance(key, str) else str(weights[0]), tuple(parts))


def first_spellings(rates: Sequence[Rate], parameters: Sequence[str]) -> Callable[[Monomial], Monomial]:
    """A function that writes each name as the Hamiltonian's `parameters` or an earlier call first spelled it.

    Two spellings that are both whole keys of `rates` stay two parameters, as they do in a dict of terms.
    """
    keys = [rate.label for rate in rates]
    warn_of_twins(keys)
    counts = Counter(map(normal_name, set(keys)))
    kept = {*parameters, *(key for key in keys if counts[normal_name(key)] > 1)}
    first_spelling = {normal_name(name): name for name in reversed(parameters)}

    def respelled(monomial: Monomial) -> Monomial:
        powers: Counter[str] = Counter()
        for name, power in monomial.items():
            if is_function(name):
                powers[name] += power
                continue
            first = first_spelling.setdefault(normal_name(name), name)
            powers[name if name in kept or name == first else first] += power
        return dict(powers)

    return respelled


def rate_of(parts: Sequence[tuple[Monomial, Number]]) -> Rate:
    """Σ weight·monomial, under a label that is read back as the same sum."""
    for monomial, _ in parts:
        if monomial:
            require_small_powers(monomial)
    return Rate(sum_text(parts), tuple(parts))


def _has_names(rate: Rate) -> bool:
    return any(names_in(monomial) for monomial, _ in rate.parts)


def fixed_rate(rate: Rate, values: Mapping[str, Number]) -> Rate:
    """The rate with these values put in. As in `read_rate`, it is refused if all its weights are negative."""
    factors = [factor for monomial, _ in rate.parts for factor in monomial]
    if values.keys().isdisjoint([*factors, *names_in(factors, inside_rates=True)]):
        return rate
    fixed = rate_of(sum_with_values(rate.parts, values))
    if any(isinstance(factor, Factor) for factor in factors) and _has_names(fixed):
        fixed = Rate(fixed.label, tuple(_polynomial(fixed.label)))  # what is left may be a polynomial
    if fixed.parts and all(weight.sign() < 0 for _, weight in fixed.parts):
        raise negative_rate(rate.label, fixed.label, " with these values")
    return fixed


def negative_rate(label: str, value: object, when: str = "") -> InputError:
    return InputError(f"the rate {shorten(label)!r} is {value}{when}. {NEGATIVE}")


def require_no_negative(
    rates: Mapping[str, Mapping[str, float]], values: Mapping[str, float], when: str = ""
) -> None:
    """Refuse these floating coefficients if they make a rate negative. `when` ends the error's sentence."""
    for label, weights in rates.items():
        terms = [values.get(name, 1) * weight for name, weight in weights.items()]
        if sum(terms) < -_ROUNDING * max(map(abs, terms)):
            raise negative_rate(label, f"{sum(terms):.6g}", when)
