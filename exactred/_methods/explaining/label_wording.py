"""How quantum numbers are written: their headings, and their values as exact numbers and as text.

A *label* maps headings to values, as in {"S": 1/2, "k/π": 0}. Where the copies of a block differ in a quantum
number, its entry is the ascending tuple of their values.

A heading means one thing in every model. Most symmetries come with a symbol of ours, such as Sz or R. Two
cases need care. A term of the model that is itself conserved is headed by the user's name for it, which must
give way to ours. And a total spin may cover only some of the sites that can carry spin, which its heading
must then name.
"""

import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from functools import cmp_to_key
from typing import TypeAlias

from ..._model.site_sums import Symbolic
from ..._numbers.numbers import Number
from ..symmetries.symmetry_kinds import MonomialMatrix, Move
from ..symmetries.visible_symmetries import Visible
from ..symmetries.wording import subscript

Value: TypeAlias = int | Fraction | Number
Label: TypeAlias = dict[str, Value | tuple[Value, ...]]

_LISTED_VALUES = 4  # more, if evenly spaced, are shown with an ellipsis
_SPINS = ("qubit", "spin")  # the families of sites
# First words of the headings that no symmetry has as its symbol: S[0,1], k1/π, arg C/π, Q#1 and "term S".
_RESERVED = re.compile(r"S|Q|k\d*/π|arg|term")


def plain(value: Number | Fraction) -> Value:
    """An int or a Fraction, if it is one."""
    if isinstance(value, Number) and not value.is_rational:
        return value
    fraction = value.to_fraction() if isinstance(value, Number) else value
    return fraction.numerator if fraction.denominator == 1 else fraction


def phase_label(symmetry: MonomialMatrix, turn: Fraction) -> tuple[str, Value]:
    """The heading and the value for the eigenvalue exp(2πi·turn). A translation's is exp(−ik)."""
    if symmetry.order == 2:
        return symmetry.symbol, -1 if turn % 1 else 1
    if isinstance(symmetry, Move) and symmetry.kind == "translation":
        return f"k{symmetry.symbol[1:]}/π", angle(-turn)
    return f"arg {symmetry.symbol}/π", angle(turn)


def angle(turn: Fraction) -> Value:
    """As a multiple of π, above −1 and up to 1."""
    return plain(1 - (1 - 2 * turn) % 2)


def _compare(first: Value, second: Value) -> int:
    difference = first - second
    if isinstance(difference, Number):
        return difference.sign()
    if not difference:
        return 0
    return 1 if difference > 0 else -1


def gathered(values: Collection[Value]) -> Value | tuple[Value, ...]:
    """The one value, or all of them in ascending order."""
    if len(values) == 1:
        return next(iter(values))
    return tuple(sorted(values, key=cmp_to_key(_compare)))


def value_text(value: Value | tuple[Value, ...]) -> str:
    """Such as "1/2", "±1", "{0, ±2}" or "{0, 1, ..., 9}"."""
    if not isinstance(value, tuple):
        return str(value)
    if len(value) > _LISTED_VALUES and len({b - a for a, b in itertools.pairwise(value)}) == 1:
        return f"{{{value[0]}, {value[1]}, ..., {value[-1]}}}"
    texts = []
    for position, member in enumerate(value):
        if not member or -member not in value:
            texts.append(str(member))
        elif -member in value[:position]:  # a pair is shown once, at its positive member
            texts.append(f"±{member}")
    return texts[0] if len(texts) == 1 else "{" + ", ".join(texts) + "}"


def label_text(label: Mapping[str, Value | tuple[Value, ...]]) -> str:
    """Such as "S = 1/2, k/π = 0"."""
    return ", ".join(f"{heading} = {value_text(value)}" for heading, value in label.items())


def _first_word(heading: str) -> str:
    """Without what follows in a power, a product, a numbered repeat or a list of sites."""
    return re.split(r"[ ^#\[]", heading, maxsplit=1)[0]


def _support(found: Visible, operator: Symbolic) -> list[int]:
    """The sites on which it acts, ascending."""
    assert found.expansion is not None
    sites = set()
    for product in found.expansion.expand(operator):
        sites.update(found.expansion.support(product))
    return sorted(sites)


def _sites_of(found: Visible, families: Sequence[str]) -> set[int]:
    assert found.expansion is not None
    return {site for site, kind in enumerate(found.expansion.sites.kinds) if kind.family in families}


def spin_heading(found: Visible, sites: Sequence[int] | None = None) -> str:
    """For the total spin of these sites, or by default the conserved one: S, or such as S[0..3].

    It is a bare S only if no spin, qubit or fermion is left out.
    """
    if sites is None:
        assert found.spin is not None
        sites = _support(found, found.spin[2])
    if _sites_of(found, (*_SPINS, "fermion")) <= set(sites):
        return "S"
    assert found.expansion is not None
    return "S" + subscript(sites, found.expansion.sites)


def _name_sites_of_components(found: Visible) -> None:
    """Where the total spin is that of the fermions, and there are spins too, its components say so."""
    if found.spin is None or found.expansion is None:
        return
    sites = _support(found, found.spin[2])
    if not _sites_of(found, _SPINS) <= set(sites):
        for conserved in found.sums:
            if any(conserved.given is axis for axis in found.spin):
                conserved.symbol += subscript(sites, found.expansion.sites)


def _rename_clashing_terms(found: Visible) -> None:
    """Head a conserved term "term S" if its name S could be taken for a heading of ours."""
    names = {f"the term {name}" for name in found.model.generators}
    terms = [conserved for conserved in found.sums if conserved.name in names]
    ours = set()
    for symmetry in (*found.sums, *found.flips, *found.level_maps, *found.moves):
        if symmetry not in terms:
            ours.add(_first_word(symmetry.symbol or symmetry.name))
    for term in terms:
        word = _first_word(term.symbol)
        if word in ours or _RESERVED.fullmatch(word):
            term.symbol = f"term {term.symbol}"


def settle_headings(found: Visible) -> None:
    """Change the symbols of the conserved sums that would mislead as headings."""
    # This must come before `found.conserved` is first read, which numbers any symbols that are still equal.
    # Terms, and the spin of fermions, are found only among sums of weight 2 or more.
    if found.weight > 1:
        _name_sites_of_components(found)
        _rename_clashing_terms(found)
