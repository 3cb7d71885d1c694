"""Building a model: from the user's arguments to exact Hermitian operators on one space.

The space is not known at the start: "Z0" fits any number of qubits, and a later term or an open system's jump
may ask for more. So the work has three steps, and `build` takes the last two.

1. `all_terms` or `parse_hamiltonian` names the terms and sets the constant apart. Nothing is read yet.
2. `read_terms` makes each operator exact, on as few sites as it needs. The reader learns of the space.
3. `assemble` settles the dimension, checks that each operator is Hermitian, fits it to the space, chooses the
   scaled basis, and reads the states.
"""

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from .._adapters.libraries import is_table, parameterised
from .._adapters.quspin import is_whole_list
from .._adapters.scalars import is_scalar
from .._arithmetic.matrices import ExactMatrix
from .._base.errors import InputError, located
from .._base.notes import note
from .._base.text import count_text, shorten
from .._float_rules.float_reader import FloatReader
from .._float_rules.float_record import FloatRecord
from .._numbers.numbers import ONE
from .._operators.forms import Parameterised
from .._operators.letters import ODD_TERM, is_odd
from .._operators.parameters import CONSTANT_NAME, Monomial, Parameters
from .._operators.sites import Sites
from .._text.hamiltonians import split_hamiltonian
from .._text.names import warn_of_twins
from .conventions import note_idle_sites
from .lattices import count_sites, notice_ring, settle_size, terms_for_each_site
from .operators import given_total, hermitian_parts, hermiticity_fault
from .pauli import PauliSum
from .points import name_text, read_point
from .reading import OperatorReader, is_label
from .scaling import ScaledModel, choose_scaling
from .site_sums import Given, SiteSum, Symbolic
from .space import KnownSpace, Source
from .state_input import read_state
from .states import LevelRequest, State

_NUMBER = re.compile(r"[-+0-9.e/ ]+")


class ReadTerms(NamedTuple):
    """A model's operators, exact but not yet fitted to one space. H0 is among them if `has_constant`."""

    operators: dict[str, Given]
    has_constant: bool

    def is_constant(self, name: str) -> bool:
        return self.has_constant and name == CONSTANT_NAME

    def place(self, name: str) -> str:
        """What a message calls this operator."""
        return "the constant term" if self.is_constant(name) else f"term {shorten(name)!r}"


class BuiltModel(NamedTuple):
    """All that a `Model` holds, but for its notes.

    Attributes:
        dim: The dimension of the space, or None if a boson has no cut-off.
        generators: The constant and the terms, Hermitian and in the orthonormal basis.
        parameters: What each generator is multiplied by.
        scaled: The same generators in the scaled basis, if the space is finite.
        states: The initial states.
        known: What is known of the space.
        floats: What the rule for floats did.
        wires: The names of the sites, if they have any.
    """

    dim: int | None
    generators: dict[str, Given]
    parameters: Parameters
    scaled: ScaledModel | None
    states: tuple[State | LevelRequest, ...]
    known: KnownSpace
    floats: FloatRecord
    wires: tuple[Hashable, ...]


# Step 1: naming the terms.


def named_terms(terms: Any) -> dict[str, Any]:
    """A dict under its own keys. A list of operators, or a single one, gets the names p1, p2, ...."""
    if is_table(terms):
        named = {name_text(name): value for name, value in terms.items()}
        if len(named) < len(terms) or "" in named:
            raise InputError("the terms need names that are distinct and not empty")
        warn_of_twins(named)
        return named
    listed = list(terms) if _holds_several_operators(terms) else [terms]
    if listed and all(isinstance(row, list | tuple) and row and is_scalar(row[0]) for row in listed):
        raise InputError("this looks like one matrix. Give a list of operators, as in Model([matrix]).")
    return {f"p{index}": value for index, value in enumerate(listed, start=1)}


def _holds_several_operators(terms: Any) -> bool:
    """Whether it is one of Python's own collections, or a stack of matrices.

    Being iterable is not enough: many libraries' operators are, and QuSpin writes one operator as a list.
    """
    is_collection = (
        isinstance(terms, Iterable)
        and not isinstance(terms, str)
        and not hasattr(terms, "shape")
        and type(terms).__module__ == "builtins"
    )
    is_stack = getattr(terms, "ndim", 0) == 3
    return (is_collection or is_stack) and not is_whole_list(terms)


def _require_no_label_table(terms: dict[str, Any]) -> None:
    """Refuse {"XX": 1, "ZI": 2}. Its labels would become parameters, each of which multiplies a number."""
    numbers = (
        is_scalar(value) or (isinstance(value, str) and _NUMBER.fullmatch(value)) for value in terms.values()
    )
    if terms and all(is_label(name) and name.isupper() for name in terms) and all(numbers):
        raise InputError(
            "this looks like one table of labels. Give a list of operators, as in Model([table])."
        )


def all_terms(terms: Any, constant: Any) -> Parameterised:
    """The two arguments of `Model` as named terms and one constant."""
    if isinstance(terms, Parameterised):
        whole = terms
    else:
        whole = parameterised(terms) or Parameterised(named_terms(terms))
    _require_no_label_table(whole.terms)
    for sentence in whole.notes:
        note(sentence)
    if constant is None:
        return whole
    if whole.constant is not None:
        raise InputError("this Hamiltonian has a constant part already. Put all of H0 in one place.")
    return replace(whole, constant=constant)


def parse_hamiltonian(text: str, reader: OperatorReader) -> tuple[dict[str, Any], Symbolic | None]:
    """The terms and the constant of one expression. The reader keeps the terms' monomials."""
    if not isinstance(text, str):
        raise InputError("Model.parse needs text, such as 'Z0 Z1 + h*(X0 + X1)'")
    count_sites([text], "model", reader)
    read = split_hamiltonian(text, reader.wires, reader.sites, reader.space.lattice)
    parts, reader.monomials, constant, sites = read
    reader.note_names(text, reader.sites)
    terms = {name: reader.sum_of(part, sites) for name, part in parts.items()}
    return terms, reader.sum_of(constant, sites) if constant or not terms else None


def interpolated_terms(
    points: Sequence[Mapping[str, Any]], samples: Sequence[Given], reader: FloatReader
) -> tuple[dict[str, Given], Given | None]:
    """The terms and the constant of the affine family that is `samples[k]` at `points[k]`.

    Only as many samples are used as determine the family. The caller has to check the others.
    """
    names = list(points[0])
    # Row k is (1, λ_k), so that the samples are this matrix times the column (H0, H1, H2, ...).
    design = ExactMatrix.of([[ONE, *read_point(point, names, reader).values()] for point in points])
    independent_rows = design.T.rref()[1]
    if len(independent_rows) <= len(names):
        raise InputError(
            f"the points are not affinely independent: {len(names)} parameters need {len(names) + 1} points"
            " that lie in no common hyperplane."
        )
    solved = []
    for weights in design.rows(independent_rows).inverse().tolist():
        solved.append(given_total([samples[k] * weight for k, weight in zip(independent_rows, weights)]))
    constant, *terms = solved
    return dict(zip(names, terms)), None if constant.is_zero and terms else constant


# Step 2: reading each operator.


def read_terms(
    terms: dict[str, Any], constant: Any, reader: OperatorReader, jumps: Sequence[Any] = ()
) -> ReadTerms:
    """Make each operator exact. Jumps are not read, but have their say on the sites and the wires' order."""
    if constant is not None and CONSTANT_NAME in terms:
        raise InputError(f"{CONSTANT_NAME!r} names the constant. Give that parameter another name.")
    given = terms if constant is None else {CONSTANT_NAME: constant, **terms}
    values = [*given.values(), *jumps]
    reader.order_wires(values, has_sites=reader.space.source is Source.DECLARED)
    reader.survey(values)
    count_sites(values, "operator", reader)
    read = ReadTerms({}, has_constant=constant is not None)
    for name, value in terms_for_each_site(given, reader).items():
        reader.where = read.place(name)
        with located(reader.where):
            operator = reader.operator(value, is_even=True)
            if reader.sites and isinstance(operator, Symbolic) and is_odd(dict(operator.terms), reader.sites):
                raise InputError(ODD_TERM)
        read.operators[name] = operator
    return read


# Step 3: putting them on one space.


def _take_sites_of_sums(operators: Collection[Given], reader: OperatorReader) -> None:
    """Declare the sites of the longest sum. Other libraries' qutrits, like qubits, ask only for enough."""
    spaces = [operator.space for operator in operators if isinstance(operator, SiteSum)]
    if spaces and not reader.sites and not reader.space.basis:
        kinds = list(max(spaces, key=len).kinds)
        while len(kinds) < len(reader.wires.names):
            kinds.append(kinds[-1])
        reader.declare(Sites(kinds))


def _dimension(operators: Collection[Given], qubits: int | None, reader: OperatorReader) -> int | None:
    """The dimension, if it is finite. Sites or a matrix fix it, and Pauli sums only ask for enough qubits."""
    sites = reader.sites
    if qubits is not None:
        if sites and reader.space.has_kinds and not (sites.are_two_level and len(sites) == qubits):
            raise InputError(f"sites={qubits} means that many qubits, but the operators are on {sites}")
        return 1 << qubits
    if sites:
        return None if sites.unbounded else sites.dim
    if reader.space.basis:
        return reader.space.basis.size
    needed_qubits = max(len(reader.wires.names), 1)
    for operator in operators:
        if not isinstance(operator, PauliSum):
            return operator.shape[0]
        needed_qubits = max(needed_qubits, operator.sites)
    return 1 << needed_qubits


def _settle_space(operators: Collection[Given], qubits: int | None, reader: OperatorReader) -> int | None:
    """Fix the reader's space as one that holds all these operators, and return its dimension."""
    _take_sites_of_sums(operators, reader)
    dim = _dimension(operators, qubits, reader)
    node_count = len(reader.nodes.names)
    if node_count:
        reader.space.require_finite("a list of nodes")
    if dim and node_count and node_count != dim:
        raise InputError(f"there are {node_count} nodes, but the model's dimension is {count_text(dim)}")
    settle_size(dim, reader)
    notice_ring(operators, reader)
    reader.settle(operators)
    if dim and reader.space.source is Source.COUNTED and not reader.wires.names:
        note_idle_sites(operators, dim.bit_length() - 1)
    return dim


def _hermitian_terms(name: str, operator: Given, place: str, adjoints: bool, rule: str) -> dict[str, Given]:
    """The operator under its name or, with `adjoints`, its Hermitian parts under names of their own."""
    fault = hermiticity_fault(operator)
    if fault is None:
        return {name: operator}
    if not adjoints:
        cure = "" if rule == "snap" else ' If rounding is the cause, use floats="snap".'
        raise InputError(
            f"{place} is not Hermitian: {fault}. Add its adjoint. Or pass adjoints=True, which gives another"
            " model, with its two Hermitian parts as terms of their own: that suits the algebra of a unitary"
            f" or a jump operator, but not its dynamics. For loss, use er.Lindbladian.{cure}"
        )
    parts = zip((f"{name}_re", f"{name}_im"), hermitian_parts(operator))
    return {part_name: part for part_name, part in parts if not part.is_zero}


def _fitted_generators(
    read: ReadTerms, dim: int | None, reader: OperatorReader, adjoints: bool
) -> tuple[dict[str, Given], Parameters]:
    """The Hermitian generators on the settled space, and what each is multiplied by."""
    generators: dict[str, Given] = {}
    monomials: dict[str, Monomial] = {}
    for name, operator in read.operators.items():
        place = read.place(name)
        for part_name, part in _hermitian_terms(name, operator, place, adjoints, reader.rule).items():
            if part_name != name and part_name in read.operators:
                raise InputError(
                    f"{part_name!r} names a Hermitian part of {name!r}. Give that term another name."
                )
            with located(place):
                generators[part_name] = reader.fitted_term(part, dim)
            if not read.is_constant(part_name):
                monomials[part_name] = reader.monomials.get(part_name, {part_name: 1})
    # A constant that was split into Hermitian parts has become two terms, and is a constant no more.
    return generators, Parameters(monomials, has_constant=len(generators) > len(monomials))


def _read_states(
    states: Sequence[Any], dim: int | None, reader: OperatorReader
) -> tuple[State | LevelRequest, ...]:
    reader.where = "the state"
    parts: list[State | LevelRequest] = []
    with located(reader.where):
        for given in states:
            state = read_state(given, dim, reader)
            parts += state.parts() if isinstance(state, State) else [state]
    return tuple(parts)


def assemble(
    read: ReadTerms,
    qubits: int | None,
    states: Sequence[Any],
    reader: OperatorReader,
    adjoints: bool,
    jumps: Sequence[Given] = (),
) -> BuiltModel:
    """Put the operators on one space, which is large enough for an open system's jumps too.

    `qubits` is the number of qubits, if `sites=` was given as one.
    """
    dim = _settle_space([*read.operators.values(), *jumps], qubits, reader)
    generators, parameters = _fitted_generators(read, dim, reader, adjoints)
    scaled = None if dim is None else choose_scaling(generators, dim)
    exact_states = _read_states(states, dim, reader)
    return BuiltModel(
        dim, generators, parameters, scaled, exact_states, reader.space, reader.record, reader.wires.names
    )


def build(
    terms: dict[str, Any],
    constant: Any,
    sites: Any,
    states: Sequence[Any],
    reader: OperatorReader,
    adjoints: bool,
) -> BuiltModel:
    """Read and assemble named terms. A term's monomial is its name, unless `reader.monomials` has one."""
    if constant is None and not terms:
        raise InputError("a model needs at least one operator")
    qubits = reader.declare(sites)
    return assemble(read_terms(terms, constant, reader), qubits, states, reader, adjoints)
