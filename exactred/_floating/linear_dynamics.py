"""dx/dt = G(t)·x in floating point, for a generator that need not be normal.

Such a matrix may have no basis of eigenvectors, or a useless one, so it is never diagonalised. The state goes
from each time to the next by an exponential, and on a uniform grid one exponential serves every step.

The evolution is physical, and stays bounded, only while no rate is negative and time runs forwards. Both are
checked here: a driven rate at every time that the integrator looks at.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
import scipy.sparse

from .._arithmetic.matrices import require_dense
from .._base.errors import InputError
from .._base.jobs import report
from .._model.points import real_value
from .._numbers.integers import Array
from .._systems.rates import require_no_negative
from .dynamics import combine, dense, drives_among, undriven_part
from .long_times import long_time_average
from .propagators import (
    dense_exponential,
    exponential_action,
    integrate,
    legs,
    seconds_for_exponential,
    seconds_for_products,
)

Rates = Mapping[str, Mapping[str, float]]  # for each rate, the weight of each term's coefficient in it

_LARGEST_EXPONENTIATED = 3000  # past this, a dense exponential takes minutes
_GRID_ROUNDING = 4e-16  # of the last time: how far rounding moves the points of a uniform grid


def _steps(stops: Array) -> Array:
    """The gaps between 0 and the sorted times. Those of a uniform grid, which differ by rounding, are one."""
    steps = np.diff(stops, prepend=0)
    if len(stops) > 2:
        mean = (stops[-1] - stops[0]) / (len(stops) - 1)
        off_grid = stops - stops[0] - mean * np.arange(len(stops))
        if np.abs(off_grid).max() <= _GRID_ROUNDING * np.abs(stops).max():
            steps[1:] = mean
    return steps


def _stepper(generator: Any, steps: Array) -> Callable[[float, Array], Array]:
    """A function of (step, state) that gives the later state, by whichever way should cost less in all."""
    size = generator.shape[0]
    norm = float(abs(generator).sum(axis=0).max())
    # A dense matrix acts on a vector about four times faster, for each entry, than a sparse one.
    entries = size**2 // 4 if isinstance(generator, np.ndarray) else generator.nnz
    by_products = seconds_for_products(entries, norm * float(np.abs(steps).sum()), len(steps))
    by_squaring = 0.0
    for step in set(steps.tolist()) - {0}:
        by_squaring += seconds_for_exponential(size, norm * abs(step), is_complex=np.iscomplexobj(generator))
    if size > _LARGEST_EXPONENTIATED or by_products < by_squaring:
        return partial(exponential_action, generator, norm)
    matrix = dense(generator)

    @lru_cache(maxsize=1)  # a uniform grid needs only the last, and more could fill the memory
    def exponential(step: float) -> Array:
        return dense_exponential(matrix * step, norm * abs(step))

    return lambda step, state: np.asarray(exponential(step) @ state)


def _constant(generator: Any, start: Array, times: Array) -> Array:
    """x at each time under a constant generator, one a row."""
    rows = np.tile(start.astype(np.result_type(start, generator.dtype)), (len(times), 1))
    for leg in legs(times):
        steps = leg.sign * _steps(leg.stops)
        stepped = _stepper(generator, steps)
        states = [start]
        for step in steps.tolist():
            report("time steps", len(states), len(steps))
            states.append(stepped(step, states[-1]))
        rows[leg.positions] = np.array(states[1:])[leg.stop_numbers]
    return rows


def evolve_linear(
    terms: Mapping[str, Any],
    values: Mapping[str, Any],
    rates: Rates,
    start: Array,
    times: Array,
    max_step: float,
) -> Array:
    """x at each time, one a row, from `start` at time 0. A value may be a function of time."""
    require_dense(len(times), len(start), "the evolved states", 48)
    if rates and (times < 0).any():
        raise InputError("an open system evolves forwards only. Give times from 0 on.")
    drives = drives_among(values)
    driven_rates = {label: weights for label, weights in rates.items() if weights.keys() & drives.keys()}
    fixed_rates = {label: weights for label, weights in rates.items() if label not in driven_rates}
    require_no_negative(fixed_rates, values)
    if not len(start):
        return np.zeros((len(times), 0))
    fixed = undriven_part(terms, values, times)
    if not drives:
        return _constant(fixed, start, times)

    def derivative(time: float, state: Array) -> Array:
        now = {name: real_value(drive(time), f"parameter {name!r}") for name, drive in drives.items()}
        require_no_negative(driven_rates, {**values, **now}, f" at the time {time:.6g}")
        total: Array = fixed @ state
        for name, value in now.items():
            total += value * (terms[name] @ state)
        return total

    rows = integrate(derivative, start, times, max_step)
    is_complex = any(map(np.iscomplexobj, (start, *terms.values())))
    return rows if is_complex else rows.real


def average_linear(
    terms: Mapping[str, Any],
    values: Mapping[str, float],
    rates: Rates,
    start: Array,
    balance: Array | None = None,
) -> Array:
    """The long-time average of x from `start`, as one row. It is solved for as balance·x, entry by entry."""
    require_no_negative(rates, values)
    if not len(start):
        return np.zeros((1, 0))
    generator = combine(terms, values)
    if balance is None:
        return long_time_average(generator, start)[None]
    balanced = scipy.sparse.diags_array(balance) @ generator @ scipy.sparse.diags_array(1 / balance)
    return np.asarray(long_time_average(balanced, start * balance) / balance)[None]
