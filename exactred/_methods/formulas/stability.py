"""Where a steady formula holds, if a boson has no cut-off: at the parameters for which nothing grows.

The formula solves G·x = 0, which is the long-time average only if x stays bounded. By Hurwitz's criterion,
the roots of a real polynomial all have negative real parts just if some minors of its coefficients are
positive. Those of each factor of G's characteristic polynomial give the conditions.
"""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..._arithmetic.matrices import ExactMatrix
from ..._closure.closure import close
from ..._operators.factors import has_factors
from .parameter_formulas import Family, characteristic_polynomial

# Past these, the conditions are too long to read.
_MOST_MODES = 12
_HIGHEST_DEGREE = 4
_TRIAL_POINTS = 64
_TRIAL_OCTAVES = 6


class _Product(NamedTuple):
    """sign·Π factor^power, where each power is 1 or 2."""

    sign: Any
    powers: dict[Any, int]


def trial_points(names: Sequence[str]) -> Iterator[dict[str, Fraction]]:
    """Points with values of very different sizes, in which to look for one where nothing grows."""
    draws = random.Random(0)
    for number in range(_TRIAL_POINTS if names else 1):
        point = {}
        for name in names:
            # Most parameters are rates, so the first half of the points has no negative value.
            sign = 1 if 2 * number < _TRIAL_POINTS else draws.choice((1, 1, -1))
            size = Fraction(2) ** draws.randint(-_TRIAL_OCTAVES, _TRIAL_OCTAVES)
            point[name] = sign * size * Fraction(draws.randint(17, 31), 16)
        yield point


def _hurwitz_minors(coefficients: list[Any]) -> list[Any]:
    """Expressions that are all positive just if the roots are on the left. The first coefficient is 1."""
    import sympy

    degree = len(coefficients) - 1

    def entry(row: int, column: int) -> Any:
        index = 2 * column - row + 1
        return coefficients[index] if 0 <= index <= degree else 0

    # The last minor is the one before it times the constant coefficient.
    minors = [sympy.Matrix(size, size, entry).det(method="berkowitz") for size in range(1, degree)]
    return [*minors, coefficients[-1]]


def _positive_part(expression: Any) -> _Product:
    """Its sign and its distinct factors, each once or squared."""
    import sympy

    number, factors = sympy.factor_list(expression)
    return _Product(sympy.sign(number), {factor: 2 - power % 2 for factor, power in factors})


def _is_positive(factor: Any, positive: set[Any], nonzero: set[Any]) -> bool:
    """Whether no term can be negative and one cannot be 0, given these positive and nonzero symbols."""
    if factor.is_number:
        return bool(factor.is_positive)
    terms = factor.as_poly(*factor.free_symbols)
    has_positive_term = False
    for powers, coefficient in terms.terms():
        used = {symbol: power for symbol, power in zip(terms.gens, powers) if power}
        odd = {symbol for symbol, power in used.items() if power % 2}
        if not coefficient.is_positive or not odd <= positive:
            return False
        has_positive_term |= used.keys() <= nonzero
    return has_positive_term


def _given(product: _Product, others: list[_Product]) -> _Product:
    """A product that has the same sign wherever the others are positive."""
    sign = product.sign
    powers = dict(product.powers)
    nonzero: set[Any] = set()
    positive = set()
    for other in others:
        nonzero.update(other.powers)
        odd = [factor for factor, power in other.powers.items() if power == 1]
        if len(odd) == 1 and other.sign == 1:
            positive.update(odd)
        if odd and all(powers.get(factor) == 1 for factor in odd):
            sign *= other.sign
            powers = {factor: power for factor, power in powers.items() if factor not in odd}
    kept = {}
    for factor, power in powers.items():
        if not (power == 2 and factor in nonzero) and not _is_positive(factor, positive, nonzero):
            kept[factor] = power
    return _Product(sign, kept)


def fewest_conditions(expressions: list[Any]) -> list[Any]:
    """Inequalities that hold just if all these polynomials are positive, without what the others imply.

    Each step shortens one of them by the others as they then stand, and so keeps the region.
    """
    import sympy

    products = [_positive_part(expression) for expression in expressions]
    before = None
    while products != before:
        before = products[:]
        for index in reversed(range(len(products))):
            products[index] = _given(products[index], products[:index] + products[index + 1 :])
    conditions = []
    for sign, powers in products:
        conditions.append(sympy.Mul(sign, *(factor**power for factor, power in powers.items())) > 0)
    return [condition for condition in conditions if condition != sympy.true]


def _with_conjugate_roots(expression: Any) -> Any:
    """A real polynomial whose roots have the same real parts. None if sympy cannot tell that it is real."""
    import sympy

    polynomial = sympy.Poly(expression, *expression.free_symbols)
    coefficients = {powers: value.conjugate() for powers, value in polynomial.terms()}
    conjugate = sympy.Poly.from_dict(coefficients, *polynomial.gens)
    if not (conjugate - polynomial).is_zero:
        polynomial *= conjugate
    return polynomial.as_expr() if all(value.is_real for value in polynomial.coeffs()) else None


def stability_conditions(
    matrices: Family, parameters: Sequence[str], output: ExactMatrix
) -> list[Any] | None:
    """Inequalities in sympy under which an output stays bounded, or None if no short ones are known.

    They hold off the zeros of the formula's `unless`, where the eigenvalue 0 has no Jordan block.
    """
    import sympy

    if output.is_zero:
        return []
    if has_factors(map(dict, matrices)):
        return None  # the inequalities below are for polynomials
    forms = close([matrix.T for matrix in matrices.values()], output.T)
    if forms.dim > _MOST_MODES:
        return None
    polynomial = characteristic_polynomial(dict(zip(matrices, forms.reduced_maps())), parameters)
    (variable,) = [symbol for symbol in polynomial.free_symbols if symbol.name not in parameters]
    real = _with_conjugate_roots(polynomial)
    if real is None:
        return None
    tested = []
    paired = sympy.Poly(1, variable)
    for factor, multiplicity in sympy.factor_list(real, variable)[1]:
        monic = sympy.Poly(factor, variable).monic()
        if any(monic.all_coeffs()[1::2]):
            tested.append(monic)
        elif monic.as_expr() != variable:
            paired *= monic**multiplicity
    if paired.degree():
        # These roots come in pairs ±z, so at best they oscillate. The roots of such an f are imaginary and
        # simple just if those of f + f′ are on the left.
        tested.append(paired + paired.diff())
    minors = []
    for monic in tested:
        if monic.degree() > _HIGHEST_DEGREE:
            return None
        minors += _hurwitz_minors(monic.all_coeffs())
    conditions = fewest_conditions(minors)
    if sympy.false in conditions:
        return None  # they ask for more than is needed, as of a mode that the state does not excite
    return conditions
