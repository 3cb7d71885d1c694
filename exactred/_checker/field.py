"""Arithmetic in ℚ[θ] for a monic integer polynomial, and rational enclosures of its values at one root.

The polynomial is never assumed to be irreducible. An identity that holds modulo it holds at every root.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from .document import Budget, Invalid, OverLimits, integer, items, rational, record, require

Rational = int | Fraction
Scalar = tuple[Rational, ...]  # the coefficients of 1, θ, θ², ...
Point = tuple[Rational, Rational]  # a complex number


def _times(a: Point, b: Point) -> Point:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


def _size(point: Point) -> Rational:
    """At least the modulus."""
    return max(point[0], -point[0]) + max(point[1], -point[1])


def _taylor(coefficients: Sequence[Rational], point: Point, count: int) -> list[Point]:
    """The first coefficients of the polynomial's expansion around the point."""
    values: list[Point] = [(value, 0) for value in coefficients]
    for low in range(count):
        for k in range(len(values) - 2, low - 1, -1):
            real, imaginary = _times(values[k + 1], point)
            values[k] = values[k][0] + real, values[k][1] + imaginary
    return values[:count]


def common_denominator(scalars: Iterable[Scalar]) -> int:
    return math.lcm(*{value.denominator for scalar in scalars for value in scalar})


class Field:
    def __init__(self, entry: Any, budget: Budget) -> None:
        record(entry, "the field", "polynomial", "near conjugate i")
        self.budget = budget
        self.polynomial = [
            integer(value, "a coefficient") for value in items(entry["polynomial"], "the polynomial")
        ]
        self.degree = len(self.polynomial) - 1
        require(self.degree >= 1 and self.polynomial[-1] == 1, "the field's polynomial is not monic")
        self._cost = 1 + max(map(abs, self.polynomial)).bit_length() // 256
        self.zero, self.one = self.of(0), self.of(1)
        self._imaginary: Scalar | None = None
        if self.degree == 1:
            record(entry, "the field of rationals", "polynomial")
            return
        record(entry, "the field", "polynomial near conjugate", "i")
        self.theta = (0, 1, *self.zero[2:])
        real, imaginary = (rational(value, "the root") for value in items(entry["near"], "the root", 2))
        self._isolate((real, imaginary))
        mirror = self.scalar(entry["conjugate"])
        self._conjugates = [self.one]
        for _ in range(self.degree):
            self._conjugates.append(self.multiply(self._conjugates[-1], mirror))
        a, b = self.approximate(mirror, math.ceil(4 / self._disc).bit_length())
        is_root = self._combine(self.polynomial, self._conjugates) == self.zero
        require(
            is_root and _size((a - real, b + imaginary)) < self._disc * 3 / 4, "the conjugate of θ is wrong"
        )
        if "i" in entry:
            unit = self._imaginary = self.scalar(entry["i"])
            require(
                self.multiply(unit, unit) == self.of(-1) and self.approximate(unit, 2)[1] > 0, "i is wrong"
            )

    def of(self, value: Rational) -> Scalar:
        return (value,) + (0,) * (self.degree - 1)

    def scalar(self, entry: Any) -> Scalar:
        if not isinstance(entry, list):
            self.budget.spend(self.degree)
            return self.of(rational(entry, "a number"))
        return tuple(rational(value, "a number") for value in items(entry, "a number", self.degree))

    def power_of_i(self, power: int) -> Scalar:
        if power % 2 == 0:
            return self.of(1 - power % 4)
        if self._imaginary is None:
            raise Invalid("the check needs i, and the field does not give it")
        return self.scale(self._imaginary, 2 - power % 4)

    def add(self, a: Scalar, b: Scalar) -> Scalar:
        return tuple(x + y for x, y in zip(a, b))

    def scale(self, a: Scalar, factor: Rational) -> Scalar:
        return tuple(x * factor for x in a)

    def multiply(self, a: Scalar, b: Scalar) -> Scalar:
        self.budget.spend(
            20 * self.degree + (a[0].numerator.bit_length() * b[0].numerator.bit_length() >> 14)
        )
        if not any(a[1:]) or not any(b[1:]):
            return self.scale(a, b[0]) if any(a[1:]) else self.scale(b, a[0])
        self.budget.spend(10 * self.degree**2 * self._cost)
        total = self.zero
        for value in reversed(a):
            top = total[-1]
            total = tuple(low - top * c + value * y for low, c, y in zip((0, *total), self.polynomial, b))
        return total

    def _combine(self, weights: Sequence[Rational], scalars: Sequence[Scalar]) -> Scalar:
        self.budget.spend(10 * self.degree**2)
        return tuple(sum(w * s[k] for w, s in zip(weights, scalars) if w) for k in range(self.degree))

    def conjugate(self, a: Scalar) -> Scalar:
        return self._combine(a, self._conjugates) if any(a[1:]) else a

    def is_real(self, a: Scalar) -> bool:
        return self.conjugate(a) == a

    def block(self, a: Scalar, denominator: int) -> list[list[tuple[int, int]]]:
        """The rows of the integer matrix of multiplication by denominator·a, as pairs (column, entry)."""
        columns = [tuple(int(x * denominator) for x in a)]
        self.budget.spend(5 * self.degree)
        if not any(a[1:]):
            return [[(k, columns[0][0])] for k in range(self.degree)]
        while len(columns) < self.degree:
            columns.append(
                tuple(low - columns[-1][-1] * c for low, c in zip((0, *columns[-1]), self.polynomial[:-1]))
            )
            self.budget.spend(3 * self.degree * self._cost)
        return [[(k, column[j]) for k, column in enumerate(columns) if column[j]] for j in range(self.degree)]

    def _radius(self, point: Point) -> tuple[Fraction, Point]:
        """A distance within which there is a root (degree·|f/f′|), and the next point of Newton's method."""
        self.budget.spend(
            100 * self.degree * (1 + (self.degree * _size(point).denominator.bit_length() >> 9) ** 2)
        )
        value, slope = _taylor(self.polynomial, point, 2)
        require(any(slope), "the root of the field's polynomial is not simple")
        step, norm = _times(value, (slope[0], -slope[1])), Fraction(slope[0] ** 2 + slope[1] ** 2)
        return self.degree * _size(step) / norm, (point[0] - step[0] / norm, point[1] - step[1] / norm)

    def _isolate(self, centre: Point) -> None:
        """θ is the only root in a disc around the centre, because the polynomial is one-to-one there."""
        radius = self._radius(centre)[0]
        self._centre = self._point = centre
        self._error, self._disc = (
            radius,
            Fraction(8, 1 << math.floor(1 / radius).bit_length() - 1) if 0 < radius < 1 else Fraction(1, 4),
        )
        self.budget.spend(
            50 * self.degree**2 * (1 + (self.degree * _size(centre).denominator.bit_length() >> 10) ** 2)
        )
        _, slope, *higher = _taylor(self.polynomial, centre, self.degree + 1)
        wobble = sum(k * _size(value) * self._disc ** (k - 1) for k, value in enumerate(higher, start=2))
        require(
            radius < self._disc and max(*slope, -slope[0], -slope[1]) > wobble,
            "the given point does not single out a root",
        )

    def approximate(self, a: Scalar, bits: int) -> Point:
        """A point within 2^-bits of the value at θ."""
        if not any(a[1:]):
            return a[0], 0
        reach = math.ceil(_size(self._centre) + 2 * self._disc)
        slope = sum(k * math.ceil(max(value, -value)) * reach ** (k - 1) for k, value in enumerate(a) if k)
        needed = bits + int(slope).bit_length()
        for _ in range(64):
            if self._error * 2**needed <= 1:
                self.budget.spend(100 * self.degree * (1 + (self.degree * needed >> 9) ** 2))
                return _taylor(a, self._point, 1)[0]
            grid = 2 ** min(needed + 64, 2 * math.ceil(1 / self._error).bit_length() + 64)
            real, imaginary = (Fraction(round(part * grid), grid) for part in self._radius(self._point)[1])
            self._point, self._error = (real, imaginary), self._radius((real, imaginary))[0]
            drift = _size((real - self._centre[0], imaginary - self._centre[1]))
            require(drift + self._error <= self._disc, "Newton's method leaves the disc around θ")
        raise OverLimits("θ could not be located closely enough")

    def sign(self, a: Scalar) -> int:
        """The sign of a real number."""
        require(self.is_real(a), "a number that must be real is not")
        if not any(a[1:]):
            return (a[0] > 0) - (a[0] < 0)
        for bits in (64 << step for step in range(11)):
            value = self.approximate(a, bits)[0]
            if abs(value) * 2**bits > 1:
                return 1 if value > 0 else -1
        raise OverLimits("the sign of a number could not be decided")
