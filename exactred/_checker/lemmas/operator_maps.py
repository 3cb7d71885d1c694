"""Algebras and Lie algebras as closures: the maps and the starts, on a space of operators."""

from collections import defaultdict
from typing import Any

from ..budget import INTEGER_BYTES
from ..field import Amplitudes, Entries, Scalar, accumulate
from ..problem import Operator, Problem, String
from .ranks import Row, Rule, Vector, rule_of, vector_of

Listed = list[int] | None  # the members of a frame, or None for the whole space


def _nonscalar_parts(problem: Problem, operator: Operator) -> list[Scalar]:
    """Numbers that are all zero exactly if the operator is a multiple of the identity."""
    if operator.strings is not None:
        return [value for string, value in operator.strings.items() if string != (0, 0)]
    field, entries = problem.field, operator.entries or {}
    diagonal = [value for (row, column), value in entries.items() if row == column]
    # Zeros are not listed, and the space may be far larger than the list.
    first = diagonal[0] if len(diagonal) == problem.size else field.zero
    off_diagonal = [value for (row, column), value in entries.items() if row != column]
    return off_diagonal + [field.subtract(value, first) for value in set(diagonal)]


def is_start(problem: Problem, operator: Operator) -> bool:
    """Whether the generator is no multiple of the identity at θ."""
    return any(map(problem.field.is_nonzero, _nonscalar_parts(problem, operator)))


def _pauli_commutator(problem: Problem, operator: Operator) -> tuple[Operator, Amplitudes]:
    """The map [operator, ·], and the operator as a vector, where coordinate x·d + z is X^x Z^z."""
    field, sites = problem.field, problem.sites
    problem.budget.hold(len(operator.strings or {}) * 4, INTEGER_BYTES, 2 * sites)
    strings: dict[String, Scalar] = {}
    vector: Amplitudes = {}
    for (x, z), value in (operator.strings or {}).items():
        # From the left and from the right, a string acts on the coordinates as a string on 2n sites.
        accumulate(field, strings, (x << sites | z, z << sites), value)
        accumulate(field, strings, (x << sites | z, x), field.scale(value, -1))
        accumulate(
            field, vector, x << sites | z, field.multiply(value, field.power_of_i((x & z).bit_count()))
        )
    return Operator(strings=strings), vector


def _matrix_commutator(problem: Problem, operator: Operator, listed: Listed) -> tuple[Operator, Amplitudes]:
    """The same, where coordinate column·d + row is an entry. Only the listed rows of the map are filled."""
    field, size, matrix = problem.field, problem.size, problem.entries(operator)
    # Entry (r, c) of the image has a term for each entry of the matrix in row r, and for each in column c.
    columns_of: dict[int, list[int]] = defaultdict(list)
    rows_of: dict[int, list[int]] = defaultdict(list)
    for position in listed or []:
        columns_of[position % size].append(position // size)
        rows_of[position // size].append(position % size)
    entries: Entries = {}
    for (row, column), value in matrix.items():
        negative = field.scale(value, -1)
        columns = columns_of[row] if listed else range(size)
        rows = rows_of[column] if listed else range(size)
        problem.budget.spend(10 * (len(columns) + len(rows)))
        for k in columns:
            accumulate(field, entries, (k * size + row, k * size + column), value)
        for k in rows:
            accumulate(field, entries, (column * size + k, row * size + k), negative)
    return Operator(entries=entries), {column * size + row: value for (row, column), value in matrix.items()}


def commutator(problem: Problem, operator: Operator, listed: Listed) -> tuple[Operator, Amplitudes]:
    """The map [operator, ·], for a frame that lists these coordinates, and the operator as a vector."""
    if problem.is_pauli:
        return _pauli_commutator(problem, operator)
    return _matrix_commutator(problem, operator, listed)


def commutators(problem: Problem, frame: dict[str, Any]) -> tuple[list[Operator], list[Amplitudes]]:
    """The commutator with each generator, and the generators that are not multiples of the identity."""
    as_map = _matrix_commutator if "coordinates" in frame else commutator
    pairs = [as_map(problem, each, frame.get("members")) for each in problem.generators]
    starts = [vector for (_, vector), each in zip(pairs, problem.generators) if is_start(problem, each)]
    return [operator for operator, _ in pairs], starts


def on_every_column(problem: Problem, operator: Operator) -> Rule:
    """Multiplication from the left, on matrices whose entry (row, column) is coordinate column·d + row."""
    rule = rule_of(problem.field, problem.entries(operator), problem.size)
    width = problem.size * problem.field.degree

    def row(position: int) -> Row:
        offset = position - position % width
        return [(offset + column, entry) for column, entry in rule.row(position % width)]

    return Rule(row, rule.denominator, rule.cost, rule.bits)


def identity(problem: Problem) -> Vector:
    size = problem.size
    return vector_of(problem.field, {k * size + k: problem.field.one for k in range(size)}, size**2)
