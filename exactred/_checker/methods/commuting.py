"""The blocks of commuting generators: the eigenspaces of one combination E of them."""

import itertools
import math
from collections import Counter
from typing import Any

from ..budget import GCD_COST, Budget
from ..document import (
    ROWS,
    in_range,
    integer,
    integers,
    list_of,
    numbers,
    of_length,
    record,
    require,
    text,
    tuple_of,
)
from ..field import Field
from ..lemmas.blocks import block_facts
from ..lemmas.polynomials import Polynomial, chain, evaluate, kills, read_monic
from ..lemmas.ranks import Matrix, Row, Vector, commute, longest, merged, passes_rank_test, scaled, vector_of
from ..lemmas.sectors import MODULE, Sectors, copies_of, read_module
from ..lemmas.spans import read_prime
from ..problem import Method, Problem, read_rows


def _combination(weights: list[int], maps: list[Matrix], budget: Budget) -> Matrix:
    bits = sum(matrix.denominator.bit_length() for matrix in maps)
    budget.compute(GCD_COST * len(maps), bits, bits + longest(weights))
    denominator = math.lcm(*(matrix.denominator for matrix in maps))
    rows: list[Row] = [[] for _ in maps[0].rows]
    for weight, matrix in zip(weights, maps):
        factor = weight * denominator // matrix.denominator
        count = sum(map(len, matrix.rows)) + len(rows)
        budget.compute(5 * count, factor.bit_length(), matrix.norm.bit_length())
        budget.hold(count, 200, factor.bit_length() + matrix.norm.bit_length())
        for total, row in zip(rows, matrix.rows):
            total += [(column, factor * entry) for column, entry in row]
    return Matrix.in_lowest_terms([merged(row).items() for row in rows], denominator, budget)


def _is_scalar(matrix: Matrix, degree: int) -> bool:
    """Whether the rows for one coordinate repeat along the diagonal."""
    return all(
        dict(row) == {c + r - r % degree: entry for c, entry in matrix.rows[r % degree]}
        for r, row in enumerate(matrix.rows)
    )


def _layers(groups: list[list[Vector]]) -> list[Vector]:
    """For each k, the sum of the groups' k-th vectors."""
    return [list(map(sum, zip(*filter(None, layer)))) for layer in itertools.zip_longest(*groups)]


def _eigenspaces(
    field: Field, witness: dict[str, Any], element: Matrix, divisor: Polynomial, sectors: Sectors
) -> tuple[Counter[tuple[int, int]], list[list[Vector]]]:
    """The eigenspaces of the element E as blocks, and each group's vectors. divisor(E) is invertible."""
    size, (spanning, separating) = len(sectors), map(read_prime, witness["primes"])
    blocks: Counter[tuple[int, int]] = Counter()
    krylov: list[Vector] = []
    groups = []
    for group in witness["groups"]:
        polynomial = read_monic(field, group["polynomial"])
        rows, degree = read_rows(field, group["vectors"], size, "a group"), len(polynomial) - 1
        require(rows and len(krylov) + len(rows) * degree <= size, "a group has too few or too many vectors")
        groups.append([vector_of(field, row, size) for row in rows])
        for vector in groups[-1]:
            require(kills(field, polynomial, element, vector), "a vector is not in its polynomial's kernel")
            krylov += chain(field, element, vector, degree, spanning)
        blocks[1, sum(copies_of(sectors, row) for row in rows)] += degree
    require(len(krylov) == size, "the groups do not fill the space")
    require(
        passes_rank_test(field, krylov, spanning), "the groups' vectors are not independent modulo the prime"
    )
    # The chain falls short if two groups share a root, and also if the divisor vanishes at one.
    mixture, _ = evaluate(field, divisor, element, _layers(groups)[0])
    mixed = chain(field, element, mixture, blocks.total(), separating)
    require(passes_rank_test(field, mixed, separating), "the eigenvalues are not shown distinct")
    return blocks, groups


def joint_eigenspaces(
    problem: Problem, maps: list[Matrix], sectors: Sectors, witness: dict[str, Any]
) -> dict[str, Any]:
    """One combination has the stated eigenspaces, and every generator is a function of it."""
    field = problem.field
    pairs = itertools.combinations(maps, 2)
    require(all(commute(a, b, problem.budget) for a, b in pairs), "the generators do not commute")
    weights = of_length(witness["weights"], "the list of weights", len(maps))
    lead = in_range(witness["lead"], "the leading generator", len(maps))
    require(weights[lead], "the leading generator has the weight 0")
    element = _combination(weights, maps, problem.budget)
    divisor = [field.scalar(entry) for entry in witness.get("denominator", [1])]
    blocks, groups = _eigenspaces(field, witness, element, divisor, sectors)
    # No numerator is needed for a scalar, for the lead, or when E has d distinct eigenvalues.
    others = [matrix for k, matrix in enumerate(maps) if k != lead and not _is_scalar(matrix, field.degree)]
    if blocks.total() == len(sectors):
        others = []
    numerators = of_length(witness.get("numerators", []), "the list of numerators", len(others))
    if problem.budget.version >= 3:  # a generator commutes with E, so it is a number on a simple eigenspace
        groups = [vectors for vectors in groups if len(vectors) > 1]
    # The groups share no root, so each vector of a layer is a polynomial in E times the layer.
    for vector in _layers(groups) if others else ():
        divided, scale = evaluate(field, divisor, element, vector)
        for matrix, numerator in zip(others, numerators):
            image, image_scale = evaluate(field, list(map(field.scalar, numerator)), element, vector)
            left = scaled(field, field.of(image_scale), matrix(divided))
            right = scaled(field, field.of(scale * matrix.denominator), image)
            require(left == right, "a generator is not a function of the combination")
    return block_facts(blocks)


def commuting_blocks(problem: Problem, witness: dict[str, Any]) -> dict[str, Any]:
    matrices, sectors = read_module(problem, witness["module"])
    maps = [Matrix.of(problem.field, entries, len(sectors)) for entries in matrices]
    return joint_eigenspaces(problem, maps, sectors, witness)


COMMUTING_KEYS: dict[str, Any] = {
    "method": text,
    "weights": integers,
    "lead": integer,
    "groups": list_of(record(polynomial=numbers, vectors=ROWS)),
    "primes": tuple_of(integer, integer),
    "denominator": numbers,
    "numerators": list_of(numbers),
    "optional": "denominator numerators",
}
COMMUTING = Method(record(module=MODULE, **COMMUTING_KEYS), commuting_blocks)
