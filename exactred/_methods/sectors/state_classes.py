"""The basis states that have given charges, and their classes under unitaries that permute them.

Charges choose basis states, which a recurrence over the sites counts and lists. The unitaries join those
states into classes, each of which holds one eigenvector or none: see `_frames/class_frames.py`.

A small group is listed, and its look-up tables sieve out the least state of each class. For any other, the
classes are the components of a graph, in which each generator joins each state to its image.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import add, sub
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._arithmetic.binary import set_bits
from ..._arithmetic.components import component_labels
from ..._arithmetic.coordinates import Coordinates
from ..._base.jobs import report
from ..._base.limits import require_memory
from ..._base.text import count_text
from ..._frames.basis_frames import locate_sorted
from ..._frames.class_frames import BasisClasses, ListedClasses, Located, TabledClasses
from ..._frames.class_tables import FermionSigns, ImageTables, PowerTables, SiteTables
from ..._groups.permutation_groups import orbit_of
from ..._model.pauli import index_type
from ..._model.site_sums import Symbolic
from ..._numbers.integers import Array
from ..._numbers.numbers import Number
from ..._operators.sites import Sites
from ..symmetries.symmetry_kinds import MonomialMatrix, Move

# Estimates of memory, in bytes.
_BYTES_PER_COUNT = 200  # an entry of a table of counts
_BYTES_PER_EDGE = 48

# Each entry of a matrix meets each element, so a larger group is left to the graph. A 6 × 6 torus has 288
# permutations, and twice as many with a spin flip.
_LARGEST_GROUP = 1024
_FEW_STATES = 2**10  # up to here, the graph takes less time than listing a group does

_Charges = tuple[int, ...]  # the whole-number coordinates of all the charges, one after another
Unitaries: TypeAlias = Sequence[tuple[MonomialMatrix, Fraction]]  # each with its eigenvalue's turn


def one_site_states(sites: Sites) -> Array:
    """For each site in turn and each of its levels, the basis state that has all other sites at level 0."""
    states = []
    for levels, stride in zip(sites.levels, sites.strides):
        states += [level * stride for level in range(levels)]
    return np.array(states, dtype=index_type(sites.dim))


def diagonal_entries(operator: Symbolic, indices: Array) -> list[Number]:
    """A diagonal operator's entries at these basis states."""
    _, values = operator.row_entries(indices)
    return values.like(values.parts.sum(axis=2)).numbers()


def charge_values(sites: Sites, charge: Symbolic) -> set[Number]:
    """All eigenvalues of a sum of diagonal one-site operators."""
    entries = diagonal_entries(charge, one_site_states(sites))
    remaining = iter(entries)
    totals = {entries[0]}
    for levels in sites.levels:
        steps = {entry - entries[0] for entry in itertools.islice(remaining, levels)}
        require_memory(_BYTES_PER_COUNT * len(totals) * len(steps), "listing the values of a charge")
        totals = {total + step for total, step in itertools.product(totals, steps)}
    return totals


class ChargeSector:
    """The basis states on which sums of diagonal one-site operators have given values.

    Charges are counted from those of the state with every site at level 0. `_steps[s][k]` is what level k of
    site s adds to them, and `_ways[s]` counts the states of the sites from s on, by what they add. So the
    states are counted without being listed, and listed without a look at any other.
    """

    def __init__(self, sites: Sites, charges: Sequence[tuple[Symbolic, Number]]) -> None:
        self._sites = sites
        self._type = index_type(sites.dim)
        self._steps, self._wanted = self._whole_charges(charges)
        self._ways = [Counter([(0,) * len(self._wanted)])]
        for steps in reversed(self._steps):
            entries = len(steps) * sum(map(len, self._ways))
            require_memory(_BYTES_PER_COUNT * entries, "counting the states of each charge")
            ways: Counter[_Charges] = Counter()
            for (total, count), step in itertools.product(self._ways[0].items(), steps):
                ways[tuple(map(add, total, step))] += count
            self._ways.insert(0, ways)
        self.count = self._ways[0][self._wanted]

    def _whole_charges(
        self, charges: Sequence[tuple[Symbolic, Number]]
    ) -> tuple[list[list[_Charges]], _Charges]:
        """What each level of each site adds, and the wanted total, over one denominator for each charge."""
        probes = one_site_states(self._sites)
        table = []
        for operator, wanted in charges:
            values = [*diagonal_entries(operator, probes), wanted]
            table.append(Coordinates.of([value - values[0] for value in values]).parts)
        *columns, total = map(tuple, np.concatenate(table).T.tolist())
        remaining = iter(columns)
        return [list(itertools.islice(remaining, levels)) for levels in self._sites.levels], total

    def members(self) -> Array:
        """Their indices, ascending. There must be some, and the caller sees to it that they fit in memory."""
        # The states of the sites so far, by the charges that they still lack. Each can be completed.
        by_lack = {self._wanted: np.zeros(1, dtype=self._type)}
        for steps, stride, later in zip(self._steps, self._sites.strides, self._ways[1:]):
            extended: dict[_Charges, list[Array]] = {}
            for lack, indices in by_lack.items():
                for level, step in enumerate(steps):
                    rest = tuple(map(sub, lack, step))
                    if rest in later:
                        extended.setdefault(rest, []).append(indices + level * stride)
            by_lack = {lack: np.concatenate(pieces) for lack, pieces in extended.items()}
        return np.sort(np.concatenate(list(by_lack.values())))


def _steps_in_a_turn(unitaries: Unitaries) -> int:
    """A number of steps into which to cut a turn, so that every phase is a whole number of them."""
    steps = 1
    for symmetry, turn in unitaries:
        steps = math.lcm(steps, symmetry.roots, turn.denominator)
    return steps


def _over_eigenvalue(
    symmetry: MonomialMatrix, turn: Fraction, states: Array, full_turn: int
) -> tuple[Array, Array]:
    """The images of some states under the unitary divided by its eigenvalue, and the phases in steps."""
    images, powers = symmetry.on_basis(states)
    return images, (powers * (full_turn // symmetry.roots) - int(turn * full_turn)) % full_turn


def _classes_by_graph(members: Array, phases: Unitaries) -> ListedClasses:
    """The classes of these basis states that hold a vector with the eigenvalue exp(2πi·turn) of each.

    An eigenvector's amplitude at a state fixes that at each image. So a class of states gives one vector,
    unless two paths disagree or one leaves the members. Node (k, p) says that amplitude k is root^p times
    its class's first, and two paths disagree exactly if they join (k, 0) to another of k's nodes.
    """
    count = len(members)
    full_turn = _steps_in_a_turn(phases)

    # For each symmetry: the position of each member's image, and the phase between their amplitudes.
    targets = []
    shifts = []
    leaves = np.zeros(count, dtype=bool)
    for symmetry, turn in phases:
        images, shift = _over_eigenvalue(symmetry, turn, members, full_turn)
        target, is_inside = locate_sorted(members, images)
        is_outside = ~is_inside
        target[is_outside] = np.flatnonzero(is_outside)  # a loop, which joins it to no other member
        leaves |= is_outside
        targets.append(target)
        shifts.append(shift)

    # Only multiples of `unit` occur, so fewer nodes will do.
    unit = math.gcd(full_turn, *(int(np.gcd.reduce(shift)) for shift in shifts))
    roots = full_turn // unit
    edge_count = count * roots * (len(phases) + 1)
    require_memory(_BYTES_PER_EDGE * edge_count, f"a sector among {count_text(count)} basis states")
    nodes = np.arange(count * roots).reshape(count, roots)
    ends = [nodes]  # a loop at each node, so that the list is never empty
    for target, shift in zip(targets, shifts):
        shifted = (np.arange(roots) + shift[:, None] // unit) % roots
        ends.append(nodes[target[:, None], shifted])
    sources = np.tile(nodes.ravel(), len(ends))
    labels = component_labels(nodes.size, sources, np.concatenate(ends).ravel()).reshape(count, roots)

    # A class is named by its least component, and a member's node in that component gives its phase.
    classes = labels.min(axis=1)
    powers = labels.argmin(axis=1)
    disagrees = leaves | (labels[:, 1:] == labels[:, :1]).any(axis=1)
    kept = ~np.isin(classes, classes[disagrees])
    _, numbers = np.unique(classes[kept], return_inverse=True)
    return ListedClasses(members[kept], Located(numbers, powers[kept] if roots > 1 else None), roots)


class _Element(NamedTuple):
    """An element of the group, known by the images of a few basis states, the *probes*, and their powers."""

    images: Array
    powers: Array

    def key(self) -> bytes:
        return self.images.tobytes() + self.powers.tobytes()


class _ListedGroup:
    """The group of some unitaries that act site by site, each divided by its eigenvalue.

    An element's image of a state is a sum over the sites. So is its power, but for a sign for each pair of
    fermions that change their order. So it is fixed by what it does to the states in which one site, or one
    pair of fermions, is above level 0. These are the probes.
    """

    def __init__(self, unitaries: Unitaries, sites: Sites) -> None:
        self._unitaries = unitaries
        self._sites = sites
        self._full_turn = _steps_in_a_turn(unitaries)
        self._pairs = list(itertools.combinations(set_bits(sites.fermions), 2))
        singles = one_site_states(sites)
        doubles = [sites.strides[first] + sites.strides[second] for first, second in self._pairs]
        probes = np.append(singles, np.array(doubles, dtype=singles.dtype))
        identity = _Element(probes, np.zeros(len(probes), dtype=np.int64))
        everything = orbit_of(identity, self._products, _Element.key)
        self.elements = list(itertools.islice(everything, _LARGEST_GROUP + 1))

    def _products(self, element: _Element) -> Iterator[_Element]:
        for symmetry, turn in self._unitaries:
            images, powers = _over_eigenvalue(symmetry, turn, element.images, self._full_turn)
            yield _Element(images, (element.powers + powers) % self._full_turn)

    def _contributions(self, at_probes: Array) -> list[Array]:
        """Each site's, to functions with these values at the probes. Site 0 also gives the constant term."""
        ends = np.cumsum(self._sites.levels)
        first, *later = np.split(at_probes[:, : ends[-1]], ends[:-1], axis=1)
        return [first, *(columns - at_probes[:, :1] for columns in later)]

    def image_tables(self, elements: Sequence[_Element]) -> ImageTables:
        return ImageTables(self._contributions(np.stack([element.images for element in elements])))

    def generator_tables(self) -> ImageTables:
        return self.image_tables(list(self._products(self.elements[0])))

    def _fermion_signs(self, powers: Array, by_site: list[Array], roots: int) -> FermionSigns | None:
        """What the pairs of fermions add to the powers, beyond what each adds alone."""
        passed = [np.zeros_like(columns) for columns in by_site]
        at_pairs = powers[:, sum(self._sites.levels) :].T
        for (first, second), at_pair in zip(self._pairs, at_pairs):
            alone = by_site[first][:, 1] - by_site[first][:, 0] + by_site[second][:, 1]
            changes_order = (at_pair - alone - powers[:, 0]) % roots != 0
            passed[first][changes_order, 1] |= 1 << second
        if not any(masks.any() for masks in passed):
            return None
        occupied = [np.zeros_like(columns[:1]) for columns in by_site]
        for site in set_bits(self._sites.fermions):
            occupied[site][0, 1] = 1 << site
        return FermionSigns(SiteTables(occupied), SiteTables(passed, np.bitwise_xor))

    def power_tables(self) -> PowerTables | None:
        """None if no element gives any state a phase."""
        powers = np.stack([element.powers for element in self.elements])
        unit = math.gcd(self._full_turn, int(np.gcd.reduce(powers, axis=None)))
        roots = self._full_turn // unit
        if roots == 1:
            return None
        powers //= unit
        by_site = self._contributions(powers)
        return PowerTables(roots, SiteTables(by_site), self._fermion_signs(powers, by_site, roots))


def _whole_classes(states: Array, generators: ImageTables) -> Array:
    """Those of the ascending states whose images under the group are all among them."""
    while 0 < len(states) < generators.dim:
        # Sorting shows several times faster than searching that no image is outside, as is usual.
        if all((np.sort(images) == states).all() for images in generators.images(states)):
            break
        is_kept = np.ones(len(states), dtype=bool)
        for images in generators.images(states):
            is_kept &= locate_sorted(states, images)[1]
        states = states[is_kept]
    return states


def _classes_by_tables(states: Array, group: _ListedGroup) -> TabledClasses:
    tables = group.image_tables(group.elements)
    members = tables.all_least(_whole_classes(states, group.generator_tables()))
    power_tables = group.power_tables()
    if power_tables is not None:
        # If an element fixes a state and gives it a phase, the amplitude there can only be 0.
        is_kept = np.ones(len(members), dtype=bool)
        for element, images in enumerate(tables.images(members)):
            fixed = np.flatnonzero(images == members)
            is_kept[fixed[power_tables.powers(element, members[fixed]) != 0]] = False
        members = members[is_kept]
    return TabledClasses(members, tables, power_tables)


def _acts_site_by_site(symmetry: MonomialMatrix) -> bool:
    return not isinstance(symmetry, Move) or symmetry.sites is not None


def classes_under(unitaries: Unitaries, states: Array, sites: Sites | None) -> BasisClasses:
    """The classes within these ascending basis states that hold a joint eigenvector of the unitaries."""
    report("finding the classes of basis states", 0)
    if not unitaries or not len(states):
        return ListedClasses(states, Located(np.arange(len(states)), None), 1)
    fits_tables = states.dtype != object and all(_acts_site_by_site(symmetry) for symmetry, _ in unitaries)
    if sites is not None and fits_tables and len(states) > _FEW_STATES:
        group = _ListedGroup(unitaries, sites)
        if len(group.elements) <= _LARGEST_GROUP:
            return _classes_by_tables(states, group)
    return _classes_by_graph(states, unitaries)
