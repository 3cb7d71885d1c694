"""The conserved sums of products on a few sites, as the null space of their commutators with a model.

Each site has a basis of Hermitian operators, without the identity and with the familiar ones first. A
*summand* is a product of such operators on a few sites. A real combination of summands is conserved exactly
if its commutator with every generator vanishes. Written in the independent products of `product_expansion`,
that is one linear equation for each generator and product.

The equations are sparse, since a summand commutes with every term that it does not touch. They are solved
exactly, and the solutions are put back into them as a check.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.sparse import SparseMatrix, stacked
from ..._arithmetic.sparse_rows import NumberTable, RowSpan, add_entry, real_kernel
from ..._base.jobs import report
from ..._base.limits import require_memory
from ..._base.text import count_text, plural
from ..._model.site_sums import Symbolic
from ..._numbers.fields import GAUSSIANS, RATIONALS
from ..._numbers.integers import Array
from ..._numbers.numbers import IMAGINARY, ONE, POWERS_OF_I, Number, rational, square_root
from ..._operators.local import LocalMatrix, LocalWord
from ..._operators.sites import Kind
from ..._operators.strings import PauliString, SiteString
from ..._operators.terms import Terms
from ..sectors.graded_kernels import graded_kernel
from .product_expansion import (
    BYTES_PER_PRODUCT,
    Entries,
    Expanded,
    Expansion,
    Letter,
    Letters,
    by_site,
    identity_entries,
    word_entries,
)

# Every operator of a site is tried if it has this few levels, or if all sites have this few operators.
_FEW_LEVELS = 10
_FEW_OPERATORS = 10_000
# Equations with more entries than this on average, as on a few large spins, fill up in a sparse elimination.
_LONG_EQUATION = 20

_I = IMAGINARY
# The familiar Hermitian operators of each family of large sites, as sums of words. The charge comes first.
_NAMED: dict[str, list[dict[LocalWord, Number]]] = {
    "spin": [
        {("Sz",): ONE},
        {("Sx",): ONE},
        {("Sy",): ONE},
        {("Sz", "Sz"): ONE},
        {("Sx", "Sx"): ONE, ("Sy", "Sy"): -ONE},
        {("Sx", "Sy"): ONE, ("Sy", "Sx"): ONE},
        {("Sx", "Sz"): ONE, ("Sz", "Sx"): ONE},
        {("Sy", "Sz"): ONE, ("Sz", "Sy"): ONE},
    ],
    "boson": [{("n",): ONE}, {("adag",): ONE, ("a",): ONE}, {("adag",): _I, ("a",): -_I}, {("n", "n"): ONE}],
    "qudit": [],
}
# With no cut-off, these are tried: the polynomials in a and a† up to degree 2.
_QUADRATIC: list[dict[LocalWord, Number]] = [
    *_NAMED["boson"][:3],
    {("adag", "adag"): ONE, ("a", "a"): ONE},
    {("adag", "adag"): _I, ("a", "a"): -_I},
]


class Local(NamedTuple):
    """An operator on a large site, as its scaled matrix, and as a sum of words if it has a name."""

    entries: Entries
    named: dict[LocalWord, Number] | None = None

    def words(self, kind: Kind) -> dict[LocalWord, Number]:
        """The operator as a sum of words. One without a name is its matrix in the orthonormal basis."""
        if self.named is not None:
            return self.named
        weights = kind.weights.tolist()
        entries = []
        for (j, k), value in self.entries.items():
            entries.append((j, k, value * square_root(Fraction(weights[j], weights[k]))))
        return {(LocalMatrix(tuple(entries)),): ONE}


def _units(kind: Kind, diagonal_only: bool) -> Iterator[Local]:
    """|k⟩⟨k|, and the Hermitian parts of |j⟩⟨k|, times a root that makes their scaled matrices rational."""
    for level in range(1, kind.levels):
        yield Local({(level, level): ONE})
    if diagonal_only:
        return
    weights = kind.weights.tolist()
    for j, k in itertools.combinations(range(kind.levels), 2):
        # A scaled matrix A is Hermitian if w_j·A_jk is the conjugate of w_k·A_kj.
        ratio = Fraction(weights[k], weights[j])
        upper = rational(ratio.numerator)
        lower = rational(ratio.denominator)
        yield Local({(j, k): upper, (k, j): lower})
        yield Local({(j, k): -_I * upper, (k, j): _I * lower})


def local_basis(kind: Kind, *, is_whole: bool) -> list[Local]:
    """With the identity, a basis of all operators if `is_whole`, and else of the named and diagonal ones."""
    named = []
    for words in _QUADRATIC if kind.is_unbounded else _NAMED[kind.family]:
        entries: Entries = {}
        for word, weight in words.items():
            for cell, value in word_entries(word, kind).items():
                add_entry(entries, cell, weight * value)
        named.append(Local(entries, words))
    if kind.is_unbounded:
        return named
    # Keep each that is independent of the identity and of those before it.
    span = RowSpan([identity_entries(kind)])
    candidates = [*named, *_units(kind, diagonal_only=not is_whole)]
    return [candidate for candidate in candidates if span.add(candidate.entries)]


Choices: TypeAlias = tuple[tuple[int, int], ...]  # pairs (site, number in its local basis), by site
# Equations: for each product (x, z, letters), its coefficient in the commutator of each summand, by number.
_Rows: TypeAlias = dict[tuple[int, int, Letters], dict[int, Number]]
_Spelled: TypeAlias = list[tuple[Letters, int]]  # Σ products of letters, with positions in a `NumberTable`
# (True, a letter), or (False, the number of a site's operator), which comes first and so is never a pivot.
_Tagged: TypeAlias = tuple[bool, Letter | int]
_IDENTITY = -1  # in place of such a number


class HermitianProduct(NamedTuple):
    """A product of one Hermitian operator on each of a few sites.

    Attributes:
        choices: The operator on each site. On two levels, the numbers 0, 1 and 2 are Z, X and Y.
        string: The product of those on two levels, with the fermions' Jordan-Wigner strings.
        large: The choices on the other sites.
    """

    choices: Choices
    string: PauliString
    large: Choices


class SumSearch:
    """All conserved real combinations of the products on at most `weight` sites.

    Each fermion of an electron is a site here. A `thorough` search tries all products on one electron, even
    at weight 1.

    Attributes:
        electrons: The first site of each electron on which all products are tried for that reason.
        summands: The products, from the simplest.
        solutions: The reduced basis of the conserved combinations, so each is the simplest that it can be.
            A solution maps the numbers of summands to their coefficients.
        restricted: The kinds of site on which only named and diagonal operators were tried.
    """

    def __init__(self, expansion: Expansion, weight: int, *, thorough: bool) -> None:
        self.expansion = expansion
        sites = expansion.sites
        self.electrons = sorted(sites.electrons) if thorough else []
        is_small = thorough and sum((kind.level_count or 0) ** 2 for kind in sites.kinds) <= _FEW_OPERATORS
        large = [kind for kind in dict.fromkeys(sites.kinds) if kind.level_count != 2]
        self.restricted = [
            kind for kind in large if kind.is_unbounded or (kind.levels > _FEW_LEVELS and not is_small)
        ]
        self._bases: dict[Kind, list[Local]] = {
            kind: local_basis(kind, is_whole=kind not in self.restricted) for kind in large
        }
        # The number of choices on each site, and the sites of each term of each generator.
        self._sizes = [len(self._bases[kind]) if kind.level_count != 2 else 3 for kind in sites.kinds]
        self._supports = [list(map(expansion.reach, terms)) for terms in expansion.generators]
        self._require_room(weight)
        self.summands = [self._summand(choices) for choices in self._choices(weight)]
        self._table = NumberTable()
        self._one = self._table.position(ONE)
        self._minus_one = self._table.position(-ONE)
        self._on_site = cache(self._both_orders)
        self._commuted = cache(self._large_commutator)
        self._words = cache(self._local_words)
        self._strings = cache(self._summand_strings)
        self._tagged = cache(self._tagged_basis)
        self.solutions = self._solve()

    def _require_room(self, weight: int) -> None:
        """Refuse a search whose summands and equations would not fit, before any is made."""
        # counts[k], the number of summands on k sites, is the coefficient of t^k in Π (1 + size·t).
        counts = [1] + [0] * weight
        for size in self._sizes:
            for k in range(weight, 0, -1):
                counts[k] += size * counts[k - 1]
        summands = sum(counts[1:])
        # A summand that meets a term has one choice on the term's sites, and fewer than `weight` others.
        touches = 0
        for support in itertools.chain.from_iterable(self._supports):
            for site in support:
                touches += self._sizes[site]
        meetings = touches * sum(counts[:-1])
        require_memory(
            BYTES_PER_PRODUCT * summands + BYTES_PER_PRODUCT // 2 * meetings,
            f"the search among {count_text(summands)} products on up to {weight} {plural('site', weight)}",
        )

    def _choices(self, weight: int) -> Iterator[Choices]:
        """Every summand's choices: by the number of sites, and then by the least familiar factor."""
        for count in range(1, max(weight, 2) + 1):
            supports: Iterable[tuple[int, ...]] = itertools.combinations(range(len(self._sizes)), count)
            if count > weight:
                supports = [(up, up + 1) for up in self.electrons]
            listed = []
            for support in supports:
                for numbers in itertools.product(*(range(self._sizes[site]) for site in support)):
                    listed.append(tuple(zip(support, numbers)))
            yield from sorted(listed, key=lambda choices: max(number for _, number in choices))

    def _summand(self, choices: Choices) -> HermitianProduct:
        x = z = 0
        large = []
        for site, number in choices:
            if self.expansion.sites.kinds[site].level_count != 2:
                large.append((site, number))
                continue
            letter = "ZXY"[number]
            if letter != "Z":
                x |= 1 << site
            if letter != "X":
                z |= 1 << site
        return HermitianProduct(choices, PauliString(x, self.expansion.with_strings(x, z)), tuple(large))

    def _local(self, site: int, number: int) -> Local:
        return self._bases[self.expansion.sites.kinds[site]][number]

    def _both_orders(self, site: int, number: int, letter: Letter | None) -> tuple[_Spelled, _Spelled]:
        """On a large site: a summand's factor times a letter, and the letter times the factor. None is 1."""
        alphabet = self.expansion.alphabet(site)
        factor = self._local(site, number).entries

        def spelled(matrix: Entries) -> _Spelled:
            terms: _Spelled = []
            for member, value in alphabet.spell(matrix).items():
                letters = () if member == alphabet.identity else ((site, member),)
                terms.append((letters, self._table.position(value)))
            return terms

        if letter is None:
            alone = spelled(factor)
            return alone, alone
        forward, backward = alphabet.products(factor, letter)
        return spelled(forward), spelled(backward)

    def _large_commutator(
        self, large: Choices, met: tuple[Letter | None, ...], anti: bool
    ) -> dict[Letters, int]:
        """The commutator of a summand's large factors with the letters that they meet, one for each.

        With `anti` it is the anticommutator.
        """
        both = [self._on_site(site, number, letter) for (site, number), letter in zip(large, met)]
        forward = [orders[0] for orders in both]
        backward = [orders[1] for orders in both]
        table = self._table
        total: dict[Letters, int] = {}
        for factors, sign in ((forward, self._one), (backward, self._one if anti else self._minus_one)):
            # Multiplying out site by site shares the products of the earlier sites.
            products: _Spelled = [((), sign)]
            for factor in factors:
                pairs = itertools.product(products, factor)
                products = [
                    (before + letters, table.times(weight, value))
                    for (before, weight), (letters, value) in pairs
                ]
            for letters, coefficient in products:
                table.add_entry(total, letters, coefficient)
        return total

    def _commutators(self, terms: Expanded, meeting: Iterable[Iterable[int]]) -> _Rows:
        """The equations from one generator: column k is summand k's commutator with it, over i.

        `meeting` has, for each term, the numbers of the summands that share a site with it. For strings P and
        Q, and factors A and B on the large sites, [P·A, Q·B] is PQ·(AB − BA) if P and Q commute, and
        PQ·(AB + BA) if they anticommute.
        """
        table = self._table
        two = table.position(ONE + ONE)
        rows: dict[tuple[int, int, Letters], dict[int, int]] = defaultdict(dict)
        for ((x, z, letters), value), numbers in zip(terms.items(), meeting):
            term_string = PauliString(x, z)
            letter_at = dict(letters)
            # The term's coefficient over i, times each phase that PQ can have.
            phased = [table.position(value * POWERS_OF_I[k - 1]) for k in range(4)]
            for number in numbers:
                _, string, large = self.summands[number]
                anti = string.anticommutes(term_string)
                if not anti and not large:
                    continue
                phase, product = string.times(term_string)
                if not large:  # A is 1, so AB + BA is 2B
                    table.add_entry(
                        rows[product.x, product.z, letters], number, table.times(two, phased[phase])
                    )
                    continue
                # The term's letters away from the summand's sites pass through unchanged.
                large_sites = [site for site, _ in large]
                others = tuple(pair for pair in letters if pair[0] not in large_sites)
                met = tuple(map(letter_at.get, large_sites))
                for changed, weight in self._commuted(large, met, anti).items():
                    key = (product.x, product.z, tuple(sorted(others + changed)) if others else changed)
                    table.add_entry(rows[key], number, table.times(phased[phase], weight))
        found: _Rows = {}
        for key, row in rows.items():
            found[key] = {number: table.values[position] for number, position in row.items()}
        return found

    def _equations(
        self, generator: int, meeting: Callable[[list[int]], set[int]]
    ) -> Iterable[dict[int, Number]]:
        """Those of one generator, by its number. `meeting` gives the summands that act on some sites."""
        terms = self.expansion.generators[generator]
        return self._commutators(terms, map(meeting, self._supports[generator])).values()

    def _sizes_of_generators(self) -> list[int]:
        return [len(terms) for terms in self.expansion.generators]

    def _solve(self) -> list[dict[int, Number]]:
        """The reduced basis of the solutions of all generators' equations.

        An equation with one entry says that its summand is in no solution, so later generators need not meet
        it. The shortest generators go first, to rule summands out cheaply.

        Invariant: `unknowns` holds the summands that are not ruled out, and `alive` those on each site.
        """
        summand_sites = [list(dict(summand.choices)) for summand in self.summands]
        unknowns = set(range(len(self.summands)))
        alive: dict[int, set[int]] = defaultdict(set)
        for site, numbers in by_site(summand_sites).items():
            alive[site] = set(numbers)

        def alive_on(support: list[int]) -> set[int]:
            found: set[int] = set()
            for site in support:
                found |= alive[site]
            return found

        rows = []
        sizes = self._sizes_of_generators()
        for done, generator in enumerate(sorted(range(len(sizes)), key=sizes.__getitem__)):
            report("looking for conserved sums", done, len(sizes))
            for row in self._equations(generator, alive_on):
                if len(row) > 1:
                    rows.append(row)
                elif row:
                    (number,) = row
                    if number in unknowns:
                        unknowns.remove(number)
                        for site in summand_sites[number]:
                            alive[site].remove(number)

        equations = []
        for row in rows:
            kept = {number: value for number, value in row.items() if number in unknowns}
            if kept:
                equations.append(kept)
        table = _as_matrix(equations, len(self.summands))
        if len(table.indices) > _LONG_EQUATION * len(equations) and table.field in (RATIONALS, GAUSSIANS):
            solutions = _modular_kernel(table, np.array(sorted(unknowns)))
        else:
            solutions = real_kernel(equations, sorted(unknowns))
        _require_solutions(table, solutions)
        return solutions

    def _local_words(self, site: int, number: int) -> dict[LocalWord, Number]:
        return self._local(site, number).words(self.expansion.sites.kinds[site])

    def _summand_strings(self, number: int) -> list[tuple[PauliString, Number]]:
        """A summand's terms. Each large factor is a sum of words, so their product is multiplied out."""
        _, string, large = self.summands[number]
        terms = []
        for parts in itertools.product(*(self._words(site, choice).items() for site, choice in large)):
            words = tuple((site, word) for (site, _), (word, _) in zip(large, parts))
            weights = [weight for _, weight in parts if weight is not ONE]
            key = SiteString(string.x, string.z, words) if words else string
            terms.append((key, math.prod(weights, start=ONE)))
        return terms

    def _tagged_basis(self, site: int) -> RowSpan[_Tagged]:
        """The site's identity and operators in its letters, each with a tag that rides along."""
        alphabet = self.expansion.alphabet(site)
        span = RowSpan[_Tagged]([{(True, alphabet.identity): ONE, (False, _IDENTITY): -ONE}])
        for number, local in enumerate(self._bases[self.expansion.sites.kinds[site]]):
            tagged: dict[_Tagged, Number] = {(False, number): -ONE}
            for letter, value in alphabet.spell(local.entries).items():
                tagged[True, letter] = value
            span.add(tagged)
        return span

    @cached_property
    def _summand_numbers(self) -> dict[tuple[PauliString, Any], int]:
        return {(summand.string, summand.large): number for number, summand in enumerate(self.summands)}

    def combination(self, operator: Symbolic) -> dict[int, Number] | None:
        """The inverse of `operator`, but for a multiple of the identity. None if it is no combination."""
        totals: dict[tuple[PauliString, Any], Number] = {}
        for (x, z, letters), value in self.expansion.expand(operator).items():
            # What is left of a letter is tags, and other letters if the site's operators do not span it.
            factors = [self._tagged(site).reduce({(True, letter): ONE})[1] for site, letter in letters]
            for parts in itertools.product(*(factor.items() for factor in factors)):
                large = []
                coefficient = value
                for (site, _), ((_, choice), weight) in zip(letters, parts):
                    coefficient *= weight
                    if choice != _IDENTITY:
                        large.append((site, choice))
                add_entry(totals, (PauliString(x, z), tuple(large)), coefficient)
        totals.pop((PauliString(0, 0), ()), None)
        if not totals.keys() <= self._summand_numbers.keys():
            return None
        return {self._summand_numbers[key]: value for key, value in totals.items()}

    def operator(self, combination: dict[int, Number]) -> Symbolic:
        """A combination of summands, such as a solution, as the sum that users are given."""
        terms: Terms = {}
        for number, value in sorted(combination.items(), key=lambda item: self.summands[item[0]].choices):
            for key, weight in self._strings(number):
                add_entry(terms, key, value if weight is ONE else value * weight)
        return self.expansion.symbolic(terms)


def _as_matrix(rows: Sequence[dict[int, Number]], width: int) -> SparseMatrix:
    """The matrix whose rows have these entries."""
    row_numbers = np.repeat(np.arange(len(rows)), list(map(len, rows))) if rows else np.arange(0)
    columns = np.fromiter(itertools.chain.from_iterable(rows), dtype=np.int64)
    values = list(itertools.chain.from_iterable(row.values() for row in rows))
    # Most entries are the same few objects, and each of those is converted once.
    ids = np.fromiter(map(id, values), dtype=np.uint64)
    _, firsts, which = np.unique(ids, return_index=True, return_inverse=True)
    in_order = np.sort(firsts)
    distinct = Coordinates.of([values[first] for first in in_order.tolist()])
    entries = distinct.like(distinct.parts[:, np.searchsorted(in_order, firsts)[which]])
    return SparseMatrix.from_entries((len(rows), width), row_numbers, columns, entries)


def _rational_equations(equations: SparseMatrix) -> SparseMatrix:
    """The equations for rational unknowns: one for each power of the field's generator."""
    rows = equations.row_numbers()
    parts = map(Coordinates.whole, equations.values.parts)
    return stacked(
        [SparseMatrix.from_entries(equations.shape, rows, equations.indices, part) for part in parts]
    )


def _modular_kernel(equations: SparseMatrix, unknowns: Array) -> list[dict[int, Number]]:
    """As `real_kernel`, for long Gaussian equations: by dense elimination modulo a prime, and a lift."""
    order, kernel = graded_kernel(_rational_equations(equations).columns(unknowns))
    fraction = cache(rational)  # few of the entries differ
    solutions = []
    for part in kernel.pieces:
        # With the unknowns in falling order, an echelon basis is the reduced one that `real_kernel` gives.
        falling = unknowns[order[part.grade]][::-1]
        if part.basis is None:
            solutions += [{unknown: ONE} for unknown in falling.tolist()]
        elif part.basis.shape[1]:
            echelon, _ = part.basis.rows(np.arange(len(falling))[::-1]).T.rref()
            denominator = echelon.values.denominator
            for row in echelon.values.parts[0]:
                used = np.flatnonzero(row)[::-1]
                values = [fraction(numerator, denominator) for numerator in row[used].tolist()]
                solutions.append(dict(zip(falling[used].tolist(), values)))
    return sorted(solutions, key=max)


def _require_solutions(equations: SparseMatrix, solutions: Sequence[dict[int, Number]]) -> None:
    """Put each solution back into the commutators, so that the proof does not rest on the elimination."""
    vectors = _as_matrix(solutions, equations.shape[1]).T
    if vectors.field == RATIONALS:
        equations = _rational_equations(equations)  # which are far quicker to multiply
    assert (equations @ vectors).is_zero, "a sum does not commute with the model"
