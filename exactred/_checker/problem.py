"""The problem that a certificate states: a field, Hermitian generators, and states."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from .budget import INTEGER_BYTES, Budget, OverLimits, bits_of
from .document import (
    ROWS,
    Shape,
    boolean,
    in_range,
    integer,
    integers,
    list_of,
    matching,
    number,
    numbers,
    of_length,
    record,
    require,
    text,
    tuple_of,
)
from .field import FIELD, Amplitudes, Entries, Field, Scalar, accumulate

MAX_SITES = 100_000

String = tuple[int, int]  # masks x and z, on which site 0 is the highest bit: i^|x∧z| X^x Z^z
Factors = list[tuple[Scalar, Scalar]]  # the two amplitudes of each site of a product state

_LABELS = {"+": 0, "r": 1, "-": 2, "l": 3}  # the power of i in the second amplitude

_FACTOR = "[XYZ](?:0|[1-9][0-9]{0,5})"
_STRING = f"(?:I|{_FACTOR}(?: {_FACTOR})*+)"
PAULI_STRING = matching(_STRING, "a Pauli string such as X0 Z3")
_TERMS = list_of(tuple_of(PAULI_STRING, number))
_COUNT = "(?:0|[1-9][0-9]{0,8})"
_KIND = matching(
    f"qubit|fermion|boson|(?:boson|qudit)-{_COUNT}|spin-(?:{_COUNT}|(?:[1-9][0-9]{{0,7}})?[13579]/2)",
    "a kind of site such as spin-1",
)
_LETTER = (
    rf"(?:[XYZn]|S[xyzpm]|[ac](?:dag)?|M{_COUNT}_|\|{_COUNT}><{_COUNT}\|_){_COUNT}(?:\^[1-9][0-9]{{0,4}})?"
)
_PRODUCT = matching(f"I|{_LETTER}(?: {_LETTER})*+", "a product such as adag0 Sm1")
_SITE_KEYS: dict[str, Any] = {
    "kinds": list_of(_KIND, may_be_empty=False),
    "cutoff": integer,
    "weights": integers,
    "qudit_weights": list_of(integers),
    "matrices": list_of(list_of(tuple_of(integer, integer, number, integer), may_be_empty=False)),
    "roots": list_of(tuple_of(integer, number)),
}
_GENERATOR = record(
    name=text,
    pauli=_TERMS,
    matrix=ROWS,
    terms=list_of(tuple_of(_PRODUCT, number)),
    one_of="pauli matrix terms",
)
_STATE = record(
    kets=list_of(tuple_of(integers, number, integer), may_be_empty=False),
    label=matching("[01+rl-]*", "made of 0 1 + - r l"),
    product=list_of(tuple_of(number, number)),
    amplitudes=ROWS,
    stabilizers=list_of(matching("[+-]" + _STRING, "a sign and a Pauli string")),
    expectations=_TERMS,
    eigenstate=record(at=numbers, level=integer, multiplicity=integer),
    one_of="label product amplitudes stabilizers expectations eigenstate kets",
)
_EXTRAS: dict[str, Any] = {
    "states": list_of(_STATE),
    "at": numbers,
    "points": list_of(numbers),
    "family": record(parameter=text, roles=list_of(tuple_of(integer, integer))),
    "step": record(plain=number, pi=number, snapshots=integer),
}


def problem_shape(extra_keys: str) -> Shape:
    """The grammar of a problem that has these of "states", "at", "points", "family" and "step"."""
    return record(
        field=FIELD,
        sites=integer,
        size=integer,
        one_of="sites size kinds",
        optional="cutoff weights qudit_weights matrices roots",
        **_SITE_KEYS,
        generators=list_of(_GENERATOR),
        constant=boolean,
        floats=record(rule=text, changes=list_of(tuple_of(text, text, text))),
        **{key: _EXTRAS[key] for key in extra_keys.split()},
    )


def is_on_sites(entry: dict[str, Any]) -> bool:
    """Whether a problem has any key that is for `sites.problem` to read."""
    if "levels" in entry:  # an open system
        return False
    keys = {key for each in (entry, *entry["generators"], *entry.get("states", ())) for key in each}
    return not keys.isdisjoint([*_SITE_KEYS, "terms", "kets"])


def has_working_cutoff(entry: dict[str, Any]) -> bool:
    """Whether a closed problem has anything that is for `sites.uncut` to read."""
    return "cutoff" in entry or "boson" in entry.get("kinds", ())


class LocalSum(Protocol):
    """A sum of products on sites. `rule` is a `lemmas.ranks.Rule`, which gives one row at a time."""

    @property
    def rule(self) -> Any: ...

    @property
    def entries(self) -> Entries: ...


class Operator:
    """One of a sum of Pauli strings, a matrix, and a sum on other sites."""

    def __init__(
        self,
        strings: dict[String, Scalar] | None = None,
        entries: Entries | None = None,
        local: LocalSum | None = None,
    ) -> None:
        self.strings, self._entries, self.local = strings, entries, local

    @property
    def entries(self) -> Entries | None:
        """The matrix of any but a Pauli sum."""
        return self._entries if self.local is None else self.local.entries


def read_rows(field: Field, entry: dict[str, Any], width: int, what: str) -> list[dict[int, Any]]:
    """Sparse rows of integer numerators. The denominator is positive, and is left to the caller."""
    require(entry["denominator"] > 0, f"the denominator of {what} is not positive")
    rows = []
    for row in entry["rows"]:
        field.budget.hold(len(row), 100)
        values = {in_range(column, f"a column of {what}", width): field.scalar(row[column]) for column in row}
        rows.append({column: value for column, value in values.items() if any(value)})
    return rows


def read_matrix(field: Field, entry: dict[str, Any], size: int, what: str) -> Entries:
    rows = of_length(read_rows(field, entry, size, what), what, size)
    scale = 1 if entry["denominator"] == 1 else Fraction(1, entry["denominator"])
    field.keep(sum(map(len, rows)), 0)
    for row in rows:
        field.budget.hold(sum(field.degree - value.count(0) for value in row.values()), 0, bits_of([scale]))
    return {(r, c): field.scale(value, scale) for r, row in enumerate(rows) for c, value in row.items()}


class Problem:
    """`sites` is 0 if the space is not given as qubits. `entry` is the problem, through its shape."""

    def __init__(self, entry: dict[str, Any], budget: Budget) -> None:
        self.entry, self.budget, self.field = entry, budget, Field(entry["field"], budget)
        require(entry.get("sites", entry.get("size", 1)) >= 1, "the space is empty")
        self.sites, self.size = self._read_space()
        self.generators = [self._generator(each) for each in entry["generators"]]
        names = {each["name"] for each in entry["generators"]}
        require(0 < len(names) == len(self.generators), "there are no generators, or two have one name")

    def _read_space(self) -> tuple[int, int]:
        """The number of qubits, and the dimension."""
        sites = self.entry.get("sites", 0)
        if sites > MAX_SITES:
            raise OverLimits(f"there are more than {MAX_SITES} sites")
        return sites, 1 << sites if sites else self.entry["size"]

    def weights(self) -> list[int] | None:
        """Positive w_k that make w_j·A_jk Hermitian at θ for each generator A, or None for all 1."""
        return None

    def string(self, written: str) -> String:
        words = [] if written == "I" else written.split(" ")
        self.budget.spend(len(words) * (10 + self.sites // 1000))
        self.budget.hold(2, INTEGER_BYTES, self.sites)
        x = z = 0
        for word in words:
            bit = 1 << self.sites - 1 - in_range(int(word[1:]), "a site", self.sites)
            require(not (x | z) & bit, "a Pauli string names a site twice")
            x, z = x | bit * (word[0] != "Z"), z | bit * (word[0] != "X")
        return x, z

    def _generator(self, entry: dict[str, Any]) -> Operator:
        field = self.field
        if "matrix" in entry:
            entries = read_matrix(field, entry["matrix"], self.size, "a generator")
            mirrored = all(entries.get((c, r)) == field.conjugate(value) for (r, c), value in entries.items())
            require(mirrored, "a generator is not Hermitian")
            return Operator(entries=entries)
        require(self.sites, "a Pauli sum needs sites")
        strings: dict[String, Scalar] = {}
        for string, value in entry["pauli"]:
            accumulate(field, strings, self.string(string), field.scalar(value))
        require(all(map(field.is_real, strings.values())), "a generator is not Hermitian")
        return Operator(strings=strings)

    @property
    def is_pauli(self) -> bool:
        """Whether every generator is written as a Pauli sum."""
        return all(each.strings is not None for each in self.generators)

    def pauli_sums(self) -> list[dict[String, Scalar]]:
        require(self.is_pauli, "this witness needs generators that are Pauli sums")
        return [each.strings or {} for each in self.generators]

    def entries(self, operator: Operator) -> Entries:
        """The matrix, where ⟨row|P|row ⊕ x⟩ = (−i)^|x∧z| (−1)^|row∧z| for a Pauli string P."""
        if operator.strings is None:
            return operator.entries or {}
        field = self.field
        self.budget.borrow(self.size * len({x for x, _ in operator.strings}), 250 + 60 * field.degree)
        self.budget.spend(self.size * len(operator.strings) * 10)
        total: Entries = {}
        for (x, z), value in operator.strings.items():
            signed = [
                field.multiply(value, field.power_of_i(2 * odd - (x & z).bit_count())) for odd in (0, 1)
            ]
            for row in range(self.size):
                accumulate(field, total, (row, row ^ x), signed[(row & z).bit_count() & 1])
        return total

    def hamiltonian(self, point: list[Any]) -> Operator:
        """H0 + Σ value·generator, for real values."""
        field, constant = self.field, self.entry["constant"]
        values = [
            field.scalar(each) for each in of_length(point, "the point", len(self.generators) - constant)
        ]
        require(all(map(field.is_real, values)), "a parameter's value is not real")
        return self.combination([field.one] * constant + values)

    def combination(self, weights: list[Scalar]) -> Operator:
        """Σ weight·generator."""
        field, symbolic = self.field, self.is_pauli
        total: dict[tuple[int, int], Scalar] = {}
        for operator, weight in zip(self.generators, weights):
            for key, value in ((operator.strings or {}) if symbolic else self.entries(operator)).items():
                accumulate(field, total, key, field.multiply(value, weight))
        return Operator(strings=total) if symbolic else Operator(entries=total)

    def label(self, written: str) -> str:
        require(0 < len(written) == self.sites, "a label has the wrong length")
        return written

    def state(self, kind: str, body: Any) -> Amplitudes | Factors:
        """A label or a product as its factors; listed amplitudes up to a positive factor."""
        field = self.field
        if kind == "amplitudes":
            (row,) = of_length(read_rows(field, body, self.size, "a state"), "a state's list of rows", 1)
            return dict(row)
        if kind == "label":
            pairs = {"0": (field.one, field.zero), "1": (field.zero, field.one)}
            pairs |= {name: (field.one, field.power_of_i(k)) for name, k in _LABELS.items() if name in body}
            return [pairs[name] for name in self.label(body)]
        require(kind == "product" and self.sites, "this witness cannot take a state of this kind")
        return [
            (field.scalar(up), field.scalar(down)) for up, down in of_length(body, "a product", self.sites)
        ]

    def states(self) -> list[tuple[str, Any]]:
        """Each state's kind and body."""
        require(self.entry["states"], "there are no states")
        return [pair for each in self.entry["states"] for pair in each.items()]

    def only_state(self) -> tuple[str, Any]:
        require(len(self.states()) == 1, "this witness takes one state")
        return self.states()[0]


class Method(NamedTuple):
    """The grammar of a witness, and the function that proves figures from one, under the claim's names."""

    witness: Shape
    prove: Callable[[Any, dict[str, Any]], dict[str, Any]]
    # For a method whose problem is no Hamiltonian's: what stands in for `problem_shape` and for `Problem`.
    problem_shape: Callable[[str], Shape] | None = None
    reader: Callable[[dict[str, Any], Budget], Any] | None = None
