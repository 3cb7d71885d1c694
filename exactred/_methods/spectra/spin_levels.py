"""Energy levels of qubits that are all interchangeable, on one copy of each total spin.

H acts alike on all copies of one total spin. So the search of energy_levels.py runs on about n²/4 coordinates
in place of 2ⁿ. Each seed lies in one total spin, and counts as often as the full space holds that spin.
Nothing of the full space's size is made until a vector is asked for.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._arithmetic.inertia import Skewed
from ..._arithmetic.matrices import ExactMatrix, hstack, require_dense
from ..._arithmetic.metrics import ListedMetric, Metric
from ..._arithmetic.sparse import SparseMatrix
from ..._base.deadlines import require_time
from ..._base.errors import LimitError
from ..._model.model import Model
from ..._numbers.integers import integer_array
from ..blocks.representations import TotalSpinRepresentation, all_interchangeable
from ..witnesses import InertiaWitness
from .energy_levels import EnergyLevel, Level

_FEW_SITES = 7  # up to here the full space is quick too, and its certificate keeps version 1
_MOST_SITES = 200  # more have over 10,000 coordinates by total spin, and the refusal suggests within=
_BYTES_PER_COORDINATE = 100  # of an amplitude, which has a coordinate for each degree of its field
_CURE = (
    "The energy and the multiplicity need no vector. For expectation values, look within the orbit of a"
    " symmetric state, as in er.eigenstate(model, at, within='0')."
)


def has_spin_levels(model: Model) -> bool:
    """Whether the model's levels are best found by total spin."""
    if not _FEW_SITES < (model.sites or 0) <= _MOST_SITES:
        return False
    # The weight at a boson's cut-off is watched in the full space, even if it has only two levels.
    has_bosons = any(kind.startswith("boson") for kind in model.kinds or ())
    return not has_bosons and all_interchangeable(model)


def _pairings(sites: int, pairs: int) -> Iterator[list[tuple[int, int]]]:
    """Ways to place singlets that give independent copies of a total spin, and all of them.

    They are the columns of the standard Young tableaux with two rows, of which the second has `pairs` boxes.
    """
    for second_row in itertools.combinations(range(sites), pairs):
        first_row = [site for site in range(sites) if site not in second_row]
        columns = list(zip(first_row, second_row))
        if all(first < second for first, second in columns):
            yield columns


def _on_copy(amplitudes: ExactMatrix, sites: int, singlets: list[tuple[int, int]]) -> ExactMatrix:
    """These singlets, times the state of the other sites that has amplitude m wherever m of them are 1."""
    states = np.arange(2**sites)
    signs = np.ones(len(states), dtype=np.int64)
    for first, second in singlets:
        signs *= ((states >> first) & 1) - ((states >> second) & 1)
    ones = np.zeros(len(states), dtype=np.int64)
    for site in set(range(sites)).difference(*singlets):
        ones += (states >> site) & 1
    return amplitudes.rows(ones).scaled_rows(signs)


class SpinLevel(EnergyLevel):
    """A level of the whole space. `matrix` acts on one copy of each total spin."""

    def __init__(self, model: Model, at: Any, level: int, *, whole: bool, floats: str | None) -> None:
        self._spins = TotalSpinRepresentation(model)
        self._edges = [run.start for run, _ in self._spins.sectors]
        super().__init__(model, at, level, whole=whole, floats=floats)

    @property
    def _size(self) -> int:
        return self._spins.size

    def _operator(self) -> tuple[SparseMatrix, Metric | Skewed]:
        matrix = self._spins.represent(self.model._scaled_hamiltonian(self._point))
        assert matrix is not None
        # Basis vector m of a sector is the sum of all states with m ones on the sites outside its singlets.
        weights = []
        for free in range(self._spins.sites, -1, -2):
            weights += [math.comb(free, ones) for ones in range(free + 1)]
        return matrix, ListedMetric(integer_array(weights))

    def _sectors_of(self, vectors: ExactMatrix) -> list[int]:
        """The sector in which each column lies, which is its number of singlets."""
        positions = vectors.values.nonzero.argmax(axis=0)
        return list(map(int, np.searchsorted(self._edges, positions, side="right") - 1))

    def _count(self, vectors: ExactMatrix) -> int:
        """For how many vectors of the full space these columns stand."""
        return sum(self._spins.sectors[sector][1] for sector in self._sectors_of(vectors))

    @cached_property
    def multiplicity(self) -> int:
        """The dimension of the eigenspace."""
        return self._count(self._levels[self._level].seeds)

    def _lifted(self, vectors: ExactMatrix) -> list[ExactMatrix]:
        """Each column on each copy of its total spin."""
        try:
            entry_bytes = _BYTES_PER_COORDINATE * vectors.field.degree
            require_dense(self.dim, self._count(vectors), "the exact eigenvector", entry_bytes)
        except LimitError as error:
            require_time()  # a limit on time has no other cure
            raise LimitError(f"{error} {_CURE}") from None
        sites = self._spins.sites
        lifted = []
        for index, sector in enumerate(self._sectors_of(vectors)):
            run, _ = self._spins.sectors[sector]
            amplitudes = vectors.columns([index]).rows(run)
            lifted += [_on_copy(amplitudes, sites, singlets) for singlets in _pairings(sites, sector)]
        return lifted

    @cached_property
    def _full_vectors(self) -> list[ExactMatrix]:
        return self._lifted(hstack(self._vectors))

    def _lower_levels(self) -> tuple[SparseMatrix, list[Level]]:
        matrix, _ = super()._operator()
        lower = self._levels[: self._level]
        return matrix, [replace(level, seeds=hstack(self._lifted(level.seeds))) for level in lower]

    def spin_witness(self) -> InertiaWitness:
        """The proof of the position and the multiplicity alone, which needs no vector of the full space."""
        return self._witness_of(self.matrix, self._levels[: self._level + 1])
