"""The proof that an eigenstate is the stated level."""

from fractions import Fraction
from typing import Any

from ..document import in_range, of_length, require
from ..field import Amplitudes, Entries, Field, accumulate
from ..problem import Problem, read_rows
from .inertia import most_below
from .polynomials import chain, changes_sign, kills, read_intervals, read_monic
from .ranks import Matrix, passes_rank_test, vector_of
from .spans import read_prime


def _level_vectors(
    field: Field, matrix: Matrix, level: dict[str, Any], interval: list[Fraction]
) -> list[Amplitudes]:
    """The level's vectors. The interval holds an eigenvalue whose multiplicity is at least their number."""
    size = len(matrix.rows) // field.degree
    polynomial, prime = read_monic(field, level["polynomial"]), read_prime(level["prime"])
    require(changes_sign(field, polynomial, interval), "a level's interval is not shown to hold a root")
    rows = read_rows(field, level["vectors"], size, "a level")
    require(rows, "a level has no vectors")
    vectors = [vector_of(field, row, size) for row in rows]
    killed = all(kills(field, polynomial, matrix, vector) for vector in vectors)
    require(killed, "a level's vectors are not in the kernel of its polynomial")
    krylov = (each for vector in vectors for each in chain(field, matrix, vector, len(polynomial) - 1, prime))
    require(passes_rank_test(field, krylov, prime), "a level's vectors are not independent modulo the prime")
    return rows


def _congruent(field: Field, entries: Entries, weights: list[int], cut: Fraction) -> Entries:
    """The Hermitian S(H − cut)S, from H's scaled matrix. S_k is √w_k over the power of 2 at or below it.

    As S ≥ 1, it has at least as many eigenvalues up to −δ as H has up to cut − δ.
    """
    shifted, powers = dict(entries), [(weight.bit_length() - 1) // 2 for weight in weights]
    for k in range(len(weights)):
        accumulate(field, shifted, (k, k), field.of(-cut))
    congruent: Entries = {}
    for (j, k), value in shifted.items():
        factor = field.fraction((weights[j], 1 << powers[j] + powers[k]))
        accumulate(field, congruent, (j, k), field.scale(value, factor))
    return congruent


def top_vectors(
    field: Field, entries: Entries, size: int, weights: list[int] | None, level: int, witness: dict[str, Any]
) -> list[Amplitudes]:
    """The vectors of that level of H, each of which gives one member of a basis of its eigenspace."""
    levels = of_length(witness["levels"], "the list of levels", in_range(level, "the level", size) + 1)
    intervals = read_intervals(field, [listed["interval"] for listed in levels])
    matrix = Matrix.of(field, entries, size)
    bases = [_level_vectors(field, matrix, listed, interval) for listed, interval in zip(levels, intervals)]
    top, cut = intervals[-1][1], Fraction(field.fraction(witness["cut"]))
    require(cut > top, "the cut is not above the last interval")
    if weights is not None:
        entries, top, cut = _congruent(field, entries, weights, cut), top - cut, Fraction(0)
    require(
        most_below(field, entries, size, top, cut) <= sum(map(len, bases)),
        "other eigenvalues may lie this low",
    )
    return bases[-1]


def eigenvectors(problem: Problem, stated: dict[str, Any], witness: dict[str, Any]) -> list[Amplitudes]:
    """A basis of the stated level's eigenspace."""
    entries = problem.entries(problem.hamiltonian(stated["at"]))
    basis = top_vectors(problem.field, entries, problem.size, problem.weights(), stated["level"], witness)
    require(len(witness["levels"][-1]["polynomial"]) == 2, "the last level's polynomial is not linear")
    require(len(basis) == stated["multiplicity"], "the multiplicity is not as stated")
    return basis
