"""The base of every result that can be simulated, closed or open.

Each of them is a linear equation for a short vector, with one floating matrix for each term. The base reads
and checks what the user asks for, once for all, as a `Run`. A subclass gives its matrices and its initial
states, and carries out a run. A member that makes sense for closed and open systems alike belongs here.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._adapters.qutip import load_qutip
from .._base.errors import InputError, LimitError, located
from .._base.jobs import Progress, job
from .._base.text import whole_number
from .._base.warning import CutoffWarning, warn
from .._base.wrong_guesses import naming_its_arguments
from .._floating import dynamics, exports
from .._methods.open.open_problem import OpenProblem
from .._methods.problem import Problem
from .._model.model import Model
from .._model.points import match_parameters, term_values
from .._model.site_sums import Given
from .._numbers.integers import Array
from .._operators.parameters import CONSTANT_NAME, Parameters
from .._systems.observable_sums import ObservableSum, observable_sum
from .._systems.operator_lists import operator_list
from .cutoffs import TopWeight, sites_text, warn_of_weights, weights_text
from .marginals import KeptSites
from .results import NOT_WORKED_OUT, Result, Subject
from .top_levels import WatchedBoson

# The state may visit the cut-off between two of the user's times, so it is looked at this often at least.
_FEWEST_LOOKS = 16
_NOT_WORKED_OUT = "the weight on the top level was not worked out"

_ON_SPECTRA = (
    "use .levels(at, count=3).energies for a state vector, and otherwise .modes(at), which has the gap."
    " For a spectrum of emission, use er.correlation."
)
_OTHER_CALLS = {
    "modes": "nothing decays in a closed model. For its energies, use .levels(at).",
    "levels": (
        "it evolves operators, and no state vector. For its frequencies and rates of decay, use .modes(at)."
        " For energies, use er.reduce(model, state).levels(at) on a closed model, such as system.model."
    ),
    "expect": "use .expectation(operator, at, times).",
    "eigenvalues": _ON_SPECTRA,
    "eigenenergies": _ON_SPECTRA,
    "spectrum": _ON_SPECTRA,
    "gap": _ON_SPECTRA,
    "ground_state": "use .levels(at), or for an exact one er.eigenstate(reduced, at).",
    "steady_state": "use .average(operator, at), or for the state itself er.steady_states(system, at).state.",
    "fidelity": "use er.lanczos(model, state, at).fidelity(times).",
    "entropy": ".marginal(sites, at, times) gives the density matrices, whose eigenvalues give it.",
}


class Run(NamedTuple):
    """One simulation, read and checked. `values` has each term's coefficient: a number or a function.

    If `is_average`, it has a single entry in place of one for each time, which is the long-time average.
    """

    values: dict[str, Any]
    times: Array
    initial: int
    max_step: float
    is_average: bool = False

    @classmethod
    def averaging(cls, values: dict[str, Any], initial: int) -> "Run":
        return cls(values, np.zeros(1), initial, 0, is_average=True)


@dataclass(frozen=True)
class OwnOperator:
    """An operator that the library has made, such as a projector. It needs no reading, and no remarks."""

    operator: Given


class Simulated(NamedTuple):
    """The state at each time, one a row, and each operator's expectation value at each time.

    `weights` has the most that was seen at each boson's cut-off, or is None if that was not worked out.
    """

    states: Array
    expectations: list[Array]
    weights: list[TopWeight] | None = None


def with_more_looks(run: Run) -> Run:
    """The same run, with evenly spaced times after its own if those leave long gaps."""
    looks = np.linspace(run.times.min(initial=0), run.times.max(initial=0), _FEWEST_LOOKS + 1)
    gaps = np.diff(np.sort(np.append(run.times, 0)))
    if gaps.max(initial=0) <= looks[1] - looks[0]:
        return run
    return run._replace(times=np.append(run.times, looks))


def checked_weights(
    bosons: Sequence[WatchedBoson], watched: Sequence[Array] | None, run: Run
) -> list[TopWeight] | None:
    """The most that a run put at each cut-off, with a warning if that matters or is unknown.

    `watched` has the values of each boson's top projector, and then of each one's edge.
    """
    if watched is None:
        sites = sites_text([boson.number for boson in bosons])
        warn(
            f"the cut-off of {sites} may have decided this answer: {_NOT_WORKED_OUT}, as the reachable space"
            " is too large. List the top level's projector in observables=, or compare with more levels.",
            CutoffWarning,
        )
        return None
    most = [float(np.clip(column.max(initial=0), 0, 1)) for column in watched]
    weights = list(map(TopWeight, bosons, most[: len(bosons)], most[len(bosons) :]))
    warn_of_weights(weights, "the long-time average" if run.is_average else "the state at some time")
    return weights


class EvolvingResult(Result):
    """What every model that can be simulated has: a `ReducedModel`, a `LinearModel` or a nearby orbit.

    All that is simulated is floating point, in the coordinates of `to_numpy`.
    """

    _hints = Result._hints | _OTHER_CALLS

    @property
    @abstractmethod
    def _parameters(self) -> Parameters:
        """The terms' names, and the product of parameters that multiplies each."""

    @property
    @abstractmethod
    def _state_count(self) -> int:
        """The number of initial states."""

    @property
    @abstractmethod
    def _floating_terms(self) -> dict[str, Any]:
        """The NumPy or SciPy matrix of the constant, if there is one, and of each term."""

    @property
    def _hamiltonian_terms(self) -> dict[str, Any]:
        """The same for the equation written as i·dx/dt = H·x."""
        return self._floating_terms

    @abstractmethod
    def _floating_start(self, initial: int) -> Array:
        """One of the initial states."""

    @abstractmethod
    def _simulate(self, run: Run, operators: Sequence[Any], *, needs_states: bool) -> Simulated:
        """Evolve once, and measure the operators, each as a user gives it or an `OwnOperator`.

        Unless `needs_states`, the states may be in whichever coordinates are quickest.
        """

    @abstractmethod
    def to_numpy(self, at: Any = None, *, initial: int = 0) -> Any:
        """The floating model as NumPy arrays.

        Args:
            at: A number for each parameter. Give {} if there are none.
            initial: Which of several initial states to take, counted from 0.

        Returns:
            With `at`, the pair of the matrix there and the state. Without it, a named tuple that begins with
            `constant`, `terms` and `state`.
        """

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names that `at=` takes, in order."""
        return self._parameters.names

    def _checked_initial(self, initial: int) -> int:
        index = whole_number(initial, "initial")
        if not self._state_count:
            raise InputError(
                "this needs an initial state, and a sector has none of its own. Give one that lies in it, as"
                " in er.reduce(model, sector, state), or with --state."
            )
        if index >= self._state_count:
            raise InputError(f"there is no initial state {index}: they are numbered from 0")
        return index

    def _read_run(self, at: Any, times: Any, initial: int = 0, max_step: float | None = None) -> Run:
        values = term_values(self._parameters, at)
        instants = dynamics.floating_times(times)
        return Run(
            values, instants, self._checked_initial(initial), dynamics.longest_step(max_step, instants)
        )

    def _model_for(self, run: Run, operators: Sequence[Any] = ()) -> "EvolvingResult":
        """The model to carry out a run whose states the user will not see.

        That is this one, unless its closure has been put off. A model on a larger space then stands in.
        """
        return self

    def _observable_sum(self, operator: Any) -> ObservableSum | None:
        """An operator, or the observable of this name, as a sum if it has parameters."""
        subject = self._subject
        with located("the operator"):
            if isinstance(subject, Problem):
                return observable_sum(operator, subject.model)
            if not isinstance(subject, OpenProblem):
                return None  # a saved model has only its outputs
            if isinstance(operator, str) and (operator in subject.named or operator in subject.measured):
                return subject.named.get(operator)
            return observable_sum(operator, subject.system)

    def _split_point(self, at: Any, operators: Sequence[Any]) -> tuple[Any, dict[str, Any]]:
        """`at` for the model alone, and the values of the coefficients that only observables have."""
        if not isinstance(at, Mapping) or all(str(key) in self.parameters for key in at):
            return at, {}
        named = self._subject.named if isinstance(self._subject, OpenProblem) else {}
        new_names: set[str] = set()
        for operator in [*operators, *named]:
            if found := self._observable_sum(operator):
                new_names.update(found.new_names)
        of_model = {key: value for key, value in at.items() if str(key) not in new_names}
        return of_model, {str(key): value for key, value in at.items() if str(key) in new_names}

    def _measure(
        self, run: Run, operators: Sequence[Any], at: Any, new_values: Mapping[str, Any] | None = None
    ) -> tuple["EvolvingResult", Simulated]:
        """Measure a user's operators along the run at this point. Also return the model that did the run."""
        sums = [self._observable_sum(operator) for operator in operators]
        plain: list[Any] = []
        for operator, found in zip(operators, sums):
            plain += [operator] if found is None else found.operators.values()
        model = self._model_for(run, plain)
        simulated = model._simulate_and_watch(run, plain, needs_states=False)

        columns = iter(simulated.expectations)
        totals = []
        for found in sums:
            if found is None:
                totals.append(next(columns))
                continue
            point = {**match_parameters(at, self.parameters), **(new_values or {})}
            coefficients = found.floating_coefficients(point, run.times)
            totals.append(np.sum([coefficient * next(columns) for coefficient in coefficients], axis=0))
        return model, simulated._replace(expectations=totals)

    def _figures_while_waiting(self) -> dict[str, Any] | None:
        """What is known without a closure that was put off, or None if there is none or it ends soon.

        Printing shows these, so that it never hangs. `summary()` waits for the closure.
        """
        return None

    @property
    def _is_waiting(self) -> bool:
        return self._figures_while_waiting() is not None

    def _quick_figures(self) -> dict[str, Any]:
        return self._figures_while_waiting() or self._figures()

    def _printed_cutoff(self) -> str | None:
        if self._bosons and self._is_waiting:
            return "not worked out; .touches_cutoff decides it"
        return self.cutoff

    def _rows(self) -> dict[str, str]:
        figures = self._figures_while_waiting()
        if figures is None:
            return super()._rows()
        rows = self._rows_of(figures)
        if figures["dim"] is None:
            rows["dim"] = NOT_WORKED_OUT
        return self._arranged(rows)

    def __repr__(self) -> str:
        figures = self._figures_while_waiting()
        if figures is None or figures["dim"] is not None:
            return super().__repr__()
        return f"<{type(self).__name__} by {figures['method']}; its dim is not worked out>"

    @property
    def _measures_everything(self) -> bool:
        """Whether `_simulate` takes the projectors on the bosons' cut-offs, besides the user's operators."""
        return True

    def _measure_projectors(self, run: Run, projectors: Sequence[Given]) -> list[Array] | None:
        """Their expectation values along a run, or None if those are out of reach."""
        return self._simulate(run, projectors, needs_states=False).expectations

    def _simulate_and_watch(self, run: Run, operators: Sequence[Any], *, needs_states: bool) -> Simulated:
        """As `_simulate`, with the weights at the cut-offs, and a warning if they matter."""
        bosons = [boson for boson in self._bosons if boson.has_edge and boson.number in self._sites_at_cutoff]
        if not bosons:
            return self._simulate(run, operators, needs_states=needs_states)
        projectors = [boson.top for boson in bosons] + [boson.edge for boson in bosons]
        longer = with_more_looks(run)
        watched: list[Array] | None
        if self._measures_everything:
            # One evolution serves both, and the added times are then cut off again.
            measured = [*operators, *map(OwnOperator, projectors)]
            states, columns, _ = self._simulate(longer, measured, needs_states=needs_states)
            count = len(run.times)
            found = Simulated(states[:count], [column[:count] for column in columns[: len(operators)]])
            watched = columns[len(operators) :]
        else:
            found = self._simulate(run, operators, needs_states=needs_states)
            watched = self._measure_projectors(longer, projectors)
        return found._replace(weights=checked_weights(bosons, watched, run))

    def top_weights(
        self, at: Any = None, times: Any = 0, *, initial: int = 0, max_step: float | None = None
    ) -> dict[int, Array]:
        """The weight on each boson's top level along the evolution, in floating point.

        Where a term adds k bosons at once, the top k levels count.

        Args:
            at: As for `evolve`.
            times: As for `evolve`.
            initial: As for `evolve`.
            max_step: As for `evolve`.

        Returns:
            For each boson's site, the weight at each time.

        Raises:
            InputError: As for `evolve`.
            LimitError: The model keeps only some observables, and its reachable space is out of reach.

        Examples:
            >>> driven = er.reduce(er.Model.parse("F*(a0 + adag0)", sites="boson-4"), "0")
            >>> driven.top_weights({"F": 1}, [0.1, 1])[0].round(3).tolist()
            [0.0, 0.09]
        """
        run = self._read_run(at, times, initial, max_step)
        if not self._bosons and not self.touches_cutoff:
            return {}
        columns = self._model_for(run)._measure_projectors(run, [boson.top for boson in self._bosons])
        if columns is None:
            raise LimitError(f"{_NOT_WORKED_OUT}. Reduce the system with no observables= for that.")
        return {boson.number: np.clip(column, 0, 1) for boson, column in zip(self._bosons, columns)}

    @naming_its_arguments
    def evolve(
        self, at: Any = None, times: Any = 0, *, initial: int = 0, max_step: float | None = None
    ) -> Array:
        """Simulate the model, in floating point.

        Args:
            at: A value for each parameter: a number, a function of time, or text such as "sin(2*t)".
            times: One time or several. The evolution starts at time 0.
            initial: Which of several initial states to start from, counted from 0.
            max_step: The integrator's longest step, if a parameter depends on time. The default is a
                hundredth of the last time: make it shorter than the shortest pulse.

        Returns:
            The state at each time, one a row, in the coordinates of `to_numpy`. On an orbit it is normalised.

        Raises:
            InputError: A value is missing or not real, or there is no such initial state. For an open system,
                a rate or a time is negative.

        Warns:
            CutoffWarning: The state has much weight at a boson's cut-off.

        Examples:
            >>> reduced = er.reduce(er.models.ising(8), "+")
            >>> rows = reduced.evolve({"B": 1, "J": lambda t: t}, [0, 0.5, 1])
            >>> rows.shape, reduced.lift(rows).shape
            ((3, 16), (3, 256))
        """
        run = self._read_run(at, times, initial, max_step)
        return self._simulate_and_watch(run, [], needs_states=True).states

    @naming_its_arguments
    def expectation(
        self,
        operator: Any,
        at: Any = None,
        times: Any = 0,
        *,
        initial: int = 0,
        max_step: float | None = None,
    ) -> Any:
        """An operator's expectation value along the evolution, in floating point.

        Args:
            operator: Any operator on the full model's space. A model that was made for some observables takes
                those, their names, and any other operator that it determines. A list or a dict gives several,
                from one evolution. Text may hold the model's parameters, and "H" is its Hamiltonian.
            at: A value for each parameter: a number, or a function of time.
            times: One time or several.
            initial: Which of several initial states to start from, counted from 0.
            max_step: As for `evolve`.

        Returns:
            One value for each time, real for a Hermitian operator. For a list there is a row for each
            operator, and for a dict an entry.

        Raises:
            InputError: The operator cannot be read, or is not known to be determined; or as for `evolve`.

        Warns:
            CutoffWarning: The state has much weight at a boson's cut-off.

        Examples:
            >>> er.reduce(er.Model.parse("h*X0"), "0").expectation("Z0", {"h": 1}, [0, 0.5]).round(4).tolist()
            [1.0, 0.5403]
            >>> decay = er.reduce(er.Lindbladian(None, {"gamma": "Sm0"}), "0", observables="Z0")
            >>> decay.expectation("Z0", at={"gamma": 1}, times=[0, 1, 50]).round(4)
            array([ 1.    , -0.2642, -1.    ])
        """
        listed = operator_list(operator)
        at, new_values = self._split_point(at, listed.operators)
        run = self._read_run(at, times, initial, max_step)
        _, simulated = self._measure(run, listed.operators, at, new_values)
        return listed.stacked(simulated.expectations)

    @naming_its_arguments
    def average(self, operator: Any, at: Any = None, *, initial: int = 0, progress: Progress = None) -> Any:
        """The long-time average of an operator's expectation value, in floating point.

        For an open system that settles, it is the steady value that this initial state reaches. Repeated
        levels and oscillations that never decay are allowed for.

        Args:
            operator: As for `expectation`.
            at: A number for each parameter.
            initial: Which of several initial states to start from, counted from 0.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            A float for a Hermitian operator, and otherwise a complex number. For a list there is an array,
            and for a dict an entry for each operator.

        Raises:
            InputError: As for `expectation`, or a value is a function of time.
            LimitError: The matrices do not fit within the memory limit.

        Warns:
            CutoffWarning: The average has much weight at a boson's cut-off.
            RoundingWarning: Floating point cannot tell a slow mode from a steady one, or two levels apart.

        Examples:
            >>> round(er.reduce(er.Model.parse("X0 + Z0"), "0").average("Z0"), 6)
            0.5
            >>> pumped = er.Lindbladian(None, {"down": "Sm0", "up": "Sp0"})
            >>> round(er.reduce(pumped, "1").average("Z0", {"down": 1, "up": 3}), 6)
            0.5
        """
        listed = operator_list(operator)
        at, new_values = self._split_point(at, listed.operators)
        values = dynamics.fixed_values(self._parameters, at, "long-time averages")
        run = Run.averaging(values, self._checked_initial(initial))
        with job(progress, None):
            _, simulated = self._measure(run, listed.operators, at, new_values)
        return listed.stacked([column.item() for column in simulated.expectations])

    def _marginals(self, run: Run, sites: Any) -> Array:
        """Those of `marginal`. A subclass checks that it determines them, and may know a quicker way."""
        kept = KeptSites(self._sites_model, sites)
        densities = self._subject.densities if isinstance(self._subject, OpenProblem) else ()
        is_hermitian = all(density.is_hermitian for density in densities)  # a deviation need not be
        units = [OwnOperator(unit) for unit in kept.units(is_hermitian=is_hermitian)]
        return kept.of_expectations(self._simulate_and_watch(run, units, needs_states=False).expectations)

    @property
    def _sites_model(self) -> Model:
        """The model that says what the sites are."""
        subject = self._subject
        if isinstance(subject, OpenProblem):
            return subject.system.model
        assert isinstance(subject, Problem)  # a saved model has no sites, and refuses marginals itself
        return subject.model

    @naming_its_arguments
    def marginal(
        self, sites: Any, at: Any = None, times: Any = 0, *, initial: int = 0, max_step: float | None = None
    ) -> Array:
        """The density matrix of some sites along the evolution, in floating point.

        Fermions count as modes: the listed ones are moved in front of the others, with the signs that this
        brings. So the marginal of [3, 7] gives ⟨cdag3 c7⟩ as its trace with cdag0 c1 on two fermions.

        Args:
            sites: The sites' numbers, or their names if the model has named wires. They are the Kronecker
                factors of the result, from the left, in the order given.
            at: As for `evolve`.
            times: As for `evolve`.
            initial: As for `evolve`.
            max_step: As for `evolve`.

        Returns:
            An array of shape (times, D, D), where D is the product of the sites' dimensions.

        Raises:
            InputError: As for `evolve`; there is no such site, or one is listed twice; or the model keeps
                only what its observables see.

        Warns:
            CutoffWarning: The state has much weight at a boson's cut-off.

        Examples:
            >>> pair = er.reduce(er.Model.parse("X0 X1"), "00")
            >>> pair.marginal([0], times="pi/4")[0].real.round(6).tolist()
            [[0.5, 0.0], [0.0, 0.5]]
        """
        run = self._read_run(at, times, initial, max_step)
        return self._model_for(run)._marginals(run, sites)

    def _exported_start(self, initial: int) -> Array | None:
        """A copy of one initial state. A model on a sector may have none, and is exported without."""
        if not self._state_count and whole_number(initial, "initial") == 0:
            return None
        return self._floating_start(self._checked_initial(initial)).copy()

    def _arrays(self, initial: int) -> tuple[Array, dict[str, Array], Any]:
        """Dense copies of the constant, the terms and one state, for `to_numpy`."""
        state = self._exported_start(initial)
        terms = {name: dynamics.dense(matrix).copy() for name, matrix in self._floating_terms.items()}
        if not self._parameters.has_constant:
            size = len(next(iter(terms.values())) if state is None else state)
            return np.zeros((size, size)), terms, state
        constant = terms.pop(CONSTANT_NAME)
        return constant, terms, state

    def _arrays_at(self, at: Any, initial: int) -> tuple[Array, Array | None]:
        """The dense matrix at one point, and a copy of one state, for `to_numpy`."""
        values = dynamics.fixed_values(self._parameters, at, "arrays")
        state = self._exported_start(initial)
        if state is not None and not len(state):
            return np.zeros((0, 0)), state
        return dynamics.dense(dynamics.combine(self._floating_terms, values)), state

    def to_qutip(self, at: Any = None, *, initial: int = 0) -> Any:
        """The floating model as QuTiP objects.

        Args:
            at: A value for each parameter: a number, or a function of time. Give {} if there are none.
            initial: Which of several initial states to take.

        Returns:
            With `at`, the pair (H, psi) that `qutip.sesolve` takes. For a `LinearModel`, H is i·G and is not
            Hermitian, so pass `options={"normalize_output": False}`. Without `at`, the same as `to_numpy`.

        Raises:
            InputError: QuTiP is not installed, a value is missing or not real, or the dimension is 0.

        Examples:
            >>> H, psi = er.reduce(er.models.ising(8), "+").to_qutip(at={"B": 1, "J": lambda t: t})
            >>> H(0.5).isherm, psi.shape
            (True, (16, 1))
        """
        qobj = load_qutip().Qobj
        start = self._exported_start(initial)
        if start is not None and not len(start):
            raise InputError("this model has dimension 0, as its expectation values are always 0")
        psi = None if start is None else qobj(start)
        if at is None:
            arrays = self.to_numpy(initial=initial)
            terms = {name: qobj(matrix) for name, matrix in arrays.terms.items()}
            return arrays._replace(constant=qobj(arrays.constant), terms=terms, state=psi)
        values = term_values(self._parameters, at)
        return exports.qutip_hamiltonian(self._hamiltonian_terms, values), psi


class RunResult(Result):
    """A floating answer that tells of the cut-offs by the weights that one run of a model saw there."""

    _weighed: ClassVar[str] = "the long-time average"  # what the weights are of
    _watched: Result  # the model that did the run, which may be a stand-in
    _weights: list[TopWeight] | None

    @property
    def _subject(self) -> Subject:
        return self._watched._subject

    @cached_property
    def _sites_at_cutoff(self) -> list[int]:
        return self._watched._sites_at_cutoff

    def _summary_weights(self) -> list[TopWeight] | None:
        return self._weights

    def _cutoff_sentence(self, sites: str) -> str:
        if self._weights:
            return weights_text(self._weights, self._weighed)
        return self._watched._cutoff_sentence(sites)
