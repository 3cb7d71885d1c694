"""A jump with real parameters inside it, A(λ) = Σ m_j(λ)·A_j, for distinct monomials m_j.

Write D[A] for ρ ↦ AρA† − ½{A†A, ρ}. It is a quadratic form in A, and the m_j are real. So

    D[A(λ)] = Σ m_j²·D[A_j] + Σ_{j<k} m_j·m_k·(D[A_j + A_k] − D[A_j] − D[A_k]),

and each term of L is still a sum of plain dissipators, whose weights may have either sign. That serves all
that is linear in L. One such term is no Lindbladian, though, so an argument that rests on positivity needs
the true jump at a point, which `ParametricJump.at` gives.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from .._model.operators import given_total
from .._model.site_sums import Given, Symbolic
from .._numbers.numbers import ONE, Number
from .._operators.factors import names_in, product
from .._operators.parameters import Monomial, MonomialKey, monomial_key, monomial_name, substituted


class Dissipator(NamedTuple):
    """monomial·weight·D[operator]."""

    monomial: Monomial
    weight: Number
    operator: Given

    def times(self, other: Monomial) -> Iterator["Dissipator"]:
        """There may be several, as a product of cosines is a sum."""
        for monomial, weight in product(self.monomial, other):
            yield Dissipator(monomial, self.weight * weight, self.operator)


@dataclass(frozen=True)
class ParametricJump:
    """A jump operator that depends on real parameters, as `Lindbladian.jumps` lists it.

    Internal:
        parts, parameters, mapped, with_values, acting_monomials, dissipators, at
    """

    parts: tuple[tuple[Monomial, Any], ...]  # each operator is as the user gave it, until it has been read

    @property
    def terms(self) -> dict[str, Given]:
        """The operator that each product of parameters multiplies. The fixed part is under "1"."""
        return {_name(monomial): operator for monomial, operator in self.parts}

    @property
    def parameters(self) -> list[str]:
        return names_in(factor for monomial, _ in self.parts for factor in monomial)

    def mapped(self, convert: Callable[[Any], Any]) -> "ParametricJump":
        """With each operator converted."""
        return ParametricJump(tuple((monomial, convert(operator)) for monomial, operator in self.parts))

    def with_values(self, values: Mapping[str, Number]) -> "ParametricJump | Given":
        """With some values put in. A part that becomes 0 is kept, so that its other parameters are."""
        monomials: dict[MonomialKey, Monomial] = {}
        summands: dict[MonomialKey, list[Given]] = {}
        for monomial, operator in self.parts:
            factor, left = substituted(monomial, values)
            monomials.setdefault(monomial_key(left), left)
            summands.setdefault(monomial_key(left), []).append(operator * factor)
        if not any(monomials.values()):
            return given_total(summands[monomial_key({})])
        return ParametricJump(tuple((monomials[key], given_total(group)) for key, group in summands.items()))

    @cached_property
    def acting_monomials(self) -> list[Monomial]:
        """Those whose parts have a dissipator, which a multiple of the identity has not.

        If no part has one, all count, so that L keeps their parameters.
        """
        acting = []
        for monomial, operator in self.parts:
            if not (isinstance(operator, Symbolic) and operator.is_scalar):
                acting.append(monomial)
        return acting or [monomial for monomial, _ in self.parts]

    def dissipators(self) -> Iterator[Dissipator]:
        """The summands of D[A(λ)]. Those that vanish are left out, unless a parameter would go with them."""
        acting = self.acting_monomials
        for monomial, operator in self.parts:
            if monomial in acting:
                yield from Dissipator(monomial, ONE, operator).times(monomial)
        for pair in combinations(self.parts, 2):
            (first_monomial, first), (second_monomial, second) = pair
            if first_monomial not in acting and second_monomial not in acting:
                continue
            yield from Dissipator(first_monomial, ONE, given_total([first, second])).times(second_monomial)
            for monomial, operator in pair:
                if monomial in acting:
                    yield from Dissipator(first_monomial, -ONE, operator).times(second_monomial)

    def at(
        self, rate_times: Callable[[Monomial, Monomial], Number]
    ) -> tuple[Number, list[tuple[Number, Given]]] | None:
        """A rate and pairs (c_k, A_k), such that rate·D[Σ c_k·A_k] is γ·D[A(λ)] at a point. None if it is 0.

        A point is known by the coefficients of L's terms, from which `rate_times` gives γ·m_j·m_k. So the
        jump is divided by the first m_j that is not 0, and the rate multiplied by its square.
        """
        for leading in self.acting_monomials:
            rate = rate_times(leading, leading)
            if not rate:
                continue
            summands = []
            for monomial, operator in self.parts:
                summands.append((rate_times(leading, monomial) / rate, operator))
            return rate, summands
        return None

    def __repr__(self) -> str:
        summands = []
        for monomial, operator in self.parts:
            shown = repr(operator)
            if monomial:
                is_one_factor = isinstance(operator, Symbolic) and " + " not in shown and " - " not in shown
                sign = "-" if is_one_factor and shown.startswith("-") else ""
                factor = shown.removeprefix(sign) if is_one_factor else f"({shown})"
                shown = sign + _name(monomial) + ("" if factor in ("1", "I") else f"*{factor}")
            summands.append(shown)
        return " + ".join(summands).replace(" + -", " - ")


def _name(monomial: Monomial) -> str:
    return monomial_name(monomial, list(monomial)) if monomial else "1"


def parts_of(jump: Any) -> list[Any]:
    """The operators of which a jump is made: itself, if it has no parameters."""
    return [operator for _, operator in jump.parts] if isinstance(jump, ParametricJump) else [jump]


def converted(jump: Any, convert: Callable[[Any], Any]) -> Any:
    """The jump, with each of its operators converted."""
    return jump.mapped(convert) if isinstance(jump, ParametricJump) else convert(jump)
