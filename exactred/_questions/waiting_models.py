"""Linear models whose closure is put off, and what a floating run costs without one.

Where little or nothing reduces, the closure may cost a hundred times more than the simulation. The span of
the classes is exactly invariant too, so it gives the same expectation values, and a model on it *stands in*
until an exact member is asked for. `waiting_spaces.py` does the same for the orbit of a closed model.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._base.deferred import Deferred
from .._base.errors import LimitError
from .._closure.first_look import looks_large
from .._closure.proportions import Proportions, proportional_closure
from .._floating.class_forms import ClassForm, balanced_map
from .._floating.dynamics import combine
from .._floating.propagators import seconds_for_eigenvectors, seconds_for_products
from .._methods.open.minimal_models import LinearSystem, linear_system
from .._methods.open.open_problem import OpenProblem
from .._methods.open.operator_closures import FrameRace
from .._model.points import is_drive
from .._model.site_sums import Given
from .evolving import OwnOperator, Run
from .linear_sources import Output, ProvedSource, read_output
from .rounding import search_linear

# Sparse factors of a cavity's generator on 2000 classes take a twentieth of a second.
_SECONDS_TO_FACTOR = 1e-8  # times the square of the size


def expected_seconds(terms: Mapping[str, Any], run: Run, *, is_hermitian: bool) -> float:
    """About how long a run takes with these sparse terms. A factor of a few does not matter.

    `is_hermitian` says that they are a Hamiltonian's, which can be diagonalised.
    """
    size = next(iter(terms.values())).shape[0]
    if run.is_average:
        return seconds_for_eigenvectors(size) if is_hermitian else _SECONDS_TO_FACTOR * size**2
    norm = 0.0
    entries = 0
    for name, term in terms.items():
        value = run.values.get(name, 1)
        # A drive's size is unknown, and is taken to be 1.
        norm += float(abs(term).sum(axis=0).max()) * (1 if is_drive(value) else abs(value))
        entries += term.nnz
    seconds = seconds_for_products(entries, norm * float(np.abs(run.times).max(initial=0)), len(run.times))
    return min(seconds, seconds_for_eigenvectors(size)) if is_hermitian else seconds


class ClassSource(ProvedSource):
    """The stand-in. It has no exact system, and does not check that an operator is determined."""

    def __init__(self, classes: ClassForm) -> None:
        self._take(classes.space.problem)
        self.classes = classes
        self.quick = classes

    def can_measure(self, operator: Given) -> bool:
        """Whether the classes give its expectation value, even if the minimal model does not."""
        operand, _ = read_output(self._problem, OwnOperator(operator))
        return self.classes.can_measure(operand)

    @cached_property
    def proportions(self) -> Proportions | None:
        """The reachable space within the classes, if there are no observables and it is quick to prove."""
        return None if self.names else proportional_closure(self.classes.space.closure)

    def reachable_generator(self, values: Mapping[str, Any]) -> Any:
        """A floating generator on the space of `proportions`, which has the modes of the reduced model."""
        assert self.proportions is not None
        leaders, _, maps = self.proportions
        exponents = self.classes.exponents[leaders]
        terms = [balanced_map(matrix, exponents) for matrix in maps]
        generator = combine(dict(zip(self.parameters.generator_names, terms)), values)
        is_whole = len(leaders) == self.classes.space.dim
        return self.classes.made_real(generator) if is_whole else generator

    def floating_output(self, operator: Any, *, is_quick: bool) -> Output:
        assert is_quick  # the coordinates that users see are those of the proved model
        operand, is_real = read_output(self._problem, operator)
        return Output(self.classes.output(operand), is_real)


class WaitingSource(ProvedSource):
    """It serves as any `ProvedSource` does: whatever needs the exact system works it out.

    `floating_method` names the coordinates in which floating answers are found until then.
    """

    def __init__(self, problem: OpenProblem, deferred: Deferred[LinearSystem], floating_method: str) -> None:
        self._take(problem)
        self.deferred = deferred
        self.floating_method = floating_method

    @property
    def system(self) -> LinearSystem:
        try:
            return self.deferred.result()
        except LimitError as error:
            named = LimitError(f"{error} The floating values of expectation and average do without that.")
            named.lower_bounds = error.lower_bounds
            raise named from None


class WaitingOnClasses(WaitingSource):
    """A waiting source, with the span of its classes as the stand-in."""

    def __init__(self, deferred: Deferred[LinearSystem], stand_in: ClassSource) -> None:
        super().__init__(stand_in.subject, deferred, stand_in.classes.space.method)
        self.stand_in = stand_in

    def _is_listed(self, operator: Any) -> bool:
        """Whether this is one of the observables that the model was made for, by its name or its value."""
        operand, _ = read_output(self._problem, operator)
        parts = (operand.products, operand.entries)
        return any((listed.products, listed.entries) == parts for listed in self._problem.observables)

    def does_without_closure(self, run: Run, operators: Sequence[Any]) -> bool:
        """Whether the stand-in is to carry out this run. If that would be slow, the closure is tried."""
        if not self.deferred.is_waiting:
            return False
        if self.names and not all(map(self._is_listed, operators)):
            return False  # only the minimal model can say whether it determines another operator
        terms = dict(zip(self.parameters.generator_names, self.stand_in.quickest.terms))
        self.deferred.charge(expected_seconds(terms, run, is_hermitian=False))
        return self.deferred.is_waiting


def _proved_system(race: FrameRace) -> LinearSystem:
    return linear_system(race.closure())


def proved_or_waiting(problem: OpenProblem, *, shows_progress: bool) -> ProvedSource:
    """What `proved_source` gives by the best method, with the closure put off if it looks large."""
    race = FrameRace(problem)
    prove = partial(_proved_system, race)
    classes = ClassForm(race.classes)
    source: ProvedSource
    # With wide scales, rounding may leak far out of the closure: see `PivotForm`.
    if looks_large(classes.space.closure) and not classes.has_wide_scales:
        source = WaitingOnClasses(Deferred(prove, shows_progress=shows_progress), ClassSource(classes))
    else:
        source = ProvedSource(prove())
    search_linear(source, "the reduced model")
    return source
