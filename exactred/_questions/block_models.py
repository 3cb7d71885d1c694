"""A closed model's linear model, whose expectation values come from blocks and not from its own matrices.

Where nothing reduces, the minimal model of a mixed state has up to d² dimensions, while its expectation
values need only the eigenvectors of blocks of at most d levels. So the minimal model waits until something
exact is asked for, and is then the same as if it had been found at once.
"""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._base.deferred import Deferred
from .._floating.line_shapes import average_of_tables
from .._methods.open.minimal_models import LinearSystem, linear_system
from .._methods.open.open_problem import OpenProblem, pose_open
from .._methods.open.operator_closures import FrameRace, first_to_finish, searches_for
from .._methods.orbits.finite_orbits import holding_orbit
from .._numbers.integers import Array
from .._systems.lindbladian import Lindbladian
from .block_sources import BlockSource, blocks_if_quicker, is_closed
from .evolving import EvolvingResult, OwnOperator, Run, Simulated
from .full_states import FullState, bounding_state
from .linear_models import LinearModel, proved_source
from .linear_sources import ProvedSource, read_output
from .rounding import search_linear
from .waiting_models import WaitingSource, proved_or_waiting


def _minimal_system(race: FrameRace) -> LinearSystem:
    source = ProvedSource(linear_system(race.closure()))
    search_linear(source, "the reduced model")
    return source.system


class BlockModel(LinearModel):
    """It has a source of blocks for each initial state. To users it is a `LinearModel`."""

    def __init__(self, problem: OpenProblem, blocks: Sequence[BlockSource], *, shows_progress: bool) -> None:
        deferred = Deferred(partial(_minimal_system, FrameRace(problem)), shows_progress=shows_progress)
        super().__init__(WaitingSource(problem, deferred, blocks[0].method))
        self._problem = problem
        self._blocks = blocks

    def _simulate(self, run: Run, operators: Sequence[Any], *, needs_states: bool) -> Simulated:
        if needs_states:
            return super()._simulate(run, operators, needs_states=True)
        problem = self._problem
        read = [read_output(problem, operator) for operator in operators]
        operands = [operand for operand, _ in read]
        source: BlockSource | None = self._blocks[run.initial]
        if not operands or operands != list(problem.observables):
            source = blocks_if_quicker(problem, [problem.states[run.initial]], operands, None)
        if source is None:
            return super()._simulate(run, operators, needs_states=False)
        rows: Array
        if run.is_average:
            rows = average_of_tables(source.evolution.lines(run.values), len(operands))[:, None]
        else:
            rows = source.evolution.expectations(run.values, run.times, run.max_step)
        expectations = [row.real if is_real else row for row, (_, is_real) in zip(rows, read)]
        return Simulated(np.zeros((rows.shape[1], 0)), expectations)

    def _marginals(self, run: Run, sites: Any) -> Array:
        if self.observables:
            return super()._marginals(run, sites)  # which refuses
        return EvolvingResult._marginals(self, run, sites)

    def density(
        self, at: Any = None, times: Any = 0, *, initial: int = 0, max_step: float | None = None
    ) -> Array:
        return LinearModel(self._source).density(at, times, initial=initial, max_step=max_step)

    @property
    def _measures_everything(self) -> bool:
        return not self._problem.has_deviation

    @cached_property
    def _full_state(self) -> FullState | None:
        return bounding_state(self._problem)

    def _measure_projectors(self, run: Run, projectors: Sequence[Any]) -> list[Array] | None:
        if self._problem.has_deviation:
            return super()._measure_projectors(run, projectors)
        return self._simulate(run, list(map(OwnOperator, projectors)), needs_states=False).expectations

    @cached_property
    def _sites_at_cutoff(self) -> list[int]:
        return [boson.number for boson in self._bosons if self._touches(boson)]

    def _printed_cutoff(self) -> str | None:
        return self.cutoff  # which needs no minimal model

    def _repr_html_(self) -> str:
        return super()._repr_html_().replace(type(self).__name__, "LinearModel", 1)

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, "LinearModel", 1)


def linear_model(
    system: Lindbladian,
    states: Sequence[Any],
    observables: Any,
    method: str,
    floats: str | None,
    *,
    may_wait: bool = False,
    shows_progress: bool = False,
) -> LinearModel:
    """The model of `er.reduce` for an open system, for some observables, or for a deviation.

    With `may_wait` a large closure is put off, and `shows_progress` gives that later work a bar.
    """
    if observables is None:
        system = holding_orbit(system, states, floats)
    problem = pose_open(system, states, observables, floats)
    if problem.is_unbounded:
        return LinearModel(proved_source(problem, method))
    if method == "auto" and is_closed(problem):
        race = partial(first_to_finish, searches_for(problem, method), prefers_strings=False)
        blocks = []
        for state in problem.states:
            # With no observables yet, the state stands in for them in the estimate of the cost.
            measured = problem.observables or [state]
            source = blocks_if_quicker(problem, [state], measured, lambda most: race(limit=most))
            if source is None:
                break
            blocks.append(source)
        else:
            return BlockModel(problem, blocks, shows_progress=shows_progress)
    if may_wait:
        return LinearModel(proved_or_waiting(problem, shows_progress=shows_progress))
    return LinearModel(proved_source(problem, method))
