"""Long-time averages in floating point, where the equations may have modes that grow.

Large equations are diagonalised, which is far quicker than `moment_limits.py`. But at a threshold of
instability two modes merge, and rounding would decide. So the eigenvectors are trusted only if they are well
conditioned and no rate of growth is near rounding. All other cases, and all small ones, are solved exactly.
"""

import sys
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from .._arithmetic.matrices import require_dense
from .._arithmetic.sparse import SparseMatrix, matrix_sum
from .._base.errors import FloatRangeError
from .._methods.open.moment_equations import common_values
from .._methods.open.moment_limits import (
    LARGEST_FOR_ROUTH,
    GrowthError,
    MomentEquations,
    exact_averages,
    kernel_basis,
)
from .._numbers.integers import Array
from .long_times import SAME_ENERGY

_MOST_CONDITION = 1e6  # of the eigenvectors, in the 1-norm. Ten digits are left.
_CLEAR_RATE = 1e-9  # of the largest eigenvalue: rounding does not move one so far
_CLEAR_WEIGHT = 1e-7  # of all the weight of one output from one start
_LARGEST_DENOMINATOR = 10**6
_ROUNDING = 4 * sys.float_info.epsilon


def require_in_range(values: Array) -> None:
    """Refuse the result of an evolution that has overflowed."""
    if not np.isfinite(values).all():
        raise FloatRangeError("the values grow past 1e308, where floating point ends. Ask for earlier times.")


def meant_fraction(value: float) -> Fraction:
    """The simple fraction within rounding of a float, or else its exact value.

    So a gain of 3·0.1 and a loss of 0.3 are at their threshold, and not to one side of it by chance.
    """
    simple = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if abs(simple - value) <= _ROUNDING * abs(value) else Fraction(value)


def generator_at(
    terms: Sequence[SparseMatrix], names: Sequence[str], values: Mapping[str, float]
) -> SparseMatrix:
    """Σ coefficient·term, exactly, from floating coefficients by name. The constant needs none."""
    return matrix_sum([term * meant_fraction(values.get(name, 1)) for name, term in zip(names, terms)])


def _by_eigenvectors(equations: MomentEquations) -> Array | None:
    """The averages, or None if floating point cannot be trusted with them."""
    size = equations.generator.shape[0]
    require_dense(size, size, "the eigenvectors for a long-time average", 96)
    eigenvalues, vectors = np.linalg.eig(equations.generator.near_unit_size().to_numpy())
    if not np.linalg.cond(vectors, 1) < _MOST_CONDITION:
        return None
    seen = equations.outputs.to_numpy() @ vectors
    excited = np.linalg.solve(vectors, equations.starts.to_numpy())
    scale = np.abs(eigenvalues).max()
    grows = eigenvalues.real > _CLEAR_RATE * scale
    growing_weights = np.abs(seen[:, grows]) @ np.abs(excited[grows])
    if growing_weights.max() > _CLEAR_WEIGHT * (np.abs(seen) @ np.abs(excited)).max():
        raise GrowthError
    is_steady = np.abs(eigenvalues) <= SAME_ENERGY * scale
    is_slow = np.abs(eigenvalues) <= _CLEAR_RATE * scale
    if eigenvalues.real.max() > SAME_ENERGY * scale or (is_slow != is_steady).any():
        return None
    return np.asarray(seen[:, is_steady] @ excited[is_steady])


def floating_averages(equations: MomentEquations) -> Array:
    """The long-time average of each output from each start. Raises GrowthError if one has none."""
    size = equations.generator.shape[0]
    if not size:
        return np.zeros((equations.outputs.shape[0], equations.starts.shape[1]))
    averages = _by_eigenvectors(equations) if size > LARGEST_FOR_ROUTH else None
    return exact_averages(equations).to_numpy() if averages is None else averages


def common_floating_values(equations: MomentEquations) -> Array | None:
    """As `common_values`, in floating point. Whether the state matters is still decided exactly."""
    generator, _, starts = equations
    is_small = generator.shape[0] <= LARGEST_FOR_ROUTH
    if is_small or (starts.shape[1] > 1 and kernel_basis(generator.T).shape[1] > 1):
        values = common_values(exact_averages(equations))
        return None if values is None else values.to_numpy()[:, 0]
    # There is one start, or only the identity is conserved.
    averages = floating_averages(equations)
    column = np.abs(averages[-1]).argmax()
    return np.asarray(averages[:, column] / averages[-1, column])
