"""Vectors of a frame as the operators that users see, in the orthonormal basis.

A member of a frame is the mean of one operator string over its rearrangements among interchangeable sites.
To write a vector out, each member is replaced by those rearrangements, and the strings are gathered into a
Pauli sum or multiplied out into a matrix. That can be exponentially longer than the vector, so its size is
checked first. `named_coordinates` is the short alternative: it keeps the members, and gives each a name.
"""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.radicals import RadicalMatrix
from ..._arithmetic.sparse import SparseMatrix
from ..._arithmetic.sparse_rows import add_entry
from ..._base.jobs import report
from ..._base.limits import require_memory
from ..._base.text import count_text
from ..._model.pauli import PauliSum
from ..._model.site_sums import Given, SiteSum
from ..._numbers.numbers import POWERS_OF_I, Number, rational, square_root
from ..._operators.local import LocalMatrix, LocalWord
from ..._operators.normal_order import monomial_word
from ..._operators.strings import PauliString, SiteString
from ..._superoperators.operands import as_number
from ..._superoperators.operator_strings import LETTER_Y, String, StringBasis, letter_monomial
from ..._superoperators.string_frames import OperatorFrame
from ..._superoperators.working_sites import WorkingSites
from .minimal_models import LinearSystem
from .operator_closures import OperatorClosure

_BYTES_PER_TERM = 1000  # with a margin for time

# A sum of operator strings: for each, the number of its letter on every site, and its coefficient.
_StringSum = list[tuple[list[int], Number]]


def _arrangements(letters: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Each distinct order of some letters, once."""
    if len(set(letters)) <= 1:
        yield tuple(letters)
        return
    # Arrange the letters that differ from the first, choose their positions, and fill the gaps with it.
    first = letters[0]
    others = [letter for letter in letters if letter != first]
    for rest in _arrangements(others):
        for positions in itertools.combinations(range(len(letters)), len(others)):
            letter_at = dict(zip(positions, rest))
            yield tuple(letter_at.get(k, first) for k in range(len(letters)))


def _rearranged(string_basis: StringBasis, string: String) -> Iterator[list[int]]:
    """Each distinct string that comes from this one by permuting sites within their classes."""
    classes = string_basis.classes.shared
    orders = []
    for sites in classes:
        orders.append(_arrangements([string[site] for site in sites]))
    for choice in itertools.product(*orders):
        letters = list(string)
        for site, letter in zip(itertools.chain(*classes), itertools.chain(*choice)):
            letters[site] = letter
        yield letters


def _matrix(layout: WorkingSites, string_basis: StringBasis, strings: _StringSum, duals: bool) -> Given:
    """A sum of strings as a matrix in the orthonormal basis. With `duals`, each letter is its dual."""
    table: dict[tuple[int, int], Any] = {}
    strides = layout.sites.strides
    for letters, value in strings:
        factors = []
        y_count = 0
        for alphabet, letter in zip(string_basis.alphabets, letters):
            factor = alphabet.dual(letter) if duals else alphabet.matrix(letter)
            factors.append(factor.entries)
            if alphabet.is_pauli and letter == LETTER_Y:
                y_count += 1
        # An alphabet holds Y as the real matrix Y/i, so each Y owes a factor of i, and its dual one of −i.
        phased = value * POWERS_OF_I[(-y_count if duals else y_count) % 4]
        # An entry of a tensor product is one entry from each factor.
        for choice in itertools.product(*factors):
            row = column = 0
            weight = 1
            for (site_row, site_column, entry), stride in zip(choice, strides):
                row += site_row * stride
                column += site_column * stride
                weight *= entry
            add_entry(table, (row, column), phased * weight)
    rows, columns = np.array(list(table), dtype=np.int64).reshape(-1, 2).T
    values = Coordinates.of([as_number(value) for value in table.values()])
    dim = layout.sites.dim
    scaled = SparseMatrix.from_entries((dim, dim), rows, columns, values)
    return scaled if layout.metric.is_trivial else layout.metric.show(scaled).simplest()


def _pauli_sum(strings: _StringSum, scale: Number, sites: int) -> PauliSum:
    """A sum of strings of Pauli letters, times `scale`."""
    terms = {}
    for letters, value in strings:
        label = "".join("IXYZ"[letter] for letter in letters)
        terms[PauliString.from_label(label)] = value * scale
    return PauliSum(terms, sites)


def _site_sum(layout: WorkingSites, string_basis: StringBasis, strings: _StringSum) -> SiteSum:
    """A sum of strings in the input's notation, on sites of which some are bosons with no cut-off."""
    terms: dict[PauliString, Number] = {}
    for letters, value in strings:
        label = ["I"] * len(letters)
        words: list[tuple[int, LocalWord]] = []
        for site, (kind, letter) in enumerate(zip(layout.sites.kinds, letters)):
            if not letter:
                continue
            if kind.is_unbounded:
                words.append((site, monomial_word(letter_monomial(letter))))
            elif kind.levels == 2:
                label[site] = "IXYZ"[letter]
            else:
                words.append((site, (LocalMatrix.unit(*divmod(letter, kind.levels)),)))
        pauli = PauliString.from_label("".join(label))
        string = SiteString(pauli.x, pauli.z, tuple(words)) if words else pauli
        terms[string] = value * square_root(squared_scale(layout, string_basis, letters))
    return SiteSum(terms, layout.sites)


def operators(
    layout: WorkingSites, frame: OperatorFrame, vectors: SparseMatrix, *, duals: bool = False
) -> list[Given]:
    """The operator of each column: a Pauli sum in a frame of Pauli strings, and otherwise a matrix.

    With `duals`, a column is a linear form on the frame, and the operator is the one whose trace gives it.
    Where a boson has no cut-off there are no matrices and no duals, and the operator is a sum on the sites.
    """
    string_basis = frame.string_basis
    is_unbounded = bool(layout.sites.unbounded)
    is_pauli = all(alphabet.is_pauli for alphabet in string_basis.alphabets)

    used = vectors.row_numbers().tolist()  # the member of each entry
    counts = {member: string_basis.rearrangements(frame.members[member]) for member in set(used)}
    size = sum(counts[member] for member in used)
    if not is_pauli and not is_unbounded:
        dim = layout.sites.dim
        if string_basis.has_identity:
            size *= dim  # a string may have an entry in every row, where a matrix unit has one in all
        size += vectors.shape[1] * dim // 64  # even an empty sparse matrix has an integer for each row
    require_memory(size * _BYTES_PER_TERM, f"a basis with {count_text(size)} terms (see .coordinates())")

    sums: list[_StringSum] = [[] for _ in range(vectors.shape[1])]
    for member, column, value in vectors.entries():
        report("operators", column, len(sums))
        # A member is the mean of its rearrangements, so the form that reads it is the sum of their duals.
        share = value if duals else value * Fraction(1, counts[member])
        for letters in _rearranged(string_basis, frame.members[member]):
            sums[column].append((letters, share))
    if is_unbounded:
        return [_site_sum(layout, string_basis, strings) for strings in sums]
    if not is_pauli:
        return [_matrix(layout, string_basis, strings, duals) for strings in sums]
    scale = rational(1, layout.sites.dim if duals else 1)  # a Pauli string's dual is P/d, as tr P² = d
    return [_pauli_sum(strings, scale, len(string_basis.levels)) for strings in sums]


def _sites_text(sites: Sequence[int]) -> str:
    """Such as 0..3 or 0,2,4, from ascending sites."""
    is_run = sites[-1] - sites[0] + 1 == len(sites)
    return f"{sites[0]}..{sites[-1]}" if is_run else ",".join(map(str, sites))


def _name(string_basis: StringBasis, string: String) -> str:
    """A member's name, such as X0 Z3. A class of sites is such as mean(Z2 Z3 over 0..3)."""
    words: list[str] = []
    for sites in string_basis.classes:
        alphabet = string_basis.alphabets[sites[0]]
        names = [alphabet.name(string[site], site) for site in sites]
        names = [name for name in names if name]  # the identity has none
        if len({string[site] for site in sites}) == 1:
            words += names  # one letter throughout has no other arrangement
        else:
            words.append(f"mean({' '.join(names)} over {_sites_text(sites)})")
    return " ".join(words) or "I"


def named_coordinates(space: OperatorClosure) -> tuple[list[str], SparseMatrix | RadicalMatrix]:
    """The names of the frame's members, and the space's basis as columns with a row for each member.

    A matrix unit in a name is one between orthonormal states.
    """
    layout = space.problem.layout
    string_basis = space.frame.string_basis
    members = space.frame.members
    names = [_name(string_basis, string) for string in members]
    basis = space.closure.basis()
    if layout.is_whole:
        names = [name.removesuffix("_0") for name in names]  # there is one site, which needs no number
    if layout.metric.is_trivial:
        return names, basis
    squares = np.array([squared_scale(layout, string_basis, string) for string in members], dtype=object)
    return names, RadicalMatrix.of(basis).times_roots(squares).simplest()


def squared_scale(layout: WorkingSites, string_basis: StringBasis, string: String) -> Fraction:
    """The square of the factor by which a string in the scaled basis exceeds the orthonormal one.

    A scaled unit |j⟩⟨k| is the orthonormal one times √(w_j/w_k). Paulis and monomials have no such factor.
    """
    total = Fraction(1)
    for kind, letter in zip(layout.sites.kinds, string):
        if not kind.is_unbounded and (kind.levels > 2 or not string_basis.has_identity):
            row, column = divmod(letter, kind.levels)
            total *= Fraction(int(kind.weights[row]), int(kind.weights[column]))
    return total


def measured_operators(system: LinearSystem) -> list[Given]:
    """Operators whose expectation values are the model's coordinates."""
    if not system.dim:
        return []
    space = system.space
    layout = space.problem.layout
    if space.is_dual:
        # A state is a form on the observable space. Its coordinates in the forms' echelon basis are its
        # entries at the pivots, which are its values on those operators of the space's basis.
        assert system.forms is not None
        chosen = system.forms.original_pivots
        return operators(layout, space.frame, space.closure.basis().T.rows(chosen).T)
    # A state's coordinates in the echelon basis are its coefficients of the members at the pivots.
    picking = SparseMatrix.identity(len(space.frame.members)).rows(space.closure.original_pivots).T
    return operators(layout, space.frame, picking @ system.form_basis, duals=True)
