"""Integer matrices, and ranks modulo a prime.

A vector over ℚ[θ] is a list of integers, in which position c·degree + j holds the coefficient of θ^j in
entry c. An operator is then an integer matrix, and θ itself is one more.
"""

import math
import struct
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from operator import mul
from typing import Any

from .document import Budget, index, require
from .field import Field, Scalar, common_denominator
from .problem import Amplitudes, Entries

Row = list[tuple[int, int]]  # pairs (column, entry); a repeated column adds
Vector = list[int]


@dataclass
class Rule:
    """An operator times `denominator`, as a rule that gives each row, with about `cost` pairs a row."""

    row: Callable[[int], Row]
    denominator: int
    cost: int


def rule_of(field: Field, entries: Entries, size: int) -> Rule:
    degree, denominator = field.degree, common_denominator(entries.values())
    field.budget.hold(size * degree)
    rows: list[Row] = [[] for _ in range(size * degree)]
    for (row, column), value in entries.items():
        for j, pairs in enumerate(field.block(value, denominator)):
            rows[row * degree + j] += [(column * degree + k, entry) for k, entry in pairs]
    return Rule(rows.__getitem__, denominator, sum(map(len, rows)) // len(rows) + 1)


def vector_of(field: Field, amplitudes: Amplitudes, size: int) -> Vector:
    """The amplitudes, times a positive integer."""
    field.budget.hold(size * field.degree)
    denominator, vector = common_denominator(amplitudes.values()), [0] * (size * field.degree)
    for position, value in amplitudes.items():
        vector[position * field.degree : (position + 1) * field.degree] = [
            int(x * denominator) for x in value
        ]
    return vector


def scaled(field: Field, value: Scalar, vector: Vector) -> Vector:
    """The vector times a scalar whose coefficients are integers."""
    degree, rows = field.degree, field.block(value, 1)
    field.budget.spend(len(vector) // degree * sum(map(len, rows)) * 3)
    columns = [vector[k::degree] for k in range(degree)]
    result = [0] * len(vector)
    for j, row in enumerate(rows):
        for k, entry in row:
            result[j::degree] = [total + entry * x for total, x in zip(result[j::degree], columns[k])]
    return result


def multiples(field: Field, vector: Vector) -> list[Vector]:
    """The vector times 1, θ, θ², ...."""
    powers = [vector]
    while len(powers) < field.degree:
        powers.append(scaled(field, field.theta, powers[-1]))
    return powers


class Matrix:
    def __init__(self, rows: Sequence[Row], denominator: int, budget: Budget) -> None:
        self.rows, self.denominator, self._budget = rows, denominator, budget
        self._columns = [column for row in rows for column, _ in row]
        self._entries = [entry for row in rows for _, entry in row]
        self._ranges = list(pairwise(accumulate(map(len, rows), initial=0)))
        self.norm = max((sum(abs(entry) for _, entry in row) for row in rows), default=0)

    @classmethod
    def of(cls, field: Field, entries: Entries, size: int) -> "Matrix":
        rule = rule_of(field, entries, size)
        return cls([rule.row(k) for k in range(size * field.degree)], rule.denominator, field.budget)

    def __call__(self, vector: Vector) -> Vector:
        length = max(max(vector, default=0), -min(vector, default=0)).bit_length()
        self._budget.spend(
            (len(self._entries) + len(vector)) * (1 + (length >> 11) * (1 + (self.norm.bit_length() >> 6)))
        )
        sums = list(accumulate(map(mul, self._entries, map(vector.__getitem__, self._columns)), initial=0))
        return [sums[stop] - sums[start] for start, stop in self._ranges]


def read_prime(entry: Any) -> int:
    prime = index(entry, "the prime", 2**22, 2)
    require(all(prime % divisor for divisor in range(2, math.isqrt(prime) + 1)), "the modulus is not a prime")
    return prime


class Span:
    """A growing subspace modulo a prime. A row is one long integer, with 64 bits for each entry.

    Entries stay below 2^64: each of fewer than 2^20 row operations adds less than 2^44.
    """

    def __init__(self, width: int, prime: int, budget: Budget) -> None:
        self.width, self.prime, self._budget = width, prime, budget
        self._rows: dict[int, int] = {}  # by pivot: the row from its pivot on, where it is 1

    @property
    def rank(self) -> int:
        return len(self._rows)

    def _pack(self, vector: Iterable[int]) -> int:
        entries = [entry % self.prime for entry in vector]
        return int.from_bytes(struct.pack(f"<{len(entries)}Q", *entries), "little")

    def add(self, vector: Vector) -> Vector | None:
        """None if the first `width` entries are new. Otherwise, what is left of the later entries."""
        prime, packed, column, operations = self.prime, self._pack(vector), 0, 0
        require(self.rank < 2**20 - 1, "the rank is too large to check")
        while packed and column < self.width:
            low, skip = (packed & 2**64 - 1) % prime, 1
            if low and column not in self._rows:
                break
            if low:
                packed += (prime - low) * self._rows[column]
            elif not packed & 2**64 - 1:
                skip = min(((packed & -packed).bit_length() - 1) // 64, self.width - column)
            packed, column, operations = packed >> 64 * skip, column + skip, operations + 1
        self._budget.spend(len(vector) * 3 + operations * (3 + len(vector) // 24))
        column = column if packed else self.width
        rest = struct.unpack(
            f"<{len(vector) - column}Q", packed.to_bytes(8 * (len(vector) - column), "little")
        )
        if column == self.width:
            return [entry % prime for entry in rest]
        inverse = pow(rest[0], -1, prime)
        self._rows[column] = self._pack(entry * inverse for entry in rest)
        return None


def rank(vectors: Sequence[Vector], prime: int, budget: Budget) -> int:
    span = Span(len(vectors[0]) if vectors else 0, prime, budget)
    for vector in vectors:
        span.add(vector)
    return span.rank


def require_independent(field: Field, vectors: Iterable[Vector], prime: int, failure: str) -> None:
    """Independent multiples by 1, θ, θ², ... modulo a prime make the vectors independent at every root."""
    rows = [row for vector in vectors for row in multiples(field, [entry % prime for entry in vector])]
    require(rank(rows, prime, field.budget) == len(rows), failure)
