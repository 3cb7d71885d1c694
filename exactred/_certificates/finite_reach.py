"""A finite reachable space of bosons with no cut-off, restated as its certificate needs it.

Such a space is found in a stand-in system, whose cut-off is proved to hold it. The certificate is about the
user's system, and its checker applies the true operators to units |j⟩⟨k|. So the space is closed again in
units, on just those that it has. None of them is near the cut-off, so the two systems act on them alike.
"""

from dataclasses import replace

import numpy as np

from .._closure.closure import close
from .._methods.open.open_problem import OpenProblem
from .._methods.open.operator_closures import OperatorClosure, first_to_finish, searches_for
from .._model.site_sums import SiteSum
from .._operators.sites import Sites
from .._superoperators.operands import Operand, as_number
from .._superoperators.operator_strings import monomial_letter
from .._superoperators.sandwiches import SiteMatrix
from .._superoperators.string_frames import OperatorFrame
from .._superoperators.working_sites import WorkingSites


def on_own_units(problem: OpenProblem) -> OperatorClosure:
    """The reachable space, in a frame of the units that occur in it."""
    searches = [candidate for candidate in searches_for(problem, "units") if not candidate.is_dual]
    frame, matrices, starts = first_to_finish(searches, prefers_strings=False).search.result
    closure = close(matrices, starts)
    used = np.unique(closure.basis().row_numbers())
    if len(used) < len(frame.members):
        frame = OperatorFrame(frame.string_basis, [frame.members[position] for position in used.tolist()])
        closure = close([matrix.rows(used).columns(used) for matrix in matrices], starts.rows(used))
    return OperatorClosure(problem, False, frame, closure)


def users_problem(problem: OpenProblem) -> OpenProblem:
    """The problem of which this one is the stand-in."""
    system = problem.system._uncut
    assert system is not None
    given = system.model._sites
    assert given is not None
    if problem.layout.is_whole:
        raise given.refusal("a certificate for operators with so many square roots")
    kinds = list(problem.layout.sites.kinds)
    for site in given.unbounded:
        kinds[site] = given.kinds[site]
    layout = WorkingSites(Sites(kinds))

    states = []
    for state in problem.states:
        products = dict(state.products)
        for (rows, columns), value in state.table.items():
            units = [SiteMatrix(n, [(j, k, 1)]) for n, j, k in zip(problem.layout.levels, rows, columns)]
            key = tuple(enumerate(units))
            products[key] = as_number(value) + products.get(key, 0)
        states.append(Operand(products))
    observables = []
    for operator in problem.measured.values():
        assert isinstance(operator, SiteSum)
        observables.append(Operand(layout.products(SiteSum(dict(operator.terms), given)) or {}))
    return replace(problem, system=system, layout=layout, states=states, observables=observables)


def renumbered_members(space: OperatorClosure, bosons: tuple[int, ...]) -> list[list[int]]:
    """The frame's members, with each boson's unit numbered as a pair, which needs no number of levels."""
    members = [list(string) for string in space.frame.members]
    for letters in members:
        for site in bosons:
            letters[site] = monomial_letter(divmod(letters[site], space.problem.layout.levels[site]))
    return members
