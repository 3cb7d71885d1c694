"""The position and the multiplicity of an energy level, on one copy of each total spin."""

import math
from typing import Any

from ..document import record, require, text
from ..lemmas.levels import top_vectors
from ..lemmas.sectors import copies_of, total_spins
from ..lemmas.states import LEVELS_KEYS
from ..problem import Method, Problem


def level_facts(problem: Problem, witness: dict[str, Any]) -> dict[str, Any]:
    kind, stated = problem.only_state()
    require(kind == "eigenstate", "the state is not an eigenstate")
    (entries,), sectors = total_spins(problem, [problem.hamiltonian(stated["at"])])
    # Basis vector m of a sector is the sum of all states with m ones on its free sites.
    weights = []
    for free in range(problem.sites, -1, -2):
        weights += [math.comb(free, ones) for ones in range(free + 1)]
    vectors = top_vectors(problem.field, entries, len(sectors), weights, stated["level"], witness)
    copies = sum(copies_of(sectors, vector) for vector in vectors)
    require(copies == stated["multiplicity"], "the copies of the total spins do not give the multiplicity")
    return {}


TOTAL_SPIN = Method(record(method=text, **LEVELS_KEYS), level_facts)
