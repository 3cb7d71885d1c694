"""The frame of a lattice model: one coordinate for each class of basis states under its site permutations.

Take a group of permutations of like sites that change no generator and no state. Every vector of the orbit is
then fixed by the group, so it is constant on each *class*, the set of images of one basis state. The sums of
the classes are the frame. Any such group is right, so a symmetry that is missed only costs time.

An operator is built from one row for each class, as in any frame of `class_frames.py`. Lumping would merge
the same coordinates, but only after a row had been built for every basis state.

A permutation of fermions can act in a second way, taking each cdag_s to another. It then gives a basis state
a sign for each two fermions that pass each other, and a ring's translations are symmetries only in that way.
The states may change sign too, all alike. A class's vector then has the amplitudes ±1, and a class has no
vector if an element that fixes its member gives it the wrong sign.
"""

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import reduce
from typing import cast

import numpy as np

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.sparse import SparseMatrix
from .._base.limits import memory_limit, require_memory
from .._base.text import count_text
from .._groups.automorphisms import ColouredTerm, site_group
from .._groups.permutation_groups import Permutation, PermutationGroup
from .._model.operators import Operator
from .._model.pauli import PauliSum, bit_counts
from .._model.site_sums import SiteSum, Symbolic
from .._model.states import Factor, ProductState, State
from .._numbers.integers import Array
from .._numbers.numbers import Number, rational
from .._operators.sites import Sites
from .._operators.spelling import without_fermion_strings
from .._operators.strings import PauliString, multiply_letters
from .._operators.terms import Terms, add_term
from .basis_frames import (
    BasisFrame,
    Frame,
    explore,
    factor_directions,
    factors_of,
    independent_terms,
    is_product,
    locate_sorted,
    most_explored,
    sites_of,
    surely_reaches,
)
from .class_frames import ClassFrame, TabledClasses
from .class_tables import FermionSigns, ImageTables, PowerTables, SiteTables

_FEW_STATES = 2**17  # up to here, building and lumping every row takes less time than loading igraph does
_MOST_STATES = 2**62  # a basis state must fit a machine word
_LARGEST_GROUP = 400  # each state meets each element, so a larger group gives way to a subgroup
_BYTES_PER_SLOT = 64  # for one flip of one class, from building to forcing
_SAMPLE = 64  # amplitudes, which show at once that most permutations change a listed state


class LatticeFrame(ClassFrame):
    """For each of the `members`, the sum of its distinct images under the group, of which it is the least.

    `tables` must hold every element of the group. The members may come in any order.
    """

    def __init__(self, sites: Sites, group: PermutationGroup, tables: ImageTables, members: Array) -> None:
        super().__init__(TabledClasses(members, tables), sites)
        self.sites = sites
        self.group = group

    def state_weights(self) -> Array:
        return self.sites.at(self.members)

    def _commutes(self, operator: SiteSum) -> bool:
        """Whether the group keeps each of the sum's independent terms, with its coefficient."""
        terms = set(_coloured_terms([operator]))
        return all(
            term.moved(move) in terms for move, term in itertools.product(self.group.generators, terms)
        )

    def _averaged(self, operator: PauliSum) -> PauliSum:
        """The mean of the operator's images under the group. It has the same projection onto the span."""
        if all(_sum_of_images(operator, [move]) == operator.terms for move in self.group.generators):
            return operator
        total = PauliSum(_sum_of_images(operator, self.group.elements()), self.group.degree)
        return total * rational(1, self.group.order)

    def action(self, operator: Operator) -> SparseMatrix:
        if isinstance(operator, SiteSum) and self._commutes(operator):
            return self.restricted(operator)
        if not isinstance(operator, PauliSum):
            return super().action(operator)
        # The mean takes a sum of a class to a vector that the group fixes, which its members' rows determine.
        return self.restricted(self._averaged(operator))

    def coordinates(self, state: State) -> ExactMatrix | None:
        if is_product(state, self.sites):
            return self._product_coordinates(state)
        return super().coordinates(state)

    def _product_coordinates(self, state: ProductState) -> ExactMatrix | None:
        """The amplitudes of a product state at the members, found without listing the state."""
        directions = factor_directions(state)
        for permutation in self.group.generators:
            if [directions[site] for site in permutation] != directions:
                return None
        # Sites with one factor give an amplitude that depends only on how many of them hold a 1.
        masks: dict[Factor, int] = {}
        for site, factor in enumerate(state.factors):
            masks[factor] = masks.get(factor, 0) | (1 << (state.sites - 1 - site))
        columns = []
        for (up, down), mask in masks.items():
            count = mask.bit_count()
            by_ones = ExactMatrix.of([[up ** (count - ones) * down**ones] for ones in range(count + 1)])
            columns.append(by_ones.rows(bit_counts(self.members & mask)).values)
        column = ExactMatrix(reduce(Coordinates.__mul__, columns))
        # The group fixes the state, so it lies in the span if the classes cover its whole support.
        covered = self.classes.sizes[column.values.nonzero[:, 0]].sum()
        return column if covered == state.support_size else None


class SignedLatticeFrame(ClassFrame):
    """The same for a group that gives fermions their signs.

    `reached` has the members of classes with and without a vector, which no operator's entry leads out of.
    """

    def __init__(
        self, sites: Sites, group: PermutationGroup, tables: ImageTables, signs: PowerTables, reached: Array
    ) -> None:
        has_vector = np.ones(len(reached), dtype=bool)
        for element, images in enumerate(tables.images(reached)):
            fixed = np.flatnonzero(images == reached)
            has_vector[fixed[signs.powers(element, reached[fixed]) != 0]] = False
        classes = TabledClasses(reached[has_vector], tables, signs)
        super().__init__(classes, sites, Coordinates.whole(np.array([1, -1])))
        self.sites = sites
        self.group = group
        self._unsigned = ClassFrame(TabledClasses(reached, tables), sites)

    def state_weights(self) -> Array:
        return self.sites.at(self.members)

    def action(self, operator: Operator) -> SparseMatrix:
        if isinstance(operator, Symbolic):
            terms = _majorana_terms([operator], self.sites)
            if all(_keeps_majorana_terms(terms, self.sites, move) for move in self.group.generators):
                return self.restricted(operator)
        return super().action(operator)

    def as_lumping(self) -> tuple[Array, Array, Array]:
        """For a certificate: basis states that span an invariant space, and each one's class and sign.

        The sign is 0 where the class has no vector.
        """
        states = self._unsigned.states()
        classes, powers = self.classes.locator()(states)
        assert powers is not None
        return states, classes, np.where(classes < 0, 0, 1 - 2 * powers)


def _sum_of_images(operator: PauliSum, permutations: Iterable[Permutation]) -> Terms:
    """The terms of the sum of the operator's images under these permutations of the sites."""
    total: Terms = {}
    for permutation, (string, value) in itertools.product(permutations, operator.terms.items()):
        _, moved = multiply_letters((permutation[site], letter) for site, letter in string.letters())
        add_term(total, moved, value)
    return total


def lattice_frame(
    operators: Sequence[Symbolic], states: Sequence[State], declared: Sites | None
) -> Frame | None:
    """A frame of classes of basis states, or of the few states that are reached.

    It is None if the space is too small to need one or too large to have one, or if there is no symmetry.
    Pauli sums do not say which of their sites are fermions, so the model's `declared` sites do.
    """
    dim = states[0].dim
    if dim <= _FEW_STATES or dim > _MOST_STATES:
        return None
    sites = sites_of(operators[0])
    flips = 0  # the most entries that the operators have, together, in one row
    for operator in operators:
        if isinstance(operator, PauliSum):
            flips += len({string.x for string in operator.terms})
        else:
            flips += operator.slot_count
    if surely_reaches(operators) * flips * _BYTES_PER_SLOT > memory_limit() * _LARGEST_GROUP:
        return None  # not even the largest group would make it fit

    members = explore(operators, states, min(most_explored(dim), _FEW_STATES))
    if members is not None:
        return BasisFrame(dim, members, sites)

    # The certificate is far shorter without signs, so those must give a larger group.
    plain = _fixing_group(sites, operators, states)
    if declared is not None and declared.fermions and declared.are_two_level:
        with_fermions = declared
    else:
        with_fermions = sites
    group = max(plain, _signed_fixing_group(with_fermions, operators, states), key=lambda found: found.order)
    if group.order == 1:
        return None
    tables = ImageTables.of_permutations(sites.levels, group.elements())
    members = explore(operators, states, most_explored(dim // group.order), tables.least, group.order)
    if members is None:
        # So many classes are reached that it is quicker to take them all.
        size = 4 * dim + dim // group.order * flips * _BYTES_PER_SLOT
        require_memory(size, f"the operators on the classes of {count_text(dim)} basis states")
        members = tables.all_least()
    if group is plain:
        return LatticeFrame(sites, group, tables, in_lattice_order(members, group, operators, sites))
    members = in_lattice_order(members, group, operators, with_fermions)
    signs = _sign_tables(*states[0].entries(), with_fermions, list(group.elements()))
    return SignedLatticeFrame(with_fermions, group, tables, signs, members)


def _coloured_terms(operators: Sequence[Symbolic]) -> list[ColouredTerm]:
    """The independent terms of all the sums, each coloured by its sum and its coefficient."""
    terms = []
    for number, operator in enumerate(operators):
        for term, value in independent_terms(operator).items():
            terms.append(ColouredTerm((number, value), frozenset(factors_of(term))))
    return terms


def pauli_site_group(
    operators: Sequence[PauliSum], site_colours: Sequence[Hashable] = ()
) -> PermutationGroup:
    """The permutations that commute with each operator, and keep the sites' colours if any are given.

    To keep a product state too, colour each site by its factor.
    """
    return site_group(site_colours or [None] * operators[0].sites, _coloured_terms(operators))


def _fixing_group(sites: Sites, operators: Sequence[Symbolic], states: Sequence[State]) -> PermutationGroup:
    """Permutations of like sites that change no operator and no state: all, unless there are very many."""
    directions = [factor_directions(state) for state in states if is_product(state, sites)]
    group = site_group(list(zip(sites.kinds, *directions)), _coloured_terms(operators))
    # Colours cannot express the other states, so each permutation is tried on their amplitudes.
    listed = []
    if group.order > 1:
        listed = [state.entries() for state in states if not is_product(state, sites)]

    def fixes_listed_states(permutation: Permutation) -> bool:
        return all(_is_unchanged(*entries, sites, permutation) for entries in listed)

    return group.subgroup(fixes_listed_states, _LARGEST_GROUP)


def _is_unchanged(
    indices: Array,
    amplitudes: ExactMatrix,
    sites: Sites,
    permutation: Permutation,
    signs: PowerTables | None = None,
) -> bool:
    """Whether the permutation fixes the state with these amplitudes at these sorted indices, exactly.

    `signs` has the signs that it gives to basis states, if any.
    """
    tables = ImageTables.of_permutations(sites.levels, [permutation])
    sample = slice(None, None, len(indices) // _SAMPLE + 1)
    for chosen in (sample, slice(None)):
        (moved,) = tables.images(indices[chosen])
        positions, present = locate_sorted(indices, moved)
        expected = amplitudes.rows(chosen)
        if signs is not None:
            factors = 1 - 2 * signs.powers(0, indices[chosen])
            expected = ExactMatrix(expected.values * Coordinates.whole(factors[:, None]))
        if not present.all() or amplitudes.rows(positions) != expected:
            return False
    return True


def _majorana_terms(operators: Sequence[Symbolic], sites: Sites) -> dict[ColouredTerm, Number]:
    """The coefficient of each independent term, coloured by its sum, as a product by ascending site.

    On a fermion, X and Y stand for its two Majorana operators, which carry their Jordan-Wigner strings.
    """
    terms = {}
    for number, operator in enumerate(operators):
        for term, value in independent_terms(operator).items():
            phase, letters = without_fermion_strings(PauliString(term.x, term.z), sites)
            large = [factor for factor in factors_of(term) if sites.levels[factor[0]] != 2]
            terms[ColouredTerm(number, frozenset([*letters, *large]))] = value * phase
    return terms


def _keeps_majorana_terms(
    terms: Mapping[ColouredTerm, Number], sites: Sites, permutation: Permutation
) -> bool:
    """Whether the permutation, with the fermions' signs, commutes with each of these sums, exactly."""
    for term, value in terms.items():
        odd_sites = sorted(
            site for site, letter in term.factors if (sites.fermions >> site) & 1 and letter != "Z"
        )
        swaps = sum(permutation[a] > permutation[b] for a, b in itertools.combinations(odd_sites, 2))
        if terms.get(term.moved(permutation)) != (-value if swaps % 2 else value):
            return False
    return True


def _sign_tables(
    indices: Array, amplitudes: ExactMatrix, sites: Sites, permutations: Sequence[Permutation]
) -> PowerTables:
    """The fermions' signs under each permutation, times its eigenvalue if this state is an eigenvector."""
    fermions = FermionSigns.of_permutations(sites, permutations)
    by_site = [np.zeros((len(permutations), count), dtype=np.int64) for count in sites.levels]
    # The eigenvalue is read off the image of the state's first basis state.
    numbers = np.arange(len(permutations))
    zeros = np.zeros_like(numbers)
    tables = ImageTables.of_permutations(sites.levels, permutations)
    positions, _ = locate_sorted(indices, tables.chosen_values(numbers, tables.digits(indices[zeros])))
    is_negated = (amplitudes.rows(positions) - amplitudes.rows(zeros)).values.nonzero[:, 0]
    powers = PowerTables(2, SiteTables(by_site), fermions).powers(numbers, indices[zeros])
    by_site[0] += (powers + is_negated)[:, None]
    return PowerTables(2, SiteTables(by_site), fermions)


def _signed_fixing_group(
    sites: Sites, operators: Sequence[Symbolic], states: Sequence[State]
) -> PermutationGroup:
    """As `_fixing_group`, with the fermions' signs. An element may negate the states, all at once."""
    products = [state for state in states if is_product(state, sites)]
    if not sites.fermions or any(state.support_size > _FEW_STATES for state in products):
        return PermutationGroup.trivial(len(sites))
    # Colours know the coefficients only up to sign, so each permutation that they allow is tried.
    terms = _majorana_terms(operators, sites)
    coloured = [ColouredTerm((term.colour, value * value), term.factors) for term, value in terms.items()]
    group = site_group(list(zip(sites.kinds, *map(factor_directions, products))), coloured)
    listed = [state.entries() for state in states] if group.order > 1 else []

    def fixes_all(permutation: Permutation) -> bool:
        if not _keeps_majorana_terms(terms, sites, permutation):
            return False
        signs = _sign_tables(*listed[0], sites, [permutation])
        return all(_is_unchanged(*entries, sites, permutation, signs) for entries in listed)

    return group.subgroup(fixes_all, _LARGEST_GROUP)


def in_lattice_order(
    members: Array, group: PermutationGroup, operators: Sequence[Symbolic], sites: Sites
) -> Array:
    """The classes, in the order that they would have if the sites were numbered along the lattice.

    The order chooses an echelon form's pivots. On a ring of 21 sites this one gives entries of 9 bits, and
    that of a random numbering gives 40.
    """
    new_number = np.argsort(_walk(operators, sites)).tolist()
    # Each element followed by the renumbering. The least image under these is the class's new least state.
    composed = []
    for permutation in group.elements():
        composed.append(tuple(new_number[site] for site in permutation))
    tables = ImageTables.of_permutations(sites.levels, composed)
    new_least = reduce(np.minimum, tables.images(members))
    return members.take(np.argsort(new_least))


def _walk(operators: Sequence[Symbolic], space: Sites) -> list[int]:
    """The sites, from an end if there is one, each followed by the nearest that is left.

    Nearest means sharing the most terms of the first operator, then of the second, and so on. An end is
    a site that shares the fewest terms.
    """
    sites = operators[0].sites
    shared = np.zeros((sites, sites, len(operators)), dtype=np.int64)
    for term in _majorana_terms(operators, space):
        support = [site for site, _ in term.factors]
        shared[np.ix_(support, support, [cast(int, term.colour)])] += 1
    walk = [int(shared.sum(axis=(1, 2)).argmin())]
    while len(walk) < sites:
        left = [site for site in range(sites) if site not in walk]
        walk.append(max(left, key=lambda site: shared[walk[-1], site].tolist()))
    return walk
