"""The Lie algebra as a closure in the space of operators, and the structure constants of any basis.

Skew-Hermitian matrices that are independent over ℝ are independent over ℂ. So the algebra's dimension is that
of the closure of the generators Hk under the maps [Hk, ·], and the engine that finds orbits finds it too.

For that an operator is taken as a state. A matrix is flattened. A Pauli sum on n sites becomes a state of 2n
qubits, in which the basis state |x, z⟩ stands for X^x Z^z. The commutator maps are then Pauli sums
themselves, and only the strings that they reach become coordinates. Matrices have a like saving: if the
generators link the basis states only within some components, as they do if a charge is conserved, then every
member is zero between two components, and only the entries within them become coordinates. Pauli sums with a
constraint may have far fewer such entries than strings, and are then taken as matrices too.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._arithmetic import modular
from ..._arithmetic.components import linked_coordinates, members_by_label
from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.matrices import ExactMatrix, hstack, require_dense
from ..._arithmetic.sparse import SparseMatrix
from ..._base.jobs import report
from ..._base.limits import require_memory
from ..._base.sequences import require_items
from ..._closure.closure import Closure, close, close_directly
from ..._closure.lumping import lump
from ..._frames.basis_frames import BasisFrame, basis_frame
from ..._model.model import Model
from ..._model.operators import Operator, as_matrix, flattened, unflattened
from ..._model.pauli import PauliSum
from ..._model.reading import as_pauli
from ..._model.states import State, VectorState
from ..._numbers.integers import Array
from ..._numbers.numbers import IMAGINARY, POWERS_OF_I, Number
from ..._numbers.primes import places
from ..._operators.strings import PauliString, index_mask
from ..._operators.terms import Terms, add_term
from ..witnesses import ClosureWitness, ScalarsWitness
from ..words import Word
from .lie_spaces import DIMENSION, EntriesWitness, LieSpace, as_operator, commutator_words, pauli_terms
from .lie_types import Summand
from .simple_ideals import closure_summands

# Up to this d all entries are coordinates. They are few, and every release can check the certificate.
_ALL_ENTRIES = 64


def _commutator_sum(operator: PauliSum) -> PauliSum:
    """[operator, ·] as a Pauli sum on twice the sites, where the basis state |x, z⟩ stands for X^x Z^z."""
    terms: Terms = {}
    for string, value in operator.terms.items():
        # From either side, X^a Z^b takes |x, z⟩ to |x + a, z + b⟩. The sign is (−1)^(b·x) from the left,
        # and (−1)^(a·z) from the right.
        flips = string.vector(operator.sites)
        add_term(terms, PauliString(flips, string.z), value)
        add_term(terms, PauliString(flips, string.x << operator.sites), -value)
    return PauliSum(terms, 2 * operator.sites)


def _commutator_rows(matrix: SparseMatrix, rows: Array) -> SparseMatrix:
    """These rows of [matrix, ·] on flattened matrices, where the entry (r, c) is coordinate c·d + r."""
    size = matrix.shape[0]
    require_memory(64 * len(rows) * (1 + len(matrix.indices) // size), "the commutator maps")
    entry_columns, entry_rows = np.divmod(rows, size)
    # (MX)[r, c] is Σ M[r, k]·X[k, c], and (XM)[r, c] is Σ M[k, c]·X[r, k].
    left = matrix.rows(entry_rows)
    right = matrix.T.rows(entry_columns)
    left_sources = entry_columns[left.row_numbers()] * size + left.indices
    right_sources = right.indices.astype(np.int64) * size + entry_rows[right.row_numbers()]
    shape = (len(rows), size**2)
    from_left = SparseMatrix(shape, left.starts, left_sources, left.values)
    return from_left - SparseMatrix(shape, right.starts, right_sources, right.values)


def linked_entry_count(matrices: Sequence[SparseMatrix]) -> int:
    """How many entries lie within the components that these matrices link."""
    return int((np.bincount(linked_coordinates(matrices)) ** 2).sum())


def _entry_frame(matrices: Sequence[SparseMatrix]) -> BasisFrame:
    """The entries within the components that these matrices link, or all entries if that saves little."""
    size = matrices[0].shape[0]
    if size <= _ALL_ENTRIES:
        return BasisFrame(size**2)
    count = linked_entry_count(matrices)
    require_memory(64 * count, "the commutator maps")
    if count == size**2:
        return BasisFrame(size**2)
    components = members_by_label(linked_coordinates(matrices))
    entries = [np.add.outer(states * size, states).ravel() for states in components]
    return BasisFrame(size**2, np.sort(np.concatenate(entries)))


def _commutator_on(frame: BasisFrame, matrix: SparseMatrix) -> SparseMatrix:
    """[matrix, ·] on the entries of a frame that it preserves."""
    if frame.members is None:
        return _commutator_rows(matrix, np.arange(frame.size))
    return _commutator_rows(matrix, frame.members).columns(frame.members)


def lumped_entry_count(matrices: Sequence[SparseMatrix]) -> int:
    """How many classes of equal entries the closure works on, which bounds the algebra's dimension."""
    frame = _entry_frame(matrices)
    columns = [frame.coordinates(VectorState.of(flattened(matrix))) for matrix in matrices]
    maps = [_commutator_on(frame, matrix) for matrix in matrices]
    partition, _ = lump(maps, hstack([column for column in columns if column is not None]))
    return partition.count


class LieClosure(LieSpace):
    """The closure of the generators that are not multiples of 1, under commutators with all generators."""

    def __init__(
        self, model: Model, direct: bool, members: Sequence[Operator] = (), *, by_entries: bool = False
    ) -> None:
        """With `direct`, it is found by the paper's Algorithm 1. Any `members` are the starts instead.

        With `by_entries`, even Pauli sums are taken as matrices.
        """
        super().__init__(model, "direct" if direct else "closure", 0)
        self._by_strings = model.is_pauli and not by_entries
        generators = list(model._scaled.operators.values())
        self._closure: Closure | None = None  # stays None if the algebra is zero
        members = members or [generator for generator in generators if not generator.is_scalar]
        starts = list(map(self._vector, members))
        if not starts:
            return
        if self._by_strings:
            sums = [generator for generator in generators if isinstance(generator, PauliSum)]
            commutators = list(map(_commutator_sum, sums))
            self._frame = basis_frame(commutators, starts)
            maps = list(map(self._frame.action, commutators))
        else:
            matrices = list(map(as_matrix, generators))
            self._frame = _entry_frame([*matrices, *map(as_matrix, members)])
            maps = [_commutator_on(self._frame, matrix) for matrix in matrices]
        columns = [column for column in map(self._frame.coordinates, starts) if column is not None]
        find_closure = close_directly if direct else close
        self._closure = find_closure(maps, hstack(columns), what=DIMENSION)
        self.dim = self._closure.dim

    def _vector(self, operator: Operator) -> State:
        """The operator as a state, in the way that the top of this file describes."""
        if not self._by_strings:
            return VectorState.of(flattened(operator))
        sites = self.model.sites or 0
        indices = []
        values = []
        for string, value in pauli_terms(operator).items():
            indices.append(index_mask(string.vector(sites), 2 * sites))
            # Y = i·X·Z, so a string is X^x Z^z times one i for each Y.
            ys = (string.x & string.z).bit_count()
            values.append([value * POWERS_OF_I[ys % 4]])
        return VectorState(4**sites, np.array(indices, dtype=object), ExactMatrix.of(values))

    def _operators(self, columns: ExactMatrix) -> list[Any]:
        """The Pauli sums or dense matrices that have these columns as their coordinates in the frame."""
        members = self._frame.members
        if not self._by_strings:
            if members is not None:
                require_dense(self._frame.dim, self.dim, "the Lie algebra's basis")
                columns = columns.scattered(members, self._frame.dim)
            matrices = unflattened(columns, self.model.dim)
            if self.model.is_pauli:
                return [as_pauli(as_operator(matrix)) for matrix in matrices]
            return matrices
        sites = self.model.sites or 0
        sparse = SparseMatrix.from_dense(columns.T)
        require_items(len(sparse.indices), "Pauli strings")
        sums: list[Terms] = [{} for _ in range(columns.shape[1])]
        for row, position, value in sparse.entries():
            index = position if members is None else int(members[position])
            string = PauliString.from_vector(index_mask(index, 2 * sites), sites)
            ys = (string.x & string.z).bit_count()
            sums[row][string] = value * POWERS_OF_I[-ys % 4]
        return [PauliSum(terms, sites) for terms in sums]

    def words(self) -> list[Word]:
        return commutator_words(self._closure.steps, self.model) if self._closure else []

    def _coordinates(self, operator: Operator) -> ExactMatrix | None:
        """The operator as a column in the frame, or None if it lies outside."""
        return self._frame.coordinates(self._vector(operator))

    def _adjoint(self, member: PauliSum | ExactMatrix) -> PauliSum | ExactMatrix:
        """The adjoint for the inner product of the model's scaled basis."""
        if isinstance(member, PauliSum) or self.model._scaled.metric.is_trivial:
            return member.adjoint()
        return self.model._scaled.metric.adjoint(SparseMatrix.from_dense(member)).to_dense()

    @cached_property
    def basis(self) -> list[Any]:
        """The first independent self-adjoint parts of the echelon basis."""
        if self._closure is None:
            return []
        require_dense(self._frame.size, self.dim, "the Lie algebra's basis")
        # The closure is a complex span. It is closed under adjoints, so these parts lie in it and span it.
        parts = []
        for member in self._operators(self._closure.basis().to_dense()):
            adjoint = self._adjoint(member)
            for part in (member + adjoint, (member - adjoint) * IMAGINARY):
                if not part.is_zero:
                    parts.append(part * Fraction(1, 2))
        if len(parts) == self.dim:
            return parts
        # A member is determined by its coordinates at the pivots, so those decide which are independent.
        pivots = self._closure.original_pivots
        columns = (self._coordinates(as_operator(part)) for part in parts)
        _, independent = hstack([column.rows(pivots) for column in columns if column is not None]).rref()
        return [parts[k] for k in independent]

    def contains(self, operator: Operator) -> bool:
        if self._closure is None:
            return False
        column = self._coordinates(operator)
        return column is not None and self._closure.contains(column)

    def _summands(self) -> list[Summand]:
        return closure_summands(self._closure) if self._closure else []

    @property
    def prefers_plain_witness(self) -> bool:
        if self.model.is_pauli and not self._by_strings:
            return super().prefers_plain_witness
        return False  # this is the plain closure already

    def witness(self) -> ClosureWitness | ScalarsWitness:
        if not self._closure:
            return ScalarsWitness()
        if self.model.is_pauli and not self._by_strings:
            return EntriesWitness(self._frame, self._closure)
        return ClosureWitness(self._frame, self._closure)


class _BasisCoordinates(NamedTuple):
    """A basis as `columns`. `commutator_rows(K, rows)` gives those rows of −i[K, ·] in their coordinates."""

    columns: SparseMatrix
    commutator_rows: Callable[[Any, Array], SparseMatrix]


def _sparse(shape: tuple[int, int], entries: list[tuple[int, int, Number]]) -> SparseMatrix:
    """The matrix with these triples (row, column, value)."""
    rows = np.array([row for row, _, _ in entries], dtype=np.int64)
    columns = np.array([column for _, column, _ in entries], dtype=np.int64)
    values = Coordinates.of([value for _, _, value in entries])
    return SparseMatrix.from_entries(shape, rows, columns, values)


def _by_strings(basis: Sequence[PauliSum]) -> _BasisCoordinates:
    """One coordinate for each string that occurs in the basis."""
    position: dict[PauliString, int] = {}
    coefficients = []
    for column, member in enumerate(basis):
        for string, value in member.terms.items():
            row = position.setdefault(string, len(position))
            coefficients.append((row, column, value))
    strings = list(position)

    def commutator_rows(member: PauliSum, rows: Array) -> SparseMatrix:
        entries = []
        for row, target in enumerate(strings[index] for index in rows.tolist()):
            for string, value in member.terms.items():
                if string.anticommutes(target):
                    # string·target = i^power·source, so string·source = i^−power·target.
                    # The commutator is twice that, and the power is odd, so −i times it is ±2·target.
                    power, source = string.times(target)
                    if source in position:
                        entries.append((row, position[source], value * (2 if power == 3 else -2)))
        return _sparse((len(rows), len(strings)), entries)

    return _BasisCoordinates(_sparse((len(strings), len(basis)), coefficients), commutator_rows)


def _by_entries(basis: Sequence[ExactMatrix]) -> _BasisCoordinates:
    """One coordinate for each entry of a matrix."""

    def commutator_rows(member: ExactMatrix, rows: Array) -> SparseMatrix:
        return _commutator_rows(SparseMatrix.from_dense(member), rows) * -IMAGINARY

    columns = hstack([flattened(SparseMatrix.from_dense(member)) for member in basis])
    return _BasisCoordinates(SparseMatrix.from_dense(columns), commutator_rows)


def _determining_rows(columns: SparseMatrix) -> Array:
    """As many independent rows as there are columns. They are found modulo a prime, which proves it."""
    require_dense(*columns.shape, "the Lie algebra's basis")
    for place in places(columns.field):
        residues = columns.pattern(columns.values.numerators_at(place)).toarray()
        pivots = modular.eliminate(residues.T, place.prime)[1]
        if len(pivots) == columns.shape[1]:
            return np.array(pivots)
    raise AssertionError


def structure_constants(lie: LieSpace) -> dict[tuple[int, int, int], Number]:
    """The f that are not zero in [K_a, K_b] = i·Σ f[a, b, c]·K_c."""
    if not lie.dim:
        return {}
    require_items(lie.dim**2, "commutators")
    basis = lie.basis
    columns, commutator_rows = _by_strings(basis) if lie.model.is_pauli else _by_entries(basis)
    # A commutator is known to be a member. So it is computed only on the few rows that determine a member,
    # and `inverse` turns those into its coefficients in the basis.
    rows = _determining_rows(columns)
    inverse = SparseMatrix.from_dense(columns.rows(rows).to_dense().inverse())
    constants: dict[tuple[int, int, int], Number] = {}
    for a, member in enumerate(basis):
        report("structure constants", a, lie.dim)
        adjoint = inverse @ (commutator_rows(member, rows) @ columns)  # its entry (c, b) is f[a, b, c]
        require_items(len(constants) + len(adjoint.indices), "structure constants")
        constants.update(((a, b, c), value) for b, c, value in adjoint.T.entries())
    return constants
