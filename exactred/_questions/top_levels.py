"""Where a boson's cut-off acts, as projectors that a result can test or measure.

The cut-off changes the dynamics only on the basis states from which some move (`_model/moves.py`) would lead
past it. We call those states the boson's *edge*. It is not always the top level:

- A pair drive a†² leads past the cut-off from the top two levels, and an even state may never be on the top.
- With N bosons on sites of N + 1 levels, the top level is occupied, and no hop can lead past it.
- Loss alone has no edge at all.
"""

import itertools
from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.sparse import SparseMatrix
from .._model.bosons import boson_sites, product_indices, product_sites
from .._model.model import Model
from .._model.moves import Move, move_difference, symbolic_moves
from .._model.operators import as_radical
from .._model.pauli import PauliSum
from .._model.site_sums import Given, SiteSum, Symbolic, on_space
from .._numbers.integers import Array
from .._numbers.numbers import ONE
from .._operators import terms
from .._operators.letters import local_product
from .._operators.local import LocalMatrix
from .._operators.sites import Sites
from .._systems.lindbladian import Lindbladian

Box: TypeAlias = dict[int, range]  # the basis states in which each of some sites has a level in a range

_LEVELS_FOR_MOVES = 64  # on a boson with no cut-off, which only has to show how the others move


class _BosonMoves:
    """The sites of a model with bosons, and all the moves that its dynamics makes on them."""

    def __init__(self, model: Model, jumps: list[Given], bosons: set[int]) -> None:
        self.sites: Sites = product_sites(model)
        self.bosons = bosons
        self._model = model
        self._jumps = jumps
        # Symbolic operators may act on far more basis states than can be listed.
        operators = [*model.generators.values(), *jumps]
        self._is_symbolic = self.sites.dim == model.dim and all(map(self._is_on_sites, operators))

    def _is_on_sites(self, operator: Given) -> bool:
        if isinstance(operator, SiteSum):
            return operator.space.levels == self.sites.levels and operator.scales_cheaply
        return isinstance(operator, PauliSum) and self.sites.are_two_level

    @cached_property
    def _levels(self) -> Array:
        """A row for each of the model's basis states, with the level of each site."""
        indices = product_indices(self._model)
        return np.column_stack([self.sites.levels_at(site, indices) for site in range(len(self.sites))])

    def _moves_of(self, operator: Given) -> set[Move]:
        if self._is_symbolic and isinstance(operator, Symbolic):
            return symbolic_moves(
                operator if isinstance(operator, SiteSum) else on_space(operator, self.sites)
            )
        entries = as_radical(operator).coefficients
        changes = np.unique(self._levels[entries.row_numbers()] - self._levels[entries.indices], axis=0)
        moves = set()
        for row in changes.tolist():
            moves.add(frozenset((site, change) for site, change in enumerate(row) if change))
        return moves

    @cached_property
    def moves(self) -> set[Move]:
        """Those of the Hamiltonian, of each jump A, and of each A†A."""
        moves: set[Move] = set()
        for term in self._model.generators.values():
            moves |= self._moves_of(term)
        for jump in self._jumps:
            of_jump = self._moves_of(jump)
            moves |= of_jump
            moves |= {move_difference(first, second) for first, second in itertools.permutations(of_jump, 2)}
        return moves

    def projector(self, boxes: list[Box]) -> Given:
        """A diagonal operator that is at least 1 on the states in the boxes, and 0 on all others."""
        if self._is_symbolic:
            return SiteSum(terms.total(self._product(box) for box in boxes), self.sites)
        is_inside = np.zeros(self._model.dim, dtype=bool)
        for box in boxes:
            conditions = [np.isin(self._levels[:, site], levels) for site, levels in box.items()]
            is_inside |= np.all(conditions, axis=0)
        inside = np.flatnonzero(is_inside)
        ones = Coordinates.whole(np.ones(len(inside), dtype=np.int64))
        return SparseMatrix.from_entries((self._model.dim, self._model.dim), inside, inside, ones)

    def _product(self, box: Box) -> terms.Terms:
        factors = []
        for site, levels in sorted(box.items()):
            factors.append((site, LocalMatrix(tuple((level, level, ONE) for level in levels))))
        return local_product(factors, self.sites)


class WatchedBoson:
    """One boson with a cut-off. Its projectors are made when they are first needed."""

    def __init__(self, lattice: _BosonMoves, site: int) -> None:
        self.site = site
        self.number = lattice.sites.places[site][0]  # as users count, to whom an electron is one site
        self.levels = lattice.sites.levels[site]
        self._lattice = lattice

    def _box_before(self, move: Move) -> Box:
        """The states from which this move would take this boson past its cut-off."""
        box = {}
        for site, change in move:
            levels = self._lattice.sites.levels[site]
            if site == self.site:
                box[site] = range(max(levels - change, 0), levels)
            elif change < 0:
                box[site] = range(-change, levels)
            elif site not in self._lattice.bosons:  # another boson may pass its own cut-off too
                box[site] = range(levels - change)
        return box

    @cached_property
    def _edge_boxes(self) -> list[Box]:
        rising = (move for move in self._lattice.moves if dict(move).get(self.site, 0) > 0)
        boxes = map(self._box_before, sorted(rising, key=sorted))
        return [box for box in boxes if all(box.values())]

    @property
    def has_edge(self) -> bool:
        """Whether some term raises this boson."""
        return bool(self._edge_boxes)

    @cached_property
    def edge(self) -> Given:
        """The operator that is positive on the edge, and 0 elsewhere. The boson must have an edge."""
        return self._lattice.projector(self._edge_boxes)

    @property
    def depth(self) -> int:
        """How many levels count as the top: the most that one term adds, and at least 1."""
        return max((len(box[self.site]) for box in self._edge_boxes), default=1)

    def _highest(self, count: int) -> Given:
        return self._lattice.projector([{self.site: range(self.levels - count, self.levels)}])

    @cached_property
    def top(self) -> Given:
        """The projector on the `depth` highest levels."""
        return self._highest(self.depth)

    def is_touched(self, occupies: Callable[[Given], bool]) -> bool:
        """Whether some states are on its highest level or its edge. `occupies` tests them on a projector."""
        if occupies(self._highest(1)):
            return True
        return self.depth > 1 and occupies(self.edge)


def watched_bosons(about: Model | Lindbladian) -> list[WatchedBoson]:
    """The bosons of a model or an open system: declared, or plain from their operators."""
    sites = [boson.site for boson in boson_sites(about)]
    if not sites:
        return []
    if (about if isinstance(about, Model) else about.model)._unbounded:
        about = about._cut_off(_LEVELS_FOR_MOVES)
    if isinstance(about, Model):
        lattice = _BosonMoves(about, [], set(sites))
    else:
        lattice = _BosonMoves(about.model, about._jump_operators, set(sites))
    return [WatchedBoson(lattice, site) for site in sites]
