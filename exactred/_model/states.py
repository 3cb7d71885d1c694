"""The kinds of state: explicit vectors, product states, stabiliser states, and known expectation values.

No state is normalised, since a norm is a square root and changes no subspace. Each kind is held in the form
in which it was given, and its amplitudes are listed only if a method asks for them. A product or a stabiliser
state of a thousand qubits has far too many, but still gives the expectation value of any Pauli string, which
is all that the methods for pure Pauli models need.

Amplitudes are in the orthonormal basis. `State.scaled_parts` takes them to the scaled one.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .._adapters.scalars import read_number
from .._arithmetic.binary import BinarySpan, null_space, set_bits
from .._arithmetic.matrices import ExactMatrix, vstack
from .._arithmetic.metrics import Metric
from .._arithmetic.radicals import AnyMatrix, RadicalMatrix
from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError, located
from .._base.limits import require_memory, require_sites
from .._base.text import count_text, shorten, whole_number
from .._float_rules.float_reader import FloatReader
from .._float_rules.float_record import FloatRecord
from .._numbers.integers import Array
from .._numbers.numbers import IMAGINARY, ONE, POWERS_OF_I, ZERO, Number, rational
from .._operators.strings import IDENTITY, PauliString, index_mask, multiply_strings
from .pauli import index_type, parities

Factor = tuple[Number, Number]  # a qubit's amplitudes of level 0 and of level 1
Signed = tuple[int, PauliString]  # +1 or −1, times a string

LABELS: dict[str, Factor] = {
    "0": (ONE, ZERO),
    "1": (ZERO, ONE),
    "+": (ONE, ONE),
    "-": (ONE, -ONE),
    "r": (ONE, IMAGINARY),
    "l": (ONE, -IMAGINARY),
}
# The signed Pauli matrix that fixes each labelled state.
_STABILIZERS = {"0": (1, "Z"), "1": (-1, "Z"), "+": (1, "X"), "-": (-1, "X"), "r": (1, "Y"), "l": (-1, "Y")}


class State(ABC):
    """A vector of a model's space. It need not be normalised.

    Attributes:
        dim: The dimension of the space.
        floats: How floats in the input were read: the rule, and what it changed.

    Internal:
        sites, support_size, expectation, radical_entries, scaled_parts, stabilizers
    """

    dim: int
    floats = FloatRecord()

    @property
    def sites(self) -> int:
        """The number of qubits, if the dimension is a power of 2."""
        return self.dim.bit_length() - 1

    @property
    def support_size(self) -> int:
        """The number of amplitudes that are not zero, or the dimension if that is not known."""
        return self.dim

    @abstractmethod
    def _entries(self) -> tuple[Array, ExactMatrix]:
        """As `entries`, which has checked that they fit."""

    @abstractmethod
    def expectation(self, string: PauliString) -> Number:
        """⟨ψ|string|ψ⟩, not divided by the norm."""

    def entries(self) -> tuple[Array, ExactMatrix]:
        """The amplitudes that are not zero.

        Returns:
            Their increasing indices, and the amplitudes as an exact column.

        Raises:
            InputError: The state is known only by its expectation values.
            LimitError: The result does not fit within the memory limit.
        """
        require_memory(64 * self.support_size, f"a state with {count_text(self.support_size)} amplitudes")
        return self._entries()

    def vector(self) -> ExactMatrix:
        """All amplitudes, as an exact column.

        Raises:
            InputError: The state is known only by its expectation values.
            LimitError: The result does not fit within the memory limit.
        """
        indices, amplitudes = self.entries()
        return amplitudes.scattered(indices, self.dim)

    def radical_entries(self) -> tuple[Array, RadicalMatrix]:
        """As `entries`, with each amplitude's square root kept apart."""
        indices, amplitudes = self.entries()
        return indices, RadicalMatrix.of(amplitudes)

    def scaled_parts(self, metric: Metric) -> list[tuple["State", Fraction]]:
        """For each part ψ, a state v in the scaled basis and a number s, such that ψ = √s·v."""
        if metric.is_trivial and not any(isinstance(part, RadicalState) for part in self.parts()):
            return [(part, Fraction(1)) for part in self.parts()]
        scaled: list[tuple[State, Fraction]] = []
        for part in self.parts():
            indices, column, square = scaled_amplitudes(part, metric)
            scaled.append((VectorState(self.dim, indices, column.in_one_field().to_dense()), square))
        return scaled

    def to_numpy(self) -> Array:
        """The normalised floating vector."""
        values = self.vector().values
        # Exact amplitudes may be too large or too small for a double, so they are brought near 1 first.
        amplitudes = values.times_power_of_two(-values.magnitude()).to_numpy()[:, 0]
        return np.asarray(amplitudes / np.linalg.norm(amplitudes))

    def parts(self) -> list["State"]:
        """The vectors that this stands for: one, except for a whole eigenspace."""
        return [self]

    def stabilizers(self) -> list[Signed] | None:
        """Independent signed Pauli strings that fix the state, one for each site, if they are known."""
        return None

    def __repr__(self) -> str:
        return f"<state with {count_text(self.support_size)} non-zero amplitudes of {count_text(self.dim)}>"


def _acted(
    string: PauliString, sites: int, indices: Array, amplitudes: ExactMatrix
) -> tuple[Array, ExactMatrix]:
    """The string times a vector. It is i^|x ∧ z|·X^x·Z^z, so Z gives signs first, and then X flips bits."""
    signs = 1 - 2 * parities(indices, index_mask(string.z, sites)).astype(np.int64)
    phase = POWERS_OF_I[(string.x & string.z).bit_count() % 4]
    return indices ^ index_mask(string.x, sites), amplitudes.scaled_rows(signs) * phase


class VectorState(State):
    """A vector over one field. It keeps the amplitudes that are not zero, by increasing index."""

    def __init__(self, dim: int, indices: Array, amplitudes: ExactMatrix) -> None:
        order = np.argsort(indices)
        is_nonzero = (amplitudes.values.parts[:, order, 0] != 0).any(axis=0)
        order = order[is_nonzero]
        self.dim = dim
        self._indices = indices[order].astype(index_type(dim))
        self._amplitudes = amplitudes.rows(order)

    @classmethod
    def of(cls, column: ExactMatrix) -> "VectorState":
        return cls(column.shape[0], np.arange(column.shape[0]), column)

    @property
    def support_size(self) -> int:
        return len(self._indices)

    def _entries(self) -> tuple[Array, ExactMatrix]:
        return self._indices, self._amplitudes

    def expectation(self, string: PauliString) -> Number:
        return inner_product(self, acted(string, self))


class RadicalState(State):
    """A vector whose amplitudes hold many square roots, as those of a coherent state do."""

    def __init__(self, dim: int, indices: Array, amplitudes: RadicalMatrix) -> None:
        order = np.argsort(indices)
        has_entry = np.diff(amplitudes.coefficients.starts) > 0
        order = order[has_entry[order]]
        self.dim = dim
        self._indices = indices[order].astype(index_type(dim))
        self._amplitudes = amplitudes.rows(order)

    @property
    def support_size(self) -> int:
        return len(self._indices)

    def radical_entries(self) -> tuple[Array, RadicalMatrix]:
        return self._indices, self._amplitudes

    def _entries(self) -> tuple[Array, ExactMatrix]:
        return self._indices, self._amplitudes.in_one_field().to_dense()

    def vector(self) -> Any:
        return radical_vector(self)

    def to_numpy(self) -> Array:
        exponent = self._amplitudes.coefficients.values.magnitude()
        amplitudes = (radical_vector(self) * Fraction(2) ** -exponent).to_numpy()[:, 0]
        # The roots may still be huge, and their squares would overflow in the norm.
        amplitudes /= np.abs(amplitudes).max()
        return np.asarray(amplitudes / np.linalg.norm(amplitudes))

    def expectation(self, string: PauliString) -> Number:
        return inner_product(self, acted(string, self))


def vector_state(dim: int, indices: Array, amplitudes: AnyMatrix) -> State:
    """The state with a column of amplitudes at these distinct indices."""
    column = amplitudes.to_dense() if isinstance(amplitudes, SparseMatrix | RadicalMatrix) else amplitudes
    if isinstance(column, RadicalMatrix):
        return RadicalState(dim, indices, column)
    return VectorState(dim, indices, column)


def radical_vector(state: State) -> RadicalMatrix:
    """All amplitudes as a column, with each one's square root kept apart."""
    indices, amplitudes = state.radical_entries()
    require_memory(32 * state.dim, f"a vector with {count_text(state.dim)} amplitudes")
    return amplitudes.moved((state.dim, 1), indices.astype(np.int64), np.zeros(len(indices), dtype=int))


def listed_amplitudes(state: State) -> dict[int, Number]:
    """The non-zero amplitudes, by index. Their square roots are not joined into one field."""
    if isinstance(state, RadicalState):
        indices, column = state.radical_entries()
        return dict(zip(indices.tolist(), (value for _, _, value in column.entries())))
    indices, amplitudes = state.entries()
    return dict(zip(indices.tolist(), amplitudes.values.numbers()))


def scaled_amplitudes(state: State, metric: Metric) -> tuple[Array, RadicalMatrix, Fraction]:
    """The indices, a column v in the scaled basis, and s with state = √s·v. The first of v has no root."""
    indices, amplitudes = state.radical_entries()
    if not len(indices):
        return indices, amplitudes, Fraction(1)
    weights = metric.at(indices).tolist()
    # Basis vector k has the length √weight, so its coordinate is the amplitude over that. The root of the
    # first coordinate is then taken out of all, which often leaves none.
    square = Fraction(int(amplitudes.radicands[0]), weights[0])
    factors = np.array([1 / (weight * square) for weight in weights], dtype=object)
    return indices, amplitudes.times_roots(factors), square


def acted(string: PauliString, state: State) -> VectorState:
    """string·state."""
    return VectorState(state.dim, *_acted(string, state.sites, *state.entries()))


def inner_product(bra: State, ket: State) -> Number:
    """⟨bra|ket⟩."""
    bra_indices, bra_amplitudes = bra.entries()
    ket_indices, ket_amplitudes = ket.entries()
    _, in_bra, in_ket = np.intersect1d(bra_indices, ket_indices, return_indices=True)
    return (bra_amplitudes.rows(in_bra).adjoint() @ ket_amplitudes.rows(in_ket))[0, 0]


def matrix_element(bra: State, string: PauliString, ket: State) -> Number:
    """⟨bra|string|ket⟩. Between product states it is a product over the sites, and needs no amplitudes."""
    if isinstance(bra, ProductState) and isinstance(ket, ProductState):
        sites = zip(bra.factors, string.label(ket.sites), ket.factors)
        return math.prod((_local_elements(left, right)[letter] for left, letter, right in sites), start=ONE)
    return inner_product(bra, acted(string, ket))


def _local_elements(bra: Factor, ket: Factor) -> dict[str, Number]:
    """⟨bra|P|ket⟩ for each Pauli matrix P."""
    a = bra[0].conjugate()
    b = bra[1].conjugate()
    c, d = ket
    return {"I": a * c + b * d, "X": a * d + b * c, "Y": (b * c - a * d) * IMAGINARY, "Z": a * c - b * d}


def _label_of(factor: Factor) -> str | None:
    """The labelled state of which this is a multiple, if there is one."""
    up, down = factor
    for name, (label_up, label_down) in LABELS.items():
        if not label_up * down - label_down * up:
            return name
    return None


class ProductState(State):
    """A product of states of qubits, with site 0 first."""

    def __init__(self, factors: Sequence[Factor]) -> None:
        self.factors = tuple(factors)
        self.dim = 1 << len(factors)

    @property
    def support_size(self) -> int:
        return 1 << sum(1 for up, down in self.factors if up and down)

    @cached_property
    def label(self) -> str | None:
        """The label of a state that is, site by site, a multiple of a labelled one."""
        names = []
        for factor in self.factors:
            name = _label_of(factor)
            if name is None:
                return None
            names.append(name)
        return "".join(names)

    def _entries(self) -> tuple[Array, ExactMatrix]:
        indices = np.zeros(1, dtype=index_type(self.dim))
        amplitudes = ExactMatrix.identity(1)
        for factor in self.factors:
            bits = [bit for bit in (0, 1) if factor[bit]]
            indices = np.add.outer(2 * indices, np.array(bits, dtype=indices.dtype)).ravel()
            # The Kronecker product with 0 or 1 changes no amplitude, and that with + only repeats each.
            if not all(factor[bit] is ONE for bit in bits):
                amplitudes = amplitudes.kron(ExactMatrix.of([[factor[bit]] for bit in bits]))
            elif len(bits) == 2:
                amplitudes = amplitudes.rows(np.arange(len(indices)) // 2)
        return indices, amplitudes

    @cached_property
    def _expectations(self) -> tuple[Number, list[dict[str, Number]]]:
        """⟨ψ|ψ⟩, and each site's normalised expectation values. A string then costs only its own letters."""
        norm = ONE
        ratios = []
        for factor in self.factors:
            elements = _local_elements(factor, factor)
            norm *= elements["I"]
            ratios.append({letter: value / elements["I"] for letter, value in elements.items()})
        return norm, ratios

    def expectation(self, string: PauliString) -> Number:
        norm, ratios = self._expectations
        return math.prod((ratios[site][letter] for site, letter in string.letters()), start=ONE) * norm

    def stabilizers(self) -> list[Signed] | None:
        if self.label is None:
            return None
        signed = (_STABILIZERS[name] for name in self.label)
        return [(sign, PauliString.single(letter, site)) for site, (sign, letter) in enumerate(signed)]

    def __repr__(self) -> str:
        return f"|{shorten(self.label)}⟩" if self.label else f"<product state on {self.sites} sites>"


def signed_product(generators: Iterable[Signed]) -> Signed:
    """The product of commuting signed strings."""
    listed = list(generators)
    phase, string = multiply_strings(string for _, string in listed)
    # The product of commuting Hermitian strings is Hermitian, so i^phase is 1 or −1, which is 1 − phase.
    return math.prod(sign for sign, _ in listed) * (1 - phase), string


class StabilizerState(State):
    """The state that commuting signed strings fix. Of those given, it keeps the first independent ones.

    Its amplitudes that are not zero are 1, i, −1 or −i, so ⟨ψ|ψ⟩ is their number.
    """

    def __init__(self, generators: Sequence[Signed], sites: int) -> None:
        self.dim = 1 << sites
        self._span = BinarySpan(string.vector(sites) for _, string in generators)
        self._generators = [generators[index] for index in self._span.chosen]

    def stabilizers(self) -> list[Signed]:
        return self._generators

    @cached_property
    def _flipping(self) -> BinarySpan:
        """The span of the stabilisers' X masks. The indices of the amplitudes are one coset of it."""
        return BinarySpan(string.x for _, string in self._generators)

    @property
    def support_size(self) -> int:
        return 1 << self._flipping.rank

    def expectation(self, string: PauliString) -> Number:
        combination = self._span.combination(string.vector(self.sites))
        if combination is None:
            return ZERO  # the string anticommutes with some stabiliser
        sign, _ = signed_product(self._generators[k] for k in set_bits(combination))
        return rational(sign * self.support_size)

    def _one_index(self, flipping: list[Signed]) -> int:
        """The index of some amplitude that is not zero. `flipping` have independent X masks that span all.

        A stabiliser ±Z^z says that |index ∧ z| is even or odd. These conditions are linear over GF(2), and
        the indices that meet them all are those of the state's amplitudes.
        """
        sign_bit = 1 << self.sites  # a last unknown, which stands for the right-hand side
        conditions = []
        for generator in self._generators:
            # Times the flipping stabilisers that cancel its X mask, it is made of Z alone.
            partners = set_bits(self._flipping.combination(generator[1].x) or 0)
            sign, string = signed_product([generator, *(flipping[k] for k in partners)])
            conditions.append(string.z | sign_bit if sign < 0 else string.z)
        solution = next(vector for vector in null_space(conditions, self.sites + 1) if vector & sign_bit)
        return index_mask(solution ^ sign_bit, self.sites)

    def _entries(self) -> tuple[Array, ExactMatrix]:
        flipping = [self._generators[index] for index in self._flipping.chosen]
        indices = np.array([self._one_index(flipping)], dtype=index_type(self.dim))
        amplitudes = ExactMatrix.identity(1)
        # The state is Π (1 + S) times that basis state. Each factor doubles the number of amplitudes.
        for sign, string in flipping:
            images, values = _acted(string, self.sites, indices, amplitudes)
            indices = np.concatenate([indices, images])
            amplitudes = vstack([amplitudes, values * sign])
        return VectorState(self.dim, indices, amplitudes).entries()

    def __repr__(self) -> str:
        return f"<stabiliser state on {self.sites} sites>"


class ExpectationState(State):
    """A state that is known by a user's function. `asked` keeps the values that it has returned."""

    def __init__(self, function: Callable[[str], Any], sites: int, reader: FloatReader) -> None:
        self.dim = 1 << sites
        self._function = function
        self._reader = reader
        self.asked: dict[PauliString, Number] = {}
        reader.where = "the table of expectation values"

    @property
    def floats(self) -> FloatRecord:  # type: ignore[override]
        """For the values that have been asked for so far."""
        return self._reader.record

    def _entries(self) -> tuple[Array, ExactMatrix]:
        raise InputError(
            "a state given by expectation values has no amplitudes. It serves for the orbit and the reduced"
            " model of a pure Pauli model; give a vector for anything else."
        )

    def expectation(self, string: PauliString) -> Number:
        if string not in self.asked:
            label = string.label(self.sites)
            with located(f"the expectation value of {shorten(label)}"):
                value = read_number(self._function(label), self._reader)
                if not value.is_real or (string == IDENTITY and value.sign() <= 0):
                    raise InputError(f"it is {value}, which no state gives")
            self.asked[string] = value
        return self.asked[string]

    def __repr__(self) -> str:
        return f"<state on {self.sites} sites, given by its expectation values>"


@dataclass(frozen=True)
class LevelRequest:
    """An eigenstate that is named in text or in a file, and is computed when a question needs it.

    Attributes:
        at: The value of each parameter.
        level: How many distinct energies lie below it.
        whole: Whether it stands for the whole eigenspace.
    """

    at: Mapping[str, Any]
    level: int
    whole: bool


def syndromes(strings: Iterable[PauliString], checks: Sequence[Signed]) -> list[int]:
    """For each string, the mask of the checks that it anticommutes with."""
    # For each site, the mask of the checks that have an X bit there, and of those that have a Z bit.
    with_x: dict[int, int] = {}
    with_z: dict[int, int] = {}
    for index, (_, check) in enumerate(checks):
        for site in set_bits(check.x):
            with_x[site] = with_x.get(site, 0) | (1 << index)
        for site in set_bits(check.z):
            with_z[site] = with_z.get(site, 0) | (1 << index)
    # Each meeting of an X bit with a Z bit changes the sign. So a string costs only its own letters.
    masks = []
    for string in strings:
        mask = 0
        for site in set_bits(string.x):
            mask ^= with_z.get(site, 0)
        for site in set_bits(string.z):
            mask ^= with_x.get(site, 0)
        masks.append(mask)
    return masks


def expectation_state(function: Callable[[str], Any], sites: int, *, floats: str | None = None) -> State:
    """A state of qubits that is known only through its expectation values ⟨ψ|P|ψ⟩.

    It serves for orbits and reduced models of pure Pauli models. Whatever is found for it is proved only
    relative to the function.

    Args:
        function: It takes a label such as "XIZ", site 0 first, and returns an exact real number.
        sites: The number of qubits.
        floats: The rule for floats that the function returns.

    Returns:
        A state that calls the function when a value is needed, once for each label.

    Raises:
        InputError: The function cannot be called, or `sites` is no positive whole number.

    Examples:
        >>> up = er.expectation_state(lambda label: int(set(label) <= {"I", "Z"}), sites=3)
        >>> er.orbit(er.Model(["X0", "Z1 Z2"]), up).dim
        2
    """
    if not callable(function):
        raise InputError("expectation_state needs a function from a Pauli label to an exact number")
    count = whole_number(sites, "sites", 1)
    require_sites(count)
    return ExpectationState(function, count, FloatReader(floats))
