"""An angle θ by u = tan(θ/2), for which exp(iθ) is (1 + iu)²/(1 + u²)."""

import math
from fractions import Fraction

import flint

from .roots import Root, working_precision

# exp(iθ) has at most twice the degree of u, and an order below 10^8 is less than 6 times its totient.
_ORDER_PER_DEGREE = 12


def tangent_parts(power: int, padding: int = 0) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The coefficients of the real and of the imaginary part of (1 + iu)^power·(1 + u²)^padding."""
    parts = ([0] * (power + 1), [0] * (power + 1))
    for index in range(power + 1):
        parts[index % 2][index] = (-1) ** (index // 2) * math.comb(power, index)
    factor = flint.fmpz_poly([1, 0, 1]) ** padding
    real, imaginary = (flint.fmpz_poly(part) * factor for part in parts)
    return tuple(map(int, real.coeffs())), tuple(map(int, imaginary.coeffs()))


def multiple_of_pi(root: Root) -> Fraction | None:
    """2·atan(root)/π, if it is rational. A guess at its denominator n is right if (1 + iu)^n is real."""
    with working_precision(128):
        turns = root.ball(128).real.atan() / flint.arb.pi()
        order = Fraction(float(turns)).limit_denominator(_ORDER_PER_DEGREE * root.degree).denominator
        numerator = (turns * order).unique_fmpz()
    if numerator is None or flint.fmpq_poly(list(tangent_parts(order)[1])) % root.polynomial != 0:
        return None
    return Fraction(2 * int(numerator), order)
