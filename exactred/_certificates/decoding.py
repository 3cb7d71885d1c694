"""From a certificate's JSON back to the engine's numbers, operators and states.

The checker has accepted the file, so nothing is validated here. The file may still be hostile. The engine
multiplies out what the checker never had to, so each such step is first charged to a `Budget`, and nothing is
decoded until it is asked for. The sizes and the names cost nothing, and often settle a comparison.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.metrics import ListedMetric, Metric, Orthonormal
from .._arithmetic.radicals import RadicalMatrix
from .._arithmetic.sparse import SparseMatrix
from .._arithmetic.sparse_rows import add_entry
from .._checker.budget import Budget, OverLimits, bits_of
from .._checker.document import integer, rational
from .._checker.sites.products import FERMIONIC, Factor, factors_of
from .._checker.sites.space import kind_of
from .._model.mode_states import CoherentState, ThermalState
from .._model.model import Model
from .._model.named_states import stabilizer_state
from .._model.operators import Operator, as_matrix, total
from .._model.pauli import PauliSum
from .._model.site_sums import Given, SiteSum
from .._model.states import LABELS, ProductState, State, VectorState, vector_state
from .._numbers.integers import integer_array
from .._numbers.numbers import IMAGINARY, ONE, POWERS_OF_I, ZERO, Number, gaussian, nearest_root, square_root
from .._numbers.roots import Root
from .._operators import terms
from .._operators.letters import local_product
from .._operators.local import Letter, LocalMatrix
from .._operators.sites import Kind, Sites, read_kind
from .._operators.strings import PauliString
from .._superoperators.operands import Operand, Table
from .._superoperators.sandwiches import (
    UNBOUNDED,
    ZX,
    ProductSum,
    SiteMatrix,
    SiteMoments,
    SiteProduct,
    X,
    Z,
    plain,
)
from .._text import functions

# A step of the budget is about 10 ns. The product of two terms takes about 10 µs, and 500 bytes to keep.
TERM_STEPS = 1000
TERM_BYTES = 500
# The conjugates of a long algebraic number may be close together, and telling them apart then takes time
# quadratic in its length: up to 9 s for 2700 bits. Below `_SHORT_BITS` that is negligible.
_STEPS_PER_SQUARED_BIT = 128
_SHORT_BITS = 256

# A file has these on any site with two levels, and the engine's names are for qubits alone.
_PAULI_LETTERS = {
    "X": LocalMatrix(((0, 1, ONE), (1, 0, ONE))),
    "Y": LocalMatrix(((0, 1, -IMAGINARY), (1, 0, IMAGINARY))),
    "Z": LocalMatrix(((0, 0, ONE), (1, 1, -ONE))),
}
# In an open system Y is held as −i·ZX, so that the matrices are real.
_REAL_PAULIS = {"X": X, "Y": ZX, "Z": Z}
_LOW_DEGREE = 4  # that of a square root times a Gaussian rational
_OPEN_FACTOR = re.compile(r"([XYZ]|adag|a|[MCT][0-9]+_|\|[0-9]+><[0-9]+\|_)([0-9]+)(?:\^([0-9]+))?")


def _fraction(entry: Any) -> Fraction:
    return Fraction(rational(entry, "a number"))


def _integers(entries: Sequence[Any]) -> list[int]:
    return [integer(entry, "an integer") for entry in entries]


def _irrational_bits(number: Number) -> int:
    return 0 if number.is_rational else number.bits


def _dimension(levels: Sequence[int]) -> int:
    return math.prod(count**sites for count, sites in Counter(levels).items())


@dataclass(frozen=True)
class Eigenspace:
    """All eigenvectors of a matrix for one energy, in the metric's scaled basis.

    `basis` holds them or, if it is one state, computes them when they are asked for.
    """

    matrix: SparseMatrix
    energy: Root
    multiplicity: int
    basis: Sequence[State] | State
    metric: Metric

    def parts(self) -> list[State]:
        """The vectors of the basis."""
        return in_scaled_basis(self.basis, self.metric) if isinstance(self.basis, State) else list(self.basis)


def in_scaled_basis(state: State, metric: Metric) -> list[State]:
    """A multiple of each of the state's vectors."""
    return [part for part, _ in state.scaled_parts(metric)]


class DecodedProblem:
    """What closed and open problems share: a field ℚ(θ), and the generators' names.

    `entry` is the file's section `problem`, and `dim` the dimension of its space.
    """

    dim: int

    def __init__(self, entry: dict[str, Any], budget: Budget) -> None:
        self.entry = entry
        self.budget = budget
        self.names: list[str] = [generator["name"] for generator in entry["generators"]]
        self.has_constant: bool = entry["constant"]
        self.term_names = self.names[1:] if self.has_constant else self.names
        self._in_smallest_field = cache(self._move_to_smallest_field)

    @cached_property
    def _theta(self) -> Number:
        field = self.entry["field"]
        coefficients = [_fraction(value) for value in field["polynomial"]]
        # This also pays for the first number that is compared with one of another field.
        self.budget.spend(20 * len(coefficients) ** 3)
        bits = bits_of(coefficients) // (len(coefficients) - 1)
        self.budget.spend(_STEPS_PER_SQUARED_BIT * bits**2)
        theta = nearest_root(coefficients, gaussian(*map(_fraction, field["near"])))
        if theta is None:
            raise OverLimits("its point `near` is almost as near to a second root")
        return theta

    def number(self, entry: Any) -> Number:
        """A number of the file, as a member of ℚ(θ)."""
        listed = entry if isinstance(entry, list) else [entry]
        coefficients = [ONE * _fraction(value) for value in listed]
        if not any(coefficients[1:]):
            return coefficients[0]
        return functions.apply("poly", [self._theta, *coefficients])

    def _charge_for_conjugates(self, number: Number) -> None:
        """For isolating them, as the engine does when it compares or joins numbers of different fields."""
        if not number.is_rational and number.bits > _SHORT_BITS:
            # Its length in ℚ(θ) says little: √2 is long in the field of an eigenvector.
            bits = int(number.annihilator().numer().height_bits()) // number.field.degree
            self.budget.spend(_STEPS_PER_SQUARED_BIT * bits**2)

    def _move_to_smallest_field(self, number: Number) -> Number:
        # This finds a characteristic polynomial and its roots: 0.2 s at degree 128, with short coefficients.
        self.budget.spend(number.field.degree**3 * (10 + number.bits // 2))
        self._charge_for_conjugates(number)
        return number.alone()

    def coupling(self, entry: Any) -> Number:
        """A number in the field that it generates. That is far smaller than ℚ(θ), and tells roots apart."""
        return self._in_smallest_field(self.number(entry))


class DecodedModel(DecodedProblem):
    """A closed problem: Hermitian generators, and perhaps states and points.

    The weights of a large site are long numbers. `known_kinds` are kinds that have worked theirs out already.
    """

    def __init__(self, document: dict[str, Any], budget: Budget, known_kinds: Sequence[Kind] = ()) -> None:
        super().__init__(document["problem"], budget)
        self._witness = document["witness"]
        self._known_kinds = {kind: kind for kind in known_kinds}
        self._local_matrix = cache(self._read_local_matrix)
        if "kinds" in self.entry:
            self._site_count = len(self.entry["kinds"])
            self.dim = _dimension([kind_of(name).levels for name in self.entry["kinds"]])
        elif "sites" in self.entry:
            self._site_count = integer(self.entry["sites"], "sites")
            self.dim = 1 << self._site_count
        else:
            self._site_count = 0
            self.dim = integer(self.entry["size"], "size")

    # The space.

    def _kind(self, name: str) -> Kind:
        kind = read_kind(name)
        for weights in self.entry.get("qudit_weights", ()):
            if kind.family == "qudit" and len(weights) == kind.levels:
                kind = replace(kind, chosen_weights=tuple(_integers(weights)))
        if kind in self._known_kinds:
            return self._known_kinds[kind]
        # The mean length of a weight, which is k! for a boson and a binomial coefficient for a spin.
        mean_bits = {"boson": kind.levels * kind.levels.bit_length() // 2, "spin": kind.levels}
        self.budget.compute(50 * kind.levels, mean_bits.get(kind.family, 0))
        self.budget.hold(kind.levels, 40, mean_bits.get(kind.family, 0))
        return kind

    @cached_property
    def sites(self) -> Sites | None:
        """The kinds of site, if the file names any."""
        if "kinds" not in self.entry:
            return None
        kinds = {name: self._kind(name) for name in dict.fromkeys(self.entry["kinds"])}
        return Sites(kinds[name] for name in self.entry["kinds"])

    @cached_property
    def metric(self) -> Metric:
        """That of the scaled basis, in which the witness is written."""
        if "weights" in self.entry:
            return ListedMetric(integer_array(_integers(self.entry["weights"])))
        return self.sites or Orthonormal(self.dim)

    # Sums of products on sites.

    def _times_root(self, value: Number, radicand: Any) -> Number:
        return value * square_root(Fraction(integer(radicand, "a radicand")))

    def _amplitude(self, entry: Any) -> Number:
        """One of a high degree stays in ℚ(θ). In fields of their own, all would have to be joined again."""
        number = self.number(entry)
        if number.is_rational:
            return number
        self.budget.spend(number.field.degree**3 * (10 + number.bits // 2))
        _, ((minimal, _), *_) = number.annihilator().factor_squarefree()
        return self.coupling(entry) if minimal.degree() <= _LOW_DEGREE else number

    def _read_local_matrix(self, position: int) -> LocalMatrix:
        entries = []
        for row, column, coefficient, radicand in self.entry["matrices"][position]:
            if value := self._times_root(self.coupling(coefficient), radicand):
                entries.append((integer(row, "a row"), integer(column, "a column"), value))
        return LocalMatrix(tuple(sorted(entries, key=lambda entry: entry[:2])))

    def _letter(self, factor: Factor) -> Letter:
        if isinstance(factor.operator, str):
            return _PAULI_LETTERS.get(factor.operator, factor.operator)
        if isinstance(factor.operator, int):
            return self._local_matrix(factor.operator)
        return LocalMatrix.unit(*factor.operator)

    def _expanded(self, factors: Sequence[Factor], coefficient: Number, sites: Sites) -> terms.Terms:
        """One product. On two levels a letter is up to four Pauli matrices, so the terms multiply."""
        product = local_product([], sites, coefficient)
        for factor in factors:
            letter = self._letter(factor)
            if letter == LocalMatrix(()):
                return {}
            self.budget.spend(100 * factor.power)
            power = terms.power(local_product([(factor.site, letter)], sites), factor.power)
            self.budget.spend(TERM_STEPS * len(product) * len(power))
            self.budget.borrow(len(product) * len(power), TERM_BYTES, 2 * len(sites))
            product = terms.multiply(product, power)
        return product

    def _site_sum(self, entry: list[Any], sites: Sites) -> SiteSum:
        # As in the checker, equal products are added first. One that cancels is never multiplied out.
        coefficients: dict[tuple[Factor, ...], Number] = {}
        for text, value in entry:
            factors = factors_of(text)
            if not any(factor.operator in FERMIONIC for factor in factors):
                factors.sort(key=lambda factor: factor.site)  # different sites commute
            add_entry(coefficients, tuple(factors), self.coupling(value))
        strings: terms.Terms = {}
        for product, coefficient in coefficients.items():
            for string, value in self._expanded(product, coefficient, sites).items():
                terms.add_term(strings, string, value)
            self.budget.borrow(len(strings), TERM_BYTES, 2 * len(sites))
        return SiteSum(strings, sites)

    # The generators.

    def _string(self, text: str) -> PauliString:
        x = z = 0
        if text != "I":
            for factor in text.split(" "):
                bit = 1 << int(factor[1:])
                if factor[0] in "XY":
                    x |= bit
                if factor[0] in "YZ":
                    z |= bit
        return PauliString(x, z)

    def _rows(self, entry: dict[str, Any]) -> Iterator[dict[int, Number]]:
        scale = 1 / _fraction(entry["denominator"])
        for flat in entry["rows"]:
            pairs = zip(flat[::2], flat[1::2])
            yield {integer(column, "a column"): self.number(value) * scale for column, value in pairs}

    def _without_zeros(self, values: dict[Any, Number]) -> dict[Any, Number]:
        """The entries of a generator, each in its smallest field wherever that matters."""
        # An eigenvector makes ℚ(θ) much larger than the couplings' field, and weights bring square roots.
        if "eigenstates" in self._witness or "weights" in self.entry:
            return {key: self._in_smallest_field(value) for key, value in values.items() if value}
        # A comparison ends at the first difference, so at most one number that the caller lacks is looked at.
        self._charge_for_conjugates(max(values.values(), key=_irrational_bits, default=ZERO))
        return {key: value for key, value in values.items() if value}

    def _pauli_sum(self, entry: list[Any]) -> PauliSum:
        strings: terms.Terms = {}
        for text, value in entry:
            terms.add_term(strings, self._string(text), self.number(value))
        return PauliSum(self._without_zeros(strings), self._site_count)

    def _matrix(self, entry: dict[str, Any]) -> SparseMatrix:
        entries = {}
        for row, values in enumerate(self._rows(entry)):
            for column, value in values.items():
                entries[row, column] = value
        entries = self._without_zeros(entries)
        rows, columns = np.array(list(entries), dtype=np.int64).reshape(-1, 2).T
        coordinates = Coordinates.of(list(entries.values()))
        return SparseMatrix.from_entries((self.dim, self.dim), rows, columns, coordinates)

    def _scaled_operator(self, generator: dict[str, Any]) -> Operator:
        if self.sites and "terms" in generator:
            return self._site_sum(generator["terms"], self.sites)
        if "pauli" in generator:
            return self._pauli_sum(generator["pauli"])
        return self._matrix(generator["matrix"])

    def sums_on(self, sites: Sites) -> Iterator[tuple[str, SiteSum]]:
        """Each generator's name and its terms, on other sites of the same families."""
        for generator in self.entry["generators"]:
            yield generator["name"], self._site_sum(generator["terms"], sites)

    def operators(self) -> Iterator[tuple[str, Given]]:
        """Each generator's name and its operator, in the orthonormal basis."""
        for generator in self.entry["generators"]:
            operator = self._scaled_operator(generator)
            if "weights" in self.entry:
                yield generator["name"], self.metric.show(as_matrix(operator)).simplest()
            else:
                yield generator["name"], operator

    def model(self) -> Model:
        """The generators as a model."""
        operators = dict(self.operators())
        constant = operators.pop(self.names[0]) if self.has_constant else None
        return Model(operators, constant, self.sites)

    def zero_model(self) -> Model:
        """The model H = 0 on the same space, which is enough for reading a label or a vector."""
        zero: Given
        if self.sites:
            zero = SiteSum({}, self.sites)
        elif self._site_count:
            zero = PauliSum({}, self._site_count)
        else:
            zero = SparseMatrix.identity(self.dim) * ZERO
        return Model({}, zero, self.sites)

    # The states and the points.

    def _vectors(self, entry: dict[str, Any]) -> list[State]:
        vectors: list[State] = []
        for row in self._rows(entry):
            amplitudes = row or {0: ZERO}
            column = ExactMatrix.of([[value] for value in amplitudes.values()])
            vectors.append(VectorState(self.dim, np.array(list(amplitudes), dtype=object), column))
        return vectors

    def _kets(self, entry: list[Any]) -> State:
        strides = self.sites.strides if self.sites else [1]
        indices = []
        amplitudes = []
        for levels, coefficient, radicand in entry:
            indices.append(sum(level * stride for level, stride in zip(_integers(levels), strides)))
            amplitudes.append(self._times_root(self._amplitude(coefficient), radicand))
        rows = np.arange(len(entry))
        column = RadicalMatrix.from_numbers((len(entry), 1), rows, np.zeros_like(rows), amplitudes)
        return vector_state(self.dim, np.array(indices, dtype=object), column)

    def _eigenspace(self, entry: dict[str, Any], level: dict[str, Any]) -> Eigenspace:
        """`level` is the last of the witness's levels, whose polynomial is x − energy."""
        weights = [self.coupling(value) for value in entry["at"]]
        if self.has_constant:
            weights.insert(0, ONE)
        operators = map(self._scaled_operator, self.entry["generators"])
        matrix = as_matrix(total([operator * weight for operator, weight in zip(operators, weights)]))
        basis = self._vectors(level["vectors"])
        energy = -self.number(level["polynomial"][0])
        return Eigenspace(matrix, energy.as_root(), len(basis), basis, self.metric)

    def _state(self, form: str, body: Any) -> State | None:
        """None for the zero vector."""
        if form == "stabilizers":
            return stabilizer_state(body, sites=self._site_count)
        if form == "label":
            return ProductState([LABELS[name] for name in body])
        if form == "product":
            factors = [(self.number(up), self.number(down)) for up, down in body]
            return ProductState(factors) if all(up or down for up, down in factors) else None
        vector = self._kets(body) if form == "kets" else self._vectors(body)[0]
        return vector if vector.support_size else None

    def expectations(self) -> dict[PauliString, Number] | None:
        """The expectation values, if the state is given by them."""
        pairs = self.entry["states"][0].get("expectations")
        return None if pairs is None else {self._string(text): self.number(value) for text, value in pairs}

    def states(self) -> list[State | Eigenspace]:
        """The states that are not zero, unless they are given by expectation values.

        All but an eigenspace are in the orthonormal basis.
        """
        states: list[State | Eigenspace] = []
        proofs = iter(self._witness.get("eigenstates", ()))
        for entry in self.entry["states"]:
            ((form, body),) = entry.items()
            if form == "eigenstate":
                states.append(self._eigenspace(body, next(proofs)["levels"][-1]))
            elif (state := self._state(form, body)) is not None:
                states.append(state)
        return states

    def points(self) -> list[tuple[Number, ...]]:
        """The points of the claim or, if it has none, that of each eigenstate. Each has a value per term."""
        if "points" in self.entry:
            points = self.entry["points"]
        elif "at" in self.entry:
            points = [self.entry["at"]]
        else:
            states = self.entry.get("states", ())
            points = [state["eigenstate"]["at"] for state in states if "eigenstate" in state]
        return [tuple(map(self.coupling, point)) for point in points]


class DecodedSystem(DecodedProblem):
    """An open problem. Its operators are sums of products of one-site matrices, in the scaled basis.

    `bosons` are the sites with no cut-off. If there are any, `dim` is 0.
    """

    def __init__(self, document: dict[str, Any], budget: Budget) -> None:
        super().__init__(document["problem"], budget)
        self._levels = _integers(self.entry["levels"])
        self.bosons = tuple(site for site, levels in enumerate(self._levels) if levels == UNBOUNDED)
        self.dim = _dimension(self._levels)
        self._local = cache(self._read_local)

    @cached_property
    def sites(self) -> Sites:
        """The file gives each site's levels and weights, and no kind."""
        self.budget.spend(50 * sum(self._levels))
        self.budget.hold(sum(self._levels), 40)
        kinds = []
        for site, levels in enumerate(self._levels):
            weights = tuple(_integers(self.entry["weights"][site])) if "weights" in self.entry else None
            kinds.append(read_kind("boson") if levels == UNBOUNDED else Kind("qudit", levels, weights))
        return Sites(kinds)

    def _read_local(self, name: str, levels: int) -> SiteMatrix:
        """From a factor without its site, such as X, M2_ or |0><1|_."""
        if name in _REAL_PAULIS:
            return _REAL_PAULIS[name]
        numbers = [int(digits) for digits in re.findall("[0-9]+", name)]
        if name.startswith("C"):
            return SiteMoments(CoherentState(self.coupling(self.entry["coherent"][numbers[0]])))
        if name.startswith("T"):
            return SiteMoments(ThermalState(self.coupling(self.entry["thermal"][numbers[0]])))
        if name.startswith("|"):
            return SiteMatrix(levels, [(numbers[0], numbers[1], 1)])
        entries: dict[tuple[int, int], Number] = {}
        for j, k, value in self.entry["matrices"][numbers[0]]:
            add_entry(entries, (integer(j, "a row"), integer(k, "a column")), self.coupling(value))
        return SiteMatrix(levels, ((j, k, plain(value)) for (j, k), value in entries.items()))

    def _product(self, text: str) -> SiteProduct:
        factors = {}
        monomials: dict[int, list[int]] = {}
        for name, site, power in _OPEN_FACTOR.findall(text):
            if name in ("adag", "a"):
                monomials.setdefault(int(site), [0, 0])[name == "a"] += int(power or 1)
            else:
                factors[int(site)] = self._local(name, self._levels[int(site)])
        for site, (p, q) in monomials.items():
            factors[site] = SiteMatrix(UNBOUNDED, [(p, q, 1)])
        return tuple(sorted(factors.items()))

    def sum(self, entry: list[Any]) -> ProductSum:
        """A Hamiltonian or a jump operator."""
        products: ProductSum = {}
        for text, value in entry:
            phase = POWERS_OF_I[-text.count("Y") % 4]
            add_entry(products, self._product(text), self.coupling(value) * phase)
        return products

    def operand(self, entry: dict[str, Any]) -> Operand:
        """A state or an observable."""
        entries: Table = {}
        for row, column, value in entry.get("entries", ()):
            add_entry(entries, (tuple(_integers(row)), tuple(_integers(column))), self.coupling(value))
        return Operand(self.sum(entry["terms"]), entries)
