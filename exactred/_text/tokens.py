"""Splitting a user's text into numerals, names, Pauli factors, kets and signs."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from .._base.errors import InputError
from .._base.limits import require_digits
from .._base.text import integer, shorten
from .._numbers.numbers import Number, rational

_SPELLINGS = str.maketrans(
    dict.fromkeys("−–‐‑﹣－", "-")
    | dict.fromkeys("·⋅×∗", "*")
    | dict.fromkeys("\u00a0\u2009\u202f\ufeff\u200b\t\r", " ")
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("“”", '"')
    | dict.fromkeys("⟩〉", ">")
    | dict.fromkeys("⟨〈", "<")
    | dict(zip("₀₁₂₃₄₅₆₇₈₉＋⁄∣", "0123456789+/|"))
    | dict(zip("０１２３４５６７８９．", "0123456789."))
)
NUMERAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_WIRE = r"""[0-9]+|'[^'\n]{0,80}'|"[^"\n]{0,80}\""""
_FACTOR = (
    r"(?:Pauli)?([XYZIxyz]|Identity)"
    rf"(?:_?([0-9]+)(?![0-9.])|_\{{([0-9]+)\}}|\( ?(?:wires=)?\[?({_WIRE})\]? ?\)|\[([0-9]+)\])"
)
FACTOR = re.compile(_FACTOR)
_ONE_FACTOR = re.sub(r"(?<!\\)\((?!\?)", "(?:", _FACTOR)
LADDERS = r"\[(?:[ ]*+[0-9]++\^?)++[ ]*+\]"
_SITE = rf"(?:_\{{[0-9]+\}}|\([ ]?(?:{_WIRE})[ ]?\)|\[[0-9]+\])"
_OUTER = rf"(?P<outer>\|[0-9]+><[0-9]+\|(?:_?[0-9]+|{_SITE})?)"
_ON_KINDS = rf"(?P<local>(?:adag|cdag|[acn]){_SITE}|[ac]\^?†(?:_?[0-9]+|{_SITE}))"
_TOKENS = rf"""(?P<blank>[ ]+|\#[^\n]*)
    |(?P<newline>\n)
    |(?P<number>{NUMERAL})(?P<unit>j(?!\w))?
    |(?P<identity>(?:I|Identity)\((?:wires=)?(?:\[[0-9, ]*\])?\))
    |(?P<pauli>(?:{_ONE_FACTOR.replace(" ", "[ ]")}[ ]?){{1,256}}(?<![ ])(?!\w|[ ]*(?:\^|\*\*))
        |{_ONE_FACTOR.replace(" ", "[ ]")}(?!\w))
    |(?P<spin>S[xyzpm]{_SITE})
    |{_OUTER}
    |(?P<ket>\|[^|>\n]*>)
    |(?P<conjugate>[hH]\.[ ]?[cC]\b\.?)
    |(?P<dagger>\^?†)
    |(?P<name>[^\W\d]\w*)
    |(?P<sign>\*\*|[-+*/^@⊗(),\[\]√])
    |(?P<stray>.)"""

# Paper notation, once `typography` has made it plain. A symbol is a name with subscripts and superscripts.
HAT = "\N{UP ARROWHEAD}"  # before a name that has a hat or an arrow, or is bold
_GROUP = r"\{(?:[^{}]|\{[^{}]*+\})*+\}"
# A subscript without braces is a word, unless an operator follows at once, as in S_iS_j and n_0n_1.
_SUBSCRIPT = rf"""[ ]*_[ ]*(?:{_GROUP}|\([^()]*\)|[↑↓]|[-+](?![\w(])
    |[0-9]+(?=[XYZSσabcn][xyzpm]?[_^†])|[^\W\d_](?=[A-Zσ][xyzpm]?[_^]|[abcn](?:_[i-m{{]|\^?†))|[^\W_]+)|[↑↓]"""
_SUPERSCRIPT = r"""†(?![0-9]|[(\[][ ]?[0-9]+[ ]?[)\]])|'+|[ ]*\^[ ]*(?:[†xyz']|[-+](?![0-9(])
    |\{[ ]*(?:[xyz]+|[-+]|†[ ]*[0-9]{0,4}|'+|\([^(){}]*\))?[ ]*\})"""
_SPIN_SUPERSCRIPT = rf"[ ]*\^(?:[ ][a-z]+|[^\W\d_]|(?!\{{[ ]*[0-9]+[ ]*\}}){_GROUP})"  # any but a power
SCRIPT = f"{_SUBSCRIPT}|{_SUPERSCRIPT}|{_SPIN_SUPERSCRIPT}"
SIGMA_SCRIPT = rf"[ ]*([_^])[ ]*({_GROUP}|<[^<>]*>|[0-9]+|(?<=[ ])[a-z]+|[^\W\d_])"
_SPIN_BASE = r"(?:S|σ|sigma)[xyzpm]?"
_BASE = r"(?:(?![^\W_]*[0-9]\^?\{?†)[^\W\d_][^\W_]*+|\|[0-9]+[ ]*><[ ]*[0-9]+\|)"
_ON_PAPER = rf"""(?P<sigma>(?:[∑∏]|(?:Σ|sum)(?=_))(?:{SIGMA_SCRIPT}){{0,2}})
    |(?P<braced_conjugate>\{{[ ]*[hH]\.[ ]*[cC]\.?[ ]*\}})
    |(?P<symbol>(?:{HAT}[ ]*)*+(?:{_SPIN_BASE}|\{{[ {HAT}]*{_SPIN_BASE}[ ]*\}})(?:{SCRIPT})++(?!_)
        |(?:{HAT}[ ]*)*+(?:{_BASE}|\{{[ {HAT}]*{_BASE}[ ]*\}})(?:{_SUBSCRIPT}|{_SUPERSCRIPT})++(?!_)
        |(?:{HAT}[ ]*)++{_BASE})
    |(?P<braced_dagger>\^[ ]*(?:†|\{{[ ]*†[ ]*\}}))
    |(?P<brace>[{{}}⅟])"""
_SAME_KINDS = {
    "unit": "imaginary",
    "brace": "sign",
    "braced_conjugate": "conjugate",
    "braced_dagger": "dagger",
}
_HEADING = re.compile(
    rf"(?:\s|\#[^\n]*+)*+[ {HAT}{{]*+[Hℋ][^\W_]*+[ }}]*+(?:[_^] *(?:{_GROUP}|\w+) *)*+"
    r"(?:\([^()=]*\) *)?(?:/ *(?:hbar|[ħℏ]) *)?="
)


@cache
def _pattern(ladders: bool, kinds: bool, paper: bool) -> re.Pattern[str]:
    alternatives = []
    if ladders:
        alternatives.append(f"(?P<ladders>{LADDERS})")
    if paper:
        alternatives.append(_ON_PAPER)
    if kinds:
        alternatives.append(_ON_KINDS)
    # On paper each Pauli operator is a token of its own, since the next may be a symbol.
    alternatives.append(_TOKENS.replace("[ ]?){1,256}", "){1,256}") if paper else _TOKENS)
    return re.compile("|".join(alternatives), re.VERBOSE)


def without_heading(text: str) -> str:
    """With blanks in place of a leading `H =`."""
    heading = _HEADING.match(text)
    return re.sub(".", " ", heading[0]) + text[heading.end() :] if heading else text


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    starts_line: bool = False


def plain(text: str) -> str:
    """Typographic signs and spaces as their ASCII forms. Positions do not move."""
    return text if text.isascii() and "\r" not in text and "\t" not in text else text.translate(_SPELLINGS)


def position(text: str, start: int) -> str:
    line_start = text.rfind("\n", 0, start) + 1
    line = f"line {text.count(chr(10), 0, start) + 1}, " if "\n" in text.strip() else ""
    context = text[max(line_start, start - 20) : start + 30].split("\n")[0].strip()
    return f"{line}column {start - line_start + 1}, near {context!r}"


def tokens(text: str, *, ladders: bool = False, kinds: bool = False, paper: bool = False) -> Iterator[Token]:
    """With `ladders`, whole numbers in square brackets are fermions' operators, as in [1^ 0].

    With `kinds`, the sites have been declared, and a(0) or n[1] is an operator. With `paper`, there are
    symbols and sums too.
    """
    starts_line = False
    for match in _pattern(ladders, kinds, paper).finditer(plain(text)):
        kind = match.lastgroup or ""
        if kind == "newline":
            starts_line = True
        elif kind != "blank":
            if kind == "name" and not match[0].isidentifier():
                kind = "stray"
            elif paper and match[0] == "for":  # as in sum(Z_i for i in range(4))
                kind = "sign"
            yield Token(_SAME_KINDS.get(kind, kind), match[0], match.start(), starts_line)
            starts_line = False
    yield Token("end", "", len(text))


def numeral(text: str) -> Number:
    """An unsigned decimal, exactly as typed."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    if len(exponent) > 100:
        raise InputError(f"the exponent of {shorten(text)} is too long")
    shift = int(exponent or 0) - len(fraction)
    require_digits(len(whole) + max(len(fraction), abs(shift)), f"the numeral {shorten(text, 30)}")
    value = integer(whole + fraction)
    return rational(value * 10**shift) if shift >= 0 else rational(value, 10**-shift)
