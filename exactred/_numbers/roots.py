"""Roots of irreducible integer polynomials, told apart by Arb balls.

A ball is a midpoint and a radius, and ball arithmetic widens the radius to cover all rounding. So a ball
always holds the true value, and two numbers whose balls are disjoint are proved to differ. Balls never prove
equality by themselves. But a number that is known to be one of finitely many distinct roots can be
identified, by shrinking the balls until only one root is left (`select`).

A `Root` is its polynomial and an index. Invariant: the index counts in the list of disjoint balls at
BASE_PRECISION, and every finer ball is matched to that list. So a `Root` is the same number at all
precisions.
"""

import itertools
import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import flint
import numpy as np

Ball: TypeAlias = Any  # flint.arb or flint.acb
RationalPolynomial: TypeAlias = Any  # flint.fmpq_poly

BASE_PRECISION = 64
# Arb doubles its precision every few dozen steps, and closes in on a cluster of roots by a bit a step, so a
# gap of 2^-1000 would take it years. Only long coefficients allow such gaps, and only at a low degree is an
# iteration in Python quick.
_LONG_COEFFICIENT_BITS = 256
_LOW_DEGREE = 32
_EUCLID_FACTOR = 2  # Euclid's algorithm gets this many times the bits that the polynomial's values need
_precision_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A forked worker must not inherit the lock from a thread that it does not have.
    os.register_at_fork(
        before=_precision_lock.acquire,
        after_in_parent=_precision_lock.release,
        after_in_child=_precision_lock.release,
    )


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set the precision of ball arithmetic. FLINT has one for the whole process, so threads take turns."""
    with _precision_lock, flint.ctx.workprec(bits):
        yield


def precisions(start: int = BASE_PRECISION) -> Iterator[int]:
    """start, 2·start, 4·start, and so on without end. The caller stops when its balls are small enough."""
    return (start << step for step in itertools.count())


def _starting_points(coefficients: Sequence[int]) -> list[Ball]:
    """Points on circles whose radii are the slopes of the Newton polygon, which the roots' sizes follow."""
    heights = {power: abs(value).bit_length() for power, value in enumerate(coefficients) if value}
    points: list[Ball] = []
    low = 0
    while low < len(coefficients) - 1:
        # The next edge of the upper convex hull stands for high − low roots of size about 2^-slope.
        slope, high = max(((heights[k] - heights[low]) / (k - low), k) for k in heights if k > low)
        for k in range(low, high):
            # The offset keeps the points off every line of symmetry.
            turn = flint.acb(2 * k / (high - low) + 0.23 + 0.1 * low).exp_pi_i()
            points.append((turn * flint.arb(2) ** -round(slope)).mid())
        low = high
    return points


def _separated(points: Sequence[Ball], radii: Sequence[Ball], precision: int) -> bool:
    """Whether each disc fixes its centre to `precision` bits, and all the discs are well apart."""
    if not all(radius * 2**precision < abs(point) for point, radius in zip(points, radii)):
        return False
    pairs = itertools.combinations(range(len(points)), 2)
    return all(abs(points[j] - points[k]) > 16 * (radii[j] + radii[k]) for k, j in pairs)


def _aberth_balls(coefficients: Sequence[int], points: list[Ball], precision: int) -> tuple[Ball, ...]:
    """Aberth's iteration, which takes more precision only when rounding stops it.

    Some root lies within degree·|f/f′| of any point, so as many such discs as the degree, all apart, hold
    one root each. One that meets the real axis holds a real root, or the conjugate root would be in no disc.
    """
    degree = len(coefficients) - 1
    bits = 2 * precision + max(point.bits() for point in points)
    while True:
        with working_precision(bits):
            polynomial = flint.acb_poly(list(coefficients))
            slope = polynomial.derivative()
            newton_steps = [polynomial(point) / slope(point) for point in points]
            radii = [(degree * abs(step)).upper() for step in newton_steps]
            if _separated(points, radii, precision):
                return _ordered_balls(points, radii)
            moved = False
            for k, step in enumerate(newton_steps):
                # Newton's step, corrected so that no two points approach the same root.
                repulsion = sum((1 / (points[k] - other) for j, other in enumerate(points) if j != k), 0)
                correction = step / (1 - step * repulsion)
                # A correction that is mostly rounding error is no guide.
                if correction.rel_accuracy_bits() > 4:
                    new = (points[k] - correction).mid()
                    if new != points[k]:
                        points[k] = new
                        moved = True
        if not moved:
            bits *= 2


def _ordered_balls(points: Sequence[Ball], radii: Sequence[Ball]) -> tuple[Ball, ...]:
    """The discs as balls, with the real roots first and in increasing order, as Arb lists them."""
    real = []
    others = []
    for point, radius in zip(points, radii):
        ball = flint.acb(flint.arb(point.real, radius), flint.arb(point.imag, radius))
        if ball.imag.contains(0):
            real.append(flint.acb(ball.real))
        else:
            others.append(ball)
    return (*sorted(real, key=lambda ball: ball.real.mid()), *others)


def _is_hard_for_arb(coefficients: Sequence[int]) -> bool:
    """Whether the degree is low, the coefficients are long, and a brief attempt by Arb isolates no roots."""
    if not 2 <= len(coefficients) - 1 <= _LOW_DEGREE:
        return False
    if max(map(abs, coefficients)).bit_length() < _LONG_COEFFICIENT_BITS:
        return False
    try:
        flint.acb_poly(list(coefficients)).roots(maxprec=_LONG_COEFFICIENT_BITS)
    except ValueError:
        return True
    return False


def _real_estimates(coefficients: Sequence[int]) -> list[float] | None:
    """Floating values of all the roots, rising, if they appear to be real.

    Euclid's algorithm on such a polynomial and its derivative is the three-term recurrence of a symmetric
    tridiagonal matrix, whose eigenvalues are the roots. Those are well conditioned, as the roots are not.
    """
    x = flint.arb_poly([0, 1])
    degree = len(coefficients) - 1
    higher = flint.arb_poly([(flint.arb(value) / coefficients[-1]).mid() for value in coefficients])
    lower = higher.derivative() * (1 / flint.arb(degree))
    diagonal = []
    links = []
    # Invariant: both are monic, and `lower` has the degree `top`. Radii are dropped, as this is only a guess.
    for top in reversed(range(degree)):
        centre = (lower[top - 1] if top else 0) - higher[top]
        diagonal.append(float(centre))
        if not top:
            break
        rest = (x - centre) * lower - higher
        square = rest[top - 1].mid()
        if not square > 0:
            return None
        links.append(float(square.sqrt()))
        higher = lower
        lower = flint.arb_poly([(value / square).mid() for value in rest.coeffs()[:top]])
    matrix = np.diag(diagonal) + np.diag(links, -1)
    return np.linalg.eigvalsh(matrix).tolist() if np.isfinite(matrix).all() else None


def _changes_sign(polynomial: Any, centre: Ball, radius: Ball) -> bool:
    """Whether the polynomial is proved to have opposite signs at the ends of this interval."""
    return bool(polynomial(centre - radius) * polynomial(centre + radius) < 0)


def _spare_bits(coefficients: Sequence[int]) -> int:
    """Near a root the terms cancel, by about as many bits as they have."""
    return max(map(abs, coefficients)).bit_length() + 2 * len(coefficients)


def _ball_near(polynomial: Any, slope: Any, estimate: float, precision: int) -> Ball | None:
    """A real ball near the estimate on which the polynomial changes sign, or None if none is found."""
    radius = flint.arb(2) ** (math.frexp(estimate)[1] - precision - 2)
    centre = flint.arb(estimate)
    # Newton's method doubles the right digits with each step. Digits past the radius would only slow down the
    # products, and on a grid the ball does not depend on the last digits of the estimate.
    for _ in range(precision.bit_length()):
        step = (polynomial(centre) / slope(centre)).mid()
        centre = (((centre - step).mid() / radius + 0.5).floor() * radius).mid()
        if abs(step) < radius:
            break
    return flint.arb(centre, radius) if _changes_sign(polynomial, centre, radius) else None


def _real_balls(coefficients: Sequence[int], precision: int) -> tuple[Ball, ...] | None:
    """The balls of `root_balls`, if all roots are real and floats can tell them apart. Otherwise None.

    As many disjoint intervals as the degree, on each of which the sign changes, hold one root each.
    """
    spare = _spare_bits(coefficients)
    with working_precision(_EUCLID_FACTOR * spare):
        estimates = _real_estimates(coefficients)
    if estimates is None:
        return None
    balls: list[Ball] = []
    with working_precision(precision + spare):
        polynomial = flint.arb_poly(list(coefficients))
        slope = polynomial.derivative()
        for estimate in estimates:
            ball = _ball_near(polynomial, slope, estimate, precision)
            if ball is None or (balls and not balls[-1].real < ball):
                return None
            balls.append(flint.acb(ball))
    return tuple(balls)


def _refined_alone(coefficients: Sequence[int], index: int, precision: int) -> Ball | None:
    """A finer ball around one real root, without the work for all the others. None if none is found."""
    coarse = root_balls(tuple(coefficients), BASE_PRECISION)
    with working_precision(precision + _spare_bits(coefficients)):
        polynomial = flint.arb_poly(list(coefficients))
        ball = _ball_near(polynomial, polynomial.derivative(), float(coarse[index].real), precision)
        if ball is None:
            return None
        # It holds some root, which lies in that root's coarse ball.
        ball = flint.acb(ball)
        met = [position for position, other in enumerate(coarse) if other.overlaps(ball)]
    return ball if met == [index] else None


@lru_cache(maxsize=4096)
def root_balls(coefficients: tuple[int, ...], precision: int) -> tuple[Ball, ...]:
    """Disjoint balls, one around each root of an irreducible polynomial whose constant is listed first.

    The real roots come first, in increasing order, with an imaginary part that is exactly zero.
    """
    # Arb takes 3 s for the 236 energies of a spin chain, as it does not know that they are real.
    if len(coefficients) - 1 > _LOW_DEGREE and (real := _real_balls(coefficients, precision)) is not None:
        return real
    with working_precision(BASE_PRECISION):
        if _is_hard_for_arb(coefficients):
            if precision == BASE_PRECISION:
                return _aberth_balls(coefficients, _starting_points(coefficients), precision)
            isolated = [ball.mid() for ball in root_balls(coefficients, BASE_PRECISION)]
            return _aberth_balls(coefficients, isolated, precision)
    with working_precision(precision):
        return tuple(ball for ball, _ in flint.fmpz_poly(list(coefficients)).complex_roots())


@lru_cache(maxsize=4096)
def _refined(root: "Root", precision: int) -> Ball:
    """A ball of at least this precision around the root.

    The order of complex roots may change with the precision, so the right ball is the only one that meets the
    root's ball at BASE_PRECISION.
    """
    coarse = root_balls(root.coefficients, BASE_PRECISION)[root.index]
    if precision > BASE_PRECISION and root.degree > _LOW_DEGREE and coarse.imag.is_zero():
        ball = _refined_alone(root.coefficients, root.index, precision)
        if ball is not None:
            return ball
    for bits in precisions(precision):
        matches = [ball for ball in root_balls(root.coefficients, bits) if ball.overlaps(coarse)]
        if len(matches) == 1:
            return matches[0]
    raise AssertionError


@dataclass(frozen=True, order=True)
class Root:
    """One complex root of an irreducible polynomial, whose coefficients are listed constant first."""

    coefficients: tuple[int, ...]
    index: int

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def polynomial(self) -> RationalPolynomial:
        return flint.fmpq_poly(list(self.coefficients))

    @property
    def is_real(self) -> bool:
        # Arb returns the real roots with an imaginary part that is exactly zero.
        return bool(self.ball(BASE_PRECISION).imag.is_zero())

    def ball(self, precision: int) -> Ball:
        """A complex ball around the root. Precisions are rounded up to powers of 2, for the cache."""
        return _refined(self, max(BASE_PRECISION, 1 << (precision - 1).bit_length()))

    def conjugate(self) -> "Root":
        """The complex conjugate, which is a root of the same polynomial."""
        return select(self.siblings(), lambda bits: self.ball(bits).conjugate())

    def siblings(self) -> list["Root"]:
        """All the roots of the same polynomial, this one included."""
        return [Root(self.coefficients, index) for index in range(self.degree)]

    def integral(self) -> tuple["Root", int]:
        """An algebraic integer that is a small positive multiple of this root, and that multiple."""
        *lower, leading = self.coefficients
        if leading == 1:
            return self, 1
        # scale·root has a monic whole polynomial if `leading` divides coefficient·scale^gap for each
        # coefficient, where `gap` is its distance from the leading one.
        scale = 1
        for gap, coefficient in enumerate(reversed(lower), start=1):
            missing = flint.fmpz(leading // math.gcd(leading, coefficient * scale**gap))
            for base, power in missing.factor_smooth(16):
                exponent = (int(power) + gap - 1) // gap  # power / gap, rounded up
                scale *= int(base) ** exponent
        monic = tuple(c * scale ** (self.degree - k) // leading for k, c in enumerate(self.coefficients))
        return select(Root(monic, 0).siblings(), lambda bits: self.ball(bits) * scale), scale


def roots_of(polynomial: RationalPolynomial) -> list[Root]:
    """The distinct roots of a rational polynomial."""
    _, factorisation = polynomial.numer().factor()
    factors = sorted(tuple(map(int, factor.coeffs())) for factor, _ in factorisation)
    roots = []
    for factor in factors:
        roots += Root(factor, 0).siblings()
    return roots


def select(candidates: list[Root], ball: Callable[[int], Ball]) -> Root:
    """The candidate equal to a number that is known to be one of them, given ever smaller balls around it."""
    for bits in precisions():
        with working_precision(bits):
            target = ball(bits)
        # The right root is never dropped, and each other one is dropped once the balls are small enough.
        candidates = [root for root in candidates if root.ball(bits).overlaps(target)]
        if len(candidates) <= 1:
            break
    (root,) = candidates
    return root


def evaluate(polynomial: RationalPolynomial, point: Ball) -> Ball:
    """A ball around the polynomial's value, at the working precision."""
    return flint.acb_poly(polynomial.numer())(point) / polynomial.denom()
