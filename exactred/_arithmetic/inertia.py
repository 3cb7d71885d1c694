"""Counting a Hermitian matrix's eigenvalues below a bound, by Sylvester's law of inertia.

The law says that A and V†AV have equally many negative eigenvalues, for any invertible V. We take A = H − t,
and for V the floating eigenvectors of H, rounded to exact numbers. Then V†AV, computed exactly, is nearly
diagonal. If each diagonal entry outweighs the rest of its row, the signs of the diagonal are those of the
eigenvalues, and V is invertible because the product is.

So floating point only proposes t and V. Poor proposals fail the test, and never give a wrong count.

A large matrix often falls into diagonal blocks, one for each value of a conserved charge. Those are counted
one by one, which is cheaper, and shows which of them hold the low eigenvalues.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._numbers import integers
from .._numbers.integers import Array
from .components import linked_coordinates, members_by_label
from .matrices import ExactMatrix, require_dense
from .metrics import Metric
from .orthogonal import rounded, scale_rows_by_powers
from .sparse import SparseMatrix

_WIDE_GAP = 1e-6  # of the spectrum's width: across it, floating eigenvectors make the diagonal dominate
_BITS = 40  # of the floating eigenvectors that are kept
_BYTES_PER_ENTRY = 240  # for the floating eigenvectors, their exact copy and two exact products
# Smaller blocks are joined while they have at most this many coordinates, so a small matrix stays whole.
_LEAST_BLOCK = 128
_SLOWEST_DECAY = 1e-13  # of the largest entry: Lyapunov's equation for a slower mode has no right digit
_LYAPUNOV_BITS = 52
_MARGIN_BITS = 24


class Cut(NamedTuple):
    """Exactly `below` eigenvalues are below `value`, and their eigenvectors are zero outside `support`.

    `lowest` is a floating eigenvector of the lowest eigenvalue, in an orthonormal basis.
    """

    value: Fraction
    below: int
    support: Array
    lowest: Array


def require_inertia(size: int) -> None:
    """Raise LimitError if `cuts` cannot run on a matrix of this size within the memory limit."""
    require_dense(size, size, "locating an energy level", _BYTES_PER_ENTRY)


def square_roots(weights: Array) -> tuple[Array, Array]:
    """The square roots of positive integers of any size, as mantissas and binary exponents."""
    if weights.dtype != object:
        mantissas, exponents = np.frexp(np.sqrt(weights))
        return 2 * mantissas, exponents - 1
    # Take out a power of 4 first, as a weight may be past the range of floats.
    halves = [weight.bit_length() // 2 for weight in weights]
    return np.sqrt([weight / 4**half for weight, half in zip(weights, halves)]), np.array(halves)


def _negative_count(hermitian: ExactMatrix) -> int | None:
    """The number of negative eigenvalues, if the diagonal dominates.

    Then no Gershgorin disc holds 0, so the eigenvalues have the signs of the diagonal entries.
    """
    real, imaginary, denominator = hermitian.values.fixed_point(4 * _BITS)
    # |real| + |imaginary| bounds an entry's modulus. The type must hold the sum of a whole row.
    sizes = integers.holding(np.abs(real), (integers.bound(real) + integers.bound(imaginary)) * len(real))
    # The most by which the errors of the fixed-point entries can change the comparison in one row.
    rounding = 2 * len(real) * ((denominator >> 4 * _BITS) + 1)
    radii = (sizes + np.abs(imaginary)).sum(axis=1) - sizes.diagonal()
    if all(int(centre) > int(radius) + rounding for centre, radius in zip(sizes.diagonal(), radii)):
        return int((real.diagonal() < 0).sum())
    return None


def _normalised(matrix: SparseMatrix) -> tuple[SparseMatrix, Fraction, Fraction]:
    """N, centre and scale with matrix = centre + scale·N, where N's entries are below 1 but not all tiny."""
    # A diagonal entry lies within the spectrum. Taking it off keeps a large constant from hiding the gaps.
    corner, _, denominator = matrix.block(slice(0, 1), slice(0, 1)).to_dense().values.fixed_point(8)
    centre = Fraction(int(corner[0, 0]), denominator)
    centred = matrix - SparseMatrix.identity(matrix.shape[0]) * centre
    # Of two mirrored entries of the scaled matrix, one is at least as large as in the orthonormal basis.
    real, imaginary, denominator = centred.values.fixed_point(64)
    largest = integers.bound(real) + integers.bound(imaginary) + (denominator >> 62)
    scale = Fraction(2) ** (largest.bit_length() - denominator.bit_length() + 2)
    return centred * (1 / scale), centre, scale


def _short_number_between(low: float, high: float) -> Fraction:
    """Near the middle, but off it: a symmetric spectrum may hide an eigenvalue just there."""
    # A power of 2 that is a small share of the gap, so that the rounded number stays well inside it.
    unit = Fraction(2) ** int(np.log2(high - low) - 4.3)
    return round(Fraction(low + 0.51 * (high - low)) / unit) * unit


@dataclass(frozen=True)
class Skewed:
    """The inner product in a basis that is not orthogonal, which stands in for a `Metric`.

    `gram` holds the inner products of the basis vectors. `columns` are exact vectors, written in that basis,
    that are orthonormal to rounding.
    """

    gram: ExactMatrix
    columns: ExactMatrix

    def form(self, operator: SparseMatrix) -> SparseMatrix:
        """⟨e_j|operator|e_k⟩, which is a Hermitian matrix if the operator is self-adjoint."""
        return SparseMatrix.from_dense(self.gram @ operator.to_dense())


def _floating(matrix: SparseMatrix, metric: Metric | Skewed) -> Array:
    """The Hermitian matrix in an orthonormal basis, to rounding."""
    if isinstance(metric, Skewed):
        return (metric.columns.adjoint() @ metric.gram @ matrix.apply(metric.columns)).to_numpy()
    return (matrix if metric.is_trivial else metric.show(matrix)).to_numpy()


def _blocks(matrix: SparseMatrix, metric: Metric | Skewed) -> list[Array]:
    """Groups of coordinates that neither the matrix nor the metric links to each other."""
    size = matrix.shape[0]
    if isinstance(metric, Skewed) or size <= _LEAST_BLOCK:
        return [np.arange(size)]
    blocks: list[Array] = []
    for members in members_by_label(linked_coordinates([matrix])):
        if blocks and len(blocks[-1]) + len(members) <= _LEAST_BLOCK:
            blocks[-1] = np.concatenate([blocks[-1], members])
        else:
            blocks.append(members)
    return blocks


def _exact_copy(vectors: Array, metric: Metric | Skewed, block: Array) -> ExactMatrix:
    """Floating vectors of that orthonormal basis on one block, rounded, in the matrix's own."""
    if isinstance(metric, Skewed):
        return metric.columns @ rounded(vectors, _BITS)
    # Coordinate k is divided by √weight: by its mantissa in floating point, and by its power of 2 exactly.
    mantissas, exponents = square_roots(metric.weights[block])
    return scale_rows_by_powers(rounded(vectors / mantissas[:, None], _BITS), (-exponents).tolist())


def cuts(matrix: SparseMatrix, skip: int, metric: Metric | Skewed) -> Iterator[Cut]:
    """Increasing numbers t that are no eigenvalue, each with the proved count of eigenvalues below it.

    Floating eigenvalues suggest where the gaps are, and the first `skip` gaps are passed over. With V the
    rounded eigenvectors, V†W(matrix − t)V is nearly diagonal, and has as many negative eigenvalues as
    matrix − t. Here W is the metric. The last cut is above the whole spectrum.
    """
    size = matrix.shape[0]
    require_inertia(size)
    normalised, centre, scale = _normalised(matrix)
    blocks = _blocks(normalised, metric)
    floating = _floating(normalised, metric)
    spectra = [np.linalg.eigh(floating[np.ix_(block, block)]) for block in blocks]
    del floating
    values = np.sort(np.concatenate([block_values for block_values, _ in spectra]))
    gaps = np.flatnonzero(np.diff(values) > _WIDE_GAP * (values[-1] - values[0]))[skip:]
    bottom = int(np.argmin([block_values[0] for block_values, _ in spectra]))
    lowest = np.zeros(size, dtype=spectra[bottom][1].dtype)
    lowest[blocks[bottom]] = spectra[bottom][1][:, 0]
    if len(gaps):
        changes = [_exact_copy(vectors, metric, block) for block, (_, vectors) in zip(blocks, spectra)]
    for gap in gaps:
        cut = _short_number_between(values[gap], values[gap + 1])
        form = metric.form(normalised - SparseMatrix.identity(size) * cut)
        below = 0
        support = np.zeros(size, dtype=bool)
        for block, change in zip(blocks, changes):
            count = _negative_count(change.adjoint() @ form.rows(block).columns(block).apply(change))
            if count is None:
                break
            below += count
            support[block] = count > 0
        else:
            yield Cut(centre + cut * scale, below, np.flatnonzero(support), lowest)
    # The normalised entries are below 1, so no eigenvalue is above `size`.
    yield Cut(centre + (size + 1) * scale, size, np.arange(size), lowest)


def is_positive_definite(matrix: ExactMatrix) -> bool:
    """Whether a Hermitian matrix is positive definite.

    [[A, B], [B†, D]] is so exactly when A and the Schur complement D − B†A⁻¹B both are.
    """
    size = matrix.shape[0]
    if size == 1:
        return matrix[0, 0].sign() > 0
    first = slice(size // 2)
    rest = slice(size // 2, size)
    if not is_positive_definite(matrix[first, first]):
        return False
    solved = matrix[first, first].solve(matrix[first, rest])
    return solved is not None and is_positive_definite(matrix[rest, rest] - matrix[rest, first] @ solved)


def _falls_with_time(generator: SparseMatrix, gram: SparseMatrix) -> bool:
    """Whether x†·gram·x is proved to fall along every solution of dx/dt = generator·x."""
    product = generator.adjoint().apply(gram.to_dense())
    # The count allows for an error of some units in the numerators, which would swamp small whole entries.
    return _negative_count((product + product.adjoint()) * 2**_MARGIN_BITS) == generator.shape[0]


def are_modes_decaying(generator: SparseMatrix) -> bool:
    """True only if every eigenvalue of any square matrix G has a negative real part. False proves nothing.

    By Lyapunov's theorem that is so if G†P + PG is negative definite, for some P = W†W. Floating point
    proposes W, and the test is exact.
    """
    from scipy.linalg import solve_continuous_lyapunov

    size = generator.shape[0]
    require_inertia(size)
    generator = generator.near_unit_size()
    if _falls_with_time(generator, SparseMatrix.identity(size)):
        return True  # as when every mode has a loss of its own
    floating = generator.to_numpy()
    if np.linalg.eigvals(floating).real.max() > -_SLOWEST_DECAY:
        return False
    weights, vectors = np.linalg.eigh(solve_continuous_lyapunov(floating.conj().T, -np.eye(size)))
    sizes = np.abs(weights)
    root = rounded(np.sqrt(sizes / sizes.max())[:, None] * vectors.conj().T, _LYAPUNOV_BITS)
    return _falls_with_time(generator, SparseMatrix.from_dense(root.adjoint() @ root))
