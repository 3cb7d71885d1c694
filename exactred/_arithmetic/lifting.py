"""Guessing exact arrays from their residues. A guess proves nothing: the caller checks it exactly.

There are two steps. The images of an array at all places of a split prime give its coordinates modulo that
prime. Then the Chinese remainder theorem joins several primes into one modulus, and rational reconstruction
finds the short fractions with those residues. That works once the modulus is somewhat longer than a numerator
and the denominator together. With too few primes there is usually no guess, and the caller takes more.

`solve_padically` is different: FLINT lifts from powers of one prime, and returns the exact solution.
"""

import itertools
import math
from collections.abc import Sequence

import flint
import numpy as np

from .._numbers import integers
from .._numbers.fields import Field
from .._numbers.integers import Array
from .._numbers.primes import Place, residues
from . import modular
from .coordinates import Coordinates
from .matrices import ExactMatrix, hstack

_SAMPLE = 48  # entries that are joined in long arithmetic in each round, to find the denominator
_MARGIN_BITS = 8  # a wrong guess passes for a small integer this rarely, and only costs a check
_LATTICE_SAMPLE = 16  # with this many, the modulus need be only 17/16 as long as the entries
_LATTICE_MARGIN_BITS = 2  # so a wrong guess passes one entry in two, and it takes many entries to refute it


def coordinates_from_images(images: Sequence[Array], places: Sequence[Place]) -> Array:
    """The residues of the coordinates in powers of θ, from the images at all places of one prime.

    The result has one more axis than an image. It comes first, and runs over the powers.
    """
    stacked = np.stack(images)
    prime = places[0].prime
    degree = len(places)
    if degree > 1:
        # An image is Σ coordinate·root^power. The roots differ, so this Vandermonde matrix is invertible.
        powers = []
        for place in places:
            powers.append([pow(place.root, power, prime) for power in range(degree)])
        solved = modular.solve(residues(np.array(powers), prime), np.eye(degree), prime)
        assert solved is not None
        stacked = modular.multiply(solved, stacked.reshape(degree, -1), prime).reshape(stacked.shape)
    return stacked.astype(np.int32)


def _denominator(residue: int, modulus: int) -> int | None:
    """The denominator of the shortest fraction with this residue, if it is clearly short.

    This is Monagan's maximal quotient reconstruction. Euclid's algorithm keeps remainder ≡ factor·residue, so
    each step offers the fraction remainder/factor. The next quotient is about modulus / |remainder·factor|,
    so the largest quotient marks the shortest fraction.
    """
    best = None
    best_quotient = 1 << _MARGIN_BITS
    remainder = modulus
    next_remainder = residue
    factor = 0
    next_factor = 1
    while next_remainder and remainder > best_quotient:
        quotient, rest = divmod(remainder, next_remainder)
        if quotient > best_quotient:
            best = abs(next_factor)
            best_quotient = quotient
        remainder, next_remainder = next_remainder, rest
        factor, next_factor = next_factor, factor - quotient * next_factor
    return best


def _common_denominator(values: Array, modulus: int, denominator: int) -> int | None:
    """The denominator, with the further factors that make each of these residues a short integer."""
    for value in values:
        scaled = value * denominator % modulus
        size = min(scaled, modulus - scaled)
        if (size << _MARGIN_BITS) >= modulus:
            more = _denominator(scaled, modulus)
            if more is None or math.gcd(more, modulus) > 1 or denominator * more >= modulus:
                return None
            denominator *= more
    return denominator


def _lattice_denominator(values: Array, modulus: int, denominator: int) -> int | None:
    """The same from all the residues at once, which needs a modulus only about as long as the numerators.

    The vectors (factor, factor·values) modulo the modulus are a lattice, in which the right one is short.
    """
    scaled = list(dict.fromkeys(min(value, modulus - value) for value in values * denominator % modulus))
    row = [1, *scaled[:_LATTICE_SAMPLE]]
    basis = np.diag(np.array([modulus] * len(row), dtype=object))
    basis[0] = row
    more = abs(int(integers.to_flint(basis).lll()[0, 0]))
    if math.gcd(more, modulus) > 1 or denominator * more >= modulus:
        return None
    return denominator * more


def reconstruct(
    field: Field, images: Sequence[Array], primes: Sequence[int], by_lattice: bool = False
) -> Coordinates | None:
    """The array with one short denominator that has these coordinate residues, if there is one.

    images[k] holds the coordinates modulo primes[k], as `coordinates_from_images` returns them. Long
    arithmetic on every entry is slow, so the denominator is found from a sample. Floating point then tests
    all the entries at once for a short numerator. Those that fail are the suspects, from which the next
    sample is drawn.

    `by_lattice` takes about half as many primes if the denominator is as long as the numerators. It gives no
    guess for an array with few distinct entries, where a wrong one would often pass.
    """
    find_denominator = _lattice_denominator if by_lattice else _common_denominator
    margin_bits = _LATTICE_MARGIN_BITS if by_lattice else _MARGIN_BITS
    modulus = math.prod(primes)
    cofactors = [modulus // prime for prime in primes]
    inverses = [pow(cofactor, -1, prime) for cofactor, prime in zip(cofactors, primes)]
    # An entry that vanishes modulo every prime is taken to be 0.
    support = np.flatnonzero(np.logical_or.reduce([image != 0 for image in images]))
    columns = [image.ravel()[support].astype(float) for image in images]
    if by_lattice and len(np.unique(np.abs(columns[0][:: len(support) // 1000 + 1]))) < 2 * _LATTICE_SAMPLE:
        return None
    # The k-th unit is 1 modulo the k-th prime, and 0 modulo the others.
    units = np.array([cofactor * inverse for cofactor, inverse in zip(cofactors, inverses)], dtype=object)
    denominator = 1
    suspects = np.arange(len(support))
    for attempt in itertools.count():
        stride = max(math.ceil(len(suspects) / _SAMPLE), 1)
        sample = suspects[::stride]
        table = np.array([column[sample] for column in columns]).astype(np.int64).astype(object)
        larger = find_denominator(units @ table, modulus, denominator)
        if larger is None:
            return None
        # If a sample of true suspects adds no factor, another round would only repeat this one.
        stuck = larger == denominator and attempt > 0
        denominator = larger
        # The numerator is Σ digit·cofactor − wraps·modulus, and numerator/modulus is `excess`.
        digits = [
            residues(column * (inverse * denominator % prime), prime)
            for column, inverse, prime in zip(columns, inverses, primes)
        ]
        turns = np.sum([digit / prime for digit, prime in zip(digits, primes)], axis=0)
        wraps = np.rint(turns)
        excess = np.abs(turns - wraps)
        # The extra 1% keeps rounding from accusing an entry that the exact test accepts.
        suspects = np.flatnonzero(excess > 2.0**-margin_bits * 1.01)
        if not len(suspects):
            break
        if stuck:
            return None
    weights = [*cofactors, -modulus]
    table = np.array([*digits, wraps]).astype(np.int64)
    parts = np.zeros(images[0].size, dtype=np.int64)
    if modulus.bit_length() < 100 and modulus * (excess.max(initial=0) + 2.0**-45) < 2**61:
        # Every numerator fits a machine word, so arithmetic that wraps modulo 2^64 gives it exactly.
        low_words = np.array([weight % 2**64 for weight in weights], dtype=np.uint64)
        parts[support] = (low_words @ table.astype(np.uint64)).astype(np.int64)
    else:
        numerators = integers.narrow(np.array(weights, dtype=object) @ table.astype(object))
        parts = parts.astype(numerators.dtype)
        parts[support] = numerators
    return Coordinates(field, parts.reshape(images[0].shape), denominator)


def solve_padically(matrix: ExactMatrix, right: ExactMatrix) -> ExactMatrix:
    """matrix⁻¹ @ right for an invertible matrix, by Dixon's lifting, which stops as soon as it can."""
    size, count = right.shape
    # Stacking puts both sides over one field and one denominator, which then cancels.
    both = hstack([matrix, right]).T
    degree = both.field.degree
    # rows[j, k] holds the rational coordinates of θ^j times column k.
    rows = both.rational_rows().reshape(-1, size + count, size * degree)
    # An unknown's coefficient of θ^j multiplies θ^j times its column.
    left = flint.fmpq_mat(integers.to_flint(rows[:, :size].reshape(degree * size, -1).T))
    solved = left.solve(flint.fmpq_mat(integers.to_flint(rows[0, size:].T)), algorithm="dixon")
    numerators, denominator = solved.numer_denom()
    parts = integers.from_flint(numerators).reshape(degree, size, count)
    return ExactMatrix(Coordinates(both.field, parts, int(denominator)))
