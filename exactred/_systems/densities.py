"""Reading a state of an open system: a vector, a density matrix, a mixture, or a deviation.

A `Density` is Σ weight·component, with positive weights that add up to 1. Each component stands for a density
matrix of trace 1, but stays in the form in which it was given: a product over the sites, a vector, a matrix,
or an eigenstate that is yet to be found. So a label on 40 sites never becomes a matrix.

A matrix is checked exactly to be Hermitian and positive. Only if its entries were rounded is a negative
eigenvalue of the size of the rounding let pass.

A *deviation* is any operator that is to be evolved as a state is. It is one component, and is neither checked
nor divided by its trace.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any, TypeAlias

import numpy as np

from .._adapters import libraries as adapters
from .._adapters.arrays import is_sparse
from .._adapters.scalars import read_numbers
from .._arithmetic.inertia import is_positive_definite
from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.metrics import ListedMetric, clearing_weights
from .._arithmetic.radicals import RadicalMatrix, radical_sum
from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError, located
from .._base.limits import require_memory
from .._base.text import brief, count_text, shorten
from .._float_rules.float_record import FloatRecord
from .._float_rules.rounded import DOUBLE
from .._model.fock_states import FockState
from .._model.listed import require_sites
from .._model.mode_states import CoherentState, ModeState, ThermalState, require_series
from .._model.named_states import MIXED, SiteFactor, SiteStates, as_site_states, is_mixed, site_amplitudes
from .._model.operators import as_radical, hermiticity_fault
from .._model.reading import OperatorReader
from .._model.site_sums import Given, Symbolic
from .._model.state_input import (
    names_mode_state,
    product_of_label,
    read_fock_state,
    read_state,
    with_mode_states,
    within_cutoff,
)
from .._model.states import LevelRequest, ProductState, State, radical_vector
from .._numbers.numbers import ONE, ZERO, Number, rational
from .._operators.forms import Pending
from .._operators.sites import Sites
from .._operators.strings import IDENTITY
from .._text.parser import Parser
from .._text.tokens import plain
from .._text.values import CONSTANT
from .local_densities import is_near_identity, on_named_sites

_LABEL = re.compile(r"\|?[-+rlm0-9, ]+>?")
_OUTER = re.compile(r"\|([^|<>]*)> *<([^|<>]*)\|")
_OPERATOR = re.compile(r"\b(?:[XYZn]|S[xyzpm]?)_?[0-9]")
_ROUNDING = 1e-12  # of the trace: rounded entries may push a zero eigenvalue this far below 0
_SINGLE_ROUNDING = 1e-6  # the same, in single precision
# Up to this dimension a density matrix that is written as a sum on sites is held by its entries, which are
# the shorter form for a state with few basis states. Above it, they would take seconds to list.
_LARGEST_LISTED = 2**10


@dataclass(frozen=True, eq=False)
class SiteDensities:
    """A density matrix of trace 1 for each site. Equal ones are one object, and are converted once."""

    factors: Sequence[RadicalMatrix]
    given: Sequence[SiteFactor]  # each site's state, as the user named it


# A State is not normalised. Every other part has trace 1, unless it is a deviation.
Component: TypeAlias = SiteDensities | State | RadicalMatrix | Symbolic | LevelRequest


@dataclass(frozen=True, eq=False)
class Density:
    """An exact density matrix of trace 1, as an open system holds its initial state, or else a deviation.

    Attributes:
        floats: How floats in the input were read: the rule, and what it changed.

    Internal:
        parts, size, is_rounded, is_deviation, is_hermitian
    """

    parts: Sequence[tuple[Number, Component]]
    size: int | None  # None if a boson has no cut-off. Each part is then a `FockState`.
    floats: FloatRecord = field(default_factory=FloatRecord)
    is_rounded: bool = False
    is_deviation: bool = False

    @property
    def dim(self) -> int:
        """The dimension of the Hilbert space. If a boson has no cut-off, this raises an error."""
        if self.size is None:
            part = self.parts[0][1]
            assert isinstance(part, FockState)
            raise part.space.refusal("a density matrix")
        return self.size

    @cached_property
    def is_hermitian(self) -> bool:
        """Only a deviation may not be."""
        if not self.is_deviation:
            return True
        ((_, operator),) = self.parts
        assert isinstance(operator, RadicalMatrix | Symbolic)
        return hermiticity_fault(operator) is None

    def matrix(self) -> RadicalMatrix:
        """The exact matrix.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        return radical_sum([matrix_of(part) * weight for weight, part in self.parts])

    def __repr__(self) -> str:
        if self.size is None:
            return f"<density matrix {shorten(' + '.join(f'({p}) {part}' for p, part in self.parts), 200)}>"
        kind = "deviation" if self.is_deviation else "density matrix"
        return f"<{kind} of size {count_text(self.dim)}>"


@dataclass(frozen=True)
class Mixture:
    """What `er.mixture` returns. Its states are read when a system says what the sites are.

    Internal:
        pairs
    """

    pairs: tuple[tuple[Any, Any], ...]

    def __repr__(self) -> str:
        return f"<mixture of {len(self.pairs)} states>"


def mixture(weights: Mapping[Any, Any] | Iterable[tuple[Any, Any]]) -> Mixture:
    """A statistical mixture, as the state of an open system.

    Args:
        weights: A dict from each state to its probability, or pairs (state, probability). A state is anything
            that an open system takes, such as a label. The probabilities are divided by their sum.

    Returns:
        A state for `er.orbit`, `er.reduce` and `SteadyStates.limit`.

    Raises:
        InputError: It is no such dict or list. A negative probability is refused when the state is read.

    Examples:
        >>> decay = er.Lindbladian(None, {"gamma": "Sm0"}, sites=1)
        >>> er.reduce(decay, er.mixture({"0": "3/4", "1": "1/4"})).expectation("Z0", {"gamma": 1}, 0)
        array([0.5])
    """
    pairs = list(weights.items()) if isinstance(weights, Mapping) else weights
    pairs = list(pairs) if isinstance(pairs, Iterable) and not isinstance(pairs, str) else []
    if not pairs or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError("mixture needs a probability for each state, as in {'00': '1/4', '11': '3/4'}")
    return Mixture(tuple((state, weight) for state, weight in pairs))


@dataclass(frozen=True, eq=False)
class Deviation:
    """What `er.deviation` returns. Its operator is read when a system says what the sites are.

    Internal:
        operator, is_deviation
    """

    operator: Any
    is_deviation = True  # how the reader of state vectors recognises it

    def __repr__(self) -> str:
        return f"<deviation {brief(self.operator)}>"


def deviation(operator: Any) -> Deviation:
    """Any operator as the start of an evolution, such as the deviation density matrix of NMR.

    It need not be positive or Hermitian, and is not divided by its trace. The expectation value of O is then
    tr(O·D(t)), where D(t) is what the operator has become.

    Args:
        operator: Anything that a `Model` takes as a term, such as text or a matrix.

    Returns:
        A start for `er.orbit`, `er.reduce` and `er.correlation`, with a closed model or an open system.

    Raises:
        InputError: It is no operator. One that is zero, or does not fit, is refused when it is read.

    Examples:
        >>> spins = er.reduce("w*(Sz0 + Sz1)", er.deviation("Sx0 + Sx1"), observables="Sx0 + Sx1")
        >>> spins.expectation("Sx0 + Sx1", {"w": 1}, [0, "pi"]).round(6)
        array([ 2., -2.])
    """
    if operator is None or isinstance(
        operator, Deviation | Mixture | Density | State | SiteStates | ModeState
    ):
        raise InputError(f"deviation needs an operator, such as 'Sx0 + Sx1', not {brief(operator)}")
    return Deviation(operator)


def is_deviation(value: Any) -> bool:
    """Whether this start, read or not, is a deviation."""
    return isinstance(value, Deviation | Density) and value.is_deviation


def trace(matrix: RadicalMatrix) -> Number:
    coefficients = matrix.coefficients
    # Each diagonal entry is moved to (0, 0), where they add up. The row −1 drops the others.
    rows = np.where(coefficients.row_numbers() == coefficients.indices, 0, -1)
    total: Number = matrix.moved((1, 1), rows, 0 * rows)[0, 0]
    return total


def projector(column: RadicalMatrix) -> RadicalMatrix:
    """|v⟩⟨v| / ⟨v|v⟩."""
    norm: Number = (column.adjoint() @ column)[0, 0]
    return column @ column.adjoint() / norm


def matrix_of(part: Component) -> RadicalMatrix:
    """The component's matrix. That of a vector is its projector."""
    assert not isinstance(part, LevelRequest)
    if isinstance(part, Symbolic):
        return as_radical(part)
    if isinstance(part, SiteDensities):
        require_memory(32 * math.prod(factor.shape[0] for factor in part.factors), "this state")
        return reduce(RadicalMatrix.kron, part.factors)
    return projector(radical_vector(part)) if isinstance(part, State) else part


def bounding_density(start: Density) -> Density:
    """A state that reaches every level that the start does: the start itself, unless it is a deviation.

    A deviation D is a sum of terms |ψ⟩⟨φ|. By Cauchy–Schwarz, such a term can come to have an entry only
    between levels that ψ and φ come to occupy. The state D·D† + D†·D holds all those vectors.
    """
    if not start.is_deviation:
        return start
    matrix = start.matrix()
    both = radical_sum([matrix @ matrix.adjoint(), matrix.adjoint() @ matrix])
    return Density([(ONE, both / trace(both))], start.dim)


def one_site_density(site: int, factor: SiteFactor, sites: Sites, is_rounded: bool) -> RadicalMatrix:
    """The density matrix of trace 1 that a factor stands for."""
    kind = sites.kinds[site]
    if isinstance(factor, CoherentState):
        require_series(factor.amplitude, kind.levels, kind.levels**2)
    if not is_mixed(factor):
        return projector(site_amplitudes(site, factor, sites))
    if isinstance(factor, ThermalState):
        factor.check_site(site, kind)
        return factor.density(kind)
    if isinstance(factor, RadicalMatrix):
        if factor.shape[0] != kind.levels:
            raise InputError(f"site {site} is a {kind.name}, but its matrix has the size {factor.shape[0]}")
        with located(f"site {site}"):
            return _checked(factor, kind.levels, is_rounded=is_rounded)
    return RadicalMatrix.of(SparseMatrix.identity(kind.levels) * rational(1, kind.levels))


def _site_densities(states: SiteStates, sites: Sites, *, is_rounded: bool = False) -> SiteDensities:
    """The product of these states."""
    states.require_length(sites)
    known: dict[Any, RadicalMatrix] = {}
    factors = []
    for site, (factor, kind) in enumerate(zip(states.factors, sites.kinds)):
        # All matrices of one shape have one hash, so their entries tell them apart.
        key = (kind, factor.shape, *factor.entries()) if isinstance(factor, RadicalMatrix) else (kind, factor)
        if key not in known:
            known[key] = one_site_density(site, factor, sites, is_rounded)
        factors.append(known[key])
    return SiteDensities(factors, states.factors)


def _from_label(text: str, sites: Sites) -> SiteDensities:
    """A label in which some sites may be maximally mixed."""
    return _site_densities(product_of_label(text, sites), sites)


def _is_positive(matrix: RadicalMatrix) -> bool:
    """Exactly: a Hermitian matrix is semidefinite if it is definite on a basis of its columns."""
    coefficients = matrix.coefficients
    if coefficients.is_diagonal:
        return all(value.sign() > 0 for value in coefficients.values.numbers())
    support = np.unique(coefficients.indices)
    matrix = matrix.rows(support).columns(support)
    # Its form in a scaled basis has the same signs, and fewer square roots.
    metric = ListedMetric(clearing_weights(len(support), [matrix]))
    form = metric.form(metric.scale(matrix).in_one_field()).to_dense()
    pivots = form.rref()[1]
    return is_positive_definite(form.rows(pivots).columns(pivots))


def _checked(matrix: RadicalMatrix, dim: int, *, is_rounded: bool, slack: float = _ROUNDING) -> RadicalMatrix:
    """The matrix over its trace. It is refused unless that is a density matrix."""
    if matrix.shape != (dim, dim):
        raise InputError(f"it has shape {matrix.shape}, but the system's dimension is {count_text(dim)}")
    if fault := hermiticity_fault(matrix):
        cure = ' If rounding is the cause, give (rho + rho†)/2, or use floats="snap".' if is_rounded else ""
        raise InputError(f"a density matrix must be Hermitian, but {fault}.{cure}")
    if matrix.is_zero:
        raise InputError("it is zero. Give a density matrix of trace 1.")
    total = trace(matrix)
    if is_rounded and not matrix.coefficients.is_diagonal:
        is_positive = total.sign() > 0 and np.linalg.eigvalsh((matrix / total).to_numpy())[0] > -slack
    else:
        is_positive = _is_positive(matrix)
    if not is_positive:
        raise InputError(
            "a density matrix must be positive, but this one has a negative eigenvalue. To start from any"
            " operator, give er.deviation(operator)."
        )
    return matrix / total


def _checked_sum(operator: Symbolic, *, is_rounded: bool, slack: float) -> Symbolic | RadicalMatrix:
    """The same for a sum on sites, which is checked on the sites that it names."""
    dim = operator.shape[0]
    if is_near_identity(operator):
        total = operator.terms[IDENTITY] * dim
    else:
        small = as_radical(on_named_sites(operator))
        _checked(small, small.shape[0], is_rounded=is_rounded, slack=slack)
        total = trace(small) * (dim // small.shape[0])
    return as_radical(operator) / total if dim <= _LARGEST_LISTED else operator / total


def _is_qiskit_matrix(value: Any) -> bool:
    return adapters.source(value) == "qiskit" and type(value).__name__ == "DensityMatrix"


def _is_matrix(value: Any) -> bool:
    """Whether it is an operator with more than one row and column, and so no vector."""
    if isinstance(value, Symbolic) or _is_qiskit_matrix(value):
        return True
    if isinstance(value, list | tuple):
        return len(value) > 1 and isinstance(value[0], list | tuple | np.ndarray) and len(value[0]) > 1
    shape = getattr(value, "shape", None)
    return isinstance(shape, tuple) and len(shape) == 2 and min(shape) > 1


def _is_operator_text(value: Any, reader: OperatorReader) -> bool:
    """Whether it is text such as (1 + Z0)/4. A node or a parameter of ground(...) may look like that too."""
    is_text = isinstance(value, str) and not reader.nodes and "=" not in value
    return is_text and bool(_OPERATOR.search(value))


class _DensityReader:
    """Reads one state. `floats` gathers the records of the parts that had been read before."""

    def __init__(self, dim: int | None, reader: OperatorReader) -> None:
        self._size = dim
        self._reader = reader
        self.floats = FloatRecord()
        self._earlier_doubts = len(reader.record.doubts)

    @property
    def _dim(self) -> int:
        """Whatever asks for the dimension is refused if a boson has no cut-off."""
        self._reader.space.require_finite("a state that is given as an operator")
        assert self._size is not None
        return self._size

    @property
    def is_rounded(self) -> bool:
        """Whether this state may hold rounding error, other than in a common factor."""
        doubts = (*self._reader.record.doubts[self._earlier_doubts :], *self.floats.doubts)
        return any(not doubt.is_scale for doubt in doubts)

    def parts(self, value: Any) -> list[tuple[Number, Component]]:
        """The state as pairs (weight, component), whose weights add up to 1."""
        reader = self._reader
        if isinstance(value, Density) and value.size is None:
            self.floats += value.floats
            return self._mixed([part for _, part in value.parts], [weight for weight, _ in value.parts])
        if isinstance(value, Density):
            if value.dim != self._dim:
                raise InputError(f"it has dimension {value.dim}, but the system's is {self._dim}")
            self.floats += value.floats
            return list(value.parts)
        value = with_mode_states(value, self._size, reader)
        if isinstance(value, Deviation):
            return [(ONE, self._deviation(value.operator))]
        if isinstance(value, Mixture):
            if any(is_deviation(state) for state, _ in value.pairs):
                raise InputError(
                    "a mixture is of states, and a deviation is none. Give the sum as one deviation."
                )
            weights = read_numbers([weight for _, weight in value.pairs], reader, "probability {}".format)
            return self._mixed([state for state, _ in value.pairs], weights)
        if isinstance(value, str) and _OUTER.search(plain(value)):
            return self._outer_products(plain(value))
        if isinstance(value, Pending) or _is_operator_text(value, reader):
            self._require_given_cutoff("a state that is given as an operator")
            value = reader.operator(value)
        if _is_matrix(value):
            reader.space.require_finite("a density matrix")
            given = self._matrix(value)
            has_singles = any(doubt.bits < DOUBLE for doubt in reader.record.doubts[self._earlier_doubts :])
            slack = _SINGLE_ROUNDING if has_singles else _ROUNDING
            if isinstance(given, Symbolic):
                return [(ONE, _checked_sum(given, is_rounded=self.is_rounded, slack=slack))]
            return [(ONE, _checked(as_radical(given), self._dim, is_rounded=self.is_rounded, slack=slack))]
        if self._size is None:
            return [(ONE, self._fock_state(value))]
        return [(ONE, self._pure_or_labelled(within_cutoff(value, reader)))]

    def _require_given_cutoff(self, what: str) -> None:
        """Refuse a start that may have a weight on every level, unless the user chose the cut-off."""
        space = self._reader.space
        (space.uncut or space).require_finite(what)

    def _fock_state(self, value: Any) -> FockState:
        """A state of bosons with no cut-off. Each factor that is a density matrix gets the trace 1."""
        sites = self._reader.sites
        assert sites is not None
        state = read_fock_state(value, sites, self._reader)
        if not state.support_size:
            raise InputError("it is zero. Give at least one non-zero amplitude.")
        self.floats += state.floats
        if not isinstance(state.content, SiteStates):
            return state
        factors = list(state.content.factors)
        for site, factor in enumerate(factors):
            if is_mixed(factor) and not sites.kinds[site].is_unbounded:
                one_site_density(site, factor, sites, self.is_rounded)  # which refuses what does not fit
            if is_mixed(factor) and isinstance(factor, RadicalMatrix):
                with located(f"site {site}"):
                    factors[site] = _checked(factor, factor.shape[0], is_rounded=self.is_rounded)
        return FockState(sites, SiteStates(factors, state.floats), state.floats)

    def _deviation(self, value: Any) -> Symbolic | RadicalMatrix:
        self._require_given_cutoff("a deviation")
        if _is_qiskit_matrix(value):
            value = value.to_operator()
        operator = self._reader.fitted(self._reader.operator(value), self._dim)
        if operator.is_zero:
            raise InputError("the deviation is zero")
        return operator if isinstance(operator, Symbolic) else as_radical(operator)

    def _matrix(self, value: Any) -> Given:
        reader = self._reader
        if _is_qiskit_matrix(value):
            value = value.to_operator()
        if adapters.source(value):
            value = reader.operator(value)
        if isinstance(value, Symbolic):
            return reader.fitted(value, self._dim)
        matrix = reader.matrix(value)
        is_array = isinstance(value, np.ndarray | list | tuple) or is_sparse(value)
        if is_array and matrix.shape == (self._dim, self._dim):
            reader.check_plain_array(matrix)
        return matrix

    def _pure_or_labelled(self, value: Any) -> Component:
        reader = self._reader
        dim = self._dim
        space = reader.space
        text = plain(value).strip().lower() if isinstance(value, str) and not reader.nodes else ""
        if _LABEL.fullmatch(text) and (MIXED in text or space.has_kinds):
            return self._labelled(text)
        if isinstance(value, SiteStates) and self._stays_product(value):
            self.floats += value.floats
            return _site_densities(value, value.sites_in(space, dim), is_rounded=self.is_rounded)
        state = read_state(value, dim, reader)
        if isinstance(state, LevelRequest):
            return state
        if not state.support_size:
            raise InputError("it is zero. Give at least one non-zero amplitude.")
        self.floats += state.floats
        if isinstance(state, ProductState) and (sites := space.sites_for(dim)).are_two_level:
            return _site_densities(as_site_states(state), sites)
        return state

    def _stays_product(self, states: SiteStates) -> bool:
        """Whether it is held site by site. In a basis that is no plain product, it becomes a vector."""
        space = self._reader.space
        if not any(map(is_mixed, states.factors)):
            return not (space.nodes or space.basis or space.rival)
        if space.nodes or space.basis:
            raise InputError("this model has a basis of its own. Give a mixed state as a matrix in it.")
        if space.rival and len(states.factors) > 1:
            space.doubt_qubits("a state that is given site by site", self._dim)
        return True

    def _labelled(self, text: str) -> SiteDensities:
        space = self._reader.space
        characters = re.sub("[|>, ]", "", text)
        if set(characters) != {MIXED}:  # which is the same state, whatever the sites are
            if space.basis:
                require_sites(space.basis)
            if space.sites is None or space.is_one_site:
                space.doubt_qubits(f"the label {shorten(text)!r}", self._dim)
        return _from_label(text, space.sites_for(self._dim, len(characters)))

    def _mixed(self, states: Sequence[Any], weights: Sequence[Number]) -> list[tuple[Number, Component]]:
        """Σ weight·state, over the sum of the weights. A state may be a mixture itself."""
        for state, weight in zip(states, weights):
            if not weight.is_real or weight.sign() < 0:
                raise InputError(f"{brief(state)} has the probability {weight}, so the state is not positive")
        if not (total := sum(weights, ZERO)):
            raise InputError("all the probabilities are zero")
        mixed = []
        for state, weight in zip(states, weights):
            if weight:
                mixed += [(weight * share / total, part) for share, part in self.parts(state)]
        return mixed

    def _outer_products(self, text: str) -> list[tuple[Number, Component]]:
        """Text such as |00><00|/4 + 3/4*|11><11|. Each product is parsed as a ket that numbers it."""
        numbers: dict[tuple[str, str], int] = {}

        def numbered(match: re.Match[str]) -> str:
            return f"|{numbers.setdefault((match[1].strip(), match[2].strip()), len(numbers))}>"

        parsed = None
        if "|" not in _OUTER.sub("", text):
            with located(shorten(text)):
                parsed = Parser(_OUTER.sub(numbered, text), "state").parse()
        if parsed is None or parsed.coefficient(CONSTANT) or len(parsed.names) > len(numbers):
            raise InputError("every term of a density matrix needs an outer product, as in |00><00|/4")
        weights = [parsed.coefficient(f"|{number}>") for number in numbers.values()]
        # A sum of projectors is a mixture, which needs no matrix.
        if all(ket == bra for ket, bra in numbers):
            return self._mixed([f"|{ket}>" for ket, _ in numbers], weights)
        terms = [
            self._ket(ket) @ self._ket(bra).adjoint() * weight for (ket, bra), weight in zip(numbers, weights)
        ]
        return [(ONE, _checked(radical_sum(terms), self._dim, is_rounded=False))]

    def _ket(self, label: str) -> RadicalMatrix:
        """The normalised column of a label."""
        state = read_state(f"|{label}>", self._dim, self._reader)
        assert isinstance(state, State)
        column = radical_vector(state)
        norm: ExactMatrix = (column.adjoint() @ column).in_one_field().to_dense()
        return column / norm[0, 0].nth_root(2)


def read_density(value: Any, dim: int | None, reader: OperatorReader) -> Density:
    """Any state of a closed model, a density matrix, a mixture, a label with m, or a deviation."""
    reading = _DensityReader(dim, reader)
    with located(reader.where):
        parts = reading.parts(value)
    is_rounded = reading.is_rounded or (isinstance(value, Density) and value.is_rounded)
    return Density(parts, dim, reading.floats, is_rounded, is_deviation(value))


def _looks_mixed(value: Any) -> bool:
    """Whether it has one of the forms in which a mixed state is given."""
    if isinstance(value, SiteStates):
        return any(map(is_mixed, value.factors))
    if isinstance(value, str):
        text = plain(value).strip()
        has_mixed_site = bool(_LABEL.fullmatch(text.lower())) and MIXED in text.lower()
        return has_mixed_site or "thermal" in text or bool(_OUTER.search(text) or _OPERATOR.search(text))
    if isinstance(value, np.ndarray) and value.shape != value.shape[::-1]:
        return False
    return isinstance(value, Mixture | Density | ThermalState | Pending) or _is_matrix(value)


def needs_density(value: Any, dim: int | None, reader: OperatorReader) -> bool:
    """Whether this start of a closed model is a mixed state or a deviation. What reads as a vector is not."""
    if is_deviation(value):
        return True
    if not _looks_mixed(value):
        return False
    try:
        read_state(value, dim, reader)
    except InputError:
        return True
    return False


def reads_as_state(value: Any) -> bool:
    """Whether a test of membership should read it as a state. Any matrix or sum of operators is not."""
    if isinstance(value, str):
        text = plain(value).strip()
        if _LABEL.fullmatch(text) or names_mode_state(text):
            return True
        return (text.startswith("[") or "|" in text) and "|_" not in text
    return not _is_matrix(value) and not isinstance(value, Pending)
