"""Exact tests of equality between a certificate's operators and states and the caller's.

The two may be written differently: in Pauli strings or as a matrix, in other scaled bases, or over number
fields whose join is out of reach. Each test takes the cheapest way that decides. True and False are both
proved. Where no way is affordable it raises OverLimits or LimitError, and never answers False.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import Any

import numpy as np

from .._arithmetic.matrices import ExactMatrix, hstack
from .._arithmetic.metrics import Metric
from .._arithmetic.radicals import RadicalMatrix, radical_sum
from .._arithmetic.sparse import SparseMatrix
from .._arithmetic.sparse_rows import add_entry
from .._checker.budget import GCD_COST, INTEGER_BYTES, Budget, OverLimits
from .._methods.spectra.energy_levels import EnergyLevel
from .._model.operators import are_equal, total
from .._model.site_sums import Given, SiteSum, Symbolic
from .._model.states import ExpectationState, ProductState, RadicalState, State, VectorState, matrix_element
from .._operators.sites import Sites
from .._operators.strings import IDENTITY
from .._superoperators.operands import Operand, as_number
from .._superoperators.sandwiches import SiteMatrix, SiteMoments, SiteProduct, Value, identity, plain
from .._superoperators.working_sites import WorkingSites
from .decoding import Eigenspace, in_scaled_basis

# The most rows at which operators on different sites are compared as matrices: about a second's work.
_LARGEST_CLOSED_MATRIX = 2**17
_LARGEST_OPEN_MATRIX = 2**14  # smaller, since each product gets a matrix of its own

# In steps of the budget, each about 10 ns.
_ARRAY_STEPS = 20_000  # one operation on exact matrices, however small
_ENTRY_STEPS = 30  # one entry in such an operation
_FRACTION_STEPS = 200  # a look-up and a product of two fractions
_ENTRY_BYTES = 100

SpanningStates = Sequence[State | Eigenspace]  # they stand for the span of all their vectors


def _charge_for_scaling(entries: int, sites: Sites, budget: Budget) -> None:
    """For taking entries to the orthonormal basis. Each needs the root of a ratio of two weights."""
    bits = sum(int(kind.weights.max()).bit_length() - 1 for kind in sites.kinds)
    budget.compute(GCD_COST * entries, bits, bits)
    budget.borrow(sites.dim, INTEGER_BYTES, bits)


# Closed models.


def is_same_operator(decoded: Given, given: Given, budget: Budget) -> bool:
    """Whether two operators of one dimension are equal in the orthonormal basis."""
    spaces = [operator.space for operator in (decoded, given) if isinstance(operator, SiteSum)]
    if isinstance(decoded, Symbolic) and isinstance(given, Symbolic):
        have_same_kinds = len(spaces) == 2 and spaces[0].names == spaces[1].names
        if have_same_kinds or all(space.are_two_level for space in spaces):
            return are_equal(decoded, given)  # term by term
        if spaces[0].dim > _LARGEST_CLOSED_MATRIX:
            raise OverLimits("it has other kinds of site, and the matrices are too large")
    if isinstance(decoded, SiteSum):
        _charge_for_scaling(decoded.space.dim * len(decoded.terms), decoded.space, budget)
    return are_equal(decoded, given)


def _charge_for_amplitudes(states: SpanningStates, budget: Budget) -> None:
    """For listing the amplitudes of each state. A product state builds them up site by site."""
    for state in states:
        if isinstance(state, State) and not isinstance(state, VectorState | RadicalState | EnergyLevel):
            budget.spend(_ARRAY_STEPS // 10 * state.sites + 10 * _ENTRY_STEPS * state.support_size)
            budget.borrow(state.support_size, _ENTRY_BYTES, state.sites)


def _is_parallel(first: State, second: State, budget: Budget) -> bool:
    """Whether two vectors that are not zero are multiples of each other."""
    budget.spend(_ARRAY_STEPS // 10)
    if isinstance(first, ProductState) and isinstance(second, ProductState):
        return all(a * d == b * c for (a, b), (c, d) in zip(first.factors, second.factors))
    if not isinstance(first, ExpectationState) and not isinstance(second, ExpectationState):
        if first.support_size != second.support_size:
            return False
        if isinstance(first, VectorState | RadicalState) or isinstance(second, VectorState | RadicalState):
            # Amplitude by amplitude, since no one field may hold all their square roots.
            _charge_for_amplitudes([first, second], budget)
            indices, a = first.radical_entries()
            other_indices, b = second.radical_entries()
            return np.array_equal(indices, other_indices) and a * b[0, 0] == b * a[0, 0]
    # A stabiliser state is the only one that its stabilisers fix, and needs no amplitudes.
    for state, other in ((first, second), (second, first)):
        if (stabilizers := state.stabilizers()) is not None:
            norm = other.expectation(IDENTITY)
            return all(other.expectation(string) == norm * sign for sign, string in stabilizers)
    # Equality in the inequality of Cauchy and Schwarz.
    overlap = matrix_element(first, IDENTITY, second)
    norms = first.expectation(IDENTITY) * second.expectation(IDENTITY)
    return bool(overlap) and overlap * overlap.conjugate() == norms


def _vectors(states: SpanningStates) -> list[State]:
    return [part for state in states for part in state.parts()]


def _spans_eigenspace(states: SpanningStates, space: Eigenspace, budget: Budget) -> bool:
    """Decided from the matrix, because the two bases may lie in fields whose join is out of reach."""
    first, *others = states
    if not others and isinstance(first, Eigenspace) and total([first.matrix, -space.matrix]).is_zero:
        return first.energy == space.energy
    _charge_for_amplitudes(states, budget)
    budget.borrow(len(states) * space.matrix.shape[0], _ENTRY_BYTES)
    parts = _vectors(states)
    vectors = hstack([part.vector() for part in parts])
    images = space.matrix.apply(vectors)
    row = int(parts[0].entries()[0][0])  # where the first vector is not zero
    energy = images[row, 0] / vectors[row, 0]
    if images != vectors * energy or energy.as_root() != space.energy:
        return False
    return space.multiplicity == 1 or vectors.rank() == space.multiplicity


def _have_equal_ranks(first: SpanningStates, second: SpanningStates, budget: Budget) -> bool:
    """Two spans are equal exactly if each has the rank of both together."""
    entries = []
    for vector in _vectors([*first, *second]):
        _charge_for_amplitudes([vector], budget)
        budget.hold(vector.support_size, _ENTRY_BYTES)
        entries.append(vector.entries())
    # The space may be far too large for all amplitudes, so only rows that some vector has are kept.
    support = np.unique(np.concatenate([indices for indices, _ in entries]))
    budget.spend(len(support) * len(entries) * (10 * _ENTRY_STEPS + len(entries)))
    budget.borrow(len(support) * len(entries), _ENTRY_BYTES)
    columns: list[ExactMatrix] = [
        amplitudes.scattered(np.searchsorted(support, indices), len(support))
        for indices, amplitudes in entries
    ]
    split = len(_vectors(first))
    return bool(hstack(columns[:split]).rank() == hstack(columns[split:]).rank() == hstack(columns).rank())


def _have_same_span(first: SpanningStates, second: SpanningStates, budget: Budget) -> bool:
    """For states that are written in one basis."""
    for states, others in ((second, first), (first, second)):
        if len(states) == 1 and isinstance(states[0], Eigenspace):
            return _spans_eigenspace(others, states[0], budget)
    if len(first) == len(second) == 1:
        return _is_parallel(first[0].parts()[0], second[0].parts()[0], budget)

    def recurs(state: State | Eigenspace, others: SpanningStates) -> bool:
        return any(_have_same_span([state], [other], budget) for other in others)

    # The usual case is the same states in some order, which needs no amplitudes.
    if all(recurs(state, second) for state in first) and all(recurs(state, first) for state in second):
        return True
    return _have_equal_ranks(first, second, budget)


def _in_basis(states: SpanningStates, metric: Metric) -> SpanningStates:
    """In the metric's scaled basis, which an `Eigenspace` is in already."""
    scaled: list[State | Eigenspace] = []
    for state in states:
        if isinstance(state, EnergyLevel):
            matrix: Given = state.matrix
            if state.model._scaled.metric != metric:
                matrix = metric.scale(state.model._scaled.metric.show(state.matrix)).simplest()
            if isinstance(matrix, SparseMatrix):
                scaled.append(Eigenspace(matrix, state.root, state.multiplicity, state, metric))
                continue
        if isinstance(state, State):
            scaled += in_scaled_basis(state, metric)
        else:
            scaled.append(state)
    return scaled


def is_same_span(decoded: SpanningStates, given: Sequence[State], metric: Metric, budget: Budget) -> bool:
    """Whether a certificate's states, whose scaled basis is the metric's, span what the caller's do."""
    if not decoded:  # a sum of cyclic subspaces may be that of the zero vector
        return False
    if len(decoded) == len(given) == 1:
        first, second = decoded[0], given[0]
        if isinstance(first, State) and not isinstance(second, EnergyLevel):
            return _is_parallel(first, second, budget)
    return _have_same_span(_in_basis(decoded, metric), _in_basis(given, metric), budget)


# Open systems.


def _matrix_of(size: int, entries: Sequence[tuple[int, int, Value]]) -> RadicalMatrix:
    rows = np.array([row for row, _, _ in entries], dtype=np.int64)
    columns = np.array([column for _, column, _ in entries], dtype=np.int64)
    values = [as_number(value) for _, _, value in entries]
    return RadicalMatrix.from_numbers((size, size), rows, columns, values)


def _entry_count(operand: Operand, sites: Sites) -> int:
    """How many entries the matrices of its parts have together."""
    count = len(operand.table)
    for product in operand.products:
        idle = sites.dim // math.prod(local.levels for _, local in product)
        count += idle * math.prod(len(local.entries) for _, local in product)
    return count


def _matrix_steps(operand: Operand, sites: Sites) -> int:
    """The cost of `_whole_matrix`."""
    return _ENTRY_STEPS * _entry_count(operand, sites) + _ARRAY_STEPS * len(operand.products) * len(sites)


def _whole_matrix(operand: Operand, sites: Sites) -> RadicalMatrix:
    """In the orthonormal basis."""
    entries = []
    for (row, column), value in operand.table.items():
        entries.append((int(np.dot(row, sites.strides)), int(np.dot(column, sites.strides)), value))
    summands = [_matrix_of(sites.dim, entries)]
    for product, value in operand.products.items():
        acting = dict(product)
        factors = [acting.get(site) or identity(levels) for site, levels in enumerate(sites.levels)]
        matrices = [_matrix_of(factor.levels, factor.entries) for factor in factors]
        summands.append(reduce(RadicalMatrix.kron, matrices) * value)
    return radical_sum(summands).times_roots(sites.weights, sites.weights)


class OperandComparison:
    """Compares a certificate's operators, on `file_sites`, with the caller's, on `given_sites`.

    A boson with no cut-off has no trace. Its monomials, its units, and its coherent and thermal states are
    taken as an orthonormal basis instead. Operators that are equal in that basis are equal.
    """

    def __init__(self, file_sites: Sites, given_sites: Sites, budget: Budget) -> None:
        self._file_sites = file_sites
        self._given_sites = given_sites
        self._budget = budget
        self._levels = WorkingSites(file_sites).levels
        self._share_basis = self._levels == WorkingSites(given_sites).levels and all(
            a.is_unbounded or np.array_equal(a.weights, b.weights)
            for a, b in zip(file_sites.kinds, given_sites.kinds)
        )
        self._local_overlap = cache(self._overlap_on_site)

    def are_written_alike(self, decoded: Operand, given: Operand) -> bool:
        """Whether they have the same products and the same entries. Equal operators need not."""
        return self._share_basis and decoded.products == given.products and decoded.table == given.table

    def are_equal(self, decoded: Operand, given: Operand) -> bool:
        """Whether they are the same operator, however they are written."""
        if self.are_written_alike(decoded, given):
            return True
        matrix_steps = None
        if not self._given_sites.unbounded and self._given_sites.dim <= _LARGEST_OPEN_MATRIX:
            matrix_steps = _matrix_steps(decoded, self._file_sites) + _matrix_steps(given, self._given_sites)
        if self._share_basis:
            difference = self._difference(decoded, given)
            norm_steps = _FRACTION_STEPS * len(difference) * sum(1 + len(product) for product in difference)
            if matrix_steps is None or norm_steps <= matrix_steps:
                self._budget.spend(norm_steps)
                return not self._squared_norm(difference)
        if matrix_steps is None:
            raise OverLimits("its sites have other levels or weights, and the matrices are too large")
        self._budget.spend(matrix_steps)
        entries = _entry_count(decoded, self._file_sites)
        self._budget.borrow(entries, _ENTRY_BYTES)
        _charge_for_scaling(entries, self._file_sites, self._budget)
        return _whole_matrix(decoded, self._file_sites) == _whole_matrix(given, self._given_sites)

    def _with_own_levels(self, product: SiteProduct) -> SiteProduct:
        """Beside a boson with no cut-off, a state's factor lists only the levels that it needs."""
        if not self._file_sites.unbounded:
            return product
        factors = []
        for site, local in product:
            is_matrix = not isinstance(local, SiteMoments)
            factors.append((site, SiteMatrix(self._levels[site], local.entries) if is_matrix else local))
        return tuple(factors)

    def _difference(self, decoded: Operand, given: Operand) -> dict[SiteProduct, Value]:
        """As a sum of products. An entry of the whole matrix is the product of one |j⟩⟨k| on each site."""
        levels = self._levels
        unit = cache(lambda count, row, column: SiteMatrix(count, [(row, column, 1)]))
        self._budget.spend(_FRACTION_STEPS * (len(decoded.table) + len(given.table)) * len(levels) // 4)
        difference: dict[SiteProduct, Value] = {}
        for operand, sign in ((decoded, 1), (given, -1)):
            for product, value in operand.products.items():
                add_entry(difference, self._with_own_levels(product), sign * plain(value))
            for (rows, columns), value in operand.table.items():
                add_entry(difference, tuple(enumerate(map(unit, levels, rows, columns))), sign * plain(value))
        return difference

    def _overlap_on_site(self, levels: int, bra: SiteMatrix | None, ket: SiteMatrix | None) -> Value:
        """tr(bra†·ket)/levels, where None is the identity. So two identities give 1."""
        if isinstance(bra, SiteMoments) or isinstance(ket, SiteMoments):
            return int(isinstance(bra, SiteMoments) and bra == ket)
        left = (bra or identity(levels)).table
        right = (ket or identity(levels)).table
        self._budget.spend(_FRACTION_STEPS * len(left))
        trace = sum(value.conjugate() * right[at] for at, value in left.items() if at in right)
        return plain(trace * Fraction(1, levels or 1))

    def _squared_norm(self, operator: dict[SiteProduct, Value]) -> Value:
        """tr(A†A)/d, which is zero only for A = 0. The trace of a product of sites needs no large matrix."""
        levels = self._levels
        summands = [(dict(product), value) for product, value in operator.items()]
        norm: Value = 0
        for bra, bra_coefficient in summands:
            for ket, ket_coefficient in summands:
                overlap = bra_coefficient.conjugate() * ket_coefficient
                for site in bra.keys() | ket.keys():
                    overlap *= self._local_overlap(levels[site], bra.get(site), ket.get(site))
                    if not overlap:
                        break
                norm += overlap
        return norm


def can_be_paired(decoded: Sequence[Any], given: Sequence[Any], *tests: Callable[[Any, Any], bool]) -> bool:
    """Whether two lists are equal but for their order.

    The last test is equality. The earlier ones are cheaper and imply it, and pair off what they can first.
    """
    if len(decoded) != len(given):
        return False
    waiting = list(decoded)
    partners = list(given)
    for are_same in tests:
        unpaired = []
        for item in waiting:
            position = next((k for k, partner in enumerate(partners) if are_same(item, partner)), None)
            if position is not None:
                del partners[position]
            elif are_same is tests[-1]:
                return False
            else:
                unpaired.append(item)
        waiting = unpaired
    return True
