"""Cyclic subspaces of one matrix: Krylov vectors and minimal polynomials, proved exactly.

The Krylov vectors of a matrix A and a vector v are v, Av, A²v, ... The minimal polynomial is the monic m of
least degree with m(A)·v = 0, and its degree is the dimension of their span.

It is guessed from the *moments* u·Aᵏ·v of a random row u, the *probe*, as in Wiedemann's method. The moments
obey the recurrence that m gives, so their shortest recurrence modulo a prime bounds the degree from below. A
guess of that degree with m(A)·v = 0 in exact arithmetic is therefore right, however it was found.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from .._arithmetic import modular
from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import ExactMatrix, hstack
from .._arithmetic.modular import ModularMap
from .._arithmetic.polynomials import Polynomial
from .._arithmetic.sparse import SparseMatrix
from .._base.deadlines import bounding, current_deadline
from .._base.errors import LimitError
from .._base.jobs import report
from .._base.limits import require_memory
from .._base.text import count_text
from .._base.warning import warn
from .._closure.lumping import lump
from .._closure.multimodular import ModularImage, guesses
from .._closure.recurrences import recurrence
from .._numbers import integers
from .._numbers.fields import join
from .._numbers.integers import Array
from .._numbers.numbers import ONE, rational
from .._numbers.primes import Place, places, primes, splits_often

_PROBE_ENTRIES = 1000  # a row with entries up to this size is rarely orthogonal to an eigenvector
_SQUARED_SIZE = 48  # a dense matrix up to this size is squared in about the time of one call of NumPy
# Work is counted as entries × degree² × the bits that a product adds. The random Ising chain of 10 has 10¹¹,
# and takes 9 s. Past the first of these times there is a warning. Past the second, or the user's own limit
# if that is shorter than the first, the job is refused.
_WORK_PER_SECOND = 10**10
_LONG_SECONDS = 3600
_HOPELESS_SECONDS = 7 * 24 * 3600
_CURES = (
    "Take a smaller system. Floating dynamics needs no polynomial: use er.reduce(model, state).evolve(...)."
)


def small_integers(seed: int, rows: int, columns: int, size: int = 8) -> ExactMatrix:
    """Random integers from −size to size. They depend on the seed alone, so that certificates do not vary."""
    entries = np.random.RandomState(seed).randint(-size, size + 1, (rows, columns))
    return ExactMatrix.whole(entries.astype(np.int64))


def krylov_vectors(matrix: SparseMatrix, vectors: ExactMatrix, count: int) -> list[ExactMatrix]:
    """The list of matrixᵏ @ vectors, for k below `count`."""
    powers = [vectors]
    while len(powers) < count:
        powers.append(matrix.apply(powers[-1]))
    return powers[:count]


def evaluate(polynomial: Polynomial, matrix: SparseMatrix, vectors: ExactMatrix) -> ExactMatrix:
    """polynomial(matrix) @ vectors, by Horner's rule."""
    total = vectors * rational(0)
    for done, coefficient in enumerate(reversed(polynomial.coefficients)):
        total = matrix.apply(total) + vectors * coefficient
        report("evaluating a polynomial", done, polynomial.degree)
    return total


def krylov_rows(action: ModularMap, rows: Array, count: int) -> Array:
    """Vectors modulo a prime, as rows, and below them their images, and so on: `count` powers in all."""
    require_memory(8 * rows.size * count, "Krylov vectors")
    if isinstance(action.matrix, np.ndarray) and rows.shape[1] <= _SQUARED_SIZE:
        # Invariant: `step` is the power that takes all the rows so far to as many new ones.
        wanted = len(rows) * count
        step = action.matrix.T
        while len(rows) < wanted:
            rows = np.concatenate([rows, modular.multiply(rows[: wanted - len(rows)], step, action.prime)])
            if len(rows) < wanted:
                step = modular.multiply(step, step, action.prime)
        return rows
    powers = [rows]
    while len(powers) < count:
        powers.append(action.on_rows(powers[-1]))
    return np.concatenate(powers)


def krylov_rank(matrix: SparseMatrix, blocks: Sequence[tuple[ExactMatrix, int]], place: Place) -> int:
    """A lower bound on the joint rank of the Krylov vectors, given pairs (vectors, how many powers)."""
    action = ModularMap.of(matrix, place)
    rows = [krylov_rows(action, vectors.values.numerators_at(place).T, count) for vectors, count in blocks]
    return modular.rank(np.concatenate(rows), place.prime)


def _row_norm(matrix: SparseMatrix) -> int:
    """A bound on the sum of the numerators' magnitudes in a row."""
    return integers.bound(matrix.values.parts) * matrix.longest_row


def _highest_degree(matrix: SparseMatrix, seconds: float) -> int:
    """The highest degree of a minimal polynomial that is found in about this time."""
    # Each of some `degree` products multiplies every entry by a number of `degree` times this many bits.
    work_per_squared_degree = max(len(matrix.indices) * _row_norm(matrix).bit_length(), 1)
    return int(min(math.sqrt(seconds * _WORK_PER_SECOND / work_per_squared_degree), matrix.shape[0]))


def _degree_bound(matrix: SparseMatrix, vector: ExactMatrix, probe: ExactMatrix, place: Place) -> int:
    """A lower bound on the minimal polynomial's degree: that of the moments' recurrence modulo a prime.

    As soon as that bound shows the job to be very long, it says so.
    """
    column = vector.values.numerators_at(place)
    row = probe.values.numerators_at(place)
    size = matrix.shape[0]
    action = ModularMap.of(matrix, place)
    deadline = current_deadline()
    for seconds, duration in ((_LONG_SECONDS, "an hour"), (_HOPELESS_SECONDS, "a week")):
        highest = _highest_degree(matrix, seconds)
        degree = recurrence(action, column, row, min(size, highest + 1)).length
        if degree <= highest:
            return degree
        message = (
            f"the minimal polynomial has a degree of at least {degree}, on {count_text(size)} coordinates."
            f" Finding it would take more than {duration}. {_CURES}"
        )
        if seconds == _HOPELESS_SECONDS or (deadline and deadline.seconds < seconds):
            break
        warn(message, RuntimeWarning)
    raise LimitError(message)


def _image(moments: Coordinates, place: Place) -> ModularImage | None:
    """The polynomial of the moments' shortest recurrence modulo a prime, for lifting.

    An unlucky prime gives a shorter recurrence, so the badness is minus its length.
    """
    found = modular.shortest_recurrence(moments.numerators_at(place).ravel(), place.prime)
    return ModularImage(-found.degree(), [modular.coefficients(found)])


def _moments(matrix: SparseMatrix, vector: ExactMatrix, probe: ExactMatrix) -> Iterator[ExactMatrix]:
    """probe @ matrixᵏ @ vector for k = 0, 1, ..., where all have whole entries."""
    row = probe.values.parts[0, 0]
    growth = max(_row_norm(matrix), int(np.abs(row).sum()))
    is_rational = matrix.field.degree == vector.field.degree == 1
    if is_rational and growth < integers.MOMENT_GROWTH and vector.values.parts.dtype != object:
        pattern = matrix.pattern(matrix.values.parts[0].astype(np.int64))
        for moment in integers.moments(pattern, row, vector.values.parts[0, :, 0]):
            yield ExactMatrix.whole(integers.integer_array([moment])[None])
    while True:
        yield probe @ vector
        vector = matrix.apply(vector)


def _candidate(
    matrix: SparseMatrix, vector: ExactMatrix, probe: ExactMatrix, degree: int, supply: Iterator[int]
) -> Polynomial | None:
    """A guess at the minimal polynomial, of a matrix and a vector with whole entries."""
    field = join(matrix.field, vector.field)
    if not splits_often(field):
        # There are too few primes to lift from, so solve exactly for the last power in terms of the others.
        *powers, highest = krylov_vectors(matrix, vector, degree + 1)
        solution = hstack(powers).solve(-highest)
        return None if solution is None else Polynomial([*solution.values.numbers(), ONE])
    # A recurrence of this length is determined by twice as many terms.
    moments: list[ExactMatrix] = []
    for moment in itertools.islice(_moments(matrix, vector, probe), 2 * degree):
        report("moments", len(moments), 2 * degree)
        moments.append(moment)
    last = None
    for _, (guess,) in guesses(field, partial(_image, hstack(moments).values), supply=supply):
        candidate = Polynomial(guess.numbers())
        # Take no more primes once the guess has settled, or fits the first moments. The caller checks it.
        if candidate == last or (hstack(moments[: candidate.degree + 1]) @ candidate.column()).is_zero:
            break
        last = candidate
    return candidate


def _whole(values: Coordinates) -> Coordinates:
    """The numerators alone, without their common denominator."""
    return Coordinates(values.field, values.parts)


def _sources(matrix: SparseMatrix, vector: ExactMatrix, seed: int) -> list[ExactMatrix]:
    """The vectors from which to guess the minimal polynomial of this one, the cheapest first."""
    # A mixture of the vector's components over the matrix's field often has the same polynomial, and it
    # needs no arithmetic in the larger field.
    parts = hstack([ExactMatrix(part) for part in vector.values.over(matrix.field)])
    if parts.shape[1] <= 2:
        return [vector]
    return [parts @ small_integers(seed, parts.shape[1], 1, _PROBE_ENTRIES), vector]


def minimal_polynomial(matrix: SparseMatrix, vector: ExactMatrix, *, what: str | None = None) -> Polynomial:
    """The monic m of least degree with m(matrix) @ vector = 0, for a column that is not zero.

    `what` names a number that is at least m's degree. A job that runs out of time reports a bound on it.
    """
    # Lumping and clearing denominators make the exact steps cheap. They only multiply the roots by `scale`.
    partition, (lumped,) = lump([matrix], vector)
    scale = lumped.values.denominator
    lumped = lumped.with_values(_whole(lumped.values))
    vector = ExactMatrix(_whole(vector.rows(partition.representatives).values))
    supply = primes()
    for seed, place in enumerate(places(join(lumped.field, vector.field))):
        probe = small_integers(seed, 1, partition.count, _PROBE_ENTRIES)
        with bounding(what):
            degree = _degree_bound(lumped, vector, probe, place)
        if not degree:  # the probe or the prime is unlucky
            continue
        for source in _sources(lumped, vector, seed):
            candidate = _candidate(lumped, source, probe, degree, supply)
            if (
                candidate is not None
                and candidate.degree == degree
                and evaluate(candidate, lumped, vector).is_zero
            ):
                return Polynomial(c / scale ** (degree - k) for k, c in enumerate(candidate.coefficients))
    raise AssertionError
