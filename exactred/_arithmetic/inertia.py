"""Counting a Hermitian matrix's eigenvalues below a bound, by Sylvester's law of inertia."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from . import integers
from .matrices import ExactMatrix, require_dense
from .orthonormal import rounded
from .sparse import SparseMatrix

_WIDE_GAP = 1e-6  # of the spectrum's width
_BITS = 40


def _negative_count(hermitian: ExactMatrix) -> int | None:
    """The number of negative eigenvalues, if the diagonal dominates."""
    real, imaginary, denominator = hermitian.values.fixed_point(4 * _BITS)
    sizes = integers.holding(np.abs(real), (integers.bound(real) + integers.bound(imaginary)) * len(real))
    slack = 2 * len(real) * ((denominator >> 4 * _BITS) + 1)
    others = (sizes + np.abs(imaginary)).sum(axis=1) - sizes.diagonal()
    if all(int(own) > int(rest) + slack for own, rest in zip(sizes.diagonal(), others)):
        return int((real.diagonal() < 0).sum())
    return None


def cuts(matrix: SparseMatrix, skip: int) -> Iterator[tuple[Fraction, int]]:
    """Increasing numbers t that are no eigenvalue, each with the proved count of eigenvalues below it.

    Floating eigenvalues suggest where the gaps are, and the first `skip` gaps are passed over.
    The last cut is above the whole spectrum.
    """
    size = matrix.shape[0]
    require_dense(size, size, "locating an energy level", 240)
    identity = SparseMatrix.identity(size)
    offset = matrix.block(slice(0, 1), slice(0, 1)).to_dense().values.fixed_point(8)
    centre = Fraction(int(offset[0][0, 0]), offset[2])
    centred = matrix - identity * centre
    real, imaginary, denominator = centred.values.fixed_point(64)
    largest = integers.bound(real) + integers.bound(imaginary) + (denominator >> 62)
    scale = Fraction(2) ** (largest.bit_length() - denominator.bit_length() + 2)
    centred *= 1 / scale
    values, vectors = np.linalg.eigh(centred.to_numpy())
    gaps = np.flatnonzero(np.diff(values) > _WIDE_GAP * (values[-1] - values[0]))[skip:]
    change = rounded(vectors, _BITS) if len(gaps) else None
    for gap in gaps:
        assert change is not None
        unit = Fraction(2) ** int(np.log2(values[gap + 1] - values[gap]) - 4.3)
        cut = round(Fraction(values[gap] + 0.51 * (values[gap + 1] - values[gap])) / unit) * unit
        count = _negative_count(change.adjoint() @ (centred - identity * cut).apply(change))
        if count is not None:
            yield centre + cut * scale, count
    yield centre + (size + 1) * scale, size
