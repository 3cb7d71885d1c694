"""The reduced model on an orbit (section 3 of the paper)."""

import re
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Unpack, overload

import numpy as np

from .._arithmetic.matrices import ExactMatrix, require_dense
from .._arithmetic.radicals import RadicalMatrix, Shown, radical_sum
from .._arithmetic.sparse import SparseMatrix
from .._base.deadlines import seconds_left
from .._base.errors import InputError, LimitError, located
from .._base.files import PathLike
from .._base.jobs import Progress, job
from .._base.text import shorten, whole_number
from .._certificates.certificate import Certificate
from .._float_rules.float_record import FloatRecord
from .._floating import exports
from .._floating.isometries import isometry_of
from .._methods.explaining.label_wording import Value
from .._methods.formulas import parameter_formulas
from .._methods.orbits.finite_orbits import holding_orbit, or_on_orbit
from .._methods.orbits.orbit_methods import choose_space, find_space
from .._methods.orbits.orthonormal_form import OrthonormalForm
from .._methods.orbits.waiting_spaces import WaitingSpace, closed_or_waiting
from .._methods.problem import pose
from .._methods.spectra.proved_evolution import expectation_enclosure
from .._model.model import Model
from .._model.operators import hermiticity_fault
from .._model.points import read_point, read_some_values
from .._model.times import listed, read_time
from .._numbers.enclosures import Enclosure
from .._numbers.numbers import ONE, square_root
from .._numbers.printing import sympy_latex
from .._operators.parameters import CONSTANT_NAME
from .._systems.given_models import (
    ClosedModel,
    ReadingWithPoint,
    as_model_or_system,
    evolves_densities,
    given_states,
)
from .._systems.lindbladian import Lindbladian, as_system
from .._systems.operator_lists import for_each_operator, named_observables
from . import displays
from .all_modes import WholeLiouvillian
from .block_models import linear_model
from .every_start import ObservableEquations
from .evolving import Run
from .levels import Levels
from .linear_models import LinearModel
from .orbits import Orbit, reduction_text
from .results import table_text
from .rounding import SearchedResult
from .sectors import Sector
from .small_models import is_exact_file, save_exactly, small_model
from .subspace_models import ModelOnClasses, SubspaceModel
from .waiting_models import expected_seconds

# A display shows the Hamiltonian only if it fits a screen, and takes no time to find.
_SHOWN_DIM, _SHOWN_TERMS, _SHOWN_DEGREE, _SHOWN_WIDTH = 8, 8, 4, 160
_TYPESET_NAME = re.compile(r"[A-Za-z0-9]+(_[A-Za-z0-9]+)*")


def _name_in_archive(position: int) -> str:
    return f"observable {position}"


class ReducedModel(SubspaceModel, SearchedResult):
    """The model on its orbit, in two bases.

    The orthonormal basis Φ = `isometry()` makes the terms Hermitian. `hamiltonian(orthonormal=True)`,
    `as_model()` and a saved .toml file are exact in it, and all that is floating point uses it.

    The basis B = `basis()` takes no square roots, and is not orthonormal. `terms`, `constant`, `state` and
    `observable` are in it, and go with `gram`: Hk B = B terms[k], gram = B†B, and ψ = B state.

    `er.reduce` returns it.
    """

    _brief = ("dim", "ambient_dim", "method")

    def __init__(self, orbit: Orbit) -> None:
        self._orbit = orbit
        self._findings = orbit._findings
        super().__init__(orbit._space, isometry_of(orbit._space))

    @cached_property
    def _on_classes(self) -> ModelOnClasses:
        assert isinstance(self._space, WaitingSpace)
        return ModelOnClasses(self._space.classes)

    def _model_for(self, run: Run, operators: Sequence[Any] = ()) -> SubspaceModel:
        if isinstance(self._space, WaitingSpace) and self._space.deferred.is_waiting:
            deferred = self._space.deferred
            deferred.charge(expected_seconds(self._on_classes._floating_terms, run, is_hermitian=True))
            if deferred.is_waiting:
                return self._on_classes
        return self

    def _finish(self) -> None:
        """Work out the closure, if it was put off."""
        if isinstance(self._space, WaitingSpace):
            self._space.deferred.result()

    def _levels(self, values: dict[str, Any], count: int) -> Levels:
        found = None
        if isinstance(self._space, WaitingSpace) and self._space.deferred.is_waiting:
            found = self._on_classes.levels_of(self, values, count)
        return found or self._levels_in_own_space(values, count)

    @property
    def _full_model(self) -> Model:
        model = self._space.problem.model
        return model._uncut or model

    def _only_state(self) -> Any:
        """The initial state in the full model, for a question that is asked of this one."""
        self._checked_initial(0)
        problem = self._space.problem
        problem.single()
        return problem.given[0]

    @property
    def orbit(self) -> Orbit:
        """The subspace that the model is restricted to."""
        return self._orbit

    @property
    def dim(self) -> int:
        """The dimension of the reduced model."""
        return self._orbit.dim

    @property
    def ambient_dim(self) -> int:
        """The dimension of the full model."""
        return self._orbit.ambient_dim

    @property
    def is_proper(self) -> bool:
        """Whether the reduced model is the smaller of the two."""
        return self._orbit.is_proper

    @property
    def method(self) -> str:
        """The name of the method that found the orbit."""
        return self._orbit.method

    def labels(self, weight: int = 1) -> dict[str, Value]:
        """The quantum numbers that all vectors of this model have.

        Args:
            weight: As for `er.symmetries`.

        Returns:
            The same as `orbit.labels`.
        """
        return self._orbit.labels(weight)

    def legend(self, weight: int = 1) -> dict[str, str]:
        """What the headings of `labels` stand for.

        Args:
            weight: As for `er.symmetries`.

        Returns:
            The same as `orbit.legend`.
        """
        return self._orbit.legend(weight)

    @property
    def answer(self) -> str | None:
        """How far the model reduces, in words. It is None while the dimension is not worked out."""
        dim = self._quick_figures()["dim"]
        return None if dim is None else reduction_text(dim, self.ambient_dim)

    @property
    def sector(self) -> str | None:
        """The sentence that is printed on the space with these labels. `orbit.sector_dim` has the number."""
        return self._orbit.sector

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._orbit.floats

    @cached_property
    def _exact(self) -> dict[str, ExactMatrix]:
        require_dense(self.dim * len(self._model.generators), self.dim, "the reduced terms")
        return {
            name: self._space.restrict(operator) for name, operator in self._model._scaled.operators.items()
        }

    @cached_property
    def _shown(self) -> dict[str, Shown]:
        if isinstance(self._orbit, Sector) and self._orbit._has_sparse_terms:
            return self._orbit._sparse_terms()
        return {name: self._orbit._shown.term(matrix) for name, matrix in self._exact.items()}

    @cached_property
    def _orthonormal(self) -> OrthonormalForm:
        return OrthonormalForm(self._space)

    @cached_property
    def _gram(self) -> ExactMatrix:
        return self._space.overlap(None)

    @property
    def terms(self) -> dict[str, Shown]:
        """The exact terms in the basis B. They are self-adjoint for `gram`, and need not be Hermitian."""
        return {name: self._shown[name] for name in self._model.terms}

    @property
    def constant(self) -> Shown | None:
        """H0 in the basis B, if the model has one. It goes with `gram`, as the terms do."""
        return None if self._model.constant is None else self._shown[CONSTANT_NAME]

    @cached_property
    def gram(self) -> Shown:
        """B†B, the inner product of coordinates in the basis B."""
        if isinstance(self._orbit, Sector) and self._orbit._has_sparse_terms:
            return self._orbit._sparse_gram()
        return self._orbit._shown.form(self._gram)

    @property
    def state(self) -> Shown:
        """The initial state's coordinates in the basis B; with several states, a column for each."""
        self._checked_initial(0)
        return self._orbit._shown.starts()

    def basis(self) -> Shown:
        """B: exact columns of the full space that span the orbit. They need not be orthonormal.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        return self._orbit.basis()

    def hamiltonian(self, at: Any = None, *, orthonormal: bool = False, floats: str | None = None) -> Any:
        """The exact reduced H(λ).

        Args:
            at: Exact values for some or all of the parameters. The others stay symbols.
            orthonormal: Use the basis `isometry()`, in which the matrix is Hermitian. Otherwise it is in
                `basis()`, and is self-adjoint only for `gram`: `eigvalsh` would give wrong energies from it.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            A sympy matrix.

        Raises:
            LimitError: The exact form is too large to be useful.

        Examples:
            >>> er.reduce(er.Model.parse("h*(X0 + X1)"), "0").hamiltonian(orthonormal=True)
            Matrix([
            [        0, sqrt(2)*h,         0],
            [sqrt(2)*h,         0, sqrt(2)*h],
            [        0, sqrt(2)*h,         0]])
        """
        values = read_some_values(at, self.parameters, self._model._reader(floats))
        terms = self._orthonormal.printable_terms() if orthonormal else self._shown
        return self._parameters.symbolic(terms, values)

    def characteristic_polynomial(
        self, at: Any = None, *, floats: str | None = None, progress: Progress = None
    ) -> Any:
        """det(E − H) of the reduced model, whose roots are its energies. It is checked to vanish at H.

        Args:
            at: Exact values for some or all of the parameters. The others stay symbols.
            floats: The rule for floats in these arguments. The default is the model's.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            A sympy polynomial in the parameters and E. If a parameter is called E, the energy is z, or the
            first of z1, z2, ... that is free.

        Raises:
            InputError: A value is not exact, or not real.
            LimitError: The formula is too large.

        Examples:
            >>> er.reduce(er.models.ising(4), "+").characteristic_polynomial()
            128*B**2*J**2 + E**4 - 16*E**2*(B**2 + J**2)
        """
        values = read_some_values(at, self.parameters, self._model._reader(floats))
        with job(progress, None):
            parameter_formulas.require_small_dimension(self.dim)
            terms = [SparseMatrix.from_dense(self._exact[name]) for name in self._parameters.generator_names]
            matrices = parameter_formulas.family(self._parameters, terms, values)
            return parameter_formulas.characteristic_polynomial(matrices, self.parameters)

    def as_model(self) -> Model:
        """The reduced model as a model of its own: exact and Hermitian, in the basis `isometry()`.

        Returns:
            A model with the same parameters, whose state is the reduced initial state.

        Raises:
            LimitError: The exact form is too large to be useful.

        Examples:
            >>> small = er.reduce(er.models.ising(8), "+").as_model()
            >>> small.dim, small.parameters, er.orbit(small).dim
            (16, ('B', 'J'), 16)
        """
        small = small_model(self._space.problem, self._orthonormal)
        # The small model has no sites, so it cannot tell any of this by itself.
        small._notes = self.notes
        if self.touches_cutoff:
            small._notes += (f"In the full model, {self._caveats()['cutoff']}.",)
        return small

    def save(self, path: PathLike, *, observables: Any = None, isometry: bool = False) -> None:
        """Write the reduced model to a file, in the basis `isometry()`. A failure leaves the old file.

        Args:
            path: A name that ends in .toml, for an exact model file that `er.load` reads, or in .npz, for
                floating arrays that `numpy.load` reads.
            observables: For .npz, operators of the full space to save in reduced form: one, a list, or a dict
                from names to operators.
            isometry: For .npz, save Φ too.

        Raises:
            InputError: The name has another ending, or the file cannot be written.
            LimitError: The exact form is too large to be useful.

        Examples:
            >>> er.reduce(er.models.ising(8), "+").save("small.toml")
            >>> er.load("small.toml").dim
            16
        """
        if is_exact_file(path, has_extras=observables is not None or isometry):
            save_exactly(path, self._space.problem, self._orthonormal)
            return
        arrays = exports.model_arrays(self._model._parameters, self._floating_terms, self.dim)
        starts = np.array([self._floating_start(index) for index in range(self._state_count)])
        if len(starts):
            arrays |= {"state": starts[0], "states": starts}
        if observables is not None:
            named = named_observables(observables, _name_in_archive)
            matrices = []
            for name, operator in named.items():
                with located(f"observable {shorten(name)!r}"):
                    if summed := self._observable_sum(operator):
                        if summed.parameters.monomials:
                            raise InputError("it has parameters, and so no one matrix. Save its terms.")
                        operator = summed.operators[CONSTANT_NAME]
                    matrices.append(self._projected(self._operator(operator)))
            arrays |= {"observable_names": exports.text_array(named)}
            arrays |= exports.stacked("observables", matrices, self.dim)
        exports.save_arrays(path, arrays | ({"isometry": self.isometry()} if isometry else {}))

    def observable(self, operator: Any, *, floats: str | None = None) -> Any:
        """An operator's exact reduced form, in the basis B.

        Args:
            operator: Any operator on the full model's space. It need not preserve the orbit.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            The matrix A = gram⁻¹·B†·operator·B. For coordinates v, ⟨operator⟩ is v†·gram·A·v over v†·gram·v.
            For a list or a dict of operators, a list or a dict of those.

        Raises:
            InputError: The operator cannot be read, or does not fit the model.
        """
        return for_each_operator(operator, lambda given: self._observable(given, floats))

    def _observable(self, operator: Any, floats: str | None) -> Shown:
        parts: list[Shown] = []
        for radicand, part in self._model._scaled.parts(
            self._model.operator(operator, floats=floats)
        ).items():
            solved = self._gram.solve(self._space.overlap(part))
            assert solved is not None
            parts.append(
                solved if radicand == 1 else RadicalMatrix.of(solved) * square_root(Fraction(radicand))
            )
        return self._orbit._shown.term(parts[0] if len(parts) == 1 else radical_sum(parts))

    def expectation_enclosures(
        self,
        operator: Any,
        at: Any = None,
        times: Any = 0,
        *,
        precision: int = 64,
        initial: int = 0,
        floats: str | None = None,
    ) -> Any:
        """Proved intervals around an operator's expectation value along the evolution.

        Args:
            operator: A Hermitian operator on the full model's space.
            at: An exact value for each parameter, constant in time.
            times: One exact time or several: algebraic numbers, or algebraic multiples of π.
            precision: The number of bits after the point.
            initial: Which of several initial states to start from, counted from 0.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            For each time, an `Enclosure` of width at most 2^−precision. For a list or a dict of operators, a
            list or a dict of those rows.

        Raises:
            InputError: The operator is not Hermitian, or a value or a time is not exact.
            LimitError: The matrices, or the phase ‖H‖·t, are too large.

        Examples:
            >>> 0 in er.reduce(er.Model.parse("X0"), "0").expectation_enclosures("Z0", times="pi/4")[0]
            True
        """
        return for_each_operator(
            operator, lambda given: self._enclosures(given, at, times, precision, initial, floats)
        )

    def _enclosures(
        self, operator: Any, at: Any, times: Any, precision: int, initial: int, floats: str | None
    ) -> list[Enclosure]:
        reader = self._model._reader(floats)
        exact = self._model.operator(operator, floats=floats)
        if fault := hermiticity_fault(exact):
            raise InputError(f"enclosures need a Hermitian operator, but {fault}")
        point = self._model._parameters.coefficients(read_point(at, self._model.parameters, reader))
        instants = [read_time(time, reader) for time in listed(times)]
        require_dense(self.dim, self.dim, "ball matrices", 1000 + whole_number(precision, "precision", 1))
        hamiltonian = ExactMatrix.zeros(self.dim, self.dim)
        for name, matrix in self._exact.items():
            hamiltonian += matrix * point.get(name, ONE)
        start = self._space.starts().columns([self._checked_initial(initial)])
        form = (
            self._space.overlap(self._model._scaled.operator(exact))
            * (start.adjoint() @ self._gram @ start)[0, 0].inverse()
        )
        return [expectation_enclosure(hamiltonian, start, form, time, precision) for time in instants]

    def lift(self, coordinates: Any) -> Any:
        """Take reduced coordinates back to the full space.

        Args:
            coordinates: A floating vector in Φ's coordinates, or rows as `evolve` gives; or an exact matrix
                of columns in the basis B, such as `state`.

        Returns:
            The same vectors in the full model's basis: floating rows, or exact columns.

        Raises:
            InputError: A floating row does not have `dim` numbers.
            LimitError: The result does not fit within the memory limit.
        """
        if isinstance(coordinates, ExactMatrix | RadicalMatrix):
            return self.basis() @ coordinates
        return super().lift(coordinates)

    def to_latex(self, at: Any = None, *, orthonormal: bool = False, floats: str | None = None) -> str:
        """The exact reduced Hamiltonian and state, for LaTeX's math mode.

        Args:
            at: Exact values for some or all of the parameters. The others stay symbols.
            orthonormal: Use the basis `isometry()`. Otherwise it is `basis()`, and its Gram matrix is added.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            The formula, without dollar signs.

        Raises:
            LimitError: The exact form is too large to be useful.
        """
        if at is None:
            matrices = self._orthonormal.printable_terms() if orthonormal else self._shown
            terms = displays.sum_latex(matrices, self._model.terms)
        else:
            matrix = self.hamiltonian(at, orthonormal=orthonormal, floats=floats)
            terms = sympy_latex(matrix, mat_str="array", mat_delim="(")
        parts = [rf"\hat H = {terms}"]
        if not orthonormal:
            parts.append(f"G = {displays.matrix_latex(self.gram)}")
        if self._state_count:
            states = self._orthonormal.printable_states() if orthonormal else [self.state]
            parts.append(r"\hat\psi = " + ", ".join(map(displays.matrix_latex, states)))
        return r", \quad ".join(parts)

    def certificate(self) -> Certificate:
        """The certificate of the orbit."""
        return self._orbit.certificate()

    def _cutoff_sentence(self, sites: str) -> str:
        return self._orbit._cutoff_sentence(sites)

    def _figures(self) -> dict[str, Any]:
        return self._orbit._figures()

    def _figures_while_waiting(self) -> dict[str, Any] | None:
        space = self._space
        if not isinstance(space, WaitingSpace) or space.deferred.ends_soon():
            return None
        return {"dim": space.known_dim} | self._attributes("ambient_dim", "method", "floats")

    @cached_property
    def _model_rows(self) -> dict[str, str]:
        """The orthonormal Hamiltonian and state as text, if they are small."""
        space = self._space
        if self.dim > _SHOWN_DIM or len(self._model.generators) > _SHOWN_TERMS:
            return {}
        with suppress(LimitError):
            if space.basis_field.degree <= _SHOWN_DEGREE and (form := self._orthonormal).is_rational:
                rows = {"hamiltonian": displays.hamiltonian_text(form.terms, self._model.terms)}
                if self._state_count and form.state_field.degree <= _SHOWN_DEGREE:
                    rows["state"] = displays.aligned_text(
                        [[*map(str, each.T.tolist()[0])] for each in form.states]
                    )
                rows = {key: text for key, text in rows.items() if len(text.split("\n")[0]) <= _SHOWN_WIDTH}
                if "hamiltonian" in rows:
                    return {"basis": "orthonormal"} | rows
        return {}

    def _figure_rows(self) -> dict[str, str]:
        return super()._figure_rows() | self._orbit._label_rows()

    def __str__(self) -> str:
        if self._is_waiting:
            return super().__str__()
        return table_text(self._arranged(self._figure_rows() | self._model_rows))

    def _formula(self) -> str:
        if self._is_waiting:
            return ""
        formula = self._orbit._formula()
        if self._model_rows and all(map(_TYPESET_NAME.fullmatch, self._model.parameters)):
            matrix = sympy_latex(self.hamiltonian(orthonormal=True), mat_str="array", mat_delim="(")
            formula += rf", \quad \hat H = {matrix}"
        return formula


def _on_sector(
    model: Model | Lindbladian,
    given: Sequence[Any],
    observables: Any,
    method: str,
    floats: str | None,
    at: Any,
) -> ReducedModel:
    """`given` holds a sector, and any initial states. `at` has the values that were put into the model."""
    sectors = [value for value in given if isinstance(value, Sector)]
    if len(sectors) > 1:
        raise InputError("a model is reduced to one sector at a time. Reduce it to each in turn.")
    if isinstance(model, Lindbladian) or observables is not None or method != "auto":
        raise InputError(
            "a sector takes a closed model, with no observables= and no method=. The reduced model on it"
            " measures any operator."
        )
    states = [value for value in given if not isinstance(value, Sector)]
    sector = sectors[0]
    if at is not None and sector._full_model != model:
        sector = sector._fixed(at, floats)
    return ReducedModel(sector._starting_from(model, states, floats))


@overload
def reduce(
    model: ClosedModel,
    *states: Any,
    state: Any = ...,
    observables: None = ...,
    method: str = ...,
    floats: str | None = ...,
    progress: Progress = ...,
    executor: Executor | None = ...,
    **reading: Unpack[ReadingWithPoint],
) -> ReducedModel: ...
@overload
def reduce(
    model: Lindbladian,
    *states: Any,
    state: Any = ...,
    observables: Any = ...,
    method: str = ...,
    floats: str | None = ...,
    progress: Progress = ...,
    executor: Executor | None = ...,
    **reading: Unpack[ReadingWithPoint],
) -> LinearModel: ...
@overload
def reduce(
    model: ClosedModel | Lindbladian,
    *states: Any,
    state: Any = ...,
    observables: Any,
    method: str = ...,
    floats: str | None = ...,
    progress: Progress = ...,
    executor: Executor | None = ...,
    **reading: Unpack[ReadingWithPoint],
) -> ReducedModel | LinearModel: ...
def reduce(
    model: Any,
    *states: Any,
    state: Any = None,
    observables: Any = None,
    method: str = "auto",
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithPoint],
) -> ReducedModel | LinearModel | ObservableEquations | WholeLiouvillian:
    """Restrict a model to the orbit of the states. The smaller model has exactly the same dynamics.

    Where a first look shows that the reduced model is large, its proof waits until `dim` or another exact
    member needs it. Floating expectation values do not. Giving `method`, `executor`, a function for
    `progress` or a limit on time has it proved at once.

    Args:
        model: A `Model`, a `Lindbladian`, text, one operator, or a list or a dict of terms.
        *states: The initial states. The default is the model's own. A state may be mixed, or an
            `er.deviation`. An `er.sector` among them takes the place of the orbit, and then the states must
            lie in it, and may be left out.
        state: One initial state, by name.
        observables: One operator, a list, or a dict of named ones. Only their expectation values are then
            kept.
        method: As for `er.orbit`, or for a `LinearModel` as for `er.observables`.
        floats: The rule for floats in these arguments. The default is the model's.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        A `ReducedModel`. With `observables` it is the minimal `LinearModel` that gives their expectation
        values. For a `Lindbladian` or a mixed state without them, it is the `LinearModel` on the reachable
        space. A `Lindbladian` with observables and no state gives their space, as `er.observables` does, with
        the `steady_formula`, `average` and `modes` that hold for every start. With neither, it has the
        `modes` of the whole Liouvillian.

    Raises:
        InputError: There is no state, one is zero or cannot be read, or the method does not apply.
        LimitError: The job is past a limit on memory or time.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> er.reduce(er.models.ising(2), "+").hamiltonian(orthonormal=True)
        Matrix([
        [-2*J, -2*B],
        [-2*B,  2*J]])
    """
    model = as_model_or_system(model, reading, floats)
    states = given_states(states, state, model)
    # A limit on time, an executor and a function for progress are meant for this call alone.
    may_wait = method == "auto" and seconds_left() is None and executor is None and not callable(progress)
    with job(progress, executor):
        if any(isinstance(state, Sector) for state in states):
            return _on_sector(model, states, observables, method, floats, reading.get("at"))
        has_state = any(start is not None for start in states) or bool(model.states)
        if isinstance(model, Lindbladian) and not has_state:
            if observables is None:
                return WholeLiouvillian(model, floats)
            return ObservableEquations(model, observables, method, floats)
        if observables is not None or evolves_densities(model, states, floats):
            ask = partial(
                linear_model,
                states=states,
                observables=observables,
                method=method,
                floats=floats,
                may_wait=may_wait,
                shows_progress=progress is True,
            )
            system = as_system(model)
            return ask(system) if observables is None else or_on_orbit(ask, system, states, floats)
        assert isinstance(model, Model)
        problem = pose(holding_orbit(model, states, floats), states, floats)
        if may_wait:
            in_frame = partial(closed_or_waiting, shows_progress=progress is True)
            return ReducedModel(Orbit(choose_space(problem, in_frame)))
        return ReducedModel(Orbit(find_space(problem, method)))
