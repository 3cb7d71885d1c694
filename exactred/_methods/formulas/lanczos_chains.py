"""The Lanczos coefficients of a Hamiltonian and a state, and what follows from them.

The monic orthogonal polynomials of the state obey p_(j+1) = (x − a_j)·p_j − b_j²·p_(j−1). They need no square
root, so a_j and b_j² lie in the model's field. The first p_n with p_n(H)ψ = 0 is the minimal polynomial m.

The resolvent ⟨ψ|(x − H)⁻¹|ψ⟩ is q/m for a polynomial q, so the state's weight on the energy E is q(E)/m′(E).
That is a polynomial in E modulo m, and so sums over all energies need no root.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ..._arithmetic.hankel import hankel_steps
from ..._arithmetic.matrices import ExactMatrix, hstack
from ..._arithmetic.modular import ModularMap
from ..._arithmetic.polynomials import Polynomial
from ..._arithmetic.sparse import SparseMatrix
from ..._base.deadlines import at_least, bounding
from ..._base.errors import LimitError
from ..._base.jobs import report
from ..._base.limits import require_digits
from ..._closure.recurrences import recurrence
from ..._numbers.fields import RATIONALS, join
from ..._numbers.numbers import ONE, ZERO, Number, rational
from ..._numbers.primes import places
from ..._numbers.printing import root_to_sympy
from ..krylov import minimal_polynomial, moments, small_integers, warn_if_long
from ..orbits.orbit_spaces import FramedSpace, Space
from ..orbits.waiting_spaces import at_hand

_CHAIN_DIM = "the cyclic subspace's dimension"
# In a solvable model the coefficients stay short, while the Hankel determinants, their products, do not.
_SHORT_BITS = 256
_FIRST_LOOK = 300  # with the default limit on digits, a longer chain is nearly always refused
_DIGITS_PER_BIT = math.log10(2)


class Tridiagonal(NamedTuple):
    """a_0, ..., a_(n−1), and b_1², ..., b_(n−1)²."""

    a: list[Number]
    b_squared: list[Number]


def _require_bits(bits: int, what: str, cure: str) -> None:
    try:
        require_digits(int(bits * _DIGITS_PER_BIT), what)
    except LimitError as error:
        raise LimitError(f"{error} {cure}") from None


def _bits(polynomial: Polynomial) -> int:
    return max(value.bits for value in polynomial.coefficients)


def _quotient_modulo(top: Polynomial, bottom: Polynomial, modulus: Polynomial) -> Polynomial:
    """The w with w·bottom ≡ top, for a `bottom` that has no root in common with the modulus."""

    def column(polynomial: Polynomial) -> ExactMatrix:
        values = [*polynomial.coefficients, *[ZERO] * modulus.degree]
        return ExactMatrix.of([values[: modulus.degree]]).T

    multiples = [divmod(bottom, modulus)[1]]
    while len(multiples) < modulus.degree:
        multiples.append(divmod(Polynomial([ZERO, *multiples[-1].coefficients]), modulus)[1])
    solution = hstack([column(multiple) for multiple in multiples]).solve(column(divmod(top, modulus)[1]))
    assert solution is not None
    return Polynomial(solution.values.numbers())


def _roots_in_sympy(factor: Polynomial) -> list[Any]:
    """The real roots of a monic irreducible polynomial, with square roots where those will do."""
    import sympy

    values = factor.coefficients
    if factor.degree == 1:
        return [-values[0].to_sympy()]
    if factor.degree == 2:
        centre = -values[1] / 2
        distance = sympy.sqrt((centre * centre - values[0]).to_sympy())
        return [centre.to_sympy() - distance, centre.to_sympy() + distance]
    if factor.degree == 4 and not any(values[1::2]):
        sizes = [sympy.sqrt(square) for square in _roots_in_sympy(Polynomial(values[::2]))]
        return [*sizes, *(-size for size in sizes)]
    return [root_to_sympy(root) for root in factor.roots()]


class Chain:
    """H at one point and the space's first state ψ, in the coordinates that carry the orbit."""

    def __init__(self, space: Space, point: Mapping[str, Number]) -> None:
        self.space = space
        self.point = point
        space = at_hand(space)  # the chain itself needs no orbit
        self.matrix, self.states = space.carried(space.problem.model._scaled_hamiltonian(point))
        self.start = self.states.columns([0])
        if isinstance(space, FramedSpace):
            self._product = SparseMatrix.diagonal(space.weights)
        else:
            self._product = SparseMatrix.from_dense(space.overlap(None))

    def warn_if_long(self) -> None:
        """Say so early, if the coefficients are likely to take very long."""
        with bounding(_CHAIN_DIM):
            warn_if_long(self.matrix, self.start)

    def inner(self, first: ExactMatrix, second: ExactMatrix) -> Number:
        """⟨first|second⟩."""
        return (first.adjoint() @ self._product.apply(second))[0, 0]

    def overlaps(self, vector: ExactMatrix, count: int) -> list[Number]:
        """⟨ψ|H^k|vector⟩/⟨ψ|ψ⟩ for k below `count`. For ψ itself, these are the moments."""
        bra = self._product.apply(self.start).adjoint() * self.inner(self.start, self.start).inverse()
        found = []
        for done, moment in zip(range(count), moments(self.matrix, vector, bra)):
            report("moments", done, count)
            found.append(moment[0, 0])
            _require_bits(found[-1].bits, f"moment {done}", "Or ask for fewer moments.")
        return found

    def _by_vectors(self) -> Tridiagonal | None:
        """The coefficients by the recurrence on the vectors p_j(H)ψ, or None once they are long."""
        found = Tridiagonal([], [])
        previous = self.start * 0
        vector = self.start
        norm = self.inner(vector, vector)
        b_squared = ZERO
        while b_squared.bits < _SHORT_BITS:
            report("Lanczos coefficients", len(found.a))
            at_least(len(found.a) + 1, _CHAIN_DIM)
            image = self.matrix.apply(vector)
            found.a.append(self.inner(vector, image) / norm)
            following = image - vector * found.a[-1] - previous * b_squared
            if following.is_zero:
                return found
            following_norm = self.inner(following, following)
            b_squared = following_norm / norm
            found.b_squared.append(b_squared)
            previous = vector
            vector = following
            norm = following_norm
        return None

    def _guessed_dim(self) -> int:
        """The length of a random row's recurrence modulo a prime, which is nearly always the dimension."""
        size = self.matrix.shape[0]
        place = next(places(join(self.matrix.field, self.start.field)))
        column = self.start.values.numerators_at(place)
        row = small_integers(0, 1, size, 1000).values.numerators_at(place)
        action = ModularMap.of(self.matrix, place)
        longest = _FIRST_LOOK
        while True:
            with bounding(_CHAIN_DIM):
                length = recurrence(action, column, row, min(longest, size)).length
            if length < longest or size <= longest:
                return length
            self._require_short_determinant(length, f"{length} or more")
            longest *= 2

    def _require_short_determinant(self, dim: int, count: str) -> None:
        """Refuse a chain of length `dim`, in words `count`, whose last Hankel determinant is too long."""
        sampled = min(dim, 16)
        scale = self.matrix.values.denominator
        growth = (self.overlaps(self.start, 2 * sampled + 1)[-1] * scale ** (2 * sampled)).bits / sampled
        # A determinant is at most the product of the even moments.
        what = f"the Hankel determinant for {count} Lanczos coefficients"
        _require_bits(int(growth * dim**2 / 2), what, "Or take a smaller system, or simpler values.")

    def _by_determinants(self, dim: int) -> Tridiagonal | None:
        """The coefficients from the moments' Hankel determinants, or None if there are more than `dim`."""
        self._require_short_determinant(dim, str(dim))
        # The moments of scale·H, times their common denominator, are whole. So no step reduces a fraction.
        scale = self.matrix.values.denominator
        scaled = [value * scale**k for k, value in enumerate(self.overlaps(self.start, 2 * dim + 1))]
        common = math.lcm(*(int(value.element.denom()) for value in scaled))
        whole: list[Any] = [value * common for value in scaled]
        if all(value.is_rational for value in scaled):
            whole = [value.element[0].p for value in whole]  # FLINT's integers, which are far quicker

        def as_number(value: Any) -> Number:
            return value if isinstance(value, Number) else Number(RATIONALS, ONE.element * value)

        found = Tridiagonal([], [])
        before = ONE  # the last determinant
        norm = ONE  # the last ratio of two determinants, which is the squared norm of a Lanczos vector
        trace = ZERO  # the sum of the a_j so far
        for step in hankel_steps(whole):
            report("Lanczos coefficients", len(found.a), dim)
            if not step.determinant:
                return found
            if step.shifted is None:
                break
            determinant = as_number(step.determinant)
            next_norm = determinant / before
            if found.a:
                found.b_squared.append(next_norm / norm / scale**2)
            next_trace = as_number(step.shifted) / determinant / scale
            found.a.append(next_trace - trace)
            before = determinant
            norm = next_norm
            trace = next_trace
        return None

    @cached_property
    def coefficients(self) -> Tridiagonal:
        """All of them. The chain ends only where a vector or a determinant is exactly 0."""
        found = self._by_vectors() or self._by_determinants(max(self._guessed_dim(), 1))
        found = found or self._by_determinants(self.polynomial.degree)
        assert found is not None
        return found

    @cached_property
    def polynomial(self) -> Polynomial:
        """The minimal polynomial m."""
        return minimal_polynomial(self.matrix, self.start, what=_CHAIN_DIM)

    def resolvent_numerator(self, vector: ExactMatrix) -> Polynomial:
        """The q with ⟨ψ|(x − H)⁻¹|vector⟩/⟨ψ|ψ⟩ = q/m: the polynomial part of m·Σ overlap_k/x^(k+1)."""
        dim = self.polynomial.degree
        series = Polynomial(reversed(self.overlaps(vector, dim)))
        return Polynomial((series * self.polynomial).coefficients[dim:])

    def _weights(self, factors: Sequence[Polynomial]) -> list[Polynomial]:
        """For each factor of m, the polynomial whose value at each root is the state's weight there."""
        numerator = self.resolvent_numerator(self.start)
        slope = self.polynomial.derivative()
        weights: list[Polynomial] = []
        for factor in factors:
            report("weights of the energies", len(weights), len(factors))
            weights.append(_quotient_modulo(numerator, slope, factor))
        return weights

    def amplitude(self) -> Any:
        """Σ weight(E)·exp(−iEt), as sympy in t."""
        import sympy

        factors = self.polynomial.factors(self.polynomial.field)
        # Each root has a weight with `degree` coefficients, which are about as long as a discriminant.
        bits = max(factor.degree**3 * _bits(factor) for factor in factors)
        _require_bits(bits, "the amplitude's formula", "Or evolve er.reduce(...) for floating values.")
        time = sympy.Symbol("t")
        summands = []
        for factor, weight in zip(factors, self._weights(factors)):
            values = [value.to_sympy() for value in weight.coefficients]
            for energy in _roots_in_sympy(factor):
                size = sympy.Add(*(value * energy**power for power, value in enumerate(values)))
                summands.append(size.expand() * sympy.exp(-sympy.I * energy * time))
        return sympy.Add(*summands)

    def _step(self, vector: Sequence[Number], shift: Number) -> list[Number]:
        """(x − shift)·f modulo m, for f in the basis of the p_j."""
        a, b_squared = self.coefficients
        result = [(diagonal - shift) * value for diagonal, value in zip(a, vector)]
        for j, square in enumerate(b_squared):
            result[j] += square * vector[j + 1]
            result[j + 1] += vector[j]
        return result

    def complexity_bits(self) -> int:
        """About the length of the mean complexity, whose denominator has those of all the coefficients."""
        return sum(value.bits for value in self.coefficients.b_squared)

    def mean_complexity(self) -> Number:
        """The long-time average of Σ j·|⟨K_j|ψ(t)⟩|², for the Lanczos basis K.

        The averaged state is weight(H), so this is Σ j times the coefficient of p_j in weight·p_j.
        """
        a, b_squared = self.coefficients
        cure = "Or average over time in floating point, from a and b_squared."
        _require_bits(self.complexity_bits(), "the mean complexity", cure)
        (weight,) = self._weights([self.polynomial])
        column = [ZERO] * len(a)
        for value in reversed(weight.coefficients):
            column = self._step(column, ZERO)
            column[0] += value
        # Invariant: `column` is weight·p_j, and `previous` is b_j²·weight·p_(j−1).
        previous = [ZERO] * len(a)
        total = rational(0)
        for j, square in enumerate(b_squared):
            report("mean complexity", j, len(b_squared))
            following = [value - other for value, other in zip(self._step(column, a[j]), previous)]
            previous = [square * value for value in column]
            column = following
            total += (j + 1) * column[j + 1]
        return total
