"""Holding a floating-point tool's answer against the exact one.

A claim has up to four parts: a dimension, some vectors, a spectrum, and Lanczos coefficients. Each is
compared on its own, and gives some of the report's fields, with the dimension that it implies and its
disagreements.
"""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from .._base.errors import InputError
from .._base.jobs import Progress, job
from .._base.text import count_text, whole_number
from .._certificates.certificate import Certificate
from .._float_rules.float_record import FloatRecord
from .._floating import dynamics
from .._floating.comparisons import (
    compare_lanczos,
    compare_spectrum,
    compare_vectors,
    read_columns,
    read_lanczos,
)
from .._model.points import real_value
from .._numbers.integers import Array
from .._systems.densities import is_deviation
from .._systems.given_models import Reading, as_model, evolves_densities, given_states
from .lanczos import lanczos as find_lanczos
from .nearby import Nearby
from .reduction import ReducedModel, reduce
from .results import Result, Subject
from .top_levels import WatchedBoson

# The figures of a comparison in floating point, in the order in which they are printed.
_FLOATING = (
    "missing",
    "spurious",
    "principal_angles",
    "residuals",
    "singular_values",
    "tolerance_range",
    "missing_eigenvalues",
    "spurious_eigenvalues",
    "first_wrong",
)
_COUNTED = ("missing", "spurious")  # of these columns, a summary gives only the number


@dataclass(frozen=True, eq=False, repr=False)
class CrossCheck(Result):
    """How a floating tool's answer compares with the exact orbit. `er.crosscheck` returns it.

    `exact_dim` is proved. Every other figure is floating point, and is judged with `tolerance`. A figure is
    None, or empty, if what it needs was not given.

    Attributes:
        exact_dim: The orbit's dimension.
        claimed_dim: The dimension that was claimed. Of several, it is the first that is wrong.
        tolerance: The tolerance that was used.
        problems: A sentence for each disagreement.
        missing: As columns, the directions of the orbit that the claim lacks.
        spurious: As columns, the directions of the claim that are outside the orbit.
        principal_angles: The angles between the two spaces in radians, the largest first.
        residuals: For each term H, how far it leads out of the claimed space: ‖(1 − P) H P‖ for that space's
            projector P, over H's largest absolute row sum.
        singular_values: Those of the claimed vectors, each normalised, relative to the largest.
        tolerance_range: The ends between which a cut of those values recovers the orbit, or None if none
            does.
        missing_eigenvalues: The reduced Hamiltonian's eigenvalues that the claim lacks.
        spurious_eigenvalues: The claimed eigenvalues that it does not have.
        first_wrong: The name of the first Lanczos coefficient that is wrong, such as "b_43".
    """

    _brief = ("agrees", "exact_dim", "claimed_dim")

    _reduced: ReducedModel
    exact_dim: int
    claimed_dim: int
    tolerance: float
    problems: tuple[str, ...]
    missing: Array | None = None
    spurious: Array | None = None
    principal_angles: Array | None = None
    residuals: dict[str, float] = field(default_factory=dict)
    singular_values: Array | None = None
    tolerance_range: tuple[float, float] | None = None
    missing_eigenvalues: Array | None = None
    spurious_eigenvalues: Array | None = None
    first_wrong: str | None = None

    @property
    def agrees(self) -> bool:
        """Whether there are no `problems`."""
        return not self.problems

    @property
    def nearby(self) -> Nearby | None:
        """A smaller orbit that a floating search found within rounding of the input, or None. Not proved."""
        return self._reduced.nearby

    @property
    def rounding(self) -> str | None:
        """The sentence that is printed on that search, or None if the input needed none."""
        return self._reduced.rounding

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._reduced.floats

    @property
    def proved(self) -> list[str]:
        """The names of the figures that are proved."""
        return ["exact_dim"]

    @property
    def floating(self) -> list[str]:
        """The names of the figures that were worked out in floating point."""
        return ["tolerance", *self._floating_figures()]

    def certificate(self) -> Certificate:
        """The certificate of the exact orbit."""
        return self._reduced.certificate()

    @property
    def _subject(self) -> Subject:
        return self._reduced._subject

    def _touches(self, boson: WatchedBoson) -> bool:
        return self._reduced._touches(boson)

    def _floating_figures(self) -> dict[str, Any]:
        """Those that the claim allowed to be worked out, as plain numbers and lists."""
        figures: dict[str, Any] = {}
        for name, value in self._attributes(*_FLOATING).items():
            if isinstance(value, np.ndarray):
                figures[name] = value.shape[1] if name in _COUNTED else value.tolist()
            elif value:
                figures[name] = value
            elif name == "tolerance_range" and self.singular_values is not None:
                figures[name] = ()  # it was looked for, and no cut is right
        return figures

    def _figures(self) -> dict[str, Any]:
        figures = self._attributes("agrees", "exact_dim", "claimed_dim", "tolerance", "problems")
        figures |= self._floating_figures()
        figures |= self._reduced._findings.summary()
        return figures | self._attributes("proved", "floating", "floats")

    def _figure_rows(self) -> dict[str, str]:
        return super()._figure_rows() | {"problems": "\n".join(self.problems) or "none"}


def _report(reduced: ReducedModel, comparisons: list[dict[str, Any]], tolerance: float) -> CrossCheck:
    """Join the comparisons. Each has "claimed_dim" and "problems", and other fields that it alone has."""
    figures: dict[str, Any] = {}
    wrong_dims: list[int] = []
    disagreements: list[str] = []
    for comparison in comparisons:
        figures |= comparison
        disagreements += comparison["problems"]
        if comparison["claimed_dim"] not in (reduced.dim, *wrong_dims):
            wrong_dims.append(comparison["claimed_dim"])
    proved = count_text(reduced.dim)
    problems = [f"the dimension is {dim}, and the orbit's is proved to be {proved}" for dim in wrong_dims]
    figures["problems"] = (*problems, *disagreements)
    figures["claimed_dim"] = wrong_dims[0] if wrong_dims else reduced.dim
    return CrossCheck(reduced, reduced.dim, tolerance=tolerance, **figures)


def crosscheck(
    model: Any,
    *states: Any,
    state: Any = None,
    basis: Any = None,
    snapshots: Any = None,
    spectrum: Any = None,
    lanczos: Any = None,
    at: Any = None,
    dim: int | None = None,
    tolerance: float = 1e-6,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[Reading],
) -> CrossCheck:
    """Hold a floating tool's results against the exact orbit. Give at least one thing to check.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms.
        *states: The initial states. The default is the model's own.
        state: One initial state, by name.
        basis: Columns that are claimed to be a basis of the orbit. They need not be orthonormal.
        snapshots: In place of `basis`, vectors that are claimed to span it: rows, or columns if the shape
            says so.
        spectrum: The claimed eigenvalues of the reduced Hamiltonian, or that matrix itself.
        lanczos: The claimed Lanczos coefficients b_1, b_2, ... of the state, or a pair of lists (a, b).
        at: With `spectrum` or `lanczos`, a value for each parameter.
        dim: The claimed dimension.
        tolerance: The largest sine of an angle, and the largest error of an eigenvalue or a Lanczos
            coefficient relative to the largest, that still agrees.
        floats: The rule for floats in the states. The default is the model's.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`.

    Returns:
        The report. A disagreement raises no error.

    Raises:
        InputError: There is nothing to check, an array has the wrong shape, or a state cannot be read.
        LimitError: The job is past a limit on memory or time.

    Examples:
        >>> er.crosscheck(er.models.ising(8), "ground(B=1/20, J=1)", dim=24)
        <CrossCheck agrees=False exact_dim=16 claimed_dim=24>
    """
    model = as_model(model, reading, floats)
    model._require_finite("er.crosscheck")
    states = given_states(states, state, model)
    if evolves_densities(model, states, floats):
        raise InputError("a crosscheck needs state vectors. A mixed state or a deviation is for er.reduce.")
    if any(map(is_deviation, states)):
        raise InputError("a cross-check is about the orbit of state vectors, and takes no er.deviation")
    has_claim = any(claim is not None for claim in (basis, snapshots, spectrum, lanczos, dim))
    if not has_claim or (basis is not None and snapshots is not None):
        raise InputError(
            "give something to check: a basis or snapshots (not both), a spectrum, lanczos, or a dim"
        )
    tolerance = real_value(tolerance, "tolerance")
    if not 0 < tolerance < 1:
        raise InputError("tolerance must lie between 0 and 1")
    # The claims are read first, so that a mistake in them does not wait for the orbit.
    columns = None
    if basis is not None:
        columns = read_columns(basis, "basis", model.dim)
    if snapshots is not None:
        columns = read_columns(snapshots, "snapshots", model.dim)
    values = {} if spectrum is None else dynamics.fixed_values(model._parameters, at, "eigenvalues")
    coefficients = None if lanczos is None else read_lanczos(lanczos)
    if coefficients is not None and len(states) > 1:
        raise InputError(f"Lanczos coefficients belong to one state, and {len(states)} were given")
    comparisons: list[dict[str, Any]] = []
    if dim is not None:
        comparisons.append({"claimed_dim": whole_number(dim, "dim"), "problems": []})
    with job(progress, executor):
        reduced = reduce(model, *states, floats=floats)
        if coefficients is not None:
            chain = find_lanczos(model, states[0] if states else None, at, floats=floats)
            a = [float(value) for value in chain.a]
            b = [float(value) ** 0.5 for value in chain.b_squared]
            comparisons.append({"claimed_dim": reduced.dim} | compare_lanczos(a, b, coefficients, tolerance))
    if columns is not None:
        comparisons.append(compare_vectors(reduced.isometry(), model, columns, basis is not None, tolerance))
    if spectrum is not None:
        comparisons.append(compare_spectrum(reduced._floating_terms, spectrum, values, tolerance))
    return _report(reduced, comparisons, tolerance)


def assert_agrees(model: Any, *states: Any, **claims: Any) -> CrossCheck:
    """Run `crosscheck` in a test suite, and fail unless it agrees.

    Args:
        model: As for `crosscheck`.
        *states: The initial states. The default is the model's own.
        **claims: The keyword arguments of `crosscheck`.

    Returns:
        The report, which agrees.

    Raises:
        AssertionError: It does not. The message holds the report.
        InputError: As for `crosscheck`.

    Examples:
        >>> er.assert_agrees(er.models.ising(4), "+", dim=4).agrees
        True
    """
    __tracebackhide__ = True
    report = crosscheck(model, *states, **claims)
    if not report.agrees:
        raise AssertionError(f"the floating result disagrees with the exact orbit\n{report}")
    return report
