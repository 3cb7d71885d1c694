"""The equations dx/dt = G·x of an open system at fixed parameters, on as few operator strings as will do.

The density matrix is d × d, and obeys dρ/dt = L(ρ). G is the Lindbladian L in coordinates, each of which
belongs to one string, a *member* of the frame. The members are *plain units* if each is one matrix unit
|j⟩⟨k| of the whole space, and no mean of several.

There are three kinds of coordinates x, and each gives the same expectation values:

- All d² matrix units, in which x is the density matrix.
- The strings that are reached from a state, in which x has the density matrix's coefficients.
- The strings that are reached from an observable and the identity, in which x has their expectation values.

In the last two, a member stands for the mean of its rearrangements among interchangeable sites. Their
permutations commute with the evolution, so if they fix either the state or the observable, the other may be
replaced by the mean of its rearrangements.

No closure is taken within the strings. That would leave fewer equations, but dense ones with long entries.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..._arithmetic.coordinates import Coordinates, concatenated
from ..._arithmetic.matrices import ExactMatrix
from ..._arithmetic.sparse import SparseMatrix, matrix_sum
from ..._base.jobs import report
from ..._base.limits import memory_limit, require_memory
from ..._groups.site_classes import SiteClasses
from ..._model.operators import as_radical
from ..._numbers.integers import Array, integer_array
from ..._numbers.numbers import ONE, Number
from ..._superoperators.operands import Operand, as_number
from ..._superoperators.operator_strings import String, StringBasis
from ..._superoperators.sandwiches import Sandwich, SiteMatrix, Superoperator, identity
from ..._superoperators.string_frames import OperatorFrame
from ..._superoperators.working_sites import WorkingSites
from .frame_operators import operators, squared_scale
from .steady_kernels import Kernels, Reflection

IDENTITY = Operand({(): ONE})

_BYTES_PER_UNIT = 4096  # its string, its row of G, and a share of their elimination. By default d ≤ 1024.
# With a margin for time. The 10 million entries of a chain of 10 qubits take 16 s to list and order, and
# their band then does not fit.
_BYTES_PER_LISTED_ENTRY = 512


def all_units_fit(layout: WorkingSites) -> bool:
    """Whether the limit on memory allows G to be written out on all d² matrix units."""
    return layout.sites.dim**2 * _BYTES_PER_UNIT <= memory_limit()


def site_matrix(local: SiteMatrix | None, levels: int) -> SparseMatrix:
    """A factor of a product as a sparse matrix. None is the identity."""
    rows, columns, values = zip(*(identity(levels) if local is None else local).entries)
    entries = Coordinates.whole(integer_array(values))
    return SparseMatrix.from_entries((levels, levels), np.array(rows), np.array(columns), entries)


def _on_its_sites(sandwich: Sandwich, value: Number, levels: Sequence[int]) -> SparseMatrix:
    """A sandwich on the units of the sites that it acts on. On one site, ρ ↦ A·ρ·B is A ⊗ Bᵀ."""
    total = SparseMatrix.identity(1) * value
    for site, (left, right) in sandwich:
        total = total.kron(site_matrix(left, levels[site]).kron(site_matrix(right, levels[site]).T))
    return total


def _on_all_units(generator: Superoperator, levels: Sequence[int]) -> SparseMatrix:
    """The generator's matrix. A unit's position has the letters of the sites as its digits."""
    letter_counts = [count**2 for count in levels]
    size = math.prod(letter_counts)
    positions = np.arange(size).reshape([count for count in letter_counts if count > 1])
    axes = [site for site, count in enumerate(letter_counts) if count > 1]
    by_sites: dict[tuple[int, ...], list[Sandwich]] = defaultdict(list)
    for sandwich in generator:
        by_sites[tuple(site for site, _ in sandwich)].append(sandwich)

    # The sandwiches on one set of sites are added there, where much cancels, and then repeated for the
    # others.
    local_matrices: dict[tuple[int, ...], SparseMatrix] = {}
    entry_count = 0
    for sites, sandwiches in by_sites.items():
        report("the generator's matrix", len(local_matrices), len(by_sites))
        local = matrix_sum([_on_its_sites(sandwich, generator[sandwich], levels) for sandwich in sandwiches])
        local_matrices[sites] = local
        entry_count += len(local.indices) * (size // local.shape[0])
        require_memory(entry_count * _BYTES_PER_LISTED_ENTRY, "the generator on all matrix units")
    rows = [np.zeros(0, dtype=np.int64)]
    columns = [np.zeros(0, dtype=np.int64)]
    values = [Coordinates.whole(np.zeros(0, dtype=np.int64))]
    for sites, local in local_matrices.items():
        # A row of this table has the positions of all units with the same letters on these sites.
        moved = np.moveaxis(positions, [axes.index(site) for site in sites], range(len(sites)))
        table = moved.reshape(local.shape[0], -1)
        rows.append(table[local.row_numbers()].ravel())
        columns.append(table[local.indices].ravel())
        values.append(local.values.like(np.repeat(local.values.parts, table.shape[1], axis=1)))
    return SparseMatrix.from_entries(
        (size, size), np.concatenate(rows), np.concatenate(columns), concatenated(values)
    )


class FrameAdjoints:
    """How the adjoint acts on a frame's coordinates, and how large they are beside orthonormal ones."""

    def __init__(self, layout: WorkingSites, frame: OperatorFrame, *, is_dual: bool) -> None:
        self._layout = layout
        self._frame = frame
        self._is_dual = is_dual

    def mirrored(self, string: String) -> String:
        """Each unit |j⟩⟨k| becomes |k⟩⟨j|. Pauli matrices and the identity stay."""
        basis = self._frame.string_basis
        letters = basis.thaw(string)
        for site, alphabet in enumerate(basis.alphabets):
            if not alphabet.is_pauli:
                row, column = divmod(letters[site], alphabet.levels)
                letters[site] = column * alphabet.levels + row
        return basis.sorted(letters)

    def squared_scales(self, members: Array) -> list[Fraction]:
        """The squares of the factors that take these coordinates to the orthonormal basis."""
        if self._layout.metric.is_trivial:
            return [Fraction(1)] * len(members)
        squares = []
        for member in members.tolist():
            square = squared_scale(self._layout, self._frame.string_basis, self._frame.members[member])
            squares.append(1 / square if self._is_dual else square)
        return squares

    def reflection(self, members: Array) -> Reflection | None:
        """The adjoint on these coordinates, numbered from 0. None if it leads out of them."""
        for alphabet, kind in zip(self._frame.string_basis.alphabets, self._layout.sites.kinds):
            if alphabet.is_pauli and kind.weights[0] != kind.weights[1]:
                # In a scaled basis with unequal weights, the adjoint of X or Y is a mixture of the two.
                return None
        strings = [self._frame.members[member] for member in members.tolist()]
        positions = {string: position for position, string in enumerate(strings)}
        images = [positions.get(self.mirrored(string), -1) for string in strings]
        return None if -1 in images else Reflection(images, self.squared_scales(members))


class SteadyEquations:
    """G on a frame. A coordinate is a string's coefficient or, if `is_dual`, its expectation value."""

    def __init__(
        self,
        layout: WorkingSites,
        frame: OperatorFrame,
        matrix: SparseMatrix,
        *,
        is_dual: bool,
        is_known_unique: bool,
    ) -> None:
        """`matrix` is that of L on the frame or, if `is_dual`, that of L†."""
        self.layout = layout
        self.frame = frame
        self.is_dual = is_dual
        self._has_plain_units = not frame.string_basis.has_identity and not frame.string_basis.classes.shared
        self.adjoints = FrameAdjoints(layout, frame, is_dual=is_dual)
        generator = matrix.T if is_dual else matrix
        self.kernels = Kernels(generator, self.form(IDENTITY), self.adjoints, is_known_unique=is_known_unique)

    @classmethod
    def on_all_units(
        cls, layout: WorkingSites, generator: Superoperator, *, is_known_unique: bool
    ) -> "SteadyEquations":
        """The equations of the whole density matrix."""
        levels = layout.levels
        matrix = _on_all_units(generator, levels)
        basis = StringBasis(levels, SiteClasses.separate(len(levels)), has_identity=False)
        members = list(map(basis.freeze, itertools.product(*(range(count**2) for count in levels))))
        frame = OperatorFrame(basis, members)
        return cls(layout, frame, matrix, is_dual=False, is_known_unique=is_known_unique)

    def _coefficients(self, operand: Operand) -> ExactMatrix:
        column = self.frame.column(operand.coefficients(self.frame.string_basis))
        assert column is not None  # the frame was grown from it, or has all strings
        return column

    def form(self, observable: Operand) -> ExactMatrix:
        """The column c for which c·x is the observable's expectation value."""
        if self.is_dual:
            return self._coefficients(observable)
        basis = self.frame.string_basis
        if not self._has_plain_units or observable.size(basis) > len(self.frame.members):
            return self.frame.traces([observable])
        # tr(|j⟩⟨k|·O) is O's entry at (k, j), and O has far fewer entries than there are units.
        traces = {
            self.adjoints.mirrored(unit): value for unit, value in observable.coefficients(basis).items()
        }
        column = self.frame.column({unit: traces[unit] for unit in self.frame.members if unit in traces})
        assert column is not None
        return column

    def start(self, state: Operand) -> ExactMatrix:
        """A state's coordinates."""
        return self.frame.traces([state]) if self.is_dual else self._coefficients(state)

    def average(self, state: Operand | None) -> ExactMatrix:
        """A state's long-time average, up to a factor. At the nullity 1 it needs no state."""
        if self.kernels.nullity == 1:
            return self.kernels.unique_vector()
        assert state is not None
        basis = self.frame.string_basis
        if self.is_dual or basis.has_identity:
            return self.kernels.average(self.start(state).rows)
        # `average` takes a function that gives chosen entries, as `rows` does. In units, build only those
        # that it asks for: the others may hold square roots that no one field could join.
        coefficients = state.coefficients(basis)

        def entries_at(members: Array) -> ExactMatrix:
            strings = (self.frame.members[member] for member in members.tolist())
            return ExactMatrix.of([[as_number(coefficients.get(string, 0))] for string in strings])

        return self.kernels.average(entries_at)

    def expectation(self, observable: Operand, state: Operand | None) -> Number | None:
        """The long-time average of ⟨observable⟩. With no state it is None if steady vectors disagree."""
        form = self.form(observable)
        if state is not None or self.kernels.nullity == 1:
            vector = self.average(state)
            return _dot(form, vector) / _dot(self.kernels.trace, vector)
        # The value is v for every state just if observable − v·identity is 0 on all steady vectors.
        value = None
        for block in self.kernels.blocks:  # the diagonal blocks of G
            steady = block.kernel(conserved=False)
            traces = (self.kernels.trace.rows(block.members).T @ steady).values.numbers()
            values = (form.rows(block.members).T @ steady).values.numbers()
            for trace, seen in zip(traces, values):
                if trace and value is None:
                    value = seen / trace
                # Each steady vector must give v times its trace, and so 0 if it has no trace.
                if seen != (trace * value if trace and value is not None else 0):
                    return None
        return value

    @cached_property
    def _unit_positions(self) -> tuple[Array, Array]:
        """In a frame of plain matrix units, each member's row and column in ρ."""
        sites = self.layout.sites
        # The letter of |j⟩⟨k| on a site is j·levels + k.
        letters = np.array([list(string) for string in self.frame.members])
        row_levels, column_levels = np.divmod(letters, np.array(sites.levels))
        return row_levels @ np.array(sites.strides), column_levels @ np.array(sites.strides)

    def positions(self, members: Array) -> tuple[Array, Array]:
        """The rows and the columns in ρ of these members, which must be plain matrix units."""
        rows, columns = self._unit_positions
        return rows[members], columns[members]

    def operator(self, members: Array, column: ExactMatrix, *, is_form: bool = False) -> SparseMatrix:
        """The d × d matrix, in the scaled basis, with these coefficients of these members.

        With `is_form`, the column is a linear form c, and the matrix is the O for which tr(O·ρ) = c·x.
        """
        values = column.values.like(column.values.parts[:, :, 0])
        if not self._has_plain_units:
            shape = (len(self.frame.members), 1)
            return scaled_operator(
                self.layout,
                self.frame,
                SparseMatrix.from_entries(shape, members, 0 * members, values),
                is_form,
            )
        rows, columns = self.positions(members)
        dim = self.layout.sites.dim
        matrix = SparseMatrix.from_entries((dim, dim), rows, columns, values)
        return matrix.T if is_form else matrix


def _dot(form: ExactMatrix, vector: ExactMatrix) -> Number:
    """form·vector. The vector may be very long in digits, so only the entries that count are touched."""
    used = np.flatnonzero(form.values.nonzero)
    return (form.rows(used).T @ vector.rows(used))[0, 0] if len(used) else ONE * 0


def scaled_operator(
    layout: WorkingSites, frame: OperatorFrame, column: SparseMatrix, is_form: bool
) -> SparseMatrix:
    """The d × d matrix of a frame's vector or linear form, in the scaled basis."""
    (operator,) = operators(layout, frame, column, duals=is_form)
    return layout.scaled(as_radical(operator)).in_one_field()
