"""The dimension of the steady space: at most by a rank modulo a prime, and at least by listed vectors."""

import itertools
from typing import Any

from ..document import ROWS, integer, integers, matching, record, require, text
from ..field import Entries, Scalar, accumulate
from ..lemmas.ranks import Matrix, modulo
from ..lemmas.spans import Span, read_prime, read_roots
from ..open.generators import Action, Sandwich, sandwiches
from ..open.problem import OpenProblem, open_shape
from ..open.strings import Spelling
from ..problem import Method, read_rows


def _reachable(value: Any, where: str) -> Any:
    from .operators import SPACE_KEYS

    return record(**SPACE_KEYS)(value, where)


def _dark(value: Any, where: str) -> Any:
    from ..lemmas.spaces import either_closure

    return record(heights=integers, equations=either_closure, basis=ROWS, pivots=integers)(value, where)


def _on_all_units(problem: OpenProblem, size: int) -> Entries:
    """L at the point, on the matrix units in the order of their letters. There must be `size` of them."""
    field = problem.field
    count = 1
    for levels in problem.levels:
        count = min(count * levels**2, size + 1)
    require(count == size, "the order does not have an item for each matrix unit")
    total: dict[Sandwich, Scalar] = {}
    for entry, coefficient in zip(problem.entry["generators"], problem.coefficients()):
        for sandwich, value in sandwiches(problem, entry, is_dual=False).items():
            accumulate(field, total, sandwich, field.multiply(value, coefficient))
    field.budget.hold(size, 150 + 8 * len(problem.levels))
    units = itertools.product(*(range(levels**2) for levels in problem.levels))
    members = {unit: position for position, unit in enumerate(units)}
    return Action(Spelling(problem, "units", []), total).matrix(members)


def _on_reachable_space(problem: OpenProblem, witness: dict[str, Any], size: int) -> Entries:
    """L at the point, in the coordinates of the reachable space, whose dimension must be `size`."""
    from .operators import operator_space, transposed_maps

    field = problem.field
    field.budget.loaded.add("methods.operators")
    space = operator_space(problem, witness, "states")
    require(space.dim == size, "the order does not have an item for each coordinate of the reachable space")
    total: Entries = {}
    for matrix, coefficient in zip(
        transposed_maps(field, witness["space"], space)[0], problem.coefficients()
    ):
        for (column, row), value in matrix.items():
            accumulate(field, total, (row, column), field.multiply(value, coefficient))
    return total


def _banded_rank(matrix: Matrix, prime: int, problem: OpenProblem) -> int:
    """The rank modulo the prime. Rows are taken by their last columns, so no earlier one reaches further."""
    span = Span(0, prime, problem.budget)
    for row in sorted(filter(None, matrix.rows), key=max):
        first = min(row)[0]
        span.width = max(row)[0] + 1
        problem.budget.borrow(span.width - first, 100)
        window = [0] * (span.width - first)
        for column, entry in row:
            window[column - first] = entry
        span.add(window, first)
    return span.rank


def steady_dim(problem: OpenProblem, witness: dict[str, Any]) -> dict[str, Any]:
    field, order = problem.field, witness["order"]
    size = len(order)
    require(sorted(order) == list(range(size)), "the order is not a permutation")
    has_states = "states" in problem.entry
    require(has_states == ("reachable" in witness), "a reachable space goes with states, and only with them")
    require(not (has_states and "dark" in witness), "a dark space goes with no states")
    if "dark" in witness:
        from ..open.dark import commutator_on_dark_space

        field.budget.loaded.add("open.dark")
        entries = commutator_on_dark_space(problem, witness["dark"], size)
    elif has_states:
        entries = _on_reachable_space(problem, witness["reachable"], size)
    else:
        entries = _on_all_units(problem, size)
    if witness["side"] == "conserved":  # the transpose has the same nullity
        entries = {(column, row): value for (row, column), value in entries.items()}

    # At least: the vectors are in the kernel.
    vectors = read_rows(field, witness["vectors"], size, "the kernel")
    columns: dict[int, list[tuple[int, Scalar]]] = {}
    for (row, column), value in entries.items():
        columns.setdefault(column, []).append((row, value))
    for vector in vectors:
        image: dict[int, Scalar] = {}
        for column, amplitude in vector.items():
            for row, value in columns.get(column, ()):
                accumulate(field, image, row, field.multiply(value, amplitude))
        require(not image, "a vector is not in the kernel")

    # Nothing says which root belongs to θ, so both ranks are taken at each.
    position = {coordinate: place for place, coordinate in enumerate(order)}
    banded = {(row, position[column]): value for (row, column), value in entries.items()}
    listed: Entries = {}
    for row, vector in enumerate(vectors):
        listed.update(((row, position[column]), value) for column, value in vector.items())
    kernel = Matrix.of(field, listed, len(vectors))
    generator = Matrix.of(field, banded, size)
    prime = read_prime(witness["modular"]["prime"])
    for root in read_roots(field.polynomial, witness["modular"]["roots"], prime, field.budget):
        independent = _banded_rank(modulo(field, kernel, prime, root), prime, problem)
        require(independent == len(vectors), "the kernel's vectors are not independent modulo the prime")
        rank = _banded_rank(modulo(field, generator, prime, root), prime, problem)
        require(
            rank == size - len(vectors), "the rank modulo the prime leaves room for more steady operators"
        )
    return {"dim": len(vectors)}


_WITNESS = record(
    method=text,
    reachable=_reachable,
    dark=_dark,
    optional="reachable dark",
    order=integers,
    side=matching("steady|conserved", "steady or conserved"),
    vectors=ROWS,
    modular=record(prime=integer, roots=integers),
)
RANK = Method(_WITNESS, steady_dim, open_shape, OpenProblem)
