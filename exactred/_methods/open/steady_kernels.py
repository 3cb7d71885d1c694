"""The kernels of a sparse generator G and of its transpose: the steady vectors, and the conserved forms.

G is a Lindbladian at one point, in the coordinates of some invariant space. It falls into diagonal blocks,
for example one for each difference of particle number that it conserves. One sparse elimination modulo a
prime bounds the nullity of every block from above. A bound is met from below in one of two ways:

- The trace is conserved, so a block on which it is not 0 has a kernel. That settles a bound of 1 at once.
- Otherwise a kernel is solved for, and checked exactly. Either side will do, and the conserved forms are
  tried first, as they are usually short where the steady vectors are long.

Any other kernel is solved for only when it is used.

No rate is negative, so the evolution is bounded and the eigenvalue 0 has no Jordan block. The long-time
average is therefore the projection onto the kernel along the image (Albert and Jiang, "Symmetries and
conserved quantities in Lindblad master equations").
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..._arithmetic.banded import band_order, band_size, largest_minor
from ..._arithmetic.components import component_labels, linked_coordinates, members_by_label
from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.matrices import ExactMatrix
from ..._arithmetic.sparse import SparseMatrix
from ..._arithmetic.sparse_solving import BYTES_PER_BAND_ENTRY, sparse_kernel
from ..._base.jobs import report
from ..._base.limits import require_memory
from ..._numbers.fields import GAUSSIANS
from ..._numbers.integers import Array
from ..._numbers.numbers import IMAGINARY, ONE
from ..._numbers.primes import places

_DENSE_SIZE = 16  # a block up to this size is eliminated exactly, which spares it the set-up of a lifting


class Reflection(NamedTuple):
    """The adjoint in coordinates: entry images[k] of x† is ratios[k] times the conjugate of entry k of x."""

    images: Sequence[int]
    ratios: Sequence[Fraction]


class Adjoints(Protocol):
    """Coordinates that know how the adjoint acts on them."""

    def reflection(self, members: Array) -> Reflection | None:
        """The adjoint on these coordinates, numbered from 0. None if it leads out of them."""


def _real_form(matrix: SparseMatrix, reflection: Reflection) -> tuple[SparseMatrix, SparseMatrix]:
    """For a matrix over ℚ(i) that commutes with the adjoint: rational equations, and a Hermitian basis.

    The basis takes the kernel of the equations to that of the matrix. They have half as many rational
    unknowns, since of two entries that mirror each other, the first's real and imaginary parts give both.
    """
    rows = []
    columns = []
    values = []
    for member, (image, ratio) in enumerate(zip(*reflection)):
        if member == image:
            rows.append(member)
            columns.append(member)
            values.append(ONE)
        elif member < image:
            rows += [member, image, member, image]
            columns += [member, member, image, image]
            values += [ONE, ONE * ratio, IMAGINARY, -IMAGINARY * ratio]
    basis = SparseMatrix.from_entries(matrix.shape, np.array(rows), np.array(columns), Coordinates.of(values))

    # The image of a Hermitian vector is Hermitian, so the same parts of the same entries decide if it is 0.
    members = np.arange(matrix.shape[0])
    firsts = np.minimum(members, reflection.images)
    images = (matrix @ basis).rows(firsts)
    real, imaginary = images.values.inside(GAUSSIANS).parts
    row_numbers = images.row_numbers()
    parts = Coordinates.whole(np.where((firsts == members)[row_numbers], real, imaginary))
    return SparseMatrix.from_entries(matrix.shape, row_numbers, images.indices, parts), basis


class SingularBlock:
    """G on the coordinates `members`, which it links to no others. `prove` settles `nullity`."""

    def __init__(self, members: Array, matrix: SparseMatrix, nullity: int, adjoints: Adjoints | None) -> None:
        self.members = members
        self.matrix = matrix
        self.nullity = nullity
        self._adjoints = adjoints
        self.solved: dict[bool, ExactMatrix] = {}  # the kernels in hand, by whether they are the transpose's

    def _solve(self, *, conserved: bool, only_if_short: bool) -> ExactMatrix | None:
        matrix = self.matrix.T if conserved else self.matrix
        if len(self.members) <= _DENSE_SIZE:
            return matrix.to_dense().kernel()
        reflection = None
        if matrix.field == GAUSSIANS and self._adjoints is not None:
            reflection = self._adjoints.reflection(self.members)
        if reflection is None:
            return sparse_kernel(matrix, only_if_short=only_if_short)
        if conserved:
            reflection = reflection._replace(ratios=[1 / ratio for ratio in reflection.ratios])
        equations, basis = _real_form(matrix, reflection)
        kernel = sparse_kernel(equations, only_if_short=only_if_short)
        return None if kernel is None else basis.apply(kernel)

    def short_kernel(self, *, conserved: bool) -> ExactMatrix | None:
        """What `kernel` gives, if it is in hand or its entries are short."""
        if conserved not in self.solved:
            kernel = self._solve(conserved=conserved, only_if_short=True)
            if kernel is not None:
                self.solved[conserved] = kernel
        return self.solved.get(conserved)

    def kernel(self, *, conserved: bool) -> ExactMatrix:
        """A basis of the conserved forms or else of the steady vectors, as columns."""
        if conserved not in self.solved:
            kernel = self._solve(conserved=conserved, only_if_short=False)
            assert kernel is not None
            self.solved[conserved] = kernel
        return self.solved[conserved]

    def prove(self) -> None:
        """Replace an upper bound on the nullity by the size of an exact kernel."""
        kernel = self.short_kernel(conserved=True)
        if kernel is None:
            kernel = self.kernel(conserved=False)
        self.nullity = kernel.shape[1]


class Kernels:
    """Both kernels of a generator. Nothing is worked out until it is asked for.

    Attributes:
        matrix: The generator G.
        trace: A column t, not 0, for which t·x is the trace of the operator with the coordinates x.
        is_known_unique: Whether the nullity has been proved to be 1 in some other way.
    """

    def __init__(
        self,
        matrix: SparseMatrix,
        trace: ExactMatrix,
        adjoints: Adjoints | None = None,
        *,
        is_known_unique: bool = False,
    ) -> None:
        self.matrix = matrix
        self.trace = trace
        self.is_known_unique = is_known_unique
        self._adjoints = adjoints

    @cached_property
    def labels(self) -> Array:
        """The number of each coordinate's diagonal block."""
        return linked_coordinates([self.matrix])

    @cached_property
    def traced_labels(self) -> Array:
        """The blocks on which the trace is not 0. Each of them has a kernel."""
        return np.unique(self.labels[self.trace.values.nonzero[:, 0]])

    def _upper_bounds(self) -> Array:
        """A bound on each block's nullity: the number of its columns outside a minor that is invertible."""
        # A triangular matrix has at least the rank of its diagonal blocks, so the other entries are left out.
        # The bound loses nothing by that, as the nullity counts the eigenvalues 0, which are the blocks' own.
        rows = self.matrix.row_numbers()
        cycles = component_labels(len(self.labels), rows, self.matrix.indices, is_directed=True)
        is_inside = cycles[rows] == cycles[self.matrix.indices]
        values = self.matrix.values.like(self.matrix.values.parts[:, is_inside])
        diagonal = SparseMatrix.from_entries(
            self.matrix.shape, rows[is_inside], self.matrix.indices[is_inside], values
        )

        # A single coordinate needs no elimination.
        is_single = np.bincount(cycles)[cycles] == 1
        free = np.flatnonzero(is_single & (np.diff(diagonal.starts) == 0))
        if not is_single.all():
            order = band_order(diagonal)
            order = order[~is_single[order]]
            banded = diagonal.rows(order).columns(order)
            require_memory(band_size(banded) * BYTES_PER_BAND_ENTRY, "the steady states' equations")
            _, pivots = largest_minor(banded, next(places(banded.field)))
            free = np.concatenate([free, np.delete(order, pivots)])
        return np.bincount(self.labels[free], minlength=self.labels.max() + 1)

    @cached_property
    def idle(self) -> Array:
        """The coordinates whose row and column are 0. Each is a block of its own, and lies in both kernels.

        Ten atoms that decay together have 63,504 of them, so they are counted without making those blocks.
        """
        is_alone = np.bincount(self.labels)[self.labels] == 1
        return np.flatnonzero(is_alone & (np.diff(self.matrix.starts) == 0))

    @cached_property
    def linked_blocks(self) -> list[SingularBlock]:
        """The diagonal blocks that have a kernel, but for the `idle` coordinates."""
        has_trace = np.zeros(self.labels.max() + 1, dtype=bool)
        has_trace[self.traced_labels] = True
        bounds = has_trace.astype(int) if self.is_known_unique else self._upper_bounds()
        bounds[self.labels[self.idle]] = 0
        suspects = np.flatnonzero(bounds[self.labels])
        local = np.zeros(len(self.labels), dtype=np.int64)  # each coordinate's position within its block
        groups = members_by_label(self.labels[suspects])
        blocks = []
        for number, group in enumerate(groups):
            report("blocks of the generator", number, len(groups))
            members = suspects[group]
            label = self.labels[members[0]]
            local[members] = np.arange(len(members))
            rows = self.matrix.rows(members)
            shape = (len(members), len(members))
            matrix = SparseMatrix(shape, rows.starts, local[rows.indices], rows.values.simplified())
            block = SingularBlock(members, matrix, int(bounds[label]), self._adjoints)
            if block.nullity == 1 and has_trace[label]:
                block.solved[True] = self.trace.rows(members)
            else:
                block.prove()
            if block.nullity:
                blocks.append(block)
        return blocks

    @cached_property
    def blocks(self) -> list[SingularBlock]:
        """All diagonal blocks that have a kernel, in the order of their first coordinates."""
        blocks = list(self.linked_blocks)
        one = ExactMatrix.identity(1)
        zero = SparseMatrix.identity(1) * 0
        for members in self.idle[:, None]:
            block = SingularBlock(members, zero, 1, self._adjoints)
            block.solved = {False: one, True: one}
            blocks.append(block)
        return sorted(blocks, key=lambda block: block.members[0])

    @property
    def nullity(self) -> int:
        """The proved dimension of either kernel."""
        if self.is_known_unique:
            return 1
        return len(self.idle) + sum(block.nullity for block in self.linked_blocks)

    @property
    def is_solved(self) -> bool:
        """Whether all steady vectors are in hand."""
        return "linked_blocks" in vars(self) and all(False in block.solved for block in self.linked_blocks)

    def unique_vector(self) -> ExactMatrix:
        """For the nullity 1, a steady vector. Its trace is not 0, but need not be 1."""
        (block,) = self.blocks
        return block.kernel(conserved=False).scattered(block.members, len(self.labels))

    def average(self, entries_at: Callable[[Array], ExactMatrix]) -> ExactMatrix:
        """The long-time average of a vector x: the steady one on which the conserved forms are the same.

        In each block that is R (JᵀR)⁻¹ Jᵀ x, for the kernels R of G and J of its transpose. `entries_at`
        gives some entries of x as a column. Only those that matter are asked for, as the others may hold
        square roots that no field could join.
        """
        total = ExactMatrix.zeros(len(self.labels), 1)
        for block in self.blocks:
            left = block.kernel(conserved=True)
            read = np.flatnonzero(left.values.nonzero.any(axis=1))
            charges = left.rows(read).T @ entries_at(block.members[read])
            if charges.is_zero:
                continue
            right = block.kernel(conserved=False)
            weights = (left.T @ right).solve(charges)
            assert weights is not None  # JᵀR is invertible, as the eigenvalue 0 has no Jordan block
            total += (right @ weights).scattered(block.members, len(self.labels))
        return total
