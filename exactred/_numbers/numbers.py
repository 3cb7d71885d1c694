"""Exact algebraic numbers.

A `Number` is a field ℚ(θ) and a rational polynomial in θ. Invariant: the polynomial is reduced modulo θ's
minimal polynomial, and a rational number has the very object RATIONALS as its field. So tests for zero and
for being rational need no computation. An irrational number may lie in a larger field than it needs.

Arithmetic between two fields takes place in their join. Balls decide only what cannot be a tie: the sign of a
number that is known not to be 0, or which of several distinct roots a number is.
"""

import cmath
import math
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import flint

from .._base.errors import FloatRangeError, LimitError
from .._base.limits import MAX_FIELD_DEGREE
from .._base.text import whole_number
from .fields import GAUSSIANS, RATIONALS, Field, conjugation, embedding, join, quadratic_field, simple_field
from .integers import to_float, to_fraction
from .printing import element_text, element_to_sympy, radical_terms
from .roots import Ball, RationalPolynomial, Root, evaluate, precisions, roots_of, select, working_precision

_X = flint.fmpq_poly([0, 1])  # as an element of a field, this is θ
_TRIAL_PRIMES = 1000  # that are tried on a radicand, as a full factorisation could take very long
_LARGEST_FACTORED_ORDER = 10**4  # a root of unity of higher order is refused without computing its degree
_LONGEST_REPR = 80  # characters, past which a polynomial in θ says less to a reader than a decimal does
_REPR_BITS = 64  # that are proved before the decimal is printed


def _arithmetic(
    operation: Callable[[Any, Any], Any],
) -> Callable[["Number", "Number | int | Fraction"], "Number"]:
    """An operator of `Number`, which applies the operation to both operands in a field that holds them.

    A user's float makes the result a float. The annotation leaves that out, so mypy keeps it from the engine.
    """

    def method(self: "Number", other: Any) -> Any:
        if not isinstance(other, Number):
            if isinstance(other, float | complex):
                return operation(self._rounded(), other)
            if not isinstance(other, int | Fraction):
                return NotImplemented
            other = rational(other)
        # The usual cases need no search for a common field.
        if other.field is self.field or other.field is RATIONALS:
            return Number(self.field, operation(self.element, other.element))
        if self.field is RATIONALS:
            return Number(other.field, operation(self.element, other.element))
        common = join(self.field, other.field)
        return Number(common, operation(self.inside(common), other.inside(common)))

    return method


def _comparison(holds: Callable[[int, int], bool]) -> Callable[["Number", Any], bool]:
    """An exact comparison of real numbers. A float counts with its binary value, as for a `Fraction`."""

    def method(self: "Number", other: Any) -> Any:
        if not isinstance(other, Number | int | Fraction | float):
            return NotImplemented
        if not self.is_real or (isinstance(other, Number) and not other.is_real):
            raise TypeError("numbers that are not real have no order. Compare their abs().")
        if isinstance(other, float) and not math.isfinite(other):
            return not math.isnan(other) and holds(0, 1 if other > 0 else -1)
        return holds((self - (Fraction(other) if isinstance(other, float) else other)).sign(), 0)

    return method


class Number:
    """An exact algebraic number. Make one with `er.number`.

    It supports `+`, `-`, `*`, `/`, whole powers, `abs` and comparisons, with `int` and `Fraction` too, and
    all exactly. `float()`, `complex()`, `round()`, a format such as `:.4f` and arithmetic with a float give
    rounded values. `str()` is exact, and `er.number` reads it back. `repr()` is the same, unless that is
    long and no sum of square roots: it then begins with the decimal value.

    Internal:
        inside, bits, ball, annihilator, as_root, alone, element, field

    Examples:
        >>> er.number("(1+sqrt(5))/2") ** 2 - er.number("(1+sqrt(5))/2") == 1
        True
    """

    __slots__ = ("element", "field")

    def __init__(self, field: Field, element: RationalPolynomial) -> None:
        if element.degree() >= field.degree:
            element %= field.polynomial
        self.field = field if element.degree() > 0 else RATIONALS
        self.element = element

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.field, self.element.coeffs())

    def inside(self, field: Field) -> RationalPolynomial:
        """This number in powers of the primitive element of a field that contains it."""
        if self.field is field or self.field is RATIONALS or self.field == field:
            return self.element
        return field.substitute(self.element, embedding(self.field, field))

    __add__ = __radd__ = _arithmetic(lambda a, b: a + b)
    __sub__ = _arithmetic(lambda a, b: a - b)
    __rsub__ = _arithmetic(lambda a, b: b - a)
    __mul__ = __rmul__ = _arithmetic(lambda a, b: a * b)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)

    def __abs__(self) -> "Number":
        return self * self.sign() if self.is_real else (self * self.conjugate()).nth_root(2)

    def __pos__(self) -> "Number":
        return self

    def __neg__(self) -> "Number":
        return Number(self.field, -self.element)

    def inverse(self) -> "Number":
        """The reciprocal.

        Raises:
            ZeroDivisionError: The number is 0.
        """
        if self.is_rational:
            return Number(RATIONALS, flint.fmpq_poly([1 / self.element[0]]))
        # The minimal polynomial f is irreducible, so s·element + t·f = 1 for some s and t, and s is the
        # inverse.
        return Number(self.field, self.element.xgcd(self.field.polynomial)[1])

    def __truediv__(self, other: "Number | int | Fraction") -> "Number":
        divisor = ONE * other
        return self * (divisor.inverse() if isinstance(divisor, Number) else 1 / divisor)

    def __rtruediv__(self, other: int | Fraction) -> "Number":
        return self.inverse() * other

    def __pow__(self, exponent: int) -> "Number":
        if exponent < 0:
            return self.inverse() ** -exponent
        result = ONE
        for bit in bin(exponent)[2:]:
            result = result * result
            if bit == "1":
                result = result * self
        return result

    def __bool__(self) -> bool:
        return not self.element.is_zero()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Number | int | Fraction):
            is_comparable = isinstance(other, float) and self.is_rational
            return self.to_fraction() == other if is_comparable else NotImplemented
        if isinstance(other, Number) and self.field != other.field:
            # Comparing them as roots avoids a join of the two fields, which may be past the limit.
            return self.is_rational == other.is_rational and self.as_root() == other.as_root()
        return not self - other

    def __hash__(self) -> int:
        # The mean of the conjugates does not depend on the field that holds the number.
        traces = _traces(self.field)
        total = sum((value * trace for value, trace in zip(self.element.coeffs(), traces)), flint.fmpq(0))
        return hash(to_fraction(total / self.field.degree))

    @property
    def is_rational(self) -> bool:
        """Whether it is a fraction."""
        return self.field is RATIONALS

    @property
    def is_real(self) -> bool:
        """Whether its imaginary part is exactly 0."""
        return self.is_rational or not self - self.conjugate()

    @property
    def bits(self) -> int:
        """Roughly the length of the longest integer in this number."""
        return int(max(self.element.numer().height_bits(), self.element.denom().bit_length()))

    def to_fraction(self) -> Fraction:
        """The same number as a `Fraction`.

        Raises:
            ValueError: It is not rational.
        """
        if not self.is_rational:
            raise ValueError(f"{self} is not rational")
        return to_fraction(self.element[0])

    def conjugate(self) -> "Number":
        """The complex conjugate."""
        if self.is_rational:
            return self
        target, image = conjugation(self.field)
        return Number(target, target.substitute(self.element, image))

    def ball(self, precision: int) -> Ball:
        """A complex Arb ball around this number, which shrinks to it as the precision rises."""
        with working_precision(precision):
            return evaluate(self.element, self.field.root.ball(precision))

    def sign(self) -> int:
        """The proved sign of a real number: −1, 0 or 1."""
        if not self:
            return 0
        # The number is not 0, so a small enough ball excludes 0.
        values = (self.ball(bits).real for bits in precisions())
        return next(1 if value > 0 else -1 for value in values if not value.contains(0))

    def __complex__(self) -> complex:
        if self.is_rational:
            return complex(to_float(self.to_fraction()))
        balls = (self.ball(bits) for bits in precisions(128))
        value = complex(next(ball for ball in balls if ball.rel_accuracy_bits() > 64))
        if cmath.isinf(value):
            raise FloatRangeError
        return value

    def __float__(self) -> float:
        if not self.is_real:
            raise TypeError(f"{self} is not real: use complex()")
        return complex(self).real

    def _rounded(self) -> float | complex:
        value = complex(self)
        return value.real if self.is_real else value

    def __round__(self, digits: int | None = None) -> float:
        return round(float(self), digits)

    def __format__(self, specification: str) -> str:
        """A specification with a precision or a float's type rounds. Any other pads the exact text."""
        is_floating = "." in specification or specification.endswith(tuple("eEfFgG%"))
        return format(self._rounded() if is_floating else str(self), specification)

    def annihilator(self) -> RationalPolynomial:
        """A rational polynomial whose roots are this number's conjugates."""
        field = self.field
        if self.element.degree() <= 1 and not self.is_rational:
            # The number is a + b·θ, so θ = (x − a)/b is put into θ's own polynomial.
            return field.polynomial((_X - self.element[0]) / self.element[1])
        # Otherwise, take the characteristic polynomial of multiplication by this number.
        multiples = (self.element * _X**power % field.polynomial for power in range(field.degree))
        return field.columns(multiples).charpoly()

    def as_root(self) -> Root:
        """This number as a root of its minimal polynomial, a form that does not depend on its field."""
        return select(roots_of(self.annihilator()), self.ball)

    def alone(self) -> "Number":
        """The same number, in the smallest field that holds it."""
        return self if self.is_rational else from_root(self.as_root())

    def nth_root(self, order: int) -> "Number":
        """The principal root: the one with the smallest argument in magnitude.

        Args:
            order: 2 for the square root, 3 for the cube root, and so on.

        Returns:
            The exact root.

        Raises:
            LimitError: It needs a number field of too high a degree.
        """
        order = whole_number(order, "a root's order", 1)
        if not self or order == 1:
            return self
        if order == 2 and self.is_rational:
            return square_root(self.to_fraction())
        _require_degree(order * self.field.degree)
        real = self.is_real

        def ball(bits: int) -> Ball:
            value = self.ball(bits)
            # A ball around a negative number must not straddle the branch cut, or its root would never
            # shrink.
            return (flint.acb(value.real) if real else value).root(order)

        # If f vanishes at this number, then f(x^order) vanishes at its roots.
        return from_root(select(roots_of(self.annihilator()(_X**order)), ball))

    def __str__(self) -> str:
        return element_text(self.field, self.element)

    def __repr__(self) -> str:
        text = str(self)
        if (
            len(text) <= _LONGEST_REPR
            or radical_terms(self.field, self.element) is not None
            or self.is_rational
        ):
            return text
        remark = f"exact, in a field of degree {self.field.degree}; str() gives it in full"
        return f"{self._decimal_text()} ({remark})"

    def _decimal_text(self) -> str:
        """The first digits of a number that is not 0."""
        # The coordinates are long, and nearly cancel.
        balls = map(self.ball, precisions())
        ball = next(ball for ball in balls if ball.rel_accuracy_bits() > _REPR_BITS)
        pieces = []
        for part, unit in ((ball.real, ""), (ball.imag, "*i")):
            if not part.contains(0):
                pieces.append(f"{part.str(12, radius=False)}...{unit}")
        return " + ".join(pieces).replace("+ -", "- ")

    def to_sympy(self) -> Any:
        """An exact sympy number."""
        return element_to_sympy(self.field, self.element)

    _sympy_ = to_sympy


def _restore(field: Field, coefficients: list[Any]) -> Number:
    """Rebuild a pickled number."""
    return Number(field, flint.fmpq_poly(coefficients))


@lru_cache(maxsize=256)
def _traces(field: Field) -> list[Any]:
    """The traces of 1, θ, θ², ..., by Newton's identities."""
    degree = field.degree
    coefficients = field.root.coefficients
    sums = [degree]
    for k in range(1, degree):
        earlier = sum(coefficients[degree - j] * sums[k - j] for j in range(1, k))
        sums.append(-k * coefficients[degree - k] - earlier)
    return sums


def _require_degree(degree: int) -> None:
    if degree > MAX_FIELD_DEGREE // 4:
        raise LimitError(f"this algebraic number's degree may pass the limit of {MAX_FIELD_DEGREE // 4}")


def rational(value: int | Fraction, denominator: int = 1) -> Number:
    """value / denominator as a `Number`."""
    return Number(RATIONALS, flint.fmpq_poly([value.numerator], value.denominator * denominator))


def from_coordinates(field: Field, numerators: list[int], denominator: int) -> Number:
    """Σ numerators[k]·θ^k / denominator."""
    return Number(field, flint.fmpq_poly(numerators, denominator))


def gaussian(real: Fraction, imaginary: Fraction) -> Number:
    """real + imaginary·i."""
    return rational(real) + rational(imaginary) * IMAGINARY if imaginary else rational(real)


def square_part(value: Fraction) -> tuple[Fraction, int]:
    """c and a whole r with value = c²·r, for a value that is not zero. No small square divides r."""
    # p/q = p·q / q², so only a whole number needs to be factored.
    whole = value.numerator * value.denominator
    outside = 1
    radicand = 1 if whole > 0 else -1
    for base, power in flint.fmpz(abs(whole)).factor(trial_limit=_TRIAL_PRIMES):
        base = int(base)
        power = int(power)
        # The last factor may be composite. If it is a square, it must not stay under the root.
        if math.isqrt(base) ** 2 == base:
            base = math.isqrt(base)
            power *= 2
        outside *= base ** (power // 2)
        radicand *= base ** (power % 2)
    return Fraction(outside, value.denominator), radicand


def square_root(value: Fraction) -> Number:
    """The principal square root, which is imaginary for a negative value."""
    if not value:
        return ZERO
    outside, radicand = square_part(value)
    return rational(outside) if radicand == 1 else rational(outside) * Number(quadratic_field(radicand), _X)


def from_root(root: Root) -> Number:
    """A root as a `Number`, in the field that it generates."""
    if root.degree == 1:
        return rational(-root.coefficients[0], root.coefficients[1])
    if root.degree == 2:
        # The quadratic formula puts it in the same field as other numbers with that square root.
        c, b, a = root.coefficients
        radical = square_root(Fraction(b * b - 4 * a * c))
        first = (radical - b) / (2 * a)
        return first if select(root.siblings(), first.ball) == root else (-radical - b) / (2 * a)
    # A field's θ must be an algebraic integer.
    integral, scale = root.integral()
    return Number(simple_field(integral), _X / scale)


def from_real_roots(roots: Iterable[Root]) -> list[Number]:
    """`from_root` of each real root. Those of one polynomial share the work, which can be long."""
    numbers = []
    integral: dict[tuple[int, ...], tuple[Root, int]] = {}
    for root in roots:
        if root.degree <= 2:
            numbers.append(from_root(root))
            continue
        if root.coefficients not in integral:
            integral[root.coefficients] = root.integral()
        sibling, scale = integral[root.coefficients]
        # Real roots are listed first and in rising order, so a positive scale keeps the index.
        numbers.append(Number(simple_field(Root(sibling.coefficients, root.index)), _X / scale))
    return numbers


def nearest_root(coefficients: list[Fraction], point: Number) -> Number | None:
    """The root of a polynomial (constant first) nearest to a point, or None if no root is clearly nearest."""
    if len(coefficients) > MAX_FIELD_DEGREE + 1:
        raise LimitError(f"a polynomial's degree is past the limit of {MAX_FIELD_DEGREE}")
    roots = roots_of(flint.fmpq_poly([flint.fmpq(c.numerator, c.denominator) for c in coefficients]))
    if not roots:
        return None
    for bits in (128, 256 + 4 * point.bits):
        with working_precision(bits):
            distances = [(abs(root.ball(bits) - point.ball(bits)), root) for root in roots]
            distances.sort(key=lambda pair: pair[0].mid())
            least, nearest = distances[0]
            # Clearly nearest means that every other root is proved to be more than twice as far.
            if all(2 * least < distance for distance, _ in distances[1:]):
                return from_root(nearest)
    return None


def root_of_unity(turns: Fraction) -> Number:
    """exp(2πi·turns)."""
    order = turns.denominator
    _require_degree(order if order > _LARGEST_FACTORED_ORDER else int(flint.fmpz(order).euler_phi()))
    cyclotomic = flint.fmpq_poly(flint.fmpz_poly.cyclotomic(order))
    primitive = select(roots_of(cyclotomic), lambda _: flint.acb(flint.fmpq(2, order)).exp_pi_i())
    return from_root(primitive) ** (turns.numerator % order)


ZERO = rational(0)
ONE = rational(1)
IMAGINARY = Number(GAUSSIANS, _X)
POWERS_OF_I = (ONE, IMAGINARY, -ONE, -IMAGINARY)
