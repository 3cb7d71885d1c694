"""The kinds of symmetry that are found. Each acts in the orthonormal basis.

A symmetry is either a `ConservedSum`, which is Hermitian, or a unitary `MonomialMatrix`: a `Flip`, a
`LevelMap` or a `Move`. A monomial matrix has one entry in each row and column, here a root of unity. It is
held as a rule, `on_basis`, so it can act on the few basis states of a sparse vector in a space of any size.

A basis state's index is the sum of its sites' levels, each times that site's stride.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property

import numpy as np

from ..._arithmetic.binary import set_bits
from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.sparse import BYTES_PER_ENTRY, SparseMatrix
from ..._base.limits import require_memory
from ..._base.text import count_text
from ..._groups.permutation_groups import Permutation, cycles_of
from ..._model.pauli import PauliSum
from ..._model.site_sums import Given, SiteSum
from ..._numbers.integers import Array
from ..._numbers.numbers import IMAGINARY, ONE, root_of_unity
from ..._operators.local import LocalMatrix, LocalWord
from ..._operators.sites import Sites
from ..._operators.strings import PauliString, SiteString
from .wording import listing


@cache
def _root_table(roots: int) -> Coordinates:
    """The powers 0 to roots − 1 of exp(2πi / roots)."""
    primitive = IMAGINARY if roots == 4 else root_of_unity(Fraction(1, roots))
    return Coordinates.of([primitive**power for power in range(roots)])


def root_powers(roots: int, powers: Array) -> Coordinates:
    """exp(2πi·power / roots) for each power, which is from 0 to roots − 1."""
    table = _root_table(roots)
    return table.like(table.parts[:, powers]).simplified()


@dataclass(eq=False)
class Symmetry(ABC):
    """An operator that commutes with every generator of a model.

    Attributes:
        name: What it is called, in words.
        symbol: The heading of its quantum number.
        formula: What it is, as text.
        is_derived: Whether it is known to be a function of the conserved sums, and so tells nothing new.
    """

    name: str = field(default="", kw_only=True)
    symbol: str = field(default="", kw_only=True)
    formula: str = field(default="", kw_only=True)
    is_derived: bool = field(default=False, kw_only=True)

    @property
    @abstractmethod
    def operator(self) -> Given:
        """As users are given it."""

    @property
    def has_operator(self) -> bool:
        """False for a phase such as (−1)^n on a boson with no cut-off, which is no polynomial in a and a†."""
        return True

    @property
    def cheapest(self) -> Given:
        """The same operator, in the form whose matrix is quickest to make."""
        return self.operator


@dataclass(eq=False)
class ConservedSum(Symmetry):
    """A Hermitian operator whose summands act on at most `weight` sites, or 0 for a diagonal matrix."""

    given: Given
    weight: int

    @property
    def operator(self) -> Given:
        return self.given


class MonomialMatrix(Symmetry):
    """A unitary that takes each basis state to a multiple of another."""

    @property
    @abstractmethod
    def dim(self) -> int:
        """The dimension of the space that it acts on."""

    @property
    @abstractmethod
    def order(self) -> int:
        """A positive exponent for which its power is the identity."""

    @property
    def roots(self) -> int:
        """The multiples are powers of exp(2πi / roots)."""
        return 4

    @abstractmethod
    def on_basis(self, indices: Array) -> tuple[Array, Array]:
        """The state |indices[k]⟩ goes to exp(2πi·powers[k] / roots)·|images[k]⟩. Returns images, powers."""

    @property
    def cheapest(self) -> SparseMatrix:
        require_memory(4 * BYTES_PER_ENTRY * self.dim, f"an operator on {count_text(self.dim)} basis states")
        indices = np.arange(self.dim)
        images, powers = self.on_basis(indices)
        return SparseMatrix.from_entries(
            (self.dim, self.dim), images, indices, root_powers(self.roots, powers)
        )


@dataclass(eq=False)
class Flip(MonomialMatrix):
    """A Hermitian product of one-site flips, which on qubits is a Pauli string.

    It has (−1)^level on the sites of the mask `z`, and then reverses the levels of those of the mask `x`.
    """

    sites: Sites
    x: int
    z: int
    is_pauli: bool

    @property
    def dim(self) -> int:
        return self.sites.dim

    @property
    def order(self) -> int:
        return 2

    @property
    def has_operator(self) -> bool:
        return not any((self.z >> site) & 1 for site in self.sites.unbounded)

    @cached_property
    def _even(self) -> int:
        """The mask of its sites with an even number of levels, on which the two factors anticommute."""
        return sum(1 << site for site in set_bits(self.x | self.z) if self.sites.levels[site] % 2 == 0)

    def on_basis(self, indices: Array) -> tuple[Array, Array]:
        images = indices.copy()
        # The product of two factors that anticommute needs an i to be Hermitian, as in Y = iXZ.
        powers = np.full(len(indices), (self.x & self.z & self._even).bit_count())
        for site in set_bits(self.x | self.z):
            levels = self.sites.levels_at(site, indices)
            if (self.z >> site) & 1:
                powers += 2 * levels
            if (self.x >> site) & 1:
                # Level k goes to top − k, which is a step of top − 2k.
                steps = (self.sites.levels[site] - 1 - 2 * levels).astype(indices.dtype)
                images += steps * self.sites.strides[site]
        return images, powers % 4

    def _word(self, site: int) -> LocalWord:
        """Its factor on one large site."""
        top = self.sites.kinds[site].levels - 1
        reverses = (self.x >> site) & 1
        has_signs = (self.z >> site) & 1
        phase = IMAGINARY if reverses and has_signs and top % 2 else ONE
        entries = []
        for row in range(top + 1):
            level = top - row if reverses else row
            entries.append((row, level, -phase if has_signs and level % 2 else phase))
        return (LocalMatrix(tuple(entries)),)

    @cached_property
    def operator(self) -> PauliSum | SiteSum:
        small = self.sites.two_level
        words = tuple((site, self._word(site)) for site in set_bits((self.x | self.z) & ~small))
        x = self.x & small
        z = self.z & small
        terms = {SiteString(x, z, words) if words else PauliString(x, z): ONE}
        return PauliSum(terms, len(self.sites)) if self.is_pauli else SiteSum(terms, self.sites)


@dataclass(eq=False)
class LevelMap(MonomialMatrix):
    """On each site with three or more levels, |k⟩ goes to exp(2πi·k / modulus)·|images[k]⟩.

    No `images` leave each level where it is, and the modulus 1 gives no phase.
    """

    sites: Sites
    images: Permutation = ()
    modulus: int = 1

    @property
    def dim(self) -> int:
        return self.sites.dim

    @property
    def order(self) -> int:
        return math.lcm(self.modulus, *map(len, cycles_of(self.images)))

    @property
    def roots(self) -> int:
        return self.modulus

    @property
    def has_operator(self) -> bool:
        return not self.sites.unbounded

    @property
    def _large(self) -> list[int]:
        return [site for site, levels in enumerate(self.sites.levels) if levels > 2]

    def on_basis(self, indices: Array) -> tuple[Array, Array]:
        images = indices.copy()
        powers = np.zeros(len(indices), dtype=np.int64)
        for site in self._large:
            levels = self.sites.levels_at(site, indices)
            powers += levels
            if self.images:
                steps = (np.array(self.images)[levels] - levels).astype(indices.dtype)
                images += steps * self.sites.strides[site]
        return images, powers % self.modulus

    def factor(self, levels: int) -> LocalMatrix:
        """The matrix on one site."""
        phase = root_of_unity(Fraction(1, self.modulus))
        images = self.images or range(levels)
        entries = ((images[k], k, phase ** (k % self.modulus)) for k in range(levels))
        return LocalMatrix(tuple(sorted(entries, key=lambda entry: entry[0])))

    @cached_property
    def operator(self) -> SiteSum:
        words = tuple((site, (self.factor(self.sites.levels[site]),)) for site in self._large)
        return SiteSum({SiteString(0, 0, words): ONE}, self.sites)


@dataclass(eq=False)
class Move(MonomialMatrix):
    """A permutation of the sites, or of the basis states if there are no `sites`.

    On the fermions of that mask it takes cdag_s to cdag_images[s], and so carries signs. `kind` is
    "translation", "rotation", "reflection", "inversion", "swap" or "permutation".
    """

    images: Permutation
    sites: Sites | None
    fermions: int = 0
    kind: str = "permutation"

    @property
    def dim(self) -> int:
        return len(self.images) if self.sites is None else self.sites.dim

    @cached_property
    def order(self) -> int:
        return math.lcm(*map(len, cycles_of(self.images)))

    def on_basis(self, indices: Array) -> tuple[Array, Array]:
        powers = np.zeros(len(indices), dtype=np.int64)
        if self.sites is None:
            return np.array(self.images)[indices], powers
        levels = [self.sites.levels_at(site, indices) for site in range(len(self.sites))]
        images = np.zeros_like(indices)
        for site_levels, image in zip(levels, self.images):
            images += site_levels.astype(indices.dtype) * self.sites.strides[image]
        # Each pair of occupied fermions whose order is reversed gives a factor of −1, which is i².
        fermions = list(set_bits(self.fermions))
        for position, site in enumerate(fermions):
            passed = [
                levels[other] for other in fermions[:position] if self.images[other] > self.images[site]
            ]
            if passed:
                powers += 2 * levels[site] * sum(passed)
        return images, powers % 4

    @property
    def operator(self) -> SparseMatrix:
        return self.cheapest


@dataclass(eq=False)
class FlippedMove(Move):
    """A permutation of the sites, and then a flip. `order` is that of the permutation alone."""

    flip: Flip = field(kw_only=True)

    @classmethod
    def of(cls, move: Move, fermions: int, flip: Flip) -> "FlippedMove":
        """Named for both."""
        cycles = move.formula or "".join(f"({listing(cycle, ' ')})" for cycle in cycles_of(move.images))
        name = f"{move.name} with {flip.name}"
        formula = f"{cycles}, then {flip.formula}"
        return cls(move.images, flip.sites, fermions, move.kind, flip=flip, name=name, formula=formula)

    def on_basis(self, indices: Array) -> tuple[Array, Array]:
        moved, powers = super().on_basis(indices)
        images, more_powers = self.flip.on_basis(moved)
        return images, (powers + more_powers) % 4


@dataclass(eq=False)
class TurnedMove(FlippedMove):
    """A permutation, then the phase i^level on each two-level site of the mask `turned`, and then a flip."""

    turned: int = field(kw_only=True)

    def on_basis(self, indices: Array) -> tuple[Array, Array]:
        images, powers = super().on_basis(indices)
        # The permutation keeps the mask, so the phase may be read off before it.
        for site in set_bits(self.turned):
            powers = powers + self.flip.sites.levels_at(site, indices)
        return images, powers % 4
