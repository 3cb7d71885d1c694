"""The position of an energy level, and the rank of uniform snapshots."""

import itertools
import math
from fractions import Fraction
from typing import Any

from .document import index, integer, items, rational, record, require
from .field import Field
from .polynomials import Polynomial, chain, changes_sign, divides, evaluate, read_polynomial, shifted
from .problem import Amplitudes, Entries, Problem, read_rows
from .ranks import Matrix, read_prime, require_independent, vector_of


def _intervals(entries: list[Any]) -> list[list[Fraction]]:
    intervals = [
        [Fraction(rational(end, "an interval")) for end in items(each, "an interval", 2)] for each in entries
    ]
    ends = [end for interval in intervals for end in interval]
    require(all(a < b for a, b in itertools.pairwise(ends)), "the intervals are not disjoint and increasing")
    return intervals


def _most_below(field: Field, entries: Entries, size: int, top: Fraction, cut: Fraction) -> int:
    """An upper bound on the number of eigenvalues up to `top`: the negative pivots of H − cut.

    The elimination is in fixed point. It is exact for a symmetric matrix whose entries are each within
    width + 4 units of the true ones, so it moves no eigenvalue by as much as cut − top.
    """
    copies = 1 if all(map(field.is_real, set(entries.values()))) else 2
    width = copies * size
    bits = math.ceil(64 * width * (width + 4) / (cut - top)).bit_length()
    field.budget.hold(width**2)
    field.budget.spend(width**3 // 2 * (1 + (bits >> 8) ** 2))
    rounded = {
        value: [round(part * 2**bits) for part in field.approximate(value, bits)]
        for value in set(entries.values())
    }
    rows = [[-round(cut * 2**bits)] + [0] * (width - k - 1) for k in range(width)]  # from the diagonal on
    for (row, column), value in entries.items():
        real, imaginary = rounded[value]
        for offset in range(0, width, size) if row <= column else ():
            rows[offset + row][column - row] += real
        if copies == 2:
            rows[row][size + column - row] = -imaginary
    negative = 0
    for k, row_k in enumerate(rows):
        pivot = row_k[0] or 1
        negative += pivot < 0
        for offset, factor in enumerate(row_k):
            if offset and factor:
                rows[k + offset] = [a - factor * b // pivot for a, b in zip(rows[k + offset], row_k[offset:])]
    return negative // copies


def eigenvectors(problem: Problem, entry: Any, witness: Any) -> list[Amplitudes]:
    """A basis of the stated level's eigenspace."""
    record(entry, "an eigenstate", "at level multiplicity")
    record(witness, "an eigenstate's witness", "levels cut")
    field, size, entries = problem.field, problem.size, problem.entries(problem.hamiltonian(entry["at"]))
    levels = items(witness["levels"], "the levels", index(entry["level"], "the level", size) + 1)
    intervals = _intervals(
        [record(each, "a level", "interval polynomial vectors prime")["interval"] for each in levels]
    )
    matrix, total = Matrix.of(field, entries, size), 0
    for level, interval in zip(levels, intervals):
        polynomial, prime = read_polynomial(field, level["polynomial"]), read_prime(level["prime"])
        require(changes_sign(field, polynomial, interval), "a level's interval is not shown to hold a root")
        rows = read_rows(field, level["vectors"], size, "a level's vectors")[0]
        vectors = [vector_of(field, row, size) for row in rows]
        killed = all(not any(evaluate(field, polynomial, matrix, vector)[0]) for vector in vectors)
        require(vectors and killed, "a level's vectors are not in the kernel of its polynomial")
        krylov = (each for vector in vectors for each in chain(matrix, vector, len(polynomial) - 1, prime))
        require_independent(field, krylov, prime, "a level's vectors are not independent modulo the prime")
        total += len(vectors)
    require(len(polynomial) == 2, "the last level's polynomial is not linear")
    require(
        len(rows) == integer(entry["multiplicity"], "the multiplicity"), "the multiplicity is not as stated"
    )
    top, cut = intervals[-1][1], Fraction(rational(witness["cut"], "the cut"))
    require(
        cut > top and _most_below(field, entries, size, top, cut) <= total,
        "other eigenvalues may lie this low",
    )
    return rows


def distinct_phases(field: Field, minimal: Polynomial, step: dict[str, Any], witness: dict[str, Any]) -> int:
    """The number of distinct exp(−iμ·dt) over the roots μ of the minimal polynomial."""
    plain, multiple, count = field.scalar(step["plain"]), field.scalar(step["pi"]), len(minimal) - 1
    sign = field.sign(multiple)
    if field.sign(plain) or not sign:
        require("intervals" not in witness, "this step needs no intervals")
        # π is transcendental, so phases are equal only for the step 0.
        return count if field.sign(plain) else 1
    require(
        {"intervals", "precision", "collisions"} <= set(witness),
        "a step that is a multiple of π needs intervals",
    )
    intervals, size = (
        _intervals(items(witness["intervals"], "the intervals", count)),
        field.scale(multiple, sign),
    )
    require(
        all(changes_sign(field, minimal, each) for each in intervals),
        "an interval is not shown to hold a root",
    )
    kept = dict(enumerate(intervals))
    for collision in items(witness["collisions"], "the collisions"):
        record(collision, "a collision", "index turns factor")
        position, turns = (
            index(collision["index"], "a collision's index", count),
            integer(collision["turns"], "turns"),
        )
        factor = read_polynomial(field, collision["factor"])
        common = divides(field, factor, minimal) and divides(
            field, factor, shifted(field, minimal, size, 2 * turns)
        )
        proved = turns > 0 and common and changes_sign(field, factor, intervals[position])
        require(proved and kept.pop(position, None), "a collision is not proved")
    bits = index(witness["precision"], "the precision", 2**20, 1)
    field.budget.spend(100 * len(kept) ** 2 * (1 + (bits >> 9) ** 2))
    middle, error = field.approximate(size, bits + 1)[0], Fraction(1, 2 ** (bits + 1))
    for low, high in itertools.combinations(kept.values(), 2):
        least, most = (high[0] - low[1]) * (middle - error) / 2, (high[1] - low[0]) * (middle + error) / 2
        require(least > 0 and math.ceil(least) > most, "two eigenvalues may collide that are not listed")
    return len(kept)
