"""A problem's states, as vectors."""

from typing import Any

from ..document import ROWS, integer, list_of, numbers, of_length, ratio, record, tuple_of
from ..field import Amplitudes
from ..problem import Factors, Problem

_LEVEL = record(interval=tuple_of(ratio, ratio), polynomial=numbers, vectors=ROWS, prime=integer)
LEVELS_KEYS: dict[str, Any] = {"levels": list_of(_LEVEL), "cut": ratio}
EIGENSTATES = list_of(record(**LEVELS_KEYS), may_be_empty=False)


def read_states(problem: Problem, witness: dict[str, Any]) -> list[Amplitudes | Factors]:
    """The problem's states, with each eigenstate proved and replaced by a basis of its eigenspace."""
    listed = problem.states()
    count = sum(kind == "eigenstate" for kind, _ in listed)
    proofs = iter(of_length(witness.get("eigenstates", []), "the list of eigenstates", count))
    states: list[Amplitudes | Factors] = []
    for kind, body in listed:
        if kind == "eigenstate":
            from .levels import eigenvectors

            problem.budget.loaded.add("lemmas.levels")
            states += eigenvectors(problem, body, next(proofs))
        else:
            states.append(problem.state(kind, body))
    return states
