"""The permutations of the sites that keep some forms, alone or together with a flip.

A flip only changes the signs of a form's coefficients. So a permutation can be completed by a flip only if it
keeps the coefficients up to sign. Those permutations are a group, which `site_group` finds. For each member,
the signs that are wrong are a vector over GF(2), and a flip mends them if that vector is its syndrome.

A *turn* is the phase i^level on all fermions, or else on all qubits. It takes X to Y and Y to −X, and so
changes the products too. Its square is a flip, so all symmetries with a turn follow from any one of them.
"""

import itertools
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ..._arithmetic.binary import BinarySpan, set_bits
from ..._arithmetic.sparse_rows import add_entry
from ..._groups.automorphisms import ColouredTerm, site_group
from ..._groups.permutation_groups import Permutation, PermutationGroup, cycles_of
from ..._numbers.numbers import Number
from .flips import flip_syndromes, named_flip, uniform_flips
from .lindblad_forms import Form, joined_pairs, products_of
from .product_expansion import UNIT, Expansion
from .site_permutations import named_moves, orderings
from .symmetry_kinds import Flip, FlippedMove, Move, TurnedMove
from .wording import listing

# Every member of a group is tried with flips if its order times the number of terms is at most this.
_MOST_MOVED_TERMS = 300_000


class _Entry(NamedTuple):
    """A pair's position among those of all forms, and its coefficient with its factors in one order."""

    position: int
    value: Number


class FormMoves:
    """The forms as terms that can be moved. A term's colour is the number of its form.

    Attributes:
        is_exhaustive: Whether `flipped` has tried every permutation that could be completed.
    """

    def __init__(self, expansion: Expansion, forms: Sequence[Form]) -> None:
        self._expansion = expansion
        self.is_exhaustive = True
        self._pairs = list(itertools.chain.from_iterable(forms))
        ordered = {product: list(orderings(expansion, product)) for product in products_of(forms)}
        self._entries: dict[ColouredTerm, _Entry] = {}
        positions = itertools.count()
        for number, form in enumerate(forms):
            for (left, right), value in form.items():
                position = next(positions)
                for (phase, first), (other_phase, second) in itertools.product(ordered[left], ordered[right]):
                    factors: list[tuple[int, Hashable]] = [(site, ("left", label)) for site, label in first]
                    factors += [(site, ("right", label)) for site, label in second]
                    term = ColouredTerm(number, frozenset(factors))
                    self._entries[term] = _Entry(position, value * phase * other_phase)

    def _group(self, *, up_to_sign: bool) -> PermutationGroup:
        colours: dict[tuple[Hashable, Number], int] = {}
        terms = []
        for term, (_, value) in self._entries.items():
            if (term.colour, value) not in colours:
                colours[term.colour, value] = len(colours)
                if up_to_sign:
                    colours[term.colour, -value] = colours[term.colour, value]
            terms.append(ColouredTerm(colours[term.colour, value], term.factors))
        return site_group(self._expansion.sites.kinds, terms)

    @cached_property
    def group(self) -> PermutationGroup:
        """The permutations that keep the forms with no flip."""
        return self._group(up_to_sign=False)

    @cached_property
    def signed_group(self) -> PermutationGroup:
        """The permutations that keep each coefficient up to its sign."""
        return self._group(up_to_sign=True)

    def wrong_signs(self, images: Permutation, source: "FormMoves | None" = None) -> int | None:
        """The mask of the pairs that get minus their coefficient. None if any differs by more than that.

        A `source` has other forms with as many pairs, which are moved and then compared with these.
        """
        wrong = 0
        for term, (_, value) in (source or self)._entries.items():
            target = self._entries.get(term.moved(images))
            if target is None or target.value not in (value, -value):
                return None
            if target.value != value:
                wrong |= 1 << target.position
        return wrong

    @cached_property
    def _syndromes(self) -> dict[int, int]:
        return flip_syndromes(self._expansion, joined_pairs(self._pairs))

    @cached_property
    def _span(self) -> BinarySpan:
        return BinarySpan(self._syndromes.values())

    def _changes_just(self, flip: int, signs: int) -> bool:
        """Whether the flip with these bits changes the signs of these pairs, and of no others."""
        changed = 0
        for bit in set_bits(flip):
            if bit not in self._syndromes:  # a boson's levels cannot be reversed
                return False
            changed ^= self._syndromes[bit]
        return changed == signs

    def _solved_flip(self, signs: int) -> int | None:
        combination = self._span.combination(signs)
        if combination is None:
            return None
        bits = list(self._syndromes)
        return sum(1 << bits[self._span.chosen[k]] for k in set_bits(combination))

    def flip_after(self, images: Permutation, source: "FormMoves | None" = None) -> int | None:
        """The bits of a flip that makes this permutation a symmetry, a familiar one if possible, or None."""
        signs = self.wrong_signs(images, source)
        solved = None if signs is None else self._solved_flip(signs)
        if signs is None or solved is None:
            return None
        for flip in (0, *uniform_flips(self._expansion.sites), solved):
            if self._changes_just(flip, signs):
                return flip
        raise AssertionError("a flip does not mend the signs of a permutation")

    def candidates(self) -> list[Move]:
        """The named generators of `signed_group`, and then all its members if they are few."""
        signed = self.signed_group
        moves = named_moves(self._expansion, signed)
        self.is_exhaustive = signed.order * len(self._entries) <= _MOST_MOVED_TERMS
        if self.is_exhaustive:
            moves += [Move(images, None, name="permutation") for images in signed.elements()]
        return moves

    def flipped(self, known: Sequence[Move] = ()) -> list[Move]:
        """Permutations that need a flip, each outside the group of `group`, `known` and those before it."""
        expansion = self._expansion
        if self.signed_group.order == self.group.order:
            return []
        candidates = self.candidates()
        generators = (*self.group.generators, *(move.images for move in known))
        members = self._members(generators)
        found: list[Move] = []
        for move in candidates:
            bits = None if move.images in members else self.flip_after(move.images)
            if bits:
                flip = named_flip(expansion, bits)
                found.append(FlippedMove.of(move, expansion.fermions, flip))
                generators += (move.images,)
                members = self._members(generators)
        return found

    def _members(self, generators: tuple[Permutation, ...]) -> set[Permutation]:
        """Their group, or only themselves if that may be too large to list."""
        if not self.is_exhaustive:
            return set(generators)
        return set(replace(self.group, generators=generators).elements())


def operator_forms(expansion: Expansion) -> list[Form]:
    """A form for each generator, which a unitary keeps exactly if it commutes with that generator."""
    forms = []
    for generator in expansion.generators:
        forms.append({(product, UNIT): value for product, value in generator.items() if product != UNIT})
    return forms


def _turned(form: Form, mask: int) -> Form:
    """An operator's form after the turn of these sites. Jordan-Wigner strings commute with the turn."""
    turned = {}
    for (product, _), value in form.items():
        letters = product.x & mask  # the sites with X or Y
        has_odd_ys = (letters & product.z).bit_count() % 2
        turned[product._replace(z=product.z ^ letters), UNIT] = -value if has_odd_ys else value
    return turned


def _turned_move(expansion: Expansion, forms: Sequence[Form], search: FormMoves) -> TurnedMove | None:
    """One symmetry with a turn, if any is found. A turn that is conserved alone is left to the sums."""
    sites = expansion.sites
    mask = sites.fermions or sites.two_level
    turned = [_turned(form, mask) for form in forms]
    if turned == forms:
        return None

    # A permutation that takes the turned forms to the plain ones, up to signs, also does the reverse. So it
    # keeps the sums of the squares of their coefficients, whose group holds all the candidates.
    squares: list[Form] = []
    for plain, other in zip(forms, turned):
        squares.append({pair: value * value for pair, value in plain.items()})
        for pair, value in other.items():
            add_entry(squares[-1], pair, value * value)
    unmoved = Move(tuple(range(len(sites))), None)
    source = FormMoves(expansion, turned)
    for move in (unmoved, *FormMoves(expansion, squares).candidates()):
        bits = search.flip_after(move.images, source)
        if bits is not None:
            return _named_turn(expansion, move, mask, bits)
    return None


def _named_turn(expansion: Expansion, move: Move, mask: int, bits: int) -> TurnedMove:
    sites = expansion.sites
    name = "phase i" if sites.fermions else "quarter turn about z"
    formula = "i^N" if sites.fermions else "diag(1, i) on each qubit"
    flip = named_flip(expansion, bits) if bits else Flip(sites, 0, 0, expansion.is_pauli, formula="1")
    if bits:
        name += f" and {flip.name}"
        formula += f", then {flip.formula}"
    if cycles := cycles_of(move.images):
        name = f"{move.name} with {name}"
        moved = move.formula or "".join(f"({listing(cycle, ' ')})" for cycle in cycles)
        formula = f"{moved}, then {formula}"
    return TurnedMove(
        move.images, sites, expansion.fermions, move.kind, flip=flip, turned=mask, name=name, formula=formula
    )


def combined_moves(expansion: Expansion) -> list[Move]:
    """Permutations that commute with a closed model only together with a flip, a turn, or both."""
    forms = operator_forms(expansion)
    search = FormMoves(expansion, forms)
    turned = _turned_move(expansion, forms, search)
    return search.flipped() if turned is None else [*search.flipped(), turned]
