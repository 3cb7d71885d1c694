"""The slowest modes of the whole Liouvillian, which need neither a state nor an observable."""

from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse

from .._base.errors import LimitError
from .._base.jobs import Progress, job
from .._base.text import count_text, whole_number
from .._floating.dynamics import fixed_values
from .._methods.open.open_problem import OpenProblem, pose_open
from .._methods.open.steady_equations import SteadyEquations, all_units_fit
from .._systems.lindbladian import Lindbladian
from .._systems.rates import require_no_negative
from .linear_models import LinearModel
from .linear_sources import floating_rates
from .modes import ALL, Modes, exact_generator, reliable_spectrum
from .results import Result, Subject
from .steady_states import state_needed


class _AllOperators(Result):
    """What the modes are about. Like any answer on the whole space, it touches every cut-off."""

    def __init__(self, problem: OpenProblem) -> None:
        self._problem = problem

    @property
    def _subject(self) -> Subject:
        return self._problem

    def _figures(self) -> dict[str, Any]:
        return {}


def all_modes(system: Lindbladian, at: Any, count: int, floats: str | None) -> Modes:
    """As `LinearModel.modes`, for L on all d² matrix units."""
    system.model._require_finite("modes with no state and no observable")
    count = whole_number(count, "count", 1)
    require_no_negative(floating_rates(system), fixed_values(system._parameters, at, "modes"))
    problem = pose_open(system, None, None, floats)
    if not all_units_fit(problem.layout):
        raise LimitError(
            f"the whole Liouvillian has {count_text(system.dim**2)} rows, which is too many. Keep only the"
            " modes that a state reaches, or that some observables see, with observables=."
        )
    terms = []
    for term in problem.superoperators:
        equations = SteadyEquations.on_all_units(problem.layout, term, is_known_unique=False)
        terms.append(equations.kernels.matrix)
    exact = exact_generator(system._parameters, terms, at)

    # The units are in the scaled basis. Rounding moves the eigenvalues less in the orthonormal one.
    size = exact.shape[0]
    squares = equations.adjoints.squared_scales(np.arange(size))
    entries = scipy.sparse.coo_array(exact.to_scipy())
    ratios = [float(squares[row] / squares[column]) for row, column in zip(entries.row, entries.col)]
    entries.data = entries.data * np.sqrt(ratios)
    spectrum = reliable_spectrum(entries.tocsr(), lambda: exact, count)
    return Modes(_AllOperators(problem), size, spectrum, count, None, ALL)


class WholeLiouvillian(Result):
    """What `er.reduce` returns for a `Lindbladian` with no state and no observable. It has only `modes`."""

    _brief = ()

    def __init__(self, system: Lindbladian, floats: str | None) -> None:
        self._system = system
        self._floats = floats

    if not TYPE_CHECKING:  # which would take any attribute for valid

        def __getattr__(self, name: str) -> Any:
            """The other members of a linear model need more."""
            if not name.startswith("_") and hasattr(LinearModel, name) and not hasattr(type(self), name):
                cure = ", or else observables=" if name in ("steady_formula", "average") else ""
                raise state_needed(f"{name} needs one{cure}")
            return super().__getattr__(name)

    @property
    def _subject(self) -> Subject:
        return pose_open(self._system, None, None, self._floats)

    @property
    def answer(self) -> str:
        """What it is good for, in words."""
        return "with no state and no observable, nothing is reduced\nmodes(at) gives the Liouvillian's gap"

    def _figures(self) -> dict[str, Any]:
        return {}

    def __repr__(self) -> str:
        return "<WholeLiouvillian: with no state and no observable, it has only modes(at)>"

    def modes(self, at: Any = None, count: int = 6, *, progress: Progress = None) -> Modes:
        """The slowest modes of the whole Liouvillian, and its gap, in floating point.

        Args:
            at: A number for each parameter.
            count: How many modes to find.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            As for `LinearModel.modes`.

        Raises:
            InputError: As for `LinearModel.modes`, or a boson has no cut-off.
            LimitError: The Liouvillian is too large.
        """
        with job(progress, None):
            return all_modes(self._system, at, count, self._floats)
