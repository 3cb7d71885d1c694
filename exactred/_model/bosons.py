"""Which sites of a model are bosons with a cut-off, so that results can say whether it may decide them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._numbers.integers import Array
from .._operators.sites import Sites
from .model import Model
from .pauli import index_type
from .site_sums import Given, Symbolic


class BosonSite(NamedTuple):
    """A boson's site, and its number of levels."""

    site: int
    levels: int


def boson_sites(model_or_system: Any, more_operators: Iterable[Given] = ()) -> list[BosonSite]:
    """The declared bosons, those of QuSpin's basis, and the sites of dims whose operators are a boson's.

    An open system's jumps count among its operators, as do `more_operators`.
    """
    operators = list(more_operators)
    model = model_or_system
    if not isinstance(model, Model):
        model = model_or_system.model
        operators += model_or_system._jump_operators
    space = model._known
    if space.basis:
        sites = space.basis.sites if space.basis.is_cut_off else None
    elif space.has_dims or space.has_lone_dims:
        # Dims give no kinds. The ladder may show only in a jump, as in a cavity with H = n and loss.
        seen = set(map(id, space.matrices))
        unseen = [
            matrix for matrix in operators if not isinstance(matrix, Symbolic) and id(matrix) not in seen
        ]
        if unseen:
            space = replace(space, matrices=(*space.matrices, *unseen))
        sites = space.recognised
    else:
        sites = space.sites
    kinds = sites.kinds if sites else ()
    bosons = [site for site, kind in enumerate(kinds) if kind.family == "boson" and not kind.is_unbounded]
    if space.uncut:  # a cut-off that is proved to hold the orbit decides nothing
        bosons = [site for site in bosons if site not in space.uncut.unbounded]
    return [BosonSite(site, kinds[site].levels) for site in bosons]


def product_sites(model: Model) -> Sites:
    """The sites by which `boson_sites` numbers the bosons."""
    space = model._known
    return space.rival or space.sites_for(model.dim)


def product_indices(model: Model) -> Array:
    """The index of each of the model's basis states among all states of `product_sites`."""
    if basis := model._known.basis:
        return np.array(basis.indices, dtype=index_type(product_sites(model).dim))
    return np.arange(model.dim)
