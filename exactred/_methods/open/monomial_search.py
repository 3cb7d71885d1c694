"""The closure of some operators where a boson has no cut-off, so that there are infinitely many strings.

To list the image of every string that appears will not do here. Under Jaynes and Cummings's coupling, n + Sz
is conserved, but n alone leads to strings of every degree. So only the strings that occur in some member of
the closure are *expanded*, that is, have their images listed. A random walk finds them: modulo a prime, one
member of the closure is moved again and again by a random combination of the maps.

The walk only proposes. When it finds nothing new, the starts are closed exactly on the expanded strings, with
all other strings dropped from the images. If the dropped parts cancel on that space, the true maps act on it
as the shortened ones do, so it is the true closure. Otherwise the strings that remain are expanded too.

The closure may be infinite, and then nothing ends the search but its limits. It never claims that it is.
"""

from collections.abc import Sequence

import numpy as np

from ..._arithmetic.matrices import ExactMatrix
from ..._arithmetic.sparse import SparseMatrix
from ..._base.jobs import report
from ..._closure.closure import Closure, close
from ..._numbers.fields import join
from ..._numbers.integers import Array
from ..._numbers.primes import places
from ..._superoperators.operands import Operand, as_number
from ..._superoperators.operator_strings import StringBasis
from ..._superoperators.sandwiches import Superoperator
from ..._superoperators.string_frames import OperatorFrame, StringSearch

# A finite closure may pass the degree of its starts: under H = x0·n1, that of n0 holds n1². So the search
# allows a multiple of that degree, and some more.
_DEGREE_FACTOR = 4
_SPARE_DEGREE = 8
# On many sites the strings multiply long before that. So once the starts' degree is passed, only this many
# more entries of the maps are listed.
_MOST_ENTRIES_PAST_START = 40_000
# Steps without a new string, after which the exact closure is tried. Too early a try is costly, as the
# shortened maps may have a large closure with long entries.
_FIRST_PATIENCE = 128


class _RandomWalk:
    """A member of the closure modulo a prime, with a residue for each string that the search has met."""

    def __init__(self, starts: ExactMatrix, search: StringSearch) -> None:
        fields = [split.coefficients.field for split in search._maps]
        place = next(places(join(starts.field, *fields)))
        self._prime = place.prime
        self._maps = search._maps
        self._thetas = [place.theta(field) if field.degree > 1 else 1 for field in fields]
        self._draws = np.random.default_rng(0)
        residues = starts.values.numerators_at(place).astype(np.int64)
        self._vector: Array = residues @ self._weights(starts.shape[1]) % self._prime
        # The entries of all the maps, as the rows (map, row, column, residue), and how many each part gave.
        self._entries = np.zeros((4, 0), dtype=np.int64)
        self._taken = [[0] * len(split.parts) for split in self._maps]

    def _weights(self, count: int) -> Array:
        return self._draws.integers(1, self._prime, count)

    def _take_new_entries(self) -> None:
        tables = [self._entries]
        for number, split in enumerate(self._maps):
            for power, part in enumerate(split.parts):
                first = self._taken[number][power]
                if first == len(part.rows):
                    continue
                self._taken[number][power] = len(part.rows)
                factor = pow(self._thetas[number], power, self._prime)
                residues = [value * factor % self._prime for value in part.values[first:]]
                numbers = [number] * len(residues)
                tables.append(np.array([numbers, part.rows[first:], part.columns[first:], residues]))
        self._entries = np.hstack(tables)

    def step(self, string_count: int) -> Array:
        """Add a random combination of the member's images to it, and give the positions of its strings.

        All the strings that it had must be expanded.
        """
        self._take_new_entries()
        numbers, rows, columns, residues = self._entries
        weighted = residues * self._weights(len(self._maps))[numbers] % self._prime
        moved = np.zeros(string_count, dtype=np.int64)
        moved[: len(self._vector)] = self._vector
        np.add.at(moved, rows, weighted * moved[columns] % self._prime)
        self._vector = moved % self._prime
        return np.flatnonzero(self._vector)


class MonomialSearch(StringSearch):
    """A search that expands only the strings of the closure.

    Attributes:
        degree: The most factors a and a† in a string that was seen to occur in the closure.
    """

    def __init__(
        self, superoperators: Sequence[Superoperator], starts: Sequence[Operand], string_basis: StringBasis
    ) -> None:
        super().__init__(superoperators, starts, string_basis)
        for coefficients in self._start_coefficients:
            for string in coefficients:
                self._position(string)
        self._parts = [part for split in self._maps for part in split.parts]
        self._expanded: set[int] = set()
        self._reached: set[int] = set()
        self._patience = _FIRST_PATIENCE
        self.degree = max(map(string_basis.degree, self._members))
        self._start_degree = self.degree
        self._entries_past_start = 0

    @property
    def is_past_limits(self) -> bool:
        """Whether the degree has risen so far, or for so long, that the search is given up."""
        if self._entries_past_start > _MOST_ENTRIES_PAST_START:
            return True
        return self.degree > _DEGREE_FACTOR * self._start_degree + _SPARE_DEGREE

    def _entry_count(self) -> int:
        return sum(len(part.rows) for part in self._parts)

    def _expand(self, positions: Sequence[int], most: int) -> bool:
        """List the images of these members. False if that passes a limit."""
        for position in positions:
            if self.is_past_limits or len(self._expanded) >= most:
                return False
            report("operator strings", len(self._expanded))
            is_counted = self.degree > self._start_degree
            before = self._entry_count() if is_counted else 0
            self._list_images(self._parts, position)
            self._expanded.add(position)
            if is_counted:
                self._entries_past_start += self._entry_count() - before
        return True

    def _start_columns(self) -> ExactMatrix:
        """The starts in the real letters, on which the listed entries act."""
        rows = []
        for string in self._members:
            rows.append([as_number(start.get(string, 0)) for start in self._start_coefficients])
        return ExactMatrix.of(rows)

    def _walk_on(self, walk: _RandomWalk) -> list[int]:
        """Walk until the member has strings that are not expanded, and give them. There may be none.

        Until the closure is whole, each step makes the span of the words larger. So a walk that stays on the
        expanded strings for as many steps as there are of them has no more to find.
        """
        if len(self._expanded) == len(self._members):
            return []
        for _ in range(min(len(self._expanded), self._patience)):
            report("operator strings", len(self._expanded))
            reached = set(walk.step(len(self._members)).tolist())
            for position in reached - self._reached:
                self.degree = max(self.degree, self.string_basis.degree(self._members[position]))
            self._reached |= reached
            if not reached <= self._expanded:
                return sorted(reached - self._expanded)
        self._patience *= 2
        return []

    def closure(self, most: int, what: str | None) -> tuple[OperatorFrame, Closure] | None:
        """The proved closure and its frame, or None if the search passes its limits or `most` strings.

        The frame's span need not be invariant. The closure's maps lack all strings outside the frame, and
        are the true ones on the closure itself. `what` names its dimension, as for `close`.
        """
        walk = _RandomWalk(self._start_columns(), self)
        waiting = list(range(len(self._members)))
        while self._expand(waiting, most):
            waiting = self._walk_on(walk)
            if waiting:
                continue
            _, matrices, starts = self._on_members()
            kept = np.array(sorted(self._expanded))
            matrices = [matrix.columns(kept) for matrix in matrices]
            closure = close([matrix.rows(kept) for matrix in matrices], starts.rows(kept), what=what)
            waiting = _left_over(matrices, kept, closure)
            if not waiting:
                members = [self._members[position] for position in kept.tolist()]
                return OperatorFrame(self.string_basis, members), closure
        return None


def _left_over(matrices: Sequence[SparseMatrix], kept: Array, closure: Closure) -> list[int]:
    """The strings other than the `kept` ones that occur in the image of some member of the closure."""
    others = np.setdiff1d(np.arange(matrices[0].shape[0]), kept)
    if not len(others):
        return []
    basis = closure.basis()
    found: set[int] = set()
    for matrix in matrices:
        found.update(others[(matrix.rows(others) @ basis).row_numbers()].tolist())
    return sorted(found)
