"""What a steady space says of the information that survives: its protected and its undamped factors."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from .._arithmetic.radicals import RadicalMatrix, Shown
from .._arithmetic.sparse import SparseMatrix
from .._base.deadlines import require_time
from .._base.errors import InputError, LimitError, located
from .._base.text import count_text, plural, whole_number
from .._methods.open.protected_factors import Survivors
from .._methods.open.steady_spaces import SteadySpace
from .._model.operators import as_radical
from .._model.reading import OperatorReader
from .false_decays import FalseDecay
from .results import Result

# Up to this dimension the summary has the factors. Nine systems with 30 or 32 levels took at most 0.15 s.
_LARGEST_UNASKED = 32
_PRINTED_SHAPES = 6


def _in_words(size: int, multiplicity: int) -> str:
    """What a factor (q, j) with j > 1 is called."""
    stored = "one qubit" if multiplicity == 2 else f"{count_text(multiplicity)} levels"
    if size == 1:
        return f"{stored}, as a decoherence-free subspace"
    return f"{stored}, as a noiseless subsystem beside {count_text(size)} levels that relax"


def factors_text(shapes: Sequence[tuple[int, int]]) -> str:
    """In words, the factors that hold quantum information, the largest first, or else what is left."""
    counts = Counter(shape for shape in shapes if shape[1] > 1)
    if len(shapes) == 1 and not counts:
        return "nothing: every state ends in the same one"
    weights = f"the weights of {count_text(len(shapes))} sectors"
    if not counts:
        return f"nothing but {weights}, and no superposition"
    lines = []
    for shape in sorted(counts, key=lambda shape: -shape[1])[:_PRINTED_SHAPES]:
        times = f" ({count_text(counts[shape])} of these)" if counts[shape] > 1 else ""
        lines.append(_in_words(*shape) + times)
    if len(counts) > _PRINTED_SHAPES:
        lines.append("and smaller ones")
    if len(shapes) > 1:
        lines.append(f"and {weights}")
    return "\n".join(lines)


class ProtectingResult(Result):
    """The members of `SteadyStates` that are about its factors."""

    _space: SteadySpace

    @property
    @abstractmethod
    def _false_decay(self) -> FalseDecay | None:
        """The modes that only a boson's cut-off seems to damp, if any are found."""

    def _warn_of_false_decay(self) -> None:
        if self._false_decay:
            self._false_decay.warn()

    @cached_property
    def _survivors(self) -> Survivors:
        if self._space.problem.states:
            raise InputError(
                "protected and undamped factors belong to the whole space, and not to what one state reaches."
                " Leave out within= or state=."
            )
        return Survivors(self._space)

    @property
    def protected(self) -> list[tuple[int, int]]:
        """The sorted pairs (q, j) for which the steady states are ⊕ ρ_q ⊗ σ_j, with ρ_q fixed and any σ_j.

        So j levels are kept for ever, beside q that relax. If j > 1, that is a decoherence-free subspace for
        q = 1, and otherwise a noiseless subsystem. Σ j² is `dim`. It is refused with `within=`.

        Warns:
            CutoffWarning: More would probably survive without a boson's cut-off.
        """
        self._warn_of_false_decay()
        return self._survivors.shapes(undamped=False)

    @property
    def undamped(self) -> list[tuple[int, int]]:
        """As `protected`, for the factors that never decohere, though the Hamiltonian may rotate them.

        Σ j² counts the eigenvalues of L on the imaginary axis.
        """
        self._warn_of_false_decay()
        return self._survivors.shapes(undamped=True)

    def _kets(self, factor: int, undamped: bool) -> RadicalMatrix:
        factors = self._survivors.factors(undamped=undamped)
        count = len(factors.shapes)
        if whole_number(factor, "factor") >= count:
            listed = "undamped" if undamped else "protected"
            raise InputError(f"there is no factor {factor}: `{listed}` has {count} {plural('pair', count)}")
        return factors.kets(factor)

    def kets(self, factor: int, *, undamped: bool = False) -> Shown:
        """An exact orthonormal basis of one factor (q, j), in which to store a state.

        Args:
            factor: Its position in `protected`.
            undamped: Whether that is a position in `undamped` instead.

        Returns:
            A matrix with q·j columns. Column a·j + b is |a⟩ ⊗ |b⟩, where the noise acts on a alone. For q = 1
            they span the decoherence-free subspace.

        Raises:
            InputError: There is no such factor, or `within=` was given.
            LimitError: The matrices, or the field of their entries, are too large.

        Examples:
            >>> steady = er.steady_states(er.Lindbladian(None, ["Z0 + Z1"]))
            >>> steady.protected
            [(1, 1), (1, 1), (1, 2)]
            >>> steady.kets(2).T
            [0  1  0  0]
            [0  0  1  0]
        """
        return self._kets(factor, undamped).to_dense()

    def logical(self, factor: int, operator: Any, *, undamped: bool = False) -> Shown:
        """An operator on the j protected levels of a factor, as a matrix on the whole space.

        It measures or changes what is stored, and commutes with the noise there. It is 0 outside the factor.

        Args:
            factor: Its position in `protected`.
            operator: A j × j matrix, or for a qubit text such as "X0".
            undamped: Whether the position is in `undamped` instead.

        Returns:
            K·(1 ⊗ operator)·K†, exactly, for the `kets` K.

        Raises:
            InputError: There is no such factor, or the operator does not fit it.
            LimitError: The matrices, or the field of their entries, are too large.

        Examples:
            >>> er.steady_states(er.Lindbladian(None, ["Z0 + Z1"])).logical(2, "Z0").diagonal()
            [0, 1, -1, 0]
        """
        kets = self._kets(factor, undamped)
        size, multiplicity = self._survivors.shapes(undamped=undamped)[factor]
        if multiplicity == 1:
            raise InputError(f"factor {factor} is ({size}, 1), which stores nothing. Choose one with j > 1.")
        reader = OperatorReader(self._space.problem.floats.rule)
        with located(f"the operator on the factor's {multiplicity} levels"):
            matrix = as_radical(reader.fitted(reader.operator(operator), multiplicity))
        on_block = RadicalMatrix.of(SparseMatrix.identity(size)).kron(matrix)
        return (kets @ on_block @ kets.adjoint()).to_dense()

    @property
    def _may_protect(self) -> bool:
        """Whether the whole space is known to have several steady states. With one, nothing survives."""
        return not self._space.problem.states and self._space.least_dim > 1

    @cached_property
    def _factor_figures(self) -> dict[str, Any]:
        """For the summary, if the system is small."""
        if not self._may_protect or self._space.problem.system.dim > _LARGEST_UNASKED:
            return {}
        try:
            return {
                "protected": self._survivors.shapes(undamped=False),
                "undamped": self._survivors.shapes(undamped=True),
            }
        except LimitError:
            require_time()
            return {}

    def _figure_rows(self) -> dict[str, str]:
        rows = super()._figure_rows()
        if self._factor_figures:
            rows |= self._factor_rows()
        elif self._may_protect:
            rows["protected"] = "not worked out; .protected or --protected says what survives"
        return rows

    def _factor_rows(self) -> dict[str, str]:
        """The two rows of a table."""
        protected = factors_text(self.protected)
        if self._false_decay:
            protected = f"with this cut-off, {protected}\nwithout it, probably more: see the answer"
        undamped = "nothing more: all that escapes the noise is protected"
        if self.undamped != self.protected:
            undamped = factors_text(self.undamped) + "\nH rotates what is undamped and not protected"
        return {"protected": protected, "undamped": undamped}
