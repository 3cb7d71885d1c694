"""The parameterised generator L(λ)ρ = −i[H(λ), ρ] + Σ γ (AρA† − ½{A†A, ρ}), as users hold it.

A system is a `Model` for H, which also knows the space, and groups of jumps that share a rate. From these,
`jumps.py` gathers `_terms`, one for each monomial in the parameters, which are what the methods work with.
"""

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from .._adapters.libraries import is_table, parameterised
from .._adapters.qutip import CollapseReader, is_constant_operator
from .._adapters.sympy_polynomials import has_symbols, split_matrix
from .._base.errors import InputError, located
from .._base.files import PathLike
from .._base.notes import collected_notes, guess
from .._base.text import brief, plural, shorten
from .._base.wrong_guesses import AskedByFunctions
from .._float_rules.float_record import FloatRecord
from .._model.building import ReadTerms, assemble, named_terms, parse_hamiltonian, read_terms
from .._model.description import hamiltonian_lines
from .._model.fixing import fixed_level, named_values, values_record
from .._model.lattices import declare_lattice
from .._model.model import Model
from .._model.operators import are_equal
from .._model.pauli import PauliSum
from .._model.points import read_point
from .._model.reading import OperatorReader
from .._model.saving import save_model
from .._model.site_sums import Given, SiteSum, on_space
from .._model.states import LevelRequest
from .._numbers.numbers import ONE, ZERO, Number
from .._operators.parameters import CONSTANT_NAME, MonomialKey, monomial_key
from .._operators.sites import QUBIT, Sites
from .densities import Density, read_density
from .jumps import (
    JumpGroup,
    all_operators,
    fitted_jumps,
    fixed_jumps,
    gather_terms,
    jumps_at,
    read_jumps,
    read_rates,
    several_operators,
)
from .master_equations import QutipWriter, read_levels, without_superoperators
from .open_saving import open_lines
from .parametric_jumps import ParametricJump, converted
from .rates import negative_rate

_NO_HAMILTONIAN = PauliSum({}, 0)
# How much `print` shows: this many rates, and this many jumps of each.
_SHOWN_RATES = 12
_SHOWN_JUMPS = 6


class UnreadHamiltonian(NamedTuple):
    """The arguments of a model, which are to be read together with the jumps."""

    terms: dict[str, Any]
    constant: Any
    adjoints: bool = False


def _unread_hamiltonian(given: Any, reader: OperatorReader) -> UnreadHamiltonian:
    """Text, a dict or a list of terms, a sympy matrix or one operator, as named terms and a constant."""
    if isinstance(given, UnreadHamiltonian):
        return given
    if isinstance(given, str):
        return UnreadHamiltonian(*parse_hamiltonian(given, reader))
    if is_table(given):
        return UnreadHamiltonian(named_terms(given), None)
    if has_symbols(given) and hasattr(given, "shape"):
        whole = split_matrix(given)
        reader.monomials = whole.monomials
        return UnreadHamiltonian(whole.terms, whole.constant)
    listed = several_operators(given)
    if len(listed) == 1 and listed[0] is given:
        return UnreadHamiltonian({}, given)
    if listed and all(map(is_constant_operator, listed)):
        guess(
            "each operator in the Hamiltonian's list has a parameter p1, p2, ..., as in er.Model, but QuTiP"
            " would add them up. Give their sum, or a dict of terms."
        )
    return UnreadHamiltonian(named_terms(listed), None)


def _read_together(
    given: Any, groups: list[JumpGroup], sites: Any, reader: OperatorReader
) -> tuple[Model, list[JumpGroup]]:
    """Read a Hamiltonian that is no `Model` yet with the jumps, which may ask for more sites."""
    with collected_notes() as notes:
        qubits = reader.declare(sites)
        terms, constant, adjoints = _unread_hamiltonian(given, reader)
        jumps = all_operators(groups)
        if constant is None and not terms and not jumps and sites is None:
            raise InputError("a Lindbladian needs a Hamiltonian or a jump")
        # The Hamiltonian comes first, so that it numbers named wires as it would in a Model.
        hamiltonian = read_terms(terms, constant, reader, jumps)
        if not hamiltonian.operators:
            hamiltonian = ReadTerms({CONSTANT_NAME: _NO_HAMILTONIAN}, has_constant=True)
        groups = read_jumps(groups, reader)
        built = assemble(hamiltonian, qubits, [], reader, adjoints, all_operators(groups))
    return Model._of(built, notes), groups


class Lindbladian(AskedByFunctions):
    """An open system, L(λ)ρ = −i[H(λ), ρ] + Σ γ (AρA† − ½{A†A, ρ}), for all values of its parameters.

    Args:
        model: The Hamiltonian: a `Model`, text as for `Model.parse`, a dict or a list of terms, a sympy
            matrix, one constant operator, a Qobj, QobjEvo or list of QuTiP's, or None.
        jumps: A dict from each rate γ to its jump operator A, or to a list of jumps that share it. A rate is
            a name, a number, or a polynomial such as "kappa*(nth + 1)". A plain list, such as QuTiP's
            `c_ops`, has the fixed rate 1. An operator is anything that a `Model` takes. "Sm_i" is a jump for
            each site, and "sum(Sm_i, i)" is one collective jump. A jump may be a polynomial in real
            parameters, such as "a0^2 - alpha^2".
        sites: As for `Model`, unless `model` is one already.
        floats: The rule for floats.
        state: The initial state that a question uses when it is given none. The default is the model's.
        wires: As for `Model.parse`, unless `model` is a Model already.
        periodic: As for `Model`, likewise.
        edges: As for `Model`, likewise.

    Raises:
        InputError: An operator cannot be read or has the wrong size, or a rate is negative.

    Internal:
        is_open

    Examples:
        >>> er.Lindbladian("w*Z0 + g*X0 X1", {"gamma": ["Sm0", "Sm1"], "1/10": "Z1"})
        <Lindbladian on 2 sites, with 3 jumps and parameters w, g, gamma>
    """

    is_open = True  # how the questions for closed models recognise it
    _uncut: "Lindbladian | None" = None  # as for `Model`

    def __init__(
        self,
        model: Any,
        jumps: Any = (),
        sites: Any = None,
        *,
        floats: str | None = None,
        state: Any = None,
        wires: Iterable[Hashable] | None = None,
        periodic: bool = False,
        edges: Any = None,
    ) -> None:
        if isinstance(model, Lindbladian):
            raise InputError("this is a Lindbladian already. Give its .model, and all the jumps at once.")
        given = model
        with collected_notes() as notes:
            if not isinstance(model, Model | str | None) and parameterised(model):
                model = Model(model, sites=sites, floats=floats, wires=wires, periodic=periodic, edges=edges)
                sites = None
            elif isinstance(model, Model) and (wires is not None or periodic or edges is not None):
                raise InputError("this Model has its wires and its lattice already. Give them to the Model.")
            if isinstance(model, Model):
                reader = model._reader(floats)
            else:
                reader = OperatorReader(floats, wires)
                sites = declare_lattice(reader, sites, periodic, edges, is_numbered=True) or reader.sites
            c_ops = CollapseReader(given, model.parameters if isinstance(model, Model) else ())
            model, groups = without_superoperators(model, read_rates(jumps, reader, c_ops), reader)
            self._build(model, groups, sites, [] if state is None else [state], reader)
        self._notes = tuple(notes)

    @classmethod
    def _read(
        cls,
        hamiltonian: UnreadHamiltonian,
        jumps: Any,
        sites: Any,
        states: Sequence[Any],
        observables: Mapping[str, Any],
        reader: OperatorReader,
    ) -> "Lindbladian":
        """From the parts of a model file, with a reader that may know of the space already."""
        system = cls.__new__(cls)
        with collected_notes() as notes:
            groups = read_rates(jumps, reader, CollapseReader(None, ()))
            system._build(hamiltonian, groups, sites, states, reader)
            for name, value in observables.items():
                with located(f"the observable {shorten(name)!r}"):
                    system._observables[name] = system.model.operator(value, floats=reader.rule)
        system._notes = tuple(notes)
        return system

    def _build(
        self, model: Any, groups: list[JumpGroup], sites: Any, states: Sequence[Any], reader: OperatorReader
    ) -> None:
        if isinstance(model, Model):
            _require_own_sites(model, sites)
            groups = read_jumps(groups, reader)
            if reader.space is not model._known:
                # What the jumps say of the space holds for the system's states and observables.
                model = copy.copy(model)
                model._known = reader.space
        else:
            model, groups = _read_together(model, groups, sites, reader)
        self._hold(model, fitted_jumps(groups, model, reader))
        reader.where = "the state"
        self._states = tuple(read_density(state, model._dim, reader) for state in states or model.states)
        self._floats: FloatRecord = model.floats + reader.record
        self._observables: dict[str, Given] = {}

    def _hold(self, model: Model, groups: list[JumpGroup]) -> None:
        """Take this Hamiltonian and these jumps, which are exact and on one space."""
        self._model = model
        self._jumps = groups
        self._terms, self._parameters, self._rates = gather_terms(model, groups)

    def _cut_off(self, levels: int | Mapping[int, int], *, holds_orbit: bool = False) -> "Lindbladian":
        """As `Model._cut_off`. Each jump A is cut off too, and A†A is then that of the cut jump."""
        model = self._model._cut_off(levels, holds_orbit=holds_orbit)

        def cut(operator: Given) -> Given:
            assert isinstance(operator, SiteSum)
            assert model._sites is not None
            return operator.cut_off(model._sites)

        system = copy.copy(self)
        groups = []
        for rate, jumps in self._jumps:
            groups.append(JumpGroup(rate, tuple(converted(jump, cut) for jump in jumps)))
        system._hold(model, groups)
        system._uncut = self if holds_orbit else None
        system._states = self._states if holds_orbit else ()
        system._observables = {name: cut(operator) for name, operator in self._observables.items()}
        return system

    @property
    def model(self) -> Model:
        """The Hamiltonian, which also holds the sites. It is zero if none was given."""
        return self._model

    @property
    def jumps(self) -> dict[str, tuple[Given | ParametricJump, ...]]:
        """The exact jump operators, under each rate as it was written. One with parameters has `terms`."""
        listed: dict[str, tuple[Given | ParametricJump, ...]] = {}
        for rate, operators in self._jumps:
            listed[rate.label] = listed.get(rate.label, ()) + operators
        return listed

    @property
    def _jump_operators(self) -> list[Given]:
        """Operators whose dissipators span all of L's: the jumps, their parts, and sums of two parts."""
        operators: list[Given] = []
        for group in self._jumps:
            for jump in group.operators:
                if isinstance(jump, ParametricJump):
                    operators += {id(part): part for _, _, part in jump.dissipators()}.values()
                else:
                    operators.append(jump)
        return operators

    @property
    def _has_parametric_jumps(self) -> bool:
        """Whether the jumps that `_terms` lists are not the true ones, which `_jumps_at` gives."""
        return any(isinstance(jump, ParametricJump) for jump in chain(*self.jumps.values()))

    def _jumps_at(
        self, coefficients: Mapping[str, Number]
    ) -> list[tuple[Number, list[tuple[Number, Given]]]]:
        """Each jump at the point that has these `_coefficients`: its rate, and the pairs (c, A) of Σ c·A."""
        return jumps_at(self._jumps, self._parameters, coefficients)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names that `at=` takes, in order: the Hamiltonian's, and then those of the rates and jumps."""
        return self._parameters.names

    @property
    def dim(self) -> int:
        """The dimension d of the Hilbert space. Density matrices have d² entries."""
        return self._model.dim

    @property
    def sites(self) -> int | None:
        """The number of sites, as for `Model`."""
        return self._model.sites

    @property
    def states(self) -> tuple[Density, ...]:
        """The initial states that a question uses when it is given none."""
        return self._states

    @property
    def observables(self) -> dict[str, Given]:
        """The observables that its file names. A command uses them when it is given none."""
        return dict(self._observables)

    @property
    def floats(self) -> FloatRecord:
        """The rule for floats, and what it did."""
        return self._floats

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out when the system was read, a sentence for each."""
        return tuple(dict.fromkeys([*self._model._notes, *self._notes, *self._parameters.bound_notes()]))

    @property
    def _has_joint_terms(self) -> bool:
        """Whether a term has several operators, so that the factor of each can decide a dimension."""
        return any(len(term.jumps) + (term.hamiltonian is not None) > 1 for term in self._terms.values())

    def _reader(self, floats: str | None = None) -> OperatorReader:
        return self._model._reader(floats or self._floats.rule)

    def _coefficients(self, point: Mapping[str, Number]) -> dict[str, Number]:
        """Each term's exact coefficient at a point where no rate is negative."""
        values = self._parameters.coefficients(point)
        values = {name: values.get(name, ONE) for name in self._terms}
        for label, weights in self._rates.items():
            rate = sum((values[name] * weight for name, weight in weights.items()), ZERO)
            if rate.sign() < 0:
                raise negative_rate(label, rate)
        return values

    def fixed(self, values: Mapping[Any, Any], *, floats: str | None = None) -> "Lindbladian":
        """The system with these parameters put in exactly, and the others still free.

        As in `Model.fixed`, all that is left with the same product of parameters becomes one term. The
        sites, states, observables and notes are kept.

        Args:
            values: An exact value for each of some parameters, of the Hamiltonian, the rates or the jumps.
            floats: The rule for floats in these arguments. The default is the system's.

        Returns:
            A system whose parameters are the others.

        Raises:
            InputError: A name is no parameter, a value is not real, a rate becomes negative, or the system's
                state is an eigenstate at other values.

        Examples:
            >>> atom = er.Lindbladian("w*Z0", {"gamma*(nth + 1)": "Sm0", "gamma*nth": "Sp0"})
            >>> list(atom.fixed({"nth": 2}).jumps)
            ['3*gamma', '2*gamma']
        """
        given = named_values(values, self.parameters)
        reader = self._reader(floats)
        # The Hamiltonian's values are read first, so that its record has nothing about the rates'.
        in_model = {name: value for name, value in given.items() if name in self._model.parameters}
        in_rates = {name: value for name, value in given.items() if name not in in_model}
        with collected_notes() as model_notes:
            exact = read_point(in_model, list(in_model), reader)
        model = self._model._fixed(exact, values_record(reader), model_notes)
        with collected_notes() as notes:
            exact |= read_point(in_rates, list(in_rates), reader)
        model._fixed_values = {**model._fixed_values, **exact}

        system = copy.copy(self)
        system._hold(model, fixed_jumps(self._jumps, exact, model))
        system._states = tuple(self._fixed_state(state, exact) for state in self._states)
        system._floats = model.floats + self._floats + values_record(reader)
        system._notes = (*self._notes, *notes)
        return system

    def _fixed_state(self, state: Density, values: Mapping[str, Number]) -> Density:
        """The same state, with each eigenstate in it named by the free parameters alone."""
        parts = []
        for weight, part in state.parts:
            if isinstance(part, LevelRequest):
                part = fixed_level(part, self._model.parameters, values, self._floats.rule)
            parts.append((weight, part))
        return replace(state, parts=parts)

    def to_qutip(self, at: Any = None, *, levels: Any = None) -> tuple[Any, list[Any]]:
        """The floating Hamiltonian and jumps, as QuTiP's `mesolve` and `steadystate` take them.

        Args:
            at: A value for each parameter: a number, or a function of time.
            levels: The cut-off for the bosons that have none, or a dict with one for each of their sites.

        Returns:
            The pair (H, c_ops), with the sites as their dims. Each jump is multiplied by the square root of
            its rate. An operator is a QobjEvo if it depends on time, and otherwise a Qobj.

        Raises:
            InputError: QuTiP is not installed, a value is missing or not real, a rate is negative, or a boson
                is left with no cut-off.

        Examples:
            >>> cavity = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson,qubit")
            >>> H, c_ops = cavity.to_qutip({"F": 1, "k": 4}, levels=10)
            >>> H.dims, len(c_ops)
            ([[10, 2], [10, 2]], 1)
        """
        cut_off = read_levels(levels, self._model)
        system = self if cut_off is None else self._cut_off(cut_off)
        model = system.model
        writer = QutipWriter(model, self.parameters, at)
        terms = [(model._parameters.monomial(name), term) for name, term in model.generators.items()]
        return writer.operator(terms), writer.c_ops(system._jumps)

    def save(self, path: PathLike) -> None:
        """Write a model file that `er.load` reads back equal.

        Args:
            path: The file's name. A failure leaves the old file.

        Raises:
            InputError: The file cannot be written.

        Examples:
            >>> system = er.Lindbladian("w*n0", {"kappa": "a0"}, sites=["boson-5"])
            >>> system.save("cavity.toml")
            >>> er.load("cavity.toml") == system
            True
        """
        reader = self._model._reader()
        added = open_lines(self.jumps, self._states, self._observables, reader)
        if self._parameters.has_functions:
            added = added._replace(needs_version_3=True)
        save_model(path, self._model.generators, self._model.monomials, (), reader, added)

    def _jumps_by_monomial(self) -> dict[MonomialKey, tuple[tuple[Number, Given], ...]]:
        """The weighted jumps of each term that has any, under a key that does not depend on spelling."""
        return {
            monomial_key(self._parameters.monomial(name)): term.jumps
            for name, term in self._terms.items()
            if term.jumps
        }

    def __eq__(self, other: object) -> bool:
        """Equal systems have equal models, and for each rate the same jumps in the same order."""
        if not isinstance(other, Lindbladian):
            return NotImplemented
        ours = self._jumps_by_monomial()
        theirs = other._jumps_by_monomial()
        if self._model != other._model or ours.keys() != theirs.keys():
            return False
        for key, jumps in ours.items():
            if len(jumps) != len(theirs[key]):
                return False
            for (weight, jump), (other_weight, other_jump) in zip(jumps, theirs[key]):
                if weight != other_weight or not are_equal(jump, other_jump):
                    return False
        return True

    def __hash__(self) -> int:
        return hash(self._model)

    def __str__(self) -> str:
        """The Hamiltonian and the jumps, under a line that says what they act on. Long ones are cut."""
        model = self._model
        lines = [repr(self)[1:-1]]
        if not all(operator.is_zero for operator in model.generators.values()):
            lines.append(hamiltonian_lines(model.generators, model.monomials))
        jumps = self.jumps
        lines += [_jumps_line(rate, jumps[rate]) for rate in list(jumps)[:_SHOWN_RATES] if jumps[rate]]
        if len(jumps) > _SHOWN_RATES:
            lines.append(f"... ({len(jumps)} rates in all)")
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

    def __repr__(self) -> str:
        count = sum(len(group.operators) for group in self._jumps)
        names = f"parameters {shorten(', '.join(self.parameters))}" if self.parameters else "no parameters"
        return f"<Lindbladian {self._model._space_text()}, with {count} {plural('jump', count)} and {names}>"


def _with_ladders(operator: Given) -> Given:
    """The same operator, in a form that prints Sm0 and not its two Pauli strings."""
    if isinstance(operator, PauliSum) and operator.sites:
        return on_space(operator, Sites([QUBIT] * operator.sites))
    return operator


def _jumps_line(rate: str, operators: Sequence[Given | ParametricJump]) -> str:
    texts = [shorten(repr(converted(operator, _with_ladders)), 200) for operator in operators[:_SHOWN_JUMPS]]
    if len(operators) > _SHOWN_JUMPS:
        texts.append(f"... ({len(operators)} in all)")
    heading = f"{plural('jump', len(operators))} at the rate {shorten(rate)}:"
    if any("\n" in text for text in texts):
        return "\n".join([heading, "\n\n".join(texts)]).replace("\n[", "\n    [")
    return f"{heading} {', '.join(texts)}"


def _require_own_sites(model: Model, sites: Any) -> None:
    """A finished model cannot be given other sites, so `sites=` may only repeat its own."""
    reader = OperatorReader()
    qubits = reader.declare(sites)
    if qubits not in (None, model.qubits) or (reader.sites and reader.sites.names != model.kinds):
        raise InputError(f"sites={brief(sites)} are not those of {model!r}. Give them to the Model.")


def as_system(system: object) -> Lindbladian:
    """A closed model is an open one with no jumps."""
    if isinstance(system, Model):
        return Lindbladian(system)
    if not isinstance(system, Lindbladian):
        raise InputError(f"expected a Lindbladian or a Model, not {brief(system)}")
    return system


def rate_weights(system: Lindbladian) -> Mapping[str, Mapping[str, Number]]:
    """For each rate, the weight of each term's coefficient in it."""
    return system._rates
