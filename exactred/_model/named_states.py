"""The functions that make a state from its sites' levels, its factors or its stabilisers.

They are called before any model is known, and the levels (2, 0) are another vector on each row of sites. So a
product is held as `SiteStates`, one factor for each site, until a model reads it.
"""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from .._adapters import libraries as adapters
from .._arithmetic.binary import set_bits
from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.radicals import RadicalMatrix
from .._base.errors import InputError, located
from .._base.limits import MAX_SITES, require_memory, require_sites
from .._base.notes import note
from .._base.text import brief, count_text, shorten, whole_number
from .._float_rules.float_record import FloatRecord
from .._numbers.numbers import ONE
from .._operators.sites import QUBIT, SPIN_LEVELS, Kind, Sites
from .entries import MatrixReader
from .mode_states import CoherentState, ModeState, ThermalState, coherent, thermal
from .pauli import index_type
from .placing import pauli
from .space import KnownSpace
from .states import LABELS, ProductState, Signed, StabilizerState, State, syndromes, vector_state

_MODE_CALL = re.compile(r"(coherent|thermal) *\((.*)\)", re.IGNORECASE)
MIXED = "m"  # in a label: this site is maximally mixed
# A level, one of + - r l m, a column of amplitudes, a density matrix, or a coherent or a thermal state.
SiteFactor: TypeAlias = int | str | RadicalMatrix | ModeState


def is_mixed(factor: SiteFactor) -> bool:
    """Whether it is given as a density matrix, and so has no amplitudes."""
    if isinstance(factor, RadicalMatrix):
        return factor.shape[1] > 1
    return isinstance(factor, ThermalState) or factor == MIXED


@dataclass(frozen=True)
class SiteStates:
    """A state for each site. It becomes a vector when a model says how many levels the sites have.

    Internal:
        factors, floats, on, require_length, sites_in
    """

    factors: Sequence[SiteFactor]
    floats: FloatRecord = field(default_factory=FloatRecord)

    def __repr__(self) -> str:
        return f"|{shorten(','.join(map(_factor_text, self.factors)))}⟩"

    def sites_in(self, space: KnownSpace, dim: int) -> Sites:
        """The sites of the factors. One of no known kind is a boson if its state is a boson's."""
        sites = space.sites_for(dim, len(self.factors))
        self.require_length(sites)
        if space.has_kinds or space.basis or space.nodes:
            return sites
        recognised = space.recognised
        kinds = list(sites.kinds)
        for site, factor in enumerate(self.factors):
            if not isinstance(factor, ModeState):
                continue
            if recognised and recognised.levels == sites.levels and recognised.kinds[site].family != "qudit":
                kinds[site] = recognised.kinds[site]
            elif kinds[site].family == "qudit":
                kinds[site] = Kind("boson", kinds[site].levels)
                note(f"site {site} is taken for a {kinds[site].name}, as its state is a boson's.")
        return sites if tuple(kinds) == sites.kinds else Sites(kinds)

    def require_length(self, sites: Sites) -> None:
        if len(self.factors) != len(sites):
            raise InputError(
                f"the state has {len(self.factors)} sites, but the model has {len(sites)}."
                " Give a level for each."
            )

    def on(self, sites: Sites) -> State:
        """The vector on these sites."""
        self.require_length(sites)
        columns = [site_amplitudes(site, factor, sites) for site, factor in enumerate(self.factors)]
        state: State
        if sites.are_two_level:
            state = _on_qubits(self.factors, columns)
        else:
            state = _kronecker_product(self.factors, columns, sites)
        state.floats = self.floats
        return state


def _factor_text(factor: SiteFactor) -> str:
    if isinstance(factor, int):
        return brief(factor)
    if isinstance(factor, RadicalMatrix):
        return "ρ" if is_mixed(factor) else "ψ"
    return str(factor)


@lru_cache(maxsize=64)  # a label on many sites has few distinct factors
def _named_column(name: int | str, levels: int) -> RadicalMatrix:
    """The amplitudes of a level, or of one of + - r l."""
    amplitudes = {name: ONE} if isinstance(name, int) else dict(enumerate(LABELS[name]))
    rows = np.array(list(amplitudes))
    return RadicalMatrix.from_numbers((levels, 1), rows, 0 * rows, list(amplitudes.values()))


def site_amplitudes(site: int, factor: SiteFactor, sites: Sites) -> RadicalMatrix:
    """One site's amplitudes, as a column."""
    kind = sites.kinds[site]
    if is_mixed(factor):
        raise InputError(
            f"site {site} is in the mixed state {shorten(_factor_text(factor))}, which has no vector. It"
            " is for er.reduce, er.orbit and er.correlation."
        )
    if isinstance(factor, ModeState):
        assert isinstance(factor, CoherentState)
        factor.check_site(site, kind)
        return factor.column(kind.levels)
    if isinstance(factor, int):
        sites.require_level(site, factor)
        return _named_column(factor, kind.levels)
    if isinstance(factor, str):
        if kind.levels != 2:
            hint = f" {SPIN_LEVELS}" if kind.family == "spin" else ""
            raise InputError(
                f"the label {factor} is for two levels, and site {site} is a {kind.name}."
                f" Give its level, or its amplitudes with er.product_state.{hint}"
            )
        return _named_column(factor, kind.levels)
    if factor.shape[0] != kind.levels:
        raise InputError(f"site {site} is a {kind.name}, but it is given {factor.shape[0]} amplitudes")
    return factor


def _on_qubits(factors: Sequence[SiteFactor], columns: Sequence[RadicalMatrix]) -> ProductState:
    pairs = []
    for factor, column in zip(factors, columns):
        is_named = isinstance(factor, int | str)
        pairs.append(LABELS[str(factor)] if is_named else (column[0, 0], column[1, 0]))
    return ProductState(pairs)


def _kronecker_product(
    factors: Sequence[SiteFactor], columns: Sequence[RadicalMatrix], sites: Sites
) -> State:
    """The product of the sites' amplitudes. Only its entries that are not zero are ever listed."""
    occupied = [column.coefficients.row_numbers() for column in columns]
    count = math.prod(map(len, occupied))
    require_memory(256 * count, f"a state with {count_text(count)} amplitudes")
    indices = np.zeros(1, dtype=index_type(sites.dim))
    amplitudes = RadicalMatrix.of(ExactMatrix.identity(1))
    for factor, column, levels, stride in zip(factors, columns, occupied, sites.strides):
        offsets = np.array([level * stride for level in levels.tolist()], dtype=indices.dtype)
        indices = np.add.outer(indices, offsets).ravel()
        if not isinstance(factor, int):  # the one amplitude of a level is 1
            amplitudes = amplitudes.kron(column.rows(levels))
    return vector_state(sites.dim, indices, amplitudes)


def basis_state(levels: Iterable[int]) -> SiteStates:
    """The basis state in which each site has a given level.

    Args:
        levels: One for each site: a boson's quanta, 1 for an occupied fermion, S − m for a spin, and for a
            qubit 0 if it is up.

    Returns:
        A state for any model with that many sites.

    Raises:
        InputError: A level is no whole number. One past the cut-off is refused when a model reads the state.

    Examples:
        >>> model = er.Model({"w": "n0", "g": "adag0 Sm1 + a0 Sp1"}, sites=["boson-50", "qubit"])
        >>> er.orbit(model, er.basis_state([12, 0])).dim
        2
    """
    is_list = isinstance(levels, Iterable) and getattr(levels, "ndim", 1) == 1
    if not is_list or isinstance(levels, str | Set | Mapping):
        raise InputError(f"basis_state needs a list with a level for each site, not {brief(levels)}")
    listed = list(itertools.islice(levels, MAX_SITES + 1))
    require_sites(len(listed))
    return SiteStates([whole_number(level, f"the level of site {site}") for site, level in enumerate(listed)])


def product_state(factors: Iterable[Any], *, floats: str | None = None) -> Any:
    """The product of one-site states.

    Args:
        factors: For each site one of the labels 0 1 + - r l, a level, its exact amplitudes, or a
            `coherent` state. A mixed site is m (maximally mixed), a density matrix, or a `thermal` state.
        floats: The rule for floats.

    Returns:
        A `State` on qubits. With higher levels or mixed sites, it waits for a model to say what the sites
        are.

    Raises:
        InputError: A factor is zero, or is none of these.

    Examples:
        >>> er.product_state([(3, 4), "1"]).vector().T
        [0  3  0  4]
    """
    reader = MatrixReader(floats)
    read: list[SiteFactor] = []
    for site, factor in enumerate(_listed(factors, "product_state needs a list with a factor for each site")):
        require_sites(site + 1)
        reader.where = f"site {site}"
        with located(reader.where):
            read.append(_read_factor(factor, reader))
    record = reader.record
    for factor in read:
        if isinstance(factor, ModeState):
            record += factor.floats
    states = SiteStates(read, record)
    return states.on(Sites([QUBIT] * len(read))) if all(map(_fits_qubit, read)) else states


def _fits_qubit(factor: SiteFactor) -> bool:
    if isinstance(factor, ModeState) or is_mixed(factor):
        return False
    if isinstance(factor, RadicalMatrix):
        return factor.shape[0] == 2
    return isinstance(factor, str) or factor < 2


def _read_factor(factor: Any, reader: MatrixReader) -> SiteFactor:
    if isinstance(factor, ModeState):
        return factor
    if isinstance(factor, str) and (call := _MODE_CALL.fullmatch(factor.strip())):
        make = coherent if call[1].lower() == "coherent" else thermal
        return make(call[2], floats=reader.rule)
    if isinstance(factor, str) and (factor in (*LABELS, MIXED) or re.fullmatch("[0-9]{1,18}", factor)):
        return int(factor) if factor.isdigit() else factor
    if isinstance(factor, Integral):
        return whole_number(factor, "a level")
    if adapters.source(factor):
        is_operator = getattr(factor, "isoper", False)
        factor = adapters.plain_operator(factor) if is_operator else adapters.plain_state(factor)
    matrix = None if isinstance(factor, str) else reader.matrix(factor)
    if matrix is None or matrix.shape[1] not in (1, matrix.shape[0]) or matrix.shape[0] < 2 or matrix.is_zero:
        raise InputError(
            "give one of the labels 0 1 + - r l, a level, or amplitudes that are not all zero. A site may"
            " also be in a state such as coherent(1+i), thermal(1/2) or m, or have a density matrix."
        )
    return RadicalMatrix.of(matrix)


def as_site_states(state: ProductState) -> SiteStates:
    """A product on qubits, for sites that may have more levels: 0 and 1 are then just levels."""
    factors: list[SiteFactor] = []
    for pair in state.factors:
        label = next((name for name, amplitudes in LABELS.items() if amplitudes == pair), None)
        if label is None:
            factors.append(RadicalMatrix.of(ExactMatrix.of([[value] for value in pair])))
        else:
            factors.append(int(label) if label.isdigit() else label)
    return SiteStates(factors, state.floats)


def stabilizer_state(generators: Iterable[Any], *, sites: int | None = None) -> State:
    """The state of qubits that commuting Pauli strings fix.

    Args:
        generators: Signed strings, such as "X0 X1", "-ZZ" or Stim's. As many must be independent as there are
            sites.
        sites: The number of qubits. The default is as many as the strings use.

    Returns:
        A state that is held as its stabilisers, so that it may have thousands of qubits.

    Raises:
        InputError: The strings do not commute, contradict each other, or are too few.

    Examples:
        >>> er.stabilizer_state(["XX", "-ZZ"]).vector().T
        [0  1  1  0]
    """
    signed: list[Signed] = []
    width = 0
    for index, generator in enumerate(_listed(generators, "stabilizer_state needs a list of Pauli strings")):
        with located(f"stabiliser {index}"):
            operator = pauli(generator.replace("_", "I") if _is_stim_label(generator) else generator)
            if len(operator.terms) != 1 or next(iter(operator.terms.values())) not in (1, -1):
                raise InputError(f"{operator!r} is not a Pauli string with the sign + or -")
        ((string, value),) = operator.terms.items()
        signed.append((value.sign(), string))
        width = max(width, operator.sites)
    count = width if sites is None else whole_number(sites, "sites", max(width, 1))
    require_sites(count)
    _require_commuting(signed)
    state = StabilizerState(signed, count)
    if len(state.stabilizers()) < count or not count:
        raise InputError(
            f"{len(state.stabilizers())} independent stabilisers do not fix one state of {count} sites."
            " Give one for each site."
        )
    if len(signed) > count:
        # Some are products of the others, which decide their signs.
        for sign, string in signed:
            if state.expectation(string).sign() != sign:
                raise InputError(
                    f"no state has these stabilisers: the others give {string} the opposite sign"
                )
    return state


def _require_commuting(signed: Sequence[Signed]) -> None:
    strings = [string for _, string in signed]
    for string, anticommuting in zip(strings, syndromes(strings, signed)):
        if anticommuting:
            other = strings[next(set_bits(anticommuting))]
            raise InputError(f"the stabilisers {string} and {other} do not commute")


def _is_stim_label(value: object) -> bool:
    """Whether it is a label such as +X_Z, in which Stim writes _ for I."""
    return isinstance(value, str) and not value.strip("+-IXYZ_")


def _listed(values: Any, need: str) -> Iterator[Any]:
    try:
        return iter(values)  # type: ignore[no-any-return]
    except TypeError:
        raise InputError(f"{need}, not {brief(values)}") from None
