"""Bases of operators. A string has a letter for each site, and stands for the product of their matrices.

A site has one of two alphabets:

- Matrix units: letter j·levels + k is |j⟩⟨k|. States with few amplitudes are short in them.
- Letters with the identity: letter 0 is 1. On two levels, letters 1, 2 and 3 are X, XZ = −iY and Z, and on
  more the others are still units. Operators on few sites are short in them.

A boson with no cut-off has a third, of the monomials a†^p·a^q, which has no last letter.

All letters are whole matrices, so the search for strings needs only integers.

If sites are interchangeable, an operator that their permutations fix has one coefficient for all
rearrangements of a string. So `StringBasis` keeps only the strings whose letters rise within each class.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from math import comb, isqrt, perm
from typing import Any, TypeAlias

from .._arithmetic.sparse_rows import add_entry
from .._groups.site_classes import SiteClasses, multinomial
from .._numbers.printing import power_text
from .._operators.normal_order import Monomial, monomial_word
from .sandwiches import UNBOUNDED, SiteMatrix, SiteMoments, Value, X, Z, identity, ordered_product, plain

Combination: TypeAlias = tuple[tuple[int, Value], ...]  # pairs (letter, coefficient)
String: TypeAlias = Any  # a letter for each site: bytes if they all fit, and otherwise a tuple
Placed: TypeAlias = tuple[tuple[int, Any], ...]  # pairs (site, anything), by rising site

LETTER_Y = 2  # in the alphabet of two levels with the identity, where its matrix is XZ = −iY
_PAULIS = (identity(2), X, SiteMatrix(2, [(0, 1, -1), (1, 0, 1)]), Z)
_REMEMBERED = 2**16  # products and traces of letters, which the search asks for again and again
_LEVELS_IN_A_BYTE = 16  # such a site has 256 letters


@lru_cache(maxsize=_REMEMBERED)
def _unit(levels: int, letter: int) -> SiteMatrix:
    """|row⟩⟨column|, for the letter row·levels + column."""
    row, column = divmod(letter, levels)
    return SiteMatrix(levels, [(row, column, 1)])


class Alphabet:
    """One site's letters. Each has at most one entry, ±1, in a row or a column.

    Caches are keyed on the object itself, so get one from `alphabet`, which makes each only once.
    """

    def __init__(self, levels: int, *, has_identity: bool) -> None:
        self.levels = levels
        self.has_identity = has_identity
        self.is_pauli = has_identity and levels == 2

    def __reduce__(self) -> tuple[object, ...]:
        return alphabet, (self.levels, self.has_identity)

    def matrix(self, letter: int) -> SiteMatrix:
        """The matrix for which the letter stands."""
        if self.is_pauli:
            return _PAULIS[letter]
        if self.has_identity and letter == 0:
            return identity(self.levels)
        return _unit(self.levels, letter)

    def dual(self, letter: int) -> SiteMatrix:
        """The matrix D for which tr(D·A) is this letter's coefficient in A."""
        if self.is_pauli:
            return SiteMatrix(2, ((k, j, Fraction(value, 2)) for j, k, value in _PAULIS[letter].entries))
        row, column = divmod(letter, self.levels)
        entries = [(column, row, 1)]
        if self.has_identity and letter != 0 and row == column:
            # The identity has the coefficient A[0, 0], and supplies that much of each diagonal entry.
            entries.append((0, 0, -1))
        return SiteMatrix(self.levels, entries)

    def combination(self, entries: dict[tuple[int, int], Value]) -> Combination:
        """The matrix with these non-zero entries, by row and column, as a combination of letters."""
        if self.is_pauli:
            pairs = []
            for letter in range(4):
                value = sum(entries.get((k, j), 0) * weight for j, k, weight in self.dual(letter).entries)
                if value:
                    pairs.append((letter, plain(value)))
            return tuple(pairs)
        letters = {row * self.levels + column: value for (row, column), value in entries.items()}
        if self.has_identity and 0 in letters:
            # |0⟩⟨0| is the identity less the other diagonal units.
            for level in range(1, self.levels):
                add_entry(letters, level * self.levels + level, -letters[0])
        return tuple(letters.items())

    def name(self, letter: int, site: int) -> str:
        """The letter on that site as users read it, such as X3 or |0><2|_3. It is empty for the identity."""
        if self.has_identity and letter == 0:
            return ""
        if self.is_pauli:
            return f"{'IXYZ'[letter]}{site}"
        row, column = divmod(letter, self.levels)
        return f"|{row}><{column}|_{site}"


def letter_monomial(letter: int) -> Monomial:
    """The (p, q) of a letter of the `MonomialAlphabet`."""
    degree = (isqrt(8 * letter + 1) - 1) // 2
    q = letter - degree * (degree + 1) // 2
    return degree - q, q


def monomial_letter(monomial: Monomial) -> int:
    """The letter of (p, q), which undoes `letter_monomial`."""
    degree = sum(monomial)
    return degree * (degree + 1) // 2 + monomial[1]


class MonomialAlphabet(Alphabet):
    """The monomials a†^p·a^q, numbered by their degree and then by q: 1, a†, a, a†², a†a, a², and so on."""

    def matrix(self, letter: int) -> SiteMatrix:
        return SiteMatrix(UNBOUNDED, [(*letter_monomial(letter), 1)])

    def combination(self, entries: dict[tuple[int, int], Value]) -> Combination:
        return tuple((monomial_letter(monomial), value) for monomial, value in entries.items())

    def name(self, letter: int, site: int) -> str:
        powers = Counter(monomial_word(letter_monomial(letter)))
        return " ".join(power_text(f"{name}{site}", power) for name, power in powers.items())


@cache
def alphabet(levels: int, has_identity: bool) -> Alphabet:
    """The one alphabet of this kind."""
    if levels == UNBOUNDED:
        return MonomialAlphabet(levels, has_identity=True)
    return Alphabet(levels, has_identity=has_identity)


@lru_cache(maxsize=_REMEMBERED)
def sandwiched(
    letters: Alphabet, left: SiteMatrix | None, letter: int, right: SiteMatrix | None
) -> Combination:
    """left·letter·right as a combination of letters, where None is the identity."""
    if letters.levels == UNBOUNDED:
        unit = identity(UNBOUNDED)
        monomials = ordered_product(left or unit, letters.matrix(letter))
        on_left = SiteMatrix(UNBOUNDED, ((p, q, value) for (p, q), value in monomials.items()))
        return letters.combination(ordered_product(on_left, right or unit))
    entries: dict[tuple[int, int], Value] = {}
    for row, column, sign in letters.matrix(letter).entries:
        left_column = [(row, 1)] if left is None else left.by_column.get(row, ())
        right_row = [(column, 1)] if right is None else right.by_row.get(column, ())
        for new_row, left_value in left_column:
            for new_column, right_value in right_row:
                add_entry(entries, (new_row, new_column), left_value * sign * right_value)
    return letters.combination(entries)


@lru_cache(maxsize=_REMEMBERED)
def traced(letters: Alphabet, letter: int, local: SiteMatrix) -> Value:
    """tr(letter·local). Against a monomial, `local` is a state: its moments, or a matrix on some levels."""
    if isinstance(local, SiteMoments):
        return plain(local.state.moment(*letter_monomial(letter)))
    if letters.levels == UNBOUNDED:
        # In the scaled basis, a†^p·a^q takes level j to level j − q + p, times j!/(j − q)!.
        p, q = letter_monomial(letter)
        return plain(sum(value * perm(j, q) for j, k, value in local.entries if k == j - q + p))
    entries = letters.matrix(letter).entries
    return plain(sum(local.table.get((column, row), 0) * sign for row, column, sign in entries))


def swapped_sites(placed: Placed, first: int, second: int) -> Placed:
    """A product or a sandwich, with its factors on two sites exchanged."""
    other = {first: second, second: first}
    return tuple(sorted([(other.get(site, site), factor) for site, factor in placed]))


def sub_multisets(runs: Sequence[tuple[int, int]], size: int) -> Iterator[tuple[tuple[int, ...], int]]:
    """The ways to take `size` letters from runs (first position, length) of equal letters.

    Each is given as the first positions that have those letters, and the number of sets of positions that do.
    """
    if not size:
        yield (), 1
        return
    # Choose the first run from which anything is taken, and how much. The rest comes from later runs.
    for index, (first, length) in enumerate(runs):
        for taken in range(1, min(length, size) + 1):
            for rest, count in sub_multisets(runs[index + 1 :], size - taken):
                yield (*range(first, first + taken), *rest), count * comb(length, taken)


class StringBasis:
    """A basis of the operators that permutations within some classes of sites fix.

    A string whose letters rise within each class stands for the mean of all its rearrangements there. A map
    that commutes with them acts on that mean as on the string itself, with the images sorted again.

    Attributes:
        levels: The dimension of each site.
        classes: The classes of interchangeable sites. If each has one site, this is a basis of all operators.
        has_identity: Whether letter 0 is the identity. Otherwise the letters are matrix units.
        alphabets: The letters of each site.
        freeze: The type of a string, which makes one from any letters.
        thaw: The matching type whose letters can be changed.
    """

    def __init__(self, levels: Sequence[int], classes: SiteClasses, *, has_identity: bool) -> None:
        self.levels = levels
        self.classes = classes
        self.has_identity = has_identity
        self.alphabets: list[Alphabet] = [alphabet(count, has_identity) for count in levels]
        fits_bytes = max(levels) <= _LEVELS_IN_A_BYTE and UNBOUNDED not in levels
        self.freeze: Any = bytes if fits_bytes else tuple
        self.thaw: Any = bytearray if fits_bytes else list

    def sorted(self, letters: Any) -> String:
        """The string of these thawed letters, which are sorted in place within each class."""
        for members in self.classes.shared:
            for site, letter in zip(members, sorted([letters[site] for site in members])):
                letters[site] = letter
        return self.freeze(letters)

    def degree(self, string: String) -> int:
        """The number of factors a and a† that the string has on bosons with no cut-off."""
        total = 0
        for levels, letter in zip(self.levels, string):
            if letter and levels == UNBOUNDED:
                total += sum(letter_monomial(letter))
        return total

    def runs(self, string: String, members: Sequence[int]) -> list[tuple[int, int]]:
        """For each letter of a sorted string on one class, its first position in the class and its count."""
        runs = []
        first = 0
        for count in Counter([string[site] for site in members]).values():
            runs.append((first, count))
            first += count
        return runs

    def rearrangements(self, string: String) -> int:
        """The number of distinct strings of which this one stands for the mean."""
        total = 1
        for members in self.classes.shared:
            total *= multinomial(count for _, count in self.runs(string, members))
        return total
