"""Two-time correlations ⟨A(t) B(0)⟩ of closed and open systems, with their lines and spectra."""

from concurrent.futures import Executor
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Unpack

import numpy as np

from .._base.errors import InputError, LimitError, located
from .._base.jobs import Progress, job
from .._base.notes import collected_notes, guess, note
from .._base.text import count_text
from .._base.warning import AmbiguityWarning, warn
from .._base.wrong_guesses import naming_its_arguments
from .._float_rules.float_reader import FloatReader
from .._float_rules.float_record import FloatRecord
from .._floating import dynamics
from .._floating.line_shapes import (
    Signal,
    SpectralLines,
    lines_of_signal,
    transform_and_undamped,
    transform_of_signal,
    without_undamped,
)
from .._methods.open.correlation_frames import CorrelationFrames
from .._methods.open.moment_equations import MomentFrames
from .._methods.open.open_problem import FERMION_SIGN, OpenProblem, lacks_fermion_sign, pose_open
from .._methods.orbits.finite_orbits import or_on_orbit
from .._model.named_states import MIXED
from .._model.operators import are_equal
from .._model.points import match_parameters, read_point, real_value, term_values
from .._numbers.integers import Array
from .._operators.factors import has_factors
from .._systems.given_models import ReadingWithPoint, as_model_or_system, full_if_reduced
from .._systems.lindbladian import Lindbladian, as_system
from .._systems.rates import require_no_negative
from .block_sources import blocks_if_quicker, is_closed
from .correlation_sources import OnBlocks, OnMoments, OnStrings
from .cutoffs import if_affordable
from .doubts import warn_if_rounded
from .evolving import Run, checked_weights, with_more_looks
from .full_states import FullState, kicked_state
from .linear_sources import floating_rates
from .results import NOT_WORKED_OUT, Result, Subject, counted, latex_count
from .steady_states import steady_states
from .top_levels import WatchedBoson

STEADY = "steady"
_MOST_PRINTED = 256  # strings: on more, the exact dimension can take far longer than the floating answers
_MOST_EXAMINED = 400  # coordinates: all their eigenvectors take under a second
_NOTICED_WEIGHT = 1e-8  # of all weight: an undamped line with less is not worth a warning
_ONE_SIDED = (
    "A is not the adjoint of B, so the integral over all times is complex. The spectrum is twice the real"
    " part of the integral over t > 0, as in QuTiP."
)


def _decimal(value: Any) -> Any:
    """A float as the decimal that it prints as, and anything else as it is."""
    return Fraction(repr(float(value))) if isinstance(value, float | np.floating) else value


def _damped_by_all_lines(signal: Signal, means: complex, frequencies: Array) -> tuple[Array, bool]:
    """The transform less every line that does not decay, and whether more than the means was left out."""
    lines = lines_of_signal(signal, warns=False)
    is_undamped = lines.rates == 0
    is_constant = is_undamped & (lines.frequencies == 0)
    left_out = np.abs(lines.weights[is_undamped & ~is_constant]).sum()
    left_out += abs(lines.weights[is_constant].sum() - means)
    for frequency in lines.frequencies[is_undamped & ~is_constant]:
        signal = without_undamped(signal, frequency)
    transform = transform_of_signal(without_undamped(signal, 0), 1j * frequencies)
    return transform, left_out > _NOTICED_WEIGHT * np.abs(lines.weights).sum()


def _damped_by_near_lines(signal: Signal, means: complex, frequencies: Array) -> tuple[Array, bool]:
    """The same with no eigenvectors. It sees only the lines at 0, and at or very near these frequencies."""
    damped = without_undamped(signal, 0)
    constant = signal.row @ (signal.start - damped.start)
    left_out = abs(constant - means)
    transform, undamped = transform_and_undamped(damped, frequencies)
    for frequency in undamped:
        before = damped.row @ damped.start
        damped = without_undamped(damped, frequency)
        left_out += abs(before - damped.row @ damped.start)
    if len(undamped):
        transform = transform_of_signal(damped, 1j * frequencies)
    return transform, left_out > _NOTICED_WEIGHT * np.linalg.norm(signal.row) * np.linalg.norm(signal.start)


class Correlation(Result):
    """⟨A(t) B(0)⟩ for all parameters. `dim` is exact, and all values are floating point.

    `er.correlation` returns it.
    """

    _brief = ("is_steady", "method")

    def __init__(self, problem: OpenProblem, *, is_steady: bool) -> None:
        self._problem = problem
        self._system = problem.system
        self._rates = floating_rates(problem.system)
        frames_type = MomentFrames if problem.is_unbounded else CorrelationFrames
        self._frames = frames_type(problem, is_steady=is_steady)
        later, earlier = problem.observables
        blocks = None
        if not problem.is_unbounded:
            blocks = blocks_if_quicker(problem, [earlier, *problem.states], [later], self._frames.winner)
        self._source = self._on_strings() if blocks is None else OnBlocks(blocks)

    def _source_on(self, frames: CorrelationFrames) -> OnStrings:
        return (
            OnMoments(frames, self._rates)
            if isinstance(frames, MomentFrames)
            else OnStrings(frames, self._rates)
        )

    def _on_strings(self) -> OnStrings:
        try:
            return self._source_on(self._frames)
        except LimitError as error:
            if not is_closed(self._problem) or self._problem.is_unbounded:
                raise
            raise LimitError(f"the model's blocks are too large to diagonalise, and {error}") from None

    @property
    def dim(self) -> int:
        """The least dimension of a linear model that gives it, for parameters that may vary in time.

        A steady state changes with the parameters, so for one this is the dimension of A's observable space.
        It is proved when it is first asked for, with a `RoundingWarning` if rounding may have decided it.
        """
        if "dim" not in vars(self._frames):
            warn_if_rounded(
                self.floats, "the correlation's dimension", at_point=self._system._has_joint_terms
            )
        return self._frames.dim

    @property
    def is_steady(self) -> bool:
        """Whether the state is "steady". A state that was given is not tested for being stationary."""
        return self._frames.is_steady

    @property
    def method(self) -> str:
        """The coordinates of the floating values, such as "matrix units" or "blocks of total spin"."""
        return self._source.method

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names that `at=` takes, in order."""
        return self._system.parameters

    @property
    def floats(self) -> FloatRecord:
        """The rule for floats, and what it did."""
        return self._problem.floats

    def _require_unique(self, at: Any) -> None:
        """Decide exactly that "the steady state" names one state. That also warns of its cut-offs."""
        point = {name: _decimal(value) for name, value in match_parameters(at, self.parameters).items()}
        if has_factors(self._system._parameters.monomials.values()) and not self._is_algebraic(point):
            warn(
                "the steady state is not proved unique, as a coefficient is not algebraic here. The long-time"
                " average of the maximally mixed state was taken, and another start may lead to another one.",
                AmbiguityWarning,
            )
            return
        steady = steady_states(self._system, point)
        if steady.is_unique is None:
            warn(
                "the steady state is not proved unique within the limit on memory. The long-time average of"
                " the maximally mixed state was taken, and another start may lead to another one.",
                AmbiguityWarning,
            )
        elif not steady.is_unique:
            raise InputError(
                f"the steady space has dimension {count_text(steady.least_dim)} or more here, so 'steady'"
                " names no one state. Give the one that you mean, such as"
                " er.steady_states(system, at).limit(start)."
            )

    def _is_algebraic(self, point: dict[str, Any]) -> bool:
        """Whether every coefficient is, as 2*pi and cos(0.37) are not."""
        try:
            self._system._parameters.coefficients(read_point(point, self.parameters, FloatReader()))
        except InputError:
            return False
        return True

    def _fixed_values(self, at: Any, what: str) -> dict[str, Any]:
        """Each term's coefficient, which must be a number."""
        values = dynamics.fixed_values(self._system._parameters, at, what)
        require_no_negative(self._rates, values)
        if self.is_steady and self._problem.is_unbounded:
            # The source decides that the moments which it needs are those of every steady state.
            self._watch_cutoffs(Run.averaging(values, 0))
        elif self.is_steady:
            self._require_unique(at)
        return values

    def _values_for_all_times(self, at: Any, what: str) -> dict[str, Any]:
        """The same for an answer that has no last time. The long-time average judges its cut-offs."""
        values = self._fixed_values(at, what)
        if not self.is_steady:
            self._watch_cutoffs(Run.averaging(values, 0))
        return values

    @cached_property
    def _mirrored(self) -> OnStrings:
        return self._source_on(self._frames.mirrored())

    @naming_its_arguments
    def values(
        self, at: Any = None, times: Any = 0, *, max_step: float | None = None, progress: Progress = None
    ) -> Array:
        """⟨A(t) B(0)⟩ at each time, in floating point. The means are not taken off.

        Args:
            at: A value for each parameter: a number or, unless the state is "steady", a function of time.
            times: One time or several. They may be negative for a closed model, and in a steady state, where
                ⟨A(−t) B(0)⟩ is ⟨A(0) B(t)⟩.
            max_step: The integrator's longest step, as for `LinearModel.evolve`.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            A complex value for each time.

        Raises:
            InputError: A value is missing or not real, a rate is negative, the steady state is not unique,
                or an open system would have to evolve backwards.

        Warns:
            CutoffWarning: The state has much weight at a boson's cut-off.

        Examples:
            >>> cavity = er.Lindbladian("w*n0", {"kappa": "a0"}, sites="boson-4")
            >>> field = er.correlation(cavity, "a0", "adag0", "steady")
            >>> field.values({"w": 0, "kappa": 2}, [0, 1]).real.round(4).tolist()
            [1.0, 0.3679]
        """
        instants = dynamics.floating_times(times)
        step = dynamics.longest_step(max_step, instants)
        with job(progress, None):
            if not self.is_steady:
                values = term_values(self._system._parameters, at)
                found = self._source.values(values, instants, step)
                self._watch_cutoffs(Run(values, instants, 0, step))
                return found
            values = self._fixed_values(at, "steady correlations")
            found = np.zeros(len(instants), dtype=complex)
            is_past = instants < 0
            found[~is_past] = self._source.values(values, instants[~is_past], step)
            if is_past.any():
                found[is_past] = self._mirrored.values(values, -instants[is_past], step).conj()
            return found

    def lines(self, at: Any = None, *, progress: Progress = None) -> SpectralLines:
        """The frequency, the rate of decay and the weight of each line, in floating point.

        Args:
            at: A number for each parameter.
            progress: As for `values`.

        Returns:
            A named tuple of three arrays, by rising frequency. The means are in the line at 0 with no decay.

        Raises:
            InputError: As for `values`, or a value is a function of time.
            LimitError: The eigenvectors do not fit within the memory limit.

        Warns:
            RoundingWarning: Lines have nearly merged, so that their weights are ill-conditioned.

        Examples:
            >>> lines = er.correlation("w*Sz0", "X0", "X0", "m").lines({"w": 3})
            >>> lines.frequencies.round(6).tolist(), lines.weights.real.round(6).tolist()
            ([-3.0, 3.0], [0.5, 0.5])
        """
        with job(progress, None):
            return self._source.lines(self._values_for_all_times(at, "lines"))

    def _means(self, values: dict[str, Any]) -> complex:
        """A deviation is no state, and has none."""
        return 0 if self._problem.has_deviation else self._source.means(values)

    def _damped_transform(self, values: dict[str, Any], frequencies: Array) -> Array:
        """The transform with no broadening, which leaves out the delta peaks, and says so."""
        source = self._source
        if is_closed(self._problem) or not isinstance(source, OnStrings):
            raise InputError(
                "a closed model's spectrum is a sum of delta peaks. Give them a half width with broadening=,"
                " or ask for their frequencies and weights with lines(at). The command takes --broadening"
                " or --lines."
            )
        signal = source.signal(values)
        if self.is_steady:
            # With a unique steady state, every other mode decays.
            return transform_of_signal(without_undamped(signal, 0), 1j * frequencies)
        damped = _damped_by_all_lines if len(signal.start) <= _MOST_EXAMINED else _damped_by_near_lines
        transform, leaves_out = damped(signal, self._means(values), frequencies)
        if leaves_out:
            warn(
                "this spectrum leaves out lines that do not decay, which are delta peaks. Give them a"
                " half width with broadening=, or ask for lines(at).",
                AmbiguityWarning,
            )
        return transform

    @naming_its_arguments
    def spectrum(
        self, at: Any = None, omegas: Any = 0, *, broadening: Any = 0, progress: Progress = None
    ) -> Array:
        """∫ ⟨A(t) B(0)⟩·exp(−iωt) dt over all t, less the means, in floating point.

        As in QuTiP, it is twice the real part of the integral over t > 0. That is the whole integral if the
        state is stationary and A is the adjoint of B. The means are ⟨B⟩ times the long-time average of ⟨A⟩.

        Args:
            at: A number for each parameter.
            omegas: One angular frequency or several.
            broadening: A half width to add to every line, as if the correlation had the factor
                exp(−broadening·|t|). A closed model needs one.
            progress: As for `values`.

        Returns:
            A real value for each frequency.

        Raises:
            InputError: As for `lines`, or the model is closed and there is no broadening.

        Warns:
            AmbiguityWarning: Lines that do not decay were left out. With more than 400 equations, such a line
                is noticed only if it lies at 0, or at or very near one of the frequencies.

        Examples:
            >>> cavity = er.Lindbladian("w*n0", {"kappa": "a0"}, sites="boson-4")
            >>> field = er.correlation(cavity, "a0", "adag0", "steady")
            >>> field.spectrum({"w": 5, "kappa": 2}, [-5, -4]).round(4).tolist()
            [2.0, 1.0]
        """
        with located("omegas"):
            frequencies = dynamics.floating_times(omegas)
        width = real_value(broadening, "broadening")
        if width < 0:
            raise InputError("broadening must not be negative")
        with job(progress, None):
            values = self._values_for_all_times(at, "spectra")
            if not width:
                return np.asarray(2 * self._damped_transform(values, frequencies).real)
            points = width + 1j * frequencies
            return np.asarray(
                2 * (self._source.transform(values, points) - self._means(values) / points).real
            )

    @cached_property
    def _full_state(self) -> FullState | None:
        """What tells of the cut-off, for a state that was given."""
        if self.is_steady or not self._bosons or self._problem.is_unbounded:
            return None
        return if_affordable(lambda: kicked_state(self._problem))

    def _touches(self, boson: WatchedBoson) -> bool:
        return self._full_state is None or self._full_state.touches(boson)

    def _watch_cutoffs(self, run: Run) -> None:
        bosons = [boson for boson in self._bosons if boson.has_edge and boson.number in self._sites_at_cutoff]
        if bosons:
            projectors = [boson.top for boson in bosons] + [boson.edge for boson in bosons]
            state = self._full_state
            watched = None if state is None else state.measure(with_more_looks(run), projectors)
            checked_weights(bosons, watched, run)

    @property
    def _subject(self) -> Subject:
        return self._problem

    @property
    def _quick_dim(self) -> int | None:
        """`dim`, if it is known or costs little."""
        is_small = isinstance(self._source, OnStrings) and self._source.size <= _MOST_PRINTED
        return self.dim if is_small or "dim" in vars(self._frames) else None

    @property
    def answer(self) -> str | None:
        """How many equations give the correlation, in words, or None while that is not worked out."""
        if self._quick_dim is None:
            return None
        return f"the correlation follows from {counted(self._quick_dim, 'equation')}"

    def _figures(self) -> dict[str, Any]:
        figures = self._attributes("is_steady", "method", "floats")
        return {"dim": self._quick_dim} | figures

    def _figure_rows(self) -> dict[str, str]:
        rows = super()._figure_rows()
        if self._quick_dim is None:
            rows["dim"] = NOT_WORKED_OUT
        if not self.is_steady:
            del rows["is_steady"]  # a state that was given may well be stationary
        return rows | {"values": "floating point"}

    def _formula(self) -> str:
        formula = r"\langle A(t)\,B(0) \rangle"
        dim = self._quick_dim
        return formula if dim is None else rf"{formula}, \quad \dim x = {latex_count(dim)}"


def _correlation(
    system: Lindbladian, A: Any, B: Any, states: list[Any] | None, is_steady: bool, floats: str | None
) -> Correlation:
    with collected_notes() as notes:
        problem = pose_open(system, states, {"A": A, "B": B}, floats)
        if any(problem.named.values()):
            raise InputError("a correlation's operators take no parameters. Multiply its values by them.")
        if len(problem.states) > 1:
            raise InputError("a correlation takes one state, and this system has several. Give one.")
        later, earlier = problem.measured.values()
        if lacks_fermion_sign(system, later):
            guess(FERMION_SIGN)
        if not problem.has_deviation and not are_equal(later, earlier.adjoint()):
            note(_ONE_SIDED)
        return Correlation(problem, is_steady=is_steady)._noting(notes)


def correlation(
    system: Any,
    A: Any,
    B: Any,
    state: Any = None,
    *,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithPoint],
) -> Correlation:
    """The two-time correlation ⟨A(t) B(0)⟩ = tr(A·exp(Lt)(B·ρ)), for all values of the parameters.

    Args:
        system: A `Lindbladian`, or a closed model in any form.
        A: The operator at the time t. It need not be Hermitian.
        B: The operator at time 0.
        state: Any state of an open system, an `er.deviation`, or "steady" for the one steady state at each
            point. The default is the system's own state or, if it has none, "steady".
        floats: The rule for floats.
        progress: True for a bar, or a function of (stage, done, total).
        executor: Where independent tasks run.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The correlation, with its exact `dim`, and its floating `values`, `lines` and `spectrum`.

    Raises:
        InputError: An operator is zero, an operator or the state cannot be read, or a closed model is asked
            for its steady state.
        LimitError: Both the operator strings and the blocks are too many or, on bosons with no cut-off, the
            equations of A do not close.

    Warns:
        AmbiguityWarning: A and a jump are both odd in fermions, where conventions differ by a sign.

    Examples:
        >>> atom = er.Lindbladian("Omega*X0/2", {"gamma": "Sm0"})
        >>> light = er.correlation(atom, "Sp0", "Sm0", "steady")
        >>> light.dim, light.spectrum({"Omega": 20, "gamma": 1}, [-20, 0, 20]).round(2).tolist()
        (4, [0.33, 1.0, 0.33])
    """
    with job(progress, executor):
        system, state = full_if_reduced(system, state)
        system = as_system(as_model_or_system(system, reading, floats))
        if state is None and not system.states:
            state = STEADY
        is_steady = isinstance(state, str) and state.strip().lower() == STEADY
        if is_steady and not any(system.jumps.values()):
            raise InputError(
                "a closed model has no one steady state. Give a state, such as 'm' for infinite temperature."
            )
        ask = partial(_correlation, A=A, B=B, is_steady=is_steady, floats=floats)
        if is_steady:
            # With no cut-off there is no maximally mixed state, and a steady one is found from the equations.
            return ask(system, states=None if system.model._unbounded else [MIXED])
        return or_on_orbit(partial(ask, states=[state]), system, [state], floats, kick=B)
