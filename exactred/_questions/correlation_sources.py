"""A correlation's floating values: on operator strings, on a closed model's blocks, or on bosons' moments.

All give the same four things at a point: the values in time, the lines, the one-sided transform, and the
product of the means. `values` has each term's coefficient throughout.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse

from .._arithmetic.matrices import ExactMatrix
from .._base.errors import InputError
from .._floating.block_dynamics import BlockEvolution
from .._floating.class_forms import ClassForm
from .._floating.dynamics import combine
from .._floating.growth import (
    common_floating_values,
    floating_averages,
    generator_at,
    meant_fraction,
    require_in_range,
)
from .._floating.line_shapes import (
    Signal,
    SpectralLines,
    average_of_tables,
    lines_of_signal,
    lines_of_tables,
    transform_of_lines,
    transform_of_signal,
)
from .._floating.linear_dynamics import Rates, average_linear, evolve_linear
from .._methods.open.correlation_frames import CorrelationFrames
from .._methods.open.moment_equations import MomentFrames, equations_at, moments
from .._methods.open.moment_limits import GrowthError, MomentEquations
from .._methods.open.steady_equations import IDENTITY
from .._numbers.integers import Array
from .._numbers.numbers import ONE
from .._superoperators.operands import Operand
from .block_sources import BlockSource
from .cutoffs import spread_support


class OnStrings:
    """In nearly orthonormal coordinates, one for each string."""

    def __init__(self, frames: CorrelationFrames, rates: Rates) -> None:
        self._is_steady = frames.is_steady
        self._rates = rates
        space = frames.space
        self.method = space.method
        self.size = space.dim
        form = ClassForm(space)
        *terms, self._kick = form.floating.terms
        self._terms = dict(zip(frames.problem.system._parameters.generator_names, terms))
        self._links = scipy.sparse.csr_array(sum(map(abs, terms)))
        self._start = form.floating.states[0]
        self._row = form.output(frames.later)
        self._unit = form.output(IDENTITY)
        self._balance = np.ones(self.size) if form.balance is None else form.balance

    def _between(self, start: Array, row: Array) -> Array:
        """The coordinates that the start can reach, and that can reach the row. No others matter."""
        return np.flatnonzero(
            spread_support(start != 0, self._links) & spread_support(row != 0, self._links.T)
        )

    def _terms_on(self, kept: Array) -> dict[str, Any]:
        return {name: term[kept][:, kept] for name, term in self._terms.items()}

    def _average(self, values: Mapping[str, Any]) -> Array:
        """The long-time average of the state that was posed."""
        kept = np.flatnonzero(spread_support(self._start != 0, self._links))
        average = np.zeros(len(self._start), dtype=complex)
        average[kept] = average_linear(
            self._terms_on(kept), values, {}, self._start[kept], self._balance[kept]
        )[0]
        return average

    def _kicked(self, values: Mapping[str, Any]) -> Array:
        """B·ρ."""
        return np.asarray(self._kick @ (self._average(values) if self._is_steady else self._start))

    def signal(self, values: Mapping[str, Any]) -> Signal:
        """The correlation, for constant coefficients."""
        start = self._kicked(values)
        kept = self._between(start, self._row)
        if not len(kept):
            return Signal(scipy.sparse.csr_array((0, 0)), start[kept], self._row[kept])
        # It will be solved for by elimination, which needs the balanced scale.
        scale = self._balance[kept]
        generator = combine(self._terms_on(kept), values)
        generator = scipy.sparse.diags_array(scale) @ generator @ scipy.sparse.diags_array(1 / scale)
        return Signal(generator, start[kept] * scale, self._row[kept] / scale)

    def values(self, values: Mapping[str, Any], times: Array, max_step: float) -> Array:
        start = self._kicked(values)
        kept = self._between(start, self._row)
        # The integrator's error is absolute, so the start is given the length 1.
        length = float(np.linalg.norm(start[kept])) or 1
        states = evolve_linear(
            self._terms_on(kept), values, self._rates, start[kept] / length, times, max_step
        )
        return np.asarray(states @ self._row[kept] * length, dtype=complex)

    def lines(self, values: Mapping[str, Any]) -> SpectralLines:
        return lines_of_signal(self.signal(values))

    def transform(self, values: Mapping[str, Any], points: Array) -> Array:
        return transform_of_signal(self.signal(values), points)

    def means(self, values: Mapping[str, Any]) -> complex:
        """⟨B⟩ at time 0, times the long-time average of ⟨A⟩."""
        earlier = complex(self._unit @ self._kicked(values))
        return earlier and earlier * complex(self._row @ self._average(values))


class OnBlocks:
    """By the eigenvectors of each block."""

    def __init__(self, source: BlockSource) -> None:
        self._blocks, self._evolution, self.method = source

    def values(self, values: Mapping[str, Any], times: Array, max_step: float) -> Array:
        return np.asarray(self._evolution.expectations(values, times, max_step)[0])

    def lines(self, values: Mapping[str, Any]) -> SpectralLines:
        return lines_of_tables(self._evolution.lines(values))

    def transform(self, values: Mapping[str, Any], points: Array) -> Array:
        return transform_of_lines(self.lines(values), points)

    @cached_property
    def _without_kick(self) -> BlockEvolution:
        return BlockEvolution([block._replace(fixed=block.fixed[1:]) for block in self._blocks], 1)

    def means(self, values: Mapping[str, Any]) -> complex:
        """As on strings."""
        earlier = 0j
        for block in self._blocks:
            kick, state = block.fixed
            earlier += float(block.copies) * complex((kick * state.T).sum())
        if not earlier:
            return 0
        return earlier * complex(average_of_tables(self._without_kick.lines(values), 1)[0])


class OnMoments(OnStrings):
    """Where a boson has no cut-off: a coordinate for each operator in the closure of A."""

    def __init__(self, frames: MomentFrames, rates: Rates) -> None:
        self._frames = frames
        self._is_steady = frames.is_steady
        self._rates = rates
        space = frames.space
        self.method = space.method
        self.size = space.dim
        self._names = frames.problem.system._parameters.generator_names
        self._exact_terms = [term.T for term in space.terms]
        self._terms = {name: term.to_scipy() for name, term in zip(self._names, self._exact_terms)}
        self._links = scipy.sparse.csr_array(sum(map(abs, self._terms.values())))
        self._row = space.starts.to_numpy()[:, 0]
        self._balance = np.ones(self.size)

    def _steady_values(self, values: Mapping[str, Any], observables: Sequence[Operand]) -> Array:
        coefficients = {name: ONE * meant_fraction(values.get(name, 1)) for name in self._names}
        equations = equations_at(self._frames.problem, coefficients, observables, None)
        try:
            found = common_floating_values(equations)
        except GrowthError:
            raise GrowthError(
                "the moments grow without bound at these parameters, so 'steady' names no state. Give an"
                " initial state."
            ) from None
        if found is None:
            raise InputError(
                "this correlation's start depends on the initial state, so 'steady' names no one state. Give"
                " the one that you mean."
            )
        return found[: len(observables)]

    def _exact_average(self, values: Mapping[str, Any], start: ExactMatrix) -> complex:
        """The long-time average of ⟨A⟩ from this x, with a GrowthError if it has none."""
        generator = generator_at(self._exact_terms, self._names, values)
        return complex(
            floating_averages(MomentEquations(generator, self._frames.space.starts.T, start))[0, 0]
        )

    def _kicked(self, values: Mapping[str, Any]) -> Array:
        if self._is_steady:
            return self._steady_values(values, self._frames.products)
        return self._frames.start.to_numpy()[:, 0]

    def signal(self, values: Mapping[str, Any]) -> Signal:
        """A correlation that grows has no lines and no spectrum, and is refused."""
        # A steady start is known only in floating point, so the correlation must be bounded from every start.
        starts = ExactMatrix.identity(self.size) if self._is_steady else self._frames.start
        self._exact_average(values, starts)
        return super().signal(values)

    def values(self, values: Mapping[str, Any], times: Array, max_step: float) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            found = super().values(values, times, max_step)
        require_in_range(found)
        return found

    def means(self, values: Mapping[str, Any]) -> complex:
        frames = self._frames
        if self._is_steady:
            return complex(self._steady_values(values, [frames.later, frames.earlier]).prod())
        earlier = complex(moments(frames.problem, [frames.earlier])[0, 0])
        return earlier and earlier * self._exact_average(values, frames.space.traces(frames.problem.states))
