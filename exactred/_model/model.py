"""The parameterised Hamiltonian H(λ) = H0 + Σ λk Hk, as users hold it.

A model never changes once it is made. `building.py` reads its operators, and this class answers for them. It
holds them twice: `_generators` are in the orthonormal basis, as the user gave them, and `_scaled` has them in
the basis that the methods work in. `_parameters` says what each is multiplied by.

A model with a boson that has no cut-off has only the first, as symbolic sums. Its `dim` and `_scaled` refuse,
and with them every method that needs a finite space. `_cut_off` gives a model that has both.
"""

import copy
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from .._adapters.origins import refuse_graph
from .._adapters.sympy_polynomials import split_matrix
from .._base.errors import InputError, located
from .._base.notes import collected_notes
from .._base.text import brief, count_text, plural, shorten
from .._base.wrong_guesses import AskedByFunctions
from .._float_rules.float_reader import FloatReader
from .._float_rules.float_record import FloatRecord
from .._numbers.numbers import ONE, Number
from .._operators.parameters import CONSTANT_NAME, MonomialKey, Parameters, monomial_key
from .._operators.sites import QUBIT, Sites
from .._operators.strings import IDENTITY, PauliString
from .building import BuiltModel, all_terms, build, interpolated_terms, named_terms, parse_hamiltonian
from .description import hamiltonian_lines
from .fixing import after_adding_terms, fixed_level, fixed_terms, named_values, values_record
from .former_names import FormerNames
from .lattices import declare_lattice
from .operators import Operator, are_equal, given_total
from .pauli import PauliSum
from .points import is_several, point_values, read_point, read_some_values
from .reading import OperatorReader, as_pauli
from .saving import save_model
from .scaling import ScaledModel, by_spanning_forest, choose_scaling
from .site_sums import Given, SiteSum
from .space import KnownSpace
from .states import LevelRequest, State


class Model(FormerNames, AskedByFunctions):
    """A Hamiltonian H0 + Σ λk Hk, with Hermitian operators and real parameters.

    Two models are equal if they have the same dimension, parameters and operators. `print` shows the
    Hamiltonian.

    Args:
        terms: A dict from each parameter's name to its operator, or a list of operators, which get the names
            p1, p2, .... An operator is text, a matrix, `er.on_sites(...)`, or another library's object. An
            object with parameters of its own, such as QuTiP's `[H0, [H1, f]]`, gives all the terms.
        constant: H0, if there is one.
        sites: The kind of each site, such as ["boson-10", "qubit"], or a number of qubits. A "boson" has no
            cut-off.
        floats: The rule by which floats are read: "auto" (the default), "strict", "decimal", "binary" or
            "snap". States, parameters and operators that are given later follow it too.
        state: The initial state that a question uses when it is given none.
        wires: The order of named wires. Integers are the numbers that sums and subscripts give the sites.
        adjoints: Take each operator A that is not Hermitian with its adjoint. It becomes the two terms (A +
            A†)/2 and (A − A†)/2i, whose names end in _re and _im.
        periodic: Whether an index such as i+1 wraps around in a sum. Otherwise such terms are left out.
        edges: The bonds of a sum over <i,j>: a list, a NetworkX graph, or the path of an edge-list file. The
            default is a chain.

    Raises:
        InputError: An operator cannot be read, is not Hermitian, or does not fit the others.

    Examples:
        >>> er.Model({"B": "X0 + X1", "J": "Z0 Z1"})
        <Model on 2 sites, with parameters B, J>
    """

    _uncut: "Model | None" = None  # the user's model, if this one has a cut-off that holds an orbit of it
    _fixed_values: Mapping[str, Number] = {}  # what `fixed` has put in, which an observable may still name

    def __init__(
        self,
        terms: Any,
        constant: Any = None,
        sites: Any = None,
        *,
        floats: str | None = None,
        state: Any = None,
        wires: Iterable[Hashable] | None = None,
        adjoints: bool = False,
        periodic: bool = False,
        edges: Any = None,
    ) -> None:
        with collected_notes() as notes:
            whole = all_terms(terms, constant)
            reader = OperatorReader(floats, wires)
            reader.monomials = whole.monomials
            states = [] if state is None else [state]
            qubits = declare_lattice(reader, sites, periodic, edges)
            built = build(whole.terms, whole.constant, qubits, states, reader, adjoints)
        self._hold(built, notes)

    def _hold(self, built: BuiltModel, notes: Iterable[str]) -> None:
        self._dim = built.dim
        self._generators = built.generators
        self._parameters: Parameters = built.parameters
        if built.scaled is not None:
            self._scaled = built.scaled
        self._states = built.states
        self._known = built.known
        self._floats = built.floats
        self._wires = built.wires
        self._notes = tuple(notes)

    @classmethod
    def _of(cls, built: BuiltModel, notes: Iterable[str]) -> "Model":
        """From parts that are exact and fit together already."""
        model = cls.__new__(cls)
        model._hold(built, notes)
        return model

    @classmethod
    def _read(
        cls,
        terms: dict[str, Any],
        constant: Any,
        sites: Any,
        states: Sequence[Any],
        reader: OperatorReader,
        adjoints: bool = False,
    ) -> "Model":
        """From named terms and any number of states, with a reader that may know of the space already."""
        with collected_notes() as notes:
            built = build(terms, constant, sites, states, reader, adjoints)
        return cls._of(built, notes)

    @classmethod
    def parse(
        cls,
        text: str,
        sites: Any = None,
        *,
        floats: str | None = None,
        state: Any = None,
        adjoints: bool = False,
        wires: Iterable[Hashable] | None = None,
        periodic: bool = False,
        edges: Any = None,
    ) -> "Model":
        """From one expression, a polynomial in its parameters.

        Args:
            text: The Hamiltonian. Every name that is no operator is a parameter. Each product of parameters
                multiplies one term, and the rest is H0.
            sites: As for `Model`.
            floats: As for `Model`.
            state: As for `Model`.
            adjoints: As for `Model`.
            wires: The sites' numbers in the text, such as [1, 2, 3], or their names.
            periodic: As for `Model`.
            edges: As for `Model`.

        Returns:
            The model.

        Raises:
            InputError: The text cannot be read. The message gives the column.

        Examples:
            >>> er.Model.parse("Z0 Z1 + J*(X0 X1 + Delta*Y0 Y1)").terms
            {'J': X0 X1, 'J*Delta': Y0 Y1}
            >>> er.Model.parse("J*sum(Z_i Z_{i+1}, i)", sites=3, periodic=True).terms
            {'J': Z0 Z1 + Z1 Z2 + Z0 Z2}
        """
        reader = OperatorReader(floats, wires)
        states = [] if state is None else [state]
        with collected_notes() as notes:
            qubits = declare_lattice(reader, sites, periodic, edges, is_numbered=True)
            terms, constant = parse_hamiltonian(text, reader)
            built = build(terms, constant, qubits, states, reader, adjoints)
        return cls._of(built, notes)

    @classmethod
    def from_sympy(
        cls,
        matrix: Any,
        sites: Any = None,
        *,
        floats: str | None = None,
        state: Any = None,
        adjoints: bool = False,
        wires: Iterable[Hashable] | None = None,
        periodic: bool = False,
        edges: Any = None,
    ) -> "Model":
        """From a sympy matrix whose entries are polynomials in its symbols, which are taken to be real.

        Args:
            matrix: The Hamiltonian. Each product of symbols multiplies one term, and the rest is H0.
            sites: As for `Model`.
            floats: As for `Model`.
            state: As for `Model`.
            adjoints: As for `Model`.
            wires: As for `Model`.
            periodic: As for `Model`.
            edges: As for `Model`.

        Returns:
            The model.

        Raises:
            InputError: An entry has a function, a root or a quotient of a symbol.

        Examples:
            >>> from sympy import Matrix, symbols
            >>> g, w = symbols("g w")
            >>> list(er.Model.from_sympy(Matrix([[w, g * w], [g * w, g**2]])).terms)
            ['w', 'g^2', 'g*w']
        """
        with collected_notes() as notes:
            model = cls(
                split_matrix(matrix),
                None,
                sites,
                floats=floats,
                state=state,
                adjoints=adjoints,
                wires=wires,
                periodic=periodic,
                edges=edges,
            )
        model._notes = tuple(notes)
        return model

    @classmethod
    def from_samples(
        cls,
        samples: Iterable[tuple[Any, Any]],
        sites: Any = None,
        *,
        floats: str | None = None,
        state: Any = None,
        wires: Iterable[Hashable] | None = None,
        periodic: bool = False,
        edges: Any = None,
    ) -> "Model":
        """From the Hamiltonian at several points, if it is affine in its parameters (Proposition 3.4).

        Args:
            samples: Pairs (point, H at that point). M parameters need M + 1 points that lie in no common
                hyperplane. Any more are checked.
            sites: As for `Model`.
            floats: As for `Model`.
            state: As for `Model`.
            wires: As for `Model`.
            periodic: As for `Model`.
            edges: As for `Model`.

        Returns:
            The one affine model through the samples.

        Raises:
            InputError: The points are too few, or the samples lie on no affine model.

        Examples:
            >>> er.Model.from_samples([({"h": 1}, "Z0 + X0"), ({"h": 3}, "Z0 + 3 X0")]).constant
            Z0
        """
        pairs = list(samples) if is_several(samples) else []
        if not pairs or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            raise InputError(
                "Model.from_samples needs pairs (point, operator), such as ({'h': 1}, 'Z0 + X0')"
            )
        # As the terms of one model, the samples are put on one space and are checked to be Hermitian.
        named = {f"sample {k}": operator for k, (_, operator) in enumerate(pairs)}
        sampled = cls(
            named, None, sites, floats=floats, state=state, wires=wires, periodic=periodic, edges=edges
        )
        operators = list(sampled.terms.values())
        points = [named_terms(point_values(point)) for point, _ in pairs]
        reader = FloatReader(floats)
        model = cls(*interpolated_terms(points, operators, reader))
        for index, (point, operator) in enumerate(zip(points, operators)):
            if not are_equal(model.hamiltonian(point, floats=floats), operator):
                raise InputError(f"sample {index} does not lie on the affine model through the others")
        # The terms are differences of samples, so no sample's rounded factor is common to a whole term.
        model._floats = after_adding_terms(sampled.floats) + values_record(reader)
        model._states = sampled.states
        model._wires = sampled.wires
        model._notes = sampled.notes
        model._known = sampled._known
        return model

    @property
    def dim(self) -> int:
        """The dimension d of the space. If a boson has no cut-off there is none, and this raises an error."""
        if self._dim is None:
            raise self._refusal()
        return self._dim

    @cached_property
    def _scaled(self) -> ScaledModel:
        """The generators as the methods hold them. `_hold` sets this, unless a boson has no cut-off."""
        raise self._refusal()

    def _refusal(self) -> InputError:
        assert self._sites is not None
        return self._sites.refusal()

    @property
    def _unbounded(self) -> tuple[int, ...]:
        """The sites that are bosons with no cut-off."""
        return self._known.unbounded

    def _require_finite(self, what: str) -> None:
        """Refuse `what`, such as "er.algebra", unless the user gave every boson a cut-off."""
        (self._known.uncut or self._known).require_finite(what)

    def _cut_off(self, levels: int | Mapping[int, int], *, holds_orbit: bool = False) -> "Model":
        """The same model with this many levels on each unbounded site, or with a number for each.

        Each term's matrix is the corner of its infinite one, so that a a† stays a†a + 1. With `holds_orbit`,
        the levels have been proved to hold an orbit, and the result stands for this model on that orbit.
        """
        assert self._sites is not None
        sites = self._sites.cut_off(levels)
        generators: dict[str, Given] = {}
        for name, operator in self._generators.items():
            assert isinstance(operator, SiteSum)
            generators[name] = operator.cut_off(sites)
        scaled = choose_scaling(generators, sites.dim)
        known = replace(self._known, sites=sites, uncut=self._sites if holds_orbit else None)
        states = self._states if holds_orbit else ()
        built = BuiltModel(
            sites.dim, generators, self._parameters, scaled, states, known, self._floats, self._wires
        )
        model = Model._of(built, self._notes)
        model._uncut = self if holds_orbit else None
        model._fixed_values = self._fixed_values
        return model

    @property
    def _ambient_dim(self) -> Any:
        """The dimension of the space that the user gave: an integer, or `math.inf`."""
        return math.inf if self._dim is None or self._known.uncut else self._dim

    @property
    def sites(self) -> int | None:
        """The number of sites. A model of matrices has none, unless d is a power of 2, for qubits."""
        if self._sites is None or (self._known.digits and not self._known.is_one_site):
            return self.qubits
        return len(self._sites)

    @property
    def qubits(self) -> int | None:
        """The number of qubits that the space is made of, if it is."""
        has_larger_sites = self._sites is not None and self._known.has_kinds and not self._sites.are_two_level
        return None if has_larger_sites or self.dim.bit_count() != 1 else self.dim.bit_length() - 1

    @property
    def kinds(self) -> tuple[str, ...] | None:
        """The kind of each site, such as ("boson-10", "qubit"), if the model has sites."""
        if self._sites is not None:
            return self._sites.names
        return None if self.qubits is None else (QUBIT.name,) * self.qubits

    @property
    def _sites(self) -> Sites | None:
        """The sites as the methods know them, if they were declared or came with the operators."""
        return self._known.sites

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names that `at=` takes, in order."""
        return self._parameters.names

    @property
    def monomials(self) -> dict[str, dict[str, int]]:
        """For each term, the power of each parameter in its coefficient."""
        return {name: dict(monomial) for name, monomial in self._parameters.monomials.items()}

    @property
    def terms(self) -> dict[str, Given]:
        """Each operator but H0, under the name of its parameter, or of its product of parameters."""
        return {name: self._generators[name] for name in self._parameters.monomials}

    @property
    def constant(self) -> Given | None:
        """H0, if there is one."""
        return self._generators[CONSTANT_NAME] if self._parameters.has_constant else None

    @property
    def generators(self) -> dict[str, Given]:
        """H0, if there is one, and the terms. Words are spelled with these names."""
        return dict(self._generators)

    def _scaled_hamiltonian(self, point: Mapping[str, Number]) -> Operator:
        """H at an exact point, in the scaled basis."""
        return self._scaled.hamiltonian(self._parameters.coefficients(point))

    def _scaled_for(self, states: Sequence[State]) -> "Model":
        """The same model, in a scaled basis that keeps these states' square roots out of the field too."""
        if self._scaled.suits(states):
            return self
        model = copy.copy(self)
        model._scaled = by_spanning_forest(self._generators, self.dim, states)
        return model

    @property
    def states(self) -> tuple[State | LevelRequest, ...]:
        """The initial states that a question uses when it is given none."""
        return self._states

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._floats

    @property
    def wires(self) -> tuple[Hashable, ...]:
        """The names of the sites, if they have any."""
        return self._wires

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The names of the basis states, in order, if they have any, as those of a walk on a graph do."""
        return self._known.nodes.names

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out when the model was read, a sentence for each."""
        return tuple(dict.fromkeys([*self._notes, *self._parameters.bound_notes()]))

    def _reader(self, floats: str | None = None) -> OperatorReader:
        """A reader for states and operators on this model's space."""
        return OperatorReader(floats or self._floats.rule, self._wires, space=self._known)

    def operator(self, value: Any, *, floats: str | None = None) -> Given:
        """Read an operator on this model's space, exactly.

        Args:
            value: Text, a matrix, or another library's operator. It need not be Hermitian.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            A symbolic sum, or for a matrix an exact sparse one.

        Raises:
            InputError: It cannot be read, or does not fit the model's space.

        Examples:
            >>> er.models.ising(2).operator("X0 X0 Z1")
            Z1
        """
        return self._operator(value, self._reader(floats))

    def _operator(self, value: Any, reader: OperatorReader) -> Given:
        reader.where = "the operator"
        with located(reader.where):
            operator = reader.fitted(reader.operator(value), self._dim)
            named = reader.wires.names
            if named != self._wires and len(named) != self.sites:
                raise InputError(
                    f"it names the wire {brief(named[0])}, but the model's sites have no names."
                    " Give the model wires=, or number the wires."
                )
            return operator

    def hamiltonian(self, at: Any = None, *, floats: str | None = None) -> Given:
        """The exact operator H(λ) at one point.

        Args:
            at: An exact value for each parameter: a dict, or a list in the parameters' order.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            A symbolic sum if every term is one, and otherwise an exact matrix.

        Raises:
            InputError: A value is missing or not real.

        Examples:
            >>> er.Model.parse("Z0 + h*X0").hamiltonian({"h": "1/2"})
            Z0 + X0/2
        """
        values = self._parameters.coefficients(read_point(at, self.parameters, self._reader(floats)))
        return given_total([operator * values.get(name, ONE) for name, operator in self._generators.items()])

    def fixed(self, values: Mapping[Any, Any], *, floats: str | None = None) -> "Model":
        """The model with these parameters put in exactly, and the others still free.

        Terms that are left with the same product of parameters are added, since they cannot vary apart. So a
        special value may give a smaller orbit. The sites, states and notes are kept.

        Args:
            values: An exact value for each of some parameters.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            A model whose parameters are the others, in the same order.

        Raises:
            InputError: A name is no parameter, a value is not real, or the model's state is an eigenstate at
                other values.

        Examples:
            >>> er.Model.parse("J*(X0 X1 + Delta*Z0 Z1) + h*Z0").fixed({"Delta": 2}).terms
            {'J': X0 X1 + 2*Z0 Z1, 'h': Z0}
        """
        given = named_values(values, self.parameters)
        reader = self._reader(floats)
        with collected_notes() as notes:
            exact = read_point(given, list(given), reader)
        return self._fixed(exact, values_record(reader), notes)

    def _fixed(self, values: Mapping[str, Number], record: FloatRecord, notes: Iterable[str]) -> "Model":
        """As `fixed`, for values that have been read, with the record and the notes of that reading."""
        generators, parameters, has_sums = fixed_terms(self._generators, self._parameters, values)
        states = tuple(
            fixed_level(state, self.parameters, values, self._floats.rule)
            if isinstance(state, LevelRequest)
            else state
            for state in self._states
        )
        floats = self._floats + record
        if has_sums:
            floats = after_adding_terms(floats)
        scaled = None if self._dim is None else choose_scaling(generators, self._dim)
        built = BuiltModel(
            self._dim, generators, parameters, scaled, states, self._known, floats, self._wires
        )
        model = Model._of(built, dict.fromkeys([*self._notes, *notes]))
        model._fixed_values = {**self._fixed_values, **values}
        return model

    @property
    def is_pauli(self) -> bool:
        """Whether every operator is held as a Pauli sum."""
        return not self._unbounded and self._scaled.is_pauli

    def _pauli_strings(self) -> list[PauliString]:
        """The strings other than the identity that appear in any operator, each once."""
        if self.qubits is None:
            space = f"sites are {shorten(str(self._sites))}" if self._sites else f"dimension is {self._dim}"
            raise InputError(f"Pauli strings need qubits, and this model's {space}")
        strings: dict[PauliString, Number] = {}
        for operator in self._generators.values():
            expanded = as_pauli(operator)
            strings.update(expanded.terms)
        return [string for string in strings if string != IDENTITY]

    def overparameterized(self) -> "Model":
        """The pure Pauli model with one parameter for each Pauli string, such as c_Z0Z1.

        Raises:
            InputError: The model's space is not made of qubits.
        """
        strings = self._pauli_strings() or [IDENTITY]
        terms = {"c_" + repr(s).replace(" ", ""): PauliSum.of(s, self.qubits or 0) for s in strings}
        reader = self._reader()
        if not self._known.has_kinds:
            # The strings are about the digits of an index, whatever else is known of the space.
            reader.space = KnownSpace()
        model = Model._read(terms, None, self.qubits, self._states, reader)
        if not self._known.is_one_site:
            model._known = self._known
        model._floats = self._floats
        model._notes = self._notes
        return model

    def _by_monomial(self) -> dict[MonomialKey, Given]:
        """The generators in a form that equal models share.

        Their names are no use, as they depend on the order in which the parameters were first written. A
        constant of 0 is as good as none, and is left out.
        """
        generators = {}
        for name, operator in self._generators.items():
            monomial = self._parameters.monomial(name)
            if monomial or not operator.is_zero:
                generators[monomial_key(monomial)] = operator
        return generators

    def __eq__(self, other: object) -> bool:
        """Models are equal when they have the same space, parameters and operators."""
        if not isinstance(other, Model):
            return NotImplemented
        if self._dim != other._dim or (self._unbounded and self.kinds != other.kinds):
            return False
        ours = self._by_monomial()
        theirs = other._by_monomial()
        return ours.keys() == theirs.keys() and all(are_equal(ours[key], theirs[key]) for key in ours)

    def __hash__(self) -> int:
        return hash((self._dim, frozenset(self.parameters)))

    def _space_text(self) -> str:
        """What the model acts on, such as "on 3 sites"."""
        if self._unbounded:
            return f"on {shorten(str(self._sites))} (no cut-off)"
        if self._sites is not None and set(self._sites.kinds) != {QUBIT}:
            return f"on {shorten(str(self._sites))}"
        if self.is_pauli:
            return f"on {self.sites} {plural('site', self.sites or 0)}"
        return f"of dimension {count_text(self.dim)}"

    def __repr__(self) -> str:
        names = f"parameters {shorten(', '.join(self.parameters))}" if self.parameters else "no parameters"
        return f"<Model {self._space_text()}, with {names}>"

    def __str__(self) -> str:
        """The Hamiltonian, under a line that says what it acts on. Long sums are cut short."""
        return f"{repr(self)[1:-1]}\n{hamiltonian_lines(self._generators, self._parameters.monomials)}"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

    def to_sympy(self, at: Any = None, *, floats: str | None = None) -> Any:
        """H(λ) in sympy.

        Args:
            at: Exact values for some or all of the parameters. The others stay symbols.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            A matrix, with a symbol for each parameter that has no value.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        self._require_finite("to_sympy")
        values = read_some_values(at, self.parameters, self._reader(floats))
        return self._parameters.symbolic(self._generators, values)

    def save(self, path: Any) -> None:
        """Write a model file that `er.load` reads back equal, with its states. A failure leaves the old file.

        Args:
            path: The file's name, such as "ring.toml".

        Raises:
            InputError: The file cannot be written.
        """
        save_model(path, self._generators, self._parameters.monomials, self._states, self._reader())


def require_model(model: object) -> Model:
    if getattr(model, "is_open", False) is True:
        raise InputError(
            "this question has no meaning for an open system. A Lindbladian takes er.orbit, er.observables,"
            " er.reduce, er.steady_states, er.correlation and er.symmetries. Ask about its Hamiltonian with"
            " system.model, or about the algebra of H and the jumps with er.Model([...], adjoints=True)."
        )
    if not isinstance(model, Model):
        refuse_graph(model)
        maker = "er.Model.parse" if isinstance(model, str) else "er.Model"
        raise InputError(f"expected a Model, not {brief(model)}. Make one with {maker} or er.load.")
    return model
