"""How a family of operators depends on its parameters: H0 + Σ m_k(λ)·H_k, for monomials m_k.

Distinct monomials are linearly independent functions of λ. So a subspace is invariant for all values of the
parameters exactly when it is invariant under H0 and under each H_k, and the methods never see a parameter:
they are given the *generators* H0, H_1, ... by name. `Parameters` keeps the way back, from a value for each
parameter to the coefficient of each term. A monomial may also hold functions, such as cos φ (`factors.py`).
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._arithmetic.matrices import ExactMatrix
from .._base.errors import InputError, LimitError
from .._base.text import shorten
from .._numbers.numbers import ONE, ZERO, Number
from . import factors
from .factors import Monomial as Monomial
from .factors import MonomialKey as MonomialKey
from .factors import monomial_key as monomial_key

CONSTANT_NAME = "H0"
MAX_POWER = 100  # past this, a parameter's power is a typing error, and its exact values are huge

_NAME_AND_POWER = re.compile(r" *([^\W\d]\w*) *(?:\^ *([1-9][0-9]{0,8}) *)?")


@dataclass(frozen=True, eq=False)
class Parameters:
    """The names of a model's terms, and what each is multiplied by. It holds no operator.

    Attributes:
        monomials: The monomial of each term, in the terms' order. None is empty, and none is the constant's.
        has_constant: Whether there is also a generator without parameters, which is called `CONSTANT_NAME`.
    """

    monomials: Mapping[str, Monomial]
    has_constant: bool

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The parameters, in the order in which the terms first have them."""
        return tuple(factors.names_in(factor for monomial in self.monomials.values() for factor in monomial))

    @property
    def has_functions(self) -> bool:
        """Whether a coefficient is no polynomial in the parameters."""
        return any(any(map(factors.is_function, monomial)) for monomial in self.monomials.values())

    @property
    def term_names(self) -> list[str]:
        """The terms, without the constant."""
        return list(self.monomials)

    @property
    def generator_names(self) -> list[str]:
        """The constant, if there is one, and then the terms."""
        if self.has_constant:
            return [CONSTANT_NAME, *self.monomials]
        return list(self.monomials)

    def monomial(self, generator: str) -> Monomial:
        """What this generator is multiplied by. For the constant it is the empty monomial."""
        return self.monomials.get(generator, {})

    def coefficients(self, point: Mapping[str, Any]) -> dict[str, Any]:
        """Each term's exact coefficient, from a value for each parameter."""
        coefficients = {}
        for term, monomial in self.monomials.items():
            coefficients[term], left = substituted(monomial, point)
            if missing := factors.names_in(left):
                raise KeyError(missing[0])
            if left and coefficients[term]:
                raise InputError(
                    f"this answer is exact, and pi is not algebraic (in the term {shorten(term)}). Write the"
                    " model with angular frequencies, as w for 2*pi*nu. Formulas, and floating answers such"
                    " as evolve and expectation, take pi as it is."
                )
        return coefficients

    def bound_notes(self) -> list[str]:
        """A sentence to say so, if the terms' coefficients are not proved linearly independent."""
        if not factors.has_factors(self.monomials.values()) or len(self.generator_names) == 1:
            return []
        sums = {name: factors.written_out(self.monomial(name)) for name in self.generator_names}
        free = [name for name, summands in sums.items() if _has_free_factor(summands)]
        doubtful = free or _dependent(sums)
        if not doubtful:
            return []
        return [
            f"not every coefficient is proved independent of the others ({shorten(', '.join(doubtful))})."
            " Each is treated as free, so the answers hold for your model, but a dimension is an upper bound."
        ]

    def symbolic(self, operators: Mapping[str, Any], values: Mapping[str, Number] | None = None) -> Any:
        """Σ coefficient·operator as a sympy matrix, for an exact operator under each generator's name.

        Each parameter that has no value in `values` is a symbol.
        """
        from .sympy_symbols import sympy_sum  # which loads sympy

        summands = []
        for name, operator in operators.items():
            coefficient = factors.sum_with_values([(self.monomial(name), ONE)], values or {})
            summands.append(operator.to_sympy() * sympy_sum(coefficient, keeps_rates=True))
        return sum(summands[1:], summands[0])


def _has_free_factor(summands: factors.Summands) -> bool:
    return any(any(map(factors.is_free, monomial)) for monomial, _ in summands)


def _dependent(sums: Mapping[str, factors.Summands]) -> list[str]:
    """The sums that are combinations of earlier ones, with π taken as 1.

    If there are none, a minor is a polynomial in √π that is not 0. As π is transcendental, it is no root.
    """
    rows: dict[MonomialKey, list[Number]] = {}
    for column, summands in enumerate(sums.values()):
        for monomial, weight in summands:
            row = rows.setdefault(monomial_key(factors.without_pi(monomial)), [ZERO] * len(sums))
            row[column] += weight
    if len(rows) == len(sums) and all(len(summands) == 1 for summands in sums.values()):
        return []
    pivots = set(ExactMatrix.of(list(rows.values())).rref()[1])
    return [name for column, name in enumerate(sums) if column not in pivots]


def substituted(monomial: Monomial, values: Mapping[str, Number]) -> tuple[Number, Monomial]:
    """The monomial with these values put in, as a number times a monomial in the other parameters."""
    has_angle = any(isinstance(values.get(name), factors.PiMultiple) for name in monomial)
    if has_angle or factors.has_factors([monomial]):
        return _substituted_with_functions(monomial, values)
    factor = ONE
    left = {}
    for name, power in monomial.items():
        if name in values:
            factor *= values[name] ** power
        else:
            left[name] = power
    return factor, left


def _substituted_with_functions(monomial: Monomial, values: Mapping[str, Number]) -> tuple[Number, Monomial]:
    summands = factors.sum_with_values([(monomial, ONE)], values)
    names = factors.names_in(monomial)
    if len(summands) > 1:
        raise InputError(
            f"with these values, the coefficient {shorten(factors.monomial_text(monomial))} is a sum. Give"
            f" values for all of {shorten(', '.join(names))}, or write the values into the model's text."
        )
    if summands:
        return summands[0][1], summands[0][0]
    # A term that is 0 keeps its other parameters.
    left = {}
    for factor, power in monomial.items():
        if factor not in values and values.keys().isdisjoint(factors.names_in([factor], inside_rates=True)):
            left[factor] = power
    return ZERO, left if factors.names_in(left) else {}


def require_small_powers(monomial: Monomial) -> None:
    if max(monomial.values()) > MAX_POWER:
        raise LimitError(f"a parameter's power passes {MAX_POWER}, a fixed limit")


def monomial_name(monomial: Monomial, order: Sequence[str]) -> str:
    """Such as J*Delta^2, with the parameters in this order."""
    require_small_powers(monomial)

    def place(factor: str) -> int:
        if factor in order:
            return order.index(factor)
        return -1 if factor == factors.PI_FACTOR else len(order)

    return factors.monomial_text({factor: monomial[factor] for factor in sorted(monomial, key=place)})


def spelled_monomial(name: str) -> Monomial:
    """The product that a name such as J*Delta^2 spells. Any other name is one parameter."""
    powers: Counter[str] = Counter()
    for factor in name.replace("**", "^").split("*"):
        match = _NAME_AND_POWER.fullmatch(factor)
        if not match:
            return {name: 1}
        powers[match[1]] += int(match[2] or 1)
    return dict(powers)
