"""The real Lie algebra of the operators iHk (the remarks of section 4.1): its type, and controllability."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import Any, Unpack

from .._arithmetic.radicals import Shown
from .._base.deadlines import require_time
from .._base.errors import LimitError
from .._base.jobs import Progress, job
from .._certificates.certificate import Certificate
from .._certificates.claims import lie_certificate
from .._float_rules.float_record import FloatRecord
from .._methods.lie import lie_methods
from .._methods.lie.lie_methods import find_lie_algebra, simplest_witness
from .._methods.lie.lie_types import Summand, type_latex, type_text
from .._methods.lie.matrix_commutators import structure_constants
from .._methods.lie.obstructions import Obstruction, find_obstruction
from .._methods.problem import Problem, pose
from .._methods.words import Word
from .._model.model import Model
from .._model.pauli import PauliSum
from .._numbers.numbers import Number
from .._systems.given_models import ReadingWithFloats, as_model, small_if_reduced
from .doubts import tested_operator, warn_if_rounded
from .results import Result, Subject, latex_count


class LieAlgebra(Result):
    """The real Lie algebra of a model's operators. `er.lie_algebra` returns it.

    Its members are iK for Hermitian K, and `K in lie` is an exact test of that. A term that is a multiple of
    the identity is a global phase, and is left out. The dimension is found at once, and all else when it is
    first asked for.

    Examples:
        >>> lie = er.lie_algebra(er.Model(["X0", "Z0", "X1", "Z0 Z1"]))
        >>> lie.dim, lie.type, lie.is_controllable, "Y0 Y1" in lie
        (10, 'so(5)', False, True)
    """

    _brief = ("dim",)

    def __init__(self, model: Model, direct: bool = False, *, method: str = "auto") -> None:
        method = "direct" if direct else method
        self._model = model
        self._found = find_lie_algebra(model, method)
        self._is_auto = method == "auto"

    @property
    def dim(self) -> int:
        """The dimension over ℝ."""
        return self._found.dim

    @property
    def method(self) -> str:
        """How the dimension was found: "pauli", "sums", "blocks", "closure" or "direct"."""
        return self._found.method

    @property
    def floats(self) -> FloatRecord:
        """The rule by which floats were read, and those that it changed."""
        return self._model.floats

    @property
    def summands(self) -> list[Summand]:
        """The algebra as a direct sum: triples (family, size, copies), the largest algebra first.

        The families are "su", "so", "sp", "u" for the centre, and "g", "f" and "e". sp(k) has the dimension
        k(2k + 1). Among isomorphic names, su is taken before so, and so before sp. A simple summand that
        cannot be named is ("rank r", dimension, copies).

        Raises:
            LimitError: Naming it takes dense matrices of side `dim`, as it does after a closure, and those
                are past the memory limit. The summary then says "undecided".

        Examples:
            >>> er.lie_algebra(er.models.ising(5)).summands
            [('su', 2, 4), ('u', 1, 2)]
        """
        return list(self._found.summands)

    @property
    def type(self) -> str:
        """The summands as text. More than two copies are written as a power.

        Examples:
            >>> er.lie_algebra(er.models.ising(5)).type
            'su(2)^4 ⊕ u(1) ⊕ u(1)'
        """
        return type_text(self._found.summands)

    @property
    def is_controllable(self) -> bool:
        """Whether the algebra holds su(d), so that the controls reach every unitary up to a phase.

        H0 counts as a generator: its free evolution comes back as near as one likes to its own inverse.

        For bosons it is about the model with its cut-off.
        """
        return self._found.is_controllable

    @cached_property
    def obstruction(self) -> Obstruction | None:
        """Why the model is not controllable, or None if it is.

        The search through matrices ends at dimension 1024. Past that, only a reason that can be seen in the
        operators is found.

        Examples:
            >>> print(er.lie_algebra(er.models.ising(3)).obstruction)
            spin flip (ΠX) commutes with every generator
        """
        return find_obstruction(self._found)

    @property
    def words(self) -> list[Word]:
        """Nested commutators that are a basis: (a, b, c) is [a, [b, c]]."""
        return self._found.words()

    def basis(self) -> Sequence[PauliSum] | Sequence[Shown]:
        """Hermitian K such that the iK are a basis.

        Returns:
            A list of Pauli sums for a model of Pauli sums, and of matrices otherwise. Past 65,536 single
            strings it is a sequence that makes each when it is asked for, and can be indexed at any length.

        Raises:
            LimitError: If the list is past the memory limit.

        Examples:
            >>> er.lie_algebra(er.Model(["X0", "Z0"])).basis()
            [Z0, X0, Y0]
        """
        return self._found.shown_basis()

    def structure_constants(self) -> dict[tuple[int, int, int], Number]:
        """The real numbers f with [K_a, K_b] = i·Σ_c f[a, b, c]·K_c, for the members K of `basis()`.

        Returns:
            The exact f that are not zero, by (a, b, c).

        Raises:
            LimitError: If they are past the memory limit.

        Examples:
            >>> er.lie_algebra(er.Model(["X0", "Z0"])).structure_constants()[0, 1, 2]
            2
        """
        return structure_constants(self._found)

    def __contains__(self, value: Any) -> bool:
        return self._found.holds(tested_operator(self._model, value))

    def _posed(self, state: Any, floats: str | None) -> Problem:
        problem = pose(self._model, [state], floats)
        warn_if_rounded(problem.floats, "the span")
        return problem

    def action_dim(self, state: Any = None, *, floats: str | None = None) -> int:
        """The dimension over ℂ of the span of Kψ, for K in the Lie algebra.

        Args:
            state: ψ. The default is the model's own state.
            floats: The rule for floats in the state.

        Returns:
            The proved dimension.

        Raises:
            InputError: There is not exactly one state, or it cannot be read.
        """
        return lie_methods.action_dim(self._found, self._posed(state, floats))

    def action_basis(self, state: Any = None, *, floats: str | None = None) -> Shown:
        """A basis of the span of Kψ over ℂ, for K in the Lie algebra.

        Args:
            state: ψ. The default is the model's own state.
            floats: The rule for floats in the state.

        Returns:
            Exact columns.

        Raises:
            InputError: There is not exactly one state, or it cannot be read.
            LimitError: The result does not fit within the memory limit.
        """
        return lie_methods.action_basis(self._found, self._posed(state, floats))

    def certificate(self) -> Certificate:
        """A proof of the dimension, and so of controllability, but not of the type.

        For a small job it is a closure, in version 1 of the format.

        Examples:
            >>> er.verify(er.lie_algebra(er.models.random_ising(30)).certificate()).valid
            True
        """
        witness = simplest_witness(self._found) if self._is_auto else self._found.witness()
        return lie_certificate(self._model, self.dim, witness)

    @property
    def _is_named(self) -> bool:
        """A summary must not fail where the dimension was found."""
        try:
            return self._found.summands is not None
        except LimitError:
            require_time()  # the end of the user's time must still end the job
            return False

    @property
    def _subject(self) -> Subject:
        return self._model

    def _figures(self) -> dict[str, Any]:
        """The main attributes by name. The type is None if it is past the limits."""
        return {
            "dim": self.dim,
            "type": self.type if self._is_named else None,
            "summands": self.summands if self._is_named else None,
            "is_controllable": self.is_controllable,
            "obstruction": self.obstruction,
            "method": self.method,
            "floats": self.floats,
        }

    def _figure_rows(self) -> dict[str, str]:
        rows = super()._figure_rows()
        del rows["summands"]  # the type says the same
        if self._is_named:
            rows["type"] = self.type
        if self.is_controllable:
            del rows["obstruction"]
        else:
            rows["obstruction"] = str(self.obstruction)
        return rows

    def _formula(self) -> str:
        name = rf"\mathfrak{{g}} \cong {type_latex(self.summands)}, \quad " if self._is_named else ""
        return name + rf"\dim_{{\mathbb{{R}}}} \mathfrak{{g}} = {latex_count(self.dim)}"


def _on_bosons(model: Model, method: str) -> LieAlgebra:
    from .moment_lie import MonomialLieAlgebra  # a subclass

    return MonomialLieAlgebra(model, method)


def lie_algebra(
    model: Any,
    *,
    method: str = "auto",
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithFloats],
) -> LieAlgebra:
    """Find the real Lie algebra that iH0 and the iHk generate, and whether the model is controllable.

    Args:
        model: Each of its terms is one generator. `model.overparameterized()` makes each string one.
        method: "auto" chooses. "pauli" classifies single Pauli strings over GF(2). "sums" closes Pauli sums
            on the strings that they reach, up to permutations of the sites. "blocks" shows that the algebra
            is as large as the model's blocks allow. "closure" takes any model, and "direct" does so without
            primes.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the primes.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The algebra, with its dimension, its type, and whether the model is controllable. If a boson has no
        cut-off, it has the dimension and a basis, and the other two are refused.

    Raises:
        InputError: If the method is unknown, or does not apply to this model.
        LimitError: If the job is past the memory limit or, with no cut-off, the degree keeps rising.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> er.lie_algebra(er.models.ising(5)).dim
        14
        >>> er.lie_algebra(er.models.ising(100, periodic=False).overparameterized()).type
        'so(200)'
    """
    model = as_model(small_if_reduced(model), reading)
    with job(progress, executor):
        found = _on_bosons(model, method) if model._unbounded else LieAlgebra(model, method=method)
    warn_if_rounded(model.floats, "the Lie algebra")
    return found
