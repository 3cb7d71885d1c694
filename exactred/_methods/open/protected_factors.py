"""What survives in an open system at one point: decoherence-free subspaces and noiseless subsystems.

Let P project onto the support of the long-time average of the maximally mixed state. All else decays. On that
support the system has the Hamiltonian PHP and the jumps PAP, and a steady state of full rank. Therefore:

- The conserved quantities there are the commutant of PHP, the PAP and their adjoints (Frigerio). If that
  algebra is ⊕ M_q ⊗ 1_j, the steady states are ⊕ ρ_q ⊗ σ_j, for fixed ρ_q and any σ_j. Each block (q, j) has
  a *protected* factor of dimension j, and Σ j² counts the eigenvalues 0 of L.
- The operators that never decay are the commutant of the PAP, their adjoints, and all their repeated
  commutators with PHP (Dhahri, Fagnola and Rebolledo). Its blocks have the *undamped* factors, which H may
  rotate, and Σ j² counts the eigenvalues of L on the imaginary axis.

The support has no orthonormal basis in the field, so the operators stay on the whole space, and P joins them
as a term. That adds one block, the kernel of P, which is left out again.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..._arithmetic.matrices import ExactMatrix, hstack, require_dense
from ..._arithmetic.metrics import ListedMetric, Metric
from ..._arithmetic.orthogonal import orthogonalizer
from ..._arithmetic.radicals import RadicalMatrix
from ..._arithmetic.sparse import SparseMatrix, matrix_sum
from ..._base.jobs import report
from ..._base.limits import require_memory
from ..._base.text import count_text
from ..._closure.closure import close
from ..._model.model import Model
from ..._model.operators import as_matrix, as_radical, given_total, hermitian_parts
from ..._model.pauli import PauliSum
from ..._model.site_sums import Given
from ..._numbers.numbers import IMAGINARY, ZERO, Number
from ..._operators.strings import IDENTITY as NO_LETTERS
from ..._systems.jumps import jumps_at
from ..blocks.block_decomposition import BlockDecomposition, Shape
from ..blocks.block_methods import find_blocks
from ..blocks.block_subspaces import BlockSpaces
from .joint_models import joint_model, matrix_model, without_factor
from .steady_equations import IDENTITY
from .steady_spaces import SteadySpace

_BYTES_PER_FACTOR = 100  # in a list of them
# Up to this dimension, Pauli sums become matrices: their repeated commutators soon have all d² strings.
_LARGEST_AS_MATRICES = 256

Hermitian = PauliSum | SparseMatrix  # a term of a joint model, in the scaled basis


def _orthogonalizer(columns: ExactMatrix, metric: Metric) -> ExactMatrix:
    """A matrix C for which columns·C is orthogonal."""
    gram = columns.adjoint() @ columns.scaled_rows(metric.weights)
    return orthogonalizer(gram, lambda _: None)


def _normalised(columns: ExactMatrix, metric: Metric) -> RadicalMatrix:
    """Columns in the scaled basis, as unit vectors in the orthonormal one."""
    squares = (columns.adjoint() @ columns.scaled_rows(metric.weights)).diagonal()
    if all(square.is_rational for square in squares):
        divisors = np.array([square.to_fraction() for square in squares], dtype=object)
        return RadicalMatrix.of(columns).times_roots(metric.weights, divisors)
    units = [columns.columns([k]) * square.nth_root(2).inverse() for k, square in enumerate(squares)]
    return RadicalMatrix.of(hstack(units)).times_roots(metric.weights)


def _intertwiners(sources: Sequence[ExactMatrix], targets: Sequence[ExactMatrix]) -> list[ExactMatrix]:
    """A basis of the matrices T with target·T = T·source, for each pair in turn."""
    rows = targets[0].shape[0]
    columns = sources[0].shape[0]
    require_dense(rows * columns, rows * columns, "the basis of a protected factor")
    solutions = ExactMatrix.identity(rows * columns)  # each column is a T, row by row
    for source, target in zip(sources, targets):
        equations = target.kron(ExactMatrix.identity(columns)) - ExactMatrix.identity(rows).kron(source.T)
        solutions = solutions @ (equations @ solutions).kernel()
    return [solutions.columns([k]).reshape(rows, columns) for k in range(solutions.shape[1])]


class Factors:
    """The blocks of a joint model on the support. Its first term is P, whose kernel has `lost` dimensions."""

    def __init__(self, blocks: BlockDecomposition, lost: int) -> None:
        self.blocks = blocks
        self._lost = lost

    @cached_property
    def shapes(self) -> list[Shape]:
        """The pairs (q, j), sorted."""
        total = sum(count for _, count in self.blocks.counts)
        require_memory(total * _BYTES_PER_FACTOR, f"a list of {count_text(total)} protected factors")
        shapes = []
        for shape, count in self.blocks.counts:
            shapes += [shape] * count
        if self._lost:
            shapes.remove((1, self._lost))
        return sorted(shapes)

    @cached_property
    def _spaces(self) -> BlockSpaces:
        return BlockSpaces(self.blocks)

    @cached_property
    def _block_numbers(self) -> list[int]:
        """For each of `shapes`, the number of its block in the decomposition."""
        projector = self._spaces.maps[0]
        kept = []
        for number, (family, _) in enumerate(self.blocks.eigenvalues):
            may_be_lost = family.shape == (1, self._lost)
            if not may_be_lost or not projector.apply(self._spaces.irreducible(number)).is_zero:
                kept.append((family.shape, number))
        return [number for _, number in sorted(kept)]

    def _copies(self, number: int) -> list[ExactMatrix]:
        """A basis of each copy of a block, such that the terms have the same matrices on all."""
        spaces = self._spaces
        family, _ = self.blocks.eigenvalues[number]
        first = close(spaces.maps, spaces.irreducible(number))
        if family.shape[1] == 1:
            return [first.basis().to_dense()]
        # By Schur's lemma, the maps from one copy into the family's space reach just this block's copies.
        whole = spaces.closure(family)
        sources = [first.restrict(matrix) for matrix in spaces.maps]
        targets = [whole.restrict(matrix) for matrix in spaces.maps]
        return [whole.basis().apply(matrix) for matrix in _intertwiners(sources, targets)]

    def kets(self, index: int) -> RadicalMatrix:
        """Orthonormal columns for one of `shapes`. Column a·j + b is |a⟩ ⊗ |b⟩, of which b is protected."""
        size, multiplicity = self.shapes[index]
        metric = self.blocks.model._scaled.metric
        copies = self._copies(self._block_numbers[index])
        # Inner products factor as ⟨a|a'⟩·⟨b|b'⟩, so each factor can be made orthogonal on its own.
        within = _orthogonalizer(copies[0], metric)
        across = _orthogonalizer(hstack([copy.columns([0]) for copy in copies]), metric)
        by_copy = hstack(copies) @ across.kron(within)
        order = np.arange(size * multiplicity).reshape(multiplicity, size).T.ravel()
        return _normalised(by_copy.columns(order), metric)


class Survivors:
    """The protected and the undamped factors of a steady space. Nothing is worked out until it is asked for.

    Attributes:
        hamiltonian: H at the point.
        jumps: Each jump at the point that is not 0, after its rate, which is positive.
    """

    def __init__(self, space: SteadySpace) -> None:
        self._space = space
        system = space.problem.system
        self._model: Model = system.model
        summands: list[Given] = []
        for name, term in system._terms.items():
            if term.hamiltonian is not None:
                summands.append(term.hamiltonian * space.coefficients[name])
        self.hamiltonian = given_total(summands) if summands else None
        self.jumps: list[tuple[Number, Given]] = []
        for rate, parts in jumps_at(system._jumps, system._parameters, space.coefficients):
            jump = given_total([part * factor for factor, part in parts])
            if rate and not jump.is_zero:
                self.jumps.append(without_factor(rate, jump))

    # The support.

    @cached_property
    def _metric(self) -> Metric:
        metric = self._space.problem.layout.metric
        return ListedMetric(metric.weights)

    def _matrix(self, operator: Given) -> SparseMatrix:
        """In the scaled basis."""
        return self._space.problem.layout.scaled(as_radical(operator)).in_one_field()

    def _is_unital(self) -> bool:
        """Whether the maximally mixed state is steady, which says that Σ γ·[A, A†] is 0."""
        commutators = []
        for rate, jump in self.jumps:
            commutators.append((jump @ jump.adjoint() - jump.adjoint() @ jump) * rate)  # type: ignore[operator]
        return not commutators or given_total(commutators).is_zero

    def _drained_support(self, ends: Sequence[int]) -> ExactMatrix:
        """The least subspace that holds the drain's basis state, and that K and the jumps preserve."""
        dim = self._model.dim
        require_dense(dim, dim, "the support of the steady states")
        jumps = [self._matrix(jump) for _, jump in self.jumps]
        drift = [] if self.hamiltonian is None else [self._matrix(self.hamiltonian) * IMAGINARY]
        for (rate, _), jump in zip(self.jumps, jumps):
            drift.append(self._metric.adjoint(jump) @ jump * (rate / 2))
        index = np.dot(ends, self._space.problem.layout.sites.strides)
        start = ExactMatrix.identity(1).scattered(np.array([index]), dim)
        return close([matrix_sum(drift), *jumps], start).basis().to_dense()

    @cached_property
    def _support(self) -> ExactMatrix | None:
        """Independent columns that span the support, in the scaled basis. None is the whole space."""
        space = self._space
        if self._is_unital():
            return None
        if space.drain is not None:
            columns = self._drained_support(space.drain.ends)
        elif space.dark is not None:
            # Every steady state lies on the dark space, and the projector onto it is steady.
            columns = space.dark.basis
        else:
            average = space.scaled_limit(None if space.is_unique_in_all else IDENTITY)
            rows, pivots = average.to_dense().T.rref()
            columns = rows.rows(slice(len(pivots))).T
        return None if columns.shape[1] == self._model.dim else columns

    @property
    def rank(self) -> int:
        """The dimension of the support."""
        return self._model.dim if self._support is None else self._support.shape[1]

    # The terms on the support.

    @cached_property
    def _is_symbolic(self) -> bool:
        """Whether the terms stay Pauli sums, whose blocks may be found with no matrix of the whole space."""
        operators = [self.hamiltonian, *(jump for _, jump in self.jumps)]
        are_sums = all(isinstance(operator, PauliSum | None) for operator in operators)
        is_large = self._model.qubits is not None and self._model.dim > _LARGEST_AS_MATRICES
        return are_sums and is_large and self._support is None

    @cached_property
    def _projector(self) -> Hermitian:
        if self._is_symbolic:
            return PauliSum.of(NO_LETTERS, self._model.qubits or 0)
        require_dense(self._model.dim, self._model.dim, "the protected factors")
        kets = self._support
        if kets is None:
            return SparseMatrix.identity(self._model.dim)
        bras = kets.scaled_rows(self._metric.weights).adjoint()
        return SparseMatrix.from_dense(kets @ (bras @ kets).inverse() @ bras)

    def _cut(self, operator: Given) -> Hermitian:
        """P·operator·P, for a Hermitian operator."""
        projector = self._projector
        if isinstance(projector, PauliSum):
            assert isinstance(operator, PauliSum)
            return operator
        return projector @ self._matrix(operator) @ projector

    @cached_property
    def _noise(self) -> list[Hermitian]:
        """The Hermitian parts of the jumps on the support."""
        parts: list[Hermitian] = []
        for _, jump in self.jumps:
            parts += map(self._cut, hermitian_parts(jump))
        return [part for part in parts if not part.is_zero]

    @cached_property
    def _cut_hamiltonian(self) -> Hermitian:
        return self._projector * ZERO if self.hamiltonian is None else self._cut(self.hamiltonian)

    def _factors(self, operators: Sequence[Hermitian]) -> Factors:
        """Those of the algebra of P and these operators."""
        listed = [self._projector, *(operator for operator in operators if not operator.is_zero)]
        if self._is_symbolic:
            terms = {f"term{number}": operator for number, operator in enumerate(listed)}
            model = joint_model(self._model, terms, self._model._known)
        else:
            model = matrix_model(self._model, self._metric, list(map(as_matrix, listed)))
        return Factors(find_blocks(model), self._model.dim - self.rank)

    # The two answers.

    @cached_property
    def _protected(self) -> Factors:
        factors = self._factors([self._cut_hamiltonian, *self._noise])
        # The steady space's dimension was proved in another way.
        assert self._space.dim in (None, sum(multiplicity**2 for _, multiplicity in factors.shapes))
        return factors

    def _commutators(self, operators: Sequence[Hermitian]) -> list[Hermitian]:
        """i·[PHP, X] for each X, but for those that are 0."""
        commutators = []
        for operator in operators:
            commutator = self._cut_hamiltonian @ operator - operator @ self._cut_hamiltonian  # type: ignore[operator]
            if not commutator.is_zero:
                commutators.append(commutator * IMAGINARY)
        return commutators

    @cached_property
    def _undamped(self) -> Factors:
        """Commutators with H are added until the algebra stops growing.

        If it holds the commutators of its generators with H, then it holds those of all its members, by the
        product rule. It lies within the protected factors' algebra, which bounds the work.
        """
        protected = self._protected
        # H splits an undamped (q, j) into protected blocks with the same q, or leaves it as it is.
        sizes = [size for size, _ in protected.shapes]
        if len(set(sizes)) == len(sizes) or self._cut_hamiltonian.is_zero:
            return protected
        operators = list(self._noise)
        newest = self._noise
        factors = self._factors(operators)
        steps = 1  # doubled each time, as a decomposition costs far more than a commutator
        while factors.blocks.algebra_dim < protected.blocks.algebra_dim:
            report("undamped factors", factors.blocks.algebra_dim, protected.blocks.algebra_dim)
            for _ in range(steps):
                newest = self._commutators(newest)
                operators += newest
            larger = self._factors(operators)
            if larger.blocks.algebra_dim == factors.blocks.algebra_dim:
                return factors
            factors = larger
            steps *= 2
        return protected

    def factors(self, *, undamped: bool) -> Factors:
        """The undamped factors, or else the protected ones."""
        return self._undamped if undamped else self._protected

    def shapes(self, *, undamped: bool) -> list[Shape]:
        """Their pairs (q, j). One steady state is one block, which needs no decomposition."""
        if self._space.is_unique_in_all:
            return [(self.rank, 1)]
        return list(self.factors(undamped=undamped).shapes)
