"""Reading a state from a label, kets, a dict, a vector or another library's object.

`read_state`, at the end, tells the forms apart. Whatever the form, the result is in the model's own basis,
even if that is a list of nodes or another library's. `state_labels.py` decides what a single label means.

The state is not normalised, and may be 0. Text such as ground(h=1) becomes a `LevelRequest`, as only the
methods can find an eigenstate.
"""

import re
from collections.abc import Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from .._adapters import libraries as adapters
from .._adapters.scalars import read_numbers
from .._adapters.stim import is_stabilizer_list
from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.radicals import RadicalMatrix, exact_matrix
from .._base.errors import InputError
from .._base.text import brief, count_text, shorten
from .._float_rules.float_record import FloatRecord
from .._numbers.numbers import ZERO, Number, square_root
from .._operators.forms import OnWires, Stabilizers
from .._operators.sites import Sites
from .._text.parser import Parser
from .._text.tokens import plain
from .._text.values import CONSTANT
from .fock_states import Amplitudes, FockState, require_factors
from .listed import require_sites, state_in
from .mode_states import ModeState
from .named_states import MIXED, SiteStates, as_site_states, basis_state, product_state, stabilizer_state
from .pauli import index_type
from .reading import OperatorReader
from .state_labels import as_index, is_level_of_lone_dims, labelled_state, level_or_key, site_levels
from .states import (
    LABELS,
    LevelRequest,
    ProductState,
    RadicalState,
    StabilizerState,
    State,
    VectorState,
    listed_amplitudes,
    vector_state,
)

_KET_PRODUCT = re.compile(r"\|[^|>]*+>(?: *+⊗? *+\|[^|>]*+>)++")
_LEVEL = re.compile(r"(ground|eigenstate|eigenspace)\s*(?:\((.*)\))?", re.DOTALL)
_ONE_LABEL = re.compile(r"[^|]*|\|[^|>]*>")
_NAMES_MODE_STATE = re.compile(r"\b(?:coherent|thermal) *\(", re.IGNORECASE)


def split_arguments(text: str) -> list[str]:
    """Split at the commas that are outside parentheses."""
    pieces = [""]
    depth = 0
    for character in text:
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
        if character == "," and not depth:
            pieces.append("")
        else:
            pieces[-1] += character
    return [piece.strip() for piece in pieces if piece.strip()]


def assignments(pieces: list[str]) -> dict[str, str]:
    """Parameter values from pieces such as "B=1/20"."""
    values: dict[str, str] = {}
    for piece in pieces:
        name, equals, value = (part.strip() for part in piece.partition("="))
        if not equals or name in values:
            raise InputError(f"cannot use {shorten(piece)!r}. Give each parameter once, as in B=1/20.")
        values[name] = value
    return values


def names_mode_state(value: Any) -> bool:
    """Whether it is a label with a coherent or a thermal state in it."""
    return isinstance(value, str) and bool(_NAMES_MODE_STATE.search(value))


def with_mode_states(value: Any, dim: int | None, reader: OperatorReader) -> Any:
    """A coherent or a thermal state, or a label that names some, as `SiteStates`. Anything else stays."""
    if isinstance(value, ModeState):
        return SiteStates([value], value.floats)
    if not names_mode_state(value):
        return value
    if reader.nodes and reader.nodes.find(value) is not None:
        return value
    words = split_arguments(plain(value).strip().removeprefix("|").removesuffix(">"))
    for word in filter(names_mode_state, words):
        is_one_call = _NAMES_MODE_STATE.match(word) and len(_NAMES_MODE_STATE.findall(word)) == 1
        if not is_one_call or not word.endswith(")"):
            raise InputError(
                f"cannot read {shorten(value)!r}. Give the sites' states between commas, as in"
                " 'coherent(1),0'. A sum of such states, such as a cat, needs its amplitudes as a vector."
            )
    if len(words) == 1:  # one for all, as in any label
        words *= len(reader.space.sites_for(dim, None if reader.sites else 1) if dim else reader.sites or ())
    return product_state(words, floats=reader.rule)


def _level_request(kind: str, arguments: str) -> LevelRequest:
    """From the name and the arguments in ground(h=1), eigenstate(2, h=1) or eigenspace(2, h=1)."""
    pieces = split_arguments(arguments)
    numbered = kind != "ground" and pieces and re.fullmatch(r"[0-9]{1,9}", pieces[0])
    level = int(pieces.pop(0)) if numbered else 0
    return LevelRequest(assignments(pieces), level, kind == "eigenspace")


def _node(key: Any, dim: int, reader: OperatorReader) -> State:
    """A named basis state. Where the nodes are product states, any label on their sites will do."""
    basis = reader.space.basis
    if basis and basis.sites and isinstance(key, str) and reader.nodes.find(key) is None:
        return labelled_state(key, dim, reader)
    if basis and basis.sites and isinstance(key, tuple):
        return _on_sites(basis_state(key), dim, reader)
    return VectorState(dim, np.array([reader.nodes.index(key)]), ExactMatrix.identity(1))


def _ket(key: Any, dim: int, reader: OperatorReader) -> State:
    """The state that one key names: a node, a label, a tuple of levels, or an index."""
    if reader.nodes:
        return _node(key, dim, reader)
    index = as_index(key, dim, reader) if isinstance(key, str) else key
    if isinstance(key, str) and index is None:
        return labelled_state(key, dim, reader)
    if isinstance(key, tuple):
        return _on_sites(basis_state(key), dim, reader)
    if isinstance(index, Integral) and 0 <= int(index) < dim:
        return VectorState(dim, np.array([int(index)], dtype=object), ExactMatrix.identity(1))
    raise InputError(f"{brief(index)} is neither a label nor an index below {count_text(dim)}")


def _on_sites(value: SiteStates | State, dim: int, reader: OperatorReader) -> State:
    """A state that is given site by site, or by stabilisers, in the model's basis."""
    space = reader.space
    if space.basis and not space.basis.may_be_qubits:
        sites = require_sites(space.basis)
        if isinstance(value, ProductState):
            value = as_site_states(value)
        return state_in(space.basis, value.on(sites) if isinstance(value, SiteStates) else value)
    # er.product_state took levels 0 and 1 for qubits, but the model's sites may have more.
    if isinstance(value, ProductState) and value.dim != dim and (space.sites or space.has_lone_dims):
        value = as_site_states(value)
    if isinstance(value, SiteStates):
        if reader.nodes:
            # A file keeps the names of QuSpin's states, which are their levels.
            for separator in ("", ","):
                name = separator.join(map(str, value.factors))
                if name in reader.nodes.names:
                    return _node(name, dim, reader)
        value = value.on(value.sites_in(space, dim))
    is_on_qubits = isinstance(value, ProductState | StabilizerState) and value.dim == dim
    if is_on_qubits and (space.nodes or space.rival):
        space.doubt_qubits("a state that is given site by site", dim)
    return value


def _superposition(pairs: list[tuple[Any, Number]], dim: int, reader: OperatorReader) -> State:
    """Σ amplitude·ket, for normalised kets, up to a factor common to all."""
    if any(is_level_of_lone_dims(key, dim, reader) for key, _ in pairs):
        pairs = [(level_or_key(key), amplitude) for key, amplitude in pairs]
    kets = [(_ket(key, dim, reader), amplitude) for key, amplitude in pairs]
    if len(kets) == 1:
        ket, amplitude = kets[0]
        if amplitude and isinstance(ket, ProductState):
            # It stays a product, whose amplitudes may be too many to list.
            (up, down), *others = ket.factors
            return ProductState([(up * amplitude, down * amplitude), *others])
    # A ket's amplitudes all have size 1, so its squared norm is their number. Each ket is scaled to the
    # smallest of these norms, which brings in no square root if they are all the same.
    smallest = min((ket.support_size for ket, _ in kets), default=1)
    total: dict[int, Number] = {0: ZERO}
    for ket, amplitude in kets:
        indices, values = ket.entries()
        weight = amplitude * square_root(Fraction(smallest, ket.support_size))
        for index, value in zip(indices.tolist(), values.values.numbers()):
            total[index] = total.get(index, ZERO) + value * weight
    rows = np.arange(len(total))
    amplitudes = exact_matrix((len(rows), 1), rows, 0 * rows, list(total.values()))
    return vector_state(dim, np.array(list(total), dtype=index_type(dim)), amplitudes)


def _from_text(text: str, dim: int, reader: OperatorReader) -> State | LevelRequest:
    """An eigenstate, a vector in brackets, one label or node, or a sum of kets."""
    text = plain(text).strip()
    if level := _LEVEL.fullmatch(text):
        return _level_request(level[1], level[2] or "")
    if text.startswith("[") and text.endswith("]"):
        return _from_vector(split_arguments(text[1:-1]), dim, reader)
    if reader.nodes and text == "+":
        return _from_vector(np.ones(dim, dtype=int), dim, reader)  # the uniform state of a walk
    if "|" not in text and reader.nodes:
        return _ket(text, dim, reader)
    if "|" not in text and is_level_of_lone_dims(text, dim, reader):
        return _ket(int(text), dim, reader)
    if text == "0" and reader.space.basis:
        return _ket(0, dim, reader)  # the vacuum of QuTiP's restricted space
    if "|" not in text:
        return labelled_state(text, dim, reader)
    return _from_mapping(_parsed_kets(text), dim, reader)


def _joined_kets(product: re.Match[str]) -> str:
    """|3>⊗|0> as |3,0>, and |01>|1> as |0,1,1>, since no level starts with 0."""
    labels = re.findall(r"\|([^|>]*)>", product[0])
    words = [",".join(label) if re.fullmatch("0[0-9]+", label) else label for label in labels]
    return f"|{','.join(words)}>"


def _parsed_kets(text: str) -> dict[str, Number]:
    """The amplitude of each ket in a sum of them."""
    value = Parser(_KET_PRODUCT.sub(_joined_kets, text), "state").parse()
    if value.coefficient(CONSTANT) or not all(name.startswith("|") for name in value.names):
        raise InputError("every term of a state needs a ket, as in |00> + i|11>")
    return {name: value.coefficient(name) for name in value.names}


def _with_amplitudes(table: Mapping[Any, Any], reader: OperatorReader) -> list[tuple[Any, Number]]:
    keys = list(table)
    amplitudes = read_numbers(table.values(), reader, lambda index: f"the amplitude of {brief(keys[index])}")
    return list(zip(keys, amplitudes))


def _from_mapping(table: Mapping[Any, Any], dim: int, reader: OperatorReader) -> State:
    return _superposition(_with_amplitudes(table, reader), dim, reader)


def _from_vector(value: Any, dim: int, reader: OperatorReader) -> State:
    if getattr(value, "is_deviation", False):
        raise InputError(
            "this needs a state vector. A deviation is for er.orbit, er.reduce and er.correlation."
        )
    if not hasattr(value, "__len__") and not hasattr(value, "tolist") and not hasattr(value, "shape"):
        raise InputError(f"cannot read {brief(value)} as a state. Give a label such as '0', or a vector.")
    listed = value if isinstance(value, list | tuple) and len(value) != dim else ()
    if listed and all(isinstance(item, str) and not item.strip("".join(LABELS)) for item in listed):
        raise InputError("this is a list of labels, not a vector. Give several states as separate arguments.")
    if isinstance(value, list | tuple) and any(getattr(item, "isket", False) for item in value):
        raise InputError(
            "this is a list of kets, not a vector. For one on each site, give qutip.tensor(kets). Give"
            " several states as separate arguments."
        )
    column = reader.matrix(value)
    if column.shape[0] == 1:
        column = column.T
    if column.shape != (dim, 1):
        found = f"{column.shape[0]} amplitudes" if column.shape[1] == 1 else f"the shape {column.shape}"
        site_count = len(reader.sites) if reader.sites else dim.bit_length() - 1
        cure = ""
        if column.shape == (site_count, 1):
            cure = f". For a level on each site, use er.basis_state({brief(value)})."
        if column.shape == (dim, dim):
            cure = ". A density matrix is for er.reduce, er.orbit and er.correlation."
        raise InputError(f"the state has {found}, but the model's dimension is {count_text(dim)}{cure}")
    if isinstance(column, RadicalMatrix):
        return RadicalState(dim, np.arange(dim), column)
    amplitudes = ExactMatrix(column.values.like(column.values.parts[:, :, None]))
    return VectorState(dim, column.row_numbers(), amplitudes)


def _on_wires(value: OnWires, dim: int, reader: OperatorReader) -> State:
    """A vector whose factors are named wires."""
    basis = reader.space.basis
    size = basis.sites.dim if basis and basis.sites else dim
    sites = [reader.wires.site(wire) for wire in value.wires]
    if sorted(sites) != list(range(len(sites))) or len(value.array) != size:
        raise InputError("the state's wires are not the model's. Give a state on all of them.")
    vector = value.array.reshape([value.levels or 2] * len(sites)).transpose(np.argsort(sites)).ravel()
    return _on_sites(_from_vector(vector, size, reader), dim, reader)


def _plain_state(value: Any, dim: int, reader: OperatorReader) -> State | LevelRequest:
    """As `read_state`, for anything but another library's object."""
    if isinstance(value, OnWires):
        return _on_wires(value, dim, reader)
    if isinstance(value, State) and hasattr(value, "_on_wires"):  # its sites have names
        value = value._on_wires(reader.wires.names)
    if isinstance(value, Stabilizers):
        value = stabilizer_state(value.generators)
    elif is_stabilizer_list(value):
        value = stabilizer_state(value)
    if isinstance(value, SiteStates | ProductState | StabilizerState):
        value = _on_sites(value, dim, reader)
    if isinstance(value, State) and value.dim != dim:
        raise InputError(
            f"the state has dimension {count_text(value.dim)}, but the model's is {count_text(dim)}"
        )
    if isinstance(value, State | LevelRequest):
        return value
    if isinstance(value, str):
        return _from_text(value, dim, reader)
    return _from_mapping(value, dim, reader) if adapters.is_table(value) else _from_vector(value, dim, reader)


def _can_only_be_node(value: Any, dim: int) -> bool:
    """Whether it is no vector, so that an error should say that there is no such node."""
    return isinstance(value, Integral) or (isinstance(value, tuple) and len(value) != dim)


# States of bosons with no cut-off.


def product_of_label(text: str, sites: Sites) -> SiteStates:
    """A label in which some sites may be maximally mixed: those where reading m as 0 and as 1 differs."""
    low, high = (site_levels(re.sub(f"{MIXED}(?! *=)", level, text), sites) for level in "01")
    factors = [first if first == second else MIXED for first, second in zip(low.factors, high.factors)]
    return SiteStates(factors)


def _by_levels(state: State, sites: Sites) -> Amplitudes:
    """The amplitudes of a vector on these finite sites."""
    return {tuple(sites.levels_of(index)): value for index, value in listed_amplitudes(state).items()}


def _fock_superposition(table: Mapping[Any, Any], sites: Sites, reader: OperatorReader) -> Amplitudes:
    """Σ amplitude·ket. It is added up on sites with room for every ket."""
    pairs = []
    highest = 0
    for key, amplitude in _with_amplitudes(table, reader):
        if isinstance(key, Integral) and len(sites) == 1:
            key = (key,)
        if not isinstance(key, str | tuple):
            raise sites.refusal(f"a basis state's index, such as {brief(key)},")
        ket = site_levels(key, sites) if isinstance(key, str) else basis_state(key)
        require_factors(ket, sites)
        highest = max(highest, FockState(sites, ket, ket.floats).highest_level or 0)
        pairs.append((key, amplitude))
    roomy = sites.cut_off(highest + 3)  # with two levels, a boson would be taken for a qubit
    return _by_levels(_superposition(pairs, roomy.dim, OperatorReader(sites=roomy)), roomy)


def _sites_of_orbit(value: Any) -> Sites | None:
    """For an eigenstate within an orbit of bosons with no cut-off, the finite sites that its vector is on."""
    space = value.model._known if isinstance(value, State) and hasattr(value, "model") else None
    return space.sites if space and space.uncut else None


def read_fock_state(value: Any, sites: Sites, reader: OperatorReader) -> FockState:
    """A label, a list of levels, kets or a product, on sites of which some are unbounded. It may be mixed."""
    value = with_mode_states(value, None, reader)
    if isinstance(value, FockState):
        if value.space != sites:
            raise InputError(f"it is a state on the sites {value.space}, and not on {sites}")
        return value
    if (finite := _sites_of_orbit(value)) and value.model._known.uncut == sites and len(value.parts()) == 1:
        return FockState(sites, _by_levels(value.parts()[0], finite), value.floats)
    if isinstance(value, str):
        text = plain(value).strip()
        if _LEVEL.fullmatch(text):
            raise sites.refusal("an eigenstate of the whole space")
        if text.startswith("["):
            raise sites.refusal("a vector of all amplitudes")
        is_label = _ONE_LABEL.fullmatch(text)
        value = product_of_label(text.lower(), sites) if is_label else _parsed_kets(text)
    has_one_for_each_site = isinstance(value, list | tuple) and len(value) == len(sites)
    if has_one_for_each_site and all(isinstance(level, Integral) for level in value):
        value = basis_state(value)
    if isinstance(value, ProductState):
        value = as_site_states(value)
    if isinstance(value, SiteStates):
        require_factors(value, sites)
        return FockState(sites, value, value.floats)
    if adapters.is_table(value):
        return FockState(sites, _fock_superposition(value, sites, reader), FloatRecord())
    if isinstance(value, LevelRequest):
        raise sites.refusal("an eigenstate of the whole space")
    raise InputError(
        f"give a label such as '{','.join('0' * len(sites))}', kets, or er.product_state, and not"
        f" {brief(value)}. {sites.refusal('A vector or a matrix')}"
    )


def within_cutoff(value: Any, reader: OperatorReader) -> Any:
    """If the cut-off is not the user's: the state as it is with none, as input for the reader's sites.

    So m or a coherent state is refused, and never cut short. A vector is about the listed levels already.
    """
    sites = reader.sites
    uncut = reader.space.uncut
    if sites is None or uncut is None:
        return value
    is_by_sites = isinstance(value, str | FockState | SiteStates | ModeState | ProductState | LevelRequest)
    is_levels = isinstance(value, list | tuple) and len(value) == len(sites)
    is_on_other_sites = _sites_of_orbit(value) not in (None, sites)
    if is_by_sites or is_levels or is_on_other_sites or adapters.is_table(value):
        return read_fock_state(value, uncut, reader).on(sites)
    return value


def read_state(value: Any, dim: int | None, reader: OperatorReader) -> State | LevelRequest:
    """A state in any form, on the reader's space of this dimension. It may be zero.

    The dimension is None if a boson has no cut-off.
    """
    if dim is None:
        assert reader.sites is not None
        fock_state = read_fock_state(value, reader.sites, reader)
        if fock_state.is_mixed:
            raise InputError(f"{fock_state!r} is mixed, and so is for er.reduce, er.orbit or er.correlation.")
        return fock_state
    value = within_cutoff(value, reader)
    value = with_mode_states(value, dim, reader)
    if reader.nodes and (reader.nodes.find(value) is not None or _can_only_be_node(value, dim)):
        return _ket(value, dim, reader)
    if not adapters.source(value):
        state = _plain_state(value, dim, reader)
        is_array = isinstance(value, np.ndarray | list | tuple) and not is_stabilizer_list(value)
        if is_array and isinstance(state, State):
            reader.check_plain_array(state)
        return state
    stored = adapters.plain_state(value)
    reader.note_layout(value, is_array=isinstance(stored, np.ndarray))
    state = _plain_state(stored, dim, reader)
    if isinstance(state, State):
        reader.check_qiskit_object(value, state)
    return state
