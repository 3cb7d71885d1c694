"""Both halves of a dimension: an invariant space with r spanning vectors, and r independent words."""

from collections.abc import Sequence
from typing import Any

from .document import index, items, record, require
from .field import Field
from .frames import Frame, lumped
from .problem import Operator, Problem, read_rows
from .ranks import Matrix, Row, Rule, Vector, read_prime, require_independent

KEYS = "method frame partition basis pivots words prime"


def _require_invariant(
    field: Field,
    maps: Sequence[Matrix],
    starts: Sequence[Vector],
    rows: list[dict[int, Any]],
    scale: int,
    pivots: list[int],
) -> None:
    """Each start, and each image of a row, must equal Σ (its entry at pivot k)·row k / scale."""
    degree, width = field.degree, len(starts[0])
    expansion: list[Row] = [[] for _ in range(width)]
    for row, pivot in zip(rows, pivots):
        for column, value in row.items():
            for j, pairs in enumerate(field.block(value, 1)):
                expansion[column * degree + j] += [(pivot * degree + k, entry) for k, entry in pairs]
    project = Matrix(expansion, scale, field.budget)
    for start in starts:
        require(
            project(start) == [scale * entry for entry in start], "the basis does not hold a start vector"
        )
    # All rows are checked at once, as the digits of one vector.
    # No digit of a difference reaches half the base, so the difference is 0 only if every digit is.
    largest = max((abs(x) for row in rows for value in row.values() for x in value), default=0)
    bits = (largest * max(each.norm for each in maps) * (project.norm + scale)).bit_length() + 1
    field.budget.hold(width * len(rows) * bits // 256)
    packed = [0] * width
    for digit, row in enumerate(rows):
        for column, value in row.items():
            for j, entry in enumerate(value):
                packed[column * degree + j] += entry << bits * digit
    for each in maps:
        image = each(packed)
        require(
            project(image) == [scale * entry for entry in image], "the basis does not span an invariant space"
        )


def read_words(entry: Any, generators: int, starts: int) -> list[tuple[int, int]]:
    """Pairs (generator, earlier word), or (−1, start)."""
    words: list[tuple[int, int]] = []
    for word in items(entry, "the words"):
        generator = index(items(word, "a word", 2)[0], "a word's generator", generators, -1)
        words.append((generator, index(word[1], "a word's parent", starts if generator < 0 else len(words))))
    require(words, "there are no words")
    return words


def closure_dim(
    field: Field, witness: dict[str, Any], size: int, rules: Sequence[Rule], starts: Sequence[Vector]
) -> int:
    prime, words = read_prime(witness["prime"]), read_words(witness["words"], len(rules), len(starts))
    maps, starts = lumped(field, witness["partition"], size, rules, starts)
    count, degree = len(starts[0]) // field.degree, field.degree
    rows, scale = read_rows(field, witness["basis"], count, "the basis")
    require(len(rows) == len(words), "the basis and the words differ in number")
    pivots = [index(each, "a pivot", count) for each in items(witness["pivots"], "the pivots", len(rows))]
    _require_invariant(field, maps, starts, rows, scale, pivots)
    field.budget.hold(len(words) * count * degree // 4)
    vectors: list[Vector] = []
    for generator, parent in words:
        vectors.append(
            [x % prime for x in (starts[parent] if generator < 0 else maps[generator](vectors[parent]))]
        )
    columns = [pivot * degree + j for pivot in pivots for j in range(degree)]
    shortened = ([vector[column] for column in columns] for vector in vectors)
    require_independent(field, shortened, prime, "the words are not independent modulo the prime")
    return len(words)


def matrix_space(problem: Problem, witness: dict[str, Any]) -> Frame:
    """Matrices as vectors: entry (row, column) is coordinate column·d + row."""
    record(witness["frame"], "the frame", "")
    items(witness["partition"], "the partition", problem.size**2)
    return Frame(problem.field, problem.size**2)


def algebra_dim(problem: Problem, witness: Any) -> int:
    """The closure of the identity under multiplication from the left."""
    frame, field, size = (
        matrix_space(problem, record(witness, "the witness", KEYS)),
        problem.field,
        problem.size,
    )
    width = size * field.degree

    def on_every_column(operator: Operator) -> Rule:
        matrix = Matrix.of(field, problem.entries(operator), size)

        def row(position: int) -> Row:
            offset = position - position % width
            return [(offset + column, entry) for column, entry in matrix.rows[position % width]]

        return Rule(row, matrix.denominator, sum(map(len, matrix.rows)) // width + 1)

    identity = frame.vector({k * size + k: field.one for k in range(size)})
    return closure_dim(field, witness, frame.size, [*map(on_every_column, problem.generators)], [identity])
