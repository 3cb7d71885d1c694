"""A unique steady state: one basis state lies in every subspace that the jumps and the drift preserve.

The drift is K = iH + ½ Σ rate·A†A. Each such subspace holds a subspace V, not 0, that all lowering jumps
kill, and that K preserves if it is used. Invariant: all vectors of V have each settled site on its end level.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ..document import boolean, in_range, integers, of_length, record, require, text
from ..field import Field, Scalar, accumulate
from ..open.problem import JUMPS, OpenProblem, Sum, open_shape
from ..open.strings import Spelling
from ..problem import Method

Units = tuple[tuple[int, int, int], ...]  # a product of matrix units, as triples (site, row, column)
UnitSum = dict[Units, Scalar]


def _in_units(spelling: Spelling, terms: Sum, ends: list[int]) -> UnitSum:
    """With the identity in place of each |end⟩⟨end|, so that the coefficients are unique."""
    field = spelling.field
    total: UnitSum = {}
    for product, value in terms.items():
        options = []
        for site, local in product:
            entries = spelling.problem.locals[local]
            field.keep(len(entries), 0)
            on_site: UnitSum = {((site, *position),): entry for position, entry in entries.items()}
            if at_end := entries.get((ends[site], ends[site])):
                on_site[()] = at_end
                for level in range(spelling.levels[site]):
                    accumulate(field, on_site, ((site, level, level),), field.scale(at_end, -1))
            options.append(list(on_site.items()))
        spelling.charge_for_choices(options)
        for choice in itertools.product(*options):
            field.budget.hold(1, 8 * len(choice))
            units = tuple(itertools.chain.from_iterable(unit for unit, _ in choice))
            accumulate(field, total, units, spelling.product([value, *(entry for _, entry in choice)]))
    return total


def _rises(operator: UnitSum, ends: list[int]) -> Iterator[int]:
    """By how much each term raises the height, which is the sum of the levels' distances from the ends."""
    for units in operator:
        yield sum(abs(row - ends[site]) - abs(column - ends[site]) for site, row, column in units)


def _is_invertible(field: Field, operator: UnitSum) -> bool:
    """True for a number, not 0, times a diagonal of odd integers, such as a string of signs."""
    constant = operator.get((), field.zero)
    if not field.is_nonzero(constant):
        return False
    power = next(k for k, x in enumerate(constant) if x)
    for units, value in operator.items():
        ratio = field.scale(value, 1 / Fraction(constant[power]))[power]
        is_even_multiple = ratio % 2 == 0 and value == field.scale(constant, ratio)
        if units and not (is_even_multiple and all(row == column for _, row, column in units)):
            return False
    return True


def _emptied(
    problem: OpenProblem, operator: UnitSum, ends: list[int], settled: set[int], *, is_drift: bool
) -> Iterator[tuple[int, int]]:
    """Pairs (site, level) on which V has no weight.

    The terms that take the settled sites to the same levels make a part, which acts on the other sites. It
    kills V, unless it is the part of K that moves no settled site.
    """
    problem.budget.spend(sum(20 + 10 * len(units) for units in operator))
    parts: dict[Units, UnitSum] = {}
    for units, value in operator.items():
        moved = tuple(unit for unit in units if unit[0] in settled)
        if all(column == ends[site] for site, _, column in moved) and (moved or not is_drift):
            parts.setdefault(moved, {})[tuple(unit for unit in units if unit[0] not in settled)] = value
    for part in parts.values():
        site = next((units[0][0] for units in part if len(units) == 1), None)
        if site is None or not all(any(unit[0] == site for unit in units) for units in part):
            continue
        rows: dict[int, dict[int, UnitSum]] = {}  # a matrix on that site, whose entries act on the others
        for units, value in part.items():
            _, row, column = next(unit for unit in units if unit[0] == site)
            others = tuple(unit for unit in units if unit[0] != site)
            rows.setdefault(row, {}).setdefault(column, {})[others] = value
        for entries in rows.values():
            (column, entry), *more = entries.items()
            if not more and _is_invertible(problem.field, entry):
                yield site, column


def _regrouped(
    spelling: Spelling, jumps: list[Any], listed: dict[Any, Scalar], ends: list[int]
) -> tuple[list[Any], dict[Any, Scalar]]:
    """The keys and the rates of the witness's own jumps, which must have the dissipator of the listed ones.

    Σ rate·D[A] is linear in the matrix Σ rate·v·v†, where v holds the coefficients of A in units.
    """
    field = spelling.field
    keys = []
    rates: dict[Any, Scalar] = {}
    surplus = dict(listed)
    for rate, terms in jumps:
        keys.append(frozenset(spelling.problem.sum(terms).items()))
        accumulate(field, rates, keys[-1], field.scalar(rate))
        accumulate(field, surplus, keys[-1], field.scale(field.scalar(rate), -1))
    difference: dict[tuple[Units, Units], Scalar] = {}
    for key, rate in surplus.items():
        vector = _in_units(spelling, dict(key), ends)
        field.keep(len(vector) ** 2, 0)
        for right, right_value in vector.items():
            factor = field.multiply(rate, field.conjugate(right_value))
            for left, left_value in vector.items():
                accumulate(field, difference, (left, right), field.multiply(left_value, factor))
    require(not difference, "the witness's jumps are not those of the generators at the point")
    return keys, rates


def unique_dim(problem: OpenProblem, witness: dict[str, Any]) -> dict[str, Any]:
    field, spelling = problem.field, Spelling(problem, "strings", [])
    ends = of_length(witness["ends"], "the list of ends", len(problem.levels))
    for end, levels in zip(ends, problem.levels):
        in_range(end, "an end", levels)

    # The theorem is about Lindbladians.
    hamiltonian, keys, rates = problem.at_the_point()
    if "jumps" in witness:
        keys, rates = _regrouped(spelling, witness["jumps"], rates, ends)
    skew = problem.adjoint(hamiltonian)
    problem.add_multiple(skew, hamiltonian, field.of(-1))
    require(not _in_units(spelling, skew, ends), "the Hamiltonian is not Hermitian at the point")
    require(all(field.sign(rate) >= 0 for rate in rates.values()), "a rate is negative at the point")
    if "states" in problem.entry:  # the trace is then a conserved form on their reachable space
        traces = (spelling.traces(state, [(0,) * len(ends)])[0] for state in problem.operands("states"))
        require(any(map(field.is_nonzero, traces)), "every state has the trace 0")

    operators = []
    for position in witness["lowering"]:
        key = keys[in_range(position, "the number of a jump", len(keys))]
        require(field.is_nonzero(rates.get(key, field.zero)), "a lowering jump has the rate 0")
        operators.append(_in_units(spelling, dict(key), ends))
        require(all(rise < 0 for rise in _rises(operators[-1], ends)), "a jump does not lower the height")
    drift: Sum = {}
    if witness["drift"]:
        problem.add_multiple(drift, hamiltonian, field.power_of_i(1))
        for key, rate in rates.items():
            squared = problem.multiply(problem.adjoint(dict(key)), dict(key))
            problem.add_multiple(drift, squared, field.scale(rate, Fraction(1, 2)))
    operators.append(_in_units(spelling, drift, ends))
    require(all(rise <= 0 for rise in _rises(operators[-1], ends)), "the drift raises the height")

    field.budget.hold(sum(problem.levels), 100)
    possible = [set(range(levels)) - {end} for end, levels in zip(ends, problem.levels)]
    settled: set[int] = set()
    while len(settled) < len(ends):
        field.budget.spend(5 * (len(ends) + len(operators)))
        for operator in operators:
            for site, level in _emptied(problem, operator, ends, settled, is_drift=operator is operators[-1]):
                possible[site].discard(level)
        wider = {site for site, others in enumerate(possible) if not others}
        require(wider != settled, "some site is not shown to drain")
        settled = wider
    return {"dim": 1}


_WITNESS = record(method=text, ends=integers, lowering=integers, drift=boolean, jumps=JUMPS, optional="jumps")
DRAIN = Method(_WITNESS, unique_dim, open_shape, OpenProblem)
