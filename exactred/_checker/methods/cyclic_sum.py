"""The sum of one state's cyclic subspaces at several points."""

from typing import Any

from ..budget import INTEGER_BYTES
from ..document import (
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
from ..lemmas.frames import FRAME, read_frame
from ..lemmas.partition import lumped
from ..lemmas.polynomials import chain, kills, read_monic
from ..lemmas.ranks import Matrix, Vector, longest, passes_rank_test
from ..lemmas.relations import RELATIONS, read_relations, require_invariant
from ..lemmas.spans import read_prime
from ..lemmas.states import EIGENSTATES, read_states
from ..problem import Method, Problem


def _filled_dim(field: Field, witness: dict[str, Any], matrices: list[Matrix], start: Vector) -> int:
    """The dimension of an invariant space that holds the state, and that Krylov vectors fill."""
    pieces = read_relations(field, witness["relations"], len(start) // field.degree)
    require_invariant(pieces, [matrix.rows for matrix in matrices], [start], field.budget)
    room = (len(start) - sum(len(piece.free) for piece in pieces)) // field.degree
    powers: list[list[int]] = [[] for _ in matrices]
    for point, power in of_length(witness["words"], "the list of words that fill the space", room):
        powers[in_range(point, "a word's point", len(matrices))].append(
            in_range(power, "a word's power", room)
        )
    prime = read_prime(witness["prime"])
    chosen = []
    for matrix, listed in zip(matrices, powers):
        vectors = chain(field, matrix, start, max(listed, default=0) + 1, prime)
        chosen += [vectors[power] for power in listed]
    require(passes_rank_test(field, chosen, prime), "the Krylov vectors do not fill the invariant space")
    return room


def sum_dim(problem: Problem, witness: dict[str, Any]) -> dict[str, Any]:
    field, frame, points = problem.field, read_frame(problem, witness, problem.size), problem.entry["points"]
    states = read_states(problem, witness)
    require(len(states) == 1 and points, "a sum of cyclic subspaces has one state, and at least one point")
    rules = [frame.rule(problem.hamiltonian(point)) for point in points]
    matrices, (start,) = lumped(field, witness["partition"], rules, [frame.vector(states[0])])

    if "polynomials" not in witness:
        return {"dim": _filled_dim(field, witness, matrices, start)}

    # A polynomial of degree e that kills the state shows that its first e Krylov vectors span all.
    chains: list[list[Vector]] = []
    for matrix, entry in zip(
        matrices, of_length(witness["polynomials"], "the list of polynomials", len(points))
    ):
        polynomial = read_monic(field, entry)
        require(kills(field, polynomial, matrix, start), "a point's polynomial does not annihilate the state")
        chains.append(exact := [start])
        while len(exact) < len(polynomial) - 1:
            exact.append(matrix(exact[-1]))
            field.budget.hold(len(start), INTEGER_BYTES, longest(exact[-1]))

    # At most: they all obey the relations, and each chain begins with the same vector.
    pieces = read_relations(field, witness["relations"], len(start) // field.degree)
    require_invariant(pieces, [], [vector for exact in chains for vector in exact], field.budget)
    room = (len(start) - sum(len(piece.free) for piece in pieces)) // field.degree
    most = min(room, 1 + sum(len(exact) - 1 for exact in chains))

    # At least: that many of them are independent.
    chosen = []
    for point, power in of_length(witness["words"], "the list of independent Krylov vectors", most):
        exact = chains[in_range(point, "a Krylov vector's point", len(chains))]
        chosen.append(exact[in_range(power, "a Krylov vector's power", len(exact))])
    is_independent = passes_rank_test(field, chosen, read_prime(witness["prime"]))
    require(is_independent, "the Krylov vectors are not independent modulo the prime")
    return {"dim": most}


SUM = Method(
    record(
        method=text,
        frame=FRAME,
        partition=integers,
        polynomials=list_of(numbers),
        relations=RELATIONS,
        words=list_of(tuple_of(integer, integer)),
        prime=integer,
        eigenstates=EIGENSTATES,
        optional="polynomials eigenstates",
    ),
    sum_dim,
)
