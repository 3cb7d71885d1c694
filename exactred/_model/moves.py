"""The moves of a sum on sites.

A *move* is what one entry of an operator does to the sites' levels, such as "one more boson, and the qubit
goes down". The moves say where a cut-off acts, and which counts of quanta can never rise.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from .._arithmetic.binary import set_bits
from .._numbers.numbers import POWERS_OF_I, ZERO, Number
from .._operators.sites import Sites
from .._operators.strings import words_of
from .site_sums import SiteSum

Move: TypeAlias = frozenset[tuple[int, int]]  # (site, change of its level), for the sites that change

MOST_FLIPS = 8  # each flipped qubit doubles the moves to try, and couplings flip at most four


def _flip_moves(flipped: int, amplitudes: dict[int, Number]) -> Iterator[dict[int, int]]:
    """The ways in which a sum of Pauli strings flips these sites: X0 X1 + Y0 Y1 never raises both.

    `amplitudes` has each string's coefficient, by its mask of Z's and Y's on the flipped sites.
    """
    sites = list(set_bits(flipped))
    if len(sites) > MOST_FLIPS:
        # Any of them may rise, whatever the others do. That can only make an edge larger.
        yield from ({site: 1} for site in sites)
        return
    for levels in itertools.product((0, 1), repeat=len(sites)):
        ends_on_one = sum(level << site for site, level in zip(sites, levels))
        entry = ZERO
        for mask, coefficient in amplitudes.items():
            sign = (-1) ** (mask & ends_on_one).bit_count()
            entry += coefficient * POWERS_OF_I[-mask.bit_count() % 4] * sign
        if entry:
            yield {site: 2 * level - 1 for site, level in zip(sites, levels)}


def symbolic_moves(operator: SiteSum) -> set[Move]:
    """From the canonical form, in which only pieces that differ on the flipped qubits alone can cancel."""
    groups: dict[Any, dict[int, Number]] = defaultdict(dict)
    for piece, coefficient in operator.shifts.pieces.items():
        groups[piece.x, piece.z & ~piece.x, piece.shifts][piece.z & piece.x] = coefficient
    moves = set()
    for (flipped, _, shifts), amplitudes in groups.items():
        # A shift's step goes from the row to the column, which is against the move.
        on_large_sites = {shift.site: -shift.step for shift in shifts if shift.step}
        for flips in _flip_moves(flipped, amplitudes):
            moves.add(frozenset((on_large_sites | flips).items()))
    return moves


def telling_cutoff(operators: Iterable[SiteSum], sites: Sites) -> Sites:
    """The sites with a cut-off at which a move of these sums cancels only if it does with none.

    With more levels than any word has letters, the corners of normal-ordered products are independent.
    """
    longest = 2  # with only two levels, a boson's operators would become Pauli matrices
    for operator in operators:
        for string in operator.terms:
            longest = max([longest, *(len(word) for _, word in words_of(string))])
    return sites.cut_off(longest + 1)


def move_difference(first: Move, second: Move) -> Move:
    """The first move, and then the second one backwards."""
    changes = dict(first)
    for site, change in second:
        changes[site] = changes.get(site, 0) - change
    return frozenset((site, change) for site, change in changes.items() if change)
