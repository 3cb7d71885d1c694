"""The Lanczos chain of one state under one Hamiltonian, and its revivals and perfect state transfer."""

from concurrent.futures import Executor
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from .._base.jobs import Progress, job
from .._base.notes import collected_notes
from .._base.text import whole_number
from .._certificates.certificate import Certificate
from .._certificates.claims import cyclic_certificate
from .._float_rules.float_record import FloatRecord
from .._floating.dynamics import floating_times
from .._methods.formulas.lanczos_chains import Chain
from .._methods.formulas.perfect_transfer import OUTSIDE_ORBIT, Decision, decide_transfer
from .._methods.orbits.finite_orbits import holding_orbit
from .._methods.orbits.orbit_methods import choose_space
from .._methods.orbits.waiting_spaces import waiting_if_wide
from .._methods.problem import pose
from .._methods.spectra.cyclic_subspaces import Cyclic
from .._model.fock_states import PastCutoffError
from .._model.points import read_point
from .._numbers.integers import Array
from .._numbers.numbers import Number
from .._numbers.printing import sympy_latex
from .._systems.given_models import Reading, as_model, full_if_reduced
from .cutoffs import orbit_touches
from .doubts import new_doubts, warn_if_rounded
from .results import Result, Subject, counted
from .top_levels import WatchedBoson

_ON_REVIVALS = "transfer() decides exact revivals and transfers, and fidelity(times) shows near revivals"
_ON_TARGETS = "for the transfer to another state, give that state: transfer(target), or --target"
_SHOWN_BITS = 80  # a table has longer numbers as decimals
_SHOWN_DIM = 16  # up to this, the mean complexity takes no time, and is in the summary
_SHOWN_COMPLEXITY_BITS = 4000  # and it must not be longer than this


def _short_text(value: Number) -> str:
    """The number itself, or a marked decimal if it is too long to read."""
    if value.bits <= _SHOWN_BITS:
        return str(value)
    return "≈" + str(value.ball(2 * value.bits + 64).real.str(9, radius=False))


class Transfer(Result):
    """Whether a state ever evolves exactly into a target, up to a factor. `Lanczos.transfer` returns it."""

    _brief = ("verdict", "time")

    def __init__(
        self, chain: "Lanczos", decision: Decision, floats: FloatRecord, *, is_revival: bool = False
    ) -> None:
        self._is_revival = is_revival
        self._chain = chain
        self._decision = decision
        self._floats = floats

    @property
    def verdict(self) -> str:
        """One of "yes" and "never", which are proved, or "undecided" if the numbers needed pass a limit."""
        return self._decision.verdict

    @property
    def time(self) -> Any:
        """The first time after 0, as sympy, or None. It is 0 for an eigenstate that is its own target."""
        return self._decision.time

    @property
    def answer(self) -> str:
        """The verdict, in words."""
        if self._is_revival:
            return f"{self._on_revival()}\n{_ON_TARGETS}"
        if self.verdict == "yes":
            return f"the target is first reached exactly at t = {self.time}"
        if self.verdict == "never":
            return "the target is never reached exactly, though the state may come close"
        return "whether the target is ever reached exactly is undecided"

    def _on_revival(self) -> str:
        if self.verdict == "undecided":
            return "whether the initial state ever returns exactly is undecided"
        if self.verdict == "never":
            return "the initial state never returns exactly, though it may come close"
        if self.time == 0:
            return "the initial state is an eigenstate, and never leaves"
        return f"the initial state first returns exactly at t = {self.time}"

    @property
    def reason(self) -> str:
        """Why the verdict holds."""
        return self._decision.reason

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._floats

    def to_latex(self) -> str:
        """The first time or the verdict, for LaTeX's math mode."""
        return rf"\text{{{self.verdict}}}" if self.time is None else f"t = {sympy_latex(self.time)}"

    @property
    def _subject(self) -> Subject:
        return self._chain._subject

    def _touches(self, boson: WatchedBoson) -> bool:
        return self._chain._touches(boson)

    def _figures(self) -> dict[str, Any]:
        return self._attributes("verdict", "time", "reason", "floats")

    def _figure_rows(self) -> dict[str, str]:
        rows = super()._figure_rows() | {"reason": self.reason}
        if self.time is None:
            del rows["time"]
        return rows

    def _formula(self) -> str:
        return self.to_latex()


class Lanczos(Result):
    """H as a tridiagonal matrix on the cyclic subspace of a normalised state. `er.lanczos` returns it.

    In the orthonormal basis K_0 = ψ, K_1, ..., H·K_n = b_n·K_(n−1) + a_n·K_n + b_(n+1)·K_(n+1).
    """

    _brief = ("dim",)

    def __init__(self, chain: Chain, floats: FloatRecord) -> None:
        self._chain = chain
        self._coefficients = chain.coefficients
        self._floats = floats

    @property
    def dim(self) -> int:
        """The length of the chain: the dimension of the cyclic subspace, or Krylov dimension."""
        return len(self._coefficients.a)

    @property
    def a(self) -> list[Number]:
        """The exact diagonal a_0, a_1, ..., which has `dim` entries."""
        return self._coefficients.a[:]

    @property
    def b_squared(self) -> list[Number]:
        """The exact b_1², b_2², ..., which are one fewer. The next one is exactly 0."""
        return self._coefficients.b_squared[:]

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._floats

    def moments(self, count: int) -> list[Number]:
        """The exact moments ⟨ψ|H^k|ψ⟩.

        Args:
            count: How many, from k = 0.

        Returns:
            The list 1, ⟨H⟩, ⟨H²⟩, ....

        Raises:
            InputError: The count is no whole number.
            LimitError: A moment passes the limit on digits.
        """
        return self._chain.overlaps(self._chain.start, whole_number(count, "count"))

    @cached_property
    def mean_complexity(self) -> Number:
        """The exact long-time average of the Krylov complexity Σ n·|⟨K_n|ψ(t)⟩|².

        Raises:
            LimitError: It passes the limit on digits.
        """
        return self._chain.mean_complexity()

    def amplitude(self) -> Any:
        """The return amplitude ⟨ψ|exp(−iHt)|ψ⟩, as sympy in the symbol t.

        Raises:
            LimitError: The formula passes the limit on digits.

        Examples:
            >>> er.lanczos("X0", "0").amplitude()
            exp(I*t)/2 + exp(-I*t)/2
        """
        return self._chain.amplitude()

    def fidelity(self, times: Any) -> Array:
        """The floating return probability |⟨ψ|exp(−iHt)|ψ⟩|², which shows revivals that are not exact.

        Args:
            times: One time or several.

        Returns:
            An array with a value for each time.

        Examples:
            >>> er.lanczos("X0", "0").fidelity([0, "pi/4", "pi"]).round(6).tolist()
            [1.0, 0.5, 1.0]
        """
        from scipy.linalg import eigh_tridiagonal

        diagonal = np.array([float(value) for value in self.a])
        beside = np.sqrt([float(value) for value in self.b_squared])
        energies, vectors = eigh_tridiagonal(diagonal, beside)
        phases = np.exp(-1j * np.outer(floating_times(times), energies))
        return np.asarray(np.abs(phases @ vectors[0] ** 2) ** 2)

    def transfer(
        self, target: Any = None, *, floats: str | None = None, progress: Progress = None
    ) -> Transfer:
        """Decide whether the state ever evolves exactly into a target, up to a factor.

        Args:
            target: Any one state. The default is the initial state, which asks for a revival.
            floats: The rule for floats in the target. The default is the model's.
            progress: True for a progress bar, or a function of (stage, done, total).

        Returns:
            The verdict, with the first time if there is one.

        Raises:
            InputError: The target is zero, or cannot be read as one state.
            LimitError: The job is past the limit on time.

        Warns:
            RoundingWarning: The target holds long decimals, whose rounding may have decided the answer.

        Examples:
            >>> er.lanczos("X0 + X1", "00").transfer("11")
            <Transfer verdict=yes time=pi/2>
        """
        problem = None
        record = self._floats
        notes = self.notes
        with job(progress, None):
            if target is not None:
                model = self._chain.space.problem.model
                try:
                    problem = pose(model, [target], floats or record.rule, keep_basis=True)
                except PastCutoffError:
                    return Transfer(self, OUTSIDE_ORBIT, record)
                problem.single()
                warn_if_rounded(new_doubts(problem), "this verdict")
                record += problem.given[0].floats
                notes += problem.notes
            decision = decide_transfer(self._chain, problem)
            return Transfer(self, decision, record, is_revival=target is None)._noting(notes)

    def to_latex(self) -> str:
        """All the exact coefficients, for LaTeX's math mode."""
        a = ", ".join(sympy_latex(value.to_sympy()) for value in self.a)
        b_squared = ", ".join(sympy_latex(value.to_sympy()) for value in self.b_squared)
        return rf"a_n = ({a}), \quad b_n^2 = ({b_squared})"

    def certificate(self) -> Certificate:
        """A proof of the dimension and the minimal polynomial, as for `er.sampling`."""
        return cyclic_certificate(Cyclic(self._chain.space, self._chain.point), self._floats)

    @property
    def _subject(self) -> Subject:
        return self._chain.space.problem

    def _touches(self, boson: WatchedBoson) -> bool:
        return orbit_touches(self._chain.space, boson)

    @property
    def _is_small(self) -> bool:
        return self.dim <= _SHOWN_DIM and self._chain.complexity_bits() <= _SHOWN_COMPLEXITY_BITS

    @property
    def answer(self) -> str:
        """What the coefficients are, in words."""
        states = counted(self.dim, "state")
        return f"H is tridiagonal on {states}, with a on the diagonal and b beside it\n{_ON_REVIVALS}"

    def _figures(self) -> dict[str, Any]:
        figures = self._attributes("dim", "a", "b_squared")
        if self._is_small:
            figures["mean_complexity"] = self.mean_complexity
        return figures | self._attributes("floats")

    def _figure_rows(self) -> dict[str, str]:
        figures = self._figures()
        for name in ("a", "b_squared"):
            figures[name] = [_short_text(value) for value in figures[name]]
        if self._is_small:
            figures["mean_complexity"] = _short_text(self.mean_complexity)
        return self._rows_of(figures)

    def _formula(self) -> str:
        is_short = self._is_small and all(value.bits <= _SHOWN_BITS for value in self.a + self.b_squared)
        return self.to_latex() if is_short else ""


def lanczos(
    model: Any,
    state: Any = None,
    at: Any = None,
    *,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[Reading],
) -> Lanczos:
    """Find the exact Lanczos coefficients of a state under one fixed Hamiltonian.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms.
        state: The initial state, which need not be normalised. The default is the model's own.
        at: An exact value for each parameter: a dict, or a list in the parameters' order.
        floats: The rule for floats in these arguments. The default is the model's.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`.

    Returns:
        The chain, which also gives moments, the return amplitude, and revivals and state transfer.

    Raises:
        InputError: There is not exactly one state, or a value is missing or not real.
        LimitError: The job is past a limit on memory, digits or time.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> chain = er.lanczos(er.models.ising(4), "+", {"B": 1, "J": 1})
        >>> chain.b_squared, chain.mean_complexity
        ([4, 12, 32/9], 35/48)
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
        chain = Chain(space, point)
        chain.warn_if_long()
        found = Lanczos(chain, problem.floats + reader.record)
    warn_if_rounded(found.floats, "the Lanczos chain", at_point=True)
    return found._noting(notes)
