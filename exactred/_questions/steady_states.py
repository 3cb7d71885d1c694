"""The steady states and the conserved quantities of an open system, at one point."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Unpack

import numpy as np

from .._adapters.scalars import is_scalar
from .._arithmetic.radicals import Shown
from .._base.errors import InputError, LimitError
from .._base.jobs import Progress, job
from .._base.notes import collected_notes
from .._certificates.certificate import Certificate
from .._certificates.steady_dimensions import steady_certificate
from .._float_rules.float_reader import FloatReader
from .._float_rules.float_record import FloatRecord
from .._floating.steady_values import FloatingAverages
from .._methods.open.minimal_models import linear_system
from .._methods.open.open_problem import (
    Converter,
    OpenProblem,
    pose_open,
    read_densities,
    read_observable,
    warn_of_fermion_sign,
)
from .._methods.open.operator_closures import find_operator_space
from .._methods.open.steady_spaces import ReachableSteadySpace, SteadySpace
from .._methods.orbits.finite_orbits import OrbitNotClosedError, holding_orbit
from .._model.operators import are_equal, as_radical
from .._model.points import read_point
from .._model.site_sums import Given, Symbolic
from .._numbers.integers import Array
from .._numbers.numbers import Number
from .._superoperators.operands import Operand
from .._systems.densities import Density, trace
from .._systems.given_models import Reading, as_model_or_system
from .._systems.lindbladian import Lindbladian, as_system
from .._systems.observable_sums import operator_at
from .._systems.operator_lists import for_each_operator
from . import displays
from .cutoffs import (
    TopWeight,
    if_affordable,
    links_of,
    spread_support,
    support_touches,
    warn_of_weights,
    weights_text,
)
from .doubts import warn_if_rounded
from .evolving import Run
from .false_decays import FalseDecay, can_look_at, find_false_decay
from .linear_sources import ProvedSource, simulate
from .operator_spaces import OperatorSpace
from .protection import ProtectingResult
from .results import Result, Subject, counted, latex_count, table_text
from .top_levels import WatchedBoson

_SHOWN_SIZE, _SHOWN_WIDTH = 8, 100  # a matrix within these fits a terminal
# With several steady states, rounding leaks from one to the others, and interchangeable sites magnify that.
# Solved on all strings, the average of 100 atoms that decay and are pumped together had no right digit.
# That of 40 had 14.
_MOST_ALIKE_ON_STRINGS = 40


class StateNeededError(InputError):
    """The answer depends on the initial state, and there is none."""


def state_needed(reason: str) -> StateNeededError:
    cure = "Give one, such as '0' or a density matrix, or put state = ... in the file."
    return StateNeededError(f"no state is given, and {reason}. {cure}")


@contextmanager
def _naming_the_floating_call() -> Iterator[None]:
    """Add to a LimitError of an exact solution the call that needs none."""
    try:
        yield
    except LimitError as error:
        cure = "For a value in floating point, use floating_expectation(operator), or --floating."
        named = LimitError(f"{error} {cure}")
        named.lower_bounds = error.lower_bounds
        raise named from None


def _refuse_deviations(starts: Sequence[Density]) -> None:
    if any(start.is_deviation for start in starts):
        raise InputError(
            "steady states are reached from a state, and a deviation is none. For its long-time average, use"
            " er.reduce(system, deviation).average(operator, at)."
        )


def _are_written_alike(first: Operand, second: Operand) -> bool:
    if first.vectors or second.vectors:
        return False
    return first.products == second.products and first.entries == second.entries


class SteadyStates(ProtectingResult):
    """The operators that L(λ) takes to 0 at one point, and those that L†(λ) does.

    `er.steady_states` returns it. All is exact, but for the members that say they are floating. The states
    themselves, whose entries can have thousands of digits, are worked out only when they are asked for.
    """

    _brief = ("dim", "is_unique")
    _hints: ClassVar[dict[str, str]] = {
        "expect": "write expectation(operator).",
        "gap": "er.reduce(system, state).modes(at) gives the rates at which it relaxes.",
        "dark_states": "`protected` lists what survives, and kets(k) gives the states of its k-th entry.",
        **dict.fromkeys(
            ("rho", "states", "density_matrix", "populations", "purity", "to_numpy", "to_qutip"),
            "the density matrix is `state`, or limit(initial) if there are several. NumPy and Qobj take it.",
        ),
    }

    def __init__(self, space: SteadySpace, at: dict[str, Number], floats: FloatRecord) -> None:
        self._space = space
        self._at = at
        self._floats = floats
        self._system = space.problem.system
        self._averages = FloatingAverages()
        self._last_state: Operand | None = None

    @property
    def dim(self) -> int | None:
        """The dimension of the steady space, and of the conserved quantities. None if it is undecided.

        With `within=`, only the operators of that reachable space count.

        Warns:
            CutoffWarning: More modes would probably be steady without a boson's cut-off.
        """
        self._warn_of_false_decay()
        return self._proved_dim

    @property
    def _proved_dim(self) -> int | None:
        """As `dim`, with no look at the cut-off."""
        return self._space.dim

    @property
    def least_dim(self) -> int:
        """A proved lower bound on `dim`. It is `dim` itself, unless that is undecided."""
        return self._space.least_dim

    @property
    def is_unique(self) -> bool | None:
        """Whether there is one steady state, which every state then approaches. None if that is undecided.

        With `within=`, only the states of that reachable space count.
        """
        if self.least_dim > 1:
            return False
        return None if self._proved_dim is None else True

    @property
    def scope(self) -> str:
        """Where `dim` and `is_unique` hold: among "all operators", or in "the reachable space"."""
        is_in_all = self._space.is_unique_in_all or not self._space.problem.states
        return "all operators" if is_in_all else "the reachable space"

    @property
    def at(self) -> dict[str, Number]:
        """The exact value of each parameter."""
        return dict(self._at)

    @property
    def floats(self) -> FloatRecord:
        """The rule for floats, and what it did."""
        return self._floats

    @cached_property
    def _basis(self) -> list[Shown]:
        if self._proved_dim is None:
            return self._space.hermitian_basis(conserved=False)  # which says why there is none
        with _naming_the_floating_call():
            return self._space.hermitian_basis(conserved=False)

    def basis(self) -> list[Shown]:
        """Hermitian matrices that span the steady space, each of trace 1 or 0.

        If there is one, it is the steady state. Otherwise they need not be positive: `limit` gives states.

        Raises:
            LimitError: The matrices are too large, or the dimension is undecided.

        Examples:
            >>> bath = er.Lindbladian(None, {"up": "Sp0", "down": "Sm0"})
            >>> er.steady_states(bath, {"up": 1, "down": 3}).basis()[0]
            [1/4    0]
            [  0  3/4]
        """
        self._warn_if_unique()
        return self._basis[:]

    @property
    def state(self) -> Shown | None:
        """The steady state's exact density matrix, or None if there are several. `limit` chooses one."""
        return self.limit() if self.is_unique else None

    def conserved(self) -> list[Shown]:
        """Hermitian matrices that span the operators whose expectation values never change.

        With `within=`, that is so for the states of the reachable space, and they are independent there.

        Raises:
            LimitError: The matrices are too large, or the dimension is undecided.

        Examples:
            >>> len(er.steady_states(er.Lindbladian(None, ["Z0"])).conserved())
            2
        """
        return self._space.hermitian_basis(conserved=True)

    def limit(self, state: Any = None, *, floats: str | None = None, progress: Progress = None) -> Shown:
        """The long-time average of the density matrix, which is its limit if it has one.

        Args:
            state: The initial state. The default is that of `within=`, or else the system's own. A unique
                steady state needs none.
            floats: The rule for floats in these arguments. The default is the system's.
            progress: True for a bar, or a function of (stage, done, total).

        Returns:
            An exact matrix of trace 1.

        Raises:
            InputError: The state cannot be read, or is needed and not given.
            LimitError: The matrix is too large, or its entries are too long.

        Warns:
            CutoffWarning: The state has much weight at a boson's cut-off.

        Examples:
            >>> atoms = er.Lindbladian(None, {"gamma": "Sm0 + Sm1"})
            >>> er.steady_states(atoms, {"gamma": 1}).limit("01").diagonal()
            [0, 1/4, 1/4, 1/2]
        """
        with job(progress, None):
            return self._limit(self._required_start(state, floats))

    def _limit(self, start: Operand | None) -> Shown:
        self._warn_of_cutoff(start)
        if start is None:
            return self._basis[0]
        with _naming_the_floating_call():
            return self._space.limit(start)

    def _start(self, state: Any, floats: str | None = None) -> Operand | None:
        """The initial state. It is None if all states have one limit, or if there is no state to take."""
        space = self._space
        if state is None:
            within = space.problem.states
            if space.is_unique_in_all:
                return None
            if within:
                return within[0] if len(within) == 1 or self.is_unique else None
            if not self._system.states:
                return None
        reader = self._system._reader(floats or self._floats.rule)
        density, *_ = read_densities(self._system, [state], reader, reader.rule)
        _refuse_deviations([density])
        if space.is_unique_in_all:
            return None
        warn_if_rounded(reader.record + density.floats, "the long-time average")
        start = Converter(space.problem.layout).density(density)
        if self._system._uncut and isinstance(space, ReachableSteadySpace):
            _require_reachable(start, space)
        # Equations and their solutions are kept for the very same object.
        if self._last_state is None or not _are_written_alike(start, self._last_state):
            self._last_state = start
        return self._last_state

    def _required_start(self, state: Any, floats: str | None) -> Operand | None:
        start = self._start(state, floats)
        if start is None and not self._space.is_unique_in_all:
            several = "may be" if self.is_unique is None else "are"
            raise state_needed(f"there {several} several steady states")
        return start

    def _observable(self, operator: Any, floats: str | None) -> Given:
        reader = self._system._reader(floats or self._floats.rule)
        operator = operator_at(operator, self._system, self._at)
        given = read_observable(self._system, operator, reader, "the operator")
        warn_of_fermion_sign(self._system, given)
        return given

    def _exact_value(self, observable: Operand, start: Operand | None) -> Number:
        equations = self._space.equations(observable, start, is_exact=True)
        with _naming_the_floating_call():
            value = equations.expectation(observable, start)
        if value is None:
            raise state_needed("this value differs between the steady states")
        return value

    def expectation(
        self, operator: Any, state: Any = None, *, floats: str | None = None, progress: Progress = None
    ) -> Any:
        """The exact long-time average of ⟨operator⟩.

        It is found on the fewest operator strings that determine it, so it needs neither the density matrix
        nor the dimension.

        Args:
            operator: Any operator on the system's space, or a list or a dict of them.
            state: As for `limit`. None is needed if the value is the same for all steady states.
            floats: The rule for floats in these arguments. The default is the system's.
            progress: True for a bar, or a function of (stage, done, total).

        Returns:
            The trace of the operator times `limit(state)`, as a `Number`; or a list or a dict of those.

        Raises:
            InputError: The operator or the state cannot be read, or a state is needed and not given. With no
                cut-off, the value grows without bound.
            LimitError: The equations are too many or do not close, or their solution is too long.

        Examples:
            >>> atoms = er.Lindbladian(None, {"gamma": "Sm0 + Sm1"})
            >>> er.steady_states(atoms, {"gamma": 1}).expectation("Sp0 Sm0 + Sp1 Sm1", "01")
            1/2
        """
        with job(progress, None):
            return for_each_operator(operator, lambda given: self._expectation(given, state, floats))

    def _expectation(self, operator: Any, state: Any, floats: str | None) -> Number:
        given = self._observable(operator, floats)
        layout = self._space.problem.layout
        products = None if layout.is_whole else layout.products(given)
        if products is None:
            # Such a matrix may hold more square roots than one field could, which only its trace joins.
            return trace(as_radical(given) @ self._limit(self._required_start(state, floats)))
        start = self._start(state, floats)
        value = self._exact_value(Operand(products), start)
        self._warn_of_cutoff(start)
        return value

    def _floating_value(self, given: Given, start: Operand | None) -> complex:
        observable = Converter(self._space.problem.layout).operator(given, is_rounded=True)
        equations = self._space.equations(observable, start, is_exact=False)
        if start is None and equations.kernels.nullity > 1:
            return complex(self._exact_value(observable, None))  # no tolerance may say that it needs no state
        shared = equations.frame.string_basis.classes.shared
        if start is not None and sum(map(len, shared)) > _MOST_ALIKE_ON_STRINGS:
            return self._reduced_average(observable, start, is_dual=equations.is_dual)
        return self._averages.expectation(equations, observable, start)

    def _reduced_average(self, observable: Operand, start: Operand, *, is_dual: bool) -> complex:
        """The floating average in a reduced model, which rounding cannot leave for another steady state.

        `is_dual` says that the observable reaches fewer strings than the state, so that it should be used.
        """
        observables = [observable] if is_dual else []
        problem = replace(self._space.problem, states=[start], observables=observables)
        source = ProvedSource(linear_system(find_operator_space(problem, "auto")))
        coefficients = source.parameters.coefficients(self._at)
        values = {name: float(value) for name, value in coefficients.items()}
        (average,) = simulate(source, Run.averaging(values, 0), [], needs_states=False).states
        return complex(average @ source.quick.output(observable))

    def floating_expectation(self, operator: Any, state: Any = None, *, floats: str | None = None) -> Any:
        """The long-time average of ⟨operator⟩ in floating point, by SciPy's sparse solver. It is not proved.

        It is far quicker than `expectation` where the exact value is long.

        Args:
            operator: Any operator on the system's space, or a list or a dict of them.
            state: As for `expectation`.
            floats: The rule for floats in these arguments. The default is the system's.

        Returns:
            A float for a Hermitian operator, and otherwise a complex number; or a list or a dict of those.

        Raises:
            InputError: The operator or the state cannot be read, or a state is needed and not given.
            LimitError: The equations are too many.

        Examples:
            >>> cavity = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson-40")
            >>> round(er.steady_states(cavity, {"F": 1, "k": 1}).floating_expectation("n0"), 9)
            4.0
        """
        return for_each_operator(operator, lambda given: self._floating_expectation(given, state, floats))

    def _floating_expectation(self, operator: Any, state: Any, floats: str | None) -> float | complex:
        given = self._observable(operator, floats)
        start = self._start(state, floats)
        value = self._floating_value(given, start)
        self._warn_of_cutoff(start)
        return value.real if are_equal(given, given.adjoint()) else value

    def top_weights(self, state: Any = None, *, floats: str | None = None) -> dict[int, float]:
        """The floating weight on each boson's top level, in the long-time average.

        Where a term adds k bosons at once, the top k levels count.

        Args:
            state: As for `limit`.
            floats: The rule for floats in these arguments. The default is the system's.

        Returns:
            The weight for each boson's site.

        Raises:
            InputError: The state cannot be read, or is needed and not given.

        Examples:
            >>> cavity = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson-8")
            >>> er.steady_states(cavity, {"F": 1, "k": 4}).top_weights()[0] < 1e-7
            True
        """
        start = self._required_start(state, floats)
        weights = self._summary_weights() if start is self._only_start else None
        return {weight.boson.number: weight.on_top for weight in weights or self._weights(start)}

    def _weights(self, start: Operand | None) -> list[TopWeight]:
        """Floating, so that a remark on the cut-off does not wait for the exact state."""

        def measure(projector: Given) -> float:
            return self._floating_value(projector, start).real

        return [TopWeight.of(boson, measure) for boson in self._bosons]

    @property
    def _only_start(self) -> Operand | None:
        """Where there is one steady state, what stands for all initial ones."""
        return self._start(None) if self.is_unique else None

    @cached_property
    def _unique_weights(self) -> list[TopWeight] | None:
        if not self.is_unique or not self._bosons:
            return None
        return if_affordable(lambda: self._weights(self._only_start))

    def _summary_weights(self) -> list[TopWeight] | None:
        return self._unique_weights

    def _warn_if_unique(self) -> None:
        """Where there are several steady states, the weights depend on the initial state."""
        if any(boson.has_edge for boson in self._bosons):
            warn_of_weights(self._summary_weights() or [], "the steady state")

    def _warn_of_cutoff(self, start: Operand | None) -> None:
        if start is not None and self._false_decay_in_all and self._has_coherences(start):
            self._false_decay_in_all.warn()
        if start is self._only_start:
            self._warn_if_unique()
        elif any(boson.has_edge for boson in self._bosons):
            warn_of_weights(if_affordable(lambda: self._weights(start)) or [], "the long-time average")

    @cached_property
    def _false_decay_in_all(self) -> FalseDecay | None:
        """A drain does not depend on the cut-off, so a system that loses single quanta costs nothing here."""
        system = self._system
        if system.model._unbounded or system._uncut or self._space.drain or not can_look_at(system):
            return None
        bosons = [boson for boson in self._bosons if boson.has_edge]
        if not bosons:
            return None
        space = self._space

        def find() -> FalseDecay | None:
            steady = space.whole.kernels.nullity if space.problem.states else space.dim
            return None if steady is None else find_false_decay(system, space.coefficients, steady, bosons)

        return if_affordable(find)

    @property
    def _false_decay(self) -> FalseDecay | None:
        """Its count is of all operators, so it says nothing of the dimension in a reachable space."""
        return self._false_decay_in_all if self.scope == "all operators" else None

    def _has_coherences(self, start: Operand) -> bool:
        """Whether the state has a part in some block of L that holds no populations."""
        whole = self._space.whole
        labels = whole.kernels.labels
        with_populations = labels[whole.kernels.trace.values.nonzero.ravel()]
        return not np.isin(labels[whole.start(start).values.nonzero.ravel()], with_populations).all()

    def _find_support(self) -> Array | None:
        """A set of basis states outside which no steady state has any weight. None if none is known."""
        space = self._space
        if space.dim is None:
            return None
        links = links_of(self._system)
        support = np.zeros(self._system.dim, dtype=bool)
        # A set that the dynamics cannot leave holds a steady state, and so holds the only one.
        if space.drain is not None:
            support[np.dot(space.drain.ends, space.problem.layout.sites.strides)] = True
        elif space.problem.densities:
            for density in space.problem.densities:
                support[density.matrix().coefficients.indices] = True
        elif self.is_unique:
            # Floating point merely picks a good start.
            diagonal = np.flatnonzero(space.whole.kernels.trace.values.nonzero)
            populations = self._averages.coordinates(space.whole, None)[diagonal].real
            support[space.whole.positions(diagonal)[0][populations.argmax()]] = True
        else:
            for block in space.whole.kernels.blocks:
                steady = block.short_kernel(conserved=False)
                used = block.members if steady is None else block.members[steady.values.nonzero.any(axis=1)]
                support[space.whole.positions(used)[0]] = True
            return support
        return spread_support(support, links)

    @cached_property
    def _support(self) -> Array | None:
        return if_affordable(self._find_support)

    def _touches(self, boson: WatchedBoson) -> bool:
        return self._support is None or support_touches(self._support, boson)

    def _cutoff_sentence(self, sites: str) -> str:
        if weights := self._summary_weights():
            return weights_text(weights, "the steady state")
        return f"steady states may reach the cut-off of {sites}, so it may decide them and their number"

    @property
    def _subject(self) -> Subject:
        return self._space.problem

    @property
    def answer(self) -> str | None:
        """How many steady states there are, in words, or None if that is undecided."""
        if self.is_unique is None:
            return None
        if self.is_unique:
            states = "one steady state"
        else:
            bound = "at least " if self.dim is None else ""
            states = bound + counted(self.least_dim, "independent steady state")
        if self._false_decay:
            return f"{states} with this cut-off\n{self._false_decay.text()}"
        return states if self.scope == "all operators" else f"{states} in the reachable space"

    def _figures(self) -> dict[str, Any]:
        names = ["dim", "is_unique"]
        if self.dim is None:
            names.append("least_dim")
        if self._space.problem.states:
            names.append("scope")
        return self._attributes(*names) | self._factor_figures | self._attributes("at", "floats")

    def certificate(self) -> Certificate:
        """A proof of the dimension, which `er.verify` checks and can tie to the system, point and state.

        Raises:
            LimitError: The dimension is undecided.

        Examples:
            >>> atoms = er.Lindbladian(None, {"gamma": "Sm0 + Sm1"})
            >>> verdict = er.verify(er.steady_states(atoms, [1]).certificate(), atoms, at=[1])
            >>> verdict.claim, verdict.tied
            ({'dim': 4}, ('model', 'point'))
        """
        return steady_certificate(self._space, self._floats)

    def __str__(self) -> str:
        rows = self._rows()
        if self.is_unique and self._system.dim <= _SHOWN_SIZE:
            text = displays.aligned_text([[*map(str, row)] for row in self._basis[0].tolist()])
            rows |= {"state": text} if len(text.split("\n")[0]) <= _SHOWN_WIDTH else {}
        return table_text(rows)

    def _formula(self) -> str:
        restricted = "" if self.scope == "all operators" else r"|_{\mathcal{R}}"
        relation = r"\ge" if self.dim is None else "="
        return rf"\dim \ker \mathcal{{L}}{restricted} {relation} {latex_count(self.least_dim)}"


def _require_reachable(start: Operand, space: ReachableSteadySpace) -> None:
    """With no cut-off, the levels that are held are proved to be enough only for the reachable space."""
    if space.space.coordinates(start) is None:
        raise InputError(
            "this state is outside the reachable space, and the bosons have no cut-off. Give it as within=."
        )


def _states_within(system: Lindbladian, within: Any) -> Sequence[Any]:
    """A tuple is several states, unless it is a vector."""
    is_vector = isinstance(within, tuple) and len(within) == system.model._dim and all(map(is_scalar, within))
    return within if isinstance(within, tuple) and not is_vector else [within]


def _moment_problem(system: Lindbladian, within: Any, floats: str | None) -> OpenProblem | None:
    """The problem, if it has no finite space: a boson has no cut-off, and `within` has no finite orbit."""
    if not system.model._unbounded:
        return None
    if within is None:
        return pose_open(system, None, None, floats)
    if isinstance(within, Result) and isinstance(within._subject, OpenProblem):
        if not within._subject.is_unbounded:
            return None
        raise InputError("with no cut-off, within= takes a state, or a reachable space from er.orbit")
    states = _states_within(system, within)
    try:
        holding_orbit(system, states, floats)
    except OrbitNotClosedError:
        return pose_open(system, states, None, floats)
    return None


def _steady_space(
    system: Lindbladian, coefficients: dict[str, Number], within: Any, floats: str | None
) -> SteadySpace:
    """`within` is None, a state, a tuple of states, or a reachable space."""
    if within is None:
        return SteadySpace(pose_open(system, None, None, floats), coefficients)
    if isinstance(within, Result) and isinstance(within._subject, OpenProblem):
        problem = within._subject
        _refuse_deviations(problem.densities)
        if not problem.states:
            raise InputError(
                "within= takes a state, or a reachable space from er.orbit, and this has no state"
            )
        its_system = problem.system._uncut or problem.system
        if its_system is not system and its_system != system:
            raise InputError(
                "within= is about another system. Give a state, or this system's reachable space."
            )
        # The terms of an equal system may come in another order.
        in_order = {name: coefficients[name] for name in problem.system._terms}
        if isinstance(within, OperatorSpace):
            return ReachableSteadySpace(problem, in_order, within._space)
        return ReachableSteadySpace(replace(problem, measured={}, observables=[]), in_order)
    states = _states_within(system, within)
    problem = pose_open(holding_orbit(system, states, floats), states, None, floats)
    _refuse_deviations(problem.densities)
    return ReachableSteadySpace(problem, coefficients)


def _are_operators(values: Any) -> bool:
    """Whether it is a list of matrices or other operators, which no list of parameters' values is."""
    if not isinstance(values, list | tuple) or not values:
        return False
    return all(isinstance(value, Symbolic) or len(getattr(value, "shape", ())) == 2 for value in values)


def _read_one_point(at: Any, system: Lindbladian, reader: FloatReader) -> dict[str, Number]:
    """As `read_point`, with the cure for jumps or a sweep that were given in its place."""
    try:
        return read_point(at, system.parameters, reader)
    except InputError as error:
        values = list(at.values()) if isinstance(at, Mapping) else at
        if not isinstance(values, list | tuple):
            raise
        if any(isinstance(value, list | range) or getattr(value, "ndim", 0) == 1 for value in values):
            cure = "For a sweep, call er.steady_states at each point in turn."
        elif not system._jump_operators and not all(map(is_scalar, values)):
            cure = "Jumps go in the system, as in er.steady_states(er.Lindbladian(H, jumps), at)."
        else:
            raise
        error.args = (f"{str(error).rstrip('.: ')}. {cure}",)
        raise


def steady_states(
    system: Any,
    at: Any = None,
    *,
    within: Any = None,
    state: Any = None,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[Reading],
) -> SteadyStates:
    """The steady space of an open system, with its conserved quantities.

    Args:
        system: A `Lindbladian`. For a `Model`, the steady operators are those that commute with H(λ).
        at: An exact value for each parameter. Unlike the other spaces, this one depends on them.
            As in QuTiP, a Hamiltonian with no parameters may be followed by a list of jump operators instead.
        within: A state, a tuple of states, or their reachable space. Only the steady states in that space
            count, and the state is the default for `limit` and `expectation`.
        state: Another name of `within`.
        floats: The rule for floats.
        progress: True for a bar, or a function of (stage, done, total).
        executor: Where independent tasks run.
        **reading: How to read a model that is given as text or operators, such as `sites=`.

    Returns:
        The space, with `dim`, `basis()`, `conserved()`, `limit(state)` and `expectation(operator)`.
        `protected` and `undamped` say what information survives.
        A dimension that cannot be proved within the limit on memory is None, and values can still be asked
        for. So it is if a boson has no cut-off, unless `within` has a finite orbit.

    Raises:
        InputError: A value is missing or not real, or a rate is negative.
        LimitError: The generator is too large to read, or the time is up.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.
        CutoffWarning: The one steady state has much weight at a boson's cut-off.

    Examples:
        >>> er.steady_states(er.Lindbladian(None, {"gamma": "Sm0 + Sm1"}), {"gamma": 1})
        <SteadyStates dim=4 is_unique=False>
        >>> er.steady_states(er.Lindbladian(None, ["Sm0 + Sm1"]), within="01").expectation("Z0 + Z1")
        -1
    """
    if state is not None:
        if within is not None:
            raise InputError("give the initial state once: as within=, or as state=")
        within = state
    with job(progress, executor), collected_notes() as notes:
        if _are_operators(at) and not isinstance(system, Lindbladian):  # as in QuTiP's steadystate(H, c_ops)
            system = Lindbladian(as_model_or_system(system, reading, floats), at, floats=floats)
            at = None
        else:
            system = as_system(as_model_or_system(system, reading, floats))
        reader = system._reader(floats)
        point = _read_one_point(at, system, reader)
        coefficients, record = system._coefficients(point), system.floats + reader.record
        if problem := _moment_problem(system, within, floats):
            from .moment_steady_states import MomentSteadyStates  # a subclass

            record = problem.floats + reader.record
            warn_if_rounded(record, "the steady values", at_point=True)
            return MomentSteadyStates(problem, point, record)._noting(notes)
        space = _steady_space(system, coefficients, within, floats)
        if within is not None:
            record = space.problem.floats + reader.record
        warn_if_rounded(record, "the steady space", at_point=True)
        found = SteadyStates(space, point, record)._noting(notes)
        found._warn_if_unique()
        return found
