"""The frame of a closed model's density matrix, from one search among kets and one among bras.

With no jumps, a term of L takes |a⟩⟨b| to −i·H|a⟩⟨b| + i·|a⟩⟨b|H. The first half changes only the ket, and
the second only the bra. So it is enough to search and lump the kets, of which there are at most d, and then
the bras. Let S and T hold their classes as columns. The operators S·R·Tᵀ are an invariant space, and on R
each term is a Kronecker sum of two small matrices.

Lumping all d² matrix units would find these classes too, but must first list the image of each. For a pure
state that a lattice's group fixes, the units outnumber the classes by about the square of the group's order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.matrices import ExactMatrix, hstack
from ..._arithmetic.sparse import SparseMatrix
from ..._closure.closure import Closure, span_of_classes
from ..._closure.lumping import Partition, lump
from ..._groups.site_classes import SiteClasses
from ..._numbers.integers import Array
from ..._numbers.numbers import ONE
from ..._superoperators.operands import Operand, as_number
from ..._superoperators.operator_strings import String, StringBasis
from ..._superoperators.sandwiches import Superoperator
from ..._superoperators.string_frames import OperatorFrame, StringSearch
from .open_problem import OpenProblem

KET, BRA = 0, 1  # the position of each in a sandwich's sides, and in an entry's pair of basis states


@dataclass(frozen=True, eq=False)
class LumpedStates:
    """The kets, or the bras, that are reached: a row of `levels` for each, and their classes."""

    levels: Array
    partition: Partition


@dataclass(frozen=True, eq=False)
class PairFrame(OperatorFrame):
    """The matrix units |ket⟩⟨bra|, ket by ket. A closure in it is constant on each pair of classes."""

    kets: LumpedStates
    bras: LumpedStates

    @cached_property
    def phases(self) -> Array:
        return np.zeros(len(self.members), dtype=np.int64)  # a matrix unit has no Y

    @property
    def coordinate_count(self) -> int:
        return self.pairs.count

    @cached_property
    def pairs(self) -> Partition:
        """The members' classes: one for each class of kets with each class of bras."""
        return self.kets.partition.product(self.bras.partition)

    def on_pairs(self, closure: Closure) -> Closure:
        """A closure in this frame, with the pairs of classes as its original coordinates."""
        partition = closure.partition
        chosen = self.pairs.representatives
        representatives = self.pairs.labels[partition.representatives]
        return replace(
            closure, partition=Partition(partition.labels[chosen], partition.signs[chosen], representatives)
        )


def unit_basis(problem: OpenProblem) -> StringBasis:
    """Single matrix units, with no means over interchangeable sites."""
    levels = problem.layout.levels
    return StringBasis(levels, SiteClasses.separate(len(levels)), has_identity=False)


def _acting_on(term: Superoperator, side: int) -> Superoperator:
    """The sandwiches that act on this side."""
    half = {}
    for sandwich, value in term.items():
        if any(sides[side] is not None for _, sides in sandwich):
            half[sandwich] = value
    return half


def has_halves(term: Superoperator) -> bool:
    """Whether each sandwich acts on exactly one of the ket and the bra, as those of a Hamiltonian do."""
    return _acting_on(term, KET).keys() ^ _acting_on(term, BRA).keys() == term.keys()


class PairSearch:
    """The search for a closed model's kets and bras. `has_ended` says whether there are few enough.

    A ket |j⟩ is held as the string of |j⟩⟨0|, and a bra ⟨k| as that of |0⟩⟨k|.
    """

    def __init__(self, problem: OpenProblem, most: int) -> None:
        """`most` limits the kets, and the bras."""
        self._basis = unit_basis(problem)
        self._states = [state.coefficients(self._basis) for state in problem.states]
        self._searches = []
        for side in (KET, BRA):
            ground = (0,) * len(self._basis.levels)
            entries = {}
            for state in self._states:
                for levels in map(tuple, self._levels(list(state), side).tolist()):
                    entries[(levels, ground) if side == KET else (ground, levels)] = ONE
            halves = [_acting_on(term, side) for term in problem.superoperators]
            self._searches.append(StringSearch(halves, [Operand(entries=entries)], self._basis))
        self.has_ended = all(search.finishes_within(most) for search in self._searches)

    def _levels(self, strings: Sequence[Sequence[int]], side: int) -> Array:
        """The ket or the bra of each matrix unit, as a row of levels."""
        letters = np.array([list(string) for string in strings], dtype=np.int64)
        return np.asarray(np.divmod(letters, self._basis.levels)[side])

    def _matrices(self, reached: Sequence[Array]) -> list[ExactMatrix]:
        """Each state, with a row for each ket that is reached and a column for each bra."""
        matrices = []
        for state in self._states:
            positions = []
            for side in (KET, BRA):
                number_of = {tuple(levels): number for number, levels in enumerate(reached[side].tolist())}
                listed = self._levels(list(state), side).tolist()
                positions.append(np.array([number_of[tuple(levels)] for levels in listed]))
            values = Coordinates.of([as_number(value) for value in state.values()])
            shape = (len(reached[KET]), len(reached[BRA]))
            matrices.append(
                SparseMatrix.from_entries(shape, positions[KET], positions[BRA], values).to_dense()
            )
        return matrices

    @cached_property
    def _lumped(self) -> tuple[list[LumpedStates], list[list[SparseMatrix]], list[ExactMatrix]]:
        """The kets and the bras, the halves of the terms on the classes of each, and the states' matrices."""
        results = [search.result for search in self._searches]
        reached = [self._levels(results[side][0].members, side) for side in (KET, BRA)]
        matrices = self._matrices(reached)
        # A state's columns are vectors of kets, and its rows are vectors of bras.
        starts = [hstack(matrices), hstack([matrix.T for matrix in matrices])]
        sides = []
        quotients = []
        for side in (KET, BRA):
            partition, lumped = lump(results[side][1], starts[side])
            sides.append(LumpedStates(reached[side], partition))
            quotients.append(lumped)
        return sides, quotients, matrices

    @property
    def coordinate_count(self) -> int:
        """The number of pairs of classes."""
        (kets, bras), _, _ = self._lumped
        return kets.partition.count * bras.partition.count

    def classes(self) -> tuple[PairFrame, Closure]:
        """The frame, and what `span_of_classes` gives in it."""
        (kets, bras), quotients, matrices = self._lumped
        maps = []
        for on_kets, on_bras in zip(*quotients):
            left = on_kets.kron(SparseMatrix.identity(bras.partition.count))
            maps.append(left + SparseMatrix.identity(kets.partition.count).kron(on_bras))
        starts = []
        for matrix in matrices:
            values = (
                matrix.rows(kets.partition.representatives).columns(bras.partition.representatives).values
            )
            starts.append(ExactMatrix(values.like(values.parts.reshape(len(values.parts), -1, 1))))
        classes = span_of_classes(maps, hstack(starts))

        members: list[String] = []
        for ket_letters in kets.levels * self._basis.levels:
            members += map(self._basis.freeze, (ket_letters + bras.levels).tolist())
        frame = PairFrame(self._basis, members, kets, bras)
        return frame, replace(classes, partition=frame.pairs.merged(classes.partition))
