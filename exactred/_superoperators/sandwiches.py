"""Operators as sums of products of one-site matrices, and superoperators as sums of sandwiches ρ ↦ A·ρ·B.

A product lists only the sites on which it is not the identity, so a local term stays short on any number of
sites. The factors of a generator's products are *primitive*: whole, with coprime entries, of which the first
is positive. All else goes into the coefficient. So parallel products are equal as keys of a dictionary, where
they merge or cancel, and a sandwich takes a string to a combination of strings with integer coefficients.

Matrices are written in the scaled basis, where an adjoint is not the conjugate transpose. A jump therefore
brings its adjoint with it.

A boson with no cut-off has no matrices. Its factors are sums of monomials a†^p·a^q in normal order, and are
held as if (p, q) were the position of an entry, on a site whose number of levels is `UNBOUNDED`.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeAlias

from .._arithmetic.sparse import SparseMatrix
from .._arithmetic.sparse_rows import add_entry
from .._base.jobs import report
from .._base.limits import require_memory
from .._base.text import count_text
from .._numbers.numbers import IMAGINARY, Number, from_coordinates, rational
from .._operators.normal_order import monomial_product

Value: TypeAlias = Any  # an int, a Fraction or a Number. The first two are far quicker.
BYTES_PER_PRODUCT = 2000  # with a margin for time: each takes some microseconds
UNBOUNDED = 0


def plain(number: Value) -> Value:
    """The same value in the quickest type that holds it."""
    if isinstance(number, Number):
        if not number.is_rational:
            return number
        number = number.to_fraction()
    return number if number.denominator > 1 else number.numerator


class SiteMatrix:
    """A matrix on one site, as its non-zero entries (row, column, value) in reading order.

    It serves as a key of dictionaries and caches, so it must not be changed.
    """

    def __init__(self, levels: int, entries: Iterable[tuple[int, int, Value]]) -> None:
        self.levels = levels
        self.entries = tuple(sorted(entries, key=lambda entry: entry[:2]))
        self._hash = hash(self.entries)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SiteMatrix) and (self.levels, self.entries) == (other.levels, other.entries)

    @cached_property
    def by_row(self) -> dict[int, list[tuple[int, Value]]]:
        """The pairs (column, value) of each row that is not zero."""
        rows = defaultdict(list)
        for row, column, value in self.entries:
            rows[row].append((column, value))
        return dict(rows)

    @cached_property
    def by_column(self) -> dict[int, list[tuple[int, Value]]]:
        """The pairs (row, value) of each column that is not zero."""
        transpose = SiteMatrix(self.levels, ((column, row, value) for row, column, value in self.entries))
        return transpose.by_row

    @cached_property
    def table(self) -> dict[tuple[int, int], Value]:
        """The non-zero entries, by row and column."""
        return {(row, column): value for row, column, value in self.entries}

    @property
    def is_identity(self) -> bool:
        if self.levels == UNBOUNDED:
            return self == identity(UNBOUNDED)
        if len(self.entries) != self.levels:
            return False
        return all(row == column and value == 1 for row, column, value in self.entries)


class SiteMoments(SiteMatrix):
    """A state's factor that has no last level, and is known by its `moment(p, q)`, which is ⟨a†^p·a^q⟩."""

    def __init__(self, state: Any) -> None:
        super().__init__(UNBOUNDED, ())
        self.state = state

    def __hash__(self) -> int:
        return hash(self.state)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SiteMoments) and self.state == other.state


# Pairs (site, factor), by rising site and never with the identity.
SiteProduct: TypeAlias = tuple[tuple[int, SiteMatrix], ...]
# An operator: the coefficient of each product.
ProductSum: TypeAlias = dict[SiteProduct, Number]
# The factors of A and of B on one site. None is the identity.
Sides: TypeAlias = tuple[SiteMatrix | None, SiteMatrix | None]
# The map ρ ↦ A·ρ·B, as pairs (site, sides) by rising site.
Sandwich: TypeAlias = tuple[tuple[int, Sides], ...]
# A linear map on operators: the coefficient of each sandwich.
Superoperator: TypeAlias = dict[Sandwich, Number]

# Y = iXZ, so with these three all products of Pauli matrices are real.
X = SiteMatrix(2, [(0, 1, 1), (1, 0, 1)])
Z = SiteMatrix(2, [(0, 0, 1), (1, 1, -1)])
ZX = SiteMatrix(2, [(0, 1, 1), (1, 0, -1)])  # i·Y


@lru_cache(maxsize=64)
def identity(levels: int) -> SiteMatrix:
    """The identity on a site with this many levels."""
    if levels == UNBOUNDED:
        return SiteMatrix(levels, [(0, 0, 1)])
    return SiteMatrix(levels, ((k, k, 1) for k in range(levels)))


def primitive(levels: int, entries: dict[tuple[int, int], int]) -> tuple[int, SiteMatrix | None]:
    """A whole matrix as an integer times a primitive one, where None is the identity. Zero is (0, None)."""
    if not entries:
        return 0, None
    factor = math.gcd(*entries.values())
    if entries[min(entries)] < 0:
        factor = -factor
    local = SiteMatrix(levels, ((row, column, value // factor) for (row, column), value in entries.items()))
    return factor, None if local.is_identity else local


def whole_parts(matrix: SparseMatrix) -> list[tuple[Number, SiteMatrix | None]]:
    """A matrix as pairs (coefficient, primitive matrix), at most one for each power of its field's generator.

    None is the identity.
    """
    positions = list(zip(matrix.row_numbers().tolist(), matrix.indices.tolist()))
    parts = []
    for power, numerators in enumerate(matrix.values.parts.tolist()):
        entries = {position: value for position, value in zip(positions, numerators) if value}
        factor, local = primitive(matrix.shape[0], entries)
        if factor:
            coefficient = from_coordinates(matrix.field, [0] * power + [factor], matrix.values.denominator)
            parts.append((coefficient, local))
    return parts


def ordered_product(first: SiteMatrix, second: SiteMatrix) -> dict[tuple[int, int], int]:
    """The product of two factors on a boson with no cut-off, as the coefficient of each monomial."""
    entries: dict[tuple[int, int], int] = {}
    for left, left_value in first.table.items():
        for right, right_value in second.table.items():
            for ways, monomial in monomial_product(left, right):
                add_entry(entries, monomial, ways * left_value * right_value)
    return entries


@lru_cache(maxsize=4096)
def _local_product(first: SiteMatrix, second: SiteMatrix) -> tuple[int, SiteMatrix | None]:
    """The product of two whole matrices, in the form that `primitive` gives."""
    if first.levels == UNBOUNDED:
        return primitive(UNBOUNDED, ordered_product(first, second))
    entries: dict[tuple[int, int], int] = {}
    for row, middle, first_value in first.entries:
        for column, second_value in second.by_row.get(middle, ()):
            add_entry(entries, (row, column), first_value * second_value)
    return primitive(first.levels, entries)


def require_products(count: int) -> None:
    """Refuse an expansion into this many products, if they would pass the memory limit."""
    require_memory(count * BYTES_PER_PRODUCT, f"expanding a generator into {count_text(count)} products")


def multiply(left: ProductSum, right: ProductSum) -> ProductSum:
    """The operator left·right. The factors of both must be whole."""
    require_products(len(left) * len(right))
    total: ProductSum = {}
    for first, first_value in left.items():
        for second, second_value in right.items():
            factors = dict(first)
            scale = 1
            for site, local in second:
                if site not in factors:
                    factors[site] = local
                    continue
                multiple, product = _local_product(factors.pop(site), local)
                scale *= multiple
                if product is not None:
                    factors[site] = product
            if scale:
                value = first_value * second_value
                add_entry(total, tuple(sorted(factors.items())), value if scale == 1 else value * scale)
    return total


class Jump(NamedTuple):
    """The dissipator weight·(AρA† − ½{A†A, ρ}), where A is the `operator`."""

    weight: Number
    operator: ProductSum
    adjoint: ProductSum


class Generator(NamedTuple):
    """One term of a Lindbladian, in products."""

    hamiltonian: ProductSum
    jumps: Sequence[Jump]


def _sandwich(left: SiteProduct, right: SiteProduct) -> Sandwich:
    """The map ρ ↦ left·ρ·right. The empty product is the identity."""
    left_factors = dict(left)
    right_factors = dict(right)
    sites = sorted(left_factors.keys() | right_factors.keys())
    return tuple((site, (left_factors.get(site), right_factors.get(site))) for site in sites)


def superoperator(generator: Generator) -> Superoperator:
    """The sandwiches of ρ ↦ −i[H, ρ] + Σ weight·(AρA† − ½{A†A, ρ})."""
    # Each pair of a product of A and one of A† gives up to three sandwiches.
    require_products(3 * sum(len(jump.operator) * len(jump.adjoint) for jump in generator.jumps))
    total: Superoperator = {}
    for product, value in generator.hamiltonian.items():
        add_entry(total, _sandwich(product, ()), -IMAGINARY * value)
        add_entry(total, _sandwich((), product), IMAGINARY * value)
    for weight, operator, adjoint in generator.jumps:
        for left, left_value in operator.items():
            report("expanding the jumps", len(total))
            weighted = left_value * weight
            for right, right_value in adjoint.items():
                add_entry(total, _sandwich(left, right), weighted * right_value)
        minus_half = weight * rational(-1, 2)
        for product, value in multiply(adjoint, operator).items():
            add_entry(total, _sandwich(product, ()), minus_half * value)
            add_entry(total, _sandwich((), product), minus_half * value)
    return total


def dual(original: Superoperator) -> Superoperator:
    """The map on observables. Since tr(O·AρB) = tr(BOA·ρ), each sandwich has its sides exchanged."""
    exchanged: Superoperator = {}
    for sandwich, value in original.items():
        exchanged[tuple((site, (right, left)) for site, (left, right) in sandwich)] = value
    return exchanged
