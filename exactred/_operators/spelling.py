"""A sum of strings as text in its sites' own operators, which reads back as the same sum.

A hopping term of fermions is held as Pauli strings with long rows of Z, and nobody wants to read those. So
each string is taken apart again: the Z's of Jordan and Wigner are taken off, each X, Y or Z is written in the
site's ladder operators, the product is multiplied out and put in normal order, and equal products are added.
"""

import itertools
import math
import re
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from .._arithmetic.binary import set_bits
from .._numbers.numbers import IMAGINARY, ONE, POWERS_OF_I, Number
from .._numbers.printing import element_text, power_text, sum_text
from .local import Letter, LocalWord
from .sites import Sites
from .strings import PauliString, multiply_strings, words_of
from .terms import Terms

# On a site with two levels: what takes level 0 to 1, what takes it back, and the projector onto level 1.
_LADDERS = {
    "qubit": ("Sm", "Sp", "n"),
    "boson": ("adag", "a", "n"),
    "fermion": ("cdag", "c", "n"),
    "qudit": ("|1><0|_", "|0><1|_", "|1><1|_"),
}
_MOST_EXPANDED = 10  # letters of one string; each doubles its terms, so more are left in parentheses
_RANKS = {"adag": 0, "cdag": 0, "a": 2, "c": 2}  # creation comes first, and annihilation last
_OTHER_RANK = 1
_NUMBERED = re.compile(r"(\b(?:S[xyzpm]|adag|cdag|[acnXYZ])|\|(?=_))_?([0-9]{1,9})\b")


class _Factor(NamedTuple):
    """A factor of a product. `name` is that of its first operator, which decides where it is written."""

    name: str
    site: int
    text: str


_Sum: TypeAlias = list[tuple[Number, tuple[_Factor, ...]]]  # Σ coefficient·Π factor


def linear_text(terms: list[tuple[Number, str]], *, decimals: bool = False) -> str:
    """Σ coefficient·factor, for coefficients that need not be rational. An empty factor is 1."""

    def summand(value: Number, factor: str) -> tuple[Fraction, str]:
        if value.is_rational:
            return value.to_fraction(), factor
        text = element_text(value.field, value.element, decimals=decimals)
        return Fraction(1), f"({text})*{factor}" if factor else f"({text})"

    return sum_text(itertools.starmap(summand, terms), decimals=decimals)


def _letter_text(letter: Letter, site: int) -> str:
    if isinstance(letter, str):
        return f"{letter}{site}"
    text = linear_text([(value, f"|{row}><{column}|_{site}") for row, column, value in letter.entries])
    is_bare_unit = text.startswith("|") and len(letter.entries) == 1
    return text if is_bare_unit else f"({text})"


@lru_cache(maxsize=1024)  # a long sum has the same few words again and again
def _word_factor(site: int, word: LocalWord) -> _Factor:
    """The word in its own order, with a run of one letter as a power."""
    runs = (power_text(_letter_text(letter, site), len(list(run))) for letter, run in itertools.groupby(word))
    name = word[0] if isinstance(word[0], str) else ""
    return _Factor(name, site, " ".join(runs))


def without_fermion_strings(string: PauliString, sites: Sites) -> tuple[Number, list[tuple[int, str]]]:
    """A phase and pairs (site, letter) whose ordered product is the string.

    Here an X or a Y on a fermion stands for c† + c or i(c† − c), and so includes Z on every earlier fermion.
    """
    # Take off the Z's that each such X or Y accounts for.
    z = string.z
    for site in set_bits(string.x & sites.fermions):
        z ^= sites.fermions & ((1 << site) - 1)
    letters = PauliString(string.x, z).letters()
    # Multiplied together again, the letters give the string times a power of i, which has to be undone.
    images = []
    for site, letter in letters:
        image = PauliString.single(letter, site)
        if image.x & sites.fermions:
            earlier_fermions = sites.fermions & ((1 << site) - 1)
            image = PauliString(image.x, image.z | earlier_fermions)
        images.append(image)
    phase, _ = multiply_strings(images)
    return POWERS_OF_I[-phase % 4], letters


def _in_own_names(letter: str, site: int, family: str, with_ladders: bool) -> _Sum:
    """X, Y or Z on a site with two levels, in the operators that this family of sites has."""
    if family == "qubit" and (letter == "Z" or not with_ladders):
        return [(ONE, (_Factor(letter, site, f"{letter}{site}"),))]
    up, down, number = (_Factor(name, site, f"{name}{site}") for name in _LADDERS[family])
    if letter == "Z":
        return [(ONE, ()), (-2 * ONE, (number,))]
    if letter == "X":
        return [(ONE, (up,)), (ONE, (down,))]
    return [(IMAGINARY, (up,)), (-IMAGINARY, (down,))]


def _text(factors: tuple[_Factor, ...]) -> str:
    return " ".join(factor.text for factor in factors)


def _bracketed(summands: _Sum) -> str:
    return "(" + linear_text([(value, _text(factors)) for value, factors in summands]) + ")"


def _normal_ordered(factors: list[_Factor]) -> tuple[int, str]:
    """A sign and the text in normal order, for factors on distinct sites that stand in the sites' order."""
    by_site = sorted(factors, key=lambda factor: factor.site)
    # Each c that has to pass a c† gives a sign. All else commutes, as it is on other sites.
    fermions = [factor.name for factor in by_site if factor.name in ("c", "cdag")]
    swaps = sum(pair == ("c", "cdag") for pair in itertools.combinations(fermions, 2))
    ordered = tuple(sorted(by_site, key=lambda factor: _RANKS.get(factor.name, _OTHER_RANK)))
    return (-1) ** swaps, _text(ordered)


@lru_cache(maxsize=2**13)  # the sums of one basis share most of their products
def _words_text(words: tuple[tuple[int, LocalWord], ...]) -> str:
    return _normal_ordered([_word_factor(site, word) for site, word in words])[1]


def _products(string: PauliString, sites: Sites, with_ladders: bool) -> Iterator[tuple[Number, str]]:
    """The string as a sum of pairs (coefficient, text of a product)."""
    if not string.x and not string.z:
        yield ONE, _words_text(words_of(string))
        return
    phase, letters = without_fermion_strings(string, sites)
    sums = [_in_own_names(letter, site, sites.kinds[site].family, with_ladders) for site, letter in letters]
    words = tuple(_word_factor(site, word) for site, word in words_of(string))
    if sum(len(summands) > 1 for summands in sums) > _MOST_EXPANDED:
        yield phase, " ".join(filter(None, [*map(_bracketed, sums), _text(words)]))
        return
    for choice in itertools.product(*sums):
        factors = list(words)
        for _, chosen in choice:
            factors += chosen
        sign, text = _normal_ordered(factors)
        yield math.prod((value for value, _ in choice), start=phase * sign), text


def with_lattice_sites(text: str, sites: Sites) -> str:
    """From text that counts an electron as two sites to text as users write it: n3 becomes n_{1,down}."""

    def renumbered(factor: re.Match[str]) -> str:
        site = int(factor[2])
        sites.kind(site)  # which refuses a site that is not there
        number, spin = sites.places[site]
        return f"{factor[1]}_{{{number},{spin}}}" if spin else f"{factor[1]}_{{{number}}}"

    return _NUMBERED.sub(renumbered, text) if sites.electrons else text


def spelled_terms(terms: Terms, sites: Sites) -> list[tuple[Number, str]]:
    """Pairs (coefficient, product). Qubits get Sp and Sm in place of X and Y if that is shorter."""
    candidates = []
    has_qubits = any(kind.family == "qubit" for kind in sites.kinds)
    for with_ladders in (False, True) if has_qubits else (False,):
        total: dict[str, Number] = {}
        for string, value in terms.items():
            for weight, text in _products(string, sites, with_ladders):
                product = value if weight is ONE else value * weight
                total[text] = total[text] + product if text in total else product
        candidates.append([(value, text) for text, value in total.items() if value])
    return [(value, with_lattice_sites(text, sites)) for value, text in min(candidates, key=len)]
