"""Integer matrices, and ranks modulo a prime.

A vector over ℚ[θ] is a list of integers, in which position c·degree + j holds the coefficient of θ^j in
entry c. An operator is then an integer matrix, and θ itself is one more.
"""

import itertools
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import TYPE_CHECKING

from ..budget import INTEGER_BYTES, Budget, bits_of
from ..document import require
from ..field import Amplitudes, Entries, Field, Scalar
from .spans import Span

if TYPE_CHECKING:
    from ..problem import Operator, String

Row = list[tuple[int, int]]  # pairs (column, entry); a repeated column adds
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
    for (row, column), value in entries.items():
        for j, pairs in enumerate(field.block(value, denominator)):
            rows[row * degree + j] += [(column * degree + k, entry) for k, entry in pairs]
    bits = longest([entry for row in rows for _, entry in row])
    return Rule(rows.__getitem__, denominator, sum(map(len, rows)) // len(rows) + 1, bits)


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

    def __init__(self, rows: Sequence[Collection[tuple[int, int]]], denominator: int, budget: Budget) -> None:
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


def intertwines(link: Matrix, source: Matrix, target: Matrix, budget: Budget) -> bool:
    """Whether link·source = target·link."""
    scales = (1, 1) if source is target else (target.denominator, source.denominator)
    bits = link.norm.bit_length() + max(scales).bit_length() - 1, max(source.norm, target.norm).bit_length()
    for of_link, of_target in zip(link.rows, target.rows):
        count = sum(len(source.rows[k]) for k, _ in of_link) + sum(len(link.rows[k]) for k, _ in of_target)
        budget.compute(3 * count + 10, *bits)
        budget.borrow(count, 100, sum(bits))
        forward = [(column, x * y * scales[0]) for k, x in of_link for column, y in source.rows[k]]
        if merged(
            forward + [(column, -x * y * scales[1]) for k, x in of_target for column, y in link.rows[k]]
        ):
            return False
    return True


def commute(a: Matrix, b: Matrix, budget: Budget) -> bool:
    return intertwines(a, b, b, budget)


def modulo(field: Field, entries: Entries, size: int, prime: int, root: int) -> Matrix:
    """The matrix modulo the prime, with the root in place of θ."""
    denominator = field.denominator(entries.values())
    require(denominator % prime, "the prime divides a denominator")
    field.budget.compute(
        5 * (len(entries) * field.degree + size), max(map(bits_of, entries.values()), default=0)
    )
    field.budget.hold(len(entries) + size, 100)
    inverse = pow(denominator, -1, prime)
    powers = [pow(root, k, prime) * inverse for k in range(field.degree)]
    rows: list[Row] = [[] for _ in range(size)]
    for (row, column), value in entries.items():
        rows[row].append((column, sum(map(mul, field.times_denominator(value, denominator), powers)) % prime))
    return Matrix(rows, 1, field.budget)
