"""The problem of an open system: Hamiltonians, jumps, states and observables, as products on sites."""

import re
from fractions import Fraction
from typing import Any, NamedTuple

from ..budget import Budget, OverLimits
from ..document import (
    Shape,
    boolean,
    in_range,
    integer,
    integers,
    list_of,
    matching,
    number,
    of_length,
    record,
    require,
    text,
    tuple_of,
)
from ..field import FIELD, Entries, Field, Scalar, accumulate

MAX_SITES = 100_000

Product = tuple[tuple[int, int], ...]  # pairs (site, number of a local matrix), by rising site
Sum = dict[Product, Scalar]
Levels = tuple[int, ...]

COUNT = "(?:0|[1-9][0-9]{0,8})"
FACTOR = rf"(?:([XYZ])|M({COUNT})_|\|({COUNT})><({COUNT})\|_)({COUNT})"
COMMON_KEYS: dict[str, Any] = {
    "field": FIELD,
    "levels": list_of(integer, may_be_empty=False),
    "weights": list_of(integers),
    "matrices": list_of(list_of(tuple_of(integer, integer, number))),
    "constant": boolean,
    "floats": record(rule=text, changes=list_of(tuple_of(text, text, text))),
}
# Y is −i times its matrix here.
_PAULIS = {"X": {(0, 1): 1, (1, 0): 1}, "Y": {(0, 1): 1, (1, 0): -1}, "Z": {(0, 0): 1, (1, 1): -1}}


def sum_shape(factor: str) -> Shape:
    """The grammar of a sum of products, whose factors match this pattern."""
    factor = re.sub(r"\((?!\?)", "(?:", factor)  # Python 3.11 can fail on a group inside a possessive repeat
    return list_of(tuple_of(matching(f"I|{factor}(?: {factor})*+", "a product such as X0 M2_1"), number))


_SUM = sum_shape(FACTOR)
JUMPS = list_of(tuple_of(number, _SUM))
_OPERANDS = list_of(
    record(terms=_SUM, entries=list_of(tuple_of(integers, integers, number))), may_be_empty=False
)


def open_shape(operand_keys: str) -> Shape:
    """The grammar of a problem with these of "states" and "observables", or with "at" and perhaps states."""
    operands: dict[str, Any] = dict.fromkeys(operand_keys.split(), _OPERANDS)
    optional = "weights"
    if "at" in operands:
        operands = {"at": list_of(number), "states": _OPERANDS}
        optional += " states"
    return record(
        **COMMON_KEYS,
        optional=optional,
        generators=list_of(record(name=text, hamiltonian=_SUM, jumps=JUMPS), may_be_empty=False),
        **operands,
    )


class Operand(NamedTuple):
    """A state or an observable: a sum of products, plus a matrix on the whole space."""

    terms: Sum
    entries: dict[tuple[Levels, Levels], Scalar]


class OpenProblem:
    """`locals` holds each one-site matrix once, scaled so that a rational first entry is 1."""

    def __init__(self, entry: dict[str, Any], budget: Budget) -> None:
        self.entry, self.budget, self.field = entry, budget, Field(entry["field"], budget)
        self.levels: list[int] = entry["levels"]
        if len(self.levels) > MAX_SITES:
            raise OverLimits(f"there are more than {MAX_SITES} sites")
        require(min(self.levels) >= 1, "a site has no levels")
        budget.hold(sum(self.levels), 16)
        listed = entry["weights"] if "weights" in entry else [(1,) * count for count in self.levels]
        self.weights = [tuple(each) for each in listed]
        fits = [*map(len, listed)] == self.levels and min(map(min, listed)) > 0
        require(fits, "the weights are not a positive integer for each level of each site")
        self.locals: list[Entries] = []
        self._numbers: dict[Any, int] = {}
        self._known: dict[Any, tuple[Scalar, int | None]] = {}
        self._matrices = [self._entries(each) for each in entry["matrices"]]
        names = [each["name"] for each in entry["generators"]]
        require(len(set(names)) == len(names), "two generators of an open system have one name")

    def coefficients(self) -> list[Scalar]:
        """That of each generator at the point. The constant one's is 1."""
        constant = [self.field.one] if self.entry["constant"] else []
        point = of_length(self.entry["at"], "the point", len(self.entry["generators"]) - len(constant))
        return constant + [self.field.scalar(value) for value in point]

    def add_multiple(self, total: Sum, terms: Sum, factor: Scalar) -> None:
        for product, value in terms.items():
            accumulate(self.field, total, product, self.field.multiply(value, factor))

    def at_the_point(self) -> tuple[Sum, list[Any], dict[Any, Scalar]]:
        """H; the key of each listed jump, which is its set of terms; and the whole rate of each key."""
        field = self.field
        hamiltonian: Sum = {}
        keys = []
        rates: dict[Any, Scalar] = {}
        for entry, coefficient in zip(self.entry["generators"], self.coefficients()):
            self.add_multiple(hamiltonian, self.sum(entry["hamiltonian"]), coefficient)
            for weight, terms in entry["jumps"]:
                keys.append(frozenset(self.sum(terms).items()))
                accumulate(field, rates, keys[-1], field.multiply(field.scalar(weight), coefficient))
        return hamiltonian, keys, rates

    def _entries(self, listed: list[Any]) -> Entries:
        entries: Entries = {}
        for row, column, value in listed:
            accumulate(self.field, entries, (row, column), self.field.scalar(value))
        return entries

    def _matrix(self, position: int) -> Entries:
        return self._matrices[in_range(position, "the number of a matrix", len(self._matrices))]

    def _local(self, entries: Entries, levels: int) -> tuple[Scalar, int | None]:
        """A factor and the number of a local matrix. None stands for the identity."""
        field = self.field
        if not entries:
            return field.zero, None
        first = entries[min(entries)]
        factor = field.one if any(first[1:]) else first
        if factor != field.one:
            entries = {at: field.scale(value, 1 / Fraction(factor[0])) for at, value in entries.items()}
            # Whole numbers are far quicker as integers.
            entries = {
                at: tuple(x if x.denominator > 1 else x.numerator for x in v) for at, v in entries.items()
            }
        if len(entries) == levels and all(j == k and value == field.one for (j, k), value in entries.items()):
            return factor, None
        field.keep(len(entries), 0)
        key = levels, frozenset(entries.items())
        if key not in self._numbers:
            self._numbers[key] = len(self.locals)
            self.locals.append(entries)
        return factor, self._numbers[key]

    def _factor(self, written: str) -> tuple[int, Scalar, int | None]:
        *name, site = re.findall(FACTOR, written)[0]
        (pauli, matrix, row, column), field = name, self.field
        levels = self.levels[in_range(int(site), "the site of a factor", len(self.levels))]
        if pauli:
            require(levels == 2, "a Pauli operator is on a site that has not two levels")
            # With unequal weights, these entries would stand for another operator than the one named.
            require(
                len(set(self.weights[int(site)])) == 1, "a Pauli operator is on a site with unequal weights"
            )
        if (key := (*name, levels)) not in self._known:
            if pauli:
                entries = {at: field.of(value) for at, value in _PAULIS[pauli].items()}
            elif matrix:
                entries = self._matrix(int(matrix))
            else:
                entries = {(int(row), int(column)): field.one}
            self.budget.spend(10 * len(entries))
            require(all(0 <= k < levels for at in entries for k in at), "a matrix does not fit its site")
            factor, local = self._local(entries, levels)
            self._known[key] = field.multiply(factor, field.power_of_i(3 * (pauli == "Y"))), local
        return int(site), *self._known[key]

    def _add(self, total: Sum, value: Scalar, factors: list[tuple[int, Scalar, int | None]]) -> None:
        self.budget.spend(20 * len(factors))
        self.budget.hold(len(factors), 70)
        for _, factor, _ in factors:
            value = value if factor == self.field.one else self.field.multiply(value, factor)
        product = tuple(sorted((site, local) for site, _, local in factors if local is not None))
        accumulate(self.field, total, product, value)

    def sum(self, terms: list[Any]) -> Sum:
        total: Sum = {}
        for written, value in terms:
            factors = [] if written == "I" else [*map(self._factor, written.split(" "))]
            require(len({site for site, *_ in factors}) == len(factors), "a product names a site twice")
            self._add(total, self.field.scalar(value), factors)
        return total

    def _local_adjoint(self, site: int, local: int) -> tuple[Scalar, int | None]:
        """In the scaled basis, entry (j, k) of the adjoint is w_k/w_j times the conjugate of entry (k, j)."""
        field, weights = self.field, self.weights[site]
        self.budget.spend(len(weights))
        if (key := ("adjoint", local, weights)) not in self._known:
            entries = {
                (j, k): field.scale(field.conjugate(value), field.fraction((weights[k], weights[j])))
                for (k, j), value in self.locals[local].items()
            }
            factor, number = self._local(entries, len(weights))
            self._known[key] = tuple(x if x.denominator > 1 else x.numerator for x in factor), number
        return self._known[key]

    def adjoint(self, terms: Sum) -> Sum:
        total: Sum = {}
        for product, value in terms.items():
            factors = [(site, *self._local_adjoint(site, local)) for site, local in product]
            self._add(total, self.field.conjugate(value), factors)
        return total

    def times(self, left: Entries, right: Entries) -> Entries:
        """The product of two local matrices."""
        self.budget.spend(3 * (len(left) + len(right)))
        rows: dict[int, list[tuple[int, Scalar]]] = {}
        for (row, column), value in right.items():
            rows.setdefault(row, []).append((column, value))
        product: Entries = {}
        for (row, middle), a in left.items():
            for column, b in rows.get(middle, ()):
                accumulate(self.field, product, (row, column), self.field.multiply(a, b))
        return product

    def _local_product(self, site: int, first: int | None, second: int | None) -> tuple[Scalar, int | None]:
        if first is None or second is None:
            return self.field.one, second if first is None else first
        if (key := ("product", first, second)) not in self._known:
            self._known[key] = self._local(
                self.times(self.locals[first], self.locals[second]), self.levels[site]
            )
        return self._known[key]

    def multiply(self, left: Sum, right: Sum) -> Sum:
        total: Sum = {}
        for first, a in left.items():
            for second, b in right.items():
                ours, theirs = dict(first), dict(second)
                factors = [(s, *self._local_product(s, ours.get(s), theirs.get(s))) for s in ours | theirs]
                self._add(total, self.field.multiply(a, b), factors)
        return total

    def basis_state(self, levels: list[int]) -> Levels:
        own = zip(of_length(levels, "a basis state", len(self.levels)), self.levels)
        return tuple(in_range(level, "a level of a basis state", count) for level, count in own)

    def operands(self, key: str) -> list[Operand]:
        """The states or the observables."""
        operands = [Operand(self.sum(each["terms"]), {}) for each in self.entry[key]]
        for operand, entry in zip(operands, self.entry[key]):
            for row, column, value in entry["entries"]:
                position = self.basis_state(row), self.basis_state(column)
                accumulate(self.field, operand.entries, position, self.field.scalar(value))
        return operands
