"""What snapshots of one evolution can span, at one point of parameter space.

The state has a part in the eigenspaces of some distinct eigenvalues μ, and these parts are a basis of its
cyclic subspace. In that basis the snapshot at time t has the coordinates exp(−iμt). So every question here is
about the eigenvalues alone, which are the roots of the state's minimal polynomial.
"""

from concurrent.futures import Executor
from typing import Any, Unpack

import numpy as np

from .._arithmetic.matrices import hstack, require_dense
from .._arithmetic.polynomials import Polynomial
from .._arithmetic.radicals import Shown
from .._base.errors import InputError
from .._base.jobs import Progress, job
from .._base.notes import collected_notes
from .._base.text import count_text, whole_number
from .._certificates.certificate import Certificate
from .._certificates.claims import cyclic_certificate
from .._float_rules.float_reader import FloatReader
from .._float_rules.float_record import FloatRecord
from .._floating.conditioning import suggested_step
from .._methods.krylov import krylov_vectors
from .._methods.orbits.finite_orbits import holding_orbit
from .._methods.orbits.orbit_methods import choose_space
from .._methods.orbits.waiting_spaces import waiting_if_wide
from .._methods.problem import pose
from .._methods.spectra import aliasing
from .._methods.spectra.aliasing import BohrFrequency, ForbiddenStep
from .._methods.spectra.cyclic_subspaces import Cyclic
from .._methods.spectra.eigenvalues import Eigenvalue
from .._methods.spectra.snapshot_ranks import Snapshots
from .._model.operators import as_matrix
from .._model.points import read_point
from .._model.times import Time, listed, read_time
from .._numbers.enclosures import enclose
from .._numbers.numbers import Number
from .._systems.given_models import Reading, as_model, full_if_reduced
from .cutoffs import orbit_touches
from .doubts import warn_if_rounded
from .results import Result, Subject, counted
from .steps import SampleTimes, UniformStep
from .top_levels import WatchedBoson

_LONGEST_ROOTED = 256  # bits: the square root of a longer rational is left to stand unsimplified
_MOST_PRINTED_ROOTS = 256  # to isolate 512 eigenvalues of a spin chain takes 0.8 s, and 1024 take 3 s


def _is_positive(time: Time) -> bool:
    """An interval of two significant bits around a time that is not 0 has its sign."""
    return bool(time) and enclose(time.ball, 2, relative=True).lower > 0


class Sampling(Result):
    """What snapshots of one evolution can span. `er.sampling` returns it.

    That is the cyclic subspace: the span of ψ, Hψ, H²ψ, ..., for H at one point. Times are exact: algebraic
    numbers, and algebraic multiples of π such as "pi/sqrt(2)".
    """

    _brief = ("dim", "orbit_dim", "fills_orbit")

    def __init__(self, cyclic: Cyclic, floats: FloatRecord) -> None:
        self._cyclic = cyclic
        self._floats = floats

    @property
    def dim(self) -> int:
        """The dimension of the cyclic subspace, and so the number of snapshots that are needed."""
        return self._cyclic.dim

    @property
    def orbit_dim(self) -> int:
        """The dimension of the orbit, which holds the cyclic subspace."""
        return self._cyclic.space.dim

    @property
    def fills_orbit(self) -> bool:
        """Whether this one point's evolution spans the whole orbit."""
        return self.dim == self.orbit_dim

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._floats

    @property
    def minimal_polynomial(self) -> Polynomial:
        """The monic m of least degree with m(H)ψ = 0."""
        return self._cyclic.polynomial

    @property
    def eigenvalues(self) -> list[Eigenvalue]:
        """The distinct eigenvalues whose eigenspaces are not orthogonal to the state, in increasing order."""
        return [Eigenvalue(root) for root in self._cyclic.roots]

    def bohr_frequencies(self, precision: int = 64) -> list[BohrFrequency]:
        """The distinct positive differences of the `eigenvalues`. Equal ones are proved equal.

        Args:
            precision: The bits of each enclosure.

        Returns:
            The frequencies in increasing order, each with the pairs of eigenvalues that have it.
        """
        return aliasing.bohr_frequencies(self._cyclic, whole_number(precision, "precision", 1))

    @property
    def discriminant(self) -> Number:
        """The exact Π (μ_k − μ_j)² over the pairs of `eigenvalues`: the Vandermonde determinant squared."""
        return self._cyclic.polynomial.discriminant()

    def vandermonde_determinant(self) -> Any:
        """Π (μ_k − μ_j) over j < k, in sympy: the Krylov matrix's determinant without the weights."""
        import sympy

        square = self.discriminant
        if square.is_rational and square.bits < _LONGEST_ROOTED:
            return square.nth_root(2).to_sympy()
        return sympy.sqrt(square.to_sympy(), evaluate=False)

    def basis(self) -> Shown:
        """The Krylov matrix: ψ, Hψ, H²ψ, ... as exact columns.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        problem = self._cyclic.space.problem
        require_dense(problem.model.dim, self.dim, "the Krylov matrix", 100)
        powers = krylov_vectors(as_matrix(self._cyclic.hamiltonian), problem.single().vector(), self.dim)
        # The scaled state is the user's over a square root, which is put back in every column.
        divisors = np.full(self.dim, 1 / problem.squares[0], dtype=object)
        return problem.model._scaled.metric.show_vectors(hstack(powers), divisors)

    def _reader(self, floats: str | None) -> FloatReader:
        return FloatReader(floats or self._floats.rule)

    def step(self, dt: Any, snapshots: int | None = None, *, floats: str | None = None) -> UniformStep:
        """Decide whether evenly spaced snapshots span the cyclic subspace.

        Args:
            dt: The exact step. The snapshots are at 0, dt, 2·dt, ....
            snapshots: How many there are. The default is `dim`.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            The proved verdict.

        Raises:
            InputError: The step is no exact time, or the count is no positive whole number.
        """
        reader = self._reader(floats)
        step = read_time(dt, reader)
        count = self.dim if snapshots is None else whole_number(snapshots, "snapshots", 1)
        warn_if_rounded(reader.record, "the verdict on this step")
        verdict = UniformStep(Snapshots(self._cyclic, step, count), self._floats + reader.record)
        return verdict._noting(self.notes)

    def forbidden_steps(
        self, start: Any, stop: Any, *, precision: int = 64, floats: str | None = None
    ) -> list[ForbiddenStep]:
        """The steps at which evenly spaced snapshots cannot span, however many there are.

        Args:
            start: The shortest step to look at, as an exact time.
            stop: The longest. Both ends are included.
            precision: The bits of each enclosure.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            The distinct steps in increasing order, each with the eigenvalues that collide there.

        Raises:
            InputError: An end is no exact time, or `stop` is before `start`.
            LimitError: There are too many steps to list.
        """
        first = read_time(start, self._reader(floats))
        last = read_time(stop, self._reader(floats))
        if _is_positive(first - last):
            raise InputError(f"the interval from {first} to {last} is empty. Give the earlier end first.")
        return aliasing.forbidden_steps(self._cyclic, first, last, whole_number(precision, "precision", 1))

    def suggest_step(self, longest: Any = None, *, floats: str | None = None) -> UniformStep:
        """A step that is proved to span, chosen in floating point for a small condition number.

        Args:
            longest: An exact time that the step may not exceed.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            The verdict on that step, with the step as its `dt`.

        Raises:
            InputError: `longest` is no positive exact time.
        """
        limit = None if longest is None else read_time(longest, self._reader(floats))
        if limit is not None and not _is_positive(limit):
            raise InputError("the longest step must be positive")
        return self.step(suggested_step(self._cyclic, limit))

    def times(self, times: Any, *, max_precision: int = 4096, floats: str | None = None) -> SampleTimes:
        """Decide whether snapshots at any times span the cyclic subspace.

        Args:
            times: The exact times.
            max_precision: The most bits that ball arithmetic uses before it gives up.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            The verdict: spans, does not span, or undecided.

        Raises:
            InputError: There is no time, or one is not exact.
            LimitError: The balls do not fit within the memory limit.
        """
        reader = self._reader(floats)
        instants = [read_time(time, reader) for time in listed(times)]
        warn_if_rounded(reader.record, "the verdict on these times")
        if not instants:
            raise InputError("give at least one time")
        bytes_per_ball = 200 + whole_number(max_precision, "max_precision", 2)
        require_dense(self.dim, len(instants), "ball matrices", bytes_per_ball)
        return SampleTimes(self._cyclic, instants, max_precision)._noting(self.notes)

    def certificate(self) -> Certificate:
        """A proof of the dimension and the minimal polynomial."""
        return cyclic_certificate(self._cyclic, self._floats)

    @property
    def _subject(self) -> Subject:
        return self._cyclic.space.problem

    def _touches(self, boson: WatchedBoson) -> bool:
        return orbit_touches(self._cyclic.space, boson)

    @property
    def answer(self) -> str:
        """How much of the orbit one evolution spans, in words."""
        share = "all" if self.fills_orbit else count_text(self.dim)
        return f"the evolution at this point spans {share} of the orbit's {counted(self.orbit_dim, 'state')}"

    def _figures(self) -> dict[str, Any]:
        return self._attributes(
            "dim", "orbit_dim", "fills_orbit", "minimal_polynomial", "eigenvalues", "floats"
        )

    def _figure_rows(self) -> dict[str, str]:
        if self.dim <= _MOST_PRINTED_ROOTS or "roots" in vars(self._cyclic):
            return super()._figure_rows()
        figures = self._attributes("dim", "orbit_dim", "fills_orbit", "minimal_polynomial")
        figures["eigenvalues"] = "not worked out; .eigenvalues or --json lists them"
        return self._rows_of(figures | self._attributes("floats"))

    def _formula(self) -> str:
        relation = "=" if self.fills_orbit else "<"
        return rf"\dim \mathcal{{Z}}(H, \psi) = {self.dim} {relation} \dim \mathcal{{A}} \cdot \psi"


def sampling(
    model: Any,
    state: Any = None,
    at: Any = None,
    *,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[Reading],
) -> Sampling:
    """Find what snapshots of the evolution under one fixed Hamiltonian can recover.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms.
        state: The initial state. The default is the model's own.
        at: An exact value for each parameter: a dict, or a list in the parameters' order.
        floats: The rule for floats in these arguments. The default is the model's.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`.

    Returns:
        The cyclic subspace, which can then judge steps and times.

    Raises:
        InputError: There is not exactly one state, or a value is missing or not real.
        LimitError: The job is past a limit on memory or time.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> found = er.sampling(er.Model.parse("X0 + Z0"), "0")
        >>> found.eigenvalues, found.step("pi").spans, found.step("pi/sqrt(2)").spans
        ([-sqrt(2), sqrt(2)], True, False)
    """
    model, state = full_if_reduced(model, state)
    model = as_model(model, reading, floats)
    reader = model._reader(floats)
    with collected_notes() as notes:
        point = read_point(at, model.parameters, reader)
    with job(progress, executor):
        problem = pose(holding_orbit(model, [state], floats), [state], floats)
        problem.single()  # refuses several states before the orbit is sought
        space = choose_space(problem, waiting_if_wide)
        found = Sampling(Cyclic(space, point), problem.floats + reader.record)
    warn_if_rounded(found.floats, "the cyclic subspace", at_point=True)
    return found._noting(notes)
