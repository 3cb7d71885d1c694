"""Cyclic subspaces of one matrix: Krylov vectors and minimal polynomials, proved exactly.

The Krylov vectors of a matrix A and a vector v are v, Av, A²v, ... The minimal polynomial is the monic m of
least degree with m(A)·v = 0, and its degree is the dimension of their span.

It is guessed from the *moments* u·Aᵏ·v of a random row u, the *probe*, as in Wiedemann's method. The moments
obey the recurrence that m gives, so their shortest recurrence modulo a prime bounds the degree from below. A
guess of that degree with m(A)·v = 0 in exact arithmetic is therefore right, however it was found.

Where the degree is high, a symmetry of the matrix may first split v in two. Then m is the least common
multiple of the parts' polynomials.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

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
from .._base.limits import memory_limit, require_memory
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

T = TypeVar("T")

_PROBE_ENTRIES = 1000  # a row with entries up to this size is rarely orthogonal to an eigenvector
_SQUARED_SIZE = 48  # a dense matrix up to this size is squared in about the time of one call of NumPy
_LEAST_LIMB_DEGREE = 32  # Horner's rule in limbs saves a spin chain 1 ms at the degree 16, and 6 ms at 32
_LEAST_SPLIT_DEGREE = 200  # a split by parity draws level at the degree 128, and saves 40% at 256
# Work is counted as entries × degree² × the bits that a product adds. A polynomial of degree 1024 for a chain
# of 10 has 10¹¹, and takes 9 s. Past the first of these times there is a warning. Past the second, or the
# user's own limit if that is shorter than the first, the job is refused.
_WORK_PER_SECOND = 10**10
_LONG_SECONDS = 3600
_HOPELESS_SECONDS = 7 * 24 * 3600
# A first look makes products with this many entries in all, which takes about 2 s.
_FIRST_LOOK_ENTRIES = 10**9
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


def _reporting(coefficients: Sequence[T]) -> Iterator[T]:
    """The coefficients from the highest down, with a report of progress for each."""
    for done, coefficient in enumerate(reversed(coefficients)):
        report("evaluating a polynomial", done, len(coefficients) - 1)
        yield coefficient


def _in_words(matrix: SparseMatrix) -> Any:
    """SciPy's matrix of the numerators, which must be short rational integers."""
    return matrix.pattern(matrix.values.parts[0].astype(np.int64))


def evaluate(polynomial: Polynomial, matrix: SparseMatrix, vectors: ExactMatrix) -> ExactMatrix:
    """polynomial(matrix) @ vectors, by Horner's rule."""
    if polynomial.degree >= _LEAST_LIMB_DEGREE and vectors.shape[1] == 1:
        given = [Coordinates.of(polynomial.coefficients), matrix.values, vectors.values]
        are_whole = all(values.field.degree == values.denominator == 1 for values in given)
        if (
            are_whole
            and max(_row_norm(matrix), integers.bound(vectors.values.parts)) < integers.MOMENT_GROWTH
        ):
            coefficients = _reporting(given[0].parts.ravel().tolist())
            column = vectors.values.parts.ravel().astype(np.int64)
            return ExactMatrix.whole(integers.horner(_in_words(matrix), coefficients, column)[:, None])
    total = vectors * rational(0)
    for coefficient in _reporting(polynomial.coefficients):
        total = matrix.apply(total) + vectors * coefficient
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


def warn_if_long(matrix: SparseMatrix, vector: ExactMatrix) -> None:
    """Warn within seconds of a long cyclic subspace, where the matrix is so wide that each product is slow.

    The bound that refuses a job takes hundreds of products, and so may take half a minute there.
    """
    size = matrix.shape[0]
    longest = _FIRST_LOOK_ENTRIES // max(2 * len(matrix.indices), 1)
    if longest >= min(size, _highest_degree(matrix, _LONG_SECONDS)) // 4:
        return  # that bound comes almost as soon
    place = next(places(join(matrix.field, vector.field)))
    row = small_integers(0, 1, size, _PROBE_ENTRIES).values.numerators_at(place)
    degree = recurrence(
        ModularMap.of(matrix, place), vector.values.numerators_at(place), row, longest + 1
    ).length
    if degree > longest:
        warn(
            f"the state's cyclic subspace has at least {degree} dimensions, on {count_text(size)}"
            f" coordinates. If it has many more, this job is very long, or will be refused. {_CURES}",
            RuntimeWarning,
        )


def _degree_bound(matrix: SparseMatrix, vector: ExactMatrix, probe: ExactMatrix, place: Place) -> int:
    """A lower bound on the minimal polynomial's degree: that of the moments' recurrence modulo a prime.

    As soon as that bound shows the job to be very long, it says so.
    """
    column = vector.values.numerators_at(place)
    row = probe.values.numerators_at(place)
    size = matrix.shape[0]
    action = ModularMap.of(matrix, place)
    deadline = current_deadline()

    def too_long(duration: str) -> str:
        return (
            f"the minimal polynomial has a degree of at least {degree}, on {count_text(size)} coordinates."
            f" Finding it would take more than {duration}. {_CURES}"
        )

    highest = _highest_degree(matrix, _LONG_SECONDS)
    degree = recurrence(action, column, row, min(size, highest + 1)).length
    if degree <= highest:
        return degree
    if deadline and deadline.seconds < _LONG_SECONDS:
        raise LimitError(too_long("an hour"))

    # A job this long is also refused if its exact vectors cannot fit. Each bit that a product adds takes
    # about a byte for each degree: there are two products for each, and several copies of the vector.
    bytes_per_degree = size * _row_norm(matrix).bit_length()
    fitting = memory_limit() // bytes_per_degree
    highest = _highest_degree(matrix, _HOPELESS_SECONDS)
    if degree <= fitting:
        warn(too_long("an hour"), RuntimeWarning)
        degree = recurrence(action, column, row, min(size, highest + 1, fitting + 1)).length
    if degree > highest:
        raise LimitError(too_long("a week"))
    if degree > fitting:
        raise LimitError(too_long("an hour, and more memory than er.limits(memory=...) allows"))
    return degree


def _image(moments: Coordinates, place: Place) -> ModularImage | None:
    """The polynomial of the moments' shortest recurrence modulo a prime, for lifting.

    An unlucky prime gives a shorter recurrence, so the badness is minus its length.
    """
    found = modular.shortest_recurrence(moments.numerators_at(place).ravel(), place.prime)
    return ModularImage(-found.degree(), [modular.coefficients(found)])


def moments(matrix: SparseMatrix, vector: ExactMatrix, probe: ExactMatrix) -> Iterator[ExactMatrix]:
    """probe @ matrixᵏ @ vector for k = 0, 1, ..., where the probe is one row and the vector one column."""
    row = probe.values.parts[0, 0]
    is_rational = matrix.field.degree == vector.field.degree == probe.field.degree == 1
    is_short = max(_row_norm(matrix), np.abs(row).sum(dtype=object)) < integers.MOMENT_GROWTH
    if is_rational and is_short and vector.values.parts.dtype != object:
        denominator = probe.values.denominator * vector.values.denominator
        for moment in integers.moments(_in_words(matrix), row.astype(np.int64), vector.values.parts[0, :, 0]):
            yield ExactMatrix.of([[rational(moment, denominator)]])
            denominator *= matrix.values.denominator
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
    terms: list[ExactMatrix] = []
    for moment in itertools.islice(moments(matrix, vector, probe), 2 * degree):
        report("moments", len(terms), 2 * degree)
        terms.append(moment)
    last = None
    for _, (guess,) in guesses(field, partial(_image, hstack(terms).values), supply=supply):
        candidate = Polynomial(guess.numbers())
        # Take no more primes once the guess has settled, or fits the first moments. The caller checks it.
        if candidate == last or (hstack(terms[: candidate.degree + 1]) @ candidate.column()).is_zero:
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


def _symmetry_parts(matrix: SparseMatrix, vector: ExactMatrix) -> list[ExactMatrix]:
    """The vector's even part under the matrix's symmetries, and the rest. If that splits nothing, no parts.

    Coordinates that a symmetry exchanges, such as a reflection or a flip of all spins, are in one class of
    the lumping for a constant vector. If the transpose preserves the span of the classes too, then taking
    the mean on each class commutes with the matrix. So a polynomial kills the vector just if it kills both
    parts. For a parity, each part then lumps to half the coordinates, and takes an eighth of the time.
    """
    size = matrix.shape[0]
    partition, _ = lump([matrix, matrix.T], ExactMatrix.whole(np.ones((size, 1), dtype=np.int64)))
    sizes = np.bincount(partition.labels)
    common = math.lcm(*set(sizes.tolist()))
    sums = partition.matrix().T.apply(vector)
    even = partition.expand(
        sums.scaled_rows(integers.integer_array(common // count for count in sizes.tolist()))
    )
    rest = vector * rational(common) - even
    return [] if even.is_zero or rest.is_zero else [even, rest]


def _unscaled(polynomial: Polynomial, scale: int) -> Polynomial:
    """The monic polynomial whose roots are this one's, divided by the scale."""
    degree = polynomial.degree
    return Polynomial(c / scale ** (degree - k) for k, c in enumerate(polynomial.coefficients))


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
        is_worth_splitting = degree >= _LEAST_SPLIT_DEGREE and lumped.field.degree == vector.field.degree == 1
        if is_worth_splitting and (parts := _symmetry_parts(lumped, vector)):
            even, rest = (minimal_polynomial(lumped, part, what=what) for part in parts)
            return _unscaled(even * (rest // even.gcd(rest)), scale)
        for source in _sources(lumped, vector, seed):
            candidate = _candidate(lumped, source, probe, degree, supply)
            if (
                candidate is not None
                and candidate.degree == degree
                and evaluate(candidate, lumped, vector).is_zero
            ):
                return _unscaled(candidate, scale)
    raise AssertionError
