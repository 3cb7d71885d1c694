"""The dimension of the Lie algebra, as a closure under commutators."""

from typing import Any

from .closure import KEYS, closure_dim, matrix_space
from .document import items, record, require
from .field import Scalar
from .frames import Frame
from .problem import Entries, Operator, Problem, String, accumulate


def _is_scalar(problem: Problem, operator: Operator) -> bool:
    if operator.strings is not None:
        return set(operator.strings) <= {(0, 0)}
    entries = operator.entries or {}
    return not entries or entries == {(k, k): entries.get((0, 0)) for k in range(problem.size)}


def _commutator(problem: Problem, operator: Operator, symbolic: bool) -> tuple[Operator, dict[int, Scalar]]:
    """The map [operator, ·], and the operator as a vector. With Pauli sums, coordinate (x, z) is X^x Z^z."""
    field, size, sites = problem.field, problem.size, problem.sites
    if symbolic:
        strings: dict[String, Scalar] = {}
        vector = {}
        for (x, z), value in (operator.strings or {}).items():
            accumulate(field, strings, (x << sites | z, z << sites), value)
            accumulate(field, strings, (x << sites | z, x), field.scale(value, -1))
            vector[x << sites | z] = field.multiply(value, field.power_of_i((x & z).bit_count()))
        return Operator(strings=strings), vector
    matrix = problem.entries(operator)
    problem.budget.hold(20 * size * len(matrix))
    entries: Entries = {}
    for (row, column), value in matrix.items():
        for k in range(size):
            accumulate(field, entries, (k * size + row, k * size + column), value)
            accumulate(field, entries, (column * size + k, row * size + k), field.scale(value, -1))
    return Operator(entries=entries), {column * size + row: value for (row, column), value in matrix.items()}


def lie_dim(problem: Problem, witness: Any) -> int:
    """The closure, under commutators, of the generators that are not multiples of the identity."""
    scalar = [_is_scalar(problem, each) for each in problem.generators]
    if witness == {"method": "scalars"}:
        require(all(scalar), "a generator is not a multiple of the identity")
        return 0
    record(witness, "the witness", KEYS)
    symbolic = all(each.strings is not None for each in problem.generators)
    if symbolic:
        frame = Frame(
            problem.field,
            problem.size**2,
            record(witness["frame"], "the frame", "", "members").get("members"),
        )
        items(witness["partition"], "the partition", frame.size)
    else:
        frame = matrix_space(problem, witness)
    pairs = [_commutator(problem, each, symbolic) for each in problem.generators]
    starts = [frame.vector(vector) for (_, vector), skipped in zip(pairs, scalar) if not skipped]
    return closure_dim(
        problem.field, witness, frame.size, [frame.rule(operator) for operator, _ in pairs], starts
    )
