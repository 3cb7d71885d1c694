"""Normal order on a boson with no cut-off: any product of a, a† and n as a sum of monomials a†^p·a^q.

The monomials are linearly independent, so this form is unique, and it shows what cancels. It follows from
[a, a†] = 1 alone. That fails on the highest level of a boson that has a cut-off, so such a site is skipped.
"""

import itertools
from collections.abc import Container
from functools import lru_cache
from typing import TypeAlias

from .._arithmetic.sparse_rows import add_entry
from .._base.errors import InputError, LimitError
from .._numbers.numbers import rational
from .local import LocalWord
from .strings import PauliString, SiteString, words_of
from .terms import Terms, add_term, multiplied_out

Monomial: TypeAlias = tuple[int, int]  # (p, q) for a†^p·a^q
MonomialSum: TypeAlias = tuple[tuple[int, Monomial], ...]  # pairs (coefficient, monomial), none of them zero

_NAMED: dict[str, Monomial] = {"adag": (1, 0), "a": (0, 1), "n": (1, 1)}
_MOST_LETTERS = 1000  # of one word. Ordering takes a step for each letter and each of as many monomials.


@lru_cache(maxsize=2**16)
def monomial_product(first: Monomial, second: Monomial) -> MonomialSum:
    """The ordered product of two monomials, from the highest degree down.

    By Wick's theorem, a^q·a†^r = Σ k!·C(q, k)·C(r, k)·a†^(r − k)·a^(q − k), over k contracted pairs.
    """
    p, q = first
    r, s = second
    terms = []
    ways = 1
    for k in range(min(q, r) + 1):
        terms.append((ways, (p + r - k, q + s - k)))
        ways = ways * (q - k) * (r - k) // (k + 1)
    return tuple(terms)


@lru_cache(maxsize=4096)
def word_monomials(word: LocalWord) -> MonomialSum:
    """A word of a, adag and n in normal order. The empty word is the monomial (0, 0)."""
    if len(word) > _MOST_LETTERS:
        raise LimitError(
            f"more than {_MOST_LETTERS} operators are multiplied on a boson with no cut-off, a fixed limit"
        )
    total: dict[Monomial, int] = {(0, 0): 1}
    for letter in word:
        if not isinstance(letter, str):
            raise InputError(
                "a boson with no cut-off takes only a, adag and n, and no matrix or |j><k|. Give it a"
                " cut-off, as in boson-20."
            )
        earlier = total
        total = {}
        for monomial, value in earlier.items():
            for ways, product in monomial_product(monomial, _NAMED[letter]):
                add_entry(total, product, value * ways)
    return tuple((value, monomial) for monomial, value in total.items())


def monomial_word(monomial: Monomial) -> LocalWord:
    """The monomial as a word, which is empty for the identity."""
    p, q = monomial
    return (*itertools.repeat("adag", p), *itertools.repeat("a", q))


def normal_ordered(terms: Terms, unbounded: Container[int]) -> Terms:
    """The same sum, with a monomial as the word on each of the `unbounded` sites. Other words stay."""
    total: Terms = {}
    for string, value in terms.items():
        sums = []
        for site, word in words_of(string):
            choices = [(1, word)]
            if site in unbounded:
                choices = [(ways, monomial_word(monomial)) for ways, monomial in word_monomials(word)]
            sums.append([(rational(ways), (site, chosen) if chosen else None) for ways, chosen in choices])
        for coefficient, words in multiplied_out(value, sums, held=len(total)):
            ordered = SiteString(string.x, string.z, words) if words else PauliString(string.x, string.z)
            add_term(total, ordered, coefficient)
    return total
