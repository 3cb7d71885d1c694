"""The Hamiltonian and the jumps of a superoperator, such as QuTiP's `liouvillian(H, c_ops)`, found exactly.

Write L·ρ = Kρ + ρK† + Σ γ·AρA†, and |A) for the entries of A as a column. With its entries sorted as for a
Choi matrix, L is C = |K)(1| + |1)(K| + Σ γ·|A)(A|.

A multiple of the identity can be moved from a jump into K, and a phase of K does nothing. So each A may be
taken to have the entry (0, 0) equal to 0, and K to have a real one there. Column 0 of C then gives K. The
rest of C is positive just if L has Lindblad's form, and elimination splits it into jumps with positive rates.
They give the same L as the user's jumps did, but may be other combinations of them.
"""

import math
from typing import NamedTuple

import numpy as np

from .._arithmetic.radicals import RadicalMatrix
from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError
from .._base.jobs import report
from .._model.operators import hermiticity_fault
from .._numbers.numbers import IMAGINARY, Number


class LindbladForm(NamedTuple):
    """H, and each jump after its rate."""

    hamiltonian: RadicalMatrix
    jumps: list[tuple[Number, RadicalMatrix]]


def _refusal(fault: str) -> InputError:
    return InputError(
        f"this superoperator is not exactly of Lindblad's form, as {fault}. Rounding may be the cause. Give"
        " the Hamiltonian and the jumps, as in er.Lindbladian(H, c_ops)."
    )


def _choi_matrix(generator: RadicalMatrix, dim: int) -> RadicalMatrix:
    """QuTiP stacks columns, so ρ ↦ AρB† has A[i, k]·conj(B[j, l]) in row i + d·j and column k + d·l."""
    bra_after, ket_after = np.divmod(generator.coefficients.row_numbers().astype(np.int64), dim)
    bra_before, ket_before = np.divmod(generator.coefficients.indices.astype(np.int64), dim)
    return generator.moved(generator.shape, ket_after * dim + ket_before, bra_after * dim + bra_before)


def _as_matrix(column: RadicalMatrix, dim: int) -> RadicalMatrix:
    return column.moved((dim, dim), *np.divmod(column.coefficients.row_numbers(), dim))


def lindblad_form(generator: RadicalMatrix) -> LindbladForm:
    """From the d² × d² matrix of L. It is refused unless it is exactly of that form."""
    dim = math.isqrt(generator.shape[0])
    choi = _choi_matrix(generator, dim)
    if choi != choi.adjoint():
        raise _refusal("it does not keep a density matrix Hermitian")
    levels = np.arange(dim)
    identity = RadicalMatrix.of(SparseMatrix.identity(dim)).moved((dim**2, 1), levels * (dim + 1), 0 * levels)
    drift = choi.columns([0]) - identity * (choi[0, 0] / 2)
    rest = choi - drift @ identity.adjoint() - identity @ drift.adjoint()

    # K = −iH − ½ Σ γ·A†A, so adding the last sum leaves −iH.
    coherent_part = _as_matrix(drift, dim)
    jumps: list[tuple[Number, RadicalMatrix]] = []
    while not rest.is_zero:
        report("finding the jumps", len(jumps))
        pivot = int(rest.coefficients.row_numbers()[0])
        rate: Number = rest[pivot, pivot]
        if rate.sign() <= 0:
            raise _refusal("a rate would be negative")
        column = rest.columns([pivot]) / rate
        rest = rest - column @ column.adjoint() * rate
        jump = _as_matrix(column, dim)
        coherent_part = coherent_part + jump.adjoint() @ jump * (rate / 2)
        jumps.append((rate, jump))
    hamiltonian = coherent_part * IMAGINARY
    if hermiticity_fault(hamiltonian) is not None:
        raise _refusal("it does not keep the trace")
    return LindbladForm(hamiltonian, jumps)
