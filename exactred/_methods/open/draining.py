"""A proof that the steady state is unique which needs no matrix, and so serves for any number of sites.

Let K = iH + ½ Σ γ·A†A, over the jumps A with positive rates γ. The support of a steady state is invariant
under K and every A. If the steady space has a dimension above 1, two steady states have orthogonal supports
(Baumgartner and Narnhofer, "Analysis of quantum semigroups with GKS-Lindblad generators II"). So the steady
state is unique if one basis state lies in every invariant subspace but 0. We then say that the system
*drains* to that basis state, and call its level on each site the site's *end*.

The *height* of a basis state is the sum of its levels' distances from the ends. Take the jumps that always
lower it. Apply as many of them as possible to a vector of an invariant subspace: they all kill what is left.
If K never raises the height, it may be applied between them, and what is left spans a subspace V that K
preserves. Otherwise K is not used, and V is a line.

Invariant: in all vectors of V the *settled* sites are at their ends. Each part of a lowering jump then kills
V, and so does each part of K that moves a settled site. If such a part acts on just one other site, it may
show that V has no weight on some of that site's levels. It may act on more sites by signs, as the string of a
fermion does, since those are invertible. The proof is complete once all sites are settled.

So a loss on every site is enough, whatever H is. A loss at one end of a chain is, if H conserves the number.

The same units show when there are several steady states: `charge_sector_count` looks for a conserved number.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._arithmetic.matrices import ExactMatrix, require_dense
from ..._arithmetic.sparse_rows import add_entry
from ..._base.jobs import report
from ..._numbers.numbers import Number
from ..._superoperators.sandwiches import ProductSum, SiteMatrix
from .point_generators import PointGenerator

# A product of matrix units |row⟩⟨column|, as triples (site, row, column) by rising site.
Units: TypeAlias = tuple[tuple[int, int, int], ...]
# An operator. |end⟩⟨end| never occurs, as the identity stands in for it, so the coefficients are unique.
UnitSum: TypeAlias = dict[Units, Number]

# A string of k Pauli matrices has 2^k terms. An operator with more terms than this is not used.
_MOST_TERMS = 2**16
_BYTES_PER_UNKNOWN = (
    2048  # in each equation for a charge, with a margin for time: some 800 qubits fit by default
)


class Drain(NamedTuple):
    """The witness of a proof.

    Attributes:
        ends: The level of each site in the basis state to which the system drains.
        lowering: The jumps that are used, by their positions in `OpenProblem.jumps_at`.
        uses_drift: Whether K is used.
    """

    ends: tuple[int, ...]
    lowering: list[int]
    uses_drift: bool


def _local_units(site: int, local: SiteMatrix, end: int) -> list[tuple[Units, int]]:
    """A whole matrix on one site, as the identity and the units other than |end⟩⟨end|."""
    entries = dict(local.table)
    at_end = entries.get((end, end), 0)
    terms: list[tuple[Units, int]] = []
    if at_end:
        terms.append(((), at_end))
        for level in range(local.levels):
            add_entry(entries, (level, level), -at_end)
    for (row, column), value in entries.items():
        terms.append((((site, row, column),), value))
    return terms


def _in_units(operator: ProductSum, ends: Sequence[int]) -> UnitSum:
    """The operator in units, or no terms at all if it has too many."""
    total: UnitSum = {}
    count = 0
    for product, value in operator.items():
        factors = [_local_units(site, local, ends[site]) for site, local in product]
        count += math.prod(map(len, factors))
        if count > _MOST_TERMS:
            return {}
        for choice in itertools.product(*factors):
            units = tuple(itertools.chain.from_iterable(unit for unit, _ in choice))
            add_entry(total, units, value * math.prod(entry for _, entry in choice))
    return total


def _largest_rise(operator: UnitSum, ends: Sequence[int]) -> int:
    """The most by which any term raises the height. It is 0 if there are no terms."""
    rises = []
    for units in operator:
        rises.append(sum(abs(row - ends[site]) - abs(column - ends[site]) for site, row, column in units))
    return max(rises, default=0)


def _is_odd_diagonal(operator: UnitSum) -> bool:
    """Whether it is a number, not 0, times a diagonal of odd integers, and so invertible.

    A string of signs is, as each sign is 1 − 2·|k⟩⟨k|.
    """
    if () not in operator:
        return False
    for units, value in operator.items():
        if units:
            half = value / (operator[()] * 2)
            is_whole = half.is_rational and half.to_fraction().denominator == 1
            if not is_whole or any(row != column for _, row, column in units):
                return False
    return True


def _read_levels(part: UnitSum) -> Iterator[tuple[int, int]]:
    """Pairs (site, level) on which no vector that this operator kills has any weight."""
    site = next((units[0][0] for units in part if len(units) == 1), None)
    # The operator as a matrix on that site, by row and column. Its entries act on the other sites.
    rows: dict[int, dict[int, UnitSum]] = defaultdict(dict)
    for units, value in part.items():
        others = tuple(unit for unit in units if unit[0] != site)
        if others == units:
            return
        _, row, column = next(unit for unit in units if unit[0] == site)
        rows[row].setdefault(column, {})[others] = value
    # A row with a single entry, which is invertible, reads that one level.
    for entries in rows.values():
        (column, entry), *more = entries.items()
        if site is not None and not more and _is_odd_diagonal(entry):
            yield site, column


def _emptied_levels(
    operator: UnitSum, ends: Sequence[int], settled: set[int], *, is_drift: bool
) -> Iterator[tuple[int, int]]:
    """Pairs (site, level) on which V has no weight, by the parts of this operator."""
    # The terms that take the settled sites to the same levels make one part, which acts on the other sites.
    parts: dict[Units, UnitSum] = defaultdict(dict)
    for units, value in operator.items():
        on_settled = tuple(unit for unit in units if unit[0] in settled)
        if all(column == ends[site] for site, _, column in on_settled):
            parts[on_settled][tuple(unit for unit in units if unit[0] not in settled)] = value
    if is_drift:
        parts.pop((), None)  # this part stays within V
    for part in parts.values():
        yield from _read_levels(part)


def _settles_all(
    levels: Sequence[int], ends: Sequence[int], lowering: Sequence[UnitSum], drift: UnitSum
) -> bool:
    """Whether these operators settle every site."""
    possible = [set(range(count)) for count in levels]
    settled: set[int] = set()
    while True:
        report("draining sites", len(settled), len(levels))
        for operator in (*lowering, drift):
            for site, level in _emptied_levels(operator, ends, settled, is_drift=operator is drift):
                possible[site].discard(level)
        wider = {site for site, left in enumerate(possible) if left == {ends[site]}}
        if len(wider) in (len(settled), len(levels)):
            return len(wider) == len(levels)
        settled = wider


def candidate_ends(generator: PointGenerator) -> list[tuple[int, ...]]:
    """All first levels, all last ones, and the states of least excitation, each also mended site by site."""
    kinds = generator.layout.sites.kinds
    first = [0] * len(kinds)
    last = [kind.levels - 1 for kind in kinds]
    unexcited = [kind.levels - 1 if kind.family in ("qubit", "spin") else 0 for kind in kinds]
    # A jump on one site says where that site should end.
    asked = {}
    for jump in generator.jumps.values():
        sites = {site for site, _ in itertools.chain.from_iterable(jump.operator)}
        if len(sites) == 1:
            for ends in (first, last):
                if _largest_rise(_in_units(jump.operator, ends), ends) < 0:
                    asked[min(sites)] = ends[min(sites)]
    candidates = []
    for ends in (unexcited, first, last):
        candidates.append(tuple(asked.get(site, end) for site, end in enumerate(ends)))
        candidates.append(tuple(ends))
    return list(dict.fromkeys(candidates))


def find_drain(generator: PointGenerator) -> Drain | None:
    """A proof that the steady state is unique. None proves nothing."""
    levels = generator.layout.levels
    drift = None
    for ends in candidate_ends(generator):
        lowering = {}
        for position, jump in generator.jumps.items():
            units = _in_units(jump.operator, ends)
            if _largest_rise(units, ends) < 0:
                lowering[position] = units
        if not lowering:
            continue
        if _settles_all(levels, ends, list(lowering.values()), {}):
            return Drain(ends, list(lowering), uses_drift=False)
        if drift is None:
            drift = generator.drift() if generator.pair_count <= _MOST_TERMS else {}
        units = _in_units(drift, ends)
        if _largest_rise(units, ends) <= 0 and _settles_all(levels, ends, list(lowering.values()), units):
            return Drain(ends, list(lowering), uses_drift=True)
    return None


def charge_sector_count(generator: PointGenerator) -> int:
    """A lower bound on the steady dimension, from a charge that H and all jumps conserve.

    A *charge* gives each level of each site a number, and a basis state the sum of those. If no term changes
    it, each of its values has a steady state of its own.
    """
    levels = generator.layout.levels
    firsts = [0, *itertools.accumulate(levels)]  # where each site's levels begin among the unknowns
    changes = set()
    for operator in (generator.hamiltonian, *(jump.operator for jump in generator.jumps.values())):
        terms = _in_units(operator, [0] * len(levels))
        if operator and not terms:
            return 1  # it has too many terms to look at
        for units in terms:
            changes.add(tuple(unit for unit in units if unit[1] != unit[2]))

    require_dense(
        len(changes) + len(levels), firsts[-1], "the search for a conserved charge", _BYTES_PER_UNKNOWN
    )
    equations = np.zeros((len(changes) + len(levels), firsts[-1]), dtype=np.int64)
    for number, units in enumerate(sorted(changes)):
        for site, row, column in units:
            equations[number, firsts[site] + row] = 1
            equations[number, firsts[site] + column] = -1
    equations[len(changes) + np.arange(len(levels)), firsts[:-1]] = 1  # each level 0 has the charge 0
    charges = ExactMatrix.whole(equations).kernel().values.parts[0].astype(object).sum(axis=1).tolist()
    # Raising the sites' charges one step at a time passes through this many distinct sums.
    return 1 + sum(len(set(charges[start:stop])) - 1 for start, stop in itertools.pairwise(firsts))
