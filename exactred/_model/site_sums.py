"""Symbolic sums of products of operators on sites of any kind.

A `SiteSum` is to bosons, spins, fermions and qudits what a `PauliSum` is to qubits. Its terms stay as they
were written, and its `shifts` decide what cancels and give the rows of its matrix.

One sum has two matrices. `matrix` is in the orthonormal basis, and is what users see. `scaled_matrix` is in
the scaled basis of its sites, where named operators have no square roots, and is what the methods use.

With a boson that has no cut-off there is neither, and normal order on its site decides what cancels.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, reduce
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np

from .._adapters.scalars import is_scalar, number
from .._arithmetic.coordinates import Coordinates
from .._arithmetic.metrics import clearing_weights
from .._arithmetic.radicals import FEW_ROOTS, RadicalMatrix, joint_root_degree, radical_sum, split_root
from .._arithmetic.sparse import BYTES_PER_ENTRY, SparseMatrix
from .._base.errors import InputError
from .._base.limits import require_memory
from .._base.text import whole_number
from .._numbers.fields import root_degree
from .._numbers.integers import Array
from .._numbers.numbers import Number
from .._operators import terms
from .._operators.letters import terms_on, terms_with_cutoff
from .._operators.local import LocalMatrix, LocalWord, orthonormal_matrix, scaled_letter
from .._operators.normal_order import normal_ordered
from .._operators.shifts import ShiftForm
from .._operators.sites import QUBIT, Kind, Sites
from .._operators.spelling import linear_text, spelled_terms
from .._operators.strings import IDENTITY, PauliString, SiteString, words_of
from .._operators.terms import Terms
from .._text import functions
from .pauli import PauliSum, abridged_text, index_type, require_row_memory


class SiteSum:
    """An exact sum of products of operators on sites. Make one with `er.operator`.

    It supports `+`, `-`, `*`, `@` and `==` with other sums on the same sites, with Pauli sums and with exact
    scalars, `/` by a scalar, and whole powers.

    Internal:
        terms, space, shifts, on, slot_count, require_rows, row_entries, scaled_matrix, radical_matrix,
        local_matrices, scales_cheaply, cut_off

    Examples:
        >>> a = er.operator("a0", ["boson-4"])
        >>> a.adjoint() @ a == er.operator("n0", ["boson-4"])
        True
    """

    __array_ufunc__ = None  # makes NumPy scalars and arrays defer to the operators below

    def __init__(self, strings: Terms, space: Sites) -> None:
        self._terms = strings
        self.space = space

    @property
    def terms(self) -> Mapping[PauliString, Number]:
        """The coefficient of each product. Different products may still cancel."""
        return MappingProxyType(self._terms)

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kind of each site."""
        return self.space.names

    @property
    def sites(self) -> int:
        """The number of sites."""
        return len(self.space)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of its matrix."""
        return self.space.dim, self.space.dim

    @cached_property
    def shifts(self) -> ShiftForm:
        """The canonical form that the methods work with."""
        self.space.require_finite()
        return ShiftForm(self._terms, self.space)

    def _by_boson_words(self) -> dict[tuple[tuple[int, LocalWord], ...], "SiteSum"]:
        """For each normal-ordered product on the unbounded sites, the sum that it multiplies on the others.

        Those products are linearly independent. In the sums, idle qubits hold the unbounded sites' places.
        """
        unbounded = set(self.space.unbounded)
        groups: dict[tuple[tuple[int, LocalWord], ...], Terms] = defaultdict(dict)
        for string, value in normal_ordered(self._terms, unbounded).items():
            on_bosons = tuple(pair for pair in words_of(string) if pair[0] in unbounded)
            others = tuple(pair for pair in words_of(string) if pair[0] not in unbounded)
            rest = SiteString(string.x, string.z, others) if others else PauliString(string.x, string.z)
            groups[on_bosons][rest] = value
        finite = Sites(QUBIT if kind.is_unbounded else kind for kind in self.space.kinds)
        return {words: SiteSum(group, finite) for words, group in groups.items()}

    def cut_off(self, sites: Sites) -> "SiteSum":
        """The corner of its infinite matrix that lies on these sites, which `Sites.cut_off` gives."""
        return SiteSum(terms_with_cutoff(self._terms, self.space, sites), sites)

    @property
    def is_zero(self) -> bool:
        """Whether it is the zero operator."""
        if self.space.unbounded:
            return all(factor.is_zero for factor in self._by_boson_words().values())
        weighted = self.on(weighted_qudits([self], self.space))
        if weighted.scales_cheaply:
            return not weighted.shifts.pieces
        return self.radical_matrix().is_zero

    @property
    def is_scalar(self) -> bool:
        """Whether it is a multiple of the identity."""
        if self.space.unbounded:
            factors = self._by_boson_words().items()
            return all(factor.is_zero if words else factor.is_scalar for words, factor in factors)
        return not any(piece.x or piece.z or piece.shifts for piece in self.shifts.pieces)

    @property
    def is_diagonal(self) -> bool:
        """Whether its matrix is diagonal."""
        if self.space.unbounded:
            for words, factor in self._by_boson_words().items():
                keeps_quanta = all(word.count("a") == word.count("adag") for _, word in words)
                if not (factor.is_diagonal if keeps_quanta else factor.is_zero):
                    return False
            return True
        return self.shifts.is_diagonal

    def on(self, space: Sites) -> "SiteSum":
        """The same sum on sites that begin with its own."""
        if space == self.space and (not space.electrons or space.places == self.space.places):
            return self
        return SiteSum(terms_on(self._terms, self.space, space), space)

    def _operand(self, other: Any) -> "SiteSum | None":
        """The other operand as a sum on sites that hold both, if it is a sum or a scalar."""
        if isinstance(other, SiteSum):
            shorter, longer = sorted((self.space, other.space), key=len)
            terms_on({}, shorter, longer)  # which refuses them unless one begins with the other
            return SiteSum(other._terms, longer)
        if isinstance(other, PauliSum):
            return on_space(other, self.space)
        if is_scalar(other) or isinstance(other, str):
            return on_space(PauliSum.of(IDENTITY, 0, number(other)), self.space)
        return None

    def __add__(self, other: Any) -> "SiteSum":
        operand = self._operand(other)
        if operand is None:
            return NotImplemented
        return SiteSum(terms.total([self._terms, operand._terms]), operand.space)

    __radd__ = __add__

    def __neg__(self) -> "SiteSum":
        return SiteSum({string: -value for string, value in self._terms.items()}, self.space)

    def __sub__(self, other: Any) -> "SiteSum":
        total = (-self).__add__(other)
        return NotImplemented if total is NotImplemented else -total

    def __rsub__(self, other: Any) -> "SiteSum":
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> "SiteSum":
        operand = self._operand(other)
        if operand is None:
            return NotImplemented
        return SiteSum(terms.multiply(self._terms, operand._terms), operand.space)

    def __rmul__(self, other: Any) -> "SiteSum":
        operand = self._operand(other)
        if operand is None:
            return NotImplemented
        return SiteSum(terms.multiply(operand._terms, self._terms), operand.space)

    __matmul__ = __mul__
    __rmatmul__ = __rmul__

    def __truediv__(self, other: Any) -> "SiteSum":
        return self * functions.reciprocal(number(other))

    def __pow__(self, exponent: int) -> "SiteSum":
        return SiteSum(terms.power(self._terms, whole_number(exponent, "an operator's exponent")), self.space)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SiteSum | PauliSum | Number | int | Fraction):
            return NotImplemented
        try:
            return (self - other).is_zero
        except InputError:
            return False  # they are on different sites

    def __hash__(self) -> int:
        # Equal sums may have different terms, and different numbers of idle sites.
        return hash(self.space.names[0])

    def adjoint(self) -> "SiteSum":
        """The Hermitian conjugate."""
        return SiteSum(terms.adjoint(self._terms), self.space)

    def __str__(self) -> str:
        return linear_text(spelled_terms(self._terms, self.space))

    def __repr__(self) -> str:
        spelled = spelled_terms(self._terms, self.space)
        return abridged_text(spelled, len(spelled))

    @property
    def slot_count(self) -> int:
        """The most entries that a row can have."""
        return self.shifts.slot_count

    def require_rows(self, count: int) -> None:
        """Raise LimitError if this many rows of its matrix would not fit."""
        require_row_memory(count, self.slot_count, self.shifts.coefficients.field.degree, self.sites)

    def row_entries(self, rows: Array) -> tuple[Array, Coordinates]:
        """The columns and the values in these rows of the scaled matrix, as for `PauliSum`."""
        self.require_rows(len(rows))
        return self.shifts.row_entries(rows)

    def scaled_matrix(self) -> SparseMatrix:
        """Its matrix in the basis that the methods work in, which is not orthonormal."""
        dim = self.space.dim
        self.require_rows(dim)
        return SparseMatrix.from_table(dim, *self.row_entries(np.arange(dim, dtype=index_type(dim))))

    def radical_matrix(self) -> RadicalMatrix:
        """Its matrix in the orthonormal basis, with each entry's square root kept apart."""
        self.space.require_finite("an operator's matrix")
        weighted = self.on(weighted_qudits([self], self.space))
        if weighted.scales_cheaply:
            return weighted.space.show(weighted.scaled_matrix())
        # The scaled matrix would need too large a field, so each term is a Kronecker product of its own.
        require_memory(8 * BYTES_PER_ENTRY * self.space.dim * len(self._terms), "the matrix of an operator")
        return radical_sum([self._product_matrix(string) * value for string, value in self._terms.items()])

    def _product_matrix(self, string: PauliString) -> RadicalMatrix:
        """One string's matrix in the orthonormal basis."""
        words = dict(words_of(string))
        letters = dict(string.letters())

        def factor(site: int, kind: Kind) -> RadicalMatrix:
            if site in words:
                return orthonormal_matrix(words[site], kind)
            if site in letters:
                return RadicalMatrix.of(PauliSum.of(PauliString.single(letters[site], 0), 1).matrix())
            return RadicalMatrix.of(SparseMatrix.identity(kind.levels))

        return reduce(RadicalMatrix.kron, (factor(site, kind) for site, kind in enumerate(self.space.kinds)))

    def local_matrices(self) -> set[tuple[LocalMatrix, Kind]]:
        """The factors that were given as matrices. Only they can bring roots into the scaled matrix."""
        found = set()
        for string in self._terms:
            for site, word in words_of(string):
                for letter in word:
                    if isinstance(letter, LocalMatrix):
                        found.add((letter, self.space.kinds[site]))
        return found

    @cached_property
    def scales_cheaply(self) -> bool:
        """Whether its scaled matrix needs only a small field."""
        letters = self.local_matrices()
        if not letters:
            return True
        # Each letter is tried alone first, as the shifts cannot be worked out unless it fits in one field.
        if any(scaled_letter(letter, kind).root_degree > FEW_ROOTS for letter, kind in letters):
            return False
        radicands = (split_root(value)[1] for value in self.shifts.pieces.values())
        return root_degree(radicands, FEW_ROOTS) <= FEW_ROOTS

    def matrix(self) -> SparseMatrix | RadicalMatrix:
        """Its exact matrix, in the orthonormal basis.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        return self.radical_matrix().simplest()

    def to_scipy(self) -> Any:
        """Its floating sparse matrix."""
        return self.radical_matrix().to_scipy()

    def to_numpy(self) -> Array:
        """Its floating dense matrix."""
        return self.radical_matrix().to_numpy()

    def to_sympy(self) -> Any:
        """Its exact matrix in sympy."""
        return self.radical_matrix().to_sympy()


Symbolic: TypeAlias = PauliSum | SiteSum
Given: TypeAlias = PauliSum | SiteSum | SparseMatrix | RadicalMatrix  # an operator as users give and see it


def on_space(operator: Symbolic, space: Sites) -> SiteSum:
    """The same sum on these sites, which have to begin with its own."""
    if isinstance(operator, SiteSum):
        return operator.on(space)
    return SiteSum(terms_on(dict(operator.terms), operator.sites, space), space)


def _is_above_cutoff(site: int, word: LocalWord, sites: Sites) -> bool:
    """Whether the word is a lone matrix, such as |9><0|, that has no entry within the site's levels."""
    if len(word) > 1 or isinstance(word[0], str):
        return False
    return all(max(row, column) >= sites.kinds[site].levels for row, column, _ in word[0].entries)


def as_without_cutoff(strings: Mapping[PauliString, Number], uncut: Sites, sites: Sites) -> SiteSum:
    """The corner on `sites` of what a sum is on `uncut`, whose bosons have no cut-off.

    Each word on such a boson is put in normal order, unless it is one letter, which may be a matrix.
    """
    ordered = []
    for string, value in strings.items():
        words = words_of(string)
        if not any(_is_above_cutoff(site, word, sites) for site, word in words):
            bosons = {site for site, word in words if len(word) > 1 and site in uncut.unbounded}
            ordered.append(normal_ordered({string: value}, bosons))
    return SiteSum(terms.total(ordered), sites)


def weighted_qudits(sums: Sequence[SiteSum], sites: Sites) -> Sites:
    """The same sites, with weights for each kind of qudit whose matrices have several roots.

    Bosons and spins have their weights. A qudit has none, but its matrices may well be a spin's or a boson's.
    """
    letters_by_kind = defaultdict(list)
    for operator in sums:
        for letter, kind in operator.local_matrices():
            if kind.family == "qudit":
                letters_by_kind[kind].append(letter)
    weighted = {}
    for kind, letters in letters_by_kind.items():
        # In a fixed order, so that the certificate is always the same.
        letters.sort(key=lambda letter: str(letter.entries))
        matrices = [letter.matrix(kind.levels) for letter in letters]
        # One root only doubles the degree, which costs less than long weights do.
        if joint_root_degree(matrices) > 2:
            weights = clearing_weights(kind.levels, matrices)
            weighted[kind] = replace(kind, chosen_weights=tuple(weights.tolist()))
    if not weighted:
        return sites
    return Sites(weighted.get(kind, kind) for kind in sites.kinds)
