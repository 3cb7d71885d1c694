"""The problem that a certificate states: a field, Hermitian generators, and states."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .document import Budget, Malformed, OverLimits, index, integer, items, record, require, text, variant
from .field import Field, Scalar

MAX_SITES = 100_000

String = tuple[int, int]  # masks x and z, on which site 0 is the highest bit: i^|x∧z| X^x Z^z
Entries = dict[tuple[int, int], Scalar]
Amplitudes = dict[int, Scalar]
Factors = list[tuple[Scalar, Scalar]]

_FACTOR = re.compile(r"([XYZ])(0|[1-9][0-9]{0,5})")
_LABELS = {"+": 0, "r": 1, "-": 2, "l": 3}  # the power of i in the second amplitude


@dataclass
class Operator:
    """Either a sum of Pauli strings or a matrix."""

    strings: dict[String, Scalar] | None = None
    entries: Entries | None = None


def accumulate(field: Field, total: dict[Any, Scalar], key: Any, value: Scalar) -> None:
    value = field.add(total[key], value) if key in total else value
    total[key] = value
    if not any(value):
        del total[key]


def read_rows(field: Field, entry: Any, width: int, what: str) -> tuple[list[dict[int, Any]], int]:
    """Sparse rows of integer numerators, and their denominator."""
    record(entry, what, "denominator rows")
    denominator, padding, rows = integer(entry["denominator"], what), field.zero[1:], []
    require(denominator > 0, f"{what} has a denominator that is not positive")
    for flat in items(entry["rows"], what):
        field.budget.spend(len(items(flat, what)) * field.degree)
        row = {
            index(column, f"a column of {what}", width): (
                tuple(integer(each, what) for each in items(value, what, field.degree))
                if isinstance(value, list)
                else (integer(value, what), *padding)
            )
            for column, value in zip(flat[::2], flat[1::2])
        }
        if 2 * len(row) != len(flat):
            raise Malformed(f"a row of {what} must list distinct columns, each followed by its entry")
        rows.append({column: value for column, value in row.items() if any(value)})
    return rows, denominator


def read_matrix(field: Field, entry: Any, size: int, what: str) -> Entries:
    rows, denominator = read_rows(field, entry, size, what)
    require(len(rows) == size, f"{what} has the wrong number of rows")
    scale = 1 if denominator == 1 else Fraction(1, denominator)
    return {(r, c): field.scale(value, scale) for r, row in enumerate(rows) for c, value in row.items()}


class Problem:
    def __init__(self, entry: Any, extra_keys: str, budget: Budget) -> None:
        self.entry = record(
            entry, "the problem", "field generators constant floats " + extra_keys, "sites size"
        )
        self.field = Field(entry["field"], budget)
        self.budget = budget
        space, count = variant(
            {key: entry[key] for key in ("sites", "size") if key in entry}, "the problem", "sites size"
        )
        require(integer(count, space) >= 1, "the space is empty")
        self.sites = integer(count, space) if space == "sites" else 0
        if self.sites > MAX_SITES:
            raise OverLimits(f"there are more than {MAX_SITES} sites")
        self.size = 1 << self.sites if self.sites else integer(count, space)
        self.generators = [self._generator(each) for each in items(entry["generators"], "the generators")]
        names = {each["name"] for each in entry["generators"]}
        require(0 < len(names) == len(self.generators), "there are no generators, or two have one name")
        if not isinstance(entry["constant"], bool):
            raise Malformed("constant must be true or false")
        text(record(entry["floats"], "floats", "rule changes")["rule"], "the rule for floats")
        for change in items(entry["floats"]["changes"], "the changes to floats"):
            for part in items(change, "a change to a float", 3):
                text(part, "a change to a float")

    def string(self, entry: Any) -> String:
        x = z = 0
        for word in [] if text(entry, "a Pauli string") == "I" else entry.split(" "):
            self.budget.spend(10 + self.sites // 1000)
            match = _FACTOR.fullmatch(word)
            if match is None:
                raise Malformed(f"{word[:20]!r} is not a Pauli factor such as X0")
            bit = 1 << self.sites - 1 - index(match[2], "a site", self.sites)
            require(not (x | z) & bit, "a Pauli string names a site twice")
            x, z = x | bit * (match[1] != "Z"), z | bit * (match[1] != "X")
        return x, z

    def _generator(self, entry: Any) -> Operator:
        text(record(entry, "a generator", "name", "pauli matrix")["name"], "a generator's name")
        kind, body = variant(
            {key: value for key, value in entry.items() if key != "name"}, "a generator", "pauli matrix"
        )
        field = self.field
        if kind == "matrix":
            entries = read_matrix(field, body, self.size, "a generator")
            mirrored = all(entries.get((c, r)) == field.conjugate(value) for (r, c), value in entries.items())
            require(mirrored, "a generator is not Hermitian")
            return Operator(entries=entries)
        require(self.sites, "a Pauli sum needs sites")
        strings: dict[String, Scalar] = {}
        for term in items(body, "a Pauli sum"):
            string, value = items(term, "a Pauli term", 2)
            accumulate(field, strings, self.string(string), field.scalar(value))
        require(all(map(field.is_real, strings.values())), "a generator is not Hermitian")
        return Operator(strings=strings)

    def pauli_sums(self) -> list[dict[String, Scalar]]:
        sums = [each.strings for each in self.generators if each.strings is not None]
        require(len(sums) == len(self.generators), "this witness needs generators that are Pauli sums")
        return sums

    def entries(self, operator: Operator) -> Entries:
        """The matrix, where ⟨row|P|row ⊕ x⟩ = (−i)^|x∧z| (−1)^|row∧z| for a Pauli string P."""
        if operator.strings is None:
            return operator.entries or {}
        field = self.field
        self.budget.hold(self.size * len({x for x, _ in operator.strings}))
        self.budget.spend(self.size * len(operator.strings) * 10 * field.degree)
        total: Entries = {}
        for (x, z), value in operator.strings.items():
            signed = [
                field.multiply(value, field.power_of_i(2 * odd - (x & z).bit_count())) for odd in (0, 1)
            ]
            for row in range(self.size):
                accumulate(field, total, (row, row ^ x), signed[(row & z).bit_count() & 1])
        return total

    def hamiltonian(self, entry: Any) -> Operator:
        """H0 + Σ value·generator, for real values."""
        field, constant = self.field, self.entry["constant"]
        values = [
            field.scalar(each)
            for each in items(entry, "the parameter values", len(self.generators) - constant)
        ]
        require(all(map(field.is_real, values)), "a parameter's value is not real")
        symbolic = all(each.strings is not None for each in self.generators)
        total: dict[tuple[int, int], Scalar] = {}
        for operator, weight in zip(self.generators, [field.one] * constant + values):
            for key, value in ((operator.strings or {}) if symbolic else self.entries(operator)).items():
                accumulate(field, total, key, field.multiply(value, weight))
        return Operator(strings=total) if symbolic else Operator(entries=total)

    def label(self, entry: Any) -> str:
        if set(text(entry, "a label")) - set("01+-rl"):
            raise Malformed("a label has a character other than 0 1 + - r l")
        require(0 < len(entry) == self.sites, "a label has the wrong length")
        return str(entry)

    def state(self, kind: str, body: Any) -> Amplitudes | Factors:
        """A label or a product as its factors; listed amplitudes up to a positive factor."""
        field = self.field
        if kind == "amplitudes":
            rows = read_rows(field, body, self.size, "a state")[0]
            require(len(rows) == 1, "a state has one row of amplitudes")
            return rows[0]
        if kind == "label":
            basis = {"0": (field.one, field.zero), "1": (field.zero, field.one)}
            return [
                basis.get(name) or (field.one, field.power_of_i(_LABELS[name])) for name in self.label(body)
            ]
        require(kind == "product" and self.sites, "this witness cannot take a state of this kind")
        pairs = (items(pair, "a factor", 2) for pair in items(body, "a product state", self.sites))
        return [(field.scalar(up), field.scalar(down)) for up, down in pairs]

    def states(self) -> list[tuple[str, Any]]:
        kinds = "label product amplitudes stabilizers expectations eigenstate"
        listed = [variant(each, "a state", kinds) for each in items(self.entry["states"], "the states")]
        require(listed, "there are no states")
        return listed
