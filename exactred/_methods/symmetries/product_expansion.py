"""A model's operators as sums of linearly independent products, with one factor for each site.

The searches for symmetries compare operators term by term. That is right only if the terms are independent,
and a model's own need not be: a†a and n are the same operator. So each site gets a basis of its operators,
whose members are its *letters*: the Pauli matrices on two levels, and a `SiteOperatorBasis` on more. Products
of letters are a basis of all operators, so two operators are equal exactly when their expansions are.

The letters are chosen so that the model's own operators are short, and so that each flip of a site takes each
letter to plus or minus itself. All matrices here are in the sites' scaled basis.

A boson with no cut-off has no matrices. There, the *entry* (p, q) is the coefficient of a†^p·a^q.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from ..._arithmetic.binary import set_bits
from ..._arithmetic.sparse import SparseMatrix
from ..._arithmetic.sparse_rows import RowSpan, add_entry
from ..._base.errors import LimitError
from ..._base.limits import require_memory
from ..._base.text import count_text
from ..._model.model import Model
from ..._model.operators import as_radical
from ..._model.pauli import PauliSum, pauli_expansion
from ..._model.site_sums import Given, SiteSum, Symbolic, weighted_qudits
from ..._numbers.numbers import ONE, POWERS_OF_I, Number, rational
from ..._operators.letters import local_product
from ..._operators.local import LocalMatrix, LocalWord, scaled_matrix
from ..._operators.normal_order import monomial_product, word_monomials
from ..._operators.sites import QUBIT, Kind, Sites
from ..._operators.strings import PauliString, multiply_strings, words_of
from ..._operators.terms import Terms
from .qudit_weights import weighted_for_matrices

Entries: TypeAlias = dict[tuple[int, int], Number]  # a matrix on one site, in the scaled basis
_Lines: TypeAlias = dict[int, dict[int, Number]]  # the same by rows, or by columns

BYTES_PER_PRODUCT = 1000  # with a margin for time: each takes microseconds
_MOST_ENTRIES = 2**17  # of a matrix that is taken apart into products: some seconds' work
# Letters that are even or odd under the reversal have longer products, but give equations that fill up less.
# For conserved sums they save 0.4 s on a chain of ten spins 1, and cost 0.5 s on two spins 3.
_MOST_MIRRORED = 4  # levels
_HALF = rational(1, 2)


class Letter(NamedTuple):
    """A member of the basis, named by one of its entries. Reversing the levels multiplies it by `sign`."""

    row: int
    column: int
    sign: int

    @property
    def is_odd(self) -> bool:
        """Whether (−1)^level changes its sign."""
        return (self.row - self.column) % 2 == 1


class SiteOperatorBasis:
    """A basis of the operators on a large site: the identity, a basis of the given matrices, and units.

    A *unit* is a matrix unit |j⟩⟨k|. If the kind `is_reversible`, it is that plus or minus its mirror image
    under the reversal of the levels. The given matrices are kept in echelon form over the units. A letter is
    a row of that form, named by its pivot, or else a unit that is no pivot.

    Invariant: each letter is even or odd under (−1)^level, and under the reversal if there is one.
    """

    def __init__(self, kind: Kind, matrices: Iterable[Entries], mirrored: bool = True) -> None:
        self._top = kind.levels - 1
        # The reversal is the same matrix in the scaled basis only if the weights are symmetric.
        is_symmetric = kind.family != "boson" and bool((kind.weights == kind.weights[::-1]).all())
        self.is_reversible = mirrored and is_symmetric
        self._span = RowSpan([self._in_units(identity_entries(kind))])
        self._known: dict[Letter, tuple[_Lines, _Lines]] = {}
        (self.identity,) = self._span.rows
        for matrix in matrices:
            # The parts of different parities go in separately, so that no row of the span mixes them.
            parts: dict[tuple[bool, int], dict[Letter, Number]] = defaultdict(dict)
            for unit, value in self._in_units(matrix).items():
                parts[unit.is_odd, unit.sign][unit] = value
            for part in parts.values():
                self._span.add(part)

    def _mirror(self, row: int, column: int) -> tuple[int, int]:
        """The cell to which the reversal takes this one, or the same cell if there is no reversal."""
        return (self._top - row, self._top - column) if self.is_reversible else (row, column)

    def _in_units(self, matrix: Entries) -> dict[Letter, Number]:
        """The coefficient of each unit in the matrix. A unit is named by the first of its two cells."""
        units: dict[Letter, Number] = {}
        for cell, value in matrix.items():
            first, second = sorted((cell, self._mirror(*cell)))
            if first == second:
                add_entry(units, Letter(*cell, 1), value)
            else:
                # A cell is half the sum, or half the difference, of the even unit and the odd one.
                half = value * _HALF
                add_entry(units, Letter(*first, 1), half)
                add_entry(units, Letter(*first, -1), half if cell == first else -half)
        return units

    def spell(self, matrix: Entries) -> dict[Letter, Number]:
        """The coefficient of each letter in the matrix."""
        combination, left = self._span.reduce(self._in_units(matrix))
        return combination | left

    def _lines(self, letter: Letter) -> tuple[_Lines, _Lines]:
        """The letter's matrix by rows, and by columns."""
        if letter not in self._known:
            rows: _Lines = {}
            columns: _Lines = {}
            units = self._span.rows.get(letter, {letter: ONE})
            for (row, column, sign), value in units.items():
                cells = {self._mirror(row, column): value * sign}
                cells[row, column] = value  # a cell that is its own mirror image counts once
                for (j, k), entry in cells.items():
                    add_entry(rows.setdefault(j, {}), k, entry)
                    add_entry(columns.setdefault(k, {}), j, entry)
            self._known[letter] = (rows, columns)
        return self._known[letter]

    def products(self, matrix: Entries, letter: Letter) -> tuple[Entries, Entries]:
        """The matrix times the letter, and the letter times the matrix."""
        rows, columns = self._lines(letter)
        forward: Entries = {}
        backward: Entries = {}
        for (row, column), value in matrix.items():
            for k, entry in rows.get(column, {}).items():
                add_entry(forward, (row, k), value * entry)
            for j, entry in columns.get(row, {}).items():
                add_entry(backward, (j, column), entry * value)
        return forward, backward


class MonomialBasis(SiteOperatorBasis):
    """The letters of a boson with no cut-off: `Letter(p, q, 1)` is a†^p·a^q."""

    def __init__(self) -> None:
        self.is_reversible = False
        self.identity = Letter(0, 0, 1)

    def spell(self, matrix: Entries) -> dict[Letter, Number]:
        return {Letter(*monomial, 1): value for monomial, value in matrix.items()}

    def products(self, matrix: Entries, letter: Letter) -> tuple[Entries, Entries]:
        forward: Entries = {}
        backward: Entries = {}
        for monomial, value in matrix.items():
            for ways, product in monomial_product(monomial, letter[:2]):
                add_entry(forward, product, value * ways)
            for ways, product in monomial_product(letter[:2], monomial):
                add_entry(backward, product, value * ways)
        return forward, backward


Letters: TypeAlias = tuple[tuple[int, Letter], ...]  # by ascending site, and never the identity


class LetterProduct(NamedTuple):
    """A Pauli string on the sites with two levels, as its masks, times a letter on each of some others."""

    x: int
    z: int
    letters: Letters = ()


Expanded: TypeAlias = dict[LetterProduct, Number]  # an operator, as the coefficient of each product
_Factor: TypeAlias = tuple[int, LocalWord | tuple[int, int]]  # a site, with a word or a scaled matrix unit
# Terms on their way to letters: the product so far, and the factors that are still to be written in letters.
_Pending: TypeAlias = dict[tuple[LetterProduct, tuple[_Factor, ...]], Number]

UNIT = LetterProduct(0, 0)  # the identity


def word_entries(word: LocalWord, kind: Kind) -> Entries:
    """The scaled matrix of a product of operators on one site."""
    if kind.is_unbounded:
        return {monomial: rational(value) for value, monomial in word_monomials(word)}
    return {(row, column): value for row, column, value in scaled_matrix(word, kind).entries()}


def identity_entries(kind: Kind) -> Entries:
    """The identity on one site."""
    return {(level, level): ONE for level in range(1 if kind.is_unbounded else kind.levels)}


class Expansion:
    """The letters of a model's sites, and its generators written in them.

    Attributes:
        sites: The sites, with the weights of their scaled basis.
        is_pauli: Whether users are given operators on these sites as Pauli sums.
        generators: The expansion of each of the model's operators.
        fermions: The mask of the sites that are treated as fermions.
    """

    def __init__(
        self,
        sites: Sites,
        operators: Sequence[Symbolic | SparseMatrix],
        is_pauli: bool,
        mirrored: bool = True,
    ) -> None:
        self._operators = operators
        self.sites = sites
        self.is_pauli = is_pauli
        # Large sites of one kind share their letters, so that their terms can be compared under a move.
        words: dict[Kind, dict[LocalWord, None]] = {kind: {} for kind in sites.kinds if kind.level_count != 2}
        for operator in operators:
            if isinstance(operator, SiteSum):
                for string in operator.terms:
                    for site, word in words_of(string):
                        words[sites.kinds[site]][word] = None
        self._alphabets: dict[Kind, SiteOperatorBasis] = {}
        for kind, used in words.items():
            matrices = (word_entries(word, kind) for word in used)
            self._alphabets[kind] = (
                MonomialBasis() if kind.is_unbounded else SiteOperatorBasis(kind, matrices, mirrored)
            )
        self._spelled: dict[_Factor, list[tuple[LetterProduct, Number]]] = {}
        self.generators = [self.expand(operator) for operator in operators]
        # A matrix may change the fermions' parity. It is then local only as an operator on qubits.
        is_even = not any((product.x & sites.fermions).bit_count() % 2 for product in self.products())
        self.fermions = sites.fermions if is_even else 0

    def for_products(self) -> "Expansion":
        """The same in the letters that are quickest to multiply: on a large spin S⁺ and S⁻, not Sx and Sy."""
        mirrored = [kind for kind, alphabet in self._alphabets.items() if alphabet.is_reversible]
        if all(kind.levels <= _MOST_MIRRORED for kind in mirrored):
            return self
        plain = Expansion(self.sites, self._operators, self.is_pauli, mirrored=False)
        plain.fermions = self.fermions
        return plain

    def products(self) -> Iterator[LetterProduct]:
        """The products of every generator in turn, with repeats."""
        return itertools.chain.from_iterable(self.generators)

    def alphabet(self, site: int) -> SiteOperatorBasis:
        """The letters of a large site."""
        return self._alphabets[self.sites.kinds[site]]

    def symbolic(self, terms: Terms) -> Symbolic:
        """A sum as users are given it."""
        return PauliSum(terms, len(self.sites)) if self.is_pauli else SiteSum(terms, self.sites)

    def _spell(self, factor: _Factor) -> list[tuple[LetterProduct, Number]]:
        """One factor as a combination of its site's letters."""
        site, local = factor
        if self.sites.kinds[site].level_count == 2:
            assert isinstance(local[0], int) and isinstance(local[1], int)  # words are only on large sites
            terms = local_product([(site, LocalMatrix.unit(local[0], local[1]))], self.sites)
            return [(LetterProduct(string.x, string.z), value) for string, value in terms.items()]
        alphabet = self.alphabet(site)
        kind = self.sites.kinds[site]
        matrix: Entries = {local: ONE} if isinstance(local[0], int) else word_entries(local, kind)
        return [
            (UNIT if letter == alphabet.identity else LetterProduct(0, 0, ((site, letter),)), value)
            for letter, value in alphabet.spell(matrix).items()
        ]

    def _multiplied_out(self, pending: _Pending) -> Expanded:
        """Write all the pending factors in letters.

        Each round takes one factor of every term and collects like terms, so what cancels does so early.
        `terms.multiplied_out` takes one term at a time. In its place, the matrices of a ring of five spins 1
        took 0.40 s against 0.05 s.
        """
        done: Expanded = {}
        while pending:
            require_memory(
                len(pending) * BYTES_PER_PRODUCT,
                f"expanding an operator into {count_text(len(pending))} terms",
            )
            current = pending
            pending = {}
            for (product, factors), value in current.items():
                if not factors:
                    add_entry(done, product, value)
                    continue
                if factors[0] not in self._spelled:
                    self._spelled[factors[0]] = self._spell(factors[0])
                for (x, z, letters), weight in self._spelled[factors[0]]:
                    longer = LetterProduct(product.x | x, product.z | z, product.letters + letters)
                    add_entry(pending, (longer, factors[1:]), value * weight)
        return done

    def expand(self, operator: Symbolic | SparseMatrix) -> Expanded:
        """The expansion of a sum, or of a matrix in the sites' scaled basis."""
        if isinstance(operator, SparseMatrix) and not self.sites.are_two_level:
            # Each entry is a product of matrix units, one on each site.
            levels = cache(self.sites.levels_of)
            return self._multiplied_out(
                {
                    (UNIT, tuple(enumerate(zip(levels(row), levels(column))))): value
                    for row, column, value in operator.entries()
                }
            )
        # A sum's Pauli strings are letters already, so only its words on large sites are pending.
        terms = (pauli_expansion(operator) if isinstance(operator, SparseMatrix) else operator).terms
        return self._multiplied_out(
            {(LetterProduct(string.x, string.z), words_of(string)): value for string, value in terms.items()}
        )

    def with_strings(self, x: int, z: int) -> int:
        """The mask z, toggled by the Jordan-Wigner string of each X or Y on a fermion.

        That string is a Z on every earlier fermion. Toggling adds it to a bare letter, or takes it away.
        """
        for site in set_bits(x & self.fermions):
            earlier_sites = (1 << site) - 1
            z ^= self.fermions & earlier_sites
        return z

    def support(self, product: LetterProduct) -> list[int]:
        """The sites that it acts on. A fermion's operator acts on that fermion alone."""
        two_level = product.x | self.with_strings(product.x, product.z)
        return [*set_bits(two_level), *(site for site, _ in product.letters)]

    def reach(self, product: LetterProduct) -> list[int]:
        """Sites of which every product acts on one, unless it commutes with this product.

        That is its support. But two odd products of fermions' operators anticommute at any distance.
        """
        if (product.x & self.fermions).bit_count() % 2:
            return sorted({*self.support(product), *set_bits(self.fermions)})
        return self.support(product)

    def as_majoranas(self, product: LetterProduct) -> tuple[Number, list[tuple[int, str]]]:
        """The product's Pauli string as a phase times letters (site, "X", "Y" or "Z"), by ascending site.

        On a fermion, X and Y stand for its two Majorana operators, which carry their Jordan-Wigner strings.
        """
        letters = PauliString(product.x, self.with_strings(product.x, product.z)).letters()
        if not product.x & self.fermions:
            return ONE, letters
        # Multiplying the Majorana operators gives the string times a power of i, which is divided out.
        alone = (PauliString.single(letter, site) for site, letter in letters)
        phase, _ = multiply_strings(PauliString(s.x, self.with_strings(s.x, s.z)) for s in alone)
        return POWERS_OF_I[-phase % 4], letters


def _expandable(sites: Sites, operator: Given) -> Symbolic | SparseMatrix | None:
    """A sum as it is, or a matrix in the scaled basis. None if that is too large or keeps square roots."""
    if isinstance(operator, Symbolic):
        return operator
    matrix = as_radical(operator)
    size = len(matrix.radicands)
    if sites.are_two_level:
        # On qubits, each distinct pattern row XOR column may give as many strings as there are rows.
        patterns = set((matrix.coefficients.row_numbers() ^ matrix.coefficients.indices).tolist())
        size = max(size, len(patterns) * sites.dim // 16)
    if size > _MOST_ENTRIES:
        return None
    scaled = (matrix if sites.is_trivial else sites.scale(matrix)).simplest()
    return scaled if isinstance(scaled, SparseMatrix) else None


def _all_expandable(sites: Sites, generators: Sequence[Given]) -> list[Symbolic | SparseMatrix] | None:
    """The same for all the generators, or None if any fails."""
    operators = []
    for generator in generators:
        operator = _expandable(sites, generator)
        if operator is None:
            return None
        operators.append(operator)
    return operators


def expand_model(model: Model) -> Expansion | None:
    """The model's expansion. None for matrices that have no sites, or too many entries or square roots."""
    # A graph with 2ⁿ nodes is no row of qubits, whose permutations would be few of its own.
    qubits = None if model.nodes and not model.is_pauli else model.qubits
    sites = model._sites or (Sites([QUBIT] * qubits) if qubits else None)
    if sites is None:
        return None
    generators = list(model.generators.values())
    site_sums = [generator for generator in generators if isinstance(generator, SiteSum)]
    sites = weighted_qudits(site_sums, sites)
    operators = _all_expandable(sites, generators)
    if operators is None and not site_sums:
        # Square roots may be in the way, which other weights for the qudits could clear.
        matrices = [as_radical(generator) for generator in generators if not isinstance(generator, Symbolic)]
        if sum(len(matrix.radicands) for matrix in matrices) <= _MOST_ENTRIES:
            sites = weighted_for_matrices(matrices, sites)
            operators = _all_expandable(sites, generators)
    if operators is None:
        return None
    if not all(site_sum.on(sites).scales_cheaply for site_sum in site_sums):
        # If the model has its whole matrices at hand, the search can go on with those.
        if not sites.unbounded and all(
            isinstance(operator, SparseMatrix) for operator in model._scaled.operators.values()
        ):
            return None
        raise LimitError("the matrices on the sites hold too many square roots to look for their symmetries")
    is_pauli = set(sites.kinds) == {QUBIT} and not site_sums
    return Expansion(sites, operators, is_pauli)


def by_site(supports: Sequence[Sequence[int]]) -> dict[int, list[int]]:
    """For each site, the numbers of the supports that hold it."""
    holders = defaultdict(list)
    for number, support in enumerate(supports):
        for site in support:
            holders[site].append(number)
    return holders
