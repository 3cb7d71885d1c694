"""The permutations of sites, or of basis states, that commute with a model, and what to call them.

The products of the expansion are independent, so a permutation commutes with a generator exactly if it takes
each product to one with the same coefficient. Each product becomes a term whose colour stands for its
generator and its coefficient, and `site_group` finds and checks the permutations that keep the colours.

The rest of this file chooses generators of that group as a physicist would: translations, then rotations,
then mirrors. The choice looks only at how far each element moves the sites along the model's bonds, so it
does not depend on how the sites are numbered, but for ties. Floats guide it, and no proof rests on it.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

import numpy as np
import scipy.sparse

from ..._arithmetic.radicals import RadicalMatrix
from ..._groups.automorphisms import ColouredTerm, site_group
from ..._groups.permutation_groups import Permutation, PermutationGroup, cycles_of, generated
from ..._numbers.integers import Array
from ..._numbers.numbers import Number
from ..._operators.sites import Sites
from .product_expansion import Expansion, LetterProduct
from .symmetry_kinds import Move
from .wording import listing, site_name

Bonds = Mapping[tuple[int, int], float]  # how strongly each ordered pair of sites is coupled
Choice = tuple[str, Permutation]  # a generator, after its kind: see `Move.kind`
_Supports = Sequence[tuple[Sequence[int], Number]]  # the sites and the coefficient of each of some terms

# The elements are listed, and the distances between all sites, only if each table has this few entries.
_LARGEST_TABLE = 2 * 10**7
_MOST_ELEMENTS = 20_000
_MOST_ORDERINGS = 720  # of one product's Majorana operators; past this, it is only moved in its own order
_LONGEST_BOND = 8  # a term on more sites says nothing about which are neighbours
_SPIN_FLIP = "↑ ↔ ↓ on every electron"
_LONGEST_FORMULA = 60  # characters of a permutation's cycles
_SYMBOLS = {"translation": "T", "rotation": "C", "reflection": "R", "inversion": "I"}
_MOST_MIRRORS = 4  # three for space, and one for spin; a group that needs more is that of no lattice


def _cycle(sites: Sequence[int], count: int) -> Permutation:
    """The permutation of `count` sites that takes each of these to the next, and the last to the first."""
    images = dict(zip(sites, [*sites[1:], sites[0]]))
    return tuple(images.get(site, site) for site in range(count))


class _Lattice:
    """A group with all its elements listed, and how each moves the sites along the bonds.

    An element is named by its row in `elements`. A site is *moved* if some element of the group moves it.

    Attributes:
        elements: A row of the sites' images for each element but the identity.
        orders: The order of each.
    """

    def __init__(self, group: PermutationGroup, bonds: Bonds) -> None:
        from scipy.sparse.csgraph import shortest_path

        count = group.degree
        sites = np.arange(count)
        self._count = count
        generators = [np.array(generator, dtype=np.int32) for generator in group.generators]
        self.elements = np.stack(list(generated(generators, count).values())[1:])
        self._moved = (self.elements != sites).any(axis=0)
        self._first_moved = self._moved.argmax()
        strengths = np.zeros((count, count), dtype=np.float32)
        for pair, strength in bonds.items():
            strengths[pair] = strength

        # A fixed site that is bonded to some of the moved sites, but not to all, is the centre of a shape.
        # One that is bonded to all, such as a cavity, is no shortcut between them.
        to_fixed = strengths[~self._moved][:, self._moved] > 0
        self._has_centre = bool((to_fixed.any(axis=1) != to_fixed.all(axis=1)).any())
        paths = strengths if self._has_centre else strengths * np.outer(self._moved, self._moved)
        distances = np.minimum(shortest_path(scipy.sparse.csr_array(paths), unweighted=True), count)

        # For each element: the number of bonds from each site to its image, and their mean direct coupling.
        self._steps = distances.astype(np.int32)[sites, self.elements]
        self._strengths = np.round(strengths[sites, self.elements].mean(axis=1, dtype=float), 6)
        # Ties go to the element that is the most regular in the user's own numbering, and goes up.
        shifts = np.sort(self.elements - sites, axis=1)
        self._irregularity = (np.diff(shifts, axis=1) != 0).sum(axis=1) - (shifts > 0).mean(axis=1)
        self.orders, self._has_equal_cycles = self._cycle_lengths()

    def _cycle_lengths(self) -> tuple[Array, Array]:
        """Each element's order, and whether all moved sites are in cycles of that length."""
        sites = np.arange(self._count)
        orders = []
        has_equal_cycles = []
        for element in self.elements:
            # After k rounds, `jump` is the element's power 2^k, and `least` is the least of each site's first
            # 2^k images. So in the end `least` names each site's cycle.
            least = sites
            jump = element
            for _ in range(self._count.bit_length()):
                least = np.minimum(least, least[jump])
                jump = jump[jump]
            lengths = set(np.bincount(least[self._moved]).tolist()) - {0}
            orders.append(math.lcm(*lengths))
            has_equal_cycles.append(len(lengths) == 1)
        return np.array(orders), np.array(has_equal_cycles)

    def _sorted(self, chosen: Array, *keys: Array) -> list[int]:
        """The elements for which `chosen` is true, by the first key, then the second, and so on."""
        tie_breakers = [self.elements[:, self._first_moved], self._irregularity]
        order = np.lexsort([*tie_breakers, *reversed(keys)])  # lexsort goes by its last key first
        return [int(number) for number in order if chosen[number]]

    def translations(self) -> list[int]:
        """Commuting elements that move every site a short way, and no product of which fixes a site."""
        if self._has_centre:
            return []
        steps = self._steps[:, self._moved]
        is_candidate = self._has_equal_cycles & (self.orders > 2)
        chosen: list[int] = []
        members = generated([], self._count)  # the group that the chosen ones generate
        for number in self._sorted(is_candidate, steps.max(axis=1), -self._strengths, -self.orders):
            element = self.elements[number]
            earlier = self.elements[chosen]
            if element[element].tobytes() in members:
                continue  # it adds at most a factor of 2, so it is no new direction
            if (element[earlier] != earlier[:, element]).any():
                continue  # translations commute
            larger = generated([*earlier, element], self._count)
            images = {int(member[self._first_moved]) for member in larger.values()}
            if len(images) == len(larger):  # only the identity fixes that site
                chosen.append(number)
                members = larger
        # On its own, an element that moves some sites further than others turns about a centre.
        if len(chosen) == 1 and np.ptp(steps[chosen[0]]) != 0:
            return []
        return chosen

    def _involution_kind(self, element: Array, shifts: Array) -> str:
        """The kind of an element of order 2, by whether it keeps or reverses the translations `shifts`."""
        if len(shifts) and (element[shifts] == shifts[:, element]).all():
            return "swap"  # of two layers, or of two spin directions
        inverts_all = all((shift[element[shift]] == element).all() for shift in shifts)
        return "inversion" if len(shifts) > 1 and inverts_all else "reflection"

    def others(self, translations: list[int]) -> Iterator[tuple[str, int]]:
        """Candidates (kind, element) for the other generators: rotations, then mirrors, then all the rest."""
        first_images = self.elements[:, self._first_moved]
        fixed = (self.elements == np.arange(self._count))[:, self._moved].sum(axis=1)
        is_rigid = 2 * fixed <= self._moved.sum()  # one that fixes most sites only exchanges a few

        # A lattice's rotations have at most order 6, and one that fixes no site is one that does, translated.
        can_turn = (fixed > 0) & (self.orders <= 6) if translations else self._has_equal_cycles
        for number in self._sorted(can_turn & is_rigid & (self.orders > 2), -self.orders, first_images):
            yield "rotation", number

        # The largest mirror is the one with the most sites on it or next to it.
        near = (self._steps <= 1).sum(axis=1)
        shifts = self.elements[translations]
        for number in self._sorted(self.orders == 2, ~is_rigid, -near, -first_images):
            kind = self._involution_kind(self.elements[number], shifts) if is_rigid[number] else "swap"
            yield kind, number

        for number in self._sorted(self.orders > 2, -fixed):
            yield "permutation", number


def _as_lattice(group: PermutationGroup, bonds: Bonds) -> list[Choice]:
    """Generators of a group that can be listed: each candidate in turn that those before do not generate.

    One reflection is named if there is any, even if the elements before it generate it.
    """
    lattice = _Lattice(group, bonds)
    translations = lattice.translations()
    candidates = [("translation", number) for number in translations]
    candidates += lattice.others(translations)
    kinds: list[str] = []
    elements = []
    members = generated([], group.degree)
    for kind, number in candidates:
        is_first_reflection = kind == "reflection" and kind not in kinds
        if is_first_reflection or lattice.elements[number].tobytes() not in members:
            kinds.append(kind)
            elements.append(lattice.elements[number])
            members = generated(elements, group.degree)
    assert len(members) == group.order
    if kinds.count("reflection") > _MOST_MIRRORS:
        kinds = ["permutation"] * len(kinds)
    return [(kind, tuple(element.tolist())) for kind, element in zip(kinds, elements)]


def choose_generators(group: PermutationGroup, bonds: Bonds) -> list[Choice]:
    """Generators of the whole group, each with its kind."""
    partition = group.site_classes()
    if partition is not None:
        # The group permutes each class in every way, which one swap and one cycle of the class generate.
        classes = partition.shared
        is_chain_or_ring = len(classes) == 1 and group.degree <= 3 and bool(bonds)
        if not is_chain_or_ring:
            swaps = [("swap", _cycle(sites[:2], group.degree)) for sites in classes]
            cycles = [("permutation", _cycle(sites, group.degree)) for sites in classes if len(sites) > 2]
            return swaps + cycles
    if group.order <= _MOST_ELEMENTS and max(group.order, group.degree) * group.degree <= _LARGEST_TABLE:
        return _as_lattice(group, bonds)
    # The group is too large to list, so its generators stay as they were found.
    choices = []
    for generator in group.generators:
        cycle_lengths = [len(cycle) for cycle in cycles_of(generator)]
        choices.append(("swap" if cycle_lengths == [2] else "permutation", generator))
    return choices


def _inversions(order: Sequence[int]) -> int:
    """The number of pairs that are out of order. Its parity is the permutation's sign."""
    return sum(first > second for first, second in itertools.combinations(order, 2))


def orderings(
    expansion: Expansion, product: LetterProduct
) -> Iterator[tuple[Number, list[tuple[int, Hashable]]]]:
    """Pairs (phase, factors), each of which is the product. A factor is a site with a label.

    Fermions' operators anticommute, so their labels say in which position they stand, and every order that
    has the X's before the Y's is listed with its sign. A permutation of the sites then keeps that list
    exactly when it keeps the operator.
    """
    phase, letters = expansion.as_majoranas(product)
    majoranas = []
    commuting: list[tuple[int, Hashable]] = []
    for site, letter in letters:
        if letter != "Z" and (expansion.fermions >> site) & 1:
            majoranas.append((site, letter))
        else:
            commuting.append((site, letter))
    commuting += product.letters
    if not majoranas:
        yield phase, commuting
        return

    xs = [k for k, (_, letter) in enumerate(majoranas) if letter == "X"]
    ys = [k for k, (_, letter) in enumerate(majoranas) if letter == "Y"]
    orders: Iterable[tuple[Sequence[int], Sequence[int]]] = [(xs, ys)]
    if math.factorial(len(xs)) * math.factorial(len(ys)) <= _MOST_ORDERINGS:
        orders = itertools.product(itertools.permutations(xs), itertools.permutations(ys))
    for x_order, y_order in orders:
        order = [*x_order, *y_order]
        factors = list(commuting)
        for position, k in enumerate(order):
            site, letter = majoranas[k]
            factors.append((site, (letter, position)))
        yield (-phase if _inversions(order) % 2 else phase), factors


def _size(value: Number) -> float:
    """Roughly the absolute value, to tell near neighbours from far ones."""
    return abs(complex(value)) if value.bits < 500 else 1.0  # a longer number might not fit a float


def _bonds(generators: Sequence[_Supports]) -> Bonds:
    """How strongly the generators couple each pair of sites, with each generator scaled by its largest term.

    Earlier generators count for more, as a first neighbour's coupling is usually written first.
    """
    bonds: dict[tuple[int, int], float] = defaultdict(float)
    for number, terms in enumerate(generators):
        short = [(support, value) for support, value in terms if 1 < len(support) <= _LONGEST_BOND]
        sizes = [_size(value) for _, value in short]
        largest = max(sizes, default=1.0) * (1 + number)
        for (support, _), size in zip(short, sizes):
            for pair in itertools.permutations(support, 2):
                bonds[pair] += max(size / largest, 1e-6)  # however weak, it is still a bond
    return bonds


def _cycles_text(images: Permutation, sites: Sites | None) -> str:
    """Such as (0 3)(1 2). Electrons that move whole are one site each, and otherwise have arrows."""
    if not (sites and sites.electrons):
        return listing([f"({listing(cycle, ' ')})" for cycle in cycles_of(images)], "")
    ups = sites.electrons
    cycles = cycles_of(images)
    if sorted(map(sorted, cycles)) == [[up, up + 1] for up in sorted(ups)]:
        return _SPIN_FLIP
    move_whole = all(images[up] in ups and images[up + 1] == images[up] + 1 for up in ups)
    texts = []
    for cycle in cycles:
        text = listing([site_name(site, sites) for site in cycle], " ")
        if not move_whole:
            texts.append(f"({text})")
        elif "↓" not in text:
            texts.append(f"({text.replace('↑', '')})")
    return listing(texts, "")


def _named(group: PermutationGroup, bonds: Bonds, sites: Sites | None, fermions: int) -> list[Move]:
    """The chosen generators as moves, with names, symbols and formulas."""
    if not group.generators:
        return []
    chosen = choose_generators(group, bonds)
    totals = Counter(kind for kind, _ in chosen)
    seen: Counter[str] = Counter()
    # The spin flip has a name of its own, so the other names are numbered without it.
    others = [pair for pair in chosen if _cycles_text(pair[1], sites) != _SPIN_FLIP]
    moves = []
    for kind, images in chosen:
        seen[kind] += 1
        number = str(seen[kind]) if totals[kind] > 1 else ""
        formula = _cycles_text(images, sites)
        if len(formula) > _LONGEST_FORMULA:
            formula = formula[: formula.index(")", 20) + 1] + "..."  # cut after a whole cycle
        if kind == "translation" and totals[kind] == 1:
            formula = f"the rotation of the ring {formula}"
        alike = [other for other_kind, other in others if other_kind == kind]
        if formula == _SPIN_FLIP:
            name = "spin flip"
        elif len(alike) > 1:
            name = f"{kind} {alike.index(images) + 1}"
        else:
            name = kind
        symbol = _SYMBOLS.get(kind, kind) + number
        moves.append(Move(images, sites, fermions, kind, name=name, symbol=symbol, formula=formula))
    return moves


def site_moves(expansion: Expansion) -> tuple[list[Move], PermutationGroup]:
    """Named generators of the permutations of like sites that commute with each operator, and their group."""
    sites = expansion.sites
    colours: dict[tuple[int, Number], int] = {}  # one for each generator and coefficient
    terms = []
    for number, generator in enumerate(expansion.generators):
        for product, value in generator.items():
            for phase, factors in orderings(expansion, product):
                colour = colours.setdefault((number, value * phase), len(colours))
                terms.append(ColouredTerm(colour, frozenset(factors)))
    group = site_group(sites.kinds, terms)
    return named_moves(expansion, group), group


def named_moves(expansion: Expansion, group: PermutationGroup) -> list[Move]:
    """Generators of a group of permutations of the sites, named by the bonds of the expansion's operators."""
    sites = expansion.sites
    supports = []
    # Up to three sites of mixed kinds, such as two atoms in a cavity, are no chain: their bonds are left out.
    if group.generators and (len(sites) > 3 or len(set(sites.kinds)) == 1):
        for generator in expansion.generators:
            supports.append([(expansion.support(product), value) for product, value in generator.items()])
    return _named(group, _bonds(supports), sites, expansion.fermions)


def basis_moves(matrices: Sequence[RadicalMatrix]) -> tuple[list[Move], PermutationGroup]:
    """The same for the basis states of some matrices, which are the sites of a single particle."""
    colours: dict[tuple[int, Number], int] = {}
    terms = []
    supports = []
    for number, matrix in enumerate(matrices):
        entries = matrix.entries()
        for row, column, value in entries:
            colour = colours.setdefault((number, value), len(colours))
            # The labels 0 and 1 tell an entry from its transpose.
            terms.append(ColouredTerm(colour, frozenset([(row, 0), (column, 1)])))
        supports.append([((row, column), value) for row, column, value in entries if row < column])
    group = site_group([None] * matrices[0].shape[0], terms)
    return _named(group, _bonds(supports), None, 0), group
