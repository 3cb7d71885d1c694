"""Spaces of operators, and Lie algebras, where some bosons have no cut-off.

There are infinitely many strings, and the members' span need not be invariant: a term may commute with a sum
of strings and not with each. So each map is split into its part within the members and the part that leaves
them. The closure V is proved for the first parts. If the second parts vanish on V, the whole maps act on V as
the first parts do, and V is their closure too.
"""

from functools import partial
from typing import Any

from ..document import Shape, integers, list_of, matching, number, record, require, text, tuple_of
from ..field import Amplitudes, Entries
from ..lemmas.spaces import either_closure
from ..open.bosons import BOSON_FACTOR, BosonAction, BosonProblem, BosonSpelling
from ..open.generators import sandwiches
from ..open.problem import COMMON_KEYS, Operand, sum_shape
from ..open.strings import String
from ..problem import Method
from .operators import OperatorSpace, Strings, closure_dim_of, pairing_rank, restriction

_SUM = sum_shape(BOSON_FACTOR)
_OPERANDS = list_of(record(terms=_SUM), may_be_empty=False)
_KEYS: dict[str, Any] = {
    "method": text,
    "classes": list_of(integers),
    "members": list_of(integers, may_be_empty=False),
    "space": either_closure,
}


def _shape(operand_keys: str) -> Shape:
    """A problem with no states and no observables is a Lie algebra's, and has no jumps."""
    jumps: dict[str, Any] = {"jumps": list_of(tuple_of(number, _SUM))} if operand_keys else {}
    operands: dict[str, Any] = dict.fromkeys(operand_keys.split(), _OPERANDS)
    return record(
        **COMMON_KEYS,
        coherent=list_of(number),
        thermal=list_of(number),
        optional="weights coherent thermal",
        generators=list_of(record(name=text, hamiltonian=_SUM, **jumps), may_be_empty=False),
        **operands,
    )


def _space(
    problem: BosonProblem, witness: dict[str, Any], starts: list[Operand], *, is_dual: bool
) -> OperatorSpace:
    """The closure of the starts under the generators, or under their duals."""
    field = problem.field
    spelling = BosonSpelling(problem, "strings" if is_dual else "units", witness["classes"])
    frame = Strings(spelling, witness["members"])
    vectors = [frame.vector(start) for start in starts]
    maps: list[Entries] = []
    outside: list[Amplitudes] = []  # for each map and each string that is no member, its row
    for entry in problem.entry["generators"]:
        action = BosonAction(spelling, sandwiches(problem, {"jumps": []} | entry, is_dual=is_dual))
        matrix: Entries = {}
        rows: dict[String, Amplitudes] = {}
        for member, column in frame.members.items():
            for string, value in action.image(member).items():
                if string in frame.members:
                    matrix[frame.members[string], column] = value
                else:
                    field.budget.hold(1, 300 + 8 * len(string))
                    rows.setdefault(string, {})[column] = value
        maps.append(matrix)
        outside += rows.values()
    dim = closure_dim_of(field, witness["space"], maps, vectors, frame.size)
    if outside:
        _, restricted = restriction(field, witness["space"])
        require(not any(map(restricted, outside)), "a generator takes the space out of the members' span")
    return OperatorSpace(field, frame.form, maps, dim)


def _side(problem: BosonProblem, witness: dict[str, Any], side: str) -> OperatorSpace:
    return _space(problem, witness, problem.operands(side), is_dual=side == "observables")


def side_dim(side: str, problem: BosonProblem, witness: dict[str, Any]) -> dict[str, Any]:
    return {"dim": _side(problem, witness, side).dim}


def minimal_dim(problem: BosonProblem, witness: dict[str, Any]) -> dict[str, Any]:
    return {"dim": pairing_rank(problem, witness, _side(problem, witness, witness["side"]))}


def lie_dim(problem: BosonProblem, witness: dict[str, Any]) -> dict[str, Any]:
    """The dual of a generator is i[H, ·]. Hermitian operators that are independent over ℝ are so over ℂ."""
    spelling = BosonSpelling(problem, "strings", [])
    starts = []
    for entry in problem.entry["generators"]:
        term = Operand(problem.sum(entry["hamiltonian"]), {})
        coefficients = spelling.coefficients(term)
        adjoint = spelling.coefficients(Operand(problem.adjoint(term.terms), {}))
        require(coefficients == adjoint, "a generator with bosons is not Hermitian")
        # The string whose letters are all 0 is the identity.
        if any(any(string) and problem.field.is_nonzero(value) for string, value in coefficients.items()):
            starts.append(term)
    require(starts, "every generator with bosons is a multiple of the identity")
    return {"dim": _space(problem, witness, starts, is_dual=True).dim}


REACHABLE = Method(record(**_KEYS), partial(side_dim, "states"), _shape, BosonProblem)
OBSERVABLES = Method(record(**_KEYS), partial(side_dim, "observables"), _shape, BosonProblem)
LIE = Method(record(**_KEYS), lie_dim, _shape, BosonProblem)
_SIDE = matching("states|observables", "states or observables")
MINIMAL = Method(
    record(**_KEYS, side=_SIDE, forms=either_closure, optional="forms"), minimal_dim, _shape, BosonProblem
)
