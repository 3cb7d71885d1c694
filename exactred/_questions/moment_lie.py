"""The Lie algebra of a model whose bosons have no cut-off.

A closed model's adjoint terms are the maps i[H_k, ·]. So the closure of the terms as observables is the
complex span of their nested commutators, whose dimension is that of the real Lie algebra.
"""

from functools import cached_property
from typing import Any

from .._arithmetic.matrices import ExactMatrix, hstack, require_dense
from .._arithmetic.sparse_rows import RowSpan
from .._base.errors import InputError, require_choice
from .._base.jobs import report
from .._certificates.certificate import Certificate
from .._certificates.open_systems import boson_lie_certificate
from .._methods.lie.lie_methods import METHODS
from .._methods.lie.lie_spaces import DIMENSION, LieSpace
from .._methods.open.frame_operators import operators
from .._methods.open.open_problem import Converter, pose_open
from .._methods.open.operator_closures import monomial_closure
from .._methods.words import Word, spell
from .._model.model import Model
from .._model.operators import hermiticity_fault
from .._model.site_sums import Given, SiteSum
from .._numbers.numbers import IMAGINARY, Number
from .._operators.strings import PauliString
from .._systems.lindbladian import as_system
from .doubts import tested_operator
from .lie import LieAlgebra
from .results import Result


class MonomialLieAlgebra(LieAlgebra):
    """To users it is a `LieAlgebra` with no type and no word on controllability.

    Such an algebra need not be compact, or a sum of simple ones, and the rank condition for control is a
    theorem about finite spaces.
    """

    def __init__(self, model: Model, method: str) -> None:
        require_choice("method", method, METHODS)
        if method not in ("auto", "closure"):
            model._require_finite(f'the method "{method}"')
        self._model = model
        self._starts = {name: term for name, term in model.generators.items() if not term.is_scalar}
        if not self._starts:
            raise InputError("every term is a multiple of the identity, so there is no algebra to find")
        problem = pose_open(as_system(model), None, self._starts)
        self._space = monomial_closure(problem, problem.superoperators, DIMENSION, "the commutators")

    @cached_property
    def _found(self) -> LieSpace:  # type: ignore[override]
        """Every member that rests on a finite space is refused here."""
        raise self._space.problem.layout.sites.refusal("a Lie algebra's type, controllability or action")

    @property
    def dim(self) -> int:
        return self._space.dim

    @property
    def method(self) -> str:
        return "closure"

    @property
    def words(self) -> list[Word]:
        starts = list(self._starts)
        names = list(self._space.problem.system._terms)
        return [Word((*word, starts[word.state])) for word in spell(self._space.closure.steps, names)]

    @cached_property
    def _hermitian_basis(self) -> list[SiteSum]:
        """Independent Hermitian parts of the echelon basis. The span holds the adjoint of each member."""
        space = self._space
        span = RowSpan[int]()
        positions: dict[PauliString, int] = {}
        basis = []
        for member in operators(space.problem.layout, space.frame, space.closure.basis()):
            assert isinstance(member, SiteSum)
            real = member + member.adjoint()
            imaginary = (member - member.adjoint()) * IMAGINARY
            if real.is_zero or imaginary.is_zero:
                real = real / 2
                imaginary = imaginary / 2
            for part in (real, imaginary):
                # These strings are linearly independent, and the adjoint of one is another.
                row = {
                    positions.setdefault(string, len(positions)): value
                    for string, value in part.terms.items()
                }
                if span.add(span.reduce(row)[1]):
                    basis.append(part)
        return basis

    def basis(self) -> Any:
        return self._hermitian_basis[:]

    def _coordinates(self, operator: Given) -> ExactMatrix | None:
        return self._space.coordinates(Converter(self._space.problem.layout).operator(operator))

    def _columns(self, members: list[SiteSum]) -> ExactMatrix:
        columns: list[ExactMatrix] = []
        for member in members:
            report("structure constants", len(columns), len(members))
            column = self._coordinates(member)
            assert column is not None
            columns.append(column)
        return hstack(columns)

    def structure_constants(self) -> dict[tuple[int, int, int], Number]:
        require_dense(self.dim**2, self.dim, "the structure constants", 200)
        basis = self._hermitian_basis
        to_basis = self._columns(basis).inverse()
        constants = {}
        for a, first in enumerate(basis):
            commutators = [(second * first - first * second) * IMAGINARY for second in basis]
            for b, values in enumerate((to_basis @ self._columns(commutators)).T.tolist()):
                constants.update({(a, b, c): value for c, value in enumerate(values) if value})
        return constants

    def __contains__(self, value: Any) -> bool:
        operator = tested_operator(self._model, value)
        return hermiticity_fault(operator) is None and self._coordinates(operator) is not None

    def certificate(self) -> Certificate:
        return boson_lie_certificate(self._space)

    @property
    def _is_named(self) -> bool:
        return False

    def _figures(self) -> dict[str, Any]:
        return {"dim": self.dim, "type": None} | self._attributes("method", "floats")

    def _figure_rows(self) -> dict[str, str]:
        rows = Result._figure_rows(self)
        rows["type"] = "undecided: with no cut-off the algebra need not be compact"
        return rows

    def _repr_html_(self) -> str:
        return super()._repr_html_().replace(type(self).__name__, "LieAlgebra", 1)

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, "LieAlgebra", 1)
