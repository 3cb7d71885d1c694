"""The certificate of a steady dimension, by either of the two proofs that the engine has.

`drain` names the basis state to which the system drains, and the jumps that take it there. `rank` lists a
basis of one kernel, and an order of the coordinates in which the checker's own elimination stays in a band.
For a system that only decays, that kernel is taken on the dark space.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._arithmetic.banded import band_order, largest_minor
from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.sparse import SparseMatrix, stacked
from .._base.errors import LimitError
from .._float_rules.float_record import FloatRecord
from .._methods.open.steady_kernels import Kernels, SingularBlock
from .._methods.open.steady_spaces import ReachableSteadySpace, SteadySpace
from .._numbers.fields import Field
from .._numbers.primes import Place, split_places, splits_often
from .certificate import Certificate
from .encoding import NeedsField, NeedsVersion3, WithNumbers, encode_document
from .open_systems import closure_entry, jumps_entry, open_problem_entry, space_entry
from .problems import floats_entry


def _as_rows(block: SingularBlock, kernel: ExactMatrix, size: int) -> SparseMatrix:
    """A block's kernel as whole rows on all coordinates."""
    rows = SparseMatrix.from_dense(kernel.T)
    values = Coordinates(rows.field, rows.values.parts)
    return SparseMatrix((rows.shape[0], size), rows.starts, block.members[rows.indices], values)


def _modular_entry(matrices: Sequence[SparseMatrix], ranks: Sequence[int], field: Field, avoid: int) -> Any:
    """A prime at all of whose places these matrices have their true ranks."""
    if not splits_often(field):
        raise LimitError("the numbers of this system have too few split primes for a certificate")
    for places in split_places(field, avoid):
        if all(_has_rank(matrix, rank, places) for matrix, rank in zip(matrices, ranks)):
            return {"prime": places[0].prime, "roots": [place.root for place in places]}
    raise AssertionError


def _has_rank(matrix: SparseMatrix, rank: int, places: Sequence[Place]) -> bool:
    """Whether the matrix keeps its true rank at these places."""
    # An entry that is alone in its row and its column needs no elimination.
    rows = matrix.row_numbers()
    columns = matrix.indices
    is_alone = (np.bincount(rows)[rows] == 1) & (np.bincount(columns)[columns] == 1)
    if not all(matrix.values.numerators_at(place)[is_alone].all() for place in places):
        return False
    if is_alone.all():
        return True
    rest = matrix.rows(np.unique(rows[~is_alone])).columns(np.unique(columns[~is_alone]))
    return all(len(largest_minor(rest, place)[0]) == rank - is_alone.sum() for place in places)


def _rank_entry(kernels: Kernels) -> dict[str, Any]:
    """The conserved forms are listed if they are all short, and otherwise the steady vectors."""
    size = kernels.matrix.shape[0]
    blocks = kernels.linked_blocks
    conserved = all(block.short_kernel(conserved=True) is not None for block in blocks)
    units = SparseMatrix.identity(size).rows(kernels.idle)
    vectors = stacked(
        [*(_as_rows(block, block.kernel(conserved=conserved), size) for block in blocks), units]
    )
    order = band_order(kernels.matrix)
    matrices = [kernels.matrix.permuted(order), vectors.columns(order)]
    ranks = [size - kernels.nullity, kernels.nullity]
    return {
        "method": NeedsVersion3("rank"),
        "order": order,
        "side": "conserved" if conserved else "steady",
        "vectors": vectors,
        "modular": WithNumbers(NeedsField(partial(_modular_entry, matrices, ranks)), kernels.matrix.values),
    }


def steady_certificate(space: SteadySpace, floats: FloatRecord) -> Certificate:
    """The dimension of the steady space: among all operators, or in the reachable space of the states."""
    if space.dim is None:
        raise LimitError("the dimension of the steady space is undecided, so it has no certificate")
    witness: dict[str, Any]
    space.problem.system.model._require_finite("a certificate of steady states")
    if space.drain is not None:
        ends, lowering, uses_drift = space.drain
        witness = {"method": NeedsVersion3("drain"), "ends": ends, "lowering": lowering, "drift": uses_drift}
        if space.problem.system._has_parametric_jumps:
            witness["jumps"] = jumps_entry(space.problem, space.problem.jumps_at(space.coefficients))
    elif isinstance(space, ReachableSteadySpace):
        witness = _rank_entry(space.kernels) | {"reachable": space_entry(space.space)}
    elif space.dark is not None:
        heights, equations, basis, pivots, kernels = space.dark
        dark = {"heights": heights, "equations": closure_entry(equations), "basis": basis.T, "pivots": pivots}
        witness = _rank_entry(kernels) | {"dark": dark}
    else:
        witness = _rank_entry(space.whole.kernels)
    problem = open_problem_entry(space.problem)
    point = list(space.coefficients.values())
    problem |= {"at": point[1:] if problem["constant"] else point, "floats": floats_entry(floats)}
    return Certificate(encode_document("steady", {"dim": space.dim}, problem, witness, needs_phases=True))
