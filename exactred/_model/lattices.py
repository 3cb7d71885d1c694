"""What a reader learns for the sake of sums: `periodic=`, `edges=`, and the number of sites.

A sum over all sites needs their number before any operator is read. It is declared, or is that of the wires
or the graph. Failing those it is the highest site that the rest of the model names, and a note says so.
"""

import re
from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import InputError, located
from .._base.notes import guess, note
from .._base.text import brief, shorten
from .._operators.lattice import SPINS, Edge, Numbering, chain
from .._operators.sites import Sites
from .._operators.strings import words_of
from .._operators.wires_and_nodes import Wires
from .._text.indices import Binding, UnboundIndexError, index_name, is_spin_index
from .._text.paper_parser import PaperParser, needs_paper
from .._text.parser import Parser
from .._text.values import Affine
from .graphs import Graph, read_graph
from .pauli import PauliSum
from .reading import OperatorReader
from .site_sums import Given, Symbolic

_KEY_INDEX = re.compile(r"(?<=[^\W_])_(?:\{([^\W\d_])\}|([^\W\d_])\b)")  # as in gamma_i and gamma_{i}


def _update(reader: OperatorReader, **facts: Any) -> None:
    reader.learn(lattice=replace(reader.space.lattice, **facts))


def declare_lattice(
    reader: OperatorReader, sites: Any, periodic: Any = False, edges: Any = None, *, is_numbered: bool = False
) -> int | None:
    """Take `sites=`, `periodic=` and `edges=`. As with `declare`, a number of qubits is returned.

    With `is_numbered`, the reader's wires came with an expression, and are the numbers of its sites.
    """
    if not isinstance(periodic, bool | np.bool_):
        raise InputError(f"periodic= is True or False, not {brief(periodic)}")
    qubits = reader.declare(sites)
    graph = None
    if edges is not None:
        with located("edges"):
            graph = read_graph(edges, periodic=bool(periodic) and isinstance(edges, int), reader=reader)
        if graph.names and not reader.wires.names:
            reader.wires = Wires(graph.names)
    _give_wires_spins(reader)
    if is_numbered and reader.wires.names:
        count = len(reader.sites) if reader.sites else qubits
        if count not in (None, len(reader.wires.names)):
            raise InputError(
                f"there are {len(reader.wires.names)} wires, but {count} sites. Give one for each."
            )
        _update(reader, has_own_numbers=True)
    if graph is None and not periodic:
        return qubits
    if not reader.sites:
        size = qubits or len(reader.wires.names) or (graph.size if graph else None)
        if size is None:
            raise InputError("a ring needs its number of sites, as in sites=8 or --sites 8")
        qubits = reader.declare(size)
    numbering = Numbering(reader.space.lattice, reader.sites, reader.wires.names)
    if periodic and max(numbering.numbers) - min(numbering.numbers) >= len(numbering.numbers):
        raise InputError("the wires of a ring must be consecutive numbers, or names")
    placed = None if graph is None else _placed_edges(graph, numbering, is_counted=sites is not None)
    _update(reader, is_periodic=bool(periodic), edges=placed, is_declared=True)
    return qubits


def notice_ring(operators: Collection[Given], reader: OperatorReader) -> None:
    """Remember if the terms join each site to the next and the last to the first, and no others.

    An observable that is summed over bonds is then more likely meant on the ring than on an open chain.
    """
    lattice = reader.space.lattice
    sums = [operator for operator in operators if isinstance(operator, Symbolic)]
    count = max((operator.sites for operator in sums), default=0)
    if lattice.is_periodic or lattice.edges is not None or count < 3:
        return
    ring = {(1 << edge.first) | (1 << edge.second) for edge in chain(count, periodic=True)}
    bonds = set()
    for operator in sums:
        for string in operator.terms:
            # A fermion's hop carries Z's between its ends, so the flips say which sites it joins.
            sites = (string.x or string.z) | sum(1 << site for site, _ in words_of(string))
            if sites.bit_count() == 2:
                if sites not in ring:
                    return
                bonds.add(sites)
    if bonds == ring:
        _update(reader, looks_like_ring=True)


def _give_wires_spins(reader: OperatorReader) -> None:
    """An electron's wire names its two fermions."""
    starts = Numbering(reader.space.lattice, reader.sites, ()).starts if reader.sites else []
    if reader.sites and reader.sites.electrons and len(reader.wires.names) == len(starts):
        wires: list[Hashable] = []
        for start, wire in zip(starts, reader.wires.names):
            wires += [(wire, spin) for spin in SPINS] if start in reader.sites.electrons else [wire]
        reader.wires = Wires(wires)
    if reader.sites and reader.sites.electrons:
        numbers = Numbering(reader.space.lattice, reader.sites, reader.wires.names).numbers
        reader.learn(sites=Sites(reader.sites.kinds, reader.sites.electrons, numbers))


def _placed_edges(graph: Graph, numbering: Numbering, *, is_counted: bool) -> tuple[Edge, ...]:
    """The graph's edges between positions. Its nodes are wires, or the numbers that subscripts use."""
    labels = numbering.names if graph.names else numbering.numbers
    position_of: dict[Hashable, int] = {label: position for position, label in enumerate(labels)}

    def position(node: int) -> int:
        label = graph.names[node] if graph.names else node
        if label not in position_of:
            raise InputError(
                f"edges: the node {brief(label)} is none of the {len(numbering.starts)} sites. List the nodes"
                " in their order with wires=, as in wires=[1, 2, 3] or --wires 1..3."
            )
        return position_of[label]

    edges = tuple(Edge(position(first), position(second), weight) for first, second, weight in graph.edges)
    if edges and not (is_counted or numbering.names or any(0 in edge[:2] for edge in edges)):
        guess(
            "no edge has the node 0, but it is a site, and sums over the sites include it. If the nodes count"
            " from 1, say so with wires=. If not, give sites=."
        )
    return edges


def _sites_named(value: Any, mode: str, reader: OperatorReader) -> tuple[int, bool]:
    """The number of qubits that an operator asks for, and whether it sums over all sites."""
    if isinstance(value, PauliSum):
        return value.sites, False
    if not isinstance(value, str):
        shape: Any = getattr(value, "shape", ())
        return (int(shape[0]).bit_length() - 1 if len(shape) == 2 else 0), False
    lattice = reader.space.lattice
    try:
        if needs_paper(value, mode, None, lattice):
            paper = PaperParser(value, mode, Wires(), None, lattice, is_even=True, is_survey=True)
            paper.parse(is_trial=True)
            return paper.sites, paper.needs_size
        parser = Parser(value, mode, is_even=True)
        parser.parse(is_trial=True)
        return parser.sites, False
    except InputError as error:  # it is raised again when the text is read, and its place is known
        has_free_index = isinstance(error, UnboundIndexError)
        if mode == "operator" and not has_free_index:
            return _sites_named(value, "model", reader)  # a jump may have parameters
        return 0, has_free_index


def count_sites(values: Collection[Any], mode: str, reader: OperatorReader) -> None:
    """If some of these texts speak of all sites and their number is unknown, take it from the others."""
    lattice = reader.space.lattice
    if reader.sites or lattice.size or reader.space.basis:
        return
    if not any(isinstance(value, str) and needs_paper(value, mode, None, lattice) for value in values):
        return
    if reader.wires.names:
        _update(reader, size=len(reader.wires.names))
        return
    counts, needs = zip(*(_sites_named(value, mode, reader) for value in values))
    if any(needs) and max(counts):
        _update(reader, size=max(counts))
        note(f"the sites are 0 to {max(counts) - 1}, the highest that is named. For more, give sites=.")


def settle_size(dim: int | None, reader: OperatorReader) -> None:
    """Later sums run over all the model's qubits. Those that were read already must have done so too."""
    if reader.sites or dim is None or dim.bit_count() != 1:
        return
    qubits = dim.bit_length() - 1
    if reader.space.lattice.size not in (None, qubits):
        raise InputError(
            f"the sums ran over {reader.space.lattice.size} sites, but the model has {qubits}. Give their"
            f" number, as in sites={qubits}."
        )
    if not reader.nodes and not reader.space.basis:
        _update(reader, size=qubits)


def for_each_site(value: Any, reader: OperatorReader) -> list[tuple[dict[str, str], Symbolic]] | None:
    """For text with a free index, such as Sm_i: each value of the index, with its operator. Else None."""
    numbered = values_for_each_site(value, "operator", reader)
    if numbered is None:
        return None
    parser, values = numbered
    return [(indices, reader.sum_of(parser.operator_of(parsed), parser.sites)) for indices, parsed in values]


def values_for_each_site(
    value: Any, mode: str, reader: OperatorReader
) -> tuple[Parser, list[tuple[dict[str, str], Affine]]] | None:
    """The same in either of the parser's modes: the parser, and what it makes of each value of the index.

    An operator that reaches past the end of an open chain, even in part, is left out.
    """
    lattice = reader.space.lattice
    if (
        not isinstance(value, str)
        or reader.nodes
        or not needs_paper(value, "operator", reader.sites, lattice)
    ):
        return None
    parser = PaperParser(value, mode, reader.wires, reader.sites, lattice)
    scopes: list[dict[str, Binding]] = [{}]
    while True:
        parser.scope = scopes[0]
        try:
            parser.parse(is_trial=True)
            break
        except UnboundIndexError as error:
            if parser.has_summed(error.index):
                raise
            scopes = _with_index(scopes, error.index, parser.numbering)
        except InputError:
            break  # it is raised again below, or by the caller
    if not scopes[0]:
        return None
    reader.note_names(value, reader.sites)
    operators = []
    for parser.scope in scopes:
        operator = parser.parse()
        if not (operator.is_outside or operator.is_cut):
            values = {index: str(binding.value) for index, binding in parser.scope.items()}
            operators.append((values, operator))
    if not operators:
        raise InputError(f"{shorten(value)!r} fits on none of the sites {parser.numbering}")
    return parser, operators


def _with_index(
    scopes: list[dict[str, Binding]], index: str, numbering: Numbering
) -> list[dict[str, Binding]]:
    values: Collection[int | str] = SPINS if is_spin_index(index, numbering) else numbering.numbers
    if not values:
        raise InputError(
            f"the index {index} stands for each site, but their number is not known. Give sites=."
        )
    if values is not SPINS and any(isinstance(binding.value, int) for binding in scopes[0].values()):
        raise InputError("only one index may stand for each site. List the operators of pairs one by one.")
    return [{**scope, index: Binding(value)} for scope in scopes for value in values]


def with_indices(key: str, values: Mapping[str, str]) -> str:
    """A name or a rate such as gamma_i, with the value of its index put in."""

    def numbered(match: re.Match[str]) -> str:
        index = index_name(match[1] or match[2])
        return f"_{values[index]}" if index in values else match[0]

    return _KEY_INDEX.sub(numbered, key)


def terms_for_each_site(terms: dict[str, Any], reader: OperatorReader) -> dict[str, Any]:
    """The terms, with one such as {"h_i": "X_i"} as a term for each site."""
    expanded: dict[str, Any] = {}
    for name, value in terms.items():
        with located(f"term {shorten(name)!r}"):
            operators = for_each_site(value, reader) if _KEY_INDEX.search(name) else None
            if not operators or with_indices(name, operators[0][0]) == name:
                expanded[name] = value
                continue
            monomial = reader.monomials.get(name, {name: 1})
            for values, operator in operators:
                numbered = with_indices(name, values)
                if numbered in terms or numbered in expanded:
                    raise InputError(f"there would be two terms named {shorten(numbered)!r}")
                expanded[numbered] = operator
                reader.monomials[numbered] = {with_indices(key, values): n for key, n in monomial.items()}
    return expanded
