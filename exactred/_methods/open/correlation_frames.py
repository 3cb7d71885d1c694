"""⟨A(t) B(0)⟩ as a linear model on operator strings, and the least dimension of such a model.

By the quantum regression theorem, ⟨A(t) B(0)⟩ = tr(A·exp(Lt)(B·ρ)). That is the expectation value of A from
the start B·ρ, so either side may be closed, as for a minimal model:

- from the state: the strings of ρ under L, then B times those, and L again;
- from the observable: the strings O of A under the dual of L, whose values at time 0 are tr(O·B·ρ).

A steady state is the long-time average of the maximally mixed one. On the first side its strings are there
already. On the second, the products O·B are closed under the dual again, so that their averages can be found.
"""

from dataclasses import replace
from functools import cached_property

from ..._closure.closure import Closure, close
from ..._model.site_sums import Given
from ..._superoperators.kicked_search import KickedSearch
from ..._superoperators.operands import Operand, as_number
from ..._superoperators.sandwiches import ProductSum, SiteMatrix, Superoperator, dual
from .minimal_models import MINIMAL_DIM
from .open_problem import Converter, OpenProblem
from .operator_closures import Candidate, OperatorClosure, find_operator_space, first_to_finish, searches_for
from .steady_equations import IDENTITY


def _left_factor(problem: OpenProblem, given: Given, operand: Operand) -> ProductSum:
    """An operator as products of whole matrices, which a sandwich needs."""
    layout = problem.layout
    if not operand.entries:
        return operand.products
    if layout.is_whole and not problem.floats.doubts:
        return layout.products(given) or {}
    # Each entry is a product of matrix units, and keeps any rounding that its conversion made.
    products: ProductSum = {}
    for (rows, columns), value in operand.entries.items():
        units = [SiteMatrix(levels, [(j, k, 1)]) for levels, j, k in zip(layout.levels, rows, columns)]
        products[tuple(enumerate(units))] = as_number(value)
    return products


class CorrelationFrames:
    """The searches for one correlation.

    Args:
        problem: Its one state is ρ, and its two observables are A and B.
        is_steady: Whether ρ is the maximally mixed state, and stands for its long-time average.
    """

    def __init__(self, problem: OpenProblem, *, is_steady: bool) -> None:
        self.problem = problem
        self.is_steady = is_steady
        self.later, self.earlier = problem.observables

    def mirrored(self) -> "CorrelationFrames":
        """Those of ⟨B†(t) A†(0)⟩, which in a steady state is the conjugate of ⟨A(−t) B(0)⟩."""
        later, earlier = self.problem.measured.values()
        measured = {"A": earlier.adjoint(), "B": later.adjoint()}
        converter = Converter(self.problem.layout)
        is_rounded = bool(self.problem.floats.doubts)
        operands = [converter.operator(given, is_rounded=is_rounded) for given in measured.values()]
        problem = replace(self.problem, measured=measured, observables=operands)
        return type(self)(problem, is_steady=self.is_steady)

    @cached_property
    def _candidates(self) -> list[Candidate]:
        problem = self.problem
        _, given = problem.measured.values()
        kick: Superoperator = {}
        for product, value in _left_factor(problem, given, self.earlier).items():
            kick[tuple((site, (local, None)) for site, local in product)] = value
        duals = [dual(term) for term in problem.superoperators]
        candidates = []
        for is_dual, plain in searches_for(problem, "auto"):
            basis = plain.string_basis
            if is_dual:
                # The identity is there for the sake of ⟨B⟩.
                starts = [self.later, IDENTITY]
                search = KickedSearch(duals, dual(kick), starts, basis, closes_again=self.is_steady)
            else:
                search = KickedSearch(problem.superoperators, kick, problem.states, basis, closes_again=True)
            candidates.append(Candidate(is_dual, search))
        return candidates

    def winner(self, limit: int | None = None) -> Candidate:
        """The first search to end. Past `limit` strings it raises LimitError, and can be taken up again."""
        winner = first_to_finish(self._candidates, prefers_strings=False, limit=limit)
        self._candidates = [winner]
        return winner

    @cached_property
    def space(self) -> OperatorClosure:
        """The span of all the winner's strings. Its last map is the multiplication by B."""
        is_dual, search = self.winner()
        frame, maps, starts = search.result
        return OperatorClosure(self.problem, is_dual, frame, Closure.whole(maps, starts))

    @cached_property
    def dim(self) -> int:
        """The rank of the pairing between the closures of A and B·ρ. For a steady state, that of A alone."""
        if self.is_steady:
            return find_operator_space(replace(self.problem, states=(), observables=[self.later])).dim
        is_dual, search = self.winner()
        frame, (*terms, kick), starts = search.result
        if is_dual:
            start = starts.columns([0])
            form = kick.T.apply(frame.traces(self.problem.states))
        else:
            start = kick.apply(starts)
            form = frame.traces([self.later])
        if start.is_zero:
            return 0
        closure = close(terms, start)
        form = closure.basis().T.apply(form)
        if form.is_zero:
            return 0
        return close([term.T for term in closure.reduced_maps()], form, what=MINIMAL_DIM).dim
