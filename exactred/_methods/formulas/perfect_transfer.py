"""Whether exp(−iHt)ψ is ever a multiple of a target φ, and when it first is.

Let ψ have the parts ψ_j at the distinct energies E_j. Then φ must be Σ z_j·ψ_j, with all |z_j| equal, and
z_j/z_0 = exp(−i(E_j − E_0)t). The z_j are algebraic. By the Gelfond-Schneider theorem, two such phases can be
algebraic at one time t ≠ 0 only if the ratio of their gaps is rational. So the energies must lie on a grid,
E_j = E_0 + k_j·Δ, with whole k_j that have no common divisor. Then the z_j/z_0 must be the powers u^(k_j) of
one number u, and the times are those with exp(−iΔt) = u. Each of these conditions is decided exactly.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..._arithmetic.polynomials import Polynomial
from ..._base.deadlines import require_time
from ..._base.errors import LimitError
from ..._base.limits import require_digits
from ..._numbers.fields import RATIONALS
from ..._numbers.numbers import IMAGINARY, ONE, ZERO, Number, square_root
from ..orbits.orbit_methods import find_space
from ..orbits.unscaled_orbits import contains
from ..problem import Problem, pose
from .lanczos_chains import Chain


class Decision(NamedTuple):
    """The verdict, the first time as sympy or None, and the reason as a phrase."""

    verdict: str
    time: Any
    reason: str


OUTSIDE_ORBIT = Decision("never", None, "the target lies outside the orbit of the state")


class Grid(NamedTuple):
    """The energies lowest + k·spacing, for the rising k in `steps`, which have no common divisor."""

    lowest: Number
    spacing: Number
    steps: list[int]


def _value(polynomial: Polynomial, point: Number) -> Number:
    total = ZERO
    for coefficient in reversed(polynomial.coefficients):
        total = total * point + coefficient
    return total


def _rational_roots(polynomial: Polynomial) -> list[Fraction] | None:
    """The distinct roots, or None unless all of them are rational."""
    if polynomial.field.degree > 1:
        return None
    factors = (polynomial // polynomial.gcd(polynomial.derivative())).factors(RATIONALS)
    if any(factor.degree > 1 for factor in factors):
        return None
    return [-factor.coefficients[0].to_fraction() for factor in factors]


def energy_grid(polynomial: Polynomial) -> Grid | None:
    """The grid of the real roots of a monic polynomial of degree 2 or more, or None if they lie on none.

    On a grid, the roots' distances from their mean are rational multiples of one number. So their squares are
    rational shares of the sum of squares, and the ratio of two shares is the square of a rational.
    """
    degree = polynomial.degree
    mean = -polynomial.coefficients[-2] / degree
    centred = polynomial.shifted(mean)
    total = -2 * centred.coefficients[-3]
    mirrored = Polynomial(value * (-1) ** power for power, value in enumerate(centred.coefficients))
    # c(x)·c(−x) is a polynomial in x², whose roots are the squared distances.
    squares = (centred * mirrored).coefficients[::2]
    shares = _rational_roots(Polynomial(value * total**power for power, value in enumerate(squares)).monic())
    if shares is None:
        return None
    largest = max(shares)
    ratios = [square_root(share / largest) for share in shares]
    if not all(ratio.is_rational for ratio in ratios):
        return None
    unit = (total * largest).nth_root(2)
    candidates = {ratio.to_fraction() for ratio in ratios} | {-ratio.to_fraction() for ratio in ratios}
    multiples = sorted(ratio for ratio in candidates if not _value(centred, unit * ratio))
    denominator = math.lcm(*(multiple.denominator for multiple in multiples))
    gaps = [int((multiple - multiples[0]) * denominator) for multiple in multiples]
    divisor = math.gcd(*gaps)
    steps = [gap // divisor for gap in gaps]
    return Grid(mean + unit * multiples[0], unit * Fraction(divisor, denominator), steps)


def _power(phase: Number, exponent: int) -> Number:
    """By repeated squaring. Unless the phase is a root of unity its powers grow, and may pass the limit."""
    if abs(exponent) <= 1:
        return phase**exponent
    half = _power(phase, exponent // 2)
    require_digits(half.bits // 2, "a power of a phase")
    return half * half * phase ** (exponent % 2)


def _common_root(phases: Sequence[Number], steps: Sequence[int]) -> Number | None:
    """The u with u^step = phase for all pairs, or None, by Euclid's algorithm on the exponents."""
    exponent = 0
    power = ONE  # u^exponent, if there is a u
    for phase, step in zip(phases, steps):
        while step:
            times, rest = divmod(exponent, step)
            power, phase = phase, power * _power(phase, -times)
            exponent, step = step, rest
        # Each step keeps the two equations equivalent to the two before, and the second is now u⁰ = phase.
        if phase != 1:
            return None
    return power


def _first_time(phase: Number, spacing: Number) -> Any:
    """The least t > 0 with exp(−i·spacing·t) = phase."""
    import sympy

    cosine = (phase + phase.conjugate()) / 2
    sine = (phase - phase.conjugate()) * IMAGINARY / 2
    angle = sympy.acos(cosine.to_sympy())
    if phase == 1 or sine.sign() < 0:
        angle = 2 * sympy.pi - angle
    return angle * spacing.inverse().to_sympy()


def _decide(chain: Chain, target: Problem | None) -> Decision:
    import sympy

    problem = chain.space.problem
    if target is not None and not contains(chain.space, target.single_given()):
        return OUTSIDE_ORBIT
    if chain.polynomial.degree == 1:
        grid: Grid | None = Grid(-chain.polynomial.coefficients[0], ONE, [0])
    else:
        grid = energy_grid(chain.polynomial)
    if grid is None:
        return Decision("never", None, "two gaps between the state's energies have an irrational ratio")

    phases = [ONE] * len(grid.steps)
    if target is not None:
        # The orbit is the same, and is found again for coordinates that hold both states.
        both = pose(problem.model, [problem.single_given(), target.single_given()])
        chain = Chain(find_space(both), chain.point)
        vector = chain.states.columns([1])
        of_target = chain.resolvent_numerator(vector)
        of_state = chain.resolvent_numerator(chain.start)
        energies = [grid.lowest + grid.spacing * step for step in grid.steps]
        factors = [_value(of_target, energy) / _value(of_state, energy) for energy in energies]
        # If these hold, the target's parts along the ψ_j have its whole norm, so it has no other part.
        size = chain.inner(vector, vector) / chain.inner(chain.start, chain.start)
        if any(factor * factor.conjugate() - size for factor in factors):
            return Decision("never", None, "the two states differ by more than a phase at some energy")
        phases = [factor / factors[0] for factor in factors]
    if len(phases) == 1:
        return Decision("yes", sympy.Integer(0), "the state is an eigenstate, and is the target at all times")
    phase = _common_root(phases, grid.steps)
    if phase is None:
        return Decision("never", None, "no one time gives the target's phases at all energies")
    reason = f"the gaps are multiples of {grid.spacing}, and the phases fit"
    return Decision("yes", _first_time(phase, grid.spacing), reason)


def decide_transfer(chain: Chain, target: Problem | None) -> Decision:
    """The verdict for the one state of `target`, or for a revival. It is undecided only past a limit."""
    try:
        return _decide(chain, target)
    except LimitError as error:
        require_time()
        return Decision("undecided", None, str(error))
