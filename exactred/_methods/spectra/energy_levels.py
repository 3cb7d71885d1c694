"""Exact eigenstates, with the proved position of their level.

Sylvester's law of inertia gives the exact number of eigenvalues below a rational number, the *cut*. Once that
many independent eigenvectors below the cut are in hand, there are no others. So the order of those levels,
and their multiplicities, are proved.

The eigenvectors are held without leaving the matrix's field. A *seed* is a vector that is killed by f(H), for
an irreducible factor f of the characteristic polynomial. It is a sum of eigenvectors, one for each root of f.
Only the level that is asked for is split off from its seeds, in the field of its energy.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.inertia import Skewed, cuts, require_inertia
from ..._arithmetic.matrices import ExactMatrix, hstack, require_dense
from ..._arithmetic.metrics import Metric
from ..._arithmetic.polynomials import Polynomial, ascending
from ..._arithmetic.radicals import RadicalMatrix
from ..._arithmetic.sparse import SparseMatrix
from ..._base.deadlines import require_time
from ..._base.errors import InputError, LimitError
from ..._base.text import whole_number
from ..._model.model import Model
from ..._model.operators import as_matrix
from ..._model.points import read_point
from ..._model.states import State, VectorState, vector_state
from ..._numbers.enclosures import Enclosure
from ..._numbers.integers import Array, lowest_terms
from ..._numbers.numbers import ONE, Number
from ..._numbers.primes import places
from ..._numbers.roots import Root, precisions
from ..._operators.strings import PauliString
from ..krylov import evaluate, krylov_rank, krylov_vectors, minimal_polynomial, small_integers
from ..witnesses import Independent, InertiaWitness, LevelWitness
from .eigenvalues import Eigenvalue, isolating_intervals

_CURES_FOR_SIZE = (
    "Look only in the orbit of a state with the right symmetry, as in er.eigenstate(model, at, within='+')."
    " For floating levels, use er.reduce(model, er.sector(model, {})).levels(at), with any quantum numbers"
    " in the braces."
)
_CURES_WITHIN = "For floating levels in the same space, use er.reduce(model, within).levels(at)."
_CURES_FOR_DEGREE = (
    "Use er.eigenstate(model, at, within=state), whose certificate() and to_numpy() need no exact vector."
    " It counts the levels in that state's orbit."
)
_RAISE_THE_LIMIT = "Or raise the limit with er.limits(memory=...), --max-memory or EXACTRED_MEMORY."
_LARGE_SUPPORT = 256  # coordinates, up to which the polynomial of any start takes under a second
_COARSE_SCALE = math.e**2  # irrational, so that entries in simple ratios are not rounded at a tie


@dataclass(frozen=True)
class Level:
    """Each root of `factor` has at least as many eigenvectors as `seeds` has columns, one from each."""

    root: Root
    factor: Polynomial
    seeds: ExactMatrix


def _primitive(vector: ExactMatrix) -> ExactMatrix:
    """The vector's multiple whose coordinates are integers without a common factor."""
    return ExactMatrix(Coordinates(vector.field, lowest_terms(vector.values.parts, 0)[0]))


def _coarse_copy(eigenvector: Array) -> ExactMatrix:
    """Small integers in the shape of a floating eigenvector, whatever its phase.

    Entries that a symmetry makes equal stay so. As a start it lies in the level's own sector, and so has a
    far shorter polynomial than a basis state has.
    """
    sizes = np.abs(eigenvector)
    leading = eigenvector[np.argmax(sizes > sizes.max() / _COARSE_SCALE)]
    scaled = (eigenvector * abs(leading) / leading).real * _COARSE_SCALE / sizes.max()
    return ExactMatrix.whole(np.rint(scaled).astype(np.int64)[:, None])


def _is_below(root: Root, cut: Fraction) -> bool:
    """Whether root < cut. They must differ, so that some enclosure of the root excludes the cut."""
    for bits in precisions(16):
        interval = Eigenvalue(root).enclosure(bits)
        if cut not in interval:
            return interval.upper < cut
    raise AssertionError


class _EigenvectorSearch:
    """Collects seeds: vectors that an irreducible factor of the characteristic polynomial kills.

    Invariant: a factor's seeds have independent Krylov vectors, so each root has as many eigenvectors.
    """

    def __init__(self, matrix: SparseMatrix) -> None:
        size = matrix.shape[0]
        self._matrix = matrix
        self._places = places(matrix.field)
        # A basis state first, since a sparse seed gives a short certificate.
        self._starts = itertools.chain(
            [ExactMatrix.identity(1).scattered(np.zeros(1, dtype=int), size)],
            (small_integers(seed, size, 1) for seed in itertools.count()),
        )
        self._minimal = Polynomial([ONE])  # of the last start
        self._factors: list[Polynomial] = []  # the irreducible factors of `_minimal`
        self._roots: dict[Polynomial, list[Root]] = {}
        self.seeds: dict[Polynomial, list[ExactMatrix]] = {}

    def propose(self, start: ExactMatrix) -> None:
        """Make this the next start."""
        self._starts = itertools.chain([start], self._starts)

    def count_below(self, cut: Fraction) -> int:
        """How many eigenvectors are in hand below the cut."""
        count = 0
        for factor, seeds in self.seeds.items():
            count += len(seeds) * sum(_is_below(root, cut) for root in self._roots[factor])
        return count

    def levels_below(self, cut: Fraction) -> list[Level]:
        """The levels in hand below the cut, from the lowest."""
        factors = {}
        for factor in self.seeds:
            for root in self._roots[factor]:
                if _is_below(root, cut):
                    factors[root] = factor
        return [Level(root, factors[root], hstack(self.seeds[factors[root]])) for root in ascending(factors)]

    def try_next_start(self, cut: Fraction, support: Array | None = None) -> None:
        """Keep each part of a new start vector that adds an eigenvector below the cut.

        If those are known to lie on a `support`, so does the start, and its polynomial is the shorter for it.
        """
        matrix = self._matrix
        start = next(self._starts)
        if support is not None:
            start = start.rows(support).scattered(support, matrix.shape[0])
        place = next(self._places)
        # Random starts nearly always share one polynomial, and testing it is cheaper than finding it.
        if not evaluate(self._minimal, matrix, start).is_zero:
            self._minimal = minimal_polynomial(matrix, start)
            self._factors = self._minimal.factors(matrix.field)
            for factor in self._factors:
                if factor not in self._roots:
                    self._roots[factor] = factor.roots()
        for factor in self._factors:
            if any(_is_below(root, cut) for root in self._roots[factor]):
                # The other factors remove the start's components at all other eigenvalues.
                part = _primitive(evaluate(self._minimal // factor, matrix, start))
                seeds = [*self.seeds.get(factor, ()), part]
                # Independence modulo a prime proves the invariant. An unlucky prime only wastes a start.
                if krylov_rank(matrix, [(hstack(seeds), factor.degree)], place) == len(seeds) * factor.degree:
                    self.seeds[factor] = seeds


def _lowest_levels(
    matrix: SparseMatrix, level: int, metric: Metric | Skewed, edges: Sequence[int] = ()
) -> tuple[list[Level], Fraction]:
    """All levels below a cut, and that cut. They are more than `level` in number, if so many exist.

    If the matrix is a direct sum whose summands meet at the `edges`, each seed lies in one summand.
    """
    search = _EigenvectorSearch(matrix)
    for cut, count, support, lowest in cuts(matrix, level, metric):
        if count == 1 and len(support) > _LARGE_SUPPORT and isinstance(metric, Metric):
            search.propose(_coarse_copy(lowest))
        supports = itertools.cycle(filter(len, np.split(support, np.searchsorted(support, edges))))
        # The count is proved, so the search is complete once that many eigenvectors are in hand.
        while search.count_below(cut) != count:
            search.try_next_start(cut, next(supports))
        levels = search.levels_below(cut)
        if len(levels) > level:
            break
    return levels, cut


def cyclic_parts(matrix: SparseMatrix) -> list[tuple[Polynomial, ExactMatrix]]:
    """Vectors whose Krylov vectors together are a basis, each after its minimal polynomial.

    The matrix must be self-adjoint for some inner product. Each polynomial divides the one before it.
    """
    search = _EigenvectorSearch(matrix)
    size = matrix.shape[0]
    above_all = size * Fraction(2) ** (matrix.values.magnitude() + 4)
    while search.count_below(above_all) < size:
        search.try_next_start(above_all)
    # Seeds of different factors add up to a vector whose minimal polynomial is the factors' product.
    parts: list[tuple[Polynomial, ExactMatrix]] = []
    for factor, seeds in search.seeds.items():
        for index, seed in enumerate(seeds):
            if index == len(parts):
                parts.append((factor, seed))
            else:
                polynomial, vector = parts[index]
                parts[index] = polynomial * factor, vector + seed
    return parts


class EnergyLevel(State):
    """The eigenspace of H(at) with the `level`-th lowest distinct energy.

    A degenerate level is refused, unless `whole` asks for all of it.

    Internal:
        is_of_whole_space, model, matrix, root, scaled_vectors, belongs_to, witness
    """

    is_of_whole_space = True  # whether the level is counted in all of the model's space
    _edges: Sequence[int] = ()  # where `matrix` falls into summands that no seed may mix

    def __init__(self, model: Model, at: Any, level: int, *, whole: bool, floats: str | None) -> None:
        reader = model._reader(floats)
        self.model = model
        self._point = read_point(at, model.parameters, reader)
        self._level = whole_number(level, "level")
        self.dim = model.dim
        self.floats = reader.record
        if level >= (self.dim if self.is_of_whole_space else self._size):
            where = "a space" if self.is_of_whole_space else "an orbit"
            raise InputError(f"there is no level {level} in {where} of dimension {self._size}")
        try:
            require_inertia(self._size)
        except LimitError as error:
            require_time()  # a limit on time has no other cure
            # Keep the error's first sentence, which gives the size, and offer better cures.
            size = str(error).partition(". ")[0]
            cures = _CURES_FOR_SIZE if self.is_of_whole_space else _CURES_WITHIN
            raise LimitError(f"{size}. {cures} {_RAISE_THE_LIMIT}") from None
        self.matrix, metric = self._operator()
        self._levels, self._cut = _lowest_levels(self.matrix, self._level, metric, self._edges)
        if level >= len(self._levels):
            raise InputError(
                f"there is no level {level}: the distinct energies are levels 0 to {len(self._levels) - 1}"
            )
        if self.multiplicity > 1 and not whole:
            raise InputError(
                f"level {level} (energy {self.energy}) is degenerate, with multiplicity {self.multiplicity}."
                " Ask for the whole eigenspace with eigenspace=True (in text, eigenspace(...)), or give a"
                " vector."
            )

    @property
    def _size(self) -> int:
        """The dimension of the space on which `matrix` acts."""
        return self.dim

    def _operator(self) -> tuple[SparseMatrix, Metric | Skewed]:
        """H at the point, and the inner product for which it is self-adjoint."""
        return as_matrix(self.model._scaled_hamiltonian(self._point)), self.model._scaled.metric

    @property
    def level(self) -> int:
        """How many distinct energies lie below this one."""
        return self._level

    @property
    def multiplicity(self) -> int:
        """The dimension of the eigenspace."""
        return self._levels[self._level].seeds.shape[1]

    @property
    def root(self) -> Root:
        """The energy, as the inner layers hold it."""
        return self._levels[self._level].root

    @property
    def energy(self) -> Eigenvalue:
        """The exact eigenvalue."""
        return Eigenvalue(self.root)

    @property
    def at(self) -> dict[str, Number]:
        """The parameters' exact values."""
        return dict(self._point)

    @cached_property
    def _linear_factor(self) -> Polynomial:
        return Polynomial([-self.energy.exact(), ONE])

    @cached_property
    def _vectors(self) -> list[ExactMatrix]:
        """A basis of the eigenspace, as columns in the coordinates of `matrix`."""
        level = self._levels[self._level]
        degree = level.factor.degree
        try:
            require_dense(self._size, degree, "an eigenvector", 100 * degree)
        except LimitError as error:
            require_time()
            size = str(error).partition(". ")[0]
            cures = _CURES_FOR_DEGREE if self.is_of_whole_space else _CURES_WITHIN
            raise LimitError(
                f"{size}, as its energy has the degree {degree}. {cures} {_RAISE_THE_LIMIT}"
            ) from None
        # factor(H) / (H − energy) kills a seed's components at the other roots, and leaves an eigenvector.
        cofactor = (level.factor // self._linear_factor).column()
        vectors = []
        for index in range(level.seeds.shape[1]):
            seed = level.seeds.columns([index])
            vectors.append(_primitive(hstack(krylov_vectors(self.matrix, seed, degree)) @ cofactor))
        return vectors

    @property
    def _full_vectors(self) -> list[ExactMatrix]:
        """The same in the model's scaled basis."""
        return self._vectors

    def vector(self) -> Any:
        """The exact eigenvector as a column; for an eigenspace, a basis of columns.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        return self.model._scaled.metric.show_vectors(self.scaled_vectors())

    def scaled_vectors(self) -> ExactMatrix:
        """The same in the model's scaled basis."""
        return hstack(self._full_vectors)

    def parts(self) -> list[State]:
        """The exact vectors that this stands for, as states: one, or a basis of the eigenspace."""
        orthonormal = map(self.model._scaled.metric.show_vectors, self._full_vectors)
        return [vector_state(self.dim, np.arange(self.dim), column) for column in orthonormal]

    def scaled_parts(self, metric: Metric) -> list[tuple[State, Fraction]]:
        if metric != self.model._scaled.metric:
            return super().scaled_parts(metric)
        # The vectors are in this scaled basis already, so no square root need be taken and undone.
        weights = metric.leading_weights(self.scaled_vectors()).tolist()
        pairs = zip(self._full_vectors, weights)
        return [(VectorState.of(vector), Fraction(1, weight)) for vector, weight in pairs]

    def radical_entries(self) -> tuple[Array, RadicalMatrix]:
        return self._single().radical_entries()

    def _single(self) -> State:
        """The eigenvector as a plain state. A degenerate level is refused."""
        if self.multiplicity > 1:
            raise InputError(f"this needs one state, and the eigenspace has dimension {self.multiplicity}")
        return self.parts()[0]

    def _entries(self) -> tuple[Array, ExactMatrix]:
        return self._single().entries()

    def expectation(self, string: PauliString) -> Number:
        return self._single().expectation(string)

    def belongs_to(self, model: Model) -> bool:
        """Whether this is a level of that model, in the same scaled basis."""
        return self.model is model or (
            self.model == model and self.model._scaled.metric == model._scaled.metric
        )

    def _intervals_and_cut(self) -> tuple[dict[Root, Enclosure], Fraction]:
        """An interval around each root of the levels' factors, and a cut just above this level's."""
        # A factor changes sign on an interval that holds just one of its roots.
        distinct: set[Root] = set()
        for level in self._levels:
            distinct.update(level.factor.roots())
        roots = ascending(distinct)
        above = self._levels[self._level + 1 : self._level + 2]
        for precision in precisions(16):
            intervals = dict(zip(roots, isolating_intervals(roots, precision)))
            top = intervals[self.root].upper
            # No eigenvalue lies between this level and the next in hand, or the search's cut if none is.
            ceiling = intervals[above[0].root].lower if above else self._cut
            if top < ceiling:
                return intervals, (top + ceiling) / 2
        raise AssertionError

    def _lower_levels(self) -> tuple[SparseMatrix, list[Level]]:
        """H and the levels below this one, in the model's scaled basis."""
        return self.matrix, self._levels[: self._level]

    def witness(self) -> InertiaWitness:
        """The proof of the level's position: a cut just above it, and eigenvectors for all below the cut."""
        # The lower levels need only their seeds. This one is given by the eigenvectors themselves.
        this_level = Level(self.root, self._linear_factor, self.scaled_vectors())
        matrix, lower = self._lower_levels()
        return self._witness_of(matrix, [*lower, this_level])

    def _witness_of(self, matrix: SparseMatrix, levels: Sequence[Level]) -> InertiaWitness:
        """The witness, from the levels up to this one, in the coordinates of the matrix."""
        intervals, cut = self._intervals_and_cut()
        witnesses = []
        for level in levels:
            independent = Independent.chains(matrix, [(level.seeds, level.factor.degree)])
            witnesses.append(LevelWitness(intervals[level.root], level.factor, level.seeds, independent))
        return InertiaWitness(witnesses, cut)
