"""Where a linear model's matrices come from: a proved reduction, or a file that one was saved to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError, choices
from .._base.text import brief
from .._float_rules.float_record import FloatRecord
from .._floating.class_forms import ClassForm, FloatingLinear
from .._floating.linear_dynamics import Rates, average_linear, evolve_linear
from .._floating.stable_forms import PivotForm, StableForm
from .._methods.open.minimal_models import LinearSystem
from .._methods.open.open_problem import (
    Converter,
    OpenProblem,
    is_rounded,
    read_observable,
    warn_of_fermion_sign,
)
from .._model.operators import hermiticity_fault
from .._numbers.integers import Array
from .._operators.parameters import Parameters
from .._superoperators.operands import Operand
from .._systems.lindbladian import Lindbladian, rate_weights
from .evolving import OwnOperator, Run, Simulated

# Up to this many classes for each dimension, their sparse matrices are quicker than the dense small ones.
_SPARSE_SHARE = 2


class Output(NamedTuple):
    """A floating row that gives an expectation value, and whether that is real."""

    row: Array
    is_real: bool


@dataclass(frozen=True, eq=False)
class SavedSource:
    """A linear model as its file holds it."""

    parameters: Parameters
    rates: Rates
    ambient_dim: int
    terms: list[SparseMatrix]
    states: ExactMatrix
    outputs: dict[str, ExactMatrix]
    floating: FloatingLinear
    floating_outputs: Mapping[str, Output]
    floats: FloatRecord
    sites_at_cutoff: tuple[int, ...] = ()
    may_grow: bool = False
    method: str = "saved"
    balance = None

    @property
    def dim(self) -> int:
        return self.states.shape[0]

    @property
    def state_count(self) -> int:
        return self.states.shape[1]

    @property
    def subject(self) -> None:
        """The file does not hold the system that it came from."""

    @property
    def names(self) -> list[str]:
        return list(self.outputs)

    @property
    def quickest(self) -> FloatingLinear:
        return self.floating

    def floating_output(self, operator: Any, *, is_quick: bool) -> Output:
        if not isinstance(operator, str) or operator not in self.floating_outputs:
            raise InputError(f"the file has no observable {brief(operator)}. {choices(operator, self.names)}")
        return self.floating_outputs[operator]


def read_output(problem: OpenProblem, operator: Any) -> tuple[Operand, bool]:
    """An observable's name or any other operator, and whether its expectation values are real."""
    if isinstance(operator, str) and operator in problem.measured:
        given, operand = (
            problem.measured[operator],
            problem.observables[list(problem.measured).index(operator)],
        )
    elif isinstance(operator, OwnOperator):
        given = operator.operator
        operand = Converter(problem.layout).operator(given)
    else:
        reader, place = problem.system._reader(problem.floats.rule), "the operator"
        given = read_observable(problem.system, operator, reader, place)
        warn_of_fermion_sign(problem.system, given)
        operand = Converter(problem.layout).operator(given, is_rounded=is_rounded(reader, place))
    are_hermitian = all(density.is_hermitian for density in problem.densities)
    return operand, are_hermitian and hermiticity_fault(given) is None


def floating_rates(system: Lindbladian) -> Rates:
    """For each rate, the floating weight of each term's coefficient in it."""
    rates = {}
    for label, weights in rate_weights(system).items():
        rates[label] = {name: float(weight) for name, weight in weights.items()}
    return rates


class ProvedSource:
    """The same attributes, worked out when they are asked for."""

    def __init__(self, system: LinearSystem) -> None:
        self._system = system
        self._take(system.space.problem)

    def _take(self, problem: OpenProblem) -> None:
        """Set all that needs no closure."""
        self._problem = problem
        self.subject = problem
        self.parameters = problem.system._parameters
        self.floats = problem.floats
        self.ambient_dim: int = problem.ambient_dim
        self.may_grow = problem.is_unbounded  # on a finite space every value is bounded
        self.state_count = len(problem.states)
        self.names = list(problem.measured)

    @property
    def system(self) -> LinearSystem:
        return self._system

    @property
    def dim(self) -> int:
        return self.system.dim

    @property
    def method(self) -> str:
        return self.system.space.method

    @cached_property
    def classes(self) -> ClassForm:
        return ClassForm(self.system.space)

    @cached_property
    def small(self) -> StableForm:
        """The form whose coordinates users see."""
        return StableForm(self.system, self.classes)

    @cached_property
    def quick(self) -> ClassForm | StableForm:
        """The form to simulate in, where the user does not see the states."""
        closure = self.system.space.closure
        if self.may_grow:
            return self.small  # other modes may grow, and would magnify the rounding that leaks into them
        if not self.classes.has_wide_scales:
            return self.classes if closure.class_count <= _SPARSE_SHARE * self.dim else self.small
        on_pivots = PivotForm(self.system, self.classes)
        return on_pivots if closure.dim < closure.class_count and on_pivots.is_stable else self.classes

    def on_classes(self, rows: Array) -> Array:
        """Rows of x in the `quick` form, as rows in the form `classes`."""
        return self.quick.on_classes(rows) if isinstance(self.quick, StableForm) else rows

    @property
    def balance(self) -> Array | None:
        """That of the `quick` form."""
        return self.quick.balance

    @cached_property
    def rates(self) -> Rates:
        return floating_rates(self._problem.system)

    @property
    def terms(self) -> list[SparseMatrix]:
        return self.system.terms

    @property
    def states(self) -> ExactMatrix:
        return self.system.states

    @cached_property
    def outputs(self) -> dict[str, ExactMatrix]:
        return {name: self.exact_output(name) for name in self.names}

    def _determined(self, operand: Operand) -> ExactMatrix:
        row = self.system.output(operand)
        if row is None:
            raise InputError(
                f"this model was made for {brief(self.names)}, and is not known to determine this operator."
                " List it in observables=."
            )
        return row

    def exact_output(self, operator: Any) -> ExactMatrix:
        return self._determined(read_output(self._problem, operator)[0])

    @property
    def floating(self) -> FloatingLinear:
        return self.small.floating

    @cached_property
    def floating_outputs(self) -> dict[str, Output]:
        read = {name: read_output(self._problem, name) for name in self.names}
        return {
            name: Output(self.small.output(operand), is_real) for name, (operand, is_real) in read.items()
        }

    @property
    def quickest(self) -> FloatingLinear:
        return self.quick.floating

    def floating_output(self, operator: Any, *, is_quick: bool) -> Output:
        """The row that goes with `quickest` if `is_quick`, and otherwise with `floating`."""
        operand, is_real = read_output(self._problem, operator)
        if self.names and operand not in self._problem.observables:
            self._determined(operand)
        form = self.quick if is_quick else self.small
        return Output(np.asarray(form.output(operand)), is_real)


def simulate(
    source: ProvedSource | SavedSource, run: Run, operators: Sequence[Any], *, needs_states: bool
) -> Simulated:
    """Carry out a run, in the quickest coordinates unless the user is to see the states."""
    is_quick = not needs_states
    form = source.quickest if is_quick else source.floating
    outputs = [source.floating_output(operator, is_quick=is_quick) for operator in operators]
    terms = dict(zip(source.parameters.generator_names, form.terms))
    start = form.states[run.initial]
    if run.is_average:
        states = average_linear(terms, run.values, source.rates, start, source.balance)
    else:
        # A long row magnifies the integrator's absolute error, so the state is scaled up by as much.
        scale = max((float(np.linalg.norm(row)) for row, _ in outputs), default=0) or 1
        states = (
            evolve_linear(terms, run.values, source.rates, start * scale, run.times, run.max_step) / scale
        )
    expectations = []
    for row, is_real in outputs:
        values = states @ row
        expectations.append(values.real if is_real else values.astype(complex))
    return Simulated(states, expectations)
