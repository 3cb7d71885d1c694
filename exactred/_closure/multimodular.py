"""Guessing exact arrays from their images modulo more and more primes.

The caller can compute, at any place, the residues of some arrays that do not depend on the place: a reduced
echelon form, say, or a minimal polynomial. The Chinese remainder theorem joins the residues, and rational
reconstruction finds short fractions that have them. Over a number field, the images at all roots of its
polynomial modulo one prime give the residues of each entry's coordinates.

An unlucky place gives the residues of something else, and must be left out. So each image comes with a
*badness*, and only the primes of the least badness so far are joined. With enough of them the guess is
right, but nothing here knows when: the caller checks each guess exactly.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.lifting import coordinates_from_images, reconstruct
from .._base.jobs import report, spread
from .._base.limits import require_memory
from .._numbers.fields import Field
from .._numbers.integers import Array
from .._numbers.primes import Place, split_places

# A round takes one new prime for this many used. So reconstructions grow rare, and few primes are wasted.
_USED_PER_NEW_PRIME = 4


class ModularImage(NamedTuple):
    """What a computation gives at one place.

    Attributes:
        badness: Anything that can be ordered, and that is least at all but finitely many places, such as
            minus a rank. Images of equal badness must have arrays of equal shapes.
        arrays: The residues of the arrays that are wanted.
    """

    badness: Any
    arrays: list[Array]


class _Residues:
    """The residues that have been gathered. Invariant: all come from primes of the least badness so far."""

    def __init__(self, field: Field) -> None:
        self.badness: Any = None
        self.primes: list[int] = []
        self._field = field
        self._stacks: list[list[Array]] = []  # for each array, its coordinates modulo each of the primes
        self._lifted: dict[int, Coordinates] = {}  # the arrays that have a guess, by their numbers

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in itertools.chain.from_iterable(self._stacks))

    def add(self, places: Sequence[Place], outcomes: Sequence[ModularImage | None]) -> None:
        """Take the images at all places of one prime, unless that prime is seen to be unlucky."""
        images = [image for image in outcomes if image is not None]
        if len(images) < len(places):
            return
        badness = images[0].badness
        if any(image.badness != badness for image in images):
            return
        if self.badness is None or badness < self.badness:
            # All earlier primes were unlucky.
            self.badness = badness
            self.primes = []
            self._stacks = [[] for _ in images[0].arrays]
            self._lifted = {}
        if badness == self.badness:
            self.primes.append(places[0].prime)
            for index, stack in enumerate(self._stacks):
                stack.append(coordinates_from_images([image.arrays[index] for image in images], places))

    def lift(self, by_lattice: bool) -> bool:
        """Reconstruct the arrays that have no guess, the largest first, and say whether all have one."""
        waiting = set(range(len(self._stacks))) - set(self._lifted)
        for index in sorted(waiting, key=lambda index: -self._stacks[index][0].size):
            guess = reconstruct(self._field, self._stacks[index], self.primes)
            if guess is None and by_lattice:
                guess = reconstruct(self._field, self._stacks[index], self.primes, by_lattice=True)
            if guess is None:
                return False
            self._lifted[index] = guess
        return bool(self.primes)

    def take_guess(self) -> list[Coordinates]:
        """The lifted arrays. They are forgotten here: if more are asked for, any of them may be wrong."""
        return [self._lifted.pop(index) for index in range(len(self._stacks))]


def guesses(
    field: Field,
    compute: Callable[[Place], ModularImage | None],
    *,
    heavy: bool = False,
    supply: Iterator[int] | None = None,
    known: dict[Place, ModularImage | None] | None = None,
    most: int | None = None,
    by_lattice: bool = False,
) -> Iterator[tuple[Any, list[Coordinates]]]:
    """Ever better guesses at arrays over the field, each after its badness. The caller checks them exactly.

    Args:
        field: The field of the arrays' entries.
        compute: Gives the image at a place, or None if it fails there.
        heavy: Whether a place is enough work to be a task for an executor.
        supply: The primes to use. A caller that may start again passes the same iterator each time, since
            an input can be unlucky at any fixed set of primes.
        known: Images that the caller has already. Each is removed when it is used, to free its memory.
        most: The guesses end once this many primes are used. Without it they do not end.
        by_lattice: Whether a prime is so dear that lattice reduction is worth trying, to need fewer.
    """
    known = known or {}
    unused = split_places(field, supply=supply)
    gathered = _Residues(field)
    used = 0
    while most is None or used < most:
        # One prime is often enough. After that, heavy ones come at least in pairs, to run side by side.
        fewest = 2 if heavy and used > 0 else 1
        batch = list(itertools.islice(unused, max(fewest, used // _USED_PER_NEW_PRIME)))
        used += len(batch)
        missing = [place for place in itertools.chain.from_iterable(batch) if place not in known]
        known.update(zip(missing, spread(compute, [(place,) for place in missing], heavy=heavy)))
        for places in batch:
            gathered.add(places, [known.pop(place) for place in places])
        require_memory(2 * gathered.nbytes, "lifting from many primes")
        report("primes", len(gathered.primes))
        if gathered.lift(by_lattice):
            yield gathered.badness, gathered.take_guess()
