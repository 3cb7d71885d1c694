"""The type of a Lie algebra that is known as a closure, from its adjoint action modulo a prime.

The algebra is compact: its centre plus simple ideals, which are the simple modules of its adjoint action. The
MeatAxe finds those modulo a prime at which three things are checked. The generators still generate all
dimensions, so this is the reduction of a Lie ring. The centre has the dimension that it has exactly. And no
ideal's Killing form is zero. The derived ring's Killing form is then unimodular, and such a ring has the same
root system over ℂ as modulo the prime.

An ideal's dimension mostly leaves one name. Where it leaves several, random members are tested for identities
that hold throughout a candidate. A test can only refute, so the true name always survives, whatever member is
tried.
"""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..._arithmetic import modular
from ..._arithmetic.matrices import ExactMatrix, hstack, require_dense
from ..._arithmetic.modular import ModularMap, affine_combination, multiply
from ..._arithmetic.sparse import SparseMatrix
from ..._base.jobs import report
from ..._closure.closure import Closure, close
from ..._closure.spinning import spin_words
from ..._numbers.integers import Array
from ..._numbers.primes import places
from ..blocks.isotypic_components import IsotypicComponent
from ..blocks.meataxe import decompose_modulo
from .lie_types import SimpleType, Summand, simple_algebras, unnamed
from .random_members import nested, on_component, random_nest

_E6_RATIO = 32  # tr(x²)² / tr(x⁴) in the adjoint action of e6, which has no other invariant of degree 4
_DEPTHS = (2, 4, 8, 16, 32)  # of the members that are tried; the first nearly always decides


class Member:
    """A member's adjoint action on a simple ideal modulo a prime.

    Over a larger field that ideal splits into `ideal.degree` conjugate ones. So it is itself a Lie algebra of
    dimension `ideal.size` over an extension of the prime field, the *ideal's field*. Traces are taken over
    that field, whose elements are polynomials modulo `ideal.factor`.
    """

    def __init__(self, action: Array, ideal: IsotypicComponent, prime: int) -> None:
        self._action = action
        self._ideal = ideal
        self._prime = prime
        self._modulus = modular.polynomial(ideal.factor, prime)
        self._traces = [self._scalar([ideal.size])]  # of the powers 0, 2, 4, ... so far
        self._power = np.eye(len(action))  # the last of those powers

    def _scalar(self, coefficients: Any) -> Any:
        """The element of the ideal's field with these coefficients."""
        return modular.polynomial(coefficients, self._prime)

    @cached_property
    def rank(self) -> int | None:
        """The ideal's rank, if only the eigenvalue 0 repeats. Then no root vanishes on the member."""
        characteristic = modular.characteristic_polynomial(self._action, self._prime)
        zeros = next(power for power, value in enumerate(characteristic.coeffs()) if value != 0)
        rest = characteristic.right_shift(zeros)
        is_regular = rest.degree() > 0 and not rest.gcd(rest.derivative()).degree()
        return zeros // self._ideal.degree if is_regular else None

    @cached_property
    def _trace_functionals(self) -> Array:
        """Rows that take a flattened matrix to its trace over the ideal's field, in powers of the scalar."""
        prime = self._prime
        degree = self._ideal.degree
        # The plain traces of a matrix times each power of the scalar determine its trace over the field.
        # The Gram matrix of those powers converts the former into the latter.
        scalars = self._ideal.scalars(prime)
        transposed = scalars.transpose(0, 2, 1).reshape(degree, -1)
        gram = multiply(transposed, scalars.reshape(degree, -1).T, prime)
        inverse = modular.solve(gram, np.eye(degree) * self._ideal.size, prime)
        assert inverse is not None
        return multiply(inverse, transposed, prime)

    @cached_property
    def _square(self) -> Array:
        return multiply(self._action, self._action, self._prime)

    def _trace(self, half: int) -> Any:
        """The trace of the action's power 2·half, over the ideal's field."""
        while len(self._traces) <= half:
            self._power = multiply(self._power, self._square, self._prime)
            flat = self._power.reshape(-1, 1)
            self._traces.append(self._scalar(multiply(self._trace_functionals, flat, self._prime)[:, 0]))
        return self._traces[half]

    def _fits_a_square(self, size: int, sign: int) -> bool:
        """Whether the eigenvalues could be those of the symmetric (+1) or exterior (−1) square of ℂ^size.

        That square's traces give the power sums of the pairs ±ε on ℂ^size. Newton's identities turn those
        into elementary symmetric functions of the ε², and there must be none past size/2.
        """
        sums = [self._scalar([size])]  # entry k is the trace p(2k) of the power 2k on ℂ^size
        elementary = [self._scalar([1])]
        for k in range(1, size // 2 + 2):
            # On the square, twice the trace of the power 2k is Σ comb(2k, j)·p(j)·p(2k − j) ± 4ᵏ·p(2k).
            # The odd p vanish, and the terms with p(2k) add up to `divisor` times it.
            divisor = (2 * size + sign * 4**k) % self._prime
            if not divisor:  # p(2k) is not determined, so nothing is refuted
                return True
            mixed = sum(sums[j] * sums[k - j] * (math.comb(2 * k, 2 * j) % self._prime) for j in range(1, k))
            sums.append((2 * self._trace(k) - mixed) * pow(divisor, -1, self._prime) % self._modulus)
            # Each ε² occurs twice in the sums, hence the division by 2k in place of k.
            newton = sum(elementary[k - j] * sums[j] * (-1) ** (j - 1) for j in range(1, k + 1))
            elementary.append(newton * pow(2 * k, -1, self._prime) % self._modulus)
        return bool(elementary[-1].is_zero())

    def could_lie_in(self, candidate: SimpleType) -> bool:
        """False if this member proves that the ideal is not the candidate."""
        if self.rank not in (None, candidate.rank):
            return False
        if candidate == ("e", 6):
            return bool(((self._trace(1) ** 2 - _E6_RATIO * self._trace(2)) % self._modulus).is_zero())
        if candidate.family == "sp":
            return self._fits_a_square(2 * candidate.size, 1)
        if candidate.family == "so" and candidate.size % 2 == 1:
            return self._fits_a_square(candidate.size, -1)
        return True


def _derived_dim(actions: Sequence[SparseMatrix], starts: ExactMatrix) -> int:
    """The exact dimension of [g, g], which the commutators of the generators generate as an ideal."""
    images = (action.apply(starts) for action in actions)
    commutators = hstack([image.columns(image.values.nonzero.any(axis=0)) for image in images])
    return close(actions, commutators).dim if commutators.shape[1] else 0


def _is_central(maps: Sequence[ModularMap], component: IsotypicComponent) -> bool:
    """Whether all generators act as zero on a simple module. One of its vectors decides that."""
    vector = component.basis[0, :1]
    return not any(action.on_rows(vector).any() for action in maps)


def _has_killing_form(maps: Sequence[ModularMap], ideal: IsotypicComponent) -> bool:
    """True if a random x has tr(x²) ≠ 0. On a simple ideal, a Killing form that is not zero is not
    degenerate.
    """
    matrix = on_component(affine_combination([0, *random_nest(maps, 0)[0]], maps), ideal)
    return bool(multiply(matrix.reshape(1, -1), matrix.T.reshape(-1, 1), maps[0].prime).any())


def _name(maps: Sequence[ModularMap], ideal: IsotypicComponent) -> SimpleType | None:
    """The one candidate of this dimension that no member refutes.

    If several survive, the ideal is `unnamed`. The result is None if none does, or if no rank is found.
    """
    candidates = simple_algebras(ideal.size)
    if len(candidates) == 1:
        return candidates[0]
    prime = maps[0].prime
    restricted = [ModularMap(on_component(action, ideal), prime) for action in maps]
    rank = None
    for depth in _DEPTHS:
        report("naming an ideal", depth)
        member = Member(nested(random_nest(restricted, depth), restricted), ideal, prime)
        candidates = list(filter(member.could_lie_in, candidates))
        rank = rank or member.rank
        if len(candidates) == 1:
            return candidates[0]
    return unnamed(ideal.size, rank) if rank and candidates else None


def closure_summands(closure: Closure) -> list[Summand]:
    """The simple ideals and the centre, for the closure of the generators under their commutator maps."""
    dim = closure.dim
    if all(matrix.apply(closure.starts).is_zero for matrix in closure.maps):  # the generators commute
        return [("u", 1, dim)]
    require_dense(dim, dim, "the Lie algebra's adjoint action", 200)
    actions = [action for action in closure.reduced_maps() if not action.is_zero]
    starts = closure.reduced_starts()
    derived_dim = cache(lambda: _derived_dim(actions, starts))
    denominators = math.prod({starts.values.denominator, *(action.values.denominator for action in actions)})
    # A prime that fails any check below is unlucky, and the next is tried.
    for place in places(closure.field, denominators):
        maps = [ModularMap.of(action, place) for action in actions]
        generates = len(spin_words(maps, starts.values.numerators_at(place).T, place.prime)[0]) == dim
        found = decompose_modulo(maps) if generates else None
        if found is None:
            continue
        ideals = [component for component in found.components if not _is_central(maps, component)]
        centre = dim - sum(ideal.size * ideal.degree for ideal in ideals)
        # Distinct simple ideals are never isomorphic as modules, since each acts as zero on the others.
        if not all(ideal.copies == 1 and _has_killing_form(maps, ideal) for ideal in ideals):
            continue
        # The centre can only grow modulo the prime, so one that is zero there needs no second look.
        if centre and centre != dim - derived_dim():
            continue
        summands = []
        for ideal in ideals:
            name = _name(maps, ideal)
            if name is not None:
                summands.append((name.family, name.size, ideal.degree))
        if len(summands) == len(ideals):
            return [*summands, ("u", 1, centre)]
    raise AssertionError
