"""The reachable space of an open system, and the observable space of an open or a closed one."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import Any, Unpack

from .._arithmetic.matrices import require_dense
from .._arithmetic.radicals import AnyMatrix, Shown
from .._arithmetic.sparse import SparseMatrix
from .._base.jobs import Progress, job
from .._certificates.certificate import Certificate
from .._certificates.open_systems import pairs_certificate, space_certificate
from .._float_rules.float_record import FloatRecord
from .._methods.open.frame_operators import named_coordinates, operators
from .._methods.open.minimal_models import linear_system
from .._methods.open.open_problem import Converter, pose_open, read_observable
from .._methods.open.operator_closures import OperatorClosure, find_observable_space, find_operator_space
from .._methods.open.sector_pairs import PairClosure
from .._methods.words import Word, by_length, spell
from .._model.fock_states import PastCutoffError
from .._model.points import read_some_values
from .._model.site_sums import Given, Symbolic
from .._operators.parameters import CONSTANT_NAME
from .._systems.densities import read_density, reads_as_state
from .._systems.given_models import ReadingWithPoint, as_model_or_system
from .._systems.lindbladian import Lindbladian, as_system
from .cutoffs import reachable_touches
from .doubts import warn_if_rounded
from .full_states import bounding_state
from .linear_sources import ProvedSource
from .results import Result, Subject, counted, latex_count
from .rounding import search_linear
from .top_levels import WatchedBoson


def dense_terms(names: Sequence[str], matrices: Sequence[SparseMatrix]) -> dict[str, Shown]:
    require_dense(len(matrices) * matrices[0].shape[0], matrices[0].shape[0], "the reduced terms")
    return {name: matrix.to_dense() for name, matrix in zip(names, matrices)}


class OperatorSpace(Result):
    """A space of operators that every term of L(λ) preserves: from `er.orbit` or from `er.observables`.

    `operator in space` is an exact test. A reachable space also takes any kind of state.
    """

    _brief = ("kind", "dim", "ambient_dim", "method")

    def __init__(self, space: OperatorClosure | PairClosure) -> None:
        self._found = space
        self._system = space.problem.system

    @cached_property
    def _space(self) -> OperatorClosure:
        """The space in a frame of strings, which its basis refers to. Pairs of sectors put that off."""
        found = self._found
        return find_operator_space(found.problem) if isinstance(found, PairClosure) else found

    @property
    def kind(self) -> str:
        """Which space it is: "reachable" or "observable"."""
        return "observable" if self._found.is_dual else "reachable"

    @property
    def dim(self) -> int:
        """The proved dimension."""
        return self._found.dim

    @property
    def ambient_dim(self) -> int:
        """d², the dimension of all operators. It is `math.inf` if a boson has no cut-off."""
        return self._found.problem.ambient_dim  # type: ignore[no-any-return]

    @property
    def is_proper(self) -> bool:
        """Whether it is less than all operators."""
        return self.dim < self.ambient_dim

    @property
    def method(self) -> str:
        """The coordinates in which it was found, such as "Pauli strings" or "counts of matrix units".

        With "pairs of sectors", the basis, the terms and `in` are worked out in strings when they are first
        asked for, which can take much longer than the dimension did.
        """
        return self._found.method

    @property
    def floats(self) -> FloatRecord:
        """The rule for floats, and what it did."""
        return self._found.problem.floats

    def _touches(self, boson: WatchedBoson) -> bool:
        if self._found.problem.has_deviation:
            state = bounding_state(self._found.problem)
            return state is None or state.touches(boson)
        # An observable space holds for all states, and so for those on the highest level.
        return self._found.is_dual or reachable_touches(self._space, boson)

    def _cutoff_sentence(self, sites: str) -> str:
        if self._found.is_dual:
            return super()._cutoff_sentence(sites)
        return f"the states reach the cut-off of {sites}, so more levels may give a larger space"

    @property
    def words(self) -> list[Word]:
        """Words in the terms' names that make a basis out of the states, or out of the observables."""
        return spell(self._found.closure.steps, list(self._system._terms))

    @property
    def layers(self) -> list[list[Word]]:
        """The words, grouped by length. The count up to each length is a proved lower bound."""
        return by_length(self.words)

    def basis(self) -> list[Given]:
        """The exact basis that `terms` refers to.

        Returns:
            Pauli sums if it is worked out in Pauli strings, sums of normal-ordered products if a boson has
            no cut-off, and otherwise matrices.

        Raises:
            LimitError: They are too large to write out. `coordinates()` is not.

        Examples:
            >>> er.observables(er.Model({"w": "Z0"}), "X0").basis()
            [X0, Y0]
        """
        return operators(self._found.problem.layout, self._space.frame, self._space.closure.basis())

    def coordinates(self) -> tuple[list[str], AnyMatrix]:
        """The same basis in a short form, for any number of sites.

        Returns:
            The names of some products, and an exact sparse matrix with a row for each of them and a column
            for each basis operator. A name such as mean(Z2 over 0..2) averages over permutations of sites.

        Examples:
            >>> er.observables(er.Model({"h": "X0 + X1 + X2"}), "Z0 + Z1 + Z2").coordinates()[0]
            ['mean(Z2 over 0..2)', 'mean(Y2 over 0..2)']
        """
        return named_coordinates(self._space)

    @cached_property
    def _terms(self) -> dict[str, Shown]:
        return dense_terms(list(self._system._terms), self._space.terms)

    @property
    def terms(self) -> dict[str, Shown]:
        """Each term of L, or for observables of L†, exactly. Column k is the image of `basis()[k]`."""
        return {name: self._terms[name] for name in self._system._parameters.term_names}

    @property
    def constant(self) -> Shown | None:
        """The same for H0 and the jumps with fixed rates, if there are any."""
        return self._terms[CONSTANT_NAME] if self._system._parameters.has_constant else None

    def generator(self, at: Any = None, *, floats: str | None = None) -> Any:
        """The terms times their parameters, added up.

        Args:
            at: Exact values for some or all of the parameters. The others stay symbols.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            A sympy matrix.

        Examples:
            >>> er.observables(er.Lindbladian(None, {"gamma": "Sm0"}), "Z0").generator()
            Matrix([
            [-gamma, 0],
            [-gamma, 0]])
        """
        reader = self._system._reader(floats or self.floats.rule)
        values = read_some_values(at, self._system.parameters, reader)
        return self._system._parameters.symbolic(self._terms, values)

    def __contains__(self, value: Any) -> bool:
        system = self._system
        converter = Converter(self._found.problem.layout)
        reader = system._reader(self.floats.rule)
        if not self._found.is_dual and reads_as_state(value):
            reader.where = "the state"
            try:
                operand = converter.density(read_density(value, system.dim, reader))
            except PastCutoffError:
                return False
        else:
            operator = read_observable(system, value, reader, "the operator")
            if system._uncut and isinstance(operator, Symbolic):
                # Its corner may lie in the space, though the operator has entries on every level.
                system.model._require_finite("to test an operator that is given as a sum")
            operand = converter.operator(operator)
        warn_if_rounded(reader.record, "this test")
        return self._space.coordinates(operand) is not None

    def certificate(self) -> Certificate:
        """A proof of the dimension, which `er.verify` checks and can tie to the system."""
        found = self._found
        return pairs_certificate(found) if isinstance(found, PairClosure) else space_certificate(found)

    @property
    def _subject(self) -> Subject:
        return self._found.problem

    @property
    def answer(self) -> str:
        """What the space is good for, in words."""
        operators = counted(self.dim, "operator")
        if self._found.is_dual:
            return f"the equations of motion close on {operators}"
        return f"the state stays in the span of {operators}"

    def _figures(self) -> dict[str, Any]:
        return self._attributes("kind", "dim", "ambient_dim", "is_proper", "method", "floats")

    def _formula(self) -> str:
        dim = latex_count(self.dim)
        ambient = latex_count(self.ambient_dim)
        return rf"\dim \mathcal{{{self.kind[0].upper()}}} = {dim} {'<' if self.is_proper else '='} {ambient}"


def reachable_space(
    system: Lindbladian, states: Sequence[Any], method: str, floats: str | None
) -> OperatorSpace:
    problem = pose_open(system, states, None, floats)
    space = find_operator_space(problem, method)
    if problem.floats.doubts:
        search_linear(ProvedSource(linear_system(space)), "the reachable space")
    return OperatorSpace(space)


def observables(
    system: Any,
    *operators: Any,
    method: str = "auto",
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithPoint],
) -> OperatorSpace:
    """The smallest space that holds some observables and that the adjoint of every term preserves.

    Their expectation values obey closed equations in it, for every state and all parameters. The identity is
    in it only if it arises.

    Args:
        system: A `Lindbladian`, or a `Model` for the Heisenberg picture of a closed system.
        *operators: The observables, one by one or in a list. They need not be Hermitian.
        method: "strings" works in Pauli strings, "units" in matrix units, and "auto" in whichever are fewer,
            or for a large space of a closed model in pairs of sectors.
        floats: The rule for floats.
        progress: True for a bar, or a function of (stage, done, total).
        executor: Where independent tasks run.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The space, with its dimension, basis, generator and certificate.

    Raises:
        InputError: An observable cannot be read, or is zero.
        LimitError: Too many strings are reached or, on bosons with no cut-off, the degree keeps rising.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> chain = er.Lindbladian("J*(X0 X1 + Y0 Y1 + X1 X2 + Y1 Y2)", {"gamma": ["Z0", "Z1", "Z2"]})
        >>> er.observables(chain, "Z0").dim
        6
    """
    system = as_system(as_model_or_system(system, reading, floats))
    with job(progress, executor):
        given = operators[0] if len(operators) == 1 else list(operators)
        problem = pose_open(system, None, [] if given is None else given, floats)
        warn_if_rounded(problem.floats, "the observable space", at_point=problem.system._has_joint_terms)
        return OperatorSpace(find_observable_space(problem, method))
