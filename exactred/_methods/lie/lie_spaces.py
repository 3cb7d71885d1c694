"""What every method gives for a Lie algebra: a `LieSpace`, and a witness that proves its dimension.

A method proves the dimension when it is constructed. The basis, the words and the type can cost far more, so
they wait until they are asked for. A member i·K is held as the self-adjoint K. docs/certificates.md says why
each witness suffices.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from ..._arithmetic.matrices import ExactMatrix
from ..._arithmetic.sparse import SparseMatrix
from ..._closure.closure import Closure
from ..._closure.spinning import Step
from ..._groups.permutation_groups import Permutation
from ..._model.model import Model
from ..._model.operators import Operator, hermiticity_fault
from ..._model.reading import as_pauli
from ..._model.site_sums import Given
from ..._numbers.integers import Array
from ..._numbers.numbers import Number
from ..._numbers.primes import Place
from ..._operators.strings import PauliString
from ..witnesses import ClosureWitness, ModulesWitness, ScalarsWitness
from ..words import Word, spell
from .lie_types import Summand, collected, total_dim

Nest: TypeAlias = list[list[int]]  # rows of weights of the generators: see random_members.py

DIMENSION = "the Lie algebra's dimension"  # as a lower bound on it is named when time runs out
_SMALL_ALGEBRA = 256  # up to this dimension a closure is a short certificate


@dataclass(frozen=True)
class StringsWitness:
    """The kind of each component of the anticommutation graph that has two or more strings.

    A line graph is in `fermions`, as a triple for each string: its generator's number, and its two modes. Any
    other is in `e6`, as the numbers of six generators that are equivalent to the diagram E6.
    """

    fermions: Sequence[Sequence[tuple[int, int, int]]]
    e6: Sequence[Sequence[int]]


@dataclass(frozen=True)
class SumsWitness:
    """A closure whose coordinates are orbits of strings. The maps are known on the `expanded` ones.

    The group has all permutations within each of the `classes` of sites, and the `permutations`. `strings`
    has one string of each orbit.
    """

    classes: Sequence[Sequence[int]]
    permutations: Sequence[Permutation]
    strings: Sequence[PauliString]
    expanded: Sequence[int]
    closure: Closure


@dataclass(frozen=True)
class TracesWitness:
    """The rank of the generators' traces on the blocks.

    The separator's powers span the centre, as they are independent on the `probe`. Each generator's traces
    are those of the `leading` ones, weighted by its row of `traces`.
    """

    separator: SparseMatrix
    probe: Array
    leading: Sequence[int]
    traces: ExactMatrix


@dataclass(frozen=True)
class FullBlocksWitness:
    """The algebra holds su(q) on every block.

    `member_at(place)` gives a member with distinct gaps there, or None if that or any other rank falls short
    at the place. `traces` is None if the generators' traces are independent modulo the prime.
    """

    modules: ModulesWitness
    member_at: Callable[[Place], Nest | None]
    traces: TracesWitness | None


class EntriesWitness(ClosureWitness):
    """A closure whose coordinates are matrix entries, although the generators are Pauli sums."""


LieWitness: TypeAlias = ClosureWitness | ScalarsWitness | StringsWitness | SumsWitness | FullBlocksWitness


def as_operator(member: Operator | ExactMatrix) -> Operator:
    """A member of a basis, with a dense matrix made sparse."""
    return SparseMatrix.from_dense(member) if isinstance(member, ExactMatrix) else member


def pauli_terms(operator: Operator) -> Mapping[PauliString, Number]:
    """The coefficient of each Pauli string in an operator on qubits, which may be a matrix."""
    pauli_sum = as_pauli(operator)
    return pauli_sum.terms


def commutator_words(steps: Sequence[Step], model: Model) -> list[Word]:
    """The words of a closure whose starts are the generators that are not multiples of 1."""
    starts = [name for name, generator in model._scaled.operators.items() if not generator.is_scalar]
    # A word's `state` is the number of its start, which is the innermost entry of the commutator.
    return [Word((*word, starts[word.state])) for word in spell(steps, list(model._scaled.operators))]


class LieSpace(ABC):
    """The real Lie algebra of i times the generators that are not multiples of 1, in scaled coordinates."""

    def __init__(self, model: Model, method: str, dim: int) -> None:
        self.model = model
        self.method = method
        self.dim = dim

    @abstractmethod
    def words(self) -> list[Word]:
        """Nested commutators that are a basis."""

    @property
    @abstractmethod
    def basis(self) -> Sequence[Any]:
        """Self-adjoint Pauli sums, or dense matrices."""

    @abstractmethod
    def contains(self, operator: Operator) -> bool:
        """Whether an operator that is not zero is a complex combination of the basis."""

    @abstractmethod
    def _summands(self) -> list[Summand]:
        """The simple ideals and the centre, in any order, and under any of their names."""

    @abstractmethod
    def witness(self) -> LieWitness:
        """This method's proof of the dimension."""

    @property
    def prefers_plain_witness(self) -> bool:
        """Whether a certificate should use the plain closure in place of `witness`, if that is cheap."""
        return self.dim <= _SMALL_ALGEBRA

    def holds(self, operator: Given) -> bool:
        """Whether i times an operator, in the orthonormal basis, is a member."""
        if operator.is_zero:
            return True
        if hermiticity_fault(operator):
            return False
        # A Hermitian operator that is a complex combination of Hermitian members is a real one too.
        return all(map(self.contains, self.model._scaled.tested_parts(operator)))

    def shown_basis(self) -> Sequence[Any]:
        """The basis as users see it: Hermitian, in the orthonormal basis."""
        if self.model.is_pauli:
            # A list is copied, so that users cannot change ours. A lazy sequence is too long for that.
            return list(self.basis) if isinstance(self.basis, list) else self.basis
        return list(map(self.model._scaled.metric.show_dense, self.basis))

    @property
    def is_controllable(self) -> bool:
        """Whether the algebra holds su(d), which is the only subalgebra of u(d) that lacks one dimension."""
        return self.dim >= self.model.dim**2 - 1

    @cached_property
    def summands(self) -> list[Summand]:
        """The algebra's type: each summand once, under its preferred name, and the largest first."""
        size = self.model.dim
        if self.is_controllable:
            summands = collected([("su", size, 1), ("u", 1, self.dim + 1 - size**2)])
        else:
            summands = collected(self._summands())
        if total_dim(summands) != self.dim:
            raise AssertionError("the summands do not add up to the Lie algebra")
        return summands
