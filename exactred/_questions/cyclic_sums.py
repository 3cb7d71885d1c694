"""Sums of cyclic subspaces over several points: the paper's open question, for the case at hand.

At fixed parameters the evolution spans only the cyclic subspace of ψ, Hψ, H²ψ, .... Each of those lies in the
orbit, and so does their sum, which may or may not fill it.
"""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, Unpack

from .._base.errors import InputError
from .._base.jobs import Progress, job
from .._base.notes import collected_notes
from .._base.text import count_text, whole_number, wrong_type
from .._certificates.certificate import Certificate
from .._certificates.claims import sum_certificate
from .._float_rules.float_record import FloatRecord
from .._methods.orbits.finite_orbits import holding_orbit
from .._methods.orbits.orbit_methods import choose_space
from .._methods.orbits.orbit_spaces import Space
from .._methods.orbits.waiting_spaces import waiting_if_wide
from .._methods.problem import pose
from .._methods.spectra.cyclic_spans import Point, require_room_for_krylov, search_points, sum_dims
from .._model.points import is_several, read_point
from .._numbers.numbers import Number
from .._systems.given_models import Reading, as_model
from .cutoffs import orbit_touches
from .doubts import warn_if_rounded
from .results import Result, Subject, counted
from .top_levels import WatchedBoson


class CyclicSum(Result):
    """What the evolutions at several fixed points span together. `er.cyclic_sum` returns it."""

    _brief = ("dim", "orbit_dim", "fills_orbit")

    def __init__(self, space: Space, points: Sequence[Point], floats: FloatRecord) -> None:
        self._orbit_dim = space.dim
        self._points = points
        self._dims = sum_dims(space, points)
        self._space = space
        self._floats = floats
        warn_if_rounded(floats, "the cyclic subspaces", at_point=True)

    @property
    def points(self) -> list[dict[str, Number]]:
        """The points, each with an exact value for each parameter."""
        return [dict(point) for point in self._points]

    @property
    def dims(self) -> list[int]:
        """The dimension after each point."""
        return list(self._dims)

    @property
    def dim(self) -> int:
        """The dimension of the sum of the cyclic subspaces at all the points."""
        return self._dims[-1]

    @property
    def orbit_dim(self) -> int:
        """The dimension of the orbit, which holds that sum."""
        return self._orbit_dim

    @property
    def fills_orbit(self) -> bool:
        """Whether the sum is the whole orbit."""
        return self.dim == self.orbit_dim

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._floats

    def certificate(self) -> Certificate:
        """A proof of `dim`. That of `orbit_dim` is the orbit's own certificate.

        Returns:
            A certificate of the kind "sum". `verify` ties it to a list of points, given as `at`.

        Examples:
            >>> points = [{"B": 1, "J": 0}, {"B": 0, "J": 1}]
            >>> proof = er.cyclic_sum(er.models.ising(4), "+", points).certificate()
            >>> er.verify(proof, er.models.ising(4), "+", at=points).tied
            ('model', 'state', 'point')
        """
        return sum_certificate(self._space, self._points, self.dim, self._floats)

    @property
    def _subject(self) -> Subject:
        return self._space.problem

    def _touches(self, boson: WatchedBoson) -> bool:
        return orbit_touches(self._space, boson)

    @property
    def answer(self) -> str:
        """How much of the orbit the evolutions span, in words."""
        share = "all" if self.fills_orbit else count_text(self.dim)
        return f"these evolutions span {share} of the orbit's {counted(self.orbit_dim, 'state')}"

    def _figures(self) -> dict[str, Any]:
        return self._attributes("dim", "orbit_dim", "fills_orbit", "dims", "points", "floats")


def cyclic_sum(
    model: Any,
    state: Any = None,
    points: Iterable[Any] | None = None,
    *,
    at: Any = None,
    max_points: int = 16,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[Reading],
) -> CyclicSum:
    """Find how much of the orbit the evolutions at several fixed values of the parameters span.

    At one point they span the cyclic subspace of ψ, Hψ, H²ψ, .... This is the sum of those.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms.
        state: The initial state. The default is the model's own.
        points: A list of points, each with an exact value for each parameter. Without it a short list is
            searched for, which is not proved shortest.
        at: Another name of `points`, as in `er.verify`. A dict is one point.
        max_points: The most points that the search takes. It stops sooner if the orbit is filled, or if no
            candidate adds to the sum.
        floats: The rule for floats in these arguments. The default is the model's.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`.

    Returns:
        The points, and the proved dimension after each.

    Raises:
        InputError: There is not exactly one state, the list is empty, or a point cannot be read.
        LimitError: The job is past a limit on memory or time.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> points = [{"B": 1, "J": 0}, {"B": 0, "J": 1}, {"B": 1, "J": 1}]
        >>> er.cyclic_sum(er.models.ising(4), "+", points).dims
        [1, 3, 4]
    """
    model = as_model(model, reading, floats)
    reader = model._reader(floats)
    if at is not None:
        if points is not None:
            raise InputError("give the points once: as points=, or as at=")
        points = [at] if isinstance(at, Mapping) else at
    if points is not None and not is_several(points):
        raise wrong_type(points, "a list of points")
    with collected_notes() as notes:
        given = None if points is None else [read_point(point, model.parameters, reader) for point in points]
    if given == []:
        raise InputError("give at least one point, or leave points out to search for some")
    if given is None and model._parameters.has_functions:
        raise InputError("the search needs polynomial coefficients. Give exact points=[{...}, ...].")
    with job(progress, executor):
        problem = pose(holding_orbit(model, [state], floats), [state], floats)
        problem.single()  # refuses several states before the orbit is sought
        space = choose_space(problem, waiting_if_wide)
        require_room_for_krylov(space)
        chosen = given or search_points(space, whole_number(max_points, "max_points", 1))
        return CyclicSum(space, chosen, problem.floats + reader.record)._noting(notes)
