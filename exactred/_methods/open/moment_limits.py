"""The exact long-time average of dx/dt = G·x, where nothing says in advance that x stays bounded.

On a finite space a Lindbladian cannot make anything grow. With no cut-off it can, and the equations G·x = 0
of an amplifier have a solution all the same, with a negative number of photons. So an average is returned
only with a proof that the value stays bounded. There are two:

- By Lyapunov's theorem, every mode decays but for the conserved ones. That is quick, and the usual case.
- Otherwise G is cut down to the modes that the start excites and the output sees. Each eigenvalue then has
  one Jordan block, so the characteristic polynomial decides, by Routh's test.

The average of a bounded x is its projection onto the kernel of G, along the image.
"""

from typing import NamedTuple

import numpy as np

from ..._arithmetic.components import component_labels, members_by_label
from ..._arithmetic.inertia import are_modes_decaying
from ..._arithmetic.matrices import ExactMatrix, hstack, vstack
from ..._arithmetic.sparse import SparseMatrix
from ..._arithmetic.sparse_solving import sparse_kernel
from ..._base.deadlines import require_time
from ..._base.errors import InputError, LimitError
from ..._closure.closure import close
from ..._numbers.numbers import ONE, POWERS_OF_I, ZERO, Number, rational

# Routh's numbers have digits in proportion to the square of the dimension.
LARGEST_FOR_ROUTH = 64


class GrowthError(InputError):
    """An expectation value grows without bound, and so has no long-time average."""

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "this value grows without bound at these parameters, as in an amplifier or an unstable"
            " squeezer, so it has no long-time average. Ask for it at given times."
        )


class MomentEquations(NamedTuple):
    """dx/dt = generator·x at one point. `outputs` has a row for each value, and `starts` has columns."""

    generator: SparseMatrix
    outputs: ExactMatrix
    starts: ExactMatrix


def kernel_basis(matrix: SparseMatrix) -> ExactMatrix:
    """Columns that span the kernel of a square matrix."""
    basis = sparse_kernel(matrix)
    assert basis is not None
    return basis


def _all_others_decay(generator: SparseMatrix, conserved: ExactMatrix) -> bool:
    """Whether every mode on which the `conserved` columns vanish is proved to decay."""
    rest = generator
    if conserved.shape[1]:
        echelon, pivots = conserved.T.rref()
        free = np.delete(np.arange(generator.shape[0]), pivots)
        if not len(free):
            return True
        # Those modes span an invariant space, in which the free entries are coordinates.
        on_free = generator.rows(free)
        bound = SparseMatrix.from_dense(echelon.columns(free))
        rest = on_free.columns(free) - on_free.columns(np.array(pivots)) @ bound
    # The matrix is triangular in its strongly connected blocks, so it has their eigenvalues.
    labels = component_labels(rest.shape[0], rest.row_numbers(), rest.indices, is_directed=True)
    return all(are_modes_decaying(rest.rows(block).columns(block)) for block in members_by_label(labels))


def _projected(equations: MomentEquations, conserved: ExactMatrix) -> ExactMatrix:
    """The outputs on the starts' parts in the kernel. The eigenvalue 0 must have no Jordan block."""
    generator, outputs, starts = equations
    if not conserved.shape[1]:
        return ExactMatrix.zeros(outputs.shape[0], starts.shape[1])
    steady = kernel_basis(generator)
    # The average is the steady vector that has the start's conserved values.
    return outputs @ steady @ (conserved.T @ steady).inverse() @ (conserved.T @ starts)


def _remainder(dividend: list[Number], divisor: list[Number]) -> list[Number]:
    """For coefficients from the highest down, and degrees that differ by 1. Leading zeros are kept."""
    for _ in range(2):
        factor = dividend[0] / divisor[0]
        dividend = [value - factor * other for value, other in zip(dividend, [*divisor, ZERO])][1:]
    return dividend


def has_bounded_solutions(polynomial: list[Number]) -> bool:
    """Whether a monic polynomial's roots have negative real parts, or are imaginary and simple.

    The coefficients are from the highest down. With z = iw the polynomial is a multiple of A(w) − i·B(w), for
    real A and B. Its roots are all on the left just if Sturm's chain of A and B falls by one degree at each
    step, with positive leading coefficients. Imaginary roots are common to A and B, and so to the member at
    which the chain breaks off. That member's roots are real and simple just if the chain can go on in the
    same way from its derivative.
    """
    turned = [value * POWERS_OF_I[-k % 4] for k, value in enumerate(polynomial)]
    higher = [(value + value.conjugate()) * rational(1, 2) for value in turned]
    lower = [(value - real) * POWERS_OF_I[1] for value, real in zip(turned, higher)][1:]
    has_broken_off = False
    while lower:
        require_time()
        if not any(lower) and not has_broken_off:
            has_broken_off = True
            lower = [value * (len(lower) - k) for k, value in enumerate(higher[:-1])]
        if lower[0].sign() <= 0:
            return False
        following = [-value for value in _remainder(higher, lower)]
        higher = lower
        lower = following
    return True


def _seen_part(generator: SparseMatrix, output: ExactMatrix, starts: ExactMatrix) -> MomentEquations | None:
    """The least equations for one output, or None if it is always 0."""
    if starts.is_zero:
        return None
    reached = close([generator], starts)
    form = reached.basis().T.apply(output.T)
    if form.is_zero:
        return None
    seen = close([reached.reduced_maps()[0].T], form)
    return MomentEquations(
        seen.reduced_maps()[0].T, seen.reduced_starts().T, seen.basis().T.apply(reached.reduced_starts())
    )


def _characteristic_polynomial(least: MomentEquations) -> list[Number]:
    """From the highest coefficient down. It is the first relation among the output's derivatives."""
    derivatives = [least.outputs.T]
    transposed = least.generator.T
    for _ in range(transposed.shape[0]):
        derivatives.append(transposed.apply(derivatives[-1]))
    weights = hstack(derivatives[:-1]).solve(derivatives[-1])
    assert weights is not None  # they are a basis of the forms
    return [ONE, *(-value for (value,) in reversed(weights.tolist()))]


def _by_routh(generator: SparseMatrix, output: ExactMatrix, starts: ExactMatrix) -> ExactMatrix:
    """The averages of one output."""
    least = _seen_part(generator, output, starts)
    if least is None:
        return ExactMatrix.zeros(1, starts.shape[1])
    if not has_bounded_solutions(_characteristic_polynomial(least)):
        raise GrowthError
    return _projected(least, kernel_basis(least.generator.T))


def exact_averages(equations: MomentEquations) -> ExactMatrix:
    """The long-time average of each output from each start. Raises GrowthError if one has none."""
    generator, outputs, starts = equations
    conserved = kernel_basis(generator.T)
    if _all_others_decay(generator, conserved):
        return _projected(equations, conserved)
    if generator.shape[0] > LARGEST_FOR_ROUTH:
        raise LimitError(
            "not all modes are proved to decay at these parameters, so this value may grow without bound. To"
            f" decide that exactly for more than {LARGEST_FOR_ROUTH} equations is past a fixed limit."
        )
    return vstack([_by_routh(generator, outputs.rows([row]), starts) for row in range(outputs.shape[0])])
