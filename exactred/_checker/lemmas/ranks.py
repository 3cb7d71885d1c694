"""Integer matrices, and ranks modulo a prime.

A vector over ℚ[θ] is a list of integers, in which position c·degree + j holds the coefficient of θ^j in
entry c. An operator is then an integer matrix, and θ itself is one more.
"""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import eq, mul
from typing import TYPE_CHECKING

from ..budget import GCD_COST, INTEGER_BYTES, Budget, bits_of
from ..document import require
from ..field import Amplitudes, Entries, Field, Scalar
from .spans import Span

if TYPE_CHECKING:
    from ..problem import Operator, String

Row = list[tuple[int, int]]  # pairs (column, entry); a repeated column adds
Rows = Sequence[Collection[tuple[int, int]]]
Vector = list[int]


@dataclass
class Rule:
    """An operator times `denominator`, as a rule that gives each row: about `cost` entries of `bits` bits."""

    row: Callable[[int], Row]
    denominator: int
    cost: int
    bits: int


def longest(vector: Sequence[int]) -> int:
    """The length in bits of the longest entry."""
    return max(max(vector, default=0), -min(vector, default=0)).bit_length()


def merged(row: Row) -> dict[int, int]:
    """The non-zero entry of each column."""
    total = dict(row)
    if len(total) < len(row):
        total = dict.fromkeys(total, 0)
        for column, entry in row:
            total[column] += entry
    return total if all(total.values()) else {column: entry for column, entry in total.items() if entry}


def rule_of(field: Field, entries: Entries, size: int) -> Rule:
    degree, denominator = field.degree, field.denominator(entries.values())
    field.budget.spend(size * degree)
    field.budget.hold(size * degree, 80)
    rows: list[Row] = [[] for _ in range(size * degree)]
    blocks: dict[Scalar, list[Row]] = {}  # a large operator has few distinct entries
    for (row, column), value in entries.items():
        block = blocks.get(value)
        if block is None:
            block = blocks[value] = field.block(value, denominator)
        else:
            count = sum(map(len, block))
            field.budget.spend(4 * degree + count)
            field.budget.hold(count, 100)
        for j, pairs in enumerate(block):
            rows[row * degree + j] += [(column * degree + k, entry) for k, entry in pairs]
    bits = longest([entry for row in rows for _, entry in row])
    return Rule(rows.__getitem__, denominator, sum(map(len, rows)) // max(len(rows), 1) + 1, bits)


def _pauli_rule(field: Field, strings: dict["String", Scalar]) -> Rule:
    """A string P has one entry in each row: ⟨row|P|row ⊕ x⟩ = (−i)^|x∧z| (−1)^|row∧z|."""
    field.keep(len(strings), max(map(bits_of, strings.values()), default=0))
    phased = {
        (x, z): field.multiply(c, field.power_of_i(-(x & z).bit_count())) for (x, z), c in strings.items()
    }
    degree, denominator = field.degree, field.denominator(phased.values())
    # terms[j] has (x, z, k, c) if the string's coefficient takes θ^k to c times θ^j, among other powers.
    terms: list[list[tuple[int, int, int, int]]] = [[] for _ in range(degree)]
    for (x, z), value in phased.items():
        for j, pairs in enumerate(field.block(value, denominator)):
            terms[j] += [(x, z, k, entry) for k, entry in pairs]
    cost, bits = max(map(len, terms)) + 1, longest([c for listed in terms for *_, c in listed])
    diagonal = [[(z, c) for x, z, k, c in terms[j] if (x, k) == (0, j)] for j in range(degree)]
    others = [[(x, z, k, c) for x, z, k, c in terms[j] if (x, k) != (0, j)] for j in range(degree)]

    def row(position: int) -> Row:
        u, j = divmod(position, degree)
        found = [
            ((u ^ x) * degree + k, -c if z and (u & z).bit_count() & 1 else c) for x, z, k, c in others[j]
        ]
        total = sum([-c if (u & z).bit_count() & 1 else c for z, c in diagonal[j]])
        return [*found, (position, total)] if total else found

    return Rule(row, denominator, cost, bits + cost.bit_length())


def operator_rule(field: Field, operator: "Operator", size: int) -> Rule:
    """An operator of the problem, on all basis states."""
    if operator.local is not None:
        by_rows: Rule = operator.local.rule
        return by_rows
    if operator.strings is None:
        return rule_of(field, operator.entries or {}, size)
    return _pauli_rule(field, operator.strings)


def vector_of(field: Field, amplitudes: Amplitudes, size: int) -> Vector:
    """The amplitudes, times a positive integer."""
    degree, denominator = field.degree, field.denominator(amplitudes.values())
    field.budget.spend(size * degree)
    field.budget.hold(size * degree, 8)
    bits = max(map(bits_of, set(amplitudes.values())), default=0) + denominator.bit_length()
    field.budget.hold(len(amplitudes) * degree, INTEGER_BYTES, bits)
    vector = [0] * (size * degree)
    for position, value in amplitudes.items():
        vector[position * degree : (position + 1) * degree] = field.times_denominator(value, denominator)
    return vector


def scaled(field: Field, value: Scalar, vector: Vector) -> Vector:
    """The vector times a scalar whose coefficients are integers."""
    degree, rows = field.degree, field.block(value, 1, kept=False)
    bits = longest(vector), longest([entry for row in rows for _, entry in row])
    field.budget.compute(len(vector) // degree * sum(map(len, rows)) * 2, *bits)
    field.budget.borrow(2 * len(vector), INTEGER_BYTES, sum(bits))
    columns = [vector[k::degree] for k in range(degree)]
    result = [0] * len(vector)
    for j, row in enumerate(rows):
        for k, entry in row:
            result[j::degree] = [total + entry * x for total, x in zip(result[j::degree], columns[k])]
    return result


class Matrix:
    """An operator times `denominator`. No row's entries add up to more than `norm` in absolute value."""

    def __init__(self, rows: Rows, denominator: int, budget: Budget) -> None:
        self.rows, self.denominator, self._budget = rows, denominator, budget
        self._lengths = list(map(len, rows))
        budget.hold(2 * (sum(self._lengths) + len(rows)), 8)

    @cached_property
    def norm(self) -> int:
        return max((sum(abs(entry) for _, entry in row) for row in self.rows), default=0)

    @cached_property
    def _flat(self) -> tuple[Vector, Vector]:
        return [c for row in self.rows for c, _ in row], [entry for row in self.rows for _, entry in row]

    @classmethod
    def of(cls, field: Field, entries: Entries, size: int) -> "Matrix":
        rule = rule_of(field, entries, size)
        return cls([rule.row(k) for k in range(size * field.degree)], rule.denominator, field.budget)

    @classmethod
    def in_lowest_terms(cls, rows: Rows, denominator: int, budget: Budget) -> "Matrix":
        """The denominator is then the least common one, as in `of`."""
        if denominator > 1:
            entries = [entry for row in rows for _, entry in row]
            budget.compute(2 * GCD_COST * len(entries), longest(entries), denominator.bit_length())
            budget.hold(len(entries), 100, longest(entries))
            common = math.gcd(denominator, *entries)
            rows = [[(column, entry // common) for column, entry in row] for row in rows]
            denominator //= common
        return cls(rows, denominator, budget)

    def __call__(self, vector: Sequence[int]) -> Vector:
        bits = longest(vector), self.norm.bit_length()
        columns, entries = self._flat
        self._budget.compute(len(entries) + len(vector) + 20, *bits)
        self._budget.borrow(2 * len(vector), INTEGER_BYTES, sum(bits))
        products = map(mul, entries, map(vector.__getitem__, columns))
        return list(map(sum, map(itertools.islice, itertools.repeat(products), self._lengths)))


def passes_rank_test(field: Field, vectors: Iterable[Vector], prime: int) -> bool:
    """Independent multiples by 1, θ, θ², ... modulo a prime make the vectors independent at every root."""
    degree, span = field.degree, None
    reduction = [value % prime for value in field.polynomial[:-1]]
    for vector in vectors:
        span = span or Span(len(vector), prime, field.budget)
        field.budget.compute(len(vector), longest(vector))
        multiple = [entry % prime for entry in vector]
        for power in range(degree):
            if power:
                entries = (multiple[k : k + degree] for k in range(0, len(vector), degree))
                multiple = [
                    (low - own[-1] * c) % prime for own in entries for low, c in zip((0, *own), reduction)
                ]
            if span.add(multiple) is not None:
                return False
    return True


def product(left: Matrix, right: Matrix, scale: int, budget: Budget) -> Iterator[dict[int, int]]:
    """The rows of scale·left·right, without their zeros. The denominators are left out."""
    rows, lengths = right.rows, right._lengths
    counts = [sum([lengths[k] for k, _ in row]) for row in left.rows]
    bits = left.norm.bit_length() + scale.bit_length(), right.norm.bit_length()
    budget.compute(sum(left._lengths), bits[0], scale.bit_length())
    budget.compute(3 * sum(counts) + 5 * len(counts), *bits)
    budget.borrow(max(counts), 100, sum(bits))
    for row in left.rows:
        total: dict[int, int] = {}
        for k, weight in row:
            weight *= scale
            for column, entry in rows[k]:
                total[column] = total.get(column, 0) + weight * entry
        yield total if all(total.values()) else {column: entry for column, entry in total.items() if entry}


def intertwines(link: Matrix, source: Matrix, target: Matrix, budget: Budget) -> bool:
    """Whether link·source = target·link."""
    scales = (1, 1) if source is target else (target.denominator, source.denominator)
    return all(map(eq, product(link, source, scales[0], budget), product(target, link, scales[1], budget)))


def commute(a: Matrix, b: Matrix, budget: Budget) -> bool:
    return intertwines(a, b, b, budget)


def modulo(field: Field, matrix: Matrix, prime: int, root: int) -> Matrix:
    """The matrix modulo the prime, with the root in place of θ. An entry whose residue is 0 stays listed."""
    require(matrix.denominator % prime, "the prime divides a denominator")
    degree, count = field.degree, sum(matrix._lengths) + len(matrix.rows)
    field.budget.compute(5 * count, matrix.norm.bit_length())
    field.budget.hold(count // degree, 100)
    inverse = pow(matrix.denominator, -1, prime)
    rows: list[dict[int, int]] = [{} for _ in matrix.rows[::degree]]
    # An entry's coefficient of θ^j is what its row for θ^j makes of its column's 1.
    for j in range(degree):
        power = pow(root, j, prime) * inverse % prime
        for total, row in zip(rows, matrix.rows[j::degree]):
            for position, entry in row:
                if position % degree == 0:
                    column = position // degree
                    total[column] = (total.get(column, 0) + power * entry) % prime
    return Matrix([row.items() for row in rows], 1, field.budget)
