"""LaTeX and Unicode's small letters as the plain signs that the tokeniser knows.

`\\hat{\\sigma}^z_{i}` and `σᶻᵢ` both become a name with a superscript and a subscript. Each character of the
result remembers where it came from, so that an error points into the text as it was typed.

A text is *paper notation* if it has a sign that plain text never has, such as a backslash or `sum(`. Only
then are names such as σ_z operators, so plain text has one meaning whatever paper notation may add.
"""

import difflib
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from .._base.errors import InputError
from .functions import CIRCULAR, HYPERBOLIC
from .names import normal_name
from .tokens import HAT, plain, position
from .vectors import VECTOR_PRODUCT, in_components

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma"
    " tau upsilon phi chi psi omega"
)
GREEK = {name: chr(ord("α") + place) for place, name in enumerate(_GREEK_NAMES.split())}
GREEK |= {name.capitalize(): letter.upper() for name, letter in GREEK.items() if name != "varsigma"}
GREEK |= {"varepsilon": "ε", "vartheta": "θ", "varphi": "φ", "hbar": "ħ", "ell": "ℓ"}

_FONTS = dict.fromkeys(
    ["hat", "widehat", "vec", "mathbf", "bf", "boldsymbol", "bm", "mathcal", "cal"], f" {HAT}"
)
_FONTS |= dict.fromkeys(["mathrm", "rm", "text", "textrm", "mathit", "mathtt", "operatorname", "mbox"], " ")
_SPACING = "left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr quad qquad , ; : ! \\ [ ] ( )"
_COMMANDS = (
    {name: f" {name} " for name in (*GREEK, "perp", "parallel", "sqrt", *CIRCULAR, *HYPERBOLIC)}
    | dict.fromkeys([*_SPACING.split(), " ", "\n", "displaystyle", "nonumber"], " ")
    | dict.fromkeys(("frac", "tfrac", "dfrac"), "⅟")
    | {"sum": "∑", "prod": "∏", "limits": "", "nolimits": "", "dagger": "†", "dag": "†", "prime": "'"}
    | {"cdot": "·", "times": "×", "otimes": "⊗", "{": "(", "}": ")", "uparrow": "↑", "downarrow": "↓"}
    | {"langle": "<", "rangle": ">", "lt": "<", "gt": ">", "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥"}
    | {"ne": "≠", "neq": "≠", "dots": "...", "ldots": "...", "bmod": "%"}
    | dict.fromkeys(("vert", "lvert", "rvert"), "|")
    | _FONTS
)
_CURES = {
    "pm": "Write the two terms apart.",
    "tilde": "Give the parameter another name, such as J'.",
    "bar": "Give the parameter another name, such as J'. For the other spin, write the two terms apart.",
    "over": "Write \\frac{a}{b}.",
    "in": "Write \\sum_i, \\sum_{i=0}^{3}, or \\sum_{\\langle i,j\\rangle} with edges=.",
    "infty": "A sum needs a last value, as in \\sum_{i=0}^{3}.",
    "cdots": "Write the terms out, or use \\sum_i.",
}
_CURES |= dict.fromkeys(
    ["int", "iint", "iiint", "oint", "partial", "nabla"],
    "A model has finitely many sites: put it on a lattice or in a basis of modes, and use \\sum_i.",
)
_CURES |= dict.fromkeys(
    ["coth", "cot", "ln", "log", "arcsin", "arccos", "arctan"],
    "Give the function's value a name, and it is a parameter.",
)
_CURES |= dict.fromkeys(["bra", "ket", "ketbra"], "Write an outer product with its site, as in |0><1|_2.")
# The likeness at which a command is taken for a misspelling. \sigam has 0.8 to \sigma, \min 0.67 to \sin.
_MISSPELLING = 0.8
_SIGNS = {
    "′": "'",
    "″": "''",
    "×": "×",
    "·": "·",
    "⋅": "·",
}  # the two products of vectors stay apart at first
_RAISED = "ˣʸᶻ⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾ⁱʲ"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₗₘₙₓ"
_VERBATIM = r"""\#[^\n]*|\([ ]?(?:wires=)?\[?(?:'[^'\n]*'|"[^"\n]*")\]?[ ]?\)"""  # comments, named wires
_FROM_NUMPY = "(?:pi|sqrt|exp|cos|sin|tan|abs)"
_PIECE = re.compile(
    rf"""(?P<verbatim>{_VERBATIM})
    |(?P<blank>\\(?:begin|end|label)\{{[^{{}}]*\}}|\\(?:left|right)\.|[$&~]|\b(?:np|numpy|math)\.(?={_FROM_NUMPY})|[.,](?=[\s$]*(?:\\\]|\\end\S*)?\s*\Z))
    |(?P<dagger>\.dag\(\)|\^dag(?:ger)?\b)
    |(?P<ladder>(?<![^\W\d])(?:S|σ|sigma)[-+](?=_))
    |\\ket\{{(?P<row>[0-9]+)\}}[ ]*\\bra\{{(?P<column>[0-9]+)\}}
    |(?P<unit>\\(?:mathrm|text)\{{i\}}|\{{\\rm[ ]i\}})
    |\\(?P<command>[A-Za-z]+|[\s\S])(?P<argument>[ ]*\{{)?
    |(?P<raised>[ˣʸᶻ]|[⁺⁻](?![⁰¹²³⁴⁵⁶⁷⁸⁹])|[{_RAISED[4:]}][{_RAISED[3:]}]*)
    |(?P<lowered>(?<=[{_RAISED}†σSXYZ])[{_LOWERED}]+|[{_LOWERED}]+(?=[ˣʸᶻ⁺⁻†])|[₀-₉]*[{_LOWERED[10:]}][{_LOWERED}]*)
    |(?<![^\W\d])(?P<operator>[XYZ]|S[xyzpm])[(\[](?P<site>[0-9]?[i-n](?:[ ]?[-+][ ]?[0-9]+)?)[)\]]
    |(?P<hatted>[âĉŜ]|\w\u0302)
    |[\s\S]""",
    re.VERBOSE,
)
# An outer product comes first, so that its bars are not paired with others.
_BARS = re.compile(rf"{_VERBATIM}|\|[^|<>]*> *<[^|<>]*\||\|(?P<absolute>[^|<>,]+)\|")
_SPIN = r"(?<![^\W\d])(?:S|σ|sigma)"
_PAPER = re.compile(
    rf"""[\\{{∑∏$'′″↑↓²³⁴⁺⁻\u0302]|(?<![^\W\d])(?:(?:[sS]um|prod|cross)\(|sum_<)
    |\.dag\(\)|\^dag(?:ger)?\b|\b(?:np|numpy|math)\.{_FROM_NUMPY}|{_SPIN}[-+]_[0-9i-n]
    |{_SPIN}(?:_?\w+)?(?:\^[-+xyz](?![0-9(.])|[ˣʸᶻ]|\^\{{)
    |(?<![^\W\d])[bdfâĉ](?:_[0-9]+)?\^?†
    |(?<![^\W\d])Σ_([ijk])[ ][^*\n]{{0,80}}(?<![^\W\d])(?:[XYZacn]|S[xyzpm])†?_\1
    |(?<![^\W\d])Σ([ᵢⱼₖ])[ ][^*\n]{{0,80}}[XYZacnˣʸᶻ†]\2""",
    re.VERBOSE,
)
# Plain text has the raised dot too, for *. So S0·S1 is a product of parameters if it multiplies anything.
_DOT_PRODUCT = re.compile(rf"{_SPIN}_?[0-9₀-₉]+ *[·⋅.] *{_SPIN}_?[0-9₀-₉]+ *(?:[-+)/]|$)")
_CROSS_PRODUCT = re.compile(rf"[·⋅.] *\( *{_SPIN}_?[0-9]+ *× *{_SPIN}|× *{_SPIN}_?[0-9]+ *\)[_^][xyz]\b")
_PLAIN_BRACES = re.compile(
    r"(?:(?<![^\W\d])(?:(?:Pauli)?(?:[XYZIxyz]|Identity)|S[xyzpm]|[ac](?:dag|\^?†)?|n)|\|)_\{[0-9]+\}"
)
_LONE_LADDER = re.compile(r"a\^?†(?![_0-9(\[])")
_IN_OPERATOR = re.compile(r"(?<=[\w†|])_[i-n]|[σᵢⱼ]")  # in a Hamiltonian, these may be parts of names
_SUSPECT = re.compile(
    r"[^\x00-\x7f]|[\\$'{S]|sum[(_]|prod\(|\.[a-z]|\^dag|sigma|_[i-n]"
)  # a quick test, for long files


def is_paper(text: str, *, has_parameters: bool, has_one_site: bool = False) -> bool:
    if not _SUSPECT.search(text):
        return False
    bare = _PLAIN_BRACES.sub("X0", re.sub(_VERBATIM, "()", plain(text)))
    if (
        _PAPER.search(bare)
        or _DOT_PRODUCT.search(re.sub(_VERBATIM, "()", text))
        or _CROSS_PRODUCT.search(text)
    ):
        return True
    if not has_one_site and _LONE_LADDER.search(bare):
        return True
    return not has_parameters and bool(_IN_OPERATOR.search(bare))


def greek_name(name: str) -> str:
    """The same for the ways to type one name: Delta_0, \\Delta_{0} and Δ_0. But ε and ϵ stay apart."""

    def letter(word: re.Match[str]) -> str:
        return word[0] if word[0].startswith("var") else GREEK.get(word[0], word[0])

    return re.sub("[A-Za-z]+", letter, re.sub(r"[\\{}]", "", normal_name(name)).replace(",", "_"))


class Typed(NamedTuple):
    """A text in plain signs. Its character k stands for the one at `origins[k]` in the user's text."""

    text: str
    origins: list[int]


def _cure(name: str) -> str:
    """What to write in place of a command that is not read. Most are good LaTeX, and no misspellings."""
    if name in _CURES:
        return _CURES[name]
    close = difflib.get_close_matches(name, _COMMANDS, n=1, cutoff=_MISSPELLING)
    if close:
        return f"Did you mean \\{close[0]}?"
    return "Write the term with operators, Greek letters, \\sum, \\frac and \\sqrt, and expand any macro."


def _command(text: str, match: re.Match[str]) -> str:
    name = match["command"]
    if name not in _COMMANDS:
        raise InputError(
            f"{position(text, match.start())}: \\{name[:30]} is not a command that is read. {_cure(name)}"
        )
    return _COMMANDS[name]


def _plain_piece(match: re.Match[str]) -> str:
    if match["blank"]:
        return " "
    if match["unit"]:
        return " (1j)"
    if match["dagger"]:
        return "†"
    if match["ladder"]:
        return f"{match[0][:-1]}^{match[0][-1]}"
    if match["row"]:
        return f" |{match['row']}><{match['column']}|"
    if match["raised"] or match["lowered"]:
        script = plain(unicodedata.normalize("NFKC", match[0]))
        return f"^{{{script}}}" if match["raised"] else f"_{{{script}}}"
    if match["operator"]:
        return f"{match['operator']}_{{{match['site']}}}"
    if match["hatted"]:
        return f" {HAT}{unicodedata.normalize('NFD', match[0])[0]}"
    return _SIGNS.get(match[0]) or plain(match[0])


def _replaced(old: Typed, pattern: re.Pattern[str], new: Callable[[re.Match[str]], str | None]) -> Typed:
    """With new text for each match, unless that is None. It comes from where the match starts."""
    text = ""
    origins: list[int] = []
    end = 0
    for match in pattern.finditer(old.text):
        piece = new(match)
        if piece is not None:
            text += old.text[end : match.start()] + piece
            origins += old.origins[end : match.start()] + [old.origins[match.start()]] * len(piece)
            end = match.end()
    return Typed(text + old.text[end:], origins + old.origins[end:])


def _as_abs(bars: re.Match[str]) -> str | None:
    return f" abs({bars['absolute']})" if bars["absolute"] else None


def typed(text: str) -> Typed:
    """The braces of a font, as in \\hat{a}, are dropped. In LaTeX a line break is a blank."""
    pieces: list[str] = []
    origins: list[int] = []
    are_dropped: list[bool] = []  # for each brace that is open
    is_latex = "\\" in text and "#" not in text
    for match in _PIECE.finditer(text):
        if match["command"]:
            piece = _command(text, match)
            if match["argument"]:
                are_dropped.append(match["command"] in _FONTS)
                piece += "" if are_dropped[-1] else "{"
        elif match[0] == "}" and are_dropped:
            piece = " " if are_dropped.pop() else "}"
        elif match[0] == "\n" and is_latex:
            piece = " "
        else:
            piece = _plain_piece(match)
            if piece == "{":
                are_dropped.append(False)
        pieces.append(piece)
        origins += [match.start()] * len(piece)
    result = _replaced(Typed("".join(pieces), [*origins, len(text)]), _BARS, _as_abs)
    result = _replaced(result, VECTOR_PRODUCT, in_components)
    return result._replace(text=plain(result.text))
