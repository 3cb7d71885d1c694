"""Look-up tables that apply a whole group of symmetries to many basis states at a time.

A basis state is an index, in which site 0 is the most significant. The symmetries here permute sites and
change each site's level by itself. So the image of a state is a sum of one *contribution* from each site. The
sites are gathered into *digits*, and a table for each digit holds the sum of its sites' contributions. An
image then costs one look-up for each digit.

A symmetry may also multiply a state by a root of unity. Its exponent, the *power*, is such a sum too, but for
the sign that fermions get by passing each other.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._arithmetic.binary import set_bits
from .._groups.permutation_groups import Permutation
from .._model.pauli import index_type, parities
from .._numbers.integers import Array
from .._operators.sites import Sites

_LONGEST_TABLE = 2**11  # such a table stays in the fastest cache
_STATES_AT_ONCE = 2**16  # this many stay in the next cache
_SIEVED_AT_ONCE = 16 * _STATES_AT_ONCE  # more, as the first few symmetries strike out most of them


class _Digit(NamedTuple):
    """Neighbouring sites, the least significant first. Its value is index // stride % size."""

    sites: list[int]
    stride: int
    size: int

    def of(self, states: Array) -> Array:
        """Its value in each of these states."""
        if self.stride.bit_count() == 1 and self.size.bit_count() == 1:
            return ((states >> (self.stride.bit_length() - 1)) & (self.size - 1)).astype(np.intp)
        higher = states // self.stride
        # NumPy divides by a constant several times faster than it takes a remainder.
        return np.asarray(higher - higher // self.size * self.size, dtype=np.intp)


def _cut_into_digits(levels: Sequence[int]) -> list[_Digit]:
    digits = [_Digit([], 1, 1)]
    for site in reversed(range(len(levels))):
        last = digits[-1]
        if last.sites and last.size * levels[site] > _LONGEST_TABLE:
            digits.append(_Digit([site], last.stride * last.size, levels[site]))
        else:
            digits[-1] = _Digit([*last.sites, site], last.stride, last.size * levels[site])
    return digits


class SiteTables:
    """Several functions of a basis state, each of which combines one contribution from each site.

    `contributions[site]` has a row for each function, and a column for each of the site's levels.
    """

    def __init__(self, contributions: Sequence[Array], combine: Callable[..., Array] = np.add) -> None:
        self._digits = _cut_into_digits([columns.shape[1] for columns in contributions])
        self._combine = combine
        self.dim = self._digits[-1].stride * self._digits[-1].size
        self._tables = []  # indexed by a digit's position, then by function, then by the digit's value
        for digit in self._digits:
            table = contributions[digit.sites[0]]
            for site in digit.sites[1:]:
                table = combine(contributions[site][:, :, None], table[:, None, :]).reshape(len(table), -1)
            self._tables.append(table)

    def __len__(self) -> int:
        return len(self._tables[0])

    def digits(self, states: Array) -> list[Array]:
        """The states in the form that `values` takes."""
        return [digit.of(states) for digit in self._digits]

    def values(self, index: int, digits: list[Array]) -> Array:
        """Function number `index`, at the states with these digits."""
        total: Array = self._tables[0][index].take(digits[0])
        for table, digit in zip(self._tables[1:], digits[1:]):
            self._combine(total, table[index].take(digit), out=total)
        return total

    def chosen_values(self, indices: Array | int, digits: list[Array]) -> Array:
        """The same, where each state may name a function of its own."""
        total: Array = self._tables[0][indices, digits[0]]
        for table, digit in zip(self._tables[1:], digits[1:]):
            self._combine(total, table[indices, digit], out=total)
        return total


class ImageTables(SiteTables):
    """Tables whose functions are the images of a basis state under some symmetries. An index fits a word."""

    @classmethod
    def of_permutations(cls, levels: Sequence[int], permutations: Iterable[Permutation]) -> "ImageTables":
        """For permutations of sites with these numbers of levels. All must put those in the same order."""
        new_sites = np.array(list(permutations))
        new_levels = np.array(levels)[np.argsort(new_sites[0])]
        dim = math.prod(levels)
        strides = (dim // np.cumprod(new_levels)).astype(index_type(dim))
        by_site = zip(strides[new_sites].T, levels)
        return cls([np.outer(moved, np.arange(count, dtype=moved.dtype)) for moved, count in by_site])

    def images(self, states: Array) -> Iterator[Array]:
        """The states' images under each symmetry in turn."""
        digits = self.digits(states)
        return (self.values(index, digits) for index in range(len(self)))

    def least(self, states: Array) -> Array:
        """The least image of each state."""
        least = states.copy()
        for start in range(0, len(states), _STATES_AT_ONCE):
            view = least[start : start + _STATES_AT_ONCE]
            # `images` takes the digits first, so the view may change while they are read.
            for image in self.images(view):
                np.minimum(view, image, out=view)
        return least

    def least_with_symmetry(self, states: Array) -> tuple[Array, Array]:
        """The least image of each state, and the number of a symmetry that gives it.

        Symmetry number 0 must be the identity.
        """
        least = states.copy()
        numbers = np.zeros(len(states), dtype=np.int16)
        for start in range(0, len(states), _STATES_AT_ONCE):
            view = least[start : start + _STATES_AT_ONCE]
            number_view = numbers[start : start + _STATES_AT_ONCE]
            for number, image in enumerate(self.images(view)):
                # The numbers rise, so the last symmetry that lowers a state has the largest.
                np.maximum(number_view, (image < view) * np.int16(number), out=number_view)
                np.minimum(view, image, out=view)
        return least, numbers

    def _sieve(self, left: Array) -> Array:
        """Each symmetry looks only at the states that the others have left."""
        for index in range(len(self)):
            left = left[self.values(index, self.digits(left)) >= left]
        return left

    def all_least(self, among: Array | None = None) -> Array:
        """The states that no symmetry lowers: those among the given ones, or else all."""
        count = self.dim if among is None else len(among)
        found = [np.zeros(0, dtype=index_type(self.dim))]
        for start in range(0, count, _SIEVED_AT_ONCE):
            stop = min(start + _SIEVED_AT_ONCE, count)
            states = (
                np.arange(start, stop, dtype=index_type(self.dim)) if among is None else among[start:stop]
            )
            found.append(self._sieve(states))
        return np.concatenate(found)


class FermionSigns(NamedTuple):
    """The sign that each symmetry gives by changing the order of fermions.

    Attributes:
        occupied: One function: the mask of the occupied fermions, in which bit s is site s.
        passed: For each symmetry, the mask of the fermions that an odd number of occupied ones pass.
    """

    occupied: SiteTables
    passed: SiteTables

    @classmethod
    def of_permutations(cls, sites: Sites, permutations: Sequence[Permutation]) -> "FermionSigns":
        """For permutations of like sites, which take each cdag_s to cdag_permutation[s]."""
        new_sites = np.array(permutations)
        occupied = [np.zeros((1, count), dtype=np.int64) for count in sites.levels]
        passed = [np.zeros((len(new_sites), count), dtype=np.int64) for count in sites.levels]
        for site in set_bits(sites.fermions):
            occupied[site][0, 1] = 1 << site
        for first, second in itertools.combinations(set_bits(sites.fermions), 2):
            passed[first][new_sites[:, first] > new_sites[:, second], 1] |= 1 << second
        return cls(SiteTables(occupied), SiteTables(passed, np.bitwise_xor))


class PowerTables:
    """The power of exp(2πi / roots) by which each symmetry multiplies a basis state."""

    def __init__(self, roots: int, by_site: SiteTables, signs: FermionSigns | None) -> None:
        self.roots = roots
        self._by_site = by_site
        self._signs = signs

    def powers(self, symmetries: Array | int, states: Array) -> Array:
        """For each state, the power of the symmetry with that number. It is from 0 to roots − 1."""
        digits = self._by_site.digits(states)
        powers = self._by_site.chosen_values(symmetries, digits)
        if self._signs is not None:
            occupied = self._signs.occupied.values(0, digits)
            is_odd = parities(self._signs.passed.chosen_values(symmetries, digits) & occupied, -1)
            powers += is_odd.astype(powers.dtype) * (self.roots // 2)
        return np.asarray(powers % self.roots)
