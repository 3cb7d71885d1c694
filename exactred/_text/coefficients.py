"""Which parameters of a typed Hamiltonian are ordinary coefficients. All others may be meant as operators.

An ordinary coefficient

1. multiplies an operator, unless it stands alone as a constant energy, such as E0;
2. does not stand in for a site's operator, as P1 does in X0*P1, where the term has none on site 1;
3. is not spelled as an operator that lacks only its site or its declaration, as n is in w*n*Z1.

The form of a text cannot always decide: hbar*w0*Z1 and chi*N0*Z1 have the same form. Custom then does. The
letters that physics keeps for numbers, such as J, w and omega, get the benefit of the doubt, and no others.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from .._base.notes import guess
from .._base.text import shorten
from .._operators.sites import Sites
from .._operators.strings import IDENTITY, words_of
from .._operators.terms import Terms
from . import names

_ENERGY = re.compile(r"(?:E[a-w]*|(?i:e|eps|epsilon|ε|ϵ|energy|const|constant|offset|shift))(?:_\w+|[0-9]*)")
# What a jump is displaced by: a Greek letter, or a small one that is not kept for operators.
_OFFSET = re.compile(
    r"(?:(?i:alpha|beta|gamma|delta|eps|epsilon|zeta|eta|mu|nu|xi)|[α-ρυ-ω])(?:_\w+|[0-9]*)|[g-mr-z]"
)
_DIGITS = re.compile(r"[0-9]{1,9}")
_COMPONENT = re.compile(r"[^\W\d_]+_?[xyz]_?[0-9]*")
# A ladder or number operator, or a component of a spin, or a Pauli operator with a letter for its site.
_OPERATOR_SYMBOL = re.compile(r"[abcn]_?[0-9]+|n|(?:[ILS]|tau|τ)_?[xyz]|(?:[XYZ]|S[xyz])_?[a-z]")
# The letters for the operators of each family of sites, whether or not text may use them.
_FAMILY_LETTERS = {"boson": set("abNpPqQx"), "fermion": set("cdfN")}


def multiplies_operator(part: Terms) -> bool:
    return any(string != IDENTITY for string in part)


def _support(part: Terms) -> int:
    """The sites on which a sum acts, as a bit mask."""
    mask = 0
    for string in part:
        mask |= string.x | string.z
        for site, _ in words_of(string):
            mask |= 1 << site
    return mask


def _stem(name: str) -> str:
    return name.rstrip("0123456789_")


@dataclass
class _Use:
    """Where one name stands, once the text is multiplied out."""

    support: int = 0  # the sites of the operators that it multiplies, as a bit mask
    partners: set[str] = field(default_factory=set)  # the names that it is multiplied by
    has_terms: bool = False  # false if all that it multiplies cancels


class Coefficients:
    """The names of one text.

    `parts` holds each term, `parameters` the names in its coefficient, and `constant` is the rest.
    The `trailing` names were written after an operator in some product, and a sum has numbered the
    `indexed` ones. `sites` counts the sites that the text names. With `has_offsets`, it is a jump.
    """

    def __init__(
        self,
        parts: Mapping[str, Terms],
        parameters: Mapping[str, Collection[str]],
        constant: Terms,
        trailing: Collection[str],
        sites: int,
        kinds: Sites | None,
        indexed: Collection[str] = (),
        has_offsets: bool = False,
    ) -> None:
        self._constants = _OFFSET if has_offsets else _ENERGY
        self._indexed = indexed
        self._trailing = trailing
        self._kinds = kinds
        self._sites = len(kinds) if kinds else sites
        self._busy = _support(constant)  # the sites that have an operator in any term
        self._uses: dict[str, _Use] = {}
        for term, part in parts.items():
            support = _support(part)
            self._busy |= support
            for name in parameters[term]:
                use = self._uses.setdefault(name, _Use())
                use.support |= support
                use.partners |= set(parameters[term]) - {name}
                use.has_terms |= bool(part)
        # In c0 + c1*Z0 and in d0 + dx*X0, the family shows that the first name is a coefficient too.
        self._families: set[str] = set()
        for name, use in self._uses.items():
            if use.support and name != _stem(name):
                self._families.add(_stem(name))
            elif use.support and _COMPONENT.fullmatch(name):
                self._families.add(_stem(name[:-1]))

    def is_unexplained(self, name: str) -> bool:
        """Whether the name multiplies no operator, and nothing shows it to be an energy or an offset."""
        return not (
            self._uses[name].support or self._constants.fullmatch(name) or _stem(name) in self._families
        )

    def doubts(self) -> dict[str, str]:
        """Each name that is no ordinary coefficient, with the reason."""
        found = {}
        for name in self._uses:
            if self._lacks_operator(name):
                found[name] = "its term is a multiple of the identity"
            elif name in self._indexed and names.NUMBER_SYMBOL.match(name):
                continue  # as in J_i Z_{i+1}, unlike P_{i-1} X_i
            elif self._stands_for_site(name):
                found[name] = "its term has no operator on that site"
            elif self._is_operator_symbol(name):
                found[name] = "operators are written so"
        return found

    def _lacks_operator(self, name: str) -> bool:
        """Rule 1."""
        use = self._uses[name]
        if not self.is_unexplained(name):
            return False
        if names.may_be_operator(name):
            return True
        is_plain = len(name) == 1 or (names.NUMBER_SYMBOL.match(name) and not name.startswith("H"))
        return use.has_terms and bool(use.partners or not is_plain)

    def _stands_for_site(self, name: str) -> bool:
        """Rule 2."""
        use = self._uses[name]
        numerals = _DIGITS.findall(name)
        if not use.support or len(numerals) != 1:
            return False
        site = int(numerals[0])
        # Unless the sites are declared, the name may be all that mentions the next one.
        last = self._sites - 1 if self._kinds else self._sites
        is_bond = all(use.support >> int(digit) & 1 for digit in numerals[0])  # as in J01*Z0 Z1
        if site > last or use.support >> site & 1 or is_bond:
            return False
        is_trailing = name in self._trailing
        is_idle = bool(self._kinds) and not self._busy >> site & 1
        if names.NUMBER_SYMBOL.match(name):
            # It takes the company of another coefficient, and one more sign.
            follows_coefficient = is_trailing and not use.partners.issubset(self._trailing)
            return follows_coefficient or (bool(use.partners) and is_idle)
        # Only a small letter in front, as in c1*Z0, is ordinary.
        return bool(use.partners) or is_trailing or is_idle or not name[0].islower()

    def _is_operator_symbol(self, name: str) -> bool:
        """Rule 3."""
        use = self._uses[name]
        if names.looks_like_operator(name):
            return True
        is_factor = bool(use.partners) or name in self._trailing
        if use.partners and _OPERATOR_SYMBOL.fullmatch(name):
            return True
        for family, letters in _FAMILY_LETTERS.items():
            if self._kinds and use.support and (name in letters or name == "n"):
                mask = sum(1 << site for site, kind in enumerate(self._kinds.kinds) if kind.family == family)
                if mask and not use.support & mask and (is_factor or not self._busy & mask):
                    return True
        return False

    def warn(self, known: Collection[str] = ()) -> None:
        """One warning for all doubtful names but the `known`, and one for each pair that print alike."""
        by_reason: dict[str, list[str]] = {}
        for name, reason in self.doubts().items():
            if name not in known:
                by_reason.setdefault(reason, []).append(repr(name))
        if by_reason:
            listed = [f"{shorten(', '.join(group))} ({reason})" for reason, group in by_reason.items()]
            guess(
                f"read as a parameter, and not as an operator: {shorten('; '.join(listed), 240)}."
                f" {names.KNOWN_OPERATORS} A projector is written |0><0|_1. If a parameter is meant, rename"
                " it, or give the terms by name, as in Model({'h': 'Sx0 X1'})."
            )
        first_spelling: dict[str, str] = {}
        for name in self._uses:
            if (other := first_spelling.setdefault(names.loose_name(name), name)) != name:
                guess(
                    f"{shorten(other)!r} and {shorten(name)!r} are read as two parameters, though they are"
                    " forms of the same letters. If one is meant, use one form."
                )
