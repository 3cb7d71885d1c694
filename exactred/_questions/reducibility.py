"""The paper's other tests for a reduced subspace, which involve the projector |ψ⟩⟨ψ|.

With that projector adjoined, the algebra is all matrices exactly if ψ's orbit is the whole space. Its
dimension follows from the blocks and from ψ's rank in each, so it is built only on request.
"""

from concurrent.futures import Executor
from typing import Any, Unpack

from .._arithmetic.matrices import ExactMatrix, require_dense
from .._arithmetic.polynomials import pencil_factors
from .._base.jobs import Progress, job
from .._certificates.certificate import Certificate
from .._float_rules.float_record import FloatRecord
from .._methods.blocks.block_methods import find_blocks
from .._methods.problem import Problem, pose
from .._model.model import Model
from .._model.operators import as_matrix
from .._model.pauli import PauliSum
from .._model.states import ProductState
from .._operators.strings import IDENTITY, PauliString
from .._systems.given_models import ReadingWithPoint, as_model
from .algebras import Algebra, algebra
from .doubts import warn_if_rounded
from .orbits import reduction_text
from .results import Result, Subject
from .structure import Structure

_MOST_STRINGS = 2**16  # of a projector that is written as a Pauli sum


class Reducibility(Result):
    """What the blocks say about the algebra with |ψ⟩⟨ψ| adjoined. `er.reducibility` returns it."""

    _brief = ("is_reducible", "adjoined_dim")

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._state = problem.single()
        structure = Structure(find_blocks(problem.model, "auto"))
        self._is_by_total_spin = structure._decomposition.method == "spin"
        self._ranked_blocks = list(zip(structure.blocks, structure._decomposition.ranks(problem)))
        warn_if_rounded(problem.floats, "these tests")

    @property
    def orbit_dim(self) -> int:
        """The dimension of the state's orbit."""
        return sum(block.size * rank for block, rank in self._ranked_blocks)

    @property
    def adjoined_dim(self) -> int:
        """The dimension of the algebra that the model's operators and |ψ⟩⟨ψ| generate.

        It holds all matrices on the orbit, and the blocks that still have a copy outside it.
        """
        outside = [block for block, rank in self._ranked_blocks if rank < block.multiplicity]
        return self.orbit_dim**2 + sum(block.size**2 for block in outside)

    @property
    def is_reducible(self) -> bool:
        """Whether a reduced subspace exists: the adjoined algebra is not all matrices."""
        return self.adjoined_dim < self._problem.model.dim**2

    @property
    def projector_in_algebra(self) -> bool:
        """Whether |ψ⟩⟨ψ| is in the model's algebra: whether ψ lies in one block, of multiplicity 1."""
        return [block.multiplicity for block, rank in self._ranked_blocks if rank] == [1]

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._problem.floats

    def _scaled_projector(self) -> ExactMatrix:
        """|ψ⟩⟨ψ| over ⟨ψ|ψ⟩ in the scaled basis, where a bra carries the basis vectors' squared norms."""
        require_dense(self._state.dim, self._state.dim, "the state's projector", 100)
        ket = self._state.vector()
        bra = ket.scaled_rows(self._problem.model._scaled.metric.weights).adjoint()
        return ket @ bra * (bra @ ket)[0, 0].inverse()

    def _collective_projector(self) -> PauliSum | None:
        """|ψ⟩⟨ψ| as a short Pauli sum, if the model goes by total spin and ψ has all sites in one state.

        The sites are then still interchangeable, so the adjoined algebra is found by total spin too.
        """
        state = self._state
        if not (self._is_by_total_spin and isinstance(state, ProductState) and len(set(state.factors)) == 1):
            return None
        # On one site the projector is (1 + ⟨X⟩·X + ⟨Y⟩·Y + ⟨Z⟩·Z)/2.
        qubit = ProductState(state.factors[:1])
        norm = qubit.expectation(IDENTITY)
        means = {letter: qubit.expectation(PauliString.single(letter, 0)) / norm for letter in "XYZ"}
        if (1 + sum(map(bool, means.values()))) ** state.sites > _MOST_STRINGS:
            return None
        projector = PauliSum.of(IDENTITY, state.sites)
        for site in range(state.sites):
            terms = {PauliString.single(letter, site): mean for letter, mean in means.items() if mean}
            projector *= (PauliSum(terms, state.sites) + 1) / 2
        return projector

    def _name(self, wanted: str) -> str:
        """This name, with underscores added until no generator has it."""
        while wanted in self._problem.model.generators:
            wanted += "_"
        return wanted

    def adjoined_algebra(self) -> Algebra:
        """The algebra with |ψ⟩⟨ψ| adjoined, computed from its generators.

        Raises:
            LimitError: The job is past a limit on memory or time.
        """
        model = self._problem.model
        projector: Any = self._collective_projector()
        if projector is None:
            projector = model._scaled.metric.show_dense(self._scaled_projector())
        return algebra(Model(model.terms | {self._name("psi"): projector}, model.constant))

    def characteristic_factors(self, *, with_state: bool = True) -> list[tuple[Any, int]]:
        """Factor det(x − Σ y·H − psi·|ψ⟩⟨ψ|) over ℚ. Each H has a variable y with its own name.

        With the state, a single simple factor is irreducible over ℂ too, as it is linear in psi, and proves
        that there is no reduced subspace.

        Args:
            with_state: Whether to include the term with psi.

        Returns:
            Each factor as a sympy expression, with its multiplicity.

        Raises:
            LimitError: The model is too large, or the determinant's coefficients are not rational.
        """
        import sympy

        from .._operators.sympy_symbols import parameter_symbol  # which loads sympy

        model = self._problem.model
        require_dense(model.dim**2, model.dim**2, "the characteristic polynomial")
        matrices = {
            name: as_matrix(operator).to_dense() for name, operator in model._scaled.operators.items()
        }
        if with_state:
            matrices[self._name("psi")] = self._scaled_projector()
        variables = [parameter_symbol(name) for name in (self._name("x"), *matrices)]
        factors = []
        for terms, multiplicity in pencil_factors(list(matrices.values())):
            coefficients = {powers: sympy.Rational(value) for powers, value in terms.items()}
            factors.append((sympy.Poly.from_dict(coefficients, *variables).as_expr(), multiplicity))
        return factors

    def certificate(self) -> Certificate:
        """The certificate of the adjoined algebra."""
        return self.adjoined_algebra().certificate()

    @property
    def _subject(self) -> Subject:
        return self._problem

    @property
    def answer(self) -> str:
        """How far the model reduces from this state, in words."""
        return reduction_text(self.orbit_dim, self._problem.model.dim)

    def _figures(self) -> dict[str, Any]:
        return self._attributes("is_reducible", "orbit_dim", "adjoined_dim", "projector_in_algebra", "floats")


def reducibility(
    model: Any,
    state: Any = None,
    *,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithPoint],
) -> Reducibility:
    """Decide whether a state lies in a proper invariant subspace, by adjoining its projector to the model.

    `er.orbit` answers the same question at less cost. This gives the paper's other tests for it.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms.
        state: The initial state. The default is the model's own.
        floats: The rule for floats in these arguments. The default is the model's.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The outcome of the tests.

    Raises:
        InputError: There is not exactly one state, or it cannot be read.
        LimitError: The job is past a limit on memory or time.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> er.reducibility(er.models.collective_rotation(2), "0").adjoined_dim
        10
    """
    model = as_model(model, reading, floats)
    model._require_finite("er.reducibility")
    with job(progress, executor):
        return Reducibility(pose(model, [state], floats))
