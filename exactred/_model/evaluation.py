"""The exact operator that a plain form stands for.

A form is a tree whose numbers are still as a library stored them (`_operators/forms.py`). All its
coefficients are read first, and together, so that the rule for floats sees near-ties among them. Then the
tree is worked out from its leaves, and each part becomes a sum of strings.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import reduce
from itertools import islice
from typing import Any, TypeAlias

from .._adapters.scalars import read_numbers
from .._arithmetic.radicals import RadicalMatrix
from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError
from .._base.limits import require_sites
from .._base.notes import note
from .._base.text import brief, whole_number
from .._float_rules.float_reader import FloatReader
from .._numbers.numbers import ONE, Number
from .._operators import terms
from .._operators.forms import Adjoint, Exact, Form, OnWires, Product, Products, Sum, walk
from .._operators.letters import (
    BOSONIC,
    UNDECLARED_BOSONS,
    letter_product,
    local_product,
    matrix_product,
    pauli_coefficients,
    terms_on,
)
from .._operators.sites import Sites, qudit
from .._operators.strings import IDENTITY
from .._operators.terms import Terms
from .._operators.wires_and_nodes import Wires

ReadMatrix: TypeAlias = Callable[[Any], SparseMatrix | RadicalMatrix]

_NAMED_PRODUCTS = 8  # of an operand, when a message has to say which one it means


def _factors_text(factors: Sequence[tuple[Hashable, str]]) -> str:
    named = ((letter, wire if isinstance(wire, str) else brief(wire)) for wire, letter in factors)
    return " ".join(letter + wire for letter, wire in named if letter != "I") or "I"


def _stored_coefficients(form: Form) -> Sequence[Any]:
    if isinstance(form, Products):
        return [coefficient for _, coefficient in form.terms]
    return form.coefficients if isinstance(form, Sum) else ()


def _term_text(form: Form, index: int) -> str:
    """What the form's coefficient of this index multiplies, for a message."""
    if isinstance(form, Products):
        return _factors_text(form.terms[index][0])
    products: list[Any] = []
    if isinstance(form, Sum):
        for part in walk(form.operands[index]):
            if isinstance(part, Products):
                products += part.terms
    if not products:
        return "a matrix"
    all_factors = []
    for factors, _ in products[:_NAMED_PRODUCTS]:
        all_factors += factors
    return _factors_text(all_factors)


def _count_sites(parts: Sequence[Form], wires: Wires) -> int:
    """How many sites the parts reach. This also numbers their wires, in the order in which they appear."""
    count = 0
    for part in parts:
        named = [*getattr(part, "wires", ())]
        if isinstance(part, Products):
            for factors, _ in part.terms:
                named += [wire for wire, _ in factors]
        if isinstance(part, Exact) and isinstance(part.sites, int):
            count = max(count, part.sites)
        for wire in dict.fromkeys(named):
            count = max(count, wires.site(wire) + 1)
    require_sites(count)
    return count


def _read_coefficients(parts: Sequence[Form], reader: FloatReader) -> dict[int, list[Number]]:
    """The exact coefficients of each part, under its `id`."""
    stored = [_stored_coefficients(part) for part in parts]
    values: list[Any] = []
    owners: list[tuple[Form, int]] = []
    for part, coefficients in zip(parts, stored):
        values.extend(coefficients)
        owners += [(part, index) for index in range(len(coefficients))]
    exact = iter(read_numbers(values, reader, lambda k: _term_text(*owners[k]), nested=len(parts) > 1))
    return {id(part): list(islice(exact, len(coefficients))) for part, coefficients in zip(parts, stored)}


def own_sites(form: Form, count: int) -> Sites | None:
    """The kinds that the form itself implies. Wires with more than two levels are all taken to be alike."""
    for part in walk(form):
        if isinstance(part, Exact) and isinstance(part.sites, Sites):
            return part.sites
        if isinstance(part, OnWires) and part.levels not in (2, None):
            return Sites([qudit(part.levels or 2)] * count)
    return None


class _Evaluation:
    """Every part becomes a sum of strings, on `sites` or, if there are none, on `count` qubits."""

    def __init__(
        self, form: Form, reader: FloatReader, wires: Wires, sites: Sites | None, read_matrix: ReadMatrix
    ) -> None:
        self._reader = reader
        self._wires = wires
        self._read_matrix = read_matrix
        parts = list(walk(form))
        self.count = _count_sites(parts, wires)
        self.sites = sites or own_sites(form, self.count)
        if self.sites and self.count:
            self.sites.kind(self.count - 1)  # which refuses a site past the last
        families = {kind.family for kind in self.sites.kinds} if self.sites else set()
        # Another library's Pauli operators on fermions, or its fermions on qubits, are meant as their images
        # under the map of Jordan and Wigner.
        self._takes_images = families in ({"qubit"}, {"fermion"})
        self._coefficients = _read_coefficients(parts, reader)

    def value(self, form: Form) -> Terms:
        if isinstance(form, Products):
            weighted = zip(form.terms, self._coefficients[id(form)])
            return terms.total(self._product(factors, weight) for (factors, _), weight in weighted)
        if isinstance(form, OnWires):
            return self._on_wires(form)
        if isinstance(form, Exact):
            return terms_on(form.terms, form.sites, self.sites) if self.sites else form.terms
        if isinstance(form, Adjoint):
            return terms.adjoint(self.value(form.operand))
        operands = [self.value(operand) for operand in form.operands]
        if isinstance(form, Product):
            product = reduce(terms.multiply, operands, {IDENTITY: ONE})
            return product if form.exponent == 1 else terms.power(product, form.exponent)
        summands = zip(operands, self._coefficients[id(form)])
        return terms.total(terms.multiply(operand, {IDENTITY: weight}) for operand, weight in summands)

    def _product(self, factors: Sequence[tuple[Hashable, str]], weight: Number) -> Terms:
        placed = [(self._wires.site(wire), letter) for wire, letter in factors]
        has_bosons = any(letter in BOSONIC for _, letter in placed)
        if self.sites is None and has_bosons:
            raise InputError(UNDECLARED_BOSONS)
        if self.sites is None or (self._takes_images and not has_bosons):
            return letter_product(placed, weight)
        return local_product(placed, self.sites, weight)

    def _places(self, form: OnWires) -> list[int]:
        """The sites of a matrix's factors. To er.on_sites, an electron is one site with four levels."""
        if form.levels is not None or not (self.sites and self.sites.electrons):
            return [self._wires.site(wire) for wire in form.wires]
        where = []
        for number in form.wires:
            where += self.sites.numbered(whole_number(number, "a site"))
        if not self.sites.electrons.isdisjoint(where):
            note("in a matrix, an electron's four levels are empty, down, up, and both.")
        return where

    def _on_wires(self, form: OnWires) -> Terms:
        """A matrix on some wires, or the projector |v⟩⟨v| if it is a vector."""
        if form.rounded_by and self._reader.rule in ("strict", "auto"):
            raise InputError(
                f"the matrix of {form.rounded_by} is worked out in floating point, and may be rounded."
                ' Give it exactly, or accept those floats with floats="snap", "decimal" or "binary".'
            )
        matrix = self._read_matrix(form.array)
        if form.levels is not None and form.array.ndim == 1:
            matrix = matrix @ matrix.adjoint()
        where = self._places(form)
        if self.sites and not set(where).isdisjoint(self.sites.unbounded):
            raise self.sites.refusal("a matrix on a boson's site")
        levels = [self.sites.kinds[site].levels if self.sites else 2 for site in where]
        size = math.prod(levels)
        has_other_levels = form.levels and set(levels) - {form.levels}
        if matrix.shape != (size, size) or has_other_levels:
            cure = " Say what they are with sites=, as in ['qudit-3'] * 4." if self.sites is None else ""
            raise InputError(
                f"a matrix of shape {matrix.shape} does not fit the sites {brief(where)}, which have"
                f" {brief(levels)} levels.{cure}"
            )
        if self.sites and set(levels) - {2}:
            return matrix_product(RadicalMatrix.of(matrix), where, self.sites)
        strings = pauli_coefficients(matrix.in_one_field() if isinstance(matrix, RadicalMatrix) else matrix)
        # Those strings are on the matrix's own factors 0, 1, ..., and are moved to its sites.
        moved = []
        for string, coefficient in strings.items():
            letters = [(where[factor], letter) for factor, letter in string.letters()]
            moved.append(letter_product(letters, coefficient))
        return terms.total(moved)


def evaluate(
    form: Form, reader: FloatReader, wires: Wires, sites: Sites | None, read_matrix: ReadMatrix
) -> Exact:
    """The form's exact value, with its floats read by `reader` and its wires numbered by `wires`."""
    evaluation = _Evaluation(form, reader, wires, sites, read_matrix)
    value = evaluation.value(form)
    reader.require_common_scale(value.values())
    return Exact(value, evaluation.sites or evaluation.count)
