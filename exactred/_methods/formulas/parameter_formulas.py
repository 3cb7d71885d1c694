"""The characteristic polynomial and long-time averages, as functions of the parameters.

Under dx/dt = G·x, the long-time average x̄ has G·x̄ = 0, and keeps the conserved quantities: L·x̄ = L·x(0), for
rows L that span the left kernel of G. These equations are solved once, over the rational functions.

The solution is P·x(0), for the projector P onto the kernel of G along its range. P is a matrix of polynomials
over the product of G's generically non-zero eigenvalues. So the formula holds wherever that product is not 0.
The formula's own denominator does not show all those points, as a factor may cancel.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cmp_to_key
from typing import Any

from ..._arithmetic.matrices import ExactMatrix, vstack
from ..._arithmetic.multivariate import Element, PolynomialRing, Row
from ..._arithmetic.sparse import SparseMatrix, matrix_sum
from ..._base.errors import InputError, LimitError
from ..._closure.closure import close
from ..._numbers.fields import join
from ..._numbers.integers import to_fraction
from ..._numbers.numbers import Number
from ..._operators import factors
from ..._operators.parameters import MonomialKey, Parameters, monomial_key, substituted

Family = dict[MonomialKey, SparseMatrix]  # the matrix Σ monomial·term

_MOST_TERMS = 20_000  # sympy takes seconds to build a longer sum, and nobody can read it
_LONG_SUM = 100  # terms; a shorter sum takes sympy a hundredth of a second
_POLYNOMIAL_TOO_LARGE = (
    "the characteristic polynomial is too large for a formula. Fix some parameters with at=, or take"
    " reduced.levels(at) for floating energies."
)
_STEADY_TOO_LARGE = (
    "the steady value is too large for a formula. Fix some parameters with at=, or take"
    " er.steady_states(system, at) for its value at one point."
)
_RELATION_MATTERS = (
    "a relation among the coefficients, such as cos² + sin² = 1, gives this system a conserved quantity that"
    " the formula would miss. Give values for the parameters inside those functions with at=."
)


def family(parameters: Parameters, terms: Sequence[SparseMatrix], values: Mapping[str, Number]) -> Family:
    """The generators' matrices with these values put in, by the monomial that is left."""
    parts: dict[MonomialKey, list[SparseMatrix]] = {}
    for name, term in zip(parameters.generator_names, terms):
        factor, left = substituted(parameters.monomial(name), values)
        parts.setdefault(monomial_key(left), []).append(term * factor)
    # Where there is sqrt(k), k is its square, and no unknown of its own.
    roots = {}
    for unknown in ring_names(parts, ()):
        if factors.kind_of(unknown) == "sqrt" and (base := factors.base_of(unknown)):
            roots[base] = unknown
    matrices = {}
    for key, summands in parts.items():
        powers: Counter[str] = Counter()
        for unknown, power in key:
            powers[roots.get(unknown, unknown)] += 2 * power if unknown in roots else power
        matrices[monomial_key(powers)] = matrix_sum(summands)
    return matrices


def ring_names(monomials: Iterable[MonomialKey], parameters: Sequence[str]) -> list[str]:
    """The unknowns of a formula: the parameters, and then each function of them, as if it were free."""
    others = {factor for key in monomials for factor, _ in key} - set(parameters)
    return [*parameters, *sorted(others)]


def _polynomial_rows(ring: PolynomialRing, names: Sequence[str], matrices: Family) -> list[Row]:
    variables = dict(zip(names, ring.variables))
    rows: list[Row] = [{} for _ in range(next(iter(matrices.values())).shape[0])]
    for key, matrix in matrices.items():
        monomial = math.prod((variables[name] ** power for name, power in key), start=ring.one)
        for row, column, value in matrix.entries():
            rows[row][column] = rows[row].get(column, ring.zero) + ring.constant(value) * monomial
    return rows


def _constant_rows(ring: PolynomialRing, matrix: ExactMatrix) -> list[Row]:
    rows = []
    for values in matrix.tolist():
        rows.append({column: ring.constant(value) for column, value in enumerate(values) if value})
    return rows


class _Writer:
    """Turns reduced polynomials into sympy, with a symbol for each of the ring's variables."""

    def __init__(self, ring: PolynomialRing, names: Sequence[str]) -> None:
        import sympy

        from ..._operators.sympy_symbols import sympy_factor, sympy_sum

        self._sympy = sympy
        self._ring = ring
        self._names = names
        self._sympy_sum = sympy_sum
        self._has_factors = factors.has_factors([dict.fromkeys(names, 1)])
        self.symbols = [sympy_factor(name) for name in names]
        self._long_sums: list[tuple[Element, Any]] = []

    def _require_short(self, element: Element) -> None:
        if len(element) > _MOST_TERMS:
            raise LimitError(self._ring.too_large)

    def _in_normal_form(self, element: Element) -> Any:
        """With the relations among the unknowns put in, such as cos² + sin² = 1, on one denominator."""
        summands: list[tuple[factors.Monomial, Number]] = []
        for exponents, value in self._ring.terms(element).items():
            monomial = {name: int(power) for name, power in zip(self._names, exponents) if power}
            summands += factors.scaled(factors.written_out(monomial), value)
        expression = self._sympy_sum(factors.collected(summands))
        if len(summands) > _LONG_SUM:
            return self._sympy.together(expression)
        return self._sympy.factor(expression)

    def expanded(self, element: Element) -> Any:
        """The sum of its terms. A long one, such as a denominator that is also in `unless`, is built once."""
        if self._has_factors:
            return self._in_normal_form(element)
        for known, expression in self._long_sums:
            if known == element:
                return expression
        terms = self._ring.terms(element)
        powers = {}
        for exponents in terms:
            for index, power in enumerate(exponents):
                if power and (index, power) not in powers:
                    powers[index, power] = self.symbols[index] ** power
        # Factors that are in sympy's own order need no evaluation, which would take most of the time.
        ordered = sorted(powers.values(), key=cmp_to_key(self._sympy.Basic.compare))
        ranks = {key: ordered.index(factor) for key, factor in powers.items()}
        summands = []
        for exponents, value in terms.items():
            positions = sorted(ranks[key] for key in enumerate(exponents) if key in ranks)
            factors = [ordered[position] for position in positions]
            number = value.to_sympy()
            if number != 1:
                factors.insert(0, number)
            product = self._sympy.Mul(*factors, evaluate=not value.is_rational)
            # sympy sorts a sum by its terms' lengths and then factor by factor, with a slow comparison.
            # That takes one pass if the terms come nearly in its order.
            leading = (number.p, number.q) if number.is_Rational and number != 1 else (math.inf, 0)
            summands.append(((len(factors), leading, positions), product))
        summands.sort(key=lambda summand: summand[0])
        expression = self._sympy.Add(*(product for _, product in summands))
        if len(element) > _LONG_SUM:
            self._long_sums.append((element, expression))
        return expression

    def _primitive(self, factor: Element) -> tuple[Any, Any]:
        """A rational and the rest. FLINT has taken that out already, unless θ hides it."""
        expression = self.expanded(factor)
        if factor.degrees()[0] <= 0 or self._has_factors:
            return 1, expression
        content, primitive = expression.primitive()
        return (-content, -primitive) if primitive.could_extract_minus_sign() else (content, primitive)

    def factors(self, element: Element, sign: int = 1) -> list[Any]:
        """The number in front and the factors over ℚ, or with the sign −1 their reciprocals."""
        self._require_short(element)
        number, factors = element.factor()
        number = self._sympy.Rational(to_fraction(number))
        powers = []
        for factor, power in factors:
            content, primitive = self._primitive(factor)
            number *= content ** int(power)
            powers.append(primitive ** (sign * int(power)))
        return [number**sign, *powers]

    def product(self, element: Element) -> Any:
        return self._sympy.Mul(*self.factors(element))

    def fraction(self, numerator: Element, denominator: Element) -> Any:
        return self._sympy.Mul(*self.factors(numerator), *self.factors(denominator, -1))

    def distinct_factors(self, elements: Sequence[Element]) -> Any:
        """A product with the same zeros as the polynomials together, without repeats and constants."""
        found = set()
        for element in elements:
            self._require_short(element)
            found |= {self._primitive(factor)[1] for factor, _ in element.factor()[1]}
        if self._has_factors:
            if self._sympy.S.Zero in found:
                raise InputError(_RELATION_MATTERS)
            numerators = (self._sympy.Mul.make_args(self._sympy.numer(factor)) for factor in found)
            found = {part.base if part.is_Pow else part for part in itertools.chain(*numerators)}
        return self._sympy.Mul(*(factor for factor in found if not factor.is_number))

    def in_last_variable(self, element: Element) -> Any:
        """A monic polynomial in the last variable, as a product of such, with factored coefficients."""
        self._require_short(element)
        variable = self._ring.variables[-1]
        number, factors = element.factor()
        result = [self._sympy.Rational(to_fraction(number))]
        for factor, multiplicity in factors:
            summands = []
            for power in range(int(factor.degrees()[-1]) + 1):
                coefficient = factor // variable**power % variable
                summands.append(self._sympy.Mul(*self.factors(coefficient), self.symbols[-1] ** power))
            result.append(self._sympy.Add(*summands) ** int(multiplicity))
        return self._sympy.Mul(*result)


def _energy_name(parameters: Sequence[str]) -> str:
    """E, unless that is a parameter's name."""
    candidates = itertools.chain(["E", "z"], (f"z{number}" for number in itertools.count(1)))
    return next(name for name in candidates if name not in parameters)


def require_small_dimension(dim: int) -> None:
    """Refuse a characteristic polynomial before its matrices are worked out, if their size alone tells."""
    PolynomialRing(join(), 0, _POLYNOMIAL_TOO_LARGE).require_work(dim**3)


def characteristic_polynomial(matrices: Family, parameters: Sequence[str]) -> Any:
    """det(E − H) as sympy."""
    names = [*ring_names(matrices, parameters), _energy_name(factors.names_in(parameters, inside_rates=True))]
    field = join(*(matrix.field for matrix in matrices.values()))
    ring = PolynomialRing(field, len(names), _POLYNOMIAL_TOO_LARGE)
    polynomial = ring.zero
    for coefficient in ring.characteristic_coefficients(_polynomial_rows(ring, names, matrices)):
        polynomial = polynomial * ring.variables[-1] + coefficient
    return _Writer(ring, names).in_last_variable(polynomial)


def _transposed(rows: Sequence[Row]) -> list[Row]:
    columns: list[Row] = [{} for _ in rows]
    for index, row in enumerate(rows):
        for column, entry in row.items():
            columns[column][index] = entry
    return columns


def _fixed_conserved(ring: PolynomialRing, matrices: Family) -> dict[int, Row]:
    """The rows that every term conserves, each under a column in which the others have 0."""
    kernel = vstack([matrix.T.to_dense() for matrix in matrices.values()]).kernel()
    if not kernel.shape[1]:
        return {}
    echelon, pivots = kernel.T.rref()
    return dict(zip(pivots, _constant_rows(ring, echelon)))


def _all_conserved(ring: PolynomialRing, generator: Sequence[Row]) -> dict[int, Row]:
    """The same for the whole left kernel, whose rows may depend on the parameters, as an energy does."""
    size = len(generator)
    conserved = {}
    for free, vector in ring.kernel(_transposed(generator), size).vectors.items():
        if free < size:
            common = ring.zero
            for entry in vector.values():
                common = common.gcd(entry)
            conserved[free] = {column: entry / common for column, entry in vector.items() if entry}
    return conserved


def _average(
    ring: PolynomialRing, generator: Sequence[Row], conserved: dict[int, Row], start: Row
) -> tuple[Row, Element] | None:
    """The numerators of x̄ and the equations' determinant, or None if these rows do not determine x̄."""
    size = len(generator)
    # Each conserved row makes one row of G depend on the others, and takes its place.
    equations = list(generator)
    for index, row in conserved.items():
        equations[index] = row | {size: -ring.reduced(ring.dot(row, start))}
    return ring.solve(equations)


def _is_average(
    ring: PolynomialRing,
    generator: Sequence[Row],
    conserved: dict[int, Row],
    start: Row,
    average: tuple[Row, Element],
) -> bool:
    """Whether G·x̄ = 0, L·G = 0 and L·x̄ = L·x(0), as identities in the parameters."""
    numerators, determinant = average
    residues = [ring.dot(row, numerators) for row in generator]
    columns = _transposed(generator)
    for row in conserved.values():
        residues += [ring.dot(row, column) for column in columns]
        residues.append(ring.dot(row, numerators) - determinant * ring.dot(row, start))
    return not any(map(ring.reduced, residues))


def steady_value(
    matrices: Family, parameters: Sequence[str], state: ExactMatrix, output: ExactMatrix
) -> tuple[Any, Any]:
    """The long-time average of output·x from x(0) = state, and a polynomial off whose zeros that holds."""
    parameters = ring_names(matrices, parameters)
    field = join(state.field, output.field, *(matrix.field for matrix in matrices.values()))
    ring = PolynomialRing(field, len(parameters), _STEADY_TOO_LARGE)
    writer = _Writer(ring, parameters)
    if output.is_zero:
        return writer.product(ring.zero), writer.product(ring.one)

    # Keep only what this output sees. The new coordinates are the values of the linear forms that it reaches.
    forms = close([matrix.T for matrix in matrices.values()], output.T)
    ring.require_work(forms.dim**3)
    matrices = {key: matrix.T for key, matrix in zip(matrices, forms.reduced_maps())}
    (start,) = _constant_rows(ring, forms.basis().T.apply(state).T)
    (measured,) = _constant_rows(ring, forms.reduced_starts().T)
    generator = _polynomial_rows(ring, parameters, matrices)

    conserved = _fixed_conserved(ring, matrices)
    average = _average(ring, generator, conserved, start)
    if average is None:
        conserved = _all_conserved(ring, generator)
        average = _average(ring, generator, conserved, start)
    if average is None:
        raise InputError("this value grows with time, and has no average. No rate may be negative.")
    if not _is_average(ring, generator, conserved, start, average):
        raise AssertionError("a steady formula does not solve its equations")

    numerators, determinant = average
    numerator = ring.reduced(ring.dot(measured, numerators))
    common = numerator.gcd(determinant)
    denominator = determinant / common
    # The determinant is the product of the eigenvalues times the conserved rows' own pivots.
    pivots = ring.reduced(math.prod((row[index] for index, row in conserved.items()), start=ring.one))
    eigenvalues, remainder = divmod(determinant, pivots)
    unless = writer.distinct_factors([determinant if remainder else eigenvalues, denominator])
    return writer.fraction(numerator / common, denominator), unless
