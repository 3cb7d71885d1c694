"""Bosons with no cut-off, as the sites of an open system that have "0 levels".

Such a site has no matrices. An operator on it is a sum of monomials adag^p·a^q, held as a table with the keys
(p, q). The monomials are independent, and their products follow from [a, adag] = 1 alone. A state on it is
coherent, thermal, or a table of units |j⟩⟨k| in the scaled basis e_k = adag^k·|0⟩, in which

    adag^p·a^q·e_j = j!/(j − q)!·e_(j − q + p),  and that is 0 if q > j.

A letter numbers a pair: (p, q) if the observables are closed, and (j, k) if the states are.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

from ..budget import INTEGER_BYTES, Budget
from ..document import in_range, require
from ..field import Entries, Field, Scalar, accumulate
from .generators import Action
from .problem import COUNT, FACTOR, OpenProblem, Operand, Sum
from .strings import Combination, Spelling

BOSON = 0  # the number of levels that marks such a site
_UNITS = -1  # in place of it, to keep a table of units apart from one of monomials

_LADDER = rf"(adag|a)({COUNT})(?:\^([1-9][0-9]{{0,4}}))?"
_MODE_STATE = rf"([CT])({COUNT})_({COUNT})"
BOSON_FACTOR = f"(?:{_LADDER}|{_MODE_STATE}|{FACTOR})"

Pair = tuple[int, int]
Factor = tuple[int, Scalar, int | None]  # a site, a coefficient, and the number of a local table


def _pair_of(letter: int) -> Pair:
    """Pairs are numbered by their sum, and then by their second item."""
    total = (math.isqrt(8 * letter + 1) - 1) // 2
    second = letter - total * (total + 1) // 2
    return total - second, second


def _falling(top: int, count: int, budget: Budget) -> int:
    """top·(top − 1)···(top − count + 1)."""
    bits = count * top.bit_length()
    budget.compute(5 + count, bits, top.bit_length())
    budget.hold(1, INTEGER_BYTES, bits)
    return math.perm(top, count)


def _ordered(first: Pair, second: Pair, budget: Budget) -> Iterator[tuple[Pair, int]]:
    """The product of two monomials, by Wick's theorem: a sum over the number k of contracted pairs."""
    (p, q), (r, s) = first, second
    for k in range(min(q, r) + 1):
        ways = _falling(q, k, budget) * _falling(r, k, budget)
        budget.compute(2, ways.bit_length(), ways.bit_length())
        yield (p + r - k, q + s - k), ways // _falling(k, k, budget)


def _on_left(monomial: Pair, unit: Pair, budget: Budget) -> Iterator[tuple[Pair, int]]:
    (p, q), (j, k) = monomial, unit
    if j >= q:
        yield (j - q + p, k), _falling(j, q, budget)


def _on_right(unit: Pair, monomial: Pair, budget: Budget) -> Iterator[tuple[Pair, int]]:
    """Row k of the monomial has its one entry in the column that it takes to level k."""
    (j, k), (p, q) = unit, monomial
    if k >= p:
        yield (j, k - p + q), _falling(k - p + q, q, budget)


def _product(field: Field, left: Entries, right: Entries, rule: Any = _ordered) -> Entries:
    """The product of two tables, where `rule` multiplies one key of each."""
    field.budget.spend(20 * len(left) * len(right))
    total: Entries = {}
    for first, a in left.items():
        for second, b in right.items():
            value = field.multiply(a, b)
            for key, ways in rule(first, second, field.budget):
                accumulate(field, total, key, field.scale(value, ways))
    return total


class BosonProblem(OpenProblem):
    """`mode_states` has each local that is a coherent or a thermal state, as C or T and its parameter."""

    def __init__(self, entry: dict[str, Any], budget: Budget) -> None:
        self.bosons = {site for site, count in enumerate(entry["levels"]) if count == BOSON}
        # The base class sees one level in place of each boson.
        stand_in = entry | {"levels": [count or 1 for count in entry["levels"]]}
        super().__init__(stand_in, budget)
        self.entry, self.levels = entry, entry["levels"]
        self.mode_states: dict[int, tuple[str, Scalar]] = {}

    def _local(self, entries: Entries, levels: int) -> tuple[Scalar, int | None]:
        if levels == BOSON and entries.keys() == {(0, 0)}:
            return entries[0, 0], None
        return super()._local(entries, levels)

    def _local_adjoint(self, site: int, local: int) -> tuple[Scalar, int | None]:
        if site not in self.bosons:
            return super()._local_adjoint(site, local)
        mirrored = {(q, p): self.field.conjugate(value) for (p, q), value in self.locals[local].items()}
        return self._local(mirrored, BOSON)

    def _local_product(self, site: int, first: int | None, second: int | None) -> tuple[Scalar, int | None]:
        if site not in self.bosons or first is None or second is None:
            return super()._local_product(site, first, second)
        return self._local(_product(self.field, self.locals[first], self.locals[second]), BOSON)

    def _mode_state(self, letter: str, number: int) -> int:
        listed = self.entry.get("coherent" if letter == "C" else "thermal", [])
        key = letter, self.field.scalar(listed[in_range(number, "the number of a mode's state", len(listed))])
        if key not in self._numbers:
            self._numbers[key] = len(self.locals)
            self.mode_states[len(self.locals)] = key
            self.locals.append({})
        return self._numbers[key]

    def _state_factor(self, written: str) -> Factor:
        """A factor of a state, on any site."""
        if named := re.fullmatch(_MODE_STATE, written):
            require(int(named[3]) in self.bosons, "a coherent or thermal state is on a site that is no boson")
            return int(named[3]), self.field.one, self._mode_state(named[1], int(named[2]))
        parts = re.fullmatch(FACTOR, written)
        require(parts, "a state has a factor a or adag")
        assert parts is not None
        pauli, matrix, row, column, site = parts.groups()
        if pauli or int(site) not in self.bosons:
            return self._factor(written)  # which refuses a Pauli operator on a boson
        units = self._matrix(int(matrix)) if matrix else {(int(row), int(column)): self.field.one}
        self.budget.spend(10 * len(units))
        require(all(min(unit) >= 0 for unit in units), "a boson's state has a negative level")
        return int(site), *self._local(units, _UNITS)

    def _operator_factors(self, words: list[str]) -> list[Factor]:
        """The factors of a product that is no state. A boson's adag and a make one factor."""
        factors = []
        monomials: dict[int, Pair] = {}
        for written in words:
            ladder = re.fullmatch(_LADDER, written)
            if not ladder:
                require(re.fullmatch(FACTOR, written), "an operator has a coherent or thermal factor")
                factors.append(self._factor(written))  # no matrix fits a site with "0 levels"
                continue
            site, power = int(ladder[2]), int(ladder[3] or 1)
            require(site in self.bosons, "a or adag is on a site that has a cut-off")
            p, q = monomials.get(site, (0, 0))
            require(ladder[1] == "a" or not q, "a boson's factors are not in normal order")
            monomials[site] = (p, q + power) if ladder[1] == "a" else (p + power, q)
        for site, monomial in monomials.items():
            factors.append((site, *self._local({monomial: self.field.one}, BOSON)))
        return factors

    def sum(self, terms: list[Any], *, is_state: bool = False) -> Sum:
        total: Sum = {}
        for written, value in terms:
            words = [] if written == "I" else written.split(" ")
            self.budget.spend(50 * len(words) + len(self.bosons))
            factors = [*map(self._state_factor, words)] if is_state else self._operator_factors(words)
            sites = {site for site, *_ in factors}
            require(len(sites) == len(factors), "a product with bosons names a site twice")
            # The identity on a boson has no trace.
            require(not is_state or self.bosons <= sites, "a product of a state leaves out a boson")
            self._add(total, self.field.scalar(value), factors)
        return total

    def operands(self, key: str) -> list[Operand]:
        return [Operand(self.sum(entry["terms"], is_state=key == "states"), {}) for entry in self.entry[key]]


class BosonSpelling(Spelling):
    """With the identity among the letters, a boson's are monomials. Otherwise they are units."""

    problem: BosonProblem

    def _has_letter(self, levels: int, letter: int) -> bool:
        self.field.budget.compute(10, letter.bit_length(), letter.bit_length())
        return letter >= 0 if levels == BOSON else super()._has_letter(levels, letter)

    def _matrix(self, levels: int, letter: int) -> Entries:
        return {_pair_of(letter): self.field.one} if levels == BOSON else super()._matrix(levels, letter)

    def local(self, levels: int, number: int | None) -> Entries:
        if levels != BOSON:
            return super().local(levels, number)
        require(
            number not in self.problem.mode_states, "a coherent or thermal state is no finite sum of units"
        )
        return {(0, 0): self.field.one} if number is None else self.problem.locals[number]

    def combination(self, levels: int, entries: Entries) -> Combination:
        if levels != BOSON:
            return super().combination(levels, entries)
        return {(p + q) * (p + q + 1) // 2 + q: value for (p, q), value in entries.items()}

    def _moment(self, letter: str, parameter: Scalar, monomial: Pair) -> Scalar:
        """⟨adag^p·a^q⟩ is conj(α)^p·α^q in a coherent state, and p!·n^p or, if p ≠ q, 0 in a thermal one."""
        field, (p, q) = self.field, monomial
        if letter == "T" and p != q:
            return field.zero
        field.budget.spend(10 * (p + q))
        field.budget.borrow(p + q, 16)
        if letter == "T":
            return field.scale(self.product([parameter] * p), _falling(p, p, field.budget))
        return self.product([field.conjugate(parameter)] * p + [parameter] * q)

    def _trace_with_local(self, levels: int, letter: int, number: int | None) -> Scalar:
        if levels != BOSON:
            return super()._trace_with_local(levels, letter, number)
        if number in self.problem.mode_states:
            return self._moment(*self.problem.mode_states[number], _pair_of(letter))
        monomials, units = self.matrix(levels, letter), self.local(levels, number)
        if not self.has_identity:
            monomials, units = units, monomials
        total = self.field.zero
        for (j, k), value in _product(self.field, monomials, units, _on_left).items():
            total = self.field.add(total, value) if j == k else total
        return total


class BosonAction(Action):
    def _sandwiched(self, levels: int, sides: tuple[int, int], letter: int) -> list[tuple[int, Scalar]]:
        if levels != BOSON:
            return super()._sandwiched(levels, sides, letter)
        spelling, (left, right) = self._spelling, sides
        on_left, on_right = (_ordered, _ordered) if spelling.has_identity else (_on_left, _on_right)
        entries = spelling.matrix(levels, letter)
        if left >= 0:
            entries = _product(self._field, spelling.problem.locals[left], entries, on_left)
        if right >= 0:
            entries = _product(self._field, entries, spelling.problem.locals[right], on_right)
        return list(spelling.combination(levels, entries).items())
