"""The orbit of a state: the smallest subspace that holds it and is invariant for every λ (section 4.1)."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import Any, Unpack, overload

from .._arithmetic.radicals import Shown
from .._base.jobs import Progress, job
from .._base.text import count_text, whole_number
from .._certificates.certificate import Certificate
from .._certificates.claims import orbit_certificate
from .._float_rules.float_record import FloatRecord
from .._methods.explaining.label_wording import Value
from .._methods.explaining.orbit_sectors import SharedLabels, find_sector
from .._methods.orbits.finite_orbits import holding_orbit
from .._methods.orbits.orbit_methods import find_space
from .._methods.orbits.orbit_spaces import Space
from .._methods.orbits.unscaled_orbits import UnscaledBasis, contains
from .._methods.problem import pose
from .._methods.words import Word, by_length
from .._model.fock_states import PastCutoffError
from .._model.model import Model
from .._systems.given_models import (
    ClosedModel,
    ReadingWithPoint,
    as_model_or_system,
    evolves_densities,
    given_states,
)
from .._systems.lindbladian import Lindbladian, as_system
from .cutoffs import orbit_touches
from .doubts import final_record, new_doubts, warn_if_rounded
from .operator_spaces import OperatorSpace, reachable_space
from .quantum_numbers import sector_rows
from .results import Subject, counted, latex_count
from .rounding import SearchedResult, search_orbit
from .top_levels import WatchedBoson


def reduction_text(dim: int, ambient_dim: int) -> str:
    """Such as "4096 states reduce to 64"."""
    if dim == ambient_dim:
        return f"no reduction: it takes the whole space of {counted(dim, 'state')}"
    return f"{counted(ambient_dim, 'state')} reduce to {count_text(dim)}"


class Orbit(SearchedResult):
    """The smallest subspace that holds the states and that every term preserves. `er.orbit` returns it.

    `vector in orbit` is an exact test, for any kind of state.
    """

    _brief = ("dim", "ambient_dim", "method")

    def __init__(self, space: Space) -> None:
        self._space = space
        self._shown = UnscaledBasis(space)
        self._findings = search_orbit(space)

    @property
    def dim(self) -> int:
        """The dimension over ℂ."""
        return self._space.dim

    @property
    def ambient_dim(self) -> int:
        """The dimension of the model's whole space. It is `math.inf` if a boson has no cut-off."""
        return self._space.problem.model._ambient_dim  # type: ignore[no-any-return]

    @property
    def is_proper(self) -> bool:
        """Whether the orbit is smaller than the whole space, so that the model can be reduced."""
        return self.dim < self.ambient_dim

    @property
    def method(self) -> str:
        """The name of the method that found the dimension."""
        return self._space.method

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return final_record(self._space.problem)

    def _touches(self, boson: WatchedBoson) -> bool:
        return orbit_touches(self._space, boson)

    def _cutoff_sentence(self, sites: str) -> str:
        return f"the orbit touches the cut-off of {sites}, so more levels may give a larger orbit"

    @cached_property
    def _words(self) -> Sequence[Word]:
        return self._space.words()

    @property
    def words(self) -> Sequence[Word]:
        """Products of generators that take the states to a basis of the orbit."""
        return self._words[:] if isinstance(self._words, list) else self._words

    @property
    def layers(self) -> list[list[Word]]:
        """The words, grouped by length.

        The count up to each length is a proved lower bound, and exact for the method direct.
        """
        return by_length(list(self.words))

    def basis(self) -> Shown:
        """The exact basis that reduced models use, as columns.

        It need not be orthonormal. `ReducedModel.isometry` is.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        return self._shown.basis()

    def __contains__(self, vector: Any) -> bool:
        model = self._space.problem.model
        try:
            problem = pose(model, [vector], self.floats.rule, allow_zero=True, keep_basis=True)
        except PastCutoffError:
            return False
        warn_if_rounded(new_doubts(problem), "this test")
        for state in problem.given:
            for part in state.parts():  # an eigenspace has several
                if part.support_size and not contains(self._space, part):
                    return False
        return True

    @cached_property
    def _sectors(self) -> dict[int, SharedLabels]:
        """By weight, once they are found."""
        return {}

    def _sector(self, weight: int = 1) -> SharedLabels:
        self._space.problem.model._require_finite("the search for an orbit's labels and their sector")
        weight = whole_number(weight, "weight", 1)
        if weight not in self._sectors:
            self._sectors[weight] = find_sector(self._space.problem, weight)
        return self._sectors[weight]

    def labels(self, weight: int = 1) -> dict[str, Value]:
        """The quantum numbers that the states, and so all vectors of the orbit, have.

        Args:
            weight: As for `er.symmetries`.

        Returns:
            The exact value of each visible symmetry, or product of them, that has the states as eigenvectors.

        Raises:
            InputError: The state is given only by expectation values.
            LimitError: The state has too many amplitudes.

        Examples:
            >>> er.orbit(er.models.ising(6), "+").labels()
            {'k/π': 0, 'R': 1, 'ΠX': 1}
        """
        return dict(self._sector(weight).numbers)

    def legend(self, weight: int = 1) -> dict[str, str]:
        """What the headings of `labels` stand for.

        Args:
            weight: As for `er.symmetries`.

        Returns:
            A phrase for each heading, and for each factor of one. An operator that is written out has none.

        Examples:
            >>> er.orbit(er.models.ising(4), "+").legend()["R"]
            'the reflection (0 3)(1 2) of the sites'
        """
        return dict(self._sector(weight).legend)

    def sector_dim(self, weight: int = 1) -> int:
        """The dimension of the space of all vectors with the quantum numbers of `labels`.

        Args:
            weight: As for `er.symmetries`.

        Returns:
            What a reduction by the visible symmetries alone would leave. It is at least `dim`.

        Raises:
            InputError: The state is given only by expectation values.
            LimitError: The space is too large to count in.

        Examples:
            >>> found = er.orbit(er.models.ising(8), "+")
            >>> found.dim, found.sector_dim()
            (16, 18)
        """
        return self._sector(weight).dim()

    @property
    def sector(self) -> str | None:
        """The sentence that is printed on `sector_dim`, or None if no labels are printed."""
        return self._label_rows().get("sector")

    @property
    def answer(self) -> str:
        """How far the model reduces, in words."""
        return reduction_text(self.dim, self.ambient_dim)

    def certificate(self) -> Certificate:
        """A proof of the dimension."""
        return orbit_certificate(self._space.problem, self.dim, self._space.witness())

    @property
    def _subject(self) -> Subject:
        return self._space.problem

    def _figures(self) -> dict[str, Any]:
        figures = self._attributes("dim", "ambient_dim", "is_proper", "method", "floats")
        return figures | self._findings.summary()

    def _label_rows(self) -> dict[str, str]:
        model = self._space.problem.model
        return {} if model._uncut else sector_rows(model, self.dim, self._sector)

    def _figure_rows(self) -> dict[str, str]:
        return super()._figure_rows() | self._label_rows()

    def _formula(self) -> str:
        relation = "<" if self.is_proper else "="
        dim = latex_count(self.dim)
        ambient = latex_count(self.ambient_dim)
        return rf"\dim \mathcal{{A}} \cdot \psi = {dim} {relation} {ambient}"


@overload
def orbit(
    model: ClosedModel,
    *states: Any,
    state: Any = ...,
    method: str = ...,
    floats: str | None = ...,
    progress: Progress = ...,
    executor: Executor | None = ...,
    **reading: Unpack[ReadingWithPoint],
) -> Orbit: ...
@overload
def orbit(
    model: Lindbladian,
    *states: Any,
    state: Any = ...,
    method: str = ...,
    floats: str | None = ...,
    progress: Progress = ...,
    executor: Executor | None = ...,
    **reading: Unpack[ReadingWithPoint],
) -> OperatorSpace: ...
def orbit(
    model: Any,
    *states: Any,
    state: Any = None,
    method: str = "auto",
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithPoint],
) -> Orbit | OperatorSpace:
    """Find the smallest subspace that holds the states and that every term of the model preserves.

    The evolution never leaves it, whatever the parameters are, and however they change in time.

    Args:
        model: A `Model`, a `Lindbladian`, text, one operator, or a list or a dict of terms.
        *states: The initial states. The default is the model's own. A state may be mixed, or an
            `er.deviation`.
        state: One initial state, by name.
        method: "auto" chooses. "closure" takes any model, and "direct" does so without primes. "occupation"
            is for interchangeable sites. "stabilizer" and "gramian" are for pure Pauli models. A
            `Lindbladian` takes the methods of `er.observables`.
        floats: The rule for floats in these arguments. The default is the model's.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The orbit, with its proved dimension. For a `Lindbladian`, a mixed state or a deviation it is the
        reachable space of operators.

    Raises:
        InputError: There is no state, one is zero or cannot be read, or the method does not apply.
        LimitError: The job is past a limit on memory or time or, on bosons with no cut-off, the orbit does
            not close.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> found = er.orbit(er.models.ising(6), "+")
        >>> found.dim, found.ambient_dim, "0" in found
        (8, 64, False)
    """
    model = as_model_or_system(model, reading, floats)
    states = given_states(states, state, model)
    with job(progress, executor):
        if evolves_densities(model, states, floats):
            return reachable_space(holding_orbit(as_system(model), states, floats), states, method, floats)
        assert isinstance(model, Model)
        return Orbit(find_space(pose(holding_orbit(model, states, floats), states, floats), method))
