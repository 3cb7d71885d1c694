"""What a sum over sites needs to know of a model: how many sites it has, their numbers, and their bonds."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .._base.notes import guess, note
from .._numbers.numbers import ONE, Number
from .sites import Sites

SPINS = ("up", "down")  # an electron's two fermions, in their order


class Edge(NamedTuple):
    first: int
    second: int
    weight: Number = ONE


def chain(sites: int, periodic: bool) -> list[Edge]:
    count = sites if periodic and sites > 1 else sites - 1
    return [Edge(site, (site + 1) % sites) for site in range(count)]


@dataclass(frozen=True)
class Lattice:
    """How a model's sites are arranged. An electron is one site of the lattice, and two of the model.

    Attributes:
        size: The number of sites, if it is known. Declared kinds of site go before it.
        is_periodic: Whether an index wraps around.
        edges: The bonds, between positions that count from 0. Without them the sites are a chain.
        is_declared: Whether the user gave `periodic=` or `edges=`, so that a model file keeps them.
        has_own_numbers: Whether the user gave `wires=` along with an expression, to number its sites.
        looks_like_ring: Whether the model's own terms close a ring, though nobody said that it is periodic.
        has_qubits: Whether the user gave a number as `sites=`, which means qubits.
    """

    size: int | None = None
    is_periodic: bool = False
    edges: tuple[Edge, ...] | None = None
    is_declared: bool = False
    has_own_numbers: bool = False
    looks_like_ring: bool = False
    has_qubits: bool = field(default=False, compare=False)

    def say_open(self, sentence: str) -> None:
        """Note that a sum was taken over an open chain. Warn if the model gives a reason to doubt that."""
        if self.looks_like_ring:
            guess(f"{sentence} But the model's terms close a ring. If it is one, give it periodic=True.")
        else:
            note(sentence)


class Numbering:
    """The lattice's sites as subscripts number them: by their wires if those are integers, or else from 0.

    With `names_spins`, a row of fermions is taken as electrons, as the text gives them spins.

    Attributes:
        starts: For each site of the lattice, the first of the model's sites that it is made of.
        electrons: Those of `starts` that are electrons.
        names: The wire of each site of the lattice, if the model has wires.
        numbers: The number of each site of the lattice. It is empty if their count is not known.
    """

    def __init__(
        self, lattice: Lattice, kinds: Sites | None, wires: Sequence[Hashable], *, names_spins: bool = False
    ) -> None:
        self.lattice = lattice
        count = len(kinds) if kinds else lattice.size or 0
        self.electrons = kinds.electrons if kinds else frozenset()
        are_pairs = kinds is not None and count % 2 == 0 and kinds.fermions.bit_count() == count
        if are_pairs and not self.electrons and (names_spins or count // 2 == lattice.size):
            self.electrons = frozenset(range(0, count, 2))
        self.starts = [site for site in range(count) if site - 1 not in self.electrons]
        self.names = [self._name(site, wires[site]) for site in self.starts] if len(wires) == count else []
        integers = [name for name in self.names if type(name) is int]
        self.numbers = integers if len(integers) == len(self.starts) else list(range(len(self.starts)))
        self._start_of = dict(zip(self.numbers, self.starts))
        self._lowest = min(self.numbers, default=0)

    def _name(self, site: int, wire: Hashable) -> Hashable:
        """An electron's wires are (name, "up") and (name, "down")."""
        if site not in self.electrons:
            return wire
        return wire[0] if isinstance(wire, tuple) and wire[1:] == SPINS[:1] else None

    def start(self, number: int) -> int | None:
        """The model's site that has this number, if there is one."""
        if self.numbers:
            return self._start_of.get(number)
        return number if number >= 0 else None

    def wrapped(self, number: int) -> int:
        return self._lowest + (number - self._lowest) % len(self.numbers)

    def bonds(self) -> list[Edge]:
        """Each bond once, between the numbers of its sites."""
        if self.lattice.edges is None:
            numbers = sorted(self.numbers)
            edges: Sequence[Edge] = chain(len(numbers), self.lattice.is_periodic)
        else:
            numbers = self.numbers
            edges = self.lattice.edges
        return [Edge(numbers[first], numbers[second], weight) for first, second, weight in edges]

    def __str__(self) -> str:
        return f"{self._lowest} to {max(self.numbers)}" if self.numbers else "counted from 0"
