"""Exact graded subspaces in reduced echelon form, and the exact check of their invariance.

A basis B in reduced echelon form is the identity at its pivots. So a vector v lies in its span exactly when
v = B·v[pivots], and no elimination is needed. A sum of parts, one in each grade, is invariant exactly when
each link takes the basis of its source's part into its target's part. This check is the upper bound of the
proof in `closure.py`.

It is made in one of two ways, both exact:

- with exact matrix products, which serve any field;
- for a large rational basis, in machine words. With denominators cleared, B·v[pivots] − v is a vector of
  integers, the *residual*, and we prove a bound on them. Below 2⁵³ doubles compute them exactly. Otherwise
  they are zero if they vanish modulo primes whose product passes the bound.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from .._arithmetic import modular
from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import ExactMatrix, hstack, vstack
from .._arithmetic.sparse import SparseMatrix, direct_sum
from .._base.jobs import report, spread
from .._numbers import integers
from .._numbers.fields import RATIONALS, Field, join
from .._numbers.integers import Array
from .._numbers.numbers import Number
from .._numbers.primes import Place, places, residues
from .grading import Link

# Entries of a basis, above which crossing into FLINT costs more than the check itself.
_LARGE = 2**16
# Bits of the residual's bound: past 50 primes, FLINT's exact product is faster.
_LONGEST_IN_WORDS = 1000
# Past this many vectors, and with this many times fewer equations, a map acts on the equations instead.
_FEW_VECTORS = 32
_SMALL_COMPLEMENT = 8
_VERY_SMALL_COMPLEMENT = 64  # the same, where the vectors could be moved in machine words
_EXACT_IN_DOUBLES = 2**53  # below this bound no prime is needed at all
_COLUMNS_AT_ONCE = 128  # enough for BLAS to run at speed, and few enough to take little memory


@dataclass(frozen=True, eq=False)
class GradedPart:
    """A subspace's part in one grade. Its vectors and pivots count coordinates from the grade's start.

    Attributes:
        grade: The grade's run of coordinates.
        pivots: The rows at which the basis is the identity.
        basis: A column for each pivot, or None if the part is the whole grade.
        scale: None, but for a guess that `Subspace.divided` has yet to finish. That holds the basis times
            this irrational number, which has far shorter entries and so is far cheaper to check.
    """

    grade: slice
    pivots: Sequence[int]
    basis: ExactMatrix | None
    scale: Number | None = None

    @classmethod
    def whole(cls, grade: slice) -> "GradedPart":
        """The part that fills its grade."""
        return cls(grade, range(grade.stop - grade.start), None)

    @property
    def free(self) -> Array:
        """The coordinates that are no pivots."""
        return np.delete(np.arange(self.grade.stop - self.grade.start), list(self.pivots))

    def contains(self, vectors: ExactMatrix) -> bool:
        """Whether all these columns, which have a row for each coordinate of the grade, lie in the part."""
        return self.basis is None or self.basis @ vectors.rows(self.pivots) == self._scaled(vectors)

    def _scaled(self, matrix: ExactMatrix) -> ExactMatrix:
        return matrix if self.scale is None else matrix * self.scale

    def divided(self) -> "GradedPart":
        """The same part, with the basis that is the identity at the pivots."""
        if self.basis is None or self.scale is None:
            return self
        inverse = 1 / self.scale
        # Entry by entry, as FLINT then cancels each long common factor much faster than Python would.
        entries = Coordinates.of([entry * inverse for entry in self.basis.values.numbers()])
        basis = ExactMatrix(entries.like(entries.parts.reshape(-1, *self.basis.shape)))
        return GradedPart(self.grade, self.pivots, basis)

    def annihilator(self) -> ExactMatrix:
        """The part's equations, as columns: basis[f]·v[pivots] − v[f] = 0 for each free coordinate f."""
        assert self.basis is not None
        identity = self._scaled(ExactMatrix.identity(len(self.free)))
        pivots_first = vstack([self.basis.rows(self.free).T, -identity])
        return pivots_first.rows(np.argsort([*self.pivots, *self.free]))

    def sparse_basis(self) -> SparseMatrix:
        """The basis as columns, also for a whole grade."""
        if self.basis is None:
            return SparseMatrix.identity(len(self.pivots))
        return SparseMatrix.from_dense(self.basis)


@dataclass(frozen=True, eq=False)
class Subspace:
    """The direct sum of its `pieces`, one for each grade, in the order of the coordinates."""

    pieces: Sequence[GradedPart]

    @property
    def dim(self) -> int:
        return sum(len(piece.pivots) for piece in self.pieces)

    @property
    def _stored_bases(self) -> list[ExactMatrix]:
        """The bases of the pieces that are not whole grades."""
        return [piece.basis for piece in self.pieces if piece.basis is not None]

    @property
    def field(self) -> Field:
        """The field of the basis."""
        return join(*(basis.field for basis in self._stored_bases))

    @property
    def is_echelon(self) -> bool:
        """Whether each basis vector begins at its pivot, which makes the basis the canonical one."""
        for piece in self.pieces:
            if piece.basis is not None:
                first_entries = piece.basis.values.nonzero.argmax(axis=0)
                if first_entries.tolist() != list(piece.pivots):
                    return False
        return True

    @cached_property
    def pivots(self) -> Array:
        """A member's coordinates in the basis are its entries at these positions."""
        return np.concatenate(
            [piece.grade.start + np.array(piece.pivots, dtype=int) for piece in self.pieces]
        )

    @cached_property
    def basis(self) -> SparseMatrix:
        """The whole basis, one vector a column."""
        return direct_sum([piece.sparse_basis() for piece in self.pieces])

    def divided(self) -> "Subspace":
        """The same subspace, in which no piece has a scale."""
        return Subspace([piece.divided() for piece in self.pieces])

    def times_basis(self, matrix: SparseMatrix) -> ExactMatrix:
        """matrix @ basis, a grade at a time."""
        products = []
        for piece in self.pieces:
            block = matrix.block(slice(0, matrix.shape[0]), piece.grade)
            products.append(block.to_dense() if piece.basis is None else block.apply(piece.basis))
        return hstack(products)

    def contains(self, vectors: ExactMatrix) -> bool:
        """Whether all these columns lie in the subspace."""
        return all(piece.contains(vectors.rows(piece.grade)) for piece in self.pieces)

    def is_invariant(self, links: Sequence[Link]) -> bool:
        """Whether each link takes its source's piece into its target's, exactly."""
        pieces = self.pieces
        # A link into a whole grade, or out of a zero piece, cannot fail.
        links = [
            link for link in links if pieces[link.target].basis is not None and pieces[link.source].pivots
        ]
        largest = max((basis.values.parts.size for basis in self._stored_bases), default=0)
        if largest > _LARGE and join(self.field, *(link.matrix.field for link in links)).degree == 1:
            # Moving a few equations exactly costs less than moving all the vectors in words.
            in_words: list[Link] = []
            others: list[Link] = []
            for link in links:
                is_cheap = _has_few_equations(
                    pieces[link.source], pieces[link.target], _VERY_SMALL_COMPLEMENT
                )
                (others if is_cheap else in_words).append(link)
            bound = self._residual_bound(in_words)
            if bound.bit_length() <= _LONGEST_IN_WORDS:
                if not self._is_invariant_in_words(in_words, bound):
                    return False
                links = others
        tasks = []
        for done, link in enumerate(links):
            tasks.append((link.matrix, pieces[link.source], pieces[link.target], (done, len(links))))
        return all(spread(_maps_into, tasks, heavy=False))

    def _residual_bound(self, links: Sequence[Link]) -> int:
        """A bound on the residuals in `_vanishes_at`, and on all partial sums on the way to them."""
        largest_numerators = []
        for piece in self.pieces:
            largest = 1 if piece.basis is None else integers.bound(piece.basis.values.parts)
            largest_numerators.append(max(largest, 1))
        bound = 0
        for link in links:
            row_sum = integers.bound(link.matrix.values.parts) * link.matrix.longest_row
            image = row_sum * largest_numerators[link.source]
            # A residual has a product for each pivot, and one with the denominator. The denominator is
            # itself an entry of the numerators, at each pivot.
            products = len(self.pieces[link.target].pivots) + 1
            bound = max(bound, image * largest_numerators[link.target] * products)
        return bound

    def _is_invariant_in_words(self, links: Sequence[Link], bound: int) -> bool:
        """The check in machine words, for rational links and bases whose residuals have this bound."""
        if bound < _EXACT_IN_DOUBLES:
            return all(spread(_vanishes_at, [(self.pieces, links, None)], heavy=False))
        # An integer within the bound is zero if primes whose product passes the bound all divide it.
        tasks = []
        modulus = 1
        for place in places(RATIONALS):
            if modulus > bound:
                break
            tasks.append((self.pieces, links, place))
            modulus *= place.prime
        return all(spread(_vanishes_at, tasks, heavy=True))


def _used_columns(matrix: SparseMatrix) -> SparseMatrix:
    """The matrix without its zero columns."""
    used, indices = np.unique(matrix.indices, return_inverse=True)
    return SparseMatrix((matrix.shape[0], len(used)), matrix.starts, indices, matrix.values)


def _has_few_equations(source: GradedPart, target: GradedPart, ratio: int) -> bool:
    """Whether the source has many vectors, and more than `ratio` of them for each equation of the target."""
    vector_count = len(source.pivots)
    return vector_count > _FEW_VECTORS and len(target.free) * ratio < vector_count


def _maps_into(
    matrix: SparseMatrix, source: GradedPart, target: GradedPart, progress: tuple[int, int]
) -> bool:
    """Whether the matrix takes one part into another, by exact products."""
    report("checking", *progress)
    if _has_few_equations(source, target, _SMALL_COMPLEMENT):
        # The target's few equations, pulled back through the matrix, must vanish on the source.
        forms = matrix.T.apply(target.annihilator()).T
        return (forms if source.basis is None else forms @ source.basis).is_zero
    if source.basis is None:
        return target.contains(_used_columns(matrix).to_dense())
    return target.contains(matrix.apply(source.basis))


def _numerators(values: Coordinates, place: Place | None) -> Array:
    """The numerators of rational values as doubles: their residues at the place, or with none themselves."""
    return values.parts[0].astype(float) if place is None else values.numerators_at(place)


def _vanishes_at(pieces: Sequence[GradedPart], links: Sequence[Link], place: Place | None) -> bool:
    """Whether all residuals numerators·image[pivots] − denominator·image are zero at the place.

    With no place they are computed in doubles, which the caller has proved to be exact.
    """
    # Links are taken by target, so that each basis is converted once.
    target_of = attrgetter("target")
    for target, arriving in itertools.groupby(sorted(links, key=target_of), key=target_of):
        basis = pieces[target].basis
        assert basis is not None
        pivots = pieces[target].pivots
        numerators = _numerators(basis.values, place)
        denominator = basis.values.denominator
        for link in arriving:
            for image in _images(link.matrix, pieces[link.source], place):
                if place is None:
                    residual = numerators @ image[pivots] - denominator * image
                else:
                    scaled = residues(image * (-denominator % place.prime), place.prime)
                    residual = modular.multiply(numerators, image[pivots], place.prime, scaled)
                if residual.any():
                    return False
    return True


def _images(matrix: SparseMatrix, source: GradedPart, place: Place | None) -> Iterator[Array]:
    """The images of the part's basis, a few columns at a time.

    Denominators are dropped, since a multiple of a vector lies in the same subspaces.
    """
    if source.basis is None:
        matrix = _used_columns(matrix)
        columns = matrix.pattern(_numerators(matrix.values, place)).tocsc()
        for start in range(0, matrix.shape[1], _COLUMNS_AT_ONCE):
            yield columns[:, start : start + _COLUMNS_AT_ONCE].toarray()
        return
    values = source.basis.values
    if place is None:
        action = matrix.pattern(_numerators(matrix.values, None)).__matmul__
    else:
        action = modular.ModularMap.of(matrix, place).on_columns
    for start in range(0, len(source.pivots), _COLUMNS_AT_ONCE):
        some_columns = values.like(values.parts[:, :, start : start + _COLUMNS_AT_ONCE])
        yield action(_numerators(some_columns, place))
