"""A term's coefficient in a file, as in { t = 1, "cos(phi)" = { power = 1 } }."""

from collections.abc import Mapping
from typing import Any

from .._base.errors import InputError, located
from .._base.text import shorten
from .._numbers.numbers import ONE
from .._operators.factors import Monomial, is_function, product
from .._operators.lattice import Lattice
from .._operators.parameters import require_small_powers
from .._operators.wires_and_nodes import Wires
from .._text.paper_parser import parser_for
from .documents import require_keys
from .table_values import as_count


def _function(text: str) -> str:
    """The one factor that the text spells."""
    with located(f"the function {shorten(text)!r}"):
        parser = parser_for(text, "model", Wires(), None, Lattice())
        value = parser.parse(is_trial=True)
        match parser.summands(value) if value.is_scalar else []:
            case [(monomial, weight)] if weight == 1 and sum(monomial.values()) == 1:
                (factor,) = monomial
                if is_function(factor):
                    return factor
        raise InputError("it must be one factor, such as 1/U, sqrt(k) or cos(phi). Or write `hamiltonian`.")


def read_powers(table: Mapping[str, Any]) -> Monomial:
    """A number is the power of a parameter, and a table holds that of a function."""
    monomial = {}
    for name, power in table.items():
        if isinstance(power, dict):
            name = _function(name)
            power = require_keys(power, ("power",), "a function").get("power")
        if name in monomial:
            raise InputError(f"a coefficient has the factor {shorten(name)} twice")
        monomial[name] = as_count(power, "a power", 1)
    if any(map(is_function, monomial)):
        require_small_powers(monomial)
        if product(monomial) != [(monomial, ONE)]:
            raise InputError("this product of functions can be simplified. Write it under `hamiltonian`.")
    return monomial
