"""Integer arrays that never overflow: int64 under a proved bound, and Python integers beyond it.

NumPy's int64 is fast, but wraps around silently. So each operation here first bounds its result from the
largest entries of its operands, and changes to Python integers (dtype object) if the bound reaches WORD.
Invariant: the entries of an int64 array are below WORD in magnitude.

A double holds every integer below 2^53 exactly. While all partial sums stay below that, a floating matrix
product never rounds, whatever the order of its additions. That lets BLAS compute exact products.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

import flint
import numpy as np

from .._base.errors import FloatRangeError

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]

WORD = 2**62  # every entry of an int64 array is smaller than this in magnitude
LIMB_GROWTH = 2**37  # this times a 16-bit limb is an exact double
_WIDE_LIMB = 36  # bits of a limb in an int64, which leave room for a row of 30,000 entries of three digits
MOMENT_GROWTH = WORD >> (_WIDE_LIMB + 2)  # this times such a limb, with its carry, stays below WORD

# The choice of a product for long integers. With short entries on the left and one column of 200-bit entries
# on the right, a 16 × 16 matrix takes 29 µs by limbs, 17 µs by Python integers and 46 µs by FLINT. At 32 × 32
# the times are 34, 62 and 144 µs. With 4 columns at 64 × 64, FLINT draws level with Python integers.
_LEAST_LIMB_SIZE = 33
_LEAST_FLINT_SIZE = 4
# At 200 × 200 with 16 columns, limbs beat FLINT by 7 times at 80 bits and by 4.6 at 400. At 3000 they draw.
_MOST_LIMB_BITS = 1000
_MOST_LIMB_ENTRIES = 2**18  # an entry's limbs take up to 2 KB on their way

_GCD_SAMPLE = 64  # entries that are tried first, as they usually show that nothing cancels


def bound(array: Array) -> int:
    """The largest magnitude of an entry."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def holding(array: Array, magnitude: int) -> Array:
    """The same entries, in a type that can hold results up to `magnitude`."""
    return array if magnitude < WORD else array.astype(object, copy=False)


def narrow(array: Array) -> Array:
    """The same entries, as int64 if they are Python integers that fit."""
    return array.astype(np.int64) if array.dtype == object and bound(array) < WORD else array


def integer_array(values: Iterable[int]) -> Array:
    """A flat array of integers of any size."""
    return narrow(np.array(list(values), dtype=object))


def times(array: Array, factor: int | Array) -> Array:
    """The entrywise product."""
    if isinstance(factor, int):
        # The factor itself must fit the type, even if the array is all zeros.
        return array if factor == 1 else holding(array, max(bound(array), 1) * abs(factor)) * factor
    result: Array = holding(array, bound(array) * bound(factor)) * factor
    return result


def plus(first: Array, second: Array) -> Array:
    """The entrywise sum."""
    result: Array = holding(first, bound(first) + bound(second)) + second
    return result


def lowest_terms(array: Array, denominator: int) -> tuple[Array, int]:
    """Cancel the common factor. With the denominator 0, that is the factor common to the entries."""
    if denominator != 1:
        entries = array[array != 0]
        divisor = math.gcd(denominator, *entries[:_GCD_SAMPLE].tolist())
        if divisor > 1:
            if array.dtype == object:
                divisor = math.gcd(divisor, *entries.tolist())
            else:
                divisor = math.gcd(divisor, int(np.gcd.reduce(entries)))
            array = holding(array, divisor) // divisor
            denominator //= divisor
    return narrow(array), denominator


def to_flint(array: Array) -> Any:
    """A two-dimensional array as a `flint.fmpz_mat`."""
    return flint.fmpz_mat(*array.shape, array.ravel().tolist())


def from_flint(matrix: Any, rows: int | None = None) -> Array:
    """A `flint.fmpz_mat` as a two-dimensional array, or only so many of its first rows."""
    rows = matrix.nrows() if rows is None else rows
    return integer_array(map(int, matrix.entries()[: rows * matrix.ncols()])).reshape(rows, matrix.ncols())


def _suits_limbs(left: Array, right: Array) -> bool:
    """Whether `limb_product` is likely to be the fastest, given that the left entries are short enough."""
    columns = right.shape[1]
    if min(left.shape) < _LEAST_LIMB_SIZE or columns == 0:
        return False
    if columns < _LEAST_FLINT_SIZE:
        return True
    return max(left.shape) * columns <= _MOST_LIMB_ENTRIES and bound(right).bit_length() <= _MOST_LIMB_BITS


def product(left: Array, right: Array) -> Array:
    """The matrix product: by BLAS when every partial sum is an exact double, and by FLINT otherwise."""
    # No partial sum is more than this many times the largest entry on the right.
    growth = max(bound(left), 1) * max(left.shape[1], 1)
    result: Array
    if growth * max(bound(right), 1) < 2**53:
        result = (left.astype(float) @ right.astype(float)).astype(np.int64)
    elif growth < LIMB_GROWTH and _suits_limbs(left, right):
        result = narrow(limb_product(left.astype(float), right))
    elif min(*left.shape, right.shape[1]) < _LEAST_FLINT_SIZE:
        result = narrow(left.astype(object) @ right.astype(object))
    else:
        result = from_flint(to_flint(left) * to_flint(right))
    return result


def polynomial_product(left: Array, right: Array) -> Array:
    """The product of two polynomials whose coefficients, along the first axis, are matrices of long integers.

    The sums are formed within FLINT, as a long integer takes more time to leave it than to be multiplied.
    """
    totals = [flint.fmpz_mat(left.shape[1], right.shape[2]) for _ in range(len(left) + len(right) - 1)]
    factors = [to_flint(matrix) for matrix in right]
    for j, first in enumerate(map(to_flint, left)):
        for k, second in enumerate(factors):
            totals[j + k] += first * second
    return np.array([from_flint(total) for total in totals])


def limb_product(matrix: Any, vectors: Array) -> Array:
    """matrix @ vectors, for a matrix with short entries and vectors with long ones.

    The matrix, dense or sparse, holds whole doubles, and its rows have 1-norms below LIMB_GROWTH. Each entry
    of the vectors is cut into *limbs*, its digits in base 2^16. One floating product, which is exact,
    multiplies all the limbs, and the carries are then passed along.
    """
    # The spare limbs hold the sign and the 37 bits by which an entry can grow.
    count = bound(vectors).bit_length() // 16 + 4
    packed = b"".join(
        [entry.to_bytes(2 * count, "little", signed=True) for entry in vectors.ravel().tolist()]
    )
    limbs = np.frombuffer(packed, "<u2").reshape(len(vectors), -1).astype(float)
    # Row k holds the k-th limb of every entry of the result, before carrying.
    sums = np.ascontiguousarray((matrix @ limbs).reshape(-1, count).T, np.int64)
    for low, high in pairwise(sums):
        high += low >> 16
    # Two's complement: the result fits in `count` limbs, so what is carried out of the last is dropped.
    rows = np.ascontiguousarray(sums.T, "<u2").view(f"V{2 * count}").ravel().tolist()
    entries = [int.from_bytes(row, "little", signed=True) for row in rows]
    return np.array(entries, dtype=object).reshape(matrix.shape[0], vectors.shape[1])


def _carried(limbs: Array) -> Array:
    """The same integers, with no limb past 2^(_WIDE_LIMB + 1) in magnitude. It overwrites its argument.

    Row j stands for Σ limbs[j, k]·2^(k·_WIDE_LIMB).
    """
    carries = limbs >> _WIDE_LIMB
    limbs &= 2**_WIDE_LIMB - 1
    limbs[:, 1:] += carries[:, :-1]
    # The last limb holds the sign, so it keeps its carry while that is no more than the sign.
    if bound(carries[:, -1]) > 1:
        return np.concatenate([limbs, carries[:, -1:]], axis=1)
    limbs[:, -1] += carries[:, -1] << _WIDE_LIMB
    return limbs


def _joined(limbs: list[int]) -> int:
    """The integer that has these limbs, the lowest first."""
    total = 0
    for limb in reversed(limbs):
        total = (total << _WIDE_LIMB) + limb
    return total


def moments(matrix: Any, row: Array, column: Array) -> Iterator[int]:
    """row·matrixᵏ·column for k = 0, 1, ..., where the matrix is one of SciPy's, and the column is flat.

    All hold int64, and the 1-norms of `row` and of the matrix's rows must be below MOMENT_GROWTH, so that a
    product with carried limbs stays below WORD / 2. The vector stays in limbs from step to step, and only the
    moments become Python integers.
    """
    limbs = column[:, None].copy()
    while True:
        limbs = _carried(limbs)
        yield _joined(np.einsum("j,jk", row, limbs).tolist())
        limbs = matrix @ limbs


def horner(matrix: Any, coefficients: Iterable[int], column: Array) -> Array:
    """Σ coefficient·matrixᵏ·column, for coefficients of any length that come from the highest power down.

    The matrix and the column are as for `moments`, and the column's entries must be below MOMENT_GROWTH too.
    """
    limbs = np.zeros((len(column), 1), dtype=np.int64)
    used = np.flatnonzero(column)
    for coefficient in coefficients:
        size = abs(coefficient)
        digits = [(size >> shift) & (2**_WIDE_LIMB - 1) for shift in range(0, size.bit_length(), _WIDE_LIMB)]
        limbs = matrix @ _carried(limbs)
        if len(digits) > limbs.shape[1]:
            limbs = np.pad(limbs, [(0, 0), (0, len(digits) - limbs.shape[1])])
        signed = column[used] if coefficient > 0 else -column[used]
        limbs[used, : len(digits)] += np.outer(signed, np.array(digits, dtype=np.int64))
    return integer_array(map(_joined, limbs.tolist()))


def quotients(array: Array, denominator: int) -> Array:
    """array / denominator in floating point, however long the integers are."""
    try:
        return np.asarray(holding(array, denominator) / denominator, dtype=float)
    except OverflowError:
        raise FloatRangeError from None


def to_fraction(value: Any) -> Fraction:
    """A FLINT rational as a Fraction."""
    return Fraction(int(value.p), int(value.q))


def prime_factors(value: int) -> list[tuple[int, int]]:
    """The primes of a positive integer, with their multiplicities."""
    return [(int(prime), int(count)) for prime, count in flint.fmpz(value).factor()]


def to_float(value: Fraction) -> float:
    """The nearest float. Raises FloatRangeError if the value is too large for one."""
    try:
        return float(value)
    except OverflowError:
        raise FloatRangeError from None


def ranges(starts: Array, lengths: Array) -> Array:
    """The concatenation of range(start, start + length) over all pairs."""
    ends = np.cumsum(lengths)
    # Position j of the result holds j, plus its range's start, minus the position where that range begins.
    result: Array = np.repeat(starts - (ends - lengths), lengths)
    result += np.arange(len(result), dtype=result.dtype)
    return result
