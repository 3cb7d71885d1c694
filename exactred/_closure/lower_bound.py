"""The lower bound: the closure's dimension modulo one prime, by the cheapest method that reaches it.

Vectors of the closure that are independent modulo a prime are independent over ℂ. Three methods find some:

1. Forcing (`forcing.py`) needs next to no elimination. It suits sparse maps with fine grades, and often
   fills the space.
2. A recurrence (`recurrences.py`) needs only sparse products. It is tried on one wide grade, and is kept only
   if it fills the space.
3. Spinning (`spinning.py`) always works. It closes whatever forcing has left.

The choice changes the time and the form of the certificate. The bound is proved whichever is made.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.modular import Echelon
from .._arithmetic.sparse import SparseMatrix
from .._numbers.integers import Array
from .._numbers.primes import Place
from .forcing import Forcing, force
from .grading import Graded, grade_labels
from .recurrences import Probe, filling_probe
from .spinning import Batch, spin

# Fewer coordinates do not make two grades that are worth their own eliminations.
_FEWEST_GRADED = 96
# Below this many coordinates, spinning costs less than setting up forcing. On an open Ising chain in mixed
# fields, the bound takes 9 ms with forcing and 8 without at 128 coordinates, and 23 against 30 at 512.
_FEWEST_FORCED = 256
# Below this many, spinning costs less than a vain search for clusters.
_FEWEST_CLUSTERED = 2048
# Forcing and recurrences pay only if at most one entry in this many is not zero.
_SPARSE = 16
# Forcing that stalls before one coordinate in this many saves spinning next to nothing.
_FORCED_SHARE = 4
# Below this width, an elimination is as fast as twice as many sparse products. For two random maps with
# four entries a row, a recurrence takes 25, 73 and 184 ms at widths 400, 1000 and 2000, and spinning takes
# 22, 110 and 470.
_NARROWEST_PROBED = 1000


class LinkOrigin(NamedTuple):
    """What a certificate needs of a link: the number of its map, and of the grade on which it acts."""

    generator: int
    source: int


@dataclass(frozen=True, eq=False)
class LowerBound:
    """Why the closure has at least `dim` dimensions modulo the prime, and so over ℂ.

    Either the `probe` proves it alone, or some coordinates are forced, and the words of the `batches` are
    independent on the others.

    Attributes:
        place: Where the residues were taken.
        dim: The bound.
        order: The coordinates, listed grade by grade.
        grades: The run of each grade in that list.
        forcing: The steps that force coordinates, which may be none.
        batches: The words that spinning found.
        link_origins: Where each link comes from, by the numbers that the batches use.
        probe: A sequence whose shortest recurrence is as long as there are coordinates.
    """

    place: Place
    dim: int
    order: Array
    grades: Sequence[slice]
    forcing: Forcing
    batches: Sequence[Batch] = ()
    link_origins: Sequence[LinkOrigin] = ()
    probe: Probe | None = None

    def reordered(self) -> "LowerBound":
        """The same bound, with the coordinates numbered as they come in its `order`."""
        forcing = self.forcing.renumbered(np.argsort(self.order))
        probe = self.probe
        if probe is not None:
            probe = replace(probe, covector=probe.covector[self.order])
        return replace(self, order=np.arange(len(self.order)), forcing=forcing, probe=probe)


BoundedProblem: TypeAlias = tuple[LowerBound, Graded, list[Echelon]]


def lower_bound(
    maps: Sequence[SparseMatrix], starts: ExactMatrix, place: Place, *, may_force: bool = True
) -> BoundedProblem:
    """The bound, the problem in the bound's order, and the closure's part in each grade at the place.

    The list of parts is empty if forcing or a recurrence filled the space, so that nothing was spun.
    """
    size = starts.shape[0]
    is_sparse = size >= _FEWEST_FORCED and all(_SPARSE * len(matrix.indices) <= size**2 for matrix in maps)
    is_graded = is_sparse or size >= _FEWEST_GRADED
    labels = grade_labels(maps, size, place) if is_graded else np.zeros(size, dtype=np.int64)

    forcing = Forcing.nothing()
    if is_sparse and may_force:
        forcing = force(maps, starts, labels, place, clusters=size >= _FEWEST_CLUSTERED)
        if len(forcing.coordinates) * _FORCED_SHARE < size:
            forcing = Forcing.nothing()
    graded = Graded.of(maps, starts, labels, forcing.coordinates)
    full_bound = LowerBound(place, size, graded.order, graded.grades, forcing)
    if graded.forced == size:
        return full_bound, graded, []

    if is_sparse and len(graded.grades) == 1 and size >= _NARROWEST_PROBED:
        probe = filling_probe(maps, starts, place)
        if probe is not None:
            return replace(full_bound, probe=probe), graded, []

    echelons, batches = spin(graded, place)
    dim = sum(echelon.rank for echelon in echelons)
    origins = [LinkOrigin(link.generator, link.source) for link in graded.links]
    return LowerBound(place, dim, graded.order, graded.grades, forcing, batches, origins), graded, echelons
