"""Reading an operator from text, rows or another library's object.

Text and other libraries' sums stay symbolic, so that they may have any number of sites. All else becomes an
exact matrix. The one hard question is which sites a sum is about, where the model's are not declared but are
known from QuTiP's dims or from the size of a matrix. The candidates are tried in turn: the sites as
described, the bosons and spins that they are recognised as, and, if the dimension is 2ⁿ, the n binary digits
of an index as qubits. A warning names the other meaning where two are likely. `space.py` has these words.
"""

import itertools
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from .._adapters import libraries as adapters
from .._adapters.arrays import is_sparse
from .._adapters.quspin import has_ladders, is_operator_list, list_form
from .._adapters.scalars import read_number
from .._arithmetic.radicals import RadicalMatrix, exact_matrix, radical_sum
from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError
from .._base.notes import guess
from .._base.text import brief, count_text, shorten
from .._numbers.numbers import ONE, rational
from .._operators.forms import Form, MatrixSum, Pending, Products
from .._operators.sites import QUBIT, Kind, Sites
from .._operators.strings import IDENTITY
from .._operators.terms import Terms
from .._text.paper_parser import parser_for
from .._text.parser import PHASED_LABEL
from .._text.tokens import plain
from .evaluation import evaluate
from .listed import note_signs, operator_from, operator_in
from .pauli import PauliSum, pauli_expansion
from .site_sums import Given, SiteSum, Symbolic, as_without_cutoff, on_space
from .space import Source
from .space_reader import SpaceReader

T = TypeVar("T")

_UNIT = re.compile(r"\|([0-9]{1,18}) *> *< *([0-9]{1,18})\|")
_OUTER_PRODUCT = re.compile(r" *\|([^|]*)><([^|]*)\| *")


class OperatorReader(SpaceReader):
    """Reads the operators of one model, under one rule for floats and one order of wires.

    An operator is read in two steps. `operator` makes it exact, and `fitted` puts it on the model's space,
    whose size may depend on operators that come later.
    """

    def operator(self, value: Any, *, is_even: bool = False) -> Given:
        """An operator in any form, exactly. It is not yet fitted to the space, and need not be Hermitian.

        With `is_even`, text with an odd number of fermions' operators in a term is refused.
        """
        if not adapters.source(value):
            operator = self._plain_operator(value, is_even)
            if isinstance(value, np.ndarray) or is_sparse(value):
                self.learn(has_plain_arrays=True)
                self.check_plain_array(operator)
            if not isinstance(value, MatrixSum | str) and not isinstance(operator, Symbolic):
                self._doubt_bare_term()
            return operator
        # Another library's object also says what its sites or its basis are, which have to be the model's.
        stored = adapters.plain_operator(value)
        foreign = self.note_layout(value, is_array=not isinstance(stored, Form))
        operator = self._plain_operator(stored, is_even)
        self.check_qiskit_object(value, operator)
        if isinstance(operator, Symbolic):
            return operator
        if foreign is not None:
            return operator_from(foreign, operator)
        if self.space.basis and self.space.basis.size == operator.shape[0]:
            note_signs(self.space.basis, operator)
        return operator

    def _doubt_bare_term(self) -> None:
        """Warn of a plain matrix among terms that are in a listed basis, as its order may be either."""
        basis = self.space.basis
        if basis and basis.is_whole and not self.space.is_settled:
            guess(
                f"a bare matrix is read in {basis.name}, like the model's other operators. That has the"
                " fullest state first, and a Kronecker product the emptiest. Build all with one library."
            )

    def _plain_operator(self, value: Any, is_even: bool) -> Given:
        """As `operator`, for anything but another library's object."""
        if isinstance(value, MatrixSum):
            return self._summed(value)
        if is_operator_list(value):
            return self._quspin_list(value)
        if isinstance(value, str) and self.nodes and (outer := _OUTER_PRODUCT.fullmatch(plain(value))):
            row, column = (np.array([self.nodes.index(name)]) for name in outer.groups())
            return exact_matrix((len(self.nodes.names),) * 2, row, column, [ONE])
        if isinstance(value, str):
            value = self.parsed(value, is_even=is_even)
        if adapters.is_table(value):
            value = _label_table(value)
        if isinstance(value, Form | Pending):
            return self._evaluated(value.form if isinstance(value, Pending) else value)
        if isinstance(value, Symbolic):
            return self._tidied(value)
        matrix = self.matrix(value)
        self.space.require_finite("a matrix")
        if matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
            raise InputError(f"an operator must be a square matrix, but this one has shape {matrix.shape}")
        if self.space.source is Source.GUESSED and not self.space.matrices:
            self.learn(matrices=(matrix,))  # the first matrix gives the size, which later input needs
        return matrix

    def _quspin_list(self, value: Any) -> Symbolic:
        """QuSpin's [["zz", [[J, 0, 1], ...]], ...], whose letters depend on the kinds of the sites."""
        sites = self._operator_sites()[-1]
        form = list_form(value, sites)
        if self.space.rival and has_ladders(value):
            guess(
                "the + and - of a QuSpin list are read on spins 1/2, but the model's matrices do not say that"
                " their sites are no fermions or bosons. Declare the sites with sites=."
            )
        return self._evaluated_on(form, sites)

    def fitted(self, operator: Given, dim: int | None) -> Given:
        """The operator on the model's space. A sum becomes a matrix if that is not made of its sites.

        The dimension is None if a boson has no cut-off. Only sums are read on such a space.
        """
        space = self.space
        if dim is None:
            assert space.sites is not None
            assert isinstance(operator, Symbolic)
            return on_space(operator, space.sites)
        if not isinstance(operator, Symbolic):
            return fitted(operator, dim)
        if space.uncut and space.sites:
            is_uncut = isinstance(operator, SiteSum) and operator.space.unbounded
            placed = on_space(operator, space.uncut if is_uncut else space.sites)
            operator = as_without_cutoff(placed.terms, space.uncut, space.sites)
        is_scalar = set(operator.terms) <= {IDENTITY}
        if space.basis and is_scalar:
            return SparseMatrix.identity(dim) * operator.terms.get(IDENTITY, rational(0))
        if space.basis and not space.basis.may_be_qubits:
            return operator_in(space.basis, operator)
        if isinstance(operator, SiteSum) and self._has_other_kinds(operator):
            return operator.matrix()
        # With no sites to go by, or with more qubits than there are sites, only the size has to fit.
        is_on_digits = space.counts_digits(operator.sites) or (space.is_one_site and not is_scalar)
        if space.sites is None or (is_on_digits and isinstance(operator, PauliSum)):
            on_qubits = fitted(operator, dim)
            if isinstance(operator, PauliSum) and not is_scalar:
                space.doubt_qubits("a sum of Pauli or spin operators", dim)
            if isinstance(operator, SiteSum) and not is_scalar:
                self.doubt_order(operator.space.levels)
            return on_qubits
        placed = on_space(operator, space.sites)
        return PauliSum(dict(placed.terms), placed.sites) if set(space.sites.kinds) == {QUBIT} else placed

    def fitted_term(self, operator: Given, dim: int | None) -> Given:
        """As `fitted`. A term on binary digits becomes a matrix, as the methods take sums to be on sites."""
        term = self.fitted(operator, dim)
        if isinstance(term, PauliSum) and self.space.has_dims and self.space.matrices:
            return term.matrix()
        return term

    def _has_other_kinds(self, operator: SiteSum) -> bool:
        """Whether the sum fits the model's dims, and says more or less than they do of its sites."""
        sites = self.sites
        if sites is None or not self.space.has_dims or operator.space.names == sites.names:
            return False
        if self.space.is_one_site:
            return operator.space.dim == sites.dim
        return operator.space.levels == sites.levels

    def sum_of(self, terms: Terms, qubits: int) -> Symbolic:
        """These terms on the known sites, or else on this many qubits."""
        return SiteSum(terms, self.sites) if self.sites else PauliSum(terms, qubits)

    def _operator_sites(self) -> list[Sites | None]:
        """The sites that an operator may be written on, in the order in which to try them."""
        space = self.space
        if space.basis and space.basis.sites:
            return [space.basis.sites]
        if space.has_dims and space.recognised:
            return [space.sites, space.recognised]
        return [space.sites]

    def on_first_fit(self, read: Callable[[Sites | None], T]) -> T:
        """Read on the first sites that take it. If none does, the error is about the best known ones."""
        *earlier, last = self._operator_sites()
        for sites in earlier:
            with suppress(InputError):
                return read(sites)
        return read(last)

    def parsed(self, text: str, *, is_even: bool = False) -> Given:
        """Text is about the known sites. Where dims multiply to 2ⁿ, it may be about binary digits instead."""
        space = self.space
        if space.rival and space.has_lone_dims:
            return self._parsed_on_lone_dims(text, space.rival)
        if space.uncut and space.sites and (units := _UNIT.findall(plain(text))):
            # A unit such as |9><9| may lie above the levels that hold the orbit.
            highest = max(int(level) for level in itertools.chain(*units))
            roomy = space.uncut.cut_off(highest + 3)  # with two levels, a boson would be taken for a qubit
            return as_without_cutoff(self._parsed_on(text, roomy, is_even).terms, space.uncut, space.sites)
        on_digits = None
        if space.digits:
            # With a reader of its own, so that a failed attempt leaves nothing behind.
            with suppress(InputError):
                on_digits = OperatorReader(self.rule)._parsed_on(text, None, is_even)
        if on_digits is not None and space.counts_digits(on_digits.sites):
            return on_digits  # it names a site that only the digits have
        try:
            return self.on_first_fit(lambda sites: self._parsed_on(text, sites, is_even))
        except InputError:
            if on_digits is None or space.digits is None:
                raise
        if space.denial is None:  # otherwise `fitted` gives the better reason
            guess(
                f"{shorten(text)!r} does not fit the sites {self.sites}, so it is read on the {space.digits}"
                " qubits that have the same dimension. Declare the sites with sites= to use their own"
                " operators."
            )
        return PauliSum(dict(on_digits.terms), space.digits)

    def _parsed_on_lone_dims(self, text: str, rival: Sites) -> Given:
        """Dims such as [4] may be two qubits or one site. Text that fits both is about the qubits."""
        spin = Sites([Kind("spin", rival.dim)])
        try:
            on_site = OperatorReader(self.rule)._parsed_on(text, spin, False)
        except InputError:
            return self._parsed_on(text, None, False)
        try:
            on_qubits = self._parsed_on(text, None, False)
        except InputError:
            return on_site.matrix()
        if not set(on_qubits.terms) <= {IDENTITY}:
            count = rival.dim.bit_length() - 1
            guess(
                f"{shorten(text)!r} is read on the first of {count} qubits, but the dims [{rival.dim}] may be"
                f" one site with {rival.dim} levels. Say which, with sites={count} or a kind such as"
                f" sites='{spin}'."
            )
        return on_qubits

    def _parsed_on(self, text: str, sites: Sites | None, is_even: bool) -> Symbolic:
        """Text on these sites or, if there are none, on qubits."""
        parser = parser_for(text, "operator", self.wires, sites, self.space.lattice, is_even=is_even)
        terms = parser.operator_of(parser.parse())
        self.note_names(text, sites)
        return SiteSum(terms, sites) if sites else PauliSum(terms, parser.sites)

    def _summed(self, value: MatrixSum) -> Given:
        operators = [self.operator(matrix) for matrix in value.matrices]
        weights = [read_number(coefficient, self) for coefficient in value.coefficients]
        if weights == [ONE]:
            return operators[0]
        terms = (
            RadicalMatrix.of(operator.matrix() if isinstance(operator, Symbolic) else operator)
            for operator in operators
        )
        return radical_sum([term * weight for term, weight in zip(terms, weights)]).simplest()

    def _evaluated(self, form: Form) -> Symbolic:
        """A form on the known sites, or else on the binary digits where that is all that it can mean."""
        if isinstance(form, Products) and self.space.counts_digits(len(form.wires)):
            return self._evaluated_on(form, None)
        try:
            return self.on_first_fit(lambda sites: self._evaluated_on(form, sites))
        except InputError:
            if not self.space.is_one_site:
                raise
        return self._evaluated_on(form, None)

    def _evaluated_on(self, form: Form, sites: Sites | None) -> Symbolic:
        exact = evaluate(form, self, self.wires, sites, self.matrix)
        if isinstance(exact.sites, int):
            return PauliSum(exact.terms, exact.sites)
        return SiteSum(exact.terms, exact.sites)

    def _tidied(self, value: Symbolic) -> Symbolic:
        """An exact sum under the rule for floats, since its numbers may have been made from floats."""
        strings = list(value.terms)

        def like(terms: Terms) -> Symbolic:
            return SiteSum(terms, value.space) if isinstance(value, SiteSum) else PauliSum(terms, value.sites)

        def name(index: int) -> str:
            return "I" if strings[index] == IDENTITY else repr(like({strings[index]: ONE}))

        tidied = self.tidy(list(value.terms.values()), name)
        return like({string: number for string, number in zip(strings, tidied) if number})


def _label_table(table: Mapping[Any, Any]) -> Products:
    """A table such as {"XZ": 0.5} as a form."""
    for label in table:
        if not is_label(label):
            raise InputError(f"{brief(label)} is not a Pauli label such as 'XIZ'")
    if len({len(label) for label in table}) != 1:
        raise InputError("a table of Pauli labels needs labels of one length")
    products = [(list(enumerate(label.upper())), value) for label, value in table.items()]
    return Products(products, range(len(products[0][0])))


def is_label(text: object) -> bool:
    """Whether this is a label such as XIZ, in either case, and not i times one."""
    return (
        isinstance(text, str) and bool(re.fullmatch("[IXYZixyz]+", text)) and not PHASED_LABEL.fullmatch(text)
    )


def fitted(operator: Given, dim: int) -> Given:
    """The operator on a space of this dimension, whose sites have no kinds."""
    if isinstance(operator, PauliSum):
        if operator.is_scalar and dim.bit_count() != 1 and operator.sites <= 1:
            return SparseMatrix.identity(dim) * operator.terms.get(IDENTITY, rational(0))
        if dim.bit_count() != 1:
            raise InputError(
                f"Pauli operators need a dimension that is a power of 2, and the model's is {count_text(dim)}"
            )
        if operator.shape[0] > dim:
            raise InputError(
                f"it acts on site {operator.sites - 1}, but the model's sites are 0 to {dim.bit_length() - 2}"
            )
        return operator.on(dim.bit_length() - 1)
    if operator.shape[0] != dim:
        raise InputError(
            f"it has shape {operator.shape}, but the model's dimension is {count_text(dim)}."
            " All operators must have the same shape."
        )
    return operator


def as_pauli(operator: Given) -> PauliSum:
    """The same operator as a sum of Pauli strings, if its space is made of qubits."""
    if isinstance(operator, PauliSum):
        return operator
    if isinstance(operator, SiteSum) and operator.space.are_two_level:
        return PauliSum(dict(operator.terms), operator.sites)
    if operator.shape[0].bit_count() != 1:
        raise InputError(f"a matrix of size {operator.shape[0]} is no operator on qubits")
    matrix = operator.matrix() if isinstance(operator, SiteSum) else operator
    return pauli_expansion(matrix.in_one_field() if isinstance(matrix, RadicalMatrix) else matrix)
