"""The equations of some expectation values, on bosons with no cut-off: at one point, and for a correlation.

No density matrix is ever held. The vector x lists the expectation values of a basis of the observables'
closure, and a state is the x of its moments.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import mul

import numpy as np

from ..._arithmetic.matrices import ExactMatrix
from ..._arithmetic.sparse import matrix_sum
from ..._closure.closure import close
from ..._model.site_sums import SiteSum
from ..._numbers.numbers import Number
from ..._superoperators.operands import Operand, as_number
from ..._superoperators.operator_strings import StringBasis
from .correlation_frames import CorrelationFrames
from .frame_operators import operators
from .minimal_models import MINIMAL_DIM
from .moment_limits import MomentEquations
from .open_problem import Converter, OpenProblem
from .operator_closures import OperatorClosure, interchangeable_sites, monomial_closure
from .steady_equations import IDENTITY


def equations_at(
    problem: OpenProblem,
    coefficients: Mapping[str, Number],
    observables: Sequence[Operand],
    state: Operand | None,
) -> MomentEquations:
    """Those of the observables, with the identity as the last output.

    With no state, the starts are a basis of all x. A term whose coefficient is 0 is left out, so that the
    equations of a nonlinear model close where it is linear.
    """
    values = [coefficients[name] for name in problem.system._terms]
    terms = [term if value else {} for term, value in zip(problem.superoperators, values)]
    space = monomial_closure(replace(problem, observables=[*observables, IDENTITY]), terms, None)
    generator = matrix_sum([term * value for term, value in zip(space.terms, values)]).T
    starts = ExactMatrix.identity(space.dim) if state is None else space.traces([state])
    return MomentEquations(generator, space.starts.T, starts)


def common_values(averages: ExactMatrix) -> ExactMatrix | None:
    """From the averages of `equations_at`, the one value of each output. None if the state matters.

    A value is v for every state just if its row is v times the identity's.
    """
    identity = averages.rows([averages.shape[0] - 1])
    column = int(np.flatnonzero(identity.values.nonzero)[0])
    values = averages.columns([column]) * identity[0, column].inverse()
    return values if values @ identity == averages else None


def moments(problem: OpenProblem, observables: Sequence[Operand]) -> ExactMatrix:
    """A column with the expectation value of each observable in the problem's one state."""
    classes = interchangeable_sites(problem.layout, [], observables)
    string_basis = StringBasis(problem.layout.levels, classes, has_identity=True)
    values = []
    for observable in observables:
        coefficients = observable.coefficients(string_basis)
        traces = problem.states[0].traces(string_basis, list(coefficients))
        values.append([as_number(sum(map(mul, coefficients.values(), traces)))])
    return ExactMatrix.of(values)


class MomentFrames(CorrelationFrames):
    """⟨A(t) B(0)⟩ on the closure of A alone. Each operator O of its basis starts from the value ⟨O·B⟩."""

    @cached_property
    def space(self) -> OperatorClosure:
        """The closure of A."""
        problem = replace(self.problem, observables=[self.later])
        return monomial_closure(problem, self.problem.superoperators, None)

    @cached_property
    def products(self) -> list[Operand]:
        """O·B for each operator O of the basis."""
        _, earlier = self.problem.measured.values()
        converter = Converter(self.problem.layout)
        products = []
        for member in operators(self.problem.layout, self.space.frame, self.space.closure.basis()):
            assert isinstance(member, SiteSum)
            products.append(converter.operator(member * earlier))
        return products

    @cached_property
    def start(self) -> ExactMatrix:
        """The values of the `products`, for a state that was given."""
        return moments(self.problem, self.products)

    @cached_property
    def dim(self) -> int:
        """As for any correlation."""
        if self.is_steady:
            return self.space.dim
        if self.start.is_zero:
            return 0
        return close([term.T for term in self.space.terms], self.start, what=MINIMAL_DIM).dim
