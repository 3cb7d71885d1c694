"""A closed model restricted to a subspace, in floating point.

The subspace is given by an isometry Φ, whose columns are an orthonormal basis. Every operator becomes
Φ†·operator·Φ. A reduced model and a nearby orbit differ only in where their Φ comes from.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from scipy.sparse import csr_array

from .._arithmetic.matrices import require_dense
from .._base.deadlines import require_time
from .._base.errors import InputError, LimitError
from .._base.jobs import Progress, job
from .._base.text import whole_number
from .._base.wrong_guesses import naming_its_arguments
from .._floating import dynamics, exports
from .._floating.isometries import Isometry, isometry_of
from .._floating.long_times import parts_by_energy
from .._floating.lowest_levels import lowest_levels
from .._methods.orbits.orbit_spaces import Space
from .._methods.problem import Problem
from .._model.operators import hermiticity_fault
from .._model.points import match_parameters
from .._model.site_sums import Given
from .._numbers.integers import Array
from .._operators.parameters import CONSTANT_NAME, Parameters
from .._systems.operator_lists import operator_list
from .cutoffs import orbit_touches, warn_of_weights
from .evolving import EvolvingResult, OwnOperator, Run, Simulated
from .levels import Levels, LevelsOnClasses
from .marginals import KeptSites
from .top_levels import WatchedBoson

# A marginal comes from the vectors of the full space, if they have at most this many amplitudes for each of
# its entries. Projecting the matrix unit for one entry takes a millisecond or more, as listing these does.
_LIFTED_FOR_EACH_ENTRY = 2**12
_LARGEST_LIFTED = 2**22  # amplitudes at once, which take 64 MiB
# Rounding turns an eigenvector by about 1e-14 over its gap, as a share of the Hamiltonian's norm. So across
# this gap, an overlap of this size with a normalised state is a hundred times more than rounding can give.
_CLEAR_GAP = 1e-6
_CLEAR_OVERLAP = 1e-6


class FloatingModel(NamedTuple):
    """A reduced model in Φ's orthonormal coordinates, in floating point. The state is normalised.

    Attributes:
        constant: The Hermitian matrix of H0, or zeros.
        terms: The Hermitian matrix of each term, by name.
        state: The initial state, or None on a sector that was given none.
    """

    constant: Any
    terms: dict[str, Any]
    state: Any


class SubspaceModel(EvolvingResult):
    """A closed model on a subspace with the orthonormal basis Φ = `isometry()`."""

    def __init__(self, space: Space, isometry: Isometry) -> None:
        """`space` is a proved orbit that holds the subspace."""
        self._space = space
        self._model = space.problem.model
        self._isometry = isometry

    @property
    def _subject(self) -> Problem:
        return self._space.problem

    @property
    def _parameters(self) -> Parameters:
        return self._model._parameters

    @property
    def _state_count(self) -> int:
        return len(self._space.problem.states)

    @cached_property
    def _floating_terms(self) -> dict[str, Any]:
        terms = self._model._scaled.operators
        return {name: exports.hermitian(self._isometry.project(term)) for name, term in terms.items()}

    def _touches(self, boson: WatchedBoson) -> bool:
        return orbit_touches(self._space, boson)

    def _floating_start(self, initial: int) -> Array:
        return self._isometry.start(initial)

    def _operator(self, operator: Any) -> Given:
        """What is measured decides no dimension, so its floats are taken as they are, and never refused."""
        if isinstance(operator, OwnOperator):
            return operator.operator
        may_refuse = self._model.floats.rule in ("auto", "strict")
        return self._model.operator(operator, floats="binary" if may_refuse else None)

    def _projected(self, operator: Given) -> Any:
        return self._isometry.project_given(operator, self._model._scaled)

    def _simulate(self, run: Run, operators: Sequence[Any], *, needs_states: bool) -> Simulated:
        measured = [self._operator(operator) for operator in operators]
        start = self._floating_start(run.initial)
        if run.is_average:
            parts = parts_by_energy(dynamics.combine(self._floating_terms, run.values), start)
            averages = [self._measured(operator, parts).sum(keepdims=True) for operator in measured]
            return Simulated(np.zeros((1, 0)), averages)  # the average is a mixed state, and has no vector
        states = dynamics.evolve(self._floating_terms, run.values, start, run.times, run.max_step)
        return Simulated(states, [self._measured(operator, states) for operator in measured])

    def _measured(self, operator: Given, states: Array) -> Array:
        """The expectation value in each row of `states`."""
        values: Array = np.einsum("ti,it->t", states.conj(), self._projected(operator) @ states.T)
        return values if hermiticity_fault(operator) else values.real

    def _marginals_of(self, kept: KeptSites, states: Array) -> Array:
        """The density matrix of some sites in each row of `states`."""
        require_dense(len(states) * kept.dim, kept.dim, "the density matrices", 32)
        if self._model.dim > min(_LIFTED_FOR_EACH_ENTRY * kept.dim**2, _LARGEST_LIFTED):
            return kept.of_expectations([self._measured(unit, states) for unit in kept.units()])
        marginals = np.zeros((len(states), kept.dim, kept.dim), dtype=complex)
        at_once = _LARGEST_LIFTED // self._model.dim
        for first in range(0, len(states), at_once):
            some = slice(first, first + at_once)
            marginals[some] = kept.of_vectors(self._isometry.lift(states[some].T))
        return marginals

    def _marginals(self, run: Run, sites: Any) -> Array:
        kept = KeptSites(self._model, sites)
        return self._marginals_of(kept, self._simulate_and_watch(run, [], needs_states=True).states)

    def _levels_in_own_space(self, values: dict[str, Any], count: int) -> Levels:
        hamiltonian = dynamics.combine(self._floating_terms, values)
        return Levels(self, *lowest_levels(hamiltonian, min(count, hamiltonian.shape[0])))

    def _levels(self, values: dict[str, Any], count: int) -> Levels:
        """Those of `levels`. A model whose closure is put off may find them without it."""
        return self._levels_in_own_space(values, count)

    @naming_its_arguments
    def levels(self, at: Any = None, count: int = 1, *, progress: Progress = None) -> Levels:
        """The lowest levels within this model's space, with repeats, in floating point.

        Args:
            at: A number for each parameter.
            count: How many states to find. If the model has fewer dimensions, all its levels are given.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            The energies and the vectors, which give expectation values and marginals.

        Raises:
            InputError: A value is missing, is not real, or is a function of time.
            LimitError: The vectors do not fit within the memory limit.

        Warns:
            CutoffWarning: One of the states has much weight at a boson's cut-off.

        Examples:
            >>> low = er.reduce(er.models.ising(8), "+").levels({"B": 1, "J": 1}, count=2)
            >>> low.energies.round(4).tolist(), low.expectation("Z0 Z1").round(4).tolist()
            ([-10.2517, -8.6909], [0.6407, 0.5432])
        """
        values = dynamics.fixed_values(self._model._parameters, at, "levels")
        count = whole_number(count, "count", 1)
        with job(progress, None):
            found = self._levels(values, count)
        found._point = match_parameters(at, self.parameters)
        warn_of_weights(found._weights, "one of these states")
        return found

    def isometry(self) -> Array:
        """Φ: orthonormal floating columns of the full space that span the orbit, right to rounding.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        require_dense(self._model.dim, self._isometry.dim, "the isometry", 16)
        return self._isometry.lift(np.eye(self._isometry.dim))

    def project(self, operator: Any) -> Any:
        """An operator's floating reduced form, in the orthonormal basis Φ.

        Args:
            operator: Any operator on the full model's space. It need not preserve the orbit.

        Returns:
            Φ†·operator·Φ. For a list of operators it is a stack of matrices, and for a dict a dict.

        Raises:
            InputError: The operator cannot be read, or does not fit the model.
        """
        listed = operator_list(operator)
        projected = [self._projected(self._operator(given)) for given in listed.operators]
        return listed.stacked([dynamics.dense(matrix) for matrix in projected])

    def lift(self, coordinates: Any) -> Any:
        """Take reduced coordinates back to the full space.

        Args:
            coordinates: A floating vector in Φ's coordinates, or rows as `evolve` gives.

        Returns:
            The same vectors in the full model's basis.

        Raises:
            InputError: A row does not have `dim` numbers.
            LimitError: The result does not fit within the memory limit.
        """
        try:
            rows = np.asarray(coordinates)
        except ValueError:  # rows of different lengths
            rows = np.asarray(None)
        if rows.ndim not in (1, 2) or rows.shape[-1] != self._isometry.dim or rows.dtype.kind not in "iufc":
            raise InputError(
                f"lift needs a vector of {self._isometry.dim} numbers, or rows of that length as evolve gives"
            )
        lifted = self._isometry.lift(np.atleast_2d(rows).T)
        return lifted.T.reshape(*rows.shape[:-1], self._model.dim)

    @overload
    def to_numpy(self, at: None = None, *, initial: int = 0) -> FloatingModel: ...
    @overload
    def to_numpy(self, at: Any, *, initial: int = 0) -> tuple[Array, Array]: ...
    def to_numpy(self, at: Any = None, *, initial: int = 0) -> Any:
        """The floating model as NumPy arrays, in the basis Φ.

        Args:
            at: A number for each parameter. Give {} if there are none.
            initial: Which of several initial states to start from, counted from 0.

        Returns:
            With `at`, the pair (H, psi) of the Hamiltonian there and the normalised state. Without it, a
            named tuple of `constant`, `terms` and `state`.

        Raises:
            InputError: There is no such initial state, or a value is missing or is no real number.
        """
        if at is not None:
            return self._arrays_at(at, initial)
        try:
            return FloatingModel(*self._arrays(initial))
        except LimitError as error:
            require_time()  # a limit on time has no other cure
            raise LimitError(f"{error} Or take the sparse matrices of to_scipy().") from None

    def to_scipy(self, at: Any = None, *, initial: int = 0) -> Any:
        """The same as `to_numpy`, with SciPy's sparse arrays. A large sector's matrices fit only in these.

        Args:
            at: As for `to_numpy`.
            initial: Which of several initial states to start from, counted from 0.

        Returns:
            The Hermitian matrices, in compressed rows, and the normalised state as a NumPy array.

        Raises:
            InputError: As for `to_numpy`.
        """
        if at is not None:
            values = dynamics.fixed_values(self._parameters, at, "arrays")
            return csr_array(dynamics.combine(self._floating_terms, values)), self._exported_start(initial)
        terms = {name: csr_array(matrix, copy=True) for name, matrix in self._floating_terms.items()}
        constant = csr_array((self._isometry.dim, self._isometry.dim))
        if self._parameters.has_constant:
            constant = terms.pop(CONSTANT_NAME)
        return FloatingModel(constant, terms, self._exported_start(initial))


class ModelOnClasses(SubspaceModel):
    """It stands in for a reduced model whose closure has been put off. Users never see it."""

    _brief = ()

    def __init__(self, classes: Space) -> None:
        super().__init__(classes, isometry_of(classes))

    def _figures(self) -> dict[str, Any]:
        return {}

    def levels_of(self, orbit: SubspaceModel, values: dict[str, Any], count: int) -> Levels | None:
        """The orbit's lowest levels, or None unless the lowest ones here clearly all belong to it."""
        hamiltonian = dynamics.combine(self._floating_terms, values)
        if count >= hamiltonian.shape[0]:
            return None
        # One more level shows whether the last that is wanted is repeated.
        energies, columns = lowest_levels(hamiltonian, count + 1)
        if np.diff(energies).min() <= _CLEAR_GAP * abs(hamiltonian).sum(axis=0).max():
            return None
        starts = np.array([self._floating_start(initial) for initial in range(self._state_count)])
        overlaps = np.abs(starts.conj() @ columns[:, :count]).max(axis=0)
        if overlaps.min() <= _CLEAR_OVERLAP:
            return None
        return LevelsOnClasses(self, energies[:count], columns[:, :count], orbit, values)
