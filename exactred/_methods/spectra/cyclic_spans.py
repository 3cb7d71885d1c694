"""The dimension of a sum of cyclic subspaces, and the search for points that make it large.

Each point λ has the cyclic subspace of H(λ) and the state, and all of them lie in the orbit. The rank of
their Krylov vectors modulo a prime bounds the sum's dimension from below. Counting bounds it from above: the
sum is no larger than the orbit, and a further subspace adds at most its dimension less one, since all hold
the state. Exact elimination is needed only where those bounds differ, and a sum that fills the orbit needs no
minimal polynomial at all.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..._arithmetic.matrices import hstack
from ..._arithmetic.modular import ModularMap, eliminate, rank
from ..._arithmetic.sparse import SparseMatrix
from ..._base.deadlines import at_least
from ..._base.jobs import report
from ..._base.limits import memory_limit, require_memory
from ..._base.text import count_text
from ..._closure.recurrences import random_recurrence
from ..._closure.spinning import Step
from ..._closure.subspace import GradedPart
from ..._numbers.fields import Field, join
from ..._numbers.integers import Array
from ..._numbers.numbers import Number, rational
from ..._numbers.primes import Place, places
from ..krylov import krylov_rows, small_integers, warn_if_long
from ..orbits.orbit_methods import choose_frame
from ..orbits.orbit_spaces import ClosureSpace, Space
from ..orbits.waiting_spaces import at_hand
from ..witnesses import Independent, SumWitness
from .cyclic_subspaces import Cyclic

Point = Mapping[str, Number]

_SUM_DIM = "the dimension of the sum of cyclic subspaces"
_CANDIDATES = 4  # points a round: a random point is nearly always generic
_SMALL_ORBIT = 128  # up to this dimension the polynomials are short, and a certificate keeps version 2


def _field(space: Space, points: Iterable[Point] = ()) -> Field:
    """A field that holds the state, the generators on the orbit, and the coefficients at these points."""
    carried = [space.carried(operator) for operator in space.problem.model._scaled.operators.values()]
    _, start = carried[0]
    fields = [matrix.field for matrix, _ in carried]
    for point in points:
        coefficients = space.problem.model._parameters.coefficients(point)
        fields += [value.field for value in coefficients.values()]
    return join(start.field, *fields)


class _ModularSpans:
    """Cyclic subspaces modulo one prime: lower bounds, and a guide for the search."""

    def __init__(self, space: Space, place: Place) -> None:
        self._space = space
        self._place = place
        self.prime = place.prime

    def rows(self, point: Point) -> Array:
        """Echelon rows that span the point's cyclic subspace modulo the prime."""
        matrix, start = self._space.carried(self._space.problem.model._scaled_hamiltonian(point))
        first = start.values.numerators_at(self._place).T
        powers = krylov_rows(ModularMap.of(matrix, self._place), first, self._space.dim)
        echelon, _, _ = eliminate(powers, self.prime)
        return echelon


def sum_dims(space: Space, points: Sequence[Point]) -> list[int]:
    """The exact dimension of the sum after each point. Elimination is needed only where two bounds differ."""
    residues = _ModularSpans(space, next(places(_field(space, points))))
    cyclics = []
    rows = []
    dims: list[int] = []
    for point in points:
        rows.append(residues.rows(point))
        lower = rank(np.concatenate(rows), residues.prime)
        at_least(lower, _SUM_DIM)
        if lower == space.dim:
            return dims + [lower] * (len(points) - len(dims))
        cyclic = Cyclic(space, point, _SUM_DIM)
        cyclics.append(cyclic)
        # Every cyclic subspace holds the state.
        upper = min(space.dim, dims[-1] + cyclic.dim - 1) if dims else cyclic.dim
        if lower == upper:
            dims.append(lower)
        else:
            dims.append(hstack([summand.krylov() for summand in cyclics]).rank())
    return dims


def _candidate(space: Space, seed: int) -> Point:
    """A random point of positive integers. They grow with the seed, but stay small for exact work."""
    names = space.problem.model.parameters
    values = small_integers(seed, len(names), 1, 2 + 2 * seed).values.parts.ravel().tolist()
    return {name: rational(abs(value) + 1) for name, value in zip(names, values)}


def require_room_for_krylov(space: Space) -> None:
    """Refuse a sum whose Krylov vectors cannot fit, before a waiting orbit is sought.

    Each point takes as many vectors as the orbit has dimensions, and any cyclic subspace bounds that.
    """
    classes = at_hand(space)
    most = memory_limit() // (8 * classes.dim)
    if classes is space or classes.dim <= most:
        return
    matrix, start = classes.carried(space.problem.model._scaled_hamiltonian(_candidate(space, 0)))
    warn_if_long(matrix, start)
    least, _ = random_recurrence([matrix], start, next(places(_field(classes))), most + 1)
    what = f"a sum of cyclic subspaces, with {least} or more vectors of {count_text(classes.dim)} entries,"
    require_memory(8 * least * classes.dim, what)


def _greedy_points(
    space: Space, residues: _ModularSpans, max_points: int
) -> tuple[list[Point], int, Point | None]:
    """Each round keeps the best of a few small integer points, as judged modulo one prime.

    Returns the points, their rank at that prime, and a point that added nothing if that ended the search.
    """
    seeds = itertools.count()
    points: list[Point] = []
    spanned: list[Array] = []  # the rows of each point that was kept
    reached = 0
    while len(points) < max_points and reached < space.dim:
        best: tuple[Point, Array] | None = None
        for seed in itertools.islice(seeds, _CANDIDATES):
            point = _candidate(space, seed)
            rows = residues.rows(point)
            found = rank(np.concatenate([*spanned, rows]), residues.prime)
            if found > reached:
                reached = found
                best = (point, rows)
            if found == space.dim:
                break
        if best is None:
            return points, reached, point
        best_point, best_rows = best
        points.append(best_point)
        spanned.append(best_rows)
        report("points", reached, space.dim)
    return points, reached, None


def search_points(space: Space, max_points: int) -> list[Point]:
    """At most `max_points` points, each of which enlarges the sum. The search ends early if it fills the
    orbit.

    A search that stalls is believed only when exact arithmetic agrees that its last point adds nothing.
    Otherwise the prime was unlucky, and it starts again at another.
    """
    for place in places(_field(space)):
        points, reached, rejected = _greedy_points(space, _ModularSpans(space, place), max_points)
        if rejected is None or sum_dims(space, [*points, rejected])[-1] == reached:
            return points
    raise AssertionError


def _independent_powers(
    space: ClosureSpace, points: Sequence[Point], chains: Sequence[tuple[SparseMatrix, int]], dim: int
) -> list[int]:
    """The positions of `dim` independent vectors among the points' Krylov vectors, laid side by side.

    Each of the `chains` is a point's matrix, and how many of its powers to take.
    """
    for place in places(_field(space, points)):
        first = space.closure.starts.values.numerators_at(place).T
        rows = [krylov_rows(ModularMap.of(matrix, place), first, length) for matrix, length in chains]
        _, _, chosen = eliminate(np.concatenate(rows), place.prime)
        if len(chosen) == dim:
            return sorted(chosen)
    raise AssertionError


def _filling_witness(space: ClosureSpace, points: Sequence[Point]) -> SumWitness:
    """The proof that the sum is the whole orbit, which takes no exact Krylov vector."""
    closure = space.closure
    dim = closure.dim
    matrices = [space.carried(space.problem.model._scaled_hamiltonian(point))[0] for point in points]
    chosen = _independent_powers(space, points, [(matrix, dim) for matrix in matrices], dim)
    # Step k is the power k % dim at the point k // dim.
    steps = []
    for position in range(chosen[-1] + 1):
        steps.append(Step(position // dim, position - 1) if position % dim else Step(None, 0))
    independent = Independent(matrices, closure.starts, steps, words=chosen)
    words = [divmod(position, dim) for position in chosen]
    return SumWitness(space.frame, closure.partition, None, closure.graded_parts, words, independent)


def sum_witness(space: Space, points: Sequence[Point], dim: int) -> SumWitness:
    """The proof that the sum has this dimension, in a frame that the checker knows."""
    if not isinstance(space, ClosureSpace):
        space = ClosureSpace(space.problem, choose_frame(space.problem))
    if _SMALL_ORBIT < dim == space.dim:
        return _filling_witness(space, points)
    cyclics = [Cyclic(space, point, _SUM_DIM) for point in points]
    closure = space.closure

    # From below: `dim` independent Krylov vectors, each known by its point and its power.
    labels: list[tuple[int, int]] = []
    for index, cyclic in enumerate(cyclics):
        labels += [(index, power) for power in range(cyclic.dim)]
    chosen = _independent_powers(space, points, [(cyclic.matrix, cyclic.dim) for cyclic in cyclics], dim)
    vectors = hstack([cyclic.krylov() for cyclic in cyclics]).columns(chosen)

    # From above: counting, if the subspaces share only the state. Otherwise a space that holds them all.
    pieces: Sequence[GradedPart] = ()
    if dim < 1 + len(labels) - len(points):
        pieces = closure.graded_parts
        if dim < closure.dim:
            echelon, pivots = vectors.T.rref()
            pieces = [GradedPart(slice(0, vectors.shape[0]), pivots, echelon.T)]

    independent = Independent([], vectors, [Step(None, index) for index in range(dim)])
    polynomials = [cyclic.polynomial for cyclic in cyclics]
    words = [labels[index] for index in chosen]
    return SumWitness(space.frame, closure.partition, polynomials, pieces, words, independent)
