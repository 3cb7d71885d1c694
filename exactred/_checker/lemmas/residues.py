"""Dense linear algebra modulo a prime."""

import itertools
import struct
from collections.abc import Callable, Sequence
from operator import mul

from ..budget import INTEGER_BYTES, Budget
from ..document import in_range, of_length
from .ranks import Vector
from .spans import rank

Square = list[Vector]  # row k is the image of basis vector k, so vectors multiply it from the left
Map = Callable[[Vector], Vector]


def transposed(matrix: Square) -> Square:
    return [list(column) for column in zip(*matrix)]


class Residues:
    """Vectors and matrices whose entries are from 0 to prime − 1."""

    def __init__(self, prime: int, budget: Budget) -> None:
        self.prime, self.budget = prime, budget

    def read(self, entry: list[int], what: str, length: int) -> Vector:
        return [
            in_range(value, f"an entry of {what}", self.prime) for value in of_length(entry, what, length)
        ]

    def rank(self, rows: Sequence[Vector]) -> int:
        return rank(rows, self.prime, self.budget)

    def dot(self, a: Sequence[int], b: Sequence[int]) -> int:
        self.budget.spend(len(a))
        return int(sum(map(mul, a, b)) % self.prime)

    def _charge_matrix(self, size: int, steps_per_entry: int) -> None:
        self.budget.spend(size**2 * steps_per_entry)
        self.budget.borrow(6 * size**2, INTEGER_BYTES)  # no caller has more matrices than that under way

    def action(self, matrix: Square) -> Map:
        """Multiplication by the matrix, whose rows are packed as in Span."""
        size = len(matrix)
        self._charge_matrix(size, 1)
        layout = struct.Struct(f"<{size}Q")
        rows = [int.from_bytes(layout.pack(*row), "little") for row in matrix]

        def apply(vector: Vector) -> Vector:
            self.budget.spend(size * (4 + size // 32))
            total = sum(map(mul, vector, rows)).to_bytes(layout.size, "little")
            return [entry % self.prime for entry in layout.unpack(total)]

        return apply

    def compose(self, first: Square, then: Square) -> Square:
        return list(map(self.action(then), first))

    def affine(self, form: Vector, matrices: Sequence[Square]) -> Square:
        """form[0] + Σ form[k + 1]·matrices[k]."""
        self._charge_matrix(len(matrices[0]), 4 + len(matrices))
        constant, *weights = form
        total = [
            [sum(map(mul, weights, entries)) % self.prime for entries in zip(*rows)]
            for rows in zip(*matrices)
        ]
        for k, row in enumerate(total):
            row[k] = (row[k] + constant) % self.prime
        return total

    def nested(self, forms: list[Vector], generators: Sequence[Square]) -> Square:
        """The nest … [f3, [f1, f0] + f2] + f4 of combinations of the generators."""
        member, *later = (self.affine([0, *form], generators) for form in forms)
        for outer, added in zip(later[::2], later[1::2]):
            terms = [self.compose(member, outer), self.compose(outer, member), added]
            member = self.affine([0, 1, self.prime - 1, 1], terms)
        return member

    def polynomial_at(self, monic: Vector, matrix: Square) -> Square:
        value, times_matrix = self.affine([monic[-2], 1], [matrix]), self.action(matrix)
        for coefficient in monic[-3::-1]:
            value = self.affine([coefficient, 1], [list(map(times_matrix, value))])
        return value

    def is_irreducible(self, monic: Vector) -> bool:
        """Berlekamp's test, on the map u ↦ u^p of the polynomials modulo this one.

        The map is one-to-one exactly if no factor repeats, and it fixes one dimension for each factor.
        """
        degree = len(monic) - 1
        if degree == 1:
            return True
        self._charge_matrix(degree, 1)
        one, *shifts = ([int(j == k) for j in range(degree)] for k in range(degree))
        times_x = self.action([*shifts, [-value % self.prime for value in monic[:-1]]])

        def iterates(step: Map, first: Vector) -> Square:
            return list(itertools.accumulate(range(degree - 1), lambda last, _: step(last), initial=first))

        def times(element: Vector) -> Map:
            return self.action(iterates(times_x, element))

        power = one  # invariant: x to the number whose binary digits have been read
        for bit in bin(self.prime)[2:]:
            power = times(power)(power)
            power = times_x(power) if bit == "1" else power
        frobenius = iterates(times(power), one)
        fixed = degree - self.rank(self.affine([self.prime - 1, 1], [frobenius]))
        return self.rank(frobenius) == degree and fixed == 1
