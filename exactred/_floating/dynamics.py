"""A user's values and times as floats, and Schrödinger's equation with them.

A model is a sum of terms, each times a product of parameters. `term_values` in `_model/points.py` gives each
term its coefficient, which is a number or a drive, and `combine` sums the terms' matrices. A number that is
not finite is refused there, so that no solver meets one. With no drive the state goes by an exponential, and
otherwise by an integrator. `propagators.py` has both.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._arithmetic.matrices import require_dense
from .._base.errors import FloatRangeError, InputError
from .._base.jobs import report
from .._base.limits import memory_limit
from .._float_rules.float_reader import FloatReader
from .._model.points import is_drive, match_parameters, real_value, term_values
from .._model.times import listed, read_time
from .._numbers.integers import Array
from .._operators.parameters import Parameters
from .._text.time_functions import mentions_time
from .propagators import exponential_action, integrate, seconds_for_eigenvectors, seconds_for_products

_ALWAYS_DIAGONALISED = 512  # rows, which take under a tenth of a second
_BYTES_TO_DIAGONALISE = 64  # for each entry: the matrix, its eigenvectors and LAPACK's workspace
_FEWEST_STEPS = 100  # with no bound on its step, the integrator can jump over a whole pulse


# ---- Values and times


def fixed_values(parameters: Parameters, at: Any, what: str) -> dict[str, Any]:
    """Each term's coefficient, for a question that has no meaning under a drive. `what` names its answer."""
    for name, value in match_parameters(at, parameters.names).items():
        if is_drive(value) or mentions_time(value):
            raise InputError(f"{what} need a number for parameter {name!r}, and not a function of time")
    return term_values(parameters, at)


def floating_times(times: Any) -> Array:
    """One time or several, which may be exact or text such as "pi/2", as an array of floats."""
    reader = FloatReader("binary")
    values = []
    for time in listed(times):
        value = time if isinstance(time, float) else float(read_time(time, reader))
        values.append(real_value(value, "times"))
    return np.array(values, dtype=float)


def longest_step(max_step: Any, times: Array) -> float:
    """A user's bound on the integrator's step, or else the default for these times."""
    if max_step is None:
        return float(np.abs(times).max(initial=0)) / _FEWEST_STEPS
    if isinstance(max_step, float) and max_step == math.inf:
        return math.inf
    longest = real_value(max_step, "max_step")
    if longest <= 0:
        raise InputError("max_step must be positive")
    return longest


# ---- Matrices at a point


def dense(matrix: Any) -> Array:
    """A NumPy or SciPy matrix as a NumPy one. Raises LimitError if that does not fit."""
    if isinstance(matrix, np.ndarray):
        return matrix
    require_dense(*matrix.shape)
    return np.asarray(matrix.toarray())


def combine(operators: Mapping[str, Any], values: Mapping[str, Any]) -> Any:
    """Σ value·operator. An operator without a value is the constant."""
    terms = []
    with np.errstate(over="ignore", invalid="ignore"):  # an overflow is refused below, in our own words
        for name, operator in operators.items():
            terms.append(operator * real_value(values.get(name, 1), f"parameter {name!r}"))
        total = sum(terms[1:], terms[0])
    if not np.isfinite(abs(total).max()):
        raise FloatRangeError
    return total


def drives_among(values: Mapping[str, Any]) -> dict[str, Any]:
    """The coefficients that depend on time, by their terms' names."""
    return {name: value for name, value in values.items() if is_drive(value)}


def undriven_part(operators: Mapping[str, Any], values: Mapping[str, Any], times: Array) -> Any:
    """The sum of the terms that have no drive. It is refused if its phases would pass the range of floats."""
    fixed = combine(operators, {**values, **dict.fromkeys(drives_among(values), 0)})
    norm_bound = float(abs(fixed).max()) * fixed.shape[0]
    if not math.isfinite(norm_bound * float(np.abs(times).max(initial=0))):
        raise FloatRangeError
    return fixed


# ---- Schrödinger's equation


def _is_quicker_to_diagonalise(hamiltonian: Any, norm: float, times: Array) -> bool:
    size = hamiltonian.shape[0]
    if isinstance(hamiltonian, np.ndarray) or size <= _ALWAYS_DIAGONALISED:
        return True
    # The products go back to the earliest time first, and then forwards through all the others.
    phase = norm * (times.max(initial=0) - 2 * times.min(initial=0))
    by_products = seconds_for_products(hamiltonian.nnz, phase, len(times))
    fits = _BYTES_TO_DIAGONALISE * size**2 <= memory_limit()
    return fits and seconds_for_eigenvectors(size) < by_products


def _constant(hamiltonian: Any, start: Array, times: Array) -> Array:
    """The state at each time under a constant Hamiltonian, one a row."""
    norm = float(abs(hamiltonian).sum(axis=0).max())
    if _is_quicker_to_diagonalise(hamiltonian, norm, times):
        energies, vectors = np.linalg.eigh(dense(hamiltonian))
        amplitudes = np.exp(-1j * np.outer(times, energies)) * (vectors.conj().T @ start)
        return np.asarray(amplitudes @ vectors.T)
    generator = -1j * hamiltonian
    rows = np.empty((len(times), len(start)), dtype=complex)
    now = 0.0
    state = start.astype(complex)
    for done, index in enumerate(np.argsort(times)):
        report("evolving to each time", done, len(times))
        state = exponential_action(generator, norm, times[index] - now, state)
        rows[index] = state
        now = times[index]
    return rows


def evolve(
    operators: Mapping[str, Any], values: Mapping[str, Any], start: Array, times: Array, max_step: float
) -> Array:
    """The state at each time, one a row, from `start` at time 0. A value may be a function of time."""
    require_dense(len(times), len(start), "the evolved states", 48)
    drives = drives_among(values)
    fixed = undriven_part(operators, values, times)
    if not drives:
        return _constant(fixed, start, times)

    last = float(np.abs(times).max(initial=0))

    def derivative(time: float, state: Array) -> Array:
        report("evolving, in hundredths of the time", min(int(100 * abs(time) / last), 100), 100)
        total: Array = fixed @ state
        for name, drive in drives.items():
            total += real_value(drive(time), f"parameter {name!r}") * (operators[name] @ state)
        return -1j * total

    return integrate(derivative, start, times, max_step)
