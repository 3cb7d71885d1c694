"""Steady expectation values on bosons with no cut-off, from the closed equations of the observables."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from .._base.jobs import Progress, job
from .._float_rules.float_record import FloatRecord
from .._floating.growth import common_floating_values
from .._methods.open.moment_equations import common_values, equations_at
from .._methods.open.moment_limits import exact_averages
from .._methods.open.open_problem import Converter, OpenProblem, read_densities
from .._methods.open.operator_closures import NotClosedError
from .._methods.open.steady_spaces import SteadySpace
from .._methods.orbits.finite_orbits import holding_orbit_instead
from .._model.operators import hermiticity_fault
from .._numbers.numbers import Number
from .._systems.densities import Density
from .._systems.operator_lists import operator_list
from .doubts import warn_if_rounded
from .evolving import Run, checked_weights
from .results import Result, Subject, table_text
from .steady_states import SteadyStates, state_needed, steady_states
from .top_levels import WatchedBoson


class MomentSteadyStates(SteadyStates):
    """To users it is a `SteadyStates` whose dimension is undecided, and that has expectation values alone."""

    def __init__(self, problem: OpenProblem, at: dict[str, Number], floats: FloatRecord) -> None:
        self._problem = problem
        self._at = at
        self._floats = floats
        self._system = problem.system

    @cached_property
    def _space(self) -> SteadySpace:  # type: ignore[override]
        """Every member that needs the steady states themselves is refused here."""
        what = "only expectation(operator) works with no cut-off. The steady state itself"
        raise self._problem.layout.sites.refusal(what)

    @property
    def _proved_dim(self) -> None:
        return None

    @property
    def least_dim(self) -> int:
        return 0  # an amplifier has no steady state

    @property
    def scope(self) -> str:
        return "the reachable space" if self._problem.states else "all operators"

    def _density(self, state: Any, floats: str | None) -> Density | None:
        """The initial state: the one given, that of `within=`, or the system's own."""
        if state is None:
            known = self._problem.densities or self._system.states
            return known[0] if len(known) == 1 else None
        reader = self._system._reader(floats or self._floats.rule)
        (density,) = read_densities(self._system, [state], reader, reader.rule)
        warn_if_rounded(reader.record + density.floats, "the long-time average")
        return density

    def _values(
        self, operators: Sequence[Any], state: Any, floats: str | None, *, is_exact: bool
    ) -> list[Any]:
        """The long-time averages, from one set of equations."""
        given = [self._observable(operator, floats) for operator in operators]
        density = self._density(state, floats)
        converter = Converter(self._problem.layout)
        observables = [converter.operator(operator) for operator in given]
        start = None if density is None else converter.density(density)
        try:
            equations = equations_at(self._problem, self._system._coefficients(self._at), observables, start)
        except NotClosedError as error:
            if density is None:
                raise
            holding_orbit_instead(error, self._system, [density], floats)
            within = steady_states(self._system, self._at, within=density, floats=floats)
            answer = within.expectation if is_exact else within.floating_expectation
            return [answer(operator) for operator in given]
        if raised := [boson for boson in self._bosons if boson.has_edge]:
            checked_weights(raised, None, Run.averaging({}, 0))

        if is_exact:
            column = common_values(exact_averages(equations))
            if column is not None:
                return column.values.numbers()[: len(given)]
        elif (floating := common_floating_values(equations)) is not None:
            pairs = zip(floating.astype(complex).tolist(), given)
            return [value if hermiticity_fault(operator) else value.real for value, operator in pairs]
        raise state_needed("this value depends on it")

    def expectation(
        self, operator: Any, state: Any = None, *, floats: str | None = None, progress: Progress = None
    ) -> Any:
        listed = operator_list(operator)
        with job(progress, None):
            return listed.arranged(self._values(listed.operators, state, floats, is_exact=True))

    def floating_expectation(self, operator: Any, state: Any = None, *, floats: str | None = None) -> Any:
        listed = operator_list(operator)
        return listed.arranged(self._values(listed.operators, state, floats, is_exact=False))

    def _touches(self, boson: WatchedBoson) -> bool:
        return True

    @property
    def _subject(self) -> Subject:
        return self._problem

    def _figures(self) -> dict[str, Any]:
        return self._attributes("dim", "is_unique", "at", "floats")

    def _figure_rows(self) -> dict[str, str]:
        rows = Result._figure_rows(self)
        rows["dim"] = "undecided, as there is no cut-off; expectation(operator) gives steady values"
        return rows

    def _formula(self) -> str:
        return ""

    def __str__(self) -> str:
        return table_text(self._rows())

    def _repr_html_(self) -> str:
        return super()._repr_html_().replace(type(self).__name__, "SteadyStates", 1)

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, "SteadyStates", 1)
