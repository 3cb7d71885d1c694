"""The steady dimension of a system that only decays, from matrices of d rows and not of d².

Give each basis state a *height*, as in `draining.py`. Let H keep it, and let each jump A lower it by one
amount δ > 0. Then the mean height falls at the rate Σ γ·δ·⟨A†A⟩, so every jump kills a steady state. That
state then commutes with H, and so lies on the *dark space*: the largest subspace that H preserves and that
the jumps kill. Conversely, an operator on the dark space that commutes with H is steady.

The steady states span the kernel of L. So its dimension is the nullity of R ↦ hR − Rh, where h is H on the
dark space. The equations of that space are the closure of the jumps' rows under the transpose of H.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arithmetic.matrices import ExactMatrix
from ..._arithmetic.sparse import SparseMatrix, matrix_sum, stacked
from ..._closure.closure import Closure, close
from ..._numbers.integers import Array
from ..._superoperators.sandwiches import ProductSum
from .draining import candidate_ends
from .point_generators import PointGenerator
from .steady_equations import site_matrix
from .steady_kernels import Kernels

_MOST_ROW_ENTRIES = 2**22  # of the jumps' rows, which the closure and the checker hold as dense vectors


class DarkSpace(NamedTuple):
    """The witness of a steady dimension.

    Attributes:
        heights: The height of each basis state.
        equations: The linear forms that vanish on the dark space.
        basis: The dark space, as columns that are the identity at the rows `pivots`.
        pivots: A basis state for each column.
        kernels: Those of R ↦ hR − Rh, on the entries of R row by row.
    """

    heights: Array
    equations: Closure
    basis: ExactMatrix
    pivots: Array
    kernels: Kernels


def _matrix(operator: ProductSum, levels: Sequence[int]) -> SparseMatrix:
    """A sum of products, on all basis states."""
    terms = [SparseMatrix.identity(int(np.prod(levels))) * 0]
    for product, value in operator.items():
        factors = dict(product)
        term = SparseMatrix.identity(1) * value
        for site, count in enumerate(levels):
            term = term.kron(site_matrix(factors.get(site), count))
        terms.append(term)
    return matrix_sum(terms)


def _falls(matrix: SparseMatrix, heights: Array) -> set[int]:
    """The amounts by which the entries lower the height."""
    return set((heights[matrix.indices] - heights[matrix.row_numbers()]).tolist())


def _only_decays(hamiltonian: SparseMatrix, jumps: Sequence[SparseMatrix], heights: Array) -> bool:
    """Whether H keeps these heights, and each jump lowers them by one amount."""
    for jump in jumps:
        falls = _falls(jump, heights)
        if len(falls) != 1 or min(falls) <= 0:
            return False
    return _falls(hamiltonian, heights) <= {0}


def find_dark_space(generator: PointGenerator) -> DarkSpace | None:
    """The dark space, if heights are found under which the system only decays. None proves nothing."""
    levels = generator.layout.levels
    size = generator.layout.sites.dim
    if not 0 < len(generator.jumps) * size**2 <= _MOST_ROW_ENTRIES:
        return None
    hamiltonian = _matrix(generator.hamiltonian, levels)
    jumps = [_matrix(jump.operator, levels) for jump in generator.jumps.values()]
    states = np.arange(size)[:, None] // generator.layout.sites.strides % levels
    for ends in candidate_ends(generator):
        heights = np.abs(states - ends).sum(axis=1)
        if _only_decays(hamiltonian, jumps, heights):
            break
    else:
        return None

    rows = stacked(jumps)
    equations = close([hamiltonian.T], rows.rows(np.flatnonzero(np.diff(rows.starts))).T.to_dense())
    # The forms are the identity at their pivots. So a dark vector is free at the other basis states, and
    # each form gives its entry at one pivot.
    fixed = equations.original_pivots
    pivots = np.delete(np.arange(size), fixed)
    solved = -equations.basis().rows(pivots).T.to_dense()
    basis = ExactMatrix.identity(len(pivots)).scattered(pivots, size) + solved.scattered(fixed, size)

    on_dark_space = SparseMatrix.from_dense(hamiltonian.rows(pivots).apply(basis))
    identity = SparseMatrix.identity(len(pivots))
    commutator = on_dark_space.kron(identity) - identity.kron(on_dark_space.T)
    trace = ExactMatrix.whole(np.eye(len(pivots), dtype=np.int64).reshape(-1, 1))
    return DarkSpace(heights, equations, basis, pivots, Kernels(commutator, trace))
