"""Operators S·R·Tᵀ, where the columns of S are classes of kets, and those of T are classes of bras.

A generator with no jumps is a map on the ket plus a map on the bra. If they keep the spans of S and T, it
keeps these operators, and acts on R by the sum of their quotients. The coordinates are R's entries, by rows.
"""

from collections.abc import Mapping
from typing import Any

from ..document import of_length, require
from ..field import Amplitudes, Entries, Scalar, accumulate
from .generators import Action, Sandwich
from .problem import OpenProblem, Operand
from .strings import Spelling


def _transposed(entries: Entries) -> Entries:
    return {(column, row): value for (row, column), value in entries.items()}


class _Classes:
    """Basis states with labels, as for a partition. The matrix S has a column of signs for each class."""

    def __init__(self, problem: OpenProblem, entry: dict[str, Any]) -> None:
        self._field = problem.field
        self.states = {problem.basis_state(levels): k for k, levels in enumerate(entry["states"])}
        require(len(self.states) == len(entry["states"]), "a ket or a bra is listed twice")
        self._labels = of_length(entry["partition"], "a partition of kets or bras", len(self.states))
        used = set(map(abs, self._labels)) - {0}
        self.count = len(used)
        require(0 < self.count == max(used, default=0), "a class of kets or bras is empty")

    def _signed(self, value: Scalar, position: int) -> Scalar:
        return self._field.scale(value, -1) if self._labels[position] < 0 else value

    def times(self, entries: Entries) -> Entries:
        """The matrix times S."""
        product: Entries = {}
        for (row, column), value in entries.items():
            if label := self._labels[column]:
                accumulate(self._field, product, (row, abs(label) - 1), self._signed(value, column))
        return product

    def divided(self, entries: Entries) -> Entries:
        """The R for which the matrix is S·R."""
        self._field.budget.spend(10 * (len(entries) + len(self._labels)))
        self._field.keep(len(entries), 0)
        rows: list[Amplitudes] = [{} for _ in self._labels]
        for (row, column), value in entries.items():
            rows[row][column] = self._signed(value, row)
        first: dict[int, Amplitudes] = {0: {}}  # the row of each class, which for the label 0 is zero
        are_equal = all(first.setdefault(abs(label), row) == row for label, row in zip(self._labels, rows))
        require(are_equal, "a start or a generator leaves the classes of kets or bras")
        return {(label - 1, column): value for label, row in first.items() for column, value in row.items()}


class Pairs:
    """The `size` coordinates of R, and operators and generators in them."""

    def __init__(self, problem: OpenProblem, entry: dict[str, Any]) -> None:
        self._spelling, self._field = Spelling(problem, "units", []), problem.field
        self._kets, self._bras = _Classes(problem, entry["kets"]), _Classes(problem, entry["bras"])
        self.size = self._kets.count * self._bras.count

    def matrix(self, terms: Mapping[Sandwich, Scalar]) -> Entries:
        """The generator's half on the kets |j⟩ is that on the units |j⟩⟨0|, and likewise for the bras."""
        halves: tuple[dict[Sandwich, Scalar], ...] = ({}, {})
        for sandwich, value in terms.items():
            on_ket, on_bra = (any(sides[k] >= 0 for _, sides in sandwich) for k in (0, 1))
            require(not (on_ket and on_bra), "a generator acts on the ket and the bra at once")
            halves[on_bra][sandwich] = value
        levels, width = self._spelling.levels, self._bras.count
        self._field.budget.spend(5 * len(levels) * len(self._kets.states))
        units = {tuple(j * n for j, n in zip(ket, levels)): k for ket, k in self._kets.states.items()}
        left = self._kets.divided(self._kets.times(Action(self._spelling, halves[0]).matrix(units)))
        right = Action(self._spelling, halves[1]).matrix(self._bras.states)
        right = self._bras.divided(self._bras.times(right))

        count = len(left) * width + len(right) * self._kets.count
        self._field.budget.spend(10 * count)
        self._field.keep(count, 0)
        total: Entries = {}
        for (row, column), value in left.items():
            total.update(((row * width + b, column * width + b), value) for b in range(width))
        for (row, column), value in right.items():
            for first in range(0, self.size, width):
                if row == column:  # only the diagonals of the halves meet
                    accumulate(self._field, total, (first + row, first + row), value)
                else:
                    total[first + row, first + column] = value
        return total

    def _entries(self, operand: Operand, rows: _Classes, columns: _Classes) -> tuple[Entries, bool]:
        """An operand's entries between listed basis states, and whether it has no others."""
        coefficients, entries = self._spelling.coefficients(operand), Entries()
        for string, value in coefficients.items():
            row, column = zip(*map(divmod, string, self._spelling.levels))
            if row in rows.states and column in columns.states:
                entries[rows.states[row], columns.states[column]] = value
        return entries, len(entries) == len(coefficients)

    def _flattened(self, by_bra: Entries) -> Amplitudes:
        return {a * self._bras.count + b: value for (b, a), value in by_bra.items()}

    def vector(self, operand: Operand) -> Amplitudes:
        """The R for which the operand is S·R·Tᵀ."""
        entries, is_whole = self._entries(operand, self._kets, self._bras)
        require(is_whole, "a start has a ket or a bra that is not listed")
        return self._flattened(self._bras.divided(_transposed(self._kets.divided(entries))))

    def form(self, operand: Operand) -> Amplitudes:
        """tr(operand·S·R·Tᵀ) is the trace of (Tᵀ·operand·S)·R."""
        entries, _ = self._entries(operand, self._bras, self._kets)
        return self._flattened(_transposed(self._bras.times(_transposed(self._kets.times(entries)))))
