"""Primes, and subspaces modulo a prime."""

import math
import struct
from collections.abc import Iterable, Sequence

from ..budget import Budget, OverLimits
from ..document import in_range, of_length, require

_PRIME_BOUND = 2**22
_SLOT = 2**64 - 1  # the mask of one entry of a packed row
_MOST_ROWS = 2**20 - 1
_BATCH = 32  # row operations that are charged at once


def read_prime(entry: int) -> int:
    prime = in_range(entry, "the prime", _PRIME_BOUND, 2)
    require(all(prime % divisor for divisor in range(2, math.isqrt(prime) + 1)), "the modulus is not a prime")
    return prime


def read_roots(polynomial: list[int], roots: list[int], prime: int, budget: Budget) -> list[int]:
    """All roots of a monic polynomial modulo the prime. Each factor over ℚ has one of them."""
    for root in of_length(roots, "the list of roots", len(polynomial) - 1):
        in_range(root, "a root", prime)
    budget.spend(20 * len(roots) ** 2)
    residues = [value % prime for value in polynomial]
    values = (sum(value * pow(root, k, prime) for k, value in enumerate(residues)) % prime for root in roots)
    are_roots = not any(values) and len(set(roots)) == len(roots)
    require(are_roots, "the roots are not the polynomial's distinct roots modulo the prime")
    return roots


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

    def _unpack(self, packed: int, count: int) -> tuple[int, ...]:
        return struct.unpack(f"<{count}Q", packed.to_bytes(8 * count, "little"))

    def add(self, vector: Sequence[int], start: int = 0) -> list[int] | None:
        """None if the first `width` entries are new. Otherwise, what is left of the later entries.

        The vector is listed from the column `start` on, and is 0 before it.
        """
        if self.rank >= _MOST_ROWS:
            raise OverLimits(f"a rank passes {_MOST_ROWS}")
        self._budget.spend(3 * len(vector))
        prime, packed, column, operations = self.prime, self._pack(vector), start, 0
        stop, idle = start + len(vector), 0
        # Invariant: `packed` holds the entries from `column` on, and those before are 0 modulo the prime.
        while packed and column < self.width:
            if operations % _BATCH == 0:
                self._budget.spend(_BATCH * (3 + (stop - column) // 24))
            low, skip = (packed & _SLOT) % prime, 1
            if low and column not in self._rows:
                break
            if low:
                packed += (prime - low) * self._rows[column]
            elif not packed & _SLOT:
                skip = min(((packed & -packed).bit_length() - 1) // 64, self.width - column)
            elif (
                idle := idle + 1
            ) % _BATCH == 0:  # turn multiples of the prime into zeros, which are skipped
                self._budget.spend(3 * (stop - column))
                packed = self._pack(self._unpack(packed, stop - column))
            packed, column, operations = packed >> 64 * skip, column + skip, operations + 1
        column = column if packed else self.width
        rest = self._unpack(packed, stop - column)
        if column == self.width:
            return [entry % prime for entry in rest]
        self._budget.hold(len(rest), 9)
        inverse = pow(rest[0], -1, prime)
        self._rows[column] = self._pack(entry * inverse for entry in rest)
        return None


def rank(vectors: Sequence[Sequence[int]], prime: int, budget: Budget) -> int:
    span = Span(len(vectors[0]) if vectors else 0, prime, budget)
    for vector in vectors:
        span.add(vector)
    return span.rank
