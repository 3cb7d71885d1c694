"""The space on which blocks are found: the full one, or one copy of each total spin."""

import itertools
import math
from collections.abc import Iterable

from ..document import matching, require
from ..field import Entries, accumulate
from ..problem import Operator, Problem

Sectors = list[tuple[int, int]]  # for each coordinate: its sector, and how many copies of it the space has

MODULE = matching("full|total spin", '"full" or "total spin"')


def total_spins(problem: Problem, operators: list[Operator]) -> tuple[list[Entries], list[tuple[int, int]]]:
    """The operators on one copy of each total spin, and each coordinate's sector and number of copies."""
    from .occupation import coefficients_by_letters, placements, symmetric_sum

    problem.budget.loaded.add("lemmas.occupation")
    sites, field = problem.sites, problem.field
    problem.budget.spend(sites**3)
    problem.budget.hold(sites**2, 2)
    matrices: list[Entries] = [{} for _ in operators]
    kinds = [coefficients_by_letters(problem, each, [problem.size - 1]) for each in operators]
    sectors: list[tuple[int, int]] = []
    for pairs in range(sites // 2 + 1):
        free, offset = sites - 2 * pairs, len(sectors)
        sectors += [(pairs, math.comb(sites, pairs) - (math.comb(sites, pairs - 1) if pairs else 0))] * (
            free + 1
        )
        for matrix, own in zip(matrices, kinds):
            for ((xs, ys, zs),), value in own.items():
                # A singlet turns 1 + xX + yY + zZ into 1 − x² − y² − z². The sign of y² is in `value`.
                problem.budget.spend(10 * (xs + 1) * (ys + 1) * (zs + 1))
                for a, b, c in itertools.product(range(xs // 2 + 1), range(ys // 2 + 1), range(zs // 2 + 1)):
                    weight = (-1) ** (a + c) * placements((a, b, c), pairs)
                    rest = xs - 2 * a, ys - 2 * b, zs - 2 * c
                    for (row, column), count in symmetric_sum(problem, rest, free).items() if weight else ():
                        accumulate(
                            field, matrix, (offset + row, offset + column), field.scale(value, weight * count)
                        )
    return matrices, sectors


def read_module(problem: Problem, name: str) -> tuple[list[Entries], Sectors]:
    """The generators' matrices on the named module, and its sectors."""
    if name == "total spin":
        return total_spins(problem, problem.generators)
    problem.budget.hold(problem.size, 8)
    return [problem.entries(each) for each in problem.generators], [(0, 1)] * problem.size


def copies_of(sectors: Sectors, positions: Iterable[int]) -> int:
    """How many times a vector with these coordinates counts."""
    found = {sectors[position] for position in positions}
    require(len(found) == 1, "a vector does not lie in one sector")
    return found.pop()[1]
