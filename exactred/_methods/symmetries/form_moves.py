"""The permutations of the sites that keep some forms, alone or together with a flip.

A flip only changes the signs of a form's coefficients. So a permutation can be completed by a flip only if it
keeps the coefficients up to sign. Those permutations are a group, which `site_group` finds. For each member,
the signs that are wrong are a vector over GF(2), and a flip mends them if that vector is its syndrome.
"""

import itertools
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ..._arithmetic.binary import BinarySpan, set_bits
from ..._groups.automorphisms import ColouredTerm, site_group
from ..._groups.permutation_groups import Permutation, PermutationGroup
from ..._numbers.numbers import Number
from .flips import flip_syndromes, named_flip, uniform_flips
from .lindblad_forms import Form, joined_pairs, products_of
from .product_expansion import Expansion
from .site_permutations import named_moves, orderings
from .symmetry_kinds import FlippedMove, Move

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

    def wrong_signs(self, images: Permutation) -> int | None:
        """The mask of the pairs that get minus their coefficient. None if any differs by more than that."""
        wrong = 0
        for term, (_, value) in self._entries.items():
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

    def flip_after(self, images: Permutation) -> int | None:
        """The bits of a flip that makes this permutation a symmetry, a familiar one if possible, or None."""
        signs = self.wrong_signs(images)
        solved = None if signs is None else self._solved_flip(signs)
        if signs is None or solved is None:
            return None
        for flip in (0, *uniform_flips(self._expansion.sites), solved):
            if self._changes_just(flip, signs):
                return flip
        raise AssertionError("a flip does not mend the signs of a permutation")

    def flipped(self, known: Sequence[Move] = ()) -> list[Move]:
        """Permutations that need a flip, each outside the group of `group`, `known` and those before it."""
        expansion = self._expansion
        signed = self.signed_group
        if signed.order == self.group.order:
            return []
        candidates = named_moves(expansion, signed)
        self.is_exhaustive = signed.order * len(self._entries) <= _MOST_MOVED_TERMS
        if self.is_exhaustive:
            candidates += [Move(images, None, name="permutation") for images in signed.elements()]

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
