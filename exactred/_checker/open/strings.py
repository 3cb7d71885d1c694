"""Strings, with a letter for each site: a basis of the operators that permutations within classes fix.

A string whose letters rise within each class stands for the mean of its rearrangements there.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from ..budget import ENTRY_COST
from ..document import in_range, of_length, require
from ..field import Entries, Scalar, accumulate
from .problem import Levels, OpenProblem, Operand

String = tuple[int, ...]
Combination = dict[int, Scalar]  # the coefficient of each letter

_FACTOR_COST = 20  # steps for each factor of a product of coefficients, most of which are 1

# For I, X, Y and Z: the power of i in each entry.
_PAULIS = ({(0, 0): 0, (1, 1): 0}, {(0, 1): 0, (1, 0): 0}, {(0, 1): 3, (1, 0): 1}, {(0, 0): 0, (1, 1): 2})


class Spelling:
    """`classes` has every site: those that the witness lists in none are classes of their own."""

    def __init__(self, problem: OpenProblem, letters: str, crowds: list[list[int]]) -> None:
        self.problem, self.field, self.levels = problem, problem.field, problem.levels
        self.has_identity, self.crowds = letters == "strings", crowds
        listed = [in_range(site, "a site of a class", len(self.levels)) for own in crowds for site in own]
        is_partition = len(set(listed)) == len(listed) and all(own and own == sorted(own) for own in crowds)
        require(is_partition, "the classes of sites overlap, or one is empty or out of order")
        are_alike = all(len({(self.levels[s], problem.weights[s]) for s in own}) == 1 for own in crowds)
        require(are_alike, "the sites of a class differ in their levels or weights")
        self.classes = crowds + [[site] for site in sorted(set(range(len(self.levels))) - set(listed))]
        self.matrix, self._trace = cache(self._matrix), cache(self._trace_with_local)
        self._on_class = cache(self._expand_class)

    def _matrix(self, levels: int, letter: int) -> Entries:
        field = self.field
        if self.has_identity and levels == 2:
            return {at: field.power_of_i(power) for at, power in _PAULIS[letter].items()}
        if self.has_identity and not letter:
            return self._identity(levels)
        field.keep(1, 0)
        return {divmod(letter, levels): field.one}

    def _identity(self, levels: int) -> Entries:
        self.field.keep(levels, 0)
        return {(k, k): self.field.one for k in range(levels)}

    def local(self, levels: int, number: int | None) -> Entries:
        return self._identity(levels) if number is None else self.problem.locals[number]

    def _pairing(self, first: Entries, second: Entries) -> Scalar:
        """tr(first·second)."""
        total = self.field.zero
        for (j, k), value in first.items():
            total = self.field.add(total, self.field.multiply(value, second.get((k, j), self.field.zero)))
        return total

    def combination(self, levels: int, entries: Entries) -> Combination:
        """A local matrix in letters."""
        field, letters = self.field, Combination()
        if self.has_identity and levels == 2:
            for letter in range(4):
                half = (x / Fraction(2) for x in self._pairing(self.matrix(2, letter), entries))
                accumulate(
                    field, letters, letter, tuple(x if x.denominator > 1 else x.numerator for x in half)
                )
            return letters
        for (row, column), value in entries.items():
            accumulate(field, letters, row * levels + column, value)
        if self.has_identity and 0 in letters:  # |0⟩⟨0| is the identity less the other diagonal units
            for level in range(1, levels):
                accumulate(field, letters, level * (levels + 1), field.scale(letters[0], -1))
        return letters

    def sorted(self, letters: list[int]) -> String:
        self.field.budget.spend(5 + len(letters) // 8 + sum(map(len, self.crowds)))
        for own in self.crowds:
            for site, letter in zip(own, sorted([letters[site] for site in own])):
                letters[site] = letter
        return tuple(letters)

    def _has_letter(self, levels: int, letter: int) -> bool:
        return 0 <= letter < levels**2

    def read_members(self, listed: list[list[int]]) -> dict[String, int]:
        """The position of each member."""
        members: dict[String, int] = {}
        for letters in listed:
            of_length(letters, "a member", len(self.levels))
            fits = all(map(self._has_letter, self.levels, letters))
            require(fits, "a member has a letter that its site has not")
            string = tuple(letters)
            require(string == self.sorted(letters), "a member's letters do not rise within a class")
            require(string not in members, "a string is listed twice among the members")
            members[string] = len(members)
        return members

    def _moves(self) -> Iterator[dict[int, int]]:
        """A swap and a cycle for each class, which generate all its permutations."""
        for own in self.crowds:
            yield dict(zip(own[:2], own[1::-1]))
            yield dict(zip(own, own[1:] + own[:1]))

    def is_symmetric(self, terms: Mapping[Any, Scalar]) -> bool:
        """For terms that are keyed by pairs (site, what is on it)."""
        for move in self._moves():
            self.field.budget.spend(sum(10 + 5 * len(term) for term in terms))
            for term, value in terms.items():
                if terms.get(tuple(sorted((move.get(site, site), factor) for site, factor in term))) != value:
                    return False
        return True

    def require_symmetric(self, operand: Operand) -> None:
        by_site = {tuple(enumerate(zip(*at))): value for at, value in operand.entries.items()}
        are_fixed = self.is_symmetric(operand.terms) and self.is_symmetric(by_site)
        require(are_fixed, "a state or an observable is not symmetric in the classes")

    def _expand_class(self, levels: int, factors: tuple[int | None, ...]) -> list[tuple[String, Scalar]]:
        """A product on one class, in sorted letters."""
        total = {String(): self.field.one}
        for number in factors:
            earlier, total = total, {}
            letters = self.combination(levels, self.local(levels, number))
            self.field.budget.spend(ENTRY_COST * len(letters) * len(earlier))
            for letter, b in letters.items():
                for before, a in earlier.items():
                    self.field.budget.spend(len(before))
                    accumulate(self.field, total, tuple(sorted((*before, letter))), self.field.multiply(a, b))
        return list(total.items())

    def product(self, values: Iterable[Scalar]) -> Scalar:
        total = one = self.field.one
        for value in values:
            total = total if value == one else self.field.multiply(total, value)
        return total

    def charge_for_choices(self, options: Sequence[Sequence[Any]]) -> None:
        """For every way of taking one item from each list, and multiplying their coefficients."""
        budget, count = self.field.budget, int(all(options))
        for each in options:
            count *= len(each)
            budget.borrow(count, 300 + 8 * len(options))
        budget.spend(count * (ENTRY_COST + _FACTOR_COST * len(options)))

    def _add_product(self, total: dict[String, Scalar], value: Scalar, options: Sequence[Any]) -> None:
        """`options` has, for each class, pairs (its letters, their coefficient)."""
        sites = [site for own in self.classes for site in own]
        self.charge_for_choices(options)
        self.field.budget.spend((2 + math.prod(map(len, options))) * len(sites) * 5)
        for choice in itertools.product(*options):
            placed = dict(zip(sites, (letter for letters, _ in choice for letter in letters)))
            string = tuple(placed[site] for site in range(len(sites)))
            self.field.budget.hold(string not in total, 8 * len(sites))
            accumulate(self.field, total, string, self.product([value, *(factor for _, factor in choice)]))

    def coefficients(self, operand: Operand) -> dict[String, Scalar]:
        """Those of the mean of its rearrangements, which is the operand if that is symmetric."""
        total: dict[String, Scalar] = {}
        for product, value in operand.terms.items():
            factors = dict(product)
            on_classes = (
                sorted(map(factors.get, own), key=lambda k: -1 if k is None else k) for own in self.classes
            )
            options = [
                self._on_class(self.levels[own[0]], tuple(each))
                for own, each in zip(self.classes, on_classes)
            ]
            self._add_product(total, value, options)
        strings = {
            tuple(j * n + k for j, k, n in zip(*at, self.levels)): v for at, v in operand.entries.items()
        }
        for site, levels in enumerate(self.levels if self.has_identity and strings else ()):
            earlier, strings = strings, {}
            for string, value in earlier.items():
                for letter, weight in self.combination(levels, {divmod(string[site], levels): value}).items():
                    self.field.budget.hold(1, 8 * len(string))
                    accumulate(self.field, strings, (*string[:site], letter, *string[site + 1 :]), weight)
        for string, value in strings.items():
            accumulate(self.field, total, self.sorted(list(string)), value)
        return total

    def _trace_with_local(self, levels: int, letter: int, number: int | None) -> Scalar:
        return self._pairing(self.matrix(levels, letter), self.local(levels, number))

    def _table_trace(self, string: String, operand: Operand, rows: Iterable[Levels]) -> Scalar:
        """A letter has at most one entry in a column, so a row of the matrix has one entry to give."""
        field, total = self.field, self.field.zero
        matrices = [*map(self.matrix, self.levels, string)]
        field.budget.spend(sum(map(len, matrices)) * 3)
        columns = [{k: (j, value) for (j, k), value in each.items()} for each in matrices]
        for row in rows:
            field.budget.spend(2 * len(row))
            if all(map(dict.__contains__, columns, row)):
                column, values = zip(*map(dict.__getitem__, columns, row))
                if entry := operand.entries.get((row, column)):
                    total = field.add(total, self.product([entry, *values]))
        return total

    def traces(self, operand: Operand, members: Iterable[String]) -> list[Scalar]:
        """tr(member·operand). For a symmetric operand, each rearrangement of a member gives the same."""
        field, strings = self.field, list(members)
        rows = {row for row, _ in operand.entries}
        totals = [self._table_trace(string, operand, rows) if rows else field.zero for string in strings]
        for product, value in operand.terms.items():
            alive, factors = dict.fromkeys(range(len(strings)), value), dict(product)
            for site, levels in enumerate(self.levels):
                field.budget.spend(5 + 4 * len(alive))
                letters = {strings[k][site] for k in alive}
                traces = {letter: self._trace(levels, letter, factors.get(site)) for letter in letters}
                alive = {
                    k: so_far if trace == field.one else field.multiply(so_far, trace)
                    for k, so_far in alive.items()
                    if any(trace := traces[strings[k][site]])
                }
            for k, term in alive.items():
                totals[k] = field.add(totals[k], term)
        return totals
