"""A sector: the space of all vectors with given quantum numbers."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any, ClassVar, Unpack

from .._arithmetic.radicals import RadicalMatrix, Shown
from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError
from .._base.jobs import Progress, job
from .._base.notes import collected_notes
from .._base.text import count_text, whole_number
from .._certificates.certificate import Certificate
from .._frames.class_frames import ClassFrame
from .._methods.explaining.label_wording import Value
from .._methods.orbits.unscaled_orbits import UnscaledBasis, contains
from .._methods.problem import Problem, pose
from .._methods.sectors.bounding_labels import holding_sector
from .._methods.sectors.joint_eigenspaces import JointEigenspace
from .._methods.sectors.label_reading import LabelReader
from .._methods.sectors.sector_refusals import empty_sector, require_compatible
from .._methods.sectors.sector_spaces import SectorSpace
from .._model.fock_states import PastCutoffError
from .._model.model import Model
from .._systems.given_models import ReadingWithPoint, as_model
from .cutoffs import if_affordable, orbit_touches
from .orbits import Orbit
from .quantum_numbers import legend_rows, short_label_text
from .results import counted, latex_count
from .rounding import Findings
from .top_levels import WatchedBoson

_LARGEST_DENSE = 2**20  # entries of an exact matrix that is handed over dense, as an orbit's are


class Sector(Orbit):
    """All vectors with given quantum numbers. `er.sector` returns it.

    Every term of the model preserves it, so it is the orbit of its own basis, and serves wherever an orbit
    does. `vector in sector` is an exact test. The basis is built when it is first needed.
    """

    _space: SectorSpace
    _hints: ClassVar[dict[str, str]] = Orbit._hints | dict.fromkeys(
        ("levels", "energies", "eigenenergies", "eigenvalues", "spectrum", "hamiltonian"),
        "er.reduce(model, sector) is the model on it, with levels(at, count) and hamiltonian().",
    )

    def __init__(self, space: SectorSpace, labels: dict[str, Value], legend: dict[str, str]) -> None:
        self._space = space
        self._shown = UnscaledBasis(space)
        self._findings = Findings()  # no rounding of a coefficient can change a sector's dimension
        self._labels = labels
        self._legend = legend

    def labels(self, weight: int = 1) -> dict[str, Value]:
        """The quantum numbers that were asked for, under the headings that results print.

        Args:
            weight: It has no effect on a sector.

        Returns:
            The exact value of each.
        """
        return dict(self._labels)

    def legend(self, weight: int = 1) -> dict[str, str]:
        """What the headings of `labels` stand for.

        Args:
            weight: It has no effect on a sector.

        Returns:
            A phrase for each heading, and for each factor of one. An operator that is written out has none.
        """
        return dict(self._legend)

    @property
    def answer(self) -> str:
        """How many states have the quantum numbers, in words."""
        return f"the sector has {count_text(self.dim)} of the {counted(self.ambient_dim, 'state')}"

    def sector_dim(self, weight: int = 1) -> int:
        """The same as `dim`.

        Args:
            weight: It has no effect on a sector.

        Returns:
            The dimension.
        """
        return self.dim

    def basis(self) -> Shown:
        """The exact basis that reduced models use, as columns. A large one is a sparse `RadicalMatrix`.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        space = self._space
        if self.dim * self.ambient_dim <= _LARGEST_DENSE or not isinstance(space.frame, ClassFrame):
            return super().basis()
        columns = space.frame.vectors() @ space.closure.basis()
        metric = space.frame.metric
        if metric.is_trivial:
            return RadicalMatrix.of(columns)
        return RadicalMatrix.of(columns).times_roots(metric.weights, self._shown.divisors)

    def certificate(self) -> Certificate:
        """A sector has none, as its dimension is a count and needs no search.

        Raises:
            InputError: Always.
        """
        return super().certificate()

    @property
    def _has_sparse_terms(self) -> bool:
        """Whether the exact reduced terms are too large to be dense, and need not be."""
        return self.dim**2 > _LARGEST_DENSE and self._space.eigenspace.fills_frame

    def _sparse_terms(self) -> dict[str, Shown]:
        """The generators in the basis that users see."""
        divisors = self._shown.divisors
        terms: dict[str, Shown] = {}
        for name, matrix in zip(self._space.problem.model.generators, self._space.closure.maps):
            terms[name] = RadicalMatrix.of(matrix).times_roots(divisors, divisors)
        return terms

    def _sparse_gram(self) -> Shown:
        """The squared norms of that basis. A class's weight is a multiple of its member's."""
        return RadicalMatrix.of(SparseMatrix.diagonal(self._space.weights // self._shown.divisors))

    @property
    def _full_model(self) -> Model:
        """The model as the user gave it, whose bosons may have no cut-off."""
        model = self._space.problem.model
        return model._uncut or model

    def _of(self, model: Model) -> SectorSpace:
        """Its space, if it is a sector of this model."""
        known = self._full_model
        if known is not model and known != model:
            raise InputError("this is a sector of another model. Find this model's with er.sector.")
        return self._space

    def _fixed(self, at: Any, floats: str | None) -> "Sector":
        """The same sector of the model with these values put in, whose terms conserve all that its own do."""
        problem = self._space.problem
        model = as_model(self._full_model, {"at": at}, floats)
        if self.fock_levels:
            model = model._cut_off(self.fock_levels, holds_orbit=True)
        eigenspace = JointEigenspace(model, self._space.eigenspace.conditions)
        fixed = replace(problem, model=model, floats=problem.floats + model.floats)
        return Sector(SectorSpace(fixed, eigenspace), self._labels, self._legend)

    def _holds(self, problem: Problem) -> bool:
        parts = chain.from_iterable(state.parts() for state in problem.given)
        return all(contains(self._space, part) for part in parts)

    def _starting_from(self, model: Model, states: Sequence[Any], floats: str | None) -> "Sector":
        """The same sector with these initial states, or else with the model's own if they lie in it."""
        bare = self._of(model).problem
        states = [state for state in states if state is not None]
        problem = replace(bare, given=[])
        if states or model.states:
            posed = None
            with suppress(PastCutoffError):  # such a state has more quanta than the sector
                posed = pose(bare.model, states or model.states, floats, keep_basis=True)
            if posed is not None and self._holds(posed):
                notes = tuple(dict.fromkeys(bare.notes + posed.notes))
                problem = replace(posed, floats=bare.floats + posed.floats, notes=notes)
            elif states:
                cure = "See its own quantum numbers with er.orbit(model, state).labels(), or give no state."
                if self.fock_levels:  # an orbit has labels only with a cut-off
                    cure = "Leave out the state, or the sector."
                labels = short_label_text(self._labels)
                raise InputError(f"the state does not lie in the sector {labels}. {cure}")
            else:
                left_out = "the model's own state is outside the sector, so there is no initial state"
                problem = replace(problem, notes=(*problem.notes, left_out))
        space = SectorSpace(problem, self._space.eigenspace)
        _ = space.closure  # while progress is still shown
        return Sector(space, self._labels, self._legend)

    def _touches(self, boson: WatchedBoson) -> bool:
        return if_affordable(lambda: orbit_touches(self._space, boson)) is not False

    def _cutoff_sentence(self, sites: str) -> str:
        return f"the sector touches the cut-off of {sites}, so more levels may give a larger sector"

    def _figures(self) -> dict[str, Any]:
        return super()._figures() | {"labels": self.labels()}

    def _label_rows(self) -> dict[str, str]:
        return {"labels": short_label_text(self._labels) or "none"} | legend_rows(self._legend)

    def _formula(self) -> str:
        relation = "<" if self.is_proper else "="
        sizes = f"{latex_count(self.dim)} {relation} {latex_count(self.ambient_dim)}"
        return rf"\dim \mathcal{{H}}_{{\mathrm{{sector}}}} = {sizes}"


def sector(
    model: Any,
    labels: Any = None,
    *,
    weight: int = 1,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithPoint],
) -> Sector:
    """Find the space of all vectors with given quantum numbers. The symmetries are found from the model.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms. A boson needs no cut-off if a
            label such as N bounds its quanta.
        labels: A dict, a list of (key, value) pairs, or text such as "Sz=0, k=0". A key is a heading that
            results print, such as "Sz", "N", "S", "R" or "k/π", for which "k" stands. Electrons take "Nup"
            and "Ndown". Or it is any conserved operator, as text or as an object, with an eigenvalue as its
            value.
        weight: As for `er.symmetries`. Give the one with which the headings were printed, if it is above 2.
        floats: The rule for floats in the labels. The default is the model's.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The sector, with its exact dimension. `er.reduce(model, sector)` gives the model on it.

    Raises:
        InputError: A label is unknown or not conserved, two do not commute, or no state has them all.
        LimitError: The job is past a limit on memory or time.

    Examples:
        >>> ring = er.models.heisenberg(8, periodic=True)
        >>> er.sector(ring, {"Sz": 0, "k": 0, "R": 1})
        <Sector dim=8 ambient_dim=256 method=sector>
        >>> er.sector(ring, {"S": 1, "Sz": 0, "k": "1/4"}).dim
        4
    """
    if labels is None:
        raise InputError("the quantum numbers go in a dict, as in er.sector(model, {'Sz': 0})")
    model = as_model(model, reading, floats)
    reader = LabelReader(model, whole_number(weight, "weight", 1), floats)
    with job(progress, executor), collected_notes() as notes:
        conditions = reader.conditions(labels)
        require_compatible(model, conditions)
        model, conditions = holding_sector(model, conditions)
        eigenspace = JointEigenspace(model, conditions)
        if not eigenspace.dim:
            raise empty_sector(model, conditions)
    problem = Problem(
        model, [], model.floats + reader.numbers.record, tuple(dict.fromkeys([*model.notes, *notes]))
    )
    shown = {condition.heading: condition.value for condition in conditions}
    return Sector(SectorSpace(problem, eigenspace), shown, reader.legend)
