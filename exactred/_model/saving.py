"""Writing a model file, which `_formats/model_files.py` reads back as an equal model.

Every number is written as exact text. A file says the lowest version that can hold its model, so that older
releases open it whenever they can. Version 2 is needed for kinds of sites, nodes, wires that are tuples,
products of parameters, open systems, and square roots that fit in no one field. Version 3 is needed for
electrons, for bosons with no cut-off, and for the `periodic=` and `edges=` that later sums over the sites
depend on.
"""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from .._arithmetic.radicals import RadicalMatrix
from .._base import toml_writing as toml
from .._base.errors import InputError, LimitError
from .._base.files import PathLike
from .._base.text import brief, digits
from .._numbers.fields import GAUSSIANS, RATIONALS, quadratic_field, require_joinable
from .._numbers.numbers import ZERO
from .._operators.factors import has_factors, is_function
from .._operators.lattice import Lattice, Numbering
from .._operators.parameters import Monomial, spelled_monomial
from .._operators.sites import Sites
from .fock_states import FockState
from .named_states import SiteFactor, SiteStates, is_mixed
from .pauli import PauliSum
from .reading import OperatorReader
from .site_sums import Given, Symbolic
from .states import (
    LABELS,
    LevelRequest,
    ProductState,
    RadicalState,
    StabilizerState,
    State,
    listed_amplitudes,
)

MODEL_FILE_VERSION = 3
# Under [terms] these are keys that were typed too low in the file, unless [monomials] lists them.
MISPLACED_KEYS = ("sites", "state", "states", "constant", "floats")
_LARGEST_DENSE = 16  # up to this size, a matrix or a vector is easier to read with its zeros


class OpenLines(NamedTuple):
    """What an open system adds to the file of its Hamiltonian. TOML wants all keys above the first table."""

    keys: Sequence[str] = ()
    tables: Sequence[str] = ()
    needs_version_3: bool = False


# Operators.


def sparse_text(size: int, entries: Iterable[tuple[int, int, object]]) -> str:
    """A square matrix, by its entries that are not zero."""
    return f"{{ size = {size}, entries = {toml.entry_array(entries)} }}"


def _has_own_field(operator: object) -> bool:
    """Whether the roots stand beside numbers such as 1 + √2, into which they must not be multiplied."""
    return isinstance(operator, RadicalMatrix) and operator.coefficients.field not in (RATIONALS, GAUSSIANS)


def _factored_entries(matrix: RadicalMatrix) -> list[tuple[int, int, str]]:
    """The entries in order, each written as (coefficient)*sqrt(radicand)."""
    coefficients = matrix.coefficients
    pairs = zip(coefficients.values.numbers(), matrix.radicands.tolist())
    texts = (f"({value})*sqrt({digits(radicand)})" for value, radicand in pairs)
    return sorted(zip(coefficients.row_numbers().tolist(), coefficients.indices.tolist(), texts))


def _operator_text(operator: Given) -> str:
    if isinstance(operator, Symbolic):
        return toml.quoted(operator)
    size = operator.shape[0]
    if _has_own_field(operator):
        return sparse_text(size, _factored_entries(RadicalMatrix.of(operator)))
    if size > _LARGEST_DENSE:
        return sparse_text(size, operator.entries())
    return toml.long_array(toml.array(map(toml.quoted, row)) for row in operator.to_dense().tolist())


# States.


def _vector_text(state: State, reader: OperatorReader) -> str:
    """A state by its amplitudes, under the names that the model has for its basis states."""
    amplitudes = listed_amplitudes(state)
    if reader.nodes:
        keys = [f"|{reader.nodes.names[index]}>" for index in amplitudes]
    elif reader.sites and not reader.sites.are_two_level:
        keys = [",".join(map(str, reader.sites.levels_of(index))) for index in amplitudes]
        if list(amplitudes.values()) == [1]:
            return toml.quoted(keys[0])
    elif state.dim <= _LARGEST_DENSE:
        return toml.array(toml.quoted(amplitudes.get(index, ZERO)) for index in range(state.dim))
    elif state.dim.bit_count() == 1:
        keys = [f"{index:0{state.sites}b}" for index in amplitudes]
    else:
        keys = [digits(index) for index in amplitudes]
    return toml.inline_table(zip(keys, map(toml.quoted, amplitudes.values())))


def product_text(factors: Sequence[SiteFactor], reader: OperatorReader) -> str:
    """A label if each site's state has a name, and otherwise a list with the amplitudes of the others."""
    if not any(isinstance(factor, RadicalMatrix) for factor in factors):
        labels = [str(factor) for factor in factors]
        are_characters = reader.sites is None and max(map(len, labels)) == 1
        separator = "" if are_characters else ","
        return toml.quoted(separator.join(labels))
    texts = []
    for factor in factors:
        if isinstance(factor, RadicalMatrix) and is_mixed(factor):
            texts.append(f"{{ density = {sparse_text(factor.shape[0], factor.entries())} }}")
        elif isinstance(factor, RadicalMatrix):
            texts.append(toml.array(toml.quoted(value) for (value,) in factor.tolist()))
        else:
            texts.append(toml.quoted(factor))
    return f"{{ product = {toml.array(texts)} }}"


def state_text(state: State | LevelRequest, reader: OperatorReader) -> str:
    """A state in the form in which it is held, so that a product on many sites is never written out."""
    if isinstance(state, LevelRequest):
        at = toml.inline_table((name, toml.quoted(value)) for name, value in state.at.items())
        return f"{{ level = {state.level}, eigenspace = {toml.boolean(state.whole)}, at = {at} }}"
    if isinstance(state, FockState):
        if isinstance(state.content, SiteStates):
            return product_text(state.content.factors, reader)
        keys = [",".join(map(str, levels)) for levels in state.content]
        return toml.inline_table(zip(keys, map(toml.quoted, state.content.values())))
    if isinstance(state, ProductState):
        labels_are_qubits = not reader.nodes and (reader.sites is None or reader.sites.are_two_level)
        if labels_are_qubits and state.label and state.factors == tuple(LABELS[name] for name in state.label):
            return toml.quoted(state.label)
        factors = (toml.array(map(toml.quoted, factor)) for factor in state.factors)
        return f"{{ product = {toml.array(factors)} }}"
    if isinstance(state, StabilizerState):
        signed = (f"-{string!r}" if sign < 0 else repr(string) for sign, string in state.stabilizers())
        return f"{{ stabilizers = {toml.array(map(toml.quoted, signed))} }}"
    return _vector_text(state, reader)


def state_lines(texts: Sequence[str]) -> list[str]:
    """The line that gives these states, if there are any."""
    if len(texts) > 1:
        return [f"states = {toml.array(texts)}"]
    return [f"state = {text}" for text in texts]


# The space.


def _name_text(name: Hashable) -> str:
    """A wire or a node. One that is no integer, text or tuple is saved as it prints."""
    if isinstance(name, tuple):
        return toml.array(map(_name_text, name))
    return digits(name) if type(name) is int else toml.quoted(name)


def _space_lines(reader: OperatorReader, generators: Iterable[Given]) -> list[str]:
    """What is known of the sites, the wires and the nodes."""
    lines = []
    sites = reader.sites
    if sites is None:
        # Text does not show idle qubits at the end. All the sums have the same number, so this is one line.
        counts = {operator.sites for operator in generators if isinstance(operator, PauliSum)}
        lines += [f"sites = {count}" for count in counts]
    elif reader.space.has_dims:
        lines.append(f"dims = {toml.array(map(str, sites.levels))}")
    else:
        # Declared qubits are listed too, as only they have operators such as n0.
        lines.append(f"sites = {toml.array(map(toml.quoted, _kind_names(sites)))}")
    for key, names in (("wires", reader.wires.names), ("nodes", reader.nodes.names)):
        texts = [_name_text(name) for name in names]
        if len(set(texts)) < len(texts):
            raise InputError(f"two {key} print alike, so a file could not tell them apart. Rename them.")
        if texts:
            lines.append(f"{key} = {toml.array(texts)}")
    return lines + _lattice_lines(reader)


def _kind_names(sites: Sites) -> list[str]:
    starts = Numbering(Lattice(), sites, ()).starts
    return ["electron" if site in sites.electrons else sites.names[site] for site in starts]


def _lattice_lines(reader: OperatorReader) -> list[str]:
    lattice = reader.space.lattice
    if not lattice.is_declared:
        return []
    lines = ["periodic = true"] if lattice.is_periodic else []
    if lattice.edges is not None:
        rows = []
        for first, second, weight in Numbering(lattice, reader.sites, reader.wires.names).bonds():
            rows.append(toml.array([str(first), str(second), toml.quoted(weight)]))
        lines.append(f"edges = {toml.array(rows)}")
    return lines


# The file.


def _fits_one_field(value: Given | State | LevelRequest) -> bool:
    """Whether version 1 holds it, as that joins the square roots of a matrix or a vector."""
    matrix = value.radical_entries()[1] if isinstance(value, RadicalState) else value
    try:
        if isinstance(matrix, RadicalMatrix):
            require_joinable(map(quadratic_field, set(matrix.radicands.tolist()) - {1}))
    except LimitError:
        return False
    return not _has_own_field(value)


def powers_text(monomial: Monomial) -> str:
    """A function, such as cos(phi), has its power in a table, which tells it from a name."""
    pairs = []
    for name, power in monomial.items():
        pairs.append((str(name), f"{{ power = {power} }}" if is_function(name) else str(power)))
    return toml.inline_table(pairs)


def _monomial_lines(monomials: Mapping[str, Monomial]) -> list[str]:
    """The table for the terms whose names do not spell their coefficients, in version 2."""
    lines = []
    for term, monomial in monomials.items():
        # The order of the factors counts, as it decides the order of the parameters.
        is_spelled = list(monomial.items()) == list(spelled_monomial(term).items())
        if term in MISPLACED_KEYS or not is_spelled or has_factors([monomial]):
            lines.append(f"{toml.quoted(term)} = {powers_text(monomial)}")
    return ["", "[monomials]", *lines] if lines else []


def save_model(
    path: PathLike,
    generators: Mapping[str, Given],
    monomials: Mapping[str, Monomial],
    states: Sequence[State | LevelRequest],
    reader: OperatorReader,
    open_lines: OpenLines | None = None,
) -> None:
    """Write the file. `reader` is the model's, which knows its sites, wires and nodes."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"save needs the path of a file, not {brief(path)}")
    needs_version_2 = (
        reader.sites is not None
        or bool(reader.nodes)
        or open_lines is not None
        or any(isinstance(wire, tuple) for wire in reader.wires.names)
        or any(monomial != {term: 1} or term in MISPLACED_KEYS for term, monomial in monomials.items())
        or not all(map(_fits_one_field, [*generators.values(), *states]))
    )
    if reader.space.has_dims:
        # Text would be about the sites, and these sums are about the binary digits of an index.
        generators = {
            name: operator.matrix() if isinstance(operator, PauliSum) else operator
            for name, operator in generators.items()
        }
    added = open_lines or OpenLines()

    version = 2 if needs_version_2 else 1
    if (
        reader.space.lattice.is_declared
        or reader.space.unbounded
        or (reader.sites and reader.sites.electrons)
    ):
        version = 3
    if added.needs_version_3 or has_factors(monomials.values()):
        version = 3
    lines = [f"version = {version}"]
    lines += _space_lines(reader, generators.values())
    lines += state_lines([state_text(state, reader) for state in states])
    for name, operator in generators.items():
        if name not in monomials:
            lines.append(f"constant = {_operator_text(operator)}")
    lines += added.keys
    if monomials:
        lines += ["", "[terms]"]
        lines += [f"{toml.quoted(name)} = {_operator_text(generators[name])}" for name in monomials]
    if version > 1:
        lines += _monomial_lines(monomials)
    lines += added.tables
    toml.write_toml(path, lines)
