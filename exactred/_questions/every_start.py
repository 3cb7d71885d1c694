"""What an open system's observables do from every start: their slowest modes, and where they settle.

The observable space is invariant under L†, whatever the state is, so its modes need no state. An observable's
long-time average is its part in the kernel of L† on that space. If that kernel holds nothing but multiples of
the identity, the average is a number, which every state gives. Any one start then serves to find it.
"""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from .._arithmetic.matrices import ExactMatrix, hstack
from .._base.jobs import Progress, job
from .._base.text import whole_number
from .._floating.dynamics import fixed_values
from .._floating.growth import floating_averages, generator_at
from .._methods.formulas.parameter_formulas import family, steady_value
from .._methods.formulas.stability import stability_conditions, trial_points
from .._methods.open.moment_limits import MomentEquations
from .._methods.open.open_problem import Converter, pose_open, read_observable
from .._methods.open.operator_closures import OperatorClosure, find_operator_space
from .._model.named_states import MIXED
from .._model.points import read_some_values
from .._systems.lindbladian import Lindbladian
from .._systems.operator_lists import for_each_operator, operator_list
from .._systems.rates import require_no_negative
from .block_models import linear_model
from .doubts import warn_if_rounded
from .formulas import SteadyFormula
from .linear_models import LinearModel
from .linear_sources import floating_rates
from .modes import ALL, SEEN, Modes, exact_generator, reliable_spectrum
from .operator_spaces import OperatorSpace
from .steady_states import state_needed

_TRIALS = 3  # points: the kernel is larger than usual only on a set of measure zero
_MAY_DEPEND = "the long-time value may depend on it, as something other than the trace is conserved"


def _conserves_only_trace(space: OperatorClosure, at: Any) -> bool:
    """Whether at this point the kernel of L† on the space holds only multiples of the identity."""
    system = space.problem.system
    kernel = exact_generator(system._parameters, space.terms, at).to_dense().kernel()
    if not kernel.shape[1]:
        return True
    identity = read_observable(system, "1", system._reader(), "the identity")
    coordinates = space.coordinates(Converter(space.problem.layout).operator(identity))
    return coordinates is not None and hstack([kernel, coordinates]).rank() == 1


class ObservableEquations(OperatorSpace):
    """An observable space with the answers that need no state. `er.reduce` returns it if none is given."""

    def __init__(self, system: Lindbladian, observables: Any, method: str, floats: str | None) -> None:
        problem = pose_open(system, None, observables, floats)
        warn_if_rounded(problem.floats, "the observable space", at_point=system._has_joint_terms)
        super().__init__(find_operator_space(problem, method))
        self._named = observables if isinstance(observables, Mapping) else {}
        self._method = method
        self._floats = floats

    if not TYPE_CHECKING:  # which would take any attribute for valid

        def __getattr__(self, name: str) -> Any:
            """The other members of a linear model are about one start."""
            if not name.startswith("_") and hasattr(LinearModel, name) and not hasattr(type(self), name):
                raise state_needed(f"{name} needs one")
            return super().__getattr__(name)

    @property
    def answer(self) -> str:
        """What the space is good for, in words."""
        return f"{super().answer}\nwith no state, they give steady_formula, average and modes"

    def _of_one(self, operator: Any) -> tuple[OperatorClosure, LinearModel]:
        """An operator's own space, and the model that gives it from one start, under the name O."""
        if isinstance(operator, str):
            operator = self._named.get(operator, operator)
        named = {"O": operator}
        space = find_operator_space(pose_open(self._system, None, named, self._floats), self._method)
        start = "0" if self._system.model._unbounded else MIXED
        return space, linear_model(self._system, [start], named, self._method, self._floats, may_wait=True)

    def _formula_of(self, operator: Any, at: Any, floats: str | None) -> SteadyFormula:
        import sympy

        space, model = self._of_one(operator)
        names = self._system.parameters
        of_system, _ = model._split_point(at, [])
        values = read_some_values(of_system, names, self._system._reader(floats or self._floats))
        trials = islice(trial_points([name for name in names if name not in values]), _TRIALS)
        if not any(_conserves_only_trace(space, values | trial) for trial in trials):
            raise state_needed(_MAY_DEPEND)
        found: SteadyFormula = model.steady_formula("O", at, floats=floats)

        # Other starts excite other modes, so the formula is also in doubt where one of those stops decaying.
        matrices = family(self._system._parameters, [term.T for term in space.terms], values)
        any_start = ExactMatrix.identity(space.dim).columns([0])
        outputs = [space.starts.columns([index]).T for index in range(space.starts.shape[1])]
        doubts = [steady_value(matrices, names, any_start, output)[1] for output in outputs]
        factors = set(sympy.Mul.make_args(found.unless)).union(*map(sympy.Mul.make_args, doubts))
        conditions: Callable[[], list[Any] | None] = list
        if self._system.model._unbounded:
            conditions = partial(stability_conditions, matrices, names, space.starts.T)
        formula = SteadyFormula(self, found.value, sympy.Mul(*factors), found.floats, conditions)
        return formula._noting(found.notes)

    def steady_formula(
        self, operator: Any, at: Any = None, *, floats: str | None = None, progress: Progress = None
    ) -> Any:
        """The long-time average that every start gives, as a function of the parameters.

        Args:
            operator: An observable or its name, or a list or a dict of them.
            at: Exact values for some or all of the parameters. The others stay symbols.
            floats: The rule for floats in `at`. The default is the model's.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            As for `LinearModel.steady_formula`.

        Raises:
            InputError: The value may depend on the start, or as for `LinearModel.steady_formula`.
        """
        with job(progress, None):
            return for_each_operator(operator, lambda given: self._formula_of(given, at, floats))

    def _average_of(self, operator: Any, at: Any) -> Any:
        space, model = self._of_one(operator)
        value = model.average("O", at)  # which checks the point, and warns of cut-offs
        at, _ = model._split_point(at, [])
        if not _conserves_only_trace(space, at):
            raise state_needed(_MAY_DEPEND)
        if self._system.model._unbounded:
            # This raises an error if the value grows from any start, though it did not from the vacuum.
            parameters = self._system._parameters
            terms = [term.T for term in space.terms]
            generator = generator_at(
                terms, parameters.generator_names, fixed_values(parameters, at, "averages")
            )
            floating_averages(MomentEquations(generator, space.starts.T, ExactMatrix.identity(space.dim)))
        return value

    def average(self, operator: Any, at: Any = None, *, progress: Progress = None) -> Any:
        """The long-time average that every start gives, in floating point.

        Args:
            operator: An observable or its name, or a list or a dict of them.
            at: A number for each parameter.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            As for `LinearModel.average`.

        Raises:
            InputError: The value may depend on the start, or as for `LinearModel.average`.
        """
        listed = operator_list(operator)
        with job(progress, None):
            return listed.stacked([self._average_of(given, at) for given in listed.operators])

    def modes(self, at: Any = None, count: int = 6, *, progress: Progress = None) -> Modes:
        """The slowest modes that the observables can show from any start, and their gap, in floating point.

        Args:
            at: A number for each parameter.
            count: How many modes to find.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            As for `LinearModel.modes`. They are those of the whole Liouvillian unless `is_proper`.

        Raises:
            InputError: As for `LinearModel.modes`.
        """
        parameters = self._system._parameters
        values = fixed_values(parameters, at, "modes")
        count = whole_number(count, "count", 1)
        require_no_negative(floating_rates(self._system), values)
        with job(progress, None):
            exact = exact_generator(parameters, self._space.terms, at)
            spectrum = reliable_spectrum(exact.to_scipy(), lambda: exact, count)
        return Modes(self, self.dim, spectrum, count, None, SEEN if self.is_proper else ALL)._noting(
            self.notes
        )
