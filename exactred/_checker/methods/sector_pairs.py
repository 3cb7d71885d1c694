"""A closed model's observable space, as a closure on matrices between pairs of sectors.

Let the rows of P be the split's basis, and let G hold the weights. If G·H is symmetric and P·Hᵀ = M·P, then
in the coordinates P·G·X·Pᵀ the commutator with H is Y ↦ M·Y − Y·Mᵀ, between any two copies of sectors.
"""

import itertools
import math
from collections import defaultdict
from functools import reduce
from types import SimpleNamespace
from typing import Any, cast

from ..budget import Budget
from ..document import ROWS, integers, list_of, of_length, record, require, text
from ..field import Entries, Field
from ..lemmas.ranks import Matrix, Row, Rule, commute, longest, product
from ..lemmas.residues import Residues
from ..lemmas.spaces import either_closure, space_dim
from ..lemmas.split import SPLIT, Split
from ..open.problem import OpenProblem, Operand, open_shape
from ..open.strings import Spelling
from ..problem import Method, Operator, Problem, read_matrix
from .operators import made_rational

Blocks = dict[tuple[int, int, int], int]  # the entry (r, s) on the module, of each observable: by (r, s, it)


def _entries(problem: OpenProblem, operand: Operand) -> Entries:
    """A rational operator on the whole space, or one that is so when divided by i."""
    entries: Entries = {}
    for string, value in Spelling(problem, "units", []).coefficients(operand).items():
        row = column = 0
        for letter, levels in zip(string, problem.levels):
            row, column = row * levels + letter // levels, column * levels + letter % levels
        entries[row, column] = value
    return made_rational(problem.field, entries)


def _transposed(matrix: Matrix, budget: Budget) -> Matrix:
    columns: list[Row] = [[] for _ in matrix.rows]
    for number, row in enumerate(matrix.rows):
        budget.hold(len(row), 80)
        for column, entry in row:
            columns[column].append((number, entry))
    return Matrix(columns, 1, budget)


def _between_copies(problem: OpenProblem, field: Field, split: Split, weights: list[int]) -> dict[Any, Any]:
    """By two sectors, and then by a copy of each, the observables' blocks. Zero ones are left out."""
    budget = field.budget
    homes = []  # each vector's sector, copy and coordinate on the module
    for sector, run in enumerate(split.runs):
        homes += [(sector, copy, r) for copy, r in itertools.product(range(split.copies[sector]), run)]
    basis = Matrix([row.items() for row in split.basis], 1, budget)
    between: dict[Any, Any] = defaultdict(lambda: defaultdict(dict))
    for index, operand in enumerate(problem.operands("observables")):
        whole = Matrix.of(field, _entries(problem, operand), len(weights))
        weighted = Matrix([[(c, w * x) for c, x in row] for w, row in zip(weights, whole.rows)], 1, budget)
        left = []
        for row in product(basis, weighted, 1, budget):
            budget.hold(len(row), 100, longest(list(row.values())))
            left.append(row.items())
        right = _transposed(basis, budget)
        for (ket, ket_copy, r), row in zip(homes, product(Matrix(left, 1, budget), right, 1, budget)):
            budget.hold(len(row), 500, longest(list(row.values())))
            for column, entry in row.items():
                bra, bra_copy, s = homes[column]
                between[ket, bra][ket_copy, bra_copy][r, s, index] = entry
    return between


def _moved(blocks: Blocks, scalar: Matrix, budget: Budget) -> Blocks:
    """The transpose of scalarᵀ times each block. Twice, that multiplies from both sides."""
    total: Blocks = defaultdict(int)
    bits = longest(list(blocks.values())), scalar.norm.bit_length()
    budget.compute(sum(5 + 5 * len(scalar.rows[r]) for r, _, _ in blocks), *bits)
    for (r, s, index), value in blocks.items():
        for column, entry in scalar.rows[r]:
            total[s, column, index] += entry * value
        budget.borrow(len(total), 200, sum(bits))
    return {key: value for key, value in total.items() if value}


def _add(echelon: dict[Any, Blocks], rest: Blocks, budget: Budget) -> bool:
    """Add a vector to a span over ℚ, whose rows are filed by their first keys, and say whether it was new."""
    while rest and (pivot := min(rest)) in echelon:
        row = echelon[pivot]
        budget.compute(20 * len(rest | row), longest(list(rest.values())), longest(list(row.values())))
        difference = {k: row[pivot] * rest.get(k, 0) - rest[pivot] * row.get(k, 0) for k in rest | row}
        common = math.gcd(*difference.values())
        rest = {key: value // common for key, value in difference.items() if value}
    if rest:
        budget.hold(len(rest), 200, longest(list(rest.values())))
        echelon[min(rest)] = rest
    return bool(rest)


def _means(ring: Residues, maps: list[Matrix], run: range, nest: Any, factors: list[list[int]]) -> set[int]:
    """For each eigenvalue of the member on one sector, the mean of its conjugates modulo the prime."""
    ring.budget.hold(len(maps) * len(run) ** 2, 40)
    squares = []
    for matrix in maps:
        rows = map(dict, matrix.rows[run.start : run.stop])
        squares.append([[row.get(k, 0) % ring.prime for k in run] for row in rows])
    member = ring.nested(nest, squares)
    for factor in factors:
        is_monic = 1 < len(factor) <= min(len(run) + 1, ring.prime) and factor[-1] == 1
        is_irreducible = is_monic and ring.is_irreducible(ring.read(factor, "a factor", len(factor)))
        require(is_irreducible, "a factor of a sector is not monic and irreducible")
    value = reduce(ring.compose, (ring.polynomial_at(factor, member) for factor in factors))
    require(not any(map(any, value)), "the factors do not annihilate the member")
    return {-factor[-2] * pow(len(factor) - 1, -1, ring.prime) % ring.prime for factor in factors}


def observable_dim(problem: OpenProblem, witness: dict[str, Any]) -> dict[str, Any]:
    budget, size = problem.budget, math.prod(problem.levels)
    field = Field({"polynomial": [0, 1]}, budget)
    of_length(witness["split"]["basis"]["rows"], "the basis of the sectors", size)
    weights = list(map(math.prod, itertools.product(*problem.weights)))
    terms = []
    for generator in problem.entry["generators"]:
        entries = _entries(problem, Operand(problem.sum(generator["hamiltonian"]), {}))
        weighted = {at: field.scale(value, weights[at[0]]) for at, value in entries.items()}
        is_symmetric = all(weighted.get((c, r)) == value for (r, c), value in weighted.items())
        require(is_symmetric and not generator["jumps"], "a generator has jumps, or is not symmetric")
        terms.append(Operator(entries=entries))
    closed = SimpleNamespace(field=field, budget=budget, size=size, generators=terms)  # all that Split reads
    split = Split(cast(Problem, closed), witness["split"])
    maps = [_transposed(matrix, budget) for matrix in split.matrices]
    scalars = [Matrix([[(r, 1)] for r in range(split.size)], 1, budget)]
    for listed in witness["scalars"]:
        scalars.append(Matrix.of(field, read_matrix(field, listed, split.size, "a scalar"), split.size))
        commutes = all(commute(scalars[-1], matrix, budget) for matrix in split.matrices)
        require(commutes, "a scalar does not commute with a generator")

    ring = Residues(witness["split"]["prime"], budget)
    nest = [ring.read(form, "a member's form", len(maps)) for form in witness["member"]]
    factors = of_length(witness["factors"], "the list of the sectors' factors", len(split.runs))
    means = [_means(ring, maps, run, nest, listed) for run, listed in zip(split.runs, factors)]
    between = _between_copies(problem, field, split, weights)
    labels = of_length(witness["groups"], "the list of the pairs' groups", len(between))
    group_of_gap: dict[int, int] = {}
    rows: list[list[Row]] = [[] for _ in range(len(maps) + 1)]  # of each commutator, and then of the groups
    starts: list[list[int]] = [[] for _ in problem.entry["observables"]]
    for (ket, bra), group in zip(sorted(between), labels):
        budget.spend(100 * len(means[ket]) * len(means[bra]))
        gaps = {(a - b) % ring.prime for a, b in itertools.product(means[ket], means[bra])}
        require(all(group_of_gap.setdefault(g, group) == group for g in gaps), "two groups may share a gap")
        echelon: dict[Any, Blocks] = {}
        for _, blocks in sorted(between[ket, bra].items()):
            if not _add(echelon, blocks, budget):
                continue
            for left, right in itertools.product(scalars, repeat=2):
                _add(echelon, _moved(_moved(blocks, left, budget), right, budget), budget)
            width = len(split.runs[bra])
            for here, (r, s) in enumerate(itertools.product(split.runs[ket], split.runs[bra]), len(rows[0])):
                for of_map, matrix in zip(rows, maps):
                    of_map.append([(here + (k - r) * width, entry) for k, entry in matrix.rows[r]])
                    of_map[-1] += [(here + k - s, -entry) for k, entry in matrix.rows[s]]
                rows[-1].append([(here, group)])
                for index, start in enumerate(starts):
                    start.append(blocks.get((r, s, index), 0))
                budget.hold(len(starts) + sum(len(of_map[-1]) + 1 for of_map in rows), 100)

    count = len(rows[0])
    require(0 < count == len(witness["space"]["partition"]), "a partition of pairs has a wrong length")
    bits = longest([*labels, *(2 * matrix.norm for matrix in maps)])
    rules = [Rule(of_map.__getitem__, 1, sum(map(len, of_map)) // count + 1, bits) for of_map in rows]
    return {"dim": space_dim(field, witness["space"], rules, starts)}


_LISTS = list_of(integers, may_be_empty=False)
_KEYS: dict[str, Any] = {"member": _LISTS, "factors": list_of(_LISTS), "groups": integers}
_WITNESS = record(method=text, split=SPLIT, scalars=list_of(ROWS), space=either_closure, **_KEYS)
OBSERVABLES = Method(_WITNESS, observable_dim, open_shape, OpenProblem)
