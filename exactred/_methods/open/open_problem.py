"""An open system with the states and the observables that a question is about, as products on sites.

`pose_open` is to an open system what `pose` is to a closed model. It works in three steps:

1. It reads the states and the observables, in the orthonormal basis.
2. It chooses a layout: the model's own sites if every operator is a sum of products on them, and otherwise
   the whole space as one site.
3. A `Converter` writes each state and observable in that layout's scaled basis, as an `Operand`.

Exact input stays exact. Only input whose floats were already rounded may be rounded again in the third step,
and the problem's record of floats then says so.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.radicals import RadicalMatrix
from ..._arithmetic.sparse_rows import add_entry
from ..._base.errors import InputError, located
from ..._base.notes import collected_notes, guess, note
from ..._base.text import shorten
from ..._float_rules.float_record import Change, FloatRecord
from ..._model.fock_states import Amplitudes, FockState
from ..._model.mode_states import ModeState
from ..._model.model import Model
from ..._model.named_states import SiteFactor, SiteStates, is_mixed
from ..._model.operators import as_radical
from ..._model.reading import OperatorReader
from ..._model.site_sums import Given, Symbolic
from ..._model.states import ExpectationState, LevelRequest, State
from ..._numbers.integers import Array
from ..._numbers.numbers import ONE, Number, rational
from ..._operators.letters import is_odd
from ..._operators.parameters import CONSTANT_NAME
from ..._superoperators.operands import Operand, Table, as_number
from ..._superoperators.sandwiches import (
    Generator,
    Jump,
    ProductSum,
    SiteMatrix,
    SiteMoments,
    Superoperator,
    plain,
    require_products,
    superoperator,
)
from ..._superoperators.working_sites import WorkingSites, site_layout, whole_layout
from ..._systems.densities import (
    Component,
    Density,
    SiteDensities,
    matrix_of,
    one_site_density,
    projector,
    read_density,
)
from ..._systems.lindbladian import Lindbladian
from ..._systems.observable_sums import ObservableSum, observable_sum
from ..._systems.operator_lists import named_observables
from ..spectra.energy_levels import EnergyLevel

_FEW_AMPLITUDES = 64  # a vector of qubits with more is asked for expectation values, not for its projector
_DOUBLE_BITS = 53
FERMION_SIGN = (
    "An observable and a jump each have an odd number of c and cdag. The jump acts as AρA†, with no sign,"
    " as in QuTiP. A bath of fermions would give −AρA† on the part of ρ that such an observable sees. Even"
    " observables, such as cdag0 c1, are the same either way."
)
MOMENTS_ASSUMED = (
    "with no cut-off, the equations are identities of the algebra of a and adag. Expectation values obey"
    " them as long as the moments exist, which is assumed."
)
_ROUNDED_ROOTS = "input with long decimals", "the square roots that scale its entries", "the nearest doubles"


def _rounded(matrix: RadicalMatrix) -> RadicalMatrix:
    """The matrix with each square root as a 53-bit fraction.

    The entries (j, k) and (k, j) have the same root, so a Hermitian matrix stays Hermitian.
    """
    distinct, which = np.unique(matrix.radicands, return_inverse=True)
    fractions = []
    for radicand in distinct.tolist():
        numerator = math.isqrt(radicand << (2 * _DOUBLE_BITS))
        fractions.append(rational(numerator, 1 << _DOUBLE_BITS))
    roots = Coordinates.of(fractions)
    coefficients = matrix.coefficients
    values = coefficients.values * roots.like(roots.parts[:, which])
    return RadicalMatrix.of(coefficients.with_values(values.simplified()))


class Converter:
    """Takes operators and density matrices from the orthonormal basis to the scaled basis of a layout.

    Attributes:
        layout: The sites to write them on.
        has_rounded: Whether any input that was rounded already has been rounded again.
    """

    def __init__(self, layout: WorkingSites) -> None:
        self.layout = layout
        self.has_rounded = False

    def _scaled(self, matrix: RadicalMatrix, weights: Array, may_round: bool) -> list[tuple[int, int, Any]]:
        """The entries (row, column, value) of a matrix in the scaled basis that has these weights."""
        if (weights != 1).any():
            inverses = np.array([Fraction(1, weight) for weight in weights.tolist()], dtype=object)
            matrix = matrix.times_roots(inverses, inverses)
            # Floats that stand for α^k/√k! would bring every root into the field, to keep their own noise.
            if may_round and matrix.root_degree > 2:
                matrix = _rounded(matrix)
                self.has_rounded = True
        return [(row, column, plain(value)) for row, column, value in matrix.entries()]

    def _table(self, matrix: RadicalMatrix, indices: Array, may_round: bool = False) -> Table:
        """The scaled entries of a matrix on the basis states `indices`, keyed by the levels of all sites."""
        levels = [tuple(self.layout.sites.levels_of(index)) for index in indices.tolist()]
        entries = self._scaled(matrix, self.layout.metric.at(indices), may_round)
        return {(levels[row], levels[column]): value for row, column, value in entries}

    def operator(self, operator: Given, *, is_rounded: bool = False) -> Operand:
        """An observable, as a sum of products on the sites if it can be, and otherwise by its entries."""
        if not self.layout.is_whole:
            products = self.layout.products(operator)
            if products is not None:
                return Operand(products)
        return Operand(entries=self._table(as_radical(operator), np.arange(operator.shape[0]), is_rounded))

    def _product(self, state: SiteDensities, may_round: bool) -> tuple[tuple[int, SiteMatrix], ...]:
        """A product state, as pairs (site, scaled density matrix)."""
        known: dict[Any, SiteMatrix] = {}  # many sites often share one factor, which is converted once
        matrices = []
        for factor, kind in zip(state.factors, self.layout.sites.kinds):
            key = (id(factor), kind)
            if key not in known:
                known[key] = SiteMatrix(kind.levels, self._scaled(factor, kind.weights, may_round))
            matrices.append(known[key])
        return tuple(enumerate(matrices))

    def _weight(self, site: int, level: int) -> int:
        """The squared length of a level in the scaled basis."""
        kind = self.layout.sites.kinds[site]
        return math.factorial(level) if kind.is_unbounded else int(kind.weights[level])

    def _fock_factor(self, site: int, factor: SiteFactor, may_round: bool) -> SiteMatrix:
        """One site's state, in a row that has bosons with no cut-off."""
        sites = self.layout.sites
        if not sites.kinds[site].is_unbounded:
            matrix = one_site_density(site, factor, sites, may_round)
        elif isinstance(factor, ModeState):
            return SiteMoments(factor)
        elif isinstance(factor, int):
            return SiteMatrix(factor + 1, [(factor, factor, 1)])
        else:
            assert isinstance(factor, RadicalMatrix)
            matrix = factor if is_mixed(factor) else projector(factor)
        levels = matrix.shape[0]
        weights = np.array([self._weight(site, level) for level in range(levels)], dtype=object)
        return SiteMatrix(levels, self._scaled(matrix, weights, may_round))

    def _fock_products(self, content: SiteStates | Amplitudes, may_round: bool) -> ProductSum:
        """The content of a `FockState`: one product, or a product of matrix units for each pair of kets."""
        if isinstance(content, SiteStates):
            factors = [self._fock_factor(*pair, may_round) for pair in enumerate(content.factors)]
            return {tuple(enumerate(factors)): ONE}
        kets = list(content)
        require_products(len(kets) ** 2)
        rows = np.arange(len(kets))
        column = RadicalMatrix.from_numbers((len(kets), 1), rows, 0 * rows, list(content.values()))
        weights = [math.prod(map(self._weight, range(len(ket)), ket)) for ket in kets]
        products: ProductSum = {}
        for ket, bra, value in self._scaled(projector(column), np.array(weights, dtype=object), may_round):
            units = [SiteMatrix(max(j, k) + 1, [(j, k, 1)]) for j, k in zip(kets[ket], kets[bra])]
            products[tuple(enumerate(units))] = as_number(value)
        return products

    def density(self, density: Density) -> Operand:
        """A density matrix. Each part of a mixture is kept in the shortest of an operand's three forms."""
        layout = self.layout
        may_round = density.is_rounded
        products: ProductSum = {}
        entries: Table = {}
        vectors = []
        for weight, part in density.parts:
            if isinstance(part, FockState):
                for product, value in self._fock_products(part.content, may_round).items():
                    add_entry(products, product, value * weight)
                continue
            # A product stays a product, if its factors are the layout's sites.
            if isinstance(part, SiteDensities) and tuple(f.shape[0] for f in part.factors) == layout.levels:
                add_entry(products, self._product(part, may_round), weight)
                continue
            # So does a sum of products.
            terms = layout.products(part) if isinstance(part, Symbolic) and not layout.is_whole else None
            if terms is not None:
                for product, value in terms.items():
                    add_entry(products, product, value * weight)
                continue
            if isinstance(part, State):
                # A long vector of qubits stays a vector: its projector has the square of its entries.
                is_long = isinstance(part, ExpectationState) or part.support_size > _FEW_AMPLITUDES
                if is_long and layout.sites.are_two_level and not layout.is_whole:
                    vectors.append((weight, part))
                    continue
                indices, column = part.radical_entries()
                table = self._table(projector(column), indices, may_round)
            else:
                table = self._table(matrix_of(part), np.arange(density.dim), may_round)
            for position, value in table.items():
                add_entry(entries, position, value * plain(weight))
        return Operand(products, entries, vectors)


@dataclass(frozen=True, eq=False)
class OpenProblem:
    """An open system with its states and observables, as they were read.

    Attributes:
        system: The Lindbladian.
        layout: The sites, and the scaled basis, that the work is done in.
        densities: The states as the user means them.
        measured: The observables as the user means them, by name.
        states: The `densities` in the layout.
        observables: The `measured` operators in the layout.
        floats: How the floats of all these became exact numbers.
        notes: What was assumed in reading the system, the states and the observables.
        named: The observables under the user's names. One that has parameters is a sum, and `measured` has
            each of its operators under a name such as I[GR]. Any other is None.
    """

    system: Lindbladian
    layout: WorkingSites
    densities: Sequence[Density]
    measured: Mapping[str, Given]
    states: Sequence[Operand]
    observables: Sequence[Operand]
    floats: FloatRecord
    notes: tuple[str, ...] = ()
    named: Mapping[str, ObservableSum | None] = field(default_factory=dict)

    @property
    def has_deviation(self) -> bool:
        """Whether some start is an operator that need not be a state."""
        return any(density.is_deviation for density in self.densities)

    @property
    def is_unbounded(self) -> bool:
        """Whether some boson has no cut-off."""
        return bool(self.layout.sites.unbounded)

    @property
    def ambient_dim(self) -> Any:
        """The dimension of all operators: an integer, or `math.inf`."""
        return self.system.model._ambient_dim**2

    def _products(self, operator: Given | None) -> ProductSum:
        """One of the system's operators as a sum of products on the layout's sites. None is zero."""
        products = {} if operator is None else self.layout.products(operator)
        assert products is not None  # the layout was chosen so
        return products

    @cached_property
    def generators(self) -> dict[str, Generator]:
        """The Hamiltonian and the jumps of each term of L, in the layout."""
        generators = {}
        for name, term in self.system._terms.items():
            hamiltonian = self._products(term.hamiltonian)
            jumps = []
            for weight, operator in term.jumps:
                # The scaled basis is not orthonormal, so the adjoint is taken before the conversion.
                jumps.append(Jump(weight, self._products(operator), self._products(operator.adjoint())))
            generators[name] = Generator(hamiltonian, jumps)
        return generators

    def jumps_at(self, coefficients: Mapping[str, Number]) -> list[Jump]:
        """The true jumps at a point, whose weights add up to their rates.

        They are those of the generators in turn, unless a jump has parameters inside it.
        """
        jumps = []
        if not self.system._has_parametric_jumps:
            for name, generator in self.generators.items():
                jumps += [jump._replace(weight=jump.weight * coefficients[name]) for jump in generator.jumps]
            return jumps
        for rate, summands in self.system._jumps_at(coefficients):
            operator: ProductSum = {}
            adjoint: ProductSum = {}
            for factor, part in summands:
                for total, given in ((operator, part), (adjoint, part.adjoint())):  # the factor is real
                    for product, value in self._products(given).items():
                        add_entry(total, product, value * factor)
            jumps.append(Jump(rate, operator, adjoint))
        return jumps

    @cached_property
    def superoperators(self) -> list[Superoperator]:
        """Each term of L, as a sum of maps ρ → AρB."""
        return [superoperator(generator) for generator in self.generators.values()]


def _layout(system: Lindbladian, densities: Sequence[Density], measured: Sequence[Given]) -> WorkingSites:
    """The model's own sites if they will do. Otherwise one site, with weights that suit the exact input."""
    terms = system._terms.values()
    hamiltonians = [term.hamiltonian for term in terms if term.hamiltonian is not None]
    jumps = system._jump_operators
    layout = site_layout(system.model, [*hamiltonians, *jumps], measured)
    if layout is not None:
        return layout
    exact = [density.matrix() for density in densities if not density.is_rounded]
    operands = [*map(as_radical, measured), *exact]
    return whole_layout(system.dim, [*map(as_radical, hamiltonians)], [*map(as_radical, jumps)], operands)


def _with_levels(density: Density, model: Model, floats: str | None) -> Density:
    """The same density matrix, with each request for an eigenstate of the Hamiltonian worked out."""
    parts: list[tuple[Number, Component]] = []
    record = density.floats
    for weight, part in density.parts:
        if isinstance(part, LevelRequest):
            part = EnergyLevel(model, part.at, part.level, whole=part.whole, floats=floats)
            record += part.floats
        if isinstance(part, State) and len(part.parts()) > 1:
            raise InputError("an eigenspace is no density matrix. Give one state, or er.mixture of several.")
        parts.append((weight, part.parts()[0] if isinstance(part, State) else part))
    return replace(density, parts=parts, floats=record)


def read_densities(
    system: Lindbladian, states: Sequence[Any], reader: OperatorReader, floats: str | None
) -> list[Density]:
    """The states, or the system's own if there are none."""
    states = [state for state in states if state is not None] or system.states
    if not states:
        raise InputError(
            "no state is given. Give one, such as '0' or a density matrix, or put state = ... in the file."
        )
    densities = []
    for index, value in enumerate(states):
        reader.where = "the state" if len(states) == 1 else f"state {index}"
        densities.append(_with_levels(read_density(value, system.model._dim, reader), system.model, floats))
    return densities


def read_observable(system: Lindbladian, value: Any, reader: OperatorReader, where: str) -> Given:
    """Read one operator on the system's space. `where` is what errors and notes call it."""
    reader.where = where
    with located(where):
        return reader.fitted(reader.operator(value), system.model._dim)


def _is_odd(operator: Given, system: Lindbladian) -> bool:
    """Whether the operator is a sum on sites that has an odd number of c and cdag."""
    sites = system.model._sites
    return sites is not None and isinstance(operator, Symbolic) and is_odd(dict(operator.terms), sites)


def lacks_fermion_sign(system: Lindbladian, observable: Given) -> bool:
    """Whether the observable and some jump both have an odd number of c and cdag. See `FERMION_SIGN`."""
    return _is_odd(observable, system) and any(_is_odd(jump, system) for jump in system._jump_operators)


def warn_of_fermion_sign(system: Lindbladian, observable: Given) -> None:
    """For an observable that is given to a finished result, whose notes can no longer take it."""
    if lacks_fermion_sign(system, observable):
        guess(FERMION_SIGN)


def is_rounded(reader: OperatorReader, where: str) -> bool:
    """Whether the input that was read under this description holds floats that were not recognised."""
    return any(doubt.where == where and not doubt.is_scale for doubt in reader.record.doubts)


def _description(name: str) -> str:
    """What errors and notes call the observable of this name."""
    return f"the observable {shorten(name)!r}"


def _plain_observables(
    system: Lindbladian, given: Any
) -> tuple[dict[str, Any], dict[str, ObservableSum | None]]:
    """The operators without parameters that the observables are made of, and `OpenProblem.named`."""
    observables = named_observables(given)
    if not observables:
        raise InputError("no observable is given. Give one, such as 'Z0'.")
    plain = {}
    named: dict[str, ObservableSum | None] = {}
    for name, value in observables.items():
        with located(_description(name)):
            found = observable_sum(value, system)
        if found is None or not found.parameters.monomials:
            plain[name] = value if found is None else found.operators[CONSTANT_NAME]
            named[name] = None
            continue
        named[name] = found
        for term, operator in found.operators.items():
            if f"{name}[{term}]" in observables:
                raise InputError(f"{_description(f'{name}[{term}]')} has the name of a part of another one")
            plain[f"{name}[{term}]"] = operator
    return plain, named


def _read_observables(system: Lindbladian, named: dict[str, Any], reader: OperatorReader) -> dict[str, Given]:
    """Read plain operators, by name. None may be zero."""
    read = {}
    for name, value in named.items():
        where = _description(name)
        read[name] = read_observable(system, value, reader, where)
        if read[name].is_zero:
            raise InputError(f"{where} is zero")
        if lacks_fermion_sign(system, read[name]):
            note(FERMION_SIGN)
    return read


def pose_open(
    system: Lindbladian, states: Sequence[Any] | None, observables: Any = None, floats: str | None = None
) -> OpenProblem:
    """Read the states and the observables of a question about an open system.

    None for either says that the question has none. An empty list of states stands for the system's own.
    """
    reader = system._reader(floats)
    with collected_notes() as assumed:
        densities = [] if states is None else read_densities(system, states, reader, floats)
        plain, named = ({}, {}) if observables is None else _plain_observables(system, observables)
        measured = _read_observables(system, plain, reader)
    notes = tuple(dict.fromkeys([*system.notes, *assumed]))
    if system.model._unbounded:
        notes += (MOMENTS_ASSUMED,)

    # Rounded input has no say in the layout: no weights could clear the roots that it has lost.
    rounded = {name for name in measured if is_rounded(reader, _description(name))}
    exact = [operator for name, operator in measured.items() if name not in rounded]
    layout = _layout(system, densities, exact)
    converter = Converter(layout)
    observable_operands = []
    for name, operator in measured.items():
        observable_operands.append(converter.operator(operator, is_rounded=name in rounded))
    state_operands = [converter.density(density) for density in densities]

    # The record covers the system, the states, the observables and any second rounding.
    record = sum((density.floats for density in densities), system.floats) + reader.record
    if converter.has_rounded:
        record += FloatRecord(record.rule, (Change(*_ROUNDED_ROOTS),))
    return OpenProblem(
        system, layout, densities, measured, state_operands, observable_operands, record, notes, named
    )
