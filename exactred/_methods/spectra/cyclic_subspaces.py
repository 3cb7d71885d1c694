"""The cyclic subspace of H(λ) and a state, and the eigenvalues that the state sees.

H is self-adjoint, so the minimal polynomial of H and ψ has one simple real root for each eigenspace in which
ψ has a component. Those components are a basis of the span of ψ, Hψ, H²ψ, ... So that one polynomial gives
the dimension and the eigenvalues, and no eigenvector is needed.
"""

from collections.abc import Mapping
from functools import cached_property, partial

from ..._arithmetic.differences import differ_by
from ..._arithmetic.matrices import ExactMatrix, hstack
from ..._arithmetic.polynomials import ascending
from ..._base.deadlines import bounding
from ..._closure.lumping import lump
from ..._model.times import Time
from ..._numbers.enclosures import Enclosure, enclose
from ..._numbers.numbers import Number
from ..._numbers.roots import Ball, Root
from ..krylov import krylov_vectors, minimal_polynomial, warn_if_long
from ..orbits.orbit_methods import choose_frame
from ..orbits.orbit_spaces import ClosureSpace, Space, start_columns
from ..orbits.waiting_spaces import at_hand
from ..witnesses import Independent, KrylovWitness


class Cyclic:
    """The span of ψ, Hψ, H²ψ, ... at one point, inside the orbit."""

    def __init__(
        self, space: Space, point: Mapping[str, Number], what: str = "the cyclic subspace's dimension"
    ) -> None:
        """`what` names its dimension, or a larger number, for a job that runs out of time."""
        self.space = space
        self.point = point
        self.hamiltonian = space.problem.model._scaled_hamiltonian(point)
        # The polynomial comes first, as it may be refused, and a waiting orbit is then never sought.
        matrix, start = at_hand(space).carried(self.hamiltonian)
        with bounding(what):
            warn_if_long(matrix, start)
        self.polynomial = minimal_polynomial(matrix, start, what=what)
        self.dim = self.polynomial.degree
        if at_hand(space) is not space:
            matrix, start = space.carried(self.hamiltonian)
        self.matrix = matrix
        self.start = start

    @cached_property
    def roots(self) -> list[Root]:
        """The eigenvalues that the state sees, in increasing order."""
        return ascending(self.polynomial.roots())

    def krylov(self) -> ExactMatrix:
        """The Krylov basis, in the coordinates that carry the orbit."""
        return hstack(krylov_vectors(self.matrix, self.start, self.dim))

    def turns(self, step: Time) -> list[Enclosure]:
        """μ·step/2π for each eigenvalue, for a step that is a multiple of π."""

        def ball(root: Root, bits: int) -> Ball:
            return (root.ball(bits) * step.pi_multiple.ball(bits)).real / 2

        return [enclose(partial(ball, root), 80) for root in self.roots]

    def phase_classes(self, step: Time) -> list[list[tuple[int, int]]]:
        """The eigenvalues μ, in classes with equal phases exp(−iμ·step).

        A member is a pair: its index in `roots`, and its whole turns ahead of the class's first member.
        """
        if not step:
            return [[(index, 0) for index in range(self.dim)]]
        if step.plain:
            # The step is no algebraic multiple of π, so a collision would make π algebraic.
            return [[(index, 0)] for index in range(self.dim)]
        turns = self.turns(step)
        classes: list[list[tuple[int, int]]] = []
        for index, turn in enumerate(turns):
            for members in classes:
                first, _ = members[0]
                ahead = Enclosure(turn.lower - turns[first].upper, turn.upper - turns[first].lower)
                whole = ahead.whole_numbers()
                # The enclosure rules out most pairs. It cannot prove a collision, so algebra decides that.
                if not whole or whole[0] == 0:
                    continue
                if differ_by(self.roots[first], self.roots[index], 2 * whole[0] / step.pi_multiple):
                    members.append((index, whole[0]))
                    break
            else:
                classes.append([(index, 0)])
        return classes

    def witness(self) -> KrylovWitness:
        """The proof of the dimension: a polynomial that kills the state, and as many independent vectors."""
        space = self.space
        if isinstance(space, ClosureSpace):
            frame = space.frame
            partition = space.closure.partition
            matrix = self.matrix
            start = self.start
        else:
            # The checker knows no stabiliser frame, so the same Krylov vectors are shown in one that it does.
            frame = choose_frame(space.problem)
            column = start_columns(frame, space.problem)
            partition, (matrix,) = lump([frame.action(self.hamiltonian)], column)
            start = column.rows(partition.representatives)
        independent = Independent.chains(matrix, [(start, self.dim)])
        return KrylovWitness(frame, partition, self.polynomial, independent)
