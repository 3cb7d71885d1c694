"""The blocks over ℂ, as a count for each pair (size, multiplicity)."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import Any

from .document import index, integer, items, record, require
from .field import Field, common_denominator
from .frames import merged
from .norton import simple_modules
from .polynomials import chain, evaluate, read_polynomial
from .problem import Entries, Problem, accumulate, read_matrix, read_rows
from .ranks import Matrix, Row, Vector, rank, read_prime, require_independent, vector_of
from .spins import total_spins

Blocks = dict[tuple[int, int], int]
Sectors = list[tuple[int, int]]  # for each coordinate: its sector, and how many copies of it the space has


def _module(problem: Problem, witness: dict[str, Any]) -> tuple[list[Entries], Sectors]:
    require(witness["module"] in ("full", "total spin"), "the module is of no known kind")
    if witness["module"] == "total spin":
        return total_spins(problem)
    problem.budget.hold(problem.size)
    return [problem.entries(each) for each in problem.generators], [(0, 1)] * problem.size


def _copies(sectors: Sectors, positions: Sequence[int]) -> int:
    found = {sectors[position] for position in positions}
    require(len(found) == 1, "a vector does not lie in one sector")
    return found.pop()[1]


def _require_commuting(field: Field, a: Matrix, b: Matrix, failure: str) -> None:
    for own, other in zip(a.rows, b.rows):
        field.budget.spend(3 * (sum(len(b.rows[k]) for k, _ in own) + sum(len(a.rows[k]) for k, _ in other)))
        forward = [(column, x * y) for k, x in own for column, y in b.rows[k]]
        require(
            not merged(forward + [(column, -x * y) for k, x in other for column, y in a.rows[k]]), failure
        )


def diagonal_blocks(problem: Problem, witness: Any) -> Blocks:
    matrices, sectors = _module(problem, record(witness, "the witness", "method module"))
    field = problem.field
    require(all(row == column for each in matrices for row, column in each), "a generator is not diagonal")
    for each in matrices:
        values = {field.zero, *each.values()}
        # Values that differ as polynomials in θ must differ at the root too.
        for a, b in itertools.combinations(values, 2) if any(any(value[1:]) for value in values) else ():
            field.sign(field.add(a, field.scale(b, -1)))
    sizes: Counter[Any] = Counter()
    problem.budget.spend(5 * len(sectors) * len(matrices))
    for k, (_, copies) in enumerate(sectors):
        sizes[tuple(each.get((k, k)) for each in matrices)] += copies
    return Counter((1, size) for size in sizes.values())


def commuting_blocks(problem: Problem, witness: Any) -> Blocks:
    """One combination has the stated eigenspaces, and every generator is a function of it."""
    record(witness, "the witness", "method module weights lead groups primes", "denominator numerators")
    (matrices, sectors), field = _module(problem, witness), problem.field
    size, degree = len(sectors), field.degree
    maps = [Matrix.of(field, each, size) for each in matrices]
    for a, b in itertools.combinations(maps, 2):
        _require_commuting(field, a, b, "the generators do not commute")
    weights = [integer(each, "a weight") for each in items(witness["weights"], "the weights", len(maps))]
    lead = index(witness["lead"], "the leading generator", len(maps))
    require(weights[lead], "the leading generator has the weight 0")
    combination: Entries = {}
    for weight, entries in zip(weights, matrices):
        for key, value in entries.items():
            accumulate(field, combination, key, field.scale(value, weight))
    element = Matrix.of(field, combination, size)
    spanning, separating = map(read_prime, items(witness["primes"], "the primes", 2))
    divisor = read_polynomial(field, witness.get("denominator", [1]), monic=False)
    blocks: Counter[tuple[int, int]] = Counter()
    krylov: list[Vector] = []
    pairs, mixture = [], [0] * (size * degree)
    for group in items(witness["groups"], "the groups"):
        polynomial = read_polynomial(field, record(group, "a group", "polynomial vectors")["polynomial"])
        rows = read_rows(field, group["vectors"], size, "a group's vectors")[0]
        require(
            rows and len(krylov) + len(rows) * (len(polynomial) - 1) <= size,
            "a group has too few or too many vectors",
        )
        for row in rows:
            vector = vector_of(field, row, size)
            require(
                not any(evaluate(field, polynomial, element, vector)[0]),
                "a vector is not in its polynomial's kernel",
            )
            pairs.append((vector, *evaluate(field, divisor, element, vector)))
            krylov += chain(element, pairs[-1][1], len(polynomial) - 1, spanning)
        mixture = [a + b for a, b in zip(mixture, pairs[-len(rows)][1])]
        blocks[1, sum(_copies(sectors, list(row)) for row in rows)] += len(polynomial) - 1
    require(len(krylov) == size, "the groups do not fill the space")
    require_independent(field, krylov, spanning, "the groups' vectors are not independent modulo the prime")
    require_independent(
        field,
        chain(element, mixture, blocks.total(), separating),
        separating,
        "the eigenvalues are not shown distinct",
    )
    scalar = [not each or each == {(k, k): each.get((0, 0)) for k in range(size)} for each in matrices]
    others = [each for k, each in enumerate(maps) if k != lead and not scalar[k] and blocks.total() < size]
    for matrix, entry in zip(others, items(witness.get("numerators", []), "the numerators", len(others))):
        numerator = read_polynomial(field, entry, monic=False)
        for vector, divided, scale in pairs:
            image, image_scale = evaluate(field, numerator, element, vector)
            same = [x * image_scale for x in matrix(divided)] == [
                x * scale * matrix.denominator for x in image
            ]
            require(same, "a generator is not a function of the combination")
    return blocks


def _modulo(problem: Problem, entries: Entries, size: int, prime: int, root: int) -> Matrix:
    denominator = common_denominator(entries.values())
    require(denominator % prime, "the prime divides a denominator")
    problem.budget.spend(5 * len(entries) * problem.field.degree)
    powers = [pow(root, k, prime) * pow(denominator, -1, prime) for k in range(problem.field.degree)]
    rows: list[Row] = [[] for _ in range(size)]
    for (row, column), value in entries.items():
        rows[row].append(
            (column, sum(int(x * denominator) * power for x, power in zip(value, powers)) % prime)
        )
    return Matrix(rows, 1, problem.budget)


def _blocks_modulo(
    problem: Problem, proof: Any, maps: list[Matrix], symmetries: list[Matrix], sectors: Sectors, prime: int
) -> Blocks:
    blocks: Counter[tuple[int, int]] = Counter()
    basis: list[Vector] = []
    commutant = 0
    for module in simple_modules(proof["algebra"], maps, prime, problem.budget):
        basis += module.basis
        copies = sum(_copies(sectors, [k for k, entry in enumerate(seed) if entry]) for seed in module.seeds)
        blocks[module.dim // module.degree, copies] += module.degree
        commutant += module.degree * len(module.seeds) ** 2
    require(
        len(basis) == len(sectors) == rank(basis, prime, problem.budget),
        "the modules do not add up to the space",
    )
    require(("commutant" in proof) == bool(symmetries), "the symmetries and their modules must come together")
    own = simple_modules(proof["commutant"], symmetries, prime, problem.budget) if symmetries else []
    generated = sum(module.dim**2 // module.degree for module in own)
    require(max(generated, 1) >= commutant, "the symmetries are not shown to generate the commutant")
    return blocks


def module_blocks(problem: Problem, witness: Any) -> Blocks:
    """The blocks modulo a prime, which exact symmetries show to be those over ℂ."""
    record(witness, "the witness", "method module symmetries modular")
    (matrices, sectors), field = _module(problem, witness), problem.field
    size, prime = (
        len(sectors),
        read_prime(record(witness["modular"], "the modular witness", "prime roots")["prime"]),
    )
    symmetries = [
        read_matrix(field, each, size, "a symmetry")
        for each in items(witness["symmetries"], "the symmetries")
    ]
    exact = [[Matrix.of(field, each, size) for each in group] for group in (matrices, symmetries)]
    for a, b in itertools.product(*exact):
        _require_commuting(field, a, b, "a symmetry does not commute with a generator")
    roots, results = set(), []
    # The polynomial may be reducible, so every one of its roots modulo the prime is checked.
    for proof in items(witness["modular"]["roots"], "the roots", field.degree):
        root = index(record(proof, "a root's witness", "root algebra", "commutant")["root"], "a root", prime)
        is_root = sum(value * pow(root, k, prime) for k, value in enumerate(field.polynomial)) % prime == 0
        require(
            is_root and root not in roots,
            "the roots are not the polynomial's distinct roots modulo the prime",
        )
        roots.add(root)
        maps, others = (
            [_modulo(problem, each, size, prime, root) for each in group] for group in (matrices, symmetries)
        )
        results.append(_blocks_modulo(problem, proof, maps, others, sectors, prime))
    require(all(each == results[0] for each in results), "the blocks differ between the roots")
    return results[0]
