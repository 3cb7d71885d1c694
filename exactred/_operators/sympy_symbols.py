"""Parameters as sympy symbols. To import this module loads sympy."""

import re
from typing import Any

import sympy
from sympy.printing.pretty.stringpict import prettyForm

from .._base.text import latex_name
from .factors import Factor, Summands


class Symbol(sympy.Symbol):  # type: ignore[misc]
    """A symbol whose name is typeset as text, where sympy would copy it into LaTeX as it is.

    A name such as "a + b" or "1/T1" prints in brackets, or a formula that holds it would mean something else.

    It equals sympy's symbol of that name, so that users can substitute for it. sympy hashes and sorts by the
    name of the class, which therefore has to be the same.
    """

    __slots__ = ()
    __hash__ = sympy.Symbol.__hash__

    def __eq__(self, other: object) -> bool:
        return type(other) in (Symbol, sympy.Symbol) and self._hashable_content() == other._hashable_content()  # type: ignore[attr-defined]

    def _eval_subs(self, old: Any, new: Any) -> Any:
        return new if self == old else None

    def _latex(self, printer: Any, **_: Any) -> str:
        return latex_name(self.name)

    def _sympystr(self, printer: Any) -> str:
        return str(self.name) if self.name.isidentifier() else f"({self.name})"

    def _pretty(self, printer: Any, **_: Any) -> Any:
        return prettyForm(self._sympystr(printer))


def parameter_symbol(name: str) -> Any:
    """The symbol for a parameter. Names such as J_1 and lambda keep sympy's own typesetting."""
    return sympy.Symbol(name) if re.fullmatch(r"[^\W_]+(?:_[^\W_]+)*", name) else Symbol(name)


def sympy_factor(factor: str, *, keeps_rates: bool = False) -> Any:
    """A parameter's symbol, or a function in the symbols of the names inside it.

    With `keeps_rates`, a rate such as 1/T1 is one symbol, as it is one of `parameters`.
    """
    if not isinstance(factor, Factor) or (keeps_rates and factor.kind == "rate"):
        return parameter_symbol(str(factor))
    if factor.kind == "pi":
        return sympy.pi
    argument = sympy_sum(factor.argument)
    if factor.kind == "inverse":
        return 1 / argument
    if factor.kind == "power":
        return sympy.Integer(factor.prime) ** argument
    return argument if factor.kind == "rate" else getattr(sympy, factor.kind)(argument)


def sympy_sum(summands: Summands, *, keeps_rates: bool = False) -> Any:
    products = []
    for monomial, weight in summands:
        powers = (
            sympy_factor(factor, keeps_rates=keeps_rates) ** power for factor, power in monomial.items()
        )
        products.append(sympy.Mul(weight.to_sympy(), *powers))
    return sympy.Add(*products)
