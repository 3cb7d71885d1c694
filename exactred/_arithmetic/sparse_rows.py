"""Exact elimination on rows held as dicts, for systems with thousands of unknowns and few in each row.

A dense matrix of that size would be nearly all zeros. Invariant: a row never stores a zero, so an empty dict
is the zero vector. `RowSpan` takes the largest key as the pivot, which gives a basis that depends only on the
span. `real_kernel` is free to choose the pivots that keep its rows short, and brings its result to that basis
at the end.
"""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from functools import cache
from typing import Any, Generic, TypeAlias, TypeVar

import flint

from .._numbers.fields import GAUSSIANS, RATIONALS
from .._numbers.numbers import ONE, ZERO, Number

Key = TypeVar("Key", bound=Hashable)
Row: TypeAlias = dict[int, Any]  # each column's non-zero entry: all Numbers, or all FLINT's rationals


def add_entry(row: dict[Key, Any], key: Key, value: Any) -> None:
    """Add to one entry, and drop it if that makes it zero."""
    if key in row:
        value = value + row[key]
    if value:
        row[key] = value
    else:
        row.pop(key, None)


class NumberTable:
    """Exact numbers as positions in a list, for long calculations in which few distinct numbers occur.

    Each sum and product is worked out once, and then looked up. Zero has the position 0.
    """

    def __init__(self) -> None:
        self.values: list[Number] = []
        self._positions: dict[Hashable, int] = {}
        self.position(ZERO)
        self.times = cache(lambda first, second: self.position(self.values[first] * self.values[second]))
        self._plus = cache(lambda first, second: self.position(self.values[first] + self.values[second]))

    def position(self, value: Number) -> int:
        """Where the number is listed. It joins the list if it is new."""
        # This is far quicker to hash than a number. One that is held in two fields is just listed twice.
        key = (id(value.field), value.element.denom(), *value.element.numer().coeffs())
        position = self._positions.setdefault(key, len(self.values))
        if position == len(self.values):
            self.values.append(value)
        return position

    def add_entry(self, row: dict[Key, int], key: Key, position: int) -> None:
        """As the function of that name, for a row of positions."""
        if key in row:
            position = self._plus(row[key], position)
        if position:
            row[key] = position
        else:
            row.pop(key, None)


class RowSpan(Generic[Key]):
    """A growing span. Each of its `rows` is filed under its largest key, where its entry is 1."""

    def __init__(self, vectors: Iterable[Mapping[Key, Number]] = ()) -> None:
        self.rows: dict[Key, dict[Key, Number]] = {}
        for vector in vectors:
            self.add(vector)

    def reduce(self, vector: Mapping[Key, Number]) -> tuple[dict[Key, Number], dict[Key, Number]]:
        """The coefficient of each row in the vector, and what is left, which is 0 at every row's key."""
        left = dict(vector)
        combination = {}
        # Subtracting a row changes no key above its pivot, so going down clears each pivot for good.
        pending: set[Any] = left.keys() & self.rows.keys()
        while pending:
            pivot = max(pending)
            pending.remove(pivot)
            if pivot in left:
                factor = left[pivot]
                combination[pivot] = factor
                for key, value in self.rows[pivot].items():
                    add_entry(left, key, -factor * value)
                    if key != pivot and key in self.rows:
                        pending.add(key)
        return combination, left

    def __contains__(self, vector: Mapping[Key, Number]) -> bool:
        return not self.reduce(vector)[1]

    def add(self, vector: Mapping[Key, Number]) -> bool:
        """Add a vector to the span, and return whether it was new."""
        left: dict[Any, Number] = self.reduce(vector)[1]
        if left:
            pivot = max(left)
            if left[pivot] != ONE:
                scale = left[pivot].inverse()
                left = {key: value * scale for key, value in left.items()}
            self.rows[pivot] = left
        return bool(left)

    def reduced_rows(self) -> list[dict[Key, Number]]:
        """The one basis whose rows are each 0 at the others' largest keys, by ascending key."""
        rows: dict[Any, dict[Key, Number]] = self.rows
        # A row can only hold smaller pivots than its own, so adding them in rising order clears them all.
        reduced = RowSpan[Key](rows[pivot] for pivot in sorted(rows))
        return list(reduced.rows.values())


def _eliminate(rows: list[Row]) -> list[tuple[int, Row]]:
    """Solve the equations row·x = 0 for one unknown after another. The rows are used up.

    Each step is a pair (pivot, solved), which says that x[pivot] = Σ solved[column]·x[column]. No later step
    mentions that pivot. The shortest row goes first, and is solved for its rarest column, which keeps the
    other rows short.
    """
    # For each column, the numbers of the remaining rows that have an entry there.
    holders: dict[int, set[int]] = defaultdict(set)
    for number, row in enumerate(rows):
        for column in row:
            holders[column].add(number)
    queue = [(len(row), number) for number, row in enumerate(rows)]
    heapq.heapify(queue)
    steps = []
    while queue:
        length, number = heapq.heappop(queue)
        row = rows[number]
        # A row is queued again whenever it changes, so an item may be out of date.
        if not row or len(row) != length:
            continue
        rows[number] = {}
        pivot = min(row, key=lambda column: len(holders[column]))
        for column in row:
            holders[column].discard(number)
        scale = -1 / row.pop(pivot)
        solved = {column: value * scale for column, value in row.items()}
        steps.append((pivot, solved))
        # Substitute the solution into every other row that has the pivot.
        for other in holders.pop(pivot):
            target = rows[other]
            factor = target.pop(pivot)
            for column, value in solved.items():
                add_entry(target, column, factor * value)
                if column in target:
                    holders[column].add(other)
                else:
                    holders[column].discard(other)
            heapq.heappush(queue, (len(target), other))
    return steps


def _solutions(rows: list[Row], unknowns: Iterable[int], one: Any) -> list[Row]:
    """A basis of the solutions, with one for each free unknown. `one` is the 1 of the entries' type."""
    steps = _eliminate(rows)
    bound = {pivot for pivot, _ in steps}
    free = [unknown for unknown in unknowns if unknown not in bound]
    # Back substitution writes every unknown as a combination of the free ones.
    in_free: dict[int, Row] = {unknown: {unknown: one} for unknown in free}
    for pivot, solved in reversed(steps):
        combination: Row = {}
        for column, factor in solved.items():
            for unknown, value in in_free[column].items():
                add_entry(combination, unknown, factor * value)
        in_free[pivot] = combination
    # The transpose of that table holds the solution in which one free unknown is 1, and the others are 0.
    solutions: dict[int, Row] = {unknown: {} for unknown in free}
    for column, values in in_free.items():
        for unknown, value in values.items():
            solutions[unknown][column] = value
    return list(solutions.values())


def _is_gaussian(row: dict[int, Number]) -> bool:
    return all(value.field is RATIONALS or value.field == GAUSSIANS for value in row.values())


def _real_and_imaginary_rows(rows: list[dict[int, Number]]) -> list[Row]:
    """The non-zero real and imaginary parts of Gaussian rows, with FLINT's rationals as entries."""
    parts = []
    for row in rows:
        for power in (0, 1):
            part = {}
            for column, value in row.items():
                coordinate = value.element[power]
                if coordinate:
                    part[column] = coordinate
            if part:
                parts.append(part)
    return parts


def real_kernel(rows: list[dict[int, Number]], unknowns: Iterable[int]) -> list[dict[int, Number]]:
    """The reduced basis of the solutions of a system whose solutions are closed under conjugation.

    That basis is real, so a Gaussian row may be taken as two rational ones, which are far quicker.
    """
    if all(map(_is_gaussian, rows)):
        solutions = []
        for found in _solutions(_real_and_imaginary_rows(rows), unknowns, flint.fmpq(1)):
            solutions.append(
                {column: Number(RATIONALS, flint.fmpq_poly([value])) for column, value in found.items()}
            )
    else:
        solutions = _solutions([dict(row) for row in rows], unknowns, ONE)
    return RowSpan(solutions).reduced_rows()
