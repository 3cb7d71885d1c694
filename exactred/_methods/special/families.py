"""Maps and starts that are polynomials in one parameter g.

Terms that differ only in their power of g form a *group*: J·A + J·g·B is J·(A + g·B). Once g has a value,
each group is one generator of the model that is left. So the space in question is a closure under one map for
each group. The closure under the terms taken one by one holds it for every g. That bounds the dimension from
above, and its classes are the coordinates in which all else is done.

A vector of polynomials is held as a matrix, whose column p has the coefficients of g^p.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np

from ..._arithmetic.determinants import divides
from ..._arithmetic.matrices import ExactMatrix, hstack
from ..._arithmetic.modular import ModularMap, eliminate
from ..._arithmetic.polynomials import Polynomial
from ..._arithmetic.sparse import SparseMatrix, matrix_sum
from ..._base.errors import InputError
from ..._closure.closure import Closure
from ..._closure.lower_bound import lower_bound
from ..._closure.spinning import Step, spin_words
from ..._frames.basis_frames import BasisFrame, Frame
from ..._model.model import Model
from ..._model.operators import Operator, as_matrix
from ..._model.pauli import PauliSum
from ..._numbers.fields import Field, join
from ..._numbers.integers import Array
from ..._numbers.numbers import ZERO, Number, rational
from ..._numbers.primes import Place, places
from ..._operators.parameters import MonomialKey, Parameters, monomial_key
from ..._operators.strings import IDENTITY
from ..algebra_methods import enumerate_algebra
from ..lie.matrix_commutators import LieClosure
from ..orbits.orbit_methods import choose_frame
from ..orbits.orbit_spaces import ClosureSpace
from ..problem import Problem
from ..witnesses import ClosureWitness

# Values of g at which to look for the generic dimension. A special one only gives a weaker lower bound.
_TRIAL_VALUES = (314_159, 271_829)


class Role(NamedTuple):
    """A generator's group, and the power of g that multiplies it there.

    A further factor is the polynomial in g whose coefficients are `weights`, from the constant on.
    """

    group: int
    power: int
    weights: tuple[int, ...] = (1,)


class Drop(NamedTuple):
    """The dimension at each real root of an irreducible polynomial."""

    polynomial: Polynomial
    dim: int


@dataclass(frozen=True)
class Drops:
    """A complete list: at every real value that is no root of a drop, the dimension is at least `level`.

    The generic dimension lies between `least` and `most`. The level is `least`, unless less was asked for.
    """

    drops: list[Drop]
    level: int
    least: int
    most: int


class Words(NamedTuple):
    """Words that are independent at some value of g, and as many coordinates on which they are."""

    steps: list[Step]
    columns: list[int]


def roles_of(parameters: Parameters, name: str) -> dict[str, Role]:
    """The role of each generator. Groups are numbered as they first appear."""
    groups: dict[MonomialKey, int] = {}
    roles = {}
    for generator in parameters.generator_names:
        monomial = dict(parameters.monomial(generator))
        power = monomial.pop(name, 0)
        roles[generator] = Role(groups.setdefault(monomial_key(monomial), len(groups)), power)
    return roles


def _grouped(roles: Sequence[Role], items: Sequence[Any]) -> list[dict[int, Any]]:
    """For each group, its generators' items by their power."""
    groups: list[dict[int, Any]] = [{} for _ in range(1 + max(role.group for role in roles))]
    for role, item in zip(roles, items):
        terms = groups[role.group]
        for power, weight in enumerate(role.weights, start=role.power):
            if weight:
                summand = item if weight == 1 else item * rational(weight)
                terms[power] = terms[power] + summand if power in terms else summand
    return groups


def _padded(vector: ExactMatrix, before: int, after: int) -> ExactMatrix:
    """With so many columns of zeros on either side."""
    size = vector.shape[0]
    return hstack([ExactMatrix.zeros(size, before), vector, ExactMatrix.zeros(size, after)])


def applied(terms: dict[int, SparseMatrix], vector: ExactMatrix) -> ExactMatrix:
    """Σ g^p·terms[p], times a vector of polynomials."""
    top = max(terms)
    return reduce(add, (_padded(matrix.apply(vector), power, top - power) for power, matrix in terms.items()))


@dataclass(frozen=True, eq=False)
class ClosureFamily:
    """A closure for each value of g.

    Attributes:
        frame: The coordinates of `split`.
        split: The closure under the generators one by one. All else is in its class values.
        roles: One for each generator.
        starts: Vectors of polynomials.
        left_out_at: For a Lie algebra, a polynomial for each start. At its roots that start is a multiple of
            the identity, which a Lie algebra leaves out.
        loses_identity: Whether such a multiple may be other than 0.
    """

    frame: Frame
    split: Closure
    roles: list[Role]
    starts: list[ExactMatrix]
    left_out_at: Sequence[Polynomial] = ()
    loses_identity: bool = False

    @cached_property
    def maps(self) -> list[dict[int, SparseMatrix]]:
        """For each group, the matrix that each power of g multiplies."""
        return _grouped(self.roles, self.split.maps)

    @cached_property
    def field(self) -> Field:
        return join(self.split.field, *(polynomial.field for polynomial in self.left_out_at))

    @cached_property
    def denominators(self) -> int:
        """A prime that does not divide this can be used for all values of g."""
        matrices: list[SparseMatrix | ExactMatrix] = [*self.split.maps, *self.starts]
        return math.lcm(*(matrix.values.denominator for matrix in matrices))

    def _at(self, value: int) -> tuple[list[SparseMatrix], ExactMatrix]:
        """The maps, and the starts as columns, when g has this value."""
        maps = []
        for terms in self.maps:
            maps.append(matrix_sum([matrix * value**power for power, matrix in terms.items()]))
        columns = []
        for start in self.starts:
            powers = np.array([[value**power] for power in range(start.shape[1])], dtype=object)
            columns.append(start @ ExactMatrix.whole(powers))
        return maps, hstack(columns)

    def words_at(self, value: int, place: Place, count: int) -> Words:
        """The first words, up to `count`, that are independent at the place when g has this value."""
        maps, starts = self._at(value)
        actions = [ModularMap.of(matrix, place) for matrix in maps]
        # The split closure holds every word, so its pivots tell words apart.
        pivots = self.split.pivots
        rows = starts.values.numerators_at(place).T
        steps, vectors = spin_words(actions, rows, place.prime, pivots, keep=True, enough=count)
        return Words(steps[:count], _independent_columns(vectors[:count], pivots, place))

    def generic_words(self, count: int) -> Words:
        """`count` words, or the generic dimension if that is less. Unlucky trials may give fewer."""
        best = Words([], [])
        for value, place in zip(_TRIAL_VALUES, places(self.field, self.denominators)):
            best = max(best, self.words_at(value, place, count), key=lambda words: len(words.steps))
            if len(best.steps) == min(count, self.split.dim):
                break
        return best

    def generic_bound(self) -> int:
        """A lower bound on the generic dimension, which needs no words and so suits a large space."""
        place = next(places(self.field, self.denominators))
        return lower_bound(*self._at(_TRIAL_VALUES[0]), place)[0].dim


def _independent_columns(vectors: Array, among: Array, place: Place) -> list[int]:
    if not len(vectors):
        return []
    return [int(among[pivot]) for pivot in eliminate(vectors[:, among], place.prime)[1]]


def state_family(problem: Problem, roles: list[Role]) -> tuple[ClosureFamily, Array]:
    """For an orbit or a cyclic subspace. The second item has the squared norm of each class's vector."""
    space = ClosureSpace(problem, choose_frame(problem))
    closure = space.closure
    starts = [closure.starts.columns([index]) for index in range(closure.starts.shape[1])]
    return ClosureFamily(space.frame, closure, roles, starts), space.weights


def algebra_family(model: Model, roles: list[Role]) -> ClosureFamily:
    closure = enumerate_algebra(model, direct=False)
    return ClosureFamily(BasisFrame(model.dim**2), closure, roles, [closure.starts])


def _scalar_and_rest(operator: Operator, model: Model) -> tuple[Number, dict[Any, Number]]:
    """c, and the coordinates of operator − c. Both are linear, and the rest is 0 for a multiple of 1."""
    if model.is_pauli and isinstance(operator, PauliSum):
        strings = dict(operator.terms)
        return strings.pop(IDENTITY, ZERO), strings
    matrix = as_matrix(operator)
    corner = matrix.block(slice(0, 1), slice(0, 1)).to_dense()[0, 0]
    shifted = matrix - SparseMatrix.identity(model.dim) * corner
    return corner, {(row, column): value for row, column, value in shifted.entries()}


def _scalar_where(terms: dict[int, Operator], model: Model) -> tuple[Polynomial, Polynomial]:
    """Σ g^p·terms[p] is a multiple of the identity at the first's roots. The second is the multiple."""
    scalars = [ZERO] * (max(terms) + 1)
    rest: dict[Any, list[Number]] = {}
    for power, operator in terms.items():
        scalars[power], parts = _scalar_and_rest(operator, model)
        for key, value in parts.items():
            rest.setdefault(key, [ZERO] * len(scalars))[power] = value
    common = Polynomial([])
    for polynomial in dict.fromkeys(map(Polynomial, rest.values())):
        common = common.gcd(polynomial)
    return common, Polynomial(scalars)


def lie_family(model: Model, roles: list[Role]) -> ClosureFamily:
    """The starts are the groups, but for those that are multiples of the identity at every g."""
    groups = _grouped(roles, list(model._scaled.operators.values()))
    groups = [terms for terms in groups if not all(operator.is_scalar for operator in terms.values())]
    if not groups:
        raise InputError("every term is a multiple of the identity, so the Lie algebra is 0 at all values")
    operators: list[Operator] = []
    for terms in groups:
        operators += [operator for operator in terms.values() if not operator.is_zero]
    witness = LieClosure(model, direct=False, members=operators).witness()
    assert isinstance(witness, ClosureWitness)
    closure = witness.closure
    columns = (closure.starts.columns([index]) for index in range(len(operators)))
    starts = []
    for terms in groups:
        coefficients = [ExactMatrix.zeros(closure.class_count, 1)] * (max(terms) + 1)
        for power, operator in terms.items():
            if not operator.is_zero:
                coefficients[power] = next(columns)
        starts.append(hstack(coefficients))
    pairs = [_scalar_where(terms, model) for terms in groups]
    loses_identity = not all(divides(where, multiple) for where, multiple in pairs)
    return ClosureFamily(witness.frame, closure, roles, starts, [where for where, _ in pairs], loses_identity)
