"""The strings that are reached from some operators, and each superoperator as an exact matrix on them.

The search begins with the strings of the starts, and adds every string that appears in the image of a member.
When it ends, the members span a subspace that holds the starts and that every superoperator preserves, and
the images that were listed are the columns of the matrices. These maps are not self-adjoint, so the search
must follow columns, where a closed model's frame may follow rows.

The inner loop uses integers alone. A superoperator's coefficients lie in a field ℚ(θ), so up to a denominator
it is Σ θᵏ·Mₖ for maps Mₖ with whole coefficients. Each Mₖ is applied on its own, and θ is put back at the
end. So are the powers of i that turn the real letter XZ into Y.

The superoperators must commute with all permutations within the basis's classes of sites.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import ExactMatrix, hstack
from .._arithmetic.sparse import SparseMatrix
from .._arithmetic.sparse_rows import add_entry
from .._base.jobs import report, without_cycle_collection
from .._numbers import integers
from .._numbers.fields import GAUSSIANS
from .._numbers.integers import Array
from .operands import Operand, as_number
from .operator_strings import LETTER_Y, Alphabet, String, StringBasis, sandwiched, sub_multisets
from .sandwiches import Sandwich, Sides, Superoperator, Value

# The letters on a few sites.
LocalLetters: TypeAlias = tuple[int, ...]
# A combination of those, as pairs (letters, whole coefficient).
LocalImage: TypeAlias = list[tuple[LocalLetters, int]]
# A sandwich without the numbers of its sites: the sides on each of them, and a whole coefficient.
LocalTerm: TypeAlias = tuple[tuple[Sides, ...], int]

_REPORT_EVERY = 256  # strings, between two reports of progress


class _LocalAction(dict[Any, LocalImage]):
    """All that a map with whole coefficients does on one set of sites: the image of the letters there.

    It is a dictionary that works out each image when it is first asked for. A key is what `itemgetter` takes
    from a string: a tuple of letters, or for one site the bare letter.
    """

    def __init__(self, alphabets: Sequence[Alphabet], terms: Sequence[LocalTerm]) -> None:
        self._alphabets = alphabets
        self._terms = terms

    def __missing__(self, key: Any) -> LocalImage:
        letters = key if isinstance(key, tuple) else (key,)
        image: dict[LocalLetters, int] = {}
        for sides, weight in self._terms:
            # A sandwich acts site by site, and the sites' combinations are multiplied out.
            combinations = [
                sandwiched(alphabet, left, letter, right)
                for alphabet, (left, right), letter in zip(self._alphabets, sides, letters)
            ]
            for choice in itertools.product(*combinations):
                new_letters = tuple(letter for letter, _ in choice)
                add_entry(image, new_letters, math.prod([value for _, value in choice]) * weight)
        self[key] = list(image.items())
        return self[key]


class _FixedTerms(NamedTuple):
    """The terms on some `sites`, none of which is interchangeable. `letters_of` reads a string there."""

    letters_of: Callable[[String], Any]
    sites: tuple[int, ...]
    action: _LocalAction


class _SymmetricTerms(NamedTuple):
    """Terms that act alike on every choice of so many sites from each of some classes.

    Attributes:
        demands: Pairs of a class and the number of sites that are chosen from it.
        order: Where each of the action's sites stands among the chosen ones, listed class by class.
        action: The terms on one choice of sites.
    """

    demands: list[tuple[tuple[int, ...], int]]
    order: list[int]
    action: _LocalAction


def _no_letters(_: String) -> LocalLetters:
    """Reads a string on no sites, for a multiple of the identity map. `itemgetter` needs at least one."""
    return ()


class _WholeMap:
    """The coefficient of one power of θ in a superoperator, which is a map with whole coefficients.

    The search lists the entries of its matrix in `rows`, `columns` and `values`, as it finds them.
    """

    def __init__(
        self, terms: dict[Sandwich, int], basis: StringBasis, actions: dict[Any, _LocalAction]
    ) -> None:
        """`actions` is shared between maps and sites, so that equal bonds of a lattice share their images."""
        self._basis = basis
        self.rows: list[int] = []
        self.columns: list[int] = []
        self.values: list[int] = []

        by_sites: dict[tuple[int, ...], list[LocalTerm]] = defaultdict(list)
        for sandwich, weight in terms.items():
            sites = tuple(site for site, _ in sandwich)
            by_sites[sites].append((tuple(sides for _, sides in sandwich), weight))

        self._fixed: list[_FixedTerms] = []
        self._symmetric: list[_SymmetricTerms] = []
        class_of = basis.classes.class_of
        for sites, local_terms in by_sites.items():
            counts = Counter(class_of[site][0] for site in sites)  # by the first site of each class
            demands = [(class_of[first], count) for first, count in counts.items()]
            leading: list[int] = []
            for members, count in demands:
                leading += members[:count]
            if sorted(leading) != list(sites):
                continue  # by symmetry, the terms on the first sites of each class stand for all the others
            key = (tuple(basis.alphabets[site] for site in sites), tuple(local_terms))
            action = actions.setdefault(key, _LocalAction(*key))
            if all(len(members) == 1 for members, _ in demands):
                letters_of = itemgetter(*sites) if sites else _no_letters
                self._fixed.append(_FixedTerms(letters_of, sites, action))
            else:
                order = [leading.index(site) for site in sites]
                self._symmetric.append(_SymmetricTerms(demands, order, action))

    def _placements(self, string: String) -> Iterator[tuple[Sequence[int], LocalImage, int]]:
        """Sites, the image of the string's letters on them, and how many sets of sites have those letters."""
        for letters_of, sites, action in self._fixed:
            local_image = action[letters_of(string)]
            if local_image:
                yield sites, local_image, 1
        # Choices of sites that have the same letters give the same sorted strings, so one stands for all.
        for demands, order, action in self._symmetric:
            choices_by_class = []
            for members, count in demands:
                choices = []
                for positions, ways in sub_multisets(self._basis.runs(string, members), count):
                    choices.append(([members[k] for k in positions], ways))
                choices_by_class.append(choices)
            for choice in itertools.product(*choices_by_class):
                chosen: list[int] = []
                total_ways = 1
                for class_sites, ways in choice:
                    chosen += class_sites
                    total_ways *= ways
                placed = [chosen[k] for k in order]
                yield placed, action[itemgetter(*placed)(string)], total_ways

    def image(self, string: String) -> dict[String, int]:
        """The coefficients of the string's image. Some may have cancelled to 0."""
        basis = self._basis
        thaw = basis.thaw
        freeze = basis.sorted if basis.classes.shared else basis.freeze
        image: dict[String, int] = {}
        for sites, local_image, ways in self._placements(string):
            for letters, weight in local_image:
                changed = thaw(string)
                for site, letter in zip(sites, letters):
                    changed[site] = letter
                new = freeze(changed)
                image[new] = image.get(new, 0) + weight * ways
        return image


class SplitMap(NamedTuple):
    """A superoperator as Σ θᵏ·parts[k], over the field and the denominator of its `coefficients`."""

    coefficients: Coordinates
    parts: list[_WholeMap]


def _times_powers_of_i(values: Coordinates, powers: Array) -> Coordinates:
    """Each value times i to its power."""
    if not (powers % 4).any():
        return values
    real_and_imaginary = np.array([[1, 0, -1, 0], [0, 1, 0, -1]], dtype=np.int64)
    return values * Coordinates(GAUSSIANS, real_and_imaginary[:, powers % 4]).simplified()


@dataclass(frozen=True, eq=False)
class OperatorFrame:
    """Strings whose span the superoperators preserve.

    In the frame's coordinates `LETTER_Y` stands for Y itself, and not for the real matrix XZ = −iY. Pauli
    strings are then Hermitian, and a Lindbladian's matrix on them is real.
    """

    string_basis: StringBasis
    members: Sequence[String]

    @cached_property
    def phases(self) -> Array:
        """Each member is i to this power, its number of Ys, times the product of its real letters."""
        alphabets = self.string_basis.alphabets
        pauli_sites = [site for site, letters in enumerate(alphabets) if letters.is_pauli]
        if len(pauli_sites) == len(alphabets):
            return np.array([string.count(LETTER_Y) for string in self.members], dtype=np.int64)
        counts = []
        for string in self.members:
            counts.append(sum(string[site] == LETTER_Y for site in pauli_sites))
        return np.array(counts, dtype=np.int64)

    @property
    def coordinate_count(self) -> int:
        """On how many coordinates the maps were written out, which measures the cost of the frame."""
        return len(self.members)

    @cached_property
    def _positions(self) -> dict[String, int]:
        return {string: position for position, string in enumerate(self.members)}

    def _column(self, values: dict[int, Value], sign: int) -> ExactMatrix:
        """The column with these values by position, each times its member's phase to the power `sign`."""
        rows = np.array(list(values), dtype=np.int64)
        if not len(rows):
            return ExactMatrix.zeros(len(self.members), 1)
        numbers = Coordinates.of([as_number(value) for value in values.values()])
        phased = _times_powers_of_i(numbers, sign * self.phases[rows])
        return ExactMatrix(phased.like(phased.parts[:, :, None])).scattered(rows, len(self.members))

    def column(self, coefficients: dict[String, Value]) -> ExactMatrix | None:
        """An operator's coordinates, from `Operand.coefficients`. None if one of its strings is no member."""
        if not coefficients.keys() <= self._positions.keys():
            return None
        # A member is a phase times its real string, so a coefficient is divided by the phase.
        return self._column({self._positions[string]: value for string, value in coefficients.items()}, -1)

    def traces(self, operands: Sequence[Operand]) -> ExactMatrix:
        """A column for each operand: its trace against each member."""
        columns = []
        for operand in operands:
            traces = operand.traces(self.string_basis, self.members)
            columns.append(self._column({row: trace for row, trace in enumerate(traces) if trace}, 1))
        return hstack(columns)


class StringSearch:
    """A breadth-first search for the strings that are reached.

    It can pause, so that searches in several bases can advance together until the first one ends.

    Invariant: the images of the first `_done` members are listed, and all strings in them are members.
    """

    def __init__(
        self, superoperators: Sequence[Superoperator], starts: Sequence[Operand], string_basis: StringBasis
    ) -> None:
        self.string_basis = string_basis
        self._superoperators = superoperators
        self._starts = starts
        self._members: list[String] = []
        self._positions: dict[String, int] = {}
        self._done = 0
        self._start_size = max(start.size(string_basis) for start in starts)

    @cached_property
    def _maps(self) -> list[SplitMap]:
        """The superoperators, split by powers of θ. A search that never begins does not pay for this."""
        actions: dict[Any, _LocalAction] = {}
        maps = []
        for terms in self._superoperators:
            coefficients = Coordinates.of(list(terms.values()))
            parts = []
            for numerators in coefficients.parts.tolist():
                whole_terms = {sandwich: value for sandwich, value in zip(terms, numerators) if value}
                parts.append(_WholeMap(whole_terms, self.string_basis, actions))
            maps.append(SplitMap(coefficients, parts))
        return maps

    @cached_property
    def _start_coefficients(self) -> list[dict[String, Value]]:
        return [start.coefficients(self.string_basis) for start in self._starts]

    def _position(self, string: String) -> int:
        """The string's position among the members. A new string becomes the last of them."""
        position = self._positions.get(string)
        if position is None:
            position = self._positions[string] = len(self._members)
            self._members.append(string)
        return position

    @property
    def _closing_maps(self) -> list[SplitMap]:
        """The maps under which the members are to be closed."""
        return self._maps

    def _list_images(self, parts: Sequence[_WholeMap], position: int) -> None:
        """Fill in one member's column of each part. The strings in it become members."""
        for part in parts:
            for string, value in part.image(self._members[position]).items():
                if value:
                    part.rows.append(self._position(string))
                    part.columns.append(position)
                    part.values.append(value)

    def finishes_within(self, most: int) -> bool:
        """Go on until the strings are closed under the maps, or are more than `most`. True if closed."""
        if self._start_size > most:
            return False
        if not self._members:
            for string in itertools.chain.from_iterable(self._start_coefficients):
                self._position(string)
        parts: list[_WholeMap] = []
        for split in self._closing_maps:
            parts += split.parts
        with without_cycle_collection():
            while self._done < len(self._members) <= most:
                if self._done % _REPORT_EVERY == 0:
                    report("operator strings", len(self._members))
                self._list_images(parts, self._done)
                self._done += 1
        return self._done == len(self._members)

    @cached_property
    def result(self) -> tuple[OperatorFrame, list[SparseMatrix], ExactMatrix]:
        """Once it has finished: the frame, the maps on it, and the starts as columns."""
        return self._on_members()

    def _on_members(self) -> tuple[OperatorFrame, list[SparseMatrix], ExactMatrix]:
        """The same for the members so far. One whose images are not listed has empty columns."""
        frame = OperatorFrame(self.string_basis, self._members)
        matrices = [_joined_matrix(split, frame) for split in self._maps]
        starts = []
        for coefficients in self._start_coefficients:
            column = frame.column(coefficients)
            if column is not None:
                starts.append(column)
        return frame, matrices, hstack(starts)


def _joined_matrix(split: SplitMap, frame: OperatorFrame) -> SparseMatrix:
    """A superoperator's matrix in the frame, from the entries that the search listed for its parts."""
    parts = split.parts
    joined = itertools.chain.from_iterable
    rows = np.array(list(joined(part.rows for part in parts)), dtype=np.int64)
    columns = np.array(list(joined(part.columns for part in parts)), dtype=np.int64)
    numerators = integers.integer_array(joined(part.values for part in parts))
    # An entry of part k is a multiple of θᵏ. Entries at one position are added when the matrix is made.
    table = np.zeros((len(parts), len(rows)), dtype=numerators.dtype)
    powers = np.repeat(np.arange(len(parts)), [len(part.rows) for part in parts])
    table[powers, np.arange(len(rows))] = numerators
    # The change from real letters to Y is a diagonal similarity.
    values = _times_powers_of_i(split.coefficients.like(table), frame.phases[columns] - frame.phases[rows])
    size = len(frame.members)
    return SparseMatrix.from_entries((size, size), rows, columns, values)
