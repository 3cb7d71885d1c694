"""Arithmetic in ℚ[θ] for a monic integer polynomial f, and exact decisions at its one root θ.

f is never assumed to be irreducible. An identity that holds modulo f holds at θ, but a number that is not
zero modulo f may be zero at θ. So `==` and `any` may only establish equations. Every inequation between
numbers goes through `Field.is_nonzero` or `Field.sign`, which share one procedure.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import add, mul
from typing import Any

from .budget import GCD_COST, INTEGER_BYTES, Budget, Rational, bits_of
from .document import Invalid, Ratio, integers, number, of_length, ratio, record, require, tuple_of
from .root import Point, Root, modulus_bound

Scalar = tuple[Rational, ...]  # the coefficients of 1, θ, θ², ...
Entries = dict[tuple[int, int], Scalar]  # a matrix, without its zeros
Amplitudes = dict[int, Scalar]  # a vector, without its zeros

FIELD = record(
    polynomial=integers,
    near=tuple_of(ratio, ratio),
    conjugate=number,
    i=number,
    together="near conjugate",
    optional="i",
)

_SHORT = 256  # bits, up to which the length of a number adds nothing to the cost of using it


def _sign(value: Rational) -> int:
    return (value > 0) - (value < 0)


class Field:
    """ℚ[θ]. Every operation charges for the length of its numbers."""

    def __init__(self, entry: dict[str, Any], budget: Budget) -> None:
        self.budget, self.polynomial = budget, entry["polynomial"]
        self.degree: int = len(self.polynomial) - 1
        require(self.degree >= 1 and self.polynomial[-1] == 1, "the field's polynomial is not monic")
        self._height = bits_of(self.polynomial)
        # No root's power θ^degree passes 2^growth, by Fujiwara's bound.
        lower = enumerate(reversed(self.polynomial[:-1]), start=1)
        self.growth: int = self.degree * (1 + max(-(-value.bit_length() // k) for k, value in lower))
        self.zero, self.one = self.of(0), self.of(1)
        self._imaginary: Scalar | None = None
        has_its_keys = "near" in entry if self.degree > 1 else len(entry) == 1
        require(
            has_its_keys,
            "near, conjugate and i are for a field of degree 2 or more, which needs the first two",
        )
        if self.degree == 1:
            return
        # Isolating the root works on numbers this long, so refuse a long point before reducing it.
        written = [part for each in entry["near"] for part in (each if isinstance(each, tuple) else [each])]
        long = self.degree * bits_of(written)
        budget.compute(GCD_COST * self.degree, long, long)
        x, y = map(self.fraction, entry["near"])
        self._root = Root(self.polynomial, (x, y), budget)
        require(self._root.is_isolated, "the given point does not single out a root")
        self._read_conjugate(self.scalar(entry["conjugate"]))
        if "i" in entry:
            unit = self._imaginary = self.scalar(entry["i"])
            require(
                self.multiply(unit, unit) == self.of(-1) and self.approximate(unit, 2)[1] > 0, "i is wrong"
            )

    def _read_conjugate(self, mirror: Scalar) -> None:
        """It must be a root of f in the mirrored disc, whose only root is the conjugate of θ."""
        powers = [self.one]
        for _ in range(self.degree):
            powers.append(self.multiply(powers[-1], mirror))
            self.keep(1, bits_of(powers[-1]))
        self._mirror_scale = self.denominator(powers)
        self._mirror_powers = [self.times_denominator(each, self._mirror_scale) for each in powers]
        self._mirror_bits = max(map(bits_of, self._mirror_powers))
        require(not any(self._at_mirror(self.polynomial)), "the conjugate of θ is not a root")
        (x, y), disc = self._root.centre, self._root.disc
        a, b = self.approximate(mirror, math.ceil(4 / disc).bit_length())
        require(modulus_bound((a - x, b + y)) < disc * 3 / 4, "the conjugate of θ is another root")

    def _at_mirror(self, coefficients: Sequence[int]) -> list[int]:
        self.budget.compute(4 * self.degree**2, bits_of(coefficients), self._mirror_bits)
        return [sum(map(mul, coefficients, column)) for column in zip(*self._mirror_powers)]

    def keep(self, count: int, bits: int) -> None:
        """Charge for the memory of `count` numbers in a table."""
        self.budget.hold(count, 250 + 60 * self.degree, self.degree * bits)

    def of(self, value: Rational) -> Scalar:
        return (value,) + (0,) * (self.degree - 1)

    def fraction(self, entry: Ratio) -> Rational:
        if isinstance(entry, int):
            return entry
        self.budget.compute(GCD_COST, *map(int.bit_length, entry))
        return Fraction(*entry)

    def scalar(self, entry: Any) -> Scalar:
        """The value of a `number` of the file."""
        self.budget.spend(self.degree)
        self.budget.hold(self.degree, 8)
        if isinstance(entry, list):
            return tuple(map(self.fraction, of_length(entry, "a number", self.degree)))
        return self.of(self.fraction(entry))

    def power_of_i(self, power: int) -> Scalar:
        if power % 2 == 0:
            return self.of(1 - power % 4)
        if self._imaginary is None:
            raise Invalid("the check needs i, and the field does not give it")
        return self.scale(self._imaginary, 2 - power % 4)

    def denominator(self, scalars: Iterable[Scalar]) -> int:
        """The least common one."""
        common = 1
        for each in {value.denominator for scalar in scalars for value in scalar}:
            self.budget.compute(GCD_COST, common.bit_length(), each.bit_length())
            common = math.lcm(common, each)
        return common

    def times_denominator(self, a: Scalar, denominator: int) -> list[int]:
        """The coefficients times a common denominator."""
        if denominator > 1:
            bits = bits_of(a), denominator.bit_length()
            self.budget.compute(2 * self.degree, *bits)
            self.budget.borrow(self.degree, INTEGER_BYTES, sum(bits))
        return [value.numerator * (denominator // value.denominator) if value else 0 for value in a]

    def _whole(self, a: Scalar) -> tuple[list[int], int]:
        denominator = self.denominator([a])
        return self.times_denominator(a, denominator), denominator

    def _divided(self, whole: Sequence[int], denominator: int) -> Scalar:
        if denominator == 1:
            return tuple(whole)
        self.budget.compute(GCD_COST * self.degree, bits_of(whole), denominator.bit_length())
        return tuple(Fraction(value, denominator) for value in whole)

    def _charge_termwise(self, a: Scalar, b: Sequence[Rational]) -> None:
        left, right = bits_of(a), bits_of(b)
        self.budget.spend(5 * self.degree)
        if left + right > _SHORT:
            self.budget.compute(GCD_COST * max(self.degree - a.count(0), len(b) - b.count(0)), left, right)
            self.budget.borrow(self.degree, INTEGER_BYTES, left + right)

    def add(self, a: Scalar, b: Scalar) -> Scalar:
        self._charge_termwise(a, b)
        return tuple(map(add, a, b))

    def subtract(self, a: Scalar, b: Scalar) -> Scalar:
        return self.add(a, self.scale(b, -1))

    def scale(self, a: Scalar, factor: Rational) -> Scalar:
        self._charge_termwise(a, [factor])
        return tuple([x * factor if x else 0 for x in a])

    def multiply(self, a: Scalar, b: Scalar) -> Scalar:
        self.budget.spend(10 * self.degree)
        if a is self.one or b is self.one:
            return b if a is self.one else a
        if not any(b[1:]):
            return self.scale(a, b[0])
        if not any(a[1:]):
            return self.scale(b, a[0])
        (left, left_scale), (right, right_scale) = self._whole(a), self._whole(b)
        bits = bits_of(left), bits_of(right)
        self.budget.compute(2 * self.degree**2, *bits)
        self.budget.compute(2 * self.degree**2, sum(bits) + self.growth, self._height)
        self.budget.borrow(2 * self.degree, INTEGER_BYTES, sum(bits) + self.growth)
        total = [0] * self.degree
        for value in reversed(left):
            top = total[-1]
            total = [low - top * c + value * y for low, c, y in zip((0, *total), self.polynomial, right)]
        return self._divided(total, left_scale * right_scale)

    def conjugate(self, a: Scalar) -> Scalar:
        if not any(a[1:]):
            return a
        whole, denominator = self._whole(a)
        return self._divided(self._at_mirror(whole), denominator * self._mirror_scale)

    def is_real(self, a: Scalar) -> bool:
        """Whether a equals its conjugate modulo f."""
        return self.conjugate(a) == a

    def block(self, a: Scalar, denominator: int, *, kept: bool = True) -> list[list[tuple[int, int]]]:
        """The rows of the integer matrix of multiplication by denominator·a, as pairs (column, entry)."""
        columns, degree = [self.times_denominator(a, denominator)], self.degree
        charge, bits = self.budget.hold if kept else self.budget.borrow, bits_of(columns[0])
        self.budget.spend(5 * degree)
        if not any(a[1:]):
            charge(degree, 100, bits)
            return [[(k, columns[0][0])] for k in range(degree)]
        self.budget.compute(3 * degree**2, bits + self.growth, self._height)
        charge(degree**2, 100, bits + self.growth)
        while len(columns) < degree:
            last = columns[-1]
            columns.append([low - last[-1] * c for low, c in zip((0, *last[:-1]), self.polynomial)])
        return [[(k, column[j]) for k, column in enumerate(columns) if column[j]] for j in range(degree)]

    def approximate(self, a: Scalar, bits: int) -> Point:
        """A point within 2^-bits of the value at θ."""
        if not any(a[1:]):
            return a[0], 0
        whole, denominator = self._whole(a)
        x, y = self._root.evaluate(whole, bits + 1 - denominator.bit_length())
        self.budget.compute(2 * GCD_COST, bits_of((x, y)), denominator.bit_length())
        return Fraction(x) / denominator, Fraction(y) / denominator

    def _direction(self, a: Scalar) -> tuple[int, int]:
        """(0, 0) exactly if a is zero at θ. Otherwise a part is ±1 only if the value's part has that sign.

        Cleared of denominators, the value is an algebraic integer. Unless it is 0, the product of it and
        its conjugates is a non-zero integer, so it is at least 2^(2 − enough) in modulus.
        """
        if not any(a[1:]):
            return _sign(a[0]), 0
        whole = self._whole(a)[0]
        enough = (self.degree - 1) * (bits_of(whole) + self.growth + self.degree.bit_length()) + 2
        bits = 32
        while True:
            point = self._root.evaluate(whole, bits)
            x, y = (_sign(part) * (max(part, -part) * 2**bits > 1) for part in point)
            if x or y or bits >= enough:
                return x, y
            bits = min(2 * bits, enough)

    def is_nonzero(self, a: Scalar) -> bool:
        """Whether the value at θ is not zero."""
        return any(self._direction(a))

    def sign(self, a: Scalar) -> int:
        """The sign of a real number at θ."""
        require(self.is_real(a), "a number that must be real is not")
        return self._direction(a)[0]

    def floor(self, a: Scalar, bits: int) -> tuple[int, int]:
        """The floors of the real and imaginary parts of 2^bits·a at θ, exactly."""
        a = self.scale(a, 2**bits)
        if not any(a[1:]):
            return math.floor(a[0]), 0
        # Each part is within 1 of its rounding, so it is enough to know on which side it lies.
        x, y = (round(part) for part in self.approximate(a, 2))
        mirrored = self.conjugate(a)
        real_side = self._direction(self.subtract(self.add(a, mirrored), self.of(2 * x)))[0]
        twice_imaginary = self.subtract(a, mirrored)
        if y:  # compare the squares, because the field need not hold i
            square = self.multiply(twice_imaginary, twice_imaginary)
            imaginary_side = -_sign(y) * self._direction(self.add(square, self.of(4 * y * y)))[0]
        else:
            imaginary_side = self._direction(twice_imaginary)[1]
        return x - (real_side < 0), y - (imaginary_side < 0)


def accumulate(field: Field, total: dict[Any, Scalar], key: Any, value: Scalar) -> None:
    """Add to one entry of a table that lists no zeros."""
    old = total.pop(key, None)
    if old is None:
        field.keep(1, bits_of(value))
    else:
        value = field.add(old, value)
        field.budget.hold(field.degree, 0, max(bits_of(value) - bits_of(old), 0))
    if any(value):
        total[key] = value
