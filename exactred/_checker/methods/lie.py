"""The Lie algebra, as a closure under commutators."""

from typing import Any

from ..document import record
from ..lemmas.closure import CLOSURE_KEYS, closure_dim
from ..lemmas.frames import LIE_FRAME, read_lie_frame
from ..lemmas.operator_maps import commutators
from ..problem import Method, Problem


def lie_dim(problem: Problem, witness: dict[str, Any]) -> dict[str, Any]:
    """The closure, under commutators, of the generators that are not multiples of the identity."""
    frame = read_lie_frame(problem, witness)
    operators, vectors = commutators(problem, witness["frame"])
    rules, starts = [*map(frame.rule, operators)], [*map(frame.vector, vectors)]
    return {"dim": closure_dim(problem.field, witness, rules, starts)}


CLOSURE = Method(record(frame=LIE_FRAME, **CLOSURE_KEYS), lie_dim)
