"""The algebra and the Lie algebra, as closures in a space of operators, grade by grade."""

from typing import Any

from ..document import of_length, record, require
from ..lemmas.frames import LIE_FRAME, read_lie_frame
from ..lemmas.graded import GRADED_KEYS, graded_dim
from ..lemmas.operator_maps import commutators, identity, on_every_column
from ..lemmas.ranks import Rule, rule_of
from ..problem import Method, Operator, Problem


def _from_the_right(problem: Problem, operator: Operator) -> Rule | None:
    """Multiplication from the right, if the operator is diagonal and no multiple of 1 as it is written."""
    entries, size = problem.entries(operator), problem.size
    if any(row != column for row, column in entries) or len({entries.get((k, k)) for k in range(size)}) < 2:
        return None
    problem.budget.borrow(size * len(entries), 250)
    scaled = {(c * size + row, c * size + row): x for (c, _), x in entries.items() for row in range(size)}
    return rule_of(problem.field, scaled, size**2)


def algebra_dim(problem: Problem, witness: dict[str, Any]) -> dict[str, Any]:
    """The algebra is closed under multiplication from the right too, and that gives finer grades."""
    of_length(witness["partition"], "the partition", problem.size**2)
    rules = [on_every_column(problem, each) for each in problem.generators]
    rules += filter(None, [_from_the_right(problem, each) for each in problem.generators])
    return {"dim": graded_dim(problem.field, witness, rules, [identity(problem)])}


def lie_dim(problem: Problem, witness: dict[str, Any]) -> dict[str, Any]:
    frame = read_lie_frame(problem, witness)
    operators, vectors = commutators(problem, witness["frame"])
    require(vectors, "every generator is a multiple of the identity")
    rules, starts = [*map(frame.rule, operators)], [*map(frame.vector, vectors)]
    return {"dim": graded_dim(problem.field, witness, rules, starts)}


ALGEBRA = Method(record(frame=record(), **GRADED_KEYS), algebra_dim)
LIE = Method(record(frame=LIE_FRAME, **GRADED_KEYS), lie_dim)
