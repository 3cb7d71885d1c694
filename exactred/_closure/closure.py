"""The one closure routine: the smallest subspace that holds some vectors and that some maps preserve.

The proof has two halves. Vectors of the closure that are independent modulo a prime are independent over ℂ,
because a minor that is not zero modulo a prime is not zero. So if r such vectors are found, the closure has
at least r dimensions. Then a subspace of dimension r is guessed, by any means, and exact arithmetic checks
that it holds the starts and that every map takes it into itself. The closure is the smallest such subspace,
so it lies within the guess, and as it has at least r dimensions it is the guess. If r is the number of
coordinates, the first half is enough. An unlucky prime or a bad guess can only fail the check, and then more
primes are tried.

The steps, in the order in which `close` takes them:

1. `lumping.py` merges coordinates that stay equal up to sign, and checks that exactly.
2. `grading.py` splits the coordinates along the eigenspaces of the diagonal maps.
3. `lower_bound.py` finds r modulo one prime, by `forcing.py`, `recurrences.py` or `spinning.py`.
4. `candidates.py` gives the reduced echelon form modulo more primes, and `multimodular.py` lifts it to a
   guess. If a guess has a larger rank than r, the first prime was unlucky and a later one gives the bound.
5. `subspace.py` checks the guess exactly.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import ExactMatrix, hstack
from .._arithmetic.modular import Echelon, ModularMap
from .._arithmetic.sparse import SparseMatrix
from .._base.deadlines import at_least, bounding
from .._base.text import count_text
from .._base.warning import warn
from .._numbers.fields import GAUSSIANS, RATIONALS, Field, join
from .._numbers.integers import Array
from .._numbers.primes import Place, places, splits_often
from .candidates import (
    MANY_BATCHES,
    PivotPattern,
    determinant_primes,
    has_small_complement,
    image_at,
    image_of,
    solved_exactly,
    subspace_of,
)
from .direct import direct_closure
from .grading import Graded
from .lower_bound import BoundedProblem, LowerBound, lower_bound
from .lumping import Partition, lump
from .multimodular import ModularImage, guesses
from .spinning import Step, spin, spin_words
from .subspace import GradedPart, Subspace

# Entries of a basis, above which a prime is worth a core of its own.
_HEAVY = 2**17
# A state's field up to this degree over the maps', such as ℚ(i), is cheap to lift in.
_LARGE_EXTENSION = 2
# Most bases need fewer primes than this, and an exact solution costs more than this many.
_SHORT_LIFT = 6
# An echelon form may be shorter than its determinants, so it first gets a prime for this many of theirs.
_TRIAL_SHARE = 16
# The work of spinning a grade is its rank squared times its width. For Z0 on an Ising ring of 8, in Pauli
# strings, that is 4·10¹⁰, and takes 9 s.
_WORK_PER_SECOND = 5e9
# A basis that needs a second prime often needs several, and its exact check costs as many passes again.
_USUAL_PASSES = 2 * _SHORT_LIFT
_LONG_SECONDS = 120  # past this there is a warning


@dataclass(frozen=True, eq=False)
class Closure:
    """A proved closure, with its basis in reduced echelon form.

    A vector can be written in three ways, each shorter than the one before:

    - in the *original* coordinates, in which the maps were given;
    - by its *class values*, one for each class of the `partition` that lumping found;
    - by its *coordinates* in the closure's basis. These are its class values at the `pivots`.

    Attributes:
        partition: The classes of original coordinates.
        maps: The maps, acting on class values.
        starts: The class values of the starts, one a column.
        exact_steps: The words of a basis, if the direct method found them.
        bound: The lower bound that the search found, if a certificate can use it.
        hints: Further maps on class values that preserve the closure, and that the bound could use.
    """

    partition: Partition
    maps: Sequence[SparseMatrix]
    starts: ExactMatrix
    _subspace: Subspace
    exact_steps: Sequence[Step] | None = None
    bound: LowerBound | None = None
    hints: Sequence[SparseMatrix] = ()

    @classmethod
    def whole(cls, maps: Sequence[SparseMatrix], starts: ExactMatrix) -> "Closure":
        """The closure of starts that the caller has proved to generate the whole space."""
        size = starts.shape[0]
        return cls(Partition.discrete(size), maps, starts, Subspace([GradedPart.whole(slice(0, size))]))

    @property
    def dim(self) -> int:
        return self._subspace.dim

    @property
    def class_count(self) -> int:
        return self.partition.count

    @property
    def field(self) -> Field:
        """The field of the maps and the starts."""
        return join(self.starts.field, *(matrix.field for matrix in self.maps))

    @property
    def basis_field(self) -> Field:
        """The field of the basis, which may be smaller."""
        return self._subspace.field

    @property
    def pivots(self) -> Array:
        """For each basis vector, the class at which it is 1 and the others are 0."""
        return self._subspace.pivots

    @property
    def original_pivots(self) -> Array:
        """The same in the original coordinates."""
        return np.asarray(self.partition.representatives[self.pivots])

    @property
    def graded_parts(self) -> Sequence[GradedPart]:
        """The basis grade by grade, for callers that would not hold it as one matrix."""
        return self._subspace.pieces

    @property
    def class_basis(self) -> SparseMatrix:
        """The class values of the basis, one vector a column."""
        return self._subspace.basis

    def class_vectors(self) -> SparseMatrix:
        """The matrix that takes class values to the original coordinates."""
        return self.partition.matrix()

    def basis(self) -> SparseMatrix:
        """The basis, as columns in the original coordinates."""
        return self.class_vectors() @ self.class_basis

    def used_classes(self) -> Array:
        """For each class, whether some vector of the closure is not zero there."""
        return np.diff(self.class_basis.starts) > 0

    def coordinates(self, vectors: ExactMatrix) -> ExactMatrix | None:
        """Those of some columns in the original coordinates, or None if one is outside the closure."""
        values = self.partition.compress(vectors)
        if values is None or not self._subspace.contains(values):
            return None
        return values.rows(self.pivots)

    def contains(self, vectors: ExactMatrix) -> bool:
        """Whether all these columns, in the original coordinates, lie in the closure."""
        return self.coordinates(vectors) is not None

    def reduced_starts(self) -> ExactMatrix:
        """The coordinates of the starts."""
        return self.starts.rows(self.pivots)

    def reduced_maps(self) -> list[SparseMatrix]:
        """The maps, acting on coordinates."""
        if self.dim == self.class_count:
            return list(self.maps)
        return [matrix.rows(self.pivots) @ self.class_basis for matrix in self.maps]

    def lumped(self, matrix: SparseMatrix) -> SparseMatrix:
        """The action on class values of a map in the algebra that the closure's maps generate."""
        return self.partition.quotient(matrix)

    def reduced(self, lumped: SparseMatrix) -> ExactMatrix:
        """The action on coordinates of such a map, from its action on class values."""
        return self._subspace.times_basis(lumped.rows(self.pivots))

    def restrict(self, matrix: SparseMatrix) -> ExactMatrix:
        """The same, from its matrix in the original coordinates."""
        return self.reduced(self.lumped(matrix))

    def reduced_form(self, form: SparseMatrix) -> ExactMatrix:
        """B†·form·B, for any matrix on class values and the basis B."""
        return self.class_basis.adjoint().apply(self._subspace.times_basis(form))

    @cached_property
    def steps(self) -> Sequence[Step]:
        """Words whose vectors are a basis."""
        return self.exact_steps or next(self._spanning_words())

    def _spanning_words(self) -> Iterator[list[Step]]:
        """Words that are independent modulo a prime are independent, so enough of them are a basis."""
        for place in places(self.field):
            maps = [ModularMap.of(matrix, place) for matrix in self.maps]
            starts = self.starts.values.numerators_at(place).T
            steps = spin_words(maps, starts, place.prime, self.pivots)[0]
            if len(steps) == self.dim:
                yield steps

    def over_rationals(self) -> "Closure | None":
        """The same closure with each imaginary map divided by i, or None if it is not then rational.

        The commutator with a real Hamiltonian is such a map. The starts may be imaginary too.
        """
        maps = []
        for matrix in self.maps:
            values = without_i(matrix.values)
            if values is None:
                return None
            maps.append(matrix.with_values(values))
        starts = without_i(self.starts.values)
        if starts is None or self.hints or self.basis_field != RATIONALS:
            return None
        return replace(self, maps=maps, starts=ExactMatrix(starts))

    def bound_at(self, place: Place) -> LowerBound | None:
        """A lower bound that reaches the dimension at this place, unless the place is unlucky."""
        bound = self.bound
        if bound is None or bound.place != place:
            bound = lower_bound([*self.maps, *self.hints], self.starts, place)[0]
        return bound if bound.dim == self.dim else None


def without_i(values: Coordinates) -> Coordinates | None:
    """Rational numbers as they are, and i times rational ones divided by i. None for any others."""
    # Nothing is cancelled, since the bound is about these very numerators.
    if not values.parts[1:].any():
        return Coordinates(RATIONALS, values.parts[:1], values.denominator)
    if values.field == GAUSSIANS and not values.parts[0].any():
        return Coordinates(RATIONALS, values.parts[1:], values.denominator)
    return None


def close(
    maps: Sequence[SparseMatrix],
    starts: ExactMatrix,
    hints: Sequence[SparseMatrix] = (),
    *,
    what: str | None = None,
) -> Closure:
    """The closure of the columns of `starts` under the square matrices `maps`.

    `hints` are diagonal maps that are known to preserve it, and that give finer grades. `what` names its
    dimension, for the lower bound that is reported if time runs out.
    """
    return close_classes(span_of_classes(maps, starts, hints), what=what)


def span_of_classes(
    maps: Sequence[SparseMatrix], starts: ExactMatrix, hints: Sequence[SparseMatrix] = ()
) -> Closure:
    """The first step of `close`: a space that is proved invariant and holds the starts.

    It has the form of a closure, but may be larger. So its dimension must not be reported.
    """
    partition, lumped = lump([*maps, *hints], starts)
    whole = Subspace([GradedPart.whole(slice(0, partition.count))])
    class_starts = starts.rows(partition.representatives)
    return Closure(partition, lumped[: len(maps)], class_starts, whole, hints=lumped[len(maps) :])


def first_bound(classes: Closure, *, may_force: bool = True) -> BoundedProblem:
    """The lower bound at the first place, from the result of `span_of_classes`."""
    # A multiple of a map has the same invariant subspaces, and may need a smaller field.
    rescaled = [matrix.rescaled() for matrix in (*classes.maps, *classes.hints)]
    place = next(places(join(classes.starts.field, *(matrix.field for matrix in rescaled))))
    return lower_bound(rescaled, classes.starts, place, may_force=may_force)


def close_classes(
    classes: Closure, *, what: str | None = None, known: BoundedProblem | None = None
) -> Closure:
    """The rest of `close`, from the result of `span_of_classes`. It uses up a `known` `first_bound`."""
    partition = classes.partition
    maps = classes.maps
    lumped = [*maps, *classes.hints]

    for may_force in (True, False):
        with bounding(what):
            bound, graded, echelons = known or first_bound(classes, may_force=may_force)
            at_least(bound.dim)
        known = None
        subspace = _subspace(graded, bound, echelons)
        # Coordinates were forced at one place only. If that was unlucky, nothing says that they belong,
        # and the subspace may be too large. Only a dimension that meets the bound rules that out.
        if subspace.dim == bound.dim or not graded.forced:
            break

    # The subspace is written in the graded order of the classes, so all else must follow it.
    if len(graded.grades) > 1 or graded.forced:
        partition = partition.reordered(graded.order)
        bound = bound.reordered()
        lumped = [_scaled_like(matrix, moved, graded.order) for matrix, moved in zip(lumped, graded.maps)]
    # A certificate is about the maps as they are, so it cannot use a bound for maps that lost a factor θ.
    # But one over ℚ is about `over_rationals`, whose maps have lost it too.
    fields_are_kept = all(matrix.field == multiple.field for matrix, multiple in zip(lumped, graded.maps))
    return Closure(
        partition,
        lumped[: len(maps)],
        graded.starts,
        subspace,
        bound=bound if fields_are_kept or bound.place.field == RATIONALS else None,
        hints=lumped[len(maps) :],
    )


def close_directly(maps: Sequence[SparseMatrix], starts: ExactMatrix, *, what: str | None = None) -> Closure:
    """The same closure as `close` gives, by exact elimination alone: no lumping, no grades and no primes."""
    with bounding(what):
        subspace, steps = _by_exact_elimination(maps, starts)
        return Closure(Partition.discrete(starts.shape[0]), maps, starts, subspace, steps)


def _by_exact_elimination(maps: Sequence[SparseMatrix], starts: ExactMatrix) -> tuple[Subspace, list[Step]]:
    """The closure by the direct method, in reduced echelon form, and the words that span it."""
    steps, vectors = direct_closure(maps, starts)
    rows, pivots = vectors.T.rref()
    return Subspace([GradedPart(slice(0, starts.shape[0]), pivots, rows.T)]), steps


def _subspace(graded: Graded, bound: LowerBound, echelons: list[Echelon]) -> Subspace:
    """The exact closure of the starts and of the forced coordinates.

    `echelons` holds each grade's part at the bound's place. It is empty if the bound filled the space
    without spinning. The list is emptied here, to free its memory.
    """
    if all(echelon.is_full for echelon in echelons):
        return Subspace([GradedPart.whole(grade) for grade in graded.grades])
    candidates = _candidates(graded, bound, image_of(echelons))  # lazy: nothing is lifted yet
    echelons.clear()

    field = bound.place.field
    maps_field = join(*(matrix.field for matrix in graded.maps))
    if field.degree > _LARGE_EXTENSION * maps_field.degree:
        upper = _closure_of_components(graded, bound, maps_field)
        if upper.dim == bound.dim:
            return upper
    # Lifting needs the images at all roots of the field's polynomial, so primes at which that splits.
    if not splits_often(field):
        return _by_exact_elimination(graded.maps, graded.starts)[0]
    # The exact check is the other half of the proof. The candidates never run out.
    proved = next(
        candidate
        for candidate in candidates
        if candidate.contains(graded.starts) and candidate.is_invariant(graded.links)
    )
    return proved.divided()


def _closure_of_components(graded: Graded, bound: LowerBound, maps_field: Field) -> Subspace:
    """An upper bound that needs no large field: the closure of the starts' components over the maps' field.

    Each start is a combination of its components, so this invariant subspace holds the starts.
    """
    components = hstack([ExactMatrix(part) for part in graded.starts.values.over(maps_field)])
    widened = replace(graded, starts=components)
    place = next(places(maps_field))
    echelons, batches = spin(widened, place)
    return _subspace(widened, replace(bound, place=place, batches=batches), echelons)


def _seconds_per_prime(graded: Graded, pivots: PivotPattern, field: Field) -> float:
    """Roughly how long it takes to spin at all places of one prime."""
    work = 0
    for grade, (in_grade, width) in enumerate(zip(pivots.by_grade, graded.widths)):
        if not graded.is_forced(grade):
            work += len(in_grade) ** 2 * width
    return field.degree * work / _WORK_PER_SECOND


def _warn_of_long_lift(dim: int, size: int, seconds_per_prime: float) -> None:
    minutes = round(seconds_per_prime * _USUAL_PASSES / 60)
    warn(
        f"the space has at least {count_text(dim)} dimensions, on {count_text(size)} coordinates. Proving"
        " that it has no more needs its exact basis, whose entries are too long for one prime. Each prime"
        f" takes about {seconds_per_prime:.0f} s, so expect {minutes} minutes or more, and as long again for"
        " a certificate. Take a smaller system, or a start with more symmetry. Floating dynamics needs no"
        " such basis: use er.reduce(model, state).evolve(...).",
        RuntimeWarning,
    )


def _candidates(graded: Graded, bound: LowerBound, first: ModularImage) -> Iterator[Subspace]:
    """Ever better guesses at the closure, without end. `first` is its image at the bound's place.

    Invariant: as many vectors of the closure as a guess has dimensions were independent modulo some prime.
    So a guess that passes the exact check is the closure.
    """
    field = bound.place.field
    first_pivots: PivotPattern = first.badness
    heavy = sum(array.size for array in first.arrays) > _HEAVY
    compute = partial(image_at, graded)
    known: dict[Place, ModularImage | None] = {bound.place: first}
    del first  # `guesses` lets go of it as soon as it can

    expected = determinant_primes(graded, bound)
    by_determinants = expected is not None
    if by_determinants or has_small_complement(graded, first_pivots):
        # Long words make each prime dear: for one dense term of size 402, six take longer than the solution.
        has_long_words = len(bound.batches) > MANY_BATCHES
        trial_primes = _SHORT_LIFT // 2 if has_long_words else _SHORT_LIFT
        patience = max(trial_primes, (expected or 0) // _TRIAL_SHARE)
        for pivots, lifted in guesses(field, compute, heavy=heavy, known=known, most=patience):
            yield subspace_of(graded, pivots, [ExactMatrix(values) for values in lifted])
        solved = solved_exactly(graded, bound.batches, first_pivots, bound.place, by_determinants)
        # On an unlucky place's pivots the span may be right, but the basis is not the canonical one.
        if solved.is_echelon:
            yield solved
    elif (seconds := _seconds_per_prime(graded, first_pivots, field)) * _USUAL_PASSES > _LONG_SECONDS:
        # The first prime alone may still be enough.
        for pivots, lifted in guesses(field, compute, heavy=heavy, known=dict(known), most=1):
            yield subspace_of(graded, pivots, [ExactMatrix(values) for values in lifted])
        _warn_of_long_lift(bound.dim, sum(graded.widths), seconds)
    for pivots, lifted in guesses(field, compute, heavy=heavy, known=known):
        yield subspace_of(graded, pivots, [ExactMatrix(values) for values in lifted])


def _scaled_like(matrix: SparseMatrix, rescaled: SparseMatrix, order: Array) -> SparseMatrix:
    """The matrix in that order. `rescaled` is its multiple in that order, and lends it its arrays."""
    if rescaled.field != matrix.field:
        return matrix.permuted(order)
    return rescaled.with_values(matrix.values.like(rescaled.values.parts))
