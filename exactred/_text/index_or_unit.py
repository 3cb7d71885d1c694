"""The letter i inside a sum over i: the index, or the imaginary unit?

The brackets round it often tell, as in sqrt(i + 1) and (j - i). Otherwise the text is read both ways, and the
readings are compared: i*Z_i is Hermitian only with the index, and i*(Sp_i - Sm_i) only with the unit. Where
both are, custom may tell, as in exp(i*phi). A text that is still open is refused.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from .tokens import Token
from .values import Affine

INDEX = "this sum's index"
UNIT = "the imaginary unit"
OPENING = ("(", "[", "{")
CLOSING = (")", "]", "}")

_REAL_FUNCTIONS = ("sqrt", "√", "abs", "min", "max", "cos", "sin", "tan", "cosh", "sinh", "tanh")
_IMAGINARY_PART = re.compile(r"(?i:gamma|kappa|[γκ])|sin|Y|(?:S|σ|sigma).*y")


class Bracket(NamedTuple):
    """The places of its two ends, and its role: "exp", "real", "divisor", or none."""

    start: int
    end: int
    role: str


def _other_end(tokens: Sequence[Token], place: int, step: int) -> int:
    """The nearest bracket before or after the place that encloses it. Past the text, if there is none."""
    inward, outward = (OPENING, CLOSING) if step > 0 else (CLOSING, OPENING)
    depth = 0
    while depth >= 0 and 0 <= place + step < len(tokens):
        place += step
        depth += (tokens[place].text in inward) - (tokens[place].text in outward)
    return place if depth < 0 else place + step


def _role(tokens: Sequence[Token], place: int) -> str:
    """What the atom that starts here is to the tokens before it. An exponent is "real", except that of e."""
    before = ["", "", ""] + [token.text for token in tokens[max(place - 3, 0) : place]]
    if before[-1] == "-" and before[-2] in ("^", "**"):
        before.pop()
    if before[-1] in ("^", "**"):
        return "exp" if before[-2] == "e" else "real"
    if before[-1] == "exp":
        return "exp"
    if before[-1] in _REAL_FUNCTIONS:
        return "real"
    if before[-1] == "}" and tokens[_other_end(tokens, place - 1, -1) - 1].text == "⅟":
        return "divisor"
    return "divisor" if before[-1] == "/" else ""


def _brackets(tokens: Sequence[Token], place: int) -> Iterator[Bracket]:
    """The token itself, and then the brackets round it, from the innermost."""
    start = end = place
    while start >= 0:
        yield Bracket(start, end, _role(tokens, start))
        start = _other_end(tokens, start, -1)
        end = _other_end(tokens, end, 1)


def is_combined(tokens: Sequence[Token], place: int, letters: Collection[str]) -> bool:
    """Whether the token shares a bracket of plain arithmetic with one of the letters, as in (N - 1 - i)."""
    start = _other_end(tokens, place, -1)
    inside = tokens[start + 1 : _other_end(tokens, place, 1)]
    if start < 0 or any(token.kind not in ("name", "number", "sign") for token in inside):
        return False
    return any(token.text in letters for token in inside)


def is_surely_index(tokens: Sequence[Token], place: int, others: Collection[str]) -> bool:
    """`others` are the other indices and the letters for the number of sites."""
    before = tokens[place - 1].text
    after = tokens[place + 1].text
    is_summand = after in ("+", "-") or (before in ("+", "-") and after in CLOSING)
    if is_summand and is_combined(tokens, place, others):
        return True
    for bracket in _brackets(tokens, place):
        if bracket.role in ("exp", "real"):
            return bracket.role == "real" and not _is_imaginary_part(tokens, place)
    return False


def _is_imaginary_part(tokens: Sequence[Token], place: int) -> bool:
    """Whether the i stands as in Delta + i*kappa, X + i*Y or cos(k) + i*sin(k)."""
    before = "".join(token.text for token in tokens[max(place - 2, 0) : place])
    after = "".join(token.text for token in tokens[place + 1 : place + 3]).removeprefix("*")
    return bool(re.fullmatch(r".*[\w)}][-+]", before) and _IMAGINARY_PART.match(after))


def customary(tokens: Sequence[Token], place: int) -> str | None:
    """The usual meaning of the i at this place, if it has one."""
    if any(token.kind == "imaginary" for token in tokens):
        return INDEX  # the text has another sign for the unit
    if _is_imaginary_part(tokens, place):
        return UNIT
    for start, end, role in _brackets(tokens, place):
        words = [token.text for token in tokens[start + 1 : end]]
        if role == "divisor" and re.fullmatch(r"[0-9*i]+[-+][0-9*i/.]+", "".join(words)):
            return INDEX  # as in 1/(i + 1), but not in 1/(2*i) or 1/(a + i*b)
        if role == "exp":
            before = "".join(words[: place - start - 1])
            if "i" in words[: place - start - 1]:
                return INDEX  # as the second is in exp(i*k*i)
            is_leading = re.fullmatch(r"[-+]?[0-9]*\*?", before) and tokens[place + 1].text not in "+-/"
            return UNIT if is_leading or "pi" in words or "π" in words else None
    return None


class MeantValue(NamedTuple):
    """A text's value, with `INDEX` or `UNIT` for the place of each i."""

    meanings: Mapping[int, str]
    value: Affine

    def is_customary(self, tokens: Sequence[Token]) -> bool:
        return all(customary(tokens, place) in (None, meaning) for place, meaning in self.meanings.items())

    def has_parity(self, sign: int) -> bool:
        """Whether the value is Hermitian, for the sign 1, or anti-Hermitian, for -1."""
        adjoint = self.value.adjoint().parts
        for name, part in self.value.parts.items():
            if adjoint[name] != {string: weight * sign for string, weight in part.items()}:
                return False
        return True


def sensible(
    readings: list[MeantValue], tokens: Sequence[Token], *, is_hamiltonian: bool
) -> MeantValue | None:
    """The one reading that makes sense, or None if several do."""
    if is_hamiltonian:
        readings = [reading for reading in readings if reading.has_parity(1)] or readings
    readings = [reading for reading in readings if reading.is_customary(tokens)] or readings
    # A jump or an observable need not be Hermitian, as X + iY is not. But nobody multiplies a whole one by i.
    if any(reading.has_parity(1) for reading in readings):
        readings = [reading for reading in readings if reading.has_parity(1) or not reading.has_parity(-1)]
    first = readings[0]
    return first if all(reading.value.parts == first.value.parts for reading in readings) else None
