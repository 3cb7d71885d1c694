"""An estimate, before a large space is split, of the largest sector that will need dense algebra.

Splitting a million coordinates takes minutes, and is in vain if a sector is then too large for the MeatAxe.
Only `irreducible_sectors` can do without that, and it cannot serve a sector in three cases that show early:

- The sector belongs to a representation of the sites' permutations that is not rational, such as a momentum
  of a ring together with its conjugates. It then holds a block for each of them.
- No generator is diagonal, so that there are no grades.
- The sector is odd under a reflection, and each grade has no odd vectors or many, so that it has no seed.

A group acts freely on nearly all states of a large component. So a sector's share of that component is about
its ideal's share of the group's algebra. An estimate decides no result, only whether the job is refused.
"""

from collections.abc import Sequence

import numpy as np

from ..._arithmetic.components import linked_coordinates
from ..._arithmetic.matrices import require_dense
from ..._arithmetic.sparse import SparseMatrix
from ..._groups.permutation_groups import Permutation, PermutationGroup
from ..._numbers.integers import Array
from ..symmetries.visible_symmetries import Visible
from .colour_refinement import LARGEST_ORDER
from .representations import Representation, site_levels
from .sector_search import grades_of, require_room_for_components
from .symmetry_sectors import right_ideals

_QUICKLY_SPLIT = 2**16  # up to this dimension the split itself takes only seconds
_UNSEEN_ORDER = 4  # flips such as those of all X or all Z may shrink each sector by this factor more
_BYTES_PER_ENTRY = 100  # of a sector's dense matrix, for commuting generators; the MeatAxe needs twice that


def _dense_share(group: PermutationGroup, has_grades: bool) -> float:
    """The largest share of a component that one sector takes, among those that need dense algebra."""
    elements = list(group.elements())
    numbers = {element: number for number, element in enumerate(elements)}
    table = np.empty((len(elements), len(elements)), dtype=np.int64)
    for row, first in zip(table, np.array(elements)):
        row[:] = [numbers[tuple(product)] for product in first[np.array(elements)].tolist()]
    dims = [ideal.dim for ideal in right_ideals(table) if ideal.central is not None or not has_grades]
    return max(dims, default=0) / len(elements) / _UNSEEN_ORDER


def _reflections(group: PermutationGroup) -> list[Permutation]:
    """The permutations of order 2 that commute with all others. Each sector is even or odd under them."""
    found = []
    for element in group.elements():
        images = np.array(element)
        is_central = all((images[list(other)] == np.array(other)[images]).all() for other in group.generators)
        identity = np.arange(len(images))
        if is_central and (images != identity).any() and (images[images] == identity).all():
            found.append(element)
    return found


def _seedless_share(
    group: PermutationGroup, levels: Sequence[int], grades: Array, states: Array, has_flip: bool
) -> float:
    """The share of these states that an odd sector takes, if no grade has just one of its coordinates.

    If the flip of all qubits is a symmetry, the sector is one that is even under it.
    """
    order = len(list(group.elements()))
    for reflection in _reflections(group):
        images = np.arange(len(grades)).reshape(levels).transpose(reflection).ravel()
        moved = states[images[states] != states]
        if has_flip:
            # A state whose mirror image is its flip has no part in that sector.
            moved = moved[images[moved] != len(grades) - 1 - moved]
        odd_counts = np.unique(grades[moved], return_counts=True)[1] // 2
        # At most half of the group's sectors are odd, and they share out each grade's odd vectors.
        if len(moved) and odd_counts.min() > order // 2 * _UNSEEN_ORDER:
            return 1 / order / _UNSEEN_ORDER
    return 0


def _largest_component(
    maps: Sequence[SparseMatrix], levels: Sequence[int], group: PermutationGroup
) -> tuple[Array, PermutationGroup]:
    """The states of the largest connected component, and the permutations that keep it."""
    labels = linked_coordinates(maps)
    sizes = np.bincount(labels)
    largest = sizes.argmax()
    state = np.array(np.unravel_index((labels == largest).argmax(), levels))

    def keeps_it(permutation: Permutation) -> bool:
        return bool(labels[np.ravel_multi_index(tuple(state[list(permutation)]), levels)] == largest)

    return np.flatnonzero(labels == largest), group.subgroup(keeps_it, LARGEST_ORDER)


def require_small_sectors(full: Representation) -> None:
    """Refuse a large space, if its split would leave a sector that is too large for dense algebra."""
    levels = site_levels(full.model)
    if full.size <= _QUICKLY_SPLIT or levels is None:
        return
    require_room_for_components(full.maps)
    has_grades = any(matrix.is_diagonal and not matrix.is_scalar for matrix in full.maps)
    visible = Visible(full.model)
    if visible.expansion is None:
        return
    # The components take seconds to find, so first see whether any sector could be in question.
    whole_group = visible.group.subgroup(lambda _: True, LARGEST_ORDER)
    grades = grades_of(full.maps)
    has_flip = full.model.is_pauli and any(flip.x == full.size - 1 and not flip.z for flip in visible.flips)

    def share(group: PermutationGroup, states: Array) -> float:
        return _dense_share(group, has_grades) or _seedless_share(group, levels, grades, states, has_flip)

    if not share(whole_group, np.arange(full.size)):
        return
    states, group = _largest_component(full.maps, levels, visible.group)
    estimate = int(len(states) * share(group, states))
    require_dense(estimate, estimate, "the block decomposition of a sector", _BYTES_PER_ENTRY)
