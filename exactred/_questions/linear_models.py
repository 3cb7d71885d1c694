"""The linear model dx/dt = G(λ)x of an open system, or of the observables of a closed one."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, overload

import numpy as np
import scipy.sparse

from .._arithmetic.matrices import ExactMatrix, require_dense, vstack
from .._arithmetic.radicals import Shown
from .._base.errors import InputError
from .._base.files import PathLike
from .._base.jobs import Progress, job
from .._base.text import shorten, whole_number
from .._base.wrong_guesses import naming_its_arguments
from .._certificates.certificate import Certificate
from .._certificates.open_systems import minimal_certificate, space_certificate
from .._closure.closure import close
from .._float_rules.float_reader import FloatReader
from .._float_rules.float_record import FloatRecord
from .._floating.dynamics import combine, fixed_values
from .._floating.growth import floating_averages, generator_at, require_in_range
from .._floating.slowest_modes import Spectrum
from .._methods.formulas.parameter_formulas import family, steady_value
from .._methods.formulas.stability import stability_conditions, trial_points
from .._methods.open.frame_operators import measured_operators, operators
from .._methods.open.minimal_models import linear_system
from .._methods.open.moment_limits import GrowthError, MomentEquations
from .._methods.open.open_problem import OpenProblem
from .._methods.open.operator_closures import find_operator_space
from .._methods.words import Word, spell
from .._model.points import read_some_values, term_values
from .._model.site_sums import Given
from .._numbers.integers import Array
from .._numbers.numbers import ONE, Number
from .._numbers.printing import sympy_latex
from .._operators.factors import names_in
from .._operators.parameters import CONSTANT_NAME, Parameters, substituted
from .._systems.operator_lists import for_each_operator, operator_list
from .._systems.rates import require_no_negative
from . import displays
from .doubts import warn_if_rounded
from .evolving import EvolvingResult, Run, Simulated
from .formulas import SteadyFormula, summed_formula
from .full_states import FullState, full_state
from .linear_saving import save_linear
from .linear_sources import ProvedSource, SavedSource, simulate
from .marginals import KeptSites
from .modes import REACHED, REACHED_AND_SEEN, Modes, exact_generator, reliable_spectrum
from .operator_spaces import dense_terms
from .quantum_numbers import if_quick
from .results import Subject, counted, latex_count, table_text
from .rounding import search_linear
from .top_levels import WatchedBoson
from .waiting_models import ClassSource, WaitingOnClasses, WaitingSource

_SHOWN_DIM, _SHOWN_WIDTH = 6, 100  # a generator within these fits a terminal
# This admits a basis of about 1000 terms. One of 1200 terms on 600 sites takes a second to write out.
_BASIS_MEMORY = 2**20


class FloatingLinearModel(NamedTuple):
    """A linear model in floating point: dx/dt = (constant + Σ coefficient·term)·x.

    Attributes:
        constant: The part without parameters, or zeros.
        terms: The matrix of each term, by name.
        state: x at time 0.
        outputs: For each observable, the row whose product with x is its expectation value.
    """

    constant: Array
    terms: dict[str, Array]
    state: Array
    outputs: dict[str, Array]


class LinearModel(EvolvingResult):
    """dx/dt = G(λ)·x, with x(0) = `state` and ⟨O⟩ = `outputs[O]`·x, for all parameters and all times.

    With observables, no linear model with fewer dimensions gives their expectation values for parameters that
    vary in time. Without, it is the model on the reachable space, and gives every expectation value. `terms`,
    `state` and `outputs` are exact. `evolve`, `expectation` and `to_numpy` are floating point, in other
    coordinates that are stable.

    `er.reduce` returns it for an open system, or with `observables`.
    """

    _brief = ("dim", "ambient_dim", "method")

    def __init__(self, source: ProvedSource | SavedSource) -> None:
        self._source = source

    @cached_property
    def _on_classes(self) -> "LinearModel":
        assert isinstance(self._source, WaitingOnClasses)
        return LinearModel(self._source.stand_in)

    def _model_for(self, run: Run, operators: Sequence[Any] = ()) -> "LinearModel":
        source = self._source
        if isinstance(source, WaitingOnClasses) and source.does_without_closure(run, operators):
            return self._on_classes
        return self

    def _proved(self, what: str) -> ProvedSource:
        if not isinstance(self._source, ProvedSource):
            raise InputError(f"a saved linear model has no {what}. Reduce its system again for that.")
        return self._source

    @property
    def dim(self) -> int:
        """The number of coordinates. It is 0 if the observables' expectation values are always 0."""
        return self._source.dim

    @property
    def ambient_dim(self) -> int:
        """d², the dimension of all operators. It is `math.inf` if a boson has no cut-off."""
        return self._source.ambient_dim

    @property
    def is_proper(self) -> bool:
        """Whether it is smaller than the master equation."""
        return self.dim < self.ambient_dim

    @property
    def method(self) -> str:
        """The coordinates in which it was found, such as "Pauli strings" or "counts of matrix units"."""
        return self._source.method

    @property
    def floats(self) -> FloatRecord:
        """The rule for floats, and what it did."""
        return self._source.floats

    @property
    def observables(self) -> list[str]:
        """The observables' names: their text, their key in a dict, or O1, O2, ... by position."""
        subject = self._source.subject
        return list(self._source.names if subject is None else subject.named)

    @cached_property
    def _terms(self) -> dict[str, Shown]:
        return dense_terms(self._parameters.generator_names, self._source.terms)

    @property
    def terms(self) -> dict[str, Shown]:
        """The exact matrix that each parameter, or product of parameters, multiplies in G."""
        return {name: self._terms[name] for name in self._parameters.term_names}

    @property
    def constant(self) -> Shown | None:
        """The part of G from H0 and the jumps with fixed rates, if there are any."""
        return self._terms[CONSTANT_NAME] if self._parameters.has_constant else None

    @property
    def state(self) -> ExactMatrix:
        """x(0) as an exact column; with several states, a column for each."""
        return self._source.states

    @property
    def outputs(self) -> dict[str, ExactMatrix]:
        """For each observable, the exact row that gives its expectation value from x.

        An observable I that has parameters has a row for each of its coefficients, under a name such as I[g].
        """
        return dict(self._source.outputs)

    def output(self, operator: Any) -> Any:
        """The exact row that gives an operator's expectation value from x.

        Args:
            operator: An observable or its name, or any other operator that the model determines.

        Returns:
            A matrix of one row. For a list or a dict of operators, a list or a dict of those.

        Raises:
            InputError: The operator is not known to be determined by this model.

        Examples:
            >>> decay = er.Lindbladian(None, {"gamma": "Sm0"})
            >>> reduced = er.reduce(decay, "0")
            >>> reduced.output("Z0") @ reduced.state
            [1]
        """
        return for_each_operator(operator, self._output)

    def _output(self, operator: Any) -> ExactMatrix:
        if isinstance(operator, str) and operator in self._source.names:
            return self._source.outputs[operator]
        if isinstance(operator, str) and operator in self.observables:
            raise InputError(f"{shorten(operator)!r} has parameters, and so has a row for each in .outputs")
        return self._proved("other outputs").exact_output(operator)

    def generator(self, at: Any = None, *, floats: str | None = None) -> Any:
        """The exact G(λ).

        Args:
            at: Exact values for some or all of the parameters. The others stay symbols.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            A sympy matrix.

        Examples:
            >>> er.reduce(er.Lindbladian("w*Z0/2", {"gamma": "Z0"}), "+", observables="X0").generator()
            Matrix([
            [-2*gamma,       -w],
            [       w, -2*gamma]])
        """
        values = read_some_values(at, self.parameters, FloatReader(floats or self.floats.rule))
        return self._parameters.symbolic(self._terms, values)

    def _require_no_negative_rate(self, values: dict[str, Number]) -> None:
        """Among the rates that these values of some parameters determine."""
        known = {}
        for name in self._parameters.generator_names:
            factor, left = substituted(self._parameters.monomial(name), values)
            if not left:
                known[name] = float(factor)
        rates = {label: rate for label, rate in self._source.rates.items() if rate.keys() <= known.keys()}
        require_no_negative(rates, known)

    def _averages(self, values: dict[str, float], outputs: ExactMatrix, state: ExactMatrix) -> Array:
        """The floating long-time averages at these coefficients, with a GrowthError if one has none."""
        require_no_negative(self._source.rates, values)
        generator = generator_at(self._source.terms, self._parameters.generator_names, values)
        return floating_averages(MomentEquations(generator, outputs, state))[:, 0]

    def _require_average_somewhere(
        self, fixed: dict[str, Number], output: ExactMatrix, state: ExactMatrix
    ) -> None:
        """Refuse a steady formula, unless some values of the other parameters keep the output bounded."""
        names = names_in((name for name in self.parameters if name not in fixed), inside_rates=True)
        free = [name for name in names if name not in fixed]
        for trial in trial_points(free):
            point = fixed | {name: ONE * value for name, value in trial.items()}
            try:
                self._averages(term_values(self._parameters, point), output, state)
            except InputError:  # it grows, or a rate is negative
                if not free:
                    raise
            else:
                return
        raise GrowthError(
            "this value grows without bound at all the parameters that were tried, as in an amplifier or an"
            " unstable squeezer, so no formula is given. If it settles for some, fix those with at=."
        )

    def steady_formula(
        self,
        operator: Any,
        at: Any = None,
        *,
        initial: int = 0,
        floats: str | None = None,
        progress: Progress = None,
    ) -> Any:
        """An operator's long-time average as a function of the parameters, checked against its equations.

        Args:
            operator: An observable or its name, or any other operator that the model determines.
            at: Exact values for some or all of the parameters. The others stay symbols.
            initial: Which of several initial states to start from, counted from 0.
            floats: The rule for floats in `at`. The default is the model's.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            A `SteadyFormula`. For a list or a dict of operators, a list or a dict of those.

        Raises:
            InputError: The model does not determine the operator, or a rate is given a negative value. With
                no cut-off, the value grows without bound.
            LimitError: The formula is too large.

        Warns:
            RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

        Examples:
            >>> er.reduce(er.Lindbladian("O*X0/2", {"g": "Sm0"}), "1").steady_formula("Z0").value
            -g**2/(2*O**2 + g**2)
        """
        reader = FloatReader(floats or self.floats.rule)
        at, new_values = self._split_point(at, operator_list(operator).operators)
        values = read_some_values(at, self.parameters, reader)
        all_values = values | read_some_values(new_values, list(new_values), reader)
        self._require_no_negative_rate(values)
        warn_if_rounded(reader.record, "the steady formula", at_point=True)

        def formula(given: Any) -> SteadyFormula:
            state = self.state.columns([self._checked_initial(initial)])
            matrices = family(self._parameters, self._source.terms, values)
            summed = self._observable_sum(given)
            outputs = [self._output(plain) for plain in (summed.operators.values() if summed else [given])]
            output = vstack(outputs)
            conditions: Callable[[], list[Any] | None] = list
            if self._source.may_grow:
                self._require_average_somewhere(values, output, state)
                conditions = partial(stability_conditions, matrices, self.parameters, output)
            parts = [steady_value(matrices, self.parameters, state, row) for row in outputs]
            value, unless = summed_formula(summed, parts, all_values) if summed else parts[0]
            found = SteadyFormula(self, value, unless, self.floats + reader.record, conditions)
            return found._noting(self.notes)

        with job(progress, None):
            return for_each_operator(operator, formula)

    def basis(self) -> list[Given]:
        """Exact operators whose expectation values are the coordinates x.

        Returns:
            Pauli sums if the method is Pauli strings, sums of normal-ordered products if a boson has no
            cut-off, and otherwise matrices.

        Raises:
            LimitError: They are too large to write out.

        Examples:
            >>> er.reduce(er.Lindbladian("w*Z0/2", {"gamma": "Z0"}), "+", observables="X0").basis()
            [X0, Y0]
        """
        return measured_operators(self._proved("basis").system)

    @cached_property
    def _words(self) -> list[Word]:
        steps = close(self._source.terms, self.state).steps if self.dim else []
        return spell(steps, self._parameters.generator_names)

    @property
    def words(self) -> list[Word]:
        """Words in the terms' names that make a basis out of x(0)."""
        return self._words[:]

    @property
    def _parameters(self) -> Parameters:
        return self._source.parameters

    @property
    def _state_count(self) -> int:
        return self._source.state_count

    @property
    def _floating_terms(self) -> dict[str, Any]:
        return dict(zip(self._parameters.generator_names, self._source.floating.terms))

    @property
    def _hamiltonian_terms(self) -> dict[str, Any]:
        return {name: 1j * term for name, term in self._floating_terms.items()}

    def _floating_start(self, initial: int) -> Array:
        return np.asarray(self._source.floating.states[initial])

    def _simulate(self, run: Run, operators: Sequence[Any], *, needs_states: bool) -> Simulated:
        if not self._source.may_grow:
            return simulate(self._source, run, operators, needs_states=needs_states)
        if run.is_average:
            columns = []
            if operators:
                outputs = vstack([self._output(operator) for operator in operators])
                averages = self._averages(run.values, outputs, self.state.columns([run.initial]))
                for operator, average in zip(operators, averages.astype(complex)[:, None]):
                    is_real = self._source.floating_output(operator, is_quick=True).is_real
                    columns.append(average.real if is_real else average)
            return Simulated(np.zeros((1, 0)), columns)
        with np.errstate(over="ignore", invalid="ignore"):
            found = simulate(self._source, run, operators, needs_states=needs_states)
        require_in_range(found.states)
        return found

    def _with_whole_state(self, what: str) -> ProvedSource:
        source = self._proved(what)
        if source.names:
            raise InputError("this model keeps only what its observables see. Reduce with no observables=.")
        return source

    def _marginals(self, run: Run, sites: Any) -> Array:
        source = self._with_whole_state("marginal")
        if source.classes.entries is None:
            return super()._marginals(run, sites)
        kept = KeptSites(self._sites_model, sites)
        rows = source.on_classes(self._simulate_and_watch(run, [], needs_states=False).states)
        entries = source.classes.entries
        return kept.of_entries(entries.rows, entries.columns, (entries.of_coordinates @ rows.T).T)

    @naming_its_arguments
    def modes(self, at: Any = None, count: int = 6, *, progress: Progress = None) -> Modes:
        """The slowest modes of this model, with repeats, and its gap, in floating point.

        Args:
            at: A number for each parameter.
            count: How many modes to find. If the model has fewer dimensions, all its modes are given.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            The eigenvalues of G by falling real part, and the slowest rate of decay.

        Raises:
            InputError: A value is missing, is not real, or is a function of time; or a rate is negative.
            LimitError: The matrices do not fit within the memory limit.

        Warns:
            CutoffWarning: The long-time average has much weight at a boson's cut-off.
            RoundingWarning: Rounding may have moved the eigenvalues far.

        Examples:
            >>> atom = er.reduce(er.Lindbladian("Z0", {"gamma": "Sm0"}), "+")
            >>> slow = atom.modes({"gamma": 1}, count=3)
            >>> slow.eigenvalues.round(6).tolist(), round(slow.gap, 6)
            ([0j, (-0.5+2j), (-0.5-2j)], 0.5)
        """
        at, _ = self._split_point(at, [])
        values = fixed_values(self._parameters, at, "modes")
        count = whole_number(count, "count", 1)
        require_no_negative(self._source.rates, values)
        whose = REACHED_AND_SEEN if self.observables else REACHED
        with job(progress, None):
            source = self._source
            if isinstance(source, WaitingOnClasses) and source.stand_in.proportions is not None:
                terms = source.stand_in.proportions.maps
                generator = source.stand_in.reachable_generator(values)
                watched = self._on_classes if source.deferred.is_waiting else self
            elif self.dim:
                terms = source.terms
                generator = combine(self._floating_terms, values)
                watched = self
            else:
                no_modes = Spectrum(np.zeros(0, dtype=complex), 0)
                return Modes(self, 0, no_modes, count, None, whose)._noting(self.notes)
            exact = partial(exact_generator, self._parameters, terms, at)
            spectrum = reliable_spectrum(generator, exact, count)
            weights = None
            if self._bosons:
                weights = watched._simulate_and_watch(
                    Run.averaging(values, 0), [], needs_states=False
                ).weights
        return Modes(watched, generator.shape[0], spectrum, count, weights, whose)._noting(self.notes)

    @naming_its_arguments
    def density(
        self, at: Any = None, times: Any = 0, *, initial: int = 0, max_step: float | None = None
    ) -> Array:
        """The floating density matrix at each time, for a model that was made with no observables.

        Args:
            at: As for `evolve`.
            times: As for `evolve`.
            initial: As for `evolve`.
            max_step: As for `evolve`.

        Returns:
            An array of shape (times, d, d).

        Raises:
            InputError: As for `evolve`, or the model keeps only what its observables see.

        Examples:
            >>> er.reduce(er.Lindbladian(None, {"gamma": "Sm0"}), "0").density({"gamma": 1}, 1)[0].round(3)
            array([[0.368, 0.   ],
                   [0.   , 0.632]])
        """
        self._with_whole_state("density matrix")
        run = self._read_run(at, times, initial, max_step)
        return self._model_for(run)._densities(run)

    def _densities(self, run: Run) -> Array:
        source = self._proved("density matrix")
        rows = source.on_classes(self._simulate_and_watch(run, [], needs_states=False).states)
        space = source.classes.space
        size = space.problem.system.dim
        require_dense(len(rows) * size, size, "the density matrices", 32)
        entries = source.classes.entries
        if entries is not None:
            values = entries.of_coordinates @ rows.T
            densities = np.zeros((len(rows), size, size), dtype=values.dtype)
            densities[:, entries.rows, entries.columns] = values.T
            return densities
        classes = operators(space.problem.layout, space.frame, space.closure.class_vectors())
        flat = scipy.sparse.vstack([operator.to_scipy().reshape(1, -1) for operator in classes])
        return np.asarray(flat.T @ source.classes.class_values(rows).T).T.reshape(len(rows), size, size)

    @overload
    def to_numpy(self, at: None = None, *, initial: int = 0) -> FloatingLinearModel: ...
    @overload
    def to_numpy(self, at: Any, *, initial: int = 0) -> tuple[Array, Array]: ...
    def to_numpy(self, at: Any = None, *, initial: int = 0) -> Any:
        """The floating model, in the coordinates of `evolve`, which are nearly orthonormal for tr(A†A).

        Args:
            at: A number for each parameter. Give {} if there are none.
            initial: Which of several initial states to take.

        Returns:
            With `at`, the pair (G, x) of the generator there and the initial state. Without it, a named tuple
            of `constant`, `terms`, `state` and `outputs`.

        Raises:
            InputError: There is no such initial state, or a value is missing or is no real number.
        """
        if at is not None:
            return self._arrays_at(at, initial)
        outputs = {name: row.copy() for name, (row, _) in self._source.floating_outputs.items()}
        return FloatingLinearModel(*self._arrays(initial), outputs)

    def save(self, path: PathLike) -> None:
        """Write the model to a file. A failure leaves the old file.

        Args:
            path: A name that ends in .toml, for the exact model, which `er.load` reads back ready to
                simulate; or in .npz, for the arrays of `to_numpy`, which `numpy.load` reads.

        Raises:
            InputError: The name has another ending, or the file cannot be written.

        Examples:
            >>> er.reduce(er.Lindbladian(None, {"gamma": "Sm0"}), "0", observables="Z0").save("decay.toml")
        """
        save_linear(path, self._source, self.notes, self._sites_at_cutoff)

    def certificate(self) -> Certificate:
        """A proof of the dimension, which `er.verify` checks and can tie to the system."""
        system = self._proved("certificate").system
        return minimal_certificate(system) if system.is_minimal else space_certificate(system.space)

    @cached_property
    def _measures_everything(self) -> bool:
        source = self._source
        # A deviation's own diagonal is no weight, so a state that bounds it is evolved beside it.
        if not isinstance(source, ProvedSource) or source.subject.has_deviation:
            return False
        if not isinstance(source, ClassSource):
            return not self.observables
        for boson in self._bosons:
            if boson.has_edge and not (source.can_measure(boson.top) and source.can_measure(boson.edge)):
                return False
        return True

    @cached_property
    def _full_state(self) -> FullState | None:
        """What tells of the cut-off. A saved model has none, and for a minimal one it may be out of reach."""
        if not isinstance(self._source, ProvedSource) or self._source.may_grow:
            return None
        return full_state(self._source.classes.space)

    def _touches(self, boson: WatchedBoson) -> bool:
        if isinstance(self._source, ClassSource) and self._measures_everything:
            return True  # a stand-in is asked only which bosons to watch, and watching costs it nothing
        return self._full_state is None or self._full_state.touches(boson)

    def _measure_projectors(self, run: Run, projectors: Sequence[Given]) -> list[Array] | None:
        return None if self._full_state is None else self._full_state.measure(run, projectors)

    @cached_property
    def _sites_at_cutoff(self) -> list[int]:
        if isinstance(self._source, SavedSource):
            return list(self._source.sites_at_cutoff)
        return super()._sites_at_cutoff

    def _cutoff_sentence(self, sites: str) -> str:
        if self._full_state is None:
            return f"the cut-off of {sites} may decide this; the weight on the top level was not worked out"
        return f"the states reach the cut-off of {sites}, so more levels may give another model"

    @property
    def _subject(self) -> Subject:
        return self._source.subject

    def _figures(self) -> dict[str, Any]:
        names = (
            "dim",
            "ambient_dim",
            "is_proper",
            "method",
            *["observables"] * bool(self.observables),
            "floats",
        )
        return {name: getattr(self, name) for name in names}

    def _figures_while_waiting(self) -> dict[str, Any] | None:
        source = self._source
        if not isinstance(source, WaitingSource) or source.deferred.ends_soon():
            return None
        figures: dict[str, Any] = {"dim": None, "ambient_dim": self.ambient_dim}
        figures["method"] = source.floating_method
        if self.observables:
            figures["observables"] = self.observables
        return figures | {"floats": self.floats}

    @cached_property
    def _equation_lines(self) -> list[str]:
        """The equations for the expectation values of `basis()`, if they are few and quick to write."""
        if not 0 < self.dim <= _SHOWN_DIM:
            return []
        operators = if_quick(self.basis, _BASIS_MEMORY)  # a saved model has none
        if operators is None:
            return []
        lines = displays.equation_lines(operators, self.state, self._terms, self._parameters.term_names)
        return lines if all(len(line) <= _SHOWN_WIDTH for line in lines) else []

    @property
    def answer(self) -> str | None:
        """What the equations give, and then the equations if they are few. None until `dim` is worked out."""
        if self._is_waiting:
            return None
        given = ", ".join(f"<{name}>" for name in self.observables)
        given = shorten(given, _SHOWN_WIDTH) or "every expectation value"
        if not self.dim:
            return f"{given} = 0 at all times"
        verb = "gives" if self.dim == 1 else "give"
        return "\n".join([f"{counted(self.dim, 'equation')} {verb} {given}", *self._equation_lines])

    @cached_property
    def _model_rows(self) -> dict[str, str]:
        """The matrices as text, if they are small."""
        if not 0 < self.dim <= _SHOWN_DIM:
            return {}

        def row_text(matrix: ExactMatrix) -> str:
            return displays.aligned_text([[*map(str, row)] for row in matrix.tolist()])

        rows = {"generator": displays.hamiltonian_text(self._terms, self._parameters.term_names)}
        rows |= {"state": row_text(self.state.T)}
        if self.outputs:
            rows["outputs"] = "\n".join(f"{row_text(row)}  <{name}>" for name, row in self.outputs.items())
        fits = all(len(line) <= _SHOWN_WIDTH for text in rows.values() for line in text.split("\n"))
        return rows if fits else {}

    def __str__(self) -> str:
        if self._is_waiting:
            return super().__str__()
        return table_text(self._arranged(self._figure_rows() | self._model_rows))

    def _formula(self) -> str:
        if self._is_waiting:
            return ""
        dim, ambient = latex_count(self.dim), latex_count(self.ambient_dim)
        formula = rf"\dim x = {dim} {'<' if self.is_proper else '='} {ambient}"
        if self._model_rows and all(name.isascii() and name.isalnum() for name in self.parameters):
            formula += rf", \quad \dot x = {sympy_latex(self.generator(), mat_str='array', mat_delim='(')} x"
        return formula


def proved_source(problem: OpenProblem, method: str) -> ProvedSource:
    """The minimal model of a problem, or the model on its reachable space."""
    source = ProvedSource(linear_system(find_operator_space(problem, method)))
    search_linear(source, "the reduced model")
    return source
