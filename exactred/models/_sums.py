"""What the gallery's models are made from: sums of products of named operators, on a graph."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from .._model.graphs import Graph
from .._model.model import Model
from .._model.reading import OperatorReader
from .._model.site_sums import SiteSum
from .._numbers.numbers import Number
from .._operators import terms
from .._operators.letters import local_product
from .._operators.sites import Sites
from .._operators.wires_and_nodes import Nodes


def sum_of_products(products: Iterable[tuple[Number, Sequence[tuple[int, str]]]], space: Sites) -> SiteSum:
    """Σ weight·Π operator, where each operator is a pair (site, name)."""
    return SiteSum(terms.total(local_product(factors, space, weight) for weight, factors in products), space)


def with_adjoint(operator: SiteSum) -> SiteSum:
    return operator + operator.adjoint()


def model_on(
    graph: Graph,
    terms: dict[str, Any],
    *,
    wires: Sequence[Hashable] | None = None,
    nodes: Nodes | None = None,
) -> Model:
    """The model, with the record of how its weights were read. By default its sites are the nodes."""
    reader = OperatorReader(graph.reader.rule, graph.names if wires is None else wires, nodes=nodes)
    if nodes is None:
        reader.learn(lattice=graph.lattice)
    model = Model._read(terms, None, None, [], reader)
    model._floats += graph.reader.record
    model._notes = (*graph.notes, *model._notes)
    return model
