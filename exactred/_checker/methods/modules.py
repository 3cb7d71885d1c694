"""The blocks of any generators: simple modules modulo a prime, which exact symmetries lift to ℂ."""

import itertools
from collections import Counter
from typing import Any, NamedTuple

from ..document import ROWS, integer, list_of, record, require, text
from ..field import Entries
from ..lemmas.blocks import Blocks, block_facts
from ..lemmas.norton import SIMPLE_MODULES, Simple, true_modules
from ..lemmas.ranks import Matrix, commute
from ..lemmas.sectors import MODULE, Sectors, copies_of, read_module
from ..lemmas.spans import read_prime, read_roots
from ..problem import Method, Problem, read_matrix

_ROOT = record(root=integer, algebra=SIMPLE_MODULES, commutant=SIMPLE_MODULES, optional="commutant")
MODULES_KEYS: dict[str, Any] = {
    "method": text,
    "module": MODULE,
    "symmetries": list_of(ROWS),
    "modular": record(prime=integer, roots=list_of(_ROOT)),
}


class ProvedModules(NamedTuple):
    """The blocks; the generators and symmetries on a module of this size; and each root's simple modules."""

    blocks: Blocks
    size: int
    matrices: list[Entries]
    symmetries: list[Entries]
    simples: list[list[Simple]]


def _blocks(simples: list[Simple], sectors: Sectors) -> Blocks:
    blocks: Counter[tuple[int, int]] = Counter()
    for module in simples:
        copies = sum(
            copies_of(sectors, (k for k, entry in enumerate(seed) if entry)) for seed in module.seeds
        )
        blocks[module.dim // module.degree, copies] += module.degree
    return blocks


def proved_modules(problem: Problem, witness: dict[str, Any]) -> ProvedModules:
    """The blocks modulo a prime, which exact symmetries show to be those over ℂ."""
    field, budget = problem.field, problem.budget
    matrices, sectors = read_module(problem, witness["module"])
    size, prime = len(sectors), read_prime(witness["modular"]["prime"])
    symmetries = [read_matrix(field, each, size, "a symmetry") for each in witness["symmetries"]]
    maps = [Matrix.of(field, entries, size) for entries in matrices]
    commuting = [Matrix.of(field, entries, size) for entries in symmetries]
    pairs = itertools.product(maps, commuting)
    require(all(commute(a, b, budget) for a, b in pairs), "a symmetry does not commute with a generator")
    # The polynomial may be reducible, so every one of its roots modulo the prime is checked.
    proofs = witness["modular"]["roots"]
    roots = read_roots(field.polynomial, [proof["root"] for proof in proofs], prime, budget)
    simples = []
    for proof, root in zip(proofs, roots):
        simples.append(true_modules(field, proof, maps, commuting, prime, root))
    blocks = [_blocks(modules, sectors) for modules in simples]
    require(all(other == blocks[0] for other in blocks), "the blocks differ between the roots")
    return ProvedModules(blocks[0], size, matrices, symmetries, simples)


def module_blocks(problem: Problem, witness: dict[str, Any]) -> dict[str, Any]:
    return block_facts(proved_modules(problem, witness).blocks)


MODULES = Method(record(**MODULES_KEYS), module_blocks)
