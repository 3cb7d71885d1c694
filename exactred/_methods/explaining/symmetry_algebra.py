"""The dimension of the algebra that the visible symmetries generate, to hold against the commutant's.

That algebra lies inside the commutant, so the two are equal exactly if their dimensions are, and otherwise
some symmetry is hidden. In general the dimension is that of the closure of the identity under the symmetries,
among d² entries. Schur's lemma gives two short cuts: where permutations or a total spin already give all maps
on one tensor factor of each sector, only the other factor is closed. In a large space, the dimension comes
from the blocks of the symmetries instead, taken as the terms of a model.
"""

from collections.abc import Sequence

import numpy as np

from ..._arithmetic.matrices import ExactMatrix, require_dense, vstack
from ..._arithmetic.metrics import ListedMetric
from ..._arithmetic.sparse import SparseMatrix
from ..._closure.closure import close
from ..._model.model import Model
from ..._model.operators import as_matrix, flattened
from ..._numbers.numbers import IMAGINARY
from ..blocks.block_methods import find_blocks
from ..blocks.representations import TotalSpinRepresentation, all_interchangeable
from ..open.joint_models import matrix_model
from ..symmetries.symmetry_kinds import Symmetry
from ..symmetries.visible_symmetries import Visible

# Up to these sizes the commutant and the symmetries' algebra each take at most some seconds.
_LARGEST_SPACE = 1024
_MOST_INTERCHANGEABLE = 32
_BYTES_PER_ENTRY = 100  # of a d × d matrix, with the closure's work on it
# Up to this d, the closure has at most 65,536 coordinates. For the symmetries of an XXZ model on a triangular
# cluster of 9 spins, it did not end in 30 s, and the blocks take 0.5 s.
_ALWAYS_CLOSED = 256


def is_within_reach(model: Model) -> bool:
    """Whether the two dimensions are quick enough to work out unasked."""
    if model._scaled.pure_strings is not None or model.dim <= _LARGEST_SPACE:
        return True
    return (model.sites or 0) <= _MOST_INTERCHANGEABLE and all_interchangeable(model)


def _generated_dim(matrices: Sequence[SparseMatrix], size: int) -> int:
    """Of the algebra with 1. It holds their adjoints if each is Hermitian, or unitary of finite order."""
    if not matrices:
        return 1
    require_dense(size, size, "the algebra of the symmetries", _BYTES_PER_ENTRY * len(matrices))
    identity = SparseMatrix.identity(size)
    # Multiplying on the other side keeps the algebra too. By a diagonal symmetry, that splits the work.
    hints = [matrix.kron(identity) for matrix in matrices if matrix.is_diagonal and not matrix.is_scalar]
    return close([matrix.repeated(size) for matrix in matrices], flattened(identity), hints).dim


def _by_total_spin(found: Visible, conserved: Sequence[Symmetry]) -> int | None:
    """All permutations give every map between the copies of each total spin, and the rest act within one.

    None unless the rest treat all sites alike.
    """
    representation = TotalSpinRepresentation(found.model)
    matrices = []
    for symmetry in conserved:
        matrix = representation.represent(found.model._scaled.operator(symmetry.operator))
        if matrix is None:
            return None
        matrices.append(matrix)
    total = 0
    for sector, copies in representation.sectors:
        restricted = [matrix.block(sector, sector) for matrix in matrices]
        total += copies**2 * _generated_dim(restricted, sector.stop - sector.start)
    return total


def _by_highest_weights(axes: Sequence[SparseMatrix], matrices: Sequence[SparseMatrix]) -> int | None:
    """Sx, Sy and Sz give every map within a multiplet, and the rest act between the multiplets' top states.

    None unless the rest commute with the spin.
    """
    x, y, z = axes
    rest = [matrix for matrix in matrices if matrix not in axes]
    for matrix in rest:
        if matrix @ x != x @ matrix or matrix @ z != z @ matrix:  # Sy is their commutator
            return None
    raising = x + y * IMAGINARY
    dim = z.shape[0]
    twice_sz = np.zeros(dim, dtype=np.int64)  # of each basis state
    twice_sz[z.indices] = (z * 2).values.parts[0]
    total = 0
    for twice_spin in np.unique(twice_sz[twice_sz >= 0]).tolist():
        members = np.flatnonzero(twice_sz == twice_spin)
        above = np.flatnonzero(twice_sz == twice_spin + 2)
        if len(members) <= len(above):
            continue  # no multiplet has this spin
        # The top states are the kernel of S⁺ at Sz = S. The zero row keeps the matrix from being empty.
        zero_row = ExactMatrix.zeros(1, len(members))
        conditions = vstack([raising.rows(above).to_dense().columns(members), zero_row])
        rows, pivots = conditions.kernel().T.rref()
        tops = rows.T.scattered(members, dim)
        # In an echelon basis, a vector's coordinates are its entries at the pivots.
        restricted = [SparseMatrix.from_dense(matrix.rows(members[pivots]).apply(tops)) for matrix in rest]
        total += (twice_spin + 1) ** 2 * _generated_dim(restricted, len(pivots))
    return total


def _by_blocks(model: Model, matrices: Sequence[SparseMatrix]) -> int:
    """The dimension of the algebra of the matrices and their adjoints, from their Hermitian parts."""
    metric = ListedMetric(model._scaled.metric.weights)
    parts = []
    for matrix in matrices:
        adjoint = metric.adjoint(matrix)
        parts += [matrix + adjoint, (matrix - adjoint) * IMAGINARY]
    return find_blocks(matrix_model(model, metric, [part for part in parts if not part.is_zero])).algebra_dim


def explained_dim(found: Visible, more: Sequence[Symmetry] = ()) -> int:
    """The dimension of the algebra that these symmetries and `more` generate, by any short cut that fits."""
    model = found.model
    if model._scaled.pure_strings is not None:
        # A sum commutes with a string only if each of its strings does, so the flips span the commutant.
        return 1 << len(found.flips)
    if found.spanned_dim is not None:
        return found.spanned_dim
    conserved = [symmetry for symmetry in found.conserved if not symmetry.is_derived]
    is_collective = found.expansion is not None and found.expansion.is_pauli and all_interchangeable(model)
    if is_collective and not more and (dim := _by_total_spin(found, conserved)) is not None:
        return dim
    require_dense(model.dim, model.dim, "the algebra of the symmetries", _BYTES_PER_ENTRY)
    matrices = [as_matrix(found.scaled(symmetry)) for symmetry in (*conserved, *found.moves, *more)]
    if found.spin is not None:
        axes = [as_matrix(model._scaled.operator(axis)) for axis in found.spin]
        if (dim := _by_highest_weights(axes, matrices)) is not None:
            return dim
    if matrices and model.dim > _ALWAYS_CLOSED:
        return _by_blocks(model, matrices)
    return _generated_dim(matrices, model.dim)
