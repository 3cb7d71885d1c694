"""Reading a model file's table: its sites, its terms and its states."""

import re
from collections.abc import Hashable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._arithmetic.radicals import exact_matrix
from .._base.errors import InputError, located, require_choice
from .._base.limits import require_memory
from .._base.notes import guess, note
from .._base.text import brief, shorten
from .._model.building import parse_hamiltonian
from .._model.lattices import declare_lattice
from .._model.named_states import basis_state, product_state, stabilizer_state
from .._model.reading import OperatorReader
from .._model.saving import MISPLACED_KEYS, MODEL_FILE_VERSION
from .._model.site_sums import Symbolic
from .._model.space import Source
from .._model.states import LevelRequest
from .._operators.forms import Form, OnWires, Sum
from .._operators.parameters import Monomial, require_small_powers, spelled_monomial
from .._operators.sites import QUBIT
from .._operators.spelling import with_lattice_sites
from .._operators.wires_and_nodes import Nodes
from .._text.names import warn_of_twins
from .documents import (
    Numeral,
    coefficient,
    nested_operator,
    require_keys,
)
from .doubles import with_doubles
from .file_content import Context
from .open_files import read_jumps, read_mixed_state, read_observables
from .powers import read_powers
from .radical_entries import read_radical_entries
from .recognition import KEYS, KEYS_SINCE_2, KEYS_SINCE_3, Parts, load_array, note_unused, operator_file
from .table_values import as_count, as_flag, as_list, as_table

_NAMES_LATTICE = re.compile(r"[^|]_|_\{|[·⋅]")  # a subscript or S0·S1, but not the unit |0><1|_2


def _file_name(value: dict[str, Any], folder: Path) -> Path:
    name = require_keys(value, ("file",), "a reference to a file")["file"]
    if not isinstance(name, str):
        raise InputError("file must be a name in quotes")
    return folder / name.replace("\\", "/")


def _placed_matrix(value: dict[str, Any], folder: Path, context: Context) -> Sum:
    """One matrix `on` a list of sites, or the sum over several such lists."""
    table = require_keys(value, ("matrix", "on"), "a matrix on sites")
    matrix, places = _operator(table.get("matrix", ""), folder, context), as_list(table.get("on"), "on")
    if isinstance(matrix, str | Form | Symbolic):
        raise InputError("matrix must be rows, { size, entries }, or a file that holds a matrix")
    placed = []
    for place in places if places and isinstance(places[0], list) else [places]:
        sites = [as_count(site, "a site", 0) for site in as_list(place, "each entry of `on`")]
        if not sites or len(set(sites)) < len(sites):
            raise InputError("on needs distinct sites, as in on = [0, 1] or on = [[0, 1], [1, 2]]")
        placed.append(OnWires(matrix, sites, None))
    return Sum([1] * len(placed), placed)


def _with_electrons(value: Any, reader: OperatorReader) -> Any:
    """In a file's tables, text with no subscript counts an electron as two sites, as in cdag0 c2."""
    sites = reader.sites
    if not (isinstance(value, str) and sites and sites.electrons) or _NAMES_LATTICE.search(value):
        return value
    text = with_lattice_sites(value, sites)
    if text != value:
        # A c with no spin, or a number past the last site, leaves no other reading.
        is_clear = re.search(r"\bc(?:dag)?_\{[0-9]+,", text) or _highest_number(value) > max(sites.places)[0]
        say = note if is_clear else guess
        say(
            f"in a model file, {shorten(value)!r} counts an electron as two sites, so it is read as"
            f" {shorten(text)!r}. For the lattice's sites, write subscripts, as in n_0 or n_{{0,up}}."
        )
    return text


def _highest_number(text: str) -> int:
    return max(map(int, re.findall(r"(?<=[a-zXYZ_])[0-9]{1,9}", text)), default=0)


def _operator(value: Any, folder: Path, context: Context) -> Any:
    keys = {key.lower() for key in value} if isinstance(value, dict) else set()
    if keys & {"matrix", "on"}:
        return _placed_matrix(value, folder, context)
    if "file" in keys:
        return operator_file(_file_name(value, folder), context)
    if "entries" not in keys:
        if keys and not any(set(key) <= set("ixyz_ 0123456789") or key == "paulis" for key in keys):
            require_keys(value, ("file", "size", "entries"), "the term")
        return nested_operator(_with_electrons(value, context.reader), context)
    listed = require_keys(value, ("size", "entries"), "a sparse matrix")
    size, entries = as_count(listed.get("size"), "size", 1), as_list(listed["entries"], "entries")
    require_memory(16 * size, "a matrix of this size")
    if not all(isinstance(entry, list) and len(entry) == 3 for entry in entries):
        raise InputError("each entry must be [row, column, value]")
    positions = [[as_count(each, "an index", 0) for each in entry[:2]] for entry in entries]
    if any(index >= size for pair in positions for index in pair):
        raise InputError(f"an entry is outside the matrix, whose indices run from 0 to {size - 1}")
    rows, columns = np.array(positions, dtype=np.int64).reshape(-1, 2).T
    values = [each[2] for each in entries]
    if (matrix := read_radical_entries((size, size), rows, columns, values)) is not None:
        return matrix
    return exact_matrix((size, size), rows, columns, [*map(coefficient, values)])


def _site_factor(value: Any, folder: Path, context: Context) -> Any:
    """One site of a product: its label, its amplitudes, or { density = matrix }."""
    if isinstance(value, dict):
        return _operator(
            require_keys(value, ("density",), "a mixed site").get("density", ""), folder, context
        )
    return list(map(coefficient, value)) if isinstance(value, list) else value


def _state(value: Any, folder: Path, context: Context) -> Any:
    if isinstance(value, list):
        return [coefficient(entry) for entry in value]
    if not isinstance(value, dict):
        if not isinstance(value, str) or isinstance(value, Numeral):
            label = shorten(value if isinstance(value, str) else brief(value), 20)
            raise InputError(f'put the label in quotes, as in state = "{label}"')
        return value
    keys = {key.lower() for key in value}
    if "file" in keys:
        return load_array(_file_name(value, folder))
    if keys & {"at", "level", "eigenspace"}:
        request = require_keys(value, ("at", "level", "eigenspace"), "an eigenstate")
        at = {name: coefficient(each) for name, each in as_table(request.get("at", {}), "at").items()}
        return LevelRequest(at, as_count(request.get("level", 0), "level", 0), as_flag(request, "eigenspace"))
    if "levels" in keys:
        levels = as_list(require_keys(value, ("levels",), "a basis state")["levels"], "levels")
        return basis_state([as_count(level, "a level", 0) for level in levels])
    if "product" in keys:
        factors = as_list(require_keys(value, ("product",), "a product state")["product"], "product")
        read = [_site_factor(factor, folder, context) for factor in factors]
        return product_state(read, floats=context.reader.rule)
    if "stabilizers" in keys:
        return stabilizer_state(
            as_list(require_keys(value, ("stabilizers",), "a state")["stabilizers"], "stabilizers")
        )
    return {key: coefficient(each) for key, each in as_table(value, "the state").items()}


def _molecule(table: dict[str, Any], context: Context) -> Parts:
    """A table of labels under "hamiltonian", beside other data, as symmer saves it."""
    note_unused(table, context)
    keys = {key.lower(): value for key, value in table.items()}
    bits = keys["data"].get("hf_array") if isinstance(keys["data"], dict) else None
    parts = Parts(constant=with_doubles(nested_operator(keys["hamiltonian"], context)))
    if isinstance(bits, list) and bits and all(str(bit) in ("0", "1") for bit in bits):
        note("the default state is the Hartree-Fock state in data.hf_array.")
        parts.states.append("".join(map(str, bits[::-1] if context.order == "right" else bits)))
    return parts


def _version(table: dict[str, Any]) -> int:
    """A file that names none has the lowest version that has its keys."""
    since = {f"`{key}`": 2 for key in KEYS_SINCE_2 if key in table}
    since |= {f"`{key}`": 3 for key in KEYS_SINCE_3 if key in table}
    if _has_kinds(table):
        since["kinds of site"] = 2
    version = as_count(table.get("version", max(since.values(), default=1)), "version", 1)
    if version > MODEL_FILE_VERSION:
        raise InputError(f"this model file has version {brief(version)}. Upgrade exactred to read it.")
    for feature, needed in since.items():
        if version < needed:
            raise InputError(f"a model file with {feature} needs version = {needed}")
    return version


def _has_kinds(table: dict[str, Any]) -> bool:
    sites = table.get("sites")
    return isinstance(sites, list) or (isinstance(sites, str) and any(map(str.isalpha, sites)))


def _name(value: Any, what: str) -> Hashable:
    if isinstance(value, list):
        return tuple(_name(part, what) for part in value)
    if not isinstance(value, str | int):
        raise InputError(f"each {what} must be a name, an integer, or a list of those")
    return value


def _reader(table: dict[str, Any], context: Context) -> OperatorReader:
    """The reader for the file's sites, wires and floats, unless the caller has named others."""
    wires, nodes = (
        [_name(each, key[:-1]) for each in as_list(table.get(key, []), key)] for key in ("wires", "nodes")
    )
    reader = OperatorReader(
        context.floats or table.get("floats"), context.reader.wires.names or wires, nodes=Nodes(nodes)
    )
    if {"sites", "dims"} <= set(table):
        raise InputError("a model file has `sites` or `dims`, and not both")
    if context.sites is not None:
        reader.declare(context.sites)
    elif _has_kinds(table):
        with located("sites"):
            reader.declare(table["sites"])
    elif "dims" in table:
        levels = [as_count(each, "each of dims", 2) for each in as_list(table["dims"], "dims")]
        reader.declare([QUBIT.name if each == 2 else f"qudit-{each}" for each in levels], Source.DESCRIBED)
    return reader


def _edges(value: Any, folder: Path) -> Any:
    """A list of [a, b] or [a, b, weight], or a file of them."""
    if isinstance(value, str | dict):
        return _file_name(value if isinstance(value, dict) else {"file": value}, folder)
    edges = []
    for edge in as_list(value, "edges"):
        entries = as_list(edge, "each edge")
        edges.append((*(_name(node, "node") for node in entries[:2]), *map(coefficient, entries[2:])))
    return edges


def _take_lattice(table: dict[str, Any], folder: Path, context: Context, qubits: int | None) -> None:
    periodic = as_flag(table, "periodic") if context.periodic is None else context.periodic
    edges = context.edges
    if edges is None and "edges" in table:
        edges = _edges(table["edges"], folder)
    sites = qubits if context.sites is None else context.sites
    declare_lattice(context.reader, sites or context.reader.sites, periodic, edges)


def _monomials(table: dict[str, Any], version: int, context: Context) -> dict[str, Monomial]:
    """Each term's coefficient. In version 1 its whole name is one parameter."""
    terms = as_table(table.get("terms", {}), "terms")
    listed = as_table(table.get("monomials", {}), "monomials")
    for stray in listed.keys() - terms.keys():
        raise InputError(f"monomials names {shorten(stray)!r}, which is not under [terms]")
    monomials: dict[str, Monomial] = {}
    owners: dict[frozenset[tuple[str, int]], str] = {}
    for term, value in terms.items():
        if term not in listed and (
            term in MISPLACED_KEYS
            or (term in ("adjoints", "periodic") and isinstance(value, bool))
            or (term == "observables" and "jumps" in table)
        ):
            raise InputError(
                f"`{term}` stands under [terms], so it would be a parameter. Move it above that line."
            )
        monomial = spelled_monomial(term)
        if term in listed:
            powers = as_table(listed[term], f"the monomial of {shorten(term)!r}")
            monomial = read_powers(powers)
            if not monomial or "" in monomial:
                raise InputError(f"the monomial of {shorten(term)!r} needs named parameters")
        elif version < 2:
            if sum(monomial.values()) > 1 and "version" not in table:
                note(f"{shorten(term)!r} is the name of one parameter. For a product, write version = 2.")
            monomial = {term: 1}
        require_small_powers(monomial)
        if (owner := owners.setdefault(frozenset(monomial.items()), term)) != term:
            raise InputError(
                f"{shorten(owner)!r} and {shorten(term)!r} are one product. Add their operators."
            )
        monomials[term] = monomial
    return monomials


def read_model_file(raw: dict[str, Any], folder: Path, context: Context) -> Parts:
    """The context's reader is replaced by one that knows the file's sites and monomials."""
    lowered = {key.lower(): value for key, value in raw.items()}
    if "data" in lowered and isinstance(lowered.get("hamiltonian"), dict):
        return _molecule(raw, context)
    table = require_keys(raw, KEYS, "the model file")
    version = _version(table)
    forms = ("hamiltonian" in table) + ("terms" in table or "constant" in table)
    if "observables" in table and "jumps" not in table:
        raise InputError("`observables` is for an open system. Add a table [jumps], which may be empty.")
    if forms > 1 or not (forms or "jumps" in table) or {"state", "states"} <= set(table):
        raise InputError(
            "a model file needs either `hamiltonian` or `[terms]` and `constant`,"
            " and one of `state` and `states` at most"
        )
    context.reader = _reader(table, context)
    if "order" in table:
        require_choice("order", table["order"], ("left", "right"))
        context.order = context.order or table["order"]
    parts = Parts(adjoints=as_flag(table, "adjoints"))
    if "sites" in table and not _has_kinds(table):
        parts.sites = as_count(table["sites"], "sites", 1)
    _take_lattice(table, folder, context, parts.sites)
    context.reader.monomials = _monomials(table, version, context)
    for name, value in table.get("terms", {}).items():
        with located(f"term {shorten(name)!r}"):
            parts.terms[name] = _operator(value, folder, context)
    warn_of_twins(name for monomial in context.reader.monomials.values() for name in monomial)
    for key in {"constant", "hamiltonian"} & set(table):
        with located(key):
            if key == "hamiltonian" and isinstance(table[key], str):
                parts.constant = nested_operator(table[key], context)
            else:
                parts.constant = _operator(table[key], folder, context)
            if key == "hamiltonian" and isinstance(parts.constant, str):
                parts.terms, parts.constant = parse_hamiltonian(parts.constant, context.reader)
    operator, state = (partial(read, folder=folder, context=context) for read in (_operator, _state))
    if "jumps" in table:
        parts.jumps = read_jumps(table["jumps"], operator)
        parts.observables = read_observables(table.get("observables", []), operator)
        state = partial(read_mixed_state, operator=operator, pure_state=state)
    with located("the state"):
        states = [table["state"]] if "state" in table else as_list(table.get("states", []), "states")
        parts.states = [*map(state, states)]
    return parts
