"""sympy expressions that are polynomials in their symbols, split into a term for each monomial."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from .._base.errors import InputError, LimitError
from .._base.notes import guess
from .._base.text import brief
from .._operators.forms import Form, Parameterised, Products, Sum, walk
from .._operators.parameters import MAX_POWER, Monomial, monomial_name
from .._text.names import warn_of_twins
from .origins import library

_Powers: TypeAlias = tuple[
    int, ...
]  # the numbers of a monomial's symbols, in order, each as often as it occurs


def has_symbols(value: Any) -> bool:
    return library(value) == "sympy" and bool(value.free_symbols)


def _require_real_symbols(value: Any) -> None:
    """Parameters are real numbers. Refuse symbols that are not, and warn of those that may not be."""
    import sympy

    for symbol in sorted(value.free_symbols, key=str):
        if isinstance(symbol, sympy.MatrixSymbol):
            raise InputError(
                f"{brief(symbol)} is a MatrixSymbol, and parameters are numbers. Write the entries with"
                " ordinary symbols."
            )
        if symbol.is_commutative is False:
            raise InputError(
                f"the symbol {brief(symbol)} does not commute, and parameters are real numbers. Write"
                " operators as matrices or as text."
            )
        if symbol.is_real:
            continue
        cure = f"For a complex one, write {symbol}_re + I*{symbol}_im, with symbols that have real=True."
        has_imaginary_part = any(part.has(symbol) for part in value.atoms(sympy.im, sympy.arg))
        conjugations = value.atoms(sympy.conjugate, sympy.adjoint, sympy.re, sympy.Abs)
        is_conjugated = any(part.has(symbol) for part in conjugations)
        if symbol.is_real is False or has_imaginary_part or (is_conjugated and symbol.is_complex):
            raise InputError(f"{brief(symbol)} is a complex symbol, and parameters are real. {cure}")
        if is_conjugated:
            guess(f"{symbol} is conjugated as if it were complex, but is read as a real parameter. {cure}")


def _expanded(value: Any, variables: dict[Any, Any]) -> Any:
    import sympy

    if any(
        each.exp.is_Integer and each.exp > MAX_POWER for each in value.atoms(sympy.Pow) if each.free_symbols
    ):
        raise LimitError(f"a parameter's power passes {MAX_POWER}, a fixed limit")
    # While sympy expands, it would add and multiply floats, with rounding.
    held = {
        each: sympy.Integer(each) if abs(each) < 2**20 and (each % 1).is_zero else sympy.UnevaluatedExpr(each)
        for each in value.atoms(sympy.Float)
    }
    return sympy.expand(value.xreplace({symbol: variables[symbol] for symbol in value.free_symbols} | held))


def _split(
    values: Sequence[Any], build: Callable[[dict[int, Any]], Any], order: Callable[[str], Any] = str
) -> Parameterised:
    """`build` makes an operator from the coefficient that one monomial has in each value, by position."""
    import sympy

    for value in filter(has_symbols, values):
        _require_real_symbols(value)
    symbols = {symbol for value in filter(has_symbols, values) for symbol in value.free_symbols}
    variables = {symbol: sympy.Dummy(real=True) for symbol in sorted(symbols, key=lambda s: order(str(s)))}
    names, numbers = (
        [str(symbol) for symbol in variables],
        {variable: k for k, variable in enumerate(variables.values())},
    )
    warn_of_twins(names)
    tables: dict[_Powers, dict[int, Any]] = defaultdict(dict)
    for position, value in enumerate(values):
        if not has_symbols(value):
            tables[()][position] = value
            continue
        summands = defaultdict(list)
        for summand in sympy.Add.make_args(_expanded(value, variables)):
            factors, powers = [], []
            for factor in sympy.Mul.make_args(summand):
                base, exponent = factor.as_base_exp()
                if not factor.free_symbols:
                    factors.append(factor)
                elif base in numbers and exponent.is_Integer and 0 < exponent <= MAX_POWER:
                    powers += [numbers[base]] * int(exponent)
                else:
                    name = names[min(numbers[each] for each in factor.free_symbols)]
                    raise InputError(
                        f"{brief(value)} is no polynomial in {name}: it has a function, a root or a quotient."
                        " Write the model as text, which may hold these, or give each a symbol of its own."
                    )
            summands[tuple(sorted(powers))].append(sympy.Mul(*factors))
        for key, own in summands.items():
            tables[key][position] = sympy.Add(*own)
    constant = {position: value for position, value in tables.pop((), {}).items() if value != 0}
    for idle in set(range(len(names))).difference(*tables):
        tables[idle,] = {}  # a symbol that cancels is still a parameter
    terms, monomials = {}, dict[str, Monomial]()
    for key in sorted(tables, key=lambda each: (len(each), each)):
        monomial = {names[number]: key.count(number) for number in key}
        name = monomial_name(monomial, list(monomial))
        terms[name], monomials[name] = build(tables[key]), monomial
    if len(terms) < len(tables) or len(set(names)) < len(names):
        raise InputError("two parameters, or two products of them, have the same name. Rename one.")
    return Parameterised(terms, build(constant) if constant or not terms else None, monomials)


def split_matrix(matrix: Any) -> Parameterised:
    import sympy

    if not isinstance(matrix, sympy.MatrixBase):
        raise InputError("Model.from_sympy needs a sympy Matrix, with its entries written out")
    entries = matrix.todok()
    positions = list(entries)

    def build(table: dict[int, Any]) -> Any:
        return sympy.SparseMatrix(*matrix.shape, {positions[k]: value for k, value in table.items()})

    return _split(list(entries.values()), build)


def split_form(form: Products | Sum, order: Callable[[str], Any] = str) -> Parameterised:
    """For products with symbols in their coefficients, or a sum of such with numbers for its own."""
    parts = [part for part in walk(form) if isinstance(part, Products)]
    listed = [(number, term) for number, part in enumerate(parts) for term in part.terms]

    def build(table: dict[int, Any]) -> Form:
        own: list[list[Any]] = [[] for _ in parts]
        for position, value in table.items():
            number, (factors, _) = listed[position]
            own[number].append((factors, value))
        rebuilt = [replace(part, terms=terms) for part, terms in zip(parts, own)]
        return replace(form, operands=rebuilt) if isinstance(form, Sum) else rebuilt[0]

    return _split([value for _, (_, value) in listed], build, order)
