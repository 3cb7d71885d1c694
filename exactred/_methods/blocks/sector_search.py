"""The search for sectors: connected components first, and then the sectors of each large one's symmetries.

Join two basis states if any generator has an entry between them. Each connected component is invariant,
which takes in conserved charges and fragmented spaces alike. Components that are copies of one another, up to
the order and the signs of their states, are kept once.

A large component is then searched for signed permutations that commute with the generators, and split by the
representations of their group.

Generators that commute with the total spin of some sites may be split by that first.

Hashes and floating point only propose. A copy is compared entry by entry with the first of its kind, and a
change of basis from symmetries is multiplied out exactly. What fails is left unsplit, which costs only time.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._arithmetic.components import linked_coordinates
from ..._arithmetic.sparse import SparseMatrix
from ..._base.jobs import spread
from ..._base.limits import require_memory
from ..._closure.grading import eigenspaces
from ..._numbers.integers import Array, ranges
from .colour_refinement import ColourRefiner, differing_rows, mixed, signed_group
from .sector_basis import RefinedSplit, SparseSplit, Split, signed_rows
from .spin_sectors import SpinRotations, likely_spins, spin_split
from .symmetry_sectors import symmetric_split

# A component with fewer coordinates is not searched for symmetries. A small group pays at once, and a large
# one only later, so this is a compromise. CPU seconds of `er.decompose(..., method="sectors")`:
#     dimension                              16     32     64     128    256
#     `mixed_field_ising`    not searched    0.014  0.026  0.042  0.044  0.125
#     (one reflection)       searched        0.012  0.011  0.014  0.017  0.023
#     `ising`                not searched    0.023  0.027  0.092  0.194  0.670
#     (a ring's symmetries)  searched        0.034  0.080  0.116  0.233  0.412
_SMALLEST_SPLIT = 48

# The peak memory of the two steps, in bytes for each entry of the generators, as measured.
_BYTES_BY_COMPONENTS = 64
_BYTES_BY_SYMMETRIES = 200

_LARGEST_BY_SPIN = 2**17  # the states of one total spin are a dense matrix, which past this does not fit
# With a field or spectators, total spin has a dense basis to pay for, and slows the check of a certificate.
# So it must cut the work by this factor, after this much: that of a few sectors of 100 coordinates.
_SPIN_GAIN = 3
_SPIN_OVERHEAD = 5e6

_SplitMaps: TypeAlias = tuple[Split, list[SparseMatrix]]  # a split, and the maps on one copy of each sector


class ComponentCopies(NamedTuple):
    """Kind k has copies[k] components of sizes[k] coordinates, on which the maps have the same matrices.

    `order` lists the coordinates kind by kind and copy by copy, and each is to be taken with its sign.
    """

    sizes: Array
    copies: Array
    order: Array
    signs: Array


def grades_of(maps: Sequence[SparseMatrix]) -> Array:
    """For each coordinate, a label of its *grade*: its joint eigenspace of the diagonal maps."""
    return eigenspaces([matrix for matrix in maps if matrix.is_diagonal], maps[0].shape[0])


def first_alike(labels: Array, colours: Array) -> Array:
    """For each label, its *leader*: the first label whose coordinates have the same multiset of colours.

    The multisets are compared by a hash. So equal ones always share a leader, and others very seldom do.
    """
    hashes = np.zeros(labels.max() + 1, dtype=np.uint64)
    np.add.at(hashes, labels, mixed(colours))
    keys = np.column_stack([hashes.view(np.int64), np.bincount(labels)])
    _, first, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return np.asarray(first[which.ravel()])


def _restricted(matrix: SparseMatrix, members: Array) -> SparseMatrix:
    """The matrix on some coordinates, in increasing order, whose rows have no entry elsewhere."""
    rows = matrix.rows(members)
    columns = np.searchsorted(members, rows.indices)
    return SparseMatrix((len(members), len(members)), rows.starts, columns, rows.values)


def _propose_copies(maps: Sequence[SparseMatrix], labels: Array) -> tuple[Array, Array, Array]:
    """A guess at which components are copies, from the component label of each coordinate.

    Returns the leader of each component, and for each coordinate its image in that leader and its sign.
    """
    # The diagonal values alone tell most components apart.
    colours = mixed(grades_of(maps))
    signs = np.ones(len(labels), dtype=np.int64)
    leaders = first_alike(labels, colours)

    # In the others, refine the colours until each coordinate of a component has its own.
    has_company = np.bincount(leaders)[leaders] > 1
    rivals = np.flatnonzero(has_company[labels])
    if len(rivals):
        refiner = ColourRefiner([_restricted(matrix, rivals) for matrix in maps], labels[rivals])
        path = refiner.path(refiner.start())
        if path:
            colours[rivals] = path[-1].plain
            signs[rivals] = path[-1].signs
        leaders = first_alike(labels, colours)

    # Sort each component by colour, and match its k-th coordinate with the k-th of its leader.
    by_colour = np.lexsort((colours, labels))
    sizes = np.bincount(labels)
    starts = np.cumsum(sizes) - sizes
    offset_to_leader = starts[leaders] - starts
    images = np.empty_like(by_colour)
    images[by_colour] = by_colour[np.arange(len(labels)) + offset_to_leader[labels[by_colour]]]
    return leaders, images, signs * signs[images]


def _false_copies(maps: Sequence[SparseMatrix], labels: Array, images: Array, signs: Array) -> Array:
    """The components in which some entry of some map differs, exactly, from its image in their leader."""
    return np.concatenate([labels[differing_rows(matrix, images, signs)] for matrix in maps])


def find_components(maps: Sequence[SparseMatrix]) -> ComponentCopies:
    """The connected components, with those together that are proved to be copies."""
    labels = linked_coordinates(maps)
    leaders, images, signs = _propose_copies(maps, labels)
    if (leaders != np.arange(len(leaders))).any():
        # A component that is no true copy becomes a kind by itself.
        refuted = _false_copies(maps, labels, images, signs)
        leaders[refuted] = refuted

    # A leader keeps its order and its signs, and its copies follow it.
    is_in_leader = leaders[labels] == labels
    images[is_in_leader] = np.flatnonzero(is_in_leader)
    signs[is_in_leader] = 1
    order = np.lexsort((images, labels, leaders[labels]))
    kinds, copies = np.unique(leaders, return_counts=True)
    return ComponentCopies(np.bincount(labels)[kinds], copies, order, signs[order])


def _entry_count(maps: Sequence[SparseMatrix]) -> int:
    return sum(len(matrix.indices) * matrix.field.degree for matrix in maps)


def require_room_for_components(maps: Sequence[SparseMatrix]) -> None:
    """Refuse maps with so many entries that their components cannot be found within the memory limit."""
    require_memory(_BYTES_BY_COMPONENTS * _entry_count(maps), "splitting the space into components")


def _by_components(maps: Sequence[SparseMatrix]) -> Split:
    """The split into connected components. Its basis is a signed permutation."""
    require_room_for_components(maps)
    sizes, copies, order, signs = find_components(maps)
    inverse = signed_rows(order, signs)
    widths = sizes * copies
    first_copies = ranges(np.cumsum(widths) - widths, sizes)
    return SparseSplit(sizes, copies, inverse.T, inverse, inverse.rows(first_copies), {})


def _is_kept_by(split: Split, maps: Sequence[SparseMatrix]) -> bool:
    """Whether each map keeps each copy of each sector, and acts alike on the copies, exactly."""
    return all(split.represent(matrix) is not None for matrix in maps)


def _by_symmetries(maps: Sequence[SparseMatrix]) -> _SplitMaps | None:
    """The proved sectors of one connected component. None if no symmetry splits it."""
    require_memory(_BYTES_BY_SYMMETRIES * _entry_count(maps), "splitting a component by its symmetries")
    group = signed_group(maps)
    if group is None:
        return None
    split = symmetric_split(group)
    if split is None or not _is_kept_by(split, maps):
        return None
    return split, list(map(split.reduced, maps))


def _refined(
    outer: Split,
    maps: list[SparseMatrix],
    sectors: Sequence[int],
    search: Callable[[Sequence[SparseMatrix]], _SplitMaps | None],
) -> _SplitMaps:
    """The outer split and the maps on it, once the search has split these of its sectors further."""
    tasks = []
    for sector in sectors:
        on_sector = [outer.on_sector(matrix, sector) for matrix in maps]
        tasks.append((on_sector,))
    results = spread(search, tasks, heavy=False)
    inner = {sector: found for sector, found in zip(sectors, results) if found is not None}
    if not inner:
        return outer, maps
    split = RefinedSplit(outer, {sector: found for sector, (found, _) in inner.items()})
    parts_of_maps = zip(*(parts for _, parts in inner.values()))
    return split, list(map(split.from_outer, maps, parts_of_maps))


def _worth_searching(split: Split, reduced: Sequence[SparseMatrix]) -> list[int]:
    """The components that are large, and could have a symmetry."""
    # A symmetry keeps the grades, so there is none where they tell all coordinates apart.
    grades = grades_of(reduced)
    distinct_pairs = np.unique(split.labels * len(grades) + grades)
    grade_counts = np.bincount(distinct_pairs // len(grades))
    return list(np.flatnonzero((split.sizes >= _SMALLEST_SPLIT) & (grade_counts < split.sizes)).tolist())


def _sparse_split(maps: Sequence[SparseMatrix]) -> _SplitMaps:
    """The split by components and their symmetries. A diagonal map stays diagonal."""
    split = _by_components(maps)
    reduced = list(map(split.reduced, maps))
    return _refined(split, reduced, _worth_searching(split, reduced), _by_symmetries)


def _work(sizes: Array) -> float:
    """The cost of dense algebra on sectors of these sizes, up to a factor."""
    return float((sizes.astype(float) ** 3).sum())


def _by_total_spin(maps: Sequence[SparseMatrix], levels: Sequence[int], work: float) -> _SplitMaps | None:
    """The split by total spin and then by components, if there is one that promises less than this work."""
    spins = likely_spins(levels, maps)
    if len(spins) < min(2, len(levels)):
        return None
    spin = SpinRotations(levels, spins)
    tops_only = spin.commutes_with(maps)
    is_plain = tops_only and len(spins) == len(levels)
    if not is_plain:
        work = (work - _SPIN_OVERHEAD) / _SPIN_GAIN
    if _work(spin.shares(linked_coordinates(maps), tops_only)) >= work:
        return None
    if not tops_only and not spin.square_commutes_with(maps):
        return None
    split = spin_split(spin, tops_only)
    if split is None:
        return None
    # Sz, or a charge that the spins share with the spectators, may cut each sector into components.
    sectors = [] if is_plain else range(len(split.sizes))
    return _refined(split, list(map(split.reduced, maps)), sectors, _sparse_split)


def find_split(maps: Sequence[SparseMatrix], levels: Sequence[int] | None = None) -> _SplitMaps:
    """The split, and the maps on one copy of each of its sectors. `levels` are those of the sites, if any."""
    sparse, reduced = _sparse_split(maps)
    if levels is None or maps[0].shape[0] > _LARGEST_BY_SPIN:
        return sparse, reduced
    # A permutation of the sites does not permute a basis of total spin, so momenta may serve better.
    return _by_total_spin(maps, levels, _work(sparse.sizes)) or (sparse, reduced)
