"""The steady space of an open system at one point: how its dimension is proved, and where values are found.

The dimension is settled by the first of these that applies:

1. The system drains to one basis state (draining.py). The steady state is then unique among all operators.
2. A sparse rank on all d² matrix units, or for a reachable space on its strings (steady_kernels.py).
3. Neither fits, and the dimension is undecided. A conserved charge still gives a lower bound, and so do
   the strings that are reached from the identity, with interchangeable sites counted.

An expectation value never needs the dimension. It is found on the fewest strings that determine it.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..._arithmetic.matrices import ExactMatrix, require_dense
from ..._arithmetic.radicals import Shown
from ..._arithmetic.sparse import SparseMatrix, matrix_sum
from ..._arithmetic.sparse_rows import RowSpan
from ..._base.deadlines import require_time
from ..._base.errors import LimitError
from ..._base.jobs import report
from ..._groups.site_classes import SiteClasses
from ..._numbers.numbers import IMAGINARY, ZERO, Number, rational
from ..._superoperators.operands import Operand
from ..._superoperators.operator_strings import StringBasis
from ..._superoperators.sandwiches import dual
from ..._superoperators.string_frames import StringSearch
from .dark_spaces import DarkSpace, find_dark_space
from .draining import charge_sector_count, find_drain
from .open_problem import OpenProblem
from .operator_closures import (
    Candidate,
    OperatorClosure,
    find_operator_space,
    first_to_finish,
    most_strings,
    searches_for,
)
from .point_generators import PointGenerator
from .steady_equations import IDENTITY, SteadyEquations, all_units_fit, scaled_operator
from .steady_kernels import Kernels

T = TypeVar("T")

# For two bosons, a search finds 2304 units in 0.25 s, and writing them all out takes 0.02 s. So where all
# units fit, a search gives up at this share of them.
_SHARE_OF_ALL_UNITS = 16
# A search that can only improve a lower bound gives up at this share of the limit on strings.
_SHARE_FOR_A_BOUND = 16
# Up to here a solution takes a fraction of a second, and is not worth a full race. For 40 atoms that decay
# together, the race would list 1100 strings to find the 441 of the first search.
_TINY_FRAME = 32
_SMALL_FRAME = 512
# Up to this d, the kernels on all units are quick, and they serve for the steady states themselves too.
_FEW_LEVELS = 32


def _if_it_fits(compute: Callable[[], T]) -> T | None:
    """The result, or None if it is past the limit on memory."""
    try:
        return compute()
    except LimitError:
        require_time()  # a limit on time ends the job
        return None


def _winner(candidates: Sequence[Candidate], limit: int) -> Candidate:
    """A search that ends within the limit: a tiny one, the first if it is small, or the first to end."""
    for candidate in candidates:
        if candidate.search.finishes_within(min(_TINY_FRAME, limit)):
            return candidate
    if candidates[0].search.finishes_within(min(_SMALL_FRAME, limit)):
        return candidates[0]
    return first_to_finish(candidates, prefers_strings=False, limit=limit)


class _Known(NamedTuple):
    """Equations in coefficients, kept for the next observable. A state of None stands for the identity."""

    state: Operand | None
    equations: SteadyEquations


class SteadySpace:
    """All steady operators, for these coefficients of the terms.

    Attributes:
        drain: The proof of uniqueness that needs no matrix, if there is one.
        dark: The dark space, if the system only decays and the dimension was found there.
        dim: The proved dimension, or None if it is undecided.
        least_dim: A proved lower bound on it.
    """

    def __init__(self, problem: OpenProblem, coefficients: Mapping[str, Number]) -> None:
        self.problem = problem
        self.coefficients = coefficients
        self._known: _Known | None = None
        self._generator = PointGenerator(problem, coefficients)
        # A drain speaks of all states, and a cut-off that holds one orbit does not.
        self.drain = None if problem.system._uncut else find_drain(self._generator)
        self.dark: DarkSpace | None = None
        self.dim = 1 if self.drain else _if_it_fits(self._rank_dim)
        self.least_dim = self.dim or self._lower_bound()

    def _rank_dim(self) -> int | None:
        layout = self.problem.layout
        if not all_units_fit(layout):
            return None
        system = self.problem.system
        # The proof by a dark space is about the jumps as they are listed, and about all states.
        if layout.sites.dim > _FEW_LEVELS and not system._has_parametric_jumps and not system._uncut:
            self.dark = find_dark_space(self._generator)
        return (self.dark or self.whole).kernels.nullity

    def _lower_bound(self) -> int:
        """From a conserved charge, or from the nullity on the strings that the identity reaches."""
        limit = most_strings() // _SHARE_FOR_A_BOUND
        by_strings = _if_it_fits(lambda: self._race(None, None, limit).kernels.nullity)
        by_charge = _if_it_fits(lambda: charge_sector_count(self._generator))
        return max(by_strings or 1, by_charge or 1)

    @property
    def is_unique_in_all(self) -> bool:
        """Whether all states are proved to have one limit."""
        return self.dim == 1

    @cached_property
    def whole(self) -> SteadyEquations:
        """The equations on all matrix units."""
        is_unique = self.drain is not None
        return SteadyEquations.on_all_units(
            self.problem.layout, self._generator.whole, is_known_unique=is_unique
        )

    # Choosing the equations.

    def _classes(self, observable: Operand | None, state: Operand | None) -> SiteClasses:
        """The larger of the groups that fix the state and the observable.

        The other of the two is averaged over the group. That cannot be done to a matrix, which must be fixed
        too.
        """
        given = [operand for operand in (observable, state) if operand is not None]
        matrices = [operand for operand in given if operand.table_size]
        choices = []
        if state is not None or observable is None or self.is_unique_in_all:
            choices.append([state or IDENTITY])
        if observable is not None and (state is not None or not self.is_unique_in_all):
            choices.append([observable])
        groups = [self._generator.classes([*fixed, *matrices]) for fixed in choices]
        return max(groups, key=lambda classes: classes.group_order)

    def _race(self, observable: Operand | None, state: Operand | None, limit: int) -> SteadyEquations:
        """The equations of the first search to end, from either side and in either kind of letters."""
        layout = self.problem.layout
        classes = self._classes(observable, state)
        generator = self._generator.for_strings(classes)
        bases = [StringBasis(layout.levels, classes, has_identity=False)]
        if not layout.is_whole:
            bases.append(StringBasis(layout.levels, classes, has_identity=True))
        candidates = []
        # With no state, and maybe several steady ones, only the observable's side speaks of all states.
        if observable is None or state is not None or self.is_unique_in_all:
            for basis in bases:
                search = StringSearch([generator], [state or IDENTITY], basis)
                candidates.append(Candidate(is_dual=False, search=search))
        if observable is not None:
            duals = [dual(generator)]
            for basis in bases:
                candidates.append(
                    Candidate(is_dual=True, search=StringSearch(duals, [observable, IDENTITY], basis))
                )
        is_dual, search = _winner(candidates, limit)
        frame, (matrix,), _ = search.result
        is_unique = self.is_unique_in_all
        return SteadyEquations(layout, frame, matrix, is_dual=is_dual, is_known_unique=is_unique)

    def _reusable(self, observable: Operand | None, state: Operand | None) -> SteadyEquations | None:
        """The last equations in coefficients, if they serve for this question too."""
        if self._known is None:
            return None
        equations = self._known.equations
        if "whole" in vars(self) and equations is self.whole:
            return equations
        if self._known.state is not state or (state is None and not self.is_unique_in_all):
            return None
        basis = equations.frame.string_basis
        if observable is not None and observable.table_size and basis.classes.shared:
            return None
        return equations if state is None or state.is_symmetric(basis) else None

    def equations(
        self, observable: Operand | None, state: Operand | None, *, is_exact: bool
    ) -> SteadyEquations:
        """Equations for the average of an observable or, if there is none, of the density matrix itself.

        A state of None is any state. If the steady state is unique, it must be None.
        """
        known = self._reusable(observable, state)
        # An exact solution may take far longer than a search for fewer strings.
        if known is not None and (known.kernels.is_solved or not is_exact or observable is None):
            return known
        layout = self.problem.layout
        if known is not None:
            fewer = len(known.frame.members) // _SHARE_OF_ALL_UNITS
            found = _if_it_fits(lambda: self._race(observable, state, fewer)) or known
        elif all_units_fit(layout):
            fewer = layout.sites.dim**2 // _SHARE_OF_ALL_UNITS
            found = _if_it_fits(lambda: self._race(observable, state, fewer)) or self.whole
        else:
            found = self._race(observable, state, most_strings())
        if not found.is_dual:
            self._known = _Known(state, found)
        return found

    # Matrices.

    def _unscaled(self, operator: SparseMatrix) -> Shown:
        """The operator as a dense matrix in the orthonormal basis."""
        return self.problem.layout.metric.show_dense(operator.to_dense())

    def _require_matrices(self, count: int) -> None:
        dim = self.problem.layout.sites.dim
        require_dense(count * dim, dim, "a basis of matrices" if count > 1 else "the density matrix")

    def limit(self, state: Operand | None) -> Shown:
        """The long-time average of a state, as a matrix."""
        return self._unscaled(self.scaled_limit(state))

    def scaled_limit(self, state: Operand | None) -> SparseMatrix:
        """The same in the scaled basis."""
        self._require_matrices(1)
        equations = self.equations(None, state, is_exact=True)
        vector = equations.average(state)
        vector = vector * (equations.kernels.trace.T @ vector)[0, 0].inverse()
        members = np.flatnonzero(vector.values.nonzero)
        return equations.operator(members, vector.rows(members))

    def _hermitian_parts(
        self,
        spanning: Sequence[SparseMatrix],
        deciding: Callable[[SparseMatrix], dict[Any, Number]],
        *,
        conserved: bool,
    ) -> list[Shown]:
        """The first independent Hermitian parts of some operators, where `deciding` gives their coordinates.

        Either kernel holds the adjoints of its members, so these parts span it. A steady operator is given
        the trace 1, unless its trace is 0.
        """
        metric = self.problem.layout.metric
        half = rational(1, 2)
        span: RowSpan[Any] = RowSpan()
        basis: list[Shown] = []
        for operator in spanning:
            report("Hermitian basis", len(basis), len(spanning))
            adjoint = metric.adjoint(operator)
            for part in ((operator + adjoint) * half, (adjoint - operator) * (half * IMAGINARY)):
                if span.add(deciding(part)):
                    trace = _trace(part)
                    basis.append(self._unscaled(part * trace.inverse() if trace and not conserved else part))
        return basis

    def _several(self, *, conserved: bool) -> list[Shown]:
        """`hermitian_basis`, for a dimension above 1."""
        spanning = []
        positions = set()
        for block in self.whole.kernels.blocks:
            # The echelon form from the right is the same however the kernel was found.
            echelon, pivots = block.kernel(conserved=conserved).T.columns(slice(None, None, -1)).rref()
            members = block.members[::-1]
            for index in reversed(range(len(pivots))):
                spanning.append(self.whole.operator(members, echelon.rows([index]).T, is_form=conserved))
            # A member of the kernel is fixed by its entries at the pivots. A form's matrix is transposed.
            rows, columns = self.whole.positions(members[pivots])
            if conserved:
                rows, columns = columns, rows
            positions |= set(zip(rows.tolist(), columns.tolist()))

        def deciding(part: SparseMatrix) -> dict[Any, Number]:
            return {(j, k): value for j, k, value in part.entries() if (j, k) in positions}

        return self._hermitian_parts(spanning, deciding, conserved=conserved)

    def hermitian_basis(self, *, conserved: bool) -> list[Shown]:
        """A Hermitian basis of the conserved quantities, or else of the steady operators."""
        if self.dim is None:
            raise LimitError(
                "the dimension of the steady space is undecided within the limit on memory, so it has no"
                " basis. Ask for expectation(operator, state), or for the steady states within= a state."
            )
        self._require_matrices(self.dim)
        if self.dim > 1:
            return self._several(conserved=conserved)
        if conserved:
            return [ExactMatrix.identity(self.problem.layout.sites.dim)]
        return [self.limit(None if self.is_unique_in_all else self.problem.states[0])]


def _trace(operator: SparseMatrix) -> Number:
    on_diagonal = operator.values.parts[:, operator.row_numbers() == operator.indices]
    return sum(operator.values.like(on_diagonal).numbers(), ZERO)


class ReachableSteadySpace(SteadySpace):
    """The steady operators in the reachable space of the problem's states.

    That space lies in the span of the strings that the terms reach. If the nullity on those is 1, so is that
    on the space, and the closure, which can be far longer to work out, is never taken.
    """

    def __init__(
        self, problem: OpenProblem, coefficients: Mapping[str, Number], space: OperatorClosure | None = None
    ) -> None:
        if space is not None:
            self.space = space
        super().__init__(problem, coefficients)

    @cached_property
    def space(self) -> OperatorClosure:
        """The reachable space."""
        return find_operator_space(self.problem)

    def _at_point(self, terms: Sequence[SparseMatrix]) -> SparseMatrix:
        return matrix_sum([term * value for term, value in zip(terms, self.coefficients.values())])

    @cached_property
    def kernels(self) -> Kernels:
        """Those of L in the reachable space's basis."""
        return Kernels(self._at_point(self.space.terms), self.space.traces([IDENTITY]))

    def _rank_dim(self) -> int:
        if "space" not in vars(self):
            winner = first_to_finish(searches_for(self.problem, "auto"), prefers_strings=False)
            frame, terms, _ = winner.search.result
            matrix = self._at_point(terms)
            on_strings = SteadyEquations(
                self.problem.layout, frame, matrix, is_dual=False, is_known_unique=False
            )
            self._known = _Known(self.problem.states[0], on_strings)
            if on_strings.kernels.nullity == 1:
                return 1
        return self.kernels.nullity

    def _lower_bound(self) -> int:
        return 1

    @property
    def is_unique_in_all(self) -> bool:
        return self.drain is not None

    def _spanning(self, *, conserved: bool) -> list[SparseMatrix]:
        """Either kernel in the reachable space, as matrices in the scaled basis."""
        space = self.space
        if conserved:
            # A coordinate in the echelon basis is the coefficient of one string.
            to_strings = SparseMatrix.identity(len(space.frame.members)).rows(space.closure.original_pivots).T
        else:
            to_strings = space.closure.basis()
        spanning = []
        for block in self.kernels.blocks:
            vectors = to_strings.columns(block.members).apply(block.kernel(conserved=conserved))
            for index in range(vectors.shape[1]):
                column = SparseMatrix.from_dense(vectors.columns([index]))
                spanning.append(scaled_operator(self.problem.layout, space.frame, column, conserved))
        return spanning

    def _several(self, *, conserved: bool) -> list[Shown]:
        steady = self._spanning(conserved=False)

        def entries(part: SparseMatrix) -> dict[Any, Number]:
            return {(j, k): value for j, k, value in part.entries()}

        def values_on_steady(part: SparseMatrix) -> dict[Any, Number]:
            """Two conserved quantities are the same on the space if they are so on its steady operators."""
            values = (_trace(part @ operator) for operator in steady)
            return {index: value for index, value in enumerate(values) if value}

        if conserved:
            return self._hermitian_parts(self._spanning(conserved=True), values_on_steady, conserved=True)
        return self._hermitian_parts(steady, entries, conserved=False)
