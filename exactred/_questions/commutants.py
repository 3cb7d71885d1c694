"""The commutant: every operator that commutes with the model, that is, its symmetries.

Its dimension is the sum of the blocks' squared multiplicities, so it comes from `er.decompose`, and so does
its certificate. A basis is worked out when it is asked for.
"""

from concurrent.futures import Executor
from functools import cached_property
from typing import Any, Unpack

from .._arithmetic.radicals import Shown
from .._base.jobs import Progress, job
from .._certificates.certificate import Certificate
from .._float_rules.float_record import FloatRecord
from .._methods.blocks.block_methods import find_blocks
from .._methods.blocks.block_subspaces import commutant_matrices
from .._methods.explaining.commutant_bases import hermitian_basis, string_basis
from .._methods.symmetries.wording import in_reading_order
from .._model.operators import Operator, as_matrix
from .._model.pauli import PauliSum, pauli_expansion
from .._model.site_sums import Symbolic
from .._systems.given_models import ReadingWithFloats, as_model, small_if_reduced
from .doubts import tested_operator
from .results import Subject, counted, latex_count
from .rounding import SearchedResult, search_blocks
from .structure import Structure


class Commutant(SearchedResult):
    """All operators that commute with H0 and with every term. `er.commutant` returns it.

    `operator in commutant` is an exact test.
    """

    _brief = ("dim", "method")

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._model = structure._decomposition.model
        self._findings = structure._findings

    @property
    def dim(self) -> int:
        """The dimension over ℂ. It is 1 if the model has no symmetry."""
        return self._structure.commutant_dim

    @property
    def method(self) -> str:
        """The name of the method that found the blocks."""
        return self._structure.method

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._model.floats

    @cached_property
    def _basis(self) -> tuple[list[str], list[Shown] | list[PauliSum]]:
        """The names of the first members, and all the members."""
        decomposition = self._structure._decomposition
        model = self._model
        if decomposition.method == "pauli":
            return string_basis(model)
        names, matrices = hermitian_basis(model, commutant_matrices(model, self.dim))
        if model.is_pauli:
            return names, [in_reading_order(pauli_expansion(matrix)) for matrix in matrices]
        return names, [model._scaled.metric.show_dense(matrix.to_dense()) for matrix in matrices]

    def basis(self) -> list[Shown] | list[PauliSum]:
        """An exact basis of Hermitian operators.

        Returns:
            Pauli sums for a model of Pauli sums, and matrices otherwise. The identity and the symmetries of
            `er.symmetries` come first, as `names` lists them. On up to five qubits the rest are short sums.

        Raises:
            LimitError: The basis is too large.

        Examples:
            >>> er.commutant(er.models.ising(4)).basis()[:2]
            [1, X0 X2 + Y0 Y2 + Z0 Z2]
        """
        return self._basis[1].copy()

    def names(self) -> list[str]:
        """The names of the first members of `basis`.

        Returns:
            One name for each member that is a named symmetry. A unitary U gives U + U† and i(U − U†).

        Raises:
            LimitError: The basis is too large.

        Examples:
            >>> er.commutant(er.models.ising(4)).names()[3:]
            ['Σ(YZ − ZY)', 'spin flip', 'translation + h.c.', 'i·translation + h.c.', 'reflection']
        """
        return list(self._basis[0])

    def __contains__(self, value: Any) -> bool:
        return all(map(self._holds, self._model._scaled.tested_parts(tested_operator(self._model, value))))

    def _holds(self, operator: Operator) -> bool:
        """Whether an operator in the scaled basis commutes with each generator. Sums need no matrix."""
        operators: list[Any] = [operator, *self._model._scaled.operators.values()]
        if not all(isinstance(factor, Symbolic) for factor in operators):
            operators = list(map(as_matrix, operators))
        tested, *generators = operators
        return all(tested @ generator == generator @ tested for generator in generators)

    def certificate(self) -> Certificate:
        """The certificate of the blocks, which states this dimension too."""
        return self._structure.certificate()

    @property
    def _subject(self) -> Subject:
        return self._model

    @property
    def answer(self) -> str:
        """How much commutes with the model, in words."""
        if self.dim == 1:
            return "only multiples of the identity commute with every term"
        return f"{counted(self.dim, 'independent operator')} commute with every term, counting the identity"

    def _figures(self) -> dict[str, Any]:
        return self._attributes("dim", "method", "floats") | self._findings.summary()

    def _formula(self) -> str:
        return rf"\dim \mathcal{{A}}' = {latex_count(self.dim)}"


def commutant(
    model: Any,
    *,
    method: str = "auto",
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithFloats],
) -> Commutant:
    """Find the operators that commute with H(λ) for every λ: all of its symmetries, hidden or not.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms.
        method: As for `er.decompose`.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The commutant, with its proved dimension. A basis is found when it is asked for.

    Raises:
        InputError: The method is unknown, or does not apply to this model.
        LimitError: The job is past a limit on memory or time.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> symmetries = er.commutant(er.models.mixed_field_ising(2))
        >>> symmetries.dim, "X0 X1 + Y0 Y1 + Z0 Z1" in symmetries
        (2, True)
    """
    model = as_model(small_if_reduced(model), reading)
    model._require_finite("er.commutant")
    with job(progress, executor):
        decomposition = find_blocks(model, method)
        findings = search_blocks(model, decomposition.algebra_dim, decomposition.commutant_dim)
        return Commutant(Structure(decomposition, findings))
