"""Each generator of an open system as a matrix on listed strings.

These maps are not self-adjoint, so it says nothing that a member's row stays among the members. What is
checked is each member's column: its whole image.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from operator import itemgetter
from typing import Any

from ..document import require
from ..field import Entries, Scalar, accumulate
from .problem import OpenProblem, Product
from .strings import Spelling, String

# ρ ↦ A·ρ·B, as pairs (site, (A's factor, B's factor)). The identity is −1.
Sandwich = tuple[tuple[int, tuple[int, int]], ...]
Block = Callable[[String], list[tuple[String, Scalar]]]  # from the letters on some sites to their image


def sandwiches(problem: OpenProblem, entry: dict[str, Any], *, is_dual: bool) -> dict[Sandwich, Scalar]:
    """−i[H, ρ] + Σ weight·(AρA† − ½{A†A, ρ}). Its dual for tr(Oρ) has each sandwich's sides exchanged."""
    field, total = problem.field, dict[Sandwich, Scalar]()

    def add(left: Product, right: Product, value: Scalar) -> None:
        lefts, rights = map(dict, (right, left) if is_dual else (left, right))
        field.budget.spend(10 * (len(left) + len(right)))
        field.budget.hold(len(left) + len(right), 120)
        key = tuple((site, (lefts.get(site, -1), rights.get(site, -1))) for site in sorted(lefts | rights))
        accumulate(field, total, key, value)

    for product, value in problem.sum(entry["hamiltonian"]).items():
        add(product, (), field.multiply(value, field.power_of_i(3)))
        add((), product, field.multiply(value, field.power_of_i(1)))
    for written, terms in entry["jumps"]:
        weight, jump = field.scalar(written), problem.sum(terms)
        adjoint = {product: field.multiply(value, weight) for product, value in problem.adjoint(jump).items()}
        for (left, a), (right, b) in itertools.product(jump.items(), adjoint.items()):
            add(left, right, field.multiply(a, b))
        for product, value in problem.multiply(adjoint, jump).items():
            add(product, (), half := field.scale(value, Fraction(-1, 2)))
            add((), product, half)
    return total


def _subsets(runs: Sequence[Sequence[int]], size: int) -> Iterator[tuple[list[int], int]]:
    """Sets of this many sites, one for each choice of letters, and how many sets have those letters.

    A run is the sites of a class that have one letter.
    """
    for chosen in itertools.combinations_with_replacement(range(len(runs)), size):
        counts = Counter(chosen)
        ways = math.prod(math.comb(len(runs[k]), count) for k, count in counts.items())
        if ways:
            yield [site for k, count in counts.items() for site in runs[k][:count]], ways


class Action:
    """A sum of sandwiches that the classes' permutations fix.

    It commutes with taking the mean, so it acts on a mean as on the string itself, with the images sorted.
    Its part on any sites is that on the first sites of their classes, which alone are kept.
    """

    def __init__(self, spelling: Spelling, terms: dict[Sandwich, Scalar]) -> None:
        require(spelling.is_symmetric(terms), "a generator is not symmetric in the classes")
        self._spelling, self._field, self._letter_image = spelling, spelling.field, cache(self._sandwiched)
        self._lines = cache(self._cut)
        class_of = {site: own for own in spelling.classes for site in own}
        by_sites: dict[tuple[int, ...], list[Any]] = {}
        for sandwich, value in terms.items():
            by_sites.setdefault(tuple(site for site, _ in sandwich), []).append((dict(sandwich), value))
        self._fixed: list[tuple[Any, list[int], Block]] = []
        self._roving: list[tuple[list[tuple[list[int], int]], Block]] = []
        blocks: dict[Any, Block] = {}
        for sites, own in by_sites.items():
            shape = [(class_of[first], k) for first, k in Counter(class_of[s][0] for s in sites).items()]
            leading = [site for members, count in shape for site in members[:count]]
            if set(leading) == set(sites):
                levels = tuple(spelling.levels[site] for site in leading)
                listed = tuple((tuple(sides[site] for site in leading), value) for sides, value in own)
                block = blocks.setdefault((levels, listed), cache(partial(self._block_image, levels, listed)))
                if len(leading) > 1 and all(len(members) == 1 for members, _ in shape):
                    self._fixed.append((itemgetter(*leading), leading, block))
                elif len(leading) == 1 and len(shape[0][0]) == 1:
                    self._fixed.append((itemgetter(slice(leading[0], leading[0] + 1)), leading, block))
                else:
                    self._roving.append((shape, block))
        self._cost = sum(2 + len(sites) // 4 for _, sites, _ in self._fixed)

    def _cut(self, local: int, axis: int, wanted: frozenset[int]) -> Entries:
        """Some rows (axis 0) or columns of a local matrix. A unit of a large site meets only one of them."""
        entries = self._spelling.problem.locals[local]
        self._field.budget.spend(3 * len(entries))
        cut = {at: value for at, value in entries.items() if at[axis] in wanted}
        self._field.budget.hold(2 + len(wanted) + len(cut), 100)
        return cut

    def _sandwiched(self, levels: int, sides: tuple[int, int], letter: int) -> list[tuple[int, Scalar]]:
        problem, entries, (left, right) = self._spelling.problem, self._spelling.matrix(levels, letter), sides
        if left >= 0:
            entries = problem.times(self._lines(left, 1, frozenset(row for row, _ in entries)), entries)
        if right >= 0:
            entries = problem.times(
                entries, self._lines(right, 0, frozenset(column for _, column in entries))
            )
        return list(self._spelling.combination(levels, entries).items())

    def _block_image(
        self, levels: Sequence[int], terms: Sequence[Any], letters: String
    ) -> list[tuple[String, Scalar]]:
        image: dict[String, Scalar] = {}
        self._field.budget.hold(1, 200 + 8 * len(letters))
        for sides, value in terms:
            self._field.budget.spend(5 + 5 * len(letters))
            options = [*map(self._letter_image, levels, sides, letters)]
            self._spelling.charge_for_choices(options)
            for choice in itertools.product(*options):
                weight = self._spelling.product([value, *(factor for _, factor in choice)])
                accumulate(self._field, image, tuple(letter for letter, _ in choice), weight)
        self._field.budget.hold(len(image), 8 * len(letters))
        return [(new, tuple(x if x.denominator > 1 else x.numerator for x in v)) for new, v in image.items()]

    def _placements(self, string: String) -> Iterator[tuple[list[int], list[tuple[String, Scalar]], int]]:
        budget = self._field.budget
        budget.spend(self._cost)
        for letters_of, sites, block in self._fixed:
            if images := block(letters_of(string)):
                yield sites, images, 1
        for shape, block in self._roving:
            options = []
            for members, count in shape:
                runs = [list(run) for _, run in itertools.groupby(members, string.__getitem__)]
                budget.spend(len(members) + math.comb(len(runs) + count - 1, count) * (20 + count))
                options.append(list(_subsets(runs, count)))
            for choice in itertools.product(*options):
                sites = [site for own, _ in choice for site in own]
                budget.spend(10 + 3 * len(sites))
                yield sites, block(tuple(string[site] for site in sites)), math.prod(k for _, k in choice)

    def image(self, string: String) -> dict[String, Scalar]:
        """The whole image of one member."""
        field = self._field
        image: dict[String, Scalar] = {}
        for sites, images, ways in self._placements(string):
            field.budget.borrow(len(image) + len(images), 100 + 8 * len(string))
            for letters, value in images:
                changed = list(string)
                for site, letter in zip(sites, letters):
                    changed[site] = letter
                new = self._spelling.sorted(changed)
                if ways == 1 and new not in image:
                    image[new] = value
                else:
                    accumulate(field, image, new, field.scale(value, ways) if ways > 1 else value)
        field.keep(len(image), 0)
        return image

    def matrix(self, members: dict[String, int]) -> Entries:
        entries: Entries = {}
        for string, column in members.items():
            image = self.image(string)
            require(image.keys() <= members.keys(), "a generator takes a member out of the members' span")
            entries.update(((members[new], column), value) for new, value in image.items())
        return entries
