"""A rational change of basis that splits the space into copies of some sectors, checked exactly."""

import itertools
from collections.abc import Collection, Sequence
from typing import Any

from ..budget import Budget, bits_of
from ..document import ROWS, in_range, integer, integers, list_of, of_length, record, require, tuple_of
from ..problem import Operator, Problem
from .pieces import Rows
from .ranks import Matrix, Row, intertwines, merged, operator_rule, product
from .spans import read_prime

SPLIT = record(sectors=list_of(tuple_of(integer, integer)), basis=ROWS, pivots=integers, prime=integer)

Sparse = dict[int, int]  # a vector of integers, without its zeros


def are_rational(rows: Sequence[dict[int, Any]], width: int) -> bool:
    """Whether some rows of the file have integers for entries, and their columns in range."""
    return all(
        set(map(type, row.values())) == {int} and min(row) >= 0 and max(row) < width for row in rows if row
    )


class Solver:
    """Sparse elimination modulo a prime, of a basis of the space. With `tracked`, it can solve.

    Invariant: `_rows[c]` is a combination of the vectors, with 1 in column c and nothing further left. If
    `tracked`, it has the weight of vector k in column size + k.
    """

    def __init__(self, vectors: Sequence[Sparse], prime: int, budget: Budget, *, tracked: bool) -> None:
        self._size, self._prime, self._budget, self._rows = len(vectors), prime, budget, dict[int, Sparse]()
        for k, vector in enumerate(vectors):
            row = self._reduced(vector | ({self._size + k: 1} if tracked else {}))
            pivot = min(row, default=self._size)
            require(pivot < self._size, "the split's basis is not independent modulo the prime")
            budget.hold(len(row) + 2, 100)
            scale = pow(row[pivot], -1, prime)
            self._rows[pivot] = {column: entry * scale % prime for column, entry in row.items()}

    def _reduced(self, vector: Sparse) -> Sparse:
        self._budget.compute(len(vector) + 10, bits_of(vector.values()))
        row = {column: residue for column, entry in vector.items() if (residue := entry % self._prime)}
        while (other := self._rows.get(pivot := min(row, default=-1))) is not None:
            self._budget.spend(len(row) + 3 * len(other))
            weight = row[pivot]
            for column, entry in other.items():
                if residue := (row.pop(column, 0) - weight * entry) % self._prime:
                    row[column] = residue
        return row

    def coordinates(self, vector: Sequence[int]) -> list[int]:
        """The weights with which the basis gives this vector."""
        weights, rest = [0] * self._size, list(vector)
        for pivot in range(self._size):
            self._budget.spend(3 + 2 * len(self._rows[pivot]))
            weight = rest[pivot] % self._prime
            for column, entry in self._rows[pivot].items() if weight else ():
                if column < self._size:
                    rest[column] -= weight * entry
                else:
                    weights[column - self._size] += weight * entry
        return [weight % self._prime for weight in weights]


class Split:
    """The space is copies[s] copies of each sector s, and the *module* is one copy of each.

    Sector s has the coordinates `runs[s]` of the module, on which the generators have the `matrices`. The
    `basis` of the space runs sector by sector and copy by copy, and `firsts[s]` has where each copy begins.
    """

    def __init__(self, problem: Problem, entry: dict[str, Any]) -> None:
        self._problem, listed, size = problem, entry["sectors"], problem.size
        self.basis: list[Sparse] = of_length(entry["basis"]["rows"], "the split's basis", size)
        are_positive = all(min(pair) > 0 for pair in listed)
        require(
            are_positive and sum(a * b for a, b in listed) == size, "the sectors do not add up to the space"
        )
        is_rational = are_rational(self.basis, size)
        require(is_rational, "the split's basis has an entry that is not rational, or is out of range")
        Solver(self.basis, read_prime(entry["prime"]), problem.budget, tracked=False)
        self.copies: list[int] = [copies for _, copies in listed]
        edges = itertools.accumulate((width for width, _ in listed), initial=0)
        self.runs = [range(*pair) for pair in itertools.pairwise(edges)]
        starts = itertools.accumulate((width * copies for width, copies in listed), initial=0)
        self.firsts = [range(a, b, len(run)) for (a, b), run in zip(itertools.pairwise(starts), self.runs)]
        self.size = self.runs[-1].stop
        pivots = of_length(entry["pivots"], "the split's list of pivots", self.size)
        self._pivots = [in_range(each, "a pivot of the split", size) for each in pivots]
        self._scale = in_range(entry["basis"]["denominator"], "the split's denominator", 2**64, 1)
        self._change = self._as_columns()
        self.matrices = [self._on_module(generator) for generator in problem.generators]

    def _as_columns(self) -> Matrix:
        """The matrix B whose columns are the numerators of the basis."""
        budget, degree = self._problem.budget, self._problem.field.degree
        count = degree * sum(map(len, self.basis))
        budget.spend(3 * count)
        budget.hold(count, 200)
        rows: list[Row] = [[] for _ in range(len(self.basis) * degree)]
        for k, vector in enumerate(self.basis):
            for (state, entry), j in itertools.product(vector.items(), range(degree)):
                rows[state * degree + j].append((k * degree + j, entry))
        return Matrix(rows, 1, budget)

    def _on_module(self, operator: Operator) -> Matrix:
        """The matrix M of a generator G on the module, once G·B = B·(M on each copy) is checked."""
        field, budget = self._problem.field, self._problem.budget
        rule = operator_rule(field, operator, len(self.basis))
        budget.compute(len(self._change.rows) * (rule.cost + 4) * 4, rule.bits)
        rows = []
        for position in range(len(self._change.rows)):
            rows.append(merged(rule.row(position)).items())
            budget.hold(len(rows[-1]) + 2, 100, rule.bits)
        whole = Matrix(rows, rule.denominator, budget)
        matrix = Matrix(self._read_off(whole), whole.denominator * self._scale**2, budget)
        every_copy = [sector for sector, firsts in enumerate(self.firsts) for _ in firsts]
        is_kept = intertwines(self._change, self.on_sectors(matrix, every_copy), whole, budget)
        require(is_kept, "a generator does not act alike on the copies of a sector")
        return Matrix.in_lowest_terms(matrix.rows, matrix.denominator, budget)

    def _read_off(self, whole: Matrix) -> Rows:
        """M's rows, if G keeps the sectors: the first copies' images at their pivots. This proves nothing."""
        budget, degree = self._problem.budget, self._problem.field.degree
        at_pivots = [whole.rows[pivot * degree + j] for pivot in self._pivots for j in range(degree)]
        images = product(Matrix(at_pivots, 1, budget), self._change, 1, budget)
        bits = whole.norm.bit_length() + 2 * self._change.norm.bit_length()
        rows = []
        for run, firsts in zip(self.runs, self.firsts):
            last = {self._pivots[r]: r for r in run}
            low, high = firsts[0] * degree, (firsts[0] + len(run)) * degree
            shift = run.start * degree - low
            for k, r in enumerate(run, firsts[0]):
                pivot = self._pivots[r]
                weight = self.basis[k].get(pivot, 0) if last[pivot] == r else 0
                for image in itertools.islice(images, degree):
                    budget.compute(len(image), bits, weight.bit_length())
                    budget.hold(len(image) + 2, 100, bits)
                    kept = {c + shift: weight * x for c, x in image.items() if weight and low <= c < high}
                    rows.append(kept.items())
        return rows

    def on_sectors(self, matrix: Matrix, sectors: Sequence[int]) -> Matrix:
        """One of the `matrices` on the direct sum of some sectors."""
        budget, degree = self._problem.budget, self._problem.field.degree
        rows: list[Collection[tuple[int, int]]] = []
        for sector in sectors:
            start, stop = self.runs[sector].start * degree, self.runs[sector].stop * degree
            part, shift = matrix.rows[start:stop], len(rows) - start
            count = sum(map(len, part)) + len(part)
            budget.spend(3 * count)
            budget.hold(count, 100)
            rows += [[(c + shift, entry) for c, entry in row] for row in part] if shift else part
        return Matrix.in_lowest_terms(rows, matrix.denominator, budget)
