"""Linear algebra modulo a word-sized prime, on doubles, so that BLAS does the work exactly.

Invariant: the arrays that are passed in and out hold residues as `residues` returns them, whole doubles of
magnitude at most about 2^20. A product of two is then at most about 2^40, so thousands of products add up
without rounding, and one reduction serves a whole matrix product. Elimination is arranged so that nearly all
its work is such products.

Results are exact modulo the prime. Over the number field, a rank found here is only a lower bound: see
_numbers/primes.py.
"""

from collections.abc import Sequence
from typing import Any

import flint
import numpy as np
import scipy.sparse

from .._base.deadlines import require_time
from .._base.limits import require_memory
from .._numbers.integers import Array
from .._numbers.primes import Place, residues
from .sparse import SparseMatrix

_EXACT_LENGTH = 4000  # this many products of residues, and one more residue, stay below 2^52
# Up to this many rows are eliminated one at a time. A 256 × 256 matrix takes 11 ms with 2, 6.6 ms with 8, and
# 5.8 ms with 32.
_BASE_ROWS = 8
# A matrix is kept sparse if less than one entry in this many is filled. At 1000 × 1000, with 32 vectors,
# a sparse product takes 0.45 ms at one in 16, and 1.8 ms at one in 4. The dense product takes 1.6 ms.
_SPARSE_ENTRY_COST = 16
_SMALL_MATRIX = 4096  # entries, up to which a matrix is kept dense however empty it is


def multiply(left: Array, right: Array, prime: int, plus: Array | None = None) -> Array:
    """plus + left @ right, modulo the prime."""
    # An empty product still takes one pass, which gives the result its shape.
    for start in range(0, max(len(right), 1), _EXACT_LENGTH):
        chunk = slice(start, start + _EXACT_LENGTH)
        partial = left[:, chunk] @ right[chunk]
        if plus is not None:
            partial += plus
        plus = residues(partial, prime)
    assert plus is not None
    return plus


class ModularMap:
    """A matrix of residues, kept dense or sparse, whichever multiplies faster."""

    def __init__(self, matrix: Any, prime: int) -> None:
        self.prime = prime
        self.shape = matrix.shape
        if not isinstance(matrix, np.ndarray):
            long_rows = np.diff(matrix.indptr).max(initial=0) > _EXACT_LENGTH
            if long_rows:
                # The sum along such a row may not fit a double exactly, and int64 has 11 more bits.
                matrix = matrix.copy().astype(np.int64)
            elif _SPARSE_ENTRY_COST * matrix.nnz + _SMALL_MATRIX > self.shape[0] * self.shape[1]:
                matrix = matrix.toarray()
        self.matrix = matrix

    @classmethod
    def of(cls, matrix: SparseMatrix, place: Place) -> "ModularMap":
        """The matrix times its denominator, at the place."""
        data = matrix.values.numerators_at(place)
        if matrix.shape[0] * matrix.shape[1] > _SMALL_MATRIX:
            return cls(matrix.pattern(data), place.prime)
        dense = np.zeros(matrix.shape)
        dense[matrix.row_numbers(), matrix.indices] = data
        return cls(dense, place.prime)

    @classmethod
    def from_dense(cls, matrix: Array, prime: int) -> "ModularMap":
        """The same, for an array that may be mostly zeros."""
        is_dense = _SPARSE_ENTRY_COST * np.count_nonzero(matrix) + _SMALL_MATRIX > matrix.size
        return cls(matrix if is_dense else scipy.sparse.csr_array(matrix), prime)

    def transposed(self) -> "ModularMap":
        flipped = self.matrix.T
        return ModularMap(flipped if isinstance(flipped, np.ndarray) else flipped.tocsr(), self.prime)

    def on_columns(self, vectors: Array) -> Array:
        """The image of each column: matrix @ vectors."""
        if isinstance(self.matrix, np.ndarray):
            return multiply(self.matrix, vectors, self.prime)
        return residues(self.matrix @ vectors.astype(self.matrix.dtype, copy=False), self.prime)

    def on_rows(self, vectors: Array) -> Array:
        """The image of each row, as a row: vectors @ matrixᵀ."""
        if isinstance(self.matrix, np.ndarray):
            return multiply(vectors, self.matrix.T, self.prime)
        return self.on_columns(vectors.T).T


def affine_combination(weights: Sequence[int], maps: Sequence[ModularMap]) -> ModularMap:
    """weights[0] + Σ weights[k + 1]·maps[k]."""
    prime = maps[0].prime
    size = maps[0].shape[0]
    dense = any(isinstance(term.matrix, np.ndarray) for term in maps)
    total = (np.eye(size) if dense else scipy.sparse.eye_array(size, format="csr")) * float(weights[0])
    for weight, term in zip(weights[1:], maps):
        total = total + term.matrix * float(weight)
        if dense:
            total = residues(total, prime)
        else:
            total.data = residues(total.data, prime)
    return ModularMap(total, prime)


def _eliminate_few(rows: Array, prime: int) -> tuple[Array, list[int], list[int]]:
    """`eliminate` for a few rows, by Gauss-Jordan elimination."""
    rows = rows.copy()
    pivots = []
    chosen = []
    inverses = []
    # Reduction waits until a row is needed: a few updates cannot leave the exact range.
    for index in range(len(rows)):
        row = residues(rows[index], prime)
        pivot = int((row != 0).argmax())
        if row[pivot]:
            inverse = pow(int(row[pivot]), -1, prime)
            # For so few numbers, Python is quicker than NumPy.
            multiples = np.array([int(entry) * inverse % prime for entry in rows[:, pivot].tolist()], float)
            rows -= multiples[:, None] * row
            rows[index] = row
            pivots.append(pivot)
            chosen.append(index)
            inverses.append(inverse)
    return residues(residues(rows[chosen], prime) * np.array(inverses)[:, None], prime), pivots, chosen


def eliminate(rows: Array, prime: int) -> tuple[Array, list[int], list[int]]:
    """The reduced echelon rows, their pivot columns, and the indices of the input rows that gave them.

    An input row is chosen exactly when it is independent of those before it. The results are in that order,
    and are not sorted by pivot. Each reduced row is 1 at its own pivot, and 0 at all the others.
    """
    alive = np.flatnonzero(rows.any(axis=1))
    if len(alive) < len(rows):
        rows = rows[alive]
    if len(rows) <= _BASE_ROWS:
        reduced, pivots, chosen = _eliminate_few(rows, prime)
    else:
        require_time()
        half = len(rows) // 2
        reduced, pivots, chosen = eliminate(rows[:half], prime)
        if len(pivots) < rows.shape[1]:
            # Clear the upper half's pivots from the lower half, and eliminate what is left.
            rest = multiply(-rows[half:, pivots], reduced, prime, rows[half:])
            lower, new_pivots, new_chosen = eliminate(rest, prime)
            if new_pivots:
                # Then clear the new pivots from the upper half.
                reduced = np.concatenate([multiply(-reduced[:, new_pivots], lower, prime, reduced), lower])
                pivots = pivots + new_pivots
                chosen = chosen + [half + index for index in new_chosen]
    return reduced, pivots, alive[chosen].tolist()


class Echelon:
    """A growing subspace in reduced echelon form. Only the columns that are not pivots are stored.

    Invariant: basis row k is 1 at pivots[k], 0 at the other pivots, and `_body[k]` at the columns `_free`. So
    a vector's entries at the pivots are its coefficients, if it lies in the subspace.
    """

    def __init__(self, width: int, prime: int) -> None:
        self.width = width
        self.prime = prime
        self.pivots: list[int] = []
        self._free: Array = np.arange(width)
        self._body: Array = np.zeros((0, width))

    @property
    def rank(self) -> int:
        return len(self.pivots)

    @property
    def is_full(self) -> bool:
        return self.rank == self.width

    @property
    def stored(self) -> int:
        """The number of residues that are held."""
        return self._body.size

    def remainders(self, vectors: Array) -> Array:
        """For each row, numbers that all vanish exactly when it lies in the subspace."""
        if not self.pivots:
            return vectors
        return multiply(-vectors[:, self.pivots], self._body, self.prime, vectors[:, self._free])

    def add(self, vectors: Array) -> list[int]:
        """Add rows, and return the indices of those that were new."""
        if self.is_full or not len(vectors):
            return []
        require_memory(32 * (self.rank + len(vectors)) * self.width, "a basis modulo a prime")
        new, pivots, chosen = eliminate(self.remainders(vectors), self.prime)
        if pivots:
            # These pivots count among the free columns. They leave the body, and are cleared from the old
            # rows.
            kept = np.ones(len(self._free), dtype=bool)
            kept[pivots] = False
            new = new.compress(kept, axis=1)
            old = multiply(-self._body[:, pivots], new, self.prime, self._body.compress(kept, axis=1))
            self._body = np.concatenate([old, new])
            self.pivots += self._free[pivots].tolist()
            self._free = self._free[kept]
        return chosen

    def fill(self) -> None:
        """Become the whole space."""
        self.pivots = list(range(self.width))
        self._free = self._free[:0]
        self._body = np.zeros((self.width, 0))

    def rows(self, first: int = 0, stop: int | None = None) -> Array:
        """A run of basis rows, in the order of addition."""
        pivots = self.pivots[first:stop]
        rows = np.zeros((len(pivots), self.width))
        rows[:, self._free] = self._body[first:stop]
        rows[np.arange(len(pivots)), pivots] = 1
        return rows

    def canonical(self) -> tuple[list[int], Array]:
        """The pivots in increasing order, and their rows."""
        return sorted(self.pivots), self.rows()[np.argsort(self.pivots)]


def rank(rows: Array, prime: int) -> int:
    """The rank modulo the prime."""
    return len(eliminate(rows, prime)[1])


def solve(matrix: Array, right: Array, prime: int) -> Array | None:
    """matrix⁻¹ @ right, or None if the square matrix is singular."""
    size = len(matrix)
    rows, pivots, _ = eliminate(np.concatenate([matrix, right], axis=1), prime)
    return rows[np.argsort(pivots), size:] if sorted(pivots) == list(range(size)) else None


def polynomial(coefficients: Any, prime: int) -> Any:
    """A FLINT polynomial modulo the prime, from coefficients listed constant first."""
    return flint.nmod_poly([int(value) for value in coefficients], prime)


def coefficients(modular_polynomial: Any, length: int = 0) -> Array:
    """A FLINT polynomial's coefficients as residues, the constant first, padded with zeros to `length`."""
    values = [int(value) for value in modular_polynomial.coeffs()]
    padded = np.array(values + [0] * (length - len(values)), dtype=float)
    return residues(padded, modular_polynomial.modulus())


def shortest_recurrence(terms: Array, prime: int) -> Any:
    """The monic polynomial of a sequence's recurrence, if that is at most half as long as the sequence."""
    found = flint.fmpz_mod_poly_ctx(prime).minpoly([int(term) for term in terms.tolist()])
    return polynomial(found.coeffs(), prime)


def simple_factors(modular_polynomial: Any, degrees: int) -> list[Any]:
    """The irreducible factors up to this degree that occur once. A full factorisation costs far more."""
    prime = modular_polynomial.modulus()
    x = polynomial([0, 1], prime)
    _, squarefree_parts = modular_polynomial.factor_squarefree()
    rest = next((part for part, count in squarefree_parts if count == 1), x**0)
    found = []
    power = x
    # x^(p^d) − x is the product of all irreducible polynomials whose degree divides d. Those of lower degree
    # have left `rest` by step d, so the gcd holds just the factors of degree d.
    for _ in range(min(degrees, rest.degree())):
        power = power.pow_mod(prime, rest)
        part = (power - x).gcd(rest)
        factors = [factor for factor, _ in part.factor()[1]]
        found += sorted(factors, key=lambda factor: list(map(int, factor.coeffs())))
        rest //= part
        if not rest.degree():
            break
    return found


def _to_flint(matrix: Array, prime: int) -> Any:
    return flint.nmod_mat(flint.fmpz_mat(*matrix.shape, matrix.astype(np.int64).ravel().tolist()), prime)


def cramer(matrix: Array, right: Array, prime: int) -> tuple[Array, int] | None:
    """The numerators and the denominator in Cramer's rule for matrix⁻¹ @ right, or None if that is 0."""
    square = _to_flint(matrix, prime)
    determinant = square.det()
    if determinant == 0:
        return None
    numerators = square.solve(_to_flint(right, prime)) * determinant
    entries = np.array([int(entry) for entry in numerators.entries()], dtype=float)
    return entries.reshape(right.shape), int(determinant)


def characteristic_polynomial(matrix: Array, prime: int) -> Any:
    """det(x − matrix), as a FLINT polynomial modulo the prime."""
    return _to_flint(matrix, prime).charpoly()


class Recurrence:
    """The shortest linear recurrence of a sequence, found as its terms arrive (Berlekamp and Massey).

    It takes up to `capacity` terms, and `count` have arrived. Invariant: Σ _current[j]·terms[n − j] ≡ 0 for
    all n from `length` to count − 1, where j runs from 0 to `length`, and no shorter recurrence does that.
    """

    def __init__(self, capacity: int, prime: int) -> None:
        self.prime = prime
        self.length = 0
        self.count = 0
        self._terms = np.zeros(capacity, dtype=np.int64)
        self._current = np.zeros(capacity + 1, dtype=np.int64)
        self._current[0] = 1
        # The recurrence as it was before it last grew, the terms since then, and 1 / its error at that time.
        self._previous = self._current[:1].copy()
        self._shift = 1
        self._inverse = 1

    def add(self, term: int) -> None:
        """Take the next term, and mend the recurrence if it did not predict it."""
        self._terms[self.count] = term % self.prime
        self.count += 1
        recent = self._terms[self.count - self.length - 1 : self.count][::-1]
        error = int(self._current[: self.length + 1] @ recent) % self.prime
        if error:
            before = self._current[: self.length + 1].copy()
            # A shifted multiple of the previous recurrence cancels this error, and spoils no earlier term.
            window = self._current[self._shift : self._shift + len(self._previous)]
            window -= error * self._inverse % self.prime * self._previous
            window %= self.prime
            if 2 * self.length < self.count:
                self.length = self.count - self.length
                self._previous = before
                self._shift = 0
                self._inverse = pow(error, -1, self.prime)
        self._shift += 1

    def polynomial(self) -> Any:
        """The recurrence's monic characteristic polynomial, of degree `length`."""
        return polynomial(self._current[self.length :: -1], self.prime)
